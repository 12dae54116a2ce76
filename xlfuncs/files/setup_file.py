"""Read a setup workbook. It can arrive by mail, so it may name only files in or under its own folder."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path, PureWindowsPath
from typing import Any

from solver.base import InputError

from ..model.cells import as_text, counted, is_blank, shown
from ..model.diagnostics import Log
from ..tables.schema import TABLES
from ..tables.settings import overridden, settings_in
from ..tables.setup import Setup, folded, read_setup, rows_under, table_named
from ..tables.sheet.grid import Grid
from ..views import setup as names
from ..views.formats import FORMATS
from ..views.starting import STARTING
from .documents import Document
from .inputs import Request, Source, has_lines


def opened(items: Any, encoding: str | None, table: str = "items") -> Any:
    """Return a workbook as a document, and anything else as it is. So it need not be opened twice to tell its kind."""
    is_workbook = isinstance(items, str | PathLike) and Path(items).suffix.lower() in (".xlsx", ".xlsm", ".xls", ".ods")
    return Document(items, table, encoding) if is_workbook else items


def is_setup(items: Any) -> bool:
    """Return whether this is a setup workbook, even one that has lost a sheet."""
    return isinstance(items, Document) and sum(bool(items.find(sheet)) for sheet in names.SHEETS) >= 3


def inside(folder: Path, path: Path) -> bool:
    """Return whether a path is in or under a folder, once links are followed."""
    return path.resolve().is_relative_to(folder.resolve())


@dataclass(frozen=True)
class SetupFile:
    """A setup workbook as it was read."""

    path: Path
    sources: Mapping[str, Sequence[Source]]
    setup: Setup
    settings: Grid
    typed: Grid | None
    #: By table and folded header, and then folded value: the questions, if nobody has dealt with any.
    unread_questions: Mapping[tuple[str, ...], str]
    #: By table: its own sheets to type in.
    side_tables: Mapping[str, Grid]

    @classmethod
    def read(cls, book: Document) -> "SetupFile":
        """Return what a setup workbook holds."""
        about = _grid(book, names.ABOUT, needed=False)
        stamped = {as_text(about.cell(row, 1)): as_text(about.cell(row, 2)) for row in about.filled_from(0)}
        if not (version := stamped.get("Format version", "1")).isdecimal() or int(version) > FORMATS["setup"]:
            raise InputError(
                f'{book.name} is a setup of format "{version}", which this release cannot read; '
                "upgrade minimax-inventory."
            )
        files, columns, values, settings = (_grid(book, sheet) for sheet in names.SHEETS)
        path = book.path or Path()
        typed = _grid(book, names.TYPED, needed=False)
        return cls(
            path=path,
            sources=_sources(files, path.parent),
            setup=replace(read_setup(columns, values), knows_units=int(version) > 1),
            settings=settings,
            typed=None if typed.is_empty() else typed,
            unread_questions=_unread_questions(columns, values, stamped.get(names.FINGERPRINT)),
            side_tables={
                name: _grid(book, each.sheets[0], needed=False)
                for name, each in TABLES.items()
                if each.is_typed_by_user
            },
        )

    def request(self, flags: Mapping[str, Any], sources: Mapping[str, Sequence[Source]]) -> Request:
        """Return the setup's request, with ``flags`` added, and with some tables from other ``sources``."""
        settings = overridden(settings_in(self.settings, from_files=True), flags)
        sources = {**self.sources, **sources}
        if "sheet" in settings:
            sources["items"] = [source._replace(sheet=settings["sheet"]) for source in sources.get("items", ())]
        request = Request.of(settings, sources)
        log = Log()
        if count := len({(*key[:2], text) for key, text in self.unread_questions.items()}):
            text = f"its answers to {counted(count, 'open question')} are only proposals"
            log.warn(
                "open-questions", self.path.name, f"{text}. Open it, and correct them or clear their Question cells."
            )
        if "today" not in flags:
            warn_of_a_fixed_day(request, self.path.name, log)
        if assumed := [label for label in settings["places"] if self._is_assumed(label)]:
            log.info("assumed-settings", f"{self.path.name}: still assumed on Settings: {', '.join(assumed)}.")
        side_tables = {name: grid for name, grid in self.side_tables.items() if has_lines(grid)}
        return replace(
            request, setup=self.setup, typed=self.typed, setup_path=self.path, log=log, side_tables=side_tables
        )

    def _is_assumed(self, label: str) -> bool:
        """Return whether a setting still has our starting value, and its mark as an assumption."""
        rows = ([self.settings.cell(row, column) for column in range(3)] for row in self.settings.filled_from(0))
        return label in STARTING and any(
            (name, value) == (label, STARTING[label].value) and as_text(meaning).startswith(names.ASSUMPTION)
            for name, value, meaning in rows
        )


def warn_of_a_fixed_day(request: Request, name: str, log: Log) -> None:
    """Warn if a workbook's Settings keep the run at some day other than today."""
    if (today := request.settings.options.today) and today != dt.date.today():
        log.warn("fixed-today", name, f"its Settings fix today at {today}; clear that cell to plan for the real date.")


def _grid(book: Document, name: str, *, needed: bool = True) -> Grid:
    if (sheet := book.find(name)) is None and needed:
        raise InputError(f"{book.name} has no sheet {name}; put it back, or write a new setup.")
    return replace(book.grid(sheet), name=f"[{book.name}]{sheet}") if sheet else Grid([])


def _sources(files: Grid, folder: Path) -> dict[str, list[Source]]:
    """Return the sources that the sheet Files lists, by table."""
    sources: dict[str, list[Source]] = {}
    for (name, file, sheet), places in rows_under(files, ("Table", "File", "Sheet")):
        if is_blank(file) and is_blank(sheet):
            continue
        table = table_named(name, places[0])
        written = PureWindowsPath(file)
        if not file:
            raise InputError(f"{places[1]}: the file is blank; name the one that has the sheet {shown(sheet)}.")
        # The name is checked as text first: on Windows, even looking for a network path sends a password.
        is_plain = not written.anchor and ".." not in written.parts and not {":", "\0"} & set(file)
        if not is_plain or not inside(folder, path := folder.joinpath(*written.parts)):
            raise InputError(
                f"{places[1]}: {shown(file)} is not in or under the setup's own folder. Save the export there, and "
                "give its name from that folder, as in exports/sales.csv."
            )
        if table in sources and not TABLES[table].repeats:
            raise InputError(f"{places[0]}: {table} is listed twice; keep one file.")
        sources.setdefault(table, []).append(Source(path, sheet or None))
    return sources


def _unread_questions(columns: Grid, values: Grid, proposed: str | None) -> dict[tuple[str, ...], str]:
    """Return the setup's questions if its answers are still as they were ``proposed``, and otherwise none."""
    try:
        rows = [texts for texts, _ in rows_under(columns, ("Table", "Header", "Field", "Question"))]
        rows += [texts for texts, _ in rows_under(values, ("Table", "Header", "Value", "Counts as", "Question"))]
    except InputError:  # the column of questions has been deleted
        return {}
    if names.fingerprint(rows) != proposed:
        return {}
    return {tuple(map(folded, row[:-2])): row[-1] for row in rows if row[-1]}
