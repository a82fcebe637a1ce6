"""What the benchmarks share: their data, and timing."""

import os
import subprocess
import sys
import time
from argparse import ArgumentParser, RawDescriptionHelpFormatter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryFile
from typing import NamedTuple

from benchmarks.memory import family_gib, peak_gib
from jrp_dagster import Dataset, load
from jrp_dagster.bundled import bundled
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.model.supplier import Supplier
from jrp_dagster.planning.suppliers import build_supplier
from jrp_dagster.settings import PlanSettings

SAMPLE = bundled("data")
ROOT = Path(__file__).resolve().parent.parent
SETS = ("iowa", "retail-chain", "grocer", "spares", "giftware")
SECONDS_BETWEEN_LOOKS = 0.02  # at a command's memory


def real_data() -> Path:
    """The folder of real sales that JRP_REAL_DATA names, or else the Iowa set."""
    return Path(os.environ.get("JRP_REAL_DATA") or outside_data() / "iowa")


def supplier_of(dataset: Dataset, supplier_id: str) -> Supplier:
    return build_supplier(dataset.supplier(supplier_id), dataset.settings)


def real_suppliers(fewest: int, most: int) -> list[Supplier]:
    """The real suppliers with this many products."""
    dataset = load(real_data())
    sizes = dataset.tables.products.groupby("supplier_id").size()
    return [supplier_of(dataset, supplier_id) for supplier_id in sizes[sizes.between(fewest, most)].index]


def with_midway_target(supplier: Supplier, settings: PlanSettings) -> Supplier:
    """The target set midway between the service at the current days and at half of them."""
    simulator = Simulator(supplier, settings)
    ends = [simulator.precise_estimate(supplier.safety_days * share).service_level for share in (1, 0.5)]
    return replace(supplier, target_service_level=sum(ends) / 2)


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The median of some timings, after one run to warm up."""
    timings = []
    for _ in range(repeats + 1):
        started = time.perf_counter()
        work()
        timings.append(time.perf_counter() - started)
    return sorted(timings[1:])[repeats // 2]


class Usage(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_gib: float


def jrp(*arguments: object, code: Path = ROOT, cache: Path | None = None) -> Usage:
    """Run the command of the checkout `code` in a process of its own, with compiled code kept in `cache` if given."""
    started = time.perf_counter()
    command = [str(Path(sys.executable).with_name("jrp")), *map(str, arguments)]
    env = {name: value for name, value in os.environ.items() if not (cache and name.startswith("NUMBA_CACHE"))}
    env |= {"PYTHONPATH": os.pathsep.join(filter(None, [str(code), env.get("PYTHONPATH")]))}
    env |= {"NUMBA_CACHE_DIR": str(cache)} if cache else {}
    with TemporaryFile() as said, subprocess.Popen(command, stdout=said, stderr=said, env=env) as process:
        peak = 0.0
        while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
            peak = max(peak, family_gib(process.pid))
            time.sleep(SECONDS_BETWEEN_LOOKS)
        _, status, usage = ended
        seconds = time.perf_counter() - started
        if status:
            said.seek(0)
            raise RuntimeError(f"{command} ended with {os.waitstatus_to_exitcode(status)}:\n{said.read().decode()}")
    return Usage(seconds, usage.ru_utime + usage.ru_stime, max(peak, peak_gib(usage)))


def outside_data() -> Path:
    """The folder of public data sets that JRP_OUTSIDE_DATA names, or else the one beside the checkout."""
    folder = Path(os.environ.get("JRP_OUTSIDE_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        sys.exit(f"There is no {folder}. Set JRP_OUTSIDE_DATA to the folder of data sets.")
    return folder


def with_settings(description: str) -> ArgumentParser:
    """A command line that takes `--set`, as `jrp` does."""
    parser = ArgumentParser(description=description, formatter_class=RawDescriptionHelpFormatter)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", dest="overrides")
    return parser
