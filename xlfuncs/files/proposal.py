"""Propose a setup: read the exports as well as we can, and set down each guess for the user to confirm."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from solver import fields
from solver.base import InputError

from ..model.cells import Cell, some
from ..model.diagnostics import Log
from ..planning.pipeline import list_orders
from ..tables.findings import Findings, SeenColumn
from ..tables.schema import TABLES, public_name
from ..tables.settings import overridden, settings_in
from ..tables.setup import BLANK, IGNORE, Setup, answers_for, folded, read_setup
from ..tables.sheet.grid import Grid
from ..views.setup import SETTINGS, ColumnRow, FileRow, SetupContent, ValueRow
from ..views.starting import STARTING
from .inputs import TABLES_OF_ITEMS, Request, Source, load
from .proposed_settings import conversion_rows, default_rows, option_rows
from .setup_file import SetupFile, inside

Key = tuple[str, str]

_TYPED = ("sku", "location", "supplier", "lead_time_days", "unit_cost", "pack_size", "min_order", "fill_rate")
_SINCE_FORMAT_2 = {
    "items": ("purchase_uom", "units_per_purchase_uom", "currency", "preferred", "count_date"),
    "history": ("uom", "units_in_each"),
    "forecast": ("uom", "units_in_each"),
    "stock": ("count_date",),
    "suppliers": ("currency",),
    "prices": fields.PRICE.keys() - {"sku", "min_quantity", "unit_cost", "location", "supplier"},
}
_GONE = "It is not in the export. Export it again; or choose ignore, and delete any rows of it on Values."
_KINDS = {
    "history": "Is each of these demand?",
    "open_orders": "Is each of these still to come?",
    "customer_orders": "Is each of these still to be shipped?",
}


def propose(
    old: SetupFile | None, flags: Mapping[str, Any], sources: Mapping[str, Sequence[Source]], path: Path
) -> SetupContent:
    """Return the content of a setup to be written at ``path``. ``old`` has the answers to keep."""
    old_settings = settings_in(old.settings, from_files=True) if old else {}
    settings = overridden(old_settings, flags)
    request = old.request(flags, sources) if old else Request.of(settings, sources)
    files = _file_rows(request, path)
    findings, log = _trial_reading(request)
    proposal = _Proposal(findings, request.setup, old.unread_questions if old else {}, request.settings.header_rows)
    columns = list(proposal.columns())
    problems = _other_problems(findings, log, columns)
    tables = list(dict.fromkeys(row.table for row in files))
    settings["map"] = _maps_to_keep(settings["map"], old_settings.get("map", ()), columns)
    defaults = default_rows(settings, old.settings if old else None, findings.defaulted, _item_fields(columns))
    content = SetupContent(
        files=files,
        columns=sorted(columns, key=lambda row: not row.question),
        values=sorted(proposal.values(), key=lambda row: not row.question),
        settings=[*defaults, *conversion_rows(settings, findings), *option_rows(settings, findings, problems, tables)],
        typed=_typed_sheet(old),
        problems=problems,
        lists_items=not set(tables).isdisjoint(TABLES_OF_ITEMS),
        answers={table: answers_for(table) for table in TABLES},
        side_tables={name: grid.rows for name, grid in old.side_tables.items() if not grid.is_empty()} if old else {},
    )
    if not content.questions and (fault := _fault_of_a_run(content, request, path)):
        return replace(content, problems=[fault])
    return content


def _fault_of_a_run(content: SetupContent, request: Request, path: Path) -> str | None:
    """Return what would stop a run under a proposed setup, or fail all its items. A run guesses less, and does more."""
    columns = Grid([("Table", "Header", "Field"), *((row.table, row.header, row.field) for row in content.columns)])
    answers = ((row.table, row.header, row.value, row.counts_as) for row in content.values)
    setup = replace(read_setup(columns, Grid([("Table", "Header", "Value", "Counts as"), *answers])), knows_units=True)
    settings = Grid([row[:3] for row in content.settings], SETTINGS)
    proposed = SetupFile(path, request.sources, setup, settings, request.typed, {}, request.side_tables)
    try:
        request = proposed.request({}, {})
        options = request.settings.options.for_orders()
        inputs = load(request, options.ignored, Log(), needs_no_items=not content.lists_items)
        if not content.lists_items:
            return None
        orders = list_orders(inputs.catalogue, inputs.sales, options, inputs.side_tables, inputs.open_orders).orders
    except InputError as error:
        return str(error)
    return None if len(orders.rows) else f"No item can be planned. {orders.log.error_text(0)}"


def _trial_reading(request: Request) -> tuple[Findings, Log]:
    """Read the exports as an order list would, and return all that was seen and doubted on the way."""
    findings = Findings(gathers=True, proposes=True)
    log = Log()
    ignored = {*request.settings.options.for_orders().ignored, *STARTING}
    with suppress(InputError):  # each is among the questions
        load(request, ignored, log, findings, needs_no_items=request.sources.keys().isdisjoint(TABLES_OF_ITEMS))
    return findings, log


def _other_problems(findings: Findings, log: Log, columns: Sequence[ColumnRow]) -> list[str]:
    """Return the problems that belong beside no row of Columns."""
    listed = {(row.table, folded(row.header)) for row in columns}
    questions = [
        each for each in findings.questions if (each.table, folded(each.header)) not in listed and not each.has_own_rows
    ]
    warnings = [each for each in log.warnings if each.code == "not-from-a-stock-report"]
    return [str(problem) for problem in (*questions, *warnings)]


def _maps_to_keep(maps: Sequence[str], typed_on_settings: Collection[str], columns: Sequence[ColumnRow]) -> list[str]:
    """Return each --map that no row of Columns stands for, or that was typed on Settings."""
    headers = {folded(row.header) for row in columns}
    return [pair for pair in maps if pair in typed_on_settings or folded(pair.rpartition("=")[0]) not in headers]


def _item_fields(columns: Sequence[ColumnRow]) -> set[str]:
    """Return the item fields that some export gives."""
    names = {row.field for row in columns if row.table == "items"}
    tables = {row.table for row in columns}
    if "components" in tables:
        names.add("lead_time_days")
    if "prices" in tables:
        names.add("unit_cost")
    if any((row.table, row.field) == ("prices", "lead_time_days") for row in columns):
        names.add("lead_time_days")
    return names


def _typed_sheet(old: SetupFile | None) -> Sequence[Sequence[Cell]]:
    """Return the sheet of item fields as the user left it, or else its header."""
    if old and old.typed:
        return old.typed.rows
    return [
        [
            fields.ITEM[name].header
            for name in (*_TYPED, *fields.LINKS, "uom", "purchase_uom", "units_per_purchase_uom", "currency")
        ]
    ]


def _file_rows(request: Request, setup: Path) -> list[FileRow]:
    rows = [_file(table, source, setup) for table in TABLES for source in request.sources.get(table, ())]
    if not any(row.table in (*TABLES_OF_ITEMS, "receipts") for row in rows):
        raise InputError("There is nothing to set up; name your exports, as in --history sales.csv --stock stock.csv.")
    return rows


def _file(table: str, source: Source, setup: Path) -> FileRow:
    """Return the row of Files for one export, with its path from the setup's folder."""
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


def _is_newly_read(table: str, field: str, taken: Collection[str]) -> bool:
    """Return whether no column has a field which a setup of the first format could not name."""
    return field in _SINCE_FORMAT_2.get(table, ()) and field not in taken


@dataclass(frozen=True)
class _Proposal:
    """The rows of Columns and Values. A column's ``key`` is its table and its folded header."""

    findings: Findings
    old: Setup
    #: The old setup's questions, if nobody has dealt with any.
    unread: Mapping[tuple[str, ...], str]
    #: The tables whose header row the user has named.
    with_a_header_row: Collection[str]

    def columns(self) -> Iterator[ColumnRow]:
        """Yield a row for each column of each export, and for each that the old setup had."""
        for table in TABLES:
            seen = {header: column for (name, header), column in self.findings.columns.items() if name == table}
            taken = {column.field for column in seen.values()}
            rows = [self._column_row((table, header), column, taken) for header, column in seen.items()]
            yield from rows
            yield from self._gone_columns(table, seen, rows)

    def _column_row(self, key: Key, column: SeenColumn, taken: Collection[str]) -> ColumnRow:
        """Return a column's row. A new column gets the field that its header names, unless another has ``taken`` it."""
        table, header = key
        field = column.field
        question = self._column_question(key, field)
        old_columns = self.old.columns.get(table, {})
        heading = TABLES[table].vocabulary.find(column.header)
        named = public_name(heading.field.name) if heading and field == IGNORE else ""
        if not question and old_columns and header not in old_columns:
            question = "This column is new. What is it?"
            field = named if named and named not in taken else field
        elif not question and old_columns and not self.old.knows_units and _is_newly_read(table, named, taken):
            question = "This column can now be read. Is it this?"
            field = named
        elif not question and self._doubt(key) == "numbers":
            question = "These numbers are not used. Are they stock, on order, owed, or received?"
        examples = some([example[:30] for example in column.examples], 9)
        return ColumnRow(table, column.header, examples, field, question)

    def _column_question(self, key: Key, field: str) -> str:
        """Return what is asked about a column, unless it is asked on Values."""
        if key in self.findings.sorted_by_words or (self.old.kinds_matter(*key) and field == IGNORE):
            return ""
        questions = [each for each in self.findings.questions if (each.table, folded(each.header)) == key]
        return " ".join(each.short or each.text for each in questions) or self.unread.get(key, "")

    def _gone_columns(self, table: str, seen: Collection[str], rows: Sequence[ColumnRow]) -> Iterator[ColumnRow]:
        """Yield a row for each column of the old setup that the export does not have."""
        old_columns = self.old.columns.get(table, {})
        if table in self.with_a_header_row and seen and old_columns.keys().isdisjoint(seen):
            return  # they were the cells of a row that is no header
        new_fields = {row.field for row in rows if folded(row.header) not in old_columns} - {IGNORE}
        for header, answer in old_columns.items():
            if header in seen:
                continue
            if answer.text in new_fields:
                yield ColumnRow(table, answer.about, "", IGNORE, f"It was {answer.text}; a new column has its place.")
            else:
                is_missed = seen and folded(answer.about) in self.old.needed(table)
                yield ColumnRow(table, answer.about, "", answer.text, _GONE if is_missed else "")

    def values(self) -> Iterator[ValueRow]:
        """Yield a row for each value of the columns that tell kinds of line apart."""
        listed = [key for key in self.findings.values if self._is_worth_listing(key)]
        kept = [(table, header) for table, headers in self.old.values.items() for header in headers]
        for key in dict.fromkeys([*listed, *kept]):
            yield from self._value_rows(key)

    def _value_rows(self, key: Key) -> Iterator[ValueRow]:
        """Yield one column's values, the commonest first, and then those that only the old setup has."""
        table, header = key
        if column := self.findings.columns.get(key):
            header = column.header
        old_answers = self.old.kinds(*key)
        seen = self.findings.values.get(key, {})
        new_value_question = "This is new." if old_answers else self._values_question(key)
        for name, value in sorted(seen.items(), key=lambda pair: -pair[1].lines):
            question = self.unread.get((*key, name), "") if name in old_answers else new_value_question
            yield ValueRow(table, header, value.value, value.lines, value.units, value.counts_as, question)
        for name, answer in old_answers.items():
            if name not in seen:
                yield ValueRow(table, header, answer.about or BLANK, 0, None, answer.text)

    def _values_question(self, key: Key) -> str:
        if key in self.findings.sorted_by_words:
            return "We went by the words that we know. Is each one right?"
        if self._may_hold_kinds(key):
            return _KINDS.get(key[0], "Does each of these count?")
        return ""

    def _is_worth_listing(self, key: Key) -> bool:
        is_sortable = key in self.findings.may_sort or key in self.findings.sorted_by_words
        return is_sortable or self._may_hold_kinds(key) or bool(self.old.kinds(*key))

    def _may_hold_kinds(self, key: Key) -> bool:
        return self._doubt(key) not in ("", "numbers")

    def _doubt(self, key: Key) -> str:
        """Return what an unused column holds, if it may change the answer. Otherwise it is empty."""
        return next(
            (each.holds for each in self.findings.unused_columns if (each.table, folded(each.header)) == key), ""
        )
