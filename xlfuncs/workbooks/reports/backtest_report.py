"""A backtest as a workbook: totals, delivered fill rate against stock, every item, and those that fell short."""

from itertools import groupby
from typing import IO

from ...model.diagnostics import Diagnostic
from ...planning.backtest import Backtest
from ...planning.contenders import RATES, REVIEWS
from ...views import backtest as views
from ...views.plan import key_listing
from ...views.summary import Section
from ..book import Book, Sheet
from ..long_tables import LongTables
from ..style import Properties, axis, curve
from .summary_sheet import SUMMARY_WIDTHS, add_problems, how_it_was_read, lines, section

_SHAPES = {"standing": "circle", "textbook": "triangle", "current": "diamond"}


def write(file: IO[bytes], backtest: Backtest) -> list[Diagnostic]:
    book = Book("Minimax inventory backtest")
    sheet = book.sheet("Summary", SUMMARY_WIDTHS)
    sheet.title("Backtest", "What each policy would have delivered on your own history. Costs are per year.")
    totals, trade_off = views.totals(backtest), views.trade_off(backtest)
    totals_top = lines(sheet, 3, views.headlines(backtest), "subbanner")
    chart_top = section(sheet, totals_top, 1, totals)
    rates_top = chart_top + 20
    end = section(sheet, rates_top, 1, trade_off)

    series: list[Properties] = []
    for review, trials in groupby(enumerate(backtest.trade_off, rates_top + 2), lambda each: each[1].review):
        rows = [row for row, _ in trials]
        asked = [{"value": f"{rate:.0%}"} for rate in RATES]
        labels = {"value": True, "custom": asked, "position": "below" if series else "above", "font": {"size": 9}}
        name = f"{review.capitalize()}, at each rate asked"
        series.append(_points(sheet, trade_off, rows) | curve(len(series)) | {"name": name, "data_labels": labels})
    for row, trial in enumerate(backtest.trials, totals_top + 2):
        if trial.policy != "minimax":
            # The shape says which policy. Standing levels lie near our curves, so they have colours of their own.
            colour = REVIEWS.index(trial.review) + 2 * (trial.policy == "standing")
            marker = curve(colour)["marker"] | {"size": 10, "type": _SHAPES[trial.policy]}
            look = {"marker": marker, "line": {"none": True}}
            series.append(_points(sheet, totals, [row]) | look | {"name": f"={sheet.ref(row, 1)}"})
    lowest = min(trial.score.fill_rate for trial in (*backtest.trials, *backtest.trade_off))
    axes = (
        axis("Average stock, in weeks of demand", "#,##0", min=0),
        axis("Fill rate delivered", "0%", max=1, min=max(int(lowest * 10 - 0.2) / 10, 0)),
    )
    kind = {"type": "scatter", "subtype": "straight_with_markers"}
    sheet.chart((chart_top, 1), (1060, 370), kind, "Delivered fill rate against stock", axes, series)
    how_it_was_read(sheet, end, backtest.log.messages)

    tables, by_item = LongTables(book), views.item_rows(backtest)
    items = by_item.only(*key_listing(backtest.catalogue.keys).columns).beside(
        by_item.without("sku", "location", "items", "error")
    )
    tables.add(
        "Fell short", views.fell_short(items), if_empty="Under minimax, no item fell short of the fill rate asked."
    )
    tables.add("By item", items)
    add_problems(tables, backtest.catalogue.keys, backtest.log)
    return tables.save(file)


def _column(shown: Section, name: str) -> int:
    return 1 + [field.name for field in shown.table.fields].index(name)


def _points(sheet: Sheet, shown: Section, rows: list[int]) -> Properties:
    stock, fill = (
        sheet.ref(rows[0], _column(shown, name), rows[-1]) for name in ("weeks_of_stock", "fill_rate_delivered")
    )
    return {"categories": f"={stock}", "values": f"={fill}"}
