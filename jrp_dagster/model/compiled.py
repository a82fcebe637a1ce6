"""How the model's functions are compiled, and the array types they share."""

import gc
import hashlib
import math
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from filelock import FileLock
from numba.core.caching import FunctionCache
from numba.core.compiler_lock import global_compiler_lock
from numpy.typing import NDArray

from jrp_dagster.model.subroutines import EntryCompiler, register

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Units = NDArray[np.int32]
Flags = NDArray[np.bool_]
Indices = NDArray[np.uint64]  # unsigned, so that compiled code need not check for one that counts from the end

EPS = 1e-9  # allowed in every comparison and round-up of real numbers
MAX_DAILY_UNITS = 2_000_000_000  # demand is stored as int32
_LINE_FLOATS = 8

Function = TypeVar("Function", bound=Callable[..., Any])

# Without `_nrt` a function cannot allocate, and pays no reference counting on the arrays it passes around.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True, "pipeline_class": EntryCompiler}


def aligned_rows(*shape: int) -> Floats:
    """Zeros whose rows start on cache lines, and so may be a little longer than asked.

    Vector stores that straddle two lines make the day loops up to three times slower. A row has an odd number of
    lines, since rows that are a power of two apart compete for the same places in the cache.
    """
    shape = (*shape[:-1], (-(-shape[-1] // _LINE_FLOATS) | 1) * _LINE_FLOATS)
    memory = np.zeros(math.prod(shape) + _LINE_FLOATS)
    start = -memory.ctypes.data // memory.itemsize % _LINE_FLOATS
    return memory[start : start + math.prod(shape)].reshape(shape)


def aligned_vectors(count: int, length: int) -> list[Floats]:
    return [row[:length] for row in aligned_rows(count, length)]


def digest_of_sources(*modules: str) -> str:
    """Hash these modules of the model, with the functions, constants and tuples that they import.

    Numba checks only a function's own file before it reuses cached code, so a change in a function that it calls
    would go unseen. The cache's file names therefore carry this digest.
    """
    parts: dict[str, object] = {}
    waiting = list(modules)
    while waiting:
        if (module := waiting.pop()) in parts or not module.startswith(f"{__package__}."):
            continue
        names = vars(sys.modules[module])
        parts[module] = Path(names["__file__"]).read_bytes()
        for name, value in names.items():
            if isinstance(value, type) and hasattr(value, "_fields"):
                parts[f"{module}:{name}"] = value._fields, getattr(value, "_field_defaults", None)
                waiting += [value.__module__] if hasattr(value, "decide") else []
            elif isinstance(value, int | float | tuple | np.ndarray) and not name.startswith("_"):
                parts[f"{module}:{name}"] = value.tobytes() if isinstance(value, np.ndarray) else value
            elif isinstance(value, FunctionType):
                waiting.append(value.__module__)
    return hashlib.sha256(repr(sorted(parts.items())).encode()).hexdigest()[:10]


class _QuickCache(FunctionCache):  # type: ignore[misc]
    """Loads code without setting up Numba's compiler and runtime, which code that never allocates does not use."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)


def compiled(function: Function) -> Function:
    """An entry point from Python: cached on disk, and free of the GIL so that threads can share the runs."""
    function.__qualname__ += f"_{digest_of_sources(function.__module__)}"
    try:
        dispatcher = numba.njit(function, cache=True, nogil=True, **_OPTIONS)
    except RuntimeError:  # Numba found no folder to write to
        _warn_of_no_cache()
        return cast(Function, numba.njit(function, nogil=True, **_OPTIONS))
    dispatcher._cache = _QuickCache(function)
    lock = Path(dispatcher.stats.cache_path) / f"{function.__module__}.{function.__qualname__}.lock"
    dispatcher.compile = _taking_turns(lock)(dispatcher.compile)
    return cast(Function, dispatcher)


@contextmanager
def _taking_turns(lock: Path) -> Iterator[None]:
    """One process compiles a function while the others wait, and they then find it in the cache.

    The garbage collector rests meanwhile, since it would take a tenth of the time.
    """
    with global_compiler_lock, ExitStack() as held:
        with suppress(OSError, NotImplementedError):  # without a lock, each process compiles for itself
            held.enter_context(FileLock(lock))
        if gc.isenabled():
            held.callback(gc.enable)
            gc.disable()
        yield


@cache
def _warn_of_no_cache() -> None:
    warnings.warn(
        "No cache folder is writable, so every run compiles the simulation anew. Set NUMBA_CACHE_DIR to one that is.",
        stacklevel=1,
    )


@cache
def compiled_for(function: Callable[..., None], kind: type) -> Callable[..., None]:
    """An entry point for arguments of one class. One from outside the model is not cached: the digest misses it."""
    copy = FunctionType(function.__code__, function.__globals__)
    copy.__qualname__ += f"_{kind.__name__}"
    if kind.__module__.startswith(f"{__package__}."):
        copy.__qualname__ += f"_{digest_of_sources(kind.__module__)}"
        return compiled(copy)
    return cast(Callable[..., None], numba.njit(copy, nogil=True, **_OPTIONS))


def inlined(function: Function) -> Function:
    """A rule that is compiled into its callers. Called from Python, it runs as the plain function it is."""
    register(function, inline=True)
    return function


def called(function: Function) -> Function:
    """Mark a rule that is compiled apart and called. For one that few suppliers need, that keeps the day loop small."""
    register(function, inline=False)
    return function


def summing(function: Function) -> Function:
    """A `vectorised` function whose sums may be reordered, which lets them use vector lanes."""
    register(function, inline=True, fastmath=frozenset({"reassoc", "nsz"}), loops="masked")
    return function


def fused(function: Function) -> Function:
    """An inlined function that may multiply and add in one step, where the processor can."""
    register(function, inline=True, fastmath=frozenset({"contract"}))
    return function


def streamed(function: Function) -> Function:
    """An inlined function whose loops take several turns at once. It suits a few operations on many cells.

    This is a promise that no turn reads or writes what another writes. The loops must not be nested.
    """
    register(function, inline=True, loops="independent")
    return function


def vectorised(function: Function) -> Function:
    """Mark a `streamed` function whose loops may be short or do much in a turn, so that their last turns go at once
    too.
    """
    register(function, inline=True, loops="masked")
    return function


def compiled_as(body: Callable[..., Any]) -> Callable[[Function], Function]:
    """In compiled code, the decorated function is this `fused` one."""

    def decorate(function: Function) -> Function:
        register(function, inline=True, fastmath=frozenset({"contract"}), body_for=lambda _: body)
        return function

    return decorate


def method(function: Function) -> Function:
    """In compiled code, the function is the inlined method of the same name of its first argument's class, if any."""
    register(function, inline=True, body_for=lambda first: getattr(first.instance_class, function.__name__, function))
    return function


@vectorised
def copy(source: Floats, into: Floats) -> None:
    for entry in range(len(source)):
        into[entry] = source[entry]


@vectorised
def add(total: Floats, values: Floats) -> None:
    for entry in range(len(values)):
        total[entry] += values[entry]
