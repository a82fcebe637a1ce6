"""Today's shelf beside the recommended stock, and how long it takes to get from one to the other."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from jrp_dagster.model.compiled import Floats
from jrp_dagster.planning.orders.cover import YEAR, duration
from jrp_dagster.report.published import Published, Record

NEAR = 0.1  # a shelf within this share of the recommended stock has arrived: deliveries move it by as much
NOTABLE = 0.01  # excess below this share of the shelf is not mentioned
LEAST_SHOWN = 0.5  # less money than this would be shown as 0
YEARS = 20  # the shelf is followed for so long: weekly for two years, and then quarterly
DAYS: Floats = np.concatenate([np.arange(0.0, 2 * YEAR, 7), np.linspace(2 * YEAR, YEARS * YEAR, 4 * (YEARS - 2) + 1)])


@dataclass(frozen=True)
class Shelf:
    """Stock at cost: as recommended on average, as expected on each of `DAYS`, and its excess and dead parts."""

    recommended: float
    course: Floats
    excess: float
    dead: float
    weekly_sales: float
    simulated_days: int

    def __add__(self, other: "Shelf") -> "Shelf":
        sums = self.recommended + other.recommended, self.course + other.course, self.excess + other.excess
        simulated_days = max(self.simulated_days, other.simulated_days)
        return Shelf(*sums, self.dead + other.dead, self.weekly_sales + other.weekly_sales, simulated_days)

    def sentence(self) -> str:
        today = self.course[0]
        times = f", {today / self.recommended:,.1f} times" if today >= 2 * self.recommended > 0 else ", against"
        opening = f"Today's shelf is worth {today:,.0f}{times} the {self.recommended:,.0f} recommended on average."
        gap = (self.course - self.recommended) * np.sign(today - self.recommended)
        # The course is seen once a week, maybe always just after a delivery: half a week's sales above its average.
        near = NEAR * self.recommended + self.weekly_sales / 2 * (DAYS > 0) * (today > self.recommended)
        there, halfway = DAYS[gap <= near], DAYS[gap <= gap[0] / 2]
        dead = f" Dead stock of {self.dead:,.0f} does not sell at all." if self.dead >= LEAST_SHOWN else ""
        notable = self.excess >= max(LEAST_SHOWN, NOTABLE * today)
        misplaced = f" Even so, {self.excess:,.0f} of it is in products that have too much." if notable else ""
        if len(there) and there[0] == 0:
            return f"{opening} It is about there already.{misplaced}"
        if today < self.recommended:
            if not len(there) or there[0] > self.simulated_days:
                return f"{opening} It stays below that for the {duration(self.simulated_days)} simulated.{misplaced}"
            return f"{opening} Ordering as advised builds it up to that in about {duration(there[0])}.{misplaced}"
        half = f" Half of the gap closes in about {duration(halfway[0])}." if len(halfway) else ""
        if not len(there):
            return f"{opening} Selling alone does not bring it down to that within {YEARS} years.{half}{dead}"
        half = half if there[0] > YEAR and len(halfway) and halfway[0] < there[0] else ""
        return f"{opening} Ordering as advised first brings it down to that in about {duration(there[0])}.{half}{dead}"


def shelves(published: Published) -> dict[str, Shelf]:
    """Work out the shelf of each supplier that has a plan."""
    excess = published.query("excess_stock").grouped("supplier_id")
    return {
        row["supplier_id"]: _shelf(row, excess.get(row["supplier_id"], []))
        for row in published.query("shelves").records()
    }


def shelf_sentence(by_supplier: dict[str, Shelf], supplier_ids: Collection[str] | None = None) -> str | None:
    """Describe the shelves of these suppliers together, or of all. Return None if none of them has a plan."""
    chosen = [shelf for name, shelf in by_supplier.items() if supplier_ids is None or name in supplier_ids]
    return sum(chosen[1:], chosen[0]).sentence() if chosen else None


def _shelf(supplier: Record, excess: list[Record]) -> Shelf:
    """Follow the simulated projection as far as it goes. Then each excess sells off evenly, and the rest settles."""
    days, values = [0, *supplier["days"]], [supplier["on_hand_value"], *supplier["values"]]
    value = np.array([row["excess_value"] for row in excess], float)
    lasts = np.array([np.inf if row["run_down_days"] is None else max(row["run_down_days"], 1) for row in excess])
    settled = supplier["recommended"] + np.clip(1 - DAYS[:, None] / lasts, 0, 1) @ value
    if values[-1] >= supplier["recommended"]:
        settled = np.minimum(settled, values[-1])
    course = np.where(days[-1] >= DAYS, np.interp(DAYS, days, values), settled)
    on_shelf = value - [row["on_order_value"] for row in excess]
    dead = on_shelf[np.isinf(lasts)].sum()
    return Shelf(supplier["recommended"], course, on_shelf.sum(), dead, supplier["weekly_sales"], days[-1])
