"""Sizes past which input is refused."""

from jrp_dagster.intake.problems import refusal
from jrp_dagster.schema.field import MAX_QUANTITY
from jrp_dagster.settings.plan import MAX_DAYS

ROWS = 50_000_000
COLUMNS = 50_000
LOCATIONS = 1_000
CELLS = 100_000_000
TEXT_FILE_BYTES = 8 * 2**30
UNPACKED_WORKBOOK_BYTES = 2**30
HORIZON_DAYS = MAX_DAYS
HISTORY_DAYS = 40 * 365
QUANTITY = MAX_QUANTITY

# The header must be among a table's first rows.
PREVIEW_ROWS = 50
# How many unused columns of a large source are read whole, in order to ask about them.
UNKNOWN_COLUMNS = 6
CHUNK_BYTES = 2**22  # of a file, read at a time
CELL_CHARACTERS = 100  # of a number or a date; the rest of a cell is not looked at
CAUSE_CHARACTERS = 300  # of a database's error, in a message


def require_within(file: str, size: int, limit: int, what: str) -> None:
    if size > limit:
        raise refusal(file, f"It has {size:,} {what}; the limit is {limit:,}. Export only what the plan needs.")
