"""Peak memory. Apart from `common`, which loads the model and so would add to what is measured."""

import resource
import sys
from contextlib import suppress
from pathlib import Path


def peak_gib(usage: resource.struct_rusage | None = None) -> float:
    """Of this process, or of the one that `usage` describes."""
    usage = usage or resource.getrusage(resource.RUSAGE_SELF)
    return usage.ru_maxrss / (2**30 if sys.platform == "darwin" else 2**20)


def family_gib(process_id: int) -> float:
    """What a process and its children hold now, with the libraries that they share counted once. Zero off Linux."""
    pages = 0
    with suppress(OSError):
        pages = int(Path(f"/proc/{process_id}/statm").read_text().split()[1])
        for children in Path(f"/proc/{process_id}/task").glob("*/children"):
            for child in children.read_text().split():
                _, resident, shared, *_ = map(int, Path(f"/proc/{child}/statm").read_text().split())
                pages += resident - shared
    return pages * resource.getpagesize() / 2**30
