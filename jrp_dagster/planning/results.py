"""The form of planning's results: rows per published table, without a run id."""

import math
from collections.abc import Iterable
from typing import Any

import pandas as pd

from jrp_dagster.planning.tables import Tables

Frames = dict[str, pd.DataFrame]

# Present, if only as NaN, for a supplier or product without results.
MAIN_FIGURES = [
    f"{policy}_{figure}"
    for policy in ("current", "recommended")
    for figure in ("service_level", "fill_rate", "inventory_value")
]
_NO_WARNINGS = pd.DataFrame(columns=["severity", "file", "column", "message", "supplier_id"], dtype="str")


def joined(*parts: Frames) -> Frames:
    """The tables of all parts, with the rows of those that several have."""
    names = dict.fromkeys(name for part in parts for name in part)
    own = {name: [part[name] for part in parts if name in part] for name in names}
    return {name: pd.concat(rows, ignore_index=True) if rows[1:] else rows[0] for name, rows in own.items()}


def one_row(**values: Any) -> pd.DataFrame:
    return pd.DataFrame([values])


def warnings_frame(supplier_id: str, table: str, column: str, messages: Iterable[str]) -> pd.DataFrame:
    """Rows of `data_issues`."""
    rows = [("warning", table, column, message, supplier_id) for message in messages]
    return pd.DataFrame(rows, columns=_NO_WARNINGS.columns, dtype="str") if rows else _NO_WARNINGS.copy(deep=False)


def summary_row(tables: Tables, status: str, message: str, **figures: Any) -> pd.DataFrame:
    """The supplier's row of `supplier_summary`."""
    supplier, products = tables.suppliers.iloc[0], tables.products
    return one_row(
        supplier_id=supplier["supplier_id"],
        status=status,
        message=message,
        products=products["item_id"].nunique() if tables.is_network else len(products),
        on_hand_value=float((products["on_hand"] * products["unit_cost"]).sum()),
        **{"target_service_level": supplier["target_service_level"], **dict.fromkeys(MAIN_FIGURES, math.nan)} | figures,
    )


def failed_summary(tables: Tables, message: str) -> Frames:
    return {"supplier_summary": summary_row(tables, "failed", message)}
