"""Another system's import template: which of our fields each column takes, and how the file is written."""

import datetime as dt
import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from solver.base import InputError

from ..model.cells import Cell, as_text, is_blank, shown, some
from ..model.diagnostics import Diagnostic, info
from ..tables.guess.synonyms import words
from ..views.sending import ORDER_FIELDS, OWN, RULE_FIELDS, Column, Target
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
_DATES = ("order_date", "deliver_by", "last_delivery")
_FORMATS = ("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d-%m-%Y", "%m-%d-%Y")
_ASSUMED = (
    "We take {} to order at or below a reorder point, and below a minimum; check that it does. If it orders up to a "
    "maximum, the quantity is only approximate. The reorder point includes the safety stock, so that is 0."
)


def _field_of(header: str, known: Mapping[str, str], own: Collection[str]) -> str:
    """By the whole header, or without the table that it names, as in "lines/quantity" and "Rate (Items)"."""
    names = {"".join(words(each)): name for name, others in known.items() for each in (name, *others.split(","))}
    bare = re.sub(r"^.*/|\((?:items|lines)\)", "", header, flags=re.IGNORECASE)
    found = names.get("".join(words(header))) or names.get("".join(words(bare)))
    return found or (name if (name := OWN + header.strip(" *").casefold()) in own else "")


def read_template(
    path: Path, mapped: Mapping[str, str], own: Collection[str], *, is_orders: bool
) -> tuple[Target, Dialect, list[Diagnostic]]:
    """``mapped`` has a field, or one of the user's ``own`` columns, for some headers. Also returns what to say."""
    book, fields = Document(path, "template"), ORDER_FIELDS if is_orders else RULE_FIELDS
    if not book.sheets or (grid := book.grid(book.sheets[0])).is_empty():
        raise InputError(f"{book.name} is empty; a template needs its header row.")
    top, *examples = grid.filled_rows()
    headers, chosen = list(map(as_text, grid.rows[top])), dict[str, str]()
    for header, name in mapped.items():
        if header.casefold() not in map(str.casefold, headers):
            raise InputError(f'--map "{header}={name}" matches no header of {book.name}; check its spelling.')
        if (name := name.casefold()) not in (*fields, "ignore") and OWN + name not in own:
            raise InputError(
                f'--map "{header}={name}": that is no field or column. The fields are {", ".join(fields)}.'
            )
        chosen[header.casefold()] = name if name in fields else OWN + name
    known = _OF_ORDERS if is_orders else _OF_RULES
    columns = [Column(each, chosen.get(each.casefold()) or _field_of(each, known, own)) for each in headers]
    taken = [each.field for each in columns]
    if "sku" not in taken and "description" in taken:
        columns = [replace(each, field="name") if each.field == "description" else each for each in columns]
    needed = ({"sku", "supplier_sku", "name"}, {"quantity"} if is_orders else {"reorder_point", "minimum"})
    for names in (each for each in needed if each.isdisjoint(column.field for column in columns)):
        wanted = "sku" if "sku" in names else max(names)
        raise InputError(
            f"{book.name} has no column for {wanted}; its headers are {some(list(map(shown, headers)), 40)}. "
            f'Name it with --map "HEADER={wanted}".'
        )

    def cells(*names: str) -> list[Cell]:
        found = (grid.cell(row, at) for row in examples for at, each in enumerate(columns) if each.field in names)
        return [cell for cell in found if not is_blank(cell)]

    dialect = dialect_of(path.read_bytes(), book.name) if grid.is_delimited else Dialect()
    if any(re.search(r"\d,(\d{1,2}|\d{4,})$", as_text(cell)) for cell in cells("quantity", "unit_price", "value")):
        dialect = replace(dialect, decimal=",")
    fitting = [each for each in _FORMATS if all(_is_date(as_text(cell), each) for cell in cells(*_DATES))]
    dialect = replace(dialect, date_format=fitting[0]) if len(fitting) == 1 else dialect
    said = ", ".join(f"{shown(each.header)} with {each.field.removeprefix(OWN)}" for each in columns if each.field)
    advice = "" if is_orders else _ASSUMED.format("that system")
    target = Target(book.name, columns, ("supplier",) if is_orders else ("sku", "location"), advice, is_template=True)
    return target, dialect, [info("template-columns", f"{book.name}: filled {said}.")]


def _is_date(text: str, date_format: str) -> bool:
    with suppress(ValueError):
        return bool(dt.datetime.strptime(text, date_format))
    return False
