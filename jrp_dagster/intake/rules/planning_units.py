"""Goods sold by weight or length: the part of a unit in which each product is planned, and the step of its orders."""

import numpy as np
import pandas as pd

from jrp_dagster.intake import limits
from jrp_dagster.intake.cells.column import Mask
from jrp_dagster.intake.cells.numbers import TOLERANCE, Numbers, filled
from jrp_dagster.intake.problems import some
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rules.packs import in_whole_packs
from jrp_dagster.intake.units import dimension_of

_MOST_DECIMALS = 6
_FRACTIONAL_SHARE = 0.1  # of a product's days with sales: fewer fractions are slips, or the odd broken pack
_PARTS_OF_A_SALE = 10  # a typical day's sales are at least so many planning units, if they are not exact in fewer
_SMALL_SALE = 0.5
_PACKS = ("pack_size", "units_per_purchase_unit")
_SLACK = 1e-6  # of a planning unit, by which a quantity may miss a whole number of them


def with_planning_units(products: Records, sales: pd.DataFrame | None, period_days: float = 1) -> Records:
    """Give the products their `planning_unit`, and round stock and terms to whole numbers of it.

    Without a lot size, goods that sell in fractions are ordered in a step of at most a typical day's sales, unless
    their unit is one that is counted, such as a case.
    """
    frame = products.frame
    codes, names = pd.factorize(frame["unit"].array)
    measured = np.array([dimension_of(name) > 0 for name in names], bool)[codes]
    typical, largest, exact = _fractional_sales(frame, sales, measured)
    for_sales = np.nan_to_num(
        np.minimum(exact, np.ceil(np.log10(_PARTS_OF_A_SALE * period_days / typical) - TOLERANCE))
    )
    for_packs = np.maximum(*(_decimals(products.numbers(name)) for name in _PACKS))
    divisible = measured | ~np.isnan(typical) | (for_packs > 0) | (products.numbers("planning_unit") < 1)
    decimals = np.maximum(for_sales, for_packs)
    for name in ("moq", "lot_size"):
        needed = _decimals(products.numbers(name))
        decimals = np.maximum(decimals, needed * divisible)
        products.flag(
            "error",
            name,
            ~divisible & (needed > 0) & (sales is not None),
            lambda row, name=name: (  # type: ignore[misc]
                f"{row[name]:g} is not a whole number, though the product sells in whole units. Round it."
            ),
        )
    room = np.floor(np.log10(limits.QUANTITY / np.fmax(np.fmax(largest, products.numbers("moq")), 1)))
    unit = filled(products.numbers("planning_unit"), 10.0 ** -np.clip(np.minimum(decimals, room), 0, _MOST_DECIMALS))
    unit = 1 / np.rint(1 / unit.clip(10.0**-_MOST_DECIMALS, 1))
    counted = (np.asarray(names) != "")[codes] & ~measured
    step = np.where(counted, 1, filled(10.0 ** np.floor(np.log10(typical / period_days) + TOLERANCE), 1)).clip(unit, 1)
    message = (
        f"{(unit < 1).sum():,} product(s) are sold or packed in fractions, and are planned in parts of a unit:"
        f" {some(frame['product_id'].array[unit < 1])}. Give a lot_size to those that are bought in certain steps."
    )
    products.flag_once("note", "on_hand", unit < 1, message)
    return with_whole_stock(in_whole_packs(products.assign(planning_unit=unit), step))


def with_whole_stock(products: Records) -> Records:
    """Round stock down, and what is promised or owed up, to whole planning units."""
    claims = {name: rounded_up(products.frame[name], products.frame["planning_unit"]) for name in ("committed", "owed")}
    return products.assign(on_hand=rounded_down(products, "on_hand"), **claims)


def _is_handled_whole(frame: pd.DataFrame) -> "pd.Series[bool]":
    """Tell whether a product is said to be bought in whole units, and its supplier's stock is all whole."""
    steps = frame[["moq", "lot_size", *_PACKS]]
    stocked_in_parts = (frame["on_hand"] % 1 > 0).groupby(frame["supplier_id"], dropna=False).transform("any")
    return steps.notna().any(axis=1) & ~(steps % 1 > 0).any(axis=1) & ~stocked_in_parts


def _fractional_sales(
    products: pd.DataFrame, sales: pd.DataFrame | None, measured: Mask
) -> tuple[Numbers, Numbers, Numbers]:
    """Find the median and largest sale of each product that sells in fractions, and the decimals that they need.

    A product that is handled whole counts only if no sale of it comes near a whole unit.
    """
    figures = np.full((len(products), 3), np.nan)
    if sales is not None and ((quantity := sales["quantity"].to_numpy()) != np.rint(quantity)).any():
        sold = sales[quantity > 0].assign(decimals=lambda rows: _decimals(rows["quantity"].to_numpy(np.float64)))
        groups = sold.assign(share=sold["decimals"] > 0).groupby("product_id", observed=True)
        found = groups["quantity"].agg(["median", "max"]).assign(decimals=groups["decimals"].max())
        found = found[groups["share"].mean() >= _FRACTIONAL_SHARE].rename(index=str).reindex(products["product_id"])
        found.loc[_is_handled_whole(products).to_numpy() & ~measured & (found["max"] > _SMALL_SALE)] = np.nan
        figures = found.to_numpy(np.float64)
    typical, largest, decimals = figures.T
    return typical, largest, decimals


def _decimals(values: Numbers) -> Numbers:
    """Count the decimals that each value needs. A blank needs none."""
    numbers = filled(values, 0)
    inexact = [abs(numbers - numbers.round(count)) > TOLERANCE for count in range(_MOST_DECIMALS)]
    return np.asarray(np.sum(inexact, axis=0), np.float64)


def rounded_up(values: "pd.Series[float]", unit: "Numbers | pd.Series[float]") -> "pd.Series[float]":
    parts = np.rint(1 / unit.astype(float))
    return pd.Series(np.ceil(values * parts - _SLACK) / parts + 0.0)


def rounded_down(records: Records, field: str) -> Numbers:
    """Round a field down to whole numbers of the column `planning_unit`.

    Only whole units are coarse enough for a warning.
    """
    given, parts = records.numbers(field), np.rint(1 / records.numbers("planning_unit"))
    whole: Numbers = np.floor(given * parts + _SLACK) / parts
    records.flag(
        "warning",
        field,
        (given - whole > _SLACK) & (parts == 1),
        lambda row: f"Stock is planned in whole units, so {row[field]:g} was rounded down.",
    )
    return whole
