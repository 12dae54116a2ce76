"""The live catalogue shows the solver's numbers, as stored and as LibreOffice recalculates it, or its row says so."""

import random
import re

import openpyxl
import pytest
from cases import COMPONENTS, ITEM, random_item
from pytest import approx
from spreadsheets import TEMPLATES, by_libreoffice, named, workbook

from xlfuncs.workbooks.templates import catalogue
from xlfuncs.workbooks.templates.catalogue.policies import RESULTS

FORMAT_3 = TEMPLATES.parent / "tests" / "formats" / "catalogue-3.xlsx"
NUMBERS = [name for name in RESULTS if name not in ("error", "notes")]
EDGES = [
    {"demand_sd": 0},
    {"annual_demand": 0, "demand_mean": 0, "demand_sd": 0},
    {"annual_demand": None},
    {"demand_mean": None},
    {"backorder_rate": 0},
    {"fill_rate": 0.999999},
    {"lead_time_days": 0},
    {"pack_size": 1000},
    {"pack_size": 2.5, "min_order": 200, "max_order": 200},
    {"holding_cost": None, "unit_cost": 80, "holding_rate": 0.25},
    {"review_lag_days": 7},
    {"min_safety_stock": 60},
    {"shelf_life_days": 200, "max_cover_days": 300},
    {"sku": "A*"},
    {"sku": "=1+1"},
]


def rules(seed):
    chance, mean = random.Random(seed), random_item(seed)["demand_mean"]
    possible = {
        "pack_size": chance.choice([1, 6, 24, 0.5]),
        "min_order": mean * chance.uniform(1, 6),
        "max_order": mean * 6 + 48,
        "lead_time_sd_days": chance.uniform(0, 5),
        "fixed_review_days": chance.choice([7, 30]),
        "service_basis": "cycle",
        "period": "week",
    }
    return {name: value for name, value in possible.items() if chance.random() < 0.4}


def seeded_source():
    items, parts = [], [["sku", "normal_days", "minimum_days", "crash_cost_per_day"]]
    for seed in range(200):
        item = random_item(seed) | rules(seed) | {"sku": f"{seed:04}"}
        parts += [[item["sku"], *row] for row in item.pop("lead_time")]
        items.append(item)
    items += [ITEM | {"sku": f"edge {at}", "lead_time_days": 28} | edge for at, edge in enumerate(EDGES)]
    names = list({name: None for item in items for name in item})
    book = openpyxl.load_workbook(
        workbook("in.xlsx", Items=[names, *([item.get(name) for name in names] for item in items)], Components=parts)
    )
    book["Items"].cell(len(items) + 1, names.index("sku") + 1).data_type = "s"
    book.save("in.xlsx")
    return "in.xlsx"


def shown(path):
    book = openpyxl.load_workbook(path, data_only=True)
    columns = {name: [cell.value for (cell,) in named(book, name)] for name in ("sku", *RESULTS)}
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    return [{name: None if cell == "" else cell for name, cell in row.items()} for row in rows if row["sku"]]


def compare(rows, plan):
    """Returns how many rows said that they may differ."""
    for row, solved in zip(rows, plan, strict=True):
        assert row["sku"] == solved["sku"]
        if row["error"]:
            assert row["error"].startswith("Sound"), row
            assert row["annual_cost"] >= solved["annual_cost"] * (1 - 1e-9)
            assert row["guaranteed_fill_rate"] >= min(solved["guaranteed_fill_rate"], 1 - 0.17)
        else:
            assert {name: row[name] for name in NUMBERS} == approx(
                {name: solved[name] for name in NUMBERS}, rel=1e-9, abs=1e-9
            ), row["sku"]
    return sum(bool(row["error"]) for row in rows)


def recalculated(book, folder):
    book.save(folder / "edited.xlsx")  # which drops the stored values
    return by_libreoffice([folder / "edited.xlsx"], folder / "out")[0]


@pytest.mark.parametrize("engine", ["stored", pytest.param("LibreOffice", marks=pytest.mark.system)])
def test_200_seeded_items_and_the_edge_cases(minimax, tmp_path, engine):
    source = seeded_source()
    assert minimax("solve", source, "--live", "-o", "live.xlsx").exit_code == 0
    path = "live.xlsx" if engine == "stored" else recalculated(openpyxl.load_workbook("live.xlsx"), tmp_path)
    plan = minimax.rows(source)
    rows = shown(path)
    compare(rows, plan)
    assert not [seed for seed in range(200) if rows[seed]["error"] and rules(seed).get("pack_size", 0.5) == 0.5]
    assert [row["annual_cost"] for row in minimax.rows("live.xlsx")] == approx([row["annual_cost"] for row in plan])


@pytest.mark.parametrize(
    ("source", "flags"), [(TEMPLATES / "buying.xlsx", []), (FORMAT_3, []), (FORMAT_3, ["--estimate", "sample"])]
)
def test_a_historys_estimates_become_inputs(minimax, source, flags):
    assert minimax("solve", source, *flags, "--live", "-o", "live.xlsx").exit_code == 0
    plan = minimax.rows(source, *flags)
    compare(shown("live.xlsx"), plan)
    for again, solved in zip(minimax.rows("live.xlsx"), plan, strict=True):
        assert {name: again[name] for name in NUMBERS} == approx({name: solved[name] for name in NUMBERS})
    assert "Homeware" in [cell.value for cell in openpyxl.load_workbook("live.xlsx")["Items"][5]]


@pytest.mark.parametrize("limit, most", [("max_cover_days", 60 * 11 / 7), ("shelf_life_days", 88 * 11 / 7)])
def test_a_limit_that_binds_shows_no_policy(minimax, limit, most):
    item = ITEM | {"sku": "A", "lead_time_days": 28, limit: 60}
    source = workbook("in.xlsx", Items=[list(item), list(item.values())])
    assert minimax("solve", source, "--live", "-o", "live.xlsx").exit_code == 0
    (row,), (solved,) = shown("live.xlsx"), minimax.rows("live.xlsx")
    assert "only minimax solve" in row["error"] and row["order_quantity"] is None
    assert solved["order_quantity"] + solved["reorder_point"] == approx(most, rel=0.02)


@pytest.mark.system
def test_an_analysts_changes(minimax, tmp_path):
    item = {name: value for name, value in ITEM.items() if name != "fill_rate"}
    items = [["sku", "Buyer", *item], *([sku, "north", *item.values()] for sku in "ABCD")]
    parts = [["sku", "normal", "minimum", "cost"], *([sku, *row] for sku in "ABCD" for row in COMPONENTS)]
    source = workbook("in.xlsx", Items=items, Components=parts)
    assert minimax("solve", source, "--set", "fill_rate=0.9", "--live", "-o", "live.xlsx").exit_code == 0
    book = openpyxl.load_workbook("live.xlsx")
    named(book, "default_fill_rate").value = 0.985
    named(book, "order_cost")[1][0].value = 20
    named(book, "demand_sd")[2][0].value = "seven"
    named(book, "demand_sd")[3][0].value = "#N/A"
    for name, value in (item | {"sku": "NEW"}).items():
        named(book, name)[4][0].value = value
    headers = [cell.value for cell in book["Components"][1]]
    first = next(at for at, text in enumerate(headers, 1) if text.startswith("Normal"))
    for row, (sku, *values) in enumerate(
        [["NEW", 16, 9, 5], ["B", 9, 1, 0.1], ["NEW", 20, 6, 1.2], ["NEW", 20, 6, 0.4]]
    ):
        for column, value in ((1, sku), *enumerate(values, first)):
            book["Components"].cell(14 + row, column, value)
    rows = shown(recalculated(book, tmp_path))
    assert [rows[at]["annual_cost"] for at in (0, 4)] == approx([2798.512] * 2, abs=5e-4)
    assert compare(rows[1:2], minimax.rows(tmp_path / "edited.xlsx", code=1)[1:2]) == 0
    for row in rows[2:4]:
        assert row["error"].startswith("Demand SD must be a number") and row["order_quantity"] is None


def test_rows_can_be_moved_since_no_formula_names_a_cell_in_another():
    book = openpyxl.load_workbook(TEMPLATES / "catalogue.xlsx")
    for name in ("Items", "Components"):
        formulas = " ".join(cell.value for cell in book[name][5] if cell.data_type == "f")
        assert set(re.findall(r"(?<![$\w])[A-Z]{1,2}(\d+)\b", formulas)) == {"5"}


@pytest.mark.system
def test_a_component_typed_into_a_row_without_formulas_is_not_missed(tmp_path):
    book = openpyxl.load_workbook(TEMPLATES / "catalogue.xlsx")
    for cell in book["Components"][3]:
        cell.value = None if cell.data_type == "f" else cell.value
    first = shown(recalculated(book, tmp_path))[0]
    assert "has no formulas" in first["error"] and first["order_quantity"] is None


def test_the_first_screen_has_every_example_row_planned():
    book = openpyxl.load_workbook(TEMPLATES / "catalogue.xlsx", data_only=True)
    assert book["Summary"]["B4"].value == "Planned 6 of 6 items."
    runs = {at: run for run in book.active.column_dimensions.values() for at in range(run.min, run.max + 1)}
    left = {at: run for at, run in runs.items() if at <= named(book, "annual_cost")[0][0].column}
    assert sum(7 * run.width for run in left.values() if not run.hidden) < 1300  # pixels, on a small laptop
    assert not [
        at for at, run in left.items() if run.hidden and any(book.active.cell(r, at).value for r in range(2, 8))
    ]


@pytest.mark.parametrize("path", [TEMPLATES / "catalogue.xlsx", FORMAT_3])
def test_a_copy_of_its_values_alone_plans_the_same(minimax, path):
    book = openpyxl.load_workbook(path, data_only=True)
    copy = workbook("values.xlsx", **{sheet.title: list(sheet.values) for sheet in book})
    assert minimax.rows(copy) == minimax.rows(path)


def test_too_many_items_are_refused_with_the_alternative(minimax, tmp_path):
    rows = [f"{at},600,200,20,7,0.985,28" for at in range(catalogue.MOST_ITEMS + 1)]
    header = "sku,annual_demand,order_cost,holding_cost,demand_sd,fill_rate,lead_time_days"
    (tmp_path / "in.csv").write_text("\n".join([header, *rows]))
    run = minimax("solve", tmp_path / "in.csv", "--live", "-o", "live.xlsx")
    assert run.exit_code == 2 and "Leave --live out" in " ".join(run.output.split())
    assert not (tmp_path / "live.xlsx").exists()
