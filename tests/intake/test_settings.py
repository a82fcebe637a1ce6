from datetime import date

import pytest

from jrp_dagster.settings import IntakeSettings


def test_command_line_overrides_the_file(folder):
    lines = ["seed = 3", "runs = 50", "stock_date = 2024-01-01", "[columns.sales]", 'date = "Tag"']
    folder.write("jrp.toml", *lines, encoding="utf-8-sig")
    settings = folder.settings(
        "method=paper",
        "stock_date=2022-10-31",
        "runs=none",
        "backorders=true",
        "half_width = 2e-3",
        "columns.sales.quantity=2024",
        'files.sales=["a.csv", "b=c.csv"]',
    )
    assert (settings.seed, settings.runs, settings.backorders, settings.half_width) == (3, None, True, 0.002)
    assert (settings.demand_model, settings.stock_date) == ("histogram", date(2022, 10, 31))
    assert settings.columns == {"sales": {"date": "Tag", "quantity": "2024"}}
    assert settings.files == {"sales": ["a.csv", "b=c.csv"]}


@pytest.mark.parametrize(
    ("override", "advice"),
    [
        ("metod=paper", "Did you mean 'method'"),
        ("method=magic", "'calibrated', 'dynamic' or 'paper'"),
        ("runs=0", "greater than or equal to 1"),
        ("half_width=nan", "finite"),
        ("stock_date=31/01/2024", "stock_date"),
        ("seed", "key=value"),
        ("seed.x=1", "seed"),
        ("encoding=klingon", "code page"),
        ("data_time_zone=Mars/Olympus", "time zone"),
        ("columns.sale.quantity=Q", "Did you mean 'sales'"),
        ("columns.sales.quantty=Q", "Did you mean 'quantity'"),
        ("files.product=a.csv", "Did you mean 'products'"),
    ],
)
def test_bad_override_is_explained(folder, override, advice):
    problem = folder.error(override)
    assert problem.file == "--set"
    assert advice in problem.message


@pytest.mark.parametrize(
    ("lines", "advice"),
    [
        (["", "method = paper"], "line 2"),
        (["[settings]", "seed = 1"], "top of the file"),
        (["sead = 1"], "'seed'"),
    ],
)
def test_bad_settings_file_is_explained(folder, lines, advice):
    folder.write("jrp.toml", *lines)
    assert folder.error().file == "jrp.toml"
    assert advice in folder.error().message


def test_all_bad_settings_are_reported_together(folder):
    folder.write("jrp.toml", "sead = 1")
    assert sorted(problem.file for problem in folder.errors("runs=-1", "oops")) == [
        "--set",
        "--set",
        "jrp.toml",
    ]


def test_manual_lists_every_intake_setting(sample):
    manual = (sample.parent / "docs" / "input.md").read_text(encoding="utf-8")
    assert [name for name in IntakeSettings.model_fields if f"| `{name}" not in manual] == []
