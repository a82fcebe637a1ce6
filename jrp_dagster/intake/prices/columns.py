"""Which columns of a list give a supplier's price, its discount, and breaks that stand side by side."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from jrp_dagster.intake.cells.numbers import rough_numbers
from jrp_dagster.intake.formats.source import Source, cells_at
from jrp_dagster.intake.layout.evidence import without_ignored
from jrp_dagster.intake.layout.headers import position_of
from jrp_dagster.intake.layout.shape import Layout
from jrp_dagster.intake.names import any_language, mentions, name_set, squeezed, words
from jrp_dagster.intake.problems import refusal
from jrp_dagster.intake.units import currency_of, is_in_money
from jrp_dagster.schema.prices import DISCOUNTS, MOST_TIERS, PURCHASE_PRICES, TIERS

_QUANTITY = name_set("qty,quantity,units,pcs,pieces,menge,stk,moq,staffelmenge,aantal")
_PRICE = name_set("price,cost,preis,staffelpreis,ek,prijs,inkoopprijs,prix,precio")
_DISCOUNT = name_set("discount,disc,rabatt,korting,remise,descuento")
_BREAK = name_set("break,brk,tier,level,scale,staffel,bulk,volume")
_FROM = name_set("from,at,for,ab,vanaf,min,minimum,more,up,over,above,to,under,below")
_OTHER = name_set("unit,each,ea,net,purchase,buy,supplier,vendor,and,or,pct,percent,%,#")
_NET = "net,netto,discounted"
_OF_SUPPLIER = "supplier,vendor,purchase"
_CENT = 0.01
_LAST_ORDINAL = 12
_YEARS = range(1990, 2101)
_NUMBER = re.compile(r"\d{1,3}(?:[,.' ]\d{3})+(?!\d)|\d+")
_AMOUNT = re.compile(r"\D{0,4}\d[\d.,' ]*\D{0,4}")


class _Parts(NamedTuple):
    said: set[str]
    numbers: list[int]


def _parts(header: str) -> _Parts:
    """Split a header into its words, less any currency, and its whole numbers."""
    numbers = [int(re.sub(r"\D", "", text)) for text in _NUMBER.findall(header)]
    return _Parts({word for word in words(_NUMBER.sub(" ", header)) if not currency_of(word)}, numbers)


def quantity_in(header: str) -> float:
    """Read the first quantity that a header such as "100+", "1-99", "Price from 500" or "under 50" is the price of."""
    said, numbers = _parts(header)
    if len(numbers) == 1 and ("<" in header or "≤" in header or said & {"to", "under", "below"}):
        return 0.0
    is_beyond = re.search(">(?!=)", header) is not None or (
        "or" not in said and "and" not in said and bool(said & {"over", "above"})
    )
    return float(numbers[0] + is_beyond) if numbers else float("nan")


def last_quantity_in(header: str) -> float:
    """Read the end of the range in a header such as "1-99"."""
    numbers = _parts(header).numbers
    return float(numbers[1]) if len(numbers) == 2 and numbers[1] > numbers[0] else float("nan")


def _is_discount(header: str) -> bool:
    return bool(_parts(header).said & _DISCOUNT)


def _paired(headers: list[str]) -> list[tuple[str, str]]:
    """Pair the quantity and the price or discount of each break, from headers such as "Qty 2" and "Price 2"."""
    by_ordinal = defaultdict(list)
    for header in headers:
        said, numbers = _parts(header)
        if (numbers[0] <= _LAST_ORDINAL and not numbers[1:]) if numbers else said & _BREAK:
            by_ordinal[numbers[0] if numbers else 0].append((header, said))
    pairs = []
    for _, found in sorted(by_ordinal.items()):
        quantities = [it for it, said in found if said & _QUANTITY] or [
            it for it, said in found if not said & (_PRICE | _DISCOUNT)
        ]
        quantities = quantities or [it for it, said in found if said & _BREAK]
        amounts = [it for it, said in found if said & (_PRICE | _DISCOUNT) and it not in quantities]
        if len(quantities) == 1 and amounts:
            pairs.append((quantities[0], min(amounts, key=_is_discount)))
    return pairs


def _headed_by_quantity(headers: list[str], is_price_list: bool) -> list[str]:
    """Find the columns whose header holds their quantity. A bare number must have others beside it, and be no year."""
    sure: list[str] = []
    bare: list[str] = []
    for header in headers:
        said, numbers = _parts(header)
        if numbers and (is_price_list or said & (_PRICE | _DISCOUNT)):
            marked = numbers[1:] or said & (_FROM | _QUANTITY) or re.search("[+@<>≥≤]", header)
            (sure if marked else bare).append(header)
    sizes = [quantity_in(header) for header in bare]
    are_quantities = len(sure + bare) > 1 and any(size > _LAST_ORDINAL and size not in _YEARS for size in sizes)
    sure = [
        header for header in sure if not all(number in _YEARS for number in _parts(header).numbers) or "+" in header
    ]
    return sorted(sure + bare * are_quantities, key=quantity_in)


def _tier_columns(source: Source, headers: list[str], is_price_list: bool) -> dict[str, str]:
    known = _QUANTITY | _PRICE | _DISCOUNT | _BREAK | _FROM | _OTHER
    headers = [header for header in headers if _parts(header).said <= known]
    pairs = _paired(headers)
    if not pairs:
        pairs = [("", header) for header in _headed_by_quantity(headers, is_price_list)]
    if len(pairs) > MOST_TIERS:
        message = f"It has {len(pairs)} price breaks side by side, and {MOST_TIERS} can be read. Give a row for each."
        raise refusal(source.label, message)
    mapping = {}
    for tier, (quantity, amount) in zip(TIERS, pairs, strict=False):
        mapping[f"{tier}_discount" if _is_discount(amount) else f"{tier}_price"] = amount
        mapping |= {f"{tier}_quantity": quantity} if quantity else {}
    return mapping


def price_columns(
    source: Source, layout: Layout, mapping: Mapping[str, str], ignored: Collection[str]
) -> dict[str, str]:
    """Add to `mapping` the columns of prices that hold numbers. Named so, a wrong value in them is an error.

    `layout` is the source's under the user's settings alone. Where `mapping` leaves its cost or MOQ out, since the
    list of products has its own, they still give the supplier's price and the quantity that it holds from.
    """
    rows, is_price_list = source.sample(layout.header_index), layout.table.name != "products"
    layout = without_ignored(layout, ignored, mapping)
    passed = {
        "",
        *mapping.values(),
        *(layout.header[at] for name in ignored for at in position_of(name, layout.header)),
    }

    def holds_numbers(position: int) -> bool:
        cells = list(filter(None, cells_at(rows, position)))
        return 2 * sum(_AMOUNT.fullmatch(cell) is not None for cell in cells) >= len(cells)

    def header_of(field: str) -> str:
        return layout.header[layout.matches[field][0].position] if len(layout.matches.get(field, ())) == 1 else ""

    def named(names: str) -> str:
        bare = {it: squeezed(re.sub(r"[(\[].*", "", it)) for it in free if it not in found.values()}
        return next((it for it, name in bare.items() if name in any_language(names)), "")

    free = [it for at, it in enumerate(layout.header) if it not in passed and holds_numbers(at)]
    has_own_tiers = any(name.startswith(TIERS) for name in mapping)
    found = {} if has_own_tiers else _tier_columns(source, free, is_price_list)
    found["discount"] = "" if is_in_money(discount := named(DISCOUNTS)) else discount
    if layout.table.name != "price_breaks":
        cost, is_left_out = header_of("unit_cost"), mapping.get("unit_cost") == ""
        free = [header for header in free if is_left_out or header != cost]
        found["purchase_price"] = named(PURCHASE_PRICES)
        if is_price_list and is_left_out and cost in free and not _values_stock(cost):
            found["purchase_price"] = found["purchase_price"] or (cost if cost not in found.values() else "")
        if is_price_list and mapping.get("moq") == "" and "break_quantity" not in layout.matches:
            found["break_quantity"] = header_of("moq")
        if is_price_list and not {"moq", "break_quantity"} & layout.matches.keys() and _repeats_lines(layout, rows):
            found["break_quantity"] = named("quantity,qty")
    found = {name: header for name, header in found.items() if header}
    price = found.get("purchase_price") or header_of("unit_cost")
    is_of_sales = not (is_price_list or "purchase_price" in found) and "unit_price" in layout.matches
    if "discount" in found and (
        (is_of_sales and not mentions(discount, _OF_SUPPLIER)) or _is_net(price, discount, layout.header, rows)
    ):
        found["discount"] = ""  # so that it is asked about
    return found | dict(mapping)


def _is_net(price: str, discount: str, header: list[str], rows: list[list[str]]) -> bool:
    """Tell whether the price is net of the discount: by its header, or as another column less the discount."""
    if not price or mentions(price, _NET):
        return bool(price)
    columns = {text: rough_numbers(cells_at(rows, at)) for at, text in enumerate(header)}
    own, off = columns.pop(price), columns.pop(discount)
    given = (own > 0) & (off > 0)
    left = 1 - off[given] / (100 if (off >= 1).any() else 1)
    others = (values[given] for values in columns.values() if (values[given] > own[given]).all())
    return bool(given.any()) and any(np.allclose(it * left, own[given], atol=_CENT) for it in others)


def _repeats_lines(layout: Layout, rows: list[list[str]]) -> bool:
    """Tell whether a product has several rows from one supplier, so that a bare quantity is that of a break."""
    keys = [it.position for name in ("product_id", "supplier_id") for it in layout.matches.get(name, ())]
    lines = [tuple(row[at] for at in keys if at < len(row)) for row in rows if any(row)]
    return len(set(lines)) < len(lines)


def _values_stock(header: str) -> bool:
    """Tell whether a cost is what stock is valued at or once cost, and so no price to be paid."""
    return bool(set(words(header)) & {"last", "average", "avg", "moving", "valuation", "landed"})
