"""The first sheet of an order workbook, as lines to send."""

import datetime as dt
from collections.abc import Sequence
from itertools import count
from math import isclose

import numpy as np

from solver import fields, result_fields
from solver.base import Floats, InputError
from solver.fields import Field

from ...model.cells import UNCALCULATED, Cell, as_text, error_in, is_blank, shown
from ...model.diagnostics import Diagnostic, error, rows_where
from ...tables.parse.dates import one_date
from ...tables.parse.numbers import numbers
from ...tables.sheet.grid import Grid
from ...tables.sheet.total_rows import TOTAL
from ...views import editable
from ...views.export.sending import USER_COLUMN_PREFIX, Line
from ...views.purchasing import UNNAMED_HOME, field_in

_LINE = result_fields.ORDER_LINE
_TEXTS = ("sku", "location", "supplier", "supplier_sku", "description", "supplied_from")
#: The columns that a list has only with a purchase unit, and only with a foreign currency. Those that are hidden tell
#: the others from the user's own columns of the same names.
_OF_UNITS = (editable.UNIT_FACTOR, editable.LISTED_UNIT, _LINE["purchase_quantity"], _LINE["purchase_uom"])
_OF_CURRENCIES = (editable.RATE, editable.LISTED_CURRENCY, _LINE["currency"])
_NUMBER = Field("number", "", "", "")


class TodaySheet:
    """The first sheet's lines, whatever their order. Reading a bad cell adds to its ``faults``.

    ``home_name`` is what its labels call the home currency. It is empty in a list that has no other.
    """

    def __init__(self, grid: Grid, home_name: str) -> None:
        labels = {_LINE["sku"].label, _LINE["order_now"].label}
        top = next((row for row in grid.filled_rows() if labels <= set(map(as_text, grid.rows[row]))), None)
        if top is None:
            raise InputError(f"{grid.name} has lost its header SKU or Order now; put it back.")
        self.grid = grid
        #: The grid's row for each line.
        self.rows = list(grid.filled_from(top + 1))
        #: The first column with each header.
        self.places = {as_text(cell): column for column, cell in reversed(list(enumerate(grid.rows[top])))}
        self.home_name = home_name
        self.home_currency = home_name.replace(UNNAMED_HOME, "")
        self.unit_price = field_in(_LINE["unit_price"], home_name)
        self.has_units = self._has_both(editable.UNIT_FACTOR, editable.LISTED_UNIT)
        self.has_currencies = self._has_both(editable.RATE, editable.LISTED_CURRENCY, is_needed=bool(home_name))
        self.own_columns = self._own_columns()
        self.faults: list[Diagnostic] = []
        if len(self.rows) > 1 and self._ends_with_a_total():
            self.rows.pop()
        #: A row that was added by hand has neither: it is in its own unit and the home currency.
        self.factors, self.rates = (
            np.where(values > 0, values, 1.0) for values in map(self.amounts, (editable.UNIT_FACTOR, editable.RATE))
        )

    def _has_both(self, *pair: Field, is_needed: bool = False) -> bool:
        """Return whether the sheet has a pair of hidden columns. One is of no use without the other."""
        lost = [field.label for field in pair if field.label not in self.places]
        if len(lost) == 1 or (lost and is_needed):
            raise InputError(f'{self.grid.name} has lost its hidden column "{lost[0]}"; run minimax orders again.')
        return not lost

    def _own_columns(self) -> dict[str, int]:
        """Return the columns that are the user's, by the names that they have in a line."""
        optional = {*(field.name for field in (*_OF_UNITS, *_OF_CURRENCIES)), "purchase_price"}
        ours = [field for field in _LINE.values() if field.name not in optional]
        ours += [editable.FLAG, editable.DELIVER_BY, *editable.HIDDEN.values()]
        ours += [editable.LISTED_SUPPLIER, editable.LISTED_CODE, editable.break_fields(0)[1]]
        ours += [editable.SOURCE_FACTOR, editable.LEFT_TO_SEND]
        if self.has_units:
            ours += [*_OF_UNITS, _LINE["purchase_price"]]
        if self.has_currencies:
            ours += [*_OF_CURRENCIES, _LINE["purchase_price"], self.unit_price]
        labels = {field.label for field in ours}
        return {
            USER_COLUMN_PREFIX + label.removesuffix(" (input)").casefold(): column
            for label, column in self.places.items()
            if label not in labels
        }

    def _ends_with_a_total(self) -> bool:
        """Excel adds a total to a table at a click. It has no status, and is labelled as a total or has no code."""
        if as_text(self.cell(_LINE["status"], -1)):
            return False
        if code := as_text(self.cell(_LINE["sku"], -1)):
            return bool(TOTAL.fullmatch(code))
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
        break_prices = self.break_prices(quantity)
        cells = self.cells(self.unit_price)
        has_breaks = editable.break_fields(0)[1].label in self.places
        is_lost = np.array([has_breaks and cell == UNCALCULATED for cell in cells], dtype=bool)
        is_read = (quantity > 0) & ~is_lost
        to_read = [cell if read else None for cell, read in zip(cells, is_read, strict=True)]
        return np.where(is_lost, break_prices, self.amounts(self.unit_price, to_read))

    def break_prices(self, quantity: Floats) -> Floats:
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
        if line["supplied_from"] and line["supplier"]:
            fault = "is filled in beside a supplier; clear it to buy the line, or the supplier to transfer it"
            self.faults.append(self.fault(_LINE["supplied_from"], index, fault))
        line["quantity"] = float(quantity)
        line["unit_price"] = None if np.isnan(price) else float(price)
        line["deliver_by"] = self._delivery_date(index, order_date)
        stock_before = self.cell(editable.HIDDEN["stock_before"], index)
        line["stock_before"] = stock_before if isinstance(stock_before, int | float) else None
        if self.has_units:
            line["purchase_uom"] = self._as_listed(_LINE["purchase_uom"], editable.LISTED_UNIT, index, "")
            line["units_per_purchase_uom"] = float(self.factors[index])
        if self.has_currencies:
            line["currency"] = self._as_listed(_LINE["currency"], editable.LISTED_CURRENCY, index, self.home_currency)
            line["exchange_rate"] = float(self.rates[index])
        return line

    def _as_listed(self, shown_field: Field, hidden_field: Field, index: int, otherwise: str) -> str:
        """Return a line's unit or currency. It cannot be changed, since its factor or its rate would not follow."""
        listed = as_text(self.cell(hidden_field, index)) or otherwise
        if as_text(self.cell(shown_field, index)).casefold() not in ("", listed.casefold()):
            fix = f"make it {shown(listed)}" if listed else "clear it"
            self.faults.append(self.fault(shown_field, index, f"cannot be changed here; {fix}, or change the item"))
        return listed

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
