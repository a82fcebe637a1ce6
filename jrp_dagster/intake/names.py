"""What the name of a file, sheet or column says."""

import re
import unicodedata
from functools import lru_cache
from itertools import accumulate

from jrp_dagster.schema.languages import TRANSLATIONS

# Checked in order, so that "sales forecast" is a forecast and "supplier lead times" are lead times.
_TABLE_WORDS = {
    "forecast": "forecast,fcst",
    "stockouts": "stockout,stock out,out of stock",
    "lead_times": "lead time,leadtime",
    "open_orders": "open order,openorder,purchase order,purchaseorder,open po,on order,outstanding order",
    "sales": "sale",
    "product_suppliers": "product supplier,item supplier,item vendor,product vendor,supplierinfo,supplier info",
    "products": "product",
    "suppliers": "supplier",
}
_LOOSE_TABLE_WORDS = {
    "sales": "demand,invoice,transaction",
    "products": "item,sku,article,artikel,produkte?,produit,producto,articulo",
    "suppliers": "vendor,lieferanten,kreditoren,fournisseur,proveedore",
    "open_orders": "po,inbound,purchase line",
}
# These count before all others, but only for a source whose columns fit.
RESERVED_WORDS = {
    "customer_orders": "customer order,customerorder,open sales order,sales orders open,open so,backlog,order book,"
    "backorder,back order",
    "closures": "closure,shutdown,closed,holiday,blackout",
    "events": "event,promo,promotion,campaign,aktion(?:en)?,actie,promotie",
    "kits": "kit,bom,bundle,bills? of material,component,assemblies,stuckliste,nomenclature",
    "price_breaks": "(?:price|quantity|qty|volume) ?(?:break|tier|scale|discount),tier(?:ed)? ?pric(?:e|ing),"
    "staffelpreise?,mengenrabatte?,staffelprij(?:s|zen)",
    "stockouts": "in stock,instock,availability",
}
_NOT_HISTORY = "budget,target,plan,future,return,price,summary,replay,proposal,readme,note"
_LONGEST_PHRASE = 3  # in words
_BACKUP = "old,backup,bak,copy,previous,prev,archive,orig,original"


def words(text: str) -> list[str]:
    """Split `unit_cost`, `UnitCost` or `Unit cost` into lower-case words without accents."""
    plain = unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text)))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain)
    return re.findall(r"[^\W_]+|[%#$€£¥]", spaced.casefold())


@lru_cache(maxsize=4096)
def squeezed(text: str) -> str:
    """Spell a name without its case, spacing or punctuation."""
    return "".join(words(text))


@lru_cache(maxsize=1024)
def name_set(names: str) -> frozenset[str]:
    return frozenset(squeezed(name) for name in names.split(",") if name)


@lru_cache(maxsize=1024)
def translated(names: str) -> frozenset[str]:
    english = name_set(names)
    return name_set(",".join(others for term, others in TRANSLATIONS.items() if squeezed(term) in english))


@lru_cache(maxsize=1024)
def any_language(names: str) -> frozenset[str]:
    return name_set(names) | translated(names)


@lru_cache
def flag_headers(names: str) -> frozenset[str]:
    """List these names with the words that systems put around a yes/no column's name, as in IsVoid and void_ind."""
    befores, afters = ("", "is", "item", "product", "line", "order"), ("flag", "ind", "yn", "item", "kennzeichen")
    stems = any_language(names)
    return frozenset([it + stem for it in befores for stem in stems] + [stem + it for it in afters for stem in stems])


@lru_cache(maxsize=2**16)
def mentions(name: str, phrases: str) -> bool:
    pattern = rf"(?<![a-z])(?:{phrases.replace(',', '|')})s?(?:data|history|list|master)?(?![a-z])"
    return any(re.search(pattern, " ".join(words(spelling))) for spelling in (name, name.lower()))


def has_phrase(text: str, phrases: str) -> bool:
    """Tell whether some words in a row are one of these phrases, in any language."""
    said, known = words(text), any_language(phrases)
    return any(phrase in known for at in range(len(said)) for phrase in accumulate(said[at : at + _LONGEST_PHRASE]))


def table_named(name: str, *, loosely: bool = False) -> str | None:
    """Name the table that a file or sheet of this name holds."""
    known = _LOOSE_TABLE_WORDS if loosely else _TABLE_WORDS
    table = next((table for table, phrases in known.items() if mentions(name, phrases)), None)
    return None if table in ("sales", "open_orders") and is_not_history(name) else table


def stem_words(label: str) -> set[str]:
    """List the words of a source's name, without its suffix and in the singular."""
    return {word.removesuffix("s") for word in words(re.sub(r"^.*:|\.\w+$", "", label))}


def date_in(name: str) -> str | None:
    found = re.search(r"(?<!\d)(20\d\d)[-_.]?(0[1-9]|1[0-2])[-_.]?([0-3]\d)(?!\d)", name)
    return "-".join(found.groups()) if found else None


def is_not_history(name: str) -> bool:
    return mentions(name, _NOT_HISTORY)


def is_credit_notes(name: str) -> bool:
    """Tell whether a source of this name holds credit notes and nothing else."""
    has_more = mentions(name, "and,with,without,incl,excl,net,invoice,purchase,purch,vendor,supplier")
    return mentions(name, "credit (?:note|memo),gutschrift(?:en)?") and not has_more


def is_backup(name: str) -> bool:
    return mentions(name, _BACKUP) or re.search(r"\(\d\)", name) is not None


def comparable(text: str) -> str:
    """Spell a value so that its case, its padding and a whole number's ".0" do not count."""
    return re.sub(r"^(-?\d+)\.0+$", r"\1", text.strip().casefold())


def is_total(text: str) -> bool:
    """Tell whether a cell reads like the label of a totals row."""
    label = r"(?:grand |sub[ -]?|overall )?(?:totals?|totaal|totale|sum|summe|gesamt|gesamtergebnis)"
    return re.fullmatch(rf"{label}(?:[ :(].*)?|.+ {label}:?", text.casefold()) is not None
