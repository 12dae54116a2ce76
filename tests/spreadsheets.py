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

TEMPLATES = Path(__file__).parent.parent / "templates"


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
    book.save(stripped := io.BytesIO())
    engine = formualizer.Workbook.from_bytes(stripped.getvalue())
    engine.set_temporal_egress("serial")
    for name, call in functions.items():
        engine.register_function(name, partial(_or_an_error, call), min_args=1)
    return engine


def _or_an_error(call, *arguments):
    """The engine's ISERROR does not see an exception."""
    try:
        return call(*arguments)
    except InputError:
        return {"type": "Error", "kind": "Value"}
