"""One dynamic partition per supplier."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import groupby

import dagster as dg

from jrp_dagster.warehouse.fingerprints import digest
from jrp_dagster.warehouse.folder import Folder
from jrp_dagster.warehouse.snapshot import open_snapshot

NAME = "suppliers"
SUPPLIERS = dg.DynamicPartitionsDefinition(name=NAME)

_LONGEST_KEY = 60


def partition_key(supplier_id: str) -> str:
    """The id if it is plain; else its plain letters, `~` and a digest. Commas and dots upset backfills."""
    unaccented = unicodedata.normalize("NFKD", supplier_id).encode("ascii", "ignore").decode()
    plain = re.sub(r"[^\w-]+", "_", unaccented)[:_LONGEST_KEY]
    return plain if plain == supplier_id else f"{plain.strip('_')}~{digest(supplier_id)[:10]}"


def sync_partitions(instance: dg.DagsterInstance, folder: Folder) -> tuple[int, int]:
    """Make the partitions those of the latest snapshot. Returns how many were added and removed."""
    with folder.lock("partitions"), open_snapshot(folder) as snapshot:
        keys = [partition_key(supplier_id) for supplier_id in snapshot.inputs_hashes]
        known = set(instance.get_dynamic_partitions(NAME))
        added, removed = [key for key in keys if key not in known], known - set(keys)
        instance.add_dynamic_partitions(NAME, added)
        for key in removed:
            instance.delete_dynamic_partition(NAME, key)
    return len(added), len(removed)


def key_ranges(known: Sequence[str], supplier_ids: Iterable[str], longest: int) -> list[list[str]]:
    """The suppliers' keys as unbroken stretches of `known`, the order that Dagster's ranges follow."""
    wanted = set(map(partition_key, supplier_ids))
    stretches = [list(keys) for chosen, keys in groupby(known, wanted.__contains__) if chosen]
    return [keys[start : start + longest] for keys in stretches for start in range(0, len(keys), longest)]


def range_tags(keys: Sequence[str]) -> dict[str, str]:
    return {"dagster/asset_partition_range_start": keys[0], "dagster/asset_partition_range_end": keys[-1]}
