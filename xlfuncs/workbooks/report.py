"""The plan of a whole catalogue as a workbook of plain values, which opens anywhere."""

import datetime as dt
import re
from collections.abc import Callable, Iterator, Sequence
from typing import IO

from solver import fields
from solver.fields import Field

from ..files.outputs import Batches
from ..tables import summary, views
from ..tables.catalogue import Catalogue
from ..tables.cells import Cell, Rows, is_blank
from ..tables.results import Results
from .book import Book, Sheet
from .long_tables import DATE_FORMAT, LongTables
from .style import MONEY, UNITS, axis, bar

SUMMARY_WIDTHS = (1.5, 30, *[15] * 8)
_BATCH = 10_000
_EXACT_NUMBER = re.compile(r"-?(?:0|[1-9]\d{0,9})(?:\.\d+)?")


def _is_exact(text: str | None) -> bool:
    """Whether text is empty, or a number that has no leading zeros or long run of digits to lose."""
    return not text or bool(_EXACT_NUMBER.fullmatch(text))


def text_field(name: str, label: str) -> Field:
    return Field(name, label, "", "", dimension="text", number_format="@")


def in_batches(columns: Sequence[Sequence[Cell]]) -> Iterator[list[list[Cell]]]:
    for start in range(0, len(columns[0]) if columns else 0, _BATCH):
        yield [list(column[start : start + _BATCH]) for column in columns]


def add_rows(tables: LongTables, name: str, columns: Sequence[Field], rows: Rows, if_empty: str) -> None:
    tables.add(name, columns, len(rows), in_batches(list(zip(*rows, strict=True))), if_empty=if_empty)


def add_problems(tables: LongTables, catalogue: Catalogue) -> None:
    columns = list(map(text_field, ("kind", "sku", "place", "problem"), summary.PROBLEM_HEADER))
    add_rows(tables, "Problems", columns, summary.problems(catalogue), "No row has a problem.")


def lines(sheet: Sheet, row: int, texts: Sequence[str], style: str) -> int:
    """Wrapped lines across the summary sheet. Returns the next free row."""
    for at, text in enumerate(texts, row):
        sheet.put(at, 1, text, style, span=len(SUMMARY_WIDTHS) - 1)
        sheet.raw.set_row(at, min(13.5 * (len(text) // 160 + 1) + 4, 400))
    return row + len(texts) + 1


def section(sheet: Sheet, row: int, column: int, table: summary.Section, first_span: int = 1) -> int:
    """A titled table. Returns the next free row."""
    places = [column, *range(column + first_span, column + first_span + len(table.header) - 1)]
    sheet.section(row, column, table.title, len(places) + first_span - 1)
    sheet.raw.set_row(row + 1, 28)
    for line, cells in enumerate([table.header, *table.rows], row + 1):
        for at, cell, shown in zip(places, cells, table.formats, strict=True):
            style = ("header" if line == row + 1 else "line") + (" left" if shown == "@" else " right")
            sheet.put(line, at, cell, style, shown, span=first_span if at == column else 1)
    return row + len(table.rows) + 3


def reading_notes(sheet: Sheet, row: int, remarks: Sequence[str]) -> None:
    if remarks:
        sheet.section(row, 1, "How the input was read", len(SUMMARY_WIDTHS) - 1)
        lines(sheet, row + 1, remarks[:40], "muted wrap top")
    sheet.raw.set_portrait()


def write(file: IO[bytes], results: Results, remarks: Sequence[str], tracked: Callable[[Batches], Batches]) -> None:
    book = Book("Minimax inventory plan")
    _summary(book.sheet("Summary", SUMMARY_WIDTHS), results, remarks)
    tables, catalogue = LongTables(book), results.catalogue
    own_fields, own_cells = _own_columns(catalogue)
    code, *answers = results.fields
    own = in_batches(own_cells or [catalogue.skus])
    batches = (
        [ours[0], *theirs[: len(own_fields)], *ours[1:]]
        for ours, theirs in zip(results.batches(_BATCH), own, strict=True)
    )
    tables.add("Plan", [code, *own_fields, *answers], len(catalogue), tracked(batches))

    owners, crash = views.crash_plan(results)
    formats = ("@", UNITS, UNITS, MONEY, MONEY, "@", UNITS, MONEY)
    crash_fields = [
        text_field(label.lower(), label) if shown == "@" else Field(label, label, "", "", number_format=shown)
        for label, shown in zip(views.CRASH_HEADER, formats, strict=True)
    ]
    crash.insert(0, [catalogue.skus[row] for row in owners])
    tables.add(
        "Crash plan",
        [fields.SKU, *crash_fields],
        len(owners),
        in_batches(crash),
        if_empty="No item has lead-time components.",
    )
    add_problems(tables, catalogue)
    tables.save(file)


def _own_columns(catalogue: Catalogue) -> tuple[list[Field], list[Sequence[Cell]]]:
    """The user's columns, other than the item code. Plain numbers from a text file become numbers."""
    table = catalogue.table
    code = table.columns["sku"].cells if "sku" in table.columns else None
    used = {id(column.cells): column.heading.field for column in table.columns.values()}
    with_points = table.grid.is_delimited and (table.decimal or table.grid.usual_decimal) == "."
    described, columns = [], []
    for header, cells in table.original:
        if cells is code:
            continue
        field = used.get(id(cells))
        is_share = field is not None and field.is_share
        if with_points and not any("," in cell for cell in cells if cell) and (field or all(map(_is_exact, cells))):
            cells = [float(cell) if cell and _is_exact(cell) else cell for cell in cells]
        first = next((cell for cell in cells if not is_blank(cell)), None)
        if isinstance(first, str):
            described.append(Field("", header, "", "", dimension="text", number_format="General"))
        else:
            fraction = is_share and all(cell <= 2 for cell in cells if type(cell) in (int, float))
            shown = DATE_FORMAT if isinstance(first, dt.date) else "0.0#%" if fraction else "General"
            described.append(Field("", header, "", "", number_format=shown))
        columns.append(cells)
    return described, columns


def _summary(sheet: Sheet, results: Results, remarks: Sequence[str]) -> None:
    sheet.title(
        "Inventory plan",
        "Costs are per year. The Plan sheet has every item, with your own columns under grey headers.",
    )
    top = lines(sheet, 3, summary.headlines(results), "subbanner")
    totals = summary.totals(results)
    row = section(sheet, top, 1, totals)
    first, last = top + 2, top + 1 + len(totals.rows)
    series = [
        {
            "name": f"={sheet.ref(top + 1, column)}",
            "categories": f"={sheet.ref(first, 1, last)}",
            "values": f"={sheet.ref(first, column, last)}",
            **bar(at),
        }
        for at, column in enumerate(range(5, 5 + len(fields.COST_SPLIT)))
    ]
    axes = (
        axis("Cost a year", "#,##0"),
        axis("", "General", reverse=True, major_gridlines={"visible": False}, label_position="low", crossing="max"),
    )
    sheet.chart((row, 1), (1090, 270), {"type": "bar", "subtype": "stacked"}, "Cost split by model", axes, series)
    row += 15
    gains = summary.gains(results)
    end = section(sheet, row, 6 if gains.rows else 1, summary.counts(results), first_span=3 if gains.rows else 1)
    reading_notes(sheet, max(end, section(sheet, row, 1, gains) if gains.rows else 0), remarks)
