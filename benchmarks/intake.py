"""Time and peak memory of reading sales lines, at growing sizes. Each reading has a process of its own.

`python -m benchmarks.intake [LINES [PYTHON]]` runs up to LINES (default ten million), and compares the times with
those of the release that PYTHON has installed.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv
import pyarrow.parquet as parquet

from benchmarks.memory import peak_gib

PRODUCTS = 20_000
SECONDS = 3 * 365 * 86_400
BATCH = 500_000
IDS = pa.array([f"P{number:05}" for number in range(PRODUCTS)])
READ = """
import pathlib, time
from jrp_dagster.intake import load_settings, read_inputs
folder, started, cpu = pathlib.Path(), time.perf_counter(), time.process_time()
units = read_inputs(folder, load_settings(folder)).tables.sales["quantity"].sum()
print(units, time.perf_counter() - started, time.process_time() - cpu)
"""


class Reading(NamedTuple):
    seconds: float
    cpu: float
    peak_gib: float


def invoice_lines(count: int) -> Iterator[pa.Table]:
    """Seven columns, with timestamps to the second so that nearly every one is distinct."""
    random = np.random.default_rng(0)
    for first in range(0, count, BATCH):
        size = min(BATCH, count - first)
        numbers = np.arange(first, first + size)
        products = IDS.take(random.integers(PRODUCTS, size=size))
        yield pa.table(
            {
                "InvoiceNo": numbers // 8,
                "StockCode": products,
                "Description": pc.binary_join_element_wise("Article", products, "boxed", " "),
                "Quantity": random.integers(-1, 25, size=size),
                "InvoiceDate": np.datetime64("2021-01-01", "s") + numbers * SECONDS // count,
                "UnitPrice": random.integers(50, 5000, size=size) / 100,
                "Country": pa.repeat("Österreich", size),
            }
        )


def write_csv(lines: pa.Table, path: Path, first: bool) -> None:
    with path.with_suffix(".csv").open("ab") as file:
        arrow_csv.write_csv(lines, file, arrow_csv.WriteOptions(include_header=first))


def write_german_csv(lines: pa.Table, path: Path, first: bool) -> None:
    """Windows code page, semicolons, day-first dates and decimal commas."""
    dates = pc.replace_substring_regex(lines["InvoiceDate"].cast(pa.string()), r"(\d+)-(\d+)-(\d+)", r"\3.\2.\1")
    quantities = pc.binary_join_element_wise(lines["Quantity"].cast(pa.string()), "00", ",")
    lines = lines.set_column(4, "InvoiceDate", dates).set_column(3, "Quantity", quantities)
    sink = pa.BufferOutputStream()
    arrow_csv.write_csv(lines, sink, arrow_csv.WriteOptions(include_header=first, delimiter=";"))
    with path.with_suffix(".csv").open("ab") as file:
        file.write(sink.getvalue().to_pybytes().decode().encode("cp1252"))


def write_parquet_part(lines: pa.Table, path: Path, first: bool) -> None:
    path.mkdir(exist_ok=not first)
    parquet.write_table(lines, path / f"part-{len(list(path.iterdir())):03}.parquet")


Writer = Callable[[pa.Table, Path, bool], None]
FORMS: dict[str, Writer] = {
    "CSV": write_csv,
    "German CSV": write_german_csv,
    "Parquet parts": write_parquet_part,
}


def write_folder(folder: Path, count: int, write: Writer) -> int:
    """Returns the net units written."""
    products = (f"{name},S{number % 1000},5,14,100\n" for number, name in enumerate(IDS.to_pylist()))
    header = "product_id,supplier_id,unit_cost,safety_stock_days,on_hand\n"
    (folder / "products.csv").write_text(header + "".join(products))
    suppliers = (f"S{number},21,0.97\n" for number in range(1000))
    (folder / "suppliers.csv").write_text("supplier_id,lead_time_days,target_service_level\n" + "".join(suppliers))
    units = 0
    for number, lines in enumerate(invoice_lines(count)):
        write(lines, folder / "sales", number == 0)
        units += pc.sum(lines["Quantity"]).as_py()
    return units


def read_folder(folder: Path, written: int, python: str = sys.executable) -> Reading:
    with subprocess.Popen([python, "-c", READ], cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{python} could not read the lines")
    units, seconds, cpu = map(float, output.split())
    if units != written:
        raise SystemExit(f"Wrote {written:,} units and read {units:,.0f}")
    return Reading(seconds, cpu, peak_gib(usage))


def measure(form: str, count: int, other: str | None = None) -> float:
    """With another Python, the two take turns, and each one's least of three readings counts."""
    with tempfile.TemporaryDirectory() as name:
        written = write_folder(Path(name), count, FORMS[form])
        pythons = [sys.executable, other] if other else [sys.executable]
        turns = [[read_folder(Path(name), written, python) for python in pythons] for _ in range(3 if other else 1)]
    ours, *theirs = (Reading(*np.min(readings, axis=0)) for readings in zip(*turns, strict=True))
    ratios = "".join(f"{ours.seconds / it.seconds:>12.2f}{ours.cpu / it.cpu:>11.2f}" for it in theirs)
    print(f"{form:<14}{count:>12,}{ours.seconds:>9.1f}{ours.cpu:>9.1f}{ours.peak_gib:>10.2f}{ratios}", flush=True)
    return ours.seconds


def main(lines: str = "10000000", other: str | None = None) -> None:
    count = int(lines)
    ratios = f"{'time ratio':>12}{'CPU ratio':>11}" if other else ""
    print(f"{'form':<14}{'lines':>12}{'seconds':>9}{'CPU s':>9}{'peak GiB':>10}{ratios}")
    tenth, _ = (measure("CSV", count // share) for share in (10, 3))
    whole, *_ = [measure(form, count, other) for form in FORMS]
    print(f"Ten times the lines take {whole / tenth:.1f} times as long.")


if __name__ == "__main__":
    main(*sys.argv[1:])
