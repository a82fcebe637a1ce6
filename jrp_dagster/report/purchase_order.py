"""What a purchase order says: units, dates, totals and the load list, and none of the reasoning.

page/scripts/purchase_order.js says the same of an order that was edited in the page; a test holds the two equal.
"""

import math
from collections.abc import Iterator
from datetime import date
from typing import Any

from jrp_dagster.report.forms import Fact, Form, Grid, Kind, as_bought, file_names, grid_of, only, quantity_kind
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
    warning = "Out of date: do not send this order." if supplier["out_of_date"] else None
    given = [fact for fact in facts if fact[2]]
    return Form(supplier["supplier_id"], name, warning, given, grids, SIGNATURES, f"order {number}")


def _total(lines: list[Record], field: str) -> float | None:
    """The sum of a figure over the lines; None unless every line has it."""
    return round(sum(line[field] for line in lines), 6) if all(line[field] for line in lines) else None


def _cents(amount: float) -> int:
    """Half a cent goes up, as on an invoice."""
    return math.floor(amount * 100 + 0.5 + 1e-6)


def _lines(lines: list[Record], freight: float) -> Grid:
    def cells(line: Record) -> list[Any]:
        units, (pack, unit) = line["quantity"], as_bought(line, line["quantity"])
        price, amount = round(line["unit_cost"] * pack, 6), _cents(units * line["unit_cost"]) / 100
        return [
            line["product_id"],
            line["description"],
            line["location"],
            line["arrival_date"],
            round(units / pack, 6),
            unit,
            units,
            price,
            amount,
        ]

    rows = [cells(line) for line in lines]
    columns: list[tuple[str, Kind, bool]] = [
        ("Product", "text", True),
        ("Description", "text", any(line["description"] for line in lines)),
        ("Place of delivery", "text", len({line["location"] for line in lines}) > 1),
        ("Delivery date", "date", not only(lines, "arrival_date")),
        ("Quantity", quantity_kind(rows, 4), True),
        ("Unit", "text", True),
        ("Single units", quantity_kind(rows, 6), any(line["units_per_purchase_unit"] != 1 for line in lines)),
        ("Price", "price", True),
        ("Amount", "money", True),
    ]
    goods = sum(_cents(row[-1]) for row in rows)
    parts = [("Subtotal", goods), ("Freight", _cents(freight))] if freight else []
    totals = [
        [label, *[None] * (len(columns) - 2), cents / 100]
        for label, cents in [*parts, ("Total", goods + _cents(freight))]
    ]
    return grid_of("Purchase order", columns, rows, totals)


def _load_list(loads: list[Record], lines: list[Record]) -> Grid:
    ordered = {line["product_id"]: line for line in lines}

    def cells(load: Record) -> list[Any]:
        units, (pack, unit) = load["quantity"], as_bought(ordered[load["product_id"]], load["quantity"])
        sizes = [round(load[field] or 0, 6) for field in ("volume", "weight")]
        return [load["container_number"], load["product_id"], round(units / pack, 6), unit, *sizes]

    rows = [cells(load) for load in loads]
    columns: list[tuple[str, Kind, bool]] = [
        ("Container", "whole", True),
        ("Product", "text", True),
        ("Quantity", quantity_kind(rows, 2), True),
        ("Unit", "text", True),
        ("Volume, m³", "measure", any(load["volume"] for load in loads)),
        ("Weight, kg", "measure", any(load["weight"] for load in loads)),
    ]
    return grid_of("Load list", columns, rows)
