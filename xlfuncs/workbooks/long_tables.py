"""Filterable tables of up to a million rows inside a workbook that XlsxWriter lays out.

XlsxWriter needs about 8 µs a cell, and the faster writers cannot draw a free-form summary sheet. So XlsxWriter writes
everything but the data rows, which are then streamed into its file a column at a time.
"""

import datetime as dt
import io
import math
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from typing import IO, Any
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

from solver.base import InputError
from solver.fields import Field

from ..model.cells import DATE_FORMAT, Cell, as_text, column_letters
from ..model.diagnostics import Diagnostic, warning
from ..views.listing import Listing
from .book import Book, Sheet
from .style import SERIES, STYLES, alignment, text_height

MOST_ROWS, MOST_COLUMNS, MOST_CHARACTERS = 1_048_575, 16_384, 32_767
#: Excel slows down with many more.
MOST_SPARKLINES = 20_000
_ROWS_AT_ONCE = 1500

_SPECIAL = re.compile(r"[&<>\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
_WIDTHS = {"notes": 52, "error": 36, "problem": 100, "place": 24, "status": 13, "period": 10, "kind": 10}
_WIDTHS |= {"reason": 52, "check": 40}
#: In characters: what prints across a page at a size that can be read.
_PAGE_WIDTH = 285
#: The widths of columns that are empty when they are written.
_ALWAYS = {"sales": 22, "flag": 14}
_WRAPPED = ("notes", "error", "problem", "reason", "check")
#: The XML of a column of cells, as lists with an entry a row. A row's entries, joined, are its cell.
_Pieces = list[list[str]]


def _width(listing: Listing, field: Field) -> float:
    """Room for the header's longest word beside its filter button, and for most of the column's values."""
    header = max(map(len, field.label.split()), default=0) + 3
    cells = [cell for cell in listing.cells(field.name, slice(2000)) if cell is not None]
    if field.name in _ALWAYS:
        return _ALWAYS[field.name]
    if field.name in _WIDTHS:
        return _WIDTHS[field.name] if cells else header
    if field.dimension == "text" or field.number_format == DATE_FORMAT:
        return min(max(header, *(len(str(cell)) + 2 for cell in cells), 9), 34)
    largest = max((abs(cell) for cell in cells if isinstance(cell, int | float)), default=0)
    return min(max(header, len(f"{largest:,.2f}") + 2, 9), 24)


class LongTables:
    def __init__(self, book: Book) -> None:
        self._book, self._tables = book, dict[int, Listing]()
        self._formulas = dict[str, Mapping[str, str]]()

    def add(
        self,
        name: str,
        listing: Listing,
        *,
        if_empty: str = "",
        printed: int | None = None,
        frozen: int = 1,
        formulas: Mapping[str, str] | None = None,
        hidden: Collection[str] = (),
        inputs: Collection[str] = (),
    ) -> Sheet:
        """A sheet whose rows are written on saving. The user's own columns get a grey header.

        Only the first ``printed`` columns are printed. A table too wide to read on one page runs over several.
        ``formulas`` are by field name, have other fields in braces, and are stored with the listing's values.
        """
        count, columns = len(listing), listing.fields
        if count > MOST_ROWS or len(columns) > MOST_COLUMNS:
            raise InputError(
                f"The {name} sheet would have {count:,} rows by {len(columns):,} columns, more than Excel allows; "
                "write a .csv file."
            )
        book = self._book
        sheet = book.sheet(name, gridlines=True)
        if not count:
            sheet.put(0, 0, if_empty, "muted")
            return sheet
        widths = [_width(listing, field) for field in columns]
        headers = []
        for at, (field, label) in enumerate(zip(columns, _distinct([field.label for field in columns]), strict=True)):
            is_text = field.dimension == "text"
            style = "top" + " indent" * (is_text and at > 0) + " wrap" * (field.name in _WRAPPED)
            style += " entry" * (field.name in inputs) + " alert" * (field.name == "flag")
            sheet.raw.set_column(
                at, at, widths[at], book.format(style, field.number_format), {"hidden": field.name in hidden}
            )
            look = book.format(
                f"header top {alignment(at, is_text=is_text)}" + " theirs" * field.name.startswith("own ")
            )
            headers.append({"header": label, "header_format": look})
        # One data row for now: XlsxWriter keeps a record of every cell that a table covers.
        sheet.raw.add_table(
            0,
            0,
            1,
            len(columns) - 1,
            {"columns": headers, "name": name.title().replace(" ", ""), "style": "Table Style Light 1"},
        )
        sheet.raw.set_row(0, 15 + 13.5 * min(max(len(field.label.split()) for field in columns), 3))
        sheet.raw.freeze_panes(1, frozen)
        for at in (at for at, field in enumerate(columns) if field.name in inputs):
            sheet.highlight((1, at, count, at), "ROW()>1", bg_color=STYLES["input"]["bg_color"])
        if printed:
            sheet.raw.print_area(0, 0, count, printed - 1)
        if (pages := math.ceil(sum(widths[:printed]) / _PAGE_WIDTH)) > 1:
            sheet.raw.fit_to_pages(pages, 0)
            sheet.raw.repeat_columns(0, frozen - 1)
        sheet.raw.repeat_rows(0)
        sheet.raw.ignore_errors({"number_stored_as_text": f"A2:{column_letters(len(columns) - 1)}{count + 1}"})
        self._tables[sheet.raw.index + 1] = listing
        self._formulas[f"xl/worksheets/sheet{sheet.raw.index + 1}.xml"] = formulas or {}
        return sheet

    def add_with_sparklines(self, name: str, listing: Listing, sales: Listing, **how: Any) -> Sheet:
        """The ``sales`` are hidden in each line's own row, so that sorting keeps its sparkline right."""
        sheet, first = self.add(name, listing.beside(sales), **how), len(listing.fields)
        last, rows = first + len(sales.fields) - 1, range(2, min(len(listing), MOST_SPARKLINES) + 2)
        if rows:
            at = [field.name for field in listing.fields].index("sales")
            sheet.raw.set_column(first, last, 9, self._book.format("top", "General"), {"hidden": True})
            places = {
                "location": [f"{column_letters(at)}{row}" for row in rows],
                "range": [f"{column_letters(first)}{row}:{column_letters(last)}{row}" for row in rows],
            }
            sheet.raw.add_sparkline(
                1, at, places | {"type": "column", "show_hidden": True, "series_color": SERIES[3], "min": 0}
            )
        return sheet

    def save(self, file: IO[bytes]) -> list[Diagnostic]:
        """Write the workbook, and return a warning for each column whose text had to be cut to fit a cell."""
        cut: list[str] = []
        sheets = {f"xl/worksheets/sheet{number}.xml": table for number, table in self._tables.items()}
        definitions = {f"xl/tables/table{number}.xml": table for number, table in enumerate(self._tables.values(), 1)}
        with (
            ZipFile(io.BytesIO(self._book.close())) as source,
            ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as target,
        ):
            for name in source.namelist():
                table = sheets.get(name) or definitions.get(name)
                if table is None:
                    target.writestr(name, source.read(name))
                    continue
                xml = re.sub(r'(?<= ref="A1:)([A-Z]+)\d+"', rf'\g<1>{len(table) + 1}"', source.read(name).decode())
                large = len(table) * len(table.fields) > 15_000_000
                with target.open(name, "w", force_zip64=large) as part:
                    if name in sheets:
                        _compress_meanwhile(part, _sheet_xml(xml, table, self._formulas[name]))
                        cut += _cut_columns(table)
                    else:
                        part.write(xml.encode())
        limit = f"{MOST_CHARACTERS:,} characters, which is all that a cell holds"
        return [warning("cut-text", "", f"text under {header} is cut to {limit}.") for header in cut]


def _distinct(labels: list[str]) -> list[str]:
    """Table headers must be single lines that differ, ignoring case. The first to use a label keeps it."""
    taken: set[str] = set()
    distinct = []
    for label in labels:
        label = base = re.sub(r"[\s\x00-\x1f]+", " ", label).strip()[:240]
        copies = 0
        while label.lower() in taken:
            copies += 1
            label = f"{base} (input{f' {copies}' if copies > 1 else ''})"
        taken.add(label.lower())
        distinct.append(label)
    return distinct


def _compress_meanwhile(part: IO[bytes], texts: Iterable[str]) -> None:
    """Write texts into a part of a ZIP file. Another core compresses each while the next is made."""
    with ThreadPoolExecutor(1) as pool:
        writing = pool.submit(part.write, b"")
        for text in texts:
            data = text.encode()
            writing.result()
            writing = pool.submit(part.write, data)
        writing.result()


def _cut_columns(table: Listing) -> list[str]:
    """Return the headers of the columns that have a text which is too long for a cell."""
    may_have_text = (field for field in table.fields if getattr(table.columns.get(field.name), "dtype", None) != "f8")
    return [
        f'"{field.label}"'
        for field in may_have_text
        if any(len(cell) > MOST_CHARACTERS for cell in table.cells(field.name) if isinstance(cell, str))
    ]


def _sheet_xml(xml: str, table: Listing, formulas: Mapping[str, str]) -> Iterator[str]:
    """Yield a sheet's XML with the table's rows in it, some rows at a time."""
    head, tail = xml.split("</sheetData>")
    styles: dict[int, str] = {}
    for first, last, style in re.findall(r'<col min="(\d+)" max="(\d+)"[^>]*? style="(\d+)"', head):
        styles |= dict.fromkeys(range(int(first) - 1, int(last)), style)
    yield head
    start, names = 2, [field.name for field in table.fields]
    for columns in table.batches(_ROWS_AT_ONCE):
        rows = [str(row) for row in range(start, start + len(columns[0]))]
        cells = [
            _cells(
                values,
                rows,
                f'<c r="{column_letters(at)}',
                f'" s="{styles[at]}"',
                table.fields[at].number_format == DATE_FORMAT,
            )
            for at, values in enumerate(columns)
        ]
        for shared, (name, formula) in enumerate(formulas.items()):
            at, letter = names.index(name), column_letters(names.index(name))
            calculated = _calculated(
                columns[at], rows, f'<c r="{letter}', f'" s="{styles[at]}"', f'<f t="shared" si="{shared}"/>'
            )
            cells[at] = [calculated]
            if start == 2:  # as in Excel's own files, the rows share one copy of a formula
                text = escape(formula.format_map({each: f"{column_letters(at)}2" for at, each in enumerate(names)}))
                calculated[0] = calculated[0].replace("/>", f' ref="{letter}2:{letter}{len(table) + 1}">{text}</f>', 1)
        opening, closing = [f'<row r="{row}">' for row in rows], ["</row>"] * len(rows)
        for at, height in _tall_rows(table.fields, columns).items():
            opening[at] = f'<row r="{rows[at]}" ht="{height}" customHeight="1">'
        yield "".join(map("".join, zip(opening, *chain.from_iterable(cells), closing, strict=True)))
        start += len(rows)
    yield f"</sheetData>{tail}"


def _calculated(values: Sequence[Cell], rows: list[str], before: str, after: str, formula: str) -> list[str]:
    """Each value is a number, or None for an empty text."""
    return [
        f'{before}{row}{after} t="str">{formula}<v></v></c>'
        if value is None
        else f"{before}{row}{after}>{formula}<v>{value!r}</v></c>"
        for row, value in zip(rows, values, strict=True)
    ]


def _tall_rows(fields: Sequence[Field], columns: Sequence[Sequence[Cell]]) -> dict[int, float]:
    """The height of each row whose wrapped text takes more than a line."""
    heights: dict[int, float] = {}
    for field, cells in zip(fields, columns, strict=True):
        for at, text in enumerate(cells if field.name in _WRAPPED else ()):
            if type(text) is str and len(text) > _WIDTHS[field.name]:
                heights[at] = max(heights.get(at, 0), text_height(len(text), _WIDTHS[field.name]))
    return heights


def _cells(values: Sequence[Cell], rows: list[str], before: str, after: str, dates: bool) -> _Pieces:
    """Return a column's cells. Most values repeat, and each is worded once."""
    kinds = set(map(type, values)) - {type(None)}
    if len(kinds) > 1:  # such as 1 and TRUE, which are equal
        endings = [_ending(value, after, dates) for value in values]
    else:
        endings = list(map({value: _ending(value, after, dates) for value in set(values)}.__getitem__, values))
    if "" not in endings:
        return [[before] * len(rows), rows, endings]
    return [[ending and before + row for row, ending in zip(rows, endings, strict=True)], endings]


def _ending(value: Cell, after: str, dates: bool) -> str:
    """Return what follows a cell's row number, or nothing for a blank."""
    if type(value) is int or (type(value) is float and math.isfinite(value)):
        return f"{after}><v>{value!r}</v></c>"
    if value is None or value == "":
        return ""
    if type(value) is bool:
        return f'{after} t="b"><v>{value:d}</v></c>'
    if dates and isinstance(value, dt.date):
        moment = value if isinstance(value, dt.datetime) else dt.datetime(value.year, value.month, value.day)
        return f"{after}><v>{(moment - dt.datetime(1899, 12, 30)) / dt.timedelta(days=1)}</v></c>"
    text = (value if type(value) is str else as_text(value))[:MOST_CHARACTERS]
    escaped = _SPECIAL.sub(lambda found: _ENTITIES.get(found[0]) or f"_x{ord(found[0]):04X}_", text)
    return f'{after} t="inlineStr"><is><t xml:space="preserve">{escaped}</t></is></c>'
