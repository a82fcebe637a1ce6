"""A supplier as it stood on an earlier day, with nothing that became known later."""

from dataclasses import replace

import numpy as np

from jrp_dagster.model.compiled import Floats
from jrp_dagster.model.supplier import Basket, History, Stock, Supplier, UnitRule


def cut_history(supplier: Supplier, days_back: int) -> tuple[Supplier, Floats]:
    """The products on sale by then, without stock, open orders or forecast; and their demand since."""
    demand = supplier.history.demand
    on_sale = supplier.history.first_sale < len(demand) - days_back
    past, future = (np.ascontiguousarray(part[:, on_sale]) for part in np.split(demand, [len(demand) - days_back]))
    then = replace(
        supplier.closures_seen_from(-days_back),
        product_ids=tuple(supplier.product_ids[number] for number in np.flatnonzero(on_sale)),
        terms=supplier.terms._replace(first_review_day=0),
        basket=Basket._make(column[on_sale] for column in supplier.basket)._replace(
            orderable=np.ones(past.shape[1], np.bool_)
        ),
        stock=Stock.without_orders(np.zeros(past.shape[1])),
        history=History(past, supplier.history.period_days),
        forecast=np.empty((0, past.shape[1])),
        safety_days=supplier.safety_days[on_sale],
        unit_rule=UnitRule._make(column[on_sale] for column in supplier.unit_rule),
        groups=tuple(supplier.groups[number] for number in np.flatnonzero(on_sale)),
        min_service_level=supplier.min_service_level[on_sale],
    )
    return then, future
