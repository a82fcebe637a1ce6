"""The forecast of young products over their real sales, at cost, for weeks 5 to 12 ahead, by the age of the launch.

The forecast is made anew at six stock dates a quarter apart, from only what was known then. The last is as late as
leaves twelve weeks of sales, unless --first names the first.
"""

from datetime import date, timedelta

import numpy as np
import pandas as pd

from benchmarks.common import outside_data, with_settings
from jrp_dagster import load
from jrp_dagster.model.forecast.expected import ExpectedSales
from jrp_dagster.model.forecast.shape import window_sums
from jrp_dagster.planning.inputs.cut import tables_at
from jrp_dagster.planning.inputs.history import clean_history
from jrp_dagster.planning.inputs.pooling import with_pooled
from jrp_dagster.planning.suppliers import build_supplier

AGES, STOCK_DATES, QUARTER = (0, 14, 28, 56, 120, 365, np.inf), 6, timedelta(weeks=13)


def main() -> None:
    parser = with_settings(__doc__)
    parser.add_argument("set", nargs="?", default="iowa")
    parser.add_argument("--first", type=date.fromisoformat, metavar="DATE")
    arguments = parser.parse_args()
    dataset, rows = load(outside_data() / arguments.set, arguments.overrides), []
    tables, settings = dataset.tables, dataset.settings
    cleaned = clean_history(tables, settings)
    real = pd.DataFrame(cleaned.net, columns=cleaned.product_ids)
    first = arguments.first or tables.stock_date - timedelta(weeks=12) - (STOCK_DATES - 1) * QUARTER
    for number in range(STOCK_DATES):
        then = with_pooled(tables_at(tables, first + number * QUARTER), settings)
        for _, own in then.by_supplier():
            if not len(own.products):
                continue
            supplier = build_supplier(own, settings)
            history, expected, cost = supplier.history, ExpectedSales(supplier, settings), supplier.basket.unit_cost
            start, days = history.days(28), history.days(56)
            later = real[list(supplier.product_ids)][len(history.demand) + start :][:days]
            columns = {
                "age": (len(history.demand) - history.first_sale) * history.period_days,
                "forecast": expected.rate * window_sums(expected.shape, np.array([start]), days)[0] * cost,
                "sales": later.sum().to_numpy() * cost,
            }
            rows.append(pd.DataFrame(columns)[history.selling_days > 0])
    products = pd.concat(rows)
    by_age = products.groupby(pd.cut(products["age"], AGES))
    totals = by_age[["forecast", "sales"]].sum()
    print(totals.assign(ratio=totals["forecast"] / totals["sales"], cases=by_age.size()).round(2).to_string())


if __name__ == "__main__":
    main()
