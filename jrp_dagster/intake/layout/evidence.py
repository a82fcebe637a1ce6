"""What a table's first rows say about its columns, where the headers leave a doubt."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from jrp_dagster.intake.cells.choices import yes_or_no
from jrp_dagster.intake.cells.ids import Listed
from jrp_dagster.intake.formats.source import cells_at
from jrp_dagster.intake.layout.harmless import is_plainly_harmless
from jrp_dagster.intake.layout.headers import Match, is_known_as, match_fields, position_of
from jrp_dagster.intake.layout.shape import Layout
from jrp_dagster.intake.names import any_language, mentions, squeezed
from jrp_dagster.schema.field import TableSchema
from jrp_dagster.schema.sales import SALES

FEW_KINDS = 8
_KIND_CHARACTERS = 30  # a longer text is no status or type
_NAMES = "name,description,note,comment,memo,tag,customer,supplier,vendor"
# Fields that only describe a row, so that what their values say of it would be passed over.
DESCRIPTIVE = ("document", "group", "item_type")
_OF_STOCK = ("unavailable", "on_hold", "expiry_date")
# Words in the header of a column that describes the customer, the payment or the goods, not the kind of row.
_DESCRIBES = (
    "customer,client,buyer,payment type,payment method,tender,card,tax,price,discount,ship type,shipping type,"
    "shipping method,delivery type,ship mode,address,billing state,shipping state,ship state,ship to,bill to,"
    "province,country,city,product type,item type,package,store type,description,brand,colour,color,gender,"
    "vendor,supplier,currency,email,phone,note,comment,memo,user,rep,salesperson,employee,cashier,clerk,contact,"
    "account,member,sold to,created by,day,weekday,month,quarter,season,billing company,"
    "shipping company,marketing,risk"
)


def is_kind_column(header: str, table: TableSchema) -> bool:
    """Tell whether the header says that the column sorts the table's rows into kinds."""
    return bool(table.kinds) and mentions(header, table.kinds) and not mentions(header, _DESCRIBES)


def without_ignored(layout: Layout, ignored: Collection[str], mapping: Mapping[str, str]) -> Layout:
    """Take no header in the `ignore` setting for an optional field, unless `columns` names it."""
    positions = {position for name in ignored for position in position_of(name, layout.header)}
    kept = {*mapping, *DESCRIPTIVE, *(field.name for field in layout.table.fields if field.required)}
    matches = {
        name: [it for it in found if it.position not in positions or name in kept]
        for name, found in layout.matches.items()
    }
    return replace(layout, matches={name: found for name, found in matches.items() if found})


def with_evidence(
    layout: Layout, sample: list[list[str]], mapping: Mapping[str, str], filtered: Collection[str], known: Listed | None
) -> Layout:
    cells = partial(cells_at, sample)
    matches = _without_false_friends(layout, cells, mapping)
    keys = matches.get(layout.table.key, [])
    if known and len(keys) > 1:  # an id beside a name, say: only one of them is what the other tables use
        listed = [key for key in keys if any(map(known.matches, cells(key.position)))]
        matches[layout.table.key] = listed if len(listed) == 1 and keys[0].guessed else keys
    layout = replace(layout, matches=matches)

    unused = set(layout.unused) if layout.across != "product_id" else set()
    candidates = {position: text for position, text in enumerate(layout.header) if text in unused}
    kinds = [position for position, text in candidates.items() if is_kind_column(text, layout.table)]
    others = [position for name in filtered for position in filter_positions(name, layout)] + kinds
    layout = replace(layout, telling=tuple(others))
    candidates = {position: text for position, text in candidates.items() if not is_plainly_harmless(text)}
    if layout.table.kinds and layout.table.name != "products":
        others += [
            position
            for position, text in candidates.items()
            if not mentions(text, f"{_DESCRIBES},name") and _has_few_words(cells(position))
        ]
    plain = any_language(",".join(it.anywhere for it in layout.table.fields if it.name != "cancelled"))
    others += [
        position
        for position, text in candidates.items()
        if plain & set(map(squeezed, cells(position)))
        and _has_few_words(cells(position))
        and not mentions(text, _NAMES)
    ]
    flagged = any(layout.table.field(name).kind == "flag" for name in matches)
    undated = any("" in cells(match.position) for match in matches.get("date", []))
    if layout.table.series and not (kinds or flagged or undated or filtered or "location" in matches):
        matches = {name: found for name, found in matches.items() if name != "document"}  # long, and of no use
    return replace(layout, matches=matches, others=tuple(dict.fromkeys(others)))


def _without_false_friends(
    layout: Layout, cells: Callable[[int], list[str]], mapping: Mapping[str, str]
) -> dict[str, list[Match]]:
    """Match anew the headers that mean one thing in some systems and another elsewhere, by their cells."""

    def under(field: str, header: str) -> list[str]:
        found = [] if field in mapping else layout.matches.get(field, [])
        is_it = len(found) == 1 and squeezed(layout.header[found[0].position]) == squeezed(header)
        return cells(found[0].position) if is_it else []

    def without(field: str) -> list[Match]:
        """Find what the field would be if its present column were not there."""
        others = ["" if at == layout.matches[field][0].position else text for at, text in enumerate(layout.header)]
        return match_fields(others, layout.table, mapping).get(field, [])

    matches = dict(layout.matches)
    if any(map(_is_batch_number, under("lot_size", "lot"))):
        matches["batch"] = [replace(matches.pop("lot_size")[0], guessed=True)]
    has_lots = any(mentions(layout.header[it.position], "lot,batch") for it in matches.get("batch", []))
    if (
        has_lots
        and "on_hand" in matches
        and not ({"expiry_date", "valid_from"} & set(matches) or "valid_to" in mapping)
    ):
        ends = matches.pop("valid_to", [])  # of the batch, and not of a supplier's line
        matches["expiry_date"] = [] if "expiry_date" in mapping else ends
    is_no_share = any(re.search(r"^-\d|[$€£]", text) for text in under("discount", "discount"))
    if layout.table.name == "events" and is_no_share and "discount" not in layout.header:
        del matches["discount"]
    if any(text.isdigit() for text in under("order_weekday", "order days")):
        del matches["order_weekday"]
    if (answers := under("on_hand", "in stock")) and not any(re.fullmatch(r"[2-9]|\d\d.*", text) for text in answers):
        matches["on_hand"] = without("on_hand") or matches["on_hand"]
    if under("arrival_date", "date") and (due := without("arrival_date")):  # so the bare date is the order's
        matches.setdefault("order_date", [replace(matches["arrival_date"][0], guessed=True)])
        matches["arrival_date"] = due
    if under("quantity", "qty invoiced") and (ordered := position_of("product uom qty", layout.header)):
        matches["quantity"] = [Match(ordered[0], "", guessed=True)]
    at = _in_stock_units(layout) if "unit" in matches and "unit" not in mapping else []
    if at and ("quantity" not in mapping or position_of(mapping["quantity"], layout.header) == at[:1]):
        matches["quantity"] = [Match(at[0], "", guessed=True)]
        matches = {name: found for name, found in matches.items() if name not in ("unit", "unit_factor")}
    if any(text.startswith("<") for text in under("description", "description")):  # a web shop's HTML
        matches["description"] = without("description") or matches["description"]
    if layout.table.name.startswith("product") and not {"on_hand", "available"} & matches.keys():
        matches = {name: found for name, found in matches.items() if name not in _OF_STOCK or name in mapping}
    if mapping.get("unavailable") == "" and "on_hold" in matches.keys() - mapping.keys():  # units, not a yes or no
        units = layout.table.field("unavailable")
        matches["on_hold"] = [it for it in matches["on_hold"] if not is_known_as(layout.header[it.position], units)]
    if under("outstanding", "qty to receive") and "received" in matches:  # of the next receipt only
        del matches["outstanding"]
    if len(received := matches.get("received", [])) == 1 and not {"received", "closed"} & set(mapping):
        answers = [text for text in cells(received[0].position) if text]
        if answers and all(text.isalpha() for text in answers) and not np.isnan(yes_or_no(answers)).any():
            matches["closed"] = [*matches.get("closed", []), *matches.pop("received")]
    return {name: found for name, found in matches.items() if found}


def filter_positions(name: str, layout: Layout) -> list[int]:
    """Find the column that a filter names, by its header or as one of our fields."""
    return (position_of(name, layout.header) or [match.position for match in layout.matches.get(name, [])])[:1]


def _in_stock_units(layout: Layout) -> list[int]:
    """Find the column in which sales lines that have a unit and its factor also give their stock units."""
    if layout.table is not SALES or not any(mentions(text, "conversion factor") for text in layout.header):
        return []
    return [at for at, text in enumerate(layout.header) if mentions(text, "^stock qty,qty as per stock uom")]


def _is_batch_number(text: str) -> bool:
    return re.fullmatch(r"\d{6,}|0\d+|[A-Za-z]+[-/]?\d.*|\d+[-/]\w.*", text) is not None


def _has_few_words(cells: list[str]) -> bool:
    distinct = set(cells) - {""}
    return len(distinct) <= FEW_KINDS and all(len(text) <= _KIND_CHARACTERS and text[0].isalpha() for text in distinct)
