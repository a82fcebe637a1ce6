"""The report folder: which files it holds, and replacing them whole."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from jrp_dagster.report.csv_export import write_csv
from jrp_dagster.report.html_page import write_page
from jrp_dagster.report.published import open_published
from jrp_dagster.report.workbook import write_workbook

Writer = Callable[[Path], None]


def write_report(database: Path, folder: Path) -> list[Path]:
    """Write the page, the workbook and the CSV exports of a published database; return their paths.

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
        }
        writers: dict[str, Writer] = {
            "index.html": partial(write_page, published),
            "orders.xlsx": partial(write_workbook, sheets),
            "safety_days.csv": partial(write_csv, safety_days),
            "order_proposals.csv": partial(write_csv, orders),
        }
        return _replace_files(folder, writers)


def _replace_files(folder: Path, writers: dict[str, Writer]) -> list[Path]:
    """No file is replaced until all are written, so a failed write leaves the last report whole."""
    folder.mkdir(parents=True, exist_ok=True)
    drafts = {name: folder / f".{name}.tmp" for name in writers}
    try:
        for name, write in writers.items():
            write(drafts[name])
        return [draft.replace(folder / name) for name, draft in drafts.items()]
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
