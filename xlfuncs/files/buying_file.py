"""Read what the buying template says beside its tables, as its own first sheet does."""

import datetime as dt
from collections.abc import Mapping
from typing import Any

from solver import InputError

from ..tables.settings import overridden, settings_in
from ..views.formats import BUYING_LIST, BUYING_SETTINGS, EXAMPLE_CODE, EXAMPLE_LAST_SALE, EXAMPLE_WEEKS
from . import sheets
from .documents import Document
from .policy_file import template_kind


def is_buying_template(items: Any) -> bool:
    """Return whether this is the buying template. A copy of its values alone has lost its names, not its sheets."""
    if not isinstance(items, Document):
        return False
    return template_kind(items) == "buying" or {BUYING_LIST, BUYING_SETTINGS, "Workings"} <= set(items.all_sheets)


def with_settings(book: Document, flags: Mapping[str, Any]) -> dict[str, Any]:
    """Return the template's Settings, with flags added or in their place."""
    if (sheet := book.find(BUYING_SETTINGS)) is None:
        raise InputError(f"{book.name} has no sheet {BUYING_SETTINGS}; put it back, or give it that name again.")
    return overridden(settings_in(book.grid(sheet), from_files=True), flags)


def has_example_sales(book: Document) -> bool:
    """Return whether the template's sales are still those that it came with."""
    sheet = sheets.named(book, *sheets.HISTORY)
    cells = [cell for row in book.grid(sheet).rows for cell in row] if sheet else []
    if cells.count(EXAMPLE_CODE) != EXAMPLE_WEEKS:
        return False
    days = (cell.toordinal() for cell in cells if isinstance(cell, dt.date))
    return max(days, default=0) == EXAMPLE_LAST_SALE.toordinal()
