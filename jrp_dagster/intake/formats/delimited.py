"""CSV and its relatives, read as text with no guessing of types."""

import csv
import io
import re
import shutil
import tempfile
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv

from jrp_dagster.intake import limits
from jrp_dagster.intake.formats.encoding import Encoding, detect_encoding
from jrp_dagster.intake.formats.overfull import Mender
from jrp_dagster.intake.formats.source import Block, Source
from jrp_dagster.intake.problems import Log, Problem, refusal

_SEPARATORS = "\t;|,"
_HEAD_CHARACTERS = 2**21
_OPEN_QUOTE = 'A quote (") opens here and swallows the rows after it. Remove it, or close it.'


class TextFile(Source):
    separator: str

    def __init__(self, path: Path, file: str, encoding: str | None) -> None:
        super().__init__(path, file)
        self._encoding_setting = encoding

    @cached_property
    def _encoding(self) -> Encoding:
        limits.require_within(self.label, self.path.stat().st_size, limits.TEXT_FILE_BYTES, "bytes")
        return detect_encoding(self.path, self.label, self._encoding_setting)

    def _open(self) -> io.TextIOWrapper:
        return self.path.open(encoding=self._encoding.name, newline="")

    def _first_rows(self) -> list[list[str]]:
        with self._open() as stream:
            head = stream.read(_HEAD_CHARACTERS)
        if re.match(r"\s*<(?:\?xml|!doctype|html|table)", head, re.IGNORECASE):
            raise refusal(self.label, "It is a web page or XML. Open it in Excel and save it as xlsx or CSV.")
        declared = re.match(r'"?sep=(.)', head, re.IGNORECASE)
        candidates = declared[1] if declared and declared[1] in _SEPARATORS else _SEPARATORS
        tables = {separator: _split(head, separator, limits.PREVIEW_ROWS) for separator in candidates}
        self.separator = max(tables, key=lambda separator: _aligned_cells(tables[separator]))
        self._spaced = f'{self.separator} "' in head
        rows = tables[self.separator]
        if head.strip() and not rows:
            raise refusal(self.label, "Its first line is not a row of a table. Export the file again.", 1)
        limits.require_within(self.label, max(map(len, rows), default=0), limits.COLUMNS, "columns")
        return rows

    def load(self, header_index: int, positions: Sequence[int], log: Log, loose: Collection[int] = ()) -> Block:
        if self._encoding.doubt:
            log.add("warning", self.label, self._encoding.doubt)
        named = max(position for position, name in enumerate(self.preview[header_index]) if name) + 1
        header_width = len(self.preview[header_index])
        # Rows may end in separators. One with text beyond the header says nothing of the width.
        width = max(named, _usual_width([row for row in self.preview[header_index:] if not any(row[header_width:])]))
        spare = range(header_width, width)
        try:
            with self._as_utf8() as path:
                block, ragged = self._parse(path, width, [*positions, *spare])
        except (pa.ArrowInvalid, csv.Error):
            raise refusal(self.label, 'A cell is far too long. Look for an unclosed quote (").') from None
        ragged = {row: cells for row, cells in ragged.items() if row > header_index + 1 and any(cells)}
        block = _rows_after(block, header_index + 1)
        overfull = {row for row, cells in ragged.items() if len(cells) > header_width and any(cells[named:])}
        for position in spare:
            filled = pc.not_equal(pc.utf8_trim_whitespace(block.columns.pop(position)), "").to_numpy()
            overfull.update(block.rows[filled].tolist())
        needed = max(set(positions) - set(loose), default=-1) + 1
        mender = Mender(self.preview[header_index + 1 :], width, needed, self.separator)
        mended = {row: cells for row in sorted(overfull) if (cells := mender.mended(ragged.get(row, []), named))}
        short = [row for row in ragged if 1 < len(ragged[row]) < named]
        self._report_ragged(sorted(overfull - mended.keys()), list(mended), short, log)
        return _with_rows(block, ragged | mended)

    @contextmanager
    def _as_utf8(self) -> Iterator[Path]:
        """Give the file as Arrow can read it: in UTF-8, and with no space between a separator and a quote."""
        if self._encoding.name.startswith("utf-8") and not self._spaced:
            yield self.path
            return
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "table.csv"
            with self._open() as source, path.open("w", encoding="utf-8", newline="") as target:
                if self._spaced:
                    rows = csv.reader(source, delimiter=self.separator, skipinitialspace=True)
                    csv.writer(target, delimiter=self.separator).writerows(rows)
                else:
                    shutil.copyfileobj(source, target)
            yield path

    def _parse(self, path: Path, width: int, positions: list[int]) -> tuple[Block, dict[int, list[str]]]:
        """Read the rows that have `width` cells, in batches so that other columns are never held, and then the rest."""
        ragged: dict[int, str] = {}

        def set_aside(row: arrow_csv.InvalidRow) -> str:
            ragged[row.number] = row.text
            return "skip"

        names = [str(position) for position in range(width)]
        chunks: dict[int, list[pa.Array]] = {position: [] for position in positions}
        count, swallowing = 0, []
        with pa.OSFile(bytes(path)) as stream:
            for batch in arrow_csv.open_csv(
                stream,
                arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=limits.CHUNK_BYTES),
                arrow_csv.ParseOptions(
                    delimiter=self.separator,
                    newlines_in_values=True,
                    ignore_empty_lines=False,
                    invalid_row_handler=set_aside,
                ),
                arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
            ):
                for position, column in enumerate(batch.columns):
                    broken = _cells_with_breaks(column).items()
                    swallowing += [count + index for index, cell in broken if self._holds_rows(cell, width)]
                    if position in chunks:
                        chunks[position].append(column)
                count += batch.num_rows
        rows = np.delete(np.arange(1, count + len(ragged) + 1, dtype=np.int32), [row - 1 for row in ragged])
        split = {row: _cells_of(text, self.separator) for row, text in ragged.items()}
        open_quotes = rows[swallowing].tolist()
        open_quotes += [row for row in split if any(self._holds_rows(cell, width) for cell in split[row])]
        if open_quotes:
            raise refusal(self.label, _OPEN_QUOTE, min(open_quotes))
        columns = {position: pa.chunked_array(arrays, pa.string()) for position, arrays in chunks.items()}
        return Block(rows, columns), split

    def _holds_rows(self, cell: str, width: int) -> bool:
        """Tell whether a cell's later lines are rows of the table, as opposed to a note of several lines."""
        lines = cell.splitlines()[1:]
        return any(line.count(self.separator) >= width - 1 and re.search(r"\d", line) for line in lines)

    def _report_ragged(self, overfull: list[int], mended: list[int], short: list[int], log: Log) -> None:
        """Report ragged rows. An unreadable one refuses the file, so that nothing seems missing for lack of it."""
        remedy = f"Put values that contain {self.separator!r} in quotes."
        too_many, refused = f"The row has more cells than the header. {remedy}", Log()
        refused.add_each(len(overfull), lambda n: Problem("error", self.label, overfull[n], None, too_many))
        refused.raise_errors()
        if mended:
            message = f"{len(mended):,} row(s) have more cells than the header, after the last column that is used"
            log.add("warning", self.label, f"{message}, and were read. {remedy}", mended[0])
        too_few = "The row has fewer cells than the header; the last ones were taken as blank."
        log.add_each(len(short), lambda n: Problem("warning", self.label, short[n], None, too_few))


def _split(text: str, separator: str, most: int) -> list[list[str]]:
    rows: list[list[str]] = []
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    try:
        rows.extend(islice(reader, most))
    except csv.Error:  # an overlong cell ends the preview; loading says where it is
        return rows
    return rows


def _cells_of(line: str, separator: str) -> list[str]:
    rows = _split(line, separator, 1)
    return [cell.strip() for cell in rows[0]] if rows else [line]


def _usual_width(rows: list[list[str]]) -> int:
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return widths.most_common(1)[0][0] if widths else 0


def _aligned_cells(rows: list[list[str]]) -> int:
    width = _usual_width(rows)
    return sum(width for row in rows if len(row) == width)


def _cells_with_breaks(column: pa.Array) -> dict[int, str]:
    """Find the positions of the cells that hold a line break.

    Most columns have none, which one look at their bytes shows.
    """
    _validity, _offsets, data = column.buffers()
    content = data.to_pybytes() if data else b""
    if b"\n" not in content and b"\r" not in content:
        return {}
    positions = pc.indices_nonzero(pc.match_substring_regex(column, r"[\r\n]"))
    return dict(zip(positions.to_pylist(), column.take(positions).to_pylist(), strict=True))


def _rows_after(block: Block, row: int) -> Block:
    first = int(np.searchsorted(block.rows, row, side="right"))
    return Block(block.rows[first:], {position: cells[first:] for position, cells in block.columns.items()})


def _with_rows(block: Block, extra: dict[int, list[str]]) -> Block:
    """Put ragged rows back in their places, padded with blanks."""
    if not extra:
        return block
    rows = np.concatenate([block.rows, np.array(list(extra), dtype=np.int32)])
    order = np.argsort(rows, kind="stable")
    in_order = bool((np.diff(rows) > 0).all())
    columns = {}
    for position, column in block.columns.items():
        added = pa.array([cells[position] if position < len(cells) else "" for cells in extra.values()])
        joined = pa.chunked_array([*pa.chunked_array(column).chunks, added], pa.string())
        columns[position] = joined if in_order else joined.take(order)
    return Block(rows[order], columns)
