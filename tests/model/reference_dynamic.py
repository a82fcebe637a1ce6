"""The dynamic rule, one product and one lot at a time.

It shares with the kernel only the rule's constants and the forecast: rates, spreads and the distribution they give.
"""

import math
from bisect import bisect_left
from operator import mul
from typing import NamedTuple

import numpy as np

from jrp_dagster.model.forecast.spread import Spread, exceeded_with, hurdle_of, window_error, window_of
from jrp_dagster.model.ordering.dynamic.basket import CUT_BISECTIONS
from jrp_dagster.model.ordering.dynamic.lines import SLOWEST_PACE
from jrp_dagster.model.ordering.dynamic.lost_sales import SAFE_DEVIATIONS
from jrp_dagster.model.ordering.dynamic.windows import CARRY, MOST_CARRIED_CYCLES, PACE_DAYS
from jrp_dagster.model.ordering.dynamic.worth import LEAST_RISK
from tests.model.reference import EPS, Reference


def capped_moment(demand, cap, power):
    """E[min(demand, cap) ** power], for demand that is none or else log-normal."""

    def below(z):
        return math.erfc(-z / math.sqrt(2)) / 2

    if demand is None or cap <= 0:
        return min(cap, 0) ** power
    z, sigma = math.log(cap / demand.median) / demand.sigma, demand.sigma
    whole = demand.median**power * math.exp((power * sigma) ** 2 / 2)
    return demand.chance * (whole * below(z - power * sigma) + cap**power * below(-z))


class Need(NamedTuple):
    """One product at one review."""

    demand: object
    shortage: float
    holding: float
    position: float

    def level(self, surcharge=0):
        risk = (self.holding + surcharge) / (self.holding + self.shortage)
        return exceeded_with(self.demand, risk) if self.demand else 0

    def worth(self, line, more):
        before, after = (capped_moment(self.demand, self.position + units, 1) for units in (line, line + more))
        return self.shortage * (after - before) - self.holding * (more - (after - before))


class DynamicReference(Reference):
    """`rates` is per review and product, and `spreads` per review, row of `Spread` and product."""

    UNCHANGING = (*Reference.UNCHANGING, "shape", "expected_now", "protected_days", "window", "pace")

    def __init__(self, supplier, policy, forecast, rates, spreads):
        super().__init__(supplier)
        self.policy, self.forecast, self.rates, self.spreads = policy, forecast, rates, spreads
        self.means, self.shapes = forecast.daily_units, np.diff(forecast.shape.cumulative, axis=0).T.tolist()
        lead_times = [self.terms.lead_time_days] if supplier.lead_times is None else supplier.lead_times
        delays = np.array(lead_times) - self.terms.lead_time_days
        self.mean_delay, self.delay_variance = float(delays.mean()), float(delays.var())

    def shape(self, p, after, days):
        last, beyond = after + int(days), self.forecast.shape.beyond.item(p)
        shape = self.shapes[p][after : last + 1]
        shape += [beyond] * (last + 1 - after - len(shape))
        return math.fsum(shape[:-1]) + days % 1 * shape[-1]

    def at_review(self, rows, day):
        return rows[min((day - self.terms.first_review_day) // self.terms.review_period_days, len(rows) - 1)]

    def expected(self, p, after, days):
        return self.forecast.rate[p] * self.shape(p, after, days)

    def expected_now(self, p, review, after, days):
        return self.at_review(self.rates, review).item(p) * self.shape(p, after, days)

    def lot(self, p, line):
        return self.lot_size[p] if line else self.moq[p]

    def largest_line(self, p, most):
        moq, lot_size = self.moq[p], self.lot_size[p]
        return 0 if most < moq - EPS else most if most == math.inf else moq + (most - moq + EPS) // lot_size * lot_size

    def protected_days(self, p, day):
        """Until the next possible order arrives."""
        lead_time = max(1, self.lead[p] + self.mean_delay)
        return lead_time + self.wait(day, self.terms.min_reorder_interval_days) + self.bridge(p, day)

    def window(self, p, day):
        days = self.protected_days(p, day)
        season = 1 if self.supplier.has_forecast[p] else self.shape(p, day, days) / days
        error = float(window_error(self.forecast.constants, days, season)) + self.delay_variance / days**2
        spread = Spread(*self.at_review(self.spreads, day)[:, p].tolist())
        return window_of(spread, max(self.expected_now(p, day, day, days), 1e-12), days, error)

    def demand_to_cover(self, p, day, window):
        """Demand over the window, less the sales that will be lost before today's order arrives."""

        def distribution():
            return hurdle_of(mean, variance, window.purchases * mean / window.mean, window.error)

        arrival, mean, variance, exposed, counted = day + self.lead[p], 0, 0, 0, 0
        deliveries = [(due, n) for due, q, n in self.on_order if q == p and n and day < due < arrival]
        for until in [] if self.terms.backorders else sorted({due for due, _ in deliveries} | {arrival}):
            more = self.expected_now(p, day, day, until - day) - counted
            variance += more * window.dispersion + window.error * ((exposed + more) ** 2 - exposed**2)
            mean, exposed, counted = mean + more, exposed + more, counted + more
            supply = self.on_hand[p] + sum(n for due, n in deliveries if due < until)
            if supply <= 0 or mean <= 1e-12:
                mean = variance = exposed = 0
            elif supply < mean + SAFE_DEVIATIONS * math.sqrt(variance):
                demand = distribution()
                sold, sold_out = capped_moment(demand, supply, 1), demand.chance * self.share_above(demand, supply)
                exposed *= (sold - supply * sold_out) / mean
                mean, variance = sold, max(0, capped_moment(demand, supply, 2) - sold**2)
        more = max(window.mean - counted, 1e-12)
        variance += more * window.dispersion + window.error * ((exposed + more) ** 2 - exposed**2)
        mean += more
        return distribution()

    @staticmethod
    def share_above(demand, units):
        return math.erfc(math.log(units / demand.median) / demand.sigma / math.sqrt(2)) / 2

    def need(self, p, day, held):
        cycle, days = self.wait(day, self.terms.min_reorder_interval_days), self.protected_days(p, day)
        cycles_in_transit = min(max(1, self.lead[p] + self.mean_delay) / cycle, MOST_CARRIED_CYCLES)
        holding = self.basket.unit_cost[p] * cycle / 365 * (1 + CARRY * cycles_in_transit * (not self.terms.backorders))
        position = self.position(p, day, held) + self.in_time(p, day, days)
        sells = self.expected_now(p, day, day, days) > EPS
        window = self.window(p, day)
        demand = self.demand_to_cover(p, day, window) if sells else None

        def at(shortage):
            return Need(demand, shortage, max(holding, shortage * LEAST_RISK), position)

        if self.policy.by_units:
            return at(self.policy.prices[p])
        need = at(self.policy.prices[p] / window.size)
        return at(need.shortage * (demand.median / need.level()) ** window.frequency) if need.level() > 0 else need

    def due_line(self, p, need):
        """Every lot below the order-up-to level, one more if it is worth buying, and at least what is owed."""
        line, gap = 0, need.level() - need.position
        if gap > 0:
            line = self.largest_line(p, gap)
            line += self.lot(p, line) * (need.worth(line, self.lot(p, line)) > 0)
        while need.position + line < -EPS:
            line += self.lot(p, line)
        return line

    def pace(self, p, day):
        """Sales a day after the window."""
        end, period = day + math.ceil(self.protected_days(p, day)), self.terms.review_period_days
        cycle = max(1, math.ceil(self.terms.min_reorder_interval_days / period)) * period
        pace = min(self.expected_now(p, day, end, days) / days for days in (cycle, PACE_DAYS))
        return max(pace * self.basket.orderable[p], SLOWEST_PACE)

    def most(self, p, day, need):
        """A top-up buys no more than the look-ahead's sales, give or take half an MOQ."""
        sales = self.expected_now(p, day, day + math.ceil(self.protected_days(p, day)), self.terms.lookahead_days)
        return self.largest_line(p, need.level() + sales - need.position + self.basket.moq[p] / 2) if sales > EPS else 0

    def may_wait(self, p, day, need):
        return self.terms.backorders and need.demand and not self.known(p, day + 1, day)

    def order(self, day, held):
        needs = [self.need(p, day, held[p]) for p in self.products]
        caps = [self.largest_line(p, self.cap(p, day, held[p])) for p in self.products]
        due = [min(self.due_line(p, needs[p]), caps[p]) for p in self.products]
        if not any(due):
            return None
        most = [max(due[p], min(self.most(p, day, needs[p]), caps[p])) for p in self.products]
        firm = any(due[p] and needs[p].position < -EPS and not self.may_wait(p, day, needs[p]) for p in self.products)
        order, containers = self.chosen(day, needs, due, most, firm)
        if not any(order):
            return None
        enough = self.worth(listed(order)) and (not self.has_containers or self.full(listed(order), containers))
        return order, enough, np.array(due) > 0

    def chosen(self, day, needs, due, most, firm):
        """The order and its containers; all zeros to wait."""
        basket = Shopping(self, day, needs, due, most)
        economic_value = math.sqrt(2 * self.policy.order_price * basket.daily_value * 365)
        offer = basket.best(max(self.terms.min_order_value, economic_value), firm)
        on_its_own = not self.has_containers and not self.policy.order_price and self.worth(listed(due))
        return offer.order if on_its_own or firm or offer.margin >= 0 else [0] * len(due), offer.containers


def listed(order):
    return [(None, p, quantity) for p, quantity in enumerate(order)]


class Offer(NamedTuple):
    order: list
    containers: int
    early_cost: float
    margin: float


class Shopping:
    """One review's order, from its due lines on."""

    def __init__(self, rule, day, needs, due, most):
        self.rule, self.day, self.needs, self.due, self.most = rule, day, needs, due, most
        self.terms, self.basket, self.products = rule.terms, rule.basket, rule.products
        self.by_volume = self.basket.unit_volume / self.terms.container_volume
        self.by_weight = self.basket.unit_weight / self.terms.container_weight
        self.paces = [rule.pace(p, day) for p in self.products]
        self.daily_value = rule.paid(listed(self.paces))
        self.first_lots, self.prices = self.basket.moq, self.basket.purchase_price  # as a top-up sees them

    def wanted(self, p):
        """The units that would bring the product to its order-up-to level."""
        return self.needs[p].level() - self.needs[p].position

    def top_up(self, order, wanted, most, containers, least, *measures):
        """Add the cheapest lot that fits, until one of the measures reaches `least`. The first ranks the lots."""

        def short(lines):
            return least - max(sum(map(mul, lines, measure)) for measure in measures)

        measures = [np.array(measure).tolist() for measure in measures]
        while (lacking := short(order)) > EPS:
            offers = []
            for p in self.products:
                lot, more = self.rule.lot_size[p] if order[p] else self.first_lots[p], order.copy()
                more[p] += lot
                if more[p] <= most[p] and measures[0][p] and self.rule.fit(listed(more), containers):
                    days_early = max(order[p] + lot / 2 - wanted[p], EPS) / self.paces[p]
                    needed_share = 1 if (left := short(more)) >= 0 else lacking / (lacking - left)
                    offers.append((self.basket.unit_cost[p] * days_early / measures[0][p] / needed_share, p, more))
            if not offers:
                break
            cheapest = min(offers)[0]
            order = next(more for cost, _, more in offers if cost <= cheapest * (1 + 1e-12))
        return order

    def fill(self, order, wanted, most, containers, share):
        heavy = np.dot(order, self.by_weight) > np.dot(order, self.by_volume) or self.terms.container_volume == math.inf
        measures = (self.by_weight, self.by_volume) if heavy else (self.by_volume, self.by_weight)
        return self.top_up(order, wanted, most, containers, share * containers, *measures)

    def cut(self, wanted, containers):
        """The due lines, and the units wanted, under the least charge for space at which they fit."""
        space = np.maximum(self.by_volume, self.by_weight)
        charged = [p for p in self.products if self.due[p] and space[p]]
        prohibitive = 1.001 * max(self.needs[p].shortage / space[p] for p in charged)

        def under(charge):
            order, left = self.due.copy(), wanted.copy()
            for p in charged:
                need, surcharge = self.needs[p], charge * space[p]
                left[p] = max(0, need.level(surcharge) - need.position) if surcharge < need.shortage else 0
                order[p] = min(self.rule.largest_line(p, left[p]), self.due[p])
            return order, left

        charges = prohibitive * np.geomspace(1e-6, 1, 2**CUT_BISECTIONS + 1)[1:]
        return under(charges[bisect_left(charges, True, key=lambda c: self.rule.fit(listed(under(c)[0]), containers))])

    def completed(self, least_value, containers):
        """The order that keeps the terms, and its containers."""
        terms, room = self.terms, containers or self.terms.max_containers
        order, wanted = self.due, [self.wanted(p) for p in self.products]
        if not self.rule.fit(listed(order), room):
            order, wanted = self.cut(wanted, room)
            order = self.fill(order, wanted, self.due, room, math.inf)
        for least, measure in (
            (least_value, self.prices),
            (terms.min_order_weight, self.basket.unit_weight),
            (terms.min_order_units, np.ones(len(order))),
        ):
            order = self.top_up(order, wanted, self.most, room, least, measure)
        if not self.rule.has_containers:
            return order, 1
        containers = containers or next(n for n in range(1, 10**6) if self.rule.fit(listed(order), n))
        share = terms.min_fill if terms.stop_at_min_fill else math.inf
        return self.fill(order, wanted, self.most, containers, share), containers

    def cost_of_buying_early(self, order):
        """Each unit that is not due is held until the position would have fallen to the order-up-to level."""
        cost = 0
        for p in self.products:
            first, last = (max(0, n - self.wanted(p)) for n in (min(self.due[p], order[p]), order[p]))
            cost += self.basket.unit_cost[p] * (last - first) * (first + last) / 2 / self.paces[p] / 365
        return cost

    def gain(self, order):
        return sum(need.worth(0, min(self.due[p], order[p])) for p, need in enumerate(self.needs))

    def order_price(self, order):
        return self.rule.policy.order_price

    def offer(self, least_value, containers=None):
        order, containers = self.completed(least_value, containers)
        cycle_value = self.daily_value * self.rule.wait(self.day, self.terms.min_reorder_interval_days)
        cycles, cost = max(1, self.rule.paid(listed(order)) / (cycle_value + EPS)), self.cost_of_buying_early(order)
        margin = self.gain(order) - (2 * cost + self.order_price(order)) / cycles
        return Offer(order, containers, cost, margin if any(order) else -math.inf)

    def best(self, least_value, firm):
        """In as few containers as will do, or in one fewer if that gains more."""
        offer = self.offer(least_value)
        if offer.containers > 1 and not firm and offer.early_cost:
            smaller = self.offer(least_value, offer.containers - 1)
            if self.rule.worth(listed(smaller.order)) and smaller.margin > offer.margin:
                return smaller
        return offer
