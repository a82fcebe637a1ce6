"""Which header is which of a table's fields."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from jrp_dagster.intake.names import name_set, squeezed, words
from jrp_dagster.intake.units import could_measure, is_unit, size_of
from jrp_dagster.schema.field import Field, TableSchema


@dataclass(frozen=True)
class Match:
    position: int
    unit: str


class Split(NamedTuple):
    """A header as a squeezed name and a unit, such as "leadtime" and "weeks"."""

    name: str
    unit: str = ""
    bracketed: bool = False


Splits = tuple[Split, ...]


@lru_cache(maxsize=4096)
def _splits(header: str) -> Splits:
    splits = []
    bracketed = re.fullmatch(r"(.+?)[(\[](.*)[)\]]\W*", unicodedata.normalize("NFKC", header), re.DOTALL)
    if bracketed:
        splits.append(Split(squeezed(bracketed[1]), bracketed[2].strip(), bracketed=True))
    parts = words(header)
    splits.append(Split("".join(parts)))
    for count in (1, 2):
        name, unit = parts[:-count], " ".join(parts[-count:])
        if name and is_unit(unit):
            splits.append(Split("".join(name[:-1] if name[-1] == "in" else name), unit))
    return tuple(splits)


@lru_cache
def usual_names(field: Field) -> frozenset[str]:
    return name_set(f"{field.name},{field.names}")


def match_fields(header: list[str], table: TableSchema, mapping: Mapping[str, str]) -> dict[str, list[Match]]:
    """Each field's candidates among the headers. More than one is for the user to settle."""
    named = {position: text for position, text in enumerate(header) if text}
    found = {}
    for name, wanted in mapping.items():
        positions = [position for position, text in named.items() if text == wanted]
        positions = positions or [p for p, text in named.items() if squeezed(text) == squeezed(wanted) != ""]
        if positions:
            found[name] = [Match(position, _unit_of(header[position])) for position in positions]
    taken = {match.position for matches in found.values() for match in matches}
    free = {p: _splits(text) for p, text in named.items() if p not in taken and not text[0].isdigit()}
    for field in table.fields:
        if field.name not in found and mapping.get(field.name) != "":
            matches = _matches(free, usual_names(field), field) or _matches(free, name_set(field.loose), field)
            if field.kind == "text":  # a description moves no number, so the first will do
                matches = matches[:1]
            if matches:
                found[field.name] = matches
    return found


def _matches(free: dict[int, Splits], names: frozenset[str], field: Field) -> list[Match]:
    """Of "Qty (cases)" and "Qty (units)", only the one whose unit can be converted is a candidate."""
    matches = []
    for position, splits in free.items():
        if units := [split.unit for split in splits if _is_named(split, names, field)]:
            matches.append(Match(position, units[0]))
    usable = [it for it in matches if not is_unit(it.unit) or size_of(it.unit, field.measure) is not None]
    return usable if usable and field.kind == "number" else matches


def _is_named(split: Split, names: frozenset[str], field: Field) -> bool:
    """Brackets may hold anything. A bare last word must be a unit that this field could be in."""
    fits = field.kind == "number" and bool(split.unit) and could_measure(split.unit, field.measure)
    if fits and field.measure == "days" and f"{split.name}days" in names:
        return True
    return split.name in names and (fits or split.bracketed or not split.unit)


def _unit_of(header: str) -> str:
    return next((split.unit for split in _splits(header) if is_unit(split.unit)), "")
