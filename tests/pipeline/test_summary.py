from collections import defaultdict

import pandas as pd

from jrp_dagster.cli.summary_of_orders import print_orders


def test_a_location_in_the_cause_of_stale_orders_cannot_drive_the_terminal(capsys):
    tables = defaultdict(lambda: pd.DataFrame(columns=["stale", "foreseen", "flag"]))
    tables["order_summary"] = pd.DataFrame({"foreseen": [False], "stale_cause": ["The stock of \x1b[2JNorth is old."]})
    print_orders(tables.__getitem__)
    assert capsys.readouterr().out == "Out of date, so not to be sent: 1 order. The stock of \\x1b[2JNorth is old.\n"
