"""The report folder: which files it holds, and replacing them whole."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from jrp_dagster.report.csv_export import write_csv
from jrp_dagster.report.html_page import write_page
from jrp_dagster.report.order_files import is_order_page, write_order_page, write_order_workbook
from jrp_dagster.report.published import open_published
from jrp_dagster.report.purchase_order import purchase_orders
from jrp_dagster.report.workbook import write_workbook

Writer = Callable[[Path], None]

ORDERS, REORDER_POINTS = "orders", "reorder_points.csv"
ORDER_WRITERS = {".xlsx": write_order_workbook, ".html": write_order_page}


def write_report(database: Path, folder: Path) -> list[Path]:
    """Write the page, the workbook, the CSV exports and the purchase orders of a database; return their paths.

    Callers that share a folder must take turns.
    """
    with open_published(database) as published:
        safety_days, orders = published.query("safety_days"), published.query("order_proposals")
        sheets = {
            "Safety days": safety_days,
            "Orders": published.query("orders"),
            "Order proposals": orders,
            "Container loads": published.query("container_loads"),
            "Expedite": published.query("expedite"),
            "Supplier outcomes": published.query("supplier_outcomes"),
            "Excess stock": published.query("excess_stock"),
        }
        points = published.query("reorder_points")
        writers: dict[str, Writer] = {
            "index.html": partial(write_page, published, bool(points.values)),
            "orders.xlsx": partial(write_workbook, sheets),
            "safety_days.csv": partial(write_csv, safety_days),
            "order_proposals.csv": partial(write_csv, orders),
        }
        if points.values:
            sheets["Reorder points"] = points
            writers[REORDER_POINTS] = partial(write_csv, points)
        for order in purchase_orders(published):
            for suffix, write in ORDER_WRITERS.items():
                writers[f"{ORDERS}/{order.file_name}{suffix}"] = partial(write, order)
        written = _replace_files(folder, writers)
    if REORDER_POINTS not in writers:  # an import job must not find those of an earlier method
        (folder / REORDER_POINTS).unlink(missing_ok=True)
    return written


def _replace_files(folder: Path, writers: dict[str, Writer]) -> list[Path]:
    """No file is replaced until all are written, so a failed write leaves the last report whole."""
    drafts = {folder / name: (folder / name).with_name(f".{Path(name).name}.tmp") for name in writers}
    try:
        for draft, write in zip(drafts.values(), writers.values(), strict=True):
            draft.parent.mkdir(parents=True, exist_ok=True)
            write(draft)
        _withdraw_orders(folder / ORDERS, set(drafts) | set(drafts.values()))
        return [draft.replace(path) for path, draft in drafts.items()]
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def _withdraw_orders(orders: Path, kept: set[Path]) -> None:
    """An order that is no longer proposed must not lie there to be sent. What someone has saved there stays."""
    for page in filter(is_order_page, set(orders.glob("*.html")) - kept):
        for suffix in ORDER_WRITERS:
            page.with_suffix(suffix).unlink(missing_ok=True)
    for draft in set(orders.glob(".*.tmp")) - kept:
        draft.unlink()
