"""A line's reason: its sum adds up, and each of its terms is true of the line's own forecast."""

import datetime as dt
import re

import numpy as np
import pytest
import trading
from histories import COSTS, by_pencil, ordered
from pytest import approx
from shop import day, line

import xlfuncs

TODAY = dt.date(2026, 1, 1)
NUMBER = r"(-?[\d,.]*\d)"
STARTS = {
    "day": [TODAY - dt.timedelta(back) for back in range(120, 0, -1)],
    "week": [TODAY - dt.timedelta(weeks=back) for back in range(40, 0, -1)],
    "month": [dt.date(2025, month, 1) for month in range(3, 13)],
}
RULES = {"backorder_rate": 0, "pack_size": 6, "min_order": 24, "max_order": 900, "max_cover_days": 40}
RULES |= {"fixed_review_days": 14, "shelf_life_days": 20, "backorders": 3, "order_cost": 0.2, "lead_time_days": 2.4}
SUPPLIERS = [
    {"supplier": "S0", "order_cost": 40},
    {"supplier": "S1", "min_order_value": 30_000},
    {"supplier": "S2", "order_days": "Thu", "free_freight_value": 9000, "freight_cost": 80},
]
COUNT = 90


def number(text):
    return float(text.replace(",", ""))


def half_of_its_last_digit(text):
    return 0.5 / 10 ** len(text.partition(".")[2])


def varied_list(period, seed):
    """Items of 0.02 to 500 a day, each with its rate a day. A quarter have typed demand, and seed 2 sells by weight.

    Every mean is typed, and the history gives most of them their SD. So the demand of any days is known.
    """
    rng = np.random.default_rng(seed)
    rates = np.exp(rng.uniform(np.log(0.02), np.log(500), COUNT)).round(3)
    days = {"day": 1, "week": 7, "month": 30.4}[period]
    sold = rng.poisson(rng.gamma(9, rates * days / 9, (len(STARTS[period]), COUNT))) * (1.013 if seed == 2 else 1)
    items = [
        {"sku": f"P{at}", "on_hand": round(rate * rng.uniform(0, 25), 2 * (seed == 2)), "supplier": f"S{at % 4}"}
        | {"demand_mean": rate, "period": "day", "unit_cost": 20}
        | ({"demand_sd": rate / 2} if at % 5 == 0 else {})
        | {name: value for name, value in RULES.items() if rng.random() < 0.22}
        for at, rate in enumerate(rates.tolist())
    ]
    late = [{"sku": f"P{at}", "quantity": 50, "due_date": dt.date(2026, 4, 1)} for at in range(0, COUNT, 7)]
    history = [["sku", *STARTS[period]], *([f"P{at}", *row] for at, row in enumerate(sold.T.tolist()))]
    suppliers = SUPPLIERS if seed else None
    result = xlfuncs.orders(items, history=history, open_orders=late, suppliers=suppliers, set=COSTS, today=TODAY)
    assert not result.failed
    return zip(result.rows, rates.tolist(), items, strict=True)


@pytest.mark.parametrize("period", STARTS)
@pytest.mark.parametrize("seed", range(3))
def test_every_term_is_true_and_the_sum_adds_up(period, seed):
    spans = sums = 0
    for row, rate, item in varied_list(period, seed):
        reason = row["reason"]
        position = re.search(rf"(?i)position (?:of )?{NUMBER}", reason)[1]
        assert number(position) == approx(row["position"], abs=0.051), reason
        for amount, days in re.findall(rf"{NUMBER} for (?:the )?{NUMBER} days?", reason):
            allowed = 0.02 * number(amount) + half_of_its_last_digit(amount) + 0.5 * (number(amount) >= 1)
            assert number(amount) == approx(rate * number(days), abs=allowed), (rate, reason)
            spans += 1
        for level, demand, sign, safety in re.findall(
            rf"{NUMBER} \({NUMBER} for \S+ days?( \+|, less) {NUMBER}", reason
        ):
            assert number(level) == approx(number(demand) + number(safety) * (1 if sign == " +" else -1)), reason
        for lost in re.findall(rf"{NUMBER} for sales lost", reason):
            until_arrival = rate * (COSTS | item)["lead_time_days"]
            assert "backorder_rate" in item and number(lost) <= until_arrival + 0.5, reason
        assert "whole packs" not in reason or "pack_size" in item, reason
        assert not re.search(r"- \S+ to reach min_order|\+ \S+ for (max_|its)", reason), reason
        if " = " in reason:
            total, stated = by_pencil(reason)
            assert total == approx(stated, abs=1e-9) and stated == approx(row["order_now"], abs=0.006), reason
            sums += 1
    assert spans > COUNT / 2 and sums > COUNT / 4


def test_the_days_follow_a_forecast_that_changes():
    """It sells 10 a day for the three weeks that the level covers, and then 40 a day."""
    forecast = [{"sku": "A", "date": day(7 * week), "quantity": 70 if week < 3 else 280} for week in range(30)]
    reason = line(forecast=forecast)["reason"]
    amount, days = re.search(rf"{NUMBER} for the {NUMBER} days after", reason).groups()
    assert "(210 for 21 days" in reason and number(amount) == approx(40 * number(days), rel=0.02)


def test_a_fast_item_that_is_ordered_every_week_claims_no_days_for_its_last_unit():
    (row,) = ordered(np.full(60, 1400.0), costs={"order_cost": 0.1}).rows
    assert "(4,200 for 21 days" in row["reason"] and "+ 1 to get above the reorder point = " in row["reason"]


def test_whole_order_quantities_are_not_called_lost_sales():
    """Of the 140 wanted in the lead time, 110 are lost. So the position counts as 140, and one order of 100 is due."""
    (row,) = trading.listed(trading.items(30, backorder_rate=0)).rows
    assert row["reason"] == (
        "Position 30, plus 110 for sales lost before an order can arrive, is at or below reorder point 140 "
        "(140 for 14 days): 1 × order quantity 100 = 100."
    )


@pytest.mark.parametrize(
    "item, why",
    [
        ({}, ": the fill rate allows a shortage)"),
        ({"demand_mean": 70, "demand_sd": 1}, ": the fill rate allows a shortage)"),
        ({"shortage_cost": 0.01}, ": a shortage costs less than the stock)"),
        ({"max_cover_days": 10}, " for max_cover_days)"),
        ({"max_cover_days": 10, "demand_mean": 70, "demand_sd": 20}, " for max_cover_days)"),
        ({"shelf_life_days": 2}, " for its shelf life)"),
    ],
)
def test_a_negative_safety_stock_is_explained_once(item, why):
    row = line({"on_hand": 0} | item)
    assert re.search(rf"less {NUMBER}{re.escape(why)}", row["reason"]), row["reason"]
    assert "Safety stock is negative" not in (row["notes"] or "")
