"""Read an order workbook as the buyer left it."""

from collections.abc import Sequence
from itertools import count, takewhile
from math import isclose

import numpy as np

from solver import fields, result_fields
from solver.base import Floats, InputError
from solver.fields import Field

from ..model.cells import UNCALCULATED, Cell, as_text, counted, error_in, is_blank, shown, some
from ..model.diagnostics import Diagnostic, error, info, warning
from ..tables.findings import Questions
from ..tables.parse.dates import one_date
from ..tables.parse.numbers import numbers
from ..tables.sheet.grid import Grid
from ..tables.sheet.total_rows import TOTAL
from ..views import editable
from ..views.formats import FORMATS
from ..views.sending import OWN, Line, ToSend
from .documents import Document

_LINE = result_fields.ORDER_LINE
_TEXTS = ("sku", "location", "supplier", "supplier_sku", "description")
_NUMBER, _MOST_NAMED = Field("number", "", "", ""), 20


def is_order_workbook(book: Document) -> bool:
    return bool(book.find(editable.TODAY) and (book.find(editable.TOTALS) or book.find("By supplier")))


class _Today:
    """The first sheet's rows, whatever their order; and all that is wrong with them."""

    def __init__(self, grid: Grid) -> None:
        labels = {_LINE["sku"].label, _LINE["order_now"].label}
        top = next((row for row in grid.filled_rows() if labels <= set(map(as_text, grid.rows[row]))), None)
        if top is None:
            raise InputError(f"{grid.name} has lost its header SKU or Order now; put it back.")
        self.grid, self.rows, self.faults = grid, list(grid.filled_from(top + 1)), list[Diagnostic]()
        self.places = {as_text(cell): at for at, cell in reversed(list(enumerate(grid.rows[top])))}
        if len(self.rows) > 1 and self._ends_with_a_total():
            self.rows.pop()

    def _ends_with_a_total(self) -> bool:
        """Excel adds one to a table at a click. It has no status, and is labelled as a total or is the sum."""
        *others, last = (cell if type(cell) in (int, float) else 0 for cell in self.cells(_LINE["order_now"]))
        label, status = (as_text(self.cells(_LINE[name])[-1]) for name in ("sku", "status"))
        return not status and bool(
            TOTAL.fullmatch(label) or (np.count_nonzero(others) > 1 and isclose(last, sum(others)))
        )

    def cells(self, field: Field) -> list[Cell]:
        at = self.places.get(field.label)
        return [None if at is None else self.grid.cell(row, at) for row in self.rows]

    def fault(self, field: Field, line: int, text: str) -> Diagnostic:
        """Return an error that names a line's cell and shows what is in it."""
        column = self.places.get(field.label)
        cell = None if column is None else self.grid.cell(self.rows[line], column)
        subject = field.label if is_blank(cell) else f"{field.label} = {shown(cell)}"
        return error("bad-cell", self.grid.place(self.rows[line], column), f"{subject} {text}.")

    def amounts(self, field: Field, cells: Sequence[Cell] | None = None) -> Floats:
        values, bad = numbers(self.cells(field) if cells is None else cells, _NUMBER)
        wrong = np.flatnonzero((values < 0) | (values >= fields.LARGEST)).tolist()
        bad |= dict.fromkeys(wrong, "must be 0 or more, and of a size that can be ordered")
        self.faults += [self.fault(field, line, text) for line, text in sorted(bad.items())]
        return values

    def prices(self, quantity: Floats) -> Floats:
        """As they stand; or from the breaks, where a program has saved the formula without its result."""
        cells = self.cells(_LINE["unit_price"])
        found = self.amounts(editable.break_fields(0)[1])
        for least, price in takewhile(lambda pair: pair[0].label in self.places, map(editable.break_fields, count(1))):
            found = np.where(quantity >= self.amounts(least), self.amounts(price), found)
        is_lost = np.array([cell == UNCALCULATED for cell in cells], dtype=bool) & (
            editable.break_fields(0)[1].label in self.places
        )
        cells = [
            None if lost or not units > 0 else cell for cell, lost, units in zip(cells, is_lost, quantity, strict=True)
        ]
        return np.where(is_lost, found, self.amounts(_LINE["unit_price"], cells))


def _stamps(book: Document) -> dict[str, Cell]:
    sheet = book.find(editable.TOTALS)
    grid = book.grid(sheet) if sheet else Grid([])
    stamps = {as_text(grid.cell(row, 1)): grid.cell(row, 2) for row in reversed(grid.filled_rows())}
    if any(is_blank(stamps.get(each)) for each in (editable.DATE, editable.LIST, editable.FORMAT)):
        raise InputError(f"{book.name} has no sheet {editable.TOTALS} with its date; run minimax orders again.")
    if not (version := as_text(stamps[editable.FORMAT])).isdecimal() or int(version) > FORMATS["orders"]:
        raise InputError(f'{book.name} is an order list of format "{version}"; upgrade minimax-inventory.')
    return stamps


def _typed_elsewhere(book: Document, today: _Today, quantity: Floats) -> list[Diagnostic]:
    """Other sheets only show the quantity. One that was typed over there would otherwise be lost."""
    line, listed = (today.amounts(editable.HIDDEN[name]).tolist() for name in ("line", "listed"))
    allowed = dict(zip(line, zip(listed, np.nan_to_num(quantity).tolist(), strict=True), strict=True))
    found, labels = list[Diagnostic](), (editable.HIDDEN["line"].label, _LINE["order_now"].label)
    for grid in map(book.grid, filter(None, map(book.find, ("Check", "By supplier")))):
        header = next((list(grid.rows[row]) for row in grid.filled_rows() if set(labels) <= set(grid.rows[row])), None)
        for row in range(len(grid.rows) if header else 0):
            own, cell = (grid.cell(row, at := (header or []).index(label)) for label in labels)
            if own in allowed and cell != UNCALCULATED and (0.0 if is_blank(cell) else cell) not in allowed[own]:
                text = f"Order now = {shown(cell)} is not read there; type it on Today."
                found.append(error("typed-elsewhere", grid.place(row, at), text))
    return found


def _broken_rules(today: _Today, quantity: Floats) -> list[Diagnostic]:
    pack, least, most = (today.amounts(editable.HIDDEN[name]) for name in ("pack", "least", "most"))
    rules = (
        ("is below the smallest order", least, quantity < least),
        ("is above the largest order", most, quantity > most),
        ("is not in whole packs", pack, np.abs(quantity / pack - np.round(quantity / pack)) > 1e-6),
    )
    return [
        today.fault(_LINE["order_now"], line, f"{text} of {limit[line]:g}, and is sent as it is").as_warning(
            "order-rule"
        )
        for text, limit, broken in rules
        for line in np.flatnonzero(broken & (quantity > 0)).tolist()
    ]


def _below_minimums(book: Document, lines: list[Line]) -> list[Diagnostic]:
    grid, worth = book.grid(book.find(editable.TOTALS) or ""), dict[str, float]()
    for line in lines:
        name = line["supplier"].casefold()
        worth[name] = worth.get(name, 0.0) + line["quantity"] * (line["unit_price"] or 0)
    rows = ((as_text(grid.cell(row, 1)), grid.cell(row, 4)) for row in grid.filled_from(0))
    return [
        warning(
            "below-minimum",
            "",
            f"the order from {name} is worth {worth[name.casefold()]:,.2f}, below its minimum of {least:,.2f}.",
        )
        for name, least in rows
        if isinstance(least, int | float) and worth.get(name.casefold(), np.inf) < least - 1e-6
    ]


def read_orders(book: Document) -> ToSend:
    """A row that is hidden, as by a filter, counts like any other. A quantity that was cleared is no order."""
    stamps, today = _stamps(book), _Today(book.grid(book.find(editable.TODAY) or ""))
    quantity, days = today.amounts(_LINE["order_now"]), today.cells(editable.DELIVER_BY)
    prices, texts = today.prices(quantity), {name: today.cells(_LINE[name]) for name in _TEXTS}
    ours = {each.label for each in (*_LINE.values(), editable.FLAG, editable.DELIVER_BY, *editable.HIDDEN.values())}
    own = {
        OWN + label.removesuffix(" (input)").casefold(): at for label, at in today.places.items() if label not in ours
    }
    lines, date = list[Line](), one_date(stamps[editable.DATE], f"{editable.TOTALS}: {editable.DATE}")
    for at in np.flatnonzero(quantity > 0).tolist():
        line: Line = {name: today.grid.cell(today.rows[at], column) for name, column in own.items()}
        line |= {name: as_text(cells[at]) for name, cells in texts.items()}
        line |= {"quantity": float(quantity[at]), "unit_price": None if np.isnan(prices[at]) else float(prices[at])}
        for name in (each for each in _TEXTS if error_in(line[each]) or (each == "sku" and not line[each])):
            today.faults.append(
                today.fault(_LINE[name], at, "is an error; correct it" if line[name] else "is required")
            )
        try:
            line["deliver_by"] = None if is_blank(days[at]) else one_date(days[at], "")
            if line["deliver_by"] and line["deliver_by"] < date:
                today.faults.append(today.fault(editable.DELIVER_BY, at, f"is before the order's date, {date}"))
        except InputError:
            today.faults.append(today.fault(editable.DELIVER_BY, at, f"is no clear date; type it as {date}"))
        lines.append(line)
    diagnostics = _broken_rules(today, quantity)
    if faults := today.faults or _typed_elsewhere(book, today, quantity):
        more = [f"And {len(faults) - _MOST_NAMED:,} more."] * (len(faults) > _MOST_NAMED)
        raise Questions(
            [
                f"Nothing is written, since {book.name} has {counted(len(faults), 'bad cell')}.",
                *map(str, faults[:_MOST_NAMED]),
                *more,
            ]
        )
    failed = [
        as_text(sku)
        for sku, item_error, units in zip(texts["sku"], today.cells(_LINE["error"]), quantity, strict=True)
        if item_error and np.isnan(units)
    ]
    if failed:
        diagnostics.append(warning("failed-items", "", f"not ordered, since they have an error: {some(failed)}."))
    changed = np.count_nonzero(np.nan_to_num(quantity) != np.nan_to_num(today.amounts(editable.HIDDEN["listed"])))
    if changed:
        diagnostics.append(info("changed-by-hand", f"{book.name}: {counted(changed, 'line')} changed by hand."))
    return ToSend(lines, date, as_text(stamps[editable.LIST]), [*diagnostics, *_below_minimums(book, lines)])
