"""An order list as a workbook: the day's work, the orders by supplier, the excess, and a chart of projected stock."""

from typing import IO, Any

from ..planning.cells import Cell
from ..planning.order import Orders
from ..planning.order_notes import OrderList
from ..views import order_charts
from ..views import orders as views
from ..views.listing import Listing
from . import item_chart
from .book import Book, Sheet
from .long_tables import MOST_SPARKLINES, LongTables
from .style import BAD, GOOD, PALE, RED, WARM, Properties, alignment, text_height
from .summary_sheet import SUMMARY_WIDTHS, add_problems, how_it_was_read, lines

_COLOURS: dict[str, Properties] = {
    "out of stock": {"font_color": RED, "bg_color": BAD, "bold": True},
    "will run out": {"bg_color": WARM, "bold": True},
    "order now": {"bg_color": GOOD},
    "excess": {"bg_color": PALE},
}
_WIDTHS = {"sku": 18, "supplier_sku": 16, "location": 16, "description": 30, "check": 44, "expedite": 40}
_WRAPPED = ("description", "check", "expedite")
_MOST_PAGE_BREAKS = 1000


def write(file: IO[bytes], found: OrderList, listing: Listing) -> list[str]:
    """``listing`` has the order lines in input order."""
    book, orders, every = Book("Minimax inventory orders"), found.orders, views.for_reading(found, listing)
    tables, rows = LongTables(book), views.urgency(orders)
    sales = order_charts.last_year(orders.sales) if orders.sales and views.has_history(orders) else None

    def add(name: str, shown: Listing, rows: list[int], last_printed: str, **how: Any) -> Sheet:
        names = [field.name for field in shown.fields]
        how |= {
            "printed": names.index(last_printed) + 1,
            "frozen": len({"sku", "location", "description"} & set(names)),
        }
        if sales is None:
            return tables.add(name, shown, **how)
        return tables.add_with_sparklines(name, shown, _first_of(sales, rows), **how)

    urgent = every.take(rows)
    today = urgent.only(*views.TODAY).beside(views.own_columns(orders).take(rows))
    sheet, status = (
        add("Today", today, rows, "error" if orders.log.errors else "reason"),
        [field.name for field in today.fields].index("status"),
    )
    sheet.raw.set_header(f"&L&B Orders for {orders.today}, most urgent first", {"margin": 0.25})
    for word, look in _COLOURS.items():
        sheet.highlight((1, status, len(today), status), f'${"ABCD"[status]}2="{word}"', **look)
    sheet = add("Check", views.to_check(found, every), list(found.checks), "reason", if_empty="No line needs a check.")
    sheet.raw.set_header(f"&L&B Check before you order, {orders.today}: most money at risk first", {"margin": 0.25})
    _suppliers(book, views.by_supplier(urgent), orders)
    tables.add("Excess", views.excess(urgent), if_empty="No item has excess stock.")
    data = item_chart.draw(book, order_charts.of_stock(found, listing)) if len(orders.rows) else None
    add_problems(tables, orders.catalogue.keys, orders.log)
    summary = book.sheet("Summary", SUMMARY_WIDTHS)
    summary.title(
        "Order list", "An item with a fixed review interval is reviewed today; the others follow their reorder point."
    )
    how_it_was_read(summary, lines(summary, 3, views.headlines(found), "subbanner"), orders.log.messages)
    if data:
        item_chart.add_data(tables, data)
    return tables.save(file)


def _first_of(sales: Listing, rows: list[int]) -> Listing:
    """The sales of some rows, and none for those beyond the last sparkline."""
    taken = sales.take(rows)
    for column in taken.columns.values():
        column[MOST_SPARKLINES:] = float("nan")
    return taken


def _suppliers(book: Book, groups: dict[str, Listing], orders: Orders) -> None:
    """Each supplier starts a page, so that it can be printed or sent alone."""
    columns = next(iter(groups.values())).fields if groups else []
    sheet = book.sheet("By supplier", [_WIDTHS.get(field.name, 13) for field in columns])
    if sum(_WIDTHS.get(field.name, 13) for field in columns) < 135:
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
    sheet.raw.ignore_errors({"number_stored_as_text": f"A1:D{row + 1}"})


def _lines(sheet: Sheet, top: int, listing: Listing) -> int:
    """A supplier's lines and their total. Returns the next free row."""
    totals: dict[str, Cell] = {"sku": "Total"}
    heights: dict[int, float] = {}
    amounts = {
        name: [cell for cell in listing.cells(name) if cell is not None] for name in ("order_now", "order_value")
    }
    totals |= {name: sum(cells) for name, cells in amounts.items() if cells}
    if 0 < (priced := len(amounts["order_value"])) < len(listing):
        totals["check"] = f"The value is that of the {priced:,} with a unit cost."
    for column, field in enumerate(listing.fields):
        side = alignment(column, is_text=field.dimension == "text")
        sheet.put(top, column, field.label, f"header {side}")
        for row, cell in enumerate(listing.cells(field.name), top + 1):
            style = f"line top {side}" + " wrap" * (field.name in _WRAPPED) + " alert" * (field.name == "check")
            sheet.put(row, column, cell, style, field.number_format)
            if cell and field.name in _WRAPPED:
                heights[row] = max(heights.get(row, 0), text_height(len(cell), _WIDTHS[field.name] - 3))
        sheet.put(top + len(listing) + 1, column, totals.get(field.name), f"total {side}", field.number_format)
    for row, height in heights.items():
        sheet.raw.set_row(row, height)
    return top + len(listing) + 2
