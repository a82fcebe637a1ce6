"""Whether a header says that its column cannot change an order."""

import re
from functools import lru_cache

from jrp_dagster.intake.names import has_phrase, mentions, name_set, squeezed
from jrp_dagster.schema import harmless

_LONGEST_HEADER = 60


def is_harmless(header: str, table: str) -> bool:
    """Tell whether the header says that the column is a name, an address, a number on a document or the like."""
    name = re.sub(r"\d", "", squeezed(re.sub(r"\((?:items?|lcy|\w{1,3})\)", "", header, flags=re.IGNORECASE)))
    made_of_words = len(name) <= _LONGEST_HEADER and _harmless_names(table).fullmatch(name) is not None
    return made_of_words or name in name_set(harmless.ALONE) or is_plainly_harmless(header)


def is_plainly_harmless(header: str) -> bool:
    return mentions(header, harmless.ANYWHERE) and not mentions(header, harmless.TERMS)


def is_suspect(header: str, table: str) -> bool:
    """Tell whether the header says that the column matters, however harmless its other words are."""
    never = harmless.NEVER_HARMLESS.get(table)
    return has_phrase(header, harmless.TELLING_PHRASES) or (never is not None and mentions(header, never))


@lru_cache
def _harmless_names(table: str) -> re.Pattern[str]:
    def one_of(names: str) -> str:
        return f"(?:{'|'.join(map(re.escape, sorted(name_set(names))))})s?"

    filler = one_of(harmless.fillers(table))
    word = f"{one_of(harmless.subjects(table))}(?:{one_of(harmless.ASPECTS)}){{0,3}}|{one_of(harmless.IDENTIFIERS)}"
    return re.compile(f"(?:{filler}){{0,4}}(?:{word})(?:{word}|{filler}){{0,5}}")
