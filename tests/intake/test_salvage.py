"""Who is told of a fault in jrp.toml."""

import pytest

from jrp_dagster.intake import InputError
from jrp_dagster.intake.salvage import salvaged_settings

URLS = ("json://127.0.0.1/s3cret/#buyers", "env:TEAM")
LISTED = f'["{URLS[0]}", "{URLS[1]}"]'


@pytest.mark.parametrize(
    "text",
    [
        f"metod = 'dynamic'\nnotify = {LISTED}",
        f"method = dynamic\nnotify = {LISTED}\nkeep_snapshots = -1",
        f'method = "dynamic\nnotify = {LISTED}',
        f"notfy = {LISTED}",
        f"notify: {LISTED}",
        f'notify = [\n  "{URLS[0]}"\n  # "json://127.0.0.1/old",\n  {URLS[1]},\ndatabase = "sqlite:///shop.db"',
        f"[columns.sales]\nnotify = {LISTED}",
        f"# caf\xe9\nnotify = {LISTED}",
    ],
)
def test_the_recipients_and_the_schedule_are_made_out_of_a_faulty_file(folder, text):
    folder.write("jrp.toml", 'weekly_cron = "0 6 * * 2"', text, encoding="cp1252")
    with pytest.raises(InputError) as caught:
        folder.settings()
    found = salvaged_settings(folder.path)
    assert (found.notify, found.weekly_cron, "s3cret" in str(caught.value)) == (URLS, "0 6 * * 2", False)


def test_the_command_line_still_overrides_a_faulty_file(folder):
    folder.write("jrp.toml", "method = dynamic", f"notify = {LISTED}")
    assert salvaged_settings(folder.path, ["broken", "notify=none"]).notify == ()
