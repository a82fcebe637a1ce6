"""Generated suppliers, for the benchmarks of many of them."""

from pathlib import Path

import numpy as np
import pandas as pd

BASKET_SIZES = (4, 8, 12, 16, 20, 20, 24, 26, 30, 40)  # 20 products a supplier on average
DATES = pd.date_range(end="2026-09-30", periods=1095)
TERMS = ({}, {"min_order_value": 5000}, {"container_volume": 33, "container_weight": 21000})


def generate(folder: Path, suppliers: int) -> int:
    """Write the input, a supplier at a time so that this process stays small. Returns the sales rows."""
    folder.mkdir()
    terms, products, rows = [], [], 0
    for number in range(suppliers):
        random = np.random.default_rng(number)
        supplier_id, lead_time_days = f"S{number:04}", int(random.choice([7, 14, 28, 56]))
        sales, basket = generate_basket(random, supplier_id, BASKET_SIZES[number % len(BASKET_SIZES)], lead_time_days)
        sales.to_csv(folder / "sales.csv", mode="a", header=not number, index=False)
        given = {"supplier_id": supplier_id, "lead_time_days": lead_time_days, "target_service_level": 0.97}
        terms.append(given | TERMS[number % len(TERMS)])
        products.append(basket)
        rows += len(sales)
    pd.DataFrame(terms).to_csv(folder / "suppliers.csv", index=False)
    pd.concat(products).to_csv(folder / "products.csv", index=False)
    return rows


def generate_basket(
    random: np.random.Generator, supplier_id: str, size: int, lead_time_days: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Lumpy sales with a shared season and quiet weekends, from slow movers to fast ones."""
    product_ids = np.array([f"{supplier_id}-{number:02}" for number in range(size)])
    daily = random.lognormal(0.3, 1.2, size)
    season = 1 + 0.25 * np.sin(2 * np.pi * (DATES.day_of_year.to_numpy() / 365 + random.random()))
    level = np.outer(daily, season * np.where(DATES.day_of_week < 5, 1.2, 0.5))
    units = random.poisson(level * random.gamma(1.5, 1 / 1.5, level.shape))
    product, day = units.nonzero()
    sales = pd.DataFrame(
        {
            "date": DATES.strftime("%Y-%m-%d")[day],
            "product_id": product_ids[product],
            "quantity": units[product, day],
        }
    )
    safety_days, lot_size = random.integers(7, 29, size), random.choice([1, 6, 12], size)
    products = {
        "product_id": product_ids,
        "supplier_id": supplier_id,
        "unit_cost": random.lognormal(3, 0.8, size).round(2),
        "safety_stock_days": safety_days,
        "on_hand": np.ceil(daily * (lead_time_days + safety_days)).astype(int),
        "moq": lot_size,
        "lot_size": lot_size,
        "unit_volume": random.uniform(0.005, 0.05, size).round(3),
        "unit_weight": random.uniform(1, 12, size).round(1),
    }
    return sales, pd.DataFrame(products)
