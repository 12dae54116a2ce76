"""Another system's import template: which of our fields each column takes, and how the file is written."""

import datetime as dt
import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from solver.base import InputError

from ..model.cells import as_text, is_blank, shown, some
from ..model.diagnostics import Diagnostic, info
from ..tables.guess.synonyms import words
from ..tables.schema import ITEMS
from ..tables.sheet.grid import Grid
from ..views.export.sending import ORDER_FIELDS, RULE_FIELDS, USER_COLUMN_PREFIX, Column, Target
from .delimited import dialect_of
from .documents import Document
from .outputs import Dialect

_SHARED = {
    "sku": "item, item code, item no, item number, item id, item sku, product, product code, product id, part number, "
    "part no, stock code, article, code, no, variant sku, artikel, artikelnummer, artikelnr, codigo, reference interne",
    "supplier": "supplier name, supplier code, vendor, vendor name, vendor no, vendor code, contact name, party, "
    "partner id, lieferant, proveedor, fournisseur",
    "location": "location code, location id, warehouse, warehouse name, warehouse code, target warehouse, site, lager",
    "description": "item name, product name, item description, item desc, bezeichnung, descripcion, designation",
}
_OF_ORDERS = _SHARED | {
    "reference": "purchase order number, purchase order no, purchase order, po number, po no, po, order number, "
    "order no, order reference, document no, external id, id, bestellnummer, bestellnr",
    "order_date": "purchase order date, po date, purchase date, date order, date, bestelldatum, datum, fecha",
    "supplier_sku": "vendor sku, vendor item no, supplier item code, supplier part no, supplier part number",
    "quantity": "qty, quantity ordered, qty ordered, order quantity, order qty, product qty, menge, cantidad, quantite",
    "uom": "unit, unit of measure, unit of measure code, usage unit, einheit",
    "unit_price": "price, item price, price unit, cost, unit cost, direct unit cost, unit amount, rate, preis, "
    "einzelpreis, precio, prix",
    "value": "amount, line amount, line total, item total, order value",
    "deliver_by": "delivery date, expected delivery date, expected receipt date, expected date, due date, required by, "
    "date planned, liefertermin, lieferdatum",
    "line": "line no, line number, position",
}
_OF_RULES = _SHARED | {
    "reorder_point": "reorder level, re order level, re order point, rop, meldebestand",
    "order_quantity": "reorder quantity, reorder qty, re order qty, order qty, qty multiple, bestellmenge",
    "minimum": "min, min qty, min quantity, minimum quantity, min stock, minimum stock, product min qty",
    "maximum": "max, max qty, max quantity, maximum quantity, max stock, maximum stock, product max qty, "
    "target quantity",
    "safety_stock": "safety stock quantity",
    "policy": "reordering policy",
}
#: In a list with a purchase unit or a foreign currency, the items' column of each of these fields would disagree with
#: the quantity or the price beside it. So a header that names one takes this field of the line.
_AS_BOUGHT = {"purchase_uom": "uom", "unit_cost": "unit_price"}
_CURRENCY = "currency code, currency id, po currency, order currency, wahrung, waehrung, moneda, devise, valuta"
_DATES = ("order_date", "deliver_by", "last_delivery")
_FORMATS = ("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d-%m-%Y", "%m-%d-%Y")
_ASSUMED = (
    "We take {} to order at or below a reorder point, and below a minimum; check that it does. If it orders up to a "
    "maximum, the quantity is only approximate. The reorder point includes the safety stock, so that is 0."
)


def read_template(
    path: Path, mapped: Mapping[str, str], own: Collection[str], *, is_orders: bool
) -> tuple[Target, Dialect, list[Diagnostic]]:
    """Return a template's columns, the dialect in which it is written, and a message on how it was read.

    ``own`` has the names in a line to export, with the user's own columns. ``mapped`` names one for some headers.
    """
    book = Document(path, "template")
    grid = book.grid(book.sheets[0]) if book.sheets else Grid([])
    if grid.is_empty():
        raise InputError(f"{book.name} is empty; a template needs its header row.")
    top, *example_rows = grid.filled_rows()
    headers = [as_text(cell) for cell in grid.rows[top]]
    chosen = _mapped_fields(book.name, headers, mapped, own, ORDER_FIELDS if is_orders else RULE_FIELDS)
    synonyms = _OF_ORDERS if is_orders else _OF_RULES
    if "currency" in own:
        synonyms = synonyms | {"currency": _CURRENCY}
    columns = _columns(headers, chosen, synonyms, own)
    _require_column(book.name, columns, "sku", or_else=("supplier_sku", "name"))
    if is_orders:
        _require_column(book.name, columns, "quantity")
        target = Target(book.name, columns, ("supplier",), is_template=True)
    else:
        _require_column(book.name, columns, "reorder_point", or_else=("minimum",))
        target = Target(book.name, columns, ("sku", "location"), _ASSUMED.format("that system"), is_template=True)
    dialect = dialect_of(path.read_bytes(), book.name) if grid.is_delimited else Dialect()
    dialect = _as_in_examples(
        dialect,
        amounts=_example_texts(grid, example_rows, columns, ("quantity", "unit_price", "value")),
        dates=_example_texts(grid, example_rows, columns, _DATES),
    )
    filled = ", ".join(
        f"{shown(each.header)} with {each.field.removeprefix(USER_COLUMN_PREFIX)}" for each in columns if each.field
    )
    return target, dialect, [info("template-columns", f"{book.name}: filled {filled}.")]


def _mapped_fields(
    template: str, headers: Sequence[str], mapped: Mapping[str, str], own: Collection[str], fields: Sequence[str]
) -> dict[str, str]:
    """Return what ``--map`` chose for each header, by the header in lower case."""
    chosen = {}
    for header, typed in mapped.items():
        if header.casefold() not in map(str.casefold, headers):
            raise InputError(f'--map "{header}={typed}" matches no header of {template}; check its spelling.')
        name = typed.casefold()
        if name not in (*fields, "ignore") and USER_COLUMN_PREFIX + name not in own:
            raise InputError(
                f'--map "{header}={name}": that is no field or column. The fields are {", ".join(fields)}.'
            )
        is_field = name in fields and (name != "currency" or name in own)  # a list with one currency has no such field
        chosen[header.casefold()] = name if is_field else USER_COLUMN_PREFIX + name
    return chosen


def _columns(
    headers: Sequence[str], chosen: Mapping[str, str], synonyms: Mapping[str, str], own: Collection[str]
) -> list[Column]:
    """Return each header with the field that fills it. A template with no item code knows its items by name."""
    columns = [Column(header, chosen.get(header.casefold()) or _field_of(header, synonyms, own)) for header in headers]
    if any(column.field == "sku" for column in columns):
        return columns
    return [replace(column, field="name") if column.field == "description" else column for column in columns]


def _field_of(header: str, synonyms: Mapping[str, str], own: Collection[str]) -> str:
    """Return the field or own column that a header names, or "".

    It goes by the whole header, or else without the table that it names, as in "lines/quantity" and "Rate (Items)".
    """
    fields = {"".join(words(text)): name for name, others in synonyms.items() for text in (name, *others.split(","))}
    bare = re.sub(r"^.*/|\((?:items|lines)\)", "", header, flags=re.IGNORECASE)
    if field := fields.get("".join(words(header))) or fields.get("".join(words(bare))):
        return field
    heading = ITEMS.find(bare) if "purchase_uom" in own or "currency" in own else None
    if heading and heading.field.name in _AS_BOUGHT:
        return _AS_BOUGHT[heading.field.name]
    own_name = USER_COLUMN_PREFIX + header.strip(" *").casefold()
    return own_name if own_name in own else ""


def _require_column(template: str, columns: Sequence[Column], field: str, or_else: Sequence[str] = ()) -> None:
    if not any(column.field in (field, *or_else) for column in columns):
        headers = some([shown(column.header) for column in columns], 40)
        raise InputError(
            f'{template} has no column for {field}; its headers are {headers}. Name it with --map "HEADER={field}".'
        )


def _example_texts(grid: Grid, rows: Sequence[int], columns: Sequence[Column], fields: Sequence[str]) -> list[str]:
    """Return what the template's example rows have under some fields."""
    cells = (grid.cell(row, index) for row in rows for index, column in enumerate(columns) if column.field in fields)
    return [as_text(cell) for cell in cells if not is_blank(cell)]


def _as_in_examples(dialect: Dialect, amounts: Sequence[str], dates: Sequence[str]) -> Dialect:
    """Return the dialect with the decimal mark and the date format of the examples, where they leave no doubt."""
    if any(re.search(r"\d,(\d{1,2}|\d{4,})$", amount) for amount in amounts):
        dialect = replace(dialect, decimal=",")
    fitting = [date_format for date_format in _FORMATS if all(_is_date(date, date_format) for date in dates)]
    if len(fitting) == 1:
        dialect = replace(dialect, date_format=fitting[0])
    return dialect


def _is_date(text: str, date_format: str) -> bool:
    with suppress(ValueError):
        return bool(dt.datetime.strptime(text, date_format))
    return False
