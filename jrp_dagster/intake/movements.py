"""The tables whose rows are of a product and a day: sales, forecast, orders, stock-outs and events."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import pandas as pd

from jrp_dagster.intake.cells.ids import Listed
from jrp_dagster.intake.formats.source import Source
from jrp_dagster.intake.layout.catalogue import Catalogue
from jrp_dagster.intake.memory.counts import clean_counts, one_count_a_day
from jrp_dagster.intake.memory.known import Export
from jrp_dagster.intake.names import is_credit_notes, squeezed
from jrp_dagster.intake.network.places import Frames, Places
from jrp_dagster.intake.problems import Log, some
from jrp_dagster.intake.reading import Reader
from jrp_dagster.intake.records import Origin, Records
from jrp_dagster.intake.rows.emptied import EMPTIED, without_strangers
from jrp_dagster.intake.rules.booked_orders import with_booked_orders
from jrp_dagster.intake.rules.dated import clean_events
from jrp_dagster.intake.rules.forecast import clean_forecast
from jrp_dagster.intake.rules.lead_times import PastLeadTimes, past_lead_times
from jrp_dagster.intake.rules.lifecycle import with_ended
from jrp_dagster.intake.rules.likes import borrowed_sales
from jrp_dagster.intake.rules.line_units import lines_in_stock_units
from jrp_dagster.intake.rules.orders import clean_customer_orders, outstanding, without_second_downloads
from jrp_dagster.intake.rules.planning_units import with_planning_units
from jrp_dagster.intake.rules.products import uncommitting
from jrp_dagster.intake.rules.references import listed_in, only_listed
from jrp_dagster.intake.rules.replaced_stock import rows_passed_on, successors_using_up, with_stock_passed_on
from jrp_dagster.intake.rules.sales import SalesHistory, clean_sales
from jrp_dagster.intake.rules.stock_rows import StockRows, without_expired
from jrp_dagster.intake.rules.stockouts import clean_stockouts
from jrp_dagster.intake.rules.successors import Shares, demand_shares, passed_on
from jrp_dagster.intake.supply import Supply
from jrp_dagster.schema.field import TableSchema
from jrp_dagster.schema.orders import CUSTOMER_ORDERS, OPEN_ORDERS, OPEN_TRANSFERS, TRANSFER_NAMES
from jrp_dagster.schema.products import BATCHES
from jrp_dagster.schema.sales import EVENTS, FORECAST, KITS, SALES, STOCKOUTS
from jrp_dagster.schema.shelf import STOCK_COUNTS


class Transfers(NamedTuple):
    """The sources of transfers, which are set aside first, so that none is taken for another table."""

    placed: list[Source]
    given: list[Source]


class Movements:
    """The dated tables, read when this is made. `frames` cleans them once the suppliers' terms are known."""

    def __init__(
        self,
        catalogue: Catalogue,
        reader: Reader,
        products: Records | None,
        stock: StockRows,
        places: Places,
        transfers: Transfers,
    ) -> None:
        self._places = places
        self._catalogue, self._reader, self._settings, self._log = catalogue, reader, reader.settings, reader.log
        self._shares: Shares = {}
        self._heirs: dict[str, str] = {}
        self._listed = self._sold = listed_in(products, "product_id") if products else None
        kits = self.read(KITS, None)
        if products and self._listed:
            products, self._shares = demand_shares(products, kits)
            self._sold = Listed([*self._listed.ids, *self._shares], self._listed.names)
        self.products = products
        self.history: SalesHistory | None = None
        with self._log.carrying_on():
            if sales := self.read(SALES, self._sold):
                self.history = clean_sales(sales, self._settings, self._as_sales)
        self._supply = self._read_supply(transfers)
        self._others = {table: self.read(table, self._sold) for table in (FORECAST, STOCKOUTS, CUSTOMER_ORDERS, EVENTS)}
        self._leave_out_strangers()
        self._counts = self._read_counts()
        self._stock = stock
        self._batches = self._settle_stock(stock)
        if self.products:
            self._heirs = successors_using_up(self.products, self._shares, self._settings.use_up_replaced)
            sold, days = (places.by_product(self.history.sales), self.history.row_days) if self.history else (None, 1)
            self.products = with_planning_units(with_stock_passed_on(self.products, self._heirs), sold, days)

    def _read_counts(self) -> Records | None:
        """Read the earlier counts. Faults refuse nothing in a file only taken for them, such as Stock history."""
        before, sources, counts = len(self._log.problems), [], None
        with self._log.carrying_on():
            sources = self._catalogue.earlier_counts()
            counts = self._reader.read(sources, STOCK_COUNTS, self._listed)
        is_meant = STOCK_COUNTS.name in {*self._settings.files, *self._settings.queries}
        is_meant |= any("stockcounts" in squeezed(source.label) for source in sources)
        return None if not is_meant and self._log.soften(before, "Its counts are not used until then.") else counts

    def _read_supply(self, transfers: Transfers) -> Supply:
        reader, listed = self._reader, self._listed
        given: dict[str, Records | None] = {}
        placed: dict[str, Records | None] = {}
        with self._log.carrying_on():
            placed["open_orders"] = reader.read_part(self._catalogue.placed(OPEN_ORDERS), OPEN_ORDERS, listed, {}, ())
        given["open_orders"] = self.read(OPEN_ORDERS, listed)
        with self._log.carrying_on():
            given["open_transfers"] = self._as_orders(reader.read(transfers.given, OPEN_TRANSFERS, listed))
        if self._places.is_network or reader.locations.chosen:
            with self._log.carrying_on():
                lines = reader.read_part(transfers.placed, OPEN_TRANSFERS, listed, {}, ())
                placed["open_transfers"] = self._as_orders(lines)
        for source in () if "open_transfers" in placed or self._places.is_network else transfers.placed:
            self._log.add("note", source.label, "It was not read, as a transfer does not change the sum of all stock.")

        def of_listed(tables: dict[str, Records | None]) -> dict[str, Records]:
            return {name: only_listed(it, "product_id", listed) for name, it in tables.items() if it and listed}

        downloads = {name: without_second_downloads(it) for name, it in of_listed(placed).items()}
        return Supply(of_listed(given), downloads, self._settings, self._places)

    def _as_orders(self, transfers: Records | None) -> Records | None:
        """Make each transfer an open order of the location that receives it."""
        select = self._reader.locations.select
        return transfers and select(transfers.renamed(TRANSFER_NAMES), OPEN_TRANSFERS.name, settled=True)

    def _leave_out_strangers(self) -> None:
        """Drop the products that are stocked only at other locations, unless something here names them."""
        if not (self.products and self.history and EMPTIED in self.products.frame):
            return
        orders = (*self._supply.given.values(), *self._supply.placed.values())
        tables = filter(None, (*orders, self._others[FORECAST], self._others[CUSTOMER_ORDERS]))
        named = [
            self._places.by_product(self.history.sales)["product_id"],
            self.products.frame["like"],
            *(it.frame["product_id"] for it in tables),
        ]
        shared = [*self._shares, *(name for parts in self._shares.values() for name in parts)]
        self.products = without_strangers(self.products, {*shared, *(name for ids in named for name in ids.unique())})
        self._listed = listed_in(self.products, "product_id")
        self._sold = Listed([*self._listed.ids, *self._shares], self._listed.names)

    def _settle_stock(self, stock: StockRows) -> list[pd.DataFrame]:
        """Settle what has expired or ended, now that the stock date is known, and give the batches that keep."""
        if not (self.products and self._listed and self.history):
            return []
        products, stock_date, batches = self.products, self.history.stock_date, []
        own_table = None if stock.batches else self.read(BATCHES, self._listed)
        for rows in [only_listed(own_table, "product_id", self._listed)] if own_table else stock.batches:
            products, kept = without_expired(products, listed := _of_listed(rows, self._listed), stock_date)
            batches.append(self._places.kept_batches(listed, kept, stock_date))
        self.products = with_ended(products, stock_date)
        return batches

    def _stock_counts(self, stock_date: pd.Timestamp) -> list[pd.DataFrame]:
        assert self._listed
        at_cells = partial(self._places.at_cells, table="stock_counts")
        counts = [at_cells(_of_listed(rows, self._listed)).frame for rows in self._stock.counts]
        if self._counts:
            given = at_cells(only_listed(self._counts, "product_id", self._listed))
            counts.insert(0, clean_counts(given, stock_date, self._reader.locations))
        return [one_count_a_day(counts, stock_date)] if counts else []

    def read(self, table: TableSchema, known: Listed | None) -> Records | None:
        """Read a table. A file such as promotions.csv may serve another purpose, so its faults refuse nothing."""
        before, sources, records = len(self._log.problems), [], None
        with self._log.carrying_on():
            sources = self._catalogue.sources_of(table, known)
            if table is SALES and not self._catalogue.is_given(table) and sources[1:]:
                sources = [it for it in sources if not is_credit_notes(it.label) or self._is_readable(it)]
            records = self._reader.read(sources, table, known)
        is_inferred = bool(sources) and all(map(self._catalogue.is_inferred, sources))
        return None if is_inferred and self._log.soften(before) else records

    def _is_readable(self, credit_notes: Source) -> bool:
        """Try to read credit notes. Nobody asked for them to be read, so their faults are only warnings."""
        trial = Reader(self._settings)
        with trial.log.carrying_on():
            trial.read([credit_notes], SALES, self._sold)
        before = len(self._log.problems)
        self._log.problems += [it for it in trial.log.problems if it.severity == "error"]
        return not self._log.soften(before)

    def past_lead_times(self) -> list[PastLeadTimes]:
        orders = self._supply.given.get("open_orders")
        return [(orders.file, past_lead_times(orders, self.products))] if orders and self.products else []

    def _as_sales(self, records: Records, what: str) -> Records:
        return self._places.keyed(self._as_demand(records, what), "sales")

    def _as_demand(self, records: Records, what: str = "") -> Records:
        """Give the rows as stock units of listed products."""
        records = only_listed(records, "product_id", self._sold or Listed(records.frame["product_id"].cat.categories))
        if self.products:
            records = lines_in_stock_units(records, self.products)
        return passed_on(records, self._shares, what)

    def frames(self, products: Records, suppliers: Records, history: SalesHistory) -> tuple[Frames, Export]:
        """Clean each table's rows, by cell: first those that make cells, and then those that only tell of them."""
        places, today = self._places, history.stock_date
        self._supply.place(products, self._others[CUSTOMER_ORDERS], today)
        wanted = self._wanted(history)
        borrowed = list(map(places.keyed_rows, borrowed_sales(products, places.by_product(history.sales), today)))
        forecast = None
        with self._log.carrying_on():
            forecast = self._forecast(products, suppliers, history)
        cells, heirs = places.as_products(products, self._heirs), places.heirs(self._heirs)
        export = self._supply.export(cells, suppliers, today, heirs)
        frames = {
            "products": [cells.frame],
            "sales": [history.sales],
            "borrowed_sales": borrowed,
            "open_orders": [] if export.open_orders is None else [export.open_orders],
            "customer_orders": _customer_orders(wanted, cells, today),
            "events": [] if history.events is None else [history.events],
            "batches": [rows_passed_on(rows, heirs) for rows in self._batches],
            "stock_counts": self._stock_counts(today),
        }
        if events := self._others[EVENTS]:
            events = self._as_demand(events)
            ranges = replace(events, frame=clean_events(events).reset_index(drop=True))
            frames["events"].insert(0, places.at_cells(ranges, "events").frame)
        if forecast:
            orders = pd.concat(frames["customer_orders"] or [pd.DataFrame()], join="inner", ignore_index=True)
            (rows, period), inside = forecast, self._settings.orders_in_forecast
            frames |= with_booked_orders(rows, orders, cells.frame, today, inside=inside, monthly=period == "month")
        with self._log.carrying_on():
            frames["stockouts"] = self._stockouts(history)
        return frames, export

    def _forecast(self, products: Records, suppliers: Records, history: SalesHistory) -> tuple[Records, str] | None:
        """Read the forecast, and find the period of its rows."""

        def horizons() -> "pd.Series[float]":
            cells = self._places.with_demand(self._places.as_products(products, self._heirs).frame)
            cells = cells[~cells["product_id"].isin(self._places.cells_of(self._shares))]
            horizon_of = suppliers.frame.set_index("supplier_id")["horizon_days"]
            return cells.set_index("product_id")["supplier_id"].map(horizon_of).sort_index()

        def of_cells(records: Records) -> Records:
            return self._places.keyed_forecast(self._as_forecast(records), history.sales)

        if not (forecast := self._others[FORECAST]):
            return None
        table, period = clean_forecast(forecast, horizons, history, self._settings, of_cells)
        return replace(forecast, frame=table), period

    def _as_forecast(self, records: Records) -> Records:
        records = self._as_demand(records, "forecast")
        if self._shares:
            forecast = set(records.frame["product_id"].unique()) | set(records.frame.get("passed_on_by", ()))
            lacking = [name for name, parts in self._shares.items() if name not in forecast and forecast & set(parts)]
            if lacking or "passed_on_by" in records.frame:
                message = (
                    "The forecast of a component or successor is its own rows and those of its kits and predecessors,"
                    " in place of all their history."
                )
                if lacking:
                    message += f" These have no rows here: {some(lacking)}."
                self._log.add("warning", records.file, message)
        return records

    def _wanted(self, history: SalesHistory) -> list[Records]:
        """List what customers have ordered, and have yet to get."""
        given = self._others[CUSTOMER_ORDERS]
        given = given and given.where(given.frame["non_stock"] != 1)
        parts = [outstanding(given, "customer_orders", history.stock_date)] if given else []
        if history.ahead:
            parts.append(history.ahead.assign(due_date=history.ahead.frame["date"]))
        return [self._places.keyed(self._as_demand(part, "orders"), "customer_orders") for part in parts]

    def _stockouts(self, history: SalesHistory) -> list[pd.DataFrame]:
        """List the days out of stock. Those of a kit or a replaced product say nothing of the products behind it."""
        tables, places, locations = [], self._places, self._reader.locations
        if given := self._others[STOCKOUTS]:
            tables.append(places.at_cells(only_listed(given, "product_id", self._sold or Listed(())), "stockouts"))
        if history.stockouts is not None:
            frame = history.stockouts.rename(columns={"from": "date"}).assign(location="", file="sales", row=0)
            tables.append(Records(frame, {"sales": Origin({})}, self._log))
        frames = []
        for records in tables:
            own = records.where(~records.frame["product_id"].isin(places.cells_of(self._shares)))
            summed = 1 if locations.chosen else max(len(locations.stocked), 1)
            frames.append(clean_stockouts(own, history, self._settings, summed).astype({"product_id": "str"}))
        if not frames:
            return []
        days = pd.concat(frames).drop_duplicates()
        successors = places.cells_of(name for parts in self._shares.values() for name in parts)
        sold = history.sales[history.sales["product_id"].isin(successors) & (history.sales["quantity"] > 0)]
        served = pd.MultiIndex.from_frame(days).isin(pd.MultiIndex.from_frame(sold[["product_id", "date"]]))
        return [days[~served]]


def _customer_orders(wanted: list[Records], products: Records, stock_date: pd.Timestamp) -> list[pd.DataFrame]:
    frames = [clean_customer_orders(part, products, stock_date) for part in wanted]
    if not frames and not products.numbers("owed").any():
        return []
    both = products.frame["product_id"].isin([name for frame in frames for name in frame["product_id"].unique()])
    both &= products.frame["committed"] > 0
    message = (
        f"{both.sum():,} product(s) have both committed stock and customer orders, and both count. If the stock"
        f" is committed to those orders, set {uncommitting(products)}."
    )
    products.flag_once("warning", "committed", both, message)
    owed = products.frame[products.frame["owed"] > 0]
    return [*frames, owed.assign(quantity=owed["owed"], due_date=stock_date)]


def _of_listed(records: Records, listed: Listed) -> Records:
    """Keep the rows of listed products in silence, since they have been matched to the list before."""
    return replace(only_listed(replace(records, log=Log()), "product_id", listed), log=records.log)
