import re
from pathlib import Path

from jrp_dagster.settings import OperationSettings
from jrp_dagster.warehouse.checks import CHECKS
from jrp_dagster.warehouse.schema import PUBLISHED_TABLES
from tests.pipeline.helpers import change, rows
from tests.warehouse.helpers import plan

DOCS = Path(__file__).resolve().parents[2] / "docs"
TABLES, OPERATIONS = ((DOCS / name).read_text(encoding="utf-8") for name in ("tables.md", "operations.md"))


def test_every_example_query_finds_rows(planned):
    data, out = planned
    change(data / "suppliers.csv", "A,7,0.95", "A,7,0.999")
    plan(data, out)
    queries = re.findall(r"```sql\n(.*?)```", TABLES, re.DOTALL)
    assert len(queries) == 6
    for sql in queries:
        assert rows(out, sql), sql


def test_the_manual_lists_every_table_check_and_operating_setting():
    assert set(re.findall(r"^\| `(\w+)` \|", TABLES, re.MULTILINE)) == set(PUBLISHED_TABLES)
    for check in CHECKS:
        assert f"| `{check.name}` | {'error' if check.is_error else 'warning'} |" in OPERATIONS
    for name, default in OperationSettings():
        assert f"| `{name}` | {'none' if default in (None, ()) else f'`{default}`'} |" in OPERATIONS
