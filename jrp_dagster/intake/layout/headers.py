"""Which header is which of a table's fields."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple

from jrp_dagster.intake.names import any_language, flag_headers, name_set, squeezed, translated, words
from jrp_dagster.intake.units import could_measure, is_unit, size_of
from jrp_dagster.schema.field import Field, TableSchema

_TELLING_LENGTH = 6  # a shorter name may be part of another header by chance
# The likeness at which a header resembles one of a field's own names, and one of its guesses.
_LIKE_A_NAME, _LIKE_A_GUESS = 0.85, 0.9
_SURE_GUESSES = 2  # a field's first groups of guesses, which count before a header that needs a partner


@dataclass(frozen=True)
class Match:
    position: int
    unit: str
    guessed: bool = False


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
    unit = parts[-1] if parts and parts[-1] == "grams" else ""
    splits.append(Split("".join(parts), unit, bracketed=bool(unit)))
    for count in (1, 2):
        name, unit = parts[:-count], " ".join(parts[-count:])
        if name and is_unit(unit):
            splits.append(Split("".join(name[:-1] if name[-1] == "in" else name), unit))
    return tuple(splits)


@lru_cache
def usual_names(field: Field) -> frozenset[str]:
    """List the headers that can mean nothing but this field."""
    return name_set(f"{field.name},{field.names}")


@lru_cache
def _guesses(field: Field) -> tuple[frozenset[str], ...]:
    groups = field.guesses.split(";")
    if field.kind == "flag":  # every such column counts
        return (flag_headers(",".join([field.name, field.opposites, *groups])),)
    own = (
        (translated(f"{field.name},{field.names}"), translated(field.loose))
        if field.names
        else (any_language(field.name),)
    )
    return (*own, *map(any_language, groups))


@lru_cache
def _all_names(table: TableSchema) -> frozenset[str]:
    lists = (f"{field.name},{field.names},{field.loose},{','.join(field.beside)}" for field in table.fields)
    names = any_language(",".join(lists)).union(*(group for field in table.fields for group in _guesses(field)))
    return names | {name.removesuffix("days") for name in names}


def is_known_as(header: str, field: Field) -> bool:
    return any(_is_named(split, names, field) for names in _guesses(field) for split in _splits(header))


def resembles(header: str, field: Field) -> bool:
    """Tell whether a header that we do not know is near one of the field's."""
    names = usual_names(field) | (name_set(field.guesses.partition(";")[0]) if not field.names else frozenset())
    name = squeezed(header)
    contains = any(len(usual) >= _TELLING_LENGTH and usual in name for usual in names)
    undated = field.name == "arrival_date" and "date" in name
    return (
        contains
        or undated
        or bool(get_close_matches(name, names, cutoff=_LIKE_A_NAME if field.names else _LIKE_A_GUESS))
    )


def position_of(wanted: str, header: list[str]) -> list[int]:
    """Find a header that a setting names: as written, or else in another case or spacing.

    The setting may add a unit that the header lacks: "Volume (ml)" names the column Volume.
    """
    names = [squeezed(wanted), *(it.name for it in _splits(wanted)[:1] if it.bracketed and is_unit(it.unit))]
    alike = ([position for position, text in enumerate(header) if squeezed(text) == name != ""] for name in names)
    return [position for position, text in enumerate(header) if text == wanted != ""] or next(filter(None, alike), [])


def match_fields(header: list[str], table: TableSchema, mapping: Mapping[str, str]) -> dict[str, list[Match]]:
    """Find each field's candidates among the headers. More than one is for the user to settle."""
    return {name: list(it) for name, it in _matched(tuple(header), table, tuple(mapping.items())).items()}


@lru_cache(maxsize=512)
def _matched(texts: tuple[str, ...], table: TableSchema, pairs: tuple[tuple[str, str], ...]) -> dict[str, list[Match]]:
    header, mapping, found = list(texts), dict(pairs), {}
    for name, wanted in mapping.items():
        if positions := position_of(wanted, header):
            field = table.field(name)
            found[name] = [Match(at, unit_of(header[at], field) or unit_of(wanted, field)) for at in positions]
    known = _all_names(table)
    named = {p: _splits(text) for p, text in enumerate(header) if text and not text[0].isdigit()}
    named = {position: splits for position, splits in named.items() if any(it.name in known for it in splits)}
    ours = {field.name for field in table.fields}

    def free() -> dict[int, Splits]:
        taken = {match.position for matches in found.values() for match in matches}
        return {position: splits for position, splits in named.items() if position not in taken}

    def open_fields() -> list[Field]:
        return [field for field in table.fields if field.name not in found and mapping.get(field.name) != ""]

    def take(field: Field, matches: list[Match]) -> None:
        if matches:  # a description moves no number, so the first will do
            found[field.name] = matches[:1] if field.name == "description" else matches

    for field in (field for field in open_fields() if any(field.beside) and named):
        own, partners = map(any_language, field.beside)
        candidates = {position: splits for position, splits in free().items() if header[position] not in ours}
        partnered = any(it.name in partners for splits in named.values() for it in splits)
        if partnered and not any(_matches(free(), names, field) for names in _guesses(field)[:_SURE_GUESSES]):
            take(field, _matches(candidates, own, field, guessed=True))
    candidates = free()
    for field in (field for field in open_fields() if field.names and candidates):
        tiers = (usual_names(field) - name_set(field.lesser), name_set(field.lesser), name_set(field.loose))
        take(field, next(filter(None, (_matches(candidates, names, field) for names in tiers)), []))
    for field in open_fields() if named else ():
        candidates = free()
        take(field, next(filter(None, (_matches(candidates, it, field, guessed=True) for it in _guesses(field))), []))
    return found


def _matches(free: dict[int, Splits], names: frozenset[str], field: Field, *, guessed: bool = False) -> list[Match]:
    """Find the headers that fit a field. Of "Qty (cases)" and "Qty (units)", only one whose unit can be converted does.

    Of "ID" and "ID (Items)", a guess takes the first.
    """
    matches = []
    for position, splits in free.items():
        if units := [split.unit for split in splits if _is_named(split, names, field)]:
            matches.append(Match(position, units[0], guessed))
    if field.kind != "number":
        bare = [it for it in matches if not it.unit and guessed and field.kind != "flag"]
        return bare or matches
    usable = [it for it in matches if size_of(it.unit, field.measure) is not None]
    return usable or [it for it in matches if not is_unit(it.unit)] or matches


def _is_named(split: Split, names: frozenset[str], field: Field) -> bool:
    """Tell whether a header is one of `names`. Brackets may hold anything, but a bare unit must fit the field."""
    fits = field.kind == "number" and bool(split.unit) and could_measure(split.unit, field.measure)
    if fits and field.measure == "days" and f"{split.name}days" in names:
        return True
    return split.name in names and (fits or split.bracketed or not split.unit)


def unit_of(header: str, field: Field) -> str:
    """Find the unit in a header that a setting names: as if it were one of the field's, or else the longest."""
    known = usual_names(field).union(name_set(field.loose), *_guesses(field))
    splits = [it for it in _splits(header) if _is_named(it, known, field)][:1] or _splits(header)
    return max((it.unit for it in splits if is_unit(it.unit)), key=len, default="")
