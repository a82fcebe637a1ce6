"""Warnings about coming events that can have no effect, and about a calendar that does not reach far enough."""

from collections.abc import Iterator

import numpy as np

from jrp_dagster.model.forecast.expected import ExpectedSales
from jrp_dagster.model.ordering.next_order import first_order_day, first_supply_days
from jrp_dagster.model.supplier import Supplier
from jrp_dagster.planning.inputs.events import expects_events
from jrp_dagster.planning.suppliers import dates_of, model_days
from jrp_dagster.planning.tables import Tables, places_in
from jrp_dagster.planning.words import listed
from jrp_dagster.settings.plan import PlanSettings


def event_warnings(
    tables: Tables, supplier: Supplier, expected: ExpectedSales, settings: PlanSettings
) -> Iterator[str]:
    """One warning for each cause."""
    if not len(tables.events):
        return
    rows = tables.events[model_days(tables, tables.events["to"]) > 0]
    product, last_day = places_in(supplier.product_ids, rows["product_id"]), model_days(tables, rows["to"])
    lifts, basket = supplier.pooled and supplier.pooled.lifts, supplier.basket
    arrival = first_order_day(supplier) + basket.lead_time_days
    supplied = np.vstack([np.isfinite(supplier.forecast), np.zeros(len(arrival), np.bool_)])
    unlearnt = (
        "knowing of past events did not improve the forecast" if lifts else "too few events lie behind to learn from"
    )
    causes = {
        'these settings do not forecast events. Set method = "dynamic" or "calibrated"': not expects_events(settings),
        "the product is never ordered": ~basket.orderable[product],
        "your own forecast stands for those days. Put the lift into it": (
            supplied[np.minimum(last_day - 1, len(supplied) - 1), product]
        ),
        "the product has no sales to lift. Give it a forecast or a `like`": (
            (expected.level.discontinued | (supplier.history.selling_days == 0))[product]
        ),
        f"no uplift is given, and {unlearnt}. Give an uplift, such as 2 for twice the usual demand": (
            rows["uplift"].isna().to_numpy() & (not (lifts and lifts.coefficients))
        ),
        "they end before a new order could arrive. See expedite for what may run short": (
            last_day <= first_supply_days(supplier)[product]
        ),
    }
    cause_of = np.select([np.broadcast_to(applies, len(rows)) for applies in causes.values()], list(causes), "")
    for cause in causes:
        if len(idle := rows[cause_of == cause]):
            names = [f"{name} from {day:%Y-%m-%d}" for name, day in zip(idle["product_id"], idle["from"], strict=True)]
            yield f"{len(idle):,} coming event(s) have no effect on the order ({listed(names)}): {cause}."
    promotions, covered = expected.forecast.promotions, int(arrival.max()) + supplier.terms.order_cycle_days
    if promotions and lifts and lifts.coefficients and promotions.last_day < covered:
        until = f"{dates_of(tables, covered).item():%Y-%m-%d}"
        yield (
            f"The next order of supplier {supplier.supplier_id} must last until {until}, and its calendar of events "
            "ends sooner. After that, promotions are expected at their usual rate on any day, which takes more stock. "
            "Add the coming ones."
        )
