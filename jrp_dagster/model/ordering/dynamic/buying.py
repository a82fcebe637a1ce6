"""Today's lines where breaks, line costs or freight make a line or an order larger than stock alone would."""

import math
from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import EPS, Floats, called, inlined
from jrp_dagster.model.forecast.spread import TINY, distribution_of, expected_excess, spread_at, window_of
from jrp_dagster.model.ordering.dynamic.economic_lots import NO_CYCLE, Cycle, Lots, best_line, new_lots, plan_cycle
from jrp_dagster.model.ordering.dynamic.lines import LineState, keep_stakes, stakes_at
from jrp_dagster.model.ordering.dynamic.lost_sales import Sales, distribution_of_sales, with_demand
from jrp_dagster.model.ordering.dynamic.windows import Windows
from jrp_dagster.model.ordering.dynamic.worth import LEAST_RISK, Stakes, is_urgent, order_up_to, worth
from jrp_dagster.model.ordering.loads import load_of, meets_minimums
from jrp_dagster.model.ordering.pricing import price_of, without_breaks
from jrp_dagster.model.ordering.review import Review, round_up
from jrp_dagster.model.supplier import Basket, Terms


class Buying(NamedTuple):
    """Working arrays, per product. A rule has none where no such cost applies, and is then compiled without them."""

    lots: Lots
    sized: Floats  # the lines that are worth having in this order, each of its cheapest size
    floor: Floats  # the same, and the breaks that a top-up has come near enough to take
    # The basket as a top-up sees it: a new line starts at its economic lot, and each line has one price.
    basket: Basket


def new_buying(basket: Basket) -> Buying:
    products = len(basket.moq)
    plain = without_breaks(basket)._replace(moq=basket.moq.copy(), purchase_price=basket.purchase_price.copy())
    return Buying(new_lots(products), np.zeros(products), np.zeros(products), plain)


@called
def _stakes_until(
    terms: Terms, windows: Windows, review: Review, work: LineState, product: int, stakes: Stakes, later: float
) -> Stakes:
    """The stakes if the next order comes so many days later than it could.

    What will be owed before this order arrives is owed either way, so only the rest of a shortage counts.
    """
    number, demand, spread = review.number, stakes.demand, spread_at(review.spread, product)
    mean, days = review.rate[product] * windows.sales[number, product], windows.days[number, product]
    error, shortage = windows.error[number, product], stakes.shortage
    if later > 0:
        window, variance = window_of(spread, mean, days, error), math.exp(demand.sigma**2) / demand.chance - 1
        sales = Sales(demand.mean, variance * demand.mean**2, demand.mean)
        demand = distribution_of_sales(with_demand(sales, window, work.pace[product] * later), window)
    if terms.backorders:
        lead_time, position = days - review.days_to_next_order, work.position[product]
        before = distribution_of(window_of(spread, mean * lead_time / days, lead_time, error))
        owed_anyway = expected_excess(before, position) / max(expected_excess(demand, position), TINY)
        shortage *= max(1 - owed_anyway, LEAST_RISK)
    return Stakes(demand, shortage, stakes.holding * (1 + later / review.days_to_next_order))


@called
def _size_lines(
    terms: Terms,
    basket: Basket,
    windows: Windows,
    review: Review,
    cycle: Cycle,
    due: Floats,
    work: LineState,
    buying: Buying,
) -> bool:
    """Write `buying.sized`: each line that should not wait for the order after this one. Says whether there is any.

    A line is taken early only by as many days as the cost of an order of its own would pay for.
    """
    later, any_line = cycle.days - review.days_to_next_order, False
    for product in range(len(due)):
        stakes, position, line = stakes_at(work, product), work.position[product], due[product]
        if stakes.demand.chance and work.most[product] and (line or later > 0):
            moq, lot_size, most = basket.moq[product], basket.lot_size[product], work.most[product]
            needed = work.level[product] - position + work.pace[product] * later
            if later > 0:
                until_next = _stakes_until(terms, windows, review, work, product, stakes, later)
                needed = min(needed, order_up_to(until_next, 0.0) - position)
            least = round_up(max(needed - lot_size / 2, -position), moq, lot_size) if later > 0 else line
            line = best_line(basket, buying.lots, cycle, product, min(least, most), most, needed)
            daily_holding = cycle.holding * line * price_of(basket, product, line)
            early = min(later, cycle.order_cost / max(daily_holding, EPS))
            if not (due[product] and is_urgent(stakes, position)):
                line *= worth(_stakes_until(terms, windows, review, work, product, stakes, early), position, line) > 0
            if line and terms.backorders:
                keep_stakes(work, product, _stakes_until(terms, windows, review, work, product, stakes, 0.0))
        buying.sized[product] = line
        any_line |= line > 0
    return any_line


@inlined
def size_for_costs(
    terms: Terms,
    basket: Basket,
    windows: Windows,
    review: Review,
    order_price: float,
    due: Floats,
    work: LineState,
    buying: Buying | None,
) -> tuple[Cycle, bool]:
    """The cheapest cycle of orders, and whether any line is still worth having at its cheapest size."""
    if buying is None:
        return NO_CYCLE, True
    cycle = plan_cycle(terms, basket, windows, review.number, review.rate, order_price, buying.lots)
    return cycle, _size_lines(terms, basket, windows, review, cycle, due, work, buying)


@called
def start_top_up(basket: Basket, work: LineState, buying: Buying) -> None:
    for product in range(len(buying.sized)):
        buying.floor[product] = line = buying.sized[product]
        economic = buying.lots.own[product] if not line and buying.lots.own[product] <= work.most[product] else 0.0
        buying.basket.moq[product] = max(economic, basket.moq[product])
        buying.basket.purchase_price[product] = price_of(basket, product, max(line, buying.basket.moq[product]))


@called
def must_top_up_again(
    terms: Terms, basket: Basket, cycle: Cycle, containers: float, quantity: Floats, work: LineState, buying: Buying
) -> bool:
    """Take the breaks that a top-up has passed or come near, and so lowered the order's value.

    If there are none but the order misses a minimum, let new lines be smaller than their economic lots.
    """
    again = False
    for product in range(len(quantity)):
        line = quantity[product]
        if line > buying.floor[product]:
            needed = work.level[product] - work.position[product]
            best = best_line(basket, buying.lots, cycle, product, line, work.most[product], needed)
            for tier in range(basket.break_units.shape[1]):
                start = basket.break_units[product, tier]
                if max(buying.floor[product], buying.basket.moq[product]) < start <= best:
                    buying.floor[product], again = start, True
                    buying.basket.purchase_price[product] = basket.break_prices[product, tier]
    if again or meets_minimums(terms, containers, load_of(basket, quantity)):
        return again
    for product in range(len(quantity)):
        if not buying.floor[product] and buying.basket.moq[product] > basket.moq[product]:
            buying.basket.moq[product], again = basket.moq[product], True
            buying.basket.purchase_price[product] = basket.purchase_price[product]
    return again
