"""Which sheet of a document holds which table."""

import re
from collections.abc import Sequence
from dataclasses import replace

from solver.base import InputError

from ..tables.guess.roles import might_have_role
from ..tables.readers.history import has_sales
from ..tables.readers.history.period_row import period_row
from ..tables.reading import Reading
from ..tables.schema import ITEMS, TABLES, TableKind
from ..tables.sheet.grid import Grid
from ..tables.sheet.headers import headings_in
from ..tables.sheet.layouts import has_component_header
from .documents import Document

HISTORY = TABLES["history"].sheets
COMPONENTS = TABLES["components"].sheets
DEFAULTS = "Defaults"
_SIDE_TABLES = [kind.sheets[0] for kind in TABLES.values() if kind.fields_to_recognise]
_IN_STOCK = re.compile(r"(?i)in[ _-]?stock|availab")


def named(document: Document, *names: str) -> str | None:
    """Return the first of these sheets that the document has."""
    return next(filter(None, map(document.find, names)), None)


def is_our_plan(document: Document) -> bool:
    """Return whether a document is a report that ``minimax solve`` wrote."""
    return {"Summary", "Plan", "Crash plan", "Problems"} <= set(document.all_sheets)


def has_items_and_receipts(document: object) -> bool:
    """Return whether this is a workbook with a sheet for each."""
    return isinstance(document, Document) and all(
        named(document, *TABLES[each].sheets) for each in ("items", "receipts")
    )


def asked_for(document: Document, wanted: str) -> str:
    """Return the sheet that the user named, which must be there."""
    if sheet := document.find(wanted):
        return sheet
    raise InputError(f'{document.name} has no sheet "{wanted}"; its sheets are {", ".join(document.all_sheets)}.')


def looks_like(kind: TableKind, grid: Grid, reading: Reading) -> bool:
    """Return whether some row could be the header of a list, or of a forecast."""
    rows = [grid.rows[row] for row in grid.filled_rows()]
    if kind.required:
        reading = replace(reading, unwanted=())
        named = ({each.field.name for each in headings_in(row, kind.vocabulary, reading).values()} for row in rows)
        needed = min(kind.fields_to_recognise, len(kind.required))
        telling = (each for each in named if not kind.telling_fields or not each.isdisjoint(kind.telling_fields))
        return any(
            len(each & set(kind.required)) >= needed and len(each) >= kind.fields_to_recognise for each in telling
        )
    roles = (
        set[str]().union(*(might_have_role(cell, reading) for cell in row if isinstance(cell, str))) for row in rows
    )
    return any(each >= {"sku", "date"} for each in roles) or period_row(grid, reading) is not None


def _side_table_sheets(document: Document, reading: Reading) -> set[str]:
    """Return the sheets of events, of a forecast, and about suppliers."""
    sheets = set()
    for kind in TABLES.values():
        sheet = named(document, *kind.sheets) if kind.fields_to_recognise else None
        if sheet and looks_like(kind, document.grid(sheet), reading.of(kind.name)):
            sheets.add(sheet)
    return sheets


def items_sheet(document: Document, wanted: str | None, reading: Reading, taken: Sequence[str] = ()) -> str:
    """Return the sheet asked for, the one called Items, or the only one that looks like items."""
    if wanted is not None or is_our_plan(document):
        return asked_for(document, wanted or "Plan")
    others = {document.find(name) for name in (*COMPONENTS, *HISTORY, DEFAULTS, *TABLES["open_orders"].sheets, *taken)}
    others |= _side_table_sheets(document, reading)
    sheets = [sheet for sheet in document.sheets if sheet not in others] or document.all_sheets
    if not sheets:
        raise InputError(f"{document.name} has no worksheet; give a workbook with a table of items.")
    if sheet := document.find("Items") or (sheets[0] if len(sheets) == 1 else None):
        return sheet
    return _likeliest_items_sheet(document, sheets, reading)


def _likeliest_items_sheet(document: Document, sheets: list[str], reading: Reading) -> str:
    """Return the sheet whose header names the most item fields, unless another comes close."""
    counts = {sheet: _item_fields_named(document.grid(sheet), reading) for sheet in sheets}
    enough = max(3, max(counts.values()) - 2)
    likely = [sheet for sheet, count in counts.items() if count >= enough]
    stock_sheet = named(document, *TABLES["stock"].sheets)
    besides_stock = [sheet for sheet in likely if sheet != stock_sheet]
    if len(besides_stock) == 1:
        return besides_stock[0]
    if len(likely) > 1:
        raise InputError(
            f'{document.name} has items on several sheets ({", ".join(likely)}); choose with --sheet "{likely[0]}".'
        )
    return max(sheets, key=lambda sheet: (counts[sheet], not document.grid(sheet).is_empty()))


def _item_fields_named(grid: Grid, reading: Reading) -> int:
    rows = (headings_in(grid.rows[row], ITEMS, reading) for row in grid.filled_rows())
    return len({heading.field.name for row in rows for heading in row.values()})


def components_sheet(document: Document, reading: Reading, items: str | None = None) -> str | None:
    """Return the sheet of that name, or the only one with their header; or the only sheet of a file of their own."""
    if sheet := named(document, *COMPONENTS):
        has_header = sheet != "Crash plan" or has_component_header(document.grid(sheet), reading)
        return sheet if sheet != items and has_header else None
    others = [sheet for sheet in document.sheets if sheet != items]
    candidates = [sheet for sheet in others if has_component_header(document.grid(sheet), reading)]
    if not candidates and items is None:
        candidates = others
    if len(candidates) > 1:
        raise InputError(
            f"{document.name} has several sheets that could be the components ({', '.join(candidates)}); name one "
            f"Components."
        )
    return candidates[0] if candidates else None


def list_sheet(document: Document, kind: TableKind) -> str:
    """Return the sheet of the table's name, or else the first."""
    if not (sheet := named(document, *kind.sheets) or next(iter(document.sheets), None)):
        raise InputError(f"{document.name} has no worksheet; give a workbook with a table in it.")
    return sheet


def history_sheets(document: Document, wanted: Sequence[str], *, alone: bool) -> list[str]:
    """Return the sheets with sales or in-stock flags: those ``wanted``, or else the one named for a history.

    A document that was given for its history ``alone`` need have no sheet of that name.
    """
    if wanted and (len(document.all_sheets) > 1 or not alone):
        return [sheet for name in wanted if (sheet := document.find(name))]
    if sheet := named(document, *HISTORY):
        return [sheet] if alone or has_sales(document.grid(sheet)) else []
    if not alone:
        return []
    filled = [sheet for sheet in document.sheets if has_sales(document.grid(sheet))]
    return _with_one_sheet_of_sales(document, filled) or document.sheets[:1]


def _with_one_sheet_of_sales(document: Document, sheets: list[str]) -> list[str]:
    """Return the sheets of in-stock flags, and the only one of sales once any side tables are set aside."""
    sales = [sheet for sheet in sheets if not _IN_STOCK.search(sheet)]
    if len(sales) <= 1:
        return sheets
    side_tables = {document.find(name) for name in _SIDE_TABLES}
    candidates = [sheet for sheet in sales if sheet not in side_tables]
    if len(candidates) == 1:
        return [sheet for sheet in sheets if sheet in candidates or sheet not in sales]
    flags = " ".join(f'--history-sheet "{sheet}"' for sheet in sales[:3])
    raise InputError(
        f"{document.name} has several sheets that could be the history ({', '.join(sales)}); "
        f"name each that is, as in {flags}."
    )


def says_in_stock(document: Document, sheet: str) -> bool:
    """Return whether a sheet or file is named as one of in-stock flags."""
    return bool(_IN_STOCK.search(sheet) or (len(document.all_sheets) == 1 and _IN_STOCK.search(document.name)))
