"""Time and peak memory of reading sales lines from PostgreSQL, on a throwaway server on this machine.

`python -m benchmarks.database [LINES]` reads LINES (default ten million). The server's memory is not counted.
"""

import os
import sys
import tempfile
from pathlib import Path

from benchmarks.intake import read_folder, write_csv, write_folder
from tests.postgres import postgres_server

LOAD = """
CREATE UNLOGGED TABLE lines (
    invoice bigint, sku text, description text, quantity numeric, invoice_date timestamp, price numeric, country text
);
\\copy lines FROM '{path}' WITH (FORMAT csv, HEADER)
"""
SETTINGS = """
database = "env:JRP_DATABASE"
queries.sales = "SELECT * FROM lines"
"""


def main(lines: int = 10_000_000) -> None:
    with tempfile.TemporaryDirectory() as name, postgres_server() as server:
        folder = Path(name)
        written = write_folder(folder, lines, write_csv)
        os.environ["JRP_DATABASE"] = server.url()
        server.sql(server.url(), LOAD.format(path=folder / "sales.csv"))
        (folder / "sales.csv").unlink()
        (folder / "jrp.toml").write_text(SETTINGS)
        seconds, cpu, peak = read_folder(folder, written)
    print(f"{lines:,} lines of seven columns: {seconds:.1f} s, {cpu:.1f} CPU s, {peak:.2f} GiB at the peak")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
