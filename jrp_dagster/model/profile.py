"""What kind of seller each product is, which decides how much can be said about it."""

from enum import StrEnum

import numpy as np

from jrp_dagster.model.expected import ExpectedSales
from jrp_dagster.model.supplier import Supplier

FEW_PURCHASES = 5  # fewer in all of history are too few to advise on
SPORADIC_DAYS = 14  # a sporadic product sells less than once in this many


class Pattern(StrEnum):
    REGULAR = "regular"
    SPORADIC = "sporadic"
    THIN = "thin"
    DISCONTINUED = "discontinued"
    NEVER_SOLD = "never_sold"


def patterns(supplier: Supplier, expected: ExpectedSales) -> np.typing.NDArray[np.str_]:
    history = supplier.history
    days_on_sale = np.isfinite(history.on_sale).sum(axis=0)
    unforeseen = ~supplier.has_forecast
    cases = {
        Pattern.NEVER_SOLD: (history.selling_days == 0) & unforeseen,
        Pattern.DISCONTINUED: expected.rolling.discontinued & unforeseen,
        Pattern.THIN: history.selling_days < FEW_PURCHASES,
        Pattern.SPORADIC: history.selling_days * history.days(SPORADIC_DAYS) < days_on_sale,
    }
    return np.select(list(cases.values()), list(cases), Pattern.REGULAR)
