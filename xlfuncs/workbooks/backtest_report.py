"""A backtest as a workbook: totals, delivered fill rate against cost, every item, and those that fell short."""

from typing import IO

from ..planning.replay import Backtest
from ..views import backtest as views
from ..views.plan import key_listing
from . import report
from .book import Book
from .long_tables import LongTables
from .style import axis, curve


def write(file: IO[bytes], backtest: Backtest) -> list[str]:
    book = Book("Minimax inventory backtest")
    sheet = book.sheet("Summary", report.SUMMARY_WIDTHS)
    sheet.title("Backtest", "What each policy would have delivered on your own history. Costs are per year.")
    top = report.lines(sheet, 3, views.headlines(backtest), "subbanner")
    totals = views.totals(backtest)
    row = report.section(sheet, top, 1, totals)
    fill, cost = (1 + totals.table.labels.index(label) for label in ("Fill rate delivered", "Annual cost"))
    series = []
    for at in range(len(totals.table)):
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
    report.how_it_was_read(sheet, row + 20, backtest.log.messages)

    tables, rows = LongTables(book), views.item_rows(backtest)
    items = rows.only(*key_listing(backtest.catalogue.keys).columns).beside(
        rows.without("sku", "location", "items", "error")
    )
    tables.add(
        "Fell short", views.fell_short(items), if_empty="Under minimax, no item fell short of the fill rate asked."
    )
    tables.add("By item", items)
    report.add_problems(tables, backtest.catalogue.keys, backtest.log)
    return tables.save(file)
