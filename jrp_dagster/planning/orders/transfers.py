"""With several locations: the transfers of the next review with their reasons, and the order's lines by place."""

from functools import partial

import numpy as np
import pandas as pd

from jrp_dagster.model.ordering.expected_course import Shipment
from jrp_dagster.model.ordering.network.transfers import Kind, days_between
from jrp_dagster.model.ordering.next_order import ByPlace
from jrp_dagster.model.places import Places
from jrp_dagster.model.supplier import Supplier
from jrp_dagster.planning.tables import Tables, places_in
from jrp_dagster.planning.words import chance, place_name, units_of

# The columns of an order's line that are shared among its places in proportion.
_SHARED = ("value", "saving", "volume", "weight", "purchase_quantity")


def transfer_rows(supplier: Supplier, places: Places, sent: Shipment) -> pd.DataFrame:
    """What proposed and replayed transfers have in common, but for their dates."""
    line_ids, locations = np.array(places.line_ids, object), np.array(places.location, object)
    texts = {
        "product_id": line_ids[places.line[sent.sender]],
        "from_location": locations[sent.sender],
        "to_location": locations[sent.receiver],
        "kind": np.array([kind.name.lower() for kind in Kind], object)[sent.kind],
    }
    return pd.DataFrame(texts, dtype="str").assign(
        quantity=sent.quantity.astype(np.int64), value=sent.quantity * supplier.basket.unit_cost[sent.sender]
    )


def _reason(supplier: Supplier, places: Places, seen: ByPlace, at: int) -> str:
    sent, review = seen.shipment, seen.review
    sender, receiver = sent.sender[at], sent.receiver[at]
    source, target, depot = (place_name(places.location[cell]) for cell in (sender, receiver, places.depot[receiver]))
    units, expected = partial(units_of, supplier, sender), " expected" if review.day else ""
    coming = review.inbound[:, receiver].sum()
    has = f"{target} has {units(review.on_hand[receiver])}{expected} on hand"
    has += f" and {units(coming)} on its way" if coming else ""
    if sent.kind[at] == Kind.EXCESS:
        why = f"{depot} cannot send it enough" if places.is_branch[receiver] else "would otherwise have to buy"
        held = f"{source} has {units(review.on_hand[sender])}{expected}"
        return f"Excess: {held}, more than it needs for months. {has}, and {why}."
    without, with_it = map(chance, seen.risks[at])
    chances = f"{without} without this and {with_it} with it"
    risk = f"{has}: its chance of running out before the next transfer arrives is {chances}."
    if sent.kind[at] == Kind.REPLENISHMENT:
        return risk
    return (
        f"{risk} {source} may run short before its next delivery, so its {units(review.on_hand[sender])} are shared "
        "among all its places and the transfers until then."
    )


def transfer_proposals(
    tables: Tables, supplier: Supplier, places: Places, seen: ByPlace, date: pd.Timestamp
) -> pd.DataFrame:
    """Tabulate the transfers. They take their calendar days, which the model rounds up to weeks where sales are
    weekly.
    """
    sent, own = seen.shipment, tables.locations.set_index("location")["transfer_days"].loc[list(places.location)]
    network = places.network._replace(transfer_days=np.ceil(own.to_numpy(np.float64)).astype(np.int64))
    days = [days_between(network, *lane) for lane in zip(sent.sender, sent.receiver, strict=True)]
    return transfer_rows(supplier, places, sent).assign(
        supplier_id=supplier.supplier_id,
        ship_date=date,
        arrival_date=date + pd.to_timedelta(days, unit="D"),
        reason=[_reason(supplier, places, seen, at) for at in range(len(days))],
    )


def lines_by_place(supplier: Supplier, places: Places, seen: ByPlace, lines: pd.DataFrame) -> pd.DataFrame:
    """Split each product's row of `order_proposals` into one for each depot that gets a part of it."""
    cells = np.flatnonzero(seen.quantity)
    of_cells = pd.Index(np.array(places.line_ids, object)[places.line[cells]], dtype="str")
    rows = lines.take(places_in(pd.Index(lines["product_id"]), of_cells)).reset_index(drop=True)
    part, whole = seen.quantity[cells], rows["quantity"].to_numpy(np.float64)
    due = np.where(part == whole, rows["due_quantity"], np.minimum(seen.needed[cells], part))
    notes = [
        f" Of the line's {units_of(supplier, cell, total)}, {place_name(places.location[cell])} gets "
        f"{units_of(supplier, cell, own)}, {'as it needs' if own <= needed else 'so that all run out together'}."
        if own < total
        else ""
        for cell, own, total, needed in zip(cells.tolist(), part, whole, due, strict=True)
    ]
    return rows.assign(
        **{name: rows[name] * part / whole for name in _SHARED},
        product_id=[supplier.product_ids[cell] for cell in cells],
        quantity=part.astype(np.int64),
        due_quantity=due.astype(np.int64),
        line_type=np.where(due > 0, rows["line_type"], "brought_forward"),
        reason=rows["reason"] + notes,
    )
