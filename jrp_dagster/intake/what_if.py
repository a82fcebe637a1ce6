"""The extra input of a what-if: given demand, other safety days, other terms."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from jrp_dagster.intake import limits
from jrp_dagster.intake.cells.choices import WEEKDAYS
from jrp_dagster.intake.cells.column import Column
from jrp_dagster.intake.cells.ids import Listed
from jrp_dagster.intake.cells.sheet import ColumnHeader, Sheet
from jrp_dagster.intake.clean import clean_table
from jrp_dagster.intake.formats.opening import open_sources
from jrp_dagster.intake.formats.source import Source
from jrp_dagster.intake.names import comparable
from jrp_dagster.intake.problems import InputError, Log, Problem, quoted, refusal, some, suggestion
from jrp_dagster.intake.reading import Reader
from jrp_dagster.intake.records import Records, parse_records
from jrp_dagster.intake.rules.periods import as_dates, day_numbers, sales_period, week_ends
from jrp_dagster.intake.rules.references import only_listed, without_repeats
from jrp_dagster.intake.rules.sales import net_of_returns
from jrp_dagster.intake.rules.suppliers import clean_suppliers, with_last_orders_until
from jrp_dagster.intake.rules.terms import check_terms
from jrp_dagster.intake.rules.totals import daily_totals
from jrp_dagster.planning.inputs.cells import at_locations, cell_ids, cells_of
from jrp_dagster.planning.tables import COLUMNS, Tables
from jrp_dagster.schema.field import TableSchema
from jrp_dagster.schema.products import SAFETY_DAYS
from jrp_dagster.schema.sales import SALES
from jrp_dagster.schema.suppliers import SUPPLIERS
from jrp_dagster.settings import Settings

_TERMS = "changed terms"


def read_demand(path: Path, tables: Tables, settings: Settings) -> tuple[pd.DataFrame, list[Problem]]:
    """Read a sales table dated after the stock date, in the plan's own periods. Raises InputError."""
    records = _read_file(path, SALES, tables, settings)
    records = net_of_returns(records.where(records.frame["date"].notna()))
    stock_date = pd.Timestamp(tables.stock_date)
    with records.log.carrying_on():
        records = _with_period_ends(records, tables, settings)
    ahead = (records.frame["date"] - stock_date).dt.days
    records.flag(
        "error",
        "date",
        ~ahead.between(1, limits.HORIZON_DAYS),
        lambda row: (
            f"{row.date:%Y-%m-%d} is not within {limits.HORIZON_DAYS:,} days after the stock date"
            f" {stock_date:%Y-%m-%d}. Correct it, or set stock_date."
        ),
    )
    records = records.assign(date=as_dates(day_numbers(records) + -ahead.to_numpy() % tables.period_days))
    records = only_listed(records, "product_id", Listed(tables.products["product_id"]))
    totals = _totals_by_location(records, tables) if tables.is_network else daily_totals(records)
    records.log.raise_errors()
    return clean_table("sales", totals[totals["quantity"] != 0], of_network=tables.is_network), records.log.problems


def _totals_by_location(records: Records, tables: Tables) -> pd.DataFrame:
    spellings = {comparable(name): name for name in tables.locations["location"]}
    given = records.frame.get("location", pd.Series("", records.frame.index)).astype("str")
    records = records.assign(location=given.map(lambda name: spellings.get(comparable(name), name)))
    cells, ids = cells_of(tables), cell_ids(records.frame)
    is_planned = np.asarray(ids.isin(cells.index))
    records.flag("error", "location", ~is_planned, lambda row: not_planned_there(row.product_id, row.location))
    return at_locations(daily_totals(records.assign(product_id=ids).where(is_planned)), cells)


def not_planned_there(product_id: str, location: str) -> str:
    if not location:
        return "The demand has no location, though each location is planned. Give it one."
    return f"{quoted(product_id)} is not planned at {quoted(location)}. Correct it, or give it a row of stock there."


def refuse_days_in_a_network(argument: str, tables: Tables) -> None:
    if tables.is_network:
        remedy = 'To try them, set location to one location, or to "all" for their sum.'
        raise refusal(argument, f'Safety days cannot be followed with location = "each". {remedy}')


def _with_period_ends(records: Records, tables: Tables, settings: Settings) -> Records:
    """Date weekly rows on their last days. Beside a weekly plan, dates on one weekday are weeks however few."""
    if records.frame.empty:
        return records
    given = "day" if settings.sales_period == "day" else None
    if tables.period_days == 7 and records.frame["date"].dt.day_of_week.nunique() == 1:
        given = "week"
    period = sales_period(records, given, ask=False)
    if period == "month":
        remedy = 'Give daily or weekly demand; if each row really is a single day, set sales_period = "day".'
        raise refusal(records.file, f"The rows are monthly totals, which cannot be replayed. {remedy}")
    if period == "day":
        return records
    if tables.period_days == 1:
        remedy = 'Give daily demand; if each row really is a single day, set sales_period = "day".'
        raise refusal(records.file, f"The rows are weekly totals, but the plan is in days. {remedy}")
    return records.assign(date=as_dates(week_ends(records, settings.week_dates)))


def read_safety_days(path: Path, tables: Tables, settings: Settings) -> tuple[dict[str, float], list[Problem]]:
    """Read safety days by product, from the user's own file or from one of our exports. Raises InputError."""
    refuse_days_in_a_network("--safety-days", tables)
    records = _read_file(path, SAFETY_DAYS, tables, settings)
    records = only_listed(records, "product_id", Listed(tables.products["product_id"]))
    records = records.assign(product_id=records.frame["product_id"].astype("str"))
    frame = without_repeats(records, "product_id", ["safety_stock_days"]).frame
    if frame.empty:
        records.log.add("error", records.file, "It names no listed product. Give product_id and safety_stock_days.")
    records.log.raise_errors()
    return dict(zip(frame["product_id"], frame["safety_stock_days"].tolist(), strict=True)), records.log.problems


def _read_file(path: Path, table: TableSchema, tables: Tables, settings: Settings) -> Records:
    reader = Reader(settings.model_copy(update={"filters": {}, "defaults": {}, "add": {}, "subtract": {}}))
    listed = Listed(tables.products["product_id"])
    sources = open_sources(path, path.name, settings.encoding)
    if len(sources) != 1:
        sources = [_only_fitting(path, [s for s in sources if not reader.layout(s, table, listed).missing], table)]
    records = reader.read(sources, table, listed)
    if records is None:
        raise InputError(reader.log.problems)
    if table is SALES:
        reader.questions.ask(reader.log)
    return records


def _only_fitting(path: Path, fitting: list[Source], table: TableSchema) -> Source:
    """Choose the one source that fits. Of a published database's old days and advice, its advice is meant."""
    fitting = [source for source in fitting if source.part == "recommendations"] or fitting
    if len(fitting) == 1:
        return fitting[0]
    columns = ", ".join(field.name for field in table.fields if field.required)
    found = f"{some(source.part for source in fitting)} each have" if fitting else "No sheet or table has"
    raise refusal(path.name, f"{found} the columns {columns}. Give a file with one table that has.")


def require_supplier(tables: Tables, supplier_id: str) -> None:
    ids = list(tables.suppliers["supplier_id"])
    if supplier_id not in ids:
        advice = suggestion(supplier_id, ids) or f" The suppliers are {some(ids, most=10)}."
        raise refusal("--supplier", f"There is no supplier {quoted(supplier_id)}.{advice}")


def change_terms(
    tables: Tables, supplier_id: str, terms: Mapping[str, str | float | None], log: Log | None = None
) -> Tables:
    """Put other values in one supplier's row of `tables`, read and checked as if they came from its file.

    None restores a column's default, which for a minimum or a container is to have none. Warnings go to `log`.
    """
    require_supplier(tables, supplier_id)
    names = list(COLUMNS["suppliers"])[1:]
    for name in (name for name in terms if name not in names):
        advice = suggestion(name, names) or f" Choose from {', '.join(names)}."
        raise refusal(_TERMS, f"Suppliers have no term {quoted(name)}.{advice}")
    own = tables.suppliers["supplier_id"] == supplier_id
    cells = {str(name): value for name, value in tables.suppliers[own].iloc[0].dropna().items()} | dict(terms)
    if "order_weekday" in cells and "order_weekday" not in terms:
        cells["order_weekday"] = WEEKDAYS[int(tables.suppliers.loc[own, "order_weekday"].iloc[0])]
    elif "order_weekdays" not in terms:
        cells["order_weekdays"] = ""
    columns = {name: Column.of([_as_cell(value)]) for name, value in cells.items()}
    log = log or Log()
    sheet = Sheet(_TERMS, None, columns, {name: ColumnHeader(name) for name in columns}, log, separator=",")
    supplier = clean_suppliers(parse_records([sheet], SUPPLIERS, Settings.model_validate({})).as_text(SUPPLIERS))
    supplier = with_last_orders_until(supplier, pd.Timestamp(tables.stock_date))
    supplier = check_terms(Records(tables.products.assign(file="products", row=0), {}, log), supplier)
    log.raise_errors()
    return replace(tables, suppliers=clean_table("suppliers", pd.concat([tables.suppliers[~own], supplier.frame])))


def _as_cell(value: object) -> object:
    return "" if value is None else value.item() if isinstance(value, np.generic) else value
