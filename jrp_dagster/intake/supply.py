"""What is on its way: the export's open orders and transfers, and those that were placed from the report."""

from dataclasses import replace

import pandas as pd

from jrp_dagster.intake.memory.known import Export
from jrp_dagster.intake.names import mentions
from jrp_dagster.intake.network.places import Places
from jrp_dagster.intake.problems import Log
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rules.line_units import orders_in_stock_units
from jrp_dagster.intake.rules.orders import (
    clean_open_orders,
    compare_with_products,
    for_stock,
    outstanding,
    received,
)
from jrp_dagster.intake.rules.replaced_stock import rows_passed_on
from jrp_dagster.settings import Settings

_RECEIPTS = ("received", "received_date", "outstanding", "closed")
_LINE = ["product_id", "from_location", "order_date", "due_date"]


def _warn_of_unshipped(transfers: Records, today: pd.Timestamp) -> None:
    ahead = transfers.frame["order_date"] > today
    message = (
        f"{transfers.extent(ahead)} are shipped after the stock date, {today:%Y-%m-%d}, and count as on their way. If"
        " they are still in the sender's stock, they count twice: leave them out until they have left."
    )
    transfers.flag_once("warning", "order_date", ahead, message)


class Supply:
    """The export's lines (`given`) and the downloads (`placed`), each by table, as rows of listed products."""

    def __init__(
        self, given: dict[str, Records], placed: dict[str, Records], settings: Settings, places: Places
    ) -> None:
        self.given, self.placed, self._settings, self._places = given, placed, settings, places
        self._open: dict[str, Records] = {}
        self._receipts: list[pd.DataFrame] = []

    def place(self, products: Records, customer_orders: Records | None, today: pd.Timestamp) -> None:
        """Work out what is still to come and what has come, in stock units and by cell."""
        for table, lines in self.given.items():
            per_purchase_unit = self._settings.per_purchase_unit if table == "open_orders" else ()
            still_open = outstanding(lines, table, today)
            orders = orders_in_stock_units(still_open, products, per_purchase_unit)
            if table == "open_orders":
                compare_with_products(orders, products)
            else:
                _warn_of_unshipped(orders, today)
            self._open[table] = self._places.keyed_orders(for_stock(orders, customer_orders), table)
            if lines.has(*_RECEIPTS):
                come = received(replace(lines, log=Log()), still_open, today)
                come = orders_in_stock_units(come, products, per_purchase_unit)
                self._receipts.append(self._places.keyed_orders(come, table).frame)
        self.placed = {table: self._places.keyed_orders(lines, table) for table, lines in self.placed.items()}

    def export(self, cells: Records, suppliers: Records, today: pd.Timestamp, heirs: dict[str, str]) -> Export:
        """Gather what is to be set beside the memory. Whether a placed order is overdue is only known then."""
        tables: list[Records | None] = [*self._open.values()]
        if cells.has("on_order") and "open_orders" not in self._open:
            header = cells.column_of("on_order").text
            tables += [] if tables and mentions(header, "transit,transfer") else [None]
        orders = [clean_open_orders(lines, cells, suppliers, today) for lines in tables]
        placed = []
        for lines in (replace(it, log=Log()) for it in self.placed.values()):
            rows = self._with_senders(clean_open_orders(lines, cells, suppliers, today))
            if lines.has("location"):  # the lines of one order for several locations, where these are planned as one
                totals = rows.groupby(_LINE, dropna=False)["quantity"].transform("sum")
                rows = rows.assign(quantity=totals).drop_duplicates(_LINE, ignore_index=True)
            placed.append(replace(lines, frame=rows))

        def joined(frames: list[pd.DataFrame]) -> pd.DataFrame | None:
            parts = [rows_passed_on(self._with_senders(rows), heirs) for rows in frames]
            return pd.concat(parts, join="inner", ignore_index=True) if parts else None

        counted = cells.frame.loc[cells.frame["is_counted"], "product_id"]
        return Export(counted, joined([it.drop(columns="file") for it in orders]), joined(self._receipts), placed)

    def _with_senders(self, rows: pd.DataFrame) -> pd.DataFrame:
        return rows.assign(from_location=rows["from_location"].astype("str") if "from_location" in rows else "")
