"""Read an order workbook as the buyer left it."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import isclose
from pathlib import Path, PureWindowsPath

import numpy as np

from solver import result_fields
from solver.base import Floats, InputError, Mask

from ...model.cells import UNCALCULATED, Cell, as_text, counted, is_blank, shown, some
from ...model.diagnostics import Diagnostic, error, info, rows_where, warning
from ...tables.findings import Questions
from ...tables.parse.dates import one_date
from ...tables.sheet.grid import Grid
from ...views import editable
from ...views.export.sending import Line, ToSend
from ...views.formats import FORMATS, STALE_DAYS
from ...views.purchasing import UNNAMED_HOME, money
from ..documents import Document
from ..setup_file import is_setup, opened
from .moved_lines import without_old_terms
from .today_sheet import TodaySheet

_LINE = result_fields.ORDER_LINE
_MOST_NAMED = 20


def is_order_workbook(book: Document) -> bool:
    """Return whether a document is an order list that ``minimax orders`` wrote."""
    return bool(book.find(editable.TODAY) and (book.find(editable.TOTALS) or book.find("By supplier")))


def read_orders(book: Document) -> ToSend:
    """Return the lines to order. A hidden row counts like any other, and a quantity that was cleared is no order."""
    stamps = _stamps(book)
    sheet = TodaySheet(book.grid(book.find(editable.TODAY) or ""), as_text(stamps.get(editable.HOME_CURRENCY)))
    quantity = sheet.amounts(_LINE["order_now"])
    _check_purchase_quantities(sheet, quantity)
    prices = _with_purchase_prices(sheet, quantity, sheet.prices(quantity))
    order_date = one_date(stamps[editable.DATE], f"{editable.TOTALS}: {editable.DATE}")
    lines = [sheet.order_line(index, quantity[index], prices[index], order_date) for index in rows_where(quantity > 0)]
    lines, moved = without_old_terms(sheet, lines, quantity)
    broken_rules = _broken_rules(sheet, quantity)
    _refuse_bad_cells(book, sheet.faults or _typed_elsewhere(book, sheet, quantity))
    diagnostics = [
        *_stale(book, order_date),
        *moved,
        *broken_rules,
        *_beyond_the_stock(sheet, quantity),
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
        home_currency=sheet.home_currency or as_text(stamps.get(editable.ONLY_CURRENCY)),
        main_currencies=_main_currencies(book) if sheet.has_currencies else {},
    )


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


def _is_one_of(cell: Cell, allowed: Iterable[float]) -> bool:
    """Return whether a cell has one of some numbers, apart from rounding. A blank is 0."""
    number = 0.0 if is_blank(cell) else cell
    return isinstance(number, int | float) and any(isclose(number, each, abs_tol=1e-9) for each in allowed)


def _check_purchase_quantities(sheet: TodaySheet, quantity: Floats) -> None:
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


def _with_purchase_prices(sheet: TodaySheet, quantity: Floats, prices: Floats) -> Floats:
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


def _typed_elsewhere(book: Document, sheet: TodaySheet, quantity: Floats) -> list[Diagnostic]:
    """Return an error for each quantity typed over on a sheet that only shows it, where it would be lost."""
    line_numbers = sheet.amounts(editable.HIDDEN["line"]).tolist()
    listed_and_left = np.column_stack([sheet.amounts(editable.HIDDEN["listed"]), np.nan_to_num(quantity)])
    by_field = {"order_now": listed_and_left, "purchase_quantity": listed_and_left / sheet.factors[:, None]}
    faults: list[Diagnostic] = []
    for name in filter(None, map(book.find, ("Check", "By supplier", editable.TRANSFERS))):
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


def _broken_rules(sheet: TodaySheet, quantity: Floats) -> list[Diagnostic]:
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


def _beyond_the_stock(sheet: TodaySheet, quantity: Floats) -> Iterator[Diagnostic]:
    """Warn of each item of which a location would now send more than it has, since a transfer was raised by hand."""
    if _LINE["supplied_from"].label not in sheet.places:
        return
    skus, locations, sources = (
        list(map(as_text, sheet.cells(_LINE[name]))) for name in ("sku", "location", "supplied_from")
    )
    raised = np.nan_to_num(quantity) - np.nan_to_num(sheet.amounts(editable.HIDDEN["listed"]))
    units = raised * np.nan_to_num(sheet.amounts(editable.SOURCE_FACTOR), nan=1.0)
    more: defaultdict[tuple[str, str], float] = defaultdict(float)
    for line in rows_where(raised != 0):
        more[skus[line], sources[line].casefold()] += units[line]
    left = sheet.amounts(editable.LEFT_TO_SEND).tolist()
    for sku, location, units_left in zip(skus, locations, left, strict=True):
        if location and (beyond := more.get((sku, location.casefold()), 0.0) - units_left) > 1e-9:
            text = f"the transfers of {shown(sku)} now come to {beyond:,g} more than {location} has."
            yield warning("transfer-beyond-stock", "", text)


def _failed_items(sheet: TodaySheet, quantity: Floats) -> Iterator[Diagnostic]:
    """Warn of the items that have an error, and for which the buyer typed no quantity."""
    failed = [line for line in rows_where(np.isnan(quantity)) if sheet.cell(_LINE["error"], line)]
    if failed:
        skus = [as_text(sheet.cell(_LINE["sku"], line)) for line in failed]
        yield warning("failed-items", "", f"not ordered, since they have an error: {some(skus)}.")


def _changed_by_hand(book: Document, sheet: TodaySheet, quantity: Floats) -> Iterator[Diagnostic]:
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
