"""The Lite editions have the parts that Excel saves, say what to click, and are read as the other workbooks are."""

import ast
import io
import json
import os
import re
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

import openpyxl
import pytest
from lite_editions import built, part, settings_of
from openpyxl.formula import Tokenizer
from spreadsheets import TEMPLATES, by_libreoffice, named

import xlfuncs
from xlfuncs.addin.embedding import version_in
from xlfuncs.functions.registry import FUNCTIONS
from xlfuncs.templates import LITE_KINDS

OFFICE = "http://schemas.microsoft.com/office"
ADVICE = {"buying": "advice", "functions": "verdict", "empty": "status"}


@pytest.fixture(params=[(kind, is_shipped) for kind in LITE_KINDS for is_shipped in (False, True)], ids=str)
def edition(request):
    kind, is_shipped = request.param
    return kind, (TEMPLATES / "lite" / f"{kind}.xlsx").read_bytes() if is_shipped else built(kind)


@pytest.mark.parametrize("kind", LITE_KINDS)
def test_the_shipped_editions_are_of_this_version(kind):
    assert version_in(TEMPLATES / "lite" / f"{kind}.xlsx") == xlfuncs.__version__, (
        "python -m xlfuncs.templates templates"
    )


def test_the_parts_are_those_that_excel_saves(edition):
    _, workbook = edition
    types = {each.get("PartName"): each.get("ContentType") for each in part(workbook, "[Content_Types].xml")}
    assert types["/xl/webextensions/taskpanes.xml"] == "application/vnd.ms-office.webextensiontaskpanes+xml"
    assert types["/xl/webextensions/webextension1.xml"] == "application/vnd.ms-office.webextension+xml"
    targets = {each.get("Type"): each.get("Target") for each in part(workbook, "_rels/.rels")}
    assert targets[f"{OFFICE}/2011/relationships/webextensiontaskpanes"] == "xl/webextensions/taskpanes.xml"

    (pane,) = part(workbook, "xl/webextensions/taskpanes.xml")
    (link,) = part(workbook, "xl/webextensions/_rels/taskpanes.xml.rels")
    assert pane.tag == f"{{{OFFICE}/webextensions/taskpanes/2010/11}}taskpane"
    assert list(pane.attrib) == ["dockstate", "visibility", "width", "row"] and pane.get("dockstate") == "right"
    assert list(pane[0].attrib.values()) == [link.get("Id")]
    assert (link.get("Type"), link.get("Target")) == (f"{OFFICE}/2011/relationships/webextension", "webextension1.xml")

    extension = part(workbook, "xl/webextensions/webextension1.xml")
    assert extension.tag == f"{{{OFFICE}/webextensions/webextension/2010/11}}webextension"
    assert re.fullmatch(r"\{[0-9A-F-]{36}\}", extension.get("id"))
    children = ["reference", "alternateReferences", "properties", "bindings", "snapshot", "extLst"]
    assert [each.tag.partition("}")[2] for each in extension] == children
    reference = {"id": "wa200008175", "version": "1.0.0.0", "store": "en-US", "storeType": "OMEX"}
    assert (extension[0].attrib, extension[1][0].attrib) == (reference, reference | {"store": "WA200008175"})
    contains, listed = extension[-1]
    assert (contains.get("uri"), listed.get("uri")) == (
        "{D87F86FE-615C-45B5-9D79-34F1136793EB}",
        "{7C84B067-C214-45C3-A712-C9D94CD141B2}",
    )
    defined = re.findall(r"(?m)^def ([A-Z_]+)\(", settings_of(workbook)["main.py"])
    assert [each.text for each in listed.find("{*}customFunctionIdList")] == [f"_xldudf_{name}" for name in defined]
    assert contains.find("{*}containsCustomFunctions") is not None


def test_the_code_says_what_it_is_and_asks_only_for_numpy(edition):
    settings = settings_of(edition[1])
    assert list(settings) == ["main.py", "requirements.txt", "pyodideVersion", "addinVersion"]
    assert ast.get_docstring(ast.parse(settings["main.py"])).startswith(f"minimax-inventory {xlfuncs.__version__}: ")
    assert len(json.dumps(settings["main.py"])) < 600_000
    assert [line for line in settings["requirements.txt"].splitlines() if "# required" not in line] == ["numpy"]
    assert f'"{settings["requirements.txt"].split()[0]}"' in (TEMPLATES.parent / "pyproject.toml").read_text()


def test_every_call_is_stored_as_excel_stores_it(edition):
    _, workbook = edition
    calls = 0
    for index, sheet in enumerate(openpyxl.load_workbook(io.BytesIO(workbook)), 1):
        merged = {cell for area in sheet.merged_cells.ranges for cell in area.cells}
        for cell in part(workbook, f"xl/worksheets/sheet{index}.xml").findall(".//{*}c[{*}f]"):
            formula = cell.find("{*}f")
            tokens = Tokenizer(f"={formula.text}").items
            names = {token.value.rstrip("(") for token in tokens if token.type == "FUNC"}
            assert not names & FUNCTIONS.keys()
            assert all(len(token.value) <= 257 and "_xldudf_" not in token.value[1:] for token in tokens)
            if any(name.startswith("_xldudf_") for name in names):
                calls += 1
                assert (formula.get("t"), cell.get("cm")) == ("array", "1")
                assert (sheet[cell.get("r")].row, sheet[cell.get("r")].column) not in merged
    assert calls


def test_the_first_sheet_says_what_to_click_and_how_to_upgrade(edition):
    kind, workbook = edition
    book = openpyxl.load_workbook(io.BytesIO(workbook), data_only=True)
    advice = named(book, ADVICE[kind])
    assert advice.parent is book.worksheets[0] and "Trust this workbook" in advice.value
    assert any("For a newer edition" in str(cell) for row in advice.parent.values for cell in row)


@pytest.mark.system
def test_it_is_valid_and_still_says_so_once_it_is_calculated_without_lite(edition, tmp_path):
    kind, workbook = edition
    (path := tmp_path / "edition.xlsx").write_bytes(workbook)
    run = subprocess.run([os.environ.get("OOXML_VALIDATOR", "ooxml-validator"), path], capture_output=True, text=True)
    assert json.loads(run.stdout)["errors"] == [] and run.returncode == 0
    openpyxl.load_workbook(path).save(path)
    (path,) = by_libreoffice([path], tmp_path / "out")
    assert named(openpyxl.load_workbook(path, data_only=True), ADVICE[kind]).value.startswith("Click Enable Editing")


@pytest.mark.parametrize("path", sorted(TEMPLATES.rglob("*.xlsx")), ids=lambda path: f"{path.parent.name} {path.stem}")
def test_no_label_would_become_a_formula_if_it_were_entered_again(path):
    cells = (cell for sheet in openpyxl.load_workbook(path) for row in sheet for cell in row)
    assert [cell.value for cell in cells if cell.data_type == "s" and cell.value.startswith("=")] == []


def test_the_command_reads_a_filled_in_edition_and_runs_none_of_its_code(minimax):
    def changed(workbook, name):
        """CANDLE's stock goes from 150 to 1500, and any code would leave a file."""
        with ZipFile(io.BytesIO(workbook)) as source, ZipFile(name, "w") as copy:
            for each in source.namelist():
                content = source.read(each).replace(b"<v>150</v>", b"<v>1500</v>")
                copy.writestr(each, content.replace(b"import base64", b"open('ran', 'w')"))
        return minimax.rows(name, command="orders")

    lines = changed(built("buying"), "lite.xlsx")
    assert lines == changed((TEMPLATES / "buying.xlsx").read_bytes(), "plain.xlsx")
    assert [line["on_hand"] for line in lines if line["sku"] == "CANDLE"] == [1500]
    assert "open('ran'" in settings_of(Path("lite.xlsx").read_bytes())["main.py"] and not Path("ran").exists()


def test_the_command_finds_items_in_the_empty_workbook(minimax):
    book = openpyxl.load_workbook(io.BytesIO(built("empty")))
    book["Sheet1"].append(
        ["sku", "annual_demand", "order_cost", "holding_cost", "demand_sd", "fill_rate", "lead_time_days"]
    )
    book["Sheet1"].append(["A", 600, 200, 20, 7, 0.985, 28])
    book.save("mine.xlsx")
    assert round(minimax.rows("mine.xlsx")[0]["order_quantity"], 1) == 138.2


def test_the_commands_write_them_and_replace_no_file(minimax):
    for command, kind in (("template out.xlsx --kind buying --lite", "buying"), ("addin lite mine.xlsx", "empty")):
        name = re.search(r"\w+\.xlsx", command)[0]
        assert minimax(*command.split()).exit_code == 0 and Path(name).read_bytes() == built(kind)
        assert "--force" in minimax.refusal(*command.split())
    assert "--kind buying or" in minimax.refusal("template", "policy.xlsx", "--lite")


def test_another_version_in_personal_modules_is_neither_used_nor_changed(tmp_path):
    for package in ("solver", "xlfuncs"):
        (tmp_path / f"{package}.py").write_text("OTHER = True")
    (tmp_path / "main.py").write_text(settings_of(built("empty"))["main.py"], "utf-8")
    code = "import sys, solver, xlfuncs, main; print(round(main.MINIMAX_Q(600, 200, 20, 7, 0.985, 28), 1), "
    code += "sys.modules['solver'].OTHER, sys.modules['xlfuncs'].OTHER)"
    run = subprocess.run([sys.executable, "-E", "-c", code], cwd=tmp_path, capture_output=True, text=True)
    assert run.stdout == "138.2 True True\n", run.stderr
