"""The dynamic rule behind the ordering seam: whether to order now or wait."""

import math
from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import Floats, Ints, copy, inlined
from jrp_dagster.model.forecast.spread import chance_above
from jrp_dagster.model.ordering.dynamic.batch import Batch, find_batch_lines, new_batch, size_run
from jrp_dagster.model.ordering.dynamic.buying import (
    Buying,
    new_buying,
    size_for_costs,
)
from jrp_dagster.model.ordering.dynamic.levels import EconomicLines, levels_at
from jrp_dagster.model.ordering.dynamic.lines import (
    LineState,
    Prices,
    new_line_state,
    size_lines,
    stakes_at,
)
from jrp_dagster.model.ordering.dynamic.offers import Occasion, best_offer
from jrp_dagster.model.ordering.dynamic.windows import Windows
from jrp_dagster.model.ordering.loads import has_containers, large_enough, load_of
from jrp_dagster.model.ordering.policy import WAIT, Decision, Order
from jrp_dagster.model.ordering.pricing import has_buying_costs
from jrp_dagster.model.ordering.review import BatchReview, Review
from jrp_dagster.model.supplier import Basket, Terms


class DynamicRule(NamedTuple):
    windows: Windows
    prices: Prices
    weighs_costs: bool  # there are price breaks, line costs or freight, and so `buying` too
    moq: Floats
    lot_size: Floats
    lead_time: Ints
    least_line: Floats  # by today's forecast: the MOQ, or the larger line that those costs make cheaper
    economic_order: Floats  # likewise, as in `EconomicLines`
    opening: Floats  # the position just before an order; minus infinity for a product that is not stocked
    work: LineState
    buying: Buying | None
    batch: Batch | None = None

    def decide(self, terms: Terms, basket: Basket, review: Review, order: Order, containers: float) -> Decision:
        any_due, firm = size_lines(terms, basket, self.windows, self.prices, review, order.due, self.work)
        return order_due_lines(self, terms, basket, review, order, containers, firm) if any_due else WAIT

    def prepare_batch(self, terms: Terms, review: BatchReview) -> None:
        find_batch_lines(terms, review, self.batch)

    def decide_prepared(self, first: int, terms: Terms, basket: Basket, review: Review, order: Order) -> Decision:
        any_due, firm = size_run(
            terms, basket, self.windows, self.prices, review, order.due, self.work, self.batch, first
        )
        return order_due_lines(self, terms, basket, review, order, 0.0, firm) if any_due else WAIT

    def opening_stock(self, product: int, rate: float, cycle_stock: float, phase: float) -> float:
        return float(self.opening[product] + max(cycle_stock, phase * self.economic_order[product]))

    def for_thread(self) -> "DynamicRule":
        work = new_line_state(len(self.moq), len(self.work.delivery_days))
        return self._replace(work=work, buying=self.buying and new_buying(self.buying.basket))

    def for_batch(self, runs: int) -> "DynamicRule":
        batch = new_batch(self.windows, self.prices, self.lead_time, self.moq, self.lot_size, runs)
        return self.for_thread()._replace(batch=batch)

    def reorder_points(self, review: Review) -> Floats:
        sizes = self.moq, self.least_line
        levels = levels_at(self.windows, self.prices, *sizes, review.number, review.rate, review.spread)
        return np.maximum(levels.reorder_point, 0.0)

    def chance_of_running_out(self, product: int, units: float) -> float:
        """After `decide`, give the risk between this order's arrival and the next one's, with a line of so many
        units.
        """
        return chance_above(stakes_at(self.work, product).demand, self.work.position[product] + units + 0.5)


@inlined
def order_due_lines(
    rule: DynamicRule, terms: Terms, basket: Basket, review: Review, order: Order, containers: float, firm: bool
) -> Decision:
    """Order if the due lines gain more than waiting one cycle would save.

    An order that lasts n cycles spreads its order cost over them, and the cost of its top-up falls with the
    square of what is missing, so waiting saves (2 · top-up cost + order cost) / n.
    An order cost K acts as a minimum value, the economic order quantity sqrt(2 · K · yearly sales at cost).
    With price breaks, line costs or freight, the lines are instead sized for all of these and K together, and
    waiting saves holding them for a cycle.
    """
    windows, work, buying, order_price = rule.windows, rule.work, rule.buying, rule.prices.order
    cycle, any_worth_having = size_for_costs(terms, basket, windows, review, order_price, order.due, work, buying)
    if not any_worth_having:
        return WAIT
    if rule.weighs_costs:
        order_price = 0.0
    elif not (has_containers(terms) or order_price) and large_enough(terms, load_of(basket, order.due)):
        copy(order.due, order.quantity)
        return Decision(1.0, False)

    daily_value = load_of(basket, work.pace).value
    least_value = max(terms.min_order_value, math.sqrt(2 * order_price * daily_value * windows.year))
    today = Occasion(containers, firm, daily_value * review.days_to_next_order, order_price, cycle, windows.year)
    best = best_offer(terms, basket, work, buying, order, today, least_value)
    return best.decision if best.margin >= 0 or containers or firm else WAIT


def new_rule(
    terms: Terms, basket: Basket, windows: Windows, prices: Prices, economic: EconomicLines, opening: Floats
) -> DynamicRule:
    weighs_costs, work = has_buying_costs(terms, basket), new_line_state(len(opening), int(basket.lead_time_days.max()))
    buying = new_buying(basket) if weighs_costs else None
    terms_of_lines = basket.moq, basket.lot_size, basket.lead_time_days
    return DynamicRule(windows, prices, weighs_costs, *terms_of_lines, *economic, opening, work, buying)
