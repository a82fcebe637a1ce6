"""The day loop of several locations and a hub's sharing, written slowly and plainly, with none of the kernel's code."""

import math
from dataclasses import replace

import numpy as np

from jrp_dagster.model.ordering.policy import Order
from jrp_dagster.model.ordering.review import Review, take_position
from jrp_dagster.model.places import Places
from jrp_dagster.model.supplier import Basket, History, Stock, UnitRule
from jrp_dagster.planning.suppliers import at_places


def spread_over(supplier, supplied_by, history, on_hand, transfer_days=3, pack=1):
    """The supplier with each product at every location. `supplied_by` has each location's hub, by its number.

    A hub names itself. Cells go product by product, and `history` and `on_hand` are per cell.
    """
    products, count = len(supplier.product_ids), len(supplied_by)
    line, location = np.divmod(np.arange(products * count), count)
    places = Places(
        line_ids=supplier.product_ids,
        max_stock=supplier.basket.max_stock,
        line=line,
        location=tuple(f"L{number}" for number in location),
        depot=line * count + np.array(supplied_by)[location],
        transfer_days=np.full(count, transfer_days)[location],
        pack=np.full(len(line), pack, float),
        min_service_level=np.full(len(line), np.nan),
    )
    stock = supplier.stock
    cells = replace(
        supplier,
        product_ids=tuple(f"{supplier.product_ids[p]} at L{at}" for p, at in zip(line, location, strict=True)),
        basket=Basket._make(column[line] for column in supplier.basket)._replace(max_stock=np.full(len(line), np.inf)),
        stock=Stock(
            np.full(len(line), on_hand, float),
            places.first_depot[stock.open_product],
            *stock[2:5],
            stock.known_product * count + stock.known_day % count,
            *stock[6:8],
        ),
        history=History(np.array(history, float).reshape(len(history), -1)),
        forecast=np.empty((0, len(line))),
        min_service_level=np.full(len(line), np.nan),
        unit_rule=UnitRule(),
        groups=(),
        last_sale_day=supplier.last_sale_day[line],
        launch_day=np.empty(0),
    )
    return at_places(cells, places)


def lane_days(places, sender, receiver):
    """Back to the sender's hub, over to the receiver's, and out to the receiver."""
    days, hubs = places.transfer_days, places.depot
    back = days[sender] if hubs[sender] != sender else 0
    over = days[hubs[receiver]] if hubs[sender] != hubs[receiver] else 0
    return back + over + (days[receiver] if hubs[receiver] != receiver else 0)


class NetworkRun:
    """Each day: sell, receive, ship, order. The rule decides, as plain Python, and all else is done here."""

    def __init__(self, context, rule, scenarios):
        self.context, self.rule, self.supplier = context, rule, context.supplier
        supplier, start, terms = context.supplier, context.stock, context.supplier.terms
        self.before_shipping, self.stock, self.sold, self.transfers, self.orders = [], [], 0, [], []
        self.on_hand, last_order = start.on_hand.copy(), start.last_order_day
        self.coming = list(zip(start.open_day, start.open_product, start.open_quantity, strict=True))
        reviews = list(terms.review_days(scenarios.demand.shape[1]))
        for day in range(scenarios.demand.shape[1] + 1):
            if day:
                self._sell_and_receive(day, scenarios.demand[0, day - 1])
            self.before_shipping.append(self.on_hand.copy())
            if day in reviews:
                number = reviews.index(day)
                forecast = scenarios.rate[0, number], scenarios.spread[0, number]
                is_closed = any(first <= day <= last for first, last in supplier.closures)
                may_order = bool(not is_closed and day - last_order >= terms.min_reorder_interval_days)
                self._ship(day, number, forecast, may_order)
                if may_order:
                    delay = scenarios.lead_time[0, number, 0] - terms.lead_time_days
                    last_order = day if self._order(day, number, forecast, delay) else last_order
            self.stock.append(self.on_hand.copy())

    def _sell_and_receive(self, day, demand):
        start = self.context.stock
        sold = demand if self.supplier.terms.backorders else np.minimum(demand, np.maximum(self.on_hand, 0))
        booked = np.bincount(start.known_product, start.known_quantity * (start.known_day == day), len(demand))
        self.on_hand, self.sold = self.on_hand - sold - booked, self.sold + sold + booked
        self._receive(day)

    def _receive(self, day):
        for due, cell, units in self.coming:
            self.on_hand[cell] += units * (due == day)
        self.coming = [line for line in self.coming if line[0] > day]

    def _review(self, day, number, forecast):
        calendar, cells = self.context.calendar, len(self.on_hand)
        inbound = np.zeros((self.context.last_arrival_day(self.context.last_day) + 2, cells))
        for due, cell, units in self.coming:
            inbound[min(due, len(inbound) - 1), cell] += units
        seen = self.on_hand.copy(), inbound, inbound.any(axis=1), calendar.known_demand[number]
        review = Review(
            day, number, calendar.days_to_next_order[number], *forecast, *seen, *np.full((2, cells), np.inf)
        )
        take_position(self.supplier.terms, self.supplier.basket, calendar, inbound.sum(axis=0), review)
        return review

    def _ship(self, day, number, forecast, may_order):
        review = self._review(day, number, forecast)
        on_order = review.inbound.sum(0)
        count, senders, receivers, _, kinds, units = self.rule.ship(self.supplier.terms, review, on_order, may_order)
        for sender, receiver, kind, quantity in list(zip(senders, receivers, kinds, units, strict=True))[: count[0]]:
            arrival = day + lane_days(self.supplier.places, sender, receiver)
            self.transfers.append((day, arrival, sender, receiver, kind, quantity))
            self.on_hand[sender] -= quantity
            assert self.on_hand[sender] >= 0, "no place ships what it does not have"
            self.coming.append((arrival, receiver, quantity))
        self._receive(day)

    def _order(self, day, number, forecast, delay):
        supplier, review = self.supplier, self._review(day, number, forecast)
        order, parts = Order(*np.zeros((2, len(supplier.line_ids)))), np.zeros(len(self.on_hand))
        containers = self.rule.decide(supplier.terms, supplier.basket, review, order, 0.0).containers
        if containers:
            self.rule.split(review, order.quantity, parts)
            self.orders.append((day, containers, order.quantity, parts, review))
            for cell in np.flatnonzero(parts):
                self.coming.append((day + max(1, supplier.basket.lead_time_days[cell] + delay), cell, parts[cell]))
        return containers

    def mean_units(self):
        """Per cell, on hand or on the way to it, from day 1. On its first day a transfer is the sender's."""
        units = np.maximum(self.before_shipping, 0)
        for day, arrival, _, receiver, _, quantity in self.transfers:
            units[day + 1 : arrival, receiver] += quantity
        return units[1:].mean(axis=0)


def shared_out(stock, positions, means, deviations):
    """Unit by unit, to the place that is most likely to sell one more. Demand is log-normal with these moments."""

    def chance(place):
        variance = math.log(1 + (deviations[place] / means[place]) ** 2)
        score = (math.log((positions[place] + given[place] + 0.5) / means[place]) + variance / 2) / math.sqrt(variance)
        return math.erfc(score / math.sqrt(2)) / 2

    given = [0] * len(means)
    for _ in range(stock):
        given[max(range(len(means)), key=chance)] += 1
    return given
