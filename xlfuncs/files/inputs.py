"""Gather a run's items, components, defaults and history from the tables and options that the user named."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from solver.base import PERIOD_NAMES, InputError
from solver.fields import STOCK

from ..planning.catalogue import Catalogue
from ..planning.cells import Cell, counted, is_blank, some
from ..planning.keys import Key, Keys, loose
from ..planning.log import Log
from ..planning.options import DEMAND
from ..planning.sales import Sales
from ..planning.stock import OpenOrders
from ..tables.catalogue import read_catalogue, refuse_row_numbers, require_fields
from ..tables.columns import Column
from ..tables.declared import COMPONENTS, ITEMS
from ..tables.grid import Grid
from ..tables.header_rows import headings_in
from ..tables.headers import Vocabulary, is_letter
from ..tables.history import has_sales, read_history
from ..tables.layouts import Layout, label_column, read_block, read_components, read_layout
from ..tables.open_orders import read_open_orders
from ..tables.own_plan import with_estimates
from ..tables.reading import Reading
from ..tables.settings import Settings
from ..tables.table import Table, read_table
from . import sheets
from .documents import Document
from .policy_file import own_cells, read_policy, template_kind, without_results


@dataclass(frozen=True)
class Request:
    """Under each table's name, its ``sources``: paths, or tables from Python."""

    sources: Mapping[str, Sequence[Any]]
    settings: Settings
    history_sheets: Sequence[str] = ()
    sheet: str | None = None
    encoding: str | None = None

    @property
    def paths(self) -> list[Path]:
        return [Path(each) for listed in self.sources.values() for each in listed if isinstance(each, str | PathLike)]

    def source(self, table: str) -> Any:
        return next(iter(self.sources.get(table, ())), None)


@dataclass(frozen=True)
class Inputs:
    catalogue: Catalogue
    sales: Sales | None
    #: Inputs that only a policy template has.
    template_cells: dict[str, Cell]
    open_orders: OpenOrders | None


def load(request: Request, ignored: Collection[str], log: Log) -> Inputs:
    """Read everything. ``log`` collects what the user should know about how it was read, even if it then fails."""
    if request.source("items") is None and not request.sources.get("history", ()):
        raise InputError("There is nothing to plan; name a table of items, or a history with --history.")
    reading = Reading(
        request.settings.mapping,
        request.settings.decimal,
        set(STOCK) & set(ignored),
        bool(request.sources.get("history", ())),
    )
    loader = _Loader(request, reading, log)
    document = None if request.source("items") is None else loader.open(request.source("items"), "items")
    is_policy = document is not None and template_kind(document) == "policy" and request.sheet is None
    layout = loader.layout(document, is_policy=is_policy) if document else None
    sales = loader.sales(document, layout.items if layout else None)
    if layout is None:
        layout = loader.layout_of(sales.keys if sales else Keys([]))
    elif sales and "sku" not in layout.items.columns:
        refuse_row_numbers(layout.items, sales, ignored)
    defaults = [*(loader.defaults(document) if document else ()), request.settings.defaults]
    open_orders = None if "on_hand" in ignored else loader.open_orders(document)
    loader.reading.refuse_unfollowed()

    catalogue = read_catalogue(layout.items, layout.components, defaults, ignored, log)
    require_fields(catalogue, layout.items, {*ignored, *(DEMAND if sales else ())})
    said = _assumed(catalogue, layout.items, defaults, ignored)
    catalogue = replace(catalogue, log=replace(catalogue.log, messages=[*catalogue.log.messages, *said]))
    return Inputs(catalogue, sales, own_cells(document) if document and is_policy else {}, open_orders)


@dataclass(frozen=True)
class _Loader:
    request: Request
    reading: Reading
    log: Log

    def open(self, source: Any, role: str) -> Document:
        document = Document(source, role, self.request.encoding)
        self.log.messages.extend(document.messages)
        return document

    def grid(self, document: Document, sheet: str) -> Grid:
        """A sheet that is going to be used."""
        grid = without_results(document, document.grid(sheet))
        if hidden := document.hidden.get(sheet):
            text = f"it is hidden, as a filter does, but is read ({counted(len(hidden), 'such row')})"
            self.log.warn(grid.place(hidden[0]), f"{text}; delete the rows that should not count.")
        return grid

    def components(self) -> Grid | None:
        if self.request.source("components") is None:
            return None
        document = self.open(self.request.source("components"), "components")
        sheet = sheets.components_sheet(document, self.reading)
        grid = self.grid(document, sheet) if sheet else Grid([])
        if grid.is_empty() or not len(read_components(grid, self.reading)):
            raise InputError(f"{document.name} lists no components; fill it in, or leave --components out.")
        return grid

    def layout(self, document: Document, *, is_policy: bool) -> Layout:
        listed = self.components()
        if is_policy:
            layout = read_policy(document, self.reading)
            return replace(layout, components=read_components(listed, self.reading)) if listed else layout
        sheet = sheets.items_sheet(document, self.request.sheet, self.reading, self.request.history_sheets)
        if listed is None and (other := sheets.components_sheet(document, self.reading, sheet)):
            listed = self.grid(document, other)
        grid = self.grid(document, sheet)
        if (
            sheets.is_our_plan(document)
            and not self.request.sources.get("history", ())
            and (estimates := document.find("Estimates"))
        ):
            grid = with_estimates(grid, document.grid(estimates))
        layout = read_layout(grid, self.reading, listed)
        if not len(layout.items):
            headers = layout.items.quoted_headers(12)
            raise InputError(f"{sheet} has no items below its header ({headers}); add a row for each item.")
        self.describe(layout.items, ITEMS)
        if layout.components:
            self.describe(layout.components, COMPONENTS)
        return layout

    def layout_of(self, keys: Keys) -> Layout:
        """With no table of items, they are those of the history."""
        spelt: dict[tuple[str, ...], Key] = {}
        for key in keys:
            if (other := spelt.setdefault(tuple(map(loose, key)), key)) != key:
                self.log.warn(
                    "History",
                    f"{other} and {key} are planned as two items; if they are one, list it in a table of items.",
                )
                break
        header = ["sku", "location"] if keys.locations else ["sku"]
        grid = Grid([], "The history")
        columns = {
            name: Column(ITEMS.named(name, ""), name, [key[at] for key in keys], lambda _: "The history")
            for at, name in enumerate(header)
        }
        listed = self.components()
        items = Table(
            columns, grid, range(1, len(keys) + 1), original=[(name, each.cells) for name, each in columns.items()]
        )
        return Layout(items, read_components(listed, self.reading) if listed else None, is_table=True)

    def describe(self, table: Table, vocabulary: Vocabulary) -> None:
        """Which filled column was taken for which field."""
        taken = ", ".join(
            name
            if column.header in (name, column.heading.field.header)
            else f'"{column.header}" as {column.heading.describe()}'
            for name, column in table.columns.items()
            if not all(map(is_blank, column.cells))
        )
        hints = {text: f" (did you mean {name}?)" for text, name in table.misspelt(vocabulary).items()}
        hints |= {
            text: " (a lone letter needs --map)" for text in table.unused if is_letter(text) and vocabulary.find(text)
        }
        unused = some([f'"{text}"{hints.get(text, "")}' for text in table.unused], 12)
        self.log.messages.append(
            f"{table.grid.name}: took {taken or 'no column'}." + (f" Not used: {unused}." if unused else "")
        )
        self.log.messages.extend(table.messages)

    def open_orders(self, with_items: Document | None) -> OpenOrders | None:
        """Those named, or those on a sheet of that name if it has any."""
        named = self.request.source("open_orders") is not None
        document = self.open(self.request.source("open_orders"), "open_orders") if named else with_items
        sheet = document and (document.find(sheets.OPEN_ORDERS) or (named and document.sheets[0]))
        if not document or not sheet or (not named and not has_sales(document.grid(sheet))):
            return None
        grid = self.grid(document, sheet)
        if grid.is_empty() and isinstance(self.request.source("open_orders"), str | PathLike):
            raise InputError(f"{grid.name} is empty, as a failed export is. If nothing is on order, keep its header.")
        if grid.is_empty():  # an empty list: nothing is on its way
            grid = replace(grid, rows=[["sku", "quantity", "due_date"]])
        return read_open_orders(grid, self.reading, self.request.settings.history.date_order, self.log)

    def defaults(self, document: Document) -> list[Table]:
        """A Defaults sheet: labels and values, down or across."""
        if not (sheet := document.find(sheets.DEFAULTS)) or (grid := self.grid(document, sheet)).is_empty():
            return []
        rows = [headings_in(grid.rows[row], ITEMS, self.reading) for row in grid.filled_rows()]
        labels = (
            label_column(grid, self.reading) if sum(map(len, rows)) > 1 else next((min(row) for row in rows if row), 0)
        )
        table = read_table(grid, ITEMS, self.reading) if labels is None else read_block(grid, labels, self.reading)[0]
        if len(table) != 1:
            raise InputError(f"{grid.name} has {len(table)} rows of values; it must have one.")
        self.log.messages.extend(f'{sheet}: "{text}" is not a field and is not used.' for text in table.unused)
        return [table]

    def sales(self, with_items: Document | None, items: Table | None) -> Sales | None:
        request, sold, flags = self.request, list[Grid](), list[Grid]()
        documents = [self.open(each, "history") for each in request.sources.get("history", ())] or list(
            filter(None, [with_items])
        )
        for document in documents:
            for sheet in sheets.history_sheets(
                document, request.history_sheets, alone=bool(request.sources.get("history", ()))
            ):
                grid = self.grid(document, sheet)
                grid = (
                    replace(grid, name=f"[{document.name}]{sheet}")
                    if len(documents) > 1 and sheet != document.name
                    else grid
                )
                (flags if sheets.says_in_stock(document, sheet) else sold).append(grid)
        for name in request.history_sheets:
            if not any(document.find(name) for document in documents):
                found = ", ".join(sheet for document in documents for sheet in document.all_sheets)
                raise InputError(f'--history-sheet "{name}" is not among the sheets, which are {found}.')
        if not sold:
            sold, flags = flags, []
        if request.source("in_stock") is not None:
            document = self.open(request.source("in_stock"), "in_stock")
            flags.append(self.grid(document, document.sheets[0]))
        if not sold:
            if flags or request.settings.history.where or request.sources.get("history", ()):
                raise InputError("There is no history for --where or --in-stock to apply to; add one with --history.")
            return None
        known = {name: set(items.texts(name)) - {""} if items else set() for name in ("sku", "location")}
        options = replace(request.settings.history, skus=known["sku"], locations=known["location"])
        return read_history(sold, self.reading, options, self.log, flags)


def _assumed(catalogue: Catalogue, items: Table, defaults: Sequence[Table], ignored: Collection[str]) -> list[str]:
    """What was taken for granted about typed demand."""
    said = [
        f"Typed {name} is not used, since it may reflect the replayed periods."
        for name in DEMAND
        if name in ignored and name in items.columns
    ]
    unstated = [
        name
        for name in ("demand_mean", "demand_sd")
        if (column := items.columns.get(name)) and not column.heading.unit_days and name not in ignored
    ]
    if unstated and not any("period" in table.columns for table in (items, *defaults)):
        period = PERIOD_NAMES.get(catalogue.column("period")[0], "week")
        said.append(f"Took {' and '.join(unstated)} as per {period}; --set period= changes that.")
    return said
