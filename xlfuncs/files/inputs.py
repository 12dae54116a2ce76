"""Gather a run's items, components, defaults and history from the files and options that the user named."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

from solver.base import InputError

from ..planning.catalogue import Catalogue
from ..planning.cells import Cell
from ..planning.options import DEMAND
from ..planning.sales import Sales
from ..tables.catalogue import read_catalogue, require_fields
from ..tables.grid import Grid
from ..tables.headers import COMPONENTS, ITEMS, Vocabulary
from ..tables.history import LONG, HistoryReading, has_sales, read_history
from ..tables.layouts import Layout, has_component_header, label_column, read_block, read_components, read_layout
from ..tables.table import Column, Reading, Table, choose, filled_rows, headings_in, read_table
from ..tables.units import UNIT_NAMES
from .documents import Document
from .policy_file import own_cells, read_policy, template_kind


@dataclass(frozen=True)
class Request:
    """Each table is a path, or a table from Python."""

    items: Any
    components: Any = None
    history: Any = None
    sheet: str | None = None
    settings: Sequence[tuple[str, Cell]] = ()
    mapping: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    encoding: str | None = None
    history_reading: HistoryReading = field(default_factory=HistoryReading)

    @property
    def paths(self) -> list[Path]:
        return [Path(each) for each in (self.items, self.components, self.history) if isinstance(each, str | PathLike)]


@dataclass(frozen=True)
class Inputs:
    catalogue: Catalogue
    sales: Sales | None
    #: Inputs that only a policy template has.
    template_cells: dict[str, Cell]


def _reading(request: Request) -> Reading:
    mapping = request.mapping
    for target in mapping.values():
        if target.lower() != "ignore" and not COMPONENTS.find(target) and not LONG.find(target):
            ITEMS.named(target, "--map")
    return Reading(mapping, request.decimal)


def _settings(request: Request) -> Table:
    columns = [Column.single(ITEMS.named(name, "--set"), name, value, "--set") for name, value in request.settings]
    latest = {column.heading.field.name: column for column in columns}
    return Table(choose(list(latest.values()))[0], Grid([], "--set"), [0], decimal=request.decimal)


def _defaults(grid: Grid, reading: Reading) -> Table:
    """A Defaults sheet: labels and values, down or across."""
    rows = [headings_in(grid.rows[row], ITEMS, reading) for row in filled_rows(grid)]
    labels = label_column(grid, reading) if sum(map(len, rows)) > 1 else next((min(row) for row in rows if row), 0)
    table = read_table(grid, ITEMS, reading) if labels is None else read_block(grid, labels, reading)[0]
    if len(table) != 1:
        raise InputError(f"{grid.name} has {len(table)} rows of values; it must have one.")
    return table


def _fields_named(grid: Grid, reading: Reading) -> int:
    rows = (headings_in(grid.rows[row], ITEMS, reading) for row in filled_rows(grid))
    return len({heading.field.name for row in rows for heading in row.values()})


def _items_sheet(book: Document, wanted: str | None, reading: Reading) -> str:
    """The sheet asked for, the one called Items, or the only one that looks like items."""
    if wanted is not None:
        if sheet := book.find(wanted):
            return sheet
        raise InputError(f'{book.name} has no sheet "{wanted}"; its sheets are {", ".join(book.all_sheets)}.')
    others = {book.find(name) for name in ("Components", "Defaults", "History")}
    sheets = [sheet for sheet in book.sheets if sheet not in others] or book.all_sheets
    if not sheets:
        raise InputError(f"{book.name} has no worksheet; give a workbook with a table of items.")
    if sheet := book.find("Items") or (sheets[0] if len(sheets) == 1 else None):
        return sheet
    named = {sheet: _fields_named(book.grid(sheet), reading) for sheet in sheets}
    likely = [sheet for sheet, count in named.items() if count >= max(3, max(named.values()) - 2)]
    if len(likely) > 1:
        raise InputError(
            f'{book.name} has items on several sheets ({", ".join(likely)}); choose with --sheet "{likely[0]}".'
        )
    return max(sheets, key=lambda sheet: (named[sheet], not book.grid(sheet).is_empty()))


def _only(book: Document, name: str, sheets: list[str]) -> Grid | None:
    """The sheet called ``name``, or else the only one of ``sheets``."""
    found = [sheet] if (sheet := book.find(name)) else sheets
    if len(found) > 1:
        raise InputError(
            f"{book.name} has several sheets that could be the {name.lower()} ({', '.join(found)}); name one {name}."
        )
    return book.grid(found[0]) if found else None


def _describe(table: Table, vocabulary: Vocabulary) -> list[str]:
    """Which column was taken for which field."""
    taken = ", ".join(
        column.header
        if column.header == column.heading.field.name
        else f'"{column.header}" as {column.heading.describe()}'
        for column in table.columns.values()
    )
    close = table.misspelt(vocabulary)
    unused = [f'"{text}"' + (f" (did you mean {close[text]}?)" if text in close else "") for text in table.unused]
    listed = ", ".join(unused[:12]) + (f" and {len(unused) - 12} more" if len(unused) > 12 else "")
    return [
        f"{table.grid.name}: took {taken or 'no column'}." + (f" Not used: {listed}." if unused else ""),
        *table.messages,
    ]


def load(request: Request, ignored: Collection[str], messages: list[str]) -> Inputs:
    """Read everything. ``messages`` collects what the user should know about how it was read, even if it then fails."""
    reading = _reading(request)
    defaults = [_settings(request)]

    def opened(source: Any, role: str) -> Document:
        book = Document(source, role, request.encoding)
        messages.extend(book.messages)
        return book

    book, listed = opened(request.items, "items"), None
    kind = template_kind(book)
    if request.components is not None:
        other = opened(request.components, "components")
        likely = [sheet for sheet in other.sheets if has_component_header(other.grid(sheet), reading)]
        listed = _only(other, "Components", likely or other.sheets)
        if listed is None or listed.is_empty():
            raise _no_components(other.name)
    if kind == "policy" and request.sheet is None:
        layout = read_policy(book, reading)
        layout = replace(layout, components=read_components(listed, reading)) if listed else layout
    else:
        layout = _read_sheets(book, request.sheet, listed, reading)
        messages += _describe(layout.items, ITEMS)
        if layout.components:
            messages += _describe(layout.components, COMPONENTS)
    if request.components is not None and not layout.components:
        raise _no_components(other.name)
    if (sheet := book.find("Defaults")) and not book.grid(sheet).is_empty():
        defaults.insert(0, _defaults(book.grid(sheet), reading))
        messages += [f'{sheet}: "{text}" is not a field and is not used.' for text in defaults[0].unused]

    past = None
    if request.history is not None:
        other = opened(request.history, "history")
        filled = [sheet for sheet in other.sheets if has_sales(other.grid(sheet))]
        past = _only(other, "History", filled or other.sheets[:1])
    elif (sheet := book.find("History")) and has_sales(book.grid(sheet)):
        past = book.grid(sheet)
    sales = None
    if past:
        sales, said = read_history(past, reading, request.history_reading)
        messages.append(f"{past.name}: {' '.join(said)}")
    messages += [f'--map "{header}" matches no header.' for header in reading.mapping if header not in reading.matched]
    catalogue = read_catalogue(layout.items, layout.components, defaults, ignored)
    messages += catalogue.log.messages
    require_fields(catalogue, layout.items, {*ignored, *(DEMAND if sales else ())})
    if sales and (typed := [name for name in DEMAND if name in ignored and name in layout.items.columns]):
        messages.append(f"Typed {typed[0]} is not used, since it may reflect the replayed periods.")
    unstated = [
        name
        for name in ("demand_mean", "demand_sd")
        if (column := layout.items.columns.get(name)) and not column.heading.unit_days and name not in ignored
    ]
    if unstated and not any("period" in table.columns for table in (layout.items, *defaults)):
        period = UNIT_NAMES.get(catalogue.column("period")[0], "week")
        messages.append(f"Took {' and '.join(unstated)} as per {period}; --set period= changes that.")
    return Inputs(catalogue, sales, own_cells(book) if kind == "policy" else {})


def _no_components(name: str) -> InputError:
    return InputError(f"{name} lists no components; fill it in, or leave --components out.")


def _read_sheets(book: Document, wanted: str | None, listed: Grid | None, reading: Reading) -> Layout:
    sheet = _items_sheet(book, wanted, reading)
    if listed is None:
        others = [other for other in book.sheets if other != sheet and not book.find("Components")]
        listed = _only(
            book, "Components", [other for other in others if has_component_header(book.grid(other), reading)]
        )
    layout = read_layout(book.grid(sheet), reading, None if listed is book.grid(sheet) else listed)
    if not len(layout.items):
        headers = layout.items.quoted_headers(12)
        raise InputError(f"{sheet} has no items below its header ({headers}); add a row for each item.")
    return layout
