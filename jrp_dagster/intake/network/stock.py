"""Each location's stock, taken from the products' rows before these are added up."""

from dataclasses import replace

import pandas as pd

from jrp_dagster.intake.network.sites import Sites
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rules.references import without_repeats
from jrp_dagster.intake.rules.stock_rows import is_shut_away
from jrp_dagster.planning.inputs.cells import PLACE, cell_ids

_UNITS = ("on_hand", "committed", "on_order")
# These are the location's own where a source gives them by location, and else the product's.
OWN_TERMS = ("max_stock", "transfer_lot_size")
FIELDS = (*_UNITS, "available", *OWN_TERMS)


def one_row_a_cell(records: Records) -> Records:
    """A repeated row counts once, and refuses the input if it says something else."""
    cells = records.assign(product_id=cell_ids(records.frame).astype("str"), item_id=records.frame["product_id"])
    fields = [name for name in (*FIELDS, "supplier_id", "unit_cost") if records.has(name)]
    remedy = "Keep one row for each location, or name the column of bins or batches with columns.products.batch"
    kept = without_repeats(cells, "product_id", fields, remedy, strict=True)
    return replace(kept, frame=kept.frame.drop(columns="product_id").rename(columns={"item_id": "product_id"}))


def stock_by_location(products: Records, parts: list[Records], sites: Sites, default: str) -> Records:
    """A row for each product and location that a source of stock has. `parts` are the sources with a location.

    What the products have without a location is placed like an order without one. The `default` is its location.
    """
    sources = []
    for name in _UNITS + OWN_TERMS:
        part = next((it for it in parts if products.has(name) and _is_source_of(it, products, name)), None)
        if part is None and (name in OWN_TERMS or not (products.has(name) or name == "on_hand")):
            continue
        rows = (part or products.assign(location="")).as_text_of("location")
        rows = rows.where(rows.frame["product_id"].isin(products.frame["product_id"]))
        rows = rows.where(~is_shut_away(rows.frame["location"]))
        rows = rows.where((rows.frame["location"] != "") | (rows.frame[name].fillna(0) != 0))
        rows = rows.assign(location=rows.frame["location"].replace("", default))
        matters = (rows.frame[name].fillna(0) != 0) & (name in _UNITS)
        fields = [name, "available"] if name == "on_hand" else [name]
        sources.append(sites.located(rows, name, matters).frame[[*PLACE, "file", "row", *fields]])
    frame = pd.concat([it.astype({"location": "str", "file": "str"}) for it in sources], ignore_index=True)
    first = frame.groupby(PLACE, as_index=False).first()
    stock = first.reindex(columns=[*PLACE, "file", "row", *FIELDS])
    return replace(products, frame=stock.fillna({"on_hand": 0}), joins={})


def _is_source_of(part: Records, products: Records, name: str) -> bool:
    """Whether the products have the column from this part."""
    return part.has(name) and products.joins.get(name, products.file) in part.origins
