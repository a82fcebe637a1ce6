"""The list of products where there is none: those that the sales name."""

from collections.abc import Sequence
from pathlib import Path

import pyarrow as pa

from jrp_dagster.intake.formats.source import Source, TypedSource
from jrp_dagster.intake.layout.catalogue import Catalogue
from jrp_dagster.intake.names import is_total
from jrp_dagster.intake.reading import Reader
from jrp_dagster.schema.sales import SALES
from jrp_dagster.settings import Settings

# What stands for the file in messages.
SOLD = "products in the sales"


class _Ids(TypedSource):
    def __init__(self, ids: list[str]) -> None:
        super().__init__(Path(), SOLD)
        self._table = pa.table({"product_id": ids})

    def _first_rows(self) -> list[list[str]]:
        return [self._table.column_names]

    def columns(self, positions: Sequence[int]) -> pa.Table:
        return self._table.select(positions)


def sold_products(catalogue: Catalogue, settings: Settings) -> list[Source]:
    """List the products that the sales name, or none if the sales cannot be read.

    This reading is silent, since they are read again once products are known.
    """
    trial, spellings = Reader(settings), dict[str, str]()
    with trial.log.carrying_on():
        if sales := trial.read(catalogue.trial().sources_of(SALES, None), SALES, None):
            for text in sales.frame["product_id"].unique():
                spellings.setdefault(text.casefold(), text)
    ids = sorted(text for text in spellings.values() if text and not (is_total(text) and " " not in text))
    return [_Ids(ids)] if ids else []
