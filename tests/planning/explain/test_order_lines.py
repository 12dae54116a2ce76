"""What an order line gives a buyer to judge it by."""

import datetime as dt

import numpy as np
import pytest
from histories import COSTS, monday, ordered, steady
from pytest import approx

import xlfuncs


def test_its_sales_and_its_cover():
    sold = np.column_stack([np.arange(104.0), np.full(104, 70)])
    rising, flat = ordered(sold, costs={"on_hand": 35}).rows
    assert (rising["recent_sales"], rising["last_year_sales"]) == (sum(range(91, 104)), sum(range(52, 65)))
    assert flat["forecast_sales"] == approx(910)
    assert flat["covers_until"] == str(monday(104) + dt.timedelta((35 + flat["order_now"]) // 10))
    assert ordered(sold[:40]).rows[0]["last_year_sales"] is None


def test_in_a_monthly_history_a_quarter_is_three_months():
    months = [["sku", *(dt.date(2023 + at // 12, at % 12 + 1, 1) for at in range(24))], ["A", *range(24)]]
    (line,) = xlfuncs.orders(history=months, set=COSTS | {"on_hand": 0}, today="2025-01-01").rows
    assert (line["recent_sales"], line["last_year_sales"]) == (21 + 22 + 23, 12 + 13 + 14)


def test_classes_go_by_a_years_value():
    items = [{"sku": f"P{at}", "unit_cost": cost} for at, cost in enumerate([3, 50, 10, 30, 6, 1])]
    assert "".join(row["abc_class"] for row in ordered(np.full((60, 6), 7.0), items).rows) == "CABABC"


def test_checks_are_few_and_are_the_lines_with_most_at_risk():
    sold = steady(104, 100, 50)
    assert not any(row["check"] for row in ordered(sold).rows)
    sold[-8:, :20] = 0
    lines = ordered(sold, [{"sku": f"P{at}", "unit_cost": 1.5**at} for at in range(100)]).rows
    assert [at for at, line in enumerate(lines) if line["check"]] == list(range(10, 20))
    assert all("Looks like a stock-out" in line["notes"] for line in lines[:10])
    assert all("Looks like a stock-out" in line["check"] and not line["notes"] for line in lines[10:20])


@pytest.mark.parametrize(
    "item, said",
    [
        ({"min_order": 9000}, "years"),
        ({"on_hand": -40}, "negative"),
        ({"min_safety_stock": 900, "on_hand": 900}, "already has"),
    ],
)
def test_what_deserves_a_look(item, said):
    assert said in ordered(steady(104, 1, 50), [{"sku": "P0"} | item]).rows[0]["check"]


def test_notes_that_would_say_nothing_are_left_out():
    sold = steady(240, 2, 50) * (1 + 0.25 * np.sin(np.arange(240) * np.pi / 26))[:, None].round(1)
    sold[:55, 1] = 0
    for end in range(200, 240, 8):
        assert not any(row["notes"] for row in ordered(sold[:end].round()).rows)
    short = ordered(steady(30, 15))
    assert not any(row["notes"] for row in short.rows) and "a season may be missing" in " ".join(short.messages)


def test_descriptions_and_the_users_own_columns_come_along(tmp_path):
    item = {"sku": "P0", "Item name": "=Tea", "Vendor item no": "007", "Aisle": "03", "=Odd": "x", "Check": "y"}
    result = ordered(steady(), [item])
    assert result.rows[0]["supplier_sku"] == "007"
    assert list(result.rows[0].items())[-4:] == [("committed", 0), ("Aisle", "03"), ("=Odd", "x"), ("Check", "y")]
    result.save(tmp_path / "out.csv")
    header, line = (tmp_path / "out.csv").read_text().splitlines()
    assert "'=Odd" in header and "'=Tea" in line
    stock = [{"sku": "P0", "Description": "Tea", "on_hand": 4}]
    assert ordered(steady(), stock=stock).rows[0]["description"] == "Tea"
