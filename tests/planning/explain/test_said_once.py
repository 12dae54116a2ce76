"""Each thing is said once: on its line if a buyer can act on it, and for the whole list if it is true of all."""

import numpy as np
import openpyxl
from histories import COSTS, monday, ordered, steady, wide
from shop import run, said

from xlfuncs.files.inputs import load
from xlfuncs.keywords import request_and_options
from xlfuncs.model.diagnostics import Log
from xlfuncs.planning.pipeline import list_orders
from xlfuncs.views.orders import most_urgent_first


def notes_in_a_cell(sold):
    keywords = {"history": wide(sold), "set": COSTS | {"on_hand": 0}, "today": monday(len(sold))}
    request, options = request_and_options(None, keywords, is_buying=True)
    inputs = load(request, options.ignored, Log())
    listed = list_orders(inputs.catalogue, inputs.sales, options, inputs.side_tables, None)
    return " ".join(filter(None, most_urgent_first(listed).cells("notes")))


def test_a_check_is_not_repeated_in_the_rows_or_on_the_terminal():
    result = run({"on_hand": -40})
    (row,) = result.rows
    assert "40 counts as owed" in row["check"] and row["notes"] is None
    assert sum("counts as owed" in each for each in result.screen() if isinstance(each, str)) == 1


def test_advice_to_expedite_has_its_field_in_the_rows_and_is_a_note_where_there_is_no_such_column(tmp_path):
    components = [["name", "normal_days", "minimum_days", "cost_per_day"], ["Transit", 14, 2, 0.1]]
    result = run({"lead_time_days": None}, components=components)
    assert "Shorten Transit" in result.rows[0]["expedite"] and result.rows[0]["notes"] is None
    result.save(tmp_path / "orders.xlsx")
    header, row = openpyxl.load_workbook(tmp_path / "orders.xlsx")["Today"].values
    assert "Shorten Transit" in row[header.index("Notes")]


def test_a_short_history_is_said_once_even_of_two_items_and_in_a_cell():
    result = run({}, {"sku": "B"})
    assert said(result).count("a season may be missing") == 1 and not any(row["notes"] for row in result.rows)
    assert notes_in_a_cell(steady(30, 3)).count("a season may be missing") == 1
    assert "season" not in notes_in_a_cell(steady(60, 3))


def test_a_note_that_every_line_has_becomes_a_message():
    items = [{"sku": f"P{at}", "annual_demand": 9000, "demand_mean": 70, "demand_sd": 5} for at in range(6)]
    result = run(*items, history=None)
    assert said(result).count("On every line: Annual demand and the period mean differ") == 1
    assert not any(row["notes"] for row in result.rows)
    result = run(*items, items[0] | {"sku": "B", "annual_demand": None}, history=None)
    assert "On every line" not in said(result) and sum(bool(row["notes"]) for row in result.rows) == 6


def test_the_background_of_a_forecast_is_given_only_where_there_is_an_order_to_judge():
    sold = steady(104, 1, 50)
    sold[80] = 5000
    empty, stocked = (ordered(sold, costs={"on_hand": on_hand}).rows[0] for on_hand in (0, 300))
    assert "One-off order" in empty["notes"] and (stocked["order_now"], stocked["notes"]) == (0, None)


def quiet_shop():
    """Four years. P0 and P1 sell 10 a week, and P2 stopped after the first year.

    P3 stopped then too, but sold 30 in one week of the last year. P4 sells 4 every 13 weeks, which is no silence.
    """
    sold = np.zeros((208, 5))
    sold[:, :2] = sold[:52, 2:4] = 10
    sold[180, 3] = 30
    sold[5::13, 4] = 4
    return sold


def test_the_summary_says_what_came_from_items_that_had_been_as_quiet():
    """The last year sold 2 × 520 + 30 + 16 = 1,086."""
    sentence = "In the last 52 weeks, 2.8% of demand (30 of 1,086) came from items that had been as quiet"
    assert sum(sentence in each for each in ordered(quiet_shop()).screen() if isinstance(each, str)) == 1
    assert notes_in_a_cell(quiet_shop()).count(sentence) == 1


def test_it_says_nothing_if_no_item_is_left_out_or_none_ever_came_back():
    for items in ([0, 1, 4], [0, 1, 2]):
        assert not any("as quiet" in each for each in ordered(quiet_shop()[:, items]).screen() if isinstance(each, str))
