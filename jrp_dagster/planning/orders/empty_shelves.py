"""A word about every product that has no stock, nothing on order, and no line in the next order."""

from collections.abc import Iterator

import numpy as np

from jrp_dagster.model.compiled import EPS
from jrp_dagster.model.ordering.next_order import NextOrder
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.planning.orders.cover import duration

DROP_IT = "If it is no longer sold, mark it as discontinued"


def empty_shelves(simulator: Simulator, order: NextOrder) -> Iterator[str]:
    """A question for each product that may yet sell, and one for all that show no sign of it."""
    supplier, expected = simulator.supplier, simulator.source.expected
    history, stock, ids = supplier.history, supplier.stock, np.array(supplier.product_ids, object)
    on_order = np.bincount(stock.open_product, stock.open_quantity, len(ids))
    coming, needed = order.quantity, order.needed
    if (places := supplier.places) and (seen := order.by_place):
        coming = seen.quantity + np.bincount(seen.shipment.receiver, seen.shipment.quantity, len(ids))
        coming = coming + (np.maximum(stock.on_hand, 0) + on_order + coming)[places.depot] * (seen.wanted > 0)
        needed = seen.needed[places.depot]
    bare = supplier.basket.orderable & (stock.on_hand + on_order + coming <= EPS)
    silence = (len(history.demand) - 1 - history.last_sale) * history.period_days
    never_sold = (history.selling_days == 0) & ~supplier.has_forecast
    if places:  # a hub that only ships has no shelf to speak of
        bare &= ~(never_sold & (places.echelons.total(~never_sold) > 0))
    silent = expected.level.discontinued & ~supplier.has_forecast
    dead = silent & (silence > 365) & (expected.rate == 0)
    for at in np.flatnonzero(bare & ~never_sold & ~dead):
        start = f"Product {ids[at]} has no stock and none on order, and is not in this order"
        if silent[at]:
            yield (
                f"{start}: it has not sold for {duration(silence[at])}. Without stock it cannot show whether it is "
                f"still wanted. If it is, order some by hand or give it a forecast. {DROP_IT}."
            )
        elif needed[at]:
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
