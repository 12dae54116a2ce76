"""What users' workbooks rely on."""

import shutil
from pathlib import Path

import pytest
from cases import COMPONENTS, ITEM
from pytest import approx

import xlfuncs
from xlfuncs.functions.registry import FUNCTIONS

ROOT = Path(__file__).parent.parent
BLOCK = [*([name, value, None] for name, value in ITEM.items()), *COMPONENTS]
REST = "holding_cost demand_sd fill_rate lead_time backorder_rate demand_mean period model"
SIGNATURES = {
    **{f"MINIMAX_{name}": f"annual_demand order_cost {REST}" for name in ("Q", "ROP", "T", "TARGET", "LEAD", "COST")},
    **dict.fromkeys(("OPT_POLICY", "MINIMAX_CRASH_PLAN", "MINIMAX_VS_NORMAL"), "item components"),
    "MINIMAX_TABLE": "item components model",
    "MINIMAX_EVALUATE": "item order_or_review level components lead_time_days model demand",
    "MINIMAX_SENSITIVITY": "item input_name values components",
    "MINIMAX_CHECK": f"item components {REST}",
    "MINIMAX_SHORTAGE": "mean sd level",
    "MINIMAX_BACKORDER_RATE": "distribution first second third",
    "MINIMAX_ESTIMATE": "history lead_time_days period method blanks",
    "MINIMAX_PLAN": "items history components today options columns values events forecast suppliers prices receipts "
    "kits",
    "MINIMAX_FORECAST": "history periods today options columns values events forecast items",
    "MINIMAX_ORDERS": "items history open_orders components today options stock columns values events forecast "
    "suppliers prices receipts view kits customer_orders",
    "MINIMAX_LEAD_TIMES": "receipts items history suppliers open_orders components today options columns values "
    "events forecast prices kits",
}


@pytest.mark.parametrize("name", SIGNATURES)
def test_arguments_keep_their_order(name):
    promised = SIGNATURES[name].split()
    assert [each.name for each in FUNCTIONS[name].arguments][: len(promised)] == promised


def test_results_keep_their_places():
    def begins(labels, promised):
        assert "|".join(labels).startswith(promised)

    costs = "Annual cost|Ordering cost|Crashing cost|Cycle stock cost|Safety stock cost|Lost-sales stock cost"
    start, outcome = "Result|Order quantity|Reorder point", "Safety stock|Lead time (days)"
    begins(
        (row[0] for row in xlfuncs.OPT_POLICY(BLOCK)),
        f"{start}|Review days|Target level|{outcome}|{costs}|Guaranteed fill rate|Break-even per day|"
        "Saving from crashing|Price of periodic review|Notes",
    )
    begins((row[0] for row in xlfuncs.MINIMAX_EVALUATE(BLOCK, 1, 1)), f"{start}|{outcome}|{costs}|Fill rate")
    begins(
        (row[0] for row in xlfuncs.MINIMAX_VS_NORMAL(BLOCK)),
        f"{start}|{outcome}|Annual cost|Worst-case fill rate|Price of the guarantee",
    )
    begins(
        xlfuncs.MINIMAX_TABLE(BLOCK)[0],
        "Lead time (days)|Crash cost per order|Order quantity|Safety factor|Reorder point|Annual cost|"
        "Guaranteed fill rate|Best",
    )


@pytest.mark.parametrize("name", ["policy-1.xlsx", *(f"catalogue-{each}.xlsx" for each in range(1, 5))])
def test_every_released_format_still_solves(minimax, name):
    first = minimax.rows(ROOT / "tests" / "formats" / name)[0]
    assert (first["sku"], first["annual_cost"]) == ("007", approx(2798.512, abs=5e-4))


def test_a_filled_in_setup_of_every_format_still_runs():
    (row,) = xlfuncs.orders(ROOT / "tests" / "formats" / "setup-1" / "buying.xlsx", today="2026-03-30").rows
    assert (row["on_hand"], row["on_order"], row["days_of_cover"], row["supplier"]) == (5, 300, approx(3.5), "Acme")
    (row,) = xlfuncs.orders(ROOT / "tests" / "formats" / "setup-2" / "buying.xlsx", today="2026-03-30").rows
    assert (row["on_hand"], row["days_of_cover"], row["unit_price"], row["currency"]) == (5, approx(3.5), 10, "JPY")


@pytest.mark.parametrize("name, price", [("buying-1.xlsx", 10), ("buying-2.xlsx", 24 * 1600)])
def test_a_filled_in_buying_template_of_every_format_still_runs(name, price):
    first, _ = xlfuncs.orders(ROOT / "tests" / "formats" / name).rows
    assert (first["unit_price"], first["purchase_price"]) == (10, price)
    assert (first["sku"], first["on_hand"], first["on_order"], first["days_of_cover"]) == ("007", 5, 300, approx(3.5))


@pytest.mark.parametrize(
    "name, to, line",
    [
        ("orders-1.xlsx", "odoo", ",Acme,2026-03-02,007,500,1.99,2026-03-16,"),
        ("orders-2.xlsx", "tryton", ",2026-03-02,JPY,2026-03-16,C,20,Carton,7600\n"),
    ],
)
def test_a_changed_order_workbook_of_every_format_is_still_exported(tmp_path, name, to, line):
    xlfuncs.export(shutil.copy(ROOT / "tests" / "formats" / name, tmp_path), to=to, output=tmp_path / "out.csv")
    assert line in (tmp_path / "out.csv").read_text("utf-8")


def test_the_list_in_a_cell_keeps_its_columns():
    """Every copy of buying.xlsx finds these by their letters."""
    header = xlfuncs.MINIMAX_ORDERS([[*ITEM, "on_hand", "lead_time_days"], [*ITEM.values(), 0, 28]], view="list")[0]
    promised = {"E": "Status", "F": "Order now", "G": "Order value", "J": "Check", "U": "Warnings"}
    assert {letter: header[ord(letter) - ord("A")] for letter in promised} == promised


def test_the_released_self_check_of_an_item_with_constant_sales_passes():
    """Every copy of functions.xlsx expects the economic order quantity here, and otherwise says FAIL."""
    items = [["SKU", "Order cost", "Holding cost", "Fill rate", "Lead time (days)"], ["A1", 52, 5, 0.95, 14]]
    history = [["SKU", *(f"Week {week}" for week in range(1, 6))], ["A1", *[10] * 5]]
    assert xlfuncs.MINIMAX_PLAN(items, history)[1][1] == round((2 * 520 * 52 / 5) ** 0.5)
