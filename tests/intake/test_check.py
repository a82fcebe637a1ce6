import pickle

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
