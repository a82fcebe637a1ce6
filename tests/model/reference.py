"""The model's rules, written slowly and plainly, with none of the kernel's code."""

import math
from dataclasses import dataclass, field
from functools import cache, cached_property

import numpy as np

EPS = 1e-9
GRACE = 7


@dataclass
class Run:
    stock: list = field(default_factory=list)
    ordered: list = field(default_factory=list)
    purchases: int = 0
    successes: int = 0
    below_minimum: int = 0
    paid: object = 0  # for goods, freight and lines
    times_due: object = 0


def rows_of(*columns):
    return list(zip(*(column.tolist() for column in columns), strict=True))


class Reference:
    """The day loop and the terms that every rule shares. `order` is the rule."""

    UNCHANGING = ("expected", "wait", "known", "late", "in_time", "bridge", "price")  # so worked out only once

    def __init__(self, supplier):
        self.supplier, self.terms, self.basket = supplier, supplier.terms, supplier.basket
        self.products = range(len(supplier.product_ids))
        self.forecasts = [[q for q in column if not math.isnan(q)] for column in supplier.forecast.T.tolist()]
        self.means = [float(np.mean(self.forecasts[p] or supplier.history.demand[:, p])) for p in self.products]
        self.moq, self.lot_size = self.basket.moq.tolist(), self.basket.lot_size.tolist()
        self.lead, start = self.basket.lead_time_days.tolist(), supplier.stock
        self.open_orders = rows_of(start.open_day, start.open_product, start.open_quantity)
        self.customer_orders = rows_of(start.known_day, start.known_product, start.known_quantity)
        for name in self.UNCHANGING:
            setattr(self, name, cache(getattr(self, name)))

    def expected(self, p, after, days):
        """Sales in so many days after a day. A last part-day counts by its fraction."""
        forecast, last = self.forecasts[p], after + int(days)
        sales = forecast[after : last + 1]
        sales += [self.means[p]] * (last + 1 - after - len(sales))
        return math.fsum(sales[:-1]) + days % 1 * sales[-1]

    def expected_now(self, p, review, after, days):
        """The same, as a review sees it."""
        return self.expected(p, after, days)

    def is_closed(self, day):
        return any(first <= day <= last for first, last in self.supplier.closures)

    def wait(self, day, at_least=0):
        """The days from a review to the next at which the supplier is open."""
        days = self.terms.review_period_days
        while days < at_least or self.is_closed(day + days):
            days += self.terms.review_period_days
        return days

    def known(self, p, first, review):
        """The customer orders due from a day on that a review must buy for."""
        if not self.customer_orders:
            return 0
        last = review + self.wait(review, self.terms.min_reorder_interval_days) + self.lead[p] + GRACE
        return sum(n for due, q, n in self.customer_orders if q == p and first <= due <= last)

    def late(self, p, day):
        """The open orders that come over a week after one placed on this day would, as (day, quantity)."""
        late = [(due, n) for due, q, n in self.open_orders if q == p and due > day + self.lead[p] + GRACE]
        return sorted(late) if self.terms.time_phased else []

    def in_time(self, p, day, days):
        """What the late orders serve of demand in so many days after a review: the last to arrive serves last."""
        served = 0
        for due, quantity in reversed(self.late(p, day)):
            wanted = self.expected(p, due, max(0, day + days - due)) + self.known(p, due, day)
            served = min(served + quantity, wanted)
        return served

    def bridge(self, p, day):
        """The days that the next review will not buy for, because it counts an order that comes after its own."""
        arrival = day + self.wait(day) + self.lead[p]
        gaps = [(due - arrival, n) for due, n in self.late(p, day) if arrival < due <= arrival + GRACE]
        return max((min(gap, n / self.means[p] if self.means[p] else gap) for gap, n in gaps), default=0)

    def position(self, p, day, held):
        """`held` is all that is on hand and on order."""
        return held - self.known(p, day + 1, day) - sum(n for _, n in self.late(p, day))

    def cap(self, p, day, held):
        position, most = self.position(p, day, held), self.basket.max_stock[p]
        if late := self.late(p, day):
            until_it_comes = self.expected(p, day, late[0][0] + GRACE - day)
            most = min(most, max(most - sum(n for _, n in late), until_it_comes))
        cap = most - position
        if self.basket.shelf_life_days[p] < math.inf:
            sales = self.expected_now(p, day, day, self.lead[p])
            left = position - (sales if self.terms.backorders else min(sales, max(position, 0)))
            fresh = self.expected_now(p, day, day + self.lead[p], self.basket.shelf_life_days[p]) - left
            cap = min(cap, fresh if left > EPS else max(fresh, self.basket.moq[p]))
        return max(cap, 0) if self.basket.orderable[p] else 0

    def total(self, lines, per_unit):
        each = per_unit.tolist()
        return math.fsum([quantity * each[p] for _, p, quantity in lines])

    def fit(self, lines, n):
        return not self.has_containers or (
            self.total(lines, self.basket.unit_volume) <= n * self.terms.container_volume + EPS
            and self.total(lines, self.basket.unit_weight) <= n * self.terms.container_weight + EPS
        )

    def full(self, lines, n):
        share = n * self.terms.min_fill
        return (
            self.total(lines, self.basket.unit_volume) >= share * self.terms.container_volume - EPS
            or self.total(lines, self.basket.unit_weight) >= share * self.terms.container_weight - EPS
        )

    @cached_property
    def has_containers(self):
        return min(self.terms.container_volume, self.terms.container_weight) < math.inf

    def price(self, p, quantity):
        """Of every unit of a line: that of the largest break that it reaches."""
        breaks = zip(self.basket.break_units[p], self.basket.break_prices[p], strict=True)
        return max(((0, self.basket.purchase_price[p]), *(tier for tier in breaks if tier[0] <= quantity)))[1]

    def paid(self, lines):
        quantities = [0] * len(self.products)
        for _, p, n in lines:
            quantities[p] += n
        return math.fsum(n * self.price(p, n) for p, n in enumerate(quantities))

    def freight(self, lines):
        return self.terms.freight_cost * (self.paid(lines) < self.terms.free_freight_from - EPS)

    def worth(self, lines):
        return (
            self.paid(lines) >= self.terms.min_order_value - EPS
            and self.total(lines, self.basket.unit_weight) >= self.terms.min_order_weight - EPS
            and sum(quantity for _, _, quantity in lines) >= self.terms.min_order_units
        )

    def run(self, demand, lead_times):
        terms, start, run = self.terms, self.supplier.stock, Run()
        stock, on_order, last_order = start.on_hand.tolist(), list(self.open_orders), start.last_order_day
        self.on_hand, self.on_order = stock, on_order
        reviews = list(range(terms.first_review_day, len(demand) + 1, terms.review_period_days))
        for day in range(len(demand) + 1):
            for p in self.products if day else ():
                wanted = demand[day - 1][p]
                if self.basket.orderable[p]:
                    run.purchases += wanted > 0
                    run.successes += 0 < wanted <= stock[p]
                stock[p] -= wanted if terms.backorders else min(wanted, max(stock[p], 0))
                stock[p] += sum(quantity for due, q, quantity in on_order if due == day and q == p)
                stock[p] -= sum(quantity for due, q, quantity in self.customer_orders if due == day and q == p)
            on_order[:] = [line for line in on_order if line[0] > day]
            ordered = [0] * len(stock)
            if day in reviews and day - last_order >= terms.min_reorder_interval_days and not self.is_closed(day):
                held = [stock[p] + sum(n for due, q, n in on_order if q == p and due > day) for p in self.products]
                if order := self.order(day, held):
                    ordered, enough, due = order
                    delay = int(lead_times[reviews.index(day)]) - terms.lead_time_days
                    on_order += [(day + max(1, self.lead[p] + delay), p, ordered[p]) for p in self.products]
                    last_order = day
                    run.below_minimum += not enough
                    run.times_due += due
                    lines = [(day, p, n) for p, n in enumerate(ordered) if n]
                    line_costs = sum(self.basket.line_cost[p] for _, p, _ in lines)
                    run.paid += np.array([self.paid(lines), self.freight(lines), line_costs])
            run.stock.append(list(stock))
            run.ordered.append(ordered)
        return run


class DaysReference(Reference):
    UNCHANGING = (*Reference.UNCHANGING, "rule", "levels")

    def rule(self, p):
        """Safety days, and the reorder point, order-up-to level and safety stock in units, or None."""
        point, up_to, units = (None if math.isnan(column[p]) else column.item(p) for column in self.supplier.unit_rule)
        return self.supplier.safety_days.item(p) if point is None and units is None else 0, point, up_to, units

    def levels(self, p, day):
        """The days that a review protects and that its order covers beyond, and its reorder point and target."""
        (safety, fixed, up_to, units), interval = self.rule(p), self.terms.min_reorder_interval_days
        closed = self.wait(day) - self.terms.review_period_days
        cycle = max(1, math.ceil(interval / self.terms.review_period_days)) * self.terms.review_period_days
        days = self.lead[p] + 1 + safety + closed
        cover = max(0, interval + self.wait(day, interval) - cycle - closed) if up_to is None else 0
        if fixed is None:
            point = self.expected(p, day, days + self.bridge(p, day)) + (units or 0)
        else:
            point = fixed if up_to is None or fixed < up_to else up_to - 0.5
        target = point + self.expected(p, day + self.lead[p] + closed, cover) if up_to is None else up_to
        return days, cover, point, target

    def line(self, p, today, day, held):
        """The line on a day, from what is on hand, on order and planned as of today."""
        (days, cover, point, target), fixed = self.levels(p, day), self.rule(p)[1]
        known, late = self.known(p, today + 1, day), sum(n for _, n in self.late(p, day))
        free = held - known - late + self.in_time(p, day, days)
        position = free - self.expected(p, today, day - today)
        owes = free < -EPS if self.terms.time_phased else max(held, 0) < known
        if not (owes or (position <= point + EPS and (point > EPS or point == fixed))):
            return 0
        need = target - position - self.in_time(p, day, days + cover) + self.in_time(p, day, days)
        quantity = self.moq[p]
        while quantity < need - EPS:
            quantity += self.lot_size[p]
        return quantity

    def planned_lines(self, today, held, lookahead):
        lines = []
        for p in self.products:
            planned, cap = 0, float(self.cap(p, today, held[p]))
            for day in range(today, today + lookahead + 1, self.terms.review_period_days):
                if planned + self.moq[p] > cap + EPS:
                    break
                quantity = self.line(p, today, day, held[p] + planned)
                while quantity >= self.moq[p] and planned + quantity > cap + EPS:
                    quantity -= self.lot_size[p]
                if quantity >= self.moq[p]:
                    lines.append((day, p, quantity))
                    planned += quantity
        return lines

    def by_value(self, due, later):
        order = list(due)
        for line in sorted(later, key=lambda x: (x[0], round(x[2] * self.basket.purchase_price[x[1]], 9), x[1])):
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

    def order(self, day, held):
        """Quantities, whether the minimums are met, and which products were due."""
        if not self.planned_lines(day, held, 0):
            return None
        lines = self.planned_lines(day, held, self.terms.lookahead_days)
        due, later = [x for x in lines if x[0] == day], [x for x in lines if x[0] > day]
        order, enough = (self.by_containers if self.has_containers else self.by_value)(due, later)
        quantities = [sum(quantity for _, q, quantity in order if q == p) for p in self.products]
        return quantities, enough, np.array([any(x[1] == p for x in due) for p in self.products], int)
