"""The catalogue template: sheets to fill in for ``minimax solve``."""

from collections.abc import Sequence

from solver import fields
from solver.fields import DATE, QUANTITY, Field

from ..planning.cells import Cell
from . import example
from .book import ABOUT_WIDTHS, Book, Sheet
from .policy.inputs import input_format

_LAST_ROW = 1_048_575
_COLUMNS = [
    field
    for name, field in fields.ITEM.items()
    if name
    not in (
        *list(fields.ITEM)[list(fields.ITEM).index("location") :],
        "review_lag_days",
        "current_review_days",
        "current_target_level",
    )
]
_DEFAULTS = [
    field
    for field in _COLUMNS[3:]
    if not field.name.startswith("current") and field.name not in ("demand_sd", "unit_cost")
]

_ITEMS: list[dict[str, Cell]] = [
    example.ITEM,
    {"sku": "00417", "demand_mean": 240, "demand_sd": 90, "order_cost": 50, "unit_cost": 3.2, "holding_rate": 0.25,
     "fill_rate": 0.98, "lead_time_days": 14, "pack_size": 48, "min_order": 480, "min_safety_stock": 0},
    {"sku": "PUMP-7", "demand_mean": 6, "demand_sd": 4, "period": "month", "order_cost": 120, "holding_cost": 85,
     "fill_rate": 0.95, "pack_size": 1, "fixed_review_days": 28, "lead_time_sd_days": 5},
]  # fmt: skip
_COMPONENTS = [
    *(["EXAMPLE", *row] for row in example.COMPONENTS),
    ["PUMP-7", "Assembly", 30, 20, 4],
    ["PUMP-7", "Freight", 35, 7, 1.5],
]

_TOPICS = {
    "How to use it": "Replace the example rows, save the file, and run: minimax solve catalogue.xlsx -o plan.xlsx",
    "Items": "One row an item. It needs demand (annual, or a mean per period), the demand SD, an order cost, a holding "
    "cost (or a unit cost and holding rate), a fill rate, and a lead time or components. Everything else is optional. "
    "Select a cell to see what it means. You may add columns of your own; they are carried into the plan.",
    "Components": "The parts of an item's lead time that you could pay to shorten, in any order. An item that has "
    "components needs no lead time on the Items sheet.",
    "Defaults": "A value here fills that field wherever the Items sheet leaves it blank.",
    "History": "Optional. Paste sales as rows of code, date and quantity; or replace the header with a code column and "
    "one column a period. Then leave an item's demand and SD blank, and they are estimated. To test the plan on your "
    "own past, run: minimax backtest catalogue.xlsx -o backtest.xlsx",
    "Units": "Costs are in any one currency. A year is 52 weeks, or 364 days.",
}


def _entry_sheet(book: Book, name: str, columns: Sequence[Field], rows: Sequence[Sequence[Cell]]) -> Sheet:
    """Headers in the first row and nothing else around them, so that any program can read the sheet."""
    sheet = book.sheet(name, gridlines=True)
    for at, field in enumerate(columns):
        is_text, shown = field.dimension == "text", "yyyy-mm-dd" if field is DATE else input_format(field)
        style = "entry" if is_text else "entry right"
        sheet.raw.set_column(at, at, 20 if is_text else 11.5, book.format(style, shown))
        sheet.put(0, at, field.label, "header left" if is_text else "header")
        sheet.validate((1, at, _LAST_ROW, at), field, field.help + (f" Unit: {field.unit}." if field.unit else ""))
        for row, cells in enumerate(rows, 1):
            sheet.put(row, at, cells[at], style, shown)
    sheet.raw.set_row(0, 42 if len(columns) > 6 else 30)
    sheet.raw.freeze_panes(1, 1)
    sheet.raw.repeat_rows(0)
    sheet.raw.ignore_errors({"number_stored_as_text": f"A2:A{_LAST_ROW + 1}"})
    return sheet


def build() -> bytes:
    book = Book("Minimax inventory catalogue")
    _entry_sheet(book, "Items", _COLUMNS, [[item.get(field.name) for field in _COLUMNS] for item in _ITEMS])
    _entry_sheet(book, "Components", [fields.SKU, *fields.COMPONENT_COLUMNS], _COMPONENTS)
    defaults = book.sheet("Defaults", (22, 14, 20, 85))
    defaults.header(0, 0, ["Field", "Value", "Unit", "Meaning"], left=4, height=20)
    for row, field in enumerate(_DEFAULTS, 1):
        defaults.put(row, 0, field.label, "line")
        defaults.put(row, 1, None, "input right", input_format(field))
        defaults.put(row, 2, field.unit, "line muted indent")
        defaults.put(row, 3, field.help, "line muted")
        defaults.validate((row, 1, row, 1), field)
    _entry_sheet(book, "History", [fields.SKU, DATE, QUANTITY], [])
    book.sheet("About", ABOUT_WIDTHS).about("catalogue", _TOPICS)
    return book.close()
