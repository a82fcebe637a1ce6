"""Keeping Python's garbage collector away from what lives as long as the process: the imported modules."""

import atexit
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

OBJECTS_BETWEEN_COLLECTIONS = 10_000  # in place of 700: a table's rows are many objects, and have no cycles

atexit.register(gc.freeze)  # Python would search everything several times while it ends


@contextmanager
def importing() -> Iterator[None]:
    """Nothing is collected meanwhile. If a module was new, what exists by then is never searched for cycles again.

    Every full collection would otherwise visit all the objects of the libraries that a pass imports.
    """
    gc.disable()
    modules = len(sys.modules)
    try:
        yield
    finally:
        if len(sys.modules) > modules:
            gc.freeze()
        gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
        gc.enable()
