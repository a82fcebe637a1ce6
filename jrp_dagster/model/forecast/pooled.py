"""What is learnt from all suppliers together: shared seasons, launches and lifts, and the forecast's constants."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from jrp_dagster.model.compiled import Floats
from jrp_dagster.model.forecast.constants import Constants
from jrp_dagster.model.forecast.lifts import Lifts
from jrp_dagster.model.forecast.season import (
    SMOOTHING_WEEKS,
    WEEKS,
    Weekly,
    against_expected,
    layer_of,
    normalised,
    with_own_pattern,
)

FEWEST_PRODUCTS = 5  # of a pool; a smaller one's season is left to its products' own patterns
SHARED_CORRELATION = 0.5  # assumed of a swing that a whole data set shows, until years have passed to tell
Factors = dict[str, list[float]]  # per pool and week of the year


@dataclass(frozen=True)
class Pooled:
    """Small enough to be kept from one yearly plan to the next. The default knows nothing."""

    constants: Constants = field(default_factory=Constants)
    overall: Factors = field(default_factory=dict)  # one pool, named ""
    suppliers: Factors = field(default_factory=dict)
    groups: Factors = field(default_factory=dict)
    own_correlations: tuple[float, ...] = (0.0,) * len(SMOOTHING_WEEKS)
    last_date: int = 0  # of the history that it was learnt from
    launch_course: tuple[float, ...] = ()  # per band of age; none where there have been too few launches
    lifts: Lifts | None = None  # None where there have been too few events
    assumed_error: float = 0.0  # added to the level's, where the days of the history are made up from monthly totals

    def index_of(self, supplier_id: str, groups: Sequence[str]) -> Floats:
        """The shared season, per week of the year and product, before the product's own pattern."""
        flat = [1.0] * WEEKS
        shared = np.multiply(self.overall.get("", flat), self.suppliers.get(supplier_id, flat))
        return normalised((shared * np.array([self.groups.get(group, flat) for group in groups])).T)

    def to_json(self) -> str:
        return json.dumps(asdict(self) | {"constants": self.constants._asdict()}, sort_keys=True)

    @staticmethod
    def from_json(text: str) -> "Pooled":
        stored = json.loads(text)
        known = {name: value for name, value in stored.pop("constants").items() if name in Constants._fields}
        lifts = stored.pop("lifts", None)
        return Pooled(Constants(**known), **_with_tuples(stored), lifts=lifts and Lifts(**_with_tuples(lifts)))


def _with_tuples(stored: dict[str, Any]) -> dict[str, Any]:
    return {name: tuple(value) if isinstance(value, list) else value for name, value in stored.items()}


def _pool_layers(weekly: Weekly, index: Floats, pools: Sequence[str | None], shared: bool) -> tuple[Floats, Factors]:
    """The index after one kind of pool, and each pool's factors. A product whose pool is None is in none."""
    names, member_of = np.unique([name or "" for name in pools], return_inverse=True)
    inside = np.array([name is not None for name in pools]) & weekly.units.any(axis=0)
    inside &= np.bincount(member_of, inside)[member_of] >= FEWEST_PRODUCTS
    factors = np.ones((WEEKS, len(names)))
    for weeks in SMOOTHING_WEEKS:
        sold, expected = (
            np.array([np.bincount(member_of, row * inside, len(names)) for row in rows], float)
            for rows in against_expected(weekly, index)
        )
        usual = SHARED_CORRELATION if shared else None
        factor = np.maximum(layer_of(sold, expected, weekly.week_of_year, weeks, usual).factor, 0)
        factors *= factor
        index = normalised(index * np.where([name is not None for name in pools], factor[:, member_of], 1))
    kept = {str(name): row.round(4).tolist() for name, row in zip(names, factors.T, strict=True)}
    return index, {name: row for name, row in kept.items() if set(row) != {1.0}}


def pooled_seasons(weekly: Weekly, supplier_ids: Sequence[str], groups: Sequence[str]) -> Pooled:
    """The data set's season, then what each group and each supplier adds. Both sequences are per product."""
    if len(weekly.units) < WEEKS:
        return Pooled()
    index, overall = _pool_layers(weekly, np.ones((WEEKS, len(groups))), [""] * len(groups), shared=True)
    index, by_group = _pool_layers(weekly, index, [group or None for group in groups], shared=False)
    index, by_supplier = _pool_layers(weekly, index, supplier_ids, shared=False)
    _, correlations = with_own_pattern(weekly, index, (None,) * len(SMOOTHING_WEEKS))
    return Pooled(Constants(), overall, by_supplier, by_group, tuple(round(value, 4) for value in correlations))
