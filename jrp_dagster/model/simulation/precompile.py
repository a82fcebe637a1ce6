"""Compiling the day loop for the dynamic rule before there is a supplier to simulate. It can be run as a program.

Numba needs only the types of the arguments, so their values mean nothing here. Those of a real supplier come from its
forecast, whose own functions would have to be compiled first.
"""

import numpy as np
from numba import typeof

from jrp_dagster.model.compiled import compiled_for
from jrp_dagster.model.forecast.shape import Shape
from jrp_dagster.model.ordering.context import Calendar
from jrp_dagster.model.ordering.dynamic.levels import EconomicLines
from jrp_dagster.model.ordering.dynamic.lines import Prices
from jrp_dagster.model.ordering.dynamic.rule import DynamicRule, new_rule
from jrp_dagster.model.ordering.dynamic.windows import Windows
from jrp_dagster.model.ordering.pricing import without_breaks
from jrp_dagster.model.simulation.kernel import simulate
from jrp_dagster.model.simulation.state import WHOLE_RUN, Scenarios, new_state, new_tally, new_trace
from jrp_dagster.model.supplier import Basket, Stock, Terms


def compile_dynamic_rule() -> None:
    """Put the loop for one location and fixed prices into Numba's cache, where every process finds it."""
    row, table, days, flags = np.ones(1), np.ones((1, 1)), np.ones(1, np.int64), np.ones(1, np.bool_)
    terms, basket = Terms(1), without_breaks(Basket(row, row, row, row, row, days))
    calendar = Calendar(flags, days, table, table, table, table, table, False, False, False)
    windows = Windows(table, table, table, table, table, table, table, days, Shape(table, row), 1.0)
    rule = new_rule(terms, basket, windows, Prices(row, False, 0.0), EconomicLines(row, row), row).for_batch(1)
    demand, rate, spread = np.ones((1, 1, 1), np.int32), np.ones((1, 1, 1)), np.ones((1, 1, 1, 1))
    scenarios = Scenarios(demand, rate, spread, np.ones((1, 1, 1), np.int64), table, table)
    given = terms, basket, Stock.without_orders(row), calendar, rule, scenarios, 0
    kept = new_state(1, 1, 1), new_tally(1, 1, 1), new_trace(1, 1, 1, 1, None)
    signature = tuple(map(typeof, (*given, *kept, WHOLE_RUN, None)))
    compiled_for(simulate, DynamicRule).compile(signature)  # type: ignore[attr-defined]


if __name__ == "__main__":
    compile_dynamic_rule()
