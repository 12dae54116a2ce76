"""Order lines that the buyer has given to another supplier."""

from math import isclose

import numpy as np

from solver import result_fields
from solver.base import Floats

from ...model.cells import as_text
from ...model.diagnostics import Diagnostic, rows_where
from ...model.supply import supplier_key
from ...views import editable
from ...views.export.sending import Line
from .today_sheet import TodaySheet


def without_old_terms(sheet: TodaySheet, lines: list[Line], quantity: Floats) -> tuple[list[Line], list[Diagnostic]]:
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
            warnings.append(sheet.fault(result_fields.ORDER_LINE["supplier"], index, text).as_warning("line-moved"))
    return revised, warnings
