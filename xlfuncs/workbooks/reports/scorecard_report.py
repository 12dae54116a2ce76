"""A scorecard of lead times as a workbook: charts of quoted against real and of the share on time, and every row."""

from typing import IO

from ...model.diagnostics import Diagnostic
from ...planning.suppliers.scorecard import Scorecard
from ...views import scorecard as views
from ...views.listing import Listing
from ...views.summary import Section
from ..book import Book
from ..long_tables import LongTables
from ..style import GREY, axis, bar
from .summary_sheet import SUMMARY_WIDTHS, add_problems, how_it_was_read, lines, section

_MOST_DRAWN = 20


def write(file: IO[bytes], card: Scorecard, rows: Listing) -> list[Diagnostic]:
    book, every = Book("Minimax inventory lead times"), views.for_reading(rows)
    sheet = book.sheet("Scorecard", SUMMARY_WIDTHS)
    sheet.title("Lead times", "What each supplier quotes, and what it really takes.")
    top = lines(sheet, 3, views.headlines(card, rows), "subbanner")
    shown = every.without("still_open", "left_out", "items", "notes").take(range(min(len(rows), _MOST_DRAWN)))
    title = f"The first {_MOST_DRAWN} of the Suppliers sheet" if len(rows) > _MOST_DRAWN else "Suppliers"
    below, drawn = section(sheet, top, 1, Section(title, shown)), [field.name for field in shown.fields]

    def series(name: str, colour: int, number_format: str) -> dict[str, object]:
        column = 1 + drawn.index(name)
        names, values = (f"={sheet.ref(top + 2, at, top + 1 + len(shown))}" for at in (1, column))
        labels = {"value": True, "num_format": number_format, "font": {"size": 8, "color": GREY}}
        return {
            "name": f"={sheet.ref(top + 1, column)}",
            "categories": names,
            "values": values,
            "data_labels": labels,
        } | bar(colour)

    height, suppliers = 130 + 30 * len(shown), axis("", "@", reverse=True, major_gridlines={"visible": False})
    days = [series(name, colour, "0") for name, colour in (("quoted_days", 3), ("lead_time_days", 0)) if name in drawn]
    axes = axis("", "0", min=0, label_position="high"), suppliers
    sheet.chart((below, 1), (565, height), {"type": "bar"}, "Days of lead time: quoted against real", axes, days)
    if "on_time" in drawn:
        axes, shares = (axis("", "0%", min=0, max=1, label_position="high"), suppliers), [series("on_time", 2, "0%")]
        sheet.chart((below, 6), (475, height), {"type": "bar"}, "On time", axes, shares).set_legend({"none": True})
    how_it_was_read(sheet, below + height // 20 + 2, card.log.messages)

    tables = LongTables(book)
    tables.add("Suppliers", every)
    if len(card.catalogue):
        tables.add("By item", views.by_item(card), if_empty="No item is bought from these suppliers.")
    add_problems(tables, card.catalogue.keys, card.log)
    return tables.save(file)
