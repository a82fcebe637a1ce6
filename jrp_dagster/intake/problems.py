"""What is wrong with the input, where, and what to do about it."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Literal

import pandas as pd

Severity = Literal["error", "warning", "note"]

# Rows named one by one for each kind of problem; the rest are counted.
LISTED_ROWS = 20
CHAIN_LINKS = 9  # the most names of a cycle that a message shows
_FEW_TEXTS, _MANY_TEXTS = 5, 12  # that a message lists
_QUOTED_CHARACTERS = 60


@dataclass(frozen=True)
class Problem:
    """One finding. Problems with the same `kind` share a cause; `count` is how many this one stands for."""

    severity: Severity
    file: str
    row: int | None
    column: str | None
    message: str
    kind: str = ""
    count: int = 1

    def __str__(self) -> str:
        place = [self.file, self.row and f"row {self.row}", self.column and f"column {self.column}"]
        return f"{', '.join(part for part in place if part)}: {self.message}"


class InputError(Exception):
    """The input cannot be planned on. `problems` holds all that was found, at least one error among them."""

    def __init__(self, problems: Sequence[Problem]) -> None:
        super().__init__(list(problems))
        self.problems = list(problems)

    def __str__(self) -> str:
        return "\n".join(str(problem) for problem in self.problems if problem.severity == "error")


class FinalInputError(InputError):
    """A refusal that ends the reading at once, where any other lets it go on to find more."""


def refusal(file: str, message: str, row: int | None = None, column: str | None = None) -> InputError:
    return InputError([Problem("error", file, row, column, message)])


class Log:
    """The problems found so far, so that one reading reports them all."""

    def __init__(self) -> None:
        self.problems: list[Problem] = []

    def add(
        self, severity: Severity, file: str, message: str, row: int | None = None, column: str | None = None
    ) -> None:
        self.problems.append(Problem(severity, file, row, column, message))

    def add_each(self, count: int, describe: Callable[[int], Problem]) -> None:
        """Add `count` problems of one kind; only the first few are described."""
        listed = [describe(number) for number in range(min(count, LISTED_ROWS))]
        self.problems += [replace(problem, kind=listed[0].message) for problem in listed]
        if rest := count - len(listed):
            message = f"And {rest:,} more like this: {listed[-1].message}"
            self.problems.append(replace(self.problems[-1], row=None, message=message, count=rest))

    @contextmanager
    def carrying_on(self) -> Iterator[None]:
        """Record a refusal inside the block and go on after it."""
        try:
            yield
        except FinalInputError:
            raise
        except InputError as error:
            self.problems += error.problems

    def soften(self, start: int, consequence: str = "The file is not used until then.") -> bool:
        """Make warnings of the errors since problem number `start`, and say whether there were any."""
        later = self.problems[start:]
        self.problems[start:] = [
            replace(it, severity="warning", message=f"{it.message} {consequence}") if it.severity == "error" else it
            for it in later
        ]
        return later != self.problems[start:]

    @property
    def errors(self) -> int:
        return sum(problem.severity == "error" for problem in self.problems)

    def raise_errors(self) -> None:
        if self.errors:
            raise InputError(self.problems)


def problems_frame(problems: Iterable[Problem]) -> pd.DataFrame:
    types = {"severity": "str", "file": "str", "row": "Int64", "column": "str", "message": "str"}
    rows = [[getattr(problem, name) for name in types] for problem in problems]
    return pd.DataFrame(rows, columns=list(types), dtype=object).astype(types)


def without_secrets(text: str) -> str:
    """Hide the password of any URL in a text."""
    return re.sub(r"(?<=password=)[^&\s]+", "***", re.sub(r"(://[^:/@\s]*:)\S+@", r"\1***@", text))


def quoted(text: object) -> str:
    """Quote a user's text for a message, cut short and with control characters spelled out."""
    whole = without_secrets(str(text))
    return repr(whole if len(whole) <= _QUOTED_CHARACTERS else whole[: _QUOTED_CHARACTERS - len("...")] + "...")


def setting_key(*names: str) -> str:
    """Spell a setting's key as jrp.toml and `--set` take it."""
    return ".".join(name if re.fullmatch(r"[\w-]+", name, re.ASCII) else toml_value(name) for name in names)


def setting(names: Sequence[str], value: object) -> str:
    """Write a line that can be copied into jrp.toml."""
    return f"{setting_key(*names)} = {toml_value(value)}"


def switching_off(table: str, field: str) -> str:
    """Word the remedy by which no column is taken for a field."""
    return f"set {setting(['columns', table, field], '')}"


def toml_value(value: object) -> str:
    """Write a value as TOML, with what cannot be printed spelled out, so that a terminal shows it as a file has it."""
    text = json.dumps(value, ensure_ascii=False)
    return "".join(it if it.isprintable() else f"\\U{ord(it):08x}" for it in text)


def some(texts: Iterable[object], most: int = _FEW_TEXTS) -> str:
    """List the first few of a user's texts, and count the others."""
    items = list(texts)
    shown = ", ".join(quoted(item) for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def many(texts: Iterable[object]) -> str:
    """List more of a user's texts than `some` does, for a message from which one is to be chosen."""
    return some(texts, _MANY_TEXTS)


def suggestion(text: str, choices: Iterable[str]) -> str:
    """Name near matches in a sentence with a space before it, which is empty if there are none."""
    folded = {choice.casefold(): choice for choice in choices}
    near = get_close_matches(text.casefold(), folded, n=3)
    return f" Did you mean {' or '.join(quoted(folded[name]) for name in near)}?" if near else ""
