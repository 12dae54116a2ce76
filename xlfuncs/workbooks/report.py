"""The plan of a whole catalogue as a workbook of plain values, which opens anywhere."""

from collections.abc import Sequence
from typing import IO

from solver import fields

from ..planning.keys import Keys
from ..planning.log import Log
from ..planning.results import Results
from ..views import summary
from ..views.plan import crash_listing, key_listing, own_listing, plan_listing, problem_listing
from .book import Book, Sheet
from .long_tables import LongTables
from .style import axis, bar

SUMMARY_WIDTHS = (1.5, 30, *[15] * 8)


def add_problems(tables: LongTables, keys: Keys, log: Log) -> None:
    tables.add("Problems", problem_listing(keys, log), if_empty="No row has a problem.")


def lines(sheet: Sheet, row: int, texts: Sequence[str], style: str) -> int:
    """Wrapped lines across the summary sheet. Returns the next free row."""
    for at, text in enumerate(texts, row):
        sheet.put(at, 1, text, style, span=len(SUMMARY_WIDTHS) - 1)
        sheet.raw.set_row(at, min(13.5 * (len(text) // 160 + 1) + 4, 400))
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


def how_it_was_read(sheet: Sheet, row: int, messages: Sequence[str]) -> None:
    if messages:
        sheet.section(row, 1, "How the input was read", len(SUMMARY_WIDTHS) - 1)
        lines(sheet, row + 1, messages[:40], "muted wrap top")
    sheet.raw.set_portrait()


def write(file: IO[bytes], results: Results) -> list[str]:
    book = Book("Minimax inventory plan")
    _summary(book.sheet("Summary", SUMMARY_WIDTHS), results, results.log.messages)
    tables, plan = LongTables(book), plan_listing(results)
    tables.add(
        "Plan",
        key_listing(results.catalogue.keys)
        .beside(own_listing(results.catalogue))
        .beside(plan.without("sku", "location")),
    )
    tables.add("Crash plan", crash_listing(results), if_empty="No item has lead-time components.")
    add_problems(tables, results.catalogue.keys, results.log)
    return tables.save(file)


def _summary(sheet: Sheet, results: Results, messages: Sequence[str]) -> None:
    sheet.title(
        "Inventory plan",
        "Costs are per year. The Plan sheet has every item, with your own columns under grey headers.",
    )
    top = lines(sheet, 3, summary.headlines(results), "subbanner")
    totals = summary.totals(results)
    row = section(sheet, top, 1, totals)
    first, last = top + 2, top + 1 + len(totals.table)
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
    end = section(
        sheet, row, 6 if len(gains.table) else 1, summary.counts(results), first_span=3 if len(gains.table) else 1
    )
    how_it_was_read(sheet, max(end, section(sheet, row, 1, gains) if len(gains.table) else 0), messages)
