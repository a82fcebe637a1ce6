"""What a command does when Numba finds no compiled code: it says so, and has a second process take a part.

Run as a program, this module is that process. It compiles the dynamic rule by simulating a supplier of the sample.
"""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager


@contextmanager
def compilation_notice(is_dynamic: bool = False) -> Iterator[None]:
    """If `is_dynamic`, that rule is compiled on another core while this process compiles what it needs before."""
    from numba.core import event

    from jrp_dagster.model.simulation.threads import thread_count

    class Compiling(event.Listener):  # type: ignore[misc]
        has_said = False

        def on_start(self, _: object) -> None:
            if not self.has_said:
                self.has_said = True
                print(
                    "Compiling the simulation, which takes about a minute and is kept for later runs", file=sys.stderr
                )
                if is_dynamic and thread_count() > 1:
                    nowhere = subprocess.DEVNULL
                    command = [sys.executable, "-P", "-m", __name__]
                    second = subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere)
                    ends.callback(second.wait)
                    ends.callback(second.kill)

        def on_end(self, _: object) -> None:
            pass

    with ExitStack() as ends, event.install_listener("numba:compile", Compiling()):
        yield


def compile_dynamic_rule() -> None:
    """It lands in Numba's cache, where every process finds it. No demand is drawn, which would compile more first."""
    import numpy as np

    from jrp_dagster.api import load
    from jrp_dagster.bundled import bundled
    from jrp_dagster.model.forecast.expected import ExpectedSales
    from jrp_dagster.model.ordering.context import OrderingContext
    from jrp_dagster.model.ordering.dynamic.policy import DynamicPolicy
    from jrp_dagster.model.simulation.paused import PausedRun
    from jrp_dagster.planning.inputs.preparing import prepared
    from jrp_dagster.planning.suppliers import build_supplier

    sample = load(bundled("data"), method="dynamic")
    _, tables = next(sample.tables.by_supplier())
    supplier = build_supplier(prepared(tables), sample.settings)
    context = OrderingContext(supplier, ExpectedSales(supplier, sample.settings), supplier.stock, 1)
    no_demand, lead_times = np.zeros((1, len(supplier.product_ids)), np.int32), np.ones(1, np.int64)
    PausedRun(context, DynamicPolicy(supplier.basket.unit_cost), no_demand, lead_times).play_until(1)


if __name__ == "__main__":
    compile_dynamic_rule()
