"""Definitions for another Dagster project to merge into its own."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import dagster as dg

from jrp_dagster.orchestration import factory
from jrp_dagster.orchestration.names import Names
from jrp_dagster.orchestration.project import Project


def build_definitions(
    data: Path | str,
    out: Path | str,
    key_prefix: str | Sequence[str] | None = None,
    deps: Iterable[Any] | None = None,
    overrides: Sequence[str] = (),
) -> dg.Definitions:
    """The assets, checks, jobs, schedules and sensors that plan `data` into `out`. They set no resource or executor.

    Args:
        data: The input folder or workbook. It need not exist yet.
        out: The output folder, which no other project may share.
        key_prefix: Goes before every asset key, and before the name of every job, schedule, sensor, group and step
            and of the partitions.
        deps: The host's assets, or their keys, that the input comes from.
        overrides: Settings as `key=value`, like `--set`.
    """
    prefix = [key_prefix] if isinstance(key_prefix, str) else key_prefix or ()
    upstream = [deps] if isinstance(deps, str | dg.AssetKey | dg.AssetSpec | dg.AssetsDefinition) else deps or ()
    return factory.build_definitions(Project.at(data, out, overrides), Names(tuple(filter(None, prefix))), upstream)
