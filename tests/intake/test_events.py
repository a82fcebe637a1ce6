"""A calendar of promotions, as buyers write it."""

import pytest

from tests.intake.helpers import offers


def calendar(folder, header, *cells, name="events"):
    days = (f"A,2024-02-{day},2024-02-{day}" for day in range(10, 28))
    folder.write(name, f"SKU,Starts At,Ends At,{header}", *map(",".join, zip(days, cells, strict=False)))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("uplift", ["1.5", "3"]),
        ("Lift", ["1.5x", "200%"]),
        ("Expected Uplift", ["50%", "+200%"]),
        ("Uplift %", ["50", "200"]),
        ("Uplift (%)", ["0.5", "2"]),
    ],
)
def test_an_uplift_is_a_factor_or_an_increase_in_per_cent(folder, header, cells):
    calendar(folder, header, *cells)
    assert (list(folder.tables().events["uplift"]), folder.said("warning")) == ([1.5, 3], "")


def test_a_factor_that_looks_like_a_percentage_is_asked_about(folder):
    calendar(folder, "Uplift", "50", "200")
    [offer] = offers(folder.said("warning"))
    assert (list(folder.tables(offer).events["uplift"]), folder.said("warning", offer)) == ([1.5, 3], "")


def test_a_kind_is_the_same_however_it_is_typed_and_a_cancelled_event_is_none(folder):
    calendar(folder, "Type,Status", "Leaflet,", "LEAFLET.,", ",", "Display,Cancelled", name="Aktionen")
    assert list(folder.tables().events["kind"]) == ["leaflet", "leaflet", ""]
