"""What a lane's pick list says: the products to send from one location to another, and none of the reasoning.

page/scripts/pick_list.js says the same of transfers that were edited in the page; a test holds the two equal.
"""

from collections.abc import Iterator

from jrp_dagster.report.forms import (
    Column,
    Fact,
    Form,
    column_of,
    file_names,
    given,
    grid_of,
    only,
    product_columns,
    quantity_columns,
)
from jrp_dagster.report.published import Published, Record, Rows

Lane = tuple[str, str]  # from, to

EXPORTED = ("product_id", "from_location", "to_location", "ship_date", "arrival_date", "quantity")
SIGNATURES = ("Picked by", "Received by")


def lane_file_names(published: Published) -> dict[Lane, str]:
    # No location's name has a NUL, which keeps "A to B" to "C" apart from "A" to "B to C".
    subjects = {lane: "\0to\0".join(lane) for lane in _by_lane(published)}
    names = file_names(subjects.values())
    return {lane: names[subject] for lane, subject in subjects.items()}


def pick_lists(published: Published) -> Iterator[tuple[Form, Rows]]:
    """Yield each lane's pick list, as a form to print and as rows to import."""
    names = lane_file_names(published)
    for lane, lines in _by_lane(published).items():
        rows = Rows(list(EXPORTED), [[line[column] for column in EXPORTED] for line in lines])
        yield _pick_list(lane, names[lane], lines), rows


def _by_lane(published: Published) -> dict[Lane, list[Record]]:
    return published.query("pick_list_lines").grouped("from_location", "to_location")


def _pick_list(lane: Lane, name: str, lines: list[Record]) -> Form:
    facts: list[Fact] = [
        ("From", "text", lane[0]),
        ("To", "text", lane[1]),
        ("Ship date", "date", only(lines, "ship_date")),
        ("Arrival date", "date", only(lines, "arrival_date")),
        ("Lines", "whole", len(lines)),
    ]
    columns = [
        *product_columns(lines),
        column_of("Ship date", "date", lines, "ship_date", not only(lines, "ship_date")),
        column_of("Arrival date", "date", lines, "arrival_date", not only(lines, "arrival_date")),
        *quantity_columns(lines),
        Column("Picked", "whole", [None] * len(lines)),
    ]
    warning = None
    if any(line["out_of_date"] for line in lines):
        warning = "Out of date: do not ship from this list."
    elif all(line["foreseen"] for line in lines):
        warning = "Not this week: this list is foreseen from expected sales."
    grids = [grid_of("Pick list", columns)]
    return Form(" to ".join(lane), name, warning, given(facts), grids, SIGNATURES)
