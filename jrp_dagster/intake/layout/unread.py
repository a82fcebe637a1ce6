"""Files and sheets that no table took, and why."""

from pathlib import Path

from jrp_dagster.intake import files
from jrp_dagster.intake.formats.source import Source
from jrp_dagster.intake.layout.catalogue import Catalogue
from jrp_dagster.intake.layout.shape import find_layout
from jrp_dagster.intake.names import RESERVED_WORDS, is_credit_notes, mentions, squeezed, table_named
from jrp_dagster.intake.problems import InputError, Log, Severity
from jrp_dagster.schema.inputs import DATA_TABLES
from jrp_dagster.schema.orders import OPEN_TRANSFERS
from jrp_dagster.schema.prices import PRICE_BREAKS
from jrp_dagster.schema.sales import SALES

_OPTIONAL_WORDS = ",".join(RESERVED_WORDS.values())
_TABLE_NAMES = {squeezed(table.name) for table in DATA_TABLES}
_TABLE_WORDS = "product,item,supplier,vendor,stock,inventory,order"


def report_unread(catalogue: Catalogue, data: Path, log: Log) -> None:
    """Report each unread source, with a warning if it looks like data, since it may be meant as input."""
    for source in catalogue.unused():
        severity: Severity = "warning" if _looks_like_data(catalogue, source) else "note"
        severity = "note" if is_credit_notes(source.label) and catalogue.is_given(SALES) else severity
        log.add(severity, source.label, f"It was not read. {_why(catalogue, source)}")
    for path in files.entries(data):
        if path.is_file() and path.suffix.lower() not in files.SUFFIXES and table_named(path.name):
            message = "It was not read. Tables must be CSV, TSV, Parquet, Excel or DuckDB files."
            log.add("warning", files.label(path, data), message)


def _looks_like_data(catalogue: Catalogue, source: Source) -> bool:
    if mentions(source.label, _OPTIONAL_WORDS) or _bare_name(source) in _TABLE_NAMES:
        return True
    has_breaks = all(catalogue.has(source, PRICE_BREAKS, name) for name in ("min_quantity", "unit_cost"))
    if has_breaks or catalogue.may_list_locations(source):
        return True
    if catalogue.layout(source, SALES) is None:
        return mentions(source.label, _TABLE_WORDS)
    layouts = (catalogue.layout(source, table) for table in DATA_TABLES)
    keys = (layout.matches.get(layout.table.key) for layout in layouts if layout)
    return any(key and not key[0].guessed for key in keys) or catalogue.has(source, SALES, "product_id")


def _bare_name(source: Source) -> str:
    return squeezed(source.part or Path(source.file).stem)


def _why(catalogue: Catalogue, source: Source) -> str:
    try:
        find_layout(source, SALES, {}, None)
    except InputError as error:
        return error.problems[0].message
    if source.is_empty:
        return "It is empty."
    if catalogue.may_list_locations(source):
        return "If it says who supplies each location, name that column with columns.locations.supplied_by."
    if catalogue.lists_locations(source):
        return 'It counts only with location = "each".'
    if mentions(source.label, "transfer") and catalogue.could_be(source, OPEN_TRANSFERS):
        return "If these transfers are on their way, call it open_transfers."
    if mentions(source.label, "return,refund") and catalogue.could_be(source, SALES):
        return "If the sales are not yet net of these, put credit_notes in its name."
    for table in (it for it in DATA_TABLES if it.name in RESERVED_WORDS):
        layout = catalogue.layout(source, table)
        if mentions(source.label, RESERVED_WORDS[table.name]) and layout and layout.matches and layout.missing:
            setting = f"columns.{table.name}.{layout.missing[0]}"
            columns = " and ".join(map(repr, layout.missing))
            return f"To be {table.name} it needs the column {columns}: add it, or name it with {setting}."
    return "If it holds a table, name it after that or with the files setting; if not, start its name with _."
