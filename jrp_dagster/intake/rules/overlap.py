"""Sales files that hold the same sales twice."""

from itertools import combinations

import numpy as np
import pandas as pd

from jrp_dagster.intake.names import is_backup
from jrp_dagster.intake.problems import some
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rules.totals import days_of, product_day_keys, sum_by_key

_REMEDY = 'Remove one or choose with files.sales; if both are real, set overlapping_sales = "add".'


def check_overlap(records: Records) -> None:
    """Files may share products and days, as those of two shops do. Sharing their totals too is a repeat."""
    if len(records.origins) < 2 or records.frame.empty:
        return
    keys = product_day_keys(records)
    quantities = records.frame["quantity"].to_numpy()
    totals = {}
    for file, rows in records.frame.groupby("file", observed=True).indices.items():
        own_keys, sums = sum_by_key(keys[rows], quantities[rows])
        totals[str(file)] = pd.Series(sums, index=own_keys)[sums != 0]
    days = {file: np.unique(days_of(own.index.to_numpy())) for file, own in totals.items() if len(own)}
    added = set()
    for first, second in combinations(days, 2):
        if days[first][0] > days[second][-1] or days[second][0] > days[first][-1]:
            continue
        shared = totals[first].index.intersection(totals[second].index)
        if shared.empty:
            continue
        equal = int((totals[first][shared] == totals[second][shared]).sum())
        common_days = np.intersect1d(days[first], days[second])
        sold = min(
            np.isin(days_of(totals[file].index.to_numpy()), common_days).sum() for file in (first, second)
        )
        if equal >= 0.8 * sold or is_backup(first) != is_backup(second):
            cause = (
                f"It repeats {first}: {len(shared):,} product-day(s) are in both, {equal:,} of them equal."
            )
            records.log.add("error", second, f"{cause} {_REMEDY}")
        else:
            added |= {first, second}
    if added:
        message = f"{some(sorted(added))} have sales of the same products and days, which were added up."
        records.log.add("warning", min(added), f"{message} Is one a newer export of another? {_REMEDY}")
