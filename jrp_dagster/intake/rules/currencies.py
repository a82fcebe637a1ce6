"""Money is planned in the costs' currency. Other currencies are converted at `exchange_rates`, or asked about."""

from collections.abc import Mapping

import pandas as pd

from jrp_dagster.intake.problems import many, setting_key, some
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.units import currency_of


def _name(text: str) -> str:
    return currency_of(text) or text.strip().upper()


def with_currency(records: Records, field: str) -> Records:
    """Give each row its currency: as the header or cells of `field` are marked, or else from the currency column."""
    frame = records.frame
    marks = {file: origin.currencies.get(field, "") for file, origin in records.origins.items()}
    if not any(marks.values()) and records.is_blank("currency"):
        return records
    marked, column = frame["file"].astype("str").map(marks), frame["currency"].astype("str")
    return records.assign(currency=marked.where(marked != "", column.map(_name)).astype("str"))


def in_one_currency(products: Records, suppliers: Records, rates: Mapping[str, float]) -> tuple[Records, Records]:
    """Convert costs and terms. A rate is the units of a currency that one unit of the costs' currency buys."""
    marked = any(name for origin in suppliers.origins.values() for name in origin.currencies.values())
    if not marked and products.is_blank("currency") and suppliers.is_blank("currency"):
        return products, suppliers
    rates = {_name(name): rate for name, rate in rates.items()}
    given = products.frame["currency"].replace("", None)
    products = _converted(products, "unit_cost", products.frame["currency"], rates)
    left = given.mask(given.isin(rates))
    if left.nunique() > 1:
        names = list(left.value_counts().index)
        message = f"Costs are in {many(names)}, and were added up as they are. {_remedy(names[1], names[0])}"
        products.say("warning", "currency" if products.has("currency") else "unit_cost", message)
    costs = left.groupby(products.frame["supplier_id"]).first().reindex(suppliers.frame["supplier_id"]).to_numpy()
    theirs = pd.Series(costs, suppliers.frame.index, dtype="str").fillna("")
    asked, has_threshold = pd.Series(False, suppliers.frame.index), suppliers.frame["free_freight_from"].notna()
    for field in ("min_order_value", "order_cost", "freight_cost", "free_freight_from"):
        currency = with_currency(suppliers, field).frame["currency"]
        suppliers = _converted(suppliers, field, currency, rates)
        open_rows = suppliers.frame[field].notna() & (currency != "") & ~currency.isin(rates) & (currency != theirs)
        suppliers = _ask(suppliers, field, currency, theirs, open_rows)
        asked |= open_rows
    lost = has_threshold & suppliers.frame["free_freight_from"].isna()  # so that no order pays freight that it need not
    suppliers = suppliers.assign(freight_cost=suppliers.frame["freight_cost"].mask(lost))
    named = suppliers.frame["currency"].map(_name)
    if (unsettled := ~asked & (named != "") & (theirs == "") & ~named.isin(rates)).any():
        names = list(named[unsettled].unique())
        message = f"Suppliers are paid in {many(names)}, and all unit costs were taken to be in one currency."
        remedy = f"If they are, set {setting_key('exchange_rates', names[0])} = 1; if not, give each its currency too."
        suppliers.say("warning", "currency", f"{message} {remedy}")
    return products, suppliers


def prices_in_one_currency(prices: Records, products: pd.DataFrame, rates: Mapping[str, float]) -> Records:
    """Convert a price list, less the prices known to be in a currency without a rate. `products` is by id."""
    frame, rates = prices.frame, {_name(name): rate for name, rate in rates.items()}
    currency, costs = frame["currency"].astype("str"), frame["product_id"].map(products["currency"]).astype("str")
    is_open = frame["price"].notna() & (currency != "") & ~currency.isin(rates) & (currency != costs)
    foreign = is_open & (costs != "") & ~costs.isin(rates)
    for rows, outcome in (
        (foreign, "are not used"),
        (is_open & ~foreign, "were taken to be in that of the unit costs"),
    ):
        if rows.any():
            first, names = frame[rows].iloc[0], list(currency[rows].unique())
            message = f"{rows.sum():,} price(s) are in the currency {many(names)}, and {outcome}."
            prices.flag_once("warning", first["field"], rows, f"{message} {_remedy(names[0], 'unit of the costs')}")
    return prices.assign(price=frame["price"] / currency.map(rates).astype(float).fillna(1)).where(~foreign)


def _converted(records: Records, field: str, currency: "pd.Series[str]", rates: Mapping[str, float]) -> Records:
    rate = currency.map(rates).astype(float).fillna(1)
    moved = (rate != 1) & records.frame[field].notna()
    if moved.any():
        records.say("note", field, f"{moved.sum():,} value(s) were converted from {some(currency[moved].unique())}.")
    return records.assign(**{field: records.frame[field] / rate})


def _ask(
    suppliers: Records, field: str, currency: "pd.Series[str]", costs: "pd.Series[str]", rows: "pd.Series[bool]"
) -> Records:
    """Ask for missing rates, and leave out amounts known to be in another currency, which could be many times off."""
    foreign = rows & (costs != "")
    for (own, other), group in currency[foreign].groupby([currency[foreign], costs[foreign]]):
        message = f"{field} is in {own} and unit costs {other}, so it is not applied to {len(group):,} supplier(s)."
        suppliers.say("warning", field, f"{message} {_remedy(str(own), str(other))}")
    unsure = rows & ~foreign
    if unsure.any():
        names = list(currency[unsure].unique())
        message = f"{field} is in {many(names)}, and was taken to be in the currency of the supplier's unit costs."
        column = "currency" if suppliers.has("currency") else field
        suppliers.say("warning", column, f"{message} {_remedy(names[0], 'unit of the costs')} It is 1 for the same.")
    return suppliers.assign(**{field: suppliers.frame[field].mask(foreign)})


def _remedy(currency: str, base: str) -> str:
    return f"Set {setting_key('exchange_rates', currency)} to the {currency} that one {base} buys."
