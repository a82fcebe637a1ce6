"""Read every table under DATA and check them against each other."""

from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

import pandas as pd

from jrp_dagster.intake import files
from jrp_dagster.intake.cells.ids import Listed
from jrp_dagster.intake.clean import clean_table
from jrp_dagster.intake.layout.catalogue import Catalogue
from jrp_dagster.intake.problems import Problem, refusal
from jrp_dagster.intake.reading import Reader, SourceRead, without_field
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rules.dated import clean_customer_orders, clean_ranges
from jrp_dagster.intake.rules.forecast import clean_forecast
from jrp_dagster.intake.rules.observations import clean_lead_times, clean_stockouts
from jrp_dagster.intake.rules.orders import clean_open_orders
from jrp_dagster.intake.rules.periods import day_text
from jrp_dagster.intake.rules.products import clean_products, with_linked_suppliers, with_listed_suppliers
from jrp_dagster.intake.rules.sales import History, clean_sales
from jrp_dagster.intake.rules.suppliers import clean_suppliers, with_last_orders_until
from jrp_dagster.intake.rules.terms import check_terms
from jrp_dagster.planning.tables import COLUMNS, Tables
from jrp_dagster.schema import inputs as schema
from jrp_dagster.schema.field import TableSchema
from jrp_dagster.settings import Settings


@dataclass(frozen=True)
class Inputs:
    """`problems` has warnings and notes only. `input_hashes` has the SHA-256 of each file that was used."""

    tables: Tables
    problems: list[Problem]
    input_hashes: dict[str, str]
    account: list[SourceRead] = field(default_factory=list)


def read_inputs(data: Path, settings: Settings) -> Inputs:
    """Raises InputError with every problem found, if any is an error."""
    if not data.exists():
        raise refusal(str(data), "There is no such folder or file. `jrp init` makes a folder of templates.")
    try:
        return _Intake(data, settings).run()
    except OSError as error:
        message = f"It cannot be read: {error.strerror}. Check its permissions, and that nothing is replacing it."
        raise refusal(str(error.filename or data), message) from None


def _ids(records: Records | None, field: str) -> Listed | None:
    return None if records is None else Listed(records.frame[field])


class _Intake:
    """Each step goes as far as its tables allow, so that one reading finds all the problems."""

    def __init__(self, data: Path, settings: Settings) -> None:
        self.data, self.settings = data, settings
        self.reader = Reader(settings)
        self.log = self.reader.log
        self.catalogue = Catalogue(data, settings, self.log)

    def run(self) -> Inputs:
        products, suppliers = self._products_and_suppliers()
        listed = _ids(products, "product_id")
        history = self._history(listed)
        optional = {
            table.name: self._read(table, listed)
            for table in (schema.OPEN_ORDERS, schema.FORECAST, schema.STOCKOUTS, schema.CUSTOMER_ORDERS, schema.EVENTS)
        }
        optional["lead_times"] = self._read(schema.LEAD_TIMES, _ids(suppliers, "supplier_id"))
        optional["closures"] = self._read(schema.CLOSURES, _ids(suppliers, "supplier_id"))
        frames = {}
        if products and suppliers and history:
            frames = self._frames(products, suppliers, history, optional)
        self.catalogue.report_unused()
        self.log.raise_errors()
        if history is None or not frames:
            raise refusal(str(self.data), "No sales could be read. Check that every row has a date.")
        tables = Tables(
            **{name: clean_table(name, frames.get(name)) for name in COLUMNS},
            history_start=date.fromisoformat(day_text(history.first_day)),
            stock_date=history.stock_date.date(),
            period_days=history.period_days,
        )
        return Inputs(tables, self.log.problems, self._hashes(), self.reader.account)

    def _read(self, table: TableSchema, known: Listed | None) -> Records | None:
        with self.log.carrying_on():
            return self.reader.read(self.catalogue.sources_of(table, known), table, known)
        return None

    def _products_and_suppliers(self) -> tuple[Records | None, Records | None]:
        products, links = None, None
        with self.log.carrying_on():
            products, links = self._products()
        suppliers = self._read(schema.SUPPLIERS, _ids(links or products, "supplier_id"))
        suppliers = suppliers and clean_suppliers(suppliers)
        if products and suppliers:
            if links:
                products = with_linked_suppliers(products, links, suppliers)
            else:
                products = with_listed_suppliers(products, suppliers)
            check_terms(products, suppliers)
        return products, suppliers

    def _products(self) -> tuple[Records | None, Records | None]:
        """The products and, if they name no supplier, a table of product and supplier pairs."""
        sources = self.catalogue.sources_of(schema.PRODUCTS, None)
        table, links = schema.PRODUCTS, None
        if sources and all("supplier_id" in self.reader.layout(s, table).missing for s in sources):
            links = self._read(schema.PRODUCT_SUPPLIERS, None)
        if links:
            table = without_field(table, "supplier_id")
        records = self.reader.read(sources, table, _ids(links, "product_id"))
        if records and records.frame.empty:
            raise refusal(records.file, "It has no rows. List the products to plan.")
        return records and clean_products(records), links

    def _history(self, listed: Listed | None) -> History | None:
        with self.log.carrying_on():
            if sales := self._read(schema.SALES, listed):
                listed = listed or Listed(sales.frame["product_id"].cat.categories)
                return clean_sales(sales, listed, self.settings)
        return None

    def _frames(
        self, products: Records, suppliers: Records, history: History, optional: dict[str, Records | None]
    ) -> dict[str, pd.DataFrame]:
        frames = {
            "products": products.frame,
            "suppliers": with_last_orders_until(suppliers, history.stock_date).frame,
            "sales": history.sales,
        }
        if optional["open_orders"] or products.has("on_order"):
            frames["open_orders"] = clean_open_orders(optional["open_orders"], products, suppliers, history.stock_date)
        with self.log.carrying_on():
            if forecast := optional["forecast"]:
                horizon_of = suppliers.frame.set_index("supplier_id")["horizon_days"]
                horizons = products.frame.set_index("product_id")["supplier_id"].map(horizon_of).sort_index()
                frames["forecast"] = clean_forecast(forecast, horizons, history, self.settings)
        with self.log.carrying_on():
            if stockouts := optional["stockouts"]:
                frames["stockouts"] = clean_stockouts(stockouts, Listed(products.frame["product_id"]), history)
        if lead_times := optional["lead_times"]:
            frames["lead_times"] = clean_lead_times(lead_times, suppliers)
        listed = Listed(products.frame["product_id"])
        if orders := optional["customer_orders"]:
            frames["customer_orders"] = clean_customer_orders(orders, listed)
        if events := optional["events"]:
            frames["events"] = clean_ranges(events, "product_id", listed, "event")
        if closures := optional["closures"]:
            frames["closures"] = clean_ranges(
                closures, "supplier_id", Listed(suppliers.frame["supplier_id"]), "closure"
            )
        return frames

    def _hashes(self) -> dict[str, str]:
        paths = {source.path for source in self.catalogue.used} | {files.settings_file(self.data)}
        return {files.label(path, self.data): files.sha256(path) for path in sorted(filter(None, paths))}
