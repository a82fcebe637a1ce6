"""The locations: which there are, how each is spelled, and who supplies whom."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from jrp_dagster.intake.names import comparable
from jrp_dagster.intake.problems import CHAIN_LINKS, LISTED_ROWS, quoted, setting, some, suggestion
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rules.references import without_repeats
from jrp_dagster.intake.rules.successors import names_one
from jrp_dagster.schema.locations import LOCATIONS
from jrp_dagster.settings import Settings

_TERMS = ["supplied_by", "transfer_days", "min_service_level"]
# What has no location in these tables goes to the depot, if there is only one.
_FOR_THE_DEPOT = ("open_orders", "customer_orders", "committed", "on_order")


@dataclass
class Sites:
    """The locations. Without the user's table, each that a row names is a depot: a place where suppliers deliver."""

    settings: Settings
    listed: Records | None = None
    hubs: dict[str, str] = field(default_factory=dict)  # by location, and empty for a depot
    has_strangers: bool = False  # whether a row has been refused for a location that is not listed
    _names: dict[str, str] = field(default_factory=dict)  # each location's first spelling, by what it is compared as

    def take(self, table: Records) -> None:
        """Check the user's table of locations. From now on, no other location is known."""
        table = table.as_text(LOCATIONS)
        names = table.frame["location"].map(self._spelled)
        hubs = table.frame["supplied_by"].map(lambda it: self._spelled(it) if self._is_place(it) else "")
        table = without_repeats(table.assign(location=names, supplied_by=hubs), "location", _TERMS, strict=True)
        self.listed, given = table, dict(table.frame[["location", "supplied_by"]].to_numpy().tolist())
        self.hubs = dict.fromkeys(filter(None, given.values()), "") | given
        table.flag("error", "supplied_by", table.frame["supplied_by"].map(self.hubs).fillna("") != "", self._too_deep)
        undated = (table.frame["supplied_by"] != "") & table.frame["transfer_days"].isna()
        message = (
            f"{undated.sum():,} branch(es) have no transfer_days, and are taken to need {self.settings.transfer_days}."
        )
        table.flag_once("warning", "transfer_days", undated, f"{message} Fill them in.")

    @property
    def depots(self) -> list[str]:
        return sorted(name for name, hub in self.hubs.items() if not hub)

    def located(self, records: Records, table: str, matters: "pd.Series[bool]", column: str = "location") -> Records:
        """Keep the rows that have a known location, in its one spelling. Any other that `matters` is an error."""
        records = self._filled_in(self.spelled(records, column), table, column, matters)
        blank = records.frame[column] == ""
        self._refuse_unplaced(records, table, column, blank & matters)
        unknown = ~blank & ~records.frame[column].isin(self.hubs) & (self.listed is not None)
        for name in records.frame.loc[unknown & matters, column].unique()[:LISTED_ROWS]:
            assert self.listed
            self.has_strangers = True
            rows = matters & (records.frame[column] == name)
            remedy = f"Add it there, or leave its rows out with filters.{_table_of(table)}."
            message = f"{records.extent(rows)} are of {quoted(name)}, which is not in {self.listed.file}."
            records.flag_once("error", column, rows, f"{message}{suggestion(name, self.hubs)} {remedy}")
        return records.where(~(blank | unknown))

    def spelled(self, records: Records, column: str = "location") -> Records:
        given = records.frame.get(column, pd.Series("", records.frame.index)).astype("category")
        names = pd.Categorical([self._spelled(name) for name in given.cat.categories])
        return records.assign(
            **{column: pd.Categorical.from_codes(names.codes[given.cat.codes], names.categories.astype("str"))}
        )

    def days_between(self, senders: "pd.Series[str]", receivers: "pd.Series[str]") -> "pd.Series[float]":
        """Look up the days of each transfer; NaN where there is no sender."""
        days = receivers.astype("str").map(self.table(set()).set_index("location")["transfer_days"]).astype(float)
        return days.fillna(self.settings.transfer_days).where(senders != "")

    def table(self, in_use: set[str]) -> pd.DataFrame:
        """Make the clean table, with a row for each location that is listed or `in_use`."""
        rows = pd.DataFrame({"location": sorted(in_use | self.hubs.keys())}, dtype="str")
        if self.listed:
            rows = rows.merge(self.listed.frame[["location", *_TERMS]], "left")
        rows = rows.reindex(columns=["location", *_TERMS])
        days = np.ceil(rows["transfer_days"].astype(float).fillna(self.settings.transfer_days))
        return rows.assign(supplied_by=rows["supplied_by"].astype("str").fillna(""), transfer_days=days)

    def refuse_unknown_hubs(self, with_rows: set[str]) -> None:
        """Refuse a hub that has no row of its own, unless the stock, the sales or the orders name it."""
        if not self.listed:
            return
        frame = self.listed.frame
        known = {"", *frame["location"], *with_rows}
        self.listed.flag(
            "error",
            "supplied_by",
            ~frame["supplied_by"].isin(known),
            lambda row: (
                f"{quoted(row.location)} is supplied by {quoted(row.supplied_by)}, an unknown hub: it has no row here,"
                f" and no stock.{suggestion(row.supplied_by, sorted(known))} Correct the name, or add a row for it."
            ),
        )

    def _filled_in(self, records: Records, table: str, column: str, matters: "pd.Series[bool]") -> Records:
        """Fill in blanks with the location that `defaults` gives, or else with the only one that they can be."""
        name = self._spelled(str(self.settings.defaults.get(_table_of(table), {}).get(column, "")))
        if not name and len(self.depots) == 1 and (table in _FOR_THE_DEPOT or len(self.hubs) == 1):
            (name,) = self.depots
        if not (name and (blank := records.frame[column] == "").any()):
            return records
        message = f"{records.extent(blank & matters)} have no location, and count for {quoted(name)}."
        records.flag_once("note", table if table in records.frame else column, blank & matters, message)
        return records.assign(**{column: records.frame[column].astype("str").mask(blank, name).astype("category")})

    def _spelled(self, name: str) -> str:
        return self._names.setdefault(comparable(name), name) if name else ""

    def _is_place(self, cell: str) -> bool:
        """Tell whether a cell names a hub. One such as 0 or "none" does not, unless a location has that name."""
        return comparable(cell) in self._names or names_one(cell)

    def _too_deep(self, row: "pd.Series[str]") -> str:
        chain = [row["location"]]
        while (hub := self.hubs[chain[-1]]) and chain[-1] not in chain[:-1]:
            chain.append(hub)
        shown = " <- ".join(map(quoted, chain[:CHAIN_LINKS]))
        if self.hubs[chain[-1]]:
            return f"Supply goes round in a cycle: {shown}. Clear supplied_by where the suppliers deliver."
        return (
            f"Its hub has a hub of its own: {shown}. There can be one level of hubs: supply it from"
            f" {quoted(chain[-1])}, with the transfer_days of the whole way."
        )

    def _refuse_unplaced(self, records: Records, table: str, column: str, rows: "pd.Series[bool]") -> None:
        owner = _table_of(table)
        remedy = "Fill it in" if records.has(column) else f"Add the column, or name it with columns.{owner}.{column}"
        if table in ("committed", "on_order"):
            remedy += f'. To leave it out, set columns.products.{table} = ""'
        elif table != "open_transfers":
            example = next(iter(self.depots or filter(None, self._names.values())), "Central")
            remedy += f". If all are of one place, set {setting(['defaults', owner, column], example)}"
        what = f"with {table} " if table in records.frame else ""
        among = f", and could be of any of {some(self.depots)}" if table in _FOR_THE_DEPOT and self.depots[1:] else ""
        message = f"{records.extent(rows)} {what}have no {column}{among}, though each location is planned. {remedy}."
        records.flag_once("error", table if what and not records.has(column) else column, rows, message)


def _table_of(table: str) -> str:
    """Name the table that settings know these rows by. Stock goes here by its column's name."""
    return "products" if table in ("on_hand", "committed", "on_order") else table
