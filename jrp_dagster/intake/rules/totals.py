"""Lines added up to one row per product and day."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from jrp_dagster.intake import limits
from jrp_dagster.intake.cells.numbers import DECIMALS
from jrp_dagster.intake.problems import quoted
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rules.periods import Days, as_dates, day_numbers

Keys = NDArray[np.int64]
_DAY_BITS = 32
_DAY_ZERO = 2**31


def product_day_keys(records: Records) -> Keys:
    """Make one sortable number per row, for records whose products have been matched to the list."""
    products: Keys = records.frame["product_id"].cat.codes.to_numpy().astype(np.int64)
    return (products << _DAY_BITS) + (day_numbers(records) + _DAY_ZERO)


def product_codes_of(keys: Keys) -> Keys:
    return keys >> _DAY_BITS


def days_of(keys: Keys) -> Days:
    return keys % (1 << _DAY_BITS) - _DAY_ZERO


def sum_by_key(keys: Keys, quantities: NDArray[np.float64]) -> tuple[Keys, NDArray[np.float64]]:
    """Add up the quantities of each key, rounded so that 0.1 + 0.2 - 0.3 is not a purchase."""
    if not len(keys):
        return keys, quantities
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    starts = np.flatnonzero(np.concatenate([[True], keys[1:] != keys[:-1]]))
    sums = np.add.reduceat(quantities[order], starts)
    several = np.diff(starts, append=len(keys)) > 1
    sums[several] = sums[several].round(DECIMALS)
    return keys[starts], sums


def daily_totals(records: Records) -> pd.DataFrame:
    """Add lines up to rows of product_id (categorical), date and quantity, sorted by product and date."""
    line_keys = product_day_keys(records)
    keys, sums = sum_by_key(line_keys, records.frame["quantity"].to_numpy())
    if (huge := np.abs(sums) > limits.QUANTITY).any():
        records.flag(
            "error",
            "quantity",
            np.isin(line_keys, keys[huge]),
            lambda row: (
                f"The lines of {quoted(row.product_id)} on {row.date:%Y-%m-%d} add up to more than the"
                f" limit of {limits.QUANTITY:,}. Correct them."
            ),
        )
    products = pd.Categorical.from_codes(product_codes_of(keys), records.frame["product_id"].cat.categories)
    return pd.DataFrame({"product_id": products, "date": as_dates(days_of(keys)), "quantity": sums}, copy=False)
