"""Input problems on the terminal."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from rich.console import Console
from rich.text import Text

from jrp_dagster.intake import Problem

_STYLES = {"note": "dim", "warning": "yellow", "error": "bold red"}


def printable(text: str) -> str:
    """Users' text with its control characters spelled out, so that it cannot drive the terminal."""
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in text)


def print_problems(problems: Iterable[Problem], most: int | None = 3) -> None:
    """To standard error, grouped by cause, errors last. Warnings show `most` rows of each cause."""
    groups = defaultdict(list)
    counts = Counter[str]()
    for problem in problems:
        groups[problem.severity, problem.column, problem.kind or problem.message].append(problem)
        counts[problem.severity] += problem.count
    console = Console(stderr=True, soft_wrap=True, highlight=False)
    for severity, style in _STYLES.items():
        for group in (group for key, group in groups.items() if key[0] == severity):
            lines = _lines(group, {"error": None, "warning": most, "note": 3}[severity])
            console.print(Text.assemble((severity, style), ": ", "\n    ".join(map(printable, lines))))
    if counts:
        totals = (f"{counts[name]:,} {name}{'s' * (counts[name] != 1)}" for name in reversed(_STYLES) if counts[name])
        console.print(Text(", ".join(totals)))


def _lines(group: list[Problem], most: int | None) -> list[str]:
    count = sum(problem.count for problem in group)
    if count == 1:
        return [str(group[0])]
    shown = [problem for problem in group if problem.count == 1][:most]
    rest = [f"and {count - len(shown):,} more"] if count > len(shown) else []
    return [f"{count:,} of one kind", *map(str, shown), *rest]
