"""Where the suppliers of a pass are computed, whether a command or a schedule has started it."""

from collections.abc import Callable, Mapping, Sequence

import dagster as dg

from jrp_dagster.orchestration.passes.ranges import run_on_celery
from jrp_dagster.orchestration.resources import Pipeline
from jrp_dagster.settings import OperationSettings

# What a pass computes for each supplier, and the job that does so for a range of them.
PASS_STAGES = {"plan": ("as_is", "plan"), "review": ("review",), "backtest": ("backtest",)}
SUPPLIER_JOBS = {"plan": "plan_suppliers", "review": "review_suppliers", "backtest": "backtest_suppliers"}
_ACTIVITIES = {"plan": "Planning suppliers", "review": "Reviewing suppliers", "backtest": "Backtesting suppliers"}


def run_suppliers(
    pipeline: Pipeline,
    instance: dg.DagsterInstance,
    settings: OperationSettings,
    sequence: int,
    work: Mapping[str, Sequence[str]],
    here: Callable[[str, Sequence[str]], None],
) -> None:
    """Compute each kind of pass for its suppliers: on Celery if there is a broker, and otherwise by calling `here`."""
    for kind, supplier_ids in work.items():
        pipeline.progress.begin(_ACTIVITIES[kind], len(supplier_ids))
        if settings.celery_broker:
            run_on_celery(pipeline, instance, SUPPLIER_JOBS[kind], supplier_ids, sequence)
        else:
            here(kind, supplier_ids)
