"""Suppliers, prices, receipts and the budget reach flags, sheets, cells, the setup, the workbooks and the backtest."""

import datetime as dt
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from histories import COSTS, monday, steady, warnings, wide
from pytest import approx
from spreadsheets import workbook
from trading import MONDAY, column, day, items, listed

import xlfuncs


def table(rows):
    return [list(rows[0]), *(list(row.values()) for row in rows)]


ITEMS = table(items({"on_hand": 100, "supplier": "Acme"}, {"on_hand": 200, "supplier": "Slow"}))
SUPPLIERS = [["Vendor", "Minimum order value", "Order days"], ["Acme", 300, "Mon-Sun"], ["Slow", None, None]]
PRICES = [["Item code", "From qty", "Price"], ["B", 120, 1.5]]
RECEIPTS = [["Vendor", "PO date", "Date received"], *(["Slow", day(-ago), day(21 - ago)] for ago in (30, 40, 50))]
TABLES = {"suppliers": SUPPLIERS, "prices": PRICES, "receipts": RECEIPTS}
#: A goes up to its supplier's minimum. B is due only with its real lead time, and goes up to its break.
EXPECTED = [150, 120]


def test_by_flag_and_by_sheet(minimax):
    flags = [part for name, rows in TABLES.items() for part in (f"--{name}", minimax.csv(rows, f"{name}.csv"))]
    book = workbook("in.xlsx", **{name.title(): rows for name, rows in TABLES.items()}, Parts=ITEMS)
    for given in ([minimax.csv(ITEMS), *flags], [book]):
        given += ["--today", str(MONDAY)]
        assert [row["order_now"] for row in minimax.rows(*given, command="orders")] == EXPECTED
        assert "Warning" not in minimax.said
        assert [row["order_now"] for row in minimax.rows(*given, "--budget", 300, command="orders")] == [150, 0]
        assert [(row["lead_time_days"], row["unit_price"]) for row in minimax.rows(*given)] == [(14, 2), (21, 1.5)]


def test_in_cells():
    header, *rows = xlfuncs.MINIMAX_ORDERS(ITEMS, today=MONDAY, **TABLES)
    assert [row[header.index("Order now")] for row in rows] == EXPECTED
    header, *rows = xlfuncs.MINIMAX_ORDERS(ITEMS, today=MONDAY, options=[["budget", 300]], **TABLES)
    assert [row[header.index("Put off")] for row in rows] == [0, 120]
    header, *rows = xlfuncs.MINIMAX_PLAN(
        ITEMS, [["sku", day(-21), day(-14), day(-7)], ["A", 5, 6, 7]], today=MONDAY, **TABLES
    )
    assert [row[header.index("Unit price")] for row in rows] == [2, 1.5]
    assert xlfuncs.MINIMAX_LEAD_TIMES(RECEIPTS, ITEMS, today=MONDAY)[1][:7] == [
        "Slow",
        3,
        *map(approx, (14, 21, 0, 21, 0)),
    ]


def test_tables_with_only_a_header_change_nothing():
    empty = {name: rows[:1] for name, rows in TABLES.items()}
    assert xlfuncs.MINIMAX_ORDERS(ITEMS, today=MONDAY, **empty) == xlfuncs.MINIMAX_ORDERS(ITEMS, today=MONDAY)


@pytest.mark.parametrize("name", ["Suppliers", "Prices", "Receipts"])
def test_a_sheet_that_only_has_the_name_is_passed_over_with_a_warning(tmp_path, name):
    other = [["SKU", "Supplier", "Phone", "Price"], ["A", "Acme", "12", 9], ["B", "Slow", "14", 9]]
    result = xlfuncs.orders(workbook(tmp_path / "in.xlsx", Items=ITEMS, **{name: other}), today=MONDAY)
    assert column(result) == [100, 0] and f"{name}: this sheet is not used" in warnings(result)


def test_a_setup_has_sheets_for_terms_and_prices_and_names_the_receipts(minimax):
    xlfuncs.setup(minimax.csv(ITEMS), receipts=minimax.csv(RECEIPTS, "in.csv"), output="buying.xlsx")
    book = openpyxl.load_workbook("buying.xlsx")
    book["Suppliers"].append(["Acme", None, None, None, 300])
    book["Suppliers"].append(["Slow"])
    book["Prices"].append(PRICES[1])
    for setting, value, *_ in book["Settings"].iter_rows():
        if setting.value in ("review_lag_days", "min_safety_stock"):
            value.value = None
    book.save("buying.xlsx")
    for _ in range(2):
        result = xlfuncs.orders("buying.xlsx", today=MONDAY)
        assert column(result) == EXPECTED and not warnings(result)
        assert "0 open questions" in xlfuncs.setup("buying.xlsx")[0]
    assert xlfuncs.lead_times("buying.xlsx", today=MONDAY).rows[0]["quoted_days"] == approx(14)


def test_the_scorecard_as_a_command_and_a_workbook(minimax):
    given = minimax.csv(RECEIPTS, "in.csv"), "--today", str(MONDAY)
    assert minimax.rows(*given, command="lead-times")[0]["lead_time_days"] == approx(21)
    assert (
        "Slow, at 21.0 days for 14.0"
        in minimax("lead-times", *given, "--items", minimax.csv(ITEMS), "-o", "out.xlsx").stdout
    )
    book = openpyxl.load_workbook("out.xlsx")
    assert len(book["Scorecard"]._charts) == 2 and list(book["By item"].values)[1][:4] == ("B", "Slow", 14, 21)
    assert "in.csv" in minimax.refusal("lead-times", *given, "-o", "in.csv")
    assert "no receipts" in minimax.refusal("lead-times")


def test_the_live_catalogue_has_the_real_lead_time_and_the_break(tmp_path):
    xlfuncs.plan(ITEMS, prices=PRICES, receipts=RECEIPTS, today=MONDAY, live=True).save(tmp_path / "live.xlsx")
    again = xlfuncs.plan(tmp_path / "live.xlsx").rows[1]
    assert (again["order_quantity"], again["lead_time_days"]) == approx((120, 21))


@pytest.mark.parametrize("most_weekly", [3, 2])
def test_the_purchases_of_six_months_are_what_will_be_sold(tmp_path, monkeypatch, most_weekly):
    """A sells 20.00 a day, in orders of 200.00. B is bought for 90 days more, and C no longer."""
    monkeypatch.setattr("xlfuncs.planning.orders.spend.MOST_WEEKLY", most_weekly)
    rows = items(
        140,
        {"on_hand": 140, "supplier": "Z", "discontinued": day(88)},
        {"on_hand": 0, "supplier": "Y", "discontinued": "yes"},
    )
    listed(rows, dt.date(2026, 3, 1), {"order_days": "Mon-Sun"}).save(tmp_path / "out.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx", data_only=True)["Purchases"]
    header, total, steady_, ending, ended = (row[1:] for row in list(sheet.values)[-5:])
    assert header == ("Supplier", *(f"2026-0{month}" for month in range(3, 9)), "Total")
    assert steady_[1:-1] == approx([610] * 6, abs=210) and steady_[-1] == approx(20 * 184 + 140, abs=200)
    assert ending[-1] == approx(2 * (900 - 140), abs=10) and not any(ending[4:-1]) and not any(ended[1:])
    assert total[-1] == approx(steady_[-1] + ending[-1])


def replayed(**told):
    rows = [{"sku": f"P{at}", "supplier": "Acme", "unit_cost": 20} for at in range(8)]
    result = xlfuncs.backtest(
        rows, history=wide(steady(90, 8)), set=COSTS | {"order_cost": 1}, today=monday(90), **told
    )
    return {row["policy"]: row for row in result.rows if not row["sku"] and row["review"] == "continuous"}


def test_the_backtest_pays_for_each_purchase_order_and_joins_them():
    """Together the items have an economic cycle of 3.7 weeks, at 3,000 a year; alone they would order weekly."""
    for row in replayed(suppliers=[{"supplier": "Acme", "order_cost": 100}]).values():
        purchase_orders = (row["annual_cost"] - 5 * row["average_stock"] - row["orders_per_year"]) / 100
        assert 10 < purchase_orders < 22 and row["fill_rate_delivered"] > 0.95


def test_the_backtest_follows_prices_order_days_closures_and_the_budget():
    plain = replayed()["minimax"]
    breaks = replayed(prices=[{"sku": f"P{at}", "min_quantity": 200, "unit_cost": 18} for at in range(8)])["minimax"]
    assert breaks["discounts"] == approx(2 * 200 * breaks["orders_per_year"]) and breaks["orders_per_year"] == approx(
        42, abs=9
    )
    shut = [{"name": "Shut", "kind": "supplier closed", "start": monday(70), "end": monday(78)}]
    ahead = replayed(events=shut, suppliers=[{"supplier": "Acme", "order_days": "Thu"}])["minimax"]
    assert ahead["average_stock"] > 1.3 * plain["average_stock"] and ahead["fill_rate_delivered"] > 0.96
    # Half of a week's sales, at cost.
    assert replayed(budget=1600)["minimax"]["fill_rate_delivered"] < 0.5 < plain["fill_rate_delivered"]


def test_the_backtest_draws_lead_times_from_the_receipts():
    late = np.random.default_rng(0).poisson(1, 40).tolist()
    receipts = [
        ["supplier", "order_date", "receipt_date"],
        *(["Acme", monday(40 + at), monday(42 + at + each)] for at, each in enumerate(late)),
    ]
    plain, knowing = replayed()["minimax"], replayed(receipts=receipts)["minimax"]
    assert knowing["average_stock"] > 1.5 * plain["average_stock"] and 0.95 < knowing["fill_rate_delivered"] < 1


@pytest.mark.parametrize(
    "told, terms, prices",
    [
        ("Nothing", {}, None),
        ("`order_cost` 20", {"order_cost": 20}, None),
        ("`min_order_value` 300", {"min_order_value": 300}, None),
        ("`freight_cost` 7", {"free_freight_value": 300, "freight_cost": 7}, None),
        ("`freight_cost` 3", {"free_freight_value": 300, "freight_cost": 3}, None),
        ("1.90 from 200 units", {}, [PRICES[0], ["A", 200, 1.9]]),
    ],
)
def test_the_manuals_example(told, terms, prices):
    found = column(listed(items(140, 200, 900, pack_size=10), terms=terms, prices=prices))
    page = (Path(__file__).parents[3] / "docs" / "suppliers.md").read_text("utf-8")
    assert "{} | {:g} | {:g} | {:g} |".format(told, *found) in page


def test_a_setup_assumes_no_holding_cost_beside_a_price_list(minimax):
    rows = [["sku", "annual_demand", "demand_sd"], ["B", 520, 3]]
    xlfuncs.setup(minimax.csv(rows), prices=minimax.csv(PRICES, "prices.csv"), output="buying.xlsx")
    settings = {row[0]: row[1] for row in openpyxl.load_workbook("buying.xlsx")["Settings"].values}
    assert (settings["holding_rate"], settings["holding_cost"]) == (0.25, None)
