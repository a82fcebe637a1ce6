"""Each setting that a message offers is applied here: it does what the message says, and the message goes."""

import re

import pytest

from jrp_dagster.intake import InputError
from tests.intake.helpers import CLEAN, ORDERS, PRODUCTS, SALES, SUPPLIERS, assert_same, offers, series
from tests.intake.test_check import run_check
from tests.intake.test_joins import EXPORTS, LEAD_TIME

SOLD = "2024-01-31,A,5"


def total(table, column="quantity"):
    return lambda tables: getattr(tables, table)[column].sum()


def messages(folder, *overrides):
    try:
        return [problem.message for problem in folder.read(*overrides).problems]
    except InputError as error:
        return [problem.message for problem in error.problems]


# The files, words of the message, the setting (None for the first that it spells out), and what must follow.
REMEDIES = [
    ({"sales": [f"{SALES},Type", f"{SOLD},Invoice", f"{SOLD},Refund"]}, "as returns", None, total("sales"), 10),
    ({"sales": [f"{SALES},Qty Returned", f"{SOLD},2"]}, "off already", None, total("sales"), 5),
    ({"sales": [f"{SALES},Returned", f"{SOLD},0", f"{SOLD},1"]}, "1 means yes", None, total("sales"), 5),
    ({"sales": [f"{SALES},Memo", f"{SOLD},", f"{SOLD},Voided"]}, "'Memo', with", None, total("sales"), 5),
    ({"sales": [f"{SALES},Void", f"{SOLD},no", f"{SOLD},yes"]}, "marked cancelled", None, total("sales"), 10),
    ({"sales": [f"{SALES},Status", f"{SOLD},Paid", f"{SOLD},Quote"]}, "marked 'Quote'", None, total("sales"), 10),
    ({"sales": [f"{SALES},Status", f"{SOLD},Draft"]}, "Every row is marked", None, total("sales"), 5),
    (
        {"products": [f"{PRODUCTS},Store", "A,S,1,1,9,X", "A,S,1,1,4,Y"], "sales": [f"{SALES},Store", f"{SOLD},X"]},
        "were added up",
        None,
        total("products", "on_hand"),
        9,
    ),
    ({"sales": ["date,sku,Sales", SOLD]}, "not money", "columns.sales.quantity=Sales", total("sales"), 5),
    (
        {"sales": ["date,sku,Qty Ordered,Qty Invoiced", f"{SOLD},3"]},
        "not 'Qty Ordered'",
        "columns.sales.quantity=Qty Ordered",
        total("sales"),
        5,
    ),
    ({"credit notes": [SALES, SOLD]}, "taken for credit notes", "files.sales=sales.csv", total("sales"), 12),
    (
        {"open_orders": [f"{ORDERS},Status,Received", "A,5,2024-02-09,Done,0"]},
        "nothing was delivered",
        None,
        total("open_orders"),
        5,
    ),
    (
        {"open_orders": ["sku,qty,Dock Date", "A,5,2024-02-09"]},
        "'Dock Date', with",
        None,
        lambda tables: str(tables.open_orders.loc[0, "arrival_date"].date()),
        "2024-02-09",
    ),
    (
        {"products": [f"{PRODUCTS},Status", "A,S,1,1,9,Obsolete", "B,S,1,1,9,Active"]},
        "never ordered",
        None,
        total("products", "discontinued"),
        0,
    ),
    (
        {"products": [f"{PRODUCTS},Reserved,Available", "A,S,1,1,9,2,7", "B,S,1,1,9,0,9"]},
        "are committed, and so not free",
        None,
        total("products", "committed"),
        0,
    ),
    (
        {
            "products": [f"{PRODUCTS},Available", "A,S,1,1,9,7", "B,S,1,1,9,9"],
            "customer_orders": ["sku,qty,due date", "A,2,2024-02-09"],
        },
        "both count",
        None,
        total("products", "committed"),
        0,
    ),
    (
        {"products": [f"{PRODUCTS},Available", "A,S,1,1,9,70", "B,S,1,1,9,9"]},
        "does not look like",
        "columns.products.on_hand=Available",
        total("products", "on_hand"),
        79,
    ),
    (
        {"products": [f"{PRODUCTS},Lot", "A,S,1,1,9,12", "B,S,1,1,9,12"]},
        "step of an order",
        None,
        total("products", "lot_size"),
        2,
    ),
    (
        {"product_suppliers": ["sku,vendor,Min Qty", "A,S,12", "B,S,6"]},
        "least order",
        "columns.products.reorder_point=Min Qty",
        lambda tables: tables.products[["moq", "reorder_point"]].sum().tolist(),
        [2, 18],
    ),
    (
        {"product_suppliers": ["sku,vendor,MOQ,Order Multiple Used", "A,S,12,12", "B,S,6,6"]},
        "'Order Multiple Used', with",
        None,
        total("products", "lot_size"),
        18,
    ),
    (
        {"suppliers": [f"{SUPPLIERS},min_order_vlaue", "S,14,0.9,500"]},
        "'min_order_vlaue', with",
        None,
        total("suppliers", "min_order_value"),
        500,
    ),
    (
        {"suppliers": ["Lead Time", "14"]},
        "defaults.suppliers.supplier_id",
        "defaults.suppliers.supplier_id=S",
        total("suppliers", "lead_time_days"),
        14,
    ),
    (
        {"closures": ["Who,from,to", "S,2024-02-01,2024-02-09"]},
        "closures.supplier_id",
        "columns.closures.supplier_id=Who",
        lambda tables: list(tables.closures["supplier_id"]),
        ["S"],
    ),
    (
        {"Zettel": ["sku,qty,eta", "A,5,2024-02-09"]},
        "files setting",
        "files.open_orders=Zettel.csv",
        total("open_orders"),
        5,
    ),
    (
        {"products": [f"{PRODUCTS},Damaged", "A,S,1,1,9,2", "B,S,1,1,9,0"]},
        "held back",
        None,
        total("products", "on_hand"),
        18,
    ),
    ({"sales": [SALES, *series("2024-01-01", 9, 7)]}, "plan is made in weeks", None, lambda it: it.period_days, 1),
]


@pytest.mark.parametrize(("files", "words", "setting", "result", "expected"), REMEDIES, ids=[it[1] for it in REMEDIES])
def test_an_offered_setting_does_what_the_message_says(folder, files, words, setting, result, expected):
    for name, lines in files.items():
        folder.write(name, *lines)
    before = messages(folder)
    [message] = [text for text in before if words in text]
    assert setting is None or setting.partition("=")[0].partition(".")[0] in message
    inputs = folder.read(*[setting] if setting else offers(message)[: 1 + ('"" and ' in message)])
    assert result(inputs.tables) == expected
    assert message not in [problem.message for problem in inputs.problems]
    assert [it for it in inputs.problems if it.severity == "warning" and it.message not in before] == []


def uncommented(path, wanted):
    text = path.read_text(encoding="utf-8")
    path.write_text(re.sub(rf"(?m)^# (?={wanted})", "", text), encoding="utf-8")
    return text


GUESSED = {
    "products": [
        f"{PRODUCTS},Lot No,Blocked,Weight Per Unit,Weight UOM",
        "A,S,1,1,9,1,No,350,g",
        "A,S,1,1,5,2,Yes,350,g",
    ],
    "suppliers": ["Vendor,Lead time business days", "S,30"],
    "sales": ["Date,Item,Qty,UOM,Conversion Factor,Qty as per Stock UOM", "2024-01-31,A,1,Box,6,7"],
    "receipts": ["Supplier,Ordered On,Receipt Date", "S,2023-12-01,2023-12-13"],
}


@pytest.mark.parametrize("files", [*EXPORTS.values(), GUESSED], ids=[*EXPORTS, "guesses"])
def test_what_the_written_settings_inferred_changes_nothing_once_it_is_in_force(folder, files):
    folder.remove(*CLEAN)
    for name, lines in files.items():
        folder.write(name, *lines)
    run_check(folder.path, "--write-config", "--set", LEAD_TIME)
    before = folder.tables()
    uncommented(folder.path / "jrp.toml", r'(?:files|columns)\.\S+ = (?!"")\S')
    assert_same(folder.tables(), before)


def test_the_written_settings_name_a_run_of_files_so_that_the_next_is_read_too(folder):
    folder.remove("sales")
    for day in (29, 30):
        folder.write(f"till [a] 2024-01-{day}", SALES, f"2024-01-{day},A,1")
    folder.write("open_orders", ORDERS, "A,5,2024-02-09")
    folder.write("open_orders_placed_1", f"{ORDERS},order_date", "B,7,2024-02-14,2024-01-30")
    run_check(folder.path, "--write-config")
    uncommented(folder.path / "jrp.toml", "files")
    folder.write("till [a] 2024-01-31", SALES, "2024-01-31,A,1")
    (folder.path / "open_orders_placed_1.csv").unlink()
    assert len(folder.sales()) == 3


def test_the_written_settings_list_every_question_and_can_settle_them_all(folder):
    headers = [f"Zz {letter}" for letter in "abcdefgh"]
    folder.write("products", ",".join(["sku,vendor,cost", *headers]), "A,S,1" + ",7" * 8, "B,S,1" + ",7" * 8)
    folder.write("stock", 'sku,on hand,"Odd ""one"" ]"', "A,4,3", "B,4,3")
    run_check(folder.path, "--write-config")
    text = uncommented(folder.path / "jrp.toml", "ignore")
    assert text.count("\n# ignore.products") == 1
    assert folder.settings().ignore == {"products": [*headers, 'Odd "one" ]']}
    assert folder.said("warning") == ""
