"""A purchase order or a transfer, to print or mail. It has nothing of ours but what is needed to deliver it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from xlsxwriter.utility import xl_col_to_name

from ...model.cells import DATE_FORMAT, Cell, as_text
from ...views.export.sending import Line
from ...views.purchasing import label_in
from ..book import Book, Formula, Sheet
from ..style import text_height

_TEXT = "@"


class _Column(NamedTuple):
    name: str
    label: str
    width: int
    number_format: str

    @property
    def alignment(self) -> str:
        if self.name == "line":
            return "left"
        return "indent" if self.number_format == _TEXT else "right"


_COLUMNS = (
    _Column("line", "Line", 6, "0"),
    _Column("supplier_sku", "Your code", 16, _TEXT),
    _Column("sku", "Our code", 16, _TEXT),
    _Column("description", "Description", 34, _TEXT),
    _Column("location", "Deliver to", 14, _TEXT),
    _Column("deliver_by", "Deliver by", 12, DATE_FORMAT),
    _Column("quantity", "Quantity", 11, "General"),
    _Column("uom", "Unit", 9, _TEXT),
    _Column("unit_price", "Unit price", 11, "#,##0.00##"),
    _Column("value", "Value", 14, "#,##0.00"),
)


def build(lines: Sequence[Line], details: Mapping[str, Cell]) -> bytes:
    """Return an order as a workbook. ``details`` are more labels and values for its head, such as who is ordering."""
    first = lines[0]
    currency = first.get("currency") or ""
    columns = _columns(lines, currency)
    letters = {column.name: xl_col_to_name(index) for index, column in enumerate(columns)}
    title, parties = "Purchase order", {"Supplier": first["supplier"]}
    if first.get("supplied_from"):
        title, parties = "Transfer", {"From": first["supplied_from"], "To": first["location"]}
    book = Book(f"{title} {first['reference']}")
    sheet = book.sheet(title, [column.width for column in columns])
    sheet.raw.set_portrait()
    sheet.raw.set_footer(f"&L&8{first['reference']}&R&8Page &P of &N")
    sheet.title(title, "", column=0)
    head = parties | {"Reference": first["reference"], "Date": first["order_date"]}
    if currency:
        head["Currency"] = currency
        details = {label: value for label, value in details.items() if label.casefold() != "currency"}
    head |= details
    for row, (label, value) in enumerate(head.items(), 2):
        sheet.put(row, 0, label, "muted top", span=2)
        sheet.put(row, 2, value, "bold left top", DATE_FORMAT if label == "Date" else _TEXT)
    top = len(head) + 3
    sheet.raw.repeat_rows(top)
    _draw_lines(sheet, top, lines, columns, letters)
    if "value" in letters:
        _draw_total(sheet, top, lines, letters)
    sheet.raw.ignore_errors({"number_stored_as_text": f"A1:J{top + len(lines) + 1}"})
    return book.close()


def _columns(lines: Sequence[Line], currency: str) -> list[_Column]:
    """Return the columns that have something in them. Those of amounts name the currency. Amounts and units fit."""
    columns = []
    for column in _COLUMNS:
        cells = [cell for line in lines if (cell := line.get(column.name)) not in (None, "")]
        if not cells:
            continue
        if column.name in ("unit_price", "value"):
            width = max(column.width, len(f"{sum(cells):,.2f}") + 2, 15 if currency else 0)
            columns.append(column._replace(label=label_in(column.label, currency), width=width))
        elif column.name == "uom":
            longest = max(len(as_text(cell)) for cell in cells)
            columns.append(column._replace(width=min(max(column.width, longest + 4), 20)))
        else:
            columns.append(column)
    return columns


def _draw_lines(
    sheet: Sheet, top: int, lines: Sequence[Line], columns: Sequence[_Column], letters: Mapping[str, str]
) -> None:
    """Draw the header in row ``top`` and the lines below it, each as tall as its text needs."""
    for index, column in enumerate(columns):
        sheet.put(top, index, column.label, f"header {column.alignment}")
        for row, line in enumerate(lines, top + 1):
            cell = value = line.get(column.name)
            if column.name == "value" and value is not None:
                cell = Formula(f"{letters['quantity']}{row + 1}*{letters['unit_price']}{row + 1}")
            sheet.put(row, index, cell, f"line top wrap {column.alignment}", column.number_format, stored=value)
    text_columns = [column for column in columns if column.number_format == _TEXT]
    for row, line in enumerate(lines, top + 1):
        heights = (text_height(len(as_text(line.get(column.name))), column.width - 3) for column in text_columns)
        sheet.raw.set_row(row, max(heights) + 1)


def _draw_total(sheet: Sheet, top: int, lines: Sequence[Line], letters: Mapping[str, str]) -> None:
    """Draw the sum of the values, which are the last column."""
    values = [line["value"] for line in lines if line["value"] is not None]
    row = top + len(lines) + 1
    last_column = len(letters) - 1
    label = "Total" if len(values) == len(lines) else "Total of the lines with a price"
    label = label_in(label, lines[0].get("currency") or "")
    for column in range(last_column):
        sheet.put(row, column, label if column == 0 else None, "total")
    total = Formula(f"SUM({letters['value']}{top + 2}:{letters['value']}{row})")
    sheet.put(row, last_column, total, "total right", "#,##0.00", stored=sum(values))
