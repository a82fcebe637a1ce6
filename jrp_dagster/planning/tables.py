"""The clean input tables: what intake produces and planning consumes."""

from dataclasses import dataclass, replace
from datetime import date

import pandas as pd

TEXT, DATE, NUMBER, WHOLE = "str", "datetime64[s]", "float64", "int64"

# Every column is present with its default filled in. NaN or NaT means "not given"; a blank description is "".
COLUMNS: dict[str, dict[str, str]] = {
    "suppliers": {
        "supplier_id": TEXT,
        "lead_time_days": WHOLE,
        "target_service_level": NUMBER,
        "min_reorder_interval_days": WHOLE,
        "review_period_days": WHOLE,
        "first_review_day": WHOLE,
        "last_order_date": DATE,
        "horizon_days": WHOLE,
        "confidence": NUMBER,
        "min_order_value": NUMBER,
        "container_volume": NUMBER,
        "container_weight": NUMBER,
        "min_fill": NUMBER,
        "max_containers": NUMBER,
        "lead_time_sd_days": NUMBER,
    },
    "products": {
        "product_id": TEXT,
        "supplier_id": TEXT,
        "description": TEXT,
        "unit_cost": NUMBER,
        "safety_stock_days": NUMBER,
        "on_hand": WHOLE,
        "moq": WHOLE,
        "lot_size": WHOLE,
        "unit_volume": NUMBER,
        "unit_weight": NUMBER,
        "min_service_level": NUMBER,
    },
    # One row per product and date, net of returns (so possibly negative), none after the stock date.
    "sales": {"product_id": TEXT, "date": DATE, "quantity": NUMBER},
    # Every order is dated after the stock date: overdue and undated ones have been given their day.
    "open_orders": {"product_id": TEXT, "quantity": WHOLE, "arrival_date": DATE},
    # One row per product and date, all after the stock date and none negative.
    "forecast": {"product_id": TEXT, "date": DATE, "quantity": NUMBER},
    # One row per product and day on which it was out of stock.
    "stockouts": {"product_id": TEXT, "date": DATE},
    # One row per past delivery.
    "lead_times": {"supplier_id": TEXT, "lead_time_days": WHOLE},
}


def empty_table(name: str) -> pd.DataFrame:
    return pd.DataFrame({column: pd.Series(dtype=dtype) for column, dtype in COLUMNS[name].items()})


@dataclass(frozen=True)
class Tables:
    """Validated input, of listed products only, in the shape of `COLUMNS`.

    With `period_days` 7 a sales or forecast row is a week's total, dated on the week's last day.
    """

    suppliers: pd.DataFrame
    products: pd.DataFrame
    sales: pd.DataFrame
    open_orders: pd.DataFrame
    forecast: pd.DataFrame
    stockouts: pd.DataFrame
    lead_times: pd.DataFrame
    history_start: date
    stock_date: date
    period_days: int = 1

    def of_supplier(self, supplier_id: str) -> "Tables":
        """The rows that belong to one supplier."""
        product_ids = self.products.loc[self.products["supplier_id"] == supplier_id, "product_id"]

        def own(name: str) -> pd.DataFrame:
            table: pd.DataFrame = getattr(self, name)
            by_supplier = "supplier_id" in table
            keep = table["supplier_id"] == supplier_id if by_supplier else table["product_id"].isin(product_ids)
            return table[keep].reset_index(drop=True)

        return replace(self, **{name: own(name) for name in COLUMNS})  # type: ignore[arg-type]
