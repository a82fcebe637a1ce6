"""Customer orders that are part of the user's forecast, and so must not be bought for twice."""

import numpy as np
import pandas as pd

from jrp_dagster.intake.cells.numbers import DECIMALS, TOLERANCE
from jrp_dagster.intake.problems import some
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rules.planning_units import rounded_up


def with_booked_orders(
    forecast: Records,
    orders: pd.DataFrame,
    products: pd.DataFrame,
    stock_date: pd.Timestamp,
    *,
    inside: bool | None,
    monthly: bool,
) -> dict[str, list[pd.DataFrame]]:
    """Make the tables that `orders_in_forecast` bears on, or ask if it does not say whether orders are `inside`."""
    if inside is False or orders.empty or forecast.frame.empty:
        return {"forecast": [forecast.frame]}
    rest, consumed = _within_forecast(orders, forecast.frame, stock_date, monthly=monthly)
    own = products.set_index("product_id")
    rest = rounded_up(rest, orders["product_id"].map(own["planning_unit"]))
    covered = (orders["quantity"] - rest).groupby(orders["product_id"]).sum().loc[lambda units: units > 0]
    found = f"{covered.sum():,g} unit(s) of customer orders for {some(covered.sort_values(ascending=False).index)}"
    if not inside:
        remedy = "If it includes them, set orders_in_forecast = true; if not, orders_in_forecast = false."
        if len(covered):
            forecast.log.add("warning", forecast.file, f"{found} were taken to come on top of the forecast. {remedy}")
        return {"forecast": [forecast.frame]}
    if len(covered):
        forecast.log.add("note", forecast.file, f"{found} are part of the forecast, and count once.")
    committed = (products["committed"] - products["product_id"].map(covered).fillna(0)).clip(lower=0).round(DECIMALS)
    return {
        "forecast": [consumed],
        "customer_orders": [orders.assign(quantity=rest)[rest > 0]],
        "products": [products.assign(committed=committed)],
    }


def _within_forecast(
    orders: pd.DataFrame, forecast: pd.DataFrame, stock_date: pd.Timestamp, *, monthly: bool
) -> tuple["pd.Series[float]", pd.DataFrame]:
    """Cut the orders' units and the forecast, so that together they are the larger of the two.

    A week's forecast stands for as much of that week's orders, and only the rest stays an order. That rest consumes
    a monthly forecast's other days of the month.
    """

    def keys(rows: pd.DataFrame, column: str, *, by_month: bool = False) -> pd.MultiIndex:
        dates = rows[column]
        period = dates.dt.year * 12 + dates.dt.month if by_month else np.ceil((dates - stock_date).dt.days / 7)
        return pd.MultiIndex.from_arrays([rows["product_id"].astype("str"), period])

    def totals(values: "pd.Series[float]", own: pd.MultiIndex, at: pd.MultiIndex) -> "np.typing.NDArray[np.float64]":
        return np.asarray(values.set_axis(own).groupby(level=[0, 1]).sum().reindex(at, fill_value=0.0), np.float64)

    due, weeks = keys(orders, "due_date"), keys(forecast, "date")
    booked, expected = totals(orders["quantity"], due, due), totals(forecast["quantity"], weeks, due)
    rest = orders["quantity"] * np.maximum(1 - expected / booked, 0)
    if monthly:
        weekly = np.maximum(totals(forecast["quantity"], weeks, weeks), TOLERANCE)
        free = forecast["quantity"] * np.maximum(1 - totals(orders["quantity"], due, weeks) / weekly, 0)
        months, ahead = keys(forecast, "date", by_month=True), rest.where(orders["due_date"] > stock_date, 0)
        beyond = totals(ahead, keys(orders, "due_date", by_month=True), months)
        consumed = free * np.minimum(beyond / np.maximum(totals(free, months, months), TOLERANCE), 1)
        forecast = forecast.assign(quantity=(forecast["quantity"] - consumed).round(DECIMALS).clip(lower=0))
    return rest, forecast
