"""Every cell function through xlwings' real converter."""

import datetime as dt
import re
from decimal import Decimal

import pytest
from cases import ITEM
from pytest import approx
from ranges import ARGUMENTS, BLOCK, CALC, HEADER, LABELS, NOT_AVAILABLE, PARTS, SPILL

import solver
from solver import InputError
from xlfuncs.functions.registry import FUNCTIONS


def line(table, label):
    return next(row[1:] for row in table if row[0] == label)


@pytest.mark.parametrize(
    "name, option, expected",
    [
        ("MINIMAX_Q", ..., 142.0564),
        ("MINIMAX_ROP", ..., 64.8647),
        ("MINIMAX_T", ..., 9.8009 * 7),
        ("MINIMAX_T", "cycle", 12.7103 * 7),
        ("MINIMAX_TARGET", "Published", 263.5063),
        ("MINIMAX_TARGET", "cycle", 279.3232),
        ("MINIMAX_LEAD", ..., 28),
        ("MINIMAX_LEAD", "periodic", 56),
        ("MINIMAX_COST", "continuous", 2798.512),
        ("MINIMAX_COST", "periodic", 3523.972),
        ("MINIMAX_COST", "periodic-cycle", 4239.176),
    ],
)
def test_the_six(excel, name, option, expected):
    assert excel(name, *ARGUMENTS, ..., option) == approx(expected, abs=5e-4)


def test_blank_optional_cells_take_their_defaults(excel):
    assert excel("MINIMAX_Q", *ARGUMENTS[:6], [[None]], [[""]], [[None]]) == approx(143.1506, abs=5e-5)
    assert excel("MINIMAX_Q", [[None]], *ARGUMENTS[1:7], 600 / 52) == approx(142.0564, abs=5e-5)


def test_what_excel_really_passes(excel):
    named = [
        ["Step", "Normal (days)", "Minimum (days)", "Cost per day"],
        *([f"P{at}", *row] for at, row in enumerate(PARTS)),
        [None] * 4,
    ]
    arguments = " 600 ", [[Decimal("200.0000")]], "$20.00", [["7"]], "98.5%", named, "50%", 11
    assert excel("MINIMAX_Q", *arguments) == approx(142.0564, abs=5e-5)
    assert excel("MINIMAX_Q", 600, 200, 20, 7, 98.5, tuple(map(tuple, PARTS)), 0.5) == approx(142.0564, abs=5e-5)
    assert excel("MINIMAX_LEAD", *ARGUMENTS[:5], [[56.0, 28.0, 1.0]]) == 28
    assert excel("MINIMAX_LEAD", *ARGUMENTS[:5], "8 weeks") == 56


@pytest.mark.parametrize(
    "cell, said",
    [
        (NOT_AVAILABLE, "#N/A is an error"),
        (SPILL, "#SPILL! is an error"),
        (CALC, "#CALC! is an error"),
        (True, "TRUE is TRUE or FALSE"),
        (dt.datetime(2025, 1, 7), "2025-01-07 is a date"),
        ("half", '"half" is not a number'),
        ("nan", '"nan" is not a number'),
        (50.0, "50 must be from 0% to 100%"),
    ],
)
def test_a_bad_optional_cell_is_never_a_blank(excel, cell, said):
    with pytest.raises(InputError, match=re.escape(f"backorder_rate = {said}")):
        excel("MINIMAX_Q", *ARGUMENTS[:6], [[cell]])
    assert said in excel("MINIMAX_CHECK", *ARGUMENTS[:6], [[cell]])
    column = excel("MINIMAX_Q", *ARGUMENTS[:6], [[0.5], [cell]])
    assert column[0][0] == approx(142.0564, abs=5e-5)
    assert column[1][0].startswith(f"#VALUE! Row 2: backorder_rate = {said}")


def test_the_values_that_our_add_in_passes_in_place_of_ranges(excel):
    assert excel("MINIMAX_Q", *ARGUMENTS[:6], None, "") == approx(143.1506, abs=5e-5)
    assert "#N/A" in excel("MINIMAX_CHECK", *ARGUMENTS[:6], NOT_AVAILABLE)
    assert line(excel("OPT_POLICY", tuple(map(tuple, BLOCK)), None), "Order quantity")[0] == approx(142.0564, abs=5e-5)


def test_columns_give_a_column_and_rows_a_row(excel):
    column = excel("MINIMAX_Q", *ARGUMENTS[:5], [[56.0], [None], [0.0]], [[0.5], [None], [0.5]])
    assert column == [[approx(159.5255, abs=5e-5)], [""], [approx((12000 / 0.985) ** 0.5)]]
    assert excel("MINIMAX_Q", *ARGUMENTS[:6], [[0.5, 1.0]]) == approx([142.0564, 143.1506], abs=5e-5)
    with pytest.raises(InputError, match="as long as the others"):
        excel("MINIMAX_Q", [[1.0], [2.0]], [[1.0], [2.0], [3.0]], *ARGUMENTS[2:])


def test_options_and_missing_answers_are_explained(excel):
    for name, changed, said in (
        ("MINIMAX_COST", (11.0, ..., "weekly"), "must be continuous, periodic or periodic-cycle"),
        ("MINIMAX_Q", (11.0, ..., "periodic"), "has no order_quantity"),
        ("MINIMAX_T", (0.1,), "no answer"),
    ):
        with pytest.raises(InputError, match=said):
            excel(name, *ARGUMENTS[:7], *changed)
    assert "no answer" in excel("MINIMAX_CHECK", *ARGUMENTS[:7], 0.1)
    assert excel("MINIMAX_CHECK", *ARGUMENTS) == "OK"


@pytest.mark.parametrize(
    "ranges",
    [
        [BLOCK],
        [[*LABELS, *PARTS]],
        [[row[:2] for row in LABELS], PARTS],
        [[list(ITEM), list(ITEM.values())], [HEADER, *PARTS]],
        [[list(ITEM), list(ITEM.values()), [None] * 7, *([*row, None, None, None, None] for row in [HEADER, *PARTS])]],
        [
            [
                ["Widget", None, None],
                ["Input", "Value", "Unit"],
                *LABELS,
                [None] * 3,
                ["Lead time", None, None],
                HEADER,
                *PARTS,
                [None] * 3,
            ]
        ],
        [
            [
                [symbol, value]
                for symbol, value in zip(["D", "A", "h", "µ", "σ", "1−α", "M"], ITEM.values(), strict=True)
            ],
            [["b", "a", "c"], *PARTS],
        ],
        [[*(row for row in LABELS if row[0] != "holding_cost"), ["Holding cost", 20 / 12, "per month"], *PARTS]],
    ],
)
def test_opt_policy_for_one_item_in_every_layout(excel, ranges):
    table = excel("OPT_POLICY", *ranges)
    assert line(table, "Annual cost") == approx([2798.512, 3523.972, 4239.176], abs=5e-4)
    assert line(table, "Saving from crashing")[:2] == approx([344.141, 0], abs=1e-3)
    assert line(table, "Price of periodic review") == ["", "", approx(1440.66, abs=5e-3)]
    assert line(table, "Notes")[0] == ""


def test_a_misspelt_label_is_pointed_out(excel):
    block = [["backorder rte" if row[0] == "backorder_rate" else row[0], *row[1:]] for row in BLOCK]
    assert "did you mean backorder_rate?" in line(excel("OPT_POLICY", block), "Notes")[0]


def test_opt_policy_on_a_table_stays_aligned_and_solves_the_good_rows(excel):
    good, gap = list(map(float, ITEM.values())), [None] * 9
    table = [
        ["sku", *ITEM, "pack size"],
        ["007", *good, None],
        gap,
        ["B", *good[:4], NOT_AVAILABLE, *good[5:], None],
        [12.0, *good, 50.0],
        gap,
    ]
    header, first, blank, bad, packed, spare = excel("OPT_POLICY", table, PARTS)
    assert header[:3] == ["SKU", "Order quantity", "Reorder point"]
    assert first[:3] == ["007", approx(142.0564, abs=5e-5), approx(64.8647, abs=5e-5)]
    assert blank == spare == [""] * 16
    assert bad[:15] == ["B", *[""] * 14]
    assert bad[15].startswith("item row 4, column 6: demand_sd = #N/A")
    assert packed[:3] == ["12", 150, 64]


def test_text_in_an_array_fits_excel(excel):
    table = [["sku", *ITEM, "lead_time_days"], ["x" * 300, 10, 200, 0.1, 30, 0, 0.6, 1, 9000], ["y", *["bad"] * 8]]
    rows = excel("OPT_POLICY", table)
    assert "Negative safety stock." in rows[1][14]
    assert max(len(cell) for row in rows for cell in row if isinstance(cell, str)) == 255


def test_candidate_tables(excel):
    assert [(row[0], row[-1]) for row in excel("MINIMAX_TABLE", BLOCK)[1:]] == [
        (56, ""),
        (42, ""),
        (28, "Best"),
        (21, ""),
    ]
    periodic = excel("MINIMAX_TABLE", BLOCK, ..., "periodic")
    assert periodic[1][3:] == approx([2.2922, 263.5063, 3523.972, 0.9714, "Best"], abs=5e-4)


def test_crash_plan(excel):
    rows = excel("MINIMAX_CRASH_PLAN", LABELS, [["Ship", *PARTS[2]], ["Make", *PARTS[1]], ["Customs", 3.0, None, None]])
    assert [[row[0], *row[5:]] for row in rows[1:]] == [
        ["Ship", "No", 0, 0],
        ["Make", "Yes", 14, approx(16.8)],
        ["Customs", "Cannot", 0, 0],
        ["Total", "", 14, approx(16.8)],
    ]
    assert rows[1][4] == approx(3.89, abs=5e-3)


def test_evaluate(excel):
    assert line(excel("MINIMAX_EVALUATE", BLOCK, 142, 64.86, ..., 28), "Annual cost") == approx(
        [2798.23, 2798.51], abs=5e-3
    )
    printed = excel("MINIMAX_EVALUATE", BLOCK, 68.6, 11 * 17.8 + 2.29 * 7 * 17.8**0.5, ..., ..., "periodic")
    assert line(printed, "Annual cost")[0] == approx(3522.67, abs=5e-3)
    assert line(excel("MINIMAX_EVALUATE", BLOCK, 122.9283, 54.4666, ..., 28, ..., "normal"), "Fill rate")[0] == approx(
        0.985
    )
    with pytest.raises(InputError, match="from 21 to 56"):
        excel("MINIMAX_EVALUATE", BLOCK, 142, 65, ..., 7)


def test_sensitivity(excel):
    rows = excel("MINIMAX_SENSITIVITY", BLOCK, "Backorder rate", [[0.5, None, "100%", 2.0]])
    assert [row[1] for row in rows[1:]] == approx([142.0564, 143.1506, ""], abs=5e-5)
    assert "Value 3" in rows[3][-1]
    assert excel("MINIMAX_SENSITIVITY", BLOCK, "lead time (weeks)", 8.0)[1][1] == approx(159.5255, abs=5e-5)


def test_versus_normal(excel):
    rows = excel("MINIMAX_VS_NORMAL", [row for row in BLOCK if row[0] != "backorder_rate"])
    assert line(rows, "Worst-case fill rate") == approx([0.985, 0.9716], abs=5e-5)
    assert line(rows, "Price of the guarantee")[0] == approx(2777.122 - 2524.05, abs=0.01)


def test_check(excel):
    assert excel("MINIMAX_CHECK", [["basis", "cycle", None], *BLOCK]) == "OK"
    assert excel("MINIMAX_CHECK", BLOCK).startswith("OK, but note: Periodic review as published")
    assert "from 21 to 56" in excel("MINIMAX_CHECK", "minimax_evaluate", BLOCK, 142, 65, ..., 7)
    assert excel("MINIMAX_CHECK", "MINIMAX_SHORTAGE", 10, [[4.0], [-4.0]], 13).startswith("Row 2: sd = -4")
    assert excel("MINIMAX_CHECK", "MINIMAX_SHORTAGE", 10, 4, 13) == "OK"
    assert "has nothing for: lead_time_days" in excel("MINIMAX_CHECK", LABELS)
    assert excel("MINIMAX_CHECK", LABELS, [[5.0, 6.0, 1.0]]).startswith("components row 1, column 2: minimum_days = 6")


def test_components_of_several_items_are_not_added_together(excel):
    assert "names an item" in excel(
        "MINIMAX_CHECK", *ARGUMENTS[:5], [["sku", *HEADER], ["A", *PARTS[0]], ["B", *PARTS[1]]]
    )


def test_shortage(excel):
    assert excel("MINIMAX_SHORTAGE", 10, 4, [[13.0], [7.0]]) == [[1], [4]]
    assert excel("MINIMAX_SHORTAGE", 0, 1, 1e9) == approx(2.5e-10)
    with pytest.raises(InputError, match="sd = -4"):
        excel("MINIMAX_SHORTAGE", 10, -4, 13)


@pytest.mark.parametrize(
    "arguments, mean",
    [
        (["uniform"], 0.5),
        (["Uniform", "20%", 0.6], 0.4),
        (["triangular", [[0.0, 0.3, 0.9]]], 0.4),
        (["beta", 2, 6], 0.25),
        (["observed", [[0.2], [None], [0.6]], [[3.0], [None], [1.0]]], 0.3),
        ([[[0.2, 0.6, None]]], 0.4),
    ],
)
def test_backorder_rate(excel, arguments, mean):
    assert excel("MINIMAX_BACKORDER_RATE", *arguments) == approx(mean)


def test_estimate(excel):
    assert excel("MINIMAX_ESTIMATE", [[4.0], [11.0], [18.0], [None]], 28, ..., "sample") == approx([11, 7, 0])
    good, bad = excel("MINIMAX_ESTIMATE", [[5.0, 5.0, 5.0], [1.0, NOT_AVAILABLE, 3.0]], 28)
    assert (good[0], good[2]) == approx((5, 7)) and 5**0.5 <= good[
        1
    ] < 5  # three weeks do not show that demand is certain
    assert bad[0].startswith("#VALUE! history row 2, column 2: quantity = #N/A")


def test_xlwings_sees_every_function_with_its_help(excel):
    declared = excel("declarations")
    assert declared.keys() == FUNCTIONS.keys()
    for function in declared.values():
        assert function["category"] == "Minimax inventory"
        helps = [function["ret"]["doc"], *(argument["doc"] for argument in function["args"])]
        assert all(10 < len(text) <= 255 and not text.startswith("Positional") for text in helps)
        assert len(",".join(argument["name"] for argument in function["args"])) < 200


def test_items_across_a_row_each_have_their_own_lead_time(excel):
    arguments = [[600.0] * 3], 200.0, 20.0, 7.0, 0.985, [[28.0, 14.0, 7.0]]
    assert list(excel("MINIMAX_ROP", *arguments)) == approx([67.7, 34.2, 16.6], abs=0.05)
    assert "as long as the others" in excel("MINIMAX_CHECK", [[600.0] * 2], *arguments[1:])


def test_a_block_in_the_papers_symbols_has_a_lead_time(excel):
    block = [["D", 600.0], ["A", 200.0], ["h", 20.0], ["σ", 7.0], ["fill rate", 0.985], ["L", 28.0]]
    in_days, in_weeks = excel("OPT_POLICY", block), excel("OPT_POLICY", [*block[:-1], ["L (weeks)", 4.0]])
    assert in_days[1][1] == in_weeks[1][1] == approx(138.2264, abs=5e-5)
    assert "L is read as days" in in_days[-1][1] and "L is read" not in in_weeks[-1][1]


def test_sweeping_the_unit_cost_sets_the_holding_cost_aside_in_cells_and_in_python(excel):
    item = {"annual_demand": 600, "order_cost": 200, "holding_cost": 20, "holding_rate": 0.25, "demand_sd": 7}
    item |= {"fill_rate": 0.985, "lead_time_days": 28}
    eq_14 = [((2 * 600 * 200 / (cost / 4) + 49 * 4 / 0.03) / 0.97) ** 0.5 for cost in (10, 100)]
    assert solver.sensitivity("unit_cost", [10, 100], **item).continuous.order_quantity == approx(eq_14)
    rows = excel("MINIMAX_SENSITIVITY", [list(pair) for pair in item.items()], "unit_cost", [[10.0, 100.0]])
    assert [row[1] for row in rows[1:]] == approx(eq_14)


def test_whole_columns_are_read_only_as_far_as_they_are_filled():
    def column(*values):
        return [[value] for value in values] + [[None]] * (1_048_576 - len(values))

    answer = FUNCTIONS["MINIMAX_Q"].call(column(600, 600), 200, 20, 7, 0.985, column(28, 28, 28))
    assert answer[:2] == [[approx(138.2264, abs=5e-5)]] * 2 and "annual_demand is required" in answer[2][0]
    assert answer[3:] == [[""]] * 10_000


def test_an_error_in_place_of_a_table_is_named():
    items = [["sku", *ITEM, "lead_time_days", "on_hand"], ["A", *ITEM.values(), 28, 5]]
    for name, arguments, place in (
        ("OPT_POLICY", ["#REF!"], "item"),
        ("OPT_POLICY", [items, "#REF!"], "components"),
        ("MINIMAX_ORDERS", [items, "#REF!"], "history"),
        ("MINIMAX_ORDERS", [items, None, "#REF!"], "open_orders"),
    ):
        with pytest.raises(InputError, match=f"^{place} = #REF! is an error"):
            FUNCTIONS[name].call(*arguments)


def test_a_range_of_options_stands_in_for_the_flags():
    items = [["sku", "order_cost", "holding_cost", "lead_time_days"], ["A", 52, 5, 14]]
    sales = [["sku", "date", "Status", "qty"]] + [
        ["A", dt.datetime(2025, 1, 6) + dt.timedelta(weeks=week), status, 10.0]
        for week in range(20)
        for status in ("Paid", "Cancelled")
    ]
    options = [["Option", "Value"], ["replan every", "week"], ["where", "Status!=Cancelled"], ["fill rate", 0.98]]
    assert FUNCTIONS["MINIMAX_FORECAST"].call(sales, 2, None, options)[1] == ["A", approx(10), approx(10)]
    quantity = FUNCTIONS["MINIMAX_PLAN"].call(items, sales, None, None, options)[1][1]
    assert quantity == approx((2 * 520 * 52 / 5) ** 0.5, rel=0.06)
    with pytest.raises(InputError, match='options row 1, column 1: "speed" is no option'):
        FUNCTIONS["MINIMAX_PLAN"].call(items, sales, None, None, [["speed", 1]])
