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
_WEEKDAY_OF = {name: float(day) for day, names in enumerate(_DAY_NAMES) for name in names.split()}


def yes_or_no(texts: Iterable[str]) -> NDArray[np.float64]:
    """1 for yes, 0 for no, NaN for anything else. Any number but zero is yes."""

    def answer(text: str) -> float:
        if re.fullmatch(r"-?\d+(?:[.,]\d+)?", text):
            return float(bool(text.strip("-0.,")))
        return _ANSWERS.get(text.casefold(), np.nan)

    return np.array([answer(text) for text in texts], dtype=np.float64)


def parse_flags(sheet: Sheet, field: str) -> NDArray[np.float64]:
    return _reported(sheet, field, yes_or_no(sheet.columns[field].texts()), "yes or no")


def parse_weekdays(sheet: Sheet, field: str) -> NDArray[np.float64]:
    """0 for Monday to 6 for Sunday."""
    column = sheet.columns[field]
    names = (re.sub(r"^every |\.0*$", "", text.casefold()) for text in column.texts())
    days = np.array([_WEEKDAY_OF.get(name, np.nan) for name in names], dtype=np.float64)
    numbered = column.matching(r"^\d") & ~np.isnan(days)
    remedy = "was read with 1 as Monday and 7 as Sunday. Write the day's name to leave no doubt."
    sheet.flag_once("warning", field, numbered, lambda text: f"{quoted(text)} {remedy}")
    return _reported(sheet, field, days, "one day of the week, such as Tuesday")


def _reported(sheet: Sheet, field: str, values: NDArray[np.float64], expected: str) -> NDArray[np.float64]:
    column = sheet.columns[field]
    unknown = np.isnan(values) & ~column.not_given()
    sheet.flag("error", field, unknown, lambda text: f"{quoted(text)} is not {expected}. Correct it.")
    return values[column.codes]
