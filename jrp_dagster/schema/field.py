"""What a declaration of an input table and its columns is made of."""

from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Literal

from jrp_dagster.settings.plan import MAX_DAYS

Measure = Literal["count", "days", "money", "volume", "weight", "fraction", "factor"]
Kind = Literal["id", "text", "date", "date_part", "number", "flag", "weekday"]

TEXT, DATE, NUMBER, WHOLE, FLAG = "str", "datetime64[s]", "float64", "int64", "bool"
SQL_TYPES = {TEXT: "VARCHAR", DATE: "DATE", NUMBER: "DOUBLE", WHOLE: "BIGINT", FLAG: "BOOLEAN"}
MAX_QUANTITY = 1_000_000_000
MAX_AMOUNT = 1e15
NO_DATE = datetime(1970, 1, 1)  # up to here, a date is a system's way of writing none

_DTYPES = {"id": TEXT, "text": TEXT, "date": DATE, "flag": FLAG}


@dataclass(frozen=True, eq=False)
class Field:
    """One column. Lists of headers and values are comma-separated, and match in any case and spacing.

    Headers are tried in this order: `beside`, the field's name and `names`, `loose`, then each group of `guesses`
    (groups end with a semicolon). A header in another language is a guess. An optional field is tentative if it was
    found by a guess or has no `names`: what cannot be read in it is a warning and counts as blank, since the header
    may mean something else.

    A field with a `comment` is a column of the clean table, of the snapshot and of the published table. One
    without is only read, and a rule of intake applies it to the others.
    """

    name: str
    kind: Kind
    comment: str = ""
    names: str = ""
    lesser: str = ""  # those of `names` that give way to another
    loose: str = ""
    guesses: str = ""
    beside: tuple[str, str] = ("", "")  # headers that are this field only next to one of the second list
    required: bool = False
    derived_from: tuple[str, ...] = ()  # fields that together can stand in for a required one
    default: float | None = None
    of_network: bool = False  # the clean table has it only where each location is planned
    # Numbers:
    measure: Measure = "count"
    signed: bool = False
    least: float = 0
    whole: bool = False  # a fraction is refused
    integer: bool = False  # stored as a whole number, so never blank
    zero_is_blank: bool = False  # systems write 0 for "none"
    often_small: bool = False  # a fraction whose 1 or 0.5 is a percentage where others in its column are
    never_higher: bool = False  # a figure above its limit is an error even where the field is tentative
    additive: bool = False  # summed over locations
    # Flags:
    opposites: str = ""  # headers whose "no" sets the flag
    values: str = ""  # values of a status or type column that set it
    anywhere: str = ""  # values so plain that they set it under any header

    @property
    def highest(self) -> float:
        return {"count": MAX_QUANTITY, "days": MAX_DAYS}.get(self.measure, MAX_AMOUNT)

    @property
    def lowest(self) -> float:
        return -self.highest if self.signed else self.least

    @property
    def dtype(self) -> str:
        return _DTYPES.get(self.kind, WHOLE if self.integer else NUMBER)

    @property
    def blank(self) -> object:
        """What the clean table holds where nothing was given."""
        return {TEXT: "", FLAG: False}.get(self.dtype, self.default)


@dataclass(frozen=True, eq=False)
class TableSchema:
    """One table, whose first field is its key."""

    name: str
    fields: tuple[Field, ...]
    comment: str = ""
    series: bool = False  # it has a row per product and date, and so may be long
    cell: str = ""  # the field in the cells, if it may have a column per date or per product
    kinds: str = ""  # words in the header of a column that sorts rows into kinds
    ordinary: str = ""  # the values of such a column that raise no question

    @property
    def key(self) -> str:
        return self.fields[0].name

    @property
    def stored(self) -> tuple[Field, ...]:
        return tuple(field for field in self.fields if field.comment)

    def field(self, name: str) -> Field:
        return next(field for field in self.fields if field.name == name)


# Declares a number for which systems write 0 where there is none.
limit = partial(Field, kind="number", zero_is_blank=True)


def amounts(stems: str) -> str:
    """Put every stem before and after each word for a quantity, as a list of headers."""
    return f"{each(stems, 'qty,quantity,units')},{each('qty,quantity,units', stems)}"


def each(stems: str, endings: str) -> str:
    """Follow every stem by every ending, as a list of headers."""
    return ",".join(f"{stem} {ending}" for stem in stems.split(",") for ending in endings.split(","))
