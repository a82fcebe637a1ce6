"""The products table, put together from the sources that hold its columns."""

from dataclasses import replace
from functools import partial

from jrp_dagster.intake.cells.ids import Listed
from jrp_dagster.intake.layout.headers import position_of
from jrp_dagster.intake.layout.product_parts import FACTS, Part
from jrp_dagster.intake.layout.review import missing_column
from jrp_dagster.intake.names import any_language, name_set, squeezed
from jrp_dagster.intake.network.places import Places
from jrp_dagster.intake.prices.columns import price_columns
from jrp_dagster.intake.prices.lists import PriceLists
from jrp_dagster.intake.prices.sources import is_named_price_list
from jrp_dagster.intake.problems import InputError, Log, quoted, refusal, some
from jrp_dagster.intake.reading import Reader
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rows.defaults import with_defaults
from jrp_dagster.intake.rows.emptied import EMPTIED, with_emptied_from, without_incomplete
from jrp_dagster.intake.rows.filters import ignored_in
from jrp_dagster.intake.rows.today import Today
from jrp_dagster.intake.rules.currencies import with_currency
from jrp_dagster.intake.rules.packs import in_stock_units
from jrp_dagster.intake.rules.product_rows import one_row_each
from jrp_dagster.intake.rules.products import clean_products, in_kilograms, with_stock
from jrp_dagster.intake.rules.references import listed_in, only_listed
from jrp_dagster.intake.rules.stock_rows import StockRows
from jrp_dagster.schema.common import PRODUCT
from jrp_dagster.schema.products import PRODUCTS

_NEEDED = [field.name for field in PRODUCTS.fields[1:] if field.required]
_OUR_IDS = name_set(f"product_id,{PRODUCT.names},{PRODUCT.loose}")
_NOT_STOCKED = any_language(
    "service,non inventory,non inventory part,non stock,consu,consumable,bundle,kit,group,other charge,discount,"
    "subtotal,payment,sales tax item,sales tax group"
)
# What is taken along with a column, because it says how to read it.
_COMPANIONS = {"unit_cost": ("currency",), "on_hand": ("available", "unit"), "reorder_point": ("reorder_quantity",)}


def read_products(
    parts: list[Part], reader: Reader, stock: StockRows, prices: PriceLists, places: Places
) -> Records | None:
    """Read the list of products. If that fails the result is None, and the log says why."""
    mappings = [
        _with_prices(part, mapping, reader) for part, mapping in zip(parts, _mappings(parts, reader), strict=True)
    ]
    main = _read_part(parts[0], mappings[0], reader, _sample_ids(parts[1:]), stock)
    if main is None:
        return None
    if main.frame.empty:
        raise refusal(main.file, "It has no rows. List the products to plan.")
    products = one_row_each(_with_ids(main), reader.today, partial(prices.taken_from, part=parts[0]), places)
    unread: set[str] = set()  # the fields of parts that could not be read, which has been reported
    for found, mapping in zip(parts[1:], mappings[1:], strict=True):
        before, joined, price_lists = len(reader.log.problems), products, len(prices.lists)
        part = replace(found, tentative=False) if is_named_price_list(found.sources[0], mapping) else found
        with reader.log.carrying_on():
            if records := _read_part(part, mapping, reader, listed_in(products, "product_id"), stock):
                joined = _joined(products, records, part, reader.today, prices, places)
        if not (part.tentative and reader.log.soften(before, f"{part.sources[0].label} is not used until then.")):
            unread |= part.fields if joined is products else set()
            products = joined
        else:
            del prices.lists[price_lists:]
    products = _stocked(products.assign(is_counted=products.frame["on_hand"].notna()))  # as a default is not
    products = without_incomplete(with_defaults(products, PRODUCTS, reader.settings))
    _require_columns(products, reader, unread)
    return clean_products(places.with_stock(products.as_text(PRODUCTS)), backorders=reader.settings.backorders)


def _sample_ids(parts: list[Part]) -> Listed:
    """Collect the first cells of the lists with suppliers, which tell a product called Total from a totals row."""
    sources = (part.sources[0] for part in parts if "supplier_id" in part.fields)
    return Listed(cell for source in sources for row in source.sample(0) if all(row) for cell in row)


def _mappings(parts: list[Part], reader: Reader) -> list[dict[str, str]]:
    """Give each column to the part with the header that `columns` names, or else to the first that has it."""
    columns = reader.settings.columns
    mappings = []
    for part in parts:
        given = columns.get("products", {}) | columns.get(part.table.name, {})
        rows = [row for source in part.sources for row in source.preview] if len(parts) > 1 else []
        mappings.append(
            {
                name: text
                for name, text in given.items()
                if not (rows and text) or any(position_of(text, row) for row in rows)
            }
        )
    for name in FACTS - {"supplier_id"}:
        having = [number for number, part in enumerate(parts) if name in part.fields]
        owner = next((number for number in having if mappings[number].get(name)), having[0] if having else None)
        for number in (number for number in range(len(parts)) if having and number != owner):
            mappings[number][name] = ""
    for part, mapping in zip(parts[1:], mappings[1:], strict=True):
        mapping |= dict.fromkeys(FACTS - part.fields, "")
    return mappings


def _with_prices(part: Part, mapping: dict[str, str], reader: Reader) -> dict[str, str]:
    try:
        layout = reader.layout(part.sources[0], part.table)
    except InputError:  # reading the part will say why
        return mapping
    return price_columns(part.sources[0], layout, mapping, ignored_in(part.table, reader.settings))


def _read_part(part: Part, mapping: dict[str, str], reader: Reader, known: Listed, stock: StockRows) -> Records | None:
    layout = reader.layout(part.sources[0], part.table)
    keys = [layout.header[it.position] for it in layout.matches.get("product_id", [])]
    may_lack_ids = keys and ("document" in part.fields or squeezed(keys[0]) not in _OUR_IDS)
    excused = [*_NEEDED, "product_id"] if may_lack_ids else _NEEDED
    records = reader.read_part(part.sources, part.table, known, mapping, excused)
    if records is None:
        return None
    records = stock.of_today(with_stock(records.as_text(PRODUCTS)), reader.settings.stock_date, mapping)
    records = with_currency(in_kilograms(records), "unit_cost")
    return in_stock_units(records, reader.settings.per_purchase_unit)


def _with_ids(records: Records) -> Records:
    """Warn of products without a code, which some systems allow. Under our own headers, that has been refused."""
    unnamed = records.frame["product_id"] == ""
    if not _is_reported(records.log, records, "product_id"):
        records.flag_once("warning", "product_id", unnamed, f"{unnamed.sum():,} row(s) have no id and were left out.")
    return records


def _joined(
    products: Records, part_records: Records, part: Part, today: Today, prices: PriceLists, places: Places
) -> Records:
    records = only_listed(part_records, "product_id", listed_in(products, "product_id")).as_text(PRODUCTS)
    records = one_row_each(records, today, partial(prices.taken_from, part=part), places, products)
    names = [name for name in FACTS if records.has(name) and not products.has(name)]
    taken = [*names, *(other for name in names for other in _COMPANIONS.get(name, ()))]
    message = f"It was joined to {products.file} by product, for {', '.join(sorted(names)) or 'nothing'}."
    products.log.add("note", records.file, message)
    present = products.frame["product_id"].isin(records.frame["product_id"])
    if records.is_narrowed and not part.tentative and not present.all():
        left_out = products.frame.loc[~present, "product_id"]
        message = (
            f"{len(left_out):,} product(s) have none of the rows chosen here, and are not planned: {some(left_out)}."
        )
        products.log.add("warning", records.file, message)
        products = products.where(present)
    if products.has("supplier_id") and records.has("supplier_id"):  # another supplier's terms do not apply
        theirs = records.frame["product_id"].map(products.frame.set_index("product_id")["supplier_id"])
        records = records.where((theirs == "") | (theirs.str.casefold() == records.frame["supplier_id"].str.casefold()))
    listed_units = products.frame["unit"].array
    products = products.joined(records, "product_id", taken).as_text(PRODUCTS)
    products = products.assign(unit=products.frame["unit"].mask(products.frame["unit"] == "", listed_units))
    return with_emptied_from(products, records) if EMPTIED in records.frame and "on_hand" in names else products


def _stocked(products: Records) -> Records:
    """Leave out the services and the like, which have no stock to give."""
    if products.is_blank("item_type"):
        return products
    frame = products.frame
    unstocked = frame["on_hand"].isna() | ((frame["on_hand"] == 0) & (frame["supplier_id"] == ""))
    rows = unstocked & frame["item_type"].map(squeezed).isin(_NOT_STOCKED)
    message = (
        f"{rows.sum():,} row(s) are {some(frame.loc[rows, 'item_type'].unique())} without stock, and were left out."
    )
    products.flag_once("note", "item_type", rows, message)
    return products.where(~rows)


def _require_columns(products: Records, reader: Reader, unread: set[str]) -> None:
    layout, log = reader.layouts["products"][0], reader.log
    header_row = products.origins[products.file].header_row
    wanted = {name: text for name, text in reader.settings.columns.get("products", {}).items() if text}
    for name in dict.fromkeys([*_NEEDED, *wanted]):
        if _is_reported(log, products, name) or (name in unread and log.errors):
            continue
        if products.has(name):
            if name in _NEEDED:
                _require_values(products, name)
        elif name in _NEEDED or not any(name in it.matches for it in reader.layouts["products"]):
            message = missing_column(layout.header, "products", name, wanted.get(name))
            log.add("error", products.file, message, header_row, name)


def _is_reported(log: Log, products: Records, name: str) -> bool:
    header = products.column_of(name).text or name
    errors = (it for it in log.problems if it.severity == "error" and it.file in products.origins)
    return any(it.column == header or f"be {name}," in it.message for it in errors)


def _require_values(products: Records, name: str) -> None:
    frame = products.frame
    blank = frame[name].isna() | (frame[name] == "")
    absent = blank & products.lacks_row(name)
    remedy = f"or set defaults.products.{name}"
    zero = ", with 0 if there is none" if name == "on_hand" else ""
    products.flag("error", name, blank & ~absent, lambda _: f"{name} has no value. Fill it in{zero}, {remedy}.")
    replace(products, joins={}).flag(
        "error",
        "product_id",
        absent,
        lambda row: (
            f"{quoted(row.product_id)} has no {name} in {products.joins[name]}. Add a row for it there, {remedy}."
        ),
    )
