"""Expected sales that follow demand: one rule for planning on real history and inside every simulated run.

Two exponentially weighted means are kept, a recent and a long one. The more purchases the recent one rests
on, the more it counts, so a daily seller follows the last months and a sporadic one the last years.
"""

from typing import Any, NamedTuple

import numpy as np

from jrp_dagster.model.compiled import Floats, Units, aligned_rows, compiled, inlined
from jrp_dagster.model.supplier import History, Terms

RECENT_DAYS = 60  # mean age of the sales in the recent mean
LONG_DAYS = 365
TRUSTED_PURCHASES = 6.0  # recent purchases at which both means count equally
FIRST_PURCHASE_DAYS = 182  # a new product's n purchases are spread over at least this many days, over n squared
# A product is discontinued after a year without a sale, or after a quarter in which this many were expected.
SILENT_DAYS, SILENT_YEAR, MISSED_PURCHASES = 91, 365, 8.0


class Rule(NamedTuple):
    recent_decay: float
    long_decay: float
    first_purchase_days: float
    silent_days: float
    silent_year: float
    trusted_purchases: float
    missed_purchases: float


class Memory(NamedTuple):
    """Weighted sums per cell, over the days on sale whose demand is known."""

    recent_units: Floats
    recent_purchases: Floats
    recent_days: Floats
    long_units: Floats
    long_purchases: Floats
    long_days: Floats
    silence: Floats  # days since the last purchase
    frequency: Floats  # purchases a day, as of the last purchase


def _rule(history: History) -> Rule:
    spans = (FIRST_PURCHASE_DAYS, SILENT_DAYS, SILENT_YEAR)
    first_purchase, silent, year = (float(history.days(days)) for days in spans)
    recent, long = (1 - 1 / history.days(days) for days in (RECENT_DAYS, LONG_DAYS))
    return Rule(recent, long, first_purchase, silent, year, TRUSTED_PURCHASES, MISSED_PURCHASES)


@inlined
def observe(rule: Rule, memory: Memory, cell: int, units: float) -> None:
    bought = 1.0 if units > 0 else 0.0
    on_sale = 1.0 if (units > 0) | (memory.long_days[cell] > 0) else 0.0
    memory.recent_units[cell] = memory.recent_units[cell] * rule.recent_decay + units
    memory.recent_purchases[cell] = memory.recent_purchases[cell] * rule.recent_decay + bought
    memory.recent_days[cell] = memory.recent_days[cell] * rule.recent_decay + on_sale
    memory.long_units[cell] = memory.long_units[cell] * rule.long_decay + units
    memory.long_purchases[cell] = memory.long_purchases[cell] * rule.long_decay + bought
    memory.long_days[cell] = memory.long_days[cell] * rule.long_decay + on_sale
    memory.silence[cell] = (memory.silence[cell] + 1) * (1 - bought)
    frequency = (memory.long_purchases[cell] - 1) / max(memory.long_days[cell], rule.silent_days)
    memory.frequency[cell] = frequency if units > 0 else memory.frequency[cell]


@inlined
def is_discontinued(rule: Rule, memory: Memory, cell: int) -> bool:
    silence = memory.silence[cell]
    overdue = (silence >= rule.silent_days) & (silence * memory.frequency[cell] >= rule.missed_purchases)
    return bool(overdue | (silence >= rule.silent_year))


@inlined
def least_days_on_sale(first_purchase_days: float, purchases: Any) -> Any:
    """One purchase yesterday is no daily rate, but a week of them is. For a number or an array."""
    return first_purchase_days / np.maximum(purchases, 1.0) ** 2


@inlined
def expected_rate(rule: Rule, memory: Memory, cell: int) -> float:
    least = least_days_on_sale(rule.first_purchase_days, memory.long_purchases[cell])
    recent = memory.recent_units[cell] / max(memory.recent_days[cell], least)
    long = memory.long_units[cell] / max(memory.long_days[cell], least)
    squared = memory.recent_purchases[cell] ** 2
    trust = squared / (squared + rule.trusted_purchases**2)
    return 0.0 if is_discontinued(rule, memory, cell) else float(long + trust * (recent - long))


@compiled
def _follow_history(rule: Rule, memory: Memory, demand: Floats, rates: Floats) -> int:
    """Returns how often a discontinued product sold again."""
    comebacks = 0
    for product in range(len(rates)):
        for day in range(len(demand)):
            if not np.isnan(demand[day, product]):
                sells_again = demand[day, product] > 0 and memory.long_days[product] > 0
                comebacks += sells_again and is_discontinued(rule, memory, product)
                observe(rule, memory, product, demand[day, product])
        rates[product] = expected_rate(rule, memory, product)
    return comebacks


@compiled
def _follow_runs(
    rule: Rule, terms: Terms, today: Floats, state: Floats, memory: Memory, demand: Units, rates: Floats
) -> None:
    """`memory` is the rows of `state`, which starts each batch as `today`."""
    for batch in range(len(demand)):
        for row in range(len(state)):
            for cell in range(today.shape[1]):
                state[row, cell] = today[row, cell]
        day = 0
        for review in range(rates.shape[1]):
            while day < terms.first_review_day + review * terms.review_period_days:
                units = demand[batch, day]
                for cell in range(len(units)):
                    observe(rule, memory, cell, float(units[cell]))
                day += 1
            rate = rates[batch, review]
            for cell in range(len(rate)):
                rate[cell] = expected_rate(rule, memory, cell)


class RollingRate:
    """Each product's expected sales a day: `today`, and at the reviews of simulated runs."""

    def __init__(self, history: History) -> None:
        self._rule = _rule(history)
        self._state = np.zeros((len(Memory._fields), history.demand.shape[1]))
        self.today: Floats = np.empty(history.demand.shape[1])
        self.comebacks = _follow_history(self._rule, Memory(*self._state), history.demand, self.today)
        self.discontinued = (self.today == 0) & (history.selling_days > 0)

    def follow(self, terms: Terms, demand: Units, rates: Floats) -> None:
        """Fill `rates` per batch, review and cell, as each run's own demand unfolds."""
        today = np.tile(self._state, demand.shape[2] // len(self.today))
        state = aligned_rows(*today.shape)
        _follow_runs(self._rule, terms, today, state, Memory(*state), demand, rates)
