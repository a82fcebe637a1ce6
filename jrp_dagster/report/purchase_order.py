"""What a purchase order says: units, dates, totals and the load list, and none of the reasoning.

page/scripts/purchase_order.js says the same of an order that was edited in the page; a test holds the two equal.
"""

import math
from collections.abc import Iterator
from datetime import date

from jrp_dagster.report.forms import (
    Column,
    Fact,
    Form,
    Grid,
    as_bought,
    column_of,
    file_names,
    given,
    grid_of,
    only,
    product_columns,
    quantity_columns,
)
from jrp_dagster.report.published import Published, Record

SIGNATURES = ("Ordered by", "Date and signature")


def purchase_orders(published: Published) -> Iterator[Form]:
    suppliers = published.query("suppliers").records()
    names = file_names(supplier["supplier_id"] for supplier in suppliers)
    lines, loads = (
        published.query(name).grouped("supplier_id") for name in ("purchase_order_lines", "container_loads")
    )
    for supplier in suppliers:
        if (supplier_id := supplier["supplier_id"]) in lines:
            yield _purchase_order(supplier, names[supplier_id], lines[supplier_id], loads.get(supplier_id, []))


def _purchase_order(supplier: Record, name: str, lines: list[Record], loads: list[Record]) -> Form:
    order_date: date = lines[0]["order_date"]
    number = f"{order_date:%Y%m%d}-{name}"
    facts: list[Fact] = [
        ("Supplier", "text", supplier["supplier_id"]),
        ("Order number", "text", number),
        ("Order date", "date", order_date),
        ("Delivery date", "date", only(lines, "arrival_date")),
        ("Place of delivery", "text", only(lines, "location")),
        ("Volume, m³", "measure", _total(lines, "volume")),
        ("Weight, kg", "measure", _total(lines, "weight")),
        ("Containers", "whole", len({load["container_number"] for load in loads}) or None),
    ]
    grids = [_lines(lines, supplier["order_freight"] or 0), *([_load_list(loads, lines)] if loads else [])]
    later = "Not this week: this order is foreseen from expected sales." if supplier["foreseen"] else None
    warning = "Out of date: do not send this order." if supplier["out_of_date"] else later
    return Form(supplier["supplier_id"], name, warning, given(facts), grids, SIGNATURES, f"order {number}")


def _total(lines: list[Record], field: str) -> float | None:
    """Add up a field over the lines, or return None unless every line has it."""
    return round(sum(line[field] for line in lines), 6) if all(line[field] for line in lines) else None


def _cents(amount: float) -> int:
    """Round to cents. Half a cent goes up, as on an invoice."""
    return math.floor(amount * 100 + 0.5 + 1e-6)


def _lines(lines: list[Record], freight: float) -> Grid:
    def price(line: Record) -> float:
        pack, _ = as_bought(line)
        return float(round(line["unit_cost"] * pack, 6))

    amounts = [_cents(line["quantity"] * line["unit_cost"]) for line in lines]
    columns = [
        *product_columns(lines),
        column_of("Place of delivery", "text", lines, "location", len({line["location"] for line in lines}) > 1),
        column_of("Delivery date", "date", lines, "arrival_date", not only(lines, "arrival_date")),
        *quantity_columns(lines),
        Column("Price", "price", list(map(price, lines))),
        Column("Amount", "money", [cents / 100 for cents in amounts]),
    ]
    parts = [("Subtotal", sum(amounts)), ("Freight", _cents(freight))] if freight else []
    totals = [*parts, ("Total", sum(amounts) + _cents(freight))]
    return grid_of("Purchase order", columns, [(label, cents / 100) for label, cents in totals])


def _load_list(loads: list[Record], lines: list[Record]) -> Grid:
    def size(label: str, field: str) -> Column:
        return Column(label, "measure", [round(it[field] or 0, 6) for it in loads], any(it[field] for it in loads))

    ordered = {line["product_id"]: line for line in lines}
    quantity, unit, _ = quantity_columns([ordered[it["product_id"]] | {"quantity": it["quantity"]} for it in loads])
    ids = column_of("Container", "whole", loads, "container_number"), column_of("Product", "text", loads, "product_id")
    return grid_of("Load list", [*ids, quantity, unit, size("Volume, m³", "volume"), size("Weight, kg", "weight")])
