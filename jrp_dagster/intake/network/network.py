"""`Places` where each location is planned: it makes the cells, and turns them back when the tables are clean."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from jrp_dagster.intake.names import mentions
from jrp_dagster.intake.network.places import Frames, Places
from jrp_dagster.intake.network.sites import Sites
from jrp_dagster.intake.network.stock import FIELDS, OWN_TERMS, one_row_a_cell, stock_by_location
from jrp_dagster.intake.problems import Log, many, quoted, some
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rules.planning_units import rounded_up, with_whole_stock
from jrp_dagster.intake.rules.products import clean_stock
from jrp_dagster.intake.rules.replaced_stock import with_stock_passed_on
from jrp_dagster.intake.rules.stock_rows import without_expired
from jrp_dagster.planning.inputs.cells import BY_CELL, PLACE, at_each, at_locations, cell_id, cell_ids
from jrp_dagster.settings import Settings

_YEAR = pd.Timedelta(days=365)


class _Place(NamedTuple):
    product_id: str
    location: str


class Network(Places):
    """Each location, planned. A product has a cell wherever it has a row of stock or a quantity, and at those hubs."""

    is_network = True

    def __init__(self, settings: Settings, locations: Records | None, log: Log) -> None:
        self._settings, self.sites = settings, Sites(settings)
        if locations and len(locations.frame):
            self.sites.take(locations)
        self._is_sound = not log.errors
        self._parts: list[Records] = []
        self._stock: Records | None = None
        self._places: dict[str, _Place] = {}  # behind each id that has been made
        self._cells: set[str] = set()
        self._demanded: set[str] = set()
        self._with_rows: set[str] = set()  # the locations that any table names

    @property
    def is_lone(self) -> bool:
        """Whether there is at most one location, of which nothing is asked that one location's plan cannot do."""
        locations = self.sites.table(self._with_rows)
        has_faults = self.sites.has_strangers or not self._is_sound
        return len(locations) < 2 and bool(locations["min_service_level"].isna().all()) and not has_faults

    def stock_rows(self, records: Records) -> Records:
        if not records.has("location"):
            return records
        records = self.sites.spelled(records).as_text_of("location")
        if not records.has(*FIELDS):
            return records
        self._parts.append(records := one_row_a_cell(records))
        return records.assign(**dict.fromkeys(OWN_TERMS, np.nan))

    def with_stock(self, products: Records) -> Records:
        stock = stock_by_location(products, self._parts, self.sites)
        stock = stock.assign(item_id=stock.frame["product_id"], product_id=self._made(stock.frame).astype("str"))
        self._stock = stock = clean_stock(stock, backorders=self._settings.backorders)
        totals = stock.frame.groupby("item_id")["on_hand"].sum()
        on_hand = products.frame["product_id"].map(totals).fillna(0)
        return products.assign(on_hand=on_hand, committed=np.nan, available=np.nan)

    def keyed(self, records: Records, table: str) -> Records:
        records = self.sites.located(records, table, _has_units(records.frame))
        ids = self._made(records.frame, None if table == "forecast" else _has_units(records.frame))
        if table in ("sales", "forecast"):
            self._demanded |= self._cells.intersection(ids.categories)
        return records.assign(product_id=ids)

    def keyed_orders(self, orders: Records, table: str) -> Records:
        if not orders.has("from_location") and mentions(orders.header("location"), "from,source"):
            # For one location, such a column is the best guess there is. Here it must not be taken for the receiver.
            orders = orders.renamed({"location": "from_location", "from_location": "location"})
        orders = self.sites.spelled(orders, "from_location")
        frame = orders.frame
        is_open, senders = _has_units(frame), frame["from_location"]
        if table == "open_transfers":
            orders = self.sites.located(orders, table, is_open, "from_location")
        else:  # a sender that is no location of ours is the supplier's
            is_ours = senders.isin([*self.sites.hubs, *self._with_rows])
            message = f"{some(senders[~is_ours & (senders != '')].unique())} were taken for places of the supplier's."
            orders.flag_once("warning", "from_location", is_open & ~is_ours & (senders != ""), message)
            orders = orders.assign(from_location=senders.astype("str").where(is_ours, ""))
        orders = self.sites.located(orders, table, _has_units(orders.frame)).as_text_of("from_location")
        frame = orders.frame
        sent = _has_units(frame) & (frame["from_location"] != "")
        orders.flag(
            "error",
            "from_location",
            sent & (frame["from_location"] == frame["location"].astype("str")),
            lambda row: f"The transfer goes from {quoted(row.location)} to itself. Correct one of its locations.",
        )
        self._made(frame.assign(location=frame["from_location"])[sent])
        days = self.sites.days_between(frame["from_location"], frame["location"])
        return orders.assign(product_id=self._made(frame, _has_units(frame)), transfer_days=days)

    def keyed_forecast(self, records: Records, sales: pd.DataFrame) -> Records:
        records = self.sites.spelled(records).as_text_of("location")
        frame = records.frame.astype({"product_id": "str"})
        if (whole := frame["location"] == "").any():
            shares = self._shares(self.by_product(sales), frame.loc[whole, "product_id"].unique().tolist())
            split = frame[whole].drop(columns="location").merge(shares, on="product_id")
            split["quantity"] *= split.pop("share")
            message = f"{records.extent(whole)} have no location, and were split by last year's sales."
            records.flag_once("note", "quantity", whole, message)
            records = replace(records, frame=pd.concat([frame[~whole], split], ignore_index=True))
        return self.keyed(records, "forecast")

    def keyed_rows(self, rows: pd.DataFrame) -> pd.DataFrame:
        return rows.assign(product_id=self._made(rows))

    def at_cells(self, records: Records, table: str) -> Records:
        """Key rows by cell. An event or stock-out without a location is of every cell, but a count is of none."""
        records = self.sites.spelled(records).as_text_of("location")
        names = records.frame["location"]
        strangers = ~names.isin(["", *self.sites.hubs, *self._with_rows])
        message = f"{strangers.sum():,} row(s) are of unknown locations, and were left out:"
        records.flag_once("warning", "location", strangers, f"{message} {some(names[strangers].unique())}.")
        if table == "stock_counts":
            message = f"{(names == '').sum():,} count(s) have no location, and were left out. Give each its location."
            records.flag_once("warning", "location", names == "", message)
            records = records.where(names != "")
        rows = at_each(records.frame.astype({"product_id": "str"}), self._table(self._cells))
        return replace(records, frame=rows.assign(product_id=cell_ids(rows), location=""))

    def by_product(self, rows: pd.DataFrame) -> pd.DataFrame:
        return at_locations(rows, self._table(self._places))

    def cells_of(self, product_ids: Iterable[str]) -> set[str]:
        chosen = set(product_ids)
        return {cell for cell in self._cells if self._places[cell].product_id in chosen}

    def kept_batches(self, batches: Records, kept: pd.DataFrame, stock_date: pd.Timestamp) -> pd.DataFrame:
        assert self._stock
        is_stock = batches.has("on_hand")  # whose locations have been told of
        keyed = self.keyed(replace(batches, log=Log()) if is_stock else batches, "batches")
        self._stock, kept = without_expired(self._stock, replace(keyed, log=Log()), stock_date)
        return kept

    def heirs(self, heirs: dict[str, str]) -> dict[str, str]:
        old = self._table(self.cells_of(heirs))
        return dict(zip(old.index, self._made(old.assign(product_id=old["product_id"].map(heirs))), strict=True))

    def as_products(self, products: Records, heirs: dict[str, str]) -> Records:
        assert self._stock
        passed_on = self.heirs(heirs)
        self._complete(products.frame["product_id"])
        cells, own = self._table(self._cells), self._stock.frame.set_index("product_id")
        frame = products.frame.set_index("product_id").loc[cells["product_id"]].set_axis(cells.index)
        counted = cells["location"].isin(own["location"].unique()) & frame["is_counted"]
        own = own.reindex(cells.index)
        frame = frame.assign(
            **own[["on_hand", "committed", "owed"]].fillna(0),
            row=own["row"].fillna(frame["row"]),
            file=own["file"].fillna(frame["file"].astype("str")),
            on_order=own["on_order"],
            max_stock=own["max_stock"].where(own["max_stock"] > 0),
            transfer_lot_size=own["transfer_lot_size"].where(own["transfer_lot_size"] > 0, frame["transfer_lot_size"]),
            is_counted=counted,
        )
        silent = Records(frame.reset_index(names="product_id"), products.origins, Log())
        return replace(with_whole_stock(with_stock_passed_on(silent, passed_on)), log=products.log)

    def with_demand(self, products: pd.DataFrame) -> pd.DataFrame:
        return products[products["product_id"].isin(self._demanded)]

    def finished(self, frames: Frames, products: Records) -> Frames:
        self.sites.refuse_unknown_hubs(self._with_rows)
        cells = self.by_product(frames["products"][0])
        self._ask_about_stock(products, cells)
        usual = cells["lot_size"] if self._settings.transfer_in_packs else cells["planning_unit"]
        lots = rounded_up(cells["transfer_lot_size"].fillna(usual), cells["planning_unit"])
        return frames | {
            **{name: [self.by_product(rows) for rows in frames[name] if len(rows)] for name in BY_CELL},
            "products": [products.frame],
            "location_stock": [cells.assign(transfer_lot_size=lots).drop(columns="on_order")],
            "locations": [self.sites.table(set(cells["location"]))],
        }

    def _made(self, rows: pd.DataFrame, counts: "pd.Series[bool] | None" = None) -> "pd.Categorical[str]":
        """Give the rows' ids, and make cells of those of the rows that count."""
        ids = cell_ids(rows)
        firsts = rows.iloc[np.unique(ids.codes, return_index=True)[1]]
        places = map(_Place, firsts["product_id"].tolist(), firsts["location"].tolist())
        self._places.update(zip(ids.categories.tolist(), places, strict=True))
        cells = ids.categories if counts is None else ids.categories[np.unique(ids.codes[counts.to_numpy()])]
        self._cells.update(cells.tolist())
        self._with_rows.update(self._places[cell].location for cell in cells.tolist())
        return ids

    def _complete(self, product_ids: Iterable[str]) -> None:
        """Keep these products' cells. Add those at hubs, and one at the first depot for a product that has none."""
        self._cells = self.cells_of(product_ids)
        places = {self._places[cell] for cell in self._cells}
        hubs = {(product_id, hub) for product_id, location in places if (hub := self.sites.hubs.get(location))}
        depot = min(self.sites.depots or self._with_rows, default="")
        nowhere = set(product_ids) - {product_id for product_id, _ in places}
        for place in hubs | {(product_id, depot) for product_id in nowhere}:
            self._places[cell := cell_id(*place)] = _Place(*place)
            self._cells.add(cell)

    def _table(self, cells: Iterable[str]) -> pd.DataFrame:
        ids = pd.Index(sorted(cells), dtype="str")
        return pd.DataFrame([self._places[cell] for cell in ids.tolist()], ids, PLACE, dtype="str")

    def _shares(self, sales: pd.DataFrame, product_ids: list[str]) -> pd.DataFrame:
        """Work out each product's share at each location: as it sold in the last year, or else as all products did."""
        recent = sales[(sales["date"] > sales["date"].max() - _YEAR) & (sales["quantity"] > 0)]
        own = recent[recent["product_id"].isin(product_ids)].groupby(PLACE, as_index=False)["quantity"].sum()
        unsold = pd.DataFrame({"product_id": sorted({*product_ids} - {*own["product_id"]})}, dtype="str")
        usual = unsold.merge(recent.groupby("location", as_index=False)["quantity"].sum(), "cross")
        rows = pd.concat([own, usual], ignore_index=True)
        return rows[PLACE].assign(share=rows["quantity"] / rows.groupby("product_id")["quantity"].transform("sum"))

    def _ask_about_stock(self, products: Records, cells: pd.DataFrame) -> None:
        assert self._stock
        if bare := sorted({*cells["location"]} - {*self._stock.frame["location"]}):
            message = f"{many(bare)} have no rows of stock, and are planned with none. Add their stock."
            products.say("warning", "on_hand", message)


def _has_units(rows: pd.DataFrame) -> "pd.Series[bool]":
    return rows["quantity"].fillna(0) != 0
