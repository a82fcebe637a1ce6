"""`jrp check`: read and validate the input without planning."""

import typer

from jrp_dagster.cli.options import Data, Overrides
from jrp_dagster.cli.problems import print_problems, printable
from jrp_dagster.intake import InputError, Inputs, load_settings, read_inputs


def check(data: Data, overrides: Overrides = None) -> None:
    """Read and validate the input, and list every problem."""
    try:
        inputs = read_inputs(data, load_settings(data, overrides or ()))
    except InputError as error:
        print_problems(error.problems, most=None)
        raise typer.Exit(2) from None
    for line in _account(inputs):
        typer.echo(printable(line))
    print_problems(inputs.problems, most=None)


def _account(inputs: Inputs) -> list[str]:
    tables = inputs.tables
    lines = [
        f"{read.table:<18}{read.rows:>10,} rows  {read.file}" + (f"  ({read.mapping})" if read.mapping else "")
        for read in inputs.account
    ]
    period = "Weekly" if tables.period_days == 7 else "Daily"
    return [
        *lines,
        f"{period} history from {tables.history_start} to the stock date, {tables.stock_date}:"
        f" {tables.sales['quantity'].sum():,.0f} units, net of returns.",
        f"Ready to plan {len(tables.products):,} product(s) of {len(tables.suppliers):,} supplier(s).",
    ]
