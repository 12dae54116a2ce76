"""Every warning that the command prints reaches a cell, however few rows the result has."""

import datetime as dt

import pytest

import xlfuncs
from xlfuncs.functions.registry import FUNCTIONS

TODAY = dt.datetime(2026, 3, 2)
ITEMS = [["sku", "order_cost", "holding_cost", "fill_rate", "lead_time_days", "on_hand"], ["A", 52, 5, 0.95, 14, 50]]
SALES = [["sku", "date", "qty"], *(["A", TODAY - dt.timedelta(weeks=back), 10.0] for back in range(20, 40))]
SALES += [["B", *SALES[1][1:]], [None, *SALES[1][1:]]]
EVENTS = [["name", "start", "end", "sku", "lift"], *(["Sale", TODAY, TODAY, code, 6.0] for code in "AZ")]


def warnings_in(rows):
    return [cell for row in rows for cell in row if isinstance(cell, str) and cell.startswith("Warning: ")]


def printed(result):
    return [text for text in result.messages if text.startswith("Warning: ")]


@pytest.mark.parametrize("spare", [0, 2, 20])
def test_a_stale_history_is_told_among_more_warnings_than_rows(spare):
    rows = xlfuncs.MINIMAX_ORDERS(ITEMS + [[None] * 6] * spare, SALES, today=TODAY, events=EVENTS)
    count = len(printed(xlfuncs.orders(ITEMS, history=SALES, today=TODAY, events=EVENTS)))
    assert len(warnings_in(rows)) == count > 3 and "it is stale" in " ".join(warnings_in(rows))
    assert rows[1][0] == "A" and len({*map(len, rows)}) == 1
    assert not any(cell for row in rows[2:] for cell in row if not cell.startswith("Warning: "))
    assert len(rows) <= max(2 + spare, 2 + count)


def test_a_plan_and_a_forecast_tell_all_of_theirs():
    count = len(printed(xlfuncs.plan(ITEMS, history=SALES, today=TODAY, events=EVENTS)))
    assert len(warnings_in(xlfuncs.MINIMAX_PLAN(ITEMS, SALES, today=TODAY, events=EVENTS))) == count > 2
    told = " ".join(warnings_in(xlfuncs.MINIMAX_FORECAST(SALES, 2, events=EVENTS)))
    assert "if you meant 6%" in told and '"Z"' in told


def test_a_scorecard_tells_all_of_its_own():
    receipts = [["supplier", "order_date", "receipt_date"], ["Acme", 45663, 45684], ["Acme", 45684, 45663]]
    count = len(printed(xlfuncs.lead_times(receipts, ITEMS, history=SALES, events=EVENTS)))
    assert len(warnings_in(xlfuncs.MINIMAX_LEAD_TIMES(receipts, ITEMS, SALES, events=EVENTS))) >= count > 1


def test_a_warning_never_pushes_out_a_rows_own_note():
    late = [["sku", "quantity", "due_date"], ["A", 5, TODAY - dt.timedelta(9)]]
    (line,) = xlfuncs.orders(ITEMS, history=SALES, open_orders=late, today=TODAY, events=EVENTS).rows
    header, row, *_ = xlfuncs.MINIMAX_ORDERS(ITEMS, SALES, late, today=TODAY, events=EVENTS)
    assert line["notes"] and line["notes"][:250] in row[header.index("Notes")]


def test_the_check_takes_every_argument_of_every_function():
    assert len(FUNCTIONS["MINIMAX_CHECK"].arguments) > max(
        len(each.arguments) for name, each in FUNCTIONS.items() if name != "MINIMAX_CHECK"
    )
    said = xlfuncs.MINIMAX_CHECK("MINIMAX_ORDERS", ITEMS, SALES, *[None] * 11, "#REF!")
    assert said.startswith("receipts = #REF! is an error")
