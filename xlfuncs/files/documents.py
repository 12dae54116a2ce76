"""Any supported file as named grids of cells."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import IO, Any
from xml.etree.ElementTree import iterparse
from zipfile import ZipFile

import xlrd
from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from solver.base import InputError

from ..planning.cells import ERROR_TEXTS, UNCALCULATED, Rows, ZeroPadded
from ..tables.grid import Grid
from . import limits
from .delimited import read_delimited
from .frames import grid_of
from .xlsx import Package

Marks = dict[tuple[int, int], str | int]

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
#: A web page or PDF under a spreadsheet's name.
_OTHER = re.compile(rb"(?:\xef\xbb\xbf)?\s*(?:<|%PDF)")
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")


class Document:
    """A file's visible ``sheets`` and its defined ``names``. A text file has one sheet, named after the file."""

    def __init__(self, source: Any, role: str, encoding: str | None = None) -> None:
        """``source`` is a path, or a table from Python, which is then called by its ``role``."""
        self.messages, self.names = list[str](), dict[str, str]()
        self._grids: dict[str, Grid] = {}
        if isinstance(source, str | PathLike):
            self._open(Path(source), encoding)
        else:
            self.name, self.sheets, self.all_sheets = role, [role], [role]
            self._grids[role] = grid_of(source, role)

    def _open(self, path: Path, encoding: str | None) -> None:
        self.name = path.name
        try:
            limits.check(self.name, path.stat().st_size, limits.FILE_BYTES, "bytes")
            with path.open("rb") as file:
                self._data = file.read(limits.FILE_BYTES + 1)
        except OSError as error:
            raise InputError(
                f"Cannot read {path}: {error.strerror or error}. Check its name, and that it is not in use."
            ) from None
        limits.check(self.name, len(self._data), limits.FILE_BYTES, "bytes")
        if self._data.startswith((_ZIP, _COMPOUND)):
            self._open_workbook()
        elif path.suffix.lower() in (".xlsx", ".xlsm", ".ods") or _OTHER.match(self._data):
            raise InputError(
                f"{self.name} is empty, damaged or not really a workbook; open it in Excel and save it as .xlsx."
            )
        else:
            self._grids[self.name] = read_delimited(self._data, self.name, encoding, self.messages)
            self.sheets = self.all_sheets = [self.name]
            self._data = b""

    @contextmanager
    def _readable(self) -> Iterator[None]:
        """Each library has its own exceptions for a damaged file, and the Rust one may panic."""
        try:
            yield
        except (InputError, KeyboardInterrupt, MemoryError):
            raise
        except BaseException as error:
            if isinstance(error, PasswordError) or "EncryptedPackage".encode("utf-16-le") in self._data:
                raise InputError(f"{self.name} is password-protected; save a copy without the password.") from None
            kinds = ", ".join(_WORKBOOKS)
            raise InputError(
                f"{self.name} is damaged or is none of {kinds}; open it in Excel and save it as .xlsx."
            ) from error

    def _open_workbook(self) -> None:
        self._archive: ZipFile | None = None
        self._package: Package | None = None
        with self._readable():
            if self._data.startswith(_ZIP):
                self._archive = archive = ZipFile(io.BytesIO(self._data))
                limits.check(
                    self.name,
                    sum(part.file_size for part in archive.infolist()),
                    limits.UNPACKED_BYTES,
                    "bytes when unpacked",
                )
                if archive.testzip():  # this also holds each part to the size that it declares
                    raise ValueError("bad checksum")
                if "content.xml" in archive.namelist():
                    locked = "META-INF/manifest.xml" in archive.namelist() and b"encryption-data" in archive.read(
                        "META-INF/manifest.xml"
                    )
                    self._ods = {} if locked else _ods_marks(archive.open("content.xml"))
                elif "encrypted-package" in archive.namelist():
                    raise PasswordError
                else:
                    self._package = Package(archive)
                    self.names = self._package.names
            self._workbook = CalamineWorkbook.from_filelike(io.BytesIO(self._data))
        sheets = [sheet for sheet in self._workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.all_sheets = [sheet.name for sheet in sheets]
        self.sheets = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]

    def find(self, name: str) -> str | None:
        """The sheet of that name, in any case."""
        return next((sheet for sheet in self.all_sheets if sheet.strip().casefold() == name.strip().casefold()), None)

    def grid(self, sheet: str) -> Grid:
        if sheet not in self._grids:
            with self._readable():
                marks = self._marks(sheet)
                rows: Rows = self._workbook.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
            limits.check(sheet, len(rows), limits.ROWS, "rows")
            _apply(marks, rows)
            self._grids[sheet] = Grid(rows, sheet)
        return self._grids[sheet]

    def _marks(self, sheet: str) -> Marks:
        if self._package:
            return self._package.marks(sheet)
        return self._ods.get(sheet, {}) if self._archive else _xls_marks(self._data, sheet)


def _apply(marks: Marks, rows: Rows) -> None:
    """Put back what calamine reads as blanks and bare numbers."""
    for (row, column), mark in marks.items():
        rows.extend([] for _ in range(row + 1 - len(rows)))
        cells = rows[row]
        cells.extend([""] * (column + 1 - len(cells)))
        if isinstance(mark, str):
            cells[column] = mark
        elif type(cells[column]) in (float, int):
            cells[column] = ZeroPadded(cells[column])
            cells[column].width = mark


def _xls_marks(data: bytes, name: str) -> Marks:
    book = xlrd.open_workbook(file_contents=data, on_demand=True, formatting_info=True, logfile=io.StringIO())
    sheet, marks = book.sheet_by_name(name), Marks()
    codes = [getattr(book.format_map.get(style.format_key), "format_str", "") for style in book.xf_list]
    for row in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(row)):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                marks[row, column] = xlrd.error_text_from_code.get(cell.value, "#UNKNOWN!")
            elif cell.ctype == xlrd.XL_CELL_NUMBER and set(codes[cell.xf_index]) == {"0"}:
                marks[row, column] = len(codes[cell.xf_index])
    return marks


def _ods_marks(content: IO[bytes]) -> dict[str, Marks]:
    """The marks of every sheet. calamine loads them all on opening, so their extents are checked here first."""
    sheets: dict[str, Marks] = {}
    marks, row, column, extent = Marks(), 0, 0, (0, 0)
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
            sheets[given.get("name", "")] = marks
            marks, row, extent = Marks(), 0, (0, 0)
        elif tag == "table-row":
            if last_filled:
                extent = row + repeat, max(extent[1], last_filled)
                limits.check_extent("A sheet", *extent)
                marks |= {(each, at): mark for at, mark in in_row.items() for each in range(row, row + repeat)}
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
                last_filled = column + repeat
                limits.check_extent("A sheet", 1_000, last_filled)
                in_row |= dict.fromkeys(range(column, last_filled), mark) if mark else {}
            column += repeat
        element.clear()
    return sheets
