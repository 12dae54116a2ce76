"""An item with a row for each supplier."""

import pytest
from shop import COSTS, line, run, said

import xlfuncs
from solver import InputError

ACME = {"supplier": "Acme", "unit_cost": 2.4, "lead_time_days": 1}
BOLT = {"supplier": "Bolt"}


@pytest.mark.parametrize(
    "header, acme, bolt",
    [
        ("Preferred", "No", "Yes"),
        ("preferred", "", "x"),
        ("Is primary", False, True),
        ("Default vendor", 0, 1),
        ("Preferred supplier", "Bolt", "Bolt"),
        ("Sequence", 20, 10),
        ("Supplier priority", 2, 1),
    ],
)
def test_each_way_of_marking_the_preferred_row(header, acme, bolt):
    row = line(ACME | {header: acme}, BOLT | {header: bolt})
    assert (row["supplier"], row["unit_price"], row["on_hand"]) == ("Bolt", 2, 20)
    assert row["order_now"] == line()["order_now"] and "Acme could deliver" in row["notes"]
    assert "unused-columns" not in {each.code for each in run(ACME | {header: acme}, BOLT | {header: bolt}).diagnostics}


@pytest.mark.parametrize("acme, bolt", [(None, None), ("Yes", "Yes"), ("No", "No")])
def test_it_is_asked_where_that_is_not_clear(acme, bolt):
    with pytest.raises(InputError, match='"A" has a row for each of "Acme", "Bolt"'):
        run(ACME | {"preferred": acme}, BOLT | {"preferred": bolt})


def test_the_stock_may_be_on_any_row_but_must_not_differ():
    preferred = BOLT | {"preferred": "Yes"}
    assert line(ACME, preferred | {"on_hand": None})["on_hand"] == 20
    assert "differs from" in line(ACME, preferred | {"on_hand": 35})["error"]


def test_another_suppliers_offer_is_in_the_items_unit_and_the_home_currency():
    preferred = BOLT | {"preferred": "Yes", "uom": "Each", "currency": "EUR"}
    plain = line(ACME | {"pack_size": 12, "uom": "Each", "currency": "EUR"}, preferred)["notes"]
    in_dozens = ACME | {"uom": "Dozen", "unit_cost": 57.6, "currency": "USD", "pack_size": 1, "on_hand": None}
    assert line(in_dozens, preferred, currency="EUR", rate="USD=0.5")["notes"] == plain


def test_a_fault_on_another_suppliers_row_stops_no_order():
    result = run(ACME | {"unit_cost": "ask"}, BOLT | {"preferred": "Yes"})
    assert result.rows[0]["order_now"] > 0 and 'unit_cost = "ask"' in said(result)


def test_lots_from_several_suppliers_are_added_up():
    assert line(ACME | {"batch": "L1"}, BOLT | {"batch": "L2"})["on_hand"] == 40


def test_a_backtest_counts_its_sales_once():
    rows = run(ACME | {"preferred": "No"}, BOLT | {"preferred": "Yes"}, command=xlfuncs.backtest, history=varied()).rows
    assert rows == run(BOLT, command=xlfuncs.backtest, history=varied()).rows


def varied():
    return [["sku", *(f"2026-W{week:02}" for week in range(1, 41))], ["A", *[60, 80, 75, 65] * 10]]


def test_a_plan_from_typed_demand_still_compares_the_suppliers():
    typed = COSTS | {"annual_demand": 3640, "demand_sd": 9}
    rows = run(ACME, BOLT | {"preferred": "Yes"}, command=xlfuncs.plan, history=None, set=typed).rows
    assert [row["lead_time_days"] for row in rows] == [1, 14]


def test_a_price_list_gives_a_suppliers_terms_and_a_second_supplier():
    prices = [
        ["sku", "Vendor", "Price", "uom", "Lead time", "Vendor item no", "Pack size"],
        ["A", "Bolt", 24, "Dozen", 14, "B-7", 5],
        ["A", "Acme", 2.4, "Each", 1, "X", None],
    ]
    row = line(BOLT | {"uom": "Each", "unit_cost": None, "lead_time_days": None}, prices=prices)
    assert (row["unit_price"], row["supplier_sku"], row["order_now"] % 60) == (2, "B-7", 0)
    assert "Acme could deliver" in row["notes"]
