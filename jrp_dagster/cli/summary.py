"""The closing summary of a command, on standard output. Every figure is read from the published tables."""

from collections.abc import Callable, Sequence

import pandas as pd

from jrp_dagster.cli.problems import printable
from jrp_dagster.cli.wording import money, percent, print_reasons, print_table, tally
from jrp_dagster.planning.demand.forecast import SEASONS_UNKNOWN
from jrp_dagster.planning.words import counted, listed
from jrp_dagster.report.published import published_in
from jrp_dagster.report.shelf import shelf_sentence, shelves
from jrp_dagster.warehouse.database import query
from jrp_dagster.warehouse.folder import Folder
from jrp_dagster.warehouse.news import same_input_lines
from jrp_dagster.warehouse.published import open_published

Rows = Callable[[str], pd.DataFrame]  # a table's rows for the command's suppliers

_RIVALS = {
    "uniform_days": "the same days for all",
    "textbook": "textbook order-up-to",
    "drp": "DRP",
    "tuned_drp": "DRP with a tuned hub",
}
_MEASURES = {"purchases": "sales met in full", "units": "units supplied", "money": "money lost"}
_SIZEABLE_BASKET = 8  # a smaller basket has too few sales in a year to tell a promise from luck


def print_summary(folder: Folder, stage: str, supplier_ids: Sequence[str], run_id: str) -> None:
    with open_published(folder) as connection:

        def rows(name: str) -> pd.DataFrame:
            return query(connection, f"FROM {name} WHERE supplier_id IN (SELECT unnest(?))", list(supplier_ids))

        if stage == "plan":
            _plans(rows, shelf_sentence(shelves(published_in(connection)), set(supplier_ids)))
        else:
            {"review": _reviews, "backtest": _backtests}[stage](rows)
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
    _orders(rows)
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
    _orders(rows)
    print_reasons("Failed", reviews[reviews["drift"] == "failed"], "message")
    plans = rows("supplier_summary")
    print_reasons("Last planning failed for", plans[plans["failure"].notna()], "failure")


def _backtests(rows: Rows) -> None:
    tests, skipped = rows("backtest"), rows("backtest_skipped")
    print(f"Backtested {counted(tests['supplier_id'].nunique(), 'supplier')}; {len(skipped):,} skipped.")
    tests = tests.sort_values(["purchases", "supplier_id", "policy"], ascending=[False, True, True])
    print_table(
        ["Supplier", "Rule", "Products", "Promised", "90% range", "Realised"],
        [
            [
                test["supplier_id"],
                test["policy"],
                f"{test['products']:,}",
                percent(test["promised_service_level"]),
                f"{percent(test['promised_low'])} to {percent(test['promised_high'])}",
                percent(test["realised_service_level"]),
            ]
            for test in tests.to_dict("records")
        ],
    )
    _scores(tests.dropna(subset=["promised_service_level", "realised_service_level"]))
    _gains(rows("backtest_gains"))
    print_reasons("Skipped", skipped, "reason")


def _gains(gains: pd.DataFrame) -> None:
    def against(rival: str, measure: str) -> str:
        own = gains[(gains["rival"] == rival) & (gains["measure"] == measure)]
        theirs = own["rival_inventory_value"].sum()
        return f"{own['inventory_value'].sum() / theirs - 1:+.1%}" if theirs > 0 else "-"

    if len(gains):
        print_table(
            ["Against", "At equal", "Stock"],
            [
                [_RIVALS[rival], _MEASURES[measure], against(rival, measure)]
                for rival in _RIVALS
                if rival in gains["rival"].to_numpy()
                for measure in _MEASURES
            ],
        )
        print("Stock is how much more or less the advice needed to do as well as that rule on the real sales.")


def _scores(tests: pd.DataFrame) -> None:
    groups = {"all": tests, f"{_SIZEABLE_BASKET}+ products": tests[tests["products"] >= _SIZEABLE_BASKET]}
    print_table(
        ["Suppliers", "Rule", "Outcomes", "Mean absolute error", "Bias", "Coverage", "Median range"],
        [
            [name, str(policy), *_score(outcomes)]
            for name, group in groups.items()
            for policy, outcomes in group.groupby("policy")
        ],
        spaced=False,
    )
    if len(tests):
        print("Error, bias and range are in points of service level; a positive bias promised too much.")
        print("Coverage is the share of outcomes inside their 90% range.")


def _score(tests: pd.DataFrame) -> list[str]:
    realised, low, high = tests["realised_service_level"], tests["promised_low"], tests["promised_high"]
    error = 100 * (tests["promised_service_level"] - realised)
    covered = realised.between(low - 1e-9, high + 1e-9).mean()
    width = 100 * (high - low).median()
    return [
        f"{len(tests):,}",
        f"{error.abs().mean():.2f}",
        f"{error.mean():+.2f}",
        f"{covered:.0%}",
        f"{width:.2f}",
    ]


def _orders(rows: Rows) -> None:
    orders, at_risk = rows("order_summary"), rows("expedite")
    is_foreseen = orders["foreseen"].astype(bool)
    if len(due := orders[~is_foreseen & orders["stale_cause"].isna()]):
        print(f"{counted(len(due), 'order')} to place, worth {money(due['value'].sum())}: see report/orders/.")
    elif is_foreseen.all():
        print("No order is due this week.")
    if len(later := orders[is_foreseen]):
        print(f"{counted(len(later), 'order')} foreseen for later, the first on {later['order_date'].min():%Y-%m-%d}.")
    _transfers(rows("transfer_proposals"))
    if len(flagged := rows("order_proposals").dropna(subset=["flag"])):
        print(f"{counted(len(flagged), 'line')} to look at twice, worth {money(flagged['value'].sum())}.")
    if len(waits := rows("order_waits")):
        likely = waits["likely_order_date"].min()
        when = "" if pd.isna(likely) else f", where the next order is likely on {likely:%Y-%m-%d}"
        print(f"Better to wait at {counted(len(waits), 'supplier')}{when}.")
    for cause, stale in orders.groupby("stale_cause"):
        print(f"Out of date, so not to be sent: {counted(len(stale), 'order')}. {cause}")
    if len(at_risk):
        places = at_risk["location"].nunique()
        where, supply = (f", at {counted(places, 'location')},", "new stock") if places else ("", "a new order")
        print(f"{counted(at_risk['product_id'].nunique(), 'product')}{where} may run out before {supply} can arrive.")
    if len(excess := rows("excess_stock")):
        value, products = money(excess["excess_value"].sum()), counted(len(excess), "product")
        print(f"{value} is held or on order beyond need, in {products}.")


def _transfers(lines: pd.DataFrame) -> None:
    is_stale, is_foreseen = lines["stale"].astype(bool), lines["foreseen"].astype(bool)
    if len(good := lines[~is_stale & ~is_foreseen]):
        lanes = len(good.drop_duplicates(["from_location", "to_location"]))
        print(
            f"{counted(len(good), 'transfer line')} on {counted(lanes, 'lane')}, worth {money(good['value'].sum())},"
            f" to send from {good['ship_date'].min():%Y-%m-%d}: see report/transfers/."
        )
    if len(later := lines[~is_stale & is_foreseen]):
        print(f"{counted(len(later), 'transfer line')} foreseen for later, from {later['ship_date'].min():%Y-%m-%d}.")
    if is_stale.any():
        print(f"Out of date, so not to be sent: {counted(int(is_stale.sum()), 'transfer line')}.")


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
