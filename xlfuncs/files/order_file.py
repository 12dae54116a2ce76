"""Read an order workbook as the buyer left it."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count
from math import isclose
from pathlib import Path, PureWindowsPath

import numpy as np

from solver import fields, result_fields
from solver.base import Floats, InputError, Mask
from solver.fields import Field

from ..model.cells import UNCALCULATED, Cell, as_text, counted, error_in, is_blank, shown, some
from ..model.diagnostics import Diagnostic, error, info, rows_where, warning
from ..model.supply import supplier_key
from ..tables.findings import Questions
from ..tables.parse.dates import one_date
from ..tables.parse.numbers import numbers
from ..tables.sheet.grid import Grid
from ..tables.sheet.total_rows import TOTAL
from ..views import editable
from ..views.formats import FORMATS, STALE_DAYS
from ..views.purchasing import UNNAMED_HOME, field_in, money
from ..views.sending import USER_COLUMN_PREFIX, Line, ToSend
from .documents import Document
from .setup_file import is_setup, opened

_LINE = result_fields.ORDER_LINE
_TEXTS = ("sku", "location", "supplier", "supplier_sku", "description")
#: The columns that a list has only with a purchase unit, and only with a foreign currency. Those that are hidden tell
#: the others from the user's own columns of the same names.
_OF_UNITS = (editable.UNIT_FACTOR, editable.LISTED_UNIT, _LINE["purchase_quantity"], _LINE["purchase_uom"])
_OF_CURRENCIES = (editable.RATE, editable.LISTED_CURRENCY, _LINE["currency"])
_NUMBER = Field("number", "", "", "")
_MOST_NAMED = 20


def is_order_workbook(book: Document) -> bool:
    """Return whether a document is an order list that ``minimax orders`` wrote."""
    return bool(book.find(editable.TODAY) and (book.find(editable.TOTALS) or book.find("By supplier")))


def read_orders(book: Document) -> ToSend:
    """Return the lines to order. A hidden row counts like any other, and a quantity that was cleared is no order."""
    stamps = _stamps(book)
    sheet = _TodaySheet(book.grid(book.find(editable.TODAY) or ""), as_text(stamps.get(editable.HOME_CURRENCY)))
    quantity = sheet.amounts(_LINE["order_now"])
    _check_purchase_quantities(sheet, quantity)
    prices = _with_purchase_prices(sheet, quantity, sheet.prices(quantity))
    order_date = one_date(stamps[editable.DATE], f"{editable.TOTALS}: {editable.DATE}")
    lines = [sheet.order_line(index, quantity[index], prices[index], order_date) for index in rows_where(quantity > 0)]
    lines, moved = _without_old_terms(sheet, lines, quantity)
    broken_rules = _broken_rules(sheet, quantity)
    _refuse_bad_cells(book, sheet.faults or _typed_elsewhere(book, sheet, quantity))
    diagnostics = [
        *_stale(book, order_date),
        *moved,
        *broken_rules,
        *_failed_items(sheet, quantity),
        *_changed_by_hand(book, sheet, quantity),
        *_below_minimums(book, lines, sheet.home_name),
    ]
    return ToSend(
        lines,
        order_date,
        as_text(stamps[editable.LIST]),
        diagnostics,
        belongs_to=_setup_of(book, as_text(stamps.get(editable.SETUP)), diagnostics),
        home_currency=sheet.home_currency,
        main_currencies=_main_currencies(book) if sheet.has_currencies else {},
    )


class _TodaySheet:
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


def _stale(book: Document, order_date: dt.date) -> Iterator[Diagnostic]:
    if (days := (dt.date.today() - order_date).days) >= STALE_DAYS:
        text = f"it is the list of {order_date}, {days:,} days ago. For today's, run minimax orders again."
        yield warning("stale-list", book.name, text)


def _setup_of(book: Document, written: str, diagnostics: list[Diagnostic]) -> Path | None:
    """Return the setup that made a list, or else the list itself. If the setup is gone, add a warning.

    A list can arrive by mail, so what it names must be a relative path, and a setup.
    """
    if not written or book.path is None:
        return book.path
    relative = PureWindowsPath(written)
    if not relative.anchor and not {":", "\0"} & set(written):
        for path in (book.path.parent.joinpath(*relative.parts), book.path.with_name(relative.name)):
            if path.is_file() and is_setup(opened(path, None)):
                return path
    text = (
        f"its setup, {shown(written)}, is not there, and so will not know of these orders. Export it from beside that."
    )
    diagnostics.append(warning("setup-not-found", book.name, text))
    return book.path


def _without_old_terms(sheet: _TodaySheet, lines: list[Line], quantity: Floats) -> tuple[list[Line], list[Diagnostic]]:
    """Return the lines, and a warning for each that was moved to another supplier.

    Such a line loses the old supplier's unit, and their code and price unless those were typed over. It takes the
    currency of its new supplier's other lines.
    """
    indices = rows_where(quantity > 0)
    listed = [as_text(sheet.cell(editable.LISTED_SUPPLIER, index)) for index in indices]
    is_moved = [
        bool(old) and supplier_key(old) != supplier_key(line["supplier"])
        for old, line in zip(listed, lines, strict=True)
    ]
    if not any(is_moved):
        return lines, []
    staying = {supplier_key(line["supplier"]): line for line, moved in zip(lines, is_moved, strict=True) if not moved}
    listed_prices = sheet.break_prices(quantity)
    revised, warnings = list(lines), []
    for place in rows_where(np.array(is_moved)):
        line, index = dict(lines[place]), indices[place]
        dropped = []
        if line["supplier_sku"] and line["supplier_sku"] == as_text(sheet.cell(editable.LISTED_CODE, index)):
            line["supplier_sku"] = ""
            dropped.append("code")
        if line["unit_price"] is not None and isclose(line["unit_price"], listed_prices[index]):
            line["unit_price"] = None
            dropped.append("price")
        if line.get("units_per_purchase_uom", 1) != 1:
            line |= {"purchase_uom": "", "units_per_purchase_uom": 1.0}
            dropped.append("unit")
        if sheet.has_currencies:
            other = staying.get(supplier_key(line["supplier"]), {"currency": sheet.home_currency, "exchange_rate": 1.0})
            line |= {name: other[name] for name in ("currency", "exchange_rate")}
        revised[place] = line
        if dropped:
            text = (
                f"is new, so the {' and '.join(dropped)} of {listed[place]} are left off; type the new one's on its row"
            )
            warnings.append(sheet.fault(_LINE["supplier"], index, text).as_warning("line-moved"))
    return revised, warnings


def _is_one_of(cell: Cell, allowed: Iterable[float]) -> bool:
    """Return whether a cell has one of some numbers, apart from rounding. A blank is 0."""
    number = 0.0 if is_blank(cell) else cell
    return isinstance(number, int | float) and any(isclose(number, each, abs_tol=1e-9) for each in allowed)


def _check_purchase_quantities(sheet: _TodaySheet, quantity: Floats) -> None:
    """Add a fault for each purchase quantity that was typed over, where it would be lost."""
    field = _LINE["purchase_quantity"]
    if not sheet.has_units or field.label not in sheet.places:
        return
    expected = (np.nan_to_num(quantity) / sheet.factors).tolist()
    for line, (cell, factor) in enumerate(zip(sheet.cells(field), sheet.cells(editable.UNIT_FACTOR), strict=True)):
        is_left_out = is_blank(cell) and is_blank(factor)  # on a row that was added by hand
        if is_left_out or cell == UNCALCULATED or _is_one_of(cell, [expected[line]]):
            continue
        wanted = "the quantity"
        if is_blank(cell) or isinstance(cell, int | float):
            wanted = f"{(0 if is_blank(cell) else cell) * sheet.factors[line]:.12g}"
        text = f"only follows Order now, which is in the item's own unit; type {wanted} there"
        sheet.faults.append(sheet.fault(field, line, text))


def _with_purchase_prices(sheet: _TodaySheet, quantity: Floats, prices: Floats) -> Floats:
    """Return the unit prices, with what each comes to where the purchase price was typed over instead."""
    field = _LINE["purchase_price"]
    if not (sheet.has_units or sheet.has_currencies) or field.label not in sheet.places:
        return prices
    cells = sheet.cells(field)
    is_added = np.array(list(map(is_blank, sheet.cells(editable.HIDDEN["line"]))), dtype=bool)
    is_read = (quantity > 0) & np.array([cell != UNCALCULATED for cell in cells], dtype=bool)
    typed = sheet.amounts(field, [cell if read else None for cell, read in zip(cells, is_read, strict=True)])
    typed = typed / sheet.factors * sheet.rates

    def differ(one: Floats, other: Floats) -> Mask:
        return ~np.isclose(one, other, rtol=1e-9, atol=0, equal_nan=True)

    is_typed = is_read & differ(typed, prices) & ~(is_added & np.isnan(typed))
    for line in rows_where(is_typed & differ(prices, sheet.break_prices(quantity))):
        text = f"does not agree with {sheet.unit_price.label}, which was changed too; change only one of them"
        sheet.faults.append(sheet.fault(field, line, text))
    return np.where(is_typed, typed, prices)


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
    listed_and_left = np.column_stack([sheet.amounts(editable.HIDDEN["listed"]), np.nan_to_num(quantity)])
    by_field = {"order_now": listed_and_left, "purchase_quantity": listed_and_left / sheet.factors[:, None]}
    faults: list[Diagnostic] = []
    for name in filter(None, map(book.find, ("Check", "By supplier"))):
        grid = book.grid(name)
        for field, pairs in by_field.items():
            allowed = dict(zip(line_numbers, pairs.tolist(), strict=True))
            faults += _other_quantities(grid, _LINE[field].label, allowed)
    return faults


def _other_quantities(
    grid: Grid, quantity_label: str, allowed: Mapping[float, Sequence[float]]
) -> Iterator[Diagnostic]:
    """Yield an error for each quantity that is none of those ``allowed`` for its line number."""
    number_label = editable.HIDDEN["line"].label
    rows = (list(grid.rows[row]) for row in grid.filled_rows())
    header = next((cells for cells in rows if number_label in cells and quantity_label in cells), None)
    if header is None:
        return
    number_column = header.index(number_label)
    quantity_column = header.index(quantity_label)
    for row in range(len(grid.rows)):
        number = grid.cell(row, number_column)
        cell = grid.cell(row, quantity_column)
        if number in allowed and cell != UNCALCULATED and not _is_one_of(cell, allowed[number]):
            text = f"{quantity_label} = {shown(cell)} is not read there; type it on Today, under Order now."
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
    """Return a warning for each quantity that breaks its item's minimum, maximum, pack size or purchase unit."""
    pack, least, most = (sheet.amounts(editable.HIDDEN[name]) for name in ("pack", "least", "most"))
    factor = np.where(sheet.factors == 1, np.nan, sheet.factors)

    def in_parts(size: Floats) -> Mask:
        return np.asarray(np.abs(quantity / size - np.round(quantity / size)) > 1e-6)

    rules = (
        ("is below the smallest order", least, quantity < least),
        ("is above the largest order", most, quantity > most),
        ("is not in whole packs", pack, in_parts(pack) & (pack != factor)),
        ("is not in whole purchase units", factor, in_parts(factor)),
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


def _main_currencies(book: Document) -> dict[str, str]:
    """Return the first currency that the sheet of totals gives for each supplier, by its name in lower case."""
    grid = book.grid(book.find(editable.TOTALS) or "")
    column = None
    by_supplier = {}
    for row in grid.filled_rows():
        if column is not None:
            supplier = as_text(grid.cell(row, 1)).replace(editable.NO_SUPPLIER, "")
            by_supplier[supplier.casefold()] = as_text(grid.cell(row, column)).split(",")[0].replace(UNNAMED_HOME, "")
        elif editable.ORDERED_IN in grid.rows[row]:
            column = list(grid.rows[row]).index(editable.ORDERED_IN)
    return by_supplier


def _below_minimums(book: Document, lines: list[Line], home: str) -> Iterator[Diagnostic]:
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
            text = (
                f"the order from {supplier} is worth {money(worth, home)}, below its minimum of {money(minimum, home)}."
            )
            yield warning("below-minimum", "", text)
