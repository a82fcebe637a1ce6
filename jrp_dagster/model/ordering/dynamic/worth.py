"""What one product's lots are worth: the newsvendor's marginal analysis, in money held for a year."""

import math
from typing import NamedTuple

from jrp_dagster.model.compiled import EPS, inlined
from jrp_dagster.model.elementary import exp
from jrp_dagster.model.forecast.normal import normal_score
from jrp_dagster.model.forecast.spread import Hurdle, Window, exceeded_with, expected_excess
from jrp_dagster.model.ordering.review import round_down, round_up

LEAST_RISK = 2e-4  # no price buys a lower chance of running out, so stock is bounded
NO_DEMAND = Hurdle(0.0, 0.0, 1.0, 1.0)


class Stakes(NamedTuple):
    demand: Hurdle  # that the inventory position must cover
    shortage: float  # the cost of a unit short
    holding: float  # and of a unit left over


@inlined
def order_up_to(stakes: Stakes, surcharge: float) -> float:
    """S, where the chance of running out is the critical ratio (holding + surcharge) / (holding + shortage)."""
    return exceeded_with(stakes.demand, (stakes.holding + surcharge) / (stakes.holding + stakes.shortage))


@inlined
def stakes_of(demand: Hurdle, window: Window, price: float, holding: float, by_units: bool) -> Stakes:
    """Work out what a unit short and a unit left over cost.

    Where `price` is of a failed purchase, a unit short is 1/m of one, for m units a purchase.

    A daily seller runs out on large days rather than on more of them, so its m grows as (S / median)^frequency.
    """
    shortage = price if by_units else price / window.size
    risk = 1 / (1 + min(shortage / max(holding, 1e-30), 1 / LEAST_RISK))
    if not by_units and risk < demand.chance * (1 - 1e-9):
        shortage *= exp(-window.frequency * demand.sigma * normal_score(risk / demand.chance))
    return Stakes(demand, shortage, max(holding, shortage * LEAST_RISK, 1e-30))


@inlined
def worth(stakes: Stakes, position: float, units: float) -> float:
    """The worth of adding `units` to the position: shortage · E[units used] - holding · E[units left over]."""
    used = expected_excess(stakes.demand, position) - expected_excess(stakes.demand, position + units)
    return stakes.shortage * used - stakes.holding * (units - used)


@inlined
def is_urgent(stakes: Stakes, position: float) -> bool:
    """Whether the position is below the usual demand to cover. A line that is larger for its price then never waits."""
    return position + 0.5 < stakes.demand.median


@inlined
def line_worth_buying(stakes: Stakes, level: float, position: float, moq: float, lot_size: float) -> float:
    """Size a line as every lot that stays under S, and the one that crosses it if that is worth more than nothing.

    What is owed is always covered.
    """
    if position >= level:
        return 0.0
    line = round_down(level - position, moq, lot_size)
    step = lot_size if line else moq
    if worth(stakes, position + line, step) > 0:
        line += step
    return round_up(-position, moq, lot_size) if position + line < -EPS else line


@inlined
def reorder_point(stakes: Stakes, level: float, moq: float) -> float:
    """The highest whole position at which the smallest line is worth buying; -1 if there is none."""
    low, high = max(math.floor(level - moq), -1), math.ceil(level)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if worth(stakes, float(middle), moq) > 0 else (low, middle)
    return float(low)
