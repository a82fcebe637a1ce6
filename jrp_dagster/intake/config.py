"""Settings from jrp.toml and `--set`."""

import ast
import re
import tomllib
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from jrp_dagster.intake.files import SETTINGS_FILE, settings_file
from jrp_dagster.intake.formats.encoding import marked_encoding
from jrp_dagster.intake.problems import Log, quoted, refusal, suggestion
from jrp_dagster.schema.field import Kind, TableSchema
from jrp_dagster.schema.inputs import DATA_TABLES
from jrp_dagster.schema.products import SAFETY_DAYS
from jrp_dagster.settings import Settings

_COMMAND_LINE = "--set"
_KINDS = set(get_args(Kind))
# The settings that go by table: the tables that each may name, and the kinds of field, if it names fields.
_BY_TABLE: dict[str, tuple[Sequence[TableSchema], set[str]]] = {
    **dict.fromkeys(("files", "filters", "ignore", "queries"), (DATA_TABLES, set())),
    "columns": ((*DATA_TABLES, SAFETY_DAYS), _KINDS),
    "defaults": ((*DATA_TABLES, SAFETY_DAYS), _KINDS - {"date_part"}),
    **dict.fromkeys(("add", "subtract"), (DATA_TABLES, {"number"})),
}


def load_settings(data: Path, overrides: Sequence[str] = ()) -> Settings:
    """Read dATA/jrp.toml, then each `key=value` of `overrides`. Raises InputError."""
    log = Log()
    given: dict[str, Any] = {}
    with log.carrying_on():
        given = _read_toml(settings_file(data))
    overridden = set()
    for override in overrides:
        with log.carrying_on():
            overridden.add(_apply(given, override))

    def origin(key: str) -> str:
        return _COMMAND_LINE if key in overridden else SETTINGS_FILE

    try:
        settings = Settings.model_validate(given)
        _check_names(settings, origin, log)
    except ValidationError as error:
        for details in error.errors():
            log.add("error", origin(str(details["loc"][0]) if details["loc"] else ""), _explain(details))
    log.raise_errors()
    return settings


def overridden_settings(overrides: Sequence[str]) -> list[str]:
    """List the top-level settings that valid `overrides` give."""
    return list(given_by(overrides))


def given_by(overrides: Sequence[str]) -> dict[str, Any]:
    """Parse those of the `overrides` that have a value, without validating them."""
    given: dict[str, Any] = {}
    for override in overrides:
        if "=" in override:
            _apply(given, override)
    return given


def _read_toml(path: Path | None) -> dict[str, Any]:
    if path is None:
        return {}
    try:
        content = path.read_bytes()
        return tomllib.loads(content.decode(marked_encoding(content) or "utf-8"))
    except OSError as error:
        raise refusal(path.name, f"It cannot be opened: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise refusal(path.name, "It is not UTF-8 text. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        remedy = 'Write each setting as key = value, with text in quotes: method = "paper".'
        raise refusal(path.name, f"It is not valid TOML: {error}. {remedy}") from None


def _apply(given: dict[str, Any], override: str) -> str:
    """Put one `a.b.c=value` into the nested settings; returns its top-level key."""
    key, equals, text = override.partition("=")
    if not equals:
        name = re.split(r"[\s:]", override.strip())[0]  # what follows may be a secret
        raise refusal(_COMMAND_LINE, f"{quoted(name)} has no value. Write it as key=value.")
    path = [name.strip("\"'") for name in re.findall(r"""(?:"[^"]*"|'[^']*'|[^.])+""", key.strip())] or [""]
    for name in path[:-1]:
        if not isinstance(given.get(name), dict):
            given[name] = {}
        given = given[name]
    text = text.strip()
    given[path[-1]] = None if len(path) == 1 and _clears(path[0], text) else _value(text)
    return str(path[0])


def _clears(key: str, text: str) -> bool:
    field = Settings.model_fields.get(key)
    return text.lower() in ("", "none") and field is not None and field.default is None


def _value(text: str) -> object:
    """Parse quoted text, lists and tables as TOML. Anything else stays text, for the setting's own type to convert."""
    if text.startswith(("[", "{", '"', "'")):
        with suppress(tomllib.TOMLDecodeError):
            return tomllib.loads(f"value = {text}")["value"]
        with suppress(ValueError, SyntaxError):  # a dictionary given to `load`
            return ast.literal_eval(text) if text.startswith("{") else text
    return text


def _explain(details: ErrorDetails) -> str:
    key = ".".join(map(str, details["loc"]))
    if details["type"] == "extra_forbidden":
        if isinstance(details["input"], dict) and set(details["input"]) & set(Settings.model_fields):
            return f"There is no section {quoted(key)}. Put its settings at the top of the file."
        advice = suggestion(key, Settings.model_fields) or " docs/settings.md lists them all."
        return f"There is no setting {quoted(key)}.{advice}"
    cause = details["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    fields = (Settings.model_fields.get(name) for name in key.split("."))
    if any(field and not field.repr for field in fields):  # a secret, even if it has strayed into a section
        return f"{key} cannot be used: {cause}."
    return f"{key} cannot be {quoted(details['input'])}: {cause}." if key else f"{cause}."


def _check_names(settings: Settings, origin: Callable[[str], str], log: Log) -> None:
    def known(prefix: str, name: str, names: Collection[str]) -> bool:
        if name not in names:
            advice = suggestion(name, names) or f" Choose from {', '.join(names)}."
            log.add(
                "error", origin(prefix.partition(".")[0]), f"There is no setting {quoted(f'{prefix}.{name}')}.{advice}"
            )
        return name in names

    for setting, (choices, kinds) in _BY_TABLE.items():
        tables = {table.name: table for table in choices}
        for name, values in getattr(settings, setting).items():
            for field in values if known(setting, name, tables) and kinds else ():
                known(f"{setting}.{name}", field, [it.name for it in tables[name].fields if it.kind in kinds])
    if settings.database and not settings.queries:
        log.add(
            "error", origin("database"), "database is set, but nothing reads it. Give each table's SELECT in queries."
        )
