"""Tables of items as other systems export them, and as our own plan writes them."""

import datetime as dt
from pathlib import Path

import pytest
from pytest import approx

import xlfuncs

EXPORTS = Path(__file__).with_name("exports")
WEEKS = [dt.date(2024, 11, 4) + dt.timedelta(weeks=week) for week in range(16)]
UNITS = [8, 12] * 8


def master(items):
    return xlfuncs.plan(items, set={"order_cost": 50, "holding_rate": "25%", "fill_rate": "95%"}).rows


DEMAND = ["Annual demand", "Demand SD"]


@pytest.mark.parametrize(
    "items",
    [
        *sorted(EXPORTS.glob("master_*.csv")),
        [["Item", "Unit price", "Avg cost", "Lead time", *DEMAND], ["A1", 99, 25, "2 wks", 520, 3]],
        [["Variant SKU", "Variant Price", "Cost per item", "LT", *DEMAND], ["A1", 99, 25, "P14D", 520, 3]],
        [["Part", "Cost （per unit）", "Lead time（weeks）", *DEMAND], ["A1", 25, 2, 520, 3]],
        [["Part", "Cost per 100", "Lead time", "UOM", *DEMAND], ["A1", 2500, 2, "Weeks", 520, 3]],
        [["Part", "Price/1,000", "Lead time", "LT unit", *DEMAND], ["A1", 25000, 2, "W", 520, 3]],
        [["Material", "Standard price", "Price unit", "UOM", "Lead time", *DEMAND], ["A1", 250, 10, "M", 14, 520, 3]],
        [["sku", "Cost", "S", "M", "L", "Lead time", *DEMAND], ["A1", 25, 1, 0, 3, 14, 520, 3]],
        [["sku", "Cost", "Pack size", "Review period", "Lead time", *DEMAND], ["A1", 25, 0, 0, 14, 520, 3]],
        [["Item", "Cost", "Lead time", "Demand", None], [None, None, "(weeks)", "Annual", "SD"], ["A1", 25, 2, 520, 3]],
    ],
)
def test_item_tables_plan_as_the_clean_one_does(items):
    (row,) = master(items)
    assert row["order_quantity"] == approx(((2 * 520 * 50 / 6.25 + 9 * 2 / 0.1) / 0.9) ** 0.5)
    assert row == approx(master(EXPORTS / "master_clean.csv")[0])


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv"])
def test_our_own_plan_can_be_read_back(minimax, name):
    items = [
        ["sku", "Site", "Lead time (days)", "Notes", *DEMAND],
        ["=A1", "N", 14, "x", 520, 3],
        ["007", "S", 7, None, 99, 2],
    ]
    parts = [["sku", "normal", "minimum", "cost"], ["007", 20, 6, 0.01]]
    costs = {"order_cost": 50, "holding_cost": 2, "fill_rate": "95%"}
    first = xlfuncs.plan(items, components=parts, set=costs)
    first.save(name)
    history = [["sku", "Site", *WEEKS], ["=A1", "N", *UNITS], ["007", "S", *UNITS]]
    if name == "plan.xlsx":
        assert xlfuncs.plan(name, set=costs).rows == first.rows
    rows = xlfuncs.backtest(name, history=history, set=costs).rows
    assert {row["sku"] for row in rows if row["policy"] == "current"} == {None, "=A1", "007"}
    assert not any(row["error"] for row in rows)


def test_a_column_of_units_needs_no_header(minimax):
    header = ["sku", "annual_demand", "demand_sd", "order_cost", "holding_cost", "fill_rate", "lead time", ""]
    (row,) = minimax.rows(minimax.csv([header, ["A", 600, 7, 200, 20, 0.98, 2, "weeks"]]))
    assert row["lead_time_days"] == 14
    assert 'A column with no header gives the unit of "lead time".' in minimax.said


def test_stock_that_is_added_up_from_a_text_file_reaches_the_order_workbook(minimax):
    header = ["sku", "batch", "on hand", "annual_demand", "demand_sd", "order_cost", "holding_cost", "lead time"]
    lines = [["A", batch, units, 600, 7, 200, 20, 14] for batch, units in ((1, 5), (2, 6))]
    arguments = minimax.csv([header, *lines]), "--set", "fill_rate=98%", "-o", "orders.xlsx"
    (row,) = minimax.rows(*arguments, command="orders")
    assert row["on_hand"] == 11
    assert Path("orders.xlsx").exists()
