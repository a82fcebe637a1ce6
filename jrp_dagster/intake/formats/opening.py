"""From a file to its sources. The content decides the format, since exports often have the wrong suffix."""

from pathlib import Path

from jrp_dagster.intake.formats.columnar import ParquetFile, open_database
from jrp_dagster.intake.formats.delimited import TextFile
from jrp_dagster.intake.formats.source import Source
from jrp_dagster.intake.formats.workbook import open_workbook
from jrp_dagster.intake.problems import refusal


def open_sources(path: Path, file: str, encoding: str | None) -> list[Source]:
    try:
        with path.open("rb") as stream:
            head = stream.read(12)
    except OSError as error:
        remedy = "Check its path and permissions, and close any program that holds it."
        raise refusal(file, f"It cannot be opened: {error.strerror}. {remedy}") from None
    if head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return open_workbook(path, file)
    if head.startswith(b"PAR1"):
        return [ParquetFile(path, file)]
    if head[8:] == b"DUCK":
        return open_database(path, file)
    return [TextFile(path, file, encoding)]
