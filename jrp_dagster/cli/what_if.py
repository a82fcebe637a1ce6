"""`jrp simulate` and `jrp replay`: one supplier, straight from the files, without Dagster."""

import json
import math
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from jrp_dagster.cli.compiling import compilation_notice
from jrp_dagster.cli.options import Data, Overrides

if TYPE_CHECKING:
    from jrp_dagster.api import Dataset

Supplier = Annotated[str, typer.Option("--supplier", metavar="ID", help="The supplier.")]
SafetyDays = Annotated[
    Path | None,
    typer.Option("--safety-days", metavar="FILE", help="product_id,safety_stock_days to use instead of today's."),
]


def _term(flag: str, meaning: str) -> Any:
    return typer.Option(flag, metavar="VALUE", help=f"What if: {meaning}.")


def _json_ready(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _json_ready(inner) for name, inner in value.items()}
    return None if isinstance(value, float) and math.isnan(value) else value


def _open(
    data: Path, supplier: str, safety_days: Path | None, overrides: list[str] | None
) -> tuple["Dataset", dict[str, float]]:
    from jrp_dagster.api import load
    from jrp_dagster.cli.problems import print_problems
    from jrp_dagster.intake import read_safety_days

    dataset = load(data, overrides or ())
    dataset.supplier(supplier)
    days, problems = read_safety_days(safety_days, dataset.tables, dataset.settings) if safety_days else ({}, [])
    print_problems([*dataset.problems, *problems])
    return dataset, days


def simulate(
    data: Data,
    supplier: Supplier,
    safety_days: SafetyDays = None,
    lead_time: Annotated[str | None, _term("--lead-time", "another lead time, in days")] = None,
    min_order_value: Annotated[str | None, _term("--min-order-value", "another minimum; 0 for none")] = None,
    container_volume: Annotated[str | None, _term("--container-volume", "other cubic metres; 0 for none")] = None,
    container_weight: Annotated[str | None, _term("--container-weight", "other kilograms; 0 for none")] = None,
    min_reorder_interval: Annotated[str | None, _term("--min-reorder-interval", "other days between orders")] = None,
    target: Annotated[str | None, _term("--target", "another service target")] = None,
    overrides: Overrides = None,
) -> None:
    """Simulate one supplier and print JSON. With other terms, also the difference from today's."""
    dataset, days = _open(data, supplier, safety_days, overrides)
    terms = {
        "lead_time_days": lead_time,
        "min_order_value": min_order_value,
        "container_volume": container_volume,
        "container_weight": container_weight,
        "min_reorder_interval_days": min_reorder_interval,
        "target_service_level": target,
    }
    with compilation_notice():
        figures = dataset.simulate(supplier, days, {name: value for name, value in terms.items() if value is not None})
    print(json.dumps(_json_ready(figures), indent=2))


def replay(
    data: Data,
    supplier: Supplier,
    demand: Annotated[Path, typer.Option("--demand", metavar="FILE", help="Sales dated after the stock date.")],
    safety_days: SafetyDays = None,
    overrides: Overrides = None,
) -> None:
    """Play one run on given demand and print it as CSV, day by day."""
    from jrp_dagster.cli.problems import print_problems
    from jrp_dagster.intake import read_demand
    from jrp_dagster.report.csv_export import as_text

    dataset, days = _open(data, supplier, safety_days, overrides)
    sales, problems = read_demand(demand, dataset.tables, dataset.settings)
    print_problems(problems)
    with compilation_notice():
        course = dataset.replay(supplier, sales, days)
    names = {column: course[column].map(as_text) for column in ("product_id", "location") if column in course}
    course.assign(**names).to_csv(sys.stdout, index=False, lineterminator="\n")
