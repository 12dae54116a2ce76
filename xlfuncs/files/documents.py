"""Any supported file as named grids of cells."""

import gzip
import io
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from solver.base import InputError

from ..model.cells import FormattedAmount, Rows, ZeroPadded
from ..model.diagnostics import Diagnostic
from ..tables.sheet.grid import Grid
from . import limits
from .delimited import read_delimited
from .frames import grid_of

if TYPE_CHECKING:
    from .xlsx import Survey

_ZIP, _GZIP, _COMPOUND = b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0"
#: A web page or PDF under a spreadsheet's name.
_OTHER = re.compile(rb"(?:\xef\xbb\xbf)?\s*(?:<|%PDF)")
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")


class Document:
    """A file's visible ``sheets`` and its defined ``names``. A text file has one sheet, named after the file."""

    def __init__(self, source: Any, role: str, encoding: str | None = None) -> None:
        """``source`` is a path, or a table from Python, which is then called by its ``role``."""
        self.messages: list[Diagnostic] = []
        self.names: dict[str, str] = {}
        self._grids: dict[str, Grid] = {}
        self.path = Path(source) if isinstance(source, str | PathLike) else None
        #: The filled rows that are hidden, on each sheet that has been read.
        self.hidden: dict[str, list[int]] = {}
        if self.path:
            self._open(self.path, encoding)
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
        if self._data.startswith(_GZIP):
            with self._readable(), gzip.open(io.BytesIO(self._data)) as unpacked:
                self._data = unpacked.read(limits.FILE_BYTES + 1)
            limits.check(self.name, len(self._data), limits.FILE_BYTES, "bytes when unpacked")
        if self._data.startswith((_ZIP, _COMPOUND)):
            self._open_workbook(encoding, zipped=path.suffix.lower() == ".zip")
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
        """Turn any failure to read into an InputError. Each library has its own exceptions, and one may panic."""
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

    def _open_workbook(self, encoding: str | None, *, zipped: bool) -> None:
        from .legacy import survey_ods
        from .xlsx import Package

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
                if zipped:
                    self._open_zipped_text(archive, encoding)
                    return
                if "content.xml" in archive.namelist():
                    locked = "META-INF/manifest.xml" in archive.namelist() and b"encryption-data" in archive.read(
                        "META-INF/manifest.xml"
                    )
                    self._ods = {} if locked else survey_ods(archive.open("content.xml"))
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
        """Return the sheet of that name, in any case."""
        return next((sheet for sheet in self.all_sheets if sheet.strip().casefold() == name.strip().casefold()), None)

    def grid(self, sheet: str) -> Grid:
        """Return a sheet's cells, which are read when they are first asked for."""
        if sheet not in self._grids:
            from .xlsx import ragged_rows

            with self._readable():
                survey = self._survey(sheet)
                if survey.is_sparse:
                    rows = ragged_rows(self._data, sheet)
                else:
                    rows = self._workbook.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
            limits.check(sheet, len(rows), limits.ROWS, "rows")
            _apply(survey.marks, rows)
            _apply_signs(survey.signs, rows)
            self._grids[sheet] = Grid(rows, sheet, sheet=sheet)
            self.hidden[sheet] = [row for row in survey.hidden if row < len(rows) and any(rows[row])]
        return self._grids[sheet]

    def _survey(self, sheet: str) -> "Survey":
        from .legacy import survey_xls
        from .xlsx import Survey

        if self._package:
            return self._package.survey(sheet)
        return self._ods.get(sheet, Survey({}, [])) if self._archive else survey_xls(self._data, sheet)

    def _open_zipped_text(self, archive: ZipFile, encoding: str | None) -> None:
        """Each text file in an archive is a sheet."""
        for name in archive.namelist():
            if name.lower().endswith((".csv", ".tsv", ".txt")) and not name.startswith("__MACOSX"):
                self._grids[name] = read_delimited(archive.read(name), name, encoding, self.messages)
        if not self._grids:
            raise InputError(f"{self.name} holds no .csv, .tsv or .txt file; unzip it, and name the file in it.")
        self.sheets = self.all_sheets = list(self._grids)


def _apply(marks: dict[tuple[int, int], str | int], rows: Rows) -> None:
    """Put back what calamine reads as blanks and bare numbers."""
    for (row, column), mark in marks.items():
        rows.extend([] for _ in range(row + 1 - len(rows)))
        cells = rows[row] = rows[row] or []
        cells.extend([""] * (column + 1 - len(cells)))
        if isinstance(mark, str):
            cells[column] = mark
        elif type(cells[column]) in (float, int):
            cells[column] = ZeroPadded(cells[column])
            cells[column].width = mark


def _apply_signs(signs: Mapping[tuple[int, int], str], rows: Rows) -> None:
    """Give each number the currency that its format shows."""
    for (row, column), sign in signs.items():
        if row < len(rows) and column < len(rows[row]) and type(rows[row][column]) in (float, int):
            rows[row][column] = FormattedAmount(rows[row][column])
            rows[row][column].sign = sign
