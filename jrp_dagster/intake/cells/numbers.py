"""Numbers as people write them. Whether 1,234 is over a thousand is decided from evidence, or refused."""

import math
import re
import unicodedata
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from jrp_dagster.intake import limits
from jrp_dagster.intake.cells.column import Column, Mask
from jrp_dagster.intake.cells.sheet import Sheet
from jrp_dagster.intake.names import mentions
from jrp_dagster.intake.problems import quoted, setting
from jrp_dagster.intake.units import DAY_SECONDS, MODEL_UNITS, currency_of, size_of
from jrp_dagster.schema.field import Field

Numbers = NDArray[np.float64]

# Quantities are rounded to so many decimals after arithmetic, and are equal if they differ by no more than this.
DECIMALS, TOLERANCE = 9, 1e-9

_WRITTEN = re.compile(
    r"(?P<open>\()?(?P<sign>[-+])? ?(?P<before>[^\d\s.,()+-]+(?:\.(?= ))?)? ?(?P<late_sign>-)? ?"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?[.,]?)(?P<exponent>[eE][-+]?\d+)?"
    r" ?(?P<after>[^\d\s().,+-][^()-]*?)? ?(?P<last_sign>-)?(?(open)\))",
    re.ASCII,
)
_DIGITS = {
    mark: re.compile(
        rf"(?:\d*|[1-9]\d{{0,2}}(?:[{other}' ]\d{{3}})+"
        rf"|[1-9]\d?(?:[{other}]\d\d)+[{other}]\d{{3}})(?:[{mark}]\d*)?"
    )
    for mark, other in (".,", ",.")
}
_LOOKALIKES = str.maketrans("\u2212\u2013\u2019", "--'")
_LEAST_INCREASE, _LARGEST_FACTOR = 5, 10  # that are likely to be meant, in per cent and as a factor
_DEEP_DISCOUNT = 0.5  # from here on, a share under a header that says per cent may as well be a percentage
_SETTING = 'Set decimal_mark = "point" or "comma".'


@dataclass(frozen=True)
class _Readings:
    """Each distinct value under either decimal mark (NaN if invalid), and the units written beside some."""

    point: Numbers
    comma: Numbers
    units: dict[int, str]
    used: Mask

    def only(self, mark: str) -> Mask:
        valid, other = (self.point, self.comma) if mark == "point" else (self.comma, self.point)
        return self.used & ~np.isnan(valid) & np.isnan(other)

    @property
    def marks(self) -> set[str]:
        return {mark for mark in ("point", "comma") if self.only(mark).any()}

    @property
    def ambiguous(self) -> Mask:
        return self.used & ((self.point < self.comma) | (self.point > self.comma))


def parse_numbers(sheet: Sheet, fields: list[Field], decimal_mark: str | None) -> dict[str, Numbers]:
    """Read each field's values in the model's units, with NaN where one is blank or was reported as wrong."""
    readings = {field.name: _read_column(sheet.columns[field.name]) for field in fields}
    marks = set().union(*(reading.marks for reading in readings.values()))
    fallback = marks.pop() if len(marks) == 1 else decimal_mark
    parsed = {}
    for field in fields:
        reading = readings[field.name]
        values = _in_model_units(sheet, field, _choose(sheet, field, reading, fallback), reading.units)
        parsed[field.name] = _within_range(sheet, field, values)[sheet.columns[field.name].codes]
    return parsed


def filled(values: Numbers, otherwise: Numbers | float) -> Numbers:
    return np.where(np.isnan(values), otherwise, values)


def rough_numbers(texts: list[str]) -> Numbers:
    """Read numbers well enough for a message, with a decimal point where a text could have either mark."""
    column = Column.of(texts)
    readings = _read_column(column)
    return filled(readings.point, readings.comma)[column.codes]


def _read_column(column: Column) -> _Readings:
    used = column.used()
    either = column.matching(r"^-?\d+$") | (column.stored & ~column.blank())
    plain = either | column.matching(r"^-?(?:\d+\.(?:\d{1,2}|\d{4,})|0\.\d+)$")
    point = np.full(len(used), np.nan)
    point[plain] = column.values.filter(plain).cast(pa.float64()).to_numpy()
    comma = np.where(either, point, np.nan)
    units = {}
    others = used & ~plain
    for code, text in zip(np.flatnonzero(others).tolist(), column.values.filter(others).to_pylist(), strict=True):
        point[code], comma[code], unit = _read(text)
        if unit:
            units[code] = unit
    return _Readings(point, comma, units, used)


def _read(text: str) -> tuple[float, float, str]:
    parts = _WRITTEN.fullmatch(unicodedata.normalize("NFKC", text[: limits.CELL_CHARACTERS]).translate(_LOOKALIKES))
    if not parts or (parts["before"] and parts["after"]):
        return math.nan, math.nan, ""
    negative = parts["open"] or "-" in (parts["sign"], parts["late_sign"], parts["last_sign"])

    def under(mark: str) -> float:
        if not _DIGITS[mark].fullmatch(parts["digits"]):
            return math.nan
        digits = re.sub(rf"[^\d{mark}]", "", parts["digits"]).replace(",", ".")
        return float(("-" if negative else "") + digits + (parts["exponent"] or ""))

    point, comma = under("."), under(",")
    if parts["exponent"] and not math.isnan(point + comma):  # 1.234E+03 has no thousands separator
        point, comma = (math.nan, comma) if "," in parts["digits"] else (point, math.nan)
    return point, comma, parts["before"] or parts["after"] or ""


def _choose(sheet: Sheet, field: Field, readings: _Readings, fallback: str | None) -> Numbers:
    """Choose the decimal mark by the column's evidence, then the file's, then the setting, then the separator."""
    column = sheet.columns[field.name]
    unreadable = np.isnan(readings.point) & np.isnan(readings.comma) & ~column.not_given()
    sheet.flag("error", field.name, unreadable, lambda text: f"{quoted(text)} is not a number. Correct it.")
    marks = readings.marks
    if len(marks) == 2:
        rare, usual = sorted(sorted(marks), key=lambda mark: readings.only(mark)[column.codes].sum())
        advice = f"has a decimal {rare} where the column has a decimal {usual}. Use one mark throughout."
        sheet.flag("error", field.name, readings.only(rare), lambda text: f"{quoted(text)} {advice}")
        return np.where(readings.ambiguous, np.nan, np.fmin(readings.point, readings.comma))
    mark = marks.pop() if marks else fallback
    if mark is None and readings.ambiguous.any() and not _assume_point(sheet, field, readings.ambiguous):
        return np.where(readings.ambiguous, np.nan, readings.point)
    return readings.comma if mark == "comma" else readings.point


def _assume_point(sheet: Sheet, field: Field, ambiguous: Mask) -> bool:
    """Tell whether to read decimal points: in a comma-separated file, unless its commas cannot part thousands."""
    column = sheet.columns[field.name]
    with_comma = ambiguous & column.matching(",")
    ungrouped = (column.used() & column.matching(r"^\D*\d{4}")).any()
    if sheet.separator != "," or (with_comma.any() and (ungrouped or field.measure not in ("count", "money"))):
        cause = "could have a decimal mark or a thousands separator, and nothing in the file says which."
        sheet.flag_once("error", field.name, ambiguous, lambda text: f"{quoted(text)} {cause} {_SETTING}")
        return False
    assumed = f"was read with a point as decimal mark and a comma between thousands. Wrong? {_SETTING}"
    doubtful = ambiguous if field.measure == "count" else with_comma
    sheet.flag_once("warning", field.name, doubtful, lambda text: f"{quoted(text)} {assumed}")
    return True


def _in_model_units(sheet: Sheet, field: Field, values: Numbers, units: dict[int, str]) -> Numbers:
    header = sheet.headers.get(field.name)
    header_size = size_of(header.unit, field.measure) if header else None
    sizes = np.full(len(values), header_size or 1.0)
    given = values[(values > 0) & np.isfinite(values)] if field.measure == "days" else values[:0]
    if header_size == 1 and len(given) and not (given % DAY_SECONDS).any():
        sizes /= DAY_SECONDS
        sheet.flag_once("note", field.name, values > 0, lambda text: f"{quoted(text)} was read as seconds.")
    if field.measure == "fraction":
        # 97 is a percentage and 0.97 a fraction, whatever the header says: spreadsheets store 97% as 0.97.
        sizes = np.where(values > 1, 0.01, 1.0)
        if field.often_small and (np.delete(values, list(units)) >= 1).any():
            sizes[:] = 0.01
        elif field.often_small and header and mentions(header.text, "%,pct,percent,percentage"):
            deep = (values >= _DEEP_DISCOUNT) & np.isin(np.arange(len(values)), list(units), invert=True)
            doubt = "was read as a share, so that 0.5 is half the price. Write it with a % sign to leave no doubt."
            sheet.flag_once("warning", field.name, deep, lambda text: f"{quoted(text)} {doubt}")
    by_unit = {unit: size_of(unit, field.measure) or math.nan for unit in set(units.values())}
    sizes[list(units)] = [by_unit[unit] for unit in units.values()]
    expected = f"has a word or sign that is no unit of {field.name}. Write the number alone."
    unknown = np.isnan(sizes) & ~np.isnan(values)
    sheet.flag("error", field.name, unknown, lambda text: f"{quoted(text)} {expected}")
    if field.measure == "money":
        _require_one_currency(sheet, field, units)
    scaled: Numbers = values * sizes
    if field.measure == "factor":
        scaled = _as_factors(sheet, field, values, sizes != 1, list(units))
    converted = (sizes != 1) & np.isfinite(scaled)
    scaled[converted] = [float(f"{value:.14g}") for value in scaled[converted]]  # 96.8% is exactly 0.968
    return scaled


def _as_factors(sheet: Sheet, field: Field, values: Numbers, in_percent: Mask, with_unit: list[int]) -> Numbers:
    """Turn percentages, which are increases, into factors. Under a header with %, a spreadsheet has 150% as 1.5."""
    bare = np.isin(np.arange(len(values)), with_unit, invert=True)
    stored = bare & ~(abs(values[bare]) >= _LEAST_INCREASE).any()
    factors = np.where(in_percent, 1 + values / np.where(stored, 1, 100), values)
    if (increases := in_percent & np.isfinite(values)).any():
        read = "Percentages were read as increases on the usual demand, so that 50% is 1.5 times as much."
        sheet.flag_once("note", field.name, increases, lambda _: read)
    if (odd := ~in_percent & ((values > _LARGEST_FACTOR) | (bare & (values >= 0) & (values < 1)))).any():
        header = sheet.headers[field.name].text
        remedy = f"If it is a percentage, set {setting(['columns', 'events', field.name], f'{header} (%)')}."
        sheet.flag_once("warning", field.name, odd, lambda it: f"{quoted(it)} was read as times the demand. {remedy}")
    return factors


def _require_one_currency(sheet: Sheet, field: Field, units: dict[int, str]) -> None:
    currencies = {code: name for code, unit in units.items() if (name := currency_of(unit))}
    first = next(iter(currencies.values()), None)
    other = np.zeros(len(sheet.columns[field.name].values), dtype=bool)
    other[[code for code, name in currencies.items() if name != first]] = True
    advice = f"is not in {first}, as other rows are. Convert all money to one currency."
    sheet.flag("error", field.name, other, lambda text: f"{quoted(text)} {advice}")


def _within_range(sheet: Sheet, field: Field, values: Numbers) -> Numbers:
    fraction = field.measure == "fraction"
    lowest = "is negative" if field.lowest == 0 else f"is below {field.lowest:,.0f}"
    highest = "is above 100%" if fraction else f"is above the limit of {field.highest:,.0f}"
    too_high = values > (1 if fraction else field.highest)
    faults = {
        f"{lowest}, which {field.name} cannot be. Correct it.": values < field.lowest,
        f"{highest}. Correct it.": too_high,
        f"is not a whole number of {MODEL_UNITS[field.measure]}. Round it.": (values > np.floor(values)) & field.whole,
    }
    for cause, wrong in faults.items():
        is_sure = field.never_higher and wrong is too_high
        _flag_value(sheet.sure_of(field.name) if is_sure else sheet, field, wrong & ~np.isnan(values), cause)
        values = np.where(wrong, np.nan, values)
    return values


def _flag_value(sheet: Sheet, field: Field, wrong: Mask, cause: str) -> None:
    sheet.flag("error", field.name, wrong, lambda text: f"{quoted(text)} {cause}")
