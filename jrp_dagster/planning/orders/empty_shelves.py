"""A word about every product that has no stock, nothing on order, and no line in the next order."""

from collections.abc import Iterator

import numpy as np

from jrp_dagster.model.compiled import EPS, Flags, Floats
from jrp_dagster.model.ordering.next_order import ByPlace, NextOrder
from jrp_dagster.model.places import Places
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.model.supplier import Supplier
from jrp_dagster.planning.orders.cover import duration

DROP_IT = "If it is no longer sold, mark it as discontinued"


def _position(supplier: Supplier) -> Floats:
    stock = supplier.stock
    return np.asarray(stock.on_hand + np.bincount(stock.open_product, stock.open_quantity, len(stock.on_hand)))


def _at_single_places(supplier: Supplier, places: Places, seen: ByPlace, elsewhere: Flags) -> Iterator[str]:
    """For each location, the products that it has sold and will be without, although they are held `elsewhere`."""
    sent = np.bincount(seen.shipment.receiver, seen.shipment.quantity, len(places.line))
    has = _position(supplier) + seen.quantity + sent > EPS
    waits_for_hub = has[places.depot] & (seen.wanted > 0)
    sells = supplier.basket.orderable & (supplier.history.selling_days > 0)
    bare, locations = sells & ~has & ~waits_for_hub & elsewhere[places.line], np.array(places.location)
    for location in np.unique(locations[bare]):
        names = [places.line_ids[at] for at in places.line[bare & (locations == location)]]
        yield (
            f"{location} has no stock of {len(names):,} product(s) that it has sold, and a transfer or an order is not "
            f"worth it yet. To keep one there, give it a forecast or a min_service_level: {', '.join(names)}."
        )


def empty_shelves(simulator: Simulator, order: NextOrder) -> Iterator[str]:
    """A question for each product that may yet sell, and one for all that show no sign of it."""
    supplier, expected, places = simulator.supplier.whole, simulator.source.expected, simulator.supplier.places
    history, ids = supplier.history, np.array(supplier.product_ids, object)
    bare = supplier.basket.orderable & (_position(supplier) + order.quantity <= EPS)
    silent, rate = expected.level.discontinued, expected.rate
    if places and order.by_place:
        yield from _at_single_places(simulator.supplier, places, order.by_place, ~bare)
        selling = ~silent & (simulator.supplier.history.selling_days > 0)
        silent, rate = (places.lines.total(selling) == 0) & (history.selling_days > 0), places.lines.total(rate)
    silence = (len(history.demand) - 1 - history.last_sale) * history.period_days
    never_sold = (history.selling_days == 0) & ~supplier.has_forecast
    silent = silent & ~supplier.has_forecast
    dead = silent & (silence > 365) & (rate == 0)
    for at in np.flatnonzero(bare & ~never_sold & ~dead):
        start = f"Product {ids[at]} has no stock and none on order, and is not in this order"
        if silent[at]:
            yield (
                f"{start}: it has not sold for {duration(silence[at])}. Without stock it cannot show whether it is "
                f"still wanted. If it is, order some by hand or give it a forecast. {DROP_IT}."
            )
        elif order.needed[at]:
            yield f"{start}: it is due, but the supplier's terms leave no order or no room for it yet."
        else:
            yield (
                f"{start}: what it is expected to sell is not worth its smallest line yet. To keep it in stock, give "
                f"it a min_service_level or a forecast. {DROP_IT}."
            )
    groups = {
        "have never sold": (never_sold, "Give a launch a forecast, or name in `like` a product that it will sell like"),
        "have not sold for over a year": (dead, "Give any that is to sell again a forecast"),
    }
    for cause, (chosen, remedy) in groups.items():
        if len(names := ids[bare & chosen]):
            yield (
                f"{len(names):,} product(s) {cause}, have no stock, and are not ordered. {remedy}, and mark the others "
                f"as discontinued: {', '.join(names)}."
            )
