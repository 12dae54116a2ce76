"""Gather a run's items, components, defaults and history from the tables and options that the user named."""

import datetime as dt
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from solver.base import InputError
from solver.fields import STOCK

from ..model.cells import Cell, counted
from ..model.diagnostics import Log
from ..tables.findings import Findings
from ..tables.load import assemble
from ..tables.readers.history import has_sales
from ..tables.readers.own_plan import with_estimates
from ..tables.reading import Reading
from ..tables.schema import ITEMS, TABLES, TableKind, public_name
from ..tables.settings import Settings, read_settings, several
from ..tables.setup import Setup
from ..tables.sheet.grid import Grid
from ..tables.sheet.headers import headings_in
from ..tables.sheet.layouts import label_column, read_block, read_components
from ..tables.sheet.lists import read_table
from ..tables.sheet.table import Table
from ..tables.sources import Inputs, Sources
from ..views.formats import STALE_DAYS
from . import sheets
from .documents import Document
from .orders import record_of
from .policy_file import own_cells, read_policy, template_kind, without_results

#: The tables from which a run can take its list of items.
TABLES_OF_ITEMS = ("items", "history", "stock", "forecast")


class Source(NamedTuple):
    """Where a table comes from: a path, an open document, or a table from Python; and the sheet, if one was named."""

    table: Any
    sheet: str | None = None

    @property
    def path(self) -> Path | None:
        """The file's path, or None for a table from Python."""
        table = self.table.path if isinstance(self.table, Document) else self.table
        return Path(table) if isinstance(table, str | PathLike) else None


@dataclass(frozen=True)
class Request:
    """What a run is to read, and how."""

    #: By the name of their table.
    sources: Mapping[str, Sequence[Source]]
    settings: Settings
    history_sheets: Sequence[str] = ()
    encoding: str | None = None
    #: The messages and warnings that came up in making the request.
    log: Log = field(default_factory=Log)

    #: A setup workbook's answers on columns and values.
    setup: Setup = field(default_factory=Setup)
    setup_path: Path | None = None
    #: Its sheet of item fields, and its other sheets to type in, where they are filled in.
    typed: Grid | None = None
    side_tables: Mapping[str, Grid] = field(default_factory=dict)

    @classmethod
    def of(cls, flags: Mapping[str, Any], sources: Mapping[str, Sequence[Source]]) -> "Request":
        """Return the request that some options and tables make, with no setup."""
        return cls(
            sources=sources,
            settings=read_settings(flags),
            history_sheets=several(flags.get("history_sheet", ())),
            encoding=flags.get("encoding"),
        )

    @property
    def paths(self) -> list[Path]:
        """Every file that the run reads, none of which may be written over."""
        table_paths = [source.path for sources in self.sources.values() for source in sources]
        record = self.setup_path and record_of(self.setup_path)
        return [path for path in (self.setup_path, record, *table_paths) if path]


def load(
    request: Request,
    ignored: Collection[str],
    log: Log,
    findings: Findings | None = None,
    *,
    needs_no_items: bool = False,
) -> Inputs:
    """Return a run's inputs: find each table's cells, and then have ``assemble`` read and join them.

    ``ignored`` are the item fields that the run has no use for. ``log`` collects what the user should know about how
    the input was read, even if that then fails. A table that cannot be found only adds a question to the ``findings``,
    so that one run reports every problem.
    """
    if not needs_no_items and not any(request.sources.get(name) for name in TABLES_OF_ITEMS):
        raise InputError("There is nothing to plan; name a table of items, or a history with --history.")
    log.messages.extend(request.log.messages)
    log.warnings.extend(request.log.warnings)
    settings = request.settings
    findings = findings or Findings(gathers=True)
    unwanted = set(STOCK) & set(ignored)
    has_history = bool(request.sources.get("history"))
    reading = Reading(settings.mapping, settings.decimal, unwanted, has_history, request.setup, findings=findings)
    finder = _TableFinder(request, reading, log, Sources(overrides=request.typed, needs_no_items=needs_no_items))
    with findings.attempt("components"):
        finder.find_components()
    with findings.attempt("items"):
        finder.find_items()
    with findings.attempt("history"):
        finder.find_history()
    for kind in TABLES.values():
        if (kind.required or kind.is_typed_by_user) and finder.is_needed(kind, uses_stock="on_hand" not in ignored):
            with findings.attempt(kind.name):
                finder.find_list(kind)
    inputs = assemble(finder.tables, settings, reading, ignored, log)
    inputs = replace(inputs, template_cells=finder.template_cells)
    return inputs if "on_hand" in ignored else _as_of_the_stock(inputs, request)


def _as_of_the_stock(inputs: Inputs, request: Request) -> Inputs:
    """Warn if the stock's file is old; and give a setup that has no open orders those that it has placed since."""
    today = request.settings.options.today or dt.date.today()
    log = inputs.catalogue.log
    source = next(iter(request.sources.get("stock") or request.sources.get("items") or ()), None)
    stock_day = today
    if source and source.path:
        saved = dt.date.fromtimestamp(source.path.stat().st_mtime)
        # A list for a day that is still to come is a trial, to which a file that is fresh now will be fresh then.
        age = max((today if saved > dt.date.today() else min(today, dt.date.today())) - saved, dt.timedelta())
        stock_day -= age
        if age.days >= STALE_DAYS:
            text = f"it was saved on {saved}, so its stock is {age.days:,} days old. Export it again."
            log.warn("stale-stock", source.path.name, text)
    has_open_orders = inputs.open_orders is not None or "on_order" in inputs.items.columns
    if has_open_orders or not request.setup_path or not (record := record_of(request.setup_path)).is_file():
        return inputs
    from .orders.placed_orders import still_open

    is_newer = bool(source and source.path and source.path.stat().st_mtime <= record.stat().st_mtime)
    open_orders = still_open(record, inputs.catalogue, today, stock_day, log, is_newer_than_stock=is_newer)
    return replace(inputs, open_orders=open_orders)


def has_lines(grid: Grid) -> bool:
    """Return whether a sheet has more than a header."""
    return len(grid.filled_rows()) > 1


@dataclass
class _TableFinder:
    """Finds each table's grids, in its own file or else on a sheet beside the items, and puts them in ``tables``."""

    request: Request
    reading: Reading
    log: Log
    tables: Sources
    items_document: Document | None = None
    items_sheet: str | None = None
    #: What the user typed in a one-item template, beside its inputs.
    template_cells: dict[str, Cell] = field(default_factory=dict)

    def find_components(self) -> None:
        """Find the lead-time components, if they have a file of their own."""
        for document, named_sheet in self._open("components"):
            sheet = named_sheet or sheets.components_sheet(document, self.reading)
            grid = self._grid(document, sheet) if sheet else Grid([])
            if grid.is_empty() or not len(read_components(grid, self.reading)):
                raise InputError(f"{document.name} lists no components; fill it in, or leave --components out.")
            self.tables.grids["components"] = [grid]

    def find_items(self) -> None:
        """Find the items, and any defaults and components in the same workbook."""
        for document, named_sheet in self._open("items"):
            self.items_document = document
            self._read_defaults(document)
            if template_kind(document) == "policy" and named_sheet is None:
                self._read_one_item_template(document)
                return
            sheet = sheets.items_sheet(document, named_sheet, self.reading, self.request.history_sheets)
            self.items_sheet = sheet
            if self.tables.one("components") is None:
                components_sheet = sheets.components_sheet(document, self.reading, sheet)
                if components_sheet:
                    self.tables.grids["components"] = [self._grid(document, components_sheet)]
            grid = self._grid(document, sheet)
            estimates_sheet = document.find("Estimates")
            if estimates_sheet and sheets.is_our_plan(document) and not self.reading.has_history:
                grid = with_estimates(grid, document.grid(estimates_sheet))
            self.tables.grids["items"] = [grid]

    def _read_one_item_template(self, document: Document) -> None:
        layout = read_policy(document, self.reading)
        self.template_cells = own_cells(document)
        if components := self.tables.one("components"):
            layout = replace(layout, components=read_components(components, self.reading))
        self.tables.layout = layout

    def _read_defaults(self, document: Document) -> None:
        """Read a Defaults sheet, if there is one: labels and values, down or across."""
        sheet = document.find(sheets.DEFAULTS)
        if not sheet:
            return
        grid = self._grid(document, sheet)
        if grid.is_empty():
            return
        table = _defaults_table(grid, self.reading.without_setup())
        if len(table) != 1:
            raise InputError(f"{grid.name} has {len(table)} rows of values; it must have one.")
        for text in table.unused:
            self.log.info("unused-label", f'{sheet}: "{text}" is not a field and is not used.')
        self.tables.defaults.append(table)
        self.reading.findings.defaulted.update(name for name in table.columns if table.texts(name)[0])

    def find_history(self) -> None:
        """Find the sheets of sales, and those that say when each item was in stock."""
        documents = self._open("history")
        if not documents and self.items_document:
            documents = [(self.items_document, None)]
        sales, in_stock = self._history_grids(documents)
        _require_history_sheets([document for document, _ in documents], self.request.history_sheets)
        if not sales:  # then a sheet that is only named like the flags has the sales
            sales, in_stock = in_stock, []
        if not sales and self.reading.has_history:
            raise InputError("The history has no sheet of sales; name one with --history-sheet.")
        for document, named_sheet in self._open("in_stock"):
            in_stock.append(self._grid(document, named_sheet or document.sheets[0]))
        self.tables.grids["history"] = sales
        self.tables.grids["in_stock"] = in_stock

    def _history_grids(self, documents: Sequence[tuple[Document, str | None]]) -> tuple[list[Grid], list[Grid]]:
        """Return the grids of sales, and those whose names say that they have in-stock flags."""
        sales = []
        in_stock = []
        for document, named_sheet in documents:
            if named_sheet:
                names = [named_sheet]
            else:
                names = sheets.history_sheets(document, self.request.history_sheets, alone=self.reading.has_history)
            for sheet in names:
                grid = self._grid(document, sheet)
                if len(documents) > 1 and sheet != document.name:
                    grid = replace(grid, name=f"[{document.name}]{sheet}")
                if sheets.says_in_stock(document, sheet):
                    in_stock.append(grid)
                else:
                    sales.append(grid)
        return sales, in_stock

    def is_needed(self, kind: TableKind, *, uses_stock: bool) -> bool:
        """Return whether the run has a use for a table."""
        if uses_stock or not kind.only_for_orders:
            return True
        if kind.name == "stock":  # it may be all that names the items
            return self.tables.grids.keys().isdisjoint({"items", "history", "forecast"})
        return kind.name == "open_orders" and self.tables.needs_no_items  # they bear on the suppliers' lead times

    def find_list(self, kind: TableKind) -> None:
        """Find any other table: in the file that was named, or else in the setup, or else beside the items."""
        setup_sheet = self.request.side_tables.get(kind.name)
        if self.request.sources.get(kind.name):
            if setup_sheet:
                text = f"this sheet is not used, since a file is given as {kind.name}; keep them in one."
                self.log.warn("unused-sheet", setup_sheet.name, text)
            self._find_in_own_file(kind)
        elif setup_sheet:
            self.tables.grids[kind.name] = [setup_sheet]
            self.tables.by_hand.add(kind.name)
        elif self.items_document:
            self._find_beside_items(kind, self.items_document)

    def _find_in_own_file(self, kind: TableKind) -> None:
        document, named_sheet = self._open(kind.name)[0]
        grid = self._grid(document, named_sheet or sheets.list_sheet(document, kind))
        if grid.is_empty() and document.path:
            raise InputError(f"{grid.name} is empty, as a failed export is. If it has no lines, keep its header.")
        if not kind.required and not has_lines(grid):
            return
        if grid.is_empty():  # an empty list from Python has no header
            grid = replace(grid, rows=[[public_name(name) for name in kind.required]])
        self.tables.grids[kind.name] = [grid]

    def _find_beside_items(self, kind: TableKind, document: Document) -> None:
        sheet = sheets.named(document, *kind.sheets)
        if sheet and sheet != self.items_sheet:
            is_filled = (
                self._holds_table(kind, document, sheet)
                if kind.fields_to_recognise
                else has_sales(document.grid(sheet))
            )
            self.tables.grids[kind.name] = [self._grid(document, sheet)] if is_filled else []

    def _holds_table(self, kind: TableKind, document: Document, sheet: str) -> bool:
        """Return whether a sheet of a table's name has that table. It may be about something else, as in our plan."""
        grid = document.grid(sheet)
        histories = self.tables.grids.get("history", ())
        is_a_history = any(history.sheet == sheet and history.rows is grid.rows for history in histories)
        if sheets.is_our_plan(document) or not has_lines(grid) or is_a_history:
            return False
        if sheets.looks_like(kind, grid, self.reading.of(kind.name)):
            return True
        text = f"this sheet is not used, since its header lacks some of: {_expected_headers(kind)}."
        self.log.warn("unused-sheet", sheet, text)
        return False

    def _open(self, table: str) -> list[tuple[Document, str | None]]:
        """Return each of a table's documents, with the sheet that the user named, if any."""
        documents = []
        for source, sheet in self.request.sources.get(table, ()):
            document = source if isinstance(source, Document) else Document(source, table, self.request.encoding)
            self.log.messages.extend(document.messages)
            documents.append((document, sheet and sheets.asked_for(document, sheet)))
        return documents

    def _grid(self, document: Document, sheet: str) -> Grid:
        """Return the cells of a sheet that is going to be used, and warn if it has hidden rows."""
        grid = without_results(document, document.grid(sheet))
        if hidden := document.hidden.get(sheet):
            text = f"it is hidden, as a filter does, but is read ({counted(len(hidden), 'such row')})"
            self.log.warn("hidden-rows", grid.place(hidden[0]), f"{text}; delete the rows that should not count.")
        return grid


def _defaults_table(grid: Grid, reading: Reading) -> Table:
    """Return a Defaults sheet as a table, whether its labels run down a column or across a row."""
    headings = [headings_in(grid.rows[row], ITEMS, reading) for row in grid.filled_rows()]
    if sum(map(len, headings)) > 1:
        labels = label_column(grid, reading)
    else:
        labels = next((min(columns) for columns in headings if columns), 0)
    return read_table(grid, ITEMS, reading) if labels is None else read_block(grid, labels, reading)[0]


def _require_history_sheets(documents: Sequence[Document], names: Sequence[str]) -> None:
    for name in names:
        if not any(document.find(name) for document in documents):
            present = ", ".join(sheet for document in documents for sheet in document.all_sheets)
            raise InputError(f'--history-sheet "{name}" is not among the sheets, which are {present}.')


def _expected_headers(kind: TableKind) -> str:
    if kind.name == "receipts":
        return "supplier or sku, order_date, receipt_date"
    if not kind.required:
        return "item codes and periods"
    return ", ".join(map(public_name, list(kind.fields)[: max(kind.fields_to_recognise, 3)]))
