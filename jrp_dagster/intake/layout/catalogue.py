"""Which file, sheet or query holds which table."""

import re
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from copy import copy
from fnmatch import fnmatchcase
from pathlib import Path

from jrp_dagster.intake import files
from jrp_dagster.intake.cells.ids import Listed
from jrp_dagster.intake.formats.database import Database, database_url, sqlite_path
from jrp_dagster.intake.formats.derived import WithConstant
from jrp_dagster.intake.formats.opening import open_sources
from jrp_dagster.intake.formats.query import QueryResult, named_in, query_files
from jrp_dagster.intake.formats.source import Source
from jrp_dagster.intake.layout.documents import Join, with_headers
from jrp_dagster.intake.layout.naming import likely_table, placed_prefix, table_of
from jrp_dagster.intake.layout.shape import Layout, find_layout
from jrp_dagster.intake.names import (
    RESERVED_WORDS,
    date_in,
    is_backup,
    is_credit_notes,
    is_not_history,
    mentions,
    squeezed,
    stem_words,
)
from jrp_dagster.intake.problems import InputError, Log, many, refusal, some
from jrp_dagster.schema.field import TableSchema
from jrp_dagster.schema.inputs import DATA_TABLES
from jrp_dagster.schema.locations import LOCATIONS
from jrp_dagster.schema.orders import CUSTOMER_ORDERS, LEAD_TIMES, OPEN_ORDERS, OPEN_TRANSFERS
from jrp_dagster.schema.products import BATCHES, PRODUCTS
from jrp_dagster.schema.sales import SALES, STOCKOUTS
from jrp_dagster.schema.shelf import STOCK_COUNTS
from jrp_dagster.schema.suppliers import SUPPLIERS
from jrp_dagster.settings import Settings

_TRANSFER_WORDS = "open transfer,opentransfer,transfers? in transit,in transit transfer"
_SITE_WORDS = "location,branch(?:es)?,store,shop,site,depot,warehouse"
_NEEDED = (SUPPLIERS, PRODUCTS, SALES)
_FOUND_ELSEWHERE = {"products": {"supplier_id"}}
_COUNT_WORDS = "(?:stock|inventory|on hand|cycle) ?(?:count|history|snapshot|take),stocktake"
# What tells the real table from another file of a like name.
_HALLMARKS = {"products": {"safety_stock_days"}, "suppliers": {"target_service_level"}}


class Catalogue:
    """The sources under DATA. Each belongs to the table that a setting, its name or its header gives it."""

    def __init__(self, data: Path, settings: Settings, log: Log, cleanup: ExitStack) -> None:
        self._data, self._settings, self._log = data, settings, log
        self._sources: list[Source] = []
        self.unreadable: list[str] = []
        self._claimed: set[Source] = set()
        self._reserved: dict[Source, str] = {}
        self._known: Listed | None = None
        self._layouts: dict[tuple[Source, str], Layout | None] = {}
        self.used: set[Source] = set()
        url, folder = database_url(settings), files.folder_of(data)
        self._database = Database(url, folder, settings.query_seconds, cleanup) if url else None
        for path in files.table_files(data):
            file = files.label(path, data)
            try:
                if not (url and path == sqlite_path(url, folder)):
                    self._sources += open_sources(path, file, settings.encoding)
            except InputError as error:
                log.problems += error.problems
                self.unreadable.append(file)
        self._reserve()

    def sources_of(self, table: TableSchema, known: Listed | None) -> list[Source]:
        """Find and claim a table's sources. Only sales may have several, unless the `files` setting lists them."""
        if table.cell and known is not self._known:  # the listed products tell a column per product from any other
            self._known, self._layouts = known, {}
        chosen = self.given(table)
        if chosen is None and table is BATCHES:  # the stock itself may be in such a file, so they are not reserved
            chosen = [it for it in self.free() if self.could_be(it, table) and self._lists_batches(it)][:1]
        if chosen is None:
            chosen = self.named(table) or self.recognised(table)
            if table is SALES and chosen:
                credits = (it for it in self.free() if is_credit_notes(it.label) and not is_backup(it.label))
                chosen += [it for it in credits if it not in chosen and not it.hidden and self._fits(it, table)]
        self.claim(chosen)
        if not chosen and table is SALES:
            self.refuse_absent(table)
        if table in (SALES, OPEN_ORDERS, CUSTOMER_ORDERS) and table.name not in self._settings.queries:
            chosen = [self._completed(source, table, several=len(chosen) > 1) for source in chosen]
        if table is SALES and not all(is_credit_notes(source.label) for source in chosen):
            return [self._as_returns(source) if is_credit_notes(source.label) else source for source in chosen]
        return chosen

    def _lists_batches(self, source: Source) -> bool:
        return _is_current(source, r"batch(?:es)?,lot,expir\w+") and not source.hidden

    def _as_returns(self, source: Source) -> Source:
        layout = self.layout(source, SALES)
        if layout is None or "is_return" in layout.matches:
            return source
        message = "It was taken for credit notes. If the sales are net of them already, leave it out with files.sales."
        self._log.add("note" if self.is_given(SALES) else "warning", source.label, message)
        return WithConstant(source, layout.header_index, "is_return", "yes")

    def trial(self) -> "Catalogue":
        """Make a copy that reports nothing, and whose claims do not bind this one."""
        twin = copy(self)
        twin._log, twin._claimed, twin.used = Log(), set(self._claimed), set(self.used)
        return twin

    def claim(self, sources: list[Source]) -> list[Source]:
        """Keep these sources from any other table, and give them back."""
        self.used.update(sources)
        self._claimed.update(sources)
        return sources

    def refuse_absent(self, table: TableSchema) -> None:
        if not self.unreadable:
            columns = ", ".join(field.name for field in table.fields if field.required)
            remedy = f"Add {table.name}.csv with the columns {columns}, or name it with files.{table.name}"
            if table is PRODUCTS:
                remedy += ". To plan all that was sold, give " + ", ".join(
                    f"defaults.products.{field.name}" for field in table.fields[1:] if field.required
                )
            raise refusal(table.name, f"There is no {table.name} table in {self._data}. {remedy}.")

    def given(self, table: TableSchema) -> list[Source] | None:
        """Find the sources that `queries` or `files` give a table; None if neither speaks of it."""
        if sql := self._settings.queries.get(table.name):
            if self._database and not named_in(sql, self._sources, whole_names=True):
                return [QueryResult(table.name, self._database.query(table.name, sql))]
            self.used.update(named_in(sql, self._sources).values())
            batches = query_files(table.name, sql, self._sources, self._settings.query_seconds, self._log)
            return [QueryResult(table.name, batches)]
        if not self.is_given(table):
            return None
        chosen = []
        for pattern in self._patterns(table.name):
            found = [source for source in self._sources if _selects(pattern, source)]
            if not found:
                present = many(source.label for source in self._sources)
                message = f"files.{table.name} names {pattern!r}, which is not among {present}. Correct it."
                raise refusal(files.SETTINGS_FILE, message)
            chosen += self._without_notes([source for source in found if source not in chosen], table)
        # A table of orders that is listed beside its lines is joined to them, not read as more lines.
        lines = [source for source in chosen if self.has(source, table, "quantity") or self.could_be(source, table)]
        orders = [source for source in chosen if source not in lines and self.has(source, table, "document")]
        return [source for source in chosen if source not in orders] if lines and table is not PRODUCTS else chosen

    def is_given(self, table: TableSchema) -> bool:
        return table.name in self._settings.files

    def _patterns(self, name: str) -> list[str]:
        given = self._settings.files[name]
        return [pattern for pattern in ([given] if isinstance(given, str) else given) if pattern]

    def free(self, table: TableSchema | None = None) -> list[Source]:
        """List the sources that no other table has."""
        patterns = [
            it for name in self._settings.files if not table or name != table.name for it in self._patterns(name)
        ]
        free = [s for s in self._sources if s not in self._claimed and s not in self._reserved]
        return [source for source in free if not any(_selects(pattern, source) for pattern in patterns)]

    def _reserve(self) -> None:
        """Set sources aside by a more telling word, if the columns fit: `supplier_closures.csv` is not suppliers."""
        sold = [source for source in self._sources if likely_table(source) == "sales"]
        for table in (table for table in DATA_TABLES if table.name in RESERVED_WORDS):
            for source in self.free():
                if source.hidden or not _is_current(source, RESERVED_WORDS[table.name]):
                    continue
                is_history = self.could_be(source, SALES) and (table is not CUSTOMER_ORDERS or sold in ([], [source]))
                if (sales := self.layout(source, SALES)) and (own := self.layout(source, table)):
                    is_history &= sales.header_index <= own.header_index  # below a whole header is data
                if table is STOCKOUTS:
                    layout = self.layout(source, table)
                    is_history = not (layout and (layout.across or "out_of_stock" in layout.matches))
                if self.could_be(source, table) and not is_history and not self._lists_products(source):
                    self._reserved[source] = table.name

    def _lists_products(self, source: Source) -> bool:
        """Tell whether a source could be the products without defaults, which would let any table of products be."""
        layout = self.layout(source, PRODUCTS)
        return self.could_be(source, PRODUCTS) and (layout is None or set(layout.missing) <= {"supplier_id"})

    def fullest(self, sources: list[Source], table: TableSchema) -> list[Source]:
        """Choose the sources that need the fewest defaults to be complete. The others can be joined to them."""
        sources = self._surest(sources, table)
        current = [source for source in sources if not is_backup(source.label)] or sources
        lacking = {it: sorted(layout.missing) if (layout := self.layout(it, table)) else [] for it in current}
        if sum(map(self._lists_products, current)) > 1:
            return current
        return [it for it in current if lacking[it] == min(lacking.values(), key=lambda names: (len(names), names))]

    def is_inferred(self, source: Source) -> bool:
        """Tell whether a source was taken for an optional table whose own name it does not have."""
        if self._lists_batches(source) and self.could_be(source, BATCHES) and source not in self._reserved:
            return not self.is_given(BATCHES) and not self.could_be(source, SALES)
        return source in self._reserved and squeezed(self._reserved[source]) not in squeezed(source.label)

    def placed(self, table: TableSchema) -> list[Source]:
        """Claim the report's downloads, which add to the other open orders or transfers."""
        return self.claim([source for source in self.free() if source.label.startswith(placed_prefix(table))])

    def transfers(self) -> list[Source]:
        """Claim the open transfers. A file that is called just transfers may be of past ones, and is not taken."""
        return self._given_or_one(OPEN_TRANSFERS, lambda it: _is_current(it, _TRANSFER_WORDS))

    def locations(self) -> list[Source]:
        return self._given_or_one(LOCATIONS, self.lists_locations)

    def _given_or_one(self, table: TableSchema, fits: Callable[[Source], bool]) -> list[Source]:
        found = self.given(table)
        if found is None:
            named = list(filter(fits, self.free()))
            found = self.only_one(named, table) if named else []
        return self.claim(found)

    def lists_locations(self, source: Source) -> bool:
        """Tell whether a source is called locations, or says who supplies the places that it is named for."""
        if stem_words(source.label) == {"location"}:
            return True
        return self._is_of_sites(source) and self.has(source, LOCATIONS, "supplied_by")

    def _is_of_sites(self, source: Source) -> bool:
        return _is_current(source, _SITE_WORDS) and not self.has(source, SALES, SALES.key)

    def may_list_locations(self, source: Source) -> bool:
        """Tell whether a source is named for places, while each is planned and no table says who supplies them."""
        is_wanted = self._settings.plans_each_location and not self.is_given(LOCATIONS)
        return is_wanted and self._is_of_sites(source) and not any(map(self.lists_locations, self.used))

    def earlier_counts(self) -> list[Source]:
        """Claim the sources that are named for counts and have a date, even if they also gave today's stock."""
        found = self.given(STOCK_COUNTS)
        if found is None:
            named = (it for it in self._sources if _is_current(it, _COUNT_WORDS))
            found = [it for it in named if self.could_be(it, STOCK_COUNTS) or self._is_called_counts(it)]
        return self.claim(found)

    def _is_called_counts(self, source: Source) -> bool:
        """Tell whether a free source is called stock counts, and so is read if only to say what it lacks."""
        return "stockcounts" in squeezed(source.label) and source in self.free() and source not in self.used

    def past_deliveries(self) -> list[Source]:
        """Claim sources of any name that have a supplier, and the days on which an order was placed and received."""
        return self.claim([it for it in self.free() if self._has_deliveries(it) and not is_backup(it.label)])

    def _has_deliveries(self, source: Source) -> bool:
        return all(self.has(source, LEAD_TIMES, name) for name in ("supplier_id", "order_date", "received_date"))

    def named(self, table: TableSchema) -> list[Source]:
        for loosely, hidden in ((False, False), (True, False), (False, True)):
            named = [s for s in self.free() if s.hidden == hidden and table_of(s, loosely=loosely) == table.name]
            named += [source for source, name in self._reserved.items() if name == table.name]
            if loosely:
                named = self._surest([source for source in named if self._fits(source, table)], table)
            if table is OPEN_ORDERS:
                named = [it for it in named if self.has(it, table, table.key) or not self._has_deliveries(it)]
            if named := self._without_notes(named, table):
                return self._sales_lines(named) if table is SALES else self.only_one(named, table)
        return []

    def _sales_lines(self, sources: list[Source]) -> list[Source]:
        """Leave out the tables of orders that lines are joined to, and the files that other tables' queries read."""
        orders = {join.orders for source in sources if (join := self._with_headers(source, SALES))}
        return [source for source in sources if source not in orders | self.used] or sources

    def _without_notes(self, sources: list[Source], table: TableSchema) -> list[Source]:
        """Drop the cover and notes sheets that share a workbook with the table, and empty optional sheets."""
        if table not in _NEEDED:
            sources = [source for source in sources if source.part is None or not self._is_empty(source)]
        books = {s.path for s in sources if s.part is not None and self.could_be(s, table)}
        return [s for s in sources if s.path not in books or self.could_be(s, table, lacking=1)]

    def only_one(self, sources: list[Source], table: TableSchema) -> list[Source]:
        if len(sources) == 1:
            return sources
        fitting = self._surest([source for source in sources if self.could_be(source, table)], table)
        current = [source for source in fitting if not is_backup(source.label)] or fitting
        if len(current) > 1:
            raise self.undecided(current, table)
        return current or [min(sources, key=lambda source: (source.part is not None, len(source.label)))]

    def _surest(self, sources: list[Source], table: TableSchema) -> list[Source]:
        def doubts(source: Source) -> tuple[bool, bool]:
            layout = self.layout(source, table)
            hallmarks = _HALLMARKS.get(table.name, set())
            return (bool(layout.guesses), not hallmarks <= set(layout.matches)) if layout else (False, False)

        complete = [source for source in sources if self.could_be(source, table)] or sources
        return [source for source in complete if doubts(source) == min(map(doubts, complete))]

    def recognised(self, table: TableSchema) -> list[Source]:
        """Find a needed table by its columns, in a source whose name says nothing, such as Sheet1."""
        if table not in _NEEDED:
            return []
        candidates = [source for source in self.free() if not source.hidden and table_of(source) is None]
        if table is SALES:
            candidates = [source for source in candidates if not is_not_history(source.label)]
        if table is SUPPLIERS:  # which need not be there at all, so its columns must leave no doubt
            layouts = {source: self.layout(source, table) for source in candidates}
            candidates = [source for source, it in layouts.items() if it and not it.missing and not it.guesses]
        fitting = self._surest([source for source in candidates if self._fits(source, table)], table)
        if table is PRODUCTS:
            fitting = self.fullest([source for source in fitting if not self._is_only_sales(source)], table)
        in_parts = table is SALES and len({re.sub(r"\d+", "0", source.label) for source in fitting}) == 1
        if len(fitting) > 1 and not in_parts:
            raise self.undecided(fitting, table)
        for source in fitting[:1]:
            subject = f"It and {len(fitting) - 1:,} more like it were" if fitting[1:] else "It was"
            message = f"{subject} read as {table.name}, as its columns fit. Confirm it with files.{table.name}."
            self._log.add("warning" if table is SALES else "note", source.label, message)
        return fitting

    def _is_only_sales(self, source: Source) -> bool:
        """Tell whether a source has the columns of sales, and no stock or cost beside them."""
        sales, products = self.layout(source, SALES), self.layout(source, PRODUCTS)
        if sales is None or products is None or sales.missing or self._lists_products(source):
            return False
        stock = products.matches.get("on_hand")
        return stock is None or stock[0].position in [it.position for it in sales.matches.get("quantity", [])]

    def undecided(self, sources: list[Source], table: TableSchema) -> InputError:
        self.claim(sources)
        labels = some(source.label for source in sources)
        remedy = f"Choose with files.{table.name}, which may list several to be read together"
        return refusal(sources[0].label, f"{labels} could each be the {table.name} table. {remedy}.")

    def _with_headers(self, source: Source, table: TableSchema) -> Join | None:
        layout = self.layout(source, table)
        if layout is None or not ("document" in layout.matches or layout.missing or len(layout.unused) > 1):
            return None
        others = [it for it in self.free(table) if it is not source and table_of(it) in (None, table.name)]
        others = [it for it in others if (own := self.layout(it, table)) and own.missing and not is_backup(it.label)]
        if table is SALES:
            others = [other for other in others if not mentions(other.label, "purchase,purch,po")]
        return with_headers(source, layout, others, self._settings.columns.get(table.name, {}))

    def _fits(self, source: Source, table: TableSchema) -> bool:
        """Tell whether a source has the table's columns, or can be given the date that it lacks."""
        if self.could_be(source, table):
            return True
        layout = self.layout(source, table)
        if table is not SALES or layout is None or layout.missing != ["date"]:
            return False
        return self._day_of(source) is not None or self._with_headers(source, table) is not None

    def _day_of(self, source: Source) -> str | None:
        """Find the date in the name of a file that is one of a run of daily files."""
        day, pattern = date_in(source.label), re.sub(r"\d", "0", source.label)
        siblings = (it for it in self._sources if it is not source and re.sub(r"\d", "0", it.label) == pattern)
        return day if day and any(siblings) else None

    def _completed(self, source: Source, table: TableSchema, *, several: bool) -> Source:
        layout = self.layout(source, table)
        if join := self._with_headers(source, table):
            self.used.add(join.orders)
            self._log.add("note", source.label, f"Its lines were joined to their orders in {join.orders.label}.")
            return join.lines
        if several and layout and layout.missing == ["date"] and (day := self._day_of(source)):
            self._log.add("note", source.label, "It has no date column, so its rows were dated by the file's name.")
            return WithConstant(source, layout.header_index, "date", day)
        return source

    def layout(self, source: Source, table: TableSchema, mapping: Mapping[str, str] | None = None) -> Layout | None:
        """Work out how the source holds the table; None if it cannot be read."""
        if (source, table.name) not in self._layouts:
            self._layouts[source, table.name] = None
            with suppress(InputError):
                mapping = self._settings.columns.get(table.name, {}) if mapping is None else mapping
                self._layouts[source, table.name] = find_layout(source, table, mapping, self._known)
        return self._layouts[source, table.name]

    def has(self, source: Source, table: TableSchema, field: str) -> bool:
        layout = self.layout(source, table)
        return layout is not None and field in layout.matches

    def could_be(self, source: Source, table: TableSchema, lacking: int = 0) -> bool:
        layout = self.layout(source, table)
        if layout is None:  # unreadable: if its name claims the table, reading it will say why
            return likely_table(source) == table.name
        excused = _FOUND_ELSEWHERE.get(table.name, set()) | set(self._settings.defaults.get(table.name, ()))
        if table is SUPPLIERS and any(table.field(name).comment for name in set(layout.matches) - {table.key}):
            excused.add("lead_time_days")
        return bool(layout.matches) and len(set(layout.missing) - excused) <= lacking

    def _is_empty(self, source: Source) -> bool:
        with suppress(InputError):
            return source.is_empty
        return False

    def unused(self) -> list[Source]:
        return [source for source in self._sources if source not in self.used]


def _selects(pattern: str, source: Source) -> bool:
    names = [name.casefold() for name in (source.label, source.file, source.part) if name]
    return any(name == pattern.casefold() or fnmatchcase(name, pattern.casefold()) for name in names)


def _is_current(source: Source, phrases: str) -> bool:
    """Tell whether a source's name has one of these phrases, and is not that of a backup."""
    return mentions(source.label, phrases) and not is_backup(source.label)
