"""Write the synthetic sample in data/: two suppliers shaped like Table 2 of Winter and Van Vuuren (2025).

Usage: python scripts/make_sample.py [FOLDER]
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

SEED = 2025
DATES = pd.date_range(end="2026-09-30", periods=1095)
WEEKDAY_PATTERN = np.array([1.25, 1.2, 1.15, 1.15, 1.3, 0.95, 0.0])

SUPPLIERS = pd.DataFrame(
    {
        "supplier_id": ["A", "B"],
        "lead_time_days": [42, 105],
        "target_service_level": [0.97, 0.968],
        "min_reorder_interval_days": [14, 14],
        "review_period_days": [7, 7],
        "horizon_days": [120, 365],
        "confidence": [0.98, 0.98],
        "min_order_value": [100_000, None],
        "container_volume": [None, 67],
        "container_weight": [None, 26_500],
        "min_fill": [None, 0.9],
    }
)
# Products, and the mean safety days that leave each supplier a little above its target.
BASKETS = {"A": (10, 28.0), "B": (50, 35.0)}

# What there is to find in the sample, and how each product's description hints at it.
PEAKS = {"A04": 350, "B07": 60, "B19": 60, "B33": 60}  # the day of the year at which sales peak
PEAK_LIFT, PEAK_WIDTH_DAYS = 2.0, 25
ONE_OFF = ("A01", "2026-08-19", 600)
OVERSTOCKED, OVERORDERED, DEAD = "A06", "B12", "B45"
HINTS = {
    **dict.fromkeys(PEAKS, "seasonal"),
    ONE_OFF[0]: "one large sale",
    OVERSTOCKED: "overstocked",
    OVERORDERED: "too much on order",
    DEAD: "no longer selling",
}


def daily_sales(rng: np.random.Generator, mean: float, season: np.ndarray) -> np.ndarray:
    """Customers arrive at a drifting, seasonal rate, and each buys a geometric number of units."""
    units_per_customer = rng.uniform(3, 12)
    drift = np.exp(np.cumsum(rng.normal(0, 0.003, len(DATES))))
    rate = mean / units_per_customer * WEEKDAY_PATTERN[DATES.day_of_week] * season * drift / drift.mean()
    customers = rng.poisson(rate)
    extra = rng.negative_binomial(np.maximum(customers, 1), 1 / units_per_customer)
    return np.where(customers > 0, customers + extra, 0)


def with_story(product_id: str, sold: np.ndarray) -> np.ndarray:
    """Ordinary sales with the product's season, one-off or end, if it has one."""
    if product_id in PEAKS:
        days_off = (DATES.day_of_year.to_numpy() - PEAKS[product_id] + 182) % 365 - 182
        return np.rint(sold * (1 + PEAK_LIFT * np.exp(-((days_off / PEAK_WIDTH_DAYS) ** 2) / 2))).astype(int)
    if product_id == ONE_OFF[0]:
        return sold + ONE_OFF[2] * (ONE_OFF[1] == DATES)
    return sold * (DATES < "2025-07-01") if product_id == DEAD else sold


def make_sample() -> dict[str, pd.DataFrame]:
    rng = np.random.default_rng(SEED)
    products, sales, open_orders = [], [], []
    for supplier in SUPPLIERS.itertuples():
        count, safety_days = BASKETS[supplier.supplier_id]
        season = 1 + 0.08 * np.sin(2 * np.pi * (DATES.day_of_year.to_numpy() / 365 + rng.random()))
        for number in range(1, count + 1):
            product_id = f"{supplier.supplier_id}{number:02}"
            sold = daily_sales(rng, rng.lognormal(1.6, 0.8), season)
            rate, lot = sold[-91:].mean(), int(rng.choice([4, 6, 12]))
            sold = with_story(product_id, sold)
            days = round(safety_days * rng.uniform(0.8, 1.25), 1)
            volume = round(rng.uniform(0.005, 0.03), 4)
            products.append(
                {
                    "product_id": product_id,
                    "supplier_id": supplier.supplier_id,
                    "description": f"Synthetic product {product_id}"
                    + (f" ({HINTS[product_id]})" if product_id in HINTS else ""),
                    "unit_cost": round(rng.lognormal(4.4, 0.8), 2),
                    "safety_stock_days": days,
                    "on_hand": int(rate * (days + rng.uniform(4, 24) + 540 * (product_id == OVERSTOCKED))),
                    "moq": lot * int(rng.choice([1, 2])),
                    "lot_size": lot,
                    "unit_volume": volume,
                    "unit_weight": round(volume * rng.uniform(120, 300), 2),
                }
            )
            sales.append(pd.DataFrame({"date": DATES, "product_id": product_id, "quantity": sold})[sold > 0])
            for day in range(7, supplier.lead_time_days - 13, 14):
                arrival = DATES[-1] + pd.Timedelta(days=day)
                days_ordered = 300 if (product_id, day) == (OVERORDERED, 91) else 14
                if product_id != DEAD:
                    open_orders.append((product_id, lot * max(1, round(rate * days_ordered / lot)), arrival))
    return {
        "suppliers": SUPPLIERS.convert_dtypes(),
        "products": pd.DataFrame(products),
        "sales": pd.concat(sales).sort_values(["date", "product_id"]),
        "open_orders": pd.DataFrame(open_orders, columns=["product_id", "quantity", "arrival_date"]),
    }


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent.parent / "data"
    for name, table in make_sample().items():
        table.to_csv(folder / f"{name}.csv", index=False, lineterminator="\n")
