"""The `add` and `subtract` settings: further columns of a file that count in one of ours."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from jrp_dagster.intake.cells.numbers import parse_numbers
from jrp_dagster.intake.cells.sheet import ColumnHeader, Sheet
from jrp_dagster.intake.layout.headers import unit_of
from jrp_dagster.intake.problems import quoted
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rows.filters import owners_of
from jrp_dagster.schema.field import Field, TableSchema
from jrp_dagster.settings import Settings


def terms_of(table: TableSchema, settings: Settings) -> list[tuple[str, Field, int]]:
    """List each header that the settings name, the field that it counts in, and its sign."""
    return [
        (header, table.field(name), sign)
        for sign, given in ((1, settings.add), (-1, settings.subtract))
        for owner in owners_of(table)
        for name, headers in given.get(owner, {}).items()
        for header in headers
    ]


def with_sums(
    records: Records,
    sheets: Sequence[Sheet],
    headers: Sequence[Mapping[str, str]],
    table: TableSchema,
    settings: Settings,
) -> Records:
    """Add and subtract the columns that the settings name. `headers` has each sheet's header for each name.

    A blank term counts as 0. A blank field stays blank, so that its default applies, unless it is a count of units.
    """
    for name, field, sign in terms_of(table, settings):
        found = [own[name] for own in headers if name in own]
        if not found:
            continue
        parts = (_numbers(sheet, own.get(name), field, settings) for sheet, own in zip(sheets, headers, strict=True))
        term = sign * np.nan_to_num(np.concatenate(list(parts)))
        given = records.frame[field.name].to_numpy() if field.name in records.frame else np.full(len(term), np.nan)
        if field.measure == "count" and not field.required:
            records = records.with_header(field.name, found[0])
            given = np.where(np.isnan(given) & (term != 0), 0, given)
        total = np.maximum(given + term, field.lowest)
        records = records.assign(**{field.name: total})
        how = "added to" if sign > 0 else "taken off"
        records.say("note", field.name, f"{quoted(found[0])} was {how} {field.name}.")
        lost = np.isnan(given) & (term != 0)
        message = f"{lost.sum():,} row(s) have no {field.name}, so {quoted(found[0])} does not count. Fill it in."
        records.flag_once("warning", field.name, lost, message)
    return records


def _numbers(sheet: Sheet, header: str | None, field: Field, settings: Settings) -> "np.typing.NDArray[np.float64]":
    if header is None:
        return np.zeros(sheet.height)
    own = replace(
        sheet,
        columns={field.name: sheet.others[header]},
        headers={field.name: ColumnHeader(header, unit_of(header, field))},
    )
    return parse_numbers(own, [replace(field, signed=True)], settings.decimal_mark)[field.name]
