"""Reading a report in the browser as a person would."""

from urllib.parse import urlencode

ROWS = """table => [...table.tBodies].map((body) => Object.fromEntries([
    ...[...body.rows[0].cells].map((cell) => [
        cell.dataset.label, cell.querySelector("input")?.value ?? (cell.querySelector("a") ?? cell).textContent,
    ]),
    ["remark", (body.querySelector(".reason") ?? body.rows[1])?.textContent],
]))"""
VISIT = """place => new Promise((shown) => {
    addEventListener("hashchange", () => shown(), { once: true });
    location.hash = place;
})"""


def rows(page, section):
    """The first table of a section as {column label: text}."""
    return page.locator(f"#{section} table").first.evaluate(ROWS)


def column(page, section, label):
    return [row[label] for row in rows(page, section)]


def all_rows(page, section):
    more = page.locator(f"#{section} .table").first.get_by_role("button", name="Show more")
    while more.is_visible():
        more.dispatch_event("click")
    return rows(page, section)


def figure(page, tile):
    return page.locator(f"#{tile} > strong").text_content()


def number(text):
    if text == "\N{EN DASH}":
        return None
    value = float(text.replace(",", "").replace("\N{MINUS SIGN}", "-").removesuffix("%"))
    return value / 100 if text.endswith("%") else value


def visit(page, **place):
    page.evaluate(VISIT, urlencode(place))


def assert_well_drawn(page):
    """Nothing is wider than the window, and no missing value has leaked into text or a chart."""
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.url
    text = page.locator("main").inner_text()
    assert not [leak for leak in ("NaN", "undefined", "null", "Infinity", "[object") if leak in text], page.url
    assert "NaN" not in page.locator("main").inner_html(), page.url


def edit(page, product_id, units):
    page.get_by_label(f"Units of {product_id}", exact=True).fill(str(units))


def verdict(page):
    return page.locator("#order-terms").inner_text()


def download(page, button, folder):
    with page.expect_download() as started:
        page.get_by_role("button", name=button).click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path
