"""Rows by location as rows of cells, so that each rule for a product holds for a product at a location.

`Places` is the plain case, in which a product is its only cell.
"""

from collections.abc import Iterable

import pandas as pd

from jrp_dagster.intake.records import Records

Frames = dict[str, list[pd.DataFrame]]


class Places:
    """One location, or the sum of all: nothing needs to be done."""

    is_network = False

    def __init__(self, transfer_days: int) -> None:
        self._transfer_days = transfer_days

    def stock_rows(self, records: Records) -> Records:
        """Note a source of products' rows, before those of several locations are added up."""
        return records

    def with_stock(self, products: Records) -> Records:
        """Set each location's stock aside, once all the sources of the products have been read."""
        return products

    def keyed(self, records: Records, table: str) -> Records:
        """Give rows of listed products their cells' ids as `product_id`."""
        return records

    def keyed_orders(self, orders: Records, table: str) -> Records:
        """Give orders and transfers the ids of their cells. A transfer has its `transfer_days`."""
        return orders.assign(transfer_days=self._transfer_days) if table == "open_transfers" else orders

    def keyed_forecast(self, records: Records, sales: pd.DataFrame) -> Records:
        """Give a forecast's rows their cells' ids. A row without a location is of all locations together."""
        return records

    def keyed_rows(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Give rows whose locations have been checked the ids of their cells."""
        return rows

    def at_cells(self, records: Records, table: str) -> Records:
        """Give the ids of their cells to rows that are about cells which exist anyway."""
        return records

    def by_product(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Give rows of cells their `product_id` and `location` again."""
        return rows

    def cells_of(self, product_ids: Iterable[str]) -> set[str]:
        return set(product_ids)

    def kept_batches(self, batches: Records, kept: pd.DataFrame, stock_date: pd.Timestamp) -> pd.DataFrame:
        """Give the batches that are `kept`, by cell, and take the expired ones off their cells' stock."""
        return kept

    def heirs(self, heirs: dict[str, str]) -> dict[str, str]:
        """Map each cell whose stock is sold first to the cell of its successor."""
        return heirs

    def as_products(self, products: Records, heirs: dict[str, str]) -> Records:
        """Make a row for each cell that is known so far, with its product's terms and its own stock."""
        return products

    def with_demand(self, products: pd.DataFrame) -> pd.DataFrame:
        """Keep the rows of `as_products` that should have a forecast if there is one."""
        return products

    def finished(self, frames: Frames, products: Records) -> Frames:
        """Turn all tables' rows of cells into the rows that are stored."""
        return frames
