"""The record of the orders that have been exported, for a shop that has no export of its open orders.

It is a plain table in a workbook beside the setup. An export adds to it, and leaves the buyer's corrections alone.
"""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple
from zipfile import BadZipFile

import numpy as np
import openpyxl
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.worksheet.properties import PageSetupProperties

from solver.base import Floats, InputError, Mask
from solver.fields import LOCATION, OPEN_ORDER, ORDER_DATE, SKU, Field, by_name

from ...model.catalogue import Catalogue
from ...model.cells import Cell, as_text, counted, some
from ...model.diagnostics import Diagnostic, Log, info, rows_where, warning
from ...model.matching import match
from ...model.side_tables import OpenOrders
from ...tables.guess.synonyms import Heading
from ...tables.reading import Reading
from ...tables.sheet.headers import Header
from ...tables.sheet.lines import amounts, lines_under, with_fields
from ...tables.sheet.table import Table
from ...views.export.sending import Line
from ..documents import Document
from ..resaving import workbook_bytes

SHEET = "Placed orders"


def _field(name: str, label: str, number_format: str = "@") -> Field:
    dimension: Any = "text" if number_format == "@" else "plain"
    return Field(name, label, "", "", dimension=dimension, low=-np.inf, number_format=number_format)


#: The buyer corrects the quantity and the due date. The last three columns are ours: the quantity as it was exported,
#: the stock that the list expected just before the delivery, and the code of that list.
COLUMNS = by_name(
    _field("reference", "Reference"),
    _field("supplier", "Supplier"),
    SKU,
    LOCATION,
    _field("description", "Description"),
    ORDER_DATE,
    replace(OPEN_ORDER["open_quantity"], number_format="General"),
    OPEN_ORDER["due_date"],
    _field("sent", "As sent", "General"),
    _field("stock_before", "Stock before it", "#,##0"),
    _field("list", "List"),
)
_WIDTHS = {"reference": 24, "supplier": 22, "description": 30, "stock_before": 16, "list": 16}
#: A delivery is asked after for so many days, which is until the next weekly list.
_RECENT_DAYS = 8
_TO_CORRECT = ("open_quantity", "due_date")


def _header(path: Path, rows: Sequence[Sequence[Cell]]) -> tuple[int, dict[str, int]]:
    """Return the header's row, and the position of each column."""
    labels = {field.label: name for name, field in COLUMNS.items()}
    for row, cells in enumerate(rows):
        positions = {labels[as_text(cell)]: column for column, cell in enumerate(cells) if as_text(cell) in labels}
        if len(positions) == len(COLUMNS):
            return row, positions
    raise InputError(f"{path.name} needs the headers {', '.join(labels)}; put them back.")


class Recorded(NamedTuple):
    """A record's new content, and what to tell the user about it."""

    content: bytes
    diagnostics: list[Diagnostic]


def record_with_lines(path: Path, lines: Sequence[Line], list_code: str) -> Recorded:
    """Return the record with a list's lines in it once, however often and for whichever system that is exported."""
    book = _opened(path)
    sheet = book[SHEET] if SHEET in book.sheetnames else book.worksheets[0]
    top, positions = _header(path, list(sheet.iter_rows(values_only=True)))
    rows = [
        {name: cells[column] for name, column in positions.items()}
        for cells in sheet.iter_rows(min_row=top + 2)
        if any(cell.value is not None for cell in cells)
    ]
    earlier = {
        _key({name: cell.value for name, cell in row.items()}): row for row in rows if row["list"].value == list_code
    }
    diagnostics = list(_ordered_on_another_list(path, rows, lines, list_code))
    next_row = max((row["sku"].row for row in rows), default=top + 1) + 1
    for key, line in _summed(lines).items():
        values = _values(line, list_code)
        if key in earlier:
            diagnostics += _update(path, earlier.pop(key), values)
            continue
        for name, column in positions.items():
            _put(sheet.cell(next_row, column + 1), name, values[name])
        next_row += 1
    for row in earlier.values():  # the buyer has since taken these off the list
        diagnostics += _update(path, row, {"sent": 0, "open_quantity": 0})
    return Recorded(workbook_bytes(book), [*diagnostics, info("orders-recorded", f"Recorded the orders in {path}.")])


def _opened(path: Path) -> Any:
    if path.exists():
        try:
            return openpyxl.load_workbook(path)
        except (BadZipFile, KeyError, OSError, ValueError) as error:
            raise InputError(
                f"Cannot read {path}, which records the orders placed ({error}); mend or move it."
            ) from None
    book = openpyxl.Workbook()
    sheet = book.worksheets[0]
    sheet.title = SHEET
    sheet.freeze_panes = "A2"
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToHeight = 0
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    for column, field in enumerate(COLUMNS.values(), 1):
        cell = sheet.cell(1, column, field.label)
        cell.font = Font(name="Calibri", size=11, bold=True)
        cell.alignment = _alignment(field)
        sheet.column_dimensions[cell.column_letter].width = _WIDTHS.get(field.name, 13)
    return book


def _alignment(field: Field) -> Alignment:
    return Alignment(horizontal="left" if field.number_format == "@" else "right", indent=1)


def _key(line: Mapping[str, Cell]) -> tuple[str, ...]:
    return tuple(as_text(line.get(name)).casefold() for name in ("sku", "location", "supplier"))


def _summed(lines: Sequence[Line]) -> dict[tuple[str, ...], Line]:
    """Return one line for each item and supplier. A buyer may have added a second."""
    summed: dict[tuple[str, ...], Line] = {}
    for line in lines:
        before = summed.get(_key(line))
        summed[_key(line)] = before | {"quantity": before["quantity"] + line["quantity"]} if before else line
    return summed


def _values(line: Line, list_code: str) -> dict[str, Cell]:
    quantity = line["quantity"]
    ours = {"open_quantity": quantity, "sent": quantity, "due_date": line.get("deliver_by"), "list": list_code}
    return {name: line.get(name) or None for name in COLUMNS} | ours | {"stock_before": line.get("stock_before")}


def _put(cell: Any, name: str, value: Cell) -> None:
    cell.value = ILLEGAL_CHARACTERS_RE.sub(" ", value) if isinstance(value, str) else value
    if isinstance(value, str):  # or one that starts with = would be a formula
        cell.data_type = "s"
    cell.number_format = COLUMNS[name].number_format
    cell.alignment = _alignment(COLUMNS[name])
    if name in _TO_CORRECT:
        cell.fill = PatternFill("solid", start_color="FFF8DC")


def _update(path: Path, row: Mapping[str, Any], values: Mapping[str, Cell]) -> list[Diagnostic]:
    """Bring a line up to a changed list, unless the buyer has corrected its quantity here. Its date stays as it is."""
    if row["sent"].value == values["sent"]:
        return []
    was_corrected = row["open_quantity"].value != row["sent"].value
    row["sent"].value = values["sent"]
    if not was_corrected:
        row["open_quantity"].value = values["open_quantity"]
        return []
    place = f"[{path.name}]{row['open_quantity'].coordinate}"
    text = f"you typed {as_text(row['open_quantity'].value)} there, which stays, but {values['sent']:g} is now sent."
    return [warning("corrected-order", place, text)]


def _ordered_on_another_list(
    path: Path, rows: Sequence[Mapping[str, Any]], lines: Sequence[Line], list_code: str
) -> Iterator[Diagnostic]:
    """Warn of items that a list of the same day, or a later one, has ordered too. This list may not have known."""
    ordered = {
        _key({name: row[name].value for name in ("sku", "location")})
        for row in rows
        if row["list"].value != list_code and row["open_quantity"].value
        if isinstance(day := row["order_date"].value, dt.date) and day.toordinal() >= lines[0]["order_date"].toordinal()
    }
    if twice := [line["sku"] for line in lines if _key(line | {"supplier": ""}) in ordered]:
        text = f"another list has already ordered {some(twice)}. If that was not sent, set its quantities there to 0."
        yield warning("ordered-twice", path.name, text)


def still_open(
    path: Path, catalogue: Catalogue, today: dt.date, stock_day: dt.date, log: Log, *, is_newer_than_stock: bool
) -> OpenOrders:
    """Return the recorded lines that are not yet in a stock count, which was made on ``stock_day``.

    A line counts until its delivery day. On that day it counts only if the stock does not show it. A transfer is
    still in its source's count if it is of a later day; or of that day, where the record ``is_newer_than_stock``.
    """
    table = _table(path)
    errors = dict(table.broken)
    quantity = amounts(table, "open_quantity", errors)
    order = table.date_order("order_date", "due_date")
    (ordered, bad_order_dates), (due, bad_due_dates) = (table.days(name, order) for name in ("order_date", "due_date"))
    errors = bad_order_dates | bad_due_dates | errors

    row_of_line = np.full(len(table), -1)
    for row, lines in enumerate(match(catalogue.keys, table.keys(), path.name).places):
        row_of_line[lines] = row
    lead_time = np.append(catalogue.normal_lead_time(), np.nan)[row_of_line]
    due = np.where(np.isnan(due), ordered + np.ceil(lead_time), due)
    on_hand = np.append(catalogue.column("on_hand"), np.nan)[row_of_line]
    stock_before = np.nan_to_num(amounts(table, "stock_before", {}))
    is_in_stock = _shows_in_stock(on_hand, quantity, stock_before)
    has_come = (due < stock_day.toordinal()) | ((due == stock_day.toordinal()) & is_in_stock)
    is_bad = np.isin(np.arange(len(table)), list(errors))
    is_open = ((quantity > 0) | is_bad) & ~has_come & ~(ordered > today.toordinal())

    text = f"There is no table of open orders, so {counted(is_open.sum(), 'line')} of {path.name} count as on order."
    log.info("placed-orders", text)
    days_since = stock_day.toordinal() - due
    is_doubtful = has_come & (days_since < _RECENT_DAYS) & (quantity > 0) & (on_hand <= np.maximum(stock_before, 0))
    _warn_of_missing(table, rows_where(is_doubtful), log)
    due = np.maximum(due, today.toordinal())
    is_unpicked = ordered > stock_day.toordinal() - is_newer_than_stock
    return OpenOrders(path.name, table.keys(), quantity, due, errors, ordered, is_unpicked).take(rows_where(is_open))


def _table(path: Path) -> Table:
    book = Document(path, "open_orders")
    grid = replace(book.grid(book.find(SHEET) or book.sheets[0]), name=f"[{path.name}]{SHEET}")
    top, positions = _header(path, grid.rows)
    texts = {position: COLUMNS[name].label for name, position in positions.items()}
    table = lines_under(grid, Header(top, top + 1, texts, {}), Reading())
    return with_fields(table, [table.column_at(at, Heading(COLUMNS[name])) for name, at in positions.items()])


def _shows_in_stock(on_hand: Floats, quantity: Floats, before: Floats) -> Mask:
    """Return whether a count is nearer to what it would be with a delivery than without. Owed units take it first."""
    return np.asarray(on_hand > (np.maximum(before, 0) + np.maximum(before + quantity, 0)) / 2)


def _warn_of_missing(table: Table, lines: list[int], log: Log) -> None:
    if lines:
        text = (
            f"its day has passed, so it no longer counts, but the stock of {table.keys()[lines[0]]} does not show it "
            f"({counted(len(lines), 'such line')}). If it is still to come, correct its due date, and run this again."
        )
        log.warn("delivery-in-doubt", table.grid.place(table.rows[lines[0]]), text)
