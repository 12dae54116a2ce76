"""An order list as a workbook: the day's work, the orders by supplier, the excess, and a chart of projected stock."""

from typing import IO, Any

from solver.result_fields import ORDER_LINE

from ...model.cells import column_letters
from ...model.diagnostics import Diagnostic
from ...planning.explain.orders import OrderList
from ...planning.orders.order_list import Orders
from ...views import editable, order_charts
from ...views import orders as views
from ...views.listing import Listing
from ...views.suppliers import by_supplier, totals
from ...views.transfers import pick_lists
from ..book import Book, Sheet
from ..long_tables import MOST_SPARKLINES, LongTables
from ..style import STATUS_COLOURS
from . import item_chart, supplier_sheets, totals_sheet
from .summary_sheet import SUMMARY_WIDTHS, add_problems, how_it_was_read, lines


def write(file: IO[bytes], found: OrderList, listing: Listing, setup: str) -> list[Diagnostic]:
    """Write the workbook. ``listing`` has the lines in input order; ``setup`` is the path to their setup, if any."""
    book, orders = Book("Minimax inventory orders"), found.orders
    every, hidden = editable.with_rules(orders, views.for_reading(found, listing))
    tables, rows = LongTables(book), views.urgency(orders)
    sales = order_charts.last_year(orders.sales) if orders.sales and views.has_history(orders) else None

    def add(
        name: str, shown: Listing, rows: list[int], last_printed: str, formulas: dict[str, str], **how: Any
    ) -> Sheet:
        names = [field.name for field in shown.fields]
        how |= {
            "printed": names.index(last_printed) + 1,
            "frozen": len({"sku", "location", "description"} & set(names)),
            "formulas": {each: formula for each, formula in formulas.items() if each in names},
        }
        if sales is None:
            return tables.add(name, shown, **how)
        return tables.add_with_sparklines(name, shown, _first_of(sales, rows), **how)

    urgent, last = every.take(rows), "error" if orders.log.errors else "reason"
    today = urgent.only(*views.TODAY, *hidden).beside(views.own_columns(orders).take(rows))
    sheet = add(editable.TODAY, today, rows, last, editable.formulas(hidden), hidden=hidden, inputs=["order_now"])
    columns, places = _dressed(sheet, today, orders), {row + 1: at for at, row in enumerate(rows, 2)}
    checks, formulas = views.to_check(found, every), supplier_sheets.following(columns)
    checks = checks.beside(Listing([supplier_sheets.ROW], {"row": [places[line] for line in checks.cells("line")]}))
    sheet = add(
        "Check",
        checks,
        list(found.checks),
        "reason",
        formulas,
        hidden=["line", "row"],
        if_empty="No line needs a check.",
    )
    sheet.raw.set_header(f"&L&B Check before you order, {orders.today}: most money at risk first", {"margin": 0.25})
    by_name = book.sheet("By supplier")
    if orders.catalogue.is_transfer.any():
        supplier_sheets.fill_transfers(
            book.sheet(editable.TRANSFERS), pick_lists(orders, every), orders, columns, places
        )
    counts = totals_sheet.add(book, orders, totals(orders), columns, editable.fingerprint(orders.today, listing), setup)
    supplier_sheets.fill_orders(by_name, by_supplier(orders, every, rows), orders, columns, places, counts)
    supplier_sheets.add_purchases(book, orders)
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


def _dressed(sheet: Sheet, today: Listing, orders: Orders) -> dict[str, str]:
    """Give the first sheet its colours and its check on typing. Returns its columns' references, by field name."""
    names = [field.name for field in today.fields]
    status, quantity = names.index("status"), names.index("order_now")
    prompt = "Change it if you like, and then run minimax export."
    sheet.validate((1, quantity, len(today), quantity), ORDER_LINE["order_now"], prompt)
    sheet.raw.set_header(f"&L&B Orders for {orders.today}, most urgent first", {"margin": 0.25})
    for word, look in STATUS_COLOURS.items():
        sheet.highlight((1, status, len(today), status), f'${column_letters(status)}2="{word}"', **look)
    return {name: f"{sheet.name}!${column_letters(at)}:${column_letters(at)}" for at, name in enumerate(names)}


def _first_of(sales: Listing, rows: list[int]) -> Listing:
    """The sales of some rows, and none for those beyond the last sparkline."""
    taken = sales.take(rows)
    for column in taken.columns.values():
        column[MOST_SPARKLINES:] = float("nan")
    return taken
