"""What a buyer reads beside the next order, under any ordering rule: flags, excess stock and empty shelves."""

import numpy as np

from jrp_dagster.model.compiled import Floats
from jrp_dagster.model.forecast.shape import window_sums
from jrp_dagster.model.ordering.loads import load_of, time_to_sell_an_order
from jrp_dagster.model.ordering.next_order import NextOrder
from jrp_dagster.model.ordering.pricing import without_breaks
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.planning.inputs.expiry import unsold_at_expiry
from jrp_dagster.planning.inputs.history import clean_history
from jrp_dagster.planning.inputs.places import by_item
from jrp_dagster.planning.orders.cover import YEAR, Cover, Holdings
from jrp_dagster.planning.orders.empty_shelves import empty_shelves
from jrp_dagster.planning.orders.excess import excess_stock
from jrp_dagster.planning.orders.flags import flag_lines
from jrp_dagster.planning.results import Frames, warnings_frame
from jrp_dagster.planning.suppliers import stock_of
from jrp_dagster.planning.tables import Tables


def for_the_buyer(
    tables: Tables,
    whole: Tables,
    simulator: Simulator,
    order: NextOrder,
    economic_order: Floats | float,
    frames: Frames,
) -> Frames:
    """Add any `excess_stock` and `data_issues` to the frames, and flag their `order_proposals`.

    Excess and flags are judged on `whole`, the tables with all locations as one.
    """
    expected, supplier, periods = (
        simulator.source.expected,
        simulator.supplier,
        np.arange(-(-YEAR // tables.period_days)),
    )
    daily, places = expected.rate * window_sums(expected.shape, periods, 1), supplier.places
    cover = Cover(places.lines.total(daily) if places else daily, tables.period_days)
    ordered, held, unsold = [supplier.line_ids[at] for at in np.flatnonzero(order.quantity)], Holdings(whole), None
    if len(tables.batches):
        unsold = unsold_at_expiry(tables, supplier, expected, stock_of(tables, supplier.product_ids))
        unsold = unsold.summed(places.lines) if places else unsold
        held.free = held.free - unsold.units
    years = time_to_sell_an_order(supplier.terms, load_of(without_breaks(supplier.lines), cover.yearly))
    one_order = np.maximum(cover.demand(min(YEAR * years, YEAR)), economic_order)
    excess = excess_stock(held, cover, order.reorder_points, ordered, unsold, one_order)
    added = {"excess_stock": excess} if len(excess) else {}
    if questions := list(empty_shelves(simulator, order)):
        added["data_issues"] = warnings_frame(supplier.supplier_id, "products", "on_hand", questions)
    if ordered:
        adjustments = by_item(clean_history(tables, simulator.settings).adjustments(expected.history.demand), tables)
        added["order_proposals"] = flag_lines(held, frames["order_proposals"], cover, adjustments)
    return frames | added
