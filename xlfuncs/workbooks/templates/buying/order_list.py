"""The buying workbook's first sheet: the day, a headline, what to do next, and the list."""

from collections.abc import Mapping

from solver import result_fields

from ....model.cells import Cell, Rows, column_letters
from ....views.formats import BUYING_LIST
from ....views.orders import FAILED, IN_A_CELL
from ...book import Formula, Sheet, quoted
from ...long_tables import MOST_ROWS
from ...spills import spill
from ...style import BAD, RED, STATUS_COLOURS, alignment
from .. import lite
from ..formulas import nested_if

#: The row of the list's header.
TOP = 4
COLUMNS = (*IN_A_CELL, "warnings")
_WIDTHS = {"sku": 13, "location": 9, "description": 22, "supplier": 13, "status": 13, "check": 56, "reason": 90}
_WIDTHS |= {"notes": 70, "error": 40, "warnings": 120}
_ARGUMENTS = (
    "items history open_orders components today options stock columns values events forecast suppliers prices "
    "receipts view kits customer_orders"
)

_TITLE = '"What to order on "dddd d mmmm yyyy;;;"What to order on "@'
NOT_RUNNING = "The functions are not running, so there is no order list."
_STORED = (
    "This is the example as it was saved, and nothing is being calculated. Click Enable Editing if Excel offers it."
)
_HEADLINE = nested_if(
    [
        ("NOT(is_running)", quoted(NOT_RUNNING)),
        ("NOT(has_list)", quoted("There is no order list yet.")),
    ],
    'IF(to_order=0,"Nothing to order, of ","Order "&to_order&" of ")&listed&IF(listed=1," item"," items")'
    '&IF(to_order>unpriced,", worth "&TRIM(FIXED(order_value,2)&" "&home_currency)'
    '&IF(unpriced>0," without the "&unpriced&" unpriced",""),"")'
    '&"."&IF(to_send>0," Transfer "&to_send&".","")'
    '&IF(to_check>0," Check "&to_check&" first.","")&IF(failed>0," "&failed&" with an error.","")'
    '&IF(warnings>0," Warnings: "&warnings&".","")',
)
_TO_INSTALL = (
    "Install them as the About sheet says, then replace = with = throughout this workbook (Ctrl+H). Or use the Lite "
    "edition, which needs no Python. Or save it, and run: minimax orders buying.xlsx -o orders.xlsx"
)
#: Once the functions run, the first that holds is shown.
_ADVICE = (
    ("NOT(has_list)", "why_no_list"),
    (
        "stray_cells>0",
        '"The sheet "&stray_sheet&" has cells outside its table, which the list does not see. Drag the corner of the '
        'table over them, or clear them."',
    ),
    (
        "is_cut_short",
        quoted(
            "Some items are missing, as this Excel cannot grow the list. Select more rows from A5, press F2, and "
            "then Ctrl+Shift+Enter."
        ),
    ),
    ("failed>0", f'{column_letters(0)}{TOP + 2}&": "&{column_letters(COLUMNS.index("check"))}{TOP + 2}'),
    ("warnings>0", "first_warning"),
    (
        'fixed_day<>""',
        quoted("Settings fixes the date. Clear its Today to follow the calendar."),
    ),
)
_OF_THE_EXAMPLE = (
    "This is an example shop. Paste your own Items, Sales history and Stock on the next sheets, and the list moves to "
    "today. About says how."
)
_USUAL = "Most urgent first. Scroll right for the reason behind each quantity."


def arguments(tables: Mapping[str, str]) -> str:
    """Those of MINIMAX_ORDERS, from the name of the table for each."""
    given = {argument: f"{name}[#All]" for argument, name in tables.items()} | {"today": "order_day"}
    # An empty table of open orders would say that nothing is on order, whatever the stock report says.
    given["open_orders"] = f'IF(COUNTA({tables["open_orders"]}[#Data])>0,{given["open_orders"]},"")'
    given["view"] = '"list"'
    return ",".join(given.get(each, '""') for each in _ARGUMENTS.split())


def column(name: str) -> str:
    """Below the header."""
    letters = column_letters(COLUMNS.index(name))
    return f"'{BUYING_LIST}'!${letters}${TOP + 2}:${letters}${MOST_ROWS + 1}"


def _look(at: int) -> tuple[str, str]:
    field = result_fields.ORDER_LINE.get(COLUMNS[at])
    side = alignment(at, is_text=COLUMNS[at] in _WIDTHS)
    is_number = field and field.number_format != "@" and "y" not in field.number_format
    return side + " bold" * (COLUMNS[at] == "order_now"), field.number_format if field and is_number else "General"


def draw(sheet: Sheet, lines: Rows, tables: Mapping[str, str], stored: Mapping[str, Cell]) -> None:
    """``stored`` has the workings' values for the example."""
    for at, name in enumerate(COLUMNS):
        sheet.raw.set_column(at, at, _WIDTHS.get(name, 12), sheet.book.format(*_look(at)))
    across = COLUMNS.index("check") + 1
    for row, height in enumerate((28, 26, 30, 6, 30)):
        sheet.raw.set_row(row, height)
    sheet.put(0, 0, Formula("order_day"), "title left", _TITLE, span=across, stored=stored["order_day"])
    headline = "Order {to_order} of {listed} items, worth {order_value:,.2f}.".format(**stored)
    headline += f" Check {stored['to_check']} first." * bool(stored["to_check"])
    sheet.put(1, 0, Formula(_HEADLINE), "banner", name="headline", span=across, stored=headline)
    to_start, as_stored = _TO_INSTALL, _STORED
    if sheet.book.is_lite:
        to_start, as_stored = lite.WHAT_TO_CLICK, f"This is the example as it was saved. {lite.WHAT_TO_CLICK}"
        sheet.put(3, 0, f"{lite.EDITION} {lite.TO_UPGRADE}", "muted")
        sheet.raw.set_row(3, 18)
    cases = [("NOT(is_running)", quoted(to_start)), *_ADVICE, ("is_example", quoted(_OF_THE_EXAMPLE))]
    sheet.put(
        2, 0, Formula(nested_if(cases, quoted(_USUAL))), "subbanner", name="advice", span=across, stored=as_stored
    )
    sheet.highlight((1, 0, 2, across - 1), "needs_attention", font_color=RED, bg_color=BAD)

    def look(row: int, at: int) -> tuple[str, str]:
        return _look(at) if row else (f"header {_look(at)[0]}", "General")

    spill(sheet, TOP, 0, f"MINIMAX_ORDERS({arguments(tables)})", lines, look)
    status = COLUMNS.index("status")
    cell = f"${column_letters(status)}{TOP + 2}"
    for word, colours in (STATUS_COLOURS | {FAILED: STATUS_COLOURS["out of stock"]}).items():
        sheet.highlight((TOP + 1, status, MOST_ROWS, status), f'{cell}="{word}"', **colours)
    sheet.raw.freeze_panes(TOP + 1, 0)
    sheet.raw.repeat_rows(TOP)
    sheet.raw.print_area(0, 0, MOST_ROWS, across - 1)
