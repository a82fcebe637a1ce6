"""Each location's stock, taken from the products' rows before these are added up."""

from dataclasses import replace

import pandas as pd

from jrp_dagster.intake.network.sites import Sites
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rules.held_stock import is_shut_away
from jrp_dagster.intake.rules.references import without_repeats
from jrp_dagster.planning.inputs.cells import PLACE, cell_ids

_UNITS = ("on_hand", "committed", "on_order")
# These are the location's own where a source gives them by location, and else the product's.
OWN_TERMS = ("max_stock", "transfer_lot_size")
FIELDS = (*_UNITS, "available", *OWN_TERMS)


def one_row_a_cell(records: Records) -> Records:
    """Keep one row for each product and location. A repeat that says something else is an error."""
    cells = records.assign(product_id=cell_ids(records.frame).astype("str"), item_id=records.frame["product_id"])
    fields = [name for name in (*FIELDS, "supplier_id", "unit_cost") if records.has(name)]
    remedy = "Keep one row for each location, or name the column of bins or batches with columns.products.batch"
    kept = without_repeats(cells, "product_id", fields, remedy, strict=True)
    return replace(kept, frame=kept.frame.drop(columns="product_id").rename(columns={"item_id": "product_id"}))


def stock_by_location(products: Records, parts: list[Records], sites: Sites) -> Records:
    """Make a row for each product and location that a source of stock has. `parts` are the sources with a location."""
    sources = []
    for name in (name for name in _UNITS + OWN_TERMS if name == "on_hand" or products.has(name)):
        own = [it for it in parts if it.has(name) and products.joins.get(name, products.file) in it.origins]
        if name in _UNITS:  # what no such source gives must be placed too, as must a default
            given = products.frame["product_id"].isin(own[0].frame["product_id"] if own else ())
            own.append(products.where(~given).assign(location=""))
        for rows in own:
            frame = rows.frame
            is_stock = frame["product_id"].isin(products.frame["product_id"]) & ~is_shut_away(frame["location"])
            rows = rows.where(is_stock & ((frame["location"] != "") | (frame[name].fillna(0) != 0)))
            matters = (rows.frame[name].fillna(0) != 0) & (name in _UNITS)
            fields = [name, "available"] if name == "on_hand" else [name]
            sources.append(sites.located(rows, name, matters).frame[[*PLACE, "file", "row", *fields]])
    frame = pd.concat([it.astype({"location": "str", "file": "str"}) for it in sources], ignore_index=True)
    cells = frame.groupby(PLACE)
    stock = cells.first().assign(**{name: cells[name].sum(min_count=1) for name in _UNITS if name in frame})
    stock = stock.reset_index().reindex(columns=[*PLACE, "file", "row", *FIELDS])
    return replace(products, frame=stock.fillna({"on_hand": 0}), joins={})
