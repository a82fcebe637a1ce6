"""One dynamic partition per supplier."""

import json
import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import groupby

import dagster as dg

from jrp_dagster.orchestration.instance.home import is_own_instance
from jrp_dagster.orchestration.names import UNPREFIXED, Names
from jrp_dagster.warehouse.fingerprints import digest
from jrp_dagster.warehouse.folder import Folder
from jrp_dagster.warehouse.snapshot import open_snapshot

_LONGEST_KEY = 60


def partition_key(supplier_id: str) -> str:
    """The id if it is plain; else its plain letters, `~` and a digest. Commas and dots upset backfills."""
    unaccented = unicodedata.normalize("NFKD", supplier_id).encode("ascii", "ignore").decode()
    plain = re.sub(r"[^\w-]+", "_", unaccented)[:_LONGEST_KEY]
    return plain if plain == supplier_id else f"{plain.strip('_')}~{digest(supplier_id)[:10]}"


def sync_partitions(instance: dg.DagsterInstance, folder: Folder, names: Names = UNPREFIXED) -> tuple[int, int]:
    """Make the partitions those of the latest snapshot. Returns how many were added and removed.

    A host may have partitions of the same name, so on its instance only keys that were added here are removed.
    """
    record = folder.work / "partitions.json"
    with folder.lock("partitions"), open_snapshot(folder) as snapshot:
        keys = [partition_key(supplier_id) for supplier_id in snapshot.inputs_hashes]
        known, own = set(instance.get_dynamic_partitions(names.partitions)), is_own_instance(instance, folder)
        ours = known if own else set(json.loads(record.read_text()) if record.exists() else ())
        added, removed = [key for key in keys if key not in known], (known & ours) - set(keys)
        if added:
            instance.add_dynamic_partitions(names.partitions, added)
        for key in removed:
            instance.delete_dynamic_partition(names.partitions, key)
        if not own and (added or removed):
            with folder.writing(record) as draft:
                draft.write_text(json.dumps(sorted(ours.union(added) - removed)))
    return len(added), len(removed)


def key_ranges(known: Sequence[str], supplier_ids: Iterable[str], longest: int) -> list[list[str]]:
    """The suppliers' keys as unbroken stretches of `known`, the order that Dagster's ranges follow."""
    wanted = set(map(partition_key, supplier_ids))
    stretches = [list(keys) for chosen, keys in groupby(known, wanted.__contains__) if chosen]
    return [keys[start : start + longest] for keys in stretches for start in range(0, len(keys), longest)]


def range_tags(keys: Sequence[str]) -> dict[str, str]:
    return {"dagster/asset_partition_range_start": keys[0], "dagster/asset_partition_range_end": keys[-1]}
