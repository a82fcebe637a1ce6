"""The tables whose rows are of a product and a day: sales, forecast, orders, stock-outs and events."""

from dataclasses import replace

import pandas as pd

from jrp_dagster.intake.cells.ids import Listed
from jrp_dagster.intake.formats.source import Source
from jrp_dagster.intake.layout.catalogue import Catalogue
from jrp_dagster.intake.memory.counts import clean_counts, one_count_a_day
from jrp_dagster.intake.memory.known import Export
from jrp_dagster.intake.names import is_credit_notes
from jrp_dagster.intake.problems import Log, some
from jrp_dagster.intake.reading import Reader
from jrp_dagster.intake.records import Origin, Records
from jrp_dagster.intake.rows.emptied import EMPTIED, without_strangers
from jrp_dagster.intake.rules.booked_orders import with_booked_orders
from jrp_dagster.intake.rules.dated import clean_ranges
from jrp_dagster.intake.rules.forecast import clean_forecast
from jrp_dagster.intake.rules.lifecycle import with_ended
from jrp_dagster.intake.rules.likes import borrowed_sales
from jrp_dagster.intake.rules.line_units import lines_in_stock_units, orders_in_stock_units
from jrp_dagster.intake.rules.observations import clean_stockouts
from jrp_dagster.intake.rules.orders import (
    clean_customer_orders,
    clean_open_orders,
    compare_with_products,
    for_stock,
    outstanding,
    past_lead_times,
    received,
    without_second_downloads,
)
from jrp_dagster.intake.rules.planning_units import with_planning_units
from jrp_dagster.intake.rules.products import uncommitting
from jrp_dagster.intake.rules.references import listed_in, only_listed
from jrp_dagster.intake.rules.replaced_stock import rows_passed_on, successors_using_up, with_stock_passed_on
from jrp_dagster.intake.rules.sales import SalesHistory, clean_sales
from jrp_dagster.intake.rules.stock_rows import StockRows, without_expired
from jrp_dagster.intake.rules.successors import Shares, demand_shares, passed_on
from jrp_dagster.intake.rules.supplier_list import PastLeadTimes
from jrp_dagster.schema.field import TableSchema
from jrp_dagster.schema.orders import CUSTOMER_ORDERS, OPEN_ORDERS
from jrp_dagster.schema.products import BATCHES
from jrp_dagster.schema.sales import EVENTS, FORECAST, KITS, SALES, STOCKOUTS
from jrp_dagster.schema.shelf import STOCK_COUNTS


class Movements:
    """Reads them when made. `frames` then cleans them, once the suppliers' terms are known."""

    def __init__(self, catalogue: Catalogue, reader: Reader, products: Records | None, stock: StockRows) -> None:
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
                self.history = clean_sales(sales, self._settings, self._as_demand)
        self._placed = None
        with self._log.carrying_on():
            placed = reader.read_part(catalogue.placed_orders(), OPEN_ORDERS, self._listed, {}, ())
            if placed and self._listed:
                self._placed = without_second_downloads(only_listed(placed, "product_id", self._listed))
        orders = self.read(OPEN_ORDERS, self._listed)
        self._orders = only_listed(orders, "product_id", self._listed) if orders and self._listed else None
        self._others = {table: self.read(table, self._sold) for table in (FORECAST, STOCKOUTS, CUSTOMER_ORDERS, EVENTS)}
        self._leave_out_strangers()
        self._counts = None
        with self._log.carrying_on():
            self._counts = reader.read(catalogue.earlier_counts(), STOCK_COUNTS, self._listed)
        self._stock_frames = self._settle_stock(stock)
        if self.products:
            self._heirs = successors_using_up(self.products, self._shares, self._settings.use_up_replaced)
            sold, days = (self.history.sales, self.history.row_days) if self.history else (None, 1)
            self.products = with_planning_units(with_stock_passed_on(self.products, self._heirs), sold, days)

    def _leave_out_strangers(self) -> None:
        """A product that is stocked only at other locations is planned only if something here names it."""
        if not (self.products and self.history and EMPTIED in self.products.frame):
            return
        tables = filter(None, (self._orders, self._placed, self._others[FORECAST], self._others[CUSTOMER_ORDERS]))
        named = [
            self.history.sales["product_id"],
            self.products.frame["like"],
            *(it.frame["product_id"] for it in tables),
        ]
        shared = [*self._shares, *(name for parts in self._shares.values() for name in parts)]
        self.products = without_strangers(self.products, {*shared, *(name for ids in named for name in ids.unique())})
        self._listed = listed_in(self.products, "product_id")
        self._sold = Listed([*self._listed.ids, *self._shares], self._listed.names)

    def _settle_stock(self, stock: StockRows) -> dict[str, list[pd.DataFrame]]:
        """What has expired or ended can be told only now that the stock date is known."""
        if not (self.products and self._listed and self.history):
            return {}
        products, stock_date, batches = self.products, self.history.stock_date, []
        own_table = None if stock.batches else self.read(BATCHES, self._listed)
        for rows in [only_listed(own_table, "product_id", self._listed)] if own_table else stock.batches:
            products, kept = without_expired(products, _of_listed(rows, self._listed), stock_date)
            batches.append(kept)
        self.products = with_ended(products, stock_date)
        counts = [_of_listed(rows, self._listed).frame for rows in stock.counts]
        if self._counts:
            given = only_listed(self._counts, "product_id", self._listed)
            counts.insert(0, clean_counts(given, stock_date, self._reader.locations))
        return {"batches": batches, "stock_counts": [one_count_a_day(counts, stock_date)] if counts else []}

    def read(self, table: TableSchema, known: Listed | None) -> Records | None:
        """A file such as promotions.csv may lie in the folder for another purpose, so its cells refuse nothing."""
        before, sources, records = len(self._log.problems), [], None
        with self._log.carrying_on():
            sources = self._catalogue.sources_of(table, known)
            if table is SALES and table.name not in self._settings.files and sources[1:]:
                sources = [it for it in sources if not is_credit_notes(it.label) or self._is_readable(it)]
            records = self._reader.read(sources, table, known)
        is_inferred = bool(sources) and all(map(self._catalogue.is_inferred, sources))
        return None if is_inferred and self._log.soften(before, "The file is not used until then.") else records

    def _is_readable(self, credit_notes: Source) -> bool:
        """Nobody asked for these to be read, so their faults refuse nothing."""
        trial = Reader(self._settings)
        with trial.log.carrying_on():
            trial.read([credit_notes], SALES, self._sold)
        before = len(self._log.problems)
        self._log.problems += [it for it in trial.log.problems if it.severity == "error"]
        return not self._log.soften(before, "The file is not used until then.")

    def past_lead_times(self) -> list[PastLeadTimes]:
        return (
            [(self._orders.file, past_lead_times(self._orders, self.products))]
            if self._orders and self.products
            else []
        )

    def _as_demand(self, records: Records, what: str = "") -> Records:
        """The rows as stock units of listed products."""
        records = only_listed(records, "product_id", self._sold or Listed(records.frame["product_id"].cat.categories))
        if self.products:
            records = lines_in_stock_units(records, self.products)
        return passed_on(records, self._shares, what)

    def frames(self, suppliers: Records, history: SalesHistory) -> dict[str, list[pd.DataFrame]]:
        assert self.products
        events = self._others[EVENTS]
        frames = {
            "sales": [history.sales],
            "borrowed_sales": borrowed_sales(self.products, history.sales, history.stock_date),
            "open_orders": self._open_orders(self.products, suppliers, history),
            "customer_orders": self._customer_orders(self.products, history),
            "events": [clean_ranges(self._as_demand(events), "event")] if events else [],
            **self._stock_frames,
        }
        for name in ("open_orders", "batches"):
            frames[name] = [rows_passed_on(rows, self._heirs) for rows in frames[name]]
        frames["events"] += [] if history.events is None else [history.events]
        with self._log.carrying_on():
            if forecast := self._others[FORECAST]:
                products = self.products.frame[~self.products.frame["product_id"].isin(self._shares)]
                horizon_of = suppliers.frame.set_index("supplier_id")["horizon_days"]
                horizons = products.set_index("product_id")["supplier_id"].map(horizon_of).sort_index()
                table, period = clean_forecast(forecast, horizons, history, self._settings, self._as_forecast)
                frames |= with_booked_orders(
                    replace(forecast, frame=table),
                    pd.concat(frames["customer_orders"], join="inner", ignore_index=True),
                    self.products.frame,
                    history.stock_date,
                    inside=self._settings.orders_in_forecast,
                    monthly=period == "month",
                )
        with self._log.carrying_on():
            frames["stockouts"] = self._stockouts(history)
        return frames

    def _as_forecast(self, records: Records) -> Records:
        records = self._as_demand(records, "forecast")
        if self._shares:
            forecast = set(records.frame["product_id"].unique()) | set(records.frame.get("passed_on_by", ()))
            partial = [name for name, parts in self._shares.items() if name not in forecast and forecast & set(parts)]
            if partial or "passed_on_by" in records.frame:
                message = (
                    "The forecast of a component or successor is its own rows and those of its kits and predecessors,"
                    " in place of all their history."
                )
                if partial:
                    message += f" These have no rows here: {some(partial)}."
                self._log.add("warning", records.file, message)
        return records

    def _open_orders(self, products: Records, suppliers: Records, history: SalesHistory) -> list[pd.DataFrame]:
        orders, frames = self._orders, []
        if orders:
            orders = outstanding(orders, "open_orders", history.stock_date)
            orders = orders_in_stock_units(orders, products, self._settings.per_purchase_unit)
            compare_with_products(orders, products)
            orders = for_stock(orders, self._others[CUSTOMER_ORDERS])
        if orders or products.has("on_order"):
            frames.append(clean_open_orders(orders, products, suppliers, history.stock_date))
        return frames

    def export(self, open_orders: list[pd.DataFrame], suppliers: Records, history: SalesHistory) -> Export:
        """What is to be set beside the memory. Whether a placed order is overdue is only known then."""
        assert self.products
        products, today = self.products, history.stock_date
        receipts = placed = None
        if self._orders and any(map(self._orders.has, ("received", "received_date", "outstanding", "closed"))):
            orders = replace(self._orders, log=Log())
            come = received(orders, outstanding(orders, "open_orders", today), today)
            receipts = orders_in_stock_units(come, products, self._settings.per_purchase_unit).frame
            receipts = rows_passed_on(receipts, self._heirs)
        if self._placed:
            placed = replace(self._placed, log=Log())
            placed = replace(placed, frame=clean_open_orders(placed, products, suppliers, today))
        counted = products.frame.loc[products.frame["is_counted"], "product_id"]
        return Export(counted, next(iter(open_orders), None), receipts, placed)

    def _customer_orders(self, products: Records, history: SalesHistory) -> list[pd.DataFrame]:
        given = self._others[CUSTOMER_ORDERS]
        given = given and given.where(given.frame["non_stock"] != 1)
        parts = [outstanding(given, "customer_orders", history.stock_date)] if given else []
        if history.ahead:
            parts.append(history.ahead.assign(due_date=history.ahead.frame["date"]))
        frames = [
            clean_customer_orders(self._as_demand(part, "orders"), products, history.stock_date) for part in parts
        ]
        both = products.frame["product_id"].isin([name for frame in frames for name in frame["product_id"].unique()])
        both &= products.frame["committed"] > 0
        message = (
            f"{both.sum():,} product(s) have both committed stock and customer orders, and both count. If the stock"
            f" is committed to those orders, set {uncommitting(products)}."
        )
        products.flag_once("warning", "committed", both, message)
        owed = products.frame[products.frame["owed"] > 0]
        return [*frames, owed.assign(quantity=owed["owed"], due_date=history.stock_date)]

    def _stockouts(self, history: SalesHistory) -> list[pd.DataFrame]:
        """Those of a kit or a replaced product say nothing of the stock of the products behind it."""
        tables = [self._others[STOCKOUTS]]
        if history.stockouts is not None:
            frame = history.stockouts.rename(columns={"from": "date"}).assign(location="", file="sales", row=0)
            tables.append(Records(frame, {"sales": Origin({})}, self._log))
        frames = []
        for records in filter(None, tables):
            records = only_listed(records, "product_id", self._sold or Listed(()))
            records = records.where(~records.frame["product_id"].isin(self._shares))
            locations = 1 if self._reader.locations.chosen else max(len(self._reader.locations.stocked), 1)
            frames.append(clean_stockouts(records, history, self._settings, locations).astype({"product_id": "str"}))
        if not frames:
            return []
        days = pd.concat(frames).drop_duplicates()
        successors = {name for parts in self._shares.values() for name in parts}
        sold = history.sales[history.sales["product_id"].isin(successors) & (history.sales["quantity"] > 0)]
        served = pd.MultiIndex.from_frame(days).isin(pd.MultiIndex.from_frame(sold[["product_id", "date"]]))
        return [days[~served]]


def _of_listed(records: Records, listed: Listed) -> Records:
    """In silence, since the same rows have been matched to the list of products before."""
    return replace(only_listed(replace(records, log=Log()), "product_id", listed), log=records.log)
