"""From the lines that are due to an order that keeps the supplier's terms."""

import math

from jrp_dagster.model.compiled import Floats, inlined, vectorised
from jrp_dagster.model.ordering.dynamic.lines import LineState, stakes_at
from jrp_dagster.model.ordering.dynamic.top_up import Aim, top_up
from jrp_dagster.model.ordering.dynamic.worth import order_up_to
from jrp_dagster.model.ordering.loads import (
    EMPTY,
    ONE_OF_EACH,
    Load,
    container_shares,
    fewest_containers,
    fits,
    has_containers,
    least_load,
    load_of,
)
from jrp_dagster.model.ordering.policy import Decision, Order
from jrp_dagster.model.ordering.review import round_down
from jrp_dagster.model.supplier import Basket, Terms

CUT_BISECTIONS = 10
ABOVE_ANY_WORTH, LOWEST_CHARGE = 1.001, 1e-6  # the range of a charge for space, as multiples of the dearest shortage
# The steps of a top-up: the room that a cut has left, each measure of `Load` by its number, and a full load.
_ROOM_LEFT, _VALUE, _FILL = -1, Load._fields.index("value"), len(Load._fields)


@inlined
def _fuller_first(terms: Terms, load: Load) -> tuple[Load, Load]:
    """The weights that turn a load into containers, by volume and by weight. The one that fills more comes first."""
    by_volume, by_weight = container_shares(terms)
    heavy = load.weight * by_weight.weight > load.volume * by_volume.volume or not by_volume.volume
    return (by_weight, by_volume) if heavy else (by_volume, by_weight)


@inlined
def _space(terms: Terms, basket: Basket, product: int) -> float:
    return float(
        max(basket.unit_volume[product] / terms.container_volume, basket.unit_weight[product] / terms.container_weight)
    )


@vectorised
def _lines_at(terms: Terms, basket: Basket, work: LineState, order: Order, charge: float) -> None:
    """Cut each due line to the lots that are worth this charge for a container's space."""
    for product in range(len(order.due)):
        if order.due[product] > 0 and _space(terms, basket, product) > 0:
            stakes, surcharge = stakes_at(work, product), charge * _space(terms, basket, product)
            wanted = order_up_to(stakes, surcharge) - work.position[product] if surcharge < stakes.shortage else 0.0
            line = min(round_down(wanted, basket.moq[product], basket.lot_size[product]), order.due[product])
            order.quantity[product], work.start[product] = line, max(wanted, 0.0)


@inlined
def _cut_to_fit(terms: Terms, basket: Basket, work: LineState, order: Order, containers: float) -> None:
    """Charge for space, by bisection, until the lines fit: each keeps the lots that are worth their room."""
    high = 0.0
    for product in range(len(order.due)):
        if order.due[product] > 0 and _space(terms, basket, product) > 0:
            high = max(high, ABOVE_ANY_WORTH * stakes_at(work, product).shortage / _space(terms, basket, product))
    low = high * LOWEST_CHARGE
    for step in range(CUT_BISECTIONS + 1):
        charge = math.sqrt(low * high) if step < CUT_BISECTIONS else high
        _lines_at(terms, basket, work, order, charge)
        low, high = (low, charge) if fits(terms, containers, load_of(basket, order.quantity)) else (charge, high)


@inlined
def _aim(terms: Terms, step: int, load: Load, least_value: float, containers: float) -> Aim:
    if _ROOM_LEFT < step < _FILL:
        return Aim(ONE_OF_EACH[step], EMPTY, least_value if step == _VALUE else least_load(terms)[step], containers)
    fuller, other = _fuller_first(terms, load)
    share = terms.min_fill if step == _FILL and terms.stop_at_min_fill else math.inf
    return Aim(fuller, other, share * containers, containers)


@vectorised
def _start_from_due(work: LineState, order: Order) -> None:
    for product in range(len(order.due)):
        order.quantity[product], work.start[product] = order.due[product], work.level[product] - work.position[product]


@inlined
def complete(
    terms: Terms, basket: Basket, work: LineState, order: Order, least_value: float, containers: float
) -> Decision:
    """Write `order.quantity`: the due lines, cut to fit, and topped up to each minimum and then to a full load.

    `containers` is how many to use, or 0 for as few as will do.
    """
    quantity: Floats = order.quantity
    _start_from_due(work, order)
    room, could_add = containers or terms.max_containers, False
    too_large = not fits(terms, room, load_of(basket, quantity))
    if too_large:
        _cut_to_fit(terms, basket, work, order, room)
    for step in range(_ROOM_LEFT + (not too_large), _FILL + has_containers(terms)):
        if _VALUE < step < _FILL and not least_load(terms)[step]:
            continue
        load = load_of(basket, quantity)
        if step == _FILL:
            room = containers or fewest_containers(terms, load)
        most = order.due if step == _ROOM_LEFT else work.most
        no_room = top_up(terms, basket, work, _aim(terms, step, load, least_value, room), most, quantity)
        could_add |= no_room and step != _FILL
    return Decision(room if has_containers(terms) else 1.0, could_add)
