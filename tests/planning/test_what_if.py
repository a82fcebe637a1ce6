import io
import json
import subprocess
import sys

import pandas as pd
import pytest

from jrp_dagster import InputError
from tests.planning.helpers import STOCK_DATE, dataset, long_table, write_folder

TOMORROW = STOCK_DATE + pd.Timedelta(days=1)


def simulated(cli, folder, *arguments):
    return json.loads(cli("simulate", folder, "--supplier", "S", "--set", "runs=100", *arguments).stdout)


def test_simulate_takes_other_safety_days(cli, tmp_path):
    folder = write_folder(tmp_path / "data")
    (tmp_path / "days.csv").write_text("product_id,safety_stock_days\nP0,2\nP2,1.5\n")
    today, lower = simulated(cli, folder), simulated(cli, folder, "--safety-days", tmp_path / "days.csv")
    assert list(today) == ["service_level", "service_half_width", "fill_rate", "inventory_value", "runs"]
    assert lower["service_level"] < today["service_level"]
    assert lower["inventory_value"] < today["inventory_value"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [("--min-order-value", "9,000.00"), ("--container-volume", "90"), ("--lead-time", "60"), ("--target", "99%")],
)
def test_harder_terms_cost_stock_at_the_target(cli, tmp_path, change):
    folder = write_folder(tmp_path, products={"unit_volume": 0.1})
    result = simulated(cli, folder, *change)
    assert {name: result["today"][name] for name in simulated(cli, folder)} == simulated(cli, folder)
    assert result["difference"]["inventory_value"] == result["inventory_value"] - result["today"]["inventory_value"]
    assert result["at_target"]["meets_target"] and result["warnings"] == []
    assert result["difference"]["at_target"]["inventory_value"] > 0


def test_terms_that_were_not_taken_as_given_are_warned_about(cli, tmp_path):
    result = simulated(cli, write_folder(tmp_path), "--lead-time", "10.5")
    assert result["warnings"] == ["A lead time of 10.5 days is planned as 11."]


def test_figures_that_do_not_exist_are_null(cli, tmp_path):
    assert simulated(cli, write_folder(tmp_path), "--set", "runs=1")["service_half_width"] is None
    assert simulated(cli, write_folder(tmp_path, [5] * 200 + [0] * 200))["service_level"] is None


@pytest.mark.parametrize(
    ("arguments", "words"),
    [(["--supplier", "T"], "no supplier 'T'"), (["--supplier", "S", "--lead-time", "500"], "horizon")],
)
def test_a_bad_what_if_is_refused(cli, tmp_path, arguments, words):
    assert words in cli("simulate", write_folder(tmp_path), *arguments, expect=2).stderr


@pytest.mark.slow
def test_simulate_does_not_load_dagster(tmp_path):
    script = "import sys, atexit; atexit.register(lambda: print('dagster' in sys.modules))\n"
    script += "from jrp_dagster.cli.app import main; main()"
    command = [sys.executable, "-c", script, "simulate", write_folder(tmp_path), "--supplier", "S", "--set", "runs=5"]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout.endswith("False\n")


@pytest.mark.parametrize(
    ("backorders", "sold", "on_hand"),
    [("false", [0, 3, 2, 0, 1], [5, 2, 0, 8, 7]), ("true", [0, 3, 2, 4, 1], [5, 2, 0, 4, 3])],
)
def test_replay_prints_each_day(cli, tmp_path, backorders, sold, on_hand):
    terms = {"lead_time_days": 3, "horizon_days": 4}
    folder = write_folder(tmp_path / "data", [2] * 30, terms, {"on_hand": 5, "safety_stock_days": 2.5})
    long_table([3, 4, 2, 1], TOMORROW).to_csv(tmp_path / "demand.csv", index=False)
    settings = ["--set", "method=paper", "--set", f"backorders={backorders}"]
    printed = cli("replay", folder, "--supplier", "S", "--demand", tmp_path / "demand.csv", *settings).stdout
    assert printed.startswith("day,product_id,demand,sold,on_hand,ordered")
    course = pd.read_csv(io.StringIO(printed))
    assert course[["day", "demand", "ordered"]].T.to_numpy().tolist() == [
        [0, 1, 2, 3, 4],
        [0, 3, 4, 2, 1],
        [8, 0, 0, 0, 0],
    ]
    assert (course["sold"].tolist(), course["on_hand"].tolist()) == (sold, on_hand)


def test_replay_writes_no_formula(cli, tmp_path):
    folder = write_folder(tmp_path / "data", [2] * 30)
    long_table([3], TOMORROW).to_csv(folder.parent / "demand.csv", index=False)
    for path in (folder / "sales.csv", folder / "products.csv", folder.parent / "demand.csv"):
        path.write_text(path.read_text().replace("P0", "=1+1"))
    assert "\n1,'=1+1,3," in cli("replay", folder, "--supplier", "S", "--demand", tmp_path / "demand.csv").stdout


def test_replay_writes_no_formula_for_a_location(cli, tmp_path):
    folder = write_folder(tmp_path / "data", [2] * 30)
    long_table([3], TOMORROW).to_csv(tmp_path / "demand.csv", index=False)
    for path in (folder / "sales.csv", folder / "products.csv", tmp_path / "demand.csv"):
        pd.read_csv(path).merge(pd.DataFrame({"location": ["=1+1", "North"]}), how="cross").to_csv(path, index=False)
    (folder / "jrp.toml").write_text('method = "dynamic"\nlocation = "each"\nruns = 20')
    printed = cli("replay", folder, "--supplier", "S", "--demand", tmp_path / "demand.csv").stdout
    assert set(pd.read_csv(io.StringIO(printed))["location"]) == {"'=1+1", "North"}


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda data: data.simulate("S", {"P9": 3}), "no product 'P9'"),
        (lambda data: data.simulate("S", {"P0": -1}), "has -1"),
        (lambda data: data.search("s"), "Did you mean 'S'"),
        (lambda data: data.replay("S", long_table([1], STOCK_DATE)), "after the stock date"),
        (lambda data: data.replay("S", long_table([float("nan")], TOMORROW)), "quantity"),
    ],
)
def test_the_api_refuses_what_it_would_misread(tmp_path, call, words):
    with pytest.raises(InputError, match=words):
        call(dataset(tmp_path))
