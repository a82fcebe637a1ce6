"""What a project's definitions are called in Dagster, and the tags on its runs."""

import re
from dataclasses import dataclass

import dagster as dg

# The output folder that a run works on.
FOLDER_TAG = "jrp/out"
# On the runs that a command starts: the snapshot that they all use, and whose lease shows that it is alive.
SEQUENCE_TAG = "jrp/sequence"
# On a run that is a whole pass: its kind, and from its ingestion on, its snapshot. Any other run uses the latest.
PASS_TAG, SNAPSHOT_TAG = "jrp/pass", "jrp/snapshot"
# On the runs of a command: its kind, as for a whole pass.
COMMAND_TAG = "jrp/command"
# On a failed run that has been told of.
NOTIFIED_TAG = "jrp/notified"

# `backtest` is the asset that computes; this is the table that it leads to.
_PUBLISHED_AS = {"backtest": "backtest_outcomes"}


@dataclass(frozen=True)
class Names:
    prefix: tuple[str, ...] = ()

    def of(self, name: str) -> str:
        """Prefix the name of a job, schedule, sensor, group, step or set of partitions."""
        return re.sub(r"\W", "_", "_".join([*self.prefix, name]), flags=re.ASCII)

    def key(self, *path: str) -> dg.AssetKey:
        return dg.AssetKey([*self.prefix, *path])

    def ingested(self, table: str) -> dg.AssetKey:
        return self.key("ingested", table)

    def published(self, table: str) -> dg.AssetKey:
        return self.key(_PUBLISHED_AS.get(table, table))

    @property
    def partitions(self) -> str:
        return self.of("suppliers")


UNPREFIXED = Names()
