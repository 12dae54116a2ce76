"""Price breaks, in the plan and in the order. The published examples are Snyder and Shen's."""

import numpy as np
import pytest
from histories import christmas, ordered, warnings
from pytest import approx
from trading import MONDAY, column, items, listed

import xlfuncs

SURE = {"sku": "A", "demand_sd": 0, "fill_rate": 0.98, "min_safety_stock": 0, "lead_time_days": 7}
SMALL = SURE | {"annual_demand": 1300, "order_cost": 8, "holding_rate": 0.3}
LARGE = SURE | {"annual_demand": 182_500, "order_cost": 2250, "holding_rate": 0.25}


def breaks(*pairs, sku="A", **more):
    return [{"sku": sku, "min_quantity": least, "unit_cost": price} | more for least, price in pairs]


THREE = breaks((0, 0.75), (400, 0.72), (800, 0.68))


@pytest.mark.parametrize(
    "item, prices, quantity, cost",
    [(SMALL, THREE, 800, 978.60), (LARGE, breaks((0, 1490), (1200, 1220), (2400, 1100)), 2400, 201_251_093.75)],
)
def test_the_published_examples(item, prices, quantity, cost):
    (row,) = xlfuncs.plan([item], prices=prices).rows
    assert (row["order_quantity"], row["total_cost"]) == (approx(quantity), approx(cost, abs=0.005))
    (line,) = listed([item | {"on_hand": item["annual_demand"] // 52}], prices=prices).rows
    assert (line["order_now"], line["unit_price"]) == (quantity, prices[-1]["unit_cost"])
    assert line["order_value"] == approx(quantity * prices[-1]["unit_cost"])


@pytest.mark.parametrize("limit", [{"max_order": 700}, {"max_cover_days": 200}, {"shelf_life_days": 180}])
def test_a_break_beyond_the_items_limits_is_passed_over(limit):
    assert xlfuncs.plan([SMALL | limit], prices=THREE).rows[0]["order_quantity"] == approx(400)
    assert column(listed([SMALL | limit | {"on_hand": 20}], prices=THREE)) == [400]


@pytest.mark.parametrize("seed", range(3))
def test_the_plan_is_the_cheapest_of_all_whole_packs(seed):
    rng = np.random.default_rng(seed)
    demand, least = rng.uniform(200, 5000), np.sort(rng.integers(50, 3000, 3))
    prices = 5 * np.cumprod(rng.uniform(0.9, 0.99, 3))
    sizes = 12 * np.arange(1, 1000)
    price = np.append(5, prices)[np.searchsorted(least, sizes, side="right")]
    costs = demand * price + 30 * demand / sizes + 0.25 * price * sizes / 2
    item = SURE | {"annual_demand": demand, "order_cost": 30, "holding_rate": 0.25, "unit_cost": 5, "pack_size": 12}
    (row,) = xlfuncs.plan([item], prices=breaks(*zip(least.tolist(), prices.tolist(), strict=True))).rows
    assert row["order_quantity"] == sizes[costs.argmin()]


def test_a_forecast_order_goes_up_to_a_break_that_pays_and_no_further():
    sold, costs = np.full((104, 1), 70.0), {"unit_cost": 20, "on_hand": 150}
    (plain,) = column(ordered(sold, costs=costs))
    (line,) = ordered(sold, costs=costs, prices=breaks((plain + 40, 19), (3000, 18.9), sku="P0")).rows
    assert (line["order_now"], line["unit_price"]) == (plain + 40, 19)
    assert "for the price break" in line["reason"]


def test_a_break_is_not_bought_at_the_end_of_a_season():
    sold = np.round(np.maximum(christmas(151) - 0.8, 0.02) * 400)[:, None]
    costs, prices = {"unit_cost": 20, "lead_time_days": 7}, breaks((3000, 19.5), sku="P0")
    assert column(ordered(sold[:149], costs=costs, prices=prices))[0] >= 3000
    late = np.round(np.maximum(christmas(155) - 0.8, 0.02) * 400)[:, None]
    assert 0 < column(ordered(late, costs=costs, prices=prices))[0] < 600


@pytest.mark.parametrize(
    "wrong, words",
    [
        (breaks((50, 1.9), (50, 1.8)), "for the same quantity"),
        (breaks((50, 1.8), (90, 1.9)), "for a smaller order"),
        (breaks((50, "#N/A")), "#N/A"),
        (breaks((-5, 1)), "0 or more"),
        (breaks((50, None)), "is required"),
    ],
)
def test_a_bad_price_fails_its_own_item_alone(wrong, words):
    first, second = listed(items(100, 100), prices=wrong).rows
    assert words in first["error"] and "prices!" in first["error"] and second["order_now"] == 100


def test_prices_for_a_location_or_a_supplier_replace_the_others():
    rows = items(100, 100, {"on_hand": 100, "supplier": "Other"})
    rows = [row | {"sku": "A", "location": site} for row, site in zip(rows, "NSE", strict=True)]
    prices = [*breaks((1, 1.5), location="N"), *breaks((1, 1.7)), *breaks((1, 1.1), supplier="OTHER")]
    assert column(listed(rows, prices=prices), "unit_price") == [1.5, 1.7, 1.1]


def test_with_no_other_price_the_first_break_is_the_smallest_order():
    result = xlfuncs.orders(
        [SMALL | {"on_hand": 0}], today=MONDAY, prices=breaks((2000, 0.7)) + breaks((1, 1), sku="Z")
    )
    assert column(result) == [2000] and "no price below 2,000" in result.rows[0]["notes"]
    assert 'for no item, such as "Z"' in warnings(result)


@pytest.mark.parametrize("prices", [None, THREE])
def test_a_report_is_read_back_with_the_users_own_unit_price(tmp_path, prices):
    rows = [SMALL | {"sku": sku, "Unit price": 0.75} for sku in "AB"]
    xlfuncs.plan(rows, prices=prices).save(tmp_path / "plan.xlsx")
    assert xlfuncs.plan(tmp_path / "plan.xlsx").rows[0]["order_quantity"] == approx((2 * 1300 * 8 / 0.225) ** 0.5)
