"""Result files: one for each supplier, stage and run, so that parallel runs never write the same file.

A file is results/<stage>/<digest of the supplier's id>/<sequence of the run>.zip, and holds a JSON header and
one Arrow stream per table. The highest sequence counts, whichever run finished last.
"""

import json
import shutil
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from io import BytesIO
from pathlib import Path
from zipfile import BadZipFile, ZipFile

import pyarrow as pa

from jrp_dagster.warehouse.fingerprints import digest
from jrp_dagster.warehouse.folder import Folder

ALL_SUPPLIERS = ""  # in place of an id, for a result that covers the whole snapshot
_HEADER = "header.json"
_MOST_PLAIN_ROWS, _PACKED = 500, pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)


@dataclass(frozen=True)
class Header:
    """Where a result came from; the columns of `supplier_results`."""

    supplier_id: str
    stage: str
    run_id: str
    dagster_run_id: str
    inputs_hash: str
    fingerprint: str
    standing_plan: str | None = None
    error: str | None = None


@dataclass(frozen=True)
class Result:
    header: Header
    sequence: int
    tables: Mapping[str, pa.Table]


def result_files(folder: Folder, stage: str, supplier_id: str) -> dict[int, Path]:
    """A supplier's result files of one stage, by sequence and newest first."""
    files = {int(path.stem): path for path in _place(folder, stage, supplier_id).glob("[0-9]*.zip")}
    return dict(sorted(files.items(), reverse=True))


def save(folder: Folder, result: Result) -> None:
    content = BytesIO()  # on a file, each of the archive's many seeks and small writes would be a system call
    with ZipFile(content, "w") as archive:
        archive.writestr(_HEADER, json.dumps(asdict(result.header)))
        for name, rows in result.tables.items():
            stream = pa.BufferOutputStream()
            with pa.ipc.new_stream(
                stream, rows.schema, options=_PACKED if len(rows) > _MOST_PLAIN_ROWS else None
            ) as writer:
                writer.write_table(rows)
            archive.writestr(name, stream.getvalue().to_pybytes())
    with folder.writing(_path(folder, result.header, result.sequence)) as path:
        path.write_bytes(content.getbuffer())


def newest_first(folder: Folder, stage: str, supplier_id: str, up_to: int) -> Iterator[Result]:
    """The results of runs no later than `up_to`."""
    for sequence, path in result_files(folder, stage, supplier_id).items():
        if sequence <= up_to and (result := _load(path, sequence)):
            yield result


def reuse(folder: Folder, stage: str, supplier_id: str, fingerprint: str, sequence: int) -> Result | None:
    """A successful result with this fingerprint, now filed under `sequence` too; None if there is none."""
    for found, path in result_files(folder, stage, supplier_id).items():
        result = _load(path, found)
        if result and result.header.fingerprint == fingerprint and result.header.error is None:
            confirmed = Result(result.header, sequence, result.tables)
            if found != sequence:
                save(folder, confirmed)
            return confirmed
    return None


def results_stamp(folder: Folder, stages: tuple[str, ...]) -> str:
    """Make a stamp that changes whenever one of these stages writes a result, and not when older ones are pruned."""
    newest = {}
    for stage in stages:
        for path in sorted(folder.results.glob(f"{stage}/*/*.zip")):
            newest[path.parent] = path
    return digest([(path.name, _modified(path)) for path in newest.values()])


def prune_results(folder: Folder, supplier_ids: set[str], published: int) -> None:
    """Drop what the run `published` has made needless: superseded results, and those of removed suppliers."""
    listed = {digest(supplier_id) for supplier_id in (*supplier_ids, ALL_SUPPLIERS)}
    for place in folder.results.glob("*/*"):
        files = sorted(place.glob("[0-9]*.zip"), key=lambda path: int(path.stem))
        settled = [path for path in files if int(path.stem) <= published]
        if place.name in listed:
            for path in settled[:-1]:
                path.unlink(missing_ok=True)
        elif settled and settled == files:
            shutil.rmtree(place, ignore_errors=True)


def _modified(path: Path) -> int | None:
    try:
        return path.stat().st_mtime_ns
    except FileNotFoundError:
        return None


def _place(folder: Folder, stage: str, supplier_id: str) -> Path:
    return folder.results / stage / digest(supplier_id)


def _path(folder: Folder, header: Header, sequence: int) -> Path:
    return _place(folder, header.stage, header.supplier_id) / f"{sequence}.zip"


def _load(path: Path, sequence: int) -> Result | None:
    """Read a result; None if the file was pruned meanwhile, or cut short by a power failure."""
    try:
        with ZipFile(BytesIO(path.read_bytes())) as archive:
            names = [name for name in archive.namelist() if name != _HEADER]
            tables = {name: pa.ipc.open_stream(archive.read(name)).read_all() for name in names}
            return Result(Header(**json.loads(archive.read(_HEADER))), sequence, tables)
    except (FileNotFoundError, BadZipFile):
        return None
