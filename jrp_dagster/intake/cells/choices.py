"""Cells that hold one of a few words: yes or no, and days of the week."""

import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from jrp_dagster.intake.cells.sheet import Sheet
from jrp_dagster.intake.problems import quoted

_YES = "yes y true t x on ja j oui si sí sì sim wahr vrai verdadero vero waar checked ✓ ✔"
_NO = "no n false f off nein nee non não falsch faux falso onwaar unchecked none regular"
_ANSWERS = dict.fromkeys(_YES.split(), 1.0) | dict.fromkeys(_NO.split(), 0.0)

_DAY_NAMES = (
    "1 monday mondays mon mo montag lundi lunes lunedì maandag",
    "2 tuesday tuesdays tue tues tu di dienstag mardi martes martedì dinsdag",
    "3 wednesday wednesdays wed we mi mittwoch mercredi miércoles mercoledì woensdag",
    "4 thursday thursdays thu thur thurs th do donnerstag jeudi jueves giovedì donderdag",
    "5 friday fridays fri fr freitag vendredi viernes venerdì vrijdag",
    "6 saturday saturdays sat sa samstag samedi sábado sabato zaterdag",
    "7 sunday sundays sun su sonntag dimanche domingo domenica zondag",
)
WEEKDAYS = tuple(names.split()[1].title() for names in _DAY_NAMES)
_WEEKDAY_OF = {name: day for day, names in enumerate(_DAY_NAMES) for name in names.split()}
_FILLERS, _THROUGH = r"\b(?:every|and|or|und|et|y|e|en)\b|\.0*", r" *(?:[-\u2013]|\b(?:to|through|bis)\b) *"


def yes_or_no(texts: Iterable[str]) -> NDArray[np.float64]:
    """Read each text as 1 for yes, 0 for no, or NaN for anything else. Any number but zero is yes."""

    def answer(text: str) -> float:
        if re.fullmatch(r"-?\d+(?:[.,]\d+)?", text):
            return float(bool(text.strip("-0.,")))
        return _ANSWERS.get(text.casefold(), np.nan)

    return np.array([answer(text) for text in texts], dtype=np.float64)


def parse_flags(sheet: Sheet, field: str) -> NDArray[np.float64]:
    return _reported(sheet, field, yes_or_no(sheet.columns[field].texts()), "yes or no")


def weekday_bits(text: str) -> float:
    """Read "Tuesday", "Mon, Thu" or "Mon-Fri" as the bits of a number, Monday's lowest; NaN if it names no day."""
    bits = 0
    for part in re.findall(r"\w+(?:-\w+)?", re.sub(_THROUGH, "-", re.sub(_FILLERS, " ", text.casefold()))):
        ends = [_WEEKDAY_OF.get(name) for name in part.split("-")]
        if ends[0] is None or ends[-1] is None:
            return np.nan
        for step in range((ends[-1] - ends[0]) % 7 + 1):
            bits |= 1 << (ends[0] + step) % 7
    return bits or np.nan


def parse_weekdays(sheet: Sheet, field: str) -> NDArray[np.float64]:
    """Read a column of weekdays, as the bits of `weekday_bits`."""
    column = sheet.columns[field]
    days = np.array([weekday_bits(text) for text in column.texts()], dtype=np.float64)
    numbered = column.matching(r"^\d") & ~np.isnan(days)
    remedy = "was read with 1 as Monday and 7 as Sunday. Write the day's name to leave no doubt."
    sheet.flag_once("warning", field, numbered, lambda text: f"{quoted(text)} {remedy}")
    return _reported(sheet, field, days, "a day of the week or several, such as Tuesday or Mon, Thu")


def _reported(sheet: Sheet, field: str, values: NDArray[np.float64], expected: str) -> NDArray[np.float64]:
    column = sheet.columns[field]
    unknown = np.isnan(values) & ~column.not_given()
    sheet.flag("error", field, unknown, lambda text: f"{quoted(text)} is not {expected}. Correct it.")
    return values[column.codes]
