"""Numbers as they are written in reasons and messages."""

import math
from collections.abc import Sequence

from jrp_dagster.model.compiled import EPS
from jrp_dagster.model.supplier import Supplier


def percent(share: float) -> str:
    """Rounded down, so that a miss never reads as met."""
    return f"{math.floor(share * 10_000 + 1e4 * EPS) / 100:g}%"


def chance(share: float) -> str:
    """A risk, which is never shown as none or as certain."""
    if share < 0.001 or share > 0.99:
        return "under 0.1%" if share < 0.001 else "over 99%"
    return f"{share:.1%}" if share < 0.0995 else f"{share:.0%}"


def number(value: float) -> str:
    """Whole from 100 up, and else to at most two decimals."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{round(value, 2) + 0.0:g}"


def in_units(units: float, unit_size: float) -> str:
    """Units of the model, in the user's."""
    if unit_size == 1:
        return number(units)
    return f"{units * unit_size + 0.0:,.{math.ceil(-math.log10(unit_size) - EPS)}f}".rstrip("0").rstrip(".")


def units_of(supplier: Supplier, product: int, units: float) -> str:
    return in_units(units, supplier.basket.unit_size[product])


def price_per_unit(supplier: Supplier, product: int, price: float) -> str:
    """The price of a unit of the model, as that of one of the user's. A small one keeps its digits."""
    own = price / supplier.basket.unit_size[product]
    return f"{own:,.2f}".removesuffix(".00") if own >= 100 else f"{own:.5g}"


def place_name(location: str) -> str:
    """A location's number alone would read as a quantity."""
    return location if any(map(str.isalpha, location)) else f"Location {location}"


def counted(count: float, noun: str) -> str:
    return f"{number(count)} {noun}{'' if number(count) == '1' else 's'}"


def listed(names: Sequence[str], most: int = 3) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
