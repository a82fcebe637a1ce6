from dataclasses import replace

import numpy as np

from jrp_dagster.model.forecast.expected import ExpectedSales
from jrp_dagster.model.ordering.current import baseline_policy
from jrp_dagster.model.ordering.dynamic.policy import DynamicPolicy
from jrp_dagster.model.ordering.next_order import next_order
from jrp_dagster.model.simulation.replay import replay
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.model.supplier import NEVER, Basket, History, Stock, Supplier, Terms, UnitRule
from jrp_dagster.settings import PlanSettings

PAPER = PlanSettings(method="paper")
DYNAMIC = PlanSettings(method="paper", ordering="dynamic", expected_sales="seasonal")  # from today's stock


def supplier_with(
    history,
    *,
    safety_days=5,
    on_hand=0,
    forecast=None,
    open_orders=(),
    last_order_day=NEVER,
    target=0.95,
    horizon_days=90,
    min_service_level=np.nan,
    lead_times=None,
    supplier_id="S",
    lead_time_days=7,
    **more,
):
    """`history` is per day and product. `more` holds columns of the basket, and terms."""
    history = np.array(history, float).reshape(len(history), -1)
    count = history.shape[1]

    def column(values):
        return np.full(count, values, float)

    defaults = {"unit_cost": 1, "moq": 1, "lot_size": 1, "unit_volume": 0, "unit_weight": 0}
    defaults |= {
        "max_stock": np.inf,
        "shelf_life_days": np.inf,
        "line_cost": 0,
        "shortage_cost": np.nan,
        "unit_price": np.nan,
    }
    basket = Basket(**{name: column(more.pop(name, default)) for name, default in defaults.items()})
    product, day, quantity = np.array(open_orders, np.int64).reshape(-1, 3).T.copy()
    return Supplier(
        supplier_id=supplier_id,
        product_ids=tuple(f"P{number:03}" for number in range(count)),
        terms=Terms(lead_time_days, **more),
        basket=basket,
        stock=Stock(column(on_hand), product, day, quantity.astype(float), last_order_day),
        history=History(history),
        forecast=np.empty((0, count)) if forecast is None else np.array(forecast, float).reshape(-1, count),
        safety_days=column(safety_days),
        min_service_level=column(min_service_level),
        target_service_level=target,
        horizon_days=horizon_days,
        lead_times=None if lead_times is None else np.array(lead_times, np.int64),
    )


def replayed(supplier, demand, settings=PAPER):
    demand = np.array(demand, float).reshape(len(demand), -1)
    return replay(Simulator(supplier, settings), baseline_policy(supplier), supplier.stock, demand)


def proposed(supplier, settings=PAPER):
    return next_order(supplier, ExpectedSales(supplier, settings), baseline_policy(supplier))


def lumpy_history(seed, rates, days=730, size=3):
    """Customers arrive at each product's rate a day, and buy about `size` units each."""
    rng = np.random.default_rng(seed)
    customers = rng.poisson(rates, (days, len(rates)))
    return (customers + rng.poisson(customers * (size - 1))).astype(float)


def drawn(supplier, settings, runs=200):
    """Demand per run, day and product."""
    source = Simulator(supplier, settings).source
    demand = np.empty((runs, source.days, source.products), np.int32)
    source.draw_demand(source.keys("test", 0, runs, 1), demand)
    return demand


def random_supplier(seed):
    """Every rule of ordering comes up in a good share of these. Round numbers make ties and exact fits common."""
    rng = np.random.default_rng(seed)
    count, horizon = int(rng.integers(1, 12)), int(rng.integers(30, 80))
    rates = rng.choice([0, 0.05, 0.5, 2, 5], count)
    history = lumpy_history(seed, rates, days=int(rng.choice([1, 10, 60])))

    def sometimes(value, otherwise, chance=0.5):
        return value if rng.random() < chance else otherwise

    forecast = rng.integers(0, 20, (int(rng.integers(1, 120)), count)) / rng.choice([1, 3])
    forecast[rng.random(forecast.shape) < 0.3] = 0
    forecast[:, rng.random(count) < 0.4] = np.nan
    volume, weight = sometimes(rng.choice([5.0, 20.0, 60.0]), np.inf), sometimes(rng.choice([80.0, 600.0]), np.inf, 0.3)
    return supplier_with(
        history,
        safety_days=rng.integers(0, 60, count) / 4,
        on_hand=rng.integers(0, 150, count),
        forecast=sometimes(forecast, None),
        open_orders=rng.integers([0, 1, 1], [count, 100, 40], (int(rng.integers(0, 4)), 3)),
        last_order_day=sometimes(-int(rng.integers(0, 10)), NEVER),
        horizon_days=horizon,
        lead_times=sometimes(rng.integers(1, 30, 4), None, 0.3),
        unit_cost=rng.choice([0.5, 1, 2, 7.35], count),
        moq=rng.choice([1, 5, 6, 12], count),
        lot_size=rng.choice([1, 4, 6], count),
        unit_volume=rng.choice([0.01, 0.1, 0.2, 0.4], count),
        unit_weight=rng.choice([0.5, 2, 5], count),
        lead_time_days=int(rng.integers(1, 25)),
        min_reorder_interval_days=int(rng.choice([0, 3, 7, 14])),
        review_period_days=int(rng.choice([1, 3, 7])),
        first_review_day=int(rng.integers(0, 6)),
        min_order_value=sometimes(rng.choice([50.0, 400.0, 3000.0]), 0.0),
        container_volume=volume,
        container_weight=weight,
        min_fill=rng.choice([0.5, 0.9]),
        max_containers=sometimes(float(rng.integers(1, 4)), np.inf, 0.4) if min(volume, weight) < np.inf else np.inf,
        lookahead_days=int(rng.choice([0, 20, 90])),
        stop_at_min_fill=rng.random() < 0.4,
        backorders=rng.random() < 0.25,
        cut_due_lines=rng.random() < 0.5,
    )


def random_supplier_with_terms(seed):
    """As `random_supplier`, with each of the terms that the paper does not have in about a third of them."""
    supplier, rng = random_supplier(seed), np.random.default_rng([seed, 1])
    count = len(supplier.product_ids)

    def used():
        return rng.random() < 0.35

    def for_some(values, otherwise):
        return np.where(used() & (rng.random(count) < 0.5), rng.choice(values, count), otherwise)

    def lines(last_day):
        """Products, days in rising order, and quantities."""
        product, day, quantity = rng.integers([0, 1, 1], [count, last_day, 120], (used() * 6, 3)).T
        return product.copy(), np.sort(day), quantity.astype(float)

    point, starts = for_some([0, 10, 60], np.nan), rng.integers(-10, 70, 2 * used()).tolist()
    stock = supplier.stock
    open_orders = map(np.append, stock[1:4], lines(90))
    return replace(
        supplier,
        terms=supplier.terms._replace(
            min_order_weight=used() * 300, min_order_units=used() * 100, time_phased=rng.random() < 0.8
        ),
        basket=supplier.basket._replace(
            lead_time_days=for_some([1, 6, 40], supplier.terms.lead_time_days),
            max_stock=for_some([8, 60, 200], np.inf),
            shelf_life_days=for_some([3, 10.5, 45], np.inf),
            orderable=for_some([False], True),
        ),
        stock=Stock(stock.on_hand - for_some([50, 200], 0), *open_orders, stock.last_order_day, *lines(100)),
        closures=tuple((start, start + int(rng.integers(0, 30))) for start in starts),
        unit_rule=UnitRule(point, np.nan_to_num(point) + for_some([0, 25, 150], np.nan), for_some([0, 30], np.nan)),
    )


def with_breaks(supplier, *tiers):
    """Each tier is a line's least units and its price, for all products or for each."""
    units, prices = (
        np.column_stack([np.full(len(supplier.product_ids), it, float) for it in part])
        for part in zip(*tiers, strict=True)
    )
    return replace(supplier, basket=supplier.basket._replace(break_units=units, break_prices=prices))


def random_supplier_with_prices(seed):
    """As `random_supplier_with_terms`, with at least one of price breaks, freight and line costs."""
    supplier, rng = random_supplier_with_terms(seed), np.random.default_rng([seed, 2])
    basket, count = supplier.basket, len(supplier.product_ids)
    breaks, freight, lines = rng.permutation([True, *(rng.random(2) < 0.5)])
    price = basket.unit_cost * rng.choice([1, 1, 0.7, 1.3], count)
    supplier = replace(
        supplier,
        terms=supplier.terms._replace(
            freight_cost=freight * rng.choice([0.4, 3, 40]),
            free_freight_from=rng.choice([150, 700, 5000, np.inf]),
            lookahead_days=rng.choice([0, 90, 200]),
        ),
        basket=basket._replace(purchase_price=price, line_cost=lines * rng.choice([0, 0.13, 2.1], count)),
    )
    first = np.where(rng.random(count) < 0.7, basket.moq + rng.integers(1, 40, count) * basket.lot_size, np.inf)
    second = np.where(rng.random(count) < 0.6, first + rng.integers(1, 90, count) * basket.lot_size, np.inf)
    cheaper = price * rng.choice([0.997, 0.97, 0.8], count)
    return with_breaks(supplier, (first, cheaper), (second, 0.98 * cheaper)) if breaks else supplier


def random_prices(supplier):
    """The dynamic rule, from too lean to stock everything to generous, and sometimes with a cost of ordering."""
    rng, count = np.random.default_rng(supplier.stock.on_hand.astype(int) ** 2), len(supplier.product_ids)
    prices = rng.choice([0.1, 1, 10, 300]) * rng.uniform(0.5, 2, count)
    return DynamicPolicy(prices, by_units=rng.random() < 0.5, order_price=rng.choice([0, 0, 0, 3, 40]))
