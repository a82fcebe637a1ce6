"""Tiny inputs, and ways to run `jrp` and to look at what it published."""

import csv
import hashlib
import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time
import zlib
from contextlib import contextmanager, suppress
from datetime import date, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer

import dagster as dg
import numpy as np

from jrp_dagster.warehouse.database import reading

STOCK_DATE = date(2026, 6, 30)
NEVER_STALE = "max_data_age_days=36500"
SECRET = "s3cr3t-t0ken"
HOSTILE_IDS = [
    "A, B & Co",
    "Müller/Söhne",
    "../x",
    "acme",
    "ACME",
    "O'Neil\"; DROP TABLE runs; --",
    "[bold]中文[/]",
]
JRP = [sys.executable, "-c", "from jrp_dagster.cli.app import main; main()"]


def write_input(folder, supplier_ids=("A", "B"), days=120, settings="runs = 20\n"):
    """Two products a supplier, whose sales depend on its id alone. Every first product is due an order."""
    folder.mkdir(parents=True, exist_ok=True)
    products, sales = [], []
    for supplier_id in supplier_ids:
        code = zlib.crc32(supplier_id.encode())
        for number in (1, 2):
            product_id = product_of(supplier_id, number)
            products.append([product_id, supplier_id, 10 * number, 8, 60 * number - 40, 6, 6, 0.01])
            quantities = np.random.default_rng([code, number]).poisson(4, days)
            sales += [[STOCK_DATE - timedelta(ago), product_id, units] for ago, units in enumerate(quantities)]
    _write(folder / "sales.csv", "date,product_id,quantity", sales)
    _write(
        folder / "products.csv",
        "product_id,supplier_id,unit_cost,safety_stock_days,on_hand,moq,lot_size,unit_volume",
        products,
    )
    _write(
        folder / "suppliers.csv",
        "supplier_id,lead_time_days,target_service_level,horizon_days,container_volume",
        [[supplier_id, 7, 0.95, 90, 1.2] for supplier_id in supplier_ids],
    )
    (folder / "jrp.toml").write_text(settings)
    return folder


def sell_on(folder, days=7, units=4):
    """Adds that many days of sales for every product, and leaves the stock as it is."""
    with (folder / "sales.csv").open(newline="", encoding="utf-8") as file:
        _, *sales = csv.reader(file)
    last, product_ids = date.fromisoformat(max(sales)[0]), sorted({sale[1] for sale in sales})
    sales += [[last + timedelta(day + 1), product_id, units] for day in range(days) for product_id in product_ids]
    _write(folder / "sales.csv", "date,product_id,quantity", sales)


def count_again(folder, more=-1):
    """Changes every product's stock by that many units."""
    with (folder / "products.csv").open(newline="", encoding="utf-8") as file:
        header, *products = csv.reader(file)
    _write(folder / "products.csv", ",".join(header), [[*it[:4], int(it[4]) + more, *it[5:]] for it in products])


def product_of(supplier_id, number):
    return f"P{zlib.crc32(supplier_id.encode())}-{number}"


def _write(path, header, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header.split(","), *rows])


def change(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def rows(out, sql, *parameters):
    with reading(out / "jrp.duckdb") as connection:
        return connection.execute(sql, parameters).fetchall()


def column(out, sql, *parameters):
    return [row[0] for row in rows(out, sql, *parameters)]


def figures(out):
    """Every planned figure, without what differs from run to run."""
    names = ["supplier_summary", "recommendations", "order_proposals", "service_frontier", "container_loads"]
    return {name: rows(out, f"SELECT * EXCLUDE (run_id) FROM {name} ORDER BY ALL") for name in names}


def published_files(out):
    """A digest of each file that users read."""
    paths = [out / "jrp.duckdb", *out.glob("parquet/*"), *out.glob("report/**/*.*")]
    return {path.relative_to(out).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest() for path in paths}


def partition_states(instance, asset, keys):
    """As the UI shows them."""
    partitions = dg.DynamicPartitionsDefinition(name="suppliers")
    states = instance.get_status_by_partition(dg.AssetKey(asset), list(keys), partitions)
    return [states[key] and states[key].value for key in keys]


@contextmanager
def receiver(status=200):
    """Yields the setting that sends notices here, and the list of those received."""
    notices = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            notices.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(status)
            self.end_headers()

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield f"notify=json://127.0.0.1:{server.server_port}/{SECRET}", notices
        finally:
            server.shutdown()


def files_holding(text, folder):
    return [path for path in folder.rglob("*") if path.is_file() and text.encode() in path.read_bytes()]


def jrp(*arguments, command=JRP, expect=0, **options):
    """Run the command as a process of its own."""
    done = subprocess.run([*command, *map(str, arguments)], capture_output=True, text=True, timeout=600, **options)
    assert done.returncode == expect, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


@contextmanager
def background(command, log, **options):
    """A process in a group of its own, which is stopped at the end with all its children."""
    with log.open("w") as output:
        process = subprocess.Popen(
            list(map(str, command)),
            stdout=output,
            stderr=output,
            start_new_session=True,
            preexec_fn=_heed_ctrl_c,
            **options,
        )
    try:
        yield process
    finally:
        process.terminate()
        with suppress(subprocess.TimeoutExpired):
            process.wait(60)
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        print(f"--- {log.name}\n{log.read_text()[-4000:]}")


def _heed_ctrl_c():
    """A child inherits the signal as ignored where the tests run in the background."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def wait_for(condition, seconds=300, every=0.5):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited {seconds} s in vain"
        time.sleep(every)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def is_listening(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0
