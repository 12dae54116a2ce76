"""Events and a user's forecast reach every way in: flags, sheets, cells and the setup."""

import datetime as dt

import numpy as np
import openpyxl
import pytest
from histories import COSTS, monday, warnings, wide
from pytest import approx
from spreadsheets import workbook

import xlfuncs

TODAY, SALES = monday(104), wide(np.full((104, 2), 70))
ITEMS = [
    ["sku", *COSTS, "on_hand", "like"],
    *([sku, *COSTS.values(), 0, like] for sku, like in (("P0", None), ("P1", None), ("N", "P1"))),
]
EVENTS = [
    ["Event", "From", "To", "Item code", "Uplift"],
    ["Sale", monday(105), monday(106) - dt.timedelta(1), "P0", "50%"],
]
FORECAST = [["SKU", "Date", "Quantity"], ["P1", monday(106), 170]]
EXPECTED = approx([945, 1010, 910])


def quarter(rows):
    return [row["forecast_sales"] for row in rows]


def test_by_flag_and_by_sheet(minimax):
    tables = {"--history": SALES, "--events": EVENTS, "--forecast": FORECAST}
    flags = [part for flag, rows in tables.items() for part in (flag, minimax.csv(rows, f"{flag[2:]}.csv"))]
    book = workbook("in.xlsx", **{"Forecast": FORECAST, "Events": EVENTS, "Parts": ITEMS, "Sales history": SALES})
    for given in ([minimax.csv(ITEMS), *flags], [book]):
        assert quarter(minimax.rows(*given, "--today", str(TODAY), command="orders")) == EXPECTED
        assert minimax.rows(*given)[1]["demand_mean"] == approx(70 + 100 / 3)


def test_in_cells():
    told = {"events": EVENTS, "forecast": FORECAST, "today": TODAY}
    header, *rows = xlfuncs.MINIMAX_ORDERS(ITEMS, SALES, **told)
    assert [row[header.index("Next 13 weeks")] for row in rows] == EXPECTED
    header, *rows = xlfuncs.MINIMAX_PLAN(ITEMS, SALES, **told)
    assert rows[1][header.index("Planned demand mean")] == approx(70 + 100 / 3)
    _, *rows = xlfuncs.MINIMAX_FORECAST(SALES, 3, **told, items=ITEMS)
    assert [row[1:] for row in rows] == [approx(each) for each in ([70, 105, 70], [70, 70, 170], [70, 70, 70])]


def test_tables_with_only_a_header_change_nothing():
    empty = {"events": EVENTS[:1], "forecast": FORECAST[:1], "today": TODAY}
    assert xlfuncs.MINIMAX_ORDERS(ITEMS, SALES, **empty) == xlfuncs.MINIMAX_ORDERS(ITEMS, SALES, today=TODAY)
    assert quarter(xlfuncs.orders(ITEMS, history=SALES, **empty).rows) == approx([910] * 3)


@pytest.mark.parametrize("name", ["Events", "Forecast"])
def test_a_sheet_that_only_has_the_name_is_passed_over_with_a_warning(tmp_path, name):
    other = [["Who", "What"], ["Sales", 12], ["Finance", 14]]
    result = xlfuncs.orders(workbook(tmp_path / "in.xlsx", Items=ITEMS, **{name: other}), history=SALES, today=TODAY)
    assert quarter(result.rows) == approx([910] * 3) and f"{name}: this sheet is not used" in warnings(result)


def test_our_own_plans_forecast_is_not_taken_for_the_users(tmp_path):
    xlfuncs.plan(ITEMS, history=SALES).save(tmp_path / "plan.xlsx")
    assert "forecast is used" not in str(xlfuncs.plan(tmp_path / "plan.xlsx", history=SALES).rows)


def test_a_setup_has_sheets_for_them_and_keeps_what_is_typed(minimax):
    files = {"history": minimax.csv(SALES, "sales.csv"), "output": "buying.xlsx"}
    xlfuncs.setup(minimax.csv([row[:-1] for row in ITEMS]), **files)
    book = openpyxl.load_workbook("buying.xlsx")
    typed = {
        "Events": {"Name": "Sale", "Start": EVENTS[1][1], "End": EVENTS[1][2], "SKU": "P0", "Lift": 0.5},
        "Forecast": {"SKU": "P1", "Date": monday(106), "Quantity (units)": 170},
        "Item fields": {"SKU": "N", "Like": "P1"},
    }
    for name, cells in typed.items():
        book[name].append([cells.get(header.value) for header in book[name][1]])
    book.save("buying.xlsx")
    for _ in range(2):
        result = xlfuncs.orders("buying.xlsx", today=TODAY)
        assert quarter(result.rows) == EXPECTED and not warnings(result)
        assert "0 open questions" in xlfuncs.setup("buying.xlsx")[0]


def test_a_setup_can_name_them_as_files(minimax):
    tables = {"history": SALES, "events": EVENTS, "forecast": FORECAST}
    files = {name: minimax.csv(rows, f"{name}.csv") for name, rows in tables.items()}
    xlfuncs.setup(minimax.csv(ITEMS), **files, output="buying.xlsx")
    assert quarter(xlfuncs.orders("buying.xlsx", today=TODAY).rows) == EXPECTED
