"""Which sheet of a document holds which table."""

import re
from collections.abc import Sequence
from dataclasses import replace

from solver.base import InputError

from ..tables.readers.history import has_sales
from ..tables.readers.history.period_row import period_row
from ..tables.readers.history.roles import might_have_role
from ..tables.reading import Reading
from ..tables.schema import ITEMS, TABLES, TableKind
from ..tables.sheet.grid import Grid
from ..tables.sheet.headers import headings_in
from ..tables.sheet.layouts import has_component_header
from .documents import Document

HISTORY, COMPONENTS = TABLES["history"].sheets, TABLES["components"].sheets
DEFAULTS, TOLD = "Defaults", [each.sheets[0] for each in TABLES.values() if each.shown_by]
_IN_STOCK = re.compile(r"(?i)in[ _-]?stock|availab")


def named(document: Document, *names: str) -> str | None:
    return next(filter(None, map(document.find, names)), None)


def is_our_plan(document: Document) -> bool:
    return {"Summary", "Plan", "Crash plan", "Problems"} <= set(document.all_sheets)


def has_items_and_receipts(document: object) -> bool:
    return isinstance(document, Document) and all(
        named(document, *TABLES[each].sheets) for each in ("items", "receipts")
    )


def asked_for(document: Document, wanted: str) -> str:
    if sheet := document.find(wanted):
        return sheet
    raise InputError(f'{document.name} has no sheet "{wanted}"; its sheets are {", ".join(document.all_sheets)}.')


def looks_like(kind: TableKind, grid: Grid, reading: Reading) -> bool:
    """Whether some row could be the header of a list, or of a forecast."""
    rows = [grid.rows[row] for row in grid.filled_rows()]
    if kind.required:
        reading = replace(reading, unwanted=())
        named = ({each.field.name for each in headings_in(row, kind.vocabulary, reading).values()} for row in rows)
        needed = min(kind.shown_by, len(kind.required))
        return any(len(each & set(kind.required)) >= needed and len(each) >= kind.shown_by for each in named)
    roles = (
        set[str]().union(*(might_have_role(cell, reading) for cell in row if isinstance(cell, str))) for row in rows
    )
    return any(each >= {"sku", "date"} for each in roles) or period_row(grid, reading) is not None


def _told(document: Document, reading: Reading) -> set[str]:
    """The sheets of events, of a forecast, and about suppliers."""
    found = ((each, named(document, *each.sheets)) for each in TABLES.values() if each.shown_by)
    return {sheet for kind, sheet in found if sheet and looks_like(kind, document.grid(sheet), reading.of(kind.name))}


def items_sheet(document: Document, wanted: str | None, reading: Reading, taken: Sequence[str] = ()) -> str:
    """The sheet asked for, the one called Items, or the only one that looks like items."""
    if wanted is not None or is_our_plan(document):
        return asked_for(document, wanted or "Plan")
    others = {document.find(name) for name in (*COMPONENTS, *HISTORY, DEFAULTS, *TABLES["open_orders"].sheets, *taken)}
    others |= _told(document, reading)
    sheets = [sheet for sheet in document.sheets if sheet not in others] or document.all_sheets
    if not sheets:
        raise InputError(f"{document.name} has no worksheet; give a workbook with a table of items.")
    if sheet := document.find("Items") or (sheets[0] if len(sheets) == 1 else None):
        return sheet

    def fields_named(grid: Grid) -> int:
        rows = (headings_in(grid.rows[row], ITEMS, reading) for row in grid.filled_rows())
        return len({heading.field.name for row in rows for heading in row.values()})

    counts = {sheet: fields_named(document.grid(sheet)) for sheet in sheets}
    likely = [sheet for sheet, count in counts.items() if count >= max(3, max(counts.values()) - 2)]
    if len(rest := [sheet for sheet in likely if sheet != named(document, *TABLES["stock"].sheets)]) == 1:
        return rest[0]
    if len(likely) > 1:
        raise InputError(
            f'{document.name} has items on several sheets ({", ".join(likely)}); choose with --sheet "{likely[0]}".'
        )
    return max(sheets, key=lambda sheet: (counts[sheet], not document.grid(sheet).is_empty()))


def components_sheet(document: Document, reading: Reading, items: str | None = None) -> str | None:
    """The sheet of that name, or the only one with their header. In a file of their own, any only sheet will do."""
    if sheet := named(document, *COMPONENTS):
        has_header = sheet != "Crash plan" or has_component_header(document.grid(sheet), reading)
        return sheet if sheet != items and has_header else None
    others = [sheet for sheet in document.sheets if sheet != items]
    found = [sheet for sheet in others if has_component_header(document.grid(sheet), reading)] or others * (
        items is None
    )
    if len(found) > 1:
        raise InputError(
            f"{document.name} has several sheets that could be the components ({', '.join(found)}); name one "
            f"Components."
        )
    return found[0] if found else None


def list_sheet(document: Document, kind: TableKind) -> str:
    """The sheet of the table's name, or else the first."""
    if not (sheet := named(document, *kind.sheets) or next(iter(document.sheets), None)):
        raise InputError(f"{document.name} has no worksheet; give a workbook with a table in it.")
    return sheet


def history_sheets(document: Document, wanted: Sequence[str], *, alone: bool) -> list[str]:
    """Those of the sheets ``wanted`` that the document has. ``alone``: it was given for its history only."""
    if wanted and (len(document.all_sheets) > 1 or not alone):
        return [sheet for name in wanted if (sheet := document.find(name))]
    if sheet := named(document, *HISTORY):
        return [sheet] if alone or has_sales(document.grid(sheet)) else []
    filled = [sheet for sheet in document.sheets * alone if has_sales(document.grid(sheet))]
    sales = [sheet for sheet in filled if not _IN_STOCK.search(sheet)]
    if len(sales) > 1 and len(rest := [each for each in sales if each not in map(document.find, TOLD)]) == 1:
        return [each for each in filled if each in rest or each not in sales]
    if len(sales) > 1:
        flags = " ".join(f'--history-sheet "{sheet}"' for sheet in sales[:3])
        raise InputError(
            f"{document.name} has several sheets that could be the history ({', '.join(sales)}); "
            f"name each that is, as in {flags}."
        )
    return filled or document.sheets[:1] * alone


def says_in_stock(document: Document, sheet: str) -> bool:
    """Whether a sheet or file is named as one of in-stock flags."""
    return bool(_IN_STOCK.search(sheet) or (len(document.all_sheets) == 1 and _IN_STOCK.search(document.name)))
