"""The closing summary of a command, on standard output. Every figure is read from the published tables."""

from collections.abc import Sequence

import pandas as pd

from jrp_dagster.cli.problems import printable
from jrp_dagster.cli.summary_of_backtest import print_backtests
from jrp_dagster.cli.summary_of_orders import print_orders
from jrp_dagster.cli.wording import Rows, money, percent, print_reasons, print_table, tally
from jrp_dagster.planning.demand.forecast import SEASONS_UNKNOWN
from jrp_dagster.planning.words import counted, listed
from jrp_dagster.report.published import published_in
from jrp_dagster.report.shelf import shelf_sentence, shelves
from jrp_dagster.warehouse.database import query
from jrp_dagster.warehouse.folder import Folder
from jrp_dagster.warehouse.news import same_input_lines
from jrp_dagster.warehouse.published import open_published


def print_summary(folder: Folder, stage: str, supplier_ids: Sequence[str], run_id: str) -> None:
    with open_published(folder) as connection:

        def rows(name: str) -> pd.DataFrame:
            return query(connection, f"FROM {name} WHERE supplier_id IN (SELECT unnest(?))", list(supplier_ids))

        if stage == "plan":
            _plans(rows, shelf_sentence(shelves(published_in(connection)), set(supplier_ids)))
        else:
            {"review": _reviews, "backtest": print_backtests}[stage](rows)
        ledger = query(connection, "FROM supplier_results WHERE stage = ?", stage)
        (sequence,) = query(connection, "FROM runs WHERE run_id = ?", run_id)["sequence"]
        same_input = same_input_lines(connection)
        (issues,) = query(connection, "SELECT count(*) n FROM data_issues WHERE severity = 'warning'")["n"]
    _provenance(ledger, supplier_ids, run_id, sequence)
    for line in same_input:
        print(line)
    if issues:
        print(f"{counted(issues, 'warning')} about the data: see the report or the table data_issues.")
    print(f"\nReport:   {folder.report / 'index.html'}\nDatabase: {folder.database}")


def _plans(rows: Rows, shelf: str | None) -> None:
    plans = rows("supplier_summary").sort_values("current_inventory_value", ascending=False)
    print(
        f"Planned {counted(len(plans), 'supplier')}: {tally(plans['status'].where(plans['failure'].isna(), 'failed'))}."
    )
    planned = plans.dropna(subset=["recommended_inventory_value"])
    print_table(
        ["Supplier", "Status", "Target", "Service now", "Recommended", "Stock now", "Recommended"],
        [
            [
                plan["supplier_id"],
                plan["status"],
                *(percent(plan[f"{which}_service_level"]) for which in ("target", "current", "recommended")),
                *(money(plan[f"{which}_inventory_value"]) for which in ("current", "recommended")),
            ]
            for plan in planned.to_dict("records")
        ],
    )
    has_rule = planned["current_inventory_value"].notna()
    compared, without_rule = planned[has_rule], planned[~has_rule]
    if len(compared):
        _stock_change(compared["current_inventory_value"], compared["recommended_inventory_value"])
    if len(without_rule):
        stock, suppliers = money(without_rule["recommended_inventory_value"].sum()), len(without_rule)
        print(f"Mean stock at cost is {stock} at {counted(suppliers, 'supplier')} with no rule today to compare with.")
    if shelf:
        print(shelf)
    if short := plans["message"].str.contains(SEASONS_UNKNOWN, regex=False, na=False).sum():
        print(f"For {counted(short, 'supplier')}: {SEASONS_UNKNOWN}.")
    if piling := _method_warnings(rows, "plan")["supplier_id"].tolist():
        print(printable(f'Stock piles up under safety days at {listed(piling)}: try method = "dynamic".'))
    print_orders(rows)
    print_reasons("Failed", plans[plans["status"] == "failed"], "message")
    kept = plans[plans["failure"].notna() & (plans["status"] != "failed")]
    print_reasons("Failed", kept.assign(why=[f"{cause}. Its last plan stands." for cause in kept["failure"]]), "why")


def _method_warnings(rows: Rows, stage: str) -> pd.DataFrame:
    issues = rows("data_issues")
    return issues[(issues["stage"] == stage) & (issues["column"] == "method")]


def _stock_change(current: "pd.Series[float]", recommended: "pd.Series[float]") -> None:
    change = recommended - current
    share = f" ({change.sum() / current.sum():+.1%})" if current.sum() else ""
    print(f"Mean stock at cost goes from {money(current.sum())} to {money(recommended.sum())}{share}.")
    if len(less := change[change < 0]):
        print(f"  {money(-less.sum())} is freed at {counted(len(less), 'supplier')}.")
    if len(more := change[change > 0]):
        print(f"  {money(more.sum())} more is needed at {counted(len(more), 'supplier')} to raise service.")


def _reviews(rows: Rows) -> None:
    reviews = rows("supplier_drift")
    print(f"Reviewed {counted(len(reviews), 'supplier')}: {tally(reviews['drift'])}.")
    drifted = reviews[reviews["drift"].isin(["below_target", "above_target"])]
    print_table(
        ["Supplier", "Drift", "Target", "Service", "Stock"],
        [
            [
                review["supplier_id"],
                review["drift"],
                percent(review["target_service_level"]),
                percent(review["service_level"]),
                money(review["inventory_value"]),
            ]
            for review in drifted.sort_values(["drift", "inventory_value"], ascending=False).to_dict("records")
        ],
    )
    if unplanned := set(reviews["supplier_id"]) - set(rows("recommendations")["supplier_id"]):
        print(f"Without recommendations, so under their current days: {counted(len(unplanned), 'supplier')}.")
    for message, same in _method_warnings(rows, "review").groupby("message"):
        print(f"For {counted(len(same), 'supplier')}: {message}")
    print_orders(rows)
    print_reasons("Failed", reviews[reviews["drift"] == "failed"], "message")
    plans = rows("supplier_summary")
    print_reasons("Last planning failed for", plans[plans["failure"].notna()], "failure")


def _provenance(ledger: pd.DataFrame, supplier_ids: Sequence[str], run_id: str, sequence: int) -> None:
    asked = ledger["supplier_id"].isin(supplier_ids)
    if reused := (asked & (ledger["sequence"] == sequence) & (ledger["run_id"] != run_id)).sum():
        print(f"Unchanged, so not computed again: {counted(reused, 'supplier')}.")
    if overtaken := (asked & (ledger["sequence"] > sequence)).sum():
        print(f"Shown from a run that started later: {counted(overtaken, 'supplier')}.")
    if others := (~asked).sum():
        changed = (~asked & ledger["inputs_changed"]).sum()
        since = f", {changed:,} from inputs or settings that have changed since" if changed else ""
        print(f"Earlier results kept for {counted(others, 'other supplier')}{since}.")
