"""What a purchase order says: units, dates, totals and the load list, and none of the reasoning.

page/scripts/purchase_order.js says the same of an order that was edited in the page; a test holds the two equal.
"""

import hashlib
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

from jrp_dagster.report.published import Published, Record

Kind = Literal["text", "date", "whole", "fraction", "money", "price", "measure"]

LONGEST_NAME = 40
_DEVICE_NAME = re.compile(r"con|prn|aux|nul|(?:com|lpt)\d", re.IGNORECASE)  # no file may have one on Windows


@dataclass(frozen=True)
class Grid:
    title: str
    columns: list[tuple[str, Kind]]
    rows: list[list[Any]]
    total: list[Any] | None = None


@dataclass(frozen=True)
class PurchaseOrder:
    supplier_id: str
    file_name: str  # without its suffix
    number: str
    warning: str | None
    facts: list[tuple[str, Kind, Any]]
    grids: list[Grid]


def file_names(supplier_ids: Iterable[str]) -> dict[str, str]:
    """A name for each supplier's files that any system takes and that differs from the others in more than case."""
    plain = {
        supplier_id: re.sub(r"[^\w-]+", "_", unicodedata.normalize("NFKC", supplier_id))[:LONGEST_NAME].strip("_-")
        for supplier_id in supplier_ids
    }
    uses = Counter(name.upper().casefold() for name in plain.values())

    def unique(supplier_id: str, name: str) -> str:
        if name and uses[name.upper().casefold()] == 1 and not _DEVICE_NAME.fullmatch(name):
            return name
        return f"{name or 'supplier'}~{hashlib.sha256(supplier_id.encode()).hexdigest()[:8]}"

    return {supplier_id: unique(supplier_id, name) for supplier_id, name in plain.items()}


def purchase_orders(published: Published) -> Iterator[PurchaseOrder]:
    suppliers = published.query("suppliers").records()
    names = file_names(supplier["supplier_id"] for supplier in suppliers)
    lines, loads = (published.query(name).by_supplier() for name in ("purchase_order_lines", "container_loads"))
    for supplier in suppliers:
        if (supplier_id := supplier["supplier_id"]) in lines:
            yield _purchase_order(supplier, names[supplier_id], lines[supplier_id], loads.get(supplier_id, []))


def _purchase_order(supplier: Record, name: str, lines: list[Record], loads: list[Record]) -> PurchaseOrder:
    order_date: date = lines[0]["order_date"]
    number = f"{order_date:%Y%m%d}-{name}"
    arrivals = {line["arrival_date"] for line in lines}
    facts: list[tuple[str, Kind, Any]] = [
        ("Supplier", "text", supplier["supplier_id"]),
        ("Order number", "text", number),
        ("Order date", "date", order_date),
        ("Delivery date", "date", min(arrivals) if len(arrivals) == 1 else None),
        ("Volume, m³", "measure", _total(lines, "volume")),
        ("Weight, kg", "measure", _total(lines, "weight")),
        ("Containers", "whole", len({load["container_number"] for load in loads}) or None),
    ]
    grids = [_lines(lines, own_dates=len(arrivals) > 1), *([_load_list(loads, lines)] if loads else [])]
    warning = "Out of date: do not send this order." if supplier["out_of_date"] else None
    return PurchaseOrder(supplier["supplier_id"], name, number, warning, [fact for fact in facts if fact[2]], grids)


def _total(lines: list[Record], field: str) -> float | None:
    """None unless every line has the figure."""
    return round(sum(line[field] for line in lines), 6) if all(line[field] for line in lines) else None


def _cents(amount: float) -> int:
    """Half a cent goes up, as on an invoice."""
    return math.floor(amount * 100 + 0.5 + 1e-6)


def _as_bought(line: Record, units: float) -> tuple[float, str]:
    """The units in one of what is bought, and its name. A quantity that splits a pack is given in single units."""
    pack, name = line["units_per_purchase_unit"], line["purchase_unit"]
    single = line["unit"] or ("Unit" if line["planning_unit"] < 1 else "Each")
    if pack == 1:
        return 1, name or single
    return (1, single) if round(units / pack, 6) % 1 else (pack, f"{name or 'Pack'} of {pack:.12g}")


def _quantity_kind(rows: list[list[Any]], column: int) -> Kind:
    return "fraction" if any(row[column] % 1 for row in rows) else "whole"


def _lines(lines: list[Record], *, own_dates: bool) -> Grid:
    def cells(line: Record) -> list[Any]:
        units, (pack, unit) = line["quantity"], _as_bought(line, line["quantity"])
        price, amount = round(line["unit_cost"] * pack, 6), _cents(units * line["unit_cost"]) / 100
        return [
            line["product_id"],
            line["description"],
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
        ("Delivery date", "date", own_dates),
        ("Quantity", _quantity_kind(rows, 3), True),
        ("Unit", "text", True),
        ("Single units", _quantity_kind(rows, 5), any(line["units_per_purchase_unit"] != 1 for line in lines)),
        ("Price", "price", True),
        ("Amount", "money", True),
    ]
    return _grid("Purchase order", columns, rows, ["Total", *[None] * 6, sum(_cents(row[-1]) for row in rows) / 100])


def _load_list(loads: list[Record], lines: list[Record]) -> Grid:
    ordered = {line["product_id"]: line for line in lines}

    def cells(load: Record) -> list[Any]:
        units, (pack, unit) = load["quantity"], _as_bought(ordered[load["product_id"]], load["quantity"])
        sizes = [round(load[field] or 0, 6) for field in ("volume", "weight")]
        return [load["container_number"], load["product_id"], round(units / pack, 6), unit, *sizes]

    rows = [cells(load) for load in loads]
    columns: list[tuple[str, Kind, bool]] = [
        ("Container", "whole", True),
        ("Product", "text", True),
        ("Quantity", _quantity_kind(rows, 2), True),
        ("Unit", "text", True),
        ("Volume, m³", "measure", any(load["volume"] for load in loads)),
        ("Weight, kg", "measure", any(load["weight"] for load in loads)),
    ]
    return _grid("Load list", columns, rows)


def _grid(
    title: str, columns: list[tuple[str, Kind, bool]], rows: list[list[Any]], total: list[Any] | None = None
) -> Grid:
    """With only the columns that are marked as wanted."""
    kept = [at for at, (*_, wanted) in enumerate(columns) if wanted]
    return Grid(
        title,
        [columns[at][:2] for at in kept],
        [[row[at] for at in kept] for row in rows],
        total and [total[at] for at in kept],
    )
