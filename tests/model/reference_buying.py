"""The dynamic rule where there are price breaks, line costs or freight, one product and one candidate at a time."""

import math
from bisect import bisect_left

import numpy as np

from jrp_dagster.model.forecast.spread import Spread, distribution_of, hurdle_of, window_of
from jrp_dagster.model.ordering.dynamic.economic_lots import CYCLE_BISECTIONS
from jrp_dagster.model.ordering.dynamic.lines import SLOWEST_PACE
from jrp_dagster.model.ordering.dynamic.worth import LEAST_RISK
from tests.model.reference import EPS
from tests.model.reference_dynamic import DynamicReference, Need, Shopping, capped_moment, listed


class BuyingReference(DynamicReference):
    def smallest_line(self, p, least):
        moq, lot_size = self.basket.moq[p], self.basket.lot_size[p]
        return moq + max(0, math.ceil((least - moq - EPS) / lot_size)) * lot_size

    def chosen(self, day, needs, due, most, firm):
        basket, terms = Buying(self, day, needs, due, most), self.terms
        if not any(basket.sized):
            return basket.sized, 0
        offer = basket.best(terms.min_order_value, firm)
        if self.freight(listed(offer.order)) and terms.min_order_value < terms.free_freight_from < math.inf:
            free, limit = basket.best(terms.free_freight_from, firm), terms.freight_cost
            if basket.steady.avoids_freight:
                limit += basket.steady.holding * terms.free_freight_from**2 / 2 / basket.steady.daily_value
            if (
                not self.freight(listed(free.order))
                and (free.early_cost - offer.early_cost) * terms.holding_cost_rate <= limit
            ):
                offer = free
        return offer.order if firm or offer.margin >= 0 else [0] * len(due), offer.containers


class Steady:
    """What would be cheapest if today's forecast held for ever."""

    def __init__(self, rule, day):
        self.rule, self.terms, self.basket, products = rule, rule.terms, rule.basket, rule.products
        terms, line_cost = self.terms, self.basket.line_cost
        self.holding, self.soonest = terms.holding_cost_rate / 365, rule.wait(day, terms.min_reorder_interval_days)
        self.pace, self.largest = zip(*(self.pace_and_largest(p, day) for p in products), strict=True)
        self.own = [
            self.cheapest(p, self.basket.moq[p], self.largest[p], line_cost[p], self.unit_cost_alone) for p in products
        ]
        self.values = [self.pace[p] * rule.price(p, self.own[p]) for p in products]
        self.daily_value = sum(self.values) + EPS

        self.order_cost, self.avoids_freight = rule.policy.order_price * terms.holding_cost_rate, False
        self.days = self.best_days(self.order_cost)
        if terms.freight_cost and terms.min_order_value < terms.free_freight_from:
            with_freight = self.order_cost + terms.freight_cost
            days = self.best_days(with_freight)
            paying = self.daily_cost(with_freight, max(days, terms.min_order_value / self.daily_value))
            largest = [n * (rule.pace(p, day) > SLOWEST_PACE) for p, n in enumerate(self.largest)]
            if rule.paid(listed(largest)) >= terms.free_freight_from:
                avoiding = self.daily_cost(self.order_cost, max(self.days, terms.free_freight_from / self.daily_value))
                self.avoids_freight = avoiding <= paying
            if not self.avoids_freight:
                self.order_cost, self.days = with_freight, days

    def pace_and_largest(self, p, day):
        rule, days, moq = self.rule, self.terms.lookahead_days, self.basket.moq[p]
        ahead = rule.expected_now(p, day, day + math.ceil(rule.protected_days(p, day)), days)
        near = rule.pace(p, day) * (rule.pace(p, day) > SLOWEST_PACE)
        pace = max(min(near, ahead / days) if ahead else near, SLOWEST_PACE)
        most = min(ahead + near * self.soonest, self.basket.max_stock[p], pace * self.basket.shelf_life_days[p])
        most = rule.largest_line(p, most)
        while most > moq and not rule.fit([(day, p, most)], self.terms.max_containers):
            most -= self.basket.lot_size[p]
        return pace, max(most, moq)

    def cheapest(self, p, least, most, fixed_cost, cost):
        """Of each price's economic order quantity, rounded either way and brought within that price and the limits."""
        best, lowest = least, math.inf
        for start in (max(least, units) for units in (0, *self.basket.break_units[p]) if max(least, units) <= most):
            economic = math.sqrt(2 * fixed_cost * self.pace[p] / self.holding / self.rule.price(p, start))
            below = self.rule.largest_line(p, economic)
            for units in (
                min(self.rule.smallest_line(p, max(n, start)), most) for n in (below, below + self.basket.lot_size[p])
            ):
                if self.rule.price(p, units) == self.rule.price(p, start) and cost(p, units) < lowest - EPS:
                    best, lowest = units, cost(p, units)
        return best

    def unit_cost_alone(self, p, units):
        price = self.rule.price(p, units)
        return price + self.basket.line_cost[p] / units + self.holding * price * units / self.pace[p] / 2

    def in_every_order(self, days):
        return [p for p in self.rule.products if self.own[p] / self.pace[p] < days]

    def daily_cost(self, order_cost, days):
        """Less what each product would cost on its own cycle."""

        def of_line(p, cycle):
            return self.basket.line_cost[p] / cycle + self.holding * self.values[p] * cycle / 2

        return order_cost / days + sum(
            of_line(p, days) - of_line(p, self.own[p] / self.pace[p]) for p in self.in_every_order(days)
        )

    def best_days(self, order_cost):
        def is_too_long(days):
            lines = self.in_every_order(days)
            holding = self.holding * sum(self.values[p] for p in lines) * days / 2
            return holding >= (order_cost + sum(self.basket.line_cost[p] for p in lines)) / days

        grid = np.geomspace(self.soonest, self.soonest + self.terms.lookahead_days, 2**CYCLE_BISECTIONS + 1)[1:-1]
        at, period = bisect_left(grid, True, key=is_too_long), self.terms.review_period_days
        return self.soonest + (max(grid[at - 1] - self.soonest, 0) // period * period if at and order_cost else 0)

    def line(self, p, least, most, needed):
        """The line that costs least, when each unit more spares a unit of a later, usual line."""
        cycle_sales = self.pace[p] * self.days
        fixed_cost = self.basket.line_cost[p] + self.order_cost * (self.values[p] / self.daily_value) ** 2

        def cost(units, needed):
            first, last = max(-needed, 0), max(units - needed, 0)
            unit_days = (units * self.days + (last - first) * (self.days + (first + last) / self.pace[p])) / 2
            return fixed_cost + self.rule.price(p, units) * (units + self.holding * unit_days)

        smallest = min(self.rule.smallest_line(p, cycle_sales), self.largest[p])
        usual = self.cheapest(p, smallest, self.largest[p], fixed_cost, lambda _, n: cost(n, cycle_sales) / n)
        later_price = cost(usual, cycle_sales) / usual
        most = max(least, min(most, self.largest[p]))
        return self.cheapest(p, least, most, fixed_cost, lambda _, n: cost(n, needed) - later_price * n)


class Buying(Shopping):
    """`needed` has the due lines, `sized` those worth having, and `due` those with the breaks that a top-up took."""

    def __init__(self, rule, day, needs, due, most):
        super().__init__(rule, day, list(needs), due, most)
        self.steady, self.needed, self.levels = Steady(rule, day), due, [need.level() for need in needs]
        self.sized = [self.size(p) for p in self.products]
        for p in self.products if self.terms.backorders else ():
            if self.sized[p] and needs[p].demand:
                self.needs[p] = self.until(p, 0)

    def wanted(self, p):
        return self.levels[p] - self.needs[p].position

    def is_urgent(self, p):
        need = self.needs[p]
        return self.needed[p] and need.position + 0.5 < (need.demand.median if need.demand else 1)

    def until(self, p, later):
        """The product's need if the next order came so many days later than it could."""
        need, window, cycle = self.needs[p], self.rule.window(p, self.day), self.steady.soonest
        demand, shortage = need.demand, need.shortage
        if later > 0:
            variance = demand.chance * demand.median**2 * math.exp(2 * demand.sigma**2) - demand.mean**2
            mean = demand.mean + self.paces[p] * later
            variance += (mean - demand.mean) * window.dispersion + window.error * (mean**2 - demand.mean**2)
            demand = hurdle_of(mean, variance, window.purchases * mean / window.mean, window.error)
        if self.terms.backorders:
            days, spread = (
                self.rule.protected_days(p, self.day),
                Spread(*self.rule.at_review(self.rule.spreads, self.day)[:, p]),
            )
            mean, error = window.mean * (days - cycle) / days, window.error - spread.level_error
            before = distribution_of(window_of(spread, mean, days - cycle, error))
            owed_anyway, owed = (each.mean - capped_moment(each, need.position, 1) for each in (before, demand))
            shortage *= max(1 - owed_anyway / max(owed, 1e-12), LEAST_RISK)
        return Need(demand, shortage, need.holding * (1 + later / cycle), need.position)

    def size(self, p):
        need, steady, line = self.needs[p], self.steady, self.needed[p]
        later, needed = steady.days - steady.soonest, self.wanted(p)
        if not (need.demand and self.most[p] and (line or later)):
            return line
        if later:
            needed = min(needed + self.paces[p] * later, self.until(p, later).level() - need.position)
            line = self.rule.smallest_line(p, max(needed - self.basket.lot_size[p] / 2, -need.position))
        line = steady.line(p, min(line, self.most[p]), self.most[p], needed)
        early = min(later, steady.order_cost / (steady.holding * line * self.rule.price(p, line)))
        return line if self.is_urgent(p) or self.until(p, early).worth(0, line) > 0 else 0

    def completed(self, least_value, containers):
        """Top up, at the price that each line has so far, until no further break is reached or worth reaching."""
        rule, moq, own = self.rule, self.basket.moq, self.steady.own
        self.due = list(self.sized)
        self.first_lots = [own[p] if not self.due[p] and own[p] <= self.most[p] else moq[p] for p in self.products]
        while True:
            self.prices = [rule.price(p, max(self.due[p], self.first_lots[p])) for p in self.products]
            order, count = super().completed(least_value, containers)
            before = list(self.due), list(self.first_lots)
            for p in (p for p in self.products if order[p] > self.due[p]):
                best = self.steady.line(p, order[p], self.most[p], self.wanted(p))
                reached = [n for n in self.basket.break_units[p] if max(self.due[p], self.first_lots[p]) < n <= best]
                self.due[p] = max(reached, default=self.due[p])
            enough = rule.worth(listed(order)) and (not rule.has_containers or rule.full(listed(order), count))
            if self.due == before[0] and not enough:
                self.first_lots = [self.first_lots[p] if self.due[p] else moq[p] for p in self.products]
            if (self.due, self.first_lots) == before:
                return order, count

    def gain(self, order):
        own = (min(self.due[p], order[p], self.needed[p] if self.is_urgent(p) else math.inf) for p in self.products)
        return sum(need.worth(0, line) for need, line in zip(self.needs, own, strict=True))

    def order_price(self, order):
        return self.rule.freight(listed(order)) / self.terms.holding_cost_rate * self.steady.avoids_freight
