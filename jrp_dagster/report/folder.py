"""The report folder: which files it holds, and replacing them whole."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from jrp_dagster.report.csv_export import write_csv
from jrp_dagster.report.form_files import is_form_page, write_form_page, write_form_workbook
from jrp_dagster.report.html_page import write_page
from jrp_dagster.report.pick_list import pick_lists
from jrp_dagster.report.published import Published, Rows, open_published
from jrp_dagster.report.purchase_order import purchase_orders
from jrp_dagster.report.workbook import write_workbook

Writer = Callable[[Path], None]

REORDER_POINTS = "reorder_points.csv"
# Each folder of forms, with the suffix of the file that lies beside a form's printable page.
FORM_FOLDERS = {"orders": ".xlsx", "transfers": ".csv"}
# The query of each sheet.
SHEETS = {
    "Safety days": "safety_days",
    "Orders": "orders",
    "Order proposals": "order_proposals",
    "Container loads": "container_loads",
    "Expedite": "expedite",
    "Supplier outcomes": "supplier_outcomes",
    "Excess stock": "excess_stock",
    "Reorder points": "reorder_points",
}
NETWORK_SHEETS = {"Transfers": "transfer_proposals", "Locations": "location_summary"}


def write_report(database: Path, folder: Path) -> list[Path]:
    """Write a database's page, workbook, CSV exports, purchase orders and pick lists, and return their paths.

    Callers that share a folder must take turns.
    """
    with open_published(database) as published:
        return write_report_of(published, folder)


def write_report_of(published: Published, folder: Path) -> list[Path]:
    """Do as `write_report` does, for a database that is already open."""
    sheets = _sheets(published)
    writers: dict[str, Writer] = {
        "index.html": partial(write_page, published, "Reorder points" in sheets),
        "orders.xlsx": partial(write_workbook, sheets),
        "safety_days.csv": partial(write_csv, sheets["Safety days"]),
        "order_proposals.csv": partial(write_csv, sheets["Order proposals"]),
    }
    if "Reorder points" in sheets:
        writers[REORDER_POINTS] = partial(write_csv, sheets["Reorder points"])
    for order in purchase_orders(published):
        writers[f"orders/{order.file_name}.xlsx"] = partial(write_form_workbook, order)
        writers[f"orders/{order.file_name}.html"] = partial(write_form_page, order)
    for pick_list, rows in pick_lists(published):
        writers[f"transfers/{pick_list.file_name}.csv"] = partial(write_csv, rows)
        writers[f"transfers/{pick_list.file_name}.html"] = partial(write_form_page, pick_list)
    written = _replace_files(folder, writers)
    if REORDER_POINTS not in writers:  # an import job must not find those of an earlier method
        (folder / REORDER_POINTS).unlink(missing_ok=True)
    return written


def _sheets(published: Published) -> dict[str, Rows]:
    """Query the workbook's sheets. Only a network's have locations, and that of reorder points may be absent."""
    if published.query("locations").values:
        sheets = {name: published.query(query) for name, query in (SHEETS | NETWORK_SHEETS).items()}
    else:
        sheets = {name: published.query(query).without("location") for name, query in SHEETS.items()}
    if not sheets["Reorder points"].values:
        del sheets["Reorder points"]
    return sheets


def _replace_files(folder: Path, writers: dict[str, Writer]) -> list[Path]:
    """Write all files and only then put them in place, so that a failed write leaves the last report whole."""
    drafts = {folder / name: (folder / name).with_name(f".{Path(name).name}.tmp") for name in writers}
    try:
        for draft, write in zip(drafts.values(), writers.values(), strict=True):
            draft.parent.mkdir(parents=True, exist_ok=True)
            write(draft)
        for name, suffix in FORM_FOLDERS.items():
            _withdraw_forms(folder / name, suffix, set(drafts) | set(drafts.values()))
        return [draft.replace(path) for path, draft in drafts.items()]
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def _withdraw_forms(forms: Path, suffix: str, kept: set[Path]) -> None:
    """Delete the forms that are no longer proposed, so that nobody sends them. What a user saved there stays."""
    for page in filter(is_form_page, set(forms.glob("*.html")) - kept):
        page.with_suffix(suffix).unlink(missing_ok=True)
        page.unlink()
    for draft in set(forms.glob(".*.tmp")) - kept:
        draft.unlink()
