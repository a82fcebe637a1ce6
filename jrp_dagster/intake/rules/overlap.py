"""Sales files that hold the same sales twice."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import csr_array

from jrp_dagster.intake.names import is_backup
from jrp_dagster.intake.problems import Problem, some
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rules.totals import Keys, days_of, product_day_keys, sum_by_key

_REMEDY = 'Remove one or choose with files.sales; if both are real, set overlapping_sales = "add".'
_REPEAT_SHARE = 0.8


def check_overlap(records: Records) -> None:
    """Refuse a file that repeats another's totals. Files may share products and days, as those of two shops do."""
    if len(records.origins) > 1 and records.has("is_return"):
        records = records.where(records.frame["is_return"] != 1)
    if len(records.origins) < 2 or (records := _on_shared_days(records)).frame.empty:
        return
    names, files, keys, sums = _totals_by_file(records)

    def counts(labels: Keys) -> "csr_array[np.int32]":
        """Make a matrix with a row per file and a column per distinct label."""
        distinct, columns = np.unique(labels, return_inverse=True)
        return csr_array((np.ones(len(files), np.int32), (files, columns)), shape=(len(names), len(distinct)))

    ordered = np.sort(keys)
    if not (ordered[1:] == ordered[:-1]).any():
        return
    by_key, by_day = counts(keys), counts(days_of(keys))
    by_total = counts(np.searchsorted(ordered, keys) * len(keys) + pd.factorize(sums)[0])
    shared, equal = (by_key @ by_key.T).toarray(), (by_total @ by_total.T).toarray()
    on_common_days = (by_day @ by_day.sign().T).toarray()
    backups = np.array([is_backup(name) for name in names])
    alike = equal >= _REPEAT_SHARE * np.minimum(on_common_days, on_common_days.T)
    overlapping = np.triu(shared > 0, k=1)
    repeats = np.argwhere(overlapping & (alike | (backups != backups[:, None])))

    def repeat(number: int) -> Problem:
        first, second = repeats[number]
        cause = f"{shared[first, second]:,} product-day(s) are in both, {equal[first, second]:,} of them equal"
        return Problem("error", names[second], None, None, f"It repeats {names[first]}: {cause}. {_REMEDY}")

    records.log.add_each(len(repeats), repeat)
    if not len(repeats):
        added = [names[file] for file in np.unique(np.argwhere(overlapping))]
        message = f"{some(added)} have sales of the same products and days, which were added up."
        records.log.add("warning", added[0], f"{message} Is one a newer export of another? {_REMEDY}")


def _on_shared_days(records: Records) -> Records:
    """Keep the rows of days that are in several files: few, where files follow each other in time."""
    files = records.frame["file"].cat.codes.groupby(records.frame["date"]).agg(["min", "max"])
    return records.where(records.frame["date"].isin(files.index[files["min"] != files["max"]]))


def _totals_by_file(records: Records) -> tuple[list[str], NDArray[np.int32], Keys, NDArray[np.float64]]:
    """Give the files' names, then the file, key and sum of each product-day on which a file has sales."""
    line_keys, quantities = product_day_keys(records), records.frame["quantity"].to_numpy()
    groups = records.frame.groupby("file", observed=True).indices
    totals = [sum_by_key(line_keys[rows], quantities[rows]) for rows in groups.values()]
    files = np.repeat(np.arange(len(totals), dtype=np.int32), [len(keys) for keys, _ in totals])
    keys, sums = (np.concatenate(parts) for parts in zip(*totals, strict=True))
    sold = np.abs(sums) > 0
    return list(map(str, groups)), files[sold], keys[sold], sums[sold]
