"""One supplier's purchase order, to print or mail. It has nothing of ours but what they need to deliver it."""

from collections.abc import Mapping, Sequence

from xlsxwriter.utility import xl_col_to_name

from ...model.cells import DATE_FORMAT, Cell, as_text
from ...views.sending import Line
from ..book import Book, Formula
from ..style import text_height

#: Label, width and number format.
_COLUMNS = {
    "line": ("Line", 6, "0"),
    "supplier_sku": ("Your code", 16, "@"),
    "sku": ("Our code", 16, "@"),
    "description": ("Description", 34, "@"),
    "location": ("Deliver to", 14, "@"),
    "deliver_by": ("Deliver by", 12, DATE_FORMAT),
    "quantity": ("Quantity", 11, "General"),
    "uom": ("Unit", 9, "@"),
    "unit_price": ("Unit price", 11, "#,##0.00##"),
    "value": ("Value", 14, "#,##0.00"),
}


def build(lines: Sequence[Line], details: Mapping[str, Cell]) -> bytes:
    """``details`` are further labels and values for its head, such as who is ordering."""
    first, book = lines[0], Book(f"Purchase order {lines[0]['reference']}")
    shown = {name: each for name, each in _COLUMNS.items() if any(line.get(name) not in (None, "") for line in lines)}
    sheet, names = book.sheet("Purchase order", [width for _, width, _ in shown.values()]), list(shown)
    sheet.raw.set_portrait()
    sheet.raw.set_footer(f"&L&8{first['reference']}&R&8Page &P of &N")
    sheet.title("Purchase order", "", column=0)
    head = {"Supplier": first["supplier"], "Reference": first["reference"], "Date": first["order_date"], **details}
    for row, (label, value) in enumerate(head.items(), 2):
        sheet.put(row, 0, label, "muted top", span=2)
        sheet.put(row, 2, value, "bold left top", DATE_FORMAT if label == "Date" else "@")
    top = len(head) + 3
    sheet.raw.repeat_rows(top)
    letters = {name: xl_col_to_name(at) for at, name in enumerate(names)}
    for column, (name, (label, _, number_format)) in enumerate(shown.items()):
        side = "left" if name == "line" else "indent" if number_format == "@" else "right"
        sheet.put(top, column, label, f"header {side}")
        for row, line in enumerate(lines, top + 1):
            cell = line.get(name)
            if name == "value" and cell is not None:
                cell = Formula(f"{letters['quantity']}{row + 1}*{letters['unit_price']}{row + 1}")
            sheet.put(row, column, cell, f"line top wrap {side}", number_format, stored=line.get(name))
    for row, line in enumerate(lines, top + 1):
        texts = ((as_text(line.get(name)), width) for name, (_, width, kind) in shown.items() if kind == "@")
        sheet.raw.set_row(row, max(text_height(len(text), width - 3) for text, width in texts) + 1)
    if "value" in shown:
        values, end = [line["value"] for line in lines if line["value"] is not None], top + len(lines) + 1
        label = "Total" if len(values) == len(lines) else "Total of the lines with a price"
        for column in range(len(names) - 1):
            sheet.put(end, column, None if column else label, "total")
        total = Formula(f"SUM({letters['value']}{top + 2}:{letters['value']}{end})")
        sheet.put(end, len(names) - 1, total, "total right", "#,##0.00", stored=sum(values))
    sheet.raw.ignore_errors({"number_stored_as_text": f"A1:J{top + len(lines) + 1}"})
    return book.close()
