"""Read every table under DATA and check them against each other."""

import hashlib
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from jrp_dagster.intake import files
from jrp_dagster.intake.cells.ids import Listed
from jrp_dagster.intake.clean import clean_table
from jrp_dagster.intake.layout.catalogue import Catalogue
from jrp_dagster.intake.layout.product_parts import ProductParts
from jrp_dagster.intake.layout.unread import report_unread
from jrp_dagster.intake.memory.by_location import joined_by_location
from jrp_dagster.intake.memory.joining import joined
from jrp_dagster.intake.memory.known import Export, Memory
from jrp_dagster.intake.movements import Movements, Transfers
from jrp_dagster.intake.network.network import Network
from jrp_dagster.intake.network.places import Places
from jrp_dagster.intake.prices.breaks import price_breaks
from jrp_dagster.intake.prices.freight import with_freight_terms
from jrp_dagster.intake.prices.lists import PriceLists, supplier_discounts
from jrp_dagster.intake.prices.sources import read_price_lists
from jrp_dagster.intake.problems import Problem, refusal
from jrp_dagster.intake.product_table import read_products
from jrp_dagster.intake.reading import Reader, SourceRead
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rows.defaults import with_defaults
from jrp_dagster.intake.rows.locations import ALL
from jrp_dagster.intake.rules.currencies import in_one_currency
from jrp_dagster.intake.rules.dated import clean_ranges
from jrp_dagster.intake.rules.lead_times import (
    PastLeadTimes,
    clean_lead_times,
    observed_lead_times,
    with_lead_times,
    with_past_lead_times,
)
from jrp_dagster.intake.rules.periods import date_of
from jrp_dagster.intake.rules.references import listed_in, only_listed
from jrp_dagster.intake.rules.stock_rows import StockRows
from jrp_dagster.intake.rules.supplier_list import suppliers_of
from jrp_dagster.intake.rules.suppliers import clean_suppliers, one_row_per_supplier, with_last_orders_until
from jrp_dagster.intake.rules.terms import check_terms, require_shortage_costs
from jrp_dagster.intake.sold_products import sold_products
from jrp_dagster.planning.tables import COLUMNS, Tables
from jrp_dagster.schema.locations import LOCATIONS
from jrp_dagster.schema.orders import LEAD_TIMES, OPEN_TRANSFERS
from jrp_dagster.schema.suppliers import CLOSURES, SUPPLIERS
from jrp_dagster.settings import Settings


@dataclass(frozen=True)
class Inputs:
    """The clean tables, with warnings and notes, and the SHA-256 of each file used and each query's rows."""

    tables: Tables
    problems: list[Problem]
    input_hashes: dict[str, str]
    account: list[SourceRead] = field(default_factory=list)
    to_keep: dict[str, pd.DataFrame] = field(default_factory=dict)  # new rows for the tables that are remembered


@dataclass(frozen=True)
class Exported:
    """What DATA says on its own. The tables of `inputs` do not yet have what `beside` adds."""

    inputs: Inputs
    export: Export
    settings: Settings
    location: str  # the one that is planned; empty if all are, whether each or as one

    def beside(self, memory: Memory, *, stock_is_stale: bool = False) -> Inputs:
        """Add today's and remembered counts, past deliveries, and the placed orders that are still to come."""
        tables = self.inputs.tables
        join = joined_by_location if tables.is_network else joined
        both = join(tables, self.export, memory, self.settings, stock_is_stale=stock_is_stale)
        here = {} if tables.is_network else {"location": self.location}
        to_keep = {name: rows.assign(**here) for name, rows in both.to_keep.items()}
        return replace(self.inputs, tables=both.tables, problems=self.inputs.problems + both.problems, to_keep=to_keep)


def read_inputs(data: Path, settings: Settings, reader: Reader | None = None) -> Inputs:
    """Read the input as a first reading, which remembers nothing.

    Raises InputError with every problem found, if any is an error.
    """
    return read_export(data, settings, reader).beside(Memory())


def read_export(data: Path, settings: Settings, reader: Reader | None = None) -> Exported:
    """Read what DATA says on its own. Raises InputError like `read_inputs`. A given `reader` keeps what was read."""
    if not data.exists():
        raise refusal(str(data), "There is no such folder or file. `jrp init` makes a folder of templates.")
    try:
        return _read(data, reader or Reader(settings))
    except OSError as error:
        message = f"It cannot be read: {error.strerror}. Check its permissions, and that nothing is replacing it."
        raise refusal(str(error.filename or data), message) from None


def _read(data: Path, reader: Reader, *, again: bool = False) -> Exported:
    try:
        with ExitStack() as cleanup:
            return _Intake(data, reader, cleanup).run(again=again)
    except _OtherStockDateError as found:
        reader.start(found.day)
        return _read(data, reader, again=True)
    except _LoneLocationError:
        reader.location = ALL
        reader.start(reader.today.day)
        reader.log.add("note", "location", "No table names a second location, so the plan is that of one.")
        return _read(data, reader, again=again)


class _LoneLocationError(Exception):
    """Each location is to be planned, but there is only one."""


class _OtherStockDateError(Exception):
    """The sales end on another day than was guessed, and a date in the products' rows lies between the two."""

    def __init__(self, day: date) -> None:
        self.day = day


class _Intake:
    """One reading. Each step goes as far as its tables allow, so that all the problems are found at once."""

    def __init__(self, data: Path, reader: Reader, cleanup: ExitStack) -> None:
        self.data, self.reader, self.settings, self.log = data, reader, reader.settings, reader.log
        self.catalogue = Catalogue(data, self.settings, self.log, cleanup)
        self.frames: dict[str, list[pd.DataFrame]] = {name: [] for name in COLUMNS}
        blank_is_zero = self.settings.defaults.get("products", {}).get("on_hand") in (0, "0")
        self.stock, self.prices = StockRows(reader.locations.is_each, blank_is_zero), PriceLists()
        self.transfers, self.places = Transfers([], []), Places(self.settings.transfer_days)

    def run(self, *, again: bool = False) -> Exported:
        self._set_up_places()
        products, suppliers = self._products_and_suppliers()
        movements = Movements(self.catalogue, self.reader, products, self.stock, self.places, self.transfers)
        products, history, export = movements.products, movements.history, None
        if products:
            self.prices.lists += read_price_lists(self.catalogue, self.reader, listed_in(products, "product_id"))
        if history and not (again or self.reader.today.answers_as(history.stock_date.date())):
            raise _OtherStockDateError(history.stock_date.date())
        known = listed_in(suppliers, "supplier_id") if suppliers else None
        lead_times, closures = (movements.read(table, known) for table in (LEAD_TIMES, CLOSURES))
        if products and suppliers and known:
            if closures:
                self.frames["closures"].append(clean_ranges(only_listed(closures, "supplier_id", known), "closure"))
            lead_times = lead_times and observed_lead_times(lead_times, known)
            products, suppliers = self._with_terms(products, suppliers, lead_times, movements)
            if history:
                self.frames["suppliers"].append(with_last_orders_until(suppliers, history.stock_date).frame)
                frames, export = movements.frames(products, suppliers, history)
                if isinstance(self.places, Network) and self.places.is_lone:
                    raise _LoneLocationError
                self.frames = self.places.finished(self.frames | frames, products)
        elif suppliers:
            clean_suppliers(suppliers)
        if not self.log.errors:
            self.reader.report_idle_settings()
        self.reader.questions.ask(self.log, self.places.by_product(history.sales) if history else None, products)
        report_unread(self.catalogue, self.data, self.log)
        self.log.raise_errors()
        if history is None or export is None:
            raise refusal(str(self.data), "No sales could be read. Check that every row has a date.")
        clean: dict[str, Any] = {
            name: clean_table(name, *frames, of_network=self.places.is_network) for name, frames in self.frames.items()
        }
        tables = Tables(
            **clean,
            history_start=date_of(history.first_day),
            stock_date=history.stock_date.date(),
            period_days=history.period_days,
            last_month_end=history.last_month_end,
        )
        inputs = Inputs(tables, self.log.problems, self._hashes(tables), self.reader.account)
        return Exported(inputs, export, self.settings, (self.reader.locations.chosen or "").strip())

    def _set_up_places(self) -> None:
        with self.log.carrying_on():
            self.transfers = Transfers(self.catalogue.placed(OPEN_TRANSFERS), self.catalogue.transfers())
        locations = None
        with self.log.carrying_on():
            sources = self.catalogue.locations() if self.settings.plans_each_location else []
            locations = self.reader.read(sources, LOCATIONS, None) if self.reader.locations.is_each else None
        if self.reader.locations.is_each:
            self.places = Network(self.settings, locations, self.log)

    def _products_and_suppliers(self) -> tuple[Records | None, Records | None]:
        products, suppliers, listed = None, None, True
        with self.log.carrying_on():
            parts = ProductParts(self.catalogue, self.settings).find(
                lambda: sold_products(self.catalogue, self.settings)
            )
            products = read_products(parts, self.reader, self.stock, self.prices, self.places) if parts else None
        with self.log.carrying_on():
            known = Listed(products.frame["supplier_id"]) if products else None
            sources = self.catalogue.sources_of(SUPPLIERS, known)
            listed, mapping = bool(sources), self.settings.columns.get("suppliers", {})
            suppliers = self.reader.read_part(sources, SUPPLIERS, known, mapping, ["lead_time_days"])
        if suppliers:
            suppliers = suppliers.as_text(SUPPLIERS)
            if not suppliers.is_blank("closed_from", "closed_to"):
                self.frames["closures"].append(clean_ranges(suppliers, "closure", "closed_from", "closed_to"))
            suppliers = one_row_per_supplier(suppliers)
        if products and (suppliers or not listed):
            add_unknown = "lead_time_days" in self.settings.defaults.get("suppliers", {})
            products, suppliers = suppliers_of(products, suppliers, add_unknown=add_unknown)
        if suppliers and "lead_time_days" in self.settings.defaults.get("suppliers", {}):
            suppliers = with_past_lead_times(suppliers, self._delivered(suppliers))  # a default leaves no file unread
        return products, suppliers and with_defaults(suppliers, SUPPLIERS, self.settings).as_text(SUPPLIERS)

    def _with_terms(
        self, products: Records, suppliers: Records, lead_times: Records | None, movements: Movements
    ) -> tuple[Records, Records]:
        past = self._past_lead_times(suppliers, lead_times, movements)
        suppliers = clean_suppliers(with_lead_times(suppliers, products, past))
        products, suppliers = in_one_currency(products, with_freight_terms(suppliers), self.settings.exchange_rates)
        known = listed_in(suppliers, "supplier_id")
        lists = supplier_discounts(products, suppliers) + self.prices.lists
        self.frames["price_breaks"].append(price_breaks(lists, products, known, self.settings))
        if lead_times:
            self.frames["lead_times"].append(clean_lead_times(lead_times, suppliers))
        if self.settings.objective == "cost":
            require_shortage_costs(products)
        planned = suppliers.frame["supplier_id"]
        self.frames["closures"] = [frame[frame["supplier_id"].isin(planned)] for frame in self.frames["closures"]]
        return products, check_terms(products, suppliers)

    def _past_lead_times(
        self, suppliers: Records, lead_times: Records | None, movements: Movements
    ) -> Iterator[PastLeadTimes]:
        """Yield past lead times, the surest first, so that a file that is no table of ours is read only if needed."""
        if lead_times:
            yield _by_supplier(lead_times)
        yield from movements.past_lead_times()
        yield from self._delivered(suppliers)

    def _delivered(self, suppliers: Records) -> Iterator[PastLeadTimes]:
        known = listed_in(suppliers, "supplier_id")
        if deliveries := self.reader.read(self.catalogue.past_deliveries(), LEAD_TIMES, known):
            yield _by_supplier(observed_lead_times(deliveries, known))

    def _hashes(self, tables: Tables) -> dict[str, str]:
        paths = {source.path for source in self.catalogue.used} | {files.settings_file(self.data)}
        hashes = {
            files.label(path, self.data): files.sha256(path) for path in sorted(filter(None, paths)) if path.is_file()
        }
        for name in self.settings.queries.keys() & COLUMNS:
            rows = pd.util.hash_pandas_object(getattr(tables, name), index=False).to_numpy()
            hashes[f"queries.{name}"] = hashlib.sha256(rows.tobytes()).hexdigest()
        return hashes


def _by_supplier(records: Records) -> PastLeadTimes:
    return records.file, records.frame.astype({"supplier_id": "str"}).set_index("supplier_id")["lead_time_days"]
