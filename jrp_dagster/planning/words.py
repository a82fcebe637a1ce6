"""Numbers as they are written in reasons and messages."""

import math
from collections.abc import Sequence

from jrp_dagster.model.compiled import EPS


def percent(share: float) -> str:
    """Rounded down, so that a miss never reads as met."""
    return f"{math.floor(share * 10_000 + 1e4 * EPS) / 100:g}%"


def number(value: float) -> str:
    """Whole from 100 up, and else to at most two decimals."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{round(value, 2) + 0.0:g}"


def counted(count: float, noun: str) -> str:
    return f"{number(count)} {noun}{'' if number(count) == '1' else 's'}"


def listed(names: Sequence[str], most: int = 3) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
