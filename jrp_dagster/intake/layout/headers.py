"""Which header is which of a table's fields."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache

from jrp_dagster.intake.names import name_set, squeezed, words
from jrp_dagster.intake.schema import Field, Table
from jrp_dagster.intake.units import is_unit


@dataclass(frozen=True)
class Match:
    position: int
    unit: str


@lru_cache(maxsize=4096)
def spellings(header: str) -> tuple[tuple[str, str], ...]:
    """The ways to split a header into a squeezed name and a unit, such as "leadtime" and "weeks"."""
    return tuple(_spellings(header))


def _spellings(header: str) -> Iterator[tuple[str, str]]:
    bracketed = re.fullmatch(r"(.+?)[(\[](.*)[)\]]\W*", unicodedata.normalize("NFKC", header), re.DOTALL)
    if bracketed:
        yield squeezed(bracketed[1]), bracketed[2].strip()
    parts = words(header)
    yield "".join(parts), ""
    for count in (1, 2):
        name, unit = parts[:-count], " ".join(parts[-count:])
        if name and is_unit(unit):
            yield "".join(name[:-1] if name[-1] == "in" else name), unit


@lru_cache
def usual_names(field: Field) -> frozenset[str]:
    return name_set(f"{field.name},{field.names}")


def match_fields(header: list[str], table: Table, mapping: Mapping[str, str]) -> dict[str, list[Match]]:
    """Each field's candidates among the headers. More than one is for the user to settle."""
    named = {position: text for position, text in enumerate(header) if text}
    found = {}
    for name, wanted in mapping.items():
        positions = [position for position, text in named.items() if text == wanted]
        positions = positions or [p for p, text in named.items() if squeezed(text) == squeezed(wanted) != ""]
        if positions:
            found[name] = [Match(position, _unit_of(header[position])) for position in positions]
    taken = {match.position for matches in found.values() for match in matches}
    free = {p: spellings(text) for p, text in named.items() if p not in taken and text[0].isalpha()}
    for field in table.fields:
        if field.name not in found and mapping.get(field.name) != "":
            matches = _matches(free, usual_names(field), field) or _matches(
                free, name_set(field.loose), field
            )
            if field.kind == "text":  # a description moves no number, so the first will do
                matches = matches[:1]
            if matches:
                found[field.name] = matches
    return found


def _matches(
    free: dict[int, tuple[tuple[str, str], ...]], names: frozenset[str], field: Field
) -> list[Match]:
    """A unit counts only after a number's name; in brackets it may be anything, such as a date's format."""
    matches = []
    for position, splits in free.items():
        for number, (name, unit) in enumerate(splits):
            if field.measure == "days" and name not in names and unit:
                name += "days"
            if name in names and (field.kind == "number" or not unit or number == 0):
                matches.append(Match(position, unit))
                break
    return matches


def _unit_of(header: str) -> str:
    return next((unit for _, unit in spellings(header) if is_unit(unit)), "")
