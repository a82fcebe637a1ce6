"""What `jrp check` does: read the input, and give an account of it and of its problems."""

from pathlib import Path

import typer

from jrp_dagster.cli.problems import print_problems, printable
from jrp_dagster.intake import InputError, Inputs, load_settings, read_inputs
from jrp_dagster.intake.config import overridden_settings
from jrp_dagster.intake.config_draft import draft_config
from jrp_dagster.intake.files import SETTINGS_FILE, folder_of, settings_file
from jrp_dagster.intake.reading import Reader
from jrp_dagster.warehouse.folder import OutputError


def check_input(data: Path, overrides: list[str] | None, write_config: bool, list_all: bool) -> None:
    if write_config and (existing := settings_file(data)):
        raise OutputError(f"{existing} exists already. Nothing was written: edit it, or move it away.")
    reader, inputs = None, None
    try:
        reader = Reader(load_settings(data, overrides or ()))
        inputs = read_inputs(data, reader.settings, reader)
        problems = inputs.problems
    except InputError as error:
        problems = error.problems
    for line in _account(inputs) if inputs else ():
        typer.echo(printable(line))
    print_problems(problems, most=None, one_screen=not list_all)
    if write_config and reader and data.exists():
        given = overridden_settings(overrides or ())
        _write_new(folder_of(data) / SETTINGS_FILE, draft_config(reader.settings, given, reader.account, problems))
    if inputs is None:
        raise typer.Exit(2)


def _write_new(path: Path, text: str) -> None:
    with path.open("x", encoding="utf-8", errors="replace") as file:
        file.write(text)
    typer.echo(printable(f"Wrote {path}."))


def _account(inputs: Inputs) -> list[str]:
    tables = inputs.tables
    lines = [
        f"{read.table:<18}{read.rows:>10,} rows  {read.file}" + (f"  ({read.mapping})" if read.mapping else "")
        for read in inputs.account
    ]
    period = "Weekly" if tables.period_days == 7 else "Daily"
    where = f" at {len(tables.locations):,} location(s)" if tables.is_network else ""
    return [
        *lines,
        f"{period} history from {tables.history_start} to the stock date, {tables.stock_date}:"
        f" {tables.sales['quantity'].sum():,.0f} units, net of returns.",
        f"Ready to plan {len(tables.products):,} product(s) of {len(tables.suppliers):,} supplier(s){where}.",
    ]
