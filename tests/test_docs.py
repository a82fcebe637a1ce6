import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from jrp_dagster.settings import Settings

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]


def code_blocks(page, language, folder="docs"):
    blocks = re.findall(rf"```{language}\n(.*?)```", (ROOT / folder / page).read_text(encoding="utf-8"), re.DOTALL)
    assert blocks
    return "\n".join(blocks)


def programs(page):
    """The page's Python as it is now, and as it was released if that differs."""
    return list(dict.fromkeys(code_blocks(page, "python", folder) for folder in ("docs", "tests/released")))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\(([^)]+)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_every_setting_is_documented():
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    assert [name for name in Settings.model_fields if f"`{name}" not in text] == []


def test_the_api_examples_run(sample, monkeypatch, capsys):
    monkeypatch.chdir(sample.parent)
    for program in programs("api.md"):
        exec(program, {})
        assert "realised_service_level" in capsys.readouterr().out


@pytest.mark.system
def test_the_tutorial_runs_from_an_empty_folder(tmp_path):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    subprocess.run(
        ["bash", "-ec", code_blocks("tutorial.md", "sh")], cwd=tmp_path, env=os.environ | {"PATH": path}, check=True
    )
    for program in programs("report.md"):
        subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True)
    assert "\n2,A01,40," in (tmp_path / "replay.csv").read_text()
    assert (tmp_path / "paper/report/orders.xlsx").is_file()


@pytest.mark.system
@pytest.mark.parametrize("program", programs("extending.md"), ids=lambda program: f"{len(program)} characters")
def test_the_example_of_an_ordering_rule_runs_and_waiting_costs_service(sample, program):
    command = [sys.executable, "-c", program]
    lines = subprocess.run(command, cwd=sample.parent, check=True, capture_output=True, text=True).stdout.splitlines()
    eager, patient = (float(line.split()[1]) for line in lines)
    assert patient < eager
