"""What python-calamine does not report about .xls and .ods files: error cells, zero-padded codes and hidden rows."""

import io
from collections.abc import Mapping
from typing import IO
from xml.etree.ElementTree import Element, iterparse

import xlrd

from ..model.cells import ERROR_TEXTS, UNCALCULATED
from . import limits
from .xlsx import Survey

#: What a survey keeps of a cell: an error's text, or the number of digits to which a code is padded.
Mark = str | int


def survey_xls(data: bytes, name: str) -> Survey:
    """Return the survey of one sheet of an .xls file."""
    book = xlrd.open_workbook(file_contents=data, on_demand=True, formatting_info=True, logfile=io.StringIO())
    sheet = book.sheet_by_name(name)
    number_formats = [getattr(book.format_map.get(style.format_key), "format_str", "") for style in book.xf_list]
    marks: dict[tuple[int, int], Mark] = {}
    for row in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(row)):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                marks[row, column] = xlrd.error_text_from_code.get(cell.value, "#UNKNOWN!")
            elif cell.ctype == xlrd.XL_CELL_NUMBER and set(number_formats[cell.xf_index]) == {"0"}:
                marks[row, column] = len(number_formats[cell.xf_index])
    return Survey(marks, [row for row, info in sheet.rowinfo_map.items() if info.hidden])


def survey_ods(content: IO[bytes]) -> dict[str, Survey]:
    """Return the survey of every sheet of an .ods file.

    calamine loads them all on opening, so their extents are checked here first.
    """
    surveys: dict[str, Survey] = {}
    reader = _OdsReader()
    for _, element in iterparse(content):  # an element comes after all that it contains
        tag = _local_name(element.tag)
        if tag not in ("table-cell", "covered-table-cell", "table-row", "table"):
            continue
        attributes = {_local_name(key): value for key, value in element.attrib.items()}
        repeat = int(attributes.get("number-columns-repeated") or attributes.get("number-rows-repeated") or 1)
        if tag == "table":
            surveys[attributes.get("name", "")] = reader.end_sheet()
        elif tag == "table-row":
            reader.end_row(repeat, is_hidden=attributes.get("visibility", "visible") != "visible")
        else:
            text = "".join(element.itertext()).strip()
            mark = _ods_mark(element, attributes, text)
            reader.add_cell(repeat, mark, is_filled=bool(mark or text or "value-type" in attributes))
        element.clear()
    return surveys


def _local_name(name: str) -> str:
    """Return an XML name without its namespace."""
    return name.rpartition("}")[2]


def _ods_mark(cell: Element, attributes: Mapping[str, str], text: str) -> Mark | None:
    """Return a cell's mark, if it is an error, a formula with no stored result, or a zero-padded code."""
    # A cell may have a value-type in each of two namespaces, of which only one says that it is an error.
    is_error = any(value == "error" and _local_name(key) == "value-type" for key, value in cell.attrib.items())
    is_formula = "formula" in attributes
    if is_error or (is_formula and text in ERROR_TEXTS):
        return text if text in ERROR_TEXTS else "#VALUE!"
    if is_formula and "value-type" not in attributes and len(cell) == 0:
        return UNCALCULATED
    if "value" in attributes and text.isdigit() and text.startswith("0"):
        return len(text)
    return None


class _OdsReader:
    """The place reached in an .ods file, where one element may stand for many equal cells or rows."""

    def __init__(self) -> None:
        self._start_sheet()
        self._start_row()

    def _start_sheet(self) -> None:
        self.survey = Survey({}, [])
        self.row = 0
        self.widest_row = 0
        self.filled_cells = 0

    def _start_row(self) -> None:
        self.column = 0
        self.row_width = 0
        self.row_marks: dict[int, Mark] = {}

    def add_cell(self, repeat: int, mark: Mark | None, *, is_filled: bool) -> None:
        if is_filled:
            self.row_width = self.column + repeat
            self.filled_cells += repeat
            limits.check_extent("A sheet", 1_000, self.row_width)
        if mark:
            self.row_marks |= dict.fromkeys(range(self.column, self.row_width), mark)
        self.column += repeat

    def end_row(self, repeat: int, *, is_hidden: bool) -> None:
        rows = range(self.row, self.row + repeat)
        if self.row_width:
            self.widest_row = max(self.widest_row, self.row_width)
            limits.check_extent("A sheet", rows.stop, self.widest_row, self.filled_cells * repeat)
            self.survey.marks.update({(row, column): mark for column, mark in self.row_marks.items() for row in rows})
            if is_hidden:
                self.survey.hidden.extend(rows)
        self.row = rows.stop
        self._start_row()

    def end_sheet(self) -> Survey:
        survey = self.survey
        self._start_sheet()
        return survey
