"""In xlwings Lite an empty cell may arrive as 0. The answer is then the right one or an error, never another."""

import datetime as dt
import random

import pytest
from lite_host import BLANKS, in_lite
from pytest import approx
from ranges import BLOCK, HEADER, PARTS

import xlfuncs
from solver import InputError

SOUND = (600, 200, 20, 7, 0.985, 28)
TODAY = dt.date(2026, 3, 2)
ITEMS = [["sku", "order_cost", "holding_cost", "fill_rate", "lead_time_days", "on_hand"], ["A", 52, 5, 0.95, 14, 50]]
SALES = [["sku", "date", "qty"], *(["A", TODAY - dt.timedelta(weeks=back), 10] for back in range(1, 21))]
ASKED = 'also send for an empty cell; type a zero as text, "0"'


def orders(blank, items=ITEMS, **tables):
    names = ["history", "open_orders", "components", "today", "options", "stock", "columns", "values", "events"]
    given = {"history": SALES, "today": TODAY} | tables
    rest = (given.get(name, ...) for name in (*names, "forecast", "suppliers", "prices"))
    header, *rows = in_lite(blank, "MINIMAX_ORDERS", items, *rest)
    return [dict(zip(header, row, strict=True)) for row in rows]


@pytest.mark.parametrize("blank", BLANKS)
def test_an_empty_mean_is_taken_from_the_annual_demand(blank):
    quantity = ((2 * 600 * 200 / 20 + 196 / 0.03) / 0.985) ** 0.5  # Eq. 14
    level = 600 / 13 + 196 / (4 * 0.015 * quantity) - 0.015 * quantity
    assert in_lite(blank, "MINIMAX_ROP", *SOUND, 0.5, None, None, None) == approx(level) == approx(67.9, abs=0.05)


def test_a_zero_that_may_be_meant_is_an_error_whose_fix_works():
    with pytest.raises(InputError, match=f"backorder_rate is 0, which .*{ASKED}"):
        in_lite(0, "MINIMAX_Q", *SOUND, None)
    assert ASKED in in_lite(0, "MINIMAX_CHECK", *SOUND, None) + in_lite(0, "MINIMAX_CHECK", "MINIMAX_Q", *SOUND, None)
    lost, waiting = (((2 * 600 * 200 / 20 + 196 / 0.03) / share) ** 0.5 for share in (1, 0.97))
    assert in_lite(0, "MINIMAX_Q", *SOUND, "0") == approx(lost)
    assert in_lite(0, "MINIMAX_Q", *SOUND, [["0"], [""]])[0] == approx([lost])
    assert in_lite(0, "MINIMAX_Q", *SOUND, "") == approx(waiting)


def test_a_zero_is_as_typed_where_its_own_column_shows_an_empty_cell():
    header = ["sku", "annual_demand", "order_cost", "holding_cost", "demand_sd", "fill_rate", "lead time", "backorder"]
    table = [header, ["A", *SOUND, 0], [None] * 8]
    assert in_lite(None, "OPT_POLICY", table) == xlfuncs.OPT_POLICY(table)
    with_a_formula = [[*header, "pack"], ["A", *SOUND, None, ""]]
    assert ASKED in in_lite(0, "OPT_POLICY", with_a_formula)[1][-1]


def test_a_failed_row_is_the_text_that_becomes_a_real_error():
    rows = in_lite(None, "MINIMAX_Q", [[600], [None], ["many"]], *SOUND[1:])
    assert rows == [[approx(138.2264, abs=5e-5)], [""], ["#VALUE!"]]
    assert "Row 3" in in_lite(None, "MINIMAX_CHECK", "MINIMAX_Q", [[600], [None], ["many"]], *SOUND[1:])


def test_a_block_with_spare_cells_and_rows():
    assert in_lite(0, "OPT_POLICY", [*BLOCK, [None] * 3])[7][1] == approx(2798.512, abs=5e-4)
    with pytest.raises(InputError, match="crash_cost_per_day is 0"):  # the row is not passed over
        in_lite(0, "OPT_POLICY", [*(row for row in BLOCK if row != HEADER), [5, 2, 0]])


def test_zeros_that_cannot_be_empty_cells():
    assert in_lite(0, "MINIMAX_SHORTAGE", 46000, 0, 0) == 46000
    assert in_lite(0, "MINIMAX_BACKORDER_RATE", "uniform", 0, 0.6, None) == approx(0.3)
    assert in_lite(0, "MINIMAX_SENSITIVITY", BLOCK, "backorder_rate", [[0, 0.5]])[2][1] == approx(142.0564, abs=5e-5)


def test_spare_cells_after_bare_sales_are_not_weeks_without_a_sale():
    with pytest.raises(InputError, match="Leave spare cells out"):
        in_lite(0, "MINIMAX_ESTIMATE", [[4, 11, 18, None]], 28, ..., "sample")
    assert in_lite(0, "MINIMAX_ESTIMATE", [[4, 0, 8]], 28, ..., "sample") == [approx([4, 4, 0])]
    assert in_lite(0, "MINIMAX_ESTIMATE", [[4, 8, 0]], 28, ..., "sample", "zero") == [approx([4, 4, 0])]


def test_no_stock_is_no_stock_with_a_warning_unless_an_empty_cell_has_arrived():
    empty = [ITEMS[0], [*ITEMS[1][:-1], 0]]
    (line,) = orders(0, empty)
    assert line["Status"] == "out of stock" and "Warning: items: a quantity of 0 counts as 0" in line["Notes"]
    assert "Warning" not in orders(None, empty, history=[*SALES, [None] * 3])[0]["Notes"]
    assert "Warning" not in orders(0, history=[*SALES, [None] * 3])[0]["Notes"]


def test_empty_demand_or_an_empty_forecast_does_not_stop_the_orders_silently():
    items = [[*ITEMS[0], "demand_mean", "demand_sd"], [*ITEMS[1], None, None]]
    assert ASKED in orders(0, items)[0]["Error"]
    forecast = [["sku", "date", "qty"], *(["A", TODAY + dt.timedelta(weeks=at), at or None] for at in range(5))]
    assert ASKED in orders(0, forecast=forecast)[0]["Error"]
    with pytest.raises(InputError, match="budget is 0"):
        orders(0, options=[["budget", None]])


@pytest.mark.parametrize("seed", range(60))
def test_any_mix_of_empty_cells_gives_the_same_line_or_an_error(seed):
    chance = random.Random(seed)

    def table(needed, **optional):
        some = {name: chance.choice([each, each, None]) for name, each in optional.items() if chance.random() < 0.4}
        return [[*needed, *some], [*needed.values(), *some.values()], [None] * (len(needed) + len(some))]

    rules = {"pack_size": 6, "min_order": 200, "max_order": 900, "min_safety_stock": 9, "review_lag_days": 3}
    rules |= {"backorder_rate": 0.5, "lead_time_sd_days": 4, "shelf_life_days": 200, "order_cost": 9, "backorders": 3}
    rules |= {"lead_time_days": 21, "location": "North", "demand_mean": 14, "discontinued": "no", "period": "week"}
    terms = {"order_cost": 20, "lead_time_days": 7, "min_order_value": 900, "freight_cost": 5, "order_days": "Mon"}
    items = table({"sku": "A", "supplier": "Acme", "unit_cost": 4, "on_hand": 12}, **rules)
    defaults = {"holding rate": 0.25, "fill rate": 0.95, "order cost": 30, "lead time": 14, "min order": 300}
    tables = {
        "options": [["today", None], *map(list, defaults.items())],
        "suppliers": table({"supplier": "Acme"}, **terms),
        "open_orders": table({"sku": "A", "quantity": 5}, due_date=TODAY + dt.timedelta(9), received=2),
        "events": table({"name": "Sale", "start": TODAY, "end": TODAY}, sku="A", lift=0.5, kind="promotion"),
        "prices": table({"sku": "A", "min_quantity": 400, "unit_cost": 3}, supplier="Acme"),
        "components": [HEADER, *PARTS, [None] * 3] if seed % 5 == 0 else ...,
    }
    right = orders(None, items, **tables)[0]
    try:
        sent = orders(0, items, **tables)[0]
    except InputError as error:
        sent = {"Error": str(error), "Order now": ""}
    assert not right["Error"]
    assert sent == right or (ASKED in sent["Error"] and sent["Order now"] == "")
