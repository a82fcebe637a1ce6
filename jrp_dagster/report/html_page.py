"""index.html: one file holding the styles, the scripts and the published figures as JSON."""

import base64
import hashlib
import json
from collections import defaultdict
from pathlib import Path
from typing import Any

import jinja2

from jrp_dagster.model.ordering.loads import MINIMUMS
from jrp_dagster.planning.demand.forecast import SEASONS_UNKNOWN
from jrp_dagster.planning.orders.prices import NEAR_BREAK
from jrp_dagster.report.form_files import CELL_FORMATS
from jrp_dagster.report.forms import file_names
from jrp_dagster.report.pick_list import EXPORTED, lane_file_names
from jrp_dagster.report.published import Published, Rows, packaged_text
from jrp_dagster.report.scripts import linked
from jrp_dagster.report.shelf import shelf_sentence, shelves

STYLES = ("screen", "narrow", "print")

# Each name is a query. The first group is parsed when the page opens, the second a supplier's table at a time.
OVERVIEW = (
    *("runs", "suppliers", "order_proposals", "expedite", "excess_stock"),
    *("backtest", "backtest_gains", "data_issues", "history_periods", "track_record", "service_weeks"),
    *("backtest_launches", "locations", "location_summary", "transfer_proposals"),
)
DETAIL = (
    *("products", "service_frontier", "stock_projection", "constraint_costs", "search_comparison"),
    *("container_loads", "demand_forecast", "demand_adjustments", "backtest_frontier", "cells"),
)


def write_page(published: Published, has_reorder_points: bool, path: Path) -> None:
    tables = {name: published.query(name) for name in OVERVIEW + DETAIL}
    suppliers, stock = tables["suppliers"], shelves(published)
    supplier_ids = [row["supplier_id"] for row in suppliers.records()]
    names, sentences = file_names(supplier_ids), {name: shelf.sentence() for name, shelf in stock.items()}
    tables["suppliers"] = Rows(
        [*suppliers.columns, "file_name", "shelf"],
        [[*row, names[name], sentences.get(name)] for name, row in zip(supplier_ids, suppliers.values, strict=True)],
    )
    overview = {
        "columns": {name: rows.columns for name, rows in tables.items()},
        "tables": {name: tables[name].values for name in OVERVIEW},
        "detail": DETAIL,
        "minimums": [least._asdict() for least in MINIMUMS],
        "shelf": shelf_sentence(stock),
        "seasonsUnknown": SEASONS_UNKNOWN,
        "nearBreak": NEAR_BREAK,
        "lanes": [[*lane, name] for lane, name in lane_file_names(published).items()],
        "pickListColumns": EXPORTED,
        "formStyle": packaged_text("page/styles/form.css"),
        "cellFormats": CELL_FORMATS,
    }
    details = _by_supplier({name: tables[name] for name in DETAIL})
    style = "\n".join(packaged_text(f"page/styles/{name}.css") for name in STYLES)
    script = linked("app")
    page = jinja2.Template(packaged_text("page/index.html.j2"), autoescape=True).render(
        has_reorder_points=has_reorder_points,
        style=style,
        style_hash=_policy_hash(style),
        script=script,
        script_hash=_policy_hash(script),
        overview=_inert_json(overview),
        details=["\n".join(map(_inert_json, details[name].values())) for name in supplier_ids],
    )
    path.write_text(page, encoding="utf-8", newline="\n")


def _by_supplier(tables: dict[str, Rows]) -> dict[str, dict[str, list[list[Any]]]]:
    details: dict[str, dict[str, list[list[Any]]]] = defaultdict(lambda: {name: [] for name in tables})
    for name, rows in tables.items():
        supplier = rows.columns.index("supplier_id")
        for row in rows.values:
            details[row[supplier]][name].append(row)
    return details


def _inert_json(value: Any) -> str:
    """Write JSON without a "<", so that no text in it can close its script element."""
    text = json.dumps(value, separators=(",", ":"), ensure_ascii=False, default=lambda day: day.isoformat())
    return text.replace("<", "\\u003c")


def _policy_hash(source: str) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()
