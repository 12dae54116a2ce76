"""What to order today, on cases worked out step by step, and against the backtest."""

import datetime as dt
import re

import numpy as np
import openpyxl
import pytest
from cases import COMPONENTS
from histories import COSTS, monday, shop, wide
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import xlfuncs
from solver import InputError
from solver.buying.projection import Arrivals, Projection, Stock
from solver.calendar import Calendar
from solver.forecast.demand_profile import DemandProfile

TODAY = dt.date(2026, 3, 2)
#: 10 a day for certain, 14 days' lead time and 20 of safety stock: r = 160, Q = 100; reviewed weekly, R = 230.
ITEM = {"sku": "A", "demand_mean": 10, "demand_sd": 0, "period": "day", "lead_time_days": 14, "min_safety_stock": 20}
ITEM |= {"order_cost": 10, "holding_cost": 7.28, "fill_rate": 0.95, "unit_cost": 2}
WEEKLY = {"fixed_review_days": 7}


def day(offset):
    return (TODAY + dt.timedelta(offset)).isoformat()


def line(open_orders=(), components=None, **fields):
    due = [["sku", "quantity", "due_date"], *(["A", units, day(offset)] for units, offset in open_orders)]
    result = xlfuncs.orders(
        [ITEM | fields], today=TODAY, open_orders=due if open_orders else None, components=components
    )
    return result.rows[0]


def has(row, **expected):
    assert {name: row[name] for name in expected} == approx(expected)


@pytest.mark.parametrize(
    "stock, status, order",
    [
        ({"on_hand": 161}, "fine", 0),
        ({"on_hand": 160}, "order now", 100),
        ({"on_hand": 100, "on_order": 70, "backorders": 10}, "order now", 100),
        ({"on_hand": 139}, "will run out", 100),
        ({"on_hand": 60}, "will run out", 200),
        ({"on_hand": 0, "backorders": 150}, "out of stock", 400),
        ({"on_hand": 0, "backorders": 150, "max_order": 250}, "out of stock", 250),
        ({"on_hand": 260}, "fine", 0),
        ({"on_hand": 261}, "excess", 0),
        ({"on_hand": 200, **WEEKLY}, "order now", 30),
        ({"on_hand": 200, "pack_size": 24, **WEEKLY}, "order now", 48),
        ({"on_hand": 200, "min_order": 90, **WEEKLY}, "order now", 90),
        ({"on_hand": 230, **WEEKLY}, "fine", 0),
        ({"on_hand": 5, "demand_mean": 0}, "order now", 15),
        ({"on_hand": 0, "demand_mean": 0, "min_safety_stock": 0}, "fine", 0),
        # 50 last five days, so nine days' demand is lost before anything arrives: 230 − 50 − 90, and 160 − 50 − 90 < Q.
        ({"on_hand": 50, "backorder_rate": 0, **WEEKLY}, "will run out", 90),
        ({"on_hand": 50, "backorder_rate": 0.5, **WEEKLY}, "will run out", 135),
        ({"on_hand": 50, "backorder_rate": 0}, "will run out", 100),
    ],
)
def test_the_decision(stock, status, order):
    has(line(**stock), status=status, order_now=order, order_value=2 * order)


def test_cover_dates_and_excess():
    has(line(on_hand=400, backorders=50, on_order=25), position=375, days_of_cover=35, stockout_date=day(37))
    has(line(on_hand=400), order_by_date=day(24), excess_units=140, excess_value=280)
    has(line(on_hand=400, **WEEKLY), excess_units=170, order_by_date=day(21))
    has(line(on_hand=9, demand_mean=0, min_safety_stock=0), status="excess", days_of_cover=None, stockout_date=None)


def test_open_orders_by_their_due_dates():
    in_time, late = line([(200, 5)], on_hand=50), line([(200, 6)], on_hand=50)
    has(in_time, status="fine", stockout_date=day(25), days_of_cover=5, notes=None)
    has(late, status="will run out", stockout_date=day(5), order_now=0)
    assert "about 10 will go short. Ask for the 200 on order sooner" in late["check"]
    assert "30 are overdue" in line([(30, -1)], on_hand=300)["notes"]
    # 30 are lost on days 5 to 8; the 40 then last to day 12, and 20 more are lost: order 230 − 90 − 50.
    has(line([(40, 8)], on_hand=50, backorder_rate=0, **WEEKLY), order_now=90)


def test_which_days_to_buy():
    names = [
        ["component", "normal", "minimum", "cost"],
        *([name, *part] for name, part in zip("XYZ", COMPONENTS, strict=True)),
    ]
    # 36 days of stock and 56 of lead time: 14 days at 0.40 and 6 at 1.20 save 20 days' demand.
    row = line(on_hand=360, components=names)
    has(row, expedite_cost=12.8, units_saved=200, arrival_date=day(36))
    assert "Shorten X by 14 days, Y by 6 days: it costs 12.80 on this order, and saves 200 units" in row["expedite"]
    has(line(on_hand=100, components=names), expedite_cost=57.4, units_saved=350, arrival_date=day(21))
    has(line(on_hand=570, components=names), status="order now", expedite=None)
    # A day short costs 10 × 0.30, so a day at 5.00 is not worth buying.
    has(line(on_hand=100, components=names, fill_rate=None, shortage_cost=0.3), expedite_cost=22.4)
    has(line(on_hand=100, components=names, shortage_cost=0.3), expedite_cost=22.4)


@pytest.mark.parametrize("keywords", [{}, {"overall_fill_rate": 0.95}])
def test_no_day_is_bought_for_more_than_the_shortage_is_worth(keywords):
    parts, item = [["normal", "minimum", "cost"], [15, 14, 5000]], ITEM | {"on_hand": 140}
    for items, default in (([item | {"shortage_cost": 0.3}], {}), ([item], {"shortage_cost": 0.3})):
        has(xlfuncs.orders(items, components=parts, set=default, **keywords).rows[0], expedite=None)
    assert "more than the units saved" in xlfuncs.orders([item], components=parts, **keywords).rows[0]["notes"]


def test_stock_that_is_blank_bad_or_negative():
    rows = xlfuncs.orders(
        [ITEM | {"sku": str(at), "on_hand": cell} for at, cell in enumerate((None, "#N/A", -40, 200))]
    ).rows
    assert "on_hand is required" in rows[0]["error"] and "#N/A" in rows[1]["error"] and rows[0]["order_now"] is None
    has(rows[2], status="out of stock", position=-40, order_now=300, days_of_cover=0)
    assert "40 counts as owed" in rows[2]["check"] and rows[3]["status"] == "fine"
    with pytest.raises(InputError, match="nothing for: on_hand"):
        xlfuncs.orders([ITEM])


def test_erp_headers_and_the_ones_that_need_a_question():
    has(
        line(**{"Inventory": 100, "Qty. on Purch. Order": 70, "Qty. on Sales Order": 10, "Vendor": "V"}),
        position=160,
        supplier="V",
    )
    has(line(**{"Qty on hand": 100, "Committed": 10, "Available": 90}), position=90)
    has(line(Available=90), position=90)
    for stock, said in (
        ({"Available": 90, "Committed": 10}, '"Available" may already allow for "Committed"'),
        ({"on_hand": 9, "On order": 1, "In transit": 2}, "could be on_order"),
        ({"on_hand": 9, "Backorder": 1}, '--map "Backorder=backorders"'),
    ):
        with pytest.raises(InputError) as refusal:
            line(**stock)
        assert said in str(refusal.value) and not xlfuncs.plan([ITEM | stock]).failed


def test_open_orders_that_are_bad_or_stray():
    due = [
        ["Item", "Quantity", "Outstanding Quantity", "ETA"],
        ["A", 99, 9, day(1)],
        ["B", 5, 5, "soon"],
        ["Z", 1, 1, day(1)],
    ]
    result = xlfuncs.orders(
        [ITEM | {"sku": sku, "on_hand": 300, "on_order": 70} for sku in "AB"], open_orders=due, today=TODAY
    )
    assert result.rows[0]["position"] == 309 and 'D3: due_date = "soon" is not a date' in result.rows[1]["error"]
    assert (
        '1 line for no item, such as "Z"' in (said := " ".join(result.messages)) and "more than its open orders" in said
    )


def test_a_stale_history_is_warned_of():
    keywords = {"history": wide(shop(60, 2)), "set": COSTS | {"on_hand": 1}}
    assert not [text for text in xlfuncs.orders(today=monday(61), **keywords).messages if "Warning" in text]
    assert f"--today {monday(60)}" in xlfuncs.orders(**keywords).messages[-1]


@given(st.integers(0, 10**6))
def test_the_projection_against_a_walk_through_every_day(seed):
    rng = np.random.default_rng(seed)
    expected, net, rate = rng.integers(1, 70, (5, 4)) * 1.0, rng.uniform(-20, 200, 4), rng.choice([0, 0.5, 1], 4)
    arrivals = Arrivals(rng.integers(0, 4, 7), rng.integers(0, 40, 7) * 1.0, rng.uniform(1, 90, 7))
    stock = Stock(net, np.bincount(arrivals.item, arrivals.quantity, 4), arrivals)
    projection = Projection(stock, rate, DemandProfile(expected, Calendar.undated(0, 7.0), 3))
    short, first = np.zeros(4), np.full(4, np.inf)
    for today in range(45):
        net = net + np.bincount(arrivals.item, arrivals.quantity * (arrivals.day == today), 4)
        wanted = expected[(today + 3) // 7 % 5] / 7
        unmet = wanted - np.clip(net, 0, wanted)
        net, short, first = (
            net - wanted + unmet * (1 - rate),
            short + unmet,
            np.where(unmet > 0, np.minimum(first, today), first),
        )
    found = projection.outcome_on(np.full(4, 45.0))
    assert found.net == approx(net) and found.short == approx(short, abs=1e-9)
    assert np.minimum(np.floor(projection.stockout_day(np.zeros(4)) + 1e-9), 45) == approx(np.minimum(first, 45))


@pytest.mark.parametrize("seed", range(40))
def test_an_item_that_is_out_or_will_be_has_an_order_or_the_reason_why_not(seed):
    rng = np.random.default_rng(seed)
    rules = {"backorder_rate": 0, "pack_size": 240, "max_cover_days": 12, "shelf_life_days": 9, "on_order": 400}
    rules |= WEEKLY | {"order_cost": 900, "min_safety_stock": None, "fill_rate": 0.7, "service_basis": "published"}
    row = line(on_hand=rng.choice([0, 0, 100]), **{name: each for name, each in rules.items() if rng.random() < 0.4})
    why_not = "No order|No new order|the fill rate allows a shortage|less [0-9]+ for max_cover_days"
    said = f"{row['reason']} {row['check']} {row['notes']}"
    assert row["order_now"] or row["status"] in ("fine", "excess") or re.search(why_not, said)


@pytest.mark.parametrize("rate", [0, 0.5])
@pytest.mark.parametrize("fill_rate", [0.6, 0.9, 0.98])
def test_with_lost_sales_an_empty_shelf_is_ordered_for_once(rate, fill_rate):
    fields = {"order_cost": 900, "min_safety_stock": None, "fill_rate": fill_rate, "backorder_rate": rate, "on_hand": 0}
    first = line(**fields)["order_now"]
    assert first > 900 and line([(first, 14)], **fields)["order_now"] == 0


def test_periodic_orders_meet_the_rate_unless_told_otherwise_and_then_say_so():
    fields = WEEKLY | {"demand_sd": 20, "min_safety_stock": None, "on_hand": 0}
    # Over 21 days V = 8,400. A cycle may be short of 5% of 70 units; as published, of 210.
    has(line(**fields), stock_level=210 + 8400 / 14 - 3.5, notes=None)
    published = line(**fields, service_basis="published")
    assert published["stock_level"] == approx(210 + 8400 / 42 - 10.5) and "guarantees less" in published["notes"]
    assert "differ by more than 10%" in line(on_hand=0, annual_demand=9000)["notes"]


def test_shelf_life_limits_the_stock_on_arrival():
    """Ten days of life are 100 units. Of 160 on hand, 20 are left when the order comes."""
    has(line(on_hand=160, shelf_life_days=10), order_now=80, excess_units=60)
    has(line(on_hand=0, backorders=50, shelf_life_days=10), order_now=150)
    assert "No order: even the smallest" in line(on_hand=0, shelf_life_days=10, pack_size=144)["notes"]
    (plan,) = xlfuncs.plan([ITEM | {"shelf_life_days": 10}]).rows
    assert plan["reorder_point"] + plan["order_quantity"] == approx(240, abs=0.1) and plan["target_level"] <= 240


def test_the_command_the_workbook_and_the_cell_function(minimax, excel):
    stock = {
        "ok": (200, "V"),
        "lots": (900, "V"),
        "low": (160, "W"),
        "none": (0, "V"),
        "soon": (90, "V"),
        "more": (500, None),
    }
    items = [[*ITEM, "on_hand", "supplier"], *([sku, *list(ITEM.values())[1:], *rest] for sku, rest in stock.items())]
    rows = minimax.rows(minimax.csv(items), "--today", TODAY, "-o", "orders.xlsx", command="orders")
    promised = "sku location supplier status order_now order_value position days_of_cover stockout_date order_by_date"
    assert " ".join(rows[0]).startswith(f"{promised} excess_units notes error")
    book = openpyxl.load_workbook("orders.xlsx", data_only=True)
    assert book.sheetnames[:7] == ["Today", "Check", "By supplier", "Totals", "Purchases", "Excess", "Chart"]
    assert [row[0] for row in book["Today"].values][1:] == ["none", "soon", "low", "ok", "more", "lots"]
    assert [row[1:4:2] for row in book["By supplier"].values if row[0] == "Total"] == [(300, 600), (100, 200)]
    assert [row[0] for row in book["Excess"].values][1:] == ["lots", "more"]
    cells = excel("MINIMAX_ORDERS", items, ..., ..., ..., day(0))
    assert [list(row) for row in cells[1:]] == [["" if cell is None else cell for cell in row.values()] for row in rows]
    assert "Order today, 2026-03-02: 3 items, worth 800.00." in minimax("orders", "items.csv", "--today", TODAY).stdout


def test_an_empty_export_of_open_orders_is_not_taken_for_none(tmp_path):
    (tmp_path / "open.csv").touch()
    with pytest.raises(InputError, match="keep its header"):
        xlfuncs.orders([ITEM | {"on_hand": 5}], open_orders=tmp_path / "open.csv")
    assert xlfuncs.orders([ITEM | {"on_hand": 5}], open_orders=[]).rows[0]["position"] == 5


def test_a_bad_unit_cost_is_pointed_out_where_it_would_value_the_order():
    row = line(on_hand=0, unit_cost="#N/A")
    assert row["order_now"] > 0 and row["order_value"] is None and "unit_cost = #N/A" in row["notes"]


def test_an_empty_list_of_open_orders_is_none():
    items = [{"sku": "A", "location": each, "demand_mean": 10, "demand_sd": 3, "on_hand": 0} for each in "NS"]
    empty = [["sku", "location", "quantity", "due_date"]]
    assert xlfuncs.orders(items, open_orders=empty, set=COSTS).rows == xlfuncs.orders(items, set=COSTS).rows
