import pickle
import re

import typer
from typer.testing import CliRunner

from jrp_dagster.cli.check import check
from jrp_dagster.intake import InputError, problems_frame
from tests.intake.helpers import CLEAN, PRODUCTS, SALES


def run_check(*arguments):
    app = typer.Typer()
    app.command()(check)
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def test_good_input_gets_an_account_and_its_warnings(folder):
    folder.write("sales", "Date,SKU,Menge", *CLEAN["sales"][1:], "2024-01-31,Z,1")
    result = run_check(folder.path, "--set", "columns.sales.quantity=Menge")
    assert result.exit_code == 0
    for part in ("4 rows  sales.csv", "'Menge' as quantity", "2024-01-29", "12 units", "2 product(s)"):
        assert part in result.stdout
    assert "1 warning" in result.stderr


def test_bad_input_lists_every_problem_grouped_and_counted(folder):
    folder.write("products", PRODUCTS, "A,S,-1,1,1")
    folder.write("sales", SALES, *["2024-01-31,A,x"] * 30)
    result = run_check(folder.path)
    assert (result.exit_code, result.stdout) == (2, "")
    for part in (
        "products.csv, row 2, column unit_cost",
        "30 of one kind",
        "row 21,",
        "and 10 more",
        "31 errors",
    ):
        assert part in result.stderr


def test_users_text_is_not_markup_or_a_terminal_command(folder):
    folder.write("products", PRODUCTS, "A,[/bold][red]:smile:\x1b[2J,1,1,1")
    result = run_check(folder.path)
    assert r"[/bold][red]:smile:\x1b[2J" in result.stderr


def test_problems_as_a_table_and_across_processes(folder):
    folder.write("products", PRODUCTS, "A,S,-1,1,1")
    folder.remove("sales")
    problems = folder.errors()
    frame = problems_frame(problems)
    assert frame.iloc[0, :4].tolist() == ["error", "products.csv", 2, "unit_cost"]
    assert frame.iloc[1].isna().tolist() == [False, False, True, True, False]
    assert problems_frame([]).dtypes.equals(frame.dtypes)
    assert pickle.loads(pickle.dumps(InputError(problems))).problems == problems


def test_errors_lead_and_fit_a_screen(folder):
    folder.write("products", f"{PRODUCTS},Colour", *(f"P{number},S,-1,x,,red" for number in range(50)))
    folder.write("sales", SALES, *["never,A,x"] * 50)
    lines = run_check(folder.path).stderr.splitlines()
    assert (len(lines) <= 24, lines[0][:6], "".join(lines).count("error:")) == (True, "error:", 5)
    assert "--all" in lines[-1]
    assert len(run_check(folder.path, "--all").stderr.splitlines()) > 100


def test_written_settings_hold_what_was_inferred_and_what_is_needed(folder):
    folder.remove("suppliers")
    folder.write("sales", 'Date,"Item\n""No""",Qty', *CLEAN["sales"][1:])
    assert run_check(folder.path, "--write-config", "--set", "defaults.products.moq=6").exit_code == 2
    path = folder.path / "jrp.toml"
    text = path.read_text(encoding="utf-8")
    assert '# columns.sales.quantity = "Qty"' in text
    filled_in = re.sub(r"(?m)^# (defaults.suppliers.lead_time_days) =.*", r"\1 = 9", text)
    path.write_text(re.sub(r"(?m)^# (?=files|columns)", "", filled_in), encoding="utf-8")
    tables = folder.tables()
    assert folder.settings().method == "dynamic"
    assert (tables.suppliers.loc[0, "lead_time_days"], tables.products.loc[0, "moq"], len(tables.sales)) == (9, 6, 3)


def test_settings_are_never_written_over(folder, cli):
    path = folder.write("jrp.toml", "seed = 4")
    assert "exists already" in cli("check", folder.path, "--write-config", expect=2).stderr
    assert path.read_text() == "seed = 4\n"


def test_written_settings_hold_no_password(folder):
    run_check(
        folder.path, "--write-config", "--set", "database=x://me:s3cret@127.0.0.1", "--set", "queries.sales=FROM t"
    )
    text = (folder.path / "jrp.toml").read_text(encoding="utf-8")
    assert ("s3cret" in text, 'database = "env:JRP_DATABASE"' in text) == (False, True)
