import shutil

import pytest

from jrp_dagster.report import write_report
from tests.report.databases import awkward_texts, buyers_week, every_state, network, price_list

BROWSER_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="session")
def report_of(tmp_path_factory):
    """Publishes a `Database` and returns the folder of its report."""

    def make(database):
        out = tmp_path_factory.mktemp("out")
        write_report(database.write(out / "jrp.duckdb"), out / "report")
        return out / "report"

    return make


@pytest.fixture(scope="session")
def states(report_of):
    return report_of(every_state())


@pytest.fixture(scope="session")
def awkward(report_of):
    return report_of(awkward_texts())


@pytest.fixture(scope="session")
def week(report_of):
    return report_of(buyers_week())


@pytest.fixture(scope="session")
def priced(report_of):
    return report_of(price_list())


@pytest.fixture(scope="session")
def branches(report_of):
    return report_of(network())


@pytest.fixture(scope="module")
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=BROWSER_FLAGS)


@pytest.fixture
def browse(chromium):
    """Opens a report from disk. The test fails on any console message, script error or other request."""
    context = chromium.new_context(offline=True)
    complaints, requests, opened = [], set(), set()
    context.on("console", lambda message: complaints.append(message.text))
    context.on("weberror", lambda error: complaints.append(error.error.stack))
    context.on("request", lambda request: requests.add(request.url.partition("#")[0]))

    def open_page(folder, place="", width=1280, file="index.html"):
        address = (folder / file).as_uri()
        opened.add(address)
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 900})
        page.goto(f"{address}#{place}")
        return page

    yield open_page
    context.close()
    assert complaints == []
    assert requests == opened
