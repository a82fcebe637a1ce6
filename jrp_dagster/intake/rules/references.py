"""Rows that name a product or supplier, and rows that name the same one twice."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from jrp_dagster.intake.cells.ids import Listed
from jrp_dagster.intake.problems import quoted, some
from jrp_dagster.intake.records import Records

# Rows without an id are taken for merged cells if they are more than both this many and this share.
_FEW_BLANKS, _FEW_BLANKS_SHARE = 5, 0.2


def listed_in(records: Records, field: str) -> Listed:
    """List the table's ids, which other tables may also give by a name that only one of them has.

    Product A-1, called "Kitchen:Teapot", is also "Teapot" and "A-1 (Kitchen:Teapot)", as QuickBooks writes it.
    """
    owners = defaultdict(set)
    for own, name in zip(records.frame[field].tolist(), records.frame["description"].tolist(), strict=True):
        for spelling in (name, name.rpartition(":")[2], f"{own} ({name})") if name else ():
            owners[spelling].add(own)
    names = {name: ids.pop() for name, ids in owners.items() if name and len(ids) == 1}
    return Listed(records.frame[field].tolist(), names)


def resolve(records: Records, field: str, listed: Listed) -> "pd.Categorical[str]":
    """Find each row's listed id, NaN if it has none. Codes follow the order of `listed.ids`."""
    given = pd.Categorical(records.frame[field].array)
    texts, codes = given.categories.tolist(), given.codes
    matches = [listed.matches(text) for text in texts]
    several = np.array([len(found) > 1 for found in matches], dtype=bool)
    records.flag(
        "error",
        field,
        several[codes],
        lambda row: f"{quoted(row[field])} could be any of {some(listed.matches(row[field]))}. Spell it exactly.",
    )
    targets = [found[0] if found else None for found in matches]
    respelled = np.array([target not in (None, text) for text, target in zip(texts, targets, strict=True)], bool)
    if (rows := (respelled & ~several)[codes]).any():
        names = some(given[rows].unique())
        message = f"{rows.sum():,} row(s) were matched to ids in another case or spelling, or by name: {names}."
        records.flag_once("note", field, rows, message)
    positions = np.array([-1 if target is None else bisect_left(listed.ids, target) for target in targets], np.int32)
    return pd.Categorical.from_codes(positions[codes], pd.Index(listed.ids, dtype="str"))


def only_listed(records: Records, field: str, listed: Listed) -> Records:
    """Leave out, with a counted warning, the rows whose product or supplier is not listed."""
    ids = resolve(records, field, listed)
    unlisted = np.asarray(ids.codes < 0)
    blank = unlisted & np.asarray(records.frame[field].array == "")
    if blank.sum() > max(_FEW_BLANKS, _FEW_BLANKS_SHARE * len(blank)):
        message = f"{blank.sum():,} rows have no {field}. Repeat it on every row, as merged cells do not."
        records.flag_once("error", field, blank, message)
    else:
        records.flag_once("warning", field, blank, f"{blank.sum():,} row(s) have no {field} and were left out.")
    if (rows := unlisted & ~blank).any():
        _report_unlisted(records, field, listed, rows)
    return records.assign(**{field: ids}).where(~unlisted)


def _report_unlisted(records: Records, field: str, listed: Listed, rows: "np.typing.NDArray[np.bool_]") -> None:
    table = field.replace("_id", "s")
    counts = records.frame.loc[rows, field].value_counts()
    names = [str(name) for name in counts.index[counts > 0]]
    message = (
        f"{rows.sum():,} row(s) are of {len(names):,} unlisted {table[:-1]}(s) and were left out:"
        f" {some(names)}. Add them to {table} to plan them."
    )
    lookalike = next((name for name in names if listed.lookalikes(name)), None)
    if lookalike:
        message += (
            f" {quoted(lookalike)} is not the listed {some(listed.lookalikes(lookalike))}: if a spreadsheet"
            " took the ids for numbers, export them again as text."
        )
    records.flag_once("error" if lookalike and rows.all() else "warning", field, rows, message)


def without_repeats(
    records: Records,
    key: str,
    terms: Sequence[str],
    remedy: str = "Keep one row",
    remedies: Mapping[str, str] | None = None,
    *,
    strict: bool = False,
) -> Records:
    """Keep an id's first row. A repeat is an error if its terms differ, other than in columns that were guessed at.

    `remedies` has another remedy for some terms. With `strict`, every term counts.
    """
    records = records.where(records.frame[key] != "")
    frame = records.frame
    if frame[key].is_unique:
        return records
    repeated = frame.duplicated(key)
    firsts = frame[~repeated].set_index(key)

    def other_row(row: Any) -> str:
        first = firsts.loc[row[key]]
        place = f"row {first['row']}" + ("" if first["file"] == row["file"] else f" of {first['file']}")
        return f"{quoted(row[key])} is in {place} and again in row {row['row']}"

    def conflict(row: Any) -> str:
        first = firsts.loc[row[key]]
        term = next(t for t in (*sure, *terms) if row[t] != first[t] and not (pd.isna(row[t]) and pd.isna(first[t])))
        advice = (remedies or {}).get(term, remedy)
        values = (quoted(f"{it:.15g}" if isinstance(it, float) else it) for it in (first[term], row[term]))
        return f"{other_row(row)}, with {term} {' and '.join(values)}. {advice}."

    sure = [name for name in terms if strict or not records.column_of(name).tentative]
    identical, alike = frame.duplicated([key, *terms]), frame.duplicated([key, *sure])
    records.flag("error", key, repeated & ~alike, conflict)
    records.flag("warning", key, alike & ~identical, lambda row: f"{conflict(row)} Until then the first is used.")
    records.flag("warning", key, identical, lambda row: f"{other_row(row)}; the repeat was left out.")
    return records.where(~repeated)
