"""Gather a run's items, components, defaults and history from the tables and options that the user named."""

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
from ..tables.load import Inputs, Sources, assemble
from ..tables.readers.history import has_sales
from ..tables.readers.own_plan import with_estimates
from ..tables.reading import Reading
from ..tables.schema import ITEMS, TABLES, TableKind, public_name
from ..tables.settings import Settings, read_settings, several
from ..tables.setup import Setup
from ..tables.sheet.grid import Grid
from ..tables.sheet.headers import headings_in
from ..tables.sheet.layouts import label_column, read_block, read_components
from ..tables.sheet.table import Table, read_table
from . import sheets
from .documents import Document
from .policy_file import own_cells, read_policy, template_kind, without_results


class Source(NamedTuple):
    """A path, an open document, or a table from Python; and the sheet, if the user named one."""

    table: Any
    sheet: str | None = None

    @property
    def path(self) -> Path | None:
        table = self.table.path if isinstance(self.table, Document) else self.table
        return Path(table) if isinstance(table, str | PathLike) else None


@dataclass(frozen=True)
class Request:
    """``sources`` are by the name of their table. The last five come from a setup workbook."""

    sources: Mapping[str, Sequence[Source]]
    settings: Settings
    history_sheets: Sequence[str] = ()
    encoding: str | None = None
    setup: Setup = field(default_factory=Setup)
    typed: Grid | None = None
    setup_path: Path | None = None
    said: Log = field(default_factory=Log)
    #: The setup's own sheets to type in, where they are filled in.
    side_tables: Mapping[str, Grid] = field(default_factory=dict)

    @classmethod
    def of(cls, said: Mapping[str, Any], sources: Mapping[str, Sequence[Source]]) -> "Request":
        return cls(sources, read_settings(said), several(said.get("history_sheet", ())), said.get("encoding"))

    @property
    def paths(self) -> list[Path]:
        return list(
            filter(None, [self.setup_path, *(each.path for listed in self.sources.values() for each in listed)])
        )


def load(
    request: Request, ignored: Collection[str], log: Log, found: Findings | None = None, *, needs_no_items: bool = False
) -> Inputs:
    """Read everything. ``log`` collects what the user should know about how it was read, even if it then fails."""
    if not needs_no_items and not any(request.sources.get(name) for name in ("items", "history", "stock", "forecast")):
        raise InputError("There is nothing to plan; name a table of items, or a history with --history.")
    log.messages.extend(request.said.messages)
    log.warnings.extend(request.said.warnings)
    settings, has_history = request.settings, bool(request.sources.get("history"))
    unwanted, found = set(STOCK) & set(ignored), found or Findings(gathers=True)
    reading = Reading(settings.mapping, settings.decimal, unwanted, has_history, request.setup, found=found)
    finder = _Finder(request, reading, log, Sources(typed=request.typed, needs_no_items=needs_no_items))
    with found.attempt("components"):
        finder.components()
    with found.attempt("items"):
        finder.items()
    with found.attempt("history"):
        finder.history()
    for kind in (each for each in TABLES.values() if each.required or each.is_told):
        with found.attempt(kind.name):
            is_needed = "on_hand" not in ignored or not kind.only_for_orders or finder.names_the_items(kind)
            if is_needed or (needs_no_items and kind.name == "open_orders"):
                finder.list_of(kind)
    return replace(assemble(finder.found, settings, reading, ignored, log), template_cells=finder.template_cells)


def has_lines(grid: Grid) -> bool:
    return len(grid.filled_rows()) > 1


@dataclass
class _Finder:
    """Finds each table's grids: in its own file, or else on a sheet beside the items."""

    request: Request
    reading: Reading
    log: Log
    found: Sources
    with_items: Document | None = None
    items_sheet: str | None = None
    template_cells: dict[str, Cell] = field(default_factory=dict)

    def opened(self, table: str) -> list[tuple[Document, str | None]]:
        """Each of a table's documents, with the sheet that was asked for."""
        found = []
        for source, sheet in self.request.sources.get(table, ()):
            document = source if isinstance(source, Document) else Document(source, table, self.request.encoding)
            self.log.messages.extend(document.messages)
            found.append((document, sheet and sheets.asked_for(document, sheet)))
        return found

    def grid(self, document: Document, sheet: str) -> Grid:
        """A sheet that is going to be used."""
        grid = without_results(document, document.grid(sheet))
        if hidden := document.hidden.get(sheet):
            text = f"it is hidden, as a filter does, but is read ({counted(len(hidden), 'such row')})"
            self.log.warn("hidden-rows", grid.place(hidden[0]), f"{text}; delete the rows that should not count.")
        return grid

    def components(self) -> None:
        for document, wanted in self.opened("components"):
            sheet = wanted or sheets.components_sheet(document, self.reading)
            grid = self.grid(document, sheet) if sheet else Grid([])
            if grid.is_empty() or not len(read_components(grid, self.reading)):
                raise InputError(f"{document.name} lists no components; fill it in, or leave --components out.")
            self.found.grids["components"] = [grid]

    def items(self) -> None:
        for document, wanted in self.opened("items"):
            self.with_items, listed = document, self.found.one("components")
            self.defaults(document)
            if template_kind(document) == "policy" and wanted is None:
                layout, self.template_cells = read_policy(document, self.reading), own_cells(document)
                self.found.layout = (
                    replace(layout, components=read_components(listed, self.reading)) if listed else layout
                )
                return
            self.items_sheet = sheet = sheets.items_sheet(document, wanted, self.reading, self.request.history_sheets)
            if listed is None and (other := sheets.components_sheet(document, self.reading, sheet)):
                self.found.grids["components"] = [self.grid(document, other)]
            grid = self.grid(document, sheet)
            if (
                sheets.is_our_plan(document)
                and not self.reading.has_history
                and (estimates := document.find("Estimates"))
            ):
                grid = with_estimates(grid, document.grid(estimates))
            self.found.grids["items"] = [grid]

    def names_the_items(self, kind: TableKind) -> bool:
        return kind.name == "stock" and not self.found.grids.keys() & {"items", "history", "forecast"}

    def list_of(self, kind: TableKind) -> None:
        """The one named, or the one on a sheet of its name if that has any lines."""
        if self.request.sources.get(kind.name) and (own := self.request.side_tables.get(kind.name)):
            self.log.warn(
                "unused-sheet",
                own.name,
                f"this sheet is not used, since a file is given as {kind.name}; keep them in one.",
            )
        for document, wanted in self.opened(kind.name):
            grid = self.grid(document, wanted or sheets.list_sheet(document, kind))
            if grid.is_empty() and document.path:
                raise InputError(f"{grid.name} is empty, as a failed export is. If it has no lines, keep its header.")
            header = [list(map(public_name, kind.required))]
            if kind.required or has_lines(grid):
                self.found.grids[kind.name] = [replace(grid, rows=header) if grid.is_empty() else grid]
            return
        if kind.name in self.request.side_tables:
            self.found.grids[kind.name] = [self.request.side_tables[kind.name]]
            self.found.by_hand.add(kind.name)
            return
        beside = self.with_items
        if beside and (sheet := sheets.named(beside, *kind.sheets)) and sheet != self.items_sheet:
            is_filled = self._is_told(kind, beside, sheet) if kind.shown_by else has_sales(beside.grid(sheet))
            self.found.grids[kind.name] = [self.grid(beside, sheet)] if is_filled else []

    def _is_told(self, kind: TableKind, document: Document, sheet: str) -> bool:
        """A workbook may have long had a sheet of that name for something else, as our own plan has."""
        grid, used = document.grid(sheet), self.found.grids.get("history", ())
        if (
            sheets.is_our_plan(document)
            or not has_lines(grid)
            or any(each.sheet == sheet for each in used if each.rows is grid.rows)
        ):
            return False
        if sheets.looks_like(kind, grid, self.reading.of(kind.name)):
            return True
        needed = ", ".join(list(kind.fields)[: max(kind.shown_by, 3)]) if kind.required else "item codes and periods"
        needed = "supplier or sku, order_date, receipt_date" if kind.name == "receipts" else needed
        self.log.warn("unused-sheet", sheet, f"this sheet is not used, since its header lacks some of: {needed}.")
        return False

    def defaults(self, document: Document) -> None:
        """A Defaults sheet: labels and values, down or across."""
        if not (sheet := document.find(sheets.DEFAULTS)) or (grid := self.grid(document, sheet)).is_empty():
            return
        reading = self.reading.without_setup()
        rows = [headings_in(grid.rows[row], ITEMS, reading) for row in grid.filled_rows()]
        labels = label_column(grid, reading) if sum(map(len, rows)) > 1 else next((min(row) for row in rows if row), 0)
        table: Table = read_table(grid, ITEMS, reading) if labels is None else read_block(grid, labels, reading)[0]
        if len(table) != 1:
            raise InputError(f"{grid.name} has {len(table)} rows of values; it must have one.")
        for text in table.unused:
            self.log.info("unused-label", f'{sheet}: "{text}" is not a field and is not used.')
        self.found.defaults.append(table)
        self.reading.found.defaulted.update(name for name in table.columns if table.texts(name)[0])

    def history(self) -> None:
        wanted, sold, flags = self.request.history_sheets, list[Grid](), list[Grid]()
        documents = self.opened("history") or [(each, None) for each in [self.with_items] if each]
        for document, own in documents:
            for sheet in [own] if own else sheets.history_sheets(document, wanted, alone=self.reading.has_history):
                grid = self.grid(document, sheet)
                if len(documents) > 1 and sheet != document.name:
                    grid = replace(grid, name=f"[{document.name}]{sheet}")
                (flags if sheets.says_in_stock(document, sheet) else sold).append(grid)
        for name in (each for each in wanted if not any(document.find(each) for document, _ in documents)):
            found = ", ".join(sheet for document, _ in documents for sheet in document.all_sheets)
            raise InputError(f'--history-sheet "{name}" is not among the sheets, which are {found}.')
        if not sold:
            sold, flags = flags, []
        if not sold and self.reading.has_history:
            raise InputError("The history has no sheet of sales; name one with --history-sheet.")
        flags += [self.grid(document, own or document.sheets[0]) for document, own in self.opened("in_stock")]
        self.found.grids |= {"history": sold, "in_stock": flags}
