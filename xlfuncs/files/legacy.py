"""What python-calamine does not report about .xls and .ods files: error cells, zero-padded codes and hidden rows."""

import io
from typing import IO
from xml.etree.ElementTree import iterparse

import xlrd

from ..model.cells import ERROR_TEXTS, UNCALCULATED
from . import limits
from .xlsx import Survey


def survey_xls(data: bytes, name: str) -> Survey:
    book = xlrd.open_workbook(file_contents=data, on_demand=True, formatting_info=True, logfile=io.StringIO())
    sheet, marks = book.sheet_by_name(name), dict[tuple[int, int], str | int]()
    codes = [getattr(book.format_map.get(style.format_key), "format_str", "") for style in book.xf_list]
    for row in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(row)):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                marks[row, column] = xlrd.error_text_from_code.get(cell.value, "#UNKNOWN!")
            elif cell.ctype == xlrd.XL_CELL_NUMBER and set(codes[cell.xf_index]) == {"0"}:
                marks[row, column] = len(codes[cell.xf_index])
    return Survey(marks, [row for row, info in sheet.rowinfo_map.items() if info.hidden])


def survey_ods(content: IO[bytes]) -> dict[str, Survey]:
    """Every sheet. calamine loads them all on opening, so their extents are checked here first."""
    sheets: dict[str, Survey] = {}
    found, row, column, widest, filled = Survey({}, []), 0, 0, 0, 0
    in_row: dict[int, str | int] = {}
    last_filled = 0
    for _, element in iterparse(content):
        tag = element.tag.rpartition("}")[2]
        if tag not in ("table-cell", "covered-table-cell", "table-row", "table"):
            continue
        said = [(key.rpartition("}")[2], value) for key, value in element.attrib.items()]
        given, text = dict(said), "".join(element.itertext()).strip()
        repeat = int(given.get("number-columns-repeated") or given.get("number-rows-repeated") or 1)
        if tag == "table":
            sheets[given.get("name", "")] = found
            found, row, widest, filled = Survey({}, []), 0, 0, 0
        elif tag == "table-row":
            if last_filled:
                widest = max(widest, last_filled)
                limits.check_extent("A sheet", row + repeat, widest, filled * repeat)
                found.marks.update(
                    {(each, at): mark for at, mark in in_row.items() for each in range(row, row + repeat)}
                )
                found.hidden.extend(range(row, row + repeat * (given.get("visibility", "visible") != "visible")))
            row, column, in_row, last_filled = row + repeat, 0, {}, 0
        else:
            mark: str | int | None = None
            if ("value-type", "error") in said or ("formula" in given and text in ERROR_TEXTS):
                mark = text if text in ERROR_TEXTS else "#VALUE!"
            elif "formula" in given and "value-type" not in given and not len(element):
                mark = UNCALCULATED
            elif "value" in given and text.isdigit() and text.startswith("0"):
                mark = len(text)
            if mark or text or "value-type" in given:
                last_filled, filled = column + repeat, filled + repeat
                limits.check_extent("A sheet", 1_000, last_filled)
                in_row |= dict.fromkeys(range(column, last_filled), mark) if mark else {}
            column += repeat
        element.clear()
    return sheets
