"""The parts of a report's summary sheet, and its sheet of problems."""

from collections.abc import Sequence

from ...model.diagnostics import Diagnostic, Log
from ...model.keys import Keys
from ...views import summary
from ...views.plan import problem_listing
from ..book import Sheet
from ..long_tables import LongTables
from ..style import text_height

SUMMARY_WIDTHS = (1.5, 28, *[13] * 9)


def add_problems(tables: LongTables, keys: Keys, log: Log) -> None:
    tables.add("Problems", problem_listing(keys, log), if_empty="No row has a problem.")


def lines(sheet: Sheet, row: int, texts: Sequence[str], style: str) -> int:
    """Wrapped lines across the summary sheet. Returns the next free row."""
    for at, text in enumerate(texts, row):
        sheet.put(at, 1, text, style, span=len(SUMMARY_WIDTHS) - 1)
        sheet.raw.set_row(at, text_height(len(text), sum(SUMMARY_WIDTHS)) + 2.5)
    return row + len(texts) + 1


def section(sheet: Sheet, row: int, column: int, shown: summary.Section, first_span: int = 1) -> int:
    """A titled table. Returns the next free row."""
    title, table = shown
    places = [column, *range(column + first_span, column + first_span + len(table.fields) - 1)]
    sheet.section(row, column, title, len(places) + first_span - 1)
    sheet.raw.set_row(row + 1, 28)
    for line, cells in enumerate([table.labels, *table.rows()], row + 1):
        for at, cell, field in zip(places, cells, table.fields, strict=True):
            style = ("header" if line == row + 1 else "line") + (" left" if field.dimension == "text" else " right")
            sheet.put(line, at, cell, style, field.number_format, span=first_span if at == column else 1)
    return row + len(table) + 3


def how_it_was_read(sheet: Sheet, row: int, messages: Sequence[Diagnostic]) -> None:
    if messages:
        sheet.section(row, 1, "How the input was read", len(SUMMARY_WIDTHS) - 1)
        lines(sheet, row + 1, list(map(str, messages[:40])), "muted wrap top")
    sheet.raw.set_portrait()
