"""Making workbooks, and recalculating them with engines other than the one that stored their values."""

import io
import re
import shutil
import subprocess
from functools import partial
from pathlib import Path
from zipfile import ZipFile

import formualizer
import ironcalc
import openpyxl

from solver import InputError

TEMPLATES = Path(__file__).parents[2] / "templates"


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def named(book, name):
    sheet, area = next(book.defined_names[name].destinations)
    return book[sheet][area]


def fill_policy(path, values, components):
    """A copy of the shipped template with other inputs. openpyxl saves no stored values, so none can be trusted."""
    book = openpyxl.load_workbook(TEMPLATES / "policy.xlsx")
    for name, value in values.items():
        named(book, name).value = value
    for at, cells in enumerate(named(book, "components")):
        for cell, value in zip(cells, components[at] if at < len(components) else [None] * 4, strict=True):
            cell.value = value
    book.save(path)
    return path


def pasted(book, tables):
    """With these rows in place of each sheet's Excel table. No rows leaves its header over an empty one."""
    for name, rows in tables.items():
        sheet = book[name]
        header, *rows = rows or [[cell.value for cell in sheet[1]], [None]]
        sheet.delete_rows(1, sheet.max_row)
        for row, cells in enumerate([header, *rows], 1):
            for column, cell in enumerate(cells, 1):
                sheet.cell(row, column, cell)
        (table,) = sheet.tables.values()
        table.ref, table.tableColumns = f"A1:{sheet.cell(len(rows) + 1, len(header)).coordinate}", []
    return book


def by_libreoffice(paths, folder, kind="xlsx"):
    assert shutil.which("soffice"), "LibreOffice is needed: install libreoffice-calc"
    profile = f"-env:UserInstallation={(folder / 'profile').absolute().as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", kind, "--outdir", folder, *paths]
    subprocess.run(command, check=True, capture_output=True, timeout=900)
    return [folder / f"{Path(path).stem}.{kind}" for path in paths]


def by_ironcalc(paths, folder):
    folder.mkdir()
    for path in paths:
        # openpyxl marks an empty cell as a number, which IronCalc, unlike Excel, reads as 0.
        with ZipFile(path) as source, ZipFile(folder / "input.xlsx", "w") as copy:
            for name in source.namelist():
                copy.writestr(name, re.sub(rb' t="n" ?(/>|></c>)', b"/>", source.read(name)))
        model = ironcalc.load_from_xlsx(str(folder / "input.xlsx"))
        model.evaluate()
        model.save_to_xlsx(str(folder / path.name))
    return [folder / path.name for path in paths]


def calculated_with(functions, book):
    """A formula engine that calls these Python functions, on a copy without stored values."""
    book.save(saved := io.BytesIO())
    _in_plain_references(openpyxl.load_workbook(saved)).save(stripped := io.BytesIO())
    engine = formualizer.Workbook.from_bytes(stripped.getvalue())
    engine.set_temporal_egress("serial")
    for name, call in functions.items():
        engine.register_function(name, partial(_or_an_error, call), min_args=1)
    return engine


def _in_plain_references(book):
    """The engine knows no tables, and takes what a formula once spilled for typing that is in its way."""
    areas = {}
    for sheet in book:
        for table in sheet.tables.values():
            areas[f"{table.name}[#All]"] = f"'{sheet.title}'!{table.ref}"
            areas[f"{table.name}[#Data]"] = f"'{sheet.title}'!{table.ref.replace('A1:', 'A2:')}"
            for head, first, *_, last in sheet.columns if len(sheet[table.ref]) > 2 else ():
                areas[f"{table.name}[{head.value}]"] = f"'{sheet.title}'!{first.coordinate}:{last.coordinate}"
    for cell in [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]:
        formula = getattr(cell.value, "text", cell.value)
        if ":" in getattr(cell.value, "ref", ""):
            for each in (each for row in cell.parent[cell.value.ref] for each in row):
                each.value = None
        cell.value = re.sub(r"\w+\[[#\w ]+\]", lambda found: areas[found[0]], formula)
    return book


def _or_an_error(call, *arguments):
    """The engine's ISERROR does not see an exception."""
    try:
        return call(*arguments)
    except InputError:
        return {"type": "Error", "kind": "Value"}
