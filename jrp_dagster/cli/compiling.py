"""Saying why nothing seems to happen, the first time that Numba finds no compiled code."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def compilation_notice() -> Iterator[None]:
    from numba.core import event

    class Compiling(event.Listener):  # type: ignore[misc]
        has_said = False

        def on_start(self, _: object) -> None:
            if not self.has_said:
                self.has_said = True
                print(
                    "Compiling the simulation, which takes about half a minute after each installation", file=sys.stderr
                )

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Compiling()):
        yield
