"""Items that end, that replace others, and that are like others."""

import numpy as np
import pytest
from histories import COSTS, christmas, event, monday, ordered, steady, warnings, wide
from pytest import approx

import xlfuncs

#: P0 sold 70 a week, then P1 did, then P2.
HANDED_ON = np.repeat(np.eye(3), [50, 50, 4], axis=0) * 70
CHAIN = [{"sku": "P0"}, {"sku": "P1", "replaces": "P0"}, {"sku": "P2", "replaces": "p1"}]


def with_stock(*units):
    return [item | {"on_hand": each} for item, each in zip(CHAIN, units, strict=True)]


def test_the_last_of_a_chain_is_planned_as_if_it_had_sold_it_all():
    whole = ordered(np.full((104, 1), 70.0), costs={"on_hand": 60}).rows[0]
    *old, new = ordered(HANDED_ON, with_stock(10, 20, 30)).rows
    same = ("order_now", "position", "stock_level", "recent_sales", "last_year_sales", "covers_until")
    assert [new[name] for name in same] == [whole[name] for name in same] and new["on_hand"] == 30
    assert [(row["status"], row["order_now"], row["reason"]) for row in old] == [
        ("discontinued", 0, "It is replaced by P2.")
    ] * 2
    plans = xlfuncs.plan(CHAIN, history=wide(HANDED_ON), set=COSTS).rows
    assert [(row["demand_mean"], row["order_quantity"] > 0) for row in plans] == [
        (0, False),
        (0, False),
        (approx(70), True),
    ]


def test_nothing_new_is_bought_while_the_old_stock_lasts():
    _, old, new = ordered(HANDED_ON, with_stock(0, 2100, 0)).rows
    assert (new["order_now"], new["days_of_cover"], new["excess_units"]) == (0, approx(210), 0)
    assert old["days_of_cover"] == approx(210) and 1400 < old["excess_units"] < 1900
    coming = [{"sku": "P1", "quantity": 900, "due_date": monday(104)}]
    assert not ordered(HANDED_ON, CHAIN, open_orders=coming).rows[2]["order_now"]


def test_the_old_codes_need_not_be_items():
    stock, coming = [{"sku": "P0", "on_hand": 500}, {"sku": "P2", "on_hand": 1}], [{"sku": "P1", "quantity": 40}]
    result = ordered(HANDED_ON, [{"sku": "P2", "replaces": "P0; P1"}], stock=stock, open_orders=coming)
    assert (result.rows[0]["position"], result.rows[0]["forecast_sales"], warnings(result)) == (541, approx(910), "")


def test_each_location_replaces_its_own():
    places = [(sku, place) for place in "NS" for sku in ("Old", "New")]
    history = [["sku", "location", *map(monday, range(60))], ["Old", "N", *[70] * 60], ["Old", "S", *[7] * 60]]
    items = [{"sku": sku, "location": place, "replaces": "Old" * (sku == "New")} for sku, place in places]
    assert [row["forecast_sales"] for row in ordered(np.zeros(60), items, history=history).rows] == approx(
        [0, 910, 0, 91]
    )


def test_an_heir_takes_the_old_codes_events():
    sold = HANDED_ON.copy()
    sold[[10, 30, 60, 80]] *= 3
    events = [event("Sale", week, 1, sku=f"P{week // 50}") for week in (10, 30, 60, 80, 106)]
    assert ordered(sold, CHAIN, events=events).rows[2]["forecast_sales"] == approx(910 + 140, rel=0.01)


@pytest.mark.parametrize("field", ["replaces", "like"])
@pytest.mark.parametrize("codes, failed", [(["P0", "", ""], 1), (["P1", "P0", ""], 2), (["P1", "P2", "P0"], 3)])
def test_circles_are_refused(field, codes, failed):
    result = ordered(HANDED_ON, [{"sku": f"P{at}", field: code} for at, code in enumerate(codes)])
    assert result.failed == failed and f'B2: {field} = "{codes[0]}" leads round in a circle' in result.rows[0]["error"]


def test_other_links_that_cannot_be_followed():
    def errors(*items):
        return [row["error"] or "" for row in ordered(HANDED_ON, list(items)).rows]

    assert "neither among the items nor in the history" in errors(CHAIN[0], {"sku": "N", "like": "Typo"})[1]
    assert all("also replaced by" in each for each in errors(CHAIN[1], {"sku": "P2", "replaces": "P0"}))
    assert 'while "P1" has an error' in errors(*with_stock(0, "#N/A", 0))[2]
    assert '"Gone", which is neither' in warnings(ordered(HANDED_ON, [{"sku": "P2", "replaces": "Gone"}]))


def test_a_new_item_borrows_a_season_and_a_typed_mean_scales_it():
    index = christmas(160)
    sold = np.random.default_rng(0).poisson(100 * index[:144, None])
    items = [{"sku": "P0"}, {"sku": "A", "like": "P0"}, {"sku": "B", "like": "A", "demand_mean": 25}]
    result = ordered(sold, items)
    expected = index[144:157].sum() * np.array([100, 100, 25])
    assert [row["forecast_sales"] for row in result.rows] == approx(expected, rel=0.1)
    assert "borrows the demand of P0" in result.rows[1]["check"] and not warnings(result)


@pytest.mark.parametrize("weeks, low, high", [(1, 45, 100), (8, 18, 45), (40, 18, 24)])
def test_its_own_sales_take_over(weeks, low, high):
    sold = np.column_stack([steady(104, 1, 100), steady(104, 1, 20) * (np.arange(104) >= 104 - weeks)[:, None]])
    assert low < ordered(sold, [{"sku": "P1", "like": "P0"}]).rows[0]["forecast_sales"] / 13 < high


def test_last_years_model_still_lends_its_demand():
    assert ordered(HANDED_ON, [{"sku": "N", "like": "P0"}]).rows[0]["forecast_sales"] == approx(910)


def test_typed_demand_is_inherited_and_borrowed_too():
    items = [{"sku": "A", "demand_mean": 70, "demand_sd": 10, "on_hand": 900}, {"sku": "B", "replaces": "A"}]
    items.append({"sku": "C", "like": "B", "demand_mean": 7})
    rows = xlfuncs.orders(items, set=COSTS | {"on_hand": 0}).rows
    assert [(row["forecast_sales"], row["order_now"] > 0) for row in rows] == [
        (0, False),
        (910, False),
        (approx(91), True),
    ]


def test_an_item_that_has_ended_needs_no_costs_and_gets_no_stock():
    items = [COSTS | {"sku": "P2", "on_hand": 0}, {"sku": "P1", "discontinued": "yes", "on_hand": 5}]
    given = {"history": wide(steady(104, 3)), "today": monday(104)}
    assert xlfuncs.orders(items, **given).rows[1]["status"] == "discontinued"
    plan = xlfuncs.plan(items, **given, events=[event("Sale", 105, 1, extra_units=50)]).rows[1]
    assert (plan["order_quantity"], plan["reorder_point"], plan["target_level"]) == (0, 0, 0)
    assert {row["sku"] for row in xlfuncs.backtest(items, **given).rows} == {None, "P2"}


@pytest.mark.parametrize("pack, expected", [(1, 220), (100, 200), (500, 0)])
def test_a_last_day_limits_the_order_and_says_so(pack, expected):
    item = {"sku": "P0", "discontinued": monday(107), "pack_size": pack}
    (line,) = ordered(np.full((104, 1), 70.0), [item]).rows
    assert line["order_now"] == expected and "up to 2024-01-22, its last day" in line["notes"]
    assert "max_cover_days" not in line["notes"] + line["reason"]


def test_a_plan_keeps_the_levels_of_an_item_that_is_only_blocked():
    items = [COSTS | {"sku": "A", "demand_mean": 70, "demand_sd": 10, "Status": "Blocked"}]
    assert xlfuncs.plan(items).rows[0]["order_quantity"] > 0
    assert xlfuncs.plan(items, map="Status=discontinued").rows[0]["order_quantity"] == 0


def test_a_backtest_replays_a_chain_as_one_item():
    sold = steady(104, 1, 70)
    chained = xlfuncs.backtest(CHAIN, history=wide(sold * (HANDED_ON > 0)), set=COSTS).rows
    assert chained[0] == approx(xlfuncs.backtest(history=wide(sold), set=COSTS).rows[0])
