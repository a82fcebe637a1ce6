"""What a declaration of an input table and its columns is made of."""

from dataclasses import dataclass
from typing import Literal

from jrp_dagster.settings.plan import MAX_DAYS

Measure = Literal["count", "days", "money", "volume", "weight", "fraction"]
Kind = Literal["id", "text", "date", "date_part", "number", "flag", "weekday"]

TEXT, DATE, NUMBER, WHOLE, FLAG = "str", "datetime64[s]", "float64", "int64", "bool"
SQL_TYPES = {TEXT: "VARCHAR", DATE: "DATE", NUMBER: "DOUBLE", WHOLE: "BIGINT", FLAG: "BOOLEAN"}
MAX_QUANTITY = 1_000_000_000
MAX_AMOUNT = 1e15

_DTYPES = {"id": TEXT, "text": TEXT, "date": DATE, "flag": FLAG}


@dataclass(frozen=True)
class Field:
    """One column. Header names are comma-separated; `loose` ones count only when no other matches.

    A field with a `comment` is a column of the clean table, of the snapshot and of the published table. One
    without is only read, and intake applies it to the others. `default` stands for a blank or missing value.
    """

    name: str
    kind: Kind
    names: str = ""
    loose: str = ""
    comment: str = ""
    required: bool = False
    default: float | None = None
    measure: Measure = "count"
    signed: bool = False
    least: float = 0
    whole: bool = False  # a fraction is refused
    integer: bool = False  # stored as a whole number, so never blank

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


@dataclass(frozen=True)
class TableSchema:
    """One table, whose first field is its key. A `series` has a quantity per product and date.

    An unused header with one of the words in `cautions` may change what the table's numbers mean.
    """

    name: str
    fields: tuple[Field, ...]
    comment: str = ""
    series: bool = False
    cautions: str = "uom,unit of measure"

    @property
    def key(self) -> str:
        return self.fields[0].name

    @property
    def stored(self) -> tuple[Field, ...]:
        return tuple(field for field in self.fields if field.comment)

    def field(self, name: str) -> Field:
        return next(field for field in self.fields if field.name == name)


def each(stems: str, endings: str) -> str:
    """Every stem followed by every ending, as a list of header names."""
    return ",".join(f"{stem} {ending}" for stem in stems.split(",") for ending in endings.split(","))
