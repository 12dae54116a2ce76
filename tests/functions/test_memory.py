"""A formula that Excel calculates again with the same arguments is not planned again."""

import datetime as dt
import json
from unittest.mock import Mock

import numpy as np
import pytest

import xlfuncs
from solver.buying.calibration import Calibration
from solver.forecast import Forecast
from xlfuncs.functions import catalogues, lite, memory
from xlfuncs.model.memory import BYTES_A_CELL, NO_MEMORY, Memory
from xlfuncs.tables.readers.history import kept

ITEMS = [["sku", "order_cost", "holding_cost", "fill_rate", "lead_time_days", "on_hand"], ["A", 52, 5, 0.95, 14, 50]]
SALES = [["sku", *(f"Week {week}" for week in range(1, 6))], ["A", *[10] * 5]]
RECEIPTS = [["supplier", "order_date", "receipt_date"], ["Acme", 45663, 45684]]


@pytest.fixture
def reads(monkeypatch):
    monkeypatch.setattr(memory, "ANSWERS", Memory(200, 10**8))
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
    monkeypatch.setattr("xlfuncs.model.memory.dt", Mock(date=Mock(today=lambda: dt.date.today() + dt.timedelta(1))))
    with_stock(50)
    assert reads.call_count == 2


def test_old_answers_make_room(reads, monkeypatch):
    monkeypatch.setattr(memory.ANSWERS, "most_entries", 1)
    for on_hand in (50, 50, 20, 50):
        with_stock(on_hand)
    assert reads.call_count == 3


TODAY = dt.datetime(2026, 3, 2)


def business(rng, layout):
    """Return the arguments for enough items to be calibrated. One sells by the dozen, and one is no item."""
    count, weeks = 45, [TODAY - dt.timedelta(weeks=back) for back in range(40, 0, -1)]
    sold = rng.poisson(rng.uniform(0.3, 30, (count + 1, 1)), (count + 1, len(weeks))).astype(float)
    sold[3, 20:] = 0
    units = ["Dozen", *["Each"] * count]
    history = [["sku", "uom", *weeks], *([f"P{at}", units[at], *row] for at, row in enumerate(sold.tolist()))]
    if layout == "long":
        lines = ([*row[:2], week, each] for row in history[1:] for week, each in zip(weeks, row[2:], strict=True))
        history = [["sku", "uom", "date", "quantity"], *lines]
    items = [[f"P{at}", "Each", "AB"[at % 2], 4.0, 14.0, float(rng.integers(90))] for at in range(count)]
    return {
        "items": [["sku", "uom", "supplier", "unit_cost", "lead_time_days", "on_hand"], *items],
        "history": history,
        "open_orders": [["sku", "quantity", "due_date"], ["P1", 5.0, TODAY + dt.timedelta(9)]],
        "options": [["budget", 5000.0], ["fill rate", 0.98], ["order cost", 5.0], ["holding rate", 0.25]],
        "events": [["name", "start", "end", "lift"], ["Sale", TODAY, TODAY + dt.timedelta(6), 0.5]],
        "today": TODAY,
    }


@pytest.fixture
def stages(monkeypatch):
    """A new memory, in which the business's history counts as a large range."""
    monkeypatch.setattr("xlfuncs.model.memory._LARGE_RANGE_CELLS", 1000)
    monkeypatch.setattr(memory, "STAGES", Memory(60, 10**8))
    monkeypatch.setattr(memory, "ANSWERS", NO_MEMORY)
    return memory.STAGES


def test_stock_open_orders_and_the_budget_repeat_no_slow_stage(stages, monkeypatch):
    slow = [(kept, "read_history"), (Forecast, "_fit"), (Calibration, "_replay")]
    arguments = business(np.random.default_rng(0), "long")
    first = xlfuncs.MINIMAX_ORDERS(**arguments)
    for owner, name in slow:
        monkeypatch.setattr(owner, name, Mock(side_effect=AssertionError(name)))
    arguments["items"][1][-1] = 0.0
    arguments["open_orders"][1][1] = 50.0
    arguments["options"][0][1] = 900.0
    assert xlfuncs.MINIMAX_ORDERS(**arguments) != first
    arguments["items"][1][4] = 21.0
    with pytest.raises(AssertionError, match="_replay"):
        xlfuncs.MINIMAX_ORDERS(**arguments)


@pytest.mark.parametrize("seed, layout", [(1, "long"), (2, "wide")])
def test_after_random_edits_the_kept_answer_is_the_fresh_one(stages, monkeypatch, seed, layout):
    """Cells are changed in place, and often changed back."""
    rng = np.random.default_rng(seed)
    arguments = business(rng, layout)
    edits = [
        ("items", -1, [0.0, 7.0, None, "?"]),
        ("items", -1, [0.0, 300.0]),
        ("items", 4, [7.0, 35.0]),
        ("items", 0, ["P45", "NEW"]),
        ("items", 1, ["Dozen", "Box"]),
        ("history", -1, [1.0, True, "1", 400.0, None, "#N/A"]),
        ("open_orders", 1, [0.0, 80.0]),
        ("events", -1, [0.1, 2.0]),
        ("options", 1, [0.9, 0.95]),
    ]
    undo = []
    for _ in range(16):
        name, column, values = edits[rng.integers(len(edits))]
        row = arguments[name][rng.integers(1, len(arguments[name]))]
        if undo and rng.random() < 0.3:
            row, column, row[column] = undo.pop()
        else:
            undo.append((row, column, row[column]))
            row[column] = values[rng.integers(len(values))]
        view = "list" if rng.random() < 0.5 else None
        answers = []
        for used in (stages, NO_MEMORY):
            monkeypatch.setattr(memory, "STAGES", used)
            answers.append(xlfuncs.MINIMAX_ORDERS(**arguments, view=view))
        assert answers[0] == answers[1]
        assert len(answers[0]) > 45


def test_a_large_range_is_known_by_its_values_and_their_types():
    kept_ranges, rows = Memory(9, 10**8), [[1.0, "A"]] * 20_000
    first = kept_ranges.range(rows)
    assert kept_ranges.range([[1.0, "A"] for _ in rows]) is first
    for other in ([True, "A"], [1.0, "a"], [1.0, "A", None], [1.0, lite.EMPTY_OR_ZERO]):
        assert kept_ranges.range([*rows[1:], other]).serial_number != first.serial_number


def test_what_is_kept_is_bounded():
    small = Memory(9, 50_000 * BYTES_A_CELL)
    for value in range(5):
        small.range([[value]] * 20_000)
        small.call(np.sum, np.full(10_000 * 3**value, value))
        assert 0 < small.weight <= small.most_bytes
