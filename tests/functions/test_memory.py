"""A formula that Excel calculates again with the same arguments is not planned again."""

import datetime as dt
import json
from unittest.mock import Mock

import pytest

import xlfuncs
from xlfuncs.functions import catalogues, memory

ITEMS = [["sku", "order_cost", "holding_cost", "fill_rate", "lead_time_days", "on_hand"], ["A", 52, 5, 0.95, 14, 50]]
SALES = [["sku", *(f"Week {week}" for week in range(1, 6))], ["A", *[10] * 5]]
RECEIPTS = [["supplier", "order_date", "receipt_date"], ["Acme", 45663, 45684]]


@pytest.fixture
def reads(monkeypatch):
    monkeypatch.setattr(memory, "_answers", {})
    monkeypatch.setattr(catalogues, "assemble", counter := Mock(wraps=catalogues.assemble))
    return counter


def with_stock(on_hand):
    return xlfuncs.MINIMAX_ORDERS([ITEMS[0], [*ITEMS[1][:-1], on_hand]], SALES)


def test_each_formula_of_a_workbook_keeps_its_answer(reads):
    calls = {"PLAN": [ITEMS, SALES], "ORDERS": [ITEMS, SALES], "FORECAST": [SALES, 2], "LEAD_TIMES": [RECEIPTS]}

    def recalculate():
        return [getattr(xlfuncs, f"MINIMAX_{name}")(*json.loads(json.dumps(each))) for name, each in calls.items()]

    assert recalculate() == recalculate() and reads.call_count == 4


def test_any_change_is_planned(reads):
    assert [with_stock(each)[1][7] for each in (50, 20, 1, True, 50)] == pytest.approx([35, 14, 0.7, "", 35])
    assert reads.call_count == 4


def test_changing_an_answer_does_not_change_the_next(reads):
    with_stock(50)[1].clear()
    assert with_stock(50)[1][0] == "A"


def test_the_next_day_is_planned_afresh(reads, monkeypatch):
    with_stock(50)
    monkeypatch.setattr(memory, "dt", Mock(date=Mock(today=lambda: dt.date.today() + dt.timedelta(1))))
    with_stock(50)
    assert reads.call_count == 2


def test_old_answers_make_room(reads, monkeypatch):
    monkeypatch.setattr(memory, "MOST_CELLS", 1)
    for on_hand in (50, 50, 20, 50):
        with_stock(on_hand)
    assert reads.call_count == 3
