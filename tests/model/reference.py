"""The model's rules, written slowly and plainly, with none of the kernel's code."""

import math
from dataclasses import dataclass, field

import numpy as np

EPS = 1e-9


@dataclass
class Run:
    stock: list = field(default_factory=list)
    ordered: list = field(default_factory=list)
    purchases: int = 0
    successes: int = 0
    below_minimum: int = 0
    times_due: object = 0


class Reference:
    def __init__(self, supplier):
        self.supplier, self.terms, self.basket = supplier, supplier.terms, supplier.basket
        self.products = range(len(supplier.product_ids))
        self.forecasts = [[q for q in column if not math.isnan(q)] for column in supplier.forecast.T]
        self.means = [np.mean(self.forecasts[p] or supplier.history.demand[:, p]) for p in self.products]

    def expected(self, p, first, last):
        forecast = self.forecasts[p]
        return math.fsum(forecast[day - 1] if day <= len(forecast) else self.means[p] for day in range(first, last + 1))

    def line(self, p, day, level):
        lead, safety = self.terms.lead_time_days, self.supplier.safety_days[p]
        last = day + lead + 1 + int(safety)
        point = self.expected(p, day + 1, last) + safety % 1 * self.expected(p, last + 1, last + 1)
        if point <= EPS or level > point + EPS:
            return 0
        need = point - level + self.expected(p, day + lead + 1, day + lead + self.terms.min_reorder_interval_days)
        quantity = self.basket.moq[p]
        while quantity < need - EPS:
            quantity += self.basket.lot_size[p]
        return quantity

    def planned_lines(self, today, levels):
        lines, period = [], self.terms.review_period_days
        for p in self.products:
            level = levels[p]
            for day in range(today, today + self.terms.lookahead_days + 1, period):
                if quantity := self.line(p, day, level):
                    lines.append((day, p, quantity))
                level += quantity - self.expected(p, day + 1, day + period)
        return lines

    def total(self, lines, per_unit):
        return math.fsum(quantity * per_unit[p] for _, p, quantity in lines)

    def fit(self, lines, n):
        return (
            self.total(lines, self.basket.unit_volume) <= n * self.terms.container_volume + EPS
            and self.total(lines, self.basket.unit_weight) <= n * self.terms.container_weight + EPS
        )

    def full(self, lines, n):
        share = n * self.terms.min_fill
        return (
            self.total(lines, self.basket.unit_volume) >= share * self.terms.container_volume - EPS
            or self.total(lines, self.basket.unit_weight) >= share * self.terms.container_weight - EPS
        )

    def worth(self, lines):
        return self.total(lines, self.basket.unit_cost) >= self.terms.min_order_value - EPS

    def by_value(self, due, later):
        order = list(due)
        for line in sorted(later, key=lambda x: (x[0], round(x[2] * self.basket.unit_cost[x[1]], 9), x[1])):
            if self.worth(order):
                break
            order.append(line)
        return order, self.worth(order)

    def cut(self, line, order=()):
        day, p, quantity = line
        while quantity >= self.basket.moq[p] and not self.fit([*order, (day, p, quantity)], self.terms.max_containers):
            quantity -= self.basket.lot_size[p]
        return day, p, quantity if quantity >= self.basket.moq[p] else 0

    def by_containers(self, due, later):
        n, cap = 1, self.terms.max_containers
        while not self.fit(due, n) and n < cap:
            n += 1
        today, later = (
            sorted(lines, key=lambda x: (x[0], -round(x[2] * self.basket.unit_volume[x[1]], 9), x[1]))
            for lines in (map(self.cut, due), later)
        )
        while True:
            order = []
            for line in today:
                if self.fit([*order, line], n):
                    order.append(line)
            for line in sorted(set(today) - set(order)) if self.terms.cut_due_lines else ():
                order.append(self.cut(line, order))
            for line in later:
                if self.terms.stop_at_min_fill and self.full(order, n) and (n < cap or self.worth(order)):
                    break
                if self.fit([*order, line], n):
                    order.append(line)
            if self.worth(order) or len(order) == len(today + later) or n >= cap:
                return order, self.worth(order) and self.full(order, n)
            n += 1

    def order(self, day, levels):
        """Quantities, whether the minimums are met, and which products were due."""
        if not any(self.line(p, day, levels[p]) for p in self.products):
            return None
        lines = self.planned_lines(day, levels)
        due, later = [x for x in lines if x[0] == day], [x for x in lines if x[0] > day]
        has_containers = min(self.terms.container_volume, self.terms.container_weight) < math.inf
        order, enough = (self.by_containers if has_containers else self.by_value)(due, later)
        quantities = [sum(quantity for _, q, quantity in order if q == p) for p in self.products]
        return quantities, enough, np.array([any(x[1] == p for x in due) for p in self.products], int)

    def run(self, demand, lead_times):
        terms, start, run = self.terms, self.supplier.stock, Run()
        stock, last_order = list(start.on_hand), start.last_order_day
        on_order = list(zip(start.open_day, start.open_product, start.open_quantity, strict=True))
        reviews = list(range(terms.first_review_day, len(demand) + 1, terms.review_period_days))
        for day in range(len(demand) + 1):
            for p in self.products if day else ():
                wanted = demand[day - 1][p]
                run.purchases += wanted > 0
                run.successes += 0 < wanted <= stock[p]
                stock[p] -= wanted if terms.backorders else min(wanted, stock[p])
                stock[p] += sum(quantity for due, q, quantity in on_order if (due, q) == (day, p))
            ordered = [0] * len(stock)
            if day in reviews and day - last_order >= terms.min_reorder_interval_days:
                levels = [stock[p] + sum(n for due, q, n in on_order if q == p and due > day) for p in self.products]
                if order := self.order(day, levels):
                    ordered, enough, due = order
                    on_order += [(day + lead_times[reviews.index(day)], p, ordered[p]) for p in self.products]
                    last_order = day
                    run.below_minimum += not enough
                    run.times_due += due
            run.stock.append(list(stock))
            run.ordered.append(ordered)
        return run
