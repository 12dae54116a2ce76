"""Order days, closures, minimums and free freight."""

import pytest
from histories import ordered, steady, warnings
from pytest import approx
from trading import column, day, items, listed

import xlfuncs


def closed(first, last, **more):
    return [{"name": "Holiday", "kind": "Supplier closed", "start": day(first), "end": day(last)} | more]


@pytest.mark.parametrize("days", ["Mon, Thu", "monday/thursday", "Thu & Mon", "Mo Th"])
def test_an_order_covers_the_days_to_the_next_order_day(days):
    found = [listed(items(150), day(at), {"order_days": days}).rows[0] for at in range(7)]
    assert [row["order_now"] for row in found] == [100, 0, 0, 100, 0, 0, 0]
    assert (found[0]["stock_level"], found[3]["stock_level"]) == (170, 180)
    assert (found[1]["status"], found[1]["order_by_date"]) == ("waiting", str(day(3)))
    assert f"takes its next on {day(3)}" in found[1]["notes"]


def test_a_plans_reorder_point_covers_the_longest_gap():
    (row,) = xlfuncs.plan(items(0), suppliers=[{"supplier": "Acme", "order_days": "Mon, Thu"}]).rows
    assert row["reorder_point"] == approx(180, abs=0.01)


def test_the_last_day_to_order_is_an_order_day():
    (row,) = listed(items(340), terms={"order_days": "Mon"}).rows
    assert (row["status"], row["order_by_date"]) in [("fine", str(day(7))), ("excess", str(day(7)))]


def test_a_closure_is_bought_for_and_takes_no_order():
    rows, events = items(150, {"on_hand": 150, "supplier": "Other"}), closed(2, 29, supplier="Acme")
    before = listed(rows, events=events)
    assert column(before) == [300, 0] and "bought ahead for a closure" in before.rows[0]["notes"]
    assert [column(listed(items(0), day(at), events=events))[0] > 0 for at in (1, 2, 29, 30)] == [
        True,
        False,
        False,
        True,
    ]
    assert column(listed(rows, day(-30), events=events)) == [0, 0]


def test_a_guarantee_is_kept_through_a_closure():
    """Eq. 5 turned around, with the lead time and the closure as the span, and the closure's demand as the cycle."""
    (row,) = listed(items(0, demand_sd=21, fill_rate=0.98), events=closed(1, 55)).rows
    allowed, variance = 0.02 * 560, 21**2 * 10
    assert row["stock_level"] >= 700 + variance / (4 * allowed) - allowed


def test_a_weekly_buyer_covers_a_closure_until_their_next_weekday():
    sold, today = steady(104, 1, 700), day(0).replace(year=2024, month=1, day=1)
    events = [{"name": "Shut", "kind": "supplier closed", "start": "2024-01-06", "end": "2024-01-23"}]
    usual, ahead = (ordered(sold, today=today, events=each).rows[0] for each in (None, events))
    assert ahead["stock_level"] - usual["stock_level"] == approx(3 * 700, rel=0.1)
    assert ahead["forecast_sales"] == usual["forecast_sales"]


def test_a_minimum_is_met_with_the_packs_needed_soonest():
    result = listed(items(100, 160, 400, pack_size=10), terms={"min_order_value": 300})
    assert (column(result), column(result, "top_up")) == ([100, 50, 0], [0, 50, 0])
    assert (
        "minimum of 300.00" in result.rows[1]["notes"]
        and "+ 50 for the supplier's minimum = 50" in result.rows[1]["reason"]
    )
    # 400 units last each of the first two for 19 days beyond its reorder point; the third is due only after 26.
    assert column(listed(items(100, 160, 400, pack_size=10), terms={"min_order_value": 800})) == [230, 170, 0]


def test_a_minimum_that_is_met_changes_nothing():
    rows = items(100, 160, 400)
    assert listed(rows, terms={"min_order_value": 200}).rows == listed(rows).rows


def test_it_waits_for_a_minimum_only_while_that_is_safe():
    sold, rows = (
        steady(104, 10),
        [{"sku": f"P{at}", "supplier": "Acme", "unit_cost": 20, "on_hand": 150} for at in range(10)],
    )
    told = {"suppliers": [{"supplier": "Acme", "min_order_value": 9000}]}
    level = ordered(sold, rows).rows[0]["stock_level"]
    safe, unsafe = (ordered(sold, [rows[0] | {"on_hand": each}, *rows[1:]], **told) for each in (level, 10))
    assert not any(column(safe)) and "can wait" in safe.rows[0]["notes"]
    assert sum(column(unsafe, "order_value")) == 9000


def test_a_minimum_out_of_reach_gives_no_order_and_a_warning():
    result = listed(items(0, 500, max_cover_days=60), terms={"min_order_value": 5000})
    assert column(result) == [0, 0] and "cannot be reached" in warnings(result)
    assert "cannot be reached" in result.rows[0]["notes"]


def test_a_long_top_up_is_marked_for_a_check():
    (row,) = listed(items(0), terms={"min_order_value": 7000}).rows
    assert row["order_now"] == 3500 and "lasts 50 weeks" in row["check"]


def test_an_item_with_no_price_cannot_count_towards_a_minimum():
    first, second = listed(items({"on_hand": 0, "unit_cost": None}, 140), terms={"min_order_value": 100}).rows
    assert "min_order_value" in first["error"] and second["order_now"] == 100


@pytest.mark.parametrize("freight, quantity", [(7.0, 150), (5.5, 100)])
def test_free_freight_is_bought_only_when_it_pays(freight, quantity):
    """The 50 more units wait 12.5 days on average, at 0.01 a day: 6.25."""
    (row,) = listed(items(140), terms={"free_freight_value": 300, "freight_cost": freight}).rows
    assert (row["order_now"], row["top_up"]) == (quantity, quantity - 100)


def test_freight_that_cannot_be_avoided_is_part_of_the_order_cost():
    for terms in ({"freight_cost": 15}, {"freight_cost": 15, "free_freight_value": 50_000}):
        assert column(listed(items(140), terms=terms)) == [200]
