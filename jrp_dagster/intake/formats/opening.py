"""From a file to its sources. The content decides the format, since exports often have the wrong suffix."""

from pathlib import Path

from jrp_dagster.intake.formats.columnar import ParquetFile, open_database
from jrp_dagster.intake.formats.delimited import TextFile
from jrp_dagster.intake.formats.source import Source
from jrp_dagster.intake.formats.workbook import open_workbook
from jrp_dagster.intake.problems import refusal

# How the files of each format begin.
_ZIP, _OLD_EXCEL, _PARQUET, _DUCKDB = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1", b"DUCK"
_DUCKDB_CHECKSUM_BYTES = 8  # which stand before its mark


def open_sources(path: Path, file: str, encoding: str | None) -> list[Source]:
    try:
        with path.open("rb") as stream:
            head = stream.read(_DUCKDB_CHECKSUM_BYTES + len(_DUCKDB))
    except OSError as error:
        remedy = "Check its path and permissions, and close any program that holds it."
        raise refusal(file, f"It cannot be opened: {error.strerror}. {remedy}") from None
    if head.startswith((_ZIP, _OLD_EXCEL)):
        return open_workbook(path, file)
    if head.startswith(_PARQUET):
        return [ParquetFile(path, file)]
    if head[_DUCKDB_CHECKSUM_BYTES:] == _DUCKDB:
        return open_database(path, file)
    return [TextFile(path, file, encoding)]
