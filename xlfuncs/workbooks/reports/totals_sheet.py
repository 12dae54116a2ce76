"""The order workbook's totals by supplier, which follow what the buyer types on its first sheet."""

from collections.abc import Mapping, Sequence

from ...model.cells import DATE_FORMAT, Cell
from ...planning.orders.order_list import Orders
from ...views import editable
from ...views.formats import FORMATS
from ...views.purchasing import home_name, label_in
from ...views.suppliers import Total, currencies
from ..book import Book, Formula, Sheet, criterion
from ..style import MONEY, text_height

_LABELS = ("Supplier", "Lines", "Order value", "Minimum", "Free freight from", "Freight", "Flag")
_TOP = 7
#: As Excel numbers its rows.
_FIRST_SUPPLIER = _TOP + 3


def add(
    book: Book, orders: Orders, totals: list[Total], today: Mapping[str, str], fingerprint: str, setup: str
) -> dict[str, str]:
    """``today`` has that sheet's columns by field name. Returns where each supplier's number of lines is."""
    home = home_name(orders.catalogue.purchasing)
    sheet = book.sheet(editable.TOTALS, (1.5, 30, 10, 15, 13, 16, 12, 30, *[14] * bool(home)))
    sheet.title("Totals by supplier", "Change Order now on the Today sheet, and these follow. Then: minimax export.")
    _add_stamps(sheet, orders, fingerprint, setup, home)
    if home:
        _add_currencies(sheet, orders, totals, home)
    labels = [*_LABELS[:2], *(label_in(label, home) for label in _LABELS[2:-1])]
    sheet.header(_TOP, 1, labels, height=text_height(len(labels[-2]), 12) if home else None)
    sheet.put(_TOP, 7, _LABELS[-1], "header indent")
    sheet.raw.freeze_panes(_TOP + 1, 0)
    _add_grand_total(sheet, totals, today)
    for row, each in enumerate(totals, _TOP + 2):
        _add_supplier(sheet, row, each, today)
    return {each.supplier: sheet.ref(row, 2) for row, each in enumerate(totals, _TOP + 2)}


def _add_stamps(sheet: Sheet, orders: Orders, fingerprint: str, setup: str, home: str) -> None:
    """Add what an export needs to know about the list as a whole."""
    stamps = [(editable.DATE, orders.today), (editable.LIST, fingerprint), (editable.FORMAT, FORMATS["orders"])]
    if home:
        stamps.append((editable.HOME_CURRENCY, home))
    elif currency := orders.catalogue.purchasing.home_currency:
        stamps.append((editable.ONLY_CURRENCY, currency))
    if setup:
        stamps.insert(0, (editable.SETUP, setup))
    for row, (label, value) in enumerate(stamps, 3 - bool(setup)):
        sheet.put(row, 1, label, "muted")
        sheet.put(row, 2, value, "muted left", DATE_FORMAT if label == editable.DATE else "General", span=2)


def _add_grand_total(sheet: Sheet, totals: list[Total], today: Mapping[str, str]) -> None:
    first, last = _FIRST_SUPPLIER, _FIRST_SUPPLIER + len(totals) - 1
    values = f"SUM({today['order_value']})" if "order_value" in today else None
    flagged = f'IF(COUNTIF({today["flag"]},"?*")>1,COUNTIF({today["flag"]},"?*")-1&" flagged on Today","")'
    lines = f'COUNTIF({today["order_now"]},">0")'
    if "supplied_from" in today:
        lines += f'-COUNTIFS({today["supplied_from"]},"?*",{today["order_now"]},">0")'
    whole = (
        lines,
        values,
        None,
        None,
        f"SUM(G{first}:G{last})" if totals else None,
        flagged,
    )
    stored = (
        sum(each.lines for each in totals),
        sum(each.value for each in totals),
        None,
        None,
        sum(each.freight for each in totals),
        "",
    )
    _row(sheet, _TOP + 1, "Total", [cell and Formula(cell) for cell in whole], stored, "total")


def _add_supplier(sheet: Sheet, row: int, total: Total, today: Mapping[str, str]) -> None:
    if total.supplier:
        is_theirs = f"{today['supplier']}," + criterion(total.supplier)
        lines = f'COUNTIFS({is_theirs},{today["order_now"]},">0")'
        value = f"SUMIF({is_theirs},{today.get('order_value')})"
    else:  # these come last, and are all that is left
        first = _FIRST_SUPPLIER
        lines, value = (f"{at}{first - 1}" + f"-SUM({at}{first}:{at}{row})" * (row >= first) for at in "CD")
    at = row + 1
    freight = f'IF(AND(C{at}>0,OR(F{at}="",ROUND(D{at}-F{at},6)<0)),{total.freight_cost!r},0)'
    flag = f'IF(AND(C{at}>0,ROUND(D{at}-E{at},6)<0),"Below the minimum","")'
    cells = (
        Formula(lines),
        Formula(value) if "order_value" in today else None,
        total.min_value or None,
        total.free_freight if total.free_freight < float("inf") else None,
        Formula(freight) if total.freight_cost else None,
        Formula(flag) if total.min_value else None,
    )
    stored = (total.lines, total.value, None, None, total.freight, "")
    _row(sheet, row, total.supplier or editable.NO_SUPPLIER, cells, stored, "line")


def _add_currencies(sheet: Sheet, orders: Orders, totals: list[Total], home: str) -> None:
    """Add a last column, with the currencies in which each supplier gets its orders."""
    column = len(_LABELS) + 1
    by_supplier = currencies(orders)
    sheet.put(_TOP, column, editable.ORDERED_IN, "header left")
    sheet.put(_TOP + 1, column, None, "total")
    for row, each in enumerate(totals, _TOP + 2):
        sheet.put(row, column, ", ".join(code or home for code in by_supplier[each.supplier.casefold()]), "line")


def _row(sheet: Sheet, row: int, name: str, cells: Sequence[Cell], stored: Sequence[Cell], style: str) -> None:
    sheet.put(row, 1, name, style)
    for column, (cell, value) in enumerate(zip(cells, stored, strict=True), 2):
        sheet.put(row, column, cell, style + " alert" * (column == 7), "#,##0" if column == 2 else MONEY, stored=value)
