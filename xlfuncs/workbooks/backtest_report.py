"""A backtest as a workbook: totals, delivered fill rate against cost, every item, and those that fell short."""

from collections.abc import Sequence
from typing import IO

from ..tables.backtest import FIELDS, Backtest, totals
from . import report
from .book import Book
from .long_tables import LongTables
from .style import axis, curve


def write(file: IO[bytes], backtest: Backtest, remarks: Sequence[str]) -> None:
    book = Book("Minimax inventory backtest")
    sheet = book.sheet("Summary", report.SUMMARY_WIDTHS)
    sheet.title("Backtest", "What each policy would have delivered on your own history. Costs are per year.")
    top = report.lines(sheet, 3, backtest.headlines(), "subbanner")
    table = totals(backtest)
    row = report.section(sheet, top, 1, table)
    fill, cost = (1 + table.header.index(label) for label in ("Fill rate delivered", "Annual cost"))
    series = []
    for at in range(len(table.rows)):
        look, line = curve(at), top + 2 + at
        point = {
            "name": f"={sheet.ref(line, 1)}",
            "categories": f"={sheet.ref(line, cost)}",
            "values": f"={sheet.ref(line, fill)}",
        }
        labels = {"value": True, "position": "above", "num_format": "0.0%", "font": {"size": 9}}
        series.append(point | {"marker": look["marker"] | {"size": 11}, "data_labels": labels})
    lowest = min(trial.score.fill_rate for trial in backtest.trials)
    axes = (
        axis("Cost a year", "#,##0", min=0),
        axis("Fill rate delivered", "0%", max=1, min=max(int(lowest * 10 - 0.2) / 10, 0)),
    )
    sheet.chart((row, 1), (1090, 370), {"type": "scatter"}, "Delivered fill rate against cost", axes, series)
    report.reading_notes(sheet, row + 20, remarks)

    tables, columns = LongTables(book), [field for field in FIELDS if field.name not in ("items", "error")]
    kept = [FIELDS.index(field) for field in columns]
    short = [[row[at] for at in kept] for row in backtest.shortfalls]
    report.add_rows(tables, "Fell short", columns, short, "Under minimax, no item fell short of the fill rate asked.")
    count = sum(len(trial.rows) for trial in backtest.trials)
    tables.add("By item", columns, count, ([batch[at] for at in kept] for batch in backtest.item_batches()))
    report.add_problems(tables, backtest.catalogue)
    tables.save(file)
