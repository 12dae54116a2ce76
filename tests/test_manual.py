"""The manual tells the truth: its commands and formulas run, and its figures are what they give."""

import csv
import doctest
import re
import shlex
import shutil
from pathlib import Path

import openpyxl
import pytest
from lite_host import BLANKS, lite_functions
from openpyxl.worksheet.table import Table
from pytest import approx
from spreadsheets import TEMPLATES, calculated_with, pasted

import solver
import xlfuncs
from xlfuncs import reference

ROOT = Path(__file__).parent.parent
PAGES = {path.stem: path for path in (ROOT / "README.md", *(ROOT / "docs").glob("*.md"))}


def page(name):
    return PAGES[name].read_text("utf-8")


def test_the_reference_is_fresh():
    assert page("reference") == reference.page()


def test_links_lead_somewhere():
    for name, path in PAGES.items():
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page(name)):
            assert (found := path.parent / (target or path.name)).exists(), (name, target)
            if anchor:
                assert f"# {anchor.replace('-', ' ')}\n" in found.read_text("utf-8").lower(), (name, anchor)
    assert all(f"(docs/{name}.md" in page("README") for name in PAGES.keys() - {"README"})


def test_the_python_examples():
    failed, attempted = doctest.testfile(str(PAGES["development"]), module_relative=False, encoding="utf-8")
    assert attempted and not failed


def test_the_first_page_from_two_exports_to_next_week(minimax):
    text, said = page("start"), ""
    shutil.copytree(ROOT / "docs" / "example", ".", dirs_exist_ok=True)
    for name in ("sales.csv", "stock.csv"):
        assert all(f"| {' | '.join(row)} |" in text for row in list(csv.reader(Path(name).read_text().split("\n")))[:3])
    for command in (commands := re.findall(r"(?m)^minimax (.*)$", text)):
        result = minimax(*shlex.split(command))
        assert result.exit_code == 0, result.output
        said += result.output
    assert [each.split()[0] for each in commands] == ["setup", "orders", "export", "export", "backtest"]
    assert all(line in said for line in re.search(r"(?s)```text\n(.*?)\n```", text)[1].splitlines())
    assert ",00112,278,11.5," in Path("import.csv").read_text() and "orders 278," in text
    assert len(list(Path("orders").glob("*Highland Roasters*.xlsx"))) == 1 and Path("shop.cmd").exists()

    beans = minimax.rows("shop.xlsx", "--today", "2026-11-02", command="orders")[0]
    assert (beans["on_order"], beans["order_now"]) == (278, 0) and Path("shop placed orders.xlsx").exists()

    minimax.csv([["Item no", "Qty", "Due date"], ["00112", 259, "2026-11-16"]], "open.csv")
    assert minimax(*shlex.split(re.search(r"`minimax (setup shop.xlsx --open.*?)`", text)[1])).exit_code == 0
    beans = minimax.rows("shop.xlsx", "--today", "2026-11-02", command="orders")[0]
    assert (beans["on_order"], beans["order_now"]) == (259, 0)


def with_the_manuals_ranges():
    """The buying template, and a sheet with the block of the functions page, some rates, some sales and a table."""
    book = openpyxl.load_workbook(TEMPLATES / "buying.xlsx")
    for name in ("Order list", "About"):
        del book[name]
    sheet, parts = book.create_sheet("Manual"), book.create_sheet("Parts")
    for row in re.findall(r"(?m)^\| \d \| (.*?) \| (.*?) \|(.*?)\|$", page("functions")):
        cells = [each.strip() or None for each in row]
        sheet.append([0.985 if each == "98.5%" else float(each) if each and each < "A" else each for each in cells])
    for at, rate in enumerate((0.9, 0.95, 0.98, 0.99, 0.995), 1):
        sheet.cell(at, 5, rate)
    for at in range(7, 27):
        sheet.cell(1, at, 8 + at % 5)
    parts.append(
        ["SKU", "Annual demand", "Demand mean", "Demand SD", "Order cost", "Holding cost", "Fill rate", "Lead time"]
    )
    parts.append(["A", 600, None, 7, 200, 20, 0.985, 28])
    parts.append(["B", 1200, None, 9, 200, 20, 0.985, 28])
    parts.add_table(Table(displayName="Parts", ref="A1:H3"))
    return book


FORMULAS = sorted(
    {each for name in PAGES for each in re.findall(r"=(?:MINIMAX|OPT)_\w+\((?:[^()\n]|\([^()\n]*\))*\)", page(name))}
)


def test_the_search_finds_every_formula():
    found = sum(len(re.findall(r"=(?:MINIMAX|OPT)_", page(name))) for name in PAGES)
    assert found == sum(page(name).count(each) for name in PAGES for each in FORMULAS) > 20


@pytest.fixture(scope="module")
def answers():
    """By how empty cells are sent, each formula's result. The engine would send an omitted argument as one."""
    book, found = with_the_manuals_ranges(), {}
    for at, formula in enumerate(FORMULAS):
        book["Manual"].cell(20 + 50 * at, 1, re.sub(r", (?=,)", ', ""', formula))
    for blank in BLANKS:
        engine = calculated_with(lite_functions(blank), book)
        engine.evaluate_all()
        found[blank] = {
            formula: [
                engine.get_value("Manual", 20 + 50 * at + row, column) for row in range(49) for column in range(1, 50)
            ]
            for at, formula in enumerate(FORMULAS)
        }
    return found


@pytest.mark.parametrize("formula", FORMULAS)
def test_a_formula_gives_the_same_whichever_way_empty_cells_arrive(answers, formula):
    cells = answers[None][formula]
    assert cells == answers[0][formula] and cells[0]
    assert not [cell for cell in cells if isinstance(cell, dict) or re.match("#|Warning", str(cell))]
    if formula.startswith("=MINIMAX_CHECK"):
        assert cells[0].startswith("OK") == (formula == "=MINIMAX_CHECK(A1:C9)")
    else:
        assert any(isinstance(cell, float) for cell in cells)
        assert "Error" not in cells or not any(cells[cells.index("Error") + 49 :: 49])


def test_the_formulas_figures(answers):
    assert "=MINIMAX_Q(600, 200, 20, 7, 98.5%, 28)      →  138.2 units" in page("README")
    assert round(answers[0]["=MINIMAX_Q(600, 200, 20, 7, 98.5%, 28)"][0], 1) == 138.2
    assert answers[0]["=OPT_POLICY(A1:C9)"][49 + 1] == approx(143.1506, abs=5e-5)


def test_the_worked_examples_are_what_the_templates_give(tmp_path):
    template = TEMPLATES / "buying.xlsx"
    pasted(openpyxl.load_workbook(template), {"Events": []}).save(plain := tmp_path / "plain.xlsx")
    for path, keywords in ((template, {}), (template, {"worst_case": True}), (plain, {"estimate": "sample"})):
        candle = xlfuncs.plan(path, **keywords).rows[0]
        assert "| {order_quantity:,.0f} | {reorder_point:,.0f} |".format(**candle) in page("history")
    assert xlfuncs.orders(template).rows[0]["reason"] in page("orders")
    paper = xlfuncs.orders(TEMPLATES / "catalogue.xlsx").rows[0]
    assert "order now: {order_now:.0f}**. Those {on_hand:.0f} last {days_of_cover:.0f}".format(**paper) in page(
        "orders"
    )


def test_the_tables_for_choosing_your_numbers():
    item = {"annual_demand": 600, "order_cost": 200, "unit_cost": 80, "holding_rate": 0.25, "fill_rate": 0.985}
    item |= {"demand_sd": 7, "lead_time_days": 28}
    tables = re.findall(r"(?m)^\| (.+?) \| Order \| Reorder point \| (.+) \|\n.*\n((?:\|.*\n)+)", page("choosing"))
    assert len(tables) == 4
    for label, cost, lines in tables:
        for value, *shown in re.findall(r"\| (.+?) \| (\d+) \| (\d+) \| (.+) \|", lines):
            varied = item | {label.lower().replace(" ", "_"): float(value.rstrip("%")) / (100 if "%" in value else 1)}
            best = solver.solve(lead_time=varied.pop("lead_time_days"), **varied).continuous
            policy, true = (best.order_quantity, best.reorder_point), item if "truth" in cost else item | varied
            rows = xlfuncs.MINIMAX_EVALUATE([list(each) for each in true.items()], *policy)
            paid = next(row[1] for row in rows if row[0] == "Annual cost")
            assert shown == [f"{each:,.0f}" for each in (*policy, paid)], (label, value)
