"""What the command writes and prints, and what it leaves behind when it cannot."""

import csv
import errno
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from cases import COMPONENTS, ITEM
from pytest import approx
from spreadsheets import TEMPLATES, named

from xlfuncs.files import outputs
from xlfuncs.views.listing import Listing
from xlfuncs.workbooks import long_tables

#: The order of these is a promise to every program that reads our results.
RESULT_FIELDS = [
    *[
        "sku",
        "order_quantity",
        "reorder_point",
        "safety_stock",
        "lead_time_days",
        "annual_cost",
        "guaranteed_fill_rate",
    ],
    *["breakeven_per_day", "review_days", "target_level", "periodic_safety_stock", "periodic_lead_time_days"],
    *["periodic_annual_cost", "periodic_guaranteed_fill_rate", "notes", "error"],
]
CODES = ["00123", "=1+1", "1-2", "Zoë <&> _x0041_", "[red]\x1b[2J", "1E5"]


@pytest.fixture
def catalogue(minimax):
    rows = [["sku", *ITEM, "Notes"], *([code, *ITEM.values(), "@mine"] for code in CODES), ["bad", *[""] * 7, "x"]]
    return minimax.csv(rows), "--components", minimax.csv(COMPONENTS, "parts.csv")


def test_csv_and_json(minimax, catalogue):
    for name in ("plan.csv", "plan.json"):
        assert minimax("solve", *catalogue, "-o", name).exit_code == 1
    rows = json.loads(Path("plan.json").read_text())
    text = Path("plan.csv").read_text("utf-8-sig")
    cells = list(csv.DictReader(io.StringIO(text)))
    assert list(rows[0]) == list(cells[0]) == RESULT_FIELDS
    assert [row["sku"] for row in rows] == [*CODES, "bad"]
    assert [row["sku"] for row in cells[:4]] == ["00123", "'=1+1", "1-2", CODES[3]]
    assert float(cells[0]["annual_cost"]) == rows[0]["annual_cost"] == approx(2798.512, abs=5e-4)
    assert (rows[-1]["annual_cost"], cells[-1]["annual_cost"]) == (None, "")
    assert minimax("solve", *catalogue, "--format", "csv").stdout == text
    assert Path("plan.csv").read_bytes().startswith(b"\xef\xbb\xbf")


def test_the_plan_workbook(minimax, catalogue):
    assert minimax("solve", *catalogue, "-o", "plan.xlsx").exit_code == 1
    book = openpyxl.load_workbook("plan.xlsx")
    assert book.sheetnames == ["Summary", "Plan", "Periodic review", "Crash plan", "Problems"]
    header, *rows = book["Plan"].values
    plan = [dict(zip(header, row, strict=True)) for row in rows]
    assert [row["SKU"] for row in plan[:3]] == CODES[:3]
    assert (plan[0]["Notes (input)"], plan[0]["order_cost"]) == ("@mine", 200)
    assert plan[0]["Order quantity"] == approx(142.0564, abs=5e-5)
    assert book["Plan"].tables["Plan"].autoFilter.ref == "A1:R8" and header[:3] == (
        "SKU",
        "Order quantity",
        "Reorder point",
    )
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    assert [row[6] for row in book["Crash plan"].values][:4] == ["Crash?", "Yes", "Yes", "No"]
    assert ("Error", "bad", "items.csv F8", "demand_sd is required; fill it in.") in book["Problems"].values
    summary = {row[1]: row[2:] for row in book["Summary"].values}
    assert summary["Continuous review"][:3] == approx((6, 0.985, 6 * 2798.512))
    assert summary["00123"][:3] == approx((56, 28, 344.141), abs=1e-3)
    assert len(book["Summary"]._charts) == 1


def test_awkward_text_survives_the_plan_workbook(minimax, catalogue):
    from python_calamine import CalamineWorkbook

    minimax("solve", *catalogue, "-o", "plan.xlsx")
    rows = CalamineWorkbook.from_path("plan.xlsx").get_sheet_by_name("Plan").to_python()
    assert [row[0] for row in rows[1:-1]] == CODES


def test_the_terminal(minimax, catalogue):
    shown = minimax("solve", *catalogue).stdout
    assert "[red]\\x1b[2J" in shown and "\x1b" not in shown
    one = minimax("solve", TEMPLATES / "policy.xlsx").stdout
    assert ["Annual", "cost", "2,798.51", "3,523.97", "4,239.18"] in [line.split() for line in one.splitlines()]
    many = minimax(
        "solve", minimax.csv([list(ITEM), *[list(ITEM.values())] * 500]), "--set", "lead_time_days=56"
    ).stdout
    assert "Planned 500 of 500" in many and "1,571,326" in many and many.count("\n") < 30


def test_one_item_becomes_the_live_workbook(minimax):
    parts = [[1, 0, 0.1]] * 20
    path = minimax.csv([["sku", *ITEM], ["=A1", *ITEM.values()]])
    before = minimax.rows(path, "--components", minimax.csv(parts, "parts.csv"), "-o", "one.xlsx")
    book = openpyxl.load_workbook("one.xlsx", data_only=True)
    assert named(book, "order_quantity").value == approx((2 * 600 * 202 / 20 / 0.985) ** 0.5)
    assert named(book, "sku").value == "=A1"
    assert minimax.rows("one.xlsx") == before
    minimax.rows(path, "--set", "lead_time_days=7", "--set", "pack_size=10", "-o", "ruled.xlsx")
    assert "cannot show an item with pack_size" in minimax.said
    assert "Plan" in openpyxl.load_workbook("ruled.xlsx")


def test_inputs_are_never_overwritten(minimax, catalogue):
    assert "is an input" in minimax.refusal("solve", *catalogue, "-o", Path("parts.csv").absolute())
    assert "must end in" in minimax.refusal("solve", *catalogue, "-o", "plan.txt")
    assert minimax("template", "mine.xlsx", "--kind", "catalogue").exit_code == 0
    assert "--force" in minimax.refusal("template", "mine.xlsx")


@pytest.mark.parametrize(
    "where, error, code, said",
    [
        ((os, "fsync"), OSError(errno.ENOSPC, "No space left on device"), 2, "No space left on device"),
        ((Path, "replace"), PermissionError(errno.EACCES, "in use"), 2, "open in Excel"),
        ((os, "fsync"), KeyboardInterrupt(), 130, "Interrupted"),
    ],
)
@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv"])
def test_a_failed_write_leaves_the_earlier_file(minimax, catalogue, monkeypatch, where, error, code, said, name):
    def fail(*_):
        raise error

    Path(name).write_text("earlier")
    monkeypatch.setattr(*where, fail)
    result = minimax("solve", *catalogue, "-o", name)
    assert result.exit_code == code and said in result.stderr.splitlines()[-1]
    assert Path(name).read_text() == "earlier"
    assert {path.name for path in Path().iterdir()} == {"items.csv", "parts.csv", name}


def test_more_rows_than_excel_has(minimax, catalogue, monkeypatch):
    monkeypatch.setattr(long_tables, "MOST_ROWS", 3)
    assert "write a .csv" in minimax.refusal("solve", *catalogue, "-o", "plan.xlsx")


def test_a_negative_code_is_not_taken_for_a_formula():
    from solver.fields import SKU

    outputs.write_csv(file := io.StringIO(), Listing([SKU], {"sku": ["-5", "-5+A1", "+1"]}))
    assert file.getvalue().split() == ["sku", "-5", "'-5+A1", "'+1"]


def test_a_real_process_on_a_terminal_without_unicode(minimax, catalogue):
    command = [sys.executable, "-m", "xlfuncs", "solve", *catalogue]
    run = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert run.returncode == 1 and "Planned 6 of 7" in run.stdout and "Traceback" not in run.stderr


@pytest.mark.parametrize("cell", ["#N/A", "about 100"])
def test_a_bad_current_policy_cell_is_carried_into_the_live_workbook_not_blanked(minimax, cell):
    path = minimax.csv([[*ITEM, "lead_time_days", "current_order_quantity"], [*ITEM.values(), 56, cell]])
    minimax.rows(path, "-o", "one.xlsx")
    typed = named(openpyxl.load_workbook("one.xlsx", data_only=True), "current_order_quantity")
    assert (typed.value, typed.offset(0, 3).value) == (cell, "Type a number, not text")


def test_a_read_only_output_is_not_replaced(minimax, catalogue):
    Path("plan.csv").write_text("earlier")
    Path("plan.csv").chmod(0o444)
    assert "read-only" in minimax.refusal("solve", *catalogue, "-o", "plan.csv")
    assert Path("plan.csv").read_text() == "earlier"


def test_a_carriage_return_is_quoted_and_overlong_text_is_reported(minimax):
    path = minimax.csv([["sku", *ITEM, "Story"], *([code, *ITEM.values(), "x" * 40_000] for code in ("a\rb", "c"))])
    minimax.rows(path, "--set", "lead_time_days=7", "-o", "plan.csv")
    with Path("plan.csv").open(newline="") as file:
        assert [row["sku"] for row in csv.DictReader(file)] == ["a\rb", "c"]
    minimax.rows(path, "--set", "lead_time_days=7", "-o", "plan.xlsx")
    assert 'Warning: text under "Story" is cut to 32,767 characters' in minimax.said
