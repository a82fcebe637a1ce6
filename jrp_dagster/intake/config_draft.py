"""A first jrp.toml, written from what one reading inferred and what it asked for."""

import glob
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from textwrap import wrap

from jrp_dagster.intake.layout.naming import placed_prefix
from jrp_dagster.intake.names import table_named
from jrp_dagster.intake.problems import Problem, setting_key, toml_value
from jrp_dagster.intake.reading import SourceRead
from jrp_dagster.intake.sold_products import SOLD
from jrp_dagster.schema.inputs import DATA_TABLES
from jrp_dagster.schema.orders import LEAD_TIMES
from jrp_dagster.schema.products import PRODUCTS
from jrp_dagster.settings import Settings

_TEXT = r'"(?:[^"\\]|\\.)*"'
_NAME = rf"(?:[\w-]+|{_TEXT})"
_VALUE = rf"{_TEXT}|\[(?:{_TEXT}|[ ,])*\]|true|false|\d[\d-]*(?:\.\d+)?"
_NESTED = rf"(?:defaults|columns|filters|add|subtract)\.\w+\.{_NAME}|(?:files|exchange_rates)\.{_NAME}"
_WITH_VALUE = "|".join([r"ignore\.\w+", *Settings.model_fields])
_MENTION = re.compile(rf"\b({_NESTED}|(?:{_WITH_VALUE})(?= = ))(?: = ({_VALUE}))?")
_MOST_QUESTIONS = 30
_INTRODUCTION = """\
# Settings for this folder; docs/input.md and docs/settings.md explain them.
# A line that starts with # does nothing. To use one, remove the # and fill in its value."""
_LINE_WIDTH = 110


def draft_config(
    settings: Settings, given: Iterable[str], account: Sequence[SourceRead], problems: Sequence[Problem]
) -> str:
    """Write a jrp.toml in which only the method and the `given` settings are in force, so that it confirms no guess."""
    chosen = {"method": "dynamic", **dict(_given(settings, given))}
    inferred = _inferred(account, settings, problems)
    offered: set[str] = set()
    sections = {
        "Chosen": [f"{key} = {toml_value(value)}" for key, value in chosen.items()],
        "Still needed": _questions((it for it in problems if it.severity == "error"), inferred, offered),
        "To check": _questions((it for it in problems if it.severity == "warning"), inferred, offered),
        "Inferred, and used until you set otherwise": [
            line
            for key, value in inferred.items()
            if key not in chosen and (line := f"# {key} = {toml_value(value)}") not in offered
        ],
    }
    parts = ("\n".join([f"## {title}", *lines]).rstrip() for title, lines in sections.items() if lines)
    return "\n\n".join([_INTRODUCTION, *parts]) + "\n"


def _given(settings: Settings, names: Iterable[str]) -> Iterator[tuple[str, object]]:
    """List the keys and values of the named settings. A secret is replaced by the name of a variable to hold it."""
    for name in names:
        value = getattr(settings, name)
        if Settings.model_fields[name].repr:
            yield from _flattened([name], settings.model_dump(mode="json", include={name})[name])
        elif name == "database" and value:
            url = value.get_secret_value()
            yield name, url if url.startswith(("env:", "sqlite:///")) else "env:JRP_DATABASE"


def _flattened(path: list[str], value: object) -> Iterator[tuple[str, object]]:
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _flattened([*path, name], inner)
    elif value is not None:
        yield setting_key(*path), value


def _inferred(account: Sequence[SourceRead], settings: Settings, problems: Sequence[Problem]) -> dict[str, object]:
    """List the settings that would change nothing in this reading, except for columns with a message of their own."""
    lines: dict[str, object] = {}
    doubted = {(it.file, it.column) for it in problems if it.column}
    for table in (table for table in DATA_TABLES if table.name not in settings.queries):
        reads = [
            it for it in account if it.table == table.name and not it.file.startswith((placed_prefix(table), SOLD))
        ]
        if table is LEAD_TIMES:  # as the table itself, other past orders would give the lead times' spread too
            reads = [it for it in reads if table_named(it.file) == table.name]
        if files := _patterns([read.file for read in reads]):
            lines[f"files.{table.name}"] = files if files[1:] else files[0]
        for read in reads:
            for name, header in read.headers.items():
                agreed = table is PRODUCTS or all(it.headers.get(name) == header for it in reads)
                if agreed and (table.field(name).required or (read.file, header) not in doubted):
                    lines.setdefault(f"columns.{table.name}.{name}", header)
    return lines


def _patterns(files: list[str]) -> list[str]:
    """Make one pattern of names that differ only in their numbers, so that next week's file matches too."""
    runs = defaultdict(list)
    for file in files:
        runs[re.sub(r"\d+", "[0-9]*", glob.escape(file))].append(file)
    return [pattern if run[1:] else run[0] for pattern, run in runs.items()]


def _questions(problems: Iterable[Problem], inferred: Mapping[str, object], offered: set[str]) -> list[str]:
    """Quote the first problem of each kind, then the settings that it names and that have not been `offered` yet."""
    firsts: dict[str, Problem] = {}
    for problem in problems:
        firsts.setdefault(problem.kind or problem.message, problem)
    lines: list[str] = []
    for problem in firsts.values():
        if lines.count("") >= _MOST_QUESTIONS and "ignore." not in problem.message:
            continue
        lines += [f"## {line}" for line in wrap(_one_line(str(problem)), _LINE_WIDTH, break_on_hyphens=False)]
        for key, value in _MENTION.findall(problem.message):
            line = _one_line(f"# {key} = {value or (toml_value(inferred[key]) if key in inferred else '')}")
            lines += [] if line in offered else [line]
            offered.add(line)
        lines.append("")
    return lines


def _one_line(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)
