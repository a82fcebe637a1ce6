"""Small published databases with one supplier in each state that the report must tell apart."""

import json
from datetime import date, datetime, timedelta

import duckdb

from jrp_dagster.warehouse.fractions import taking_fractions
from jrp_dagster.warehouse.schema import PUBLISHED_TABLES, create_tables

TODAY = date(2026, 9, 30)
DAY = timedelta(1)
LAST_WEEK = TODAY - timedelta(7)
AWKWARD_TEXTS = [
    "0017",
    "1E5",
    "=1+1",
    "+1",
    "-A1",
    "@SUM(A1)",
    "{=A1}",
    "https://example.invalid/",
    "mailto:a@example.invalid",
    "<r><t>x</t></r>",
    "</script><img src=x onerror=\"document.title='ran'\"><!--",
    "{{ 7 * 7 }}",
    'Müller/Söhne & "Co", #1 100%',
    "__proto__",
    "a;=1",
    "_x0041_",
]


class Database:
    """Rows to publish; `write` makes the file."""

    def __init__(self, max_data_age_days=None, period_days=1, **settings):
        self.max_data_age_days, self.period_days, self.settings = max_data_age_days, period_days, settings
        self.rows = []
        self.run("old", 1, LAST_WEEK)
        self.run("new", 2, TODAY)

    def add(self, table, **row):
        self.rows.append((table, row))

    def result(self, table, supplier_id, run_id="new", **row):
        self.add(table, supplier_id=supplier_id, run_id=run_id, **row)

    def run(self, run_id, sequence, stock_date):
        self.add(
            "runs",
            run_id=run_id,
            sequence=sequence,
            started_at=datetime(2026, 10, sequence, 6, 30),
            stock_date=stock_date,
            history_start=TODAY - timedelta(400),
            period_days=self.period_days,
            settings=json.dumps({"method": "calibrated", "start": "settled"} | self.settings),
            seed=0,
            input_hashes=json.dumps({"sales.csv": "ab" * 32}),
            package_version="0.1.0",
            format_version=2,
            max_data_age_days=self.max_data_age_days,
        )

    def supplier(self, supplier_id, **terms):
        usual = {"lead_time_days": 14, "target_service_level": 0.97, "min_reorder_interval_days": 0}
        usual |= {"review_period_days": 7, "first_review_day": 0, "horizon_days": 365, "confidence": 0.98}
        self.add("suppliers", supplier_id=supplier_id, min_fill=0.9, **usual | terms)

    def product(self, supplier_id, product_id, description="", pattern="regular", daily_units=None, **terms):
        ids = {"supplier_id": supplier_id, "product_id": product_id}
        terms = {"unit_cost": 10, "safety_stock_days": 20, "on_hand": 5, "moq": 6, "lot_size": 6} | terms
        self.add("products", description=description, **ids, **terms)
        self.result("demand_profiles", pattern=pattern, expected_daily_units=daily_units, **ids)

    def stage(self, supplier_id, stage, run_id="new", error=None, **more):
        digests = {"dagster_run_id": run_id, "inputs_hash": "", "fingerprint": "", "sequence": 1}
        changed = run_id == "old"
        self.result(
            "supplier_results",
            supplier_id,
            run_id,
            stage=stage,
            inputs_changed=changed,
            error=error,
            **digests | more,
        )

    def plan(self, supplier_id, stock, service=(0.98, 0.971), status="ok", run_id="new", **summary):
        """`stock` maps each product to its current and recommended inventory value."""
        self.stage(supplier_id, "plan", run_id)
        figures = {"current_service_level": service[0], "recommended_service_level": service[1]}
        self.result(
            "supplier_summary",
            supplier_id,
            run_id,
            status=status,
            service_measure="purchases",
            target_service_level=0.97,
            current_inventory_value=sum(now for now, _ in stock.values()) if service[0] else None,
            recommended_inventory_value=sum(advised for _, advised in stock.values()),
            **figures,
            **summary,
        )
        for product_id, (now, advised) in stock.items():
            self.result(
                "recommendations",
                supplier_id,
                run_id,
                product_id=product_id,
                current_safety_days=20 if service[0] else None,
                recommended_safety_days=18 * 0.7 if advised < (now or 0) else 25,
                safety_stock_units=30.2,
                reorder_point_units=70.8,
                current_inventory_value=now,
                recommended_inventory_value=advised,
                reason=f"{product_id} has its reason.",
                **figures,
            )

    def order(self, supplier_id, lines, run_id="new", more=(), on=TODAY, **summary):
        """`lines` maps each product to its quantity and the part of it that is due; `more` to further columns."""
        dates = {"order_date": on, "arrival_date": on + timedelta(14)}
        value = sum(dict(more).get(name, {}).get("value", 10 * units) for name, (units, _) in lines.items())
        self.result("order_summary", supplier_id, run_id, lines=len(lines), value=value, **dates, **summary)
        for product_id, (quantity, due) in lines.items():
            line = {"quantity": quantity, "due_quantity": due, "value": 10 * quantity}
            line |= {"line_type": "due" if due else "brought_forward", "reason": f"{product_id} is needed."}
            self.result(
                "order_proposals",
                supplier_id,
                run_id,
                product_id=product_id,
                **line | dates | dict(more).get(product_id, {}),
            )

    def backtest(self, supplier_id, realised, purchases=100, **more):
        promise = {"promised_service_level": 0.97, "promised_low": 0.95, "promised_high": 0.99}
        test = {"products": 2, "products_left_out": 1, "cut_date": date(2025, 9, 30), "test_days": 365}
        test |= {"purchases": purchases, **more}
        for policy in ("current", "recommended"):
            self.result("backtest", supplier_id, policy=policy, realised_service_level=realised, **promise, **test)

    def write(self, path):
        with duckdb.connect(path) as connection:
            connection.begin()
            create_tables(connection)
            with taking_fractions(connection, PUBLISHED_TABLES):
                for table, row in self.rows:
                    columns, marks = ", ".join(f'"{name}"' for name in row), ", ".join("?" * len(row))
                    connection.execute(f"INSERT INTO {table} ({columns}) VALUES ({marks})", list(row.values()))
            connection.commit()
        return path


def every_state():
    db = Database()
    _saving_supplier(db)
    for supplier_id in ("Costly", "Hopeless", "Stale", "Drifting", "Idle", "Broken", "Skipped"):
        db.supplier(supplier_id, min_order_value=500)
        db.product(supplier_id, supplier_id.lower(), pattern="thin" if supplier_id == "Hopeless" else "regular")
    db.plan("Costly", {"costly": (1000, 1600)}, service=(0.9, 0.97), message="Meets it with more stock.")
    db.order("Costly", {"costly": (6, 6)}, below_minimum=True, note="440 short of the minimum.")
    db.plan("Hopeless", {"hopeless": (50, 50)}, (0.5, 0.9699998), "target_unreachable", message="Too lumpy.")
    db.plan("Stale", {"stale": (300, 200)}, run_id="old")
    db.order("Stale", {"stale": (60, 60)}, run_id="old")
    db.plan("Drifting", {"drifting": (400, 390)}, run_id="old")
    db.stage("Drifting", "review")
    db.result("supplier_drift", "Drifting", drift="below_target", message="Service has slipped to 95%.")
    db.order("Drifting", {"drifting": (54, 54)})
    db.result("supplier_summary", "Idle", status="no_demand", message="Nothing was sold.")
    db.result("supplier_summary", "Broken", status="failed", message="Out of memory.")
    db.stage("Broken", "plan", error="Out of memory.")
    db.backtest("Costly", 0.9)
    db.result("backtest_skipped", "Idle", reason="It has no sales.")
    db.result("data_issues", None, severity="warning", file="sales.csv", row=7, message="Unlisted product.")
    db.result("data_issues", "Costly", severity="note", message="A header was mapped.")
    return db


def _saving_supplier(db):
    db.supplier("Saver", container_volume=10, container_weight=1000)
    db.product("Saver", "0017", "Blue widget", unit_volume=0.075, unit_weight=1)
    db.product("Saver", "17", "Red widget", unit_volume=9.5 / 60, unit_weight=1)
    for days_ago, quantity in [(0, 5), (13, 7), (14, 11), (15, -2), (399, 1.5)]:
        db.add("sales_history", product_id="0017", date=TODAY - timedelta(days_ago), quantity=quantity)
    db.plan("Saver", {"0017": (9000, 6000), "17": (1000, 1500)})
    db.order("Saver", {"0017": (120, 60), "17": (60, 0)}, containers=2, below_minimum=False)
    for number, product_id, quantity, volume in [(1, "0017", 120, 8.99999), (2, "17", 60, 9.5)]:
        load = {"lots": quantity / 6, "quantity": quantity, "volume": volume, "weight": quantity}
        db.result("container_loads", "Saver", container_number=number, product_id=product_id, **load)
    db.result("expedite", "Saver", product_id="17", stockout_probability=0.8, first_short_date=TODAY)
    for days, quantity in [(9, 12), (4, 6)]:
        db.add("open_orders", product_id="17", quantity=quantity, arrival_date=TODAY + timedelta(days))
    for service, value in [(0.96, 7000), (0.971, 7500), (0.99, 11000)]:
        db.result("service_frontier", "Saver", service_level=service, inventory_value=value)
    for week in range(3):
        for policy in ("current", "recommended"):
            values = {"value_low": 50 * week, "value_mean": 100 * week, "value_high": 150 * week}
            db.result("stock_projection", "Saver", policy=policy, date=TODAY + timedelta(7 * week), **values)
    db.result("constraint_costs", "Saver", supplier_constraint="containers", stock_cost=1200)
    db.result("search_comparison", "Saver", search="marginal", inventory_value=float("nan"), chosen=True)
    db.backtest("Saver", 0.98, purchases=300)


def buyers_week():
    """Terms has every minimum and limit, Boxes ships containers, and Waits has no rule today and no order."""
    db = Database()
    _terms_supplier(db)
    db.supplier("Boxes", container_volume=10, container_weight=1000, max_containers=2)
    db.product("Boxes", "bulky", unit_volume=0.1, unit_weight=1)
    db.product("Boxes", "heavy", unit_volume=0.01, unit_weight=10)
    db.plan("Boxes", {"bulky": (900, 800), "heavy": (100, 90)})
    sizes = {"bulky": {"volume": 9, "weight": 90}, "heavy": {"volume": 0.6, "weight": 600}}
    db.order("Boxes", {"bulky": (90, 90), "heavy": (60, 0)}, more=sizes, containers=1)
    for product_id, quantity in [("bulky", 90), ("heavy", 60)]:
        load = {"container_number": 1, "lots": quantity / 6, "quantity": quantity, **sizes[product_id]}
        db.result("container_loads", "Boxes", product_id=product_id, **load)
    _waiting_supplier(db)
    return db


def _terms_supplier(db):
    db.supplier("Terms", min_order_value=1500, min_order_weight=200, min_order_units=150)
    box = {"moq": 48, "lot_size": 24, "purchase_unit": "Box", "units_per_purchase_unit": 24}
    db.product("Terms", "007", "Boxed bolts", unit_weight=2, **box)
    db.product("Terms", "-capped", "Capped", unit_weight=1, moq=10, max_stock=100, lead_time_days=30)
    db.product("Terms", "fresh", "Fresh", unit_weight=1, shelf_life_days=60, on_hand=4)
    db.product("Terms", "spare", "Not proposed", unit_weight=1, unit_cost=0.335, moq=3, lead_time_days=20)
    db.product("Terms", "gone", discontinued=True)
    db.add("open_orders", product_id="-capped", quantity=25, arrival_date=TODAY + timedelta(3))
    db.plan("Terms", {"007": (900, 800)})
    more = {
        "007": {"weight": 192, "sold_last_year": 30, "cover_days": 1229, "flag": "Leads to 3.4 years of supply."},
        "-capped": {"weight": 40, "arrival_date": TODAY + timedelta(30)},
        "fresh": {"weight": 30, "cover_days": 34},
    }
    db.order("Terms", {"007": (96, 96), "-capped": (40, 40), "fresh": (30, 0)}, more=more)
    for week in range(1, 53):
        expected = {"date": TODAY + timedelta(7 * week), "quantity": 7 if week < 9 else 14, "low": 2, "high": 25}
        db.result("demand_forecast", "Terms", product_id="fresh", **expected)
    for days_ago, sold, counted, reason in [(90, 300, 9, "one_off"), (30, 40, None, "event")]:
        day = {"product_id": "fresh", "date": TODAY - timedelta(days_ago), "quantity": sold}
        db.add("sales_history", **day)
        db.result("demand_adjustments", "Terms", counted_quantity=counted, reason=reason, **day)


def _waiting_supplier(db):
    db.supplier("Waits")
    db.product("Waits", "slow", on_hand=500, safety_stock_days=None)
    db.plan("Waits", {"slow": (None, 200)}, (None, 0.971), search="dynamic", failure="Out of memory.")
    db.result("order_waits", "Waits", likely_order_date=TODAY + timedelta(21), reason="Too little is needed yet.")
    excess = {"excess_units": 480, "excess_value": 4800, "on_order_units": 0, "on_order_value": 0}
    db.result("excess_stock", "Waits", product_id="slow", kind="overstock", run_down_days=1460, **excess)
    db.result("data_issues", "Waits", severity="warning", message="Product slow fell silent: was it out of stock?")
    db.backtest("Waits", 0.96)
    for policy, factor in [("recommended", 1), ("uniform_days", 1.5), ("textbook", 1.2)]:
        for point, level in enumerate([0.9, 0.95, 0.99]):
            realised = {"realised_service_level": level, "realised_fill_rate": level - 0.02}
            realised |= {"realised_lost_value": 1000 * (1 - level), "realised_inventory_value": factor * 2**point}
            db.result("backtest_frontier", "Waits", policy=policy, point=point, **realised)
    for measure, rival_stock in [("purchases", 125), ("units", 80)]:
        gain = {"inventory_value": 100, "rival_inventory_value": rival_stock, "stock_ratio": 100 / rival_stock}
        db.result("backtest_gains", "Waits", rival="textbook", measure=measure, **gain)


def awkward_texts():
    """Each text is a supplier, its product, that product's description, and a data warning."""
    db = Database()
    for text in AWKWARD_TEXTS:
        db.supplier(text)
        db.product(text, text, text)
        db.plan(text, {text: (100, 80)})
        db.order(text, {text: (6, 6)}, note=text)
        db.result("data_issues", text, severity="warning", file=text, column=text, message=text)
    return db


def price_list():
    """Bolts cost 10, or 8 from 100 and 7.50 from 1,000. Freight is 50 below 1,000, and the minimum order is 900."""
    db = Database()
    db.supplier("Breaks", min_order_value=900, freight_cost=50, free_freight_from=1000)
    db.product("Breaks", "bolt", moq=10, lot_size=10, line_cost=2)
    db.product("Breaks", "nut", moq=1, lot_size=1, line_cost=3)
    db.product("Breaks", "net", moq=10, lot_size=10, max_stock=30)
    for product_id, units, price in [("bolt", 100, 8), ("bolt", 1000, 7.5), ("net", 5, 9), ("net", 30, 6)]:
        db.add("price_breaks", product_id=product_id, min_quantity=units, unit_cost=price)
    service = {"demand_day_service": 0.971, "fill_rate": 0.95, "value_service": 0.94, "best_seller_service": 0.93}
    money = {"yearly_lost_sales": 1200, "yearly_lost_margin": 400, "yearly_goods": 9000, "yearly_freight": 150}
    promise = {f"recommended_{name}": value for name, value in (service | money).items()}
    db.plan("Breaks", {"bolt": (900, 800)}, current_yearly_lost_sales=2000, **promise)
    bolts = {"value": 800, "unit_cost": 8, "saving": 200}
    db.order("Breaks", {"bolt": (100, 100), "nut": (15, 15)}, more={"bolt": bolts}, freight_cost=50, line_costs=5)
    paid = {"paid_for_goods": 8800, "discounts": 1100, "paid_for_freight": 250, "paid_for_lines": 0}
    db.backtest("Breaks", 0.96, promised_value_service=0.94, realised_value_service=0.925, **paid)
    return db


def network():
    """Hub supplies North and South, and Port is delivered to directly. Cans are sent in sixes."""
    db = Database(method="dynamic", location="each")
    db.supplier("S", min_order_value=500)
    hubs = {"Hub": "", "North": "Hub", "South": "Hub", "Port": ""}
    for place, hub in hubs.items():
        floor = 0.98 if place == "South" else None
        db.add("locations", location=place, supplied_by=hub, transfer_days=2, min_service_level=floor)
        figures = {"recommended_service_level": 0.96, "recommended_inventory_value": 100, "min_service_level": floor}
        db.result("location_summary", "S", location=place, supplied_by=hub, products=3, **figures)
    terms = {"can": {"moq": 60, "lot_size": 12}, "jar": {"moq": 1, "lot_size": 1}, "lid": {"moq": 1, "lot_size": 1}}
    for product_id, own in terms.items():
        db.add("products", supplier_id="S", product_id=product_id, unit_cost=10, on_hand=49, committed=4, **own)
        for place in hubs:
            _cell(db, product_id, place)
    db.add("price_breaks", product_id="can", min_quantity=96, unit_cost=9)
    db.add("open_orders", product_id="can", location="Hub", from_location="", quantity=6, arrival_date=TODAY + DAY)
    db.add("open_orders", product_id="can", location="Hub", from_location="", quantity=60, arrival_date=TODAY + 9 * DAY)
    db.add("open_orders", product_id="jar", location="North", from_location="Hub", quantity=5, arrival_date=TODAY + DAY)
    db.plan("S", {}, (None, 0.971), search="dynamic")
    for place, chance in [("North", 0.6), ("South", 0.7)]:
        db.result(
            "expedite", "S", product_id="jar", location=place, stockout_probability=chance, expected_short_units=2
        )
    dates = {"order_date": TODAY, "arrival_date": TODAY + 14 * DAY}
    db.result("order_summary", "S", lines=2, value=720, **dates)
    for place, units in [("Hub", 50), ("Port", 22)]:
        line = {"quantity": units, "value": 10 * units, "line_type": "due", "reason": "It is needed."}
        db.result("order_proposals", "S", product_id="can", location=place, **line, **dates)
    for product_id, start, end, units, kind in [
        ("can", "Hub", "North", 12, "replenishment"),
        ("can", "Hub", "South", 24, "shared"),
        ("jar", "Hub", "North", 5, "replenishment"),
        ("jar", "Port", "Hub", 2, "excess"),
    ]:
        lane = {"from_location": start, "to_location": end, "ship_date": TODAY + DAY, "arrival_date": TODAY + 3 * DAY}
        line = {"quantity": units, "value": 10 * units, "kind": kind, "reason": f"{end} needs it."}
        db.result("transfer_proposals", "S", product_id=product_id, **lane, **line)
    db.backtest("S", 0.96)
    for rival, stock in [("drp", 200), ("tuned_drp", 125)]:
        gain = {"inventory_value": 100, "rival_inventory_value": stock, "stock_ratio": 100 / stock}
        db.result("backtest_gains", "S", rival=rival, measure="money", **gain)
        db.result("backtest_frontier", "S", policy=rival, realised_value_service=0.9, realised_inventory_value=stock)
    return db


def _cell(db, product_id, place):
    ids, is_hub = {"product_id": product_id, "location": place}, place == "Hub"
    stock = {"on_hand": 40 if is_hub else 3, "committed": 4 * is_hub, "in_transit": 0, "on_order": 0}
    stock["max_stock"] = 20 if (product_id, place) == ("jar", "North") else None
    db.add("location_stock", transfer_lot_size=6 if product_id == "can" else 1, **ids, **stock)
    db.add("sales_history", date=TODAY - 20 * DAY, quantity=len(place), **ids)
    db.result("demand_profiles", "S", pattern="regular", expected_daily_units=1, **ids)
    db.result("demand_forecast", "S", date=TODAY + 7 * DAY, quantity=7, low=2, high=12, **ids)
    db.result("reorder_points", "S", reorder_point_units=9, stock_date=TODAY, **ids)
    advice = {"recommended_inventory_value": 25, "recommended_service_level": 0.9 if place == "South" else 0.99}
    db.result("recommendations", "S", reorder_point_units=9, reason=f"{place} has its reason.", **ids, **advice)
