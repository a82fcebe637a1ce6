"""Distribution requirements planning (DRP), which the backtest of several locations sets beside the advice."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import EPS, Floats
from jrp_dagster.model.ordering.context import OrderingContext
from jrp_dagster.model.ordering.network.layout import (
    Desk,
    Layout,
    free_stock,
    layout_of,
    line_review,
    new_desk,
    places_of,
    room_at,
    shipping_context,
    shipping_review,
    split_lines,
)
from jrp_dagster.model.ordering.network.transfers import (
    Kind,
    Transfers,
    add_transfer,
    echelon_of,
    share_out,
    whole_packs,
)
from jrp_dagster.model.ordering.policy import Decision, Order, decide
from jrp_dagster.model.ordering.review import Review, round_up
from jrp_dagster.model.ordering.textbook import Moments, TextbookRule, order_up_to_level, protected_days, textbook_rule
from jrp_dagster.model.places import Places
from jrp_dagster.model.supplier import Basket, Supplier, Terms, known_mean


def with_echelon_totals(places: Places, demand: Floats) -> Floats:
    """The columns that DRP smooths: each cell's demand, and then each echelon's. An unknown day counts at its mean."""
    return np.hstack([demand, places.echelons.total(np.where(np.isnan(demand), known_mean(demand), demand))])


class DrpRule(NamedTuple):
    """The levels are per review and cell. A depot has two: for its own customers, and for what it buys."""

    layout: Layout
    shipping_days: Floats
    buying_days: Floats
    mean: Floats  # a day: of a depot's whole echelon
    shipping_level: Floats
    buying_level: Floats
    buyer: TextbookRule  # per line
    desk: Desk

    @property
    def transfers(self) -> Transfers:
        return self.desk.transfers

    def ship(self, terms: Terms, review: Review, on_order: Floats, may_order: bool) -> Transfers:
        """Each branch asks for what brings it up to its level. A short depot shares in proportion, itself included."""
        network, desk, claims, level = (
            self.layout.network,
            self.desk,
            self.desk.claims,
            self.shipping_level[review.number],
        )
        seen = shipping_review(terms, self.layout, desk, review, on_order)
        for echelon in range(len(network.echelon_starts) - 1):
            members = network.members[echelon_of(network, echelon)]
            depot = members[0]
            for cell in members:
                claims.pack[cell] = pack = network.pack[cell]
                short = level[cell] - (0.0 if cell == depot else seen.inventory_position[cell])
                units = round_up(short, pack, pack) if short > EPS else 0.0
                desk.wanted[cell] = units if cell == depot else min(units, whole_packs(seen.line_cap[cell], pack))
                claims.start[cell] = claims.least[cell] = 0.0
                claims.slope[cell] = claims.most[cell] = desk.wanted[cell]
            share_out(free_stock(seen, depot), members, claims, desk.granted)
            for cell in members[1:]:
                if desk.granted[cell] > 0:
                    kind = Kind.SHARED if desk.granted[cell] < desk.wanted[cell] else Kind.REPLENISHMENT
                    add_transfer(network, desk.transfers, depot, cell, desk.granted[cell], kind.value)
        return desk.transfers

    def decide(self, terms: Terms, basket: Basket, review: Review, order: Order, containers: float) -> Decision:
        """A depot's position is its own, less what its branches asked for and did not get."""
        layout, desk, buyer, number = self.layout, self.desk, self.buyer, review.number
        network, lines = layout.network, line_review(terms, layout, desk, review, self.mean[number])
        for line in range(len(order.due)):
            level = short = surplus = 0.0
            for echelon in range(network.line_starts[line], network.line_starts[line + 1]):
                members = network.members[echelon_of(network, echelon)]
                depot, lot_size = members[0], layout.lines.lot_size[line]
                need = self.buying_level[number, depot] - review.inventory_position[depot]
                for cell in members[1:]:
                    need += desk.wanted[cell] - desk.granted[cell]
                    desk.due[cell] = desk.claims.slope[cell] = 0.0
                lots = round_up(need, lot_size, lot_size) if need > EPS else 0.0
                desk.due[depot] = min(lots, room_at(layout, review, depot))
                desk.claims.start[depot], desk.claims.slope[depot] = need, self.mean[number, depot] + EPS
                level, surplus = level + self.buying_level[number, depot], surplus - min(need, 0.0)
                short += max(need, 0.0) if short == 0 else desk.due[depot]
            buyer.mean[number, line], buyer.order_up_to[number, line] = lines.rate[line], level
            lines.inventory_position[line] = level - short if short else level + surplus
        return decide(buyer, terms, layout.lines, lines, order, containers)

    def split(self, review: Review, quantity: Floats, into: Floats) -> None:
        split_lines(self.layout, self.desk, review, quantity, into)

    def opening_stock(self, product: int, rate: float, cycle_stock: float, phase: float) -> float:
        is_depot = self.layout.network.depot[product] == product
        return float(self.buying_level[0, product] + cycle_stock / 2 if is_depot else self.shipping_level[0, product])

    def for_thread(self) -> "DrpRule":
        buyer = self.buyer._replace(mean=self.buyer.mean.copy(), order_up_to=self.buyer.order_up_to.copy())
        return self._replace(buyer=buyer.for_thread(), desk=new_desk(self.layout.network))

    def reorder_points(self, review: Review) -> Floats:
        return self.buyer.reorder_points(review)


@dataclass(frozen=True, eq=False)
class DrpPolicy:
    """Every place follows the textbook rule on its own position, and a depot on the demand of its whole echelon.

    A hub's z is `hub_share` times its branches'. `moments` are of the columns of `with_echelon_totals`.
    """

    z: float
    moments: Moments
    hub_share: float = 1.0

    def rule(self, context: OrderingContext) -> DrpRule:
        places, shipping = places_of(context), shipping_context(context)
        days = protected_days(shipping), protected_days(context)
        of_lines = np.ascontiguousarray(days[1][:, places.first_depot])
        buyer = textbook_rule(context.review_days, of_lines, *np.zeros((2, *of_lines.shape)))
        levels = np.zeros((3, *days[0].shape))
        rule = DrpRule(layout_of(context, shipping), *days, *levels, buyer, new_desk(places.network))  # type: ignore[call-arg]
        self.revise(context.supplier, rule, slice(None), self.moments)
        return rule

    def revise(self, supplier: Supplier, rule: DrpRule, reviews: int | slice, moments: Moments) -> None:
        """Have the rule work from these moments at these reviews."""
        depot = rule.layout.network.depot
        own, of_echelon = (Moments._make(part) for part in np.split(np.array(moments), 2, axis=1))
        z = np.where(np.bincount(depot, minlength=len(depot)) > 1, self.z * self.hub_share, self.z)
        rule.mean[reviews] = of_echelon.mean
        rule.shipping_level[reviews] = order_up_to_level(own, rule.shipping_days[reviews], self.z, None)
        rule.buying_level[reviews] = order_up_to_level(of_echelon, rule.buying_days[reviews], z, supplier.lead_times)
