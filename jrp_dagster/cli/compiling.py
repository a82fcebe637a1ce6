"""What a command does when Numba finds no compiled code: it says so, and has a second process take a part."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

_SECOND_PROCESS = "jrp_dagster.model.simulation.precompile"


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
                    command = [sys.executable, "-P", "-m", _SECOND_PROCESS]
                    second = subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere)
                    ends.callback(second.wait)
                    ends.callback(second.kill)

        def on_end(self, _: object) -> None:
            pass

    with ExitStack() as ends, event.install_listener("numba:compile", Compiling()):
        yield
