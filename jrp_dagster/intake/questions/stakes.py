"""Whether an unused column's values could change the order, and for how many units."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from jrp_dagster.intake.cells.choices import yes_or_no
from jrp_dagster.intake.cells.column import Mask, is_not_given
from jrp_dagster.intake.cells.numbers import rough_numbers
from jrp_dagster.intake.layout.evidence import FEW_KINDS, is_kind_column
from jrp_dagster.intake.names import any_language, mentions, squeezed
from jrp_dagster.intake.questions.columns import Unknown, is_date, is_number, is_telling
from jrp_dagster.intake.records import Records
from jrp_dagster.schema import harmless

# A column with more values than this holds names or figures, and not kinds of rows.
MOST_KINDS = 30
# So does one in which nearly every row has a value of its own, if there are more rows than this.
_FEW_ROWS = 8
_NEARLY_ALL = 0.9
_BARCODE_DIGITS = 8
_UNIT_FIELDS = ("quantity", "outstanding", "on_hand", "available")
_NO_UNITS = "day,week,month,time,lead,%,pct,percent,price,cost,discount,factor,per,multiple,size,code,id"


@dataclass(frozen=True)
class Stake:
    """What a column could change. `values` has each value's units, the doubtful ones first.

    They are `kinds` of rows, or else figures or dates. `marked` has the further values, whose rows a mark has dealt
    with. `keys` are the products or suppliers concerned.
    """

    column: Unknown
    values: dict[str, float]
    marked: list[str]
    kinds: bool
    rows: int
    units: float
    keys: frozenset[str]


def stake_in(column: Unknown, whole: "pd.Series[str] | None", records: Records) -> Stake | None:
    """Weigh what a column could change; None if none of its values could change anything.

    Without the `whole` column, the first rows stand for the rest.
    """
    table, frame = column.layout.table, records.frame
    field = next((name for name in _UNIT_FIELDS if records.has(name)), None)
    row_units = np.abs(np.nan_to_num(frame[field].to_numpy())) if field else np.zeros(len(frame))
    is_whole, is_open, scale = whole is not None, _unmarked(records, column), 1.0
    cells = pd.Categorical(column.cells if whole is None else whole)
    if not is_whole:
        scale = len(frame) / max(len(cells), 1)
        row_units = np.full(len(cells), row_units.sum() / max(len(cells), 1))
        is_open = np.full(len(cells), is_open.any())
    texts, codes = [str(text) for text in cells.categories], cells.codes
    counts = np.bincount(codes[is_open], minlength=len(texts))
    doubtful = counts > 0 if column.sign else _doubtful(column, texts, counts)
    if not doubtful.any():
        return None
    units = np.bincount(codes[is_open], row_units[is_open], len(texts)).astype(float)
    order = [code for code in np.lexsort((-counts, -units, ~doubtful)) if counts[code]]
    in_doubt = [texts[code] for code in order if doubtful[code]]
    # A few whole numbers that recur in a long table may be codes, as of a company or of a forecast's version.
    are_codes = table.series and len(order) <= FEW_KINDS < counts.sum() and all(map(str.isdigit, in_doubt))
    figures = _are_figures(column, in_doubt) and not (are_codes and not mentions(column.header, harmless.TERMS))
    kinds = not (figures or len(order) > MOST_KINDS or all(map(is_date, filter(None, in_doubt))))
    if figures and field and not (column.layout.across or mentions(column.header, _NO_UNITS)):
        units = np.abs(np.nan_to_num(rough_numbers(texts))) * counts * scale
    if kinds and len(order) > 1 and doubtful[order].all():  # one kind at least is the ordinary one
        doubtful[order[0]] = False
    keys = frame[table.key][doubtful[codes] & is_open] if is_whole and not table.series else frame[table.key]
    return Stake(
        column,
        {texts[code]: float(units[code]) for code in order if kinds or doubtful[code]},
        [texts[code] for code in np.unique(codes[~is_open]) if not counts[code]],
        kinds and is_whole,
        round(counts[doubtful].sum() * scale),
        float(units[doubtful].sum()),
        frozenset(() if table.series else keys),
    )


def _unmarked(records: Records, column: Unknown) -> Mask:
    """Mark the rows that no mark has dealt with, as one has with a closed order or a return."""
    is_open = np.ones(len(records.frame), dtype=bool)
    for field in column.layout.table.fields:
        is_idle = field.name == "on_hold" and not records.has_stock
        if field.values and field.name in records.frame and not is_idle:
            is_open &= records.frame[field.name].to_numpy() != 1
    return is_open


def _are_figures(column: Unknown, texts: Sequence[str]) -> bool:
    """Tell whether the values are figures: numbers that neither say yes or no, nor stand for a status."""
    is_kind = set(texts) <= {"0", "1"} or is_kind_column(column.header, column.layout.table)
    return not is_kind and all(map(is_number, texts))


def _doubtful(column: Unknown, texts: list[str], counts: NDArray[np.intp]) -> Mask:
    """Mark the values of a column that could change the order."""
    table = column.layout.table
    given: Mask = (counts > 0) & np.array(
        [not (is_not_given(it) or squeezed(it) in column.accepted) for it in texts], dtype=bool
    )
    values = [text for text, is_given in zip(texts, given, strict=True) if is_given]
    tells_nothing_apart = table.series and (counts > 0).sum() == 1 and not _are_figures(column, values)
    is_filled = counts[given].sum() >= _NEARLY_ALL * counts.sum()
    if column.seems_harmless or tells_nothing_apart or (is_filled and _are_names(column, values, int(counts.sum()))):
        return np.logical_and(given, [is_telling(text) for text in texts])
    usual = any_language(f"{table.ordinary},{harmless.ORDINARY_VALUES}")
    stages = [own for stage in harmless.STAGES if (own := any_language(stage) & set(map(squeezed, values)))]
    if table.series and len(stages) > 1:
        usual = usual.difference(*stages)
    ordinary = np.array([squeezed(text) in usual for text in texts], dtype=bool)
    if mentions(column.header, harmless.YES_IS_ORDINARY) and not mentions(column.header, "not,non,no,never"):
        ordinary |= (yes_or_no(texts) == 1) & (not _are_figures(column, values))
    else:
        ordinary |= yes_or_no(texts) == 0
    return np.asarray(given & ~ordinary, dtype=np.bool_)


def _are_names(column: Unknown, values: list[str], rows: int) -> bool:
    """Tell whether the values are further dates of a sale, or so many that they must be names or barcodes."""
    if values and all(map(is_date, values[:_FEW_ROWS])):
        return column.layout.table.series
    if len(values) <= min(MOST_KINDS, max(rows * _NEARLY_ALL, _FEW_ROWS)):
        return squeezed(column.header) == "state" and len(values) > _FEW_ROWS  # of an address
    are_barcodes = all(text.isdigit() and len(text) >= _BARCODE_DIGITS for text in values)
    return are_barcodes or not all(map(is_number, values))
