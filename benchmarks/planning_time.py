"""Whole commands beside those of release 0.2.0, in one run and under `method = "dynamic"`.

The release is unpacked from git into a temporary folder. Each side has a cache of compiled code of its own, which is
empty for the row `first` and filled for the others. Both sides read the same input, and take turns.
"""

import compileall
import shutil
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp

import duckdb

from benchmarks.common import ROOT, SAMPLE, Usage, jrp, outside_data, with_settings
from benchmarks.generated import TERMS, generate

RELEASE = "4350645"  # the commit of 0.2.0
TARGETS = {"first": 0.6, "help": 0.3, "sample": 0.65, "plan": 0.6, "weekly": 0.4, "generated": 0.6}
SHORT_REPEATS = 5  # a command of a minute or less counts by the median of so many


@dataclass(frozen=True)
class Side:
    code: Path
    work: Path
    options: list[str]

    def run(self, command: str, data: Path, out: str = "") -> Usage:
        """Into the output folder of this name, or else into a new one."""
        folder = self.work / out if out else mkdtemp(dir=self.work)
        return jrp(command, data, "--out", folder, *self.options, code=self.code, cache=self.work / "cache")

    def first_run(self) -> Usage:
        shutil.rmtree(self.work / "cache", ignore_errors=True)
        return self.run("run", SAMPLE)

    def copy_of(self, out: str) -> str:
        """Copy this output folder, so that each turn finds it as it was. Returns the copy's name."""
        shutil.rmtree(self.work / "copy", ignore_errors=True)
        return shutil.copytree(self.work / out, self.work / "copy").name

    def help(self) -> Usage:
        return jrp("--help", code=self.code, cache=self.work / "cache")


def unpacked(folder: Path) -> Path:
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout
    folder.mkdir()
    subprocess.run(["tar", "-x"], cwd=folder, input=archive, check=True)
    return folder


def write_a_week_earlier(data: Path, folder: Path) -> None:
    """The data without its last seven days of sales, whose units are still on hand."""
    shutil.copytree(data, folder, copy_function=shutil.copyfile)
    folder.chmod(0o700)
    with duckdb.connect() as connection:
        connection.read_parquet(str(data / "sales.parquet")).create("sales")
        connection.read_csv(str(data / "products.csv"), all_varchar=True).create("products")
        connection.sql("FROM sales WHERE date > (SELECT max(date) - 7 FROM sales)").create("last_week")
        connection.sql("FROM sales ANTI JOIN last_week USING (date)").write_parquet(str(folder / "sales.parquet"))
        sold = "SELECT coalesce(sum(quantity), 0) FROM last_week WHERE last_week.product_id = products.product_id"
        earlier = f"SELECT * REPLACE (greatest(on_hand::DOUBLE + ({sold}), 0) AS on_hand) FROM products"
        connection.sql(earlier).write_csv(str(folder / "products.csv"))


def compare(row: str, sides: list[Side], command: Callable[[Side], Usage], repeats: int = 1) -> None:
    turns = [[command(side) for side in sides] for _ in range(repeats)]
    old, new = (sorted(usages)[repeats // 2] for usages in zip(*turns, strict=True))
    figures = "".join(f"{each.seconds:9.1f}{each.cpu_seconds:8.1f}{each.peak_gib:7.2f}" for each in (old, new))
    ratio, cpu_ratio = new.seconds / old.seconds, new.cpu_seconds / old.cpu_seconds
    verdict = "met" if ratio <= TARGETS[row] else "MISSED"
    print(f"{row:10}{figures}{ratio:9.2f}{cpu_ratio:8.2f}{TARGETS[row]:8.2f}  {verdict}", flush=True)


def plan_and_weekly(rows: set[str], sides: list[Side], data: Path, work: Path) -> None:
    """The plan is of a week before the data's end. The weekly pass then finds that week's sales and a new count."""
    write_a_week_earlier(data, export := work / "export")
    compare("plan", sides, lambda side: side.run("run", export, "standing"))
    if "weekly" in rows:
        for name in ("sales.parquet", "products.csv"):
            shutil.copyfile(data / name, export / name)
        compare("weekly", sides, lambda side: side.run("weekly", export, side.copy_of("standing")), SHORT_REPEATS)


def main() -> None:
    parser = with_settings(__doc__)
    parser.add_argument("rows", nargs="*", default=TARGETS, metavar="ROW", help=f"of {', '.join(TARGETS)}; default all")
    parser.add_argument("--suppliers", type=int, default=1000, help="how many to generate")
    parser.add_argument("--data", type=Path, help="a folder with the same files to take in place of iowa")
    arguments = parser.parse_args()
    if unknown := (rows := set(arguments.rows)) - set(TARGETS):
        parser.error(f"there is no row {unknown.pop()}")
    data = (arguments.data or outside_data() / "iowa") if rows & {"plan", "weekly"} else None
    options = [f"--set={override}" for override in ("method=dynamic", *arguments.overrides)]
    with TemporaryDirectory() as temporary:
        work = Path(temporary)
        sides = [Side(code, Path(mkdtemp(dir=work)), options) for code in (unpacked(work / RELEASE), ROOT)]
        for side in sides:
            compileall.compile_dir(side.code / "jrp_dagster", quiet=1)
        print(f"{'':10}{'0.2.0':>24}{'this checkout':>24}{'ratio':>17}")
        print(f"{'':10}{'   wall s   CPU s    GiB' * 2}     wall     CPU  target")
        if "first" in rows:
            compare("first", sides, Side.first_run, SHORT_REPEATS)
        if "help" in rows:
            compare("help", sides, Side.help, SHORT_REPEATS)
        if rows - {"first", "help"}:
            generate(work / "warm-up", len(TERMS))
            for side, command in product(sides, ("run", "weekly")):
                side.run(command, work / "warm-up", "warm-up")
        if "sample" in rows:
            compare("sample", sides, lambda side: side.run("run", SAMPLE), SHORT_REPEATS)
        if data:
            plan_and_weekly(rows, sides, data, work)
        if "generated" in rows:
            generate(work / "generated", arguments.suppliers)
            compare("generated", sides, lambda side: side.run("run", work / "generated"))


if __name__ == "__main__":
    main()
