"""Which files under DATA are input."""

import hashlib
from pathlib import Path

from jrp_dagster.intake.names import RESERVED_WORDS, table_named

SETTINGS_FILE = "jrp.toml"
SUFFIXES = {".csv", ".tsv", ".tab", ".txt", ".parquet", ".pq", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"}
SUFFIXES |= {".duckdb", ".ddb", ".db"}
_PUBLISHED = "jrp.duckdb"


def folder_of(data: Path) -> Path:
    return data if data.is_dir() else data.parent


def label(path: Path, data: Path) -> str:
    """Name a file as messages and hashes do: by its path within DATA."""
    return path.relative_to(folder_of(data)).as_posix().encode(errors="replace").decode()


def entries(folder: Path) -> list[Path]:
    """List a folder's content, less hidden files and the lock files of office programs."""
    found = folder.iterdir() if folder.is_dir() else ()
    return sorted(path for path in found if not path.name.startswith((".", "~", "_")))


def settings_file(data: Path) -> Path | None:
    if not data.exists():
        return None
    return next((path for path in entries(folder_of(data)) if path.name.lower() == SETTINGS_FILE), None)


def table_files(data: Path) -> list[Path]:
    """List dATA itself, or its files and those of subfolders that are named after a table."""
    return [data] if data.is_file() else _files_in(data, top=True)


def _files_in(folder: Path, *, top: bool) -> list[Path]:
    found = []
    for path in entries(folder):
        if not path.is_dir():
            if path.suffix.lower() in SUFFIXES and path.name != _PUBLISHED:
                found.append(path)
        elif (_is_table(path.name) if top else not path.is_symlink()) and not (path / _PUBLISHED).exists():
            found += _files_in(path, top=False)
    return found


def _is_table(name: str) -> bool:
    return name in RESERVED_WORDS or table_named(name) is not None


def input_files(data: Path) -> list[Path]:
    """List the files that a reading looks at, the settings file among them, without opening any."""
    settings = settings_file(data)
    return table_files(data) + ([settings] if settings else [])


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
