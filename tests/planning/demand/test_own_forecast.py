"""A forecast that the user gives in place of ours."""

import datetime as dt

import numpy as np
import pytest
from histories import COSTS, event, monday, ordered, planned, steady, warnings, wide
from pytest import approx

import xlfuncs

FLAT = np.full((104, 2), 70.0)


def weeks(first, *units, sku="P0"):
    return [["sku", *map(monday, range(first, first + len(units)))], [sku, *units]]


@pytest.mark.parametrize(
    "given, expected",
    [
        (weeks(104, *[100] * 13), 1300),
        (weeks(105, 170, None, 0), 910 + 100 - 70),
        (weeks(106, 170), 1010),
        ([["Item", "Week", "Forecast"], ["P0", monday(105), 170], ["P0", monday(109), 170]], 1110),
        ([["sku", "date", "Actual", "Forecast qty"], ["P0", monday(105), 5, 170]], 1010),
        ([["sku", "2024-01", "2024-02"], ["P0", 620, 0]], 620 + 310),
        ([["sku", "date", "quantity"], ["P0", "2024-02", 290 + 500]], 1410),
        ([["sku", "date", "quantity"], ["P0", dt.date(2024, 2, 1), 290 + 500]], 1410),
        (
            [
                ["sku", "date", "quantity"],
                *(["P0", monday(104) + dt.timedelta(at), 30] for at in range(12) if at % 7 < 5),
            ],
            1090,
        ),
    ],
)
def test_it_replaces_ours_where_it_has_a_number(given, expected):
    assert monday(104) == dt.date(2024, 1, 1)
    assert [row["forecast_sales"] for row in ordered(FLAT, forecast=given).rows] == approx([expected, 910])


def test_it_includes_any_event_in_its_periods():
    events = [event("Sale", 105, 1, lift=1), event("Sale", 110, 1, lift=1)]
    line = ordered(FLAT, forecast=weeks(105, 100), events=events).rows[0]
    assert line["forecast_sales"] == approx(910 + 30 + 70) and "adds nothing to your own forecast" in line["notes"]


def test_it_needs_no_history():
    given = weeks(104, *[50] * 6, sku="New")
    alone = xlfuncs.orders(forecast=given, set=COSTS | {"on_hand": 0}, today=monday(104)).rows[0]
    beside = ordered(FLAT, [{"sku": "New"}, {"sku": "P0"}, {"sku": "P1"}], forecast=given).rows[0]
    for line in (alone, beside):
        assert line["forecast_sales"] == approx(650) and 150 < line["stock_level"] < 260 < line["order_now"]


def test_it_revives_an_item_that_has_stopped():
    sold = steady(104, 1, 70)
    sold[60:] = 0
    assert not ordered(sold, costs={"on_hand": 5}).rows[0]["order_now"]
    assert ordered(sold, costs={"on_hand": 5}, forecast=weeks(104, *[50] * 8)).rows[0]["order_now"] > 150


def lumpy(seed=0):
    return np.random.default_rng(seed).gamma(2, 50, (130, 20)).round()


def test_its_own_errors_set_the_safety_stock_and_the_run_says_who_was_better():
    sold, rng = lumpy(), np.random.default_rng(1)

    def told(past):
        result = ordered(sold, forecast=wide(np.vstack([past, np.full((13, 20), 100)])))
        return np.mean([row["stock_level"] for row in result.rows]) - 300, result

    (good, said), (useless, warned), (low, _) = map(told, (sold * rng.normal(1, 0.1, sold.shape), lumpy(2), sold / 2))
    assert good < useless / 2 and low > 150
    assert "yours has been better" in " ".join(said.messages) and not warnings(said)
    assert "ours has been better" in warnings(warned) and any(row["check"] for row in warned.rows)


def test_a_backtest_with_a_good_forecast_delivers_for_less():
    sold = lumpy()
    given = wide(np.maximum(sold * np.random.default_rng(1).normal(1, 0.25, sold.shape), 0))
    costs = COSTS | {"order_cost": 2}
    results = [xlfuncs.backtest(history=wide(sold), set=costs, **more) for more in ({"forecast": given}, {})]
    told, plain = (next(row for row in each.rows if row["policy"] == "minimax") for each in results)
    assert told["fill_rate_delivered"] == approx(0.98, abs=0.015) and told["annual_cost"] < 0.75 * plain["annual_cost"]
    assert "yours has been better" in " ".join(results[0].messages)


def test_a_plan_takes_it_too():
    assert planned(FLAT, forecast=weeks(104, *[200] * 10))[0]["demand_mean"] == approx(200)


def test_what_is_wrong_with_it_is_said():
    assert 'C2: quantity = "lots"' in ordered(FLAT, forecast=weeks(104, 1, "lots")).rows[0]["error"]
    assert "must be 0 or more" in ordered(FLAT, forecast=weeks(104, 100, 100, -5)).rows[0]["error"]
    assert 'such as "Z"' in warnings(ordered(FLAT, forecast=weeks(104, 1, 2, sku="Z")))
    assert "no coming period" in warnings(ordered(FLAT, forecast=weeks(50, 70, 70)))
    assert "where ours is 140" in ordered(FLAT, forecast=weeks(104, 7000, 7000)).rows[0]["check"]
