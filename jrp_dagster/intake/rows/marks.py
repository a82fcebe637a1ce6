"""Status, type and yes/no columns: applied where their words are plain."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from jrp_dagster.intake.cells.choices import yes_or_no
from jrp_dagster.intake.cells.column import Mask, is_not_given
from jrp_dagster.intake.cells.date_text import read_date
from jrp_dagster.intake.layout.evidence import is_kind_column
from jrp_dagster.intake.names import any_language, flag_headers, mentions, name_set, squeezed
from jrp_dagster.intake.problems import Severity, setting, some, switching_off
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rows.today import Today
from jrp_dagster.schema.common import STATUS, UNCONFIRMED_WORDS
from jrp_dagster.schema.field import Field, TableSchema
from jrp_dagster.schema.products import HELD_BATCH

_EFFECTS = {
    "cancelled": "were left out",
    "closed": "are finished, and no longer count",
    "is_return": "count as returns",
    "discontinued": "are never ordered",
    "non_stock": "do not pass through stock",
}
_DROPPING = ("cancelled", "closed")
_PAPERWORK = "payment,billing,invoice,invoicing,approval,financial"  # can be complete before the goods come
_QUALIFIER = re.compile(r"(?<=\w)(?: [-\u2013] | ?\(|: | by )(?!.*(?:part|pending|request)).*", re.IGNORECASE)
_DOCSTATUS = {"0": "draft", "1": "submitted", "2": "cancelled"}
_PAYMENTS = name_set("cash,card,debit,cheque,check")  # beside which "credit" is a sale on credit
_NO_DAY = date(1900, 1, 1)  # up to here, a date in a yes/no column is a system's way of writing no


@dataclass(frozen=True)
class _Kinds:
    """One column: its distinct values, how many rows have each, and each row's."""

    header: str
    texts: list[str]
    counts: "np.typing.NDArray[np.intp]"
    codes: "np.typing.NDArray[np.integer]"

    @staticmethod
    def of(header: str, column: "pd.Series[str]") -> "_Kinds":
        texts, codes = list(column.cat.categories), column.cat.codes.to_numpy()
        return _Kinds(header, texts, np.bincount(codes, minlength=len(texts)), codes)

    @property
    def words(self) -> list[str]:
        """The values without what follows the word itself, as in "Cancelled - no stock"."""
        numbered = _DOCSTATUS if squeezed(self.header) == "docstatus" else {}
        return [numbered.get(text) or squeezed(_QUALIFIER.sub("", text)) for text in self.texts]

    def among(self, names: str) -> Mask:
        return np.logical_and([word in any_language(names) for word in self.words], self.counts > 0)

    def listed(self, values: Mask) -> list[str]:
        return [self.texts[code] for code in np.argsort(-self.counts, kind="stable") if values[code]]


class _Finding(NamedTuple):
    field: str
    kinds: _Kinds
    values: Mask  # those of the column that set the field
    remedy: str


def marked(
    records: Records, table: TableSchema, mapping: Mapping[str, str], filtered: Collection[str], today: Today
) -> Records:
    """Set the records' flags, and drop the cancelled rows. A column in `filtered` drops no further rows."""
    if table.name == "products" and mapping.get("on_hold") != "" and _are_batches(records):
        records, table = _for_batches(records, table, mapping)
    marker = _Marker(records, table)
    for header, column in records.others().items():
        kinds = _Kinds.of(header, column)
        if header in records.flags:
            field = table.field(records.flags[header])
            if header not in filtered or field.name not in ("cancelled", "closed", "non_stock", "on_hold"):
                marker.read_flags(kinds, field, today)
        else:
            fields = [field for field in table.fields if field.values and mapping.get(field.name) != ""]
            keeps = ("cancelled", "closed", "discontinued", "non_stock", "on_hold") if header in filtered else ()
            marker.read_words(kinds, [field for field in fields if field.name not in keeps])
    return marker.finish()


def _are_batches(records: Records) -> bool:
    """Tell whether rows are parts of a product's stock."""
    if not records.has_stock:
        return False
    place = ["product_id", "supplier_id", "location", "count_date"]
    if records.has("batch", "expiry_date"):
        return True
    return not records.frame["product_id"].is_unique and bool(records.frame.duplicated(place).any())


def _for_batches(records: Records, table: TableSchema, mapping: Mapping[str, str]) -> tuple[Records, TableSchema]:
    """Read marks as those of batches: a blocked one holds its stock back, and does not discontinue its product."""
    held = replace(table.field("on_hold"), values=f"{table.field('on_hold').values},{HELD_BATCH}")
    of_batch = (it for it in records.flags if squeezed(it) in flag_headers(HELD_BATCH))
    flags = records.flags | {header: held.name for header in of_batch if header != mapping.get("discontinued")}
    fields = (table.fields[0], held, *(field for field in table.fields[1:] if field.name != held.name))
    return replace(records, flags=flags), replace(table, fields=fields)


class _Marker:
    def __init__(self, records: Records, table: TableSchema) -> None:
        self._records, self._table = records, table
        self._found: list[_Finding] = []

    def read_flags(self, kinds: _Kinds, field: Field, today: Today) -> None:
        """Read a yes/no column. A date says yes once it has come, and so does a name where the header asks for one."""
        answers = yes_or_no(kinds.texts)
        if field.comment:  # a spreadsheet's serial number of a day is no yes
            answers[[bool(read_date(text).dates) for text in kinds.texts]] = np.nan
        inverse = squeezed(re.sub(r"\(.*", "", kinds.header)) in flag_headers(field.opposites)
        named = field.name == "promotion" or mentions(kinds.header, "reason,indicator")
        for code in np.flatnonzero(np.isnan(answers) & (kinds.counts > 0)):
            text = kinds.texts[code]
            if days := read_date(text.partition(" ")[0].partition("T")[0]).dates or read_date(text).dates:
                day = min(days.values())
                answers[code] = day > _NO_DAY and (not field.comment or today.has_reached(day))
            elif squeezed(text) in any_language(f"{field.opposites},not {field.name}"):
                answers[code] = inverse
            elif squeezed(text) in any_language(f"{field.name},{field.guesses},{field.values}") or named:
                answers[code] = np.nan if is_not_given(text) else not inverse
        remedy = switching_off(self._table.name, field.name)
        given = np.array([not is_not_given(text) for text in kinds.texts], dtype=bool)
        if (unknown := np.isnan(answers) & given & (kinds.counts > 0)).any():
            message = (
                f"{some(kinds.listed(unknown))}: neither yes nor no, so not taken as {field.name}. Write yes or no"
            )
            self._say("warning", kinds, f"{message}, or {remedy}.")
        self._found.append(_Finding(field.name, kinds, (answers == (not inverse)) & (kinds.counts > 0), remedy))

    def read_words(self, kinds: _Kinds, fields: list[Field]) -> None:
        telling = is_kind_column(kinds.header, self._table)
        applied = np.zeros(len(kinds.texts), dtype=bool)
        for field in fields:
            values = kinds.among(field.values if telling else field.anywhere)
            if field.name == "cancelled" and self._table.series and mentions(kinds.header, STATUS):
                values |= kinds.among("returned")  # the sale itself, as it stands now
            if field.name == "closed" and mentions(kinds.header, _PAPERWORK):
                continue
            if field.name == "non_stock" and mentions(kinds.header, "channel"):  # the firm may ship for a retailer
                continue
            credit = kinds.among("credit")
            if _PAYMENTS & set(kinds.words) or kinds.counts[credit].sum() > kinds.counts.sum() / 2:
                values &= ~credit
            values &= ~applied
            applied |= values
            remedy = "" if field.name in _DROPPING else switching_off(self._table.name, field.name)
            self._found.append(_Finding(field.name, kinds, values, remedy))

    def finish(self) -> Records:
        records = self._records
        counting = np.ones(len(records.frame), dtype=bool)
        flags: dict[str, Mask] = {}
        for name, kinds, values, remedy in sorted(self._found, key=lambda found: found.field != "cancelled"):
            rows = values[kinds.codes] & counting
            if name == "cancelled" or (name == "non_stock" and self._table.series):
                rows = self._cancelled(kinds, values, rows, counting)
                counting &= ~rows
            elif values.any() or kinds.header in records.flags:
                flags[name] = flags.get(name, False) | rows
                records = records.with_header(name, kinds.header)
            moved = rows & (records.frame["quantity"] > 0).to_numpy() if name == "is_return" else rows
            if moved.any() and name in _EFFECTS:
                unplaced = (kinds.among(UNCONFIRMED_WORDS) & values).any()
                flag = name.replace("is_", "").replace("_", "-")
                why = flag if kinds.header in records.flags else some(kinds.listed(values))
                meant = values & kinds.among(UNCONFIRMED_WORDS) if unplaced else values
                advice = f"If that is wrong, {remedy}" if remedy else self._counting(kinds, meant)
                message = f"{records.extent(moved)} are marked {why} and {_EFFECTS[name]}. {advice}."
                self._say("warning" if unplaced else "note", kinds, message)
        records = records.assign(**{name: np.where(rows, 1, 0).astype(np.float32) for name, rows in flags.items()})
        return records.without_others().where(counting)

    def _cancelled(self, kinds: _Kinds, values: Mask, rows: Mask, counting: Mask) -> Mask:
        """Mark the cancelled rows to drop. Negative "cancelled" sales undo lines that are still there, and so stay."""
        if not (self._table.series and rows.any()):
            return rows
        if (rows == counting).all():
            message = f"Every row is marked as not counting ({some(kinds.listed(values))}), so all were counted."
            self._say("warning", kinds, f"{message} {self._counting(kinds, values)}.")
            return np.zeros_like(rows)
        quantities = self._records.frame["quantity"].to_numpy()
        negative = rows & (quantities < 0)
        return rows & ~negative if negative.sum() > (rows & (quantities > 0)).sum() else rows

    def _counting(self, kinds: _Kinds, values: Mask) -> str:
        """Say how to make these values count, beside all that count already."""
        listed = kinds.counts > 0
        for name, other, dropped, _ in self._found:
            listed &= ~dropped if other is kinds and name in _DROPPING else True
        offer = setting(["filters", self._table.name, kinds.header], kinds.listed(listed | values))
        return f"If rows with {some(kinds.listed(values))} count, set {offer}"

    def _say(self, severity: Severity, kinds: _Kinds, message: str) -> None:
        self._records.log.add(severity, self._records.file_with(kinds.header), message, column=kinds.header)
