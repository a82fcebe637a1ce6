"""The operating settings that can still be made out of a faulty jrp.toml, so that its fault can be told of."""

import re
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path

from pydantic import ValidationError

from jrp_dagster.intake.config import given_by
from jrp_dagster.intake.files import settings_file
from jrp_dagster.intake.formats.encoding import marked_encoding
from jrp_dagster.settings import OperationSettings

# A statement starts with a line that has a section's bracket, or a bare word which is not the scheme of a URL.
_STATEMENT_START = re.compile(r"^(?=[ \t]*(?:\[|\w+\b(?!:\S)))", re.MULTILINE)
_COMMENT = re.compile(r"(?:^|\s)#.*", re.MULTILINE)
_RECIPIENT = re.compile(r"""(?:\w+://|env:)[^\s"'“”]*[^\s"'“”,\]]""")
_SAME_WORD = 0.8  # the likeness at which a key is taken for a misspelt `notify`


def salvaged_settings(data: Path, overrides: Sequence[str] = ()) -> OperationSettings:
    """Read each operating setting by itself, wherever it stands. One that cannot be read has its default."""
    given = dict(_statements(_text(data))) | given_by(overrides)
    usable = {}
    for key, value in given.items():
        with suppress(ValidationError):
            OperationSettings.model_validate({key: value})
            usable[key] = value
    return OperationSettings.model_validate(usable)


def _text(data: Path) -> str:
    try:
        content = path.read_bytes() if (path := settings_file(data)) else b""
    except OSError:
        return ""
    return content.decode(marked_encoding(content) or "utf-8", errors="replace")


def _statements(text: str) -> Iterator[tuple[str, object]]:
    """Yield the settings that parse, and the recipients of notices even if the typo is in their own statement."""
    for statement in _STATEMENT_START.split(text):
        key = re.split(r"\W", statement.strip())[0].lower()
        is_notify = bool(get_close_matches(key, ["notify"], cutoff=_SAME_WORD))
        try:
            for name, value in tomllib.loads(statement).items():
                yield "notify" if is_notify else name, value
        except tomllib.TOMLDecodeError:
            if is_notify:
                yield "notify", _RECIPIENT.findall(_COMMENT.sub("", statement))
