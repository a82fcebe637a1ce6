"""Write a table in a random form and read it back."""

import csv
import re
import tempfile
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jrp_dagster.intake import InputError, load_settings, read_inputs
from tests.intake.forms import Form, forms
from tests.intake.helpers import CLEAN, ORDERS, PRODUCTS, SALES, Folder, assert_same, rows, series

IDS = ["0017", "17", "90.750", "1E5", "Müller; Söhne", 'Pipe, 5"', "ab", "AB"]
thousandths = st.integers(1, 5_000_000).map(lambda number: number / 1000)
sales_lines = st.lists(
    st.tuples(
        st.integers(0, 20).map(lambda day: date(2024, 2, 1) + timedelta(day)),
        st.sampled_from(IDS),
        st.integers(-5, 3000) | thousandths,
    ),
    min_size=1,
    max_size=12,
)


def read_or_ask(folder, form):
    """A refusal is fair only if it names a setting, and the answer must then settle it."""
    try:
        inputs = folder.read()
        if not any("decimal_mark" in problem.message for problem in inputs.problems):
            return inputs.tables
    except InputError as error:
        assert re.search("decimal_mark|date_order", str(error))
    return folder.tables(*form.settings)


def shaped(totals, shape):
    days, ids = sorted({day for _, day in totals}), sorted({name for name, _ in totals})
    if shape == "column per day":
        return ["product_id", *days], [[name, *(totals.get((name, day)) for day in days)] for name in ids]
    return ["date", *ids], [[day, *(totals.get((name, day)) for name in ids)] for day in days]


@pytest.mark.slow
@settings(max_examples=50)
@given(sales_lines, forms, st.sampled_from(["long", "column per day", "column per product"]))
def test_sales_in_a_random_form(lines, form, shape):
    totals = Counter()
    for day, name, quantity in lines:
        totals[name, day] = round(totals[name, day] + quantity, 3)
    with tempfile.TemporaryDirectory() as path:
        folder = Folder(Path(path))
        folder.remove("sales")
        Form().write(folder.path / "products", PRODUCTS.split(","), [[name, "S", 1, 1, 1] for name in IDS])
        if shape == "long":
            form.write(folder.path / "sales", SALES.split(","), lines)
        else:
            replace(form, headers="ours").write(folder.path / "sales", *shaped(totals, shape))
        found = rows(read_or_ask(folder, form).sales)
    assert found == sorted((name, str(day), total) for (name, day), total in totals.items() if total)


@pytest.mark.slow
@settings(max_examples=20)
@given(
    st.dictionaries(
        st.sampled_from(IDS),
        st.tuples(thousandths, thousandths.map(lambda x: round(x % 90, 3)), st.integers(0, 10**7)),
        min_size=1,
    ),
    forms,
)
def test_products_in_a_random_form(terms, form):
    lines = sorted((name, "S", *values) for name, values in terms.items())
    with tempfile.TemporaryDirectory() as path:
        folder = Folder(Path(path))
        folder.remove("products")
        form.write(folder.path / "products", PRODUCTS.split(","), lines)
        Form().write(folder.path / "sales", SALES.split(","), [["2024-01-31", name, 4] for name in terms])
        assert rows(read_or_ask(folder, form).products[PRODUCTS.split(",")]) == lines


@pytest.mark.slow
@settings(max_examples=50)
@given(st.data())
def test_damaged_file_gets_a_result_or_a_message_never_a_crash(data):
    tables = CLEAN | {
        "open_orders": [ORDERS, "A,5,2024-02-09"],
        "forecast": [SALES, *series("2024-02-01", 3)],
        "stockouts": ["product_id,from,to", "A,2024-01-29,2024-01-30"],
        "lead_times": ["supplier_id,lead_time_days", "S,12"],
    }
    name = data.draw(st.sampled_from(list(tables)))
    text = "\n".join(tables[name])
    start = data.draw(st.integers(0, len(text)))
    end = data.draw(st.integers(start, min(start + 12, len(text))))
    noise = data.draw(st.text(',;"\n\r\x00-.%é09 eA\\(', max_size=4))
    with tempfile.TemporaryDirectory() as path:
        folder = Folder(Path(path))
        folder.write(name, text[:start] + noise + text[end:])
        with suppress(InputError):
            found = folder.tables()
            assert (found.sales["date"].dt.date <= found.stock_date).all()
            assert set(found.products["supplier_id"]) <= set(found.suppliers["supplier_id"])


def typed(name, text):
    if not text or name.endswith(("_id", "description")):
        return text or None
    return date.fromisoformat(text) if name.endswith("date") else float(text) if "." in text else int(text)


@pytest.mark.slow
@pytest.mark.parametrize(
    "form",
    [
        Form(separator=";", encoding="cp1252", line_end="\r\n", numbers=(".", ","), dates="%d.%m.%Y"),
        Form(suffix="txt", separator="\t", encoding="utf-16", dates="%m/%d/%Y", headers="usual", furniture=True),
        Form(encoding="utf-8-sig", numbers=(",", "."), dates="%d %b %Y", headers="words", backwards=True),
        Form(suffix="xlsx", headers="capitals", furniture=True),
        Form(suffix="parquet", backwards=True),
    ],
    ids=["German CSV", "Unicode text", "formatted CSV", "workbooks", "Parquet"],
)
def test_saving_the_sample_again_changes_nothing(sample, tmp_path, form):
    for path in sample.glob("*.csv"):
        header, *lines = csv.reader(path.read_text(encoding="utf-8").splitlines())
        form.write(tmp_path / path.stem, header, [list(map(typed, header, line)) for line in lines])
    # A file of whole numbers alone cannot settle what 1.720 is.
    settings = load_settings(tmp_path, ["decimal_mark=comma"] * (form.separator == ";"))
    assert_same(read_inputs(tmp_path, settings).tables, read_inputs(sample, load_settings(tmp_path)).tables)
