"""Propose a setup: read the exports as well as we can, and set down each guess for the user to confirm."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from solver import fields
from solver.base import InputError

from ..model.cells import Cell, as_text, is_blank, some
from ..model.diagnostics import Log
from ..tables.findings import Findings
from ..tables.parse.numbers import single_number
from ..tables.schema import ITEMS, OPTIONS, TABLES, public_name
from ..tables.settings import overridden, said_in, several
from ..tables.setup import BLANK, IGNORE, Setup, answers_for, folded
from ..tables.sheet.grid import Grid
from ..views.setup import ASSUMPTION, ColumnRow, FileRow, SettingRow, SetupContent, ValueRow
from ..views.starting import STARTING
from .inputs import Request, Source, load
from .setup_file import SetupFile, inside

_TYPED = ("sku", "location", "supplier", "lead_time_days", "unit_cost", "pack_size", "min_order", "fill_rate")
#: Defaults that are offered blank.
_OFFERED = ("backorder_rate", "fixed_review_days", "max_cover_days")
_GONE = "It is not in the export. Export it again; or choose ignore, and delete any rows of it on Values."
_KINDS = {"history": "Is each of these demand?", "open_orders": "Is each of these still to come?"}


def propose(
    old: SetupFile | None, flags: Mapping[str, Any], sources: Mapping[str, Sequence[Source]], path: Path
) -> SetupContent:
    """``old`` has the answers to keep, and ``path`` is where the new setup will be."""
    kept = said_in(old.settings, from_files=True) if old else {}
    said = overridden(kept, flags)
    request = old.request(flags, sources) if old else Request.of(said, sources)
    files = [_file(table, each, path) for table in TABLES for each in request.sources.get(table, ())]
    if not any(each.table in ("items", "history", "stock", "forecast") for each in files):
        raise InputError("There is nothing to set up; name your exports, as in --history sales.csv --stock stock.csv.")
    found, ignored = Findings(gathers=True, proposes=True), request.settings.options.for_orders().ignored
    log = Log()
    with suppress(InputError):  # each is among the questions
        load(request, {*ignored, *STARTING}, log, found)
    proposal = _Proposal(found, request.setup, old.unread_questions if old else {})
    columns, values = list(proposal.columns()), list(proposal.values())
    placed = {(row.table, folded(row.header)) for row in columns}
    problems = [str(each) for each in found.questions if (each.table, folded(each.header)) not in placed]
    problems += [str(warning) for warning in log.warnings if warning.code == "not-from-a-stock-report"]
    # A --map becomes a row of Columns. One that no row stands for, or that was typed on Settings, is kept as it is.
    headers = {header for _, header in placed}
    said["map"] = [
        each for each in said["map"] if each in kept.get("map", ()) or folded(each.rpartition("=")[0]) not in headers
    ]
    in_columns = {row.field for row in columns if row.table == "items"}
    in_columns |= {"lead_time_days" for row in columns if row.table == "components"}
    in_columns |= {"unit_cost" for row in columns if row.table == "prices"}
    typed = old.typed.rows if old and old.typed else [[fields.ITEM[name].header for name in (*_TYPED, *fields.LIFE)]]
    return SetupContent(
        files,
        sorted(columns, key=lambda each: not each.question),
        sorted(values, key=lambda each: not each.question),
        list(_settings(said, old.settings if old else None, found.defaulted, in_columns, problems)),
        typed,
        problems,
        {table: answers_for(table) for table in TABLES},
        {name: grid.rows for name, grid in old.side_tables.items() if not grid.is_empty()} if old else {},
    )


def _file(table: str, source: Source, setup: Path) -> FileRow:
    if source.path is None:
        raise InputError(f"A setup names files, so {table} must be a path.")
    if not inside(setup.parent, source.path):
        raise InputError(
            f"{source.path} is not in or under the folder of {setup.name}, and a setup may name only files that are. "
            "Move the export there, or write the setup beside it."
        )
    if not source.path.is_file():
        raise InputError(f"Cannot read {source.path}: there is no such file. Check its name.")
    return FileRow(table, source.path.resolve().relative_to(setup.parent.resolve()).as_posix(), source.sheet or "")


@dataclass(frozen=True)
class _Proposal:
    found: Findings
    old: Setup
    unread: Mapping[tuple[str, ...], str]

    def _asked(self, table: str, header: str) -> str:
        own = (
            each.short or each.text
            for each in self.found.questions
            if (each.table, folded(each.header)) == (table, header)
        )
        return " ".join(own)

    def _doubt(self, table: str, header: str) -> str:
        return next(
            (each.holds for each in self.found.doubts if (each.table, folded(each.header)) == (table, header)), ""
        )

    def _is_listed(self, key: tuple[str, str]) -> bool:
        """Whether a column's values are shown."""
        is_doubted = self._doubt(*key) not in ("", "numbers")
        worth_it = key in self.found.may_sort | self.found.sorted_by_words or is_doubted or self.old.kinds(*key)
        return key in self.found.values and bool(worth_it)

    def columns(self) -> Iterator[ColumnRow]:
        for table in TABLES:
            old, rows = self.old.columns.get(table, {}), list[ColumnRow]()
            seen = {header: each for (name, header), each in self.found.columns.items() if name == table}
            for key, (header, examples, field) in seen.items():
                on_values = (table, key) in self.found.sorted_by_words or (
                    self.old.kinds_matter(table, key) and field == IGNORE
                )
                question = "" if on_values else self._asked(table, key) or self.unread.get((table, key), "")
                if old and key not in old and not question:
                    heading, taken = TABLES[table].vocabulary.find(header), {each.field for each in seen.values()}
                    if heading and field == IGNORE and public_name(heading.field.name) not in taken:
                        field = public_name(heading.field.name)
                    question = "This column is new. What is it?"
                elif not question and self._doubt(table, key) == "numbers":
                    question = "These numbers are not used. Are they stock, on order, owed, or received?"
                rows.append(ColumnRow(table, header, some([each[:30] for each in examples], 9), field, question))
            yield from rows
            new = {each.field for each in rows if folded(each.header) not in old} - {IGNORE}
            for gone in (each for key, each in old.items() if key not in seen):
                if gone.text in new:
                    yield ColumnRow(table, gone.about, "", IGNORE, f"It was {gone.text}; a new column has its place.")
                else:
                    missed = seen and folded(gone.about) in self.old.needed(table)
                    question = _GONE if missed else ""
                    yield ColumnRow(table, gone.about, "", gone.text, question)

    def values(self) -> Iterator[ValueRow]:
        kept = [(table, header) for table, headers in self.old.values.items() for header in headers]
        for key in dict.fromkeys([*filter(self._is_listed, self.found.values), *kept]):
            (table, header), old, seen = key, self.old.kinds(*key), self.found.values.get(key, {})
            column = self.found.columns.get(key)
            written = column.header if column else header
            question = (
                _KINDS.get(table, "Does each of these count?") if self._doubt(*key) not in ("", "numbers") else ""
            )
            if key in self.found.sorted_by_words:
                question = "We went by the words that we know. Is each one right?"
            for name, each in sorted(seen.items(), key=lambda pair: -pair[1].lines):
                asked = self.unread.get((*key, name), "") if name in old else "This is new." if old else question
                yield ValueRow(table, written, *each, asked)
            for name in (each for each in old if each not in seen):
                yield ValueRow(table, written, old[name].about or BLANK, 0, None, old[name].text)


def _settings(
    said: Mapping[str, Any], old: Grid | None, defaulted: set[str], in_columns: set[str], problems: Sequence[str]
) -> Iterator[SettingRow]:
    """Defaults for item fields, then options. Only a new setup, or one that lacks the row, gets starting values."""
    meanings = {as_text(old.cell(row, 0)): as_text(old.cell(row, 2)) for row in old.filled_from(0)} if old else {}
    given = {ITEMS.named(label, "--set").field.name: (label, value) for label, value in said["set"].items()}
    known = {*given, *said, *defaulted}
    for name in dict.fromkeys([*STARTING, *_OFFERED, *given]):
        field, start, (label, value) = fields.ITEM[name], STARTING.get(name), given.get(name, (name, None))
        meaning = start.advice if start else field.help
        if label in said["places"] or (value is None and label in meanings):
            meaning = meanings.get(label, meaning)
            was_changed = start and value != start.value
            meaning = meaning.removeprefix(ASSUMPTION).strip() if was_changed else meaning
        elif (
            start
            and value is None
            and not {name, *start.unless} & (known | in_columns if start.is_last_resort else known)
        ):
            value, meaning = start.value, f"{ASSUMPTION} {meaning}"
        yield SettingRow(label, _as_typed(value, label, name), meaning, list(field.choices))
    for name, option in OPTIONS.items():
        flag, value = f"--{name.replace('_', '-')} ", said.get(name)
        listed = several(value or ()) if option.repeats and name != "set" else [value]
        if name in ("set", "sheet") or (name == "map" and not listed and not any(flag in each for each in problems)):
            continue
        question = "See the open questions on Start." if any(flag in each for each in problems) else ""
        choices = ("yes", "no") if option.is_switch else option.choices
        for each in listed or [None]:
            shown = ("yes" if each else None) if option.is_switch else each and as_text(each)
            yield SettingRow(
                name, shown, option.help.replace("May be repeated.", "Copy the row for more."), choices, question
            )


def _as_typed(value: Cell, label: str, name: str) -> Cell:
    """A plain number from a flag becomes a number, so that no decimal mark can be mistaken."""
    field = fields.ITEM[name]
    if is_blank(value) or not isinstance(value, str) or field.dimension == "text" or field.choices:
        return value
    with suppress(InputError):
        if value.rstrip("%").replace(".", "", 1).isdecimal() and label == name:
            return single_number(value, label, field)
    return value
