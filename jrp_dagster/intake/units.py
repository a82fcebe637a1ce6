"""Units that may follow a header or a number, and their size in the units the model uses."""

import math
import re
import unicodedata
from functools import lru_cache

from jrp_dagster.intake.names import words
from jrp_dagster.schema.field import Measure

DAY_SECONDS = 86_400


def _table(*sizes: tuple[float, str]) -> dict[str, float]:
    return {name: size for size, names in sizes for name in names.split()}


_CURRENCIES = (
    "usd eur gbp zar chf jpy cny rmb inr aud cad nzd sek nok dkk pln czk huf ron brl mxn sgd hkd krw aed"
    " sar try rub ils thb myr idr php ngn kes r kr zł kč kc ft fr rs lei euro euros dollars"
)
_SIZES: dict[Measure, dict[str, float]] = {
    "count": _table(
        (1, "unit units pc pcs piece pieces ea each item items qty stk stück stuck net base current noteditable min")
    ),
    "days": _table(
        (1, "d day days calendardays t tage j jours dias días giorni dagen"),
        (7, "w wk wks week weeks wochen semaines semanas weken"),
        (7 / 5, "wd workday workdays workingday workingdays businessday businessdays busdays arbeitstage werktage"),
        (7 / 5, "joursouvrés joursouvres díashábiles diashabiles díaslaborables giornilavorativi werkdagen diasúteis"),
        (1 / DAY_SECONDS, "sec secs second seconds"),
    ),
    "money": _table((1, f"{_CURRENCIES} exvat exclvat net unit each ea")),
    "volume": _table(
        (1, "m3 cbm cubicmetres cubicmeters"),
        (1e-3, "l lt ltr litre litres liter liters dm3"),
        (1e-6, "ml cm3 cc"),
        (0.028316846592, "ft3 cuft cft cubicfeet"),
        (1.6387064e-5, "in3 cuin cubicinches"),
    ),
    "weight": _table(
        (1, "kg kgs kilo kilos kilogram kilograms"),
        (1e-3, "g gr gram grams"),
        (1000, "t tonne tonnes"),
        (0.45359237, "lb lbs pound pounds"),
        (0.028349523125, "oz ounces"),
    ),
    "fraction": _table((0.01, "% pct percent percentage"), (1, "fraction")),
    "factor": _table((0.01, "% pct percent percentage"), (1, "x times")),
}
_LENGTHS = _table(
    (1, "m mtr metre metres meter meters lm"),
    (0.01, "cm"),
    (0.001, "mm"),
    (1000, "km"),
    (0.3048, "ft foot feet"),
    (0.9144, "yd yard yards"),
    (0.0254, "in inch inches"),
)
_DIMENSIONS = (_SIZES["weight"], _SIZES["volume"], _LENGTHS)
_SYMBOLS = {"€": "eur", "euro": "eur", "euros": "eur", "£": "gbp", "r": "zar", "$": "usd", "us$": "usd", "kc": "kč"}

# Units whose size depends on facts we do not have. They are recognised only to be refused.
_UNSIZED: dict[Measure, str] = {
    "count": "case cases carton cartons box boxes pack packs pallet pallets lots dozen 000 000s thousands k",
    "days": "month months mths year years hours hrs",
    "money": "cents pence case box carton perbox percase perpack percarton per100 per1000 000 000s thousands k",
    "volume": "gal gallons percase perpack percarton",
    "weight": "ton tons percase perpack percarton",
    "fraction": "",
    "factor": "",
}

MODEL_UNITS: dict[Measure, str] = {
    "count": "single units",
    "days": "calendar days",
    "money": "money",
    "volume": "m³",
    "weight": "kg",
    "fraction": "a fraction or a percentage",
    "factor": "a factor, or an increase in per cent",
}


@lru_cache(maxsize=1024)
def _spelling(unit: str) -> str:
    plain = unicodedata.normalize("NFKC", unit).casefold().removeprefix("in ")
    return re.sub(r"[\s.^_']|(?:/|per ?)(?:unit|each|ea|pc|piece|item)$", "", plain)


def _is_currency_sign(spelling: str) -> bool:
    return 0 < len(spelling) <= len("us$") and unicodedata.category(spelling[-1]) == "Sc"


def size_of(unit: str, measure: Measure) -> float | None:
    """Give the number of the model's units in one `unit`; None if it is not a unit of this measure."""
    spelling = _spelling(unit)
    if not spelling or (measure == "money" and _is_currency_sign(spelling)):
        return 1.0
    return _SIZES[measure].get(spelling)


def could_measure(unit: str, measure: Measure) -> bool:
    return size_of(unit, measure) is not None or _spelling(unit) in _UNSIZED[measure].split()


def is_pack(unit: str) -> bool:
    """Tell whether a header's unit is a pack, as in "MOQ (cases)" and "Cost per case"."""
    return re.fullmatch(r"(?:per)?(?:case|carton|box|pack)(?:e?s)?", _spelling(unit)) is not None


def is_single(unit: str) -> bool:
    """Tell whether a unit's name says "one of the product"."""
    return size_of(unit.replace("(s)", ""), "count") == 1 or _spelling(unit) in ("nos", "no", "st", "pce", "un", "1")


def dimension_of(unit: str) -> int:
    """Give a number that tells weights, volumes and lengths apart, and is 0 for any other unit."""
    return next((number for number, sizes in enumerate(_DIMENSIONS, start=1) if _spelling(unit) in sizes), 0)


def measured_size(unit: str) -> float:
    """Give a unit's size in kilograms, cubic metres or metres; NaN if it is no weight, volume or length."""
    return next((sizes[_spelling(unit)] for sizes in _DIMENSIONS if _spelling(unit) in sizes), math.nan)


def is_unit(text: str) -> bool:
    return bool(_spelling(text)) and any(could_measure(text, measure) for measure in _SIZES)


def is_in_money(header: str) -> bool:
    """Tell whether a header such as "Discount Amount" or "Discount (EUR)" says that it has sums of money."""
    return "%" not in header and any(it in ("amount", "amt", "value") or currency_of(it) for it in words(header))


def currency_of(unit: str) -> str | None:
    spelling = _spelling(unit)
    if _is_currency_sign(spelling) or spelling in _CURRENCIES.split():
        return _SYMBOLS.get(spelling, spelling).upper()
    return None
