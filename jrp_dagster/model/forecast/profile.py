"""What kind of seller each product is, which decides how much can be said about it."""

from enum import StrEnum

import numpy as np

from jrp_dagster.model.compiled import Flags, Ints
from jrp_dagster.model.forecast.expected import ExpectedSales
from jrp_dagster.model.history import History
from jrp_dagster.model.supplier import Supplier

FEW_PURCHASES, FEW_DAYS = 5, 28  # with fewer purchases, or days on sale, history is too thin to advise on
SPORADIC_DAYS = 14  # a sporadic product sells less than once in this many


class Pattern(StrEnum):
    REGULAR = "regular"
    SPORADIC = "sporadic"
    THIN = "thin"
    DISCONTINUED = "discontinued"
    NEVER_SOLD = "never_sold"


def _days_on_sale(history: History) -> Ints:
    return np.asarray(np.isfinite(history.on_sale).sum(axis=0))


def is_thin(history: History) -> Flags:
    return (history.selling_days < FEW_PURCHASES) | (_days_on_sale(history) < history.days(FEW_DAYS))


def patterns(supplier: Supplier, expected: ExpectedSales) -> np.typing.NDArray[np.str_]:
    history = supplier.history
    unforeseen = ~supplier.has_forecast
    cases = {
        Pattern.NEVER_SOLD: (history.selling_days == 0) & unforeseen,
        Pattern.DISCONTINUED: expected.level.discontinued & unforeseen,
        Pattern.THIN: is_thin(history),
        Pattern.SPORADIC: history.selling_days * history.days(SPORADIC_DAYS) < _days_on_sale(history),
    }
    return np.select(list(cases.values()), list(cases), Pattern.REGULAR)
