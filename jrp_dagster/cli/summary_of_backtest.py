"""The closing summary of `jrp backtest`: promise beside outcome, and the stock against rival rules."""

import pandas as pd

from jrp_dagster.cli.wording import Rows, percent, print_reasons, print_table
from jrp_dagster.model.compiled import EPS
from jrp_dagster.planning.words import counted

_RIVALS = {
    "uniform_days": "the same days for all",
    "textbook": "textbook order-up-to",
    "drp": "DRP",
    "tuned_drp": "DRP with a tuned hub",
}
_MEASURES = {"purchases": "sales met in full", "units": "units supplied", "money": "money lost"}
_SIZEABLE_BASKET = 8  # a smaller basket has too few sales in a year to tell a promise from luck


def print_backtests(rows: Rows) -> None:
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
    covered = realised.between(low - EPS, high + EPS).mean()
    width = 100 * (high - low).median()
    return [
        f"{len(tests):,}",
        f"{error.abs().mean():.2f}",
        f"{error.mean():+.2f}",
        f"{covered:.0%}",
        f"{width:.2f}",
    ]
