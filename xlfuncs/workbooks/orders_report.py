"""An order list as a workbook: the day's work, the orders by supplier, the excess, and a chart of projected stock."""

from typing import IO

from ..planning.cells import Cell
from ..planning.order import Orders
from ..views import charts
from ..views import orders as views
from ..views.listing import Listing
from . import item_chart
from .book import Book, Sheet
from .long_tables import LongTables
from .style import BAD, GOOD, PALE, RED, WARM, Properties, alignment, text_height
from .summary_sheet import SUMMARY_WIDTHS, add_problems, how_it_was_read, lines

_COLOURS: dict[str, Properties] = {
    "out of stock": {"font_color": RED, "bg_color": BAD, "bold": True},
    "will run out": {"bg_color": WARM, "bold": True},
    "order now": {"bg_color": GOOD},
    "excess": {"bg_color": PALE},
}
_WIDTHS = {"sku": 22, "location": 16, "expedite": 48}
_MOST_PAGE_BREAKS = 1000


def write(file: IO[bytes], orders: Orders) -> list[str]:
    book = Book("Minimax inventory orders")
    tables, urgent = LongTables(book), views.most_urgent_first(orders)
    today = urgent.only(*views.TODAY)
    names = [field.name for field in today.fields]
    sheet, status = tables.add("Today", today, frozen=names.index("status")), names.index("status")
    sheet.raw.set_header(f"&L&B Orders for {orders.today}, most urgent first", {"margin": 0.25})
    for word, look in _COLOURS.items():
        sheet.highlight((1, status, len(today), status), f'${"ABC"[status]}2="{word}"', **look)
    _suppliers(book, views.by_supplier(urgent), orders)
    tables.add("Excess", views.excess(urgent), if_empty="No item has excess stock.")
    data = item_chart.draw(book, charts.of_stock(orders)) if len(orders.rows) else None
    add_problems(tables, orders.catalogue.keys, orders.log)
    summary = book.sheet("Summary", SUMMARY_WIDTHS)
    summary.title(
        "Order list", "An item with a fixed review interval is reviewed today; the others follow their reorder point."
    )
    how_it_was_read(summary, lines(summary, 3, views.headlines(orders), "subbanner"), orders.log.messages)
    if data:
        item_chart.add_data(tables, data)
    return tables.save(file)


def _suppliers(book: Book, groups: dict[str, Listing], orders: Orders) -> None:
    """Each supplier starts a page, so that it can be printed or sent alone."""
    columns = next(iter(groups.values())).fields if groups else []
    sheet = book.sheet("By supplier", [_WIDTHS.get(field.name, 13) for field in columns])
    sheet.raw.set_portrait()
    if not groups:
        sheet.put(0, 0, "There is nothing to order today.", "muted")
    row, breaks = 0, []
    for supplier, listing in groups.items():
        breaks.append(row)
        sheet.section(
            row,
            0,
            f"{supplier or ('No supplier named' if len(groups) > 1 else 'Orders')}: {orders.today}",
            len(columns),
        )
        row = _lines(sheet, row + 1, listing) + 1
    sheet.raw.set_h_pagebreaks(breaks[1:_MOST_PAGE_BREAKS])
    sheet.raw.ignore_errors({"number_stored_as_text": f"A1:B{row + 1}"})


def _lines(sheet: Sheet, top: int, listing: Listing) -> int:
    """A supplier's lines and their total. Returns the next free row."""
    totals: dict[str, Cell] = {"sku": "Total"}
    amounts = {
        name: [cell for cell in listing.cells(name) if cell is not None] for name in ("order_now", "order_value")
    }
    totals |= {name: sum(cells) for name, cells in amounts.items() if cells}
    if 0 < (priced := len(amounts["order_value"])) < len(listing):
        totals["expedite"] = f"The value is that of the {priced:,} with a unit cost."
    for column, field in enumerate(listing.fields):
        side = alignment(column, is_text=field.dimension == "text")
        sheet.put(top, column, field.label, f"header {side}")
        for row, cell in enumerate(listing.cells(field.name), top + 1):
            sheet.put(row, column, cell, f"line top {side}" + " wrap" * (field.name == "expedite"), field.number_format)
            if cell and field.name == "expedite":
                sheet.raw.set_row(row, text_height(len(cell), _WIDTHS["expedite"]))
        sheet.put(top + len(listing) + 1, column, totals.get(field.name), f"total {side}", field.number_format)
    return top + len(listing) + 2
