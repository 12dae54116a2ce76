"""The plan of a whole catalogue as a workbook of plain values, which opens anywhere."""

from typing import IO

from solver import result_fields

from ...model.diagnostics import Diagnostic
from ...planning.results import Results
from ...views import charts, summary
from ...views.plan import by_review, crash_listing, defaults_listing, estimates_listing, key_listing, own_listing
from ..book import Book, Sheet
from ..long_tables import LongTables
from ..style import axis, bar
from . import item_chart
from .summary_sheet import SUMMARY_WIDTHS, add_problems, how_it_was_read, lines, section


def write(file: IO[bytes], results: Results) -> list[Diagnostic]:
    """Returns any warnings about the writing."""
    book, catalogue, found = Book("Minimax inventory plan"), results.catalogue, results.estimate
    _summary(book.sheet("Summary", SUMMARY_WIDTHS), results)
    tables, (continuous, periodic), keys = LongTables(book), by_review(results), len(key_listing(catalogue.keys).fields)
    tables.add("Plan", continuous.beside(own_listing(catalogue)), printed=len(continuous.fields), frozen=keys)
    tables.add("Periodic review", periodic, frozen=keys)
    data = None
    if found:
        tables.add("Estimates", estimates_listing(results), frozen=keys)
    if found and found.forecast and len(results.rows):
        tables.add("Forecast", charts.forecast_listing(results, found), frozen=keys)
        data = item_chart.draw(book, charts.of_forecasts(results, found))
    tables.add("Crash plan", crash_listing(results), if_empty="No item has lead-time components.")
    add_problems(tables, catalogue.keys, results.log)
    if catalogue.defaults:
        tables.add("Defaults", defaults_listing(catalogue))
    if data:
        item_chart.add_data(tables, data)
    return tables.save(file)


def _summary(sheet: Sheet, results: Results) -> None:
    sheet.title(
        "Inventory plan",
        "Costs are per year. The Plan sheet has continuous review for every item, then your own columns.",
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
        for at, column in enumerate(range(len(totals.table.fields) + 1)[-len(result_fields.COST_SPLIT) :])
    ]
    axes = (
        axis("Cost a year", "#,##0"),
        axis("", "General", reverse=True, major_gridlines={"visible": False}, label_position="low", crossing="max"),
    )
    sheet.chart((row, 1), (1060, 270), {"type": "bar", "subtype": "stacked"}, "Cost split by model", axes, series)
    row += 15
    gains = summary.gains(results)
    end = section(
        sheet, row, 7 if len(gains.table) else 1, summary.counts(results), first_span=3 if len(gains.table) else 1
    )
    how_it_was_read(sheet, max(end, section(sheet, row, 1, gains) if len(gains.table) else 0), results.log.messages)
