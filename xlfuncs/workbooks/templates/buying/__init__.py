"""The buying workbook: Excel tables to paste into, and today's order list in one formula. ``minimax`` reads it too."""

from collections.abc import Callable
from dataclasses import replace

from solver import fields

from ....model.cells import DATE_FORMAT, Cell, Rows, column_letters
from ....views.formats import BUYING_LIST, BUYING_SETTINGS, EXAMPLE_DAY
from ....views.starting import STARTING
from ...book import ABOUT_WIDTHS, Book, Sheet
from ...long_tables import MOST_ROWS
from ...spills import close
from ...style import text_height
from .. import lite
from ..catalogue.rows import entry_column
from ..functions import INSTALLING
from ..policy.inputs import input_format
from . import example, order_list, workings

_SETTINGS_WIDTHS = (20, 12, 105)
_SETTINGS: Rows = [
    ["Setting", "Value", "Meaning"],
    ["Today", None, "Leave it empty to follow the calendar. A date here shows the list for that day."],
    *(
        [fields.ITEM[name].label, STARTING[name].value, STARTING[name].advice]
        for name in ("order_cost", "holding_rate", "fill_rate")
    ),
    ["Backorder rate", 1, "The share of customers who wait for what is out of stock. In a shop it is nearer 0%."],
    ["Lead time (days)", STARTING["lead_time_days"].value, "For an item with none of its own, or from its supplier."],
    ["Days between lists", STARTING["review_lag_days"].value, STARTING["review_lag_days"].advice],
    # As text, since some versions of Excel send xlwings Lite a 0 for an empty cell too.
    ["Min safety stock", str(STARTING["min_safety_stock"].value), STARTING["min_safety_stock"].advice],
    [
        "Currency",
        None,
        "Your own, such as EUR. It is needed only if you also buy in another. Then add a row below for each, such as "
        '"rate: JPY" with the value 0.00625. A row "unit: Carton" with the value 24 says what a carton holds.',
    ],
]

_TOPICS = {
    "How to use it": "On each sheet, delete the example's rows: select them, then Delete > Table Rows. Paste your own "
    "under the header, or over it with their own headers, and the table grows to fit. Then check Settings. Each week, "
    "paste fresh sales, stock and open orders.",
    "What it needs": "Items, with a unit cost each; Sales history, by day, week or month; and Stock. The other tables "
    "may be empty. Items may have more columns, such as Location, Lead time (days), Min order or Shelf life (days).",
    "Boxes and currencies": "To add a column, type its header just right of a table's last. Unit of measure on Items "
    "is what you count an item in; on Sales history, Stock, Open orders or Prices it is that line's unit. Purchase "
    "unit and Units per purchase unit on Items, such as Box and 10, make orders whole boxes. Currency on Items, "
    "Suppliers or Prices needs a rate on Settings. Order now stays in your own unit and Order value in your own "
    "currency, and Reason starts with the line as the supplier gets it.",
    "Dates and second suppliers": "Stock may have Count date, and then only an item's latest count is used; and Expiry "
    "date, and then Check or Notes says what will expire unsold. Prices may have Valid from and Valid to. An item may "
    "have a row on Items for each of its suppliers: add Preferred, with Yes on the row to buy from.",
    "Warehouses, kits and promises": "Give Items, Sales history and Stock a column Location, and Items one named "
    "Supplied from: a row that names another location gets a transfer from it, and that location buys for it. Kits "
    "lists the parts of what you make up when it is sold. Customer orders lists what is promised and not yet shipped.",
    "The list": "It is one MINIMAX_ORDERS formula, most urgent first. Read Check before you order. The list cannot be "
    "sorted or typed in: to change quantities, copy it and paste it as values. Reason gives the sum behind a quantity, "
    "and any warnings about your tables are in the last column.",
    "Settings": "A value here fills that field wherever Items leaves it blank. Add a row for any other field, or for "
    "an option such as Budget.",
    "The date": f"While Sales history is the example, the list is for {EXAMPLE_DAY}, the day after those sales end. "
    "With your own sales it is for today.",
    "Without the functions": "The command reads this workbook too. minimax orders buying.xlsx -o orders.xlsx writes a "
    "list with charts that anyone can open and change. minimax export then turns it into purchase orders.",
}
_LIMITS = {
    "Size": "Excel on the web passes a function about 5 MB at most. Sum a long history by week, or use the command.",
    "Empty cells": "Some versions of Excel send an empty cell to xlwings Lite as 0. If a 0 gets an error for that "
    'reason, type it as text: "0".',
}


def build(orders: Callable[..., Rows], *, is_lite: bool = False) -> bytes:
    """``orders`` is the cell function, whose result for the example is stored for previews."""
    book, tables = Book("Minimax inventory buying", is_lite=is_lite), example.tables()
    cells = {argument: table.cells for argument, table in tables.items()}
    lines = orders(**cells, today=EXAMPLE_DAY, options=_SETTINGS, view="list")
    names = {argument: table.name for argument, table in tables.items()} | {"options": BUYING_SETTINGS}
    first, sheets = book.sheet(BUYING_LIST), {}
    for table in tables.values():
        _table(sheet := book.sheet(table.sheet, gridlines=True), table)
        sheets[table.name] = sheet.name, len(table.rows)
    _settings(book.sheet(BUYING_SETTINGS, _SETTINGS_WIDTHS))
    sheets[BUYING_SETTINGS] = BUYING_SETTINGS, len(_SETTINGS) - 1
    stored = workings.draw(book.sheet("Workings", workings.WIDTHS), sheets, lines, order_list.arguments(names))
    order_list.draw(first, lines, names, stored)
    book.sheet("About", ABOUT_WIDTHS).about("buying", _TOPICS | (lite.TOPICS if is_lite else INSTALLING) | _LIMITS)
    return close(book)


def _as_a_table(sheet: Sheet, name: str, cells: Rows, styles: list[tuple[str, str]]) -> None:
    """Write the cells afterwards. ``styles`` are those of new rows."""
    columns = [
        {"header": label, "format": sheet.book.format(*style)} for label, style in zip(cells[0], styles, strict=True)
    ]
    options = {"name": name, "columns": columns, "style": "Table Style Light 1", "autofilter": False}
    sheet.raw.add_table(0, 0, len(cells) - 1, len(columns) - 1, options)
    sheet.raw.freeze_panes(1, 0)
    sheet.raw.repeat_rows(0)


def _table(sheet: Sheet, table: example.ExampleTable) -> None:
    """Nothing is around it, so that it can grow and any program can read the sheet."""
    _as_a_table(sheet, table.name, table.cells, [("entry", input_format(field)) for field in table.columns])
    for at, field in enumerate(table.columns):
        entry_column(sheet, at, replace(field, unit=""), [row[at] for row in table.rows], MOST_ROWS, least_width=15)
    sheet.raw.set_row(0, 20)
    sheet.raw.ignore_errors({"number_stored_as_text": f"A2:{column_letters(at)}{MOST_ROWS + 1}"})
    sheet.raw.set_portrait()


def _settings(sheet: Sheet) -> None:
    _as_a_table(sheet, BUYING_SETTINGS, _SETTINGS, [("line", "General"), ("input right", "General"), ("line", "@")])
    sheet.header(0, 0, _SETTINGS[0][:2], height=20)
    sheet.put(0, 2, _SETTINGS[0][2], "header indent")
    sheet.raw.ignore_errors({"number_stored_as_text": f"B2:B{len(_SETTINGS)}"})
    by_label: dict[Cell, fields.Field] = {each.label: each for each in fields.ITEM.values()}
    by_label["Days between lists"] = fields.ITEM["review_lag_days"]
    for row, (label, value, meaning) in enumerate(_SETTINGS[1:], 1):
        field = None if label == "Currency" else by_label.get(label)  # that is an option, and not the item's field
        number_format = input_format(field) if field else DATE_FORMAT if label == "Today" else "General"
        sheet.put(row, 0, label, "line")
        sheet.put(row, 1, value, "input right", number_format)
        sheet.put(row, 2, meaning, "line muted wrap indent")
        sheet.raw.set_row(row, text_height(len(meaning), _SETTINGS_WIDTHS[2]) + 4.5)
        if field:
            sheet.validate((row, 1, row, 1), field)
