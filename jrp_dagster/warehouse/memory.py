"""The tables that are kept from one reading to the next: counts of stock, and order lines.

A snapshot has the rows that its reading added or changed. All that is known is the last database's rows with those of
every snapshot laid over them, so a reading that was never published is remembered too.
"""

from collections.abc import Sequence
from contextlib import ExitStack, suppress

import duckdb
import pandas as pd
from duckdb import DuckDBPyConnection

from jrp_dagster.planning.inputs.cells import keyed
from jrp_dagster.warehouse.database import connect, query
from jrp_dagster.warehouse.folder import Folder
from jrp_dagster.warehouse.migration import attach_migrated
from jrp_dagster.warehouse.published import is_published, published_file
from jrp_dagster.warehouse.schema import KEPT_TABLES, create_tables
from jrp_dagster.warehouse.snapshot import snapshot_path, snapshot_sequences

_READ = (*KEPT_TABLES, "runs", "products", "open_orders")
# Before format 3, a file has only the count of its latest reading, in `products`. Which figures were defaults is
# not recorded, so none that equals the default is taken.
_EARLIER_FORMAT = """
    SELECT
        stock_date AS date, product_id, on_hand, coalesce(on_order, 0) AS on_order, run_id,
        coalesce(nullif(lower(trim(settings ->> 'location')), 'all'), '') <> '' AS is_chosen,
        if(is_chosen, trim(settings ->> 'location'), '') AS location
    FROM (FROM {source}.runs ORDER BY sequence DESC LIMIT 1), {source}.products
    LEFT JOIN (SELECT product_id, sum(quantity) AS on_order FROM {source}.open_orders GROUP BY ALL) USING (product_id)
    WHERE format_version < 3 AND on_hand IS DISTINCT FROM try_cast(settings ->> '$.defaults.products.on_hand' AS DOUBLE)
"""
_ADVICE = """
    SELECT supplier_id, product_id, location, stock_date, order_date, arrival_date, quantity, value
    FROM previous.order_history
    QUALIFY proposal_number = max(proposal_number) OVER (PARTITION BY supplier_id)
"""
_ADVICE_HERE = f"""
    SELECT
        supplier_id, product_id, stock_date, order_date, arrival_date,
        sum(quantity)::DOUBLE AS quantity, sum(value) AS value
    FROM ({_ADVICE}) WHERE location ISNULL OR ? IN (lower(location), '')
    GROUP BY ALL ORDER BY ALL
"""
# Where each location was read, the sum of all is known too.
_SUMS_OF_EACH = """
    INSERT INTO stock_history BY NAME
    SELECT date, product_id, '' AS location, sum(on_hand) AS on_hand, sum(on_order) AS on_order, max(run_id) AS run_id
    FROM stock_history ANTI JOIN (FROM stock_history WHERE location = '') USING (date, product_id)
    WHERE on_order NOTNULL
        AND date IN (SELECT stock_date FROM previous.runs WHERE lower(trim(settings ->> 'location')) = 'each')
    GROUP BY date, product_id
"""

Recalled = tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]


def recall(folder: Folder, location: str, each: Sequence[str] = ()) -> Recalled:
    """The counts and the order lines that are known of this location, and each supplier's latest proposal.

    Given the locations of which `each` is planned, they are those of the cells there.
    """
    with ExitStack() as files, connect() as connection:
        previous = files.enter_context(published_file(folder)) if is_published(folder) else None
        attach_migrated(connection, previous, "previous", (*_READ, "order_history"))
        create_tables(connection, KEPT_TABLES)
        fill_kept(connection, folder)
        if each:
            counts, lines, advice = (_of_cells(connection, rows, each) for rows in (*KEPT_TABLES, f"({_ADVICE})"))
            return counts, lines, advice
        connection.execute(_SUMS_OF_EACH)
        here = "FROM {} WHERE lower(location) = lower(?)"
        counts, lines = (query(connection, here.format(name), location) for name in KEPT_TABLES)
        return counts, lines, query(connection, _ADVICE_HERE, location.lower())


def _of_cells(connection: DuckDBPyConnection, rows: str, locations: Sequence[str]) -> pd.DataFrame:
    """A location is the same in any case, and today's spelling makes its cells' ids."""
    sql = f"""SELECT kept.* REPLACE (spelling AS location)
              FROM {rows} kept JOIN (SELECT unnest(?) AS spelling) ON lower(spelling) = lower(location)"""
    return keyed(query(connection, sql, list(locations)))


def fill_kept(connection: DuckDBPyConnection, folder: Folder, up_to: int | None = None) -> None:
    """Fill the kept tables from `previous` and the snapshots. Of rows with one key, that of the latest run counts."""
    sources = ["previous"]
    for sequence in snapshot_sequences(folder):
        if up_to is None or sequence <= up_to:
            with suppress(duckdb.IOException):  # it was pruned meanwhile, or is damaged
                attach_migrated(connection, snapshot_path(folder, sequence), f"reading_{sequence}", _READ)
                sources.append(f"reading_{sequence}")
    runs = " UNION ".join(f"SELECT run_id, sequence FROM {source}.runs" for source in sources)
    for name, key in KEPT_TABLES.items():
        parts = [f"FROM {source}.{name}" for source in sources]
        if name == "stock_history":
            parts += [f"SELECT * EXCLUDE (is_chosen) FROM ({_EARLIER_FORMAT.format(source=it)})" for it in sources]
        connection.execute(
            f"""INSERT INTO {name} BY NAME
                SELECT DISTINCT ON (lower(location), {key}) * EXCLUDE (sequence)
                FROM ({" UNION ALL BY NAME ".join(parts)}) LEFT JOIN ({runs}) USING (run_id)
                ORDER BY lower(location), {key}, sequence DESC"""
        )
