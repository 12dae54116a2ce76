"""Read an order workbook as the buyer left it."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from math import isclose

import numpy as np

from solver import fields, result_fields
from solver.base import Floats, InputError
from solver.fields import Field

from ..model.cells import UNCALCULATED, Cell, as_text, counted, error_in, is_blank, shown, some
from ..model.diagnostics import Diagnostic, error, info, rows_where, warning
from ..tables.findings import Questions
from ..tables.parse.dates import one_date
from ..tables.parse.numbers import numbers
from ..tables.sheet.grid import Grid
from ..tables.sheet.total_rows import TOTAL
from ..views import editable
from ..views.formats import FORMATS
from ..views.sending import USER_COLUMN_PREFIX, Line, ToSend
from .documents import Document

_LINE = result_fields.ORDER_LINE
_TEXTS = ("sku", "location", "supplier", "supplier_sku", "description")
_NUMBER = Field("number", "", "", "")
_MOST_NAMED = 20


def is_order_workbook(book: Document) -> bool:
    """Return whether a document is an order list that ``minimax orders`` wrote."""
    return bool(book.find(editable.TODAY) and (book.find(editable.TOTALS) or book.find("By supplier")))


def read_orders(book: Document) -> ToSend:
    """Return the lines to order. A hidden row counts like any other, and a quantity that was cleared is no order."""
    stamps = _stamps(book)
    sheet = _TodaySheet(book.grid(book.find(editable.TODAY) or ""))
    quantity = sheet.amounts(_LINE["order_now"])
    prices = sheet.prices(quantity)
    order_date = one_date(stamps[editable.DATE], f"{editable.TOTALS}: {editable.DATE}")
    lines = [sheet.order_line(index, quantity[index], prices[index], order_date) for index in rows_where(quantity > 0)]
    broken_rules = _broken_rules(sheet, quantity)
    _refuse_bad_cells(book, sheet.faults or _typed_elsewhere(book, sheet, quantity))
    diagnostics = [
        *broken_rules,
        *_failed_items(sheet, quantity),
        *_changed_by_hand(book, sheet, quantity),
        *_below_minimums(book, lines),
    ]
    return ToSend(lines, order_date, as_text(stamps[editable.LIST]), diagnostics)


class _TodaySheet:
    """The first sheet's lines, whatever their order. Reading a bad cell adds to its ``faults``."""

    def __init__(self, grid: Grid) -> None:
        labels = {_LINE["sku"].label, _LINE["order_now"].label}
        top = next((row for row in grid.filled_rows() if labels <= set(map(as_text, grid.rows[row]))), None)
        if top is None:
            raise InputError(f"{grid.name} has lost its header SKU or Order now; put it back.")
        self.grid = grid
        #: The grid's row for each line.
        self.rows = list(grid.filled_from(top + 1))
        #: The first column with each header.
        self.places = {as_text(cell): column for column, cell in reversed(list(enumerate(grid.rows[top])))}
        self.own_columns = _own_columns(self.places)
        self.faults: list[Diagnostic] = []
        if len(self.rows) > 1 and self._ends_with_a_total():
            self.rows.pop()

    def _ends_with_a_total(self) -> bool:
        """Excel adds a total to a table at a click. It has no status, and is labelled as a total or is the sum."""
        if as_text(self.cell(_LINE["status"], -1)):
            return False
        if TOTAL.fullmatch(as_text(self.cell(_LINE["sku"], -1))):
            return True
        *others, last = (cell if type(cell) in (int, float) else 0 for cell in self.cells(_LINE["order_now"]))
        return bool(np.count_nonzero(others) > 1 and isclose(last, sum(others)))

    def cell(self, field: Field, line: int) -> Cell:
        column = self.places.get(field.label)
        return None if column is None else self.grid.cell(self.rows[line], column)

    def cells(self, field: Field) -> list[Cell]:
        column = self.places.get(field.label)
        return [None if column is None else self.grid.cell(row, column) for row in self.rows]

    def fault(self, field: Field, line: int, text: str) -> Diagnostic:
        """Return an error that names a line's cell and shows what is in it."""
        cell = self.cell(field, line)
        subject = field.label if is_blank(cell) else f"{field.label} = {shown(cell)}"
        return error("bad-cell", self.grid.place(self.rows[line], self.places.get(field.label)), f"{subject} {text}.")

    def amounts(self, field: Field, cells: Sequence[Cell] | None = None) -> Floats:
        """Return a column's numbers, with NaN for a blank. ``cells`` take the place of the column's own."""
        values, reasons = numbers(self.cells(field) if cells is None else cells, _NUMBER)
        out_of_range = rows_where((values < 0) | (values >= fields.LARGEST))
        reasons |= dict.fromkeys(out_of_range, "must be 0 or more, and of a size that can be ordered")
        self.faults += [self.fault(field, line, reason) for line, reason in sorted(reasons.items())]
        return values

    def prices(self, quantity: Floats) -> Floats:
        """Return the prices as they stand; or from the breaks, where a program saved the formula without its result."""
        break_prices = self._break_prices(quantity)
        cells = self.cells(_LINE["unit_price"])
        has_breaks = editable.break_fields(0)[1].label in self.places
        is_lost = np.array([has_breaks and cell == UNCALCULATED for cell in cells], dtype=bool)
        is_read = (quantity > 0) & ~is_lost
        to_read = [cell if read else None for cell, read in zip(cells, is_read, strict=True)]
        return np.where(is_lost, break_prices, self.amounts(_LINE["unit_price"], to_read))

    def _break_prices(self, quantity: Floats) -> Floats:
        """Return the price of the last break that each quantity reaches, from the hidden columns."""
        prices = self.amounts(editable.break_fields(0)[1])
        for least, price in map(editable.break_fields, count(1)):
            if least.label not in self.places:
                break
            prices = np.where(quantity >= self.amounts(least), self.amounts(price), prices)
        return prices

    def order_line(self, index: int, quantity: float, price: float, order_date: dt.date) -> Line:
        """Return one line to send, with the user's own columns."""
        line: Line = {name: self.grid.cell(self.rows[index], column) for name, column in self.own_columns.items()}
        for name in _TEXTS:
            line[name] = as_text(self.cell(_LINE[name], index))
            if error_in(line[name]):
                self.faults.append(self.fault(_LINE[name], index, "is an error; correct it"))
            elif name == "sku" and not line[name]:
                self.faults.append(self.fault(_LINE[name], index, "is required"))
        line["quantity"] = float(quantity)
        line["unit_price"] = None if np.isnan(price) else float(price)
        line["deliver_by"] = self._delivery_date(index, order_date)
        return line

    def _delivery_date(self, index: int, order_date: dt.date) -> dt.date | None:
        cell = self.cell(editable.DELIVER_BY, index)
        if is_blank(cell):
            return None
        try:
            date = one_date(cell, "")
        except InputError:
            self.faults.append(self.fault(editable.DELIVER_BY, index, f"is no clear date; type it as {order_date}"))
            return None
        if date < order_date:
            self.faults.append(self.fault(editable.DELIVER_BY, index, f"is before the order's date, {order_date}"))
        return date


def _own_columns(places: Mapping[str, int]) -> dict[str, int]:
    """Return the columns that are the user's, by the names that they have in a line."""
    ours = {field.label for field in (*_LINE.values(), editable.FLAG, editable.DELIVER_BY, *editable.HIDDEN.values())}
    return {
        USER_COLUMN_PREFIX + label.removesuffix(" (input)").casefold(): column
        for label, column in places.items()
        if label not in ours
    }


def _stamps(book: Document) -> dict[str, Cell]:
    """Return the labelled values on the sheet of totals, with the list's date, fingerprint and format."""
    sheet = book.find(editable.TOTALS)
    grid = book.grid(sheet) if sheet else Grid([])
    stamps = {as_text(grid.cell(row, 1)): grid.cell(row, 2) for row in reversed(grid.filled_rows())}
    if any(is_blank(stamps.get(label)) for label in (editable.DATE, editable.LIST, editable.FORMAT)):
        raise InputError(f"{book.name} has no sheet {editable.TOTALS} with its date; run minimax orders again.")
    version = as_text(stamps[editable.FORMAT])
    if not version.isdecimal() or int(version) > FORMATS["orders"]:
        raise InputError(f'{book.name} is an order list of format "{version}"; upgrade minimax-inventory.')
    return stamps


def _typed_elsewhere(book: Document, sheet: _TodaySheet, quantity: Floats) -> list[Diagnostic]:
    """Return an error for each quantity typed over on a sheet that only shows it, where it would be lost."""
    line_numbers = sheet.amounts(editable.HIDDEN["line"]).tolist()
    as_listed = sheet.amounts(editable.HIDDEN["listed"]).tolist()
    as_left = np.nan_to_num(quantity).tolist()
    allowed = {number: pair for number, *pair in zip(line_numbers, as_listed, as_left, strict=True)}
    faults: list[Diagnostic] = []
    for name in filter(None, map(book.find, ("Check", "By supplier"))):
        faults += _other_quantities(book.grid(name), allowed)
    return faults


def _other_quantities(grid: Grid, allowed: Mapping[float, Sequence[float]]) -> Iterator[Diagnostic]:
    """Yield an error for each quantity that is none of those ``allowed`` for its line number."""
    number_label = editable.HIDDEN["line"].label
    quantity_label = _LINE["order_now"].label
    rows = (list(grid.rows[row]) for row in grid.filled_rows())
    header = next((cells for cells in rows if number_label in cells and quantity_label in cells), None)
    if header is None:
        return
    number_column = header.index(number_label)
    quantity_column = header.index(quantity_label)
    for row in range(len(grid.rows)):
        number = grid.cell(row, number_column)
        cell = grid.cell(row, quantity_column)
        if number in allowed and cell != UNCALCULATED and (0.0 if is_blank(cell) else cell) not in allowed[number]:
            text = f"Order now = {shown(cell)} is not read there; type it on Today."
            yield error("typed-elsewhere", grid.place(row, quantity_column), text)


def _refuse_bad_cells(book: Document, faults: Sequence[Diagnostic]) -> None:
    if not faults:
        return
    lines = [f"Nothing is written, since {book.name} has {counted(len(faults), 'bad cell')}."]
    lines += map(str, faults[:_MOST_NAMED])
    if len(faults) > _MOST_NAMED:
        lines.append(f"And {len(faults) - _MOST_NAMED:,} more.")
    raise Questions(lines)


def _broken_rules(sheet: _TodaySheet, quantity: Floats) -> list[Diagnostic]:
    """Return a warning for each quantity that breaks its item's minimum, maximum or pack size."""
    pack, least, most = (sheet.amounts(editable.HIDDEN[name]) for name in ("pack", "least", "most"))
    rules = (
        ("is below the smallest order", least, quantity < least),
        ("is above the largest order", most, quantity > most),
        ("is not in whole packs", pack, np.abs(quantity / pack - np.round(quantity / pack)) > 1e-6),
    )
    warnings = []
    for text, limit, is_broken in rules:
        for line in rows_where(is_broken & (quantity > 0)):
            fault = sheet.fault(_LINE["order_now"], line, f"{text} of {limit[line]:g}, and is sent as it is")
            warnings.append(fault.as_warning("order-rule"))
    return warnings


def _failed_items(sheet: _TodaySheet, quantity: Floats) -> Iterator[Diagnostic]:
    """Warn of the items that have an error, and for which the buyer typed no quantity."""
    failed = [line for line in rows_where(np.isnan(quantity)) if sheet.cell(_LINE["error"], line)]
    if failed:
        skus = [as_text(sheet.cell(_LINE["sku"], line)) for line in failed]
        yield warning("failed-items", "", f"not ordered, since they have an error: {some(skus)}.")


def _changed_by_hand(book: Document, sheet: _TodaySheet, quantity: Floats) -> Iterator[Diagnostic]:
    as_listed = sheet.amounts(editable.HIDDEN["listed"])
    if changed := np.count_nonzero(np.nan_to_num(quantity) != np.nan_to_num(as_listed)):
        yield info("changed-by-hand", f"{book.name}: {counted(changed, 'line')} changed by hand.")


def _below_minimums(book: Document, lines: list[Line]) -> Iterator[Diagnostic]:
    """Warn of each order that is worth less than its supplier's minimum."""
    worth_by_supplier: defaultdict[str, float] = defaultdict(float)
    for line in lines:
        worth_by_supplier[line["supplier"].casefold()] += line["quantity"] * (line["unit_price"] or 0)
    grid = book.grid(book.find(editable.TOTALS) or "")
    for row in grid.filled_from(0):
        supplier = as_text(grid.cell(row, 1))
        minimum = grid.cell(row, 4)
        worth = worth_by_supplier.get(supplier.casefold(), np.inf)
        if isinstance(minimum, int | float) and worth < minimum - 1e-6:
            text = f"the order from {supplier} is worth {worth:,.2f}, below its minimum of {minimum:,.2f}."
            yield warning("below-minimum", "", text)
