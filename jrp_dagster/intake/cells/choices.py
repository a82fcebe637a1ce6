"""Cells that hold one of a few words: yes or no, and days of the week."""

import numpy as np
from numpy.typing import NDArray

from jrp_dagster.intake.cells.sheet import Sheet
from jrp_dagster.intake.problems import quoted

_YES = "1 1.0 -1 yes y true t x on ja j oui si sí wahr checked ✓ ✔"
_NO = "0 0.0 no n false f off nein nee non falsch unchecked"
FLAGS = dict.fromkeys(_YES.split(), 1.0) | dict.fromkeys(_NO.split(), 0.0)

_DAY_NAMES = (
    "1 monday mondays mon mo montag lundi lunes maandag",
    "2 tuesday tuesdays tue tues tu dienstag mardi martes dinsdag",
    "3 wednesday wednesdays wed we mittwoch mercredi miércoles woensdag",
    "4 thursday thursdays thu thur thurs th donnerstag jeudi jueves donderdag",
    "5 friday fridays fri fr freitag vendredi viernes vrijdag",
    "6 saturday saturdays sat sa samstag samedi sábado zaterdag",
    "7 sunday sundays sun su sonntag dimanche domingo zondag",
)
WEEKDAYS = {name: float(day) for day, names in enumerate(_DAY_NAMES) for name in names.split()}


def parse_choices(sheet: Sheet, field: str, kind: str) -> NDArray[np.float64]:
    """1 for yes and 0 for no, or 0 for Monday to 6 for Sunday; NaN where the cell is blank or was reported."""
    choices, expected = (FLAGS, "yes or no") if kind == "flag" else (WEEKDAYS, "one day of the week, such as Tuesday")
    column = sheet.columns[field]
    values = np.array([choices.get(text.casefold().rstrip("."), np.nan) for text in column.texts()])
    unknown = np.isnan(values) & ~column.not_given()
    sheet.flag("error", field, unknown, lambda text: f"{quoted(text)} is not {expected}. Correct it.")
    return values[column.codes]
