"""Whether products can be ordered at all under their supplier's terms."""

from dataclasses import replace

import pandas as pd

from jrp_dagster.intake.cells.numbers import TOLERANCE
from jrp_dagster.intake.problems import quoted, some
from jrp_dagster.intake.records import Records
from jrp_dagster.model.ordering.loads import MINIMUMS, Minimum

_SLACK = 1 + TOLERANCE


def check_terms(products: Records, suppliers: Records) -> Records:
    """Check the products against their suppliers' terms, and give the suppliers less any that cannot be applied."""
    if not suppliers.is_blank("container_volume", "container_weight"):
        terms = suppliers.frame[["supplier_id", "container_volume", "container_weight", "max_containers"]]
        joined = replace(products, frame=products.frame.merge(terms, on="supplier_id"))
        _check_containers(joined, "volume", "m³")
        _check_containers(joined, "weight", "kg")
    return _with_usable_minimums(products, suppliers)


def require_shortage_costs(products: Records) -> None:
    """Require a shortage cost, or else a margin, of every product that can be ordered."""
    frame = products.frame
    by_margin = frame["shortage_cost"].isna() & ~frame["discontinued"]
    products.flag(
        "warning",
        "unit_price",
        by_margin & (frame["unit_price"] <= frame["unit_cost"]),
        lambda row: (
            f"{quoted(row.product_id)} sells for no more than it costs, so a lost sale costs nothing and it is not"
            " stocked. Correct its unit_price, or give it a shortage_cost or a min_service_level."
        ),
    )
    lacking = by_margin & frame["unit_price"].isna()
    remedy = (
        'objective = "cost" needs what a lost unit costs: fill it in, give a unit_price so that it is the margin, or'
        " set defaults.products.shortage_cost."
    )
    if products.has("shortage_cost", "unit_price"):
        products.flag("error", "shortage_cost", lacking, lambda row: f"{quoted(row.product_id)} has none. {remedy}")
    elif lacking.any():
        products.say("error", "shortage_cost", f"The column is missing. {remedy}")


def _check_containers(products: Records, measure: str, unit: str) -> None:
    frame, field, limit = products.frame, f"unit_{measure}", f"container_{measure}"
    size, room = frame[field], frame[limit] * _SLACK
    products.flag(
        "error",
        field,
        room.notna() & ~(size > 0),
        lambda row: (
            f"{quoted(row.product_id)} has no {field}, but its supplier {quoted(row.supplier_id)} has a"
            f" {limit}. Fill it in, or remove that limit."
        ),
    )
    oversized = size > room
    products.flag(
        "error",
        field,
        oversized,
        lambda row: (
            f"One unit of {quoted(row.product_id)} ({row[field]:g} {unit}) is more than its supplier's"
            f" container holds ({row[limit]:g} {unit}). Check that both are in {unit}."
        ),
    )
    unorderable = ~oversized & (frame["moq"] > room // size * frame["max_containers"])
    products.flag(
        "error",
        "moq",
        unorderable & (size > 0),
        lambda row: (
            f"The MOQ of {quoted(row.product_id)} ({row.moq * row[field]:g} {unit}) does not fit in"
            f" {row.max_containers:g} container(s) of {row[limit]:g} {unit}. Raise max_containers."
        ),
    )
    products.flag(
        "warning",
        "lot_size",
        ~oversized & ~unorderable & (frame["lot_size"] * size > room),
        lambda row: (
            f"One lot of {quoted(row.product_id)} ({row.lot_size * row[field]:g} {unit}) is more than a"
            f" container holds ({row[limit]:g} {unit}). Check lot_size and {field}."
        ),
    )


def _with_usable_minimums(products: Records, suppliers: Records) -> Records:
    """Drop a minimum weight, or any other size, where the supplier has products that lack that size."""
    for least in MINIMUMS:
        if least.per_unit and least.measure != "value" and not suppliers.is_blank(least.term):
            suppliers = _where_measured(least, products.frame, suppliers)
    return suppliers


def _where_measured(least: Minimum, products: pd.DataFrame, suppliers: Records) -> Records:
    lacking = products[~(products[least.per_unit] > 0) & ~products["discontinued"]]
    unmeasured = lacking.groupby("supplier_id")["product_id"].agg(list)
    unusable = suppliers.frame[least.term].notna() & suppliers.frame["supplier_id"].isin(unmeasured.index)
    suppliers.flag(
        "warning",
        least.term,
        unusable,
        lambda row: (
            f"The minimum {least.name} of {quoted(row.supplier_id)} is not applied, as"
            f" {some(unmeasured[row.supplier_id])} have no {least.per_unit}. Fill it in, or remove the minimum."
        ),
    )
    return suppliers.assign(**{least.term: suppliers.frame[least.term].mask(unusable)})
