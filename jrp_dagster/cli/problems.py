"""Input problems on the terminal."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import accumulate

from rich.console import Console
from rich.text import Text

from jrp_dagster.intake import Problem
from jrp_dagster.intake.problems import LISTED_ROWS

_STYLES = {"note": "dim", "warning": "yellow", "error": "bold red"}
_SCREEN_LINES = 23
_FEW_ROWS = 3  # of each cause

# One kind of problem: its severity, and the lines that tell of it.
_Block = tuple[str, list[str]]


def printable(text: str) -> str:
    """Spell out the control characters in users' text, so that it cannot drive the terminal."""
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in text)


def print_problems(problems: Iterable[Problem], most: int | None = _FEW_ROWS, *, one_screen: bool = True) -> None:
    """Print the problems to standard error, grouped by cause. Warnings show `most` rows of each cause.

    Errors come first, and with `one_screen` they leave out the notes and whatever else does not fit.
    """
    kinds = defaultdict(list)
    counts = Counter[str]()
    for problem in problems:
        kinds[problem.severity, problem.column, problem.kind or problem.message].append(problem)
        counts[problem.severity] += problem.count
    groups = {name: [group for (severity, *_), group in kinds.items() if severity == name] for name in _STYLES}
    rows = {"error": None, "warning": most, "note": _FEW_ROWS}
    order = reversed(_STYLES) if counts["error"] else _STYLES
    blocks = everything = [(name, _lines(group, rows[name])) for name in order for group in groups[name]]
    if counts["error"] and one_screen:
        blocks = _fitted(groups["error"], groups["warning"])
    console = Console(stderr=True, soft_wrap=True, highlight=False)
    for name, lines in blocks:
        console.print(Text.assemble((name, _STYLES[name]), ": ", "\n    ".join(map(printable, lines))))
    if counts:
        totals = (f"{counts[name]:,} {name}{'s' * (counts[name] != 1)}" for name in reversed(_STYLES) if counts[name])
        console.print(Text(", ".join(totals) + ". `jrp check --all` lists more." * (blocks != everything)))


def _fitted(errors: list[list[Problem]], warnings: list[list[Problem]]) -> list[_Block]:
    """Fit the problems to one screen, by showing fewer rows of each cause before showing fewer causes."""
    fits = (n for n in range(LISTED_ROWS, 1, -1) if sum(len(_lines(group, n)) for group in errors) <= _SCREEN_LINES)
    rows = next(fits, 1)
    blocks = [("error", _lines(group, rows)) for group in errors] + [("warning", _lines(it, 1)) for it in warnings]
    heights = accumulate(len(lines) for _, lines in blocks)
    return [block for block, height in zip(blocks, heights, strict=True) if height <= _SCREEN_LINES]


def _lines(group: list[Problem], most: int | None) -> list[str]:
    count = sum(problem.count for problem in group)
    if count == 1:
        return [str(group[0])]
    shown = [problem for problem in group if problem.count == 1][:most]
    rest = [f"and {count - len(shown):,} more"] if count > len(shown) else []
    return [f"{count:,} of one kind", *map(str, shown), *rest]
