"""Every workbook that we ship or write is fresh, valid, and free of what the Open XML validator misses."""

import datetime as dt
import io
import json
import os
import re
import subprocess
from pathlib import Path
from zipfile import ZipFile

import openpyxl
import pytest
from buying import ITEMS, written
from cases import ITEM
from lite_host import BLANKS, lite_functions
from openpyxl.formula import Tokenizer
from pytest import approx
from spreadsheets import TEMPLATES, by_libreoffice, calculated_with, named, workbook

import xlfuncs
from xlfuncs.functions.registry import FUNCTIONS
from xlfuncs.templates import BUILDERS
from xlfuncs.workbooks.book import Book
from xlfuncs.workbooks.style import MONEY, UNITS

#: All in Excel 2007.
CLASSIC = """ABS AND COUNT COUNTA COUNTIF COUNTIFS EXACT EXP FIXED IF IFERROR INDEX INT ISERROR ISLOGICAL ISNUMBER
ISTEXT LEFT LN LOWER MATCH MAX MIN N NOT OR RANK ROUND ROW ROWS SQRT SUBSTITUTE SUM SUMIF SUMIFS SUMPRODUCT TANH TRIM"""
BUYING = "LEN TODAY UPPER VLOOKUP MINIMAX_CHECK MINIMAX_ORDERS MINIMAX_SHORTAGE"


@pytest.fixture(
    params=[*BUILDERS, "solve", "solve --live", "backtest", "setup", "orders --set on_hand=-1 --today 2026-01-05"]
)
def path(request, minimax):
    if request.param in BUILDERS:
        return TEMPLATES / f"{request.param}.xlsx"
    items = [
        ["sku", *ITEM, "Since", "notes ", "a\nb"],
        *([code, *ITEM.values(), dt.date(2025, 1, 7), "x", True] for code in "AB"),
        ["C"],
    ]
    history = [["sku", *(f"2025-{month:02}" for month in range(1, 13))], ["A", *range(12)], ["B", *[1, 2] * 5, 1, 900]]
    events = [["name", "start", "end", "lift"], ["Sale", dt.date(2026, 2, 1), dt.date(2026, 2, 9), 0.5]]
    parts = [["normal", "minimum", "cost"], [20, 6, 1]]
    source = workbook("in.xlsx", Items=items, History=history, Components=parts, Events=events)
    assert minimax(*request.param.split(), source, "-o", "out.xlsx").exit_code == (request.param != "setup")
    return Path("out.xlsx")


@pytest.mark.parametrize("kind", BUILDERS)
def test_the_shipped_templates_are_fresh(kind):
    def cells(source, stored):
        book = openpyxl.load_workbook(source, data_only=stored)
        return {
            (sheet.title, cell.coordinate): getattr(cell.value, "text", cell.value)
            for sheet in book
            for row in sheet
            for cell in row
            if not isinstance(cell.value, dt.date)
        }

    def parts(source):
        with ZipFile(source) as archive:
            return {name: re.sub(rb"(<(?:c:)?v>)[^<]*", rb"\1", archive.read(name)) for name in archive.namelist()}

    fresh, shipped = io.BytesIO(BUILDERS[kind]()), TEMPLATES / f"{kind}.xlsx"
    assert parts(fresh) == parts(shipped), "run: python -m xlfuncs.templates templates"
    assert cells(fresh, True) == approx(cells(shipped, True))


@pytest.mark.system
def test_the_open_xml_validator(path):
    run = subprocess.run([os.environ.get("OOXML_VALIDATOR", "ooxml-validator"), path], capture_output=True, text=True)
    assert json.loads(run.stdout)["errors"] == [] and run.returncode == 0


def test_what_the_validator_misses(path):
    book = openpyxl.load_workbook(path)
    assert not [name for name in book.defined_names if re.fullmatch(r"(?i)[a-z]{1,3}\d+|r\d*c?\d*|c\d*", name)]
    for sheet in book:
        assert sheet.title != "History"  # Excel reserves it
        assert sheet.print_area or sheet.sheet_properties.pageSetUpPr.fitToPage
        merged = [cell for area in sheet.merged_cells.ranges for cell in area.cells]
        assert len(merged) == len(set(merged))
        assert all(len(rule.formula1 or "") <= 255 and rule.prompt for rule in sheet.data_validations.dataValidation)
        for table in sheet.tables.values():
            headers = [cell.value for cell in sheet[table.ref][0]]
            assert headers == table.column_names and len({text.lower() for text in headers}) == len(headers)
            assert table.ref == sheet.dimensions
        for formula in (
            cell.value for row in sheet for cell in row if cell.data_type == "f" and isinstance(cell.value, str)
        ):
            tokens = Tokenizer(formula).items
            assert sum({"OPEN": 1, "CLOSE": -1}.get(token.subtype, 0) for token in tokens) == 0, formula
            assert all(len(token.value) <= 257 for token in tokens) and len(formula) < 8192
            if path.stem not in ("functions", "lambda"):
                assert {
                    token.value.strip(":(") for token in tokens if token.type == "FUNC" and token.subtype == "OPEN"
                } <= {*CLASSIC.split(), *(BUYING.split() if path.stem == "buying" else ())}
    with ZipFile(path) as archive:
        xml = b"".join(archive.read(name) for name in archive.namelist() if name.startswith("xl/worksheets/sheet"))
    assert not re.search(rb"(?i)<v>-?(nan|inf)|<v>#", xml)
    assert not re.search(rb'(</f>|<f [^>]*/>)(?!<v>)|<c (?![^>]*t="str")[^>]*><f[^>]*>([^<]*</f>)?<v></v>', xml), (
        "a formula has no stored value"
    )


def test_the_catalogue_template_solves(minimax):
    paper, packed, pump, *_ = minimax.rows(TEMPLATES / "catalogue.xlsx")
    assert paper["order_quantity"] == approx(142.0564, abs=5e-5)
    assert (packed["sku"], packed["order_quantity"] % 48, pump["lead_time_days"] < 65) == ("00417", 0, True)


def test_the_catalogue_templates_defaults_and_history(minimax):
    book = openpyxl.load_workbook(TEMPLATES / "catalogue.xlsx")
    book["Items"]["A8"] = "NEW"
    named(book, "default_holding_rate").value = None
    named(book, "holding_cost")[0][0].value = 20
    for name, value in {"order_cost": 52, "holding_cost": 2, "fill_rate": 0.9, "lead_time_days": 7}.items():
        named(book, f"default_{name}").value = value
    for back in range(1, 105):
        book["Sales history"].append(["NEW", None, dt.date(2026, 11, 2) - dt.timedelta(weeks=back), 10])
    book.save("filled.xlsx")
    first, *_, new = minimax.rows("filled.xlsx", "--estimate", "sample")
    assert first["order_quantity"] == approx(142.0564, abs=5e-5)
    assert new["order_quantity"] == approx((2 * 520 * 52 / 2 / (1 - 2 * 0.1)) ** 0.5)  # Eq. 12 with no variance


def self_check(functions, name="verdict"):
    book = openpyxl.load_workbook(TEMPLATES / "functions.xlsx")
    return calculated_with(functions, book).evaluate_cell("Check", named(book, name).row, named(book, name).column)


def test_the_functions_workbook_passes_only_when_every_function_is_right():
    calls = {name: function.call for name, function in FUNCTIONS.items()}
    stored = named(openpyxl.load_workbook(TEMPLATES / "functions.xlsx", data_only=True), "verdict").value
    assert stored.startswith("Not calculated")
    assert self_check(calls) == f"PASS: all {len(calls) + 1} checks agree."
    for name in calls:
        agreeing = len(calls) - (name == "MINIMAX_ROP")
        assert self_check(calls | {name: lambda *_: 0.0}).startswith(f"FAIL: {agreeing} of"), name


@pytest.mark.parametrize("blank", BLANKS)
def test_the_functions_workbook_in_lite_says_how_empty_cells_arrive(blank):
    assert self_check(lite_functions(blank)).startswith("PASS")
    assert ("sends an empty cell as 0" in self_check(lite_functions(blank), "empty_cells")) == (blank == 0)


@pytest.mark.parametrize("blank", BLANKS)
def test_the_functions_workbooks_tables_in_lite(blank):
    book, stored = (openpyxl.load_workbook(TEMPLATES / "functions.xlsx", data_only=each) for each in (False, True))
    anchors = [cell for cell in book["Tables"]["B"] if cell.data_type == "f" and hasattr(cell.value, "ref")]
    engine = calculated_with(lite_functions(blank), book)
    engine.evaluate_all()
    assert len(anchors) == 6
    for cell in (cell for anchor in anchors for row in stored["Tables"][anchor.value.ref] for cell in row):
        assert (engine.get_value("Tables", cell.row, cell.column) or None) == approx(cell.value or None), cell


def test_the_functions_workbook_fails_if_an_empty_cell_passes_for_zero():
    naive = {"MINIMAX_ROP": lambda *cells: xlfuncs.MINIMAX_ROP(*(0 if each is None else each for each in cells))}
    assert self_check(lite_functions(0) | naive).startswith("FAIL")


@pytest.mark.system
def test_the_functions_workbook_without_the_add_in(tmp_path):
    openpyxl.load_workbook(TEMPLATES / "functions.xlsx").save(tmp_path / "functions.xlsx")
    (path,) = by_libreoffice([tmp_path / "functions.xlsx"], tmp_path / "out")
    assert "replace = with =" in named(openpyxl.load_workbook(path, data_only=True), "verdict").value


@pytest.mark.system
def test_number_formats_keep_the_sign_and_drop_only_large_decimals(tmp_path):
    book = Book("Formats")
    sheet = book.sheet("Numbers", (20, 20))
    for row, value in enumerate((1234.56, -1234.56, -0.5, 0, 123456.78, -123456.78)):
        for column, number_format in enumerate((UNITS, MONEY)):
            sheet.put(row, column, value, "", number_format)
    (tmp_path / "formats.xlsx").write_bytes(book.close())
    (shown,) = by_libreoffice([tmp_path / "formats.xlsx"], tmp_path / "out", "html")
    assert re.findall(r">(-?[\d,.]+)<", shown.read_text()) == [
        *["1,234.6", "1,234.56", "-1,234.6", "-1,234.56", "-0.5", "-0.50", "0.0", "0.00"],
        *["123,457", "123,457", "-123,456.8", "-123,456.78"],
    ]


@pytest.mark.system
def test_the_validator_on_what_concerns_suppliers(minimax):
    late = [{"supplier": "Acme", "order_date": "2026-01-05", "receipt_date": "2026-01-26"}]
    xlfuncs.lead_times(late, ITEMS).save("scorecard.xlsx")
    xlfuncs.export(written(), output="./")
    for path in Path().glob("*.xlsx"):
        test_the_open_xml_validator(path)
    assert len(list(Path().glob("*.xlsx"))) == 7
