"""Ids: always text, and matched to a list without guessing."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property

import numpy as np
import pandas as pd

from jrp_dagster.intake.cells.column import Column
from jrp_dagster.intake.cells.sheet import Sheet
from jrp_dagster.intake.names import is_total
from jrp_dagster.intake.problems import quoted


def parse_text(column: Column) -> "pd.Categorical[str]":
    codes, texts = pd.factorize(np.array(column.texts(), dtype=object))
    return pd.Categorical.from_codes(codes.astype(np.int32)[column.codes], pd.Index(texts, dtype="str"))


def parse_ids(sheet: Sheet, field: str) -> "pd.Categorical[str]":
    column = sheet.columns[field]
    rounded = column.matching(r"^\d[.,]\d+[eE]\+\d\d$") | (column.stored & column.matching(r"e\+"))
    cause = "is an id that lost digits when it was stored as a number. Export ids as text."
    sheet.flag("error", field, rounded, lambda text: f"{quoted(text)} {cause}")
    failed = column.matching(r"^#(?:N/A|REF!|VALUE!|NAME\?|FORMULA .*)$")
    sheet.flag("error", field, failed, lambda text: f"{quoted(text)} is a spreadsheet error. Correct it.")
    return parse_text(column)


def _unguarded(text: str) -> str:
    """Unwrap '0017 or ="0017", by which exports keep a spreadsheet from taking an id for a number or a formula."""
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text.removeprefix("'")


def _as_number(text: str) -> str:
    """Spell an id as a spreadsheet leaves it after taking it for a number."""
    if re.fullmatch(r"\d+\.\d+", text):
        text = text.rstrip("0").removesuffix(".")
    return text.lstrip("0") if re.fullmatch(r"[\d.]+", text) else text


class Listed:
    """The ids of the products or suppliers table. `names` has the id of each name that only one of them has."""

    def __init__(self, ids: Iterable[str], names: Mapping[str, str] | None = None) -> None:
        self.names = names or {}
        self.ids = sorted(set(ids))
        self._exact = set(self.ids)

    @cached_property
    def _by_case(self) -> dict[str, list[str]]:
        return self._grouped(lambda text: _unguarded(text).casefold())

    @cached_property
    def _by_number(self) -> dict[str, list[str]]:
        return self._grouped(_as_number)

    def _grouped(self, key: Callable[[str], str]) -> dict[str, list[str]]:
        groups = defaultdict(list)
        for listed in self.ids:
            groups[key(listed)].append(listed)
        return dict(groups)

    def matches(self, text: str) -> list[str]:
        """Find the id itself if listed, or else those of which it is a spelling. "Total" is never product TOTAL."""
        for spelling in (text, _unguarded(text)):
            if spelling in self._exact:
                return [spelling]
        if is_total(text):
            return []
        return self._by_case.get(_unguarded(text).casefold()) or self._respelled(text)

    def _respelled(self, text: str) -> list[str]:
        """Match 64136.0 to 64136 or the reverse, "[A-1] Teapot" to A-1, and a product's name to its id."""
        found = re.fullmatch(r"(\d+)\.0+|\[(.+?)\] .*", text)
        if found and (spelling := found[1] or found[2]) in self._exact:
            return [spelling]
        if text.isdigit() and (padded := [it for it in self.lookalikes(text) if re.fullmatch(rf"{text}\.0+", it)]):
            return padded
        return [self.names[text]] if text in self.names else []

    def lookalikes(self, text: str) -> list[str]:
        """Find the listed ids that are the same number, such as 0017 for 17. These are never matched."""
        return self._by_number.get(_as_number(text), [])
