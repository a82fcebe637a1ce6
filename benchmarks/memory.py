"""Peak memory. Apart from `common`, which loads the model and so would add to what is measured."""

import resource
import sys


def peak_gib(usage: resource.struct_rusage | None = None) -> float:
    """Of this process, or of the one that `usage` describes."""
    usage = usage or resource.getrusage(resource.RUSAGE_SELF)
    return usage.ru_maxrss / (2**30 if sys.platform == "darwin" else 2**20)
