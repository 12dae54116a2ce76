"""Single order lines, judged as a buyer would. The ranges are wide, and model-labelled."""

import datetime as dt
from pathlib import Path

import numpy as np
import pytest
from histories import monday, noisy, wide
from pytest import approx

import xlfuncs

#: Each case's day, and what is acceptable for its item A.
CASES = {
    "steady": ("2026-11-02", {"order_now": (0, 0), "stock_level": (240, 380)}),
    "two_week_spike": ("2026-11-02", {"stock_level": (240, 500), "note": True}),
    "old_spike": ("2026-11-02", {"stock_level": (240, 500)}),
    "loud_neighbour": ("2026-11-02", {"stock_level": (240, 390)}),
    "after_the_peak": ("2025-12-08", {"order_now": (0, 250)}),
    "before_the_peak": ("2025-10-27", {"order_now": (350, 1500)}),
    "one_year_in_march": ("2026-03-02", {"order_now": (0, 300), "stock_level": (80, 300)}),
    "step_down": ("2026-11-02", {"days_of_cover": (25, 42), "order_now": (0, 200)}),
    "collapse": ("2026-11-02", {"days_of_cover": (90, 140), "order_now": (0, 150)}),
    "dead_on_the_shelf": ("2026-11-02", {"order_now": (0, 0), "note": True}),
    "sold_once_long_ago": ("2026-11-02", {"order_now": (0, 0)}),
    "dear_first_sale": ("2026-11-02", {"order_now": (0, 1)}),
    "one_a_year": ("2026-11-02", {"order_now": (0, 0)}),
    "far_open_order": ("2026-11-02", {"order_now": (50, 700), "note": True}),
    "tonnes": ("2026-11-02", {"order_now": (0, 0), "stock_level": (0.05, 0.12)}),
    "lost_sales": ("2026-11-02", {"order_now": (800, 1400)}),
    "weekly_review": ("2026-11-02", {"stock_level": (1300, 1350)}),
    "late_in_the_month": ("2026-10-25", {"order_now": (600, 1500)}),
    "shelf_life": ("2026-11-02", {"order_now": (100, 650), "excess_units": (0, 0)}),
}
ITEM = {"unit_cost": 10, "holding_rate": 0.25, "order_cost": 20, "lead_time_days": 14, "fill_rate": 0.98}
SEEDS = range(4)


def accepts(line, note=False, **ranges):
    assert line["check"] or line["notes"] or not note, line
    assert all(low <= line[name] <= high for name, (low, high) in ranges.items()), line


def files(case):
    paths = (Path(__file__).with_name("advice") / f"{case}_{kind}.csv" for kind in ("items", "sales", "open"))
    items, history, open_orders = (path if path.exists() else None for path in paths)
    return {"items": items, "history": history, "open_orders": open_orders, "today": CASES[case][0]}


@pytest.mark.parametrize("case", CASES)
def test_the_cases(case):
    accepts(xlfuncs.orders(**files(case)).rows[0], **CASES[case][1])


def test_a_plan_too_holds_nothing_for_an_item_that_is_dead_on_the_shelf():
    given = files("dead_on_the_shelf")
    (row,) = xlfuncs.plan(given["items"], history=given["history"]).rows
    assert row["reorder_point"] == 0 and "with stock on the shelf" in row["notes"]


def weekly(sales, **fields):
    item = ITEM | {"sku": "P0", "on_hand": 0} | fields
    return xlfuncs.orders([item], history=wide(sales), today=monday(len(sales))).rows[0]


def monthly(sales, day=1, **fields):
    """The history begins with January 2020."""
    months = [dt.date(2020 + at // 12, at % 12 + 1, 1) for at in range(len(sales) + 1)]
    item, history = ITEM | {"sku": "A", "on_hand": 0} | fields, [["sku", *months[:-1]], ["A", *sales.tolist()]]
    return xlfuncs.orders([item], history=history, today=months[-1].replace(day=day)).rows[0]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("size", [20, 100, 5000])
@pytest.mark.parametrize("weeks, since, times", [(1, 0, 30), (1, 3, 8), (2, 1, 5), (4, 12, 4), (7, 30, 5), (5, 49, 6)])
def test_a_lone_episode_sets_no_stock(seed, size, weeks, since, times):
    """Three weeks of demand are to be covered."""
    sales = noisy(seed, (120, size), (weeks, times * size), (since, size))
    accepts(weekly(sales), note=sales.max() > 2 * sales[:120].max(), stock_level=(2 * size, 6 * size))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("months, since", [(1, 1), (2, 4), (1, 10)])
def test_a_lone_episode_by_month(seed, months, since):
    """A month and a half are to be covered."""
    accepts(
        monthly(noisy(seed, (30, 400), (months, 2400), (since, 400), noise=0.15)), note=True, stock_level=(450, 1000)
    )


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("gap", [7, 11, 18])
def test_spikes_that_keep_coming_back_need_stock(seed, gap):
    line = weekly(noisy(seed, *[(gap - 4, 100), (1, 700), (3, 100)] * (120 // gap)))
    accepts(line, stock_level=(550, 1600))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("before, after", [(100, 20), (20, 100), (100, 45), (100, 220), (20_000, 30), (30, 6000)])
@pytest.mark.parametrize("weeks, within", [(7, 0.4), (13, 0.25), (40, 0.25)])
def test_a_step_is_followed_up_as_well_as_down(seed, before, after, weeks, within):
    line = weekly(noisy(seed, (90, before), (weeks, after), noise=0.15), on_hand=4 * after)
    assert 28 / line["days_of_cover"] == approx(1, abs=within), line
    accepts(line, stock_level=(1.3 * after, 9 * after))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("before, after, months", [(400, 80, 4), (80, 400, 4), (50_000, 40, 9), (9000, 200, 20)])
def test_a_step_by_month(seed, before, after, months):
    line = monthly(noisy(seed, (30, before), (months, after), noise=0.12), on_hand=3 * after)
    accepts(line, days_of_cover=(65, 125), stock_level=(after, 2.6 * after))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_slow_decline_leaves_no_years_of_stock(seed):
    sales = noisy(seed, (52, 3000), *((1, units) for units in np.geomspace(3000, 10, 60)), (10, 10))
    assert weekly(sales)["order_now"] < 520


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("size, weeks", [(100, 5), (100, 15), (8, 10), (8, 22)])
def test_zeros_are_a_stock_out_with_an_empty_shelf_and_the_end_with_stock_on_it(seed, size, weeks):
    sales = noisy(seed, (90, size), (weeks, 0))
    accepts(weekly(sales), note=True, order_now=(3 * size, 20 * size), stock_level=(1.7 * size, 6 * size))
    accepts(weekly(sales, on_hand=size // 2), note=True, order_now=(0, 0))


@pytest.mark.parametrize("seed", SEEDS)
def test_zeros_by_month_and_a_stock_out_that_is_over(seed):
    sales = noisy(seed, (30, 400), (3, 0))
    accepts(monthly(sales), note=True, order_now=(600, 1800))
    accepts(monthly(sales, on_hand=90), note=True, order_now=(0, 0))
    accepts(
        weekly(noisy(seed, (90, 100), (8, 0), (2, 100)), on_hand=400), days_of_cover=(22, 36), stock_level=(240, 450)
    )


def christmases(seed, weeks, peak=200):
    return noisy(seed, *[(46, 20), (5, peak), (1, 20)] * 4)[:weeks]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("years", [1, 2, 3])
def test_a_peak_is_bought_before_it_and_not_after(seed, years):
    fields = {"lead_time_days": 28, "on_hand": 100}
    accepts(weekly(christmases(seed, 52 * years + 43), **fields), order_now=(300, 1500))
    accepts(weekly(christmases(seed, 52 * years + 49), **fields | {"on_hand": 460}), order_now=(0, 330))
    accepts(weekly(christmases(seed, 52 * years + 9), **fields), order_now=(0, 330), stock_level=(70, 300))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_day_of_the_month_counts(seed):
    """With 30 days of lead time and 30 to the next review, 1 October covers no December day, and 25 October most."""
    sales, fields = (
        noisy(seed, *[(11, 100), (1, 1000)] * 4, noise=0.08)[:45],
        {"lead_time_days": 30, "fixed_review_days": 30},
    )
    accepts(monthly(sales, 1, **fields), order_now=(180, 340))
    accepts(monthly(sales, 25, **fields), order_now=(750, 1500))


@pytest.mark.parametrize("sold", [[100], [60], [10, 70], [30, 95, 140]])
@pytest.mark.parametrize("lead", [14, 56])
def test_dear_rare_items_are_bought_sparingly(sold, lead):
    sales = np.isin(np.arange(max(104, sold[-1] + 6)), sold) * 1
    accepts(weekly(sales, unit_cost=5000, lead_time_days=lead, on_hand=1), order_now=(0, 1))
    accepts(weekly(sales, unit_cost=5000, lead_time_days=lead), order_now=(1, 2))


def test_a_launch_is_followed_at_once():
    accepts(
        weekly(np.array([0] * 100 + [90, 110]), on_hand=200), note=True, days_of_cover=(12, 17), order_now=(200, 900)
    )


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("keywords", [{}, {"estimate": "sample"}, {"worst_case": True}])
def test_goods_sold_by_weight_need_no_pack_size(seed, keywords):
    """0.025 tonnes a week."""
    item, sales = ITEM | {"sku": "P0", "unit_cost": 20_000, "on_hand": 0.01}, noisy(seed, (104, 250)) / 10_000
    (line,) = xlfuncs.orders([item], history=wide(sales), today=monday(104), **keywords).rows
    accepts(line, stock_level=(0.05, 0.2), order_now=(0.05, 0.3))
    assert line["order_now"] == round(line["order_now"], 3)


def test_a_far_order_is_bridged_once_and_no_further():
    sales, item = wide(noisy(0, (104, 100))), ITEM | {"sku": "P0", "on_hand": 200, "order_cost": 400}

    def line(*coming):
        due = [["sku", "quantity", "due_date"], *(["P0", units, monday(104 + weeks)] for units, weeks in coming)]
        return xlfuncs.orders([item], history=sales, open_orders=due, today=monday(104)).rows[0]

    bridge = line((2000, 6))
    accepts(bridge, note=True, order_now=(350, 560))
    assert line()["order_now"] > 1000 and line((2000, 6), (bridge["order_now"], 2))["order_now"] == 0
    assert line((2000, 2))["order_now"] == 0


def test_no_more_is_bought_after_a_busy_spell_has_ended_or_a_rare_item_has_long_been_silent():
    spell = noisy(0, (1, 3), (20, 1e-9), (1, 6), (8, 1e-9), (10, 12), (16, 1e-9))
    accepts(weekly(spell, on_hand=15), note=True, order_now=(0, 0))
    accepts(monthly(np.isin(np.arange(38), [3, 13]) * 2, on_hand=1), note=True, order_now=(0, 0))


def test_an_item_is_new_for_a_year_only():
    assert "New item" in weekly(noisy(0, (90, 1e-9), (30, 20)))["notes"]
    assert "New item" not in (weekly(noisy(0, (60, 1e-9), (60, 20)))["notes"] or "")
