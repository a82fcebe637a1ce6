"""The ordering seam: what any ordering rule sees at a review, and what it must answer.

A `Policy` is a small Python object, such as the days rule with its safety days. It gives the day loop a `Rule`:
a NamedTuple of its own class. The loop is compiled once for each such class, when that is first used.
"""

from typing import NamedTuple, Protocol, Self, cast

from jrp_dagster.model.compiled import Floats, method
from jrp_dagster.model.ordering.context import OrderingContext
from jrp_dagster.model.ordering.network.transfers import Transfers
from jrp_dagster.model.ordering.review import BatchReview, Review
from jrp_dagster.model.supplier import Basket, Terms


class Order(NamedTuple):
    """A rule's answer, per product. A rule that orders writes every entry of both."""

    due: Floats  # wanted for the product's own sake, before any limit on containers
    quantity: Floats  # ordered, with what was added to reach a minimum or fill a container


class Decision(NamedTuple):
    containers: float  # 0 to wait; 1 for an order from a supplier without containers
    could_add: bool  # whether one more container would let the order grow


WAIT = Decision(0.0, False)


class Rule(Protocol):
    """An ordering rule as the day loop runs it.

    `decide` and `opening_stock` are compiled: they allocate nothing and call only `@inlined` functions.
    """

    def decide(self, terms: Terms, basket: Basket, review: Review, order: Order, containers: float) -> Decision:
        """Write the order, or wait. `containers` is 0, unless packing asks for the order in just that many."""

    def opening_stock(self, product: int, rate: float, cycle_stock: float, phase: float) -> float:
        """The inventory position of a settled run on day 0, at a `phase` from 0 to 1 of the order cycle.

        `cycle_stock` is what the supplier's terms alone put above the reorder point at that phase.
        """

    def for_thread(self) -> Self:
        """The same rule with working arrays of its own."""

    def reorder_points(self, review: Review) -> Floats:
        """Per product, the inventory position at which a line is due. Called from Python, after `decide`."""


class ShippingRule(Rule, Protocol):
    """A rule for several locations. Its reviews are per cell, and its orders per line. Its methods are compiled."""

    @property
    def transfers(self) -> Transfers:
        """What `ship` last returned."""

    def ship(self, terms: Terms, review: Review, on_order: Floats, may_order: bool) -> Transfers:
        """The transfers that leave at this review, before anything is ordered, if anything may be."""

    def split(self, review: Review, quantity: Floats, into: Floats) -> None:
        """After `decide`: write, per cell, what the supplier is to deliver there of these lines."""


class BatchRule(Rule, Protocol):
    """A rule that does part of a review for all runs of a batch at once, which fills the vectors of a small basket."""

    def for_batch(self, runs: int) -> Self:
        """Give the rule working arrays of its own, for batches of so many runs."""

    def prepare_batch(self, terms: Terms, review: BatchReview) -> None:
        """Do the shared part of a review, before its first run decides. This is compiled."""

    def decide_prepared(self, first: int, terms: Terms, basket: Basket, review: Review, order: Order) -> Decision:
        """Answer as `decide` does, for the run whose cells start at `first`. This is compiled."""


class Policy(Protocol):
    def rule(self, context: OrderingContext) -> Rule:
        """The tables that the day loop needs, for the reviews of this context."""


def for_kernel(rule: Rule, runs: int) -> Rule:
    """The rule with working arrays of its own, for batches of so many runs."""
    return cast(BatchRule, rule).for_batch(runs) if hasattr(rule, "for_batch") else rule.for_thread()


@method
def decide(rule: Rule, terms: Terms, basket: Basket, review: Review, order: Order, containers: float) -> Decision:
    return rule.decide(terms, basket, review, order, containers)


@method
def prepare_batch(rule: Rule, terms: Terms, review: BatchReview) -> None:
    """Let a `BatchRule` prepare a review. Any other rule has nothing to prepare."""


@method
def decide_prepared(rule: Rule, first: int, terms: Terms, basket: Basket, review: Review, order: Order) -> Decision:
    return decide(rule, terms, basket, review, order, 0.0)


@method
def opening_stock(rule: Rule, product: int, rate: float, cycle_stock: float, phase: float) -> float:
    return rule.opening_stock(product, rate, cycle_stock, phase)


@method
def ship(rule: Rule, terms: Terms, review: Review, on_order: Floats, may_order: bool) -> Transfers:
    return cast(ShippingRule, rule).ship(terms, review, on_order, may_order)


@method
def split(rule: Rule, review: Review, quantity: Floats, into: Floats) -> None:
    cast(ShippingRule, rule).split(review, quantity, into)
