"""A least safety stock of 0 forbids planning to run out, and adds nothing to a rare item."""

import pytest
from shop import COSTS, TODAY, day, line, run

import xlfuncs

FORBIDDEN = COSTS | {"min_safety_stock": 0}


def test_the_reorder_point_covers_the_forecast():
    assert line()["stock_level"] < 210 == line(set=FORBIDDEN)["stock_level"]


@pytest.mark.parametrize("command, level", [(xlfuncs.orders, "stock_level"), (xlfuncs.plan, "reorder_point")])
def test_a_rare_item_gets_no_unit_more(command, level):
    history = [["sku", *(day(7 * week) for week in range(-104, 0))], ["A", *[1, *[0] * 25] * 4]]
    allowed, forbidden = (
        run(history=history, command=command, set=costs | {"fill_rate": 0.9}).rows[0][level]
        for costs in (COSTS, FORBIDDEN)
    )
    assert forbidden == allowed <= 0


@pytest.mark.parametrize(
    "limit", [{"shelf_life_days": 5}, {"max_cover_days": 10}, {"discontinued": TODAY.replace(day=20)}]
)
def test_a_limit_on_stock_comes_first(limit):
    row = line(limit, set=FORBIDDEN)
    assert row["error"] is None and row["order_now"] == line(limit)["order_now"]
