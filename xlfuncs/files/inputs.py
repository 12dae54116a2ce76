"""Gather a run's items, components, defaults and history from the files and options that the user named."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from solver.base import InputError

from ..tables.catalogue import Catalogue, read_catalogue
from ..tables.cells import Cell, Grid
from ..tables.headers import COMPONENTS, ITEMS, Vocabulary
from ..tables.history import LONG, HistoryReading, Sales, has_sales, read_history
from ..tables.layouts import Layout, has_component_header, label_column, read_block, read_components, read_layout
from ..tables.table import Column, Reading, Table, choose, filled_rows, headings_in, read_table
from ..tables.units import UNIT_NAMES
from .books import Book
from .policy_file import own_cells, read_policy, template_kind


@dataclass(frozen=True)
class Request:
    items: Path
    components: Path | None = None
    history: Path | None = None
    sheet: str | None = None
    settings: Sequence[str] = ()
    mappings: Sequence[str] = ()
    decimal: str | None = None
    encoding: str | None = None
    history_reading: HistoryReading = field(default_factory=HistoryReading)

    @property
    def paths(self) -> list[Path]:
        return [path for path in (self.items, self.components, self.history) if path]


@dataclass(frozen=True)
class Inputs:
    catalogue: Catalogue
    sales: Sales | None
    #: Inputs that only a policy template has.
    template_cells: dict[str, Cell]


def _pairs(options: Sequence[str], flag: str, form: str) -> list[tuple[str, str]]:
    pairs = [option.rpartition("=") for option in options]
    for option, (left, _, right) in zip(options, pairs, strict=True):
        if not left.strip() or not right.strip():
            raise InputError(f'{flag} "{option}" must have the form {form}.')
    return [(left.strip(), right.strip()) for left, _, right in pairs]


def _reading(request: Request) -> Reading:
    mapping = dict(_pairs(request.mappings, "--map", "HEADER=FIELD"))
    for target in mapping.values():
        if target.lower() != "ignore" and not COMPONENTS.find(target) and not LONG.find(target):
            ITEMS.named(target, "--map")
    return Reading(mapping, request.decimal)


def _settings(request: Request) -> Table:
    pairs = _pairs(request.settings, "--set", "FIELD=VALUE")
    columns = [Column.single(ITEMS.named(name, "--set"), name, value, "--set") for name, value in pairs]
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


def _items_sheet(book: Book, wanted: str | None, reading: Reading) -> str:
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


def _only(book: Book, name: str, sheets: list[str]) -> Grid | None:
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
        *table.remarks,
    ]


def load(request: Request, ignored: Collection[str], remarks: list[str]) -> Inputs:
    """Read everything. ``remarks`` collects what the user should know about how it was read, even if it then fails."""
    reading = _reading(request)
    defaults = [_settings(request)]

    def opened(path: Path) -> Book:
        book = Book(path, request.encoding)
        remarks.extend(book.remarks)
        return book

    book, listed = opened(request.items), None
    kind = template_kind(book)
    if request.components:
        other = opened(request.components)
        likely = [sheet for sheet in other.sheets if has_component_header(other.grid(sheet), reading)]
        listed = _only(other, "Components", likely or other.sheets)
        if listed is None or listed.is_empty():
            raise _no_components(request.components)
    if kind == "policy" and request.sheet is None:
        layout = read_policy(book, reading)
        layout = replace(layout, components=read_components(listed, reading)) if listed else layout
    else:
        layout = _read_sheets(book, request.sheet, listed, reading)
        remarks += _describe(layout.items, ITEMS)
        if layout.components:
            remarks += _describe(layout.components, COMPONENTS)
    if request.components and not layout.components:
        raise _no_components(request.components)
    if (sheet := book.find("Defaults")) and not book.grid(sheet).is_empty():
        defaults.insert(0, _defaults(book.grid(sheet), reading))
        remarks += [f'{sheet}: "{text}" is not a field and is not used.' for text in defaults[0].unused]

    past = None
    if request.history:
        other = opened(request.history)
        filled = [sheet for sheet in other.sheets if has_sales(other.grid(sheet))]
        past = _only(other, "History", filled or other.sheets[:1])
    elif (sheet := book.find("History")) and has_sales(book.grid(sheet)):
        past = book.grid(sheet)
    sales = read_history(past, reading, request.history_reading) if past else None
    if past and sales:
        remarks.append(f"{past.name}: {' '.join(sales.remarks)}")
    remarks += [f'--map "{header}" matches no header.' for header in reading.mapping if header not in reading.matched]
    catalogue = read_catalogue(layout.items, layout.components, defaults, ignored)
    unstated = [
        name
        for name in ("demand_mean", "demand_sd")
        if (column := layout.items.columns.get(name)) and not column.heading.unit_days and name not in ignored
    ]
    if unstated and not any("period" in table.columns for table in (layout.items, *defaults)):
        period = UNIT_NAMES.get(catalogue.column("period")[0], "week")
        remarks.append(f"Took {' and '.join(unstated)} as per {period}; --set period= changes that.")
    return Inputs(catalogue, sales, own_cells(book) if kind == "policy" else {})


def _no_components(path: Path) -> InputError:
    return InputError(f"{path.name} lists no components; fill it in, or leave --components out.")


def _read_sheets(book: Book, wanted: str | None, listed: Grid | None, reading: Reading) -> Layout:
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
