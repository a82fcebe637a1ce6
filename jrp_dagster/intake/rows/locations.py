"""One location, the sum of all, or each, chosen alike for every table."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace

import pandas as pd

from jrp_dagster.intake import limits
from jrp_dagster.intake.formats.source import cells_at
from jrp_dagster.intake.layout.evidence import FEW_KINDS
from jrp_dagster.intake.layout.headers import Match
from jrp_dagster.intake.layout.shape import Layout
from jrp_dagster.intake.names import comparable, mentions
from jrp_dagster.intake.problems import FinalInputError, Problem, many, quoted, refusal, setting, some
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rows.emptied import EMPTIED, at_location
from jrp_dagster.settings.intake import EACH

ALL = "all"
_OR_EACH = 'Under the dynamic method, location = "each" plans every one, with transfers between them.'
_NOT_THE_PLACE = "from,source,origin,supplier,vendor,customer,city,town,region,bill"


def _unplaced(records: Records) -> "pd.Series[bool]":
    blank = records.frame["location"] == ""
    return blank & (records.frame[EMPTIED] == "") if EMPTIED in records.frame else blank


def _require_few(records: Records, locations: int) -> None:
    if locations > limits.LOCATIONS:
        message = (
            f"With this table there are {locations:,} locations; the limit is {limits.LOCATIONS:,}. If the column names"
            " bins or customers, name the right one in the setting columns; if not, plan each region with filters."
        )
        raise FinalInputError([Problem("error", records.file, None, records.header("location"), message)])


@dataclass
class Locations:
    """The choice of location. `stocked` has those whose stock was read, so the products must be read first."""

    setting: str | None
    stocked: list[str] = field(default_factory=list)
    _seen: set[str] = field(default_factory=set)  # in any table so far
    _stock: tuple[str, str] = ("", "")  # the file and header that `stocked` is from

    @property
    def chosen(self) -> str | None:
        return None if self.setting is None or comparable(self.setting) in (ALL, EACH) else self.setting

    @property
    def is_each(self) -> bool:
        return comparable(self.setting or "") == EACH

    def found_in(self, layout: Layout, sample: list[list[str]], passed: Collection[str]) -> Layout:
        """Find the orders' location under any header, as the one column that names only known locations."""
        if layout.table.name not in ("open_orders", "customer_orders") or "location" in layout.matches:
            return layout
        fitting = []
        for position, header in enumerate(layout.header):
            names = {comparable(text) for text in cells_at(sample, position) if text}
            is_free = header in layout.unused and header not in passed and not mentions(header, _NOT_THE_PLACE)
            if is_free and names and names <= self._seen and not all(map(str.isdigit, names)):
                fitting.append(Match(position, "", guessed=True))
        return replace(layout, matches=layout.matches | {"location": fitting}) if len(fitting) == 1 else layout

    def select(self, records: Records, table: str, *, settled: bool) -> Records:
        """Keep the planned locations' rows. A table is `settled` if a filter chose them, or it is said to have none."""
        is_stock = table == "products" and records.has_stock
        needed = is_stock or table == "sales"
        if not records.has("location") or records.frame.empty:
            if self.chosen and needed and not (settled or records.has("location")):
                message = f"It has no location column, so all of it counts for {quoted(self.chosen)}."
                remedy = f'If that is right, set columns.{table}.location = ""; if not, name its column there.'
                records.log.add("warning", records.file, f"{message} {remedy}")
            return records
        counts = records.frame["location"].value_counts()
        names = sorted(str(name) for name in counts.index[counts > 0] if name)
        self._seen |= set(map(comparable, names))
        if self.is_each:
            _require_few(records, len(self._seen))
            return records
        if self.chosen:
            return self._only(records, table, names, self.chosen, needed=needed)
        if is_stock:
            self.stocked, self._stock = names, (records.file, records.header("location"))
        elif table == "sales" and not settled:
            self._compare_with_stock(records, names)
        elif table == "events" and names and (idle := self._seen - set(map(comparable, names))):
            message = (
                f"The events of {some(names)} count for the sum of all locations, {len(idle):,} of which have none."
                f' Give the uplift of the sum and set columns.events.location = "", or plan one location. {_OR_EACH}'
            )
            records.say("warning", "location", message)
        if self.setting or settled:
            return records
        stocked = {comparable(name) for name in self.stocked}
        here = {comparable(name) for name in names}
        if len(stocked) == 1 and here - stocked and (stocked <= here or (not needed and stocked & here)):
            return self._only(records, table, names, self.stocked[0], needed=needed)
        are_shelves = table == "products" and len(names) > FEW_KINDS and records.frame["product_id"].is_unique
        if not are_shelves and (len(names) > 1 or (len(stocked) == 1 and here - stocked)):
            found = f"Rows of {len(names):,} location(s) were added up: {many(names)}."
            if len(stocked) == 1:
                found += f" The stock is that of {quoted(self.stocked[0])} alone."
            remedy = f'Set {setting(["location"], names[0])} to plan one, or location = "all"'
            records.say("warning", "location", f"{found} {remedy} to plan their sum. {_OR_EACH}")
        return records

    def _compare_with_stock(self, sales: Records, names: list[str]) -> None:
        """Warn of places that are in only one of stock and sales, where most are in both."""
        stocked, selling = ({comparable(name): name for name in own} for own in (self.stocked, names))
        both, header = stocked.keys() & selling.keys(), sales.header("location")
        bare = [name for key, name in selling.items() if key not in both]
        idle = [name for key, name in stocked.items() if key not in both]
        if not both or len(stocked) == 1:
            return
        if bare:
            rows = sales.frame["location"].isin(bare)
            message = (
                f"{sales.extent(rows)} were sold at locations whose stock is not given, and are set against the stock"
                f" of {some(self.stocked)} alone: {many(bare)}. Add their stock. To plan without their sales, set"
                f" {setting(['filters', 'sales', header], [name for name in names if name not in bare])}. If that"
                ' stock serves them too, set columns.sales.location = "".'
            )
            sales.say("warning", "location", message)
        elif len(idle) > len(both):
            (file, own), kept = self._stock, [name for name in self.stocked if name not in idle]
            message = (
                f"The stock of {many(idle)} counts, though they have no sales. Add their sales. To plan without"
                f" their stock, set {setting(['filters', 'products', own], kept)}. If"
                ' it serves the others, set columns.sales.location = "".'
            )
            sales.log.add("warning", file, message, column=own)

    def _only(self, records: Records, table: str, names: list[str], chosen: str, *, needed: bool) -> Records:
        """Keep the rows of one location, and those without any."""
        others = [name for name in names if comparable(name) != comparable(chosen)]
        if needed and names and others == names:
            remedy = f'Correct it; or if the column is no location, set columns.{table}.location = ""'
            message = f"location is {quoted(chosen)}, which leaves no row: the column has {many(names)}. {remedy}."
            raise refusal(records.file, message, column=records.header("location"))
        left_out = records.frame["location"].isin(others).to_numpy()
        if left_out.any():
            message = f"Only {quoted(chosen)} is planned: {records.extent(left_out)} of {many(others)} were left out."
            if self.setting is None:
                message += ' The products have only its stock. If that stock serves them too, set location = "all".'
            records.say("note" if self.setting else "warning", "location", message)
        if others and (blank := _unplaced(records)).any():
            records.say(
                "warning", "location", f"{records.extent(blank)} have no location, and count for {quoted(chosen)}."
            )
        if table == "products" and needed:
            return at_location(records, ~left_out)
        return replace(records.where(~left_out), is_narrowed=True)
