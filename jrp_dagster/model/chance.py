"""Random numbers as a function of where they are used, so that no result depends on order or threads."""

import hashlib

import numpy as np
from numpy.typing import NDArray

from jrp_dagster.model.compiled import Floats, inlined

Keys = NDArray[np.uint64]

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_MIX_1, _MIX_2 = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)


def text_key(*parts: object) -> int:
    return int.from_bytes(hashlib.sha256(repr(parts).encode()).digest()[:8], "little")


@inlined
def _splitmix(key: Keys, counter: Keys) -> Keys:
    """Output number `counter` of Steele, Lea and Flood's SplitMix64 seeded with `key`."""
    bits = key + (counter + np.uint64(1)) * _GOLDEN
    bits = (bits ^ (bits >> np.uint64(30))) * _MIX_1
    bits = (bits ^ (bits >> np.uint64(27))) * _MIX_2
    return bits ^ (bits >> np.uint64(31))


def subkeys(keys: Keys, count: int) -> Keys:
    """`count` independent keys from each key, along a new last axis."""
    return _splitmix(keys[..., None], np.arange(count, dtype=np.uint64))


def cell_keys(run_keys: Keys, products: int) -> Keys:
    """Derive keys per batch and cell from keys per batch and run."""
    return subkeys(run_keys, products).reshape(len(run_keys), -1)


def run_keys(stream: int, first_run: int, runs: int) -> Keys:
    return _splitmix(np.array([stream], np.uint64), np.arange(first_run, first_run + runs, dtype=np.uint64))


def for_purpose(keys: Keys, purpose: str) -> Keys:
    return _splitmix(keys, np.array([text_key(purpose)], np.uint64))


def uniforms(keys: Keys) -> Floats:
    """One number in (0, 1) per key."""
    return ((keys >> np.uint64(12)).astype(np.float64) + 0.5) * 2.0**-52


@inlined
def uniform_pair(key: np.uint64, counter: int) -> tuple[float, float]:
    """Two independent numbers in (0, 1), of 31 bits each."""
    bits = _splitmix(key, np.uint64(counter))  # type: ignore[arg-type]
    high, low = np.int32(bits >> np.uint64(33)), np.int32(bits & np.uint64(0x7FFFFFFF))
    return (float(high) + 0.5) * 2.0**-31, (float(low) + 0.5) * 2.0**-31
