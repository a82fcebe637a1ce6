"""Reading what was last published, whoever has it open."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection

from jrp_dagster.warehouse.database import connect, reading
from jrp_dagster.warehouse.folder import Folder, OutputError
from jrp_dagster.warehouse.migration import attach_migrated
from jrp_dagster.warehouse.schema import FORMAT_VERSION, PUBLISHED_TABLES, TABLES_OF_FORMAT


def is_published(folder: Folder) -> bool:
    return folder.database.exists() or folder.own_copy.exists()


@contextmanager
def published_file(folder: Folder) -> Iterator[Path]:
    """A file with the published tables, after checking that this release can read them.

    Never jrp.duckdb itself: a dashboard may have locked it, and our lock would shut a dashboard out.
    """
    if not is_published(folder):
        raise OutputError(f"Nothing has been published in {folder.root} yet: run `jrp run` first.")
    with TemporaryDirectory() as temporary:
        path = folder.own_copy
        if folder.database.exists() and not _same_file(folder.database, path):
            path = Path(shutil.copyfile(folder.database, Path(temporary) / "published.duckdb"))
        status = path.stat()
        _require_known_format(path, folder.database, (status.st_ino, status.st_size, status.st_ctime_ns))
        yield path


@contextmanager
def open_published(folder: Folder) -> Iterator[DuckDBPyConnection]:
    with published_file(folder) as path, connect() as connection:
        attach_migrated(connection, path, "published", PUBLISHED_TABLES)
        connection.execute("USE published")
        yield connection


def published_values(folder: Folder, sql: str, *parameters: object) -> list[Any]:
    """The query's first column; empty if nothing has been published."""
    if not is_published(folder):
        return []
    with open_published(folder) as connection:
        return [row[0] for row in connection.execute(sql, parameters).fetchall()]


def _same_file(one: Path, other: Path) -> bool:
    if not other.exists():
        return False
    first, second = one.stat(), other.stat()
    return (first.st_size, first.st_mtime_ns) == (second.st_size, second.st_mtime_ns)


@lru_cache(maxsize=1)
def _require_known_format(path: Path, shown_as: Path, version: tuple[int, ...]) -> None:
    """A pass opens the file many times, so one that has passed is checked again only when its `version` changes."""
    try:
        with reading(path) as connection:
            ((found,),) = connection.execute("SELECT max(format_version) FROM runs").fetchall()
            if names := TABLES_OF_FORMAT.get(found):  # every table must be there, to be carried over
                connection.execute(" UNION ALL ".join(f"SELECT count(*) FROM {name}" for name in names))
    except duckdb.Error as error:
        cause = str(error).splitlines()[0].replace(str(path), str(shown_as))
        raise OutputError(
            f"{shown_as} is damaged, or is not a database that this release of jrp wrote ({cause}). "
            "It has been left as it is: move it away, or choose another --out."
        ) from error
    if found is not None and found > FORMAT_VERSION:
        raise OutputError(
            f"{shown_as} has format version {found}, which is newer than version {FORMAT_VERSION} of this "
            "release. It has been left as it is: upgrade jrp-dagster, or choose another --out."
        )
