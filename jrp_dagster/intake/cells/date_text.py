"""The ways one piece of text can be read as a date."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import date, timedelta

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from jrp_dagster.intake import limits

ORDERS = ("day_first", "month_first", "year_first")

_CLOCK = r",?[T ]+\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[AaPp]\.?[Mm]\.?)?"
_ZONE = r" ?(?:Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)$"
_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "januar februar marz april mai juni juli august september oktober november dezember",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
)
_MONTHS = {
    name[:length]: number
    for names in _MONTH_NAMES
    for number, name in enumerate(names.split(), start=1)
    for length in (3, 4, len(name))
    if name[:length] != "jui"
} | {"mrz": 3, "mrt": 3}
_FILLER = re.compile(r"(?:mon|tues?|wed|wednes|thu|thurs?|fri|sat|satur|sun)(?:day)?|st|nd|rd|th|of|de|[年月日]")
_SERIAL_ZERO = date(1899, 12, 30)
_FIRST_OLD_YEAR = "80"  # from here on, a year of two digits is of the 1900s


@dataclass(frozen=True)
class DateReading:
    """The date under each order that gives one; `period` is "week" or "month" if the text names no day."""

    dates: dict[str, date]
    period: str | None = None
    ordered: bool = False


def without_clock(text: pa.Array, time_zone: str | None) -> pa.Array:
    """Replace the time of day by "@", after moving timestamps with an offset to `time_zone`."""
    if time_zone:
        zoned = pc.match_substring_regex(text, rf"^\d{{4}}-\d\d-\d\d{_CLOCK}{_ZONE}")
        stamps = text.filter(zoned).to_pandas().str.replace(" ?(UTC|GMT)$", "Z", regex=True)
        moments = pd.to_datetime(stamps, format="ISO8601", utc=True, errors="coerce")
        local = pa.array(moments.dt.tz_convert(time_zone).dt.tz_localize(None).to_numpy())
        days = local.cast(pa.date32(), safe=False).cast(pa.string())
        text = pc.replace_with_mask(text, zoned, pc.coalesce(days, text.filter(zoned)))
    return pc.replace_substring_regex(text, _CLOCK, "@")


def read_date(text: str) -> DateReading:
    day, _, zone = text[: limits.CELL_CHARACTERS].partition("@")
    if zone and not re.fullmatch(rf"{_ZONE}| [A-Z]{{3,4}}", zone):
        return DateReading({})
    plain = "".join(c for c in unicodedata.normalize("NFKD", day.casefold()) if not unicodedata.combining(c))
    if serial := re.fullmatch(r"([2-7]\d{4})(?:[.,]\d+)?", plain):
        return _certain(_SERIAL_ZERO + timedelta(int(serial[1])))
    if packed := re.fullmatch(r"((?:19|2\d)\d\d)(\d\d)(\d\d)?(?:t?\d{6}|\.0)?", plain):
        return _certain(_date(packed[1], packed[2], packed[3] or "1"), None if packed[3] else "month")
    tokens = [token for token in re.findall(r"[0-9]+|[^\W\d]+", plain) if not _FILLER.fullmatch(token)]
    shape = "".join(map(_shape, tokens))
    return _read_tokens([str(_MONTHS.get(token, token)) for token in tokens], shape)


def reads_as_date(text: str) -> bool:
    """Tell whether a text is a date, with or without a time of day."""
    return bool(read_date(re.sub(r"[T ]\d\d?:.*", "", text)).dates)


def _shape(token: str) -> str:
    """Class a token as Y for four digits, n for one or two, M for a month's name, or W for the word for week."""
    if token.isascii() and token.isdigit():
        return {4: "Y", 2: "n", 1: "n"}.get(len(token), "?")
    return "M" if token in _MONTHS else "W" if token in ("w", "wk", "week", "kw") else "?"


def _read_tokens(tokens: list[str], shape: str) -> DateReading:
    if shape in ("nnY", "nnn"):
        first, second, third = tokens
        dates = {"day_first": _date(third, second, first), "month_first": _date(third, first, second)}
        if shape == "nnn":
            dates["year_first"] = _date(first, second, third)
        return DateReading({order: day for order, day in dates.items() if day}, ordered=True)
    if shape in ("YWn", "WnY"):
        year, week = tokens[shape.index("Y")], tokens[shape.index("n")]
        return _certain(_monday(int(year), int(week)), "week")
    if shape in ("Yn", "YM", "nY", "MY", "Mn"):
        year, month = tokens if shape[0] == "Y" else reversed(tokens)
        return _certain(_date(year, month, "1"), "month")
    places = {"Ynn": "ymd", "YMn": "ymd", "nMY": "dmy", "nMn": "dmy", "MnY": "mdy", "Mnn": "mdy"}.get(shape)
    return _certain(_date(*(tokens[places.index(part)] for part in "ymd"))) if places else DateReading({})


def _certain(day: date | None, period: str | None = None) -> DateReading:
    return DateReading(dict.fromkeys(ORDERS, day) if day else {}, period)


def _date(year: str, month: str, day: str) -> date | None:
    century = "" if len(year) != 2 else "19" if year >= _FIRST_OLD_YEAR else "20"
    try:
        return date(int(century + year), int(month), int(day)) if len(year) > 1 else None
    except ValueError:
        return None


def _monday(year: int, week: int) -> date | None:
    try:
        return date.fromisocalendar(year, week, 1)
    except ValueError:
        return None
