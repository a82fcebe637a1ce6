"""Reading the sources that hold nothing but prices: the table `price_breaks`, and price lists beside the products."""

from collections.abc import Iterator, Mapping

import pandas as pd

from jrp_dagster.intake.cells.ids import Listed
from jrp_dagster.intake.formats.source import Source
from jrp_dagster.intake.layout.catalogue import Catalogue
from jrp_dagster.intake.layout.headers import position_of
from jrp_dagster.intake.layout.naming import table_of
from jrp_dagster.intake.names import is_backup, mentions
from jrp_dagster.intake.prices.columns import price_columns
from jrp_dagster.intake.prices.lists import PriceList, has_tiers, price_rows
from jrp_dagster.intake.reading import Reader
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rows.filters import ignored_in
from jrp_dagster.intake.rows.today import Today
from jrp_dagster.intake.rules.references import only_listed
from jrp_dagster.schema.field import NO_DATE
from jrp_dagster.schema.prices import FIRST_PRICE, PRICE_BREAKS

_PRICES = "price,pricelist,pricing,preisliste,einkaufspreise?,prijslijst,inkoopprij(?:s|zen),tarif,discount"
_BUYING = "supplier,vendor,purchase,purchasing,buying,cost,einkauf(?:spreise?)?,lieferant,inkoop\\w*,leverancier"
_SELLING = "sale,selling,sell,customer,retail,rrp,web,shop,competitor,history,change"


def read_price_lists(catalogue: Catalogue, reader: Reader, products: Listed) -> Iterator[PriceList]:
    """Read the price lists, and the table `price_breaks` last, since a later list counts before an earlier one."""
    log, table = reader.log, []
    with log.carrying_on():
        table = catalogue.sources_of(PRICE_BREAKS, products)
    others = [] if catalogue.is_given(PRICE_BREAKS) else list(_other_lists(catalogue, reader))
    for source in (*catalogue.claim(others), *table):
        before, rows, is_sure = len(log.problems), None, _is_the_suppliers(source, catalogue, reader, source in table)
        with log.carrying_on():
            records = reader.read_part([source], PRICE_BREAKS, products, _mapping(source, reader), ())
            rows = records and _rows_of(records, products, reader.today, needs_quantity=source in table)
        if rows and (is_sure or not log.soften(before)):
            yield PriceList(rows, may_be_selling=not is_sure, tentative=not is_sure)


def _is_the_suppliers(source: Source, catalogue: Catalogue, reader: Reader, is_table: bool) -> bool:
    """Tell whether a setting, the name or a column says that these are prices to be paid, and not selling prices."""
    if is_table and PRICE_BREAKS.name in {*reader.settings.files, *reader.settings.queries}:
        return True
    is_named = (is_table and not catalogue.is_inferred(source)) or table_of(source) == "product_suppliers"
    is_named |= mentions(source.label, _BUYING)
    return (is_named and not mentions(source.label, _SELLING)) or catalogue.has(source, PRICE_BREAKS, "supplier_id")


def _is_named_for_prices(source: Source) -> bool:
    named = mentions(source.label, _PRICES) or table_of(source) == "product_suppliers"
    return named and not (source.hidden or is_backup(source.label) or mentions(source.label, _SELLING))


def is_named_price_list(source: Source, mapping: Mapping[str, str]) -> bool:
    """Tell whether a source joined to the products is there for its prices, so that a fault in it is an error."""
    has_prices = any(mapping.get(name) for name in ("purchase_price", "discount", FIRST_PRICE))
    return has_prices and _is_named_for_prices(source)


def _mapping(source: Source, reader: Reader) -> dict[str, str]:
    given = reader.settings.columns.get(PRICE_BREAKS.name, {})
    layout = reader.layout(source, PRICE_BREAKS)
    quantity = reader.settings.columns.get("product_suppliers", {}).get("break_quantity")
    if quantity and position_of(quantity, layout.header):  # the user cannot tell as which table a price list is read
        given = {"min_quantity": quantity, **given}
    return price_columns(source, layout, given, ignored_in(PRICE_BREAKS, reader.settings))


def _other_lists(catalogue: Catalogue, reader: Reader) -> Iterator[Source]:
    """Find the sources named for prices that the products did not need."""
    for source in catalogue.unused():
        if (
            _is_named_for_prices(source)
            and source in catalogue.free()
            and catalogue.has(source, PRICE_BREAKS, "product_id")
        ):
            found = _mapping(source, reader)
            has_discount = "discount" in found and catalogue.has(source, PRICE_BREAKS, "supplier_id")
            if catalogue.has(source, PRICE_BREAKS, "unit_cost") or has_discount or FIRST_PRICE in found:
                yield source


def _rows_of(records: Records, products: Listed, today: Today, *, needs_quantity: bool) -> Records | None:
    records = only_listed(records, "product_id", products).as_text(PRICE_BREAKS)
    frame, remedy = records.frame, "Add it, or name it with columns.price_breaks"
    if not has_tiers(records):
        if not records.has("unit_cost", "discount"):
            records.say("error", "unit_cost", f"The column is missing. {remedy}.unit_cost.")
            return None
        if needs_quantity and not records.has("min_quantity"):
            records.say("error", "min_quantity", f"The column is missing. {remedy}.min_quantity.")
            return None
        if needs_quantity:
            reported = [it.row for it in records.log.problems if it.file == records.file and it.severity == "error"]
            unreported = ~frame["row"].isin(reported)
            dearest = frame.groupby("product_id")["unit_cost"].transform("max")
            unplaced = unreported & frame["min_quantity"].isna() & (frame["unit_cost"] < dearest)
            records.flag("error", "min_quantity", unplaced, lambda _: "The break has no quantity. Fill it in.")
            blank = unreported & frame["unit_cost"].isna() & frame["discount"].isna()
            records.flag(
                "error", "unit_cost", blank, lambda _: "The break has no price. Fill it in, or remove the row."
            )
    free = frame["unit_cost"] == 0
    records.flag_once("warning", "unit_cost", free, f"{free.sum():,} row(s) have a price of 0, and were left out.")
    records = _valid(records.where(~free), today)
    return price_rows(records, "unit_cost", records.frame["min_quantity"], records.frame["unit_cost"])


def _valid(records: Records, today: Today) -> Records:
    """Leave out the prices that have ended or not yet begun, and those that a later one has taken over from."""
    frame = records.frame
    if not records.has("valid_from", "valid_to"):
        return records
    first, last = frame["valid_from"], frame["valid_to"].where(frame["valid_to"] > NO_DATE)
    records.flag(
        "error",
        "valid_to",
        last < first,
        lambda row: (
            f"The price ends on {row.valid_to:%Y-%m-%d}, before it starts on {row.valid_from:%Y-%m-%d}. Correct it."
        ),
    )
    holds = ~today.reached(last + pd.Timedelta(days=1)) & (first.isna() | today.reached(first))
    begun = first.fillna(NO_DATE).where(holds)
    same_break = [frame["product_id"], frame["supplier_id"], frame["min_quantity"].fillna(0)]
    holds &= begun == begun.groupby(same_break).transform("max")
    message = f"{(~holds).sum():,} price(s) do not hold on {today.day}, and were left out."
    records.flag_once("note", "valid_to" if records.has("valid_to") else "valid_from", ~holds, message)
    return records.where(holds)
