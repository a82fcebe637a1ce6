"""What a publication has to tell of one run: the matter of notices, and of a scheduled run's verdict."""

from dataclasses import dataclass, field
from datetime import date

from duckdb import DuckDBPyConnection

from jrp_dagster.warehouse.checks import CHECKS, finding_lines

_ORDER_CONTENT = """(
    SELECT
        supplier_id,
        md5(list_sort(list((concat(product_id, ' at ' || location), quantity::DOUBLE, order_date)))::TEXT) AS content
    FROM order_proposals GROUP BY supplier_id
)"""


@dataclass(frozen=True)
class Item:
    """A supplier's order or verdict. It is the same news while its stock date and its content are the same."""

    subject: str
    stock_date: str
    content: str
    line: str

    @property
    def version(self) -> list[str]:
        return [self.stock_date, self.content]


@dataclass(frozen=True)
class News:
    """What a publication has to tell, with an entry in a field for each finding."""

    failed_suppliers: list[str]
    failed_checks: list[str]  # of severity error
    stale_input: list[str]
    same_input: list[str]
    drift: list[Item]
    orders: list[Item]  # not the stale ones
    transfers: list[Item] = field(default_factory=list)  # likewise, and only those of the coming week


def same_input_lines(connection: DuckDBPyConnection) -> list[str]:
    """What sql/publishing/same_input.sql has said in this publication, if anything."""
    said = """SELECT message FROM data_issues WHERE stage = 'publishing' AND "column" = 'stock_date'"""
    return [line for (line,) in connection.execute(said).fetchall()]


def news_of(connection: DuckDBPyConnection, sequence: int | None, max_data_age_days: int) -> News:
    """What is to be told of the run `sequence` in the published tables, or else of the latest."""
    connection.execute("SET VARIABLE sequence = coalesce(?, (SELECT max(sequence) FROM runs))", [sequence])
    own = """(FROM supplier_results WHERE coalesce(failed_sequence, sequence) = getvariable('sequence'))"""

    def lines(sql: str) -> list[str]:
        return [line for (line,) in connection.execute(f"{sql} ORDER BY ALL").fetchall()]

    def items(sql: str) -> list[Item]:
        return [Item(*row) for row in connection.execute(f"{sql} ORDER BY ALL").fetchall()]

    found = {
        check: finding_lines(check.findings(connection, date.today(), max_data_age_days))
        for check in CHECKS
        if check.is_error or check.name == "data_fresh"
    }
    return News(
        failed_suppliers=lines(f"SELECT format('{{}}: {{}}', supplier_id, error) FROM {own} WHERE error NOTNULL"),
        failed_checks=[f"{check.name}: {line}" for check in found if check.is_error for line in found[check]],
        stale_input=[line for check in found if not check.is_error for line in found[check]],
        same_input=same_input_lines(connection),
        drift=items(
            f"""SELECT 'drift of ' || supplier_id, stock_date::TEXT, drift, format('{{}}: {{}}', supplier_id, message)
                FROM supplier_drift JOIN runs USING (run_id) JOIN {own} USING (supplier_id)
                WHERE stage = 'review' AND drift IN ('below_target', 'above_target')"""
        ),
        orders=items(
            f"""SELECT DISTINCT
                    'order of ' || supplier_id, stock_date::TEXT, content,
                    format('{{}}: worth {{:,.2f}}, to place on {{}}', supplier_id, value, order_date)
                FROM order_summary JOIN {own} USING (supplier_id) JOIN {_ORDER_CONTENT} USING (supplier_id)
                WHERE stage <> 'backtest' AND error ISNULL AND NOT stale AND foreseen IS NOT TRUE"""
        ),
        transfers=items(
            f"""SELECT
                    'transfers of ' || supplier_id, stock_date::TEXT,
                    md5(list_sort(list((product_id, from_location, to_location, quantity::DOUBLE, ship_date)))::TEXT),
                    format(
                        '{{}}: {{}} line(s) worth {{:,.2f}}, to send on {{}}',
                        supplier_id, count(*), sum(value), min(ship_date)
                    )
                FROM transfer_proposals JOIN runs USING (run_id)
                SEMI JOIN (FROM {own} WHERE stage <> 'backtest' AND error ISNULL) USING (supplier_id)
                WHERE NOT stale AND foreseen IS NOT TRUE
                GROUP BY supplier_id, stock_date"""
        ),
    )
