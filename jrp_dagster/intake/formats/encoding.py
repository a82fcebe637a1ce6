"""The encoding of a text file."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from jrp_dagster.intake import limits
from jrp_dagster.intake.problems import InputError, quoted, refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = "cp1252"
_REMEDY = (
    'Save the file as UTF-8, or set encoding: "cp1252" Western, "cp1250" Central European, "cp1251" Cyrillic,'
    ' "cp932" Japanese, "gbk" Chinese, "cp949" Korean.'
)
_HEAD_BYTES = 64
_UTF16_ZEROS = 0.75  # the share of high bytes that are zero, above which unmarked text is UTF-16
_SAMPLED_WORDS = 1000
_FOREIGN_SHARE = 0.8  # of the words beyond ASCII: if fewer are not UTF-8, the file mixes encodings


@dataclass(frozen=True)
class Encoding:
    name: str
    doubt: str | None = None


def marked_encoding(head: bytes) -> str | None:
    """Find the encoding that a byte-order mark declares, or that UTF-16's zero bytes give away."""
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    for name, high_bytes in (("utf-16-le", head[1:_HEAD_BYTES:2]), ("utf-16-be", head[0:_HEAD_BYTES:2])):
        if high_bytes.count(0) > _UTF16_ZEROS * len(high_bytes):
            return name
    return None


def detect_encoding(path: Path, file: str, setting: str | None) -> Encoding:
    """Find an encoding in which the whole file decodes. Unicode is recognised; a code page is given or doubted."""
    with path.open("rb") as stream:
        marked = marked_encoding(stream.read(_HEAD_BYTES))
    row = _first_undecodable_row(path, file, marked or "utf-8")
    if row is None:
        return Encoding(marked or "utf-8")
    if marked:
        raise refusal(file, f"This row is not {marked}, as the file claims to be. Save it again as UTF-8.", row)
    encoding = Encoding(setting) if setting else _guess_western(path, file, row)
    if bad_row := _first_undecodable_row(path, file, encoding.name):
        raise _unknown(file, bad_row, f"This row is neither UTF-8 nor {encoding.name}.")
    return encoding


def _unknown(file: str, row: int, cause: str) -> InputError:
    return refusal(file, f"{cause} {_REMEDY}", row)


def _chunks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as stream:
        while chunk := stream.read(limits.CHUNK_BYTES):
            yield chunk


def _first_undecodable_row(path: Path, file: str, encoding: str) -> int | None:
    """Find the first row that the encoding cannot decode. Being the first pass, it also refuses too many lines."""
    decoder = codecs.getincrementaldecoder(encoding)()
    lines = 0
    try:
        for chunk in _chunks(path):
            decoder.decode(chunk)
            lines += chunk.count(b"\n") or chunk.count(b"\r")
            limits.require_within(file, lines, limits.ROWS, "or more lines")
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        before = error.object[: error.start]
        return lines + (before.count(b"\n") or before.count(b"\r")) + 1
    return None


def _guess_western(path: Path, file: str, row: int) -> Encoding:
    """Assume the Western code page if accents are scattered. Other scripts have whole words beyond ASCII."""
    words: list[bytes] = []
    for chunk in _chunks(path):
        words += re.findall(rb"[\x80-\xff]+[A-Za-z]*", chunk)
        if len(words) > _SAMPLED_WORDS:
            break
    foreign = [word for word in words if not _is_utf8(word)]
    if len(foreign) < _FOREIGN_SHARE * len(words):
        raise _unknown(file, row, "This row is not UTF-8, though other text in the file is.")
    if any(re.match(rb"[\x80-\xff]{4}", word) for word in foreign):
        raise _unknown(file, row, "The file is not UTF-8, and its code page cannot be told.")
    example = quoted(foreign[0].decode(_WESTERN, errors="replace"))
    doubt = f"It is not UTF-8 and was read as {_WESTERN}, which gives {example} in row {row}. Wrong? {_REMEDY}"
    return Encoding(_WESTERN, doubt)


def _is_utf8(word: bytes) -> bool:
    return "\ufffd" not in word.decode(errors="replace")
