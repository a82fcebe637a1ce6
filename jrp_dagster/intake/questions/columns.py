"""The columns that no field takes: which are harmless, and which must be read in order to ask about them."""

import re
from dataclasses import dataclass

from jrp_dagster.intake import limits
from jrp_dagster.intake.cells.choices import yes_or_no
from jrp_dagster.intake.cells.date_text import reads_as_date
from jrp_dagster.intake.formats.column_types import UNREADABLE
from jrp_dagster.intake.formats.query import named_in
from jrp_dagster.intake.formats.source import Source, cells_at
from jrp_dagster.intake.layout.evidence import DESCRIPTIVE
from jrp_dagster.intake.layout.harmless import is_harmless, is_plainly_harmless, is_suspect
from jrp_dagster.intake.layout.headers import is_known_as, match_fields, position_of
from jrp_dagster.intake.layout.shape import Layout
from jrp_dagster.intake.layout.signs import credit_sign
from jrp_dagster.intake.names import any_language, has_phrase, squeezed
from jrp_dagster.intake.rows.filters import owners_of
from jrp_dagster.intake.rows.sums import terms_of
from jrp_dagster.schema import harmless
from jrp_dagster.schema.common import CANCELLED_WORDS, DOCUMENT, NON_STOCK
from jrp_dagster.settings import Settings

_MOST_COLUMNS = 300
_SMALL_FILE_BYTES = 2**24
_NUMBER = re.compile(r"[-+(]?[$€£]? ?\d[\d.,' ]*%?\)?")


@dataclass(frozen=True)
class Unknown:
    """An unused column of one file, with its first cells.

    One that `seems_harmless` matters only by a telling value, or by a `sign`: a sentence on what its cells suggest.
    The `accepted` words are applied elsewhere, or are those of flags that the user has switched off.
    """

    file: str
    header_row: int | None
    layout: Layout
    position: int
    cells: list[str]
    seems_harmless: bool
    sign: str
    accepted: frozenset[str]

    @property
    def header(self) -> str:
        return self.layout.header[self.position]


def is_telling(text: str) -> bool:
    """Tell whether a value says by itself that its row is no ordinary one."""
    telling = any_language(f"{CANCELLED_WORDS},{harmless.TELLING_VALUES}")
    return squeezed(text) in telling or has_phrase(text, harmless.TELLING_PHRASES)


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def is_date(text: str) -> bool:
    return not text.isdigit() and reads_as_date(text)


def unknown_columns(source: Source, layout: Layout, sample: list[list[str]], settings: Settings) -> list[Unknown]:
    """List the unused columns, less the plainly harmless ones and those that a setting has dealt with."""
    if layout.across == "product_id":
        return []
    table = layout.table
    fields = {it.position: name for name, found in layout.matches.items() for it in found}
    passed = {at for at, name in fields.items() if name not in DESCRIPTIVE} | _settled(source, layout, settings)
    header_row = source.header_row(layout.header_index)
    off = [name for owner in owners_of(table) for name, text in settings.columns.get(owner, {}).items() if not text]
    switched_off, found = any_language(",".join(table.field(name).values for name in off)), []
    for position in sorted(set(range(len(layout.header))) - passed - set(layout.spread))[:_MOST_COLUMNS]:
        header, cells = layout.header[position], cells_at(sample, position)
        suspect = is_suspect(header, table.name)
        if header and UNREADABLE not in cells[:1] and (suspect or not is_plainly_harmless(header)):
            describes = position in fields or is_known_as(header, DOCUMENT)
            describes |= is_harmless(header, table.name) and not _says_yes_or_no(cells)
            describes &= not suspect
            sign = credit_sign(layout, position, sample)
            accepted = switched_off | (any_language(NON_STOCK.values) if fields.get(position) == "item_type" else set())
            found.append(Unknown(source.label, header_row, layout, position, cells, describes, sign, accepted))
    return found


def _settled(source: Source, layout: Layout, settings: Settings) -> set[int]:
    """Find the columns that a setting names, that a query reads, or that would be a field but for a mapping."""
    owners = owners_of(layout.table)
    names = [name for owner in owners for name in (*settings.ignore.get(owner, ()), *settings.filters.get(owner, ()))]
    names += [header for header, _, _ in terms_of(layout.table, settings)]
    for sql in (it.casefold() for it in settings.queries.values() if source.path.name and named_in(it, [source])):
        names += [text for text in layout.header if re.search(rf"(?<!\w){re.escape(text.casefold())}(?!\w)", sql)]
    by_header = match_fields(layout.header, layout.table, {})
    parts = ("products", "product_suppliers") if "products" in owners else owners
    mapped = [name for part in parts for name in settings.columns.get(part, ())]
    if by_header.get("quantity") != layout.matches.get("quantity"):  # it is given again in stock units
        mapped += ["quantity", "unit", "unit_factor"]
    replaced = {it.position for name in mapped for it in by_header.get(name, [])}
    return replaced | {position for name in names for position in position_of(name, layout.header)}


def _says_yes_or_no(cells: list[str]) -> bool:
    texts = {text.casefold() for text in cells if text}
    is_flag = sorted(yes_or_no(texts)) in ([1], [0, 1])
    return texts == {"0", "1"} or (is_flag and not any(map(is_number, texts)))


def worth_reading(source: Source, unknown: list[Unknown]) -> list[int]:
    """Choose the columns to read whole. The others are judged by their first cells.

    Of a large source, only a few columns are read, and none that seems harmless or has a new value in most rows.
    """
    if source.path.is_file() and source.path.stat().st_size <= _SMALL_FILE_BYTES:
        return [it.position for it in unknown if not (it.seems_harmless and (_is_varied(it) or _has_no_words(it)))]
    doubtful = [it for it in unknown if not (it.seems_harmless or _is_varied(it))]
    return [it.position for it in sorted(doubtful, key=lambda it: len(set(it.cells)))[: limits.UNKNOWN_COLUMNS]]


def _has_no_words(column: Unknown) -> bool:
    """Tell whether a long table's first cells are all figures, which a telling value is not likely to follow."""
    return not column.sign and len(column.cells) >= limits.PREVIEW_ROWS / 2 and all(map(is_number, column.cells))


def _is_varied(column: Unknown) -> bool:
    return len(set(column.cells)) > limits.PREVIEW_ROWS / 2
