"""What python-calamine does not report about an .xlsx file: defined names, errors, number formats, hidden rows."""

import io
import re
import warnings
from collections.abc import Iterator, Mapping
from html import unescape
from types import MappingProxyType
from typing import IO, NamedTuple
from zipfile import ZipFile

import openpyxl
from openpyxl.reader.workbook import WorkbookParser
from openpyxl.utils import coordinate_to_tuple
from openpyxl.xml.functions import fromstring

from solver.base import InputError

from ..model.cells import ERROR_TEXTS, UNCALCULATED, Cell, Rows
from ..tables.parse.currencies import currency_named, is_currency
from . import limits

_PREFIX = re.compile(rb"<(/?)\w+:")
_ERROR = re.compile(rb'<c ([^>]*\bt="e"[^>]*)(?<!/)>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?(?:<v>([^<]*))?')
_NO_VALUE = re.compile(rb"<c ([^>]*)>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)(<v\s*/>|<v></v>)?</c>")
_FILLED = re.compile(rb'<c (?:[^>]*? )?r="([A-Z]+)(\d+)"[^>]*(?<!/)>(?!</c>)')
_HIDDEN = re.compile(rb'<row (?=[^>]*\bhidden="(?:1|true)")[^>]*?\br="(\d+)"')


class Survey(NamedTuple):
    """``marks`` has, by (row, column), an error's text or the width that a number is padded to."""

    marks: dict[tuple[int, int], str | int]
    hidden: list[int]
    is_sparse: bool = False
    #: The sign that each cell's format shows, where the workbook's formats show more than one currency.
    signs: Mapping[tuple[int, int], str] = MappingProxyType({})


class Package:
    """An open .xlsx or .xlsm file."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        main = next(
            (name for name in archive.namelist() if re.fullmatch(r"xl/workbook\d*\.xml", name)), "xl/workbook.xml"
        )
        with warnings.catch_warnings(action="ignore"):
            parser = WorkbookParser(archive, main, keep_links=False)
            parser.parse()
            self._parts = {sheet.name: part.target for sheet, part in parser.find_sheets()}
        defined = getattr(parser.defined_names, "definedName", [])  # type: ignore[attr-defined]
        #: Workbook-wide names, in lower case, and what each refers to.
        self.names = {each.name.lower(): each.attr_text or "" for each in defined if each.localSheetId is None}
        formats = self._number_formats()
        self._padding = {style: len(code) for style, code in formats.items() if re.fullmatch("00+", code)}
        self._signs = _currency_signs(formats)

    def _number_formats(self) -> dict[bytes, str]:
        """Return the number format of each cell style, where the file spells it out."""
        styles = self._archive.read("xl/styles.xml") if "xl/styles.xml" in self._archive.namelist() else b""
        if b"formatCode=" not in styles:
            return {}
        root = fromstring(styles)
        codes = {each.get("numFmtId"): each.get("formatCode", "") for each in root.iterfind("{*}numFmts/{*}numFmt")}
        used = [codes.get(each.get("numFmtId"), "") for each in root.iterfind("{*}cellXfs/{*}xf")]
        return {str(index).encode(): code for index, code in enumerate(used) if code}

    def survey(self, sheet: str) -> Survey:
        found: dict[tuple[int, int], str | int] = {}
        signs: dict[tuple[int, int], str] = {}
        hidden: list[int] = []
        rows = columns = filled = 0

        def at(attributes: bytes) -> tuple[int, int]:
            if not (address := re.search(rb'\br="(\w+)"', attributes)):
                raise InputError(f"{sheet} has an error cell without an address; open the file in Excel and save it.")
            row, column = coordinate_to_tuple(address[1].decode())
            return row - 1, column - 1

        with self._archive.open(self._parts[sheet]) as part:
            for block in _whole_rows(part):
                if b't="e"' in block:
                    for attributes, text in _ERROR.findall(block):
                        error = unescape(text.decode())
                        found[at(attributes)] = error if error in ERROR_TEXTS else "#UNKNOWN!"
                if b"<f" in block:
                    for attributes, empty in _NO_VALUE.findall(block):
                        if not (empty and b't="str"' in attributes):
                            found[at(attributes)] = UNCALCULATED
                for style, width in self._padding.items():
                    for attributes in _cells_in_style(style, block):
                        found.setdefault(at(attributes), width)
                for style, sign in self._signs.items():
                    signs.update((at(attributes), sign) for attributes in _cells_in_style(style, block))
                if b" hidden=" in block:
                    hidden += [int(row) - 1 for row in _HIDDEN.findall(block)]
                filled += block.count(b"</c>")
                # Values in column AA or beyond are rare, and only they can make the rectangle too large.
                last = re.match(rb'<row [^>]*?\br="(\d+)"', block[block.rfind(b"<row ") :])
                rows, columns = max(rows, int(last[1]) if last else 0), max(columns, 26)
                if re.search(rb'r="[A-Z]{2}', block):
                    widest = max(
                        {letters for letters, _ in _FILLED.findall(block)},
                        key=lambda each: (len(each), each),
                        default=b"A",
                    )
                    columns = max(columns, coordinate_to_tuple(f"{widest.decode()}1")[1])
        if not (is_sparse := limits.is_sparse(rows, columns, filled)):
            limits.check_extent(sheet, rows, columns)
        return Survey(found, hidden, is_sparse, signs)


def _cells_in_style(style: bytes, block: bytes) -> list[bytes]:
    """Return the attributes of each filled cell that has a style."""
    return re.findall(rb'<c ([^>]*\bs="%b"[^>]*)(?<!/)>' % style, block)


def _currency_signs(formats: Mapping[bytes, str]) -> dict[bytes, str]:
    """Return the sign that each style shows. One sign alone is often only the default of its writer's Excel."""
    signs = {}
    for style, code in formats.items():
        texts = re.findall(r'\[\$([^\]-]+)|"\s*([^"]*?)\s*"|\[[^\]]*\]|([$€£¥₹₩₽₺])', code)
        if sign := next((text for groups in texts for text in groups if is_currency(text)), None):
            signs[style] = sign
    return signs if len(set(map(currency_named, signs.values()))) > 1 else {}


def ragged_rows(data: bytes, sheet: str) -> Rows:
    """Each row only as long as its own cells need. Slower than calamine, which loads the whole rectangle."""
    with warnings.catch_warnings(action="ignore"):
        cells = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)[sheet]
        cells.reset_dimensions()
        empty: list[Cell] = []
        return [list(row) if row else empty for row in cells.iter_rows(values_only=True)]


def _whole_rows(part: IO[bytes]) -> Iterator[bytes]:
    """A sheet's XML in large blocks that end with a row, without namespace prefixes or space between tags."""
    rest = b""
    while True:
        more = part.read(2**24)
        block = rest + more
        if re.search(rb"<\w+:(?:row|c|sheetData)\b", block[:100_000]):
            block = _PREFIX.sub(rb"<\1", block)
        end = block.rfind(b"</row>") + len(b"</row>") if more else len(block)
        block, rest = block[:end], block[end:]
        limits.check("A row", len(rest), 2**27, "bytes")
        yield re.sub(rb">\s+<", b"><", block) if re.search(rb"</c>\s", block[:100_000]) else block
        if not more:
            return
