"""Freight, and the value of an order from which it is free."""

from jrp_dagster.intake.names import mentions
from jrp_dagster.intake.problems import some
from jrp_dagster.intake.records import Records
from jrp_dagster.schema.suppliers import SMALL_ORDER


def with_freight_terms(suppliers: Records) -> Records:
    """Check the freight terms. A small-order surcharge ends at the minimum order value, unless another is given."""
    if suppliers.is_blank("free_freight_from", "freight_cost"):
        return suppliers
    frame = suppliers.frame
    idle = frame["free_freight_from"].notna() & frame["freight_cost"].isna()
    message = (
        f"Free freight is not weighed for {some(frame.loc[idle, 'supplier_id'])}, as nothing says what freight costs"
        " otherwise. Give a freight_cost; or if no smaller order will do, give this value as min_order_value."
    )
    suppliers.flag_once("warning", "free_freight_from", idle, message)
    if not mentions(suppliers.header("freight_cost"), f"{SMALL_ORDER},mindermengenzuschlag"):
        return suppliers
    open_ended = frame["freight_cost"].notna() & frame["free_freight_from"].isna()
    message = (
        f"Nothing says below which value {some(frame.loc[open_ended, 'supplier_id'])} add(s) this surcharge, so it is"
        " taken to be due only below a min_order_value, which orders keep. To let smaller orders pay it, give that"
        " value as free_freight_from instead."
    )
    suppliers.flag_once("warning", "freight_cost", open_ended, message)
    return suppliers.assign(
        free_freight_from=frame["free_freight_from"].mask(open_ended, frame["min_order_value"]),
        freight_cost=frame["freight_cost"].mask(open_ended & frame["min_order_value"].isna()),
    )
