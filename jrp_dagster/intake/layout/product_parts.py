"""Which sources hold facts about products: the one that lists them, and those that are joined to it by id."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from jrp_dagster.intake.formats.source import Source
from jrp_dagster.intake.layout.catalogue import Catalogue
from jrp_dagster.intake.layout.naming import likely_table, table_of
from jrp_dagster.intake.names import is_backup, mentions
from jrp_dagster.schema.field import TableSchema
from jrp_dagster.schema.products import END_OF_LIFE, PRODUCT_SUPPLIERS, PRODUCTS
from jrp_dagster.schema.sales import SALES
from jrp_dagster.schema.suppliers import SUPPLIERS
from jrp_dagster.settings import Settings

_STOCK_WORDS = "stock,inventory,holding,on hand,onhand,soh,bin,quant,balance"
_FACT_WORDS = f"{_STOCK_WORDS},product,item,sku,article,material,master,cost,reorder,reordering,orderpoint,lead time"
_NEEDED = frozenset(field.name for field in PRODUCTS.fields if field.required) - {PRODUCTS.key}
# What a source must add for it to be worth joining. The other fields only say how to read these.
FACTS = frozenset(field.name for field in PRODUCTS.stored) - {PRODUCTS.key, "unit"}
FACTS |= {"pack_size", "on_order", "replaces", "non_stock"}


@dataclass(frozen=True)
class Part:
    """Sources with the same columns, one below the other. A `tentative` part is one that planning can do without."""

    sources: list[Source]
    table: TableSchema
    fields: frozenset[str]
    tentative: bool = False


class ProductParts:
    def __init__(self, catalogue: Catalogue, settings: Settings) -> None:
        self._catalogue, self._settings = catalogue, settings

    def find(self, sold: Callable[[], list[Source]]) -> list[Part]:
        """Find the parts, the list of products first. There are none if a source that may hold it cannot be opened.

        Where there is no list but there are defaults, the products are those that were `sold`.
        """
        given = self._catalogue.given(PRODUCTS)
        parts = self._grouped(self._main_source() if given is None else given)
        if not parts and self._settings.defaults.get(PRODUCTS.name) and not self._catalogue.unreadable:
            parts = self._grouped(sold())
        if not parts:
            self._catalogue.refuse_absent(PRODUCTS)
            return []
        links = self._catalogue.given(PRODUCT_SUPPLIERS)
        if links:
            parts.append(Part(links, PRODUCT_SUPPLIERS, self._fields(links[0], PRODUCT_SUPPLIERS)))
        for part in parts:
            self._catalogue.claim([source for source in part.sources if not self._lists_suppliers(source)])
        parts += self._further(parts, only_needed=given is not None, with_links=links is None)
        self._catalogue.used.update(source for part in parts for source in part.sources)
        return parts

    def _fields(self, source: Source, table: TableSchema = PRODUCTS) -> frozenset[str]:
        columns = self._settings.columns
        mapping = columns.get("products", {}) | columns.get(table.name, {})
        layout = self._catalogue.layout(source, table, mapping)
        fields = frozenset(layout.matches if layout else ())
        ends = [layout.header[it.position] for it in layout.matches.get("discontinued", ())] if layout else []
        if any(mentions(header, END_OF_LIFE) for header in ends):  # which may hold dates
            fields |= {"end_of_life"}
        return fields | {"on_hand"} if "available" in fields else fields

    def _main_source(self) -> list[Source]:
        catalogue = self._catalogue
        free = [source for source in catalogue.free() if not source.hidden]
        named = [source for source in free if likely_table(source) == "products"]
        proper = [source for source in named if table_of(source)]
        for sources in (proper, named):
            if complete := [source for source in sources if catalogue.could_be(source, PRODUCTS)]:
                return catalogue.only_one(catalogue.fullest(complete, PRODUCTS), PRODUCTS)
        if not proper and (found := catalogue.named(PRODUCTS) or catalogue.recognised(PRODUCTS)):
            return found
        lists = [source for source in named if PRODUCTS.key in self._fields(source) and not self._is_lines(source)]
        lists = lists or [it for it in free if not proper and self._is_facts(it) and "on_hand" in self._fields(it)]
        if not lists:
            return catalogue.named(PRODUCTS)
        return [max(lists, key=lambda it: (not is_backup(it.label), "description" in self._fields(it), -len(it.label)))]

    def _grouped(self, sources: list[Source]) -> list[Part]:
        """Make one part of sources that each have cost and stock, or the same columns: they list different products."""
        groups: dict[frozenset[str], list[Source]] = {}
        for source in sources:
            fields = self._fields(source)
            groups.setdefault(_NEEDED if {"unit_cost", "on_hand"} <= fields else fields, []).append(source)
        return [Part(group, PRODUCTS, frozenset().union(*map(self._fields, group))) for group in groups.values()]

    def _is_lines(self, source: Source) -> bool:
        """Tell whether a source has quantities that moved, as opposed to a stock count."""
        layout = self._catalogue.layout(source, SALES)
        if layout is None or layout.across:
            return True
        counted = mentions(source.label, _STOCK_WORDS) and not mentions(source.label, "ledger,move,movement,entry")
        moved = mentions(source.label, "order,line,ledger,transaction,invoice,purchase") or "date" in layout.matches
        return "quantity" in layout.matches and not counted and moved

    def _is_facts(self, source: Source) -> bool:
        named = likely_table(source)
        if named == "lead_times" and self._catalogue.has(source, SUPPLIERS, SUPPLIERS.key):
            return False
        allowed = named in (None, "products", "product_suppliers", "suppliers", "lead_times")
        return allowed and not (source.hidden or is_backup(source.label) or self._is_lines(source))

    def _lists_suppliers(self, source: Source) -> bool:
        """Tell whether a source has suppliers' own terms, beside any products."""
        layout = self._catalogue.layout(source, SUPPLIERS)
        shared = {field.name for field in PRODUCTS.fields} | {"min_order_units"}
        return table_of(source) == "suppliers" and layout is not None and bool(set(layout.matches) - shared)

    def _further(self, parts: list[Part], *, only_needed: bool, with_links: bool) -> list[Part]:
        """Find the sources that add a needed column, or that add any and are named for products or their stock."""
        candidates = []
        for source in filter(self._is_facts, self._catalogue.free()):
            fields = self._fields(source, PRODUCT_SUPPLIERS)
            is_link = "supplier_id" in fields and "on_hand" not in fields
            table = PRODUCT_SUPPLIERS if is_link else PRODUCTS
            fields = self._fields(source, table)
            if self._lists_suppliers(source):
                fields &= {PRODUCTS.key, "supplier_id", "preferred", "priority"}
            elif not mentions(source.label, _STOCK_WORDS) and self._catalogue.has(source, SALES, "quantity"):
                fields -= {"on_hand"}
            if self._has_sure_key(source, table) and (with_links or not is_link):
                candidates.append(Part([source], table, fields))
        have = set().union(*(part.fields for part in parts))
        further = []
        for part in sorted(candidates, key=lambda part: (part.table is PRODUCTS, -len(part.fields & _NEEDED))):
            new, source = (part.fields - have) & FACTS, part.sources[0]
            is_named = mentions(source.label, _FACT_WORDS) or part.table is PRODUCT_SUPPLIERS
            if new & _NEEDED or (new and is_named and not only_needed and not {"unit_cost", "on_hand"} <= part.fields):
                twins = [other.sources[0] for other in candidates if other.fields == part.fields]
                if new & _NEEDED and len(twins) > 1:
                    raise self._catalogue.undecided(twins, part.table)
                further.append(replace(part, tentative=not new & _NEEDED))
                self._catalogue.claim([] if self._lists_suppliers(source) else [source])
                have |= part.fields
        return further

    def _has_sure_key(self, source: Source, table: TableSchema) -> bool:
        """Tell whether a source has products' ids. A bare "ID" or "Name" is one only if it is named for products."""
        by_name = likely_table(source) == "products"
        return table.key in self._fields(source, table) and (by_name or self._catalogue.has(source, SALES, table.key))
