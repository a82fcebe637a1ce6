"""`jrp run`, `weekly` and `backtest`: the commands that compute and publish."""

from jrp_dagster.cli.collector import importing
from jrp_dagster.cli.options import DEFAULT_DATA, DEFAULT_OUT, Data, Out, Overrides, Suppliers


def run(
    data: Data = DEFAULT_DATA,
    out: Out = DEFAULT_OUT,
    suppliers: Suppliers = None,
    overrides: Overrides = None,
) -> None:
    """Search for safety days, propose orders, and publish the database and the report."""
    _start("plan", data, out, suppliers, overrides)


def weekly(
    data: Data = DEFAULT_DATA,
    out: Out = DEFAULT_OUT,
    suppliers: Suppliers = None,
    overrides: Overrides = None,
) -> None:
    """Propose orders under the standing recommendations, and flag suppliers that have drifted."""
    _start("review", data, out, suppliers, overrides)


def backtest(
    data: Data = DEFAULT_DATA,
    out: Out = DEFAULT_OUT,
    suppliers: Suppliers = None,
    overrides: Overrides = None,
) -> None:
    """Plan as of a year ago, replay the real sales since, and publish promise beside outcome."""
    _start("backtest", data, out, suppliers, overrides)


def _start(stage: str, data: Data, out: Out, suppliers: Suppliers, overrides: Overrides) -> None:
    with importing():
        from jrp_dagster.cli.running import compute_and_publish
        from jrp_dagster.orchestration.project import Project

    compute_and_publish(stage, Project.at(data, out, overrides), suppliers)
