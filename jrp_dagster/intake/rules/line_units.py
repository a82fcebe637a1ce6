"""Lines of sales, orders and forecasts in another unit than their product's stock."""

from collections.abc import Callable, Collection

import numpy as np
import pandas as pd

from jrp_dagster.intake.cells.numbers import DECIMALS, Numbers
from jrp_dagster.intake.names import mentions
from jrp_dagster.intake.problems import many, some
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rules.packs import FACTOR, count_in
from jrp_dagster.intake.units import dimension_of, is_single, measured_size

_PACKS = "outer,case,carton,box(?:es)?,pack,ctn"
_ENOUGH_LINES = 5  # for whole packs on every one to be no chance
_NO_LINE_UNIT, _NO_PRODUCT_UNIT = -1, -2  # places of a blank or unknown unit, which must not be equal


def lines_in_stock_units(records: Records, products: Records) -> Records:
    """Convert lines of listed products by their own factor, or else by what their unit is to the product."""
    if not records.has("unit", "unit_factor") or records.frame.empty:
        return records
    frame = records.frame
    sizes = _sizes(frame, products) if records.has("unit") else np.full(len(frame), np.nan)
    if records.has("unit_factor"):
        sizes = _with_own_factors(records, sizes)
    if records.has("unit") and (unknown := np.isnan(sizes)).any():
        message = (
            f"{records.extent(unknown)} are in {many(frame.loc[unknown, 'unit'].unique())}, and were counted"
            f" as stock units. Give the products that purchase_unit and its {FACTOR}, or the lines a unit_factor."
        )
        records.say("warning", "unit", message)
    return _converted(records, np.nan_to_num(sizes, nan=1.0), "purchase units or other units")


def orders_in_stock_units(orders: Records, products: Records, per_purchase_unit: Collection[str] | None) -> Records:
    """Convert open orders, which may all be in purchase units or packs: by the setting, or by their header."""
    own = products.frame.set_index("product_id").reindex(orders.frame["product_id"].astype("str"))
    factors = own[FACTOR].fillna(1).to_numpy()
    packs = np.where(factors != 1, factors, own["pack_size"].fillna(1))
    if "open_orders" in (per_purchase_unit or ()):
        return _converted(orders, packs, "purchase units")
    if per_purchase_unit is not None or orders.has("unit", "unit_factor"):
        return lines_in_stock_units(orders, products)
    header = orders.header("quantity" if orders.has("quantity") else "outstanding")
    stock = products.column_of("on_hand").text
    on_order = (orders.frame["quantity"] > 0).to_numpy()
    if mentions(header, _PACKS) and not mentions(stock, _PACKS):
        message = "Quantities are in packs, but were taken as stock units. Give these products a pack_size:"
        unsized = on_order & own[[FACTOR, "pack_size"]].fillna(1).eq(1).all(axis=1).to_numpy()
        orders.flag_once("warning", "quantity", unsized, f"{message} {some(own.index[unsized].unique())}.")
        return _converted(orders, packs, "packs", ' If they are not, set per_purchase_unit without "open_orders".')
    remedy = 'If they are purchase units, add "open_orders" to per_purchase_unit.'
    orders.flag_once(
        "warning", "quantity", on_order & (factors != 1), f"Quantities were taken as stock units. {remedy}"
    )
    return orders


def _converted(records: Records, sizes: Numbers, what: str, remedy: str = "") -> Records:
    if not (other := sizes != 1).any():
        return records
    quantity = (records.frame["quantity"] * sizes).round(DECIMALS)
    message = f"{records.extent(other)} are in {what}, and were converted to {quantity[other].sum():,.0f}.{remedy}"
    records.say("note", "quantity", message)
    return records.assign(quantity=quantity)


def _sizes(frame: pd.DataFrame, products: Records) -> Numbers:
    """Work out the stock units in one of each line's unit; NaN where that is unknown."""
    own = products.frame.set_index("product_id").reindex(frame["product_id"].cat.categories)
    product, unit = frame["product_id"].cat.codes.to_numpy(), frame["unit"].cat.codes.to_numpy()
    names = [str(it).casefold() for it in frame["unit"].cat.categories]
    stocked, bought = (own[it].astype("str").fillna("").str.casefold().tolist() for it in ("unit", "purchase_unit"))
    places = {name: place for place, name in enumerate(names) if name}

    def of_line(figure: Callable[[str], float]) -> Numbers:
        return np.array([figure(name) for name in names], dtype=np.float64)[unit]

    def of_product(texts: list[str], figure: Callable[[str], float]) -> Numbers:
        return np.array([figure(name) for name in texts], dtype=np.float64)[product]

    def is_named(texts: list[str]) -> "np.typing.NDArray[np.bool_]":
        same = np.array([places.get(name, _NO_LINE_UNIT) for name in names], dtype=np.int32)[unit]
        return np.asarray(
            same == np.array([places.get(name, _NO_PRODUCT_UNIT) for name in texts], dtype=np.int32)[product]
        )

    plain = np.array([is_single(name) for name in names])[unit] | is_named(stocked)
    sizes = np.where(plain, 1.0, np.nan)
    if not plain.all():
        alike = of_line(dimension_of) == of_product(stocked, dimension_of)
        ratio = of_line(measured_size) / of_product(stocked, measured_size)
        # A product that is sold only by the "Box of 24" may well be stocked so, unless it is said to be in pieces.
        in_pieces = of_product(stocked, lambda it: bool(it) and is_single(it)) > 0
        in_pieces |= (np.bincount(product, plain & (of_line(bool) > 0)) > 0)[product] & ~(of_product(stocked, bool) > 0)
        sizes = np.where(plain, 1.0, np.where(in_pieces, of_line(count_in), np.where(alike, ratio, np.nan)))
    factors = own[FACTOR].fillna(1).to_numpy()
    if (factors == 1).all():
        return sizes
    return np.where(is_named(bought) & (factors != 1)[product], factors[product], sizes)


def _with_own_factors(records: Records, sizes: Numbers) -> Numbers:
    """Apply the lines' own factors, but not to a line in pieces or in the stock's unit, whatever pack it names."""
    factors, quantity = records.frame["unit_factor"].to_numpy(), records.frame["quantity"].to_numpy()
    applies = (factors > 0) & ((sizes != 1) | (factors < 1))
    packed = applies & (factors > 1)
    in_whole_packs = packed.sum() >= _ENOUGH_LINES and not (quantity[packed] % factors[packed]).any()
    is_base = mentions(records.header("quantity"), "base,stock")
    if records.column_of("unit_factor").tentative and (is_base or in_whole_packs):
        message = "It is not applied, as the quantities seem to be in stock units. If not, name it as the unit_factor"
        records.say("note" if is_base else "warning", "unit_factor", f"{message} in the setting columns.")
        return np.where(factors > 0, 1.0, sizes)
    return np.where(applies, factors, sizes)
