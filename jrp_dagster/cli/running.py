"""What `jrp run`, `weekly` and `backtest` do: read, compute, publish and sum up."""

import sys

import typer

from jrp_dagster.cli.collector import importing
from jrp_dagster.cli.compiling import compilation_notice
from jrp_dagster.cli.problems import print_problems, printable
from jrp_dagster.cli.progress import print_warning, terminal_progress
from jrp_dagster.intake import require_supplier
from jrp_dagster.orchestration.notices.notifier import Notifier
from jrp_dagster.orchestration.project import Project
from jrp_dagster.warehouse.snapshot import Reading
from jrp_dagster.warehouse.stages import prepare_for

_COMMANDS = {"plan": "run", "review": "weekly", "backtest": "backtest"}


def compute_and_publish(stage: str, project: Project, suppliers: list[str] | None) -> None:
    try:
        has_failures = _run_pass(stage, project, suppliers)
    except Exception as error:
        Notifier(project, print_warning).failed_run(f"jrp {_COMMANDS[stage]}", str(error) or type(error).__name__)
        raise
    if has_failures:
        raise typer.Exit(1)


def _run_pass(stage: str, project: Project, suppliers: list[str] | None) -> bool:
    """Whether a supplier failed."""
    read, supplier_ids = _read(project, suppliers)
    prepare_for(len(read.tables.suppliers), max(len(read.tables.products), len(read.tables.location_stock)))

    # Imported only now: bad input should not have to wait for Dagster, nor other commands pay for it.
    with importing():
        from jrp_dagster.cli.summary import print_summary
        from jrp_dagster.orchestration.driver import run_pass
        from jrp_dagster.orchestration.instance import open_instance
        from jrp_dagster.orchestration.resources import Pipeline

    notice = compilation_notice(read.settings.ordering == "dynamic")
    with notice, terminal_progress() as progress, open_instance(project.folder) as instance:
        pipeline = Pipeline(project, progress, read)
        del read
        finished = run_pass(pipeline, instance, stage, supplier_ids)
    for check in finished.failed_checks:
        more = f" (and {check.count - 1:,} more)" if check.count > 1 else ""
        severity = "error" if check.is_error else "warning"
        print(f"{severity}: check {check.name}: {printable(check.first_finding)}{more}", file=sys.stderr)
    print_summary(project.folder, stage, supplier_ids, finished.run_id)
    return bool(finished.failed_suppliers)


def _read(project: Project, suppliers: list[str] | None) -> tuple[Reading, list[str]]:
    read, problems = project.read()
    for supplier_id in suppliers or ():
        require_supplier(read.tables, supplier_id)
    print_problems(problems)
    return read, list(dict.fromkeys(suppliers or read.tables.suppliers["supplier_id"]))
