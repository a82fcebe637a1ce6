"""What the benchmarks share: their data, and timing."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from benchmarks.memory import peak_gib
from jrp_dagster import Dataset, load
from jrp_dagster.bundled import bundled
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.model.supplier import Supplier
from jrp_dagster.planning.suppliers import build_supplier
from jrp_dagster.settings import PlanSettings

SAMPLE = bundled("data")


def real_data() -> Path:
    """The folder of real sales that JRP_REAL_DATA names."""
    if "JRP_REAL_DATA" not in os.environ:
        sys.exit("Set JRP_REAL_DATA to a folder of real sales, products and suppliers.")
    return Path(os.environ["JRP_REAL_DATA"])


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


def jrp(*arguments: object) -> tuple[float, float, str]:
    """Run the command in a process of its own. Returns its seconds, peak GiB and output."""
    started = time.perf_counter()
    command = [str(Path(sys.executable).with_name("jrp")), *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{command} ended with {os.waitstatus_to_exitcode(status)}")
    return time.perf_counter() - started, peak_gib(usage), output
