"""What every plain list of lines goes through: its required columns, its kinds of line and its reconciliation."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

import numpy as np

from solver import fields
from solver.base import Floats, Indices, InputError, Mask

from ...model.cells import DATE_FORMAT, ERROR_TEXTS, as_text, error_in, is_blank, some
from ...model.diagnostics import Diagnostic, Log, rows_where
from ..guess.columns import SAMPLE, Candidate, holds_dates, likely_code, likely_units, looks_like_money
from ..guess.line_kinds import Kinds, Sorting, propose, sorted_by_setup, with_subtracted
from ..guess.synonyms import Vocabulary, is_letter
from ..parse.dates import moment
from ..parse.distinct import factorised, flags_in
from ..parse.numbers import is_number
from ..parse.periods import Context, Label, days_of
from ..reading import Mapped, Reading
from ..reconciliation import Reconciliation
from ..schema import ITEMS, TABLES, TableKind, public_name
from ..setup import BLANK, COUNT, LEAVE_OUT
from .grid import Grid
from .table import Table, read_table

#: What a kind of line counts as, going by its words alone; None if they do not say.
Words = Callable[[str], str | None]


@dataclass(frozen=True)
class CountedLines:
    """The lines that count. ``subtracted`` is above 0 for each kind of line that counts against the rest."""

    table: Table
    reconciliation: Reconciliation
    subtracted: Indices

    def signed(self, units: Floats) -> Floats:
        """Return each line's units, with the kinds to subtract made negative."""
        return with_subtracted(units, self.subtracted, self.reconciliation)

    def leave_out(self, lines: list[int], why: str) -> None:
        """Record in the reconciliation that some lines are not used."""
        units = self.reconciliation.units_in([self.table.rows[line] for line in lines])
        self.reconciliation.leave_out(why, len(lines), units.sum())

    def date_order(self, *names: str) -> str | None:
        """The order of day and month that some columns show together, if one fits more of their cells."""
        cells = {cell for name in names for cell in self.table.columns[name].cells if isinstance(cell, str)}
        dmy, mdy = (sum(bool(moment(cell, order)) for cell in cells) for order in ("dmy", "mdy"))
        if dmy == mdy:
            return None
        return "dmy" if dmy > mdy else "mdy"

    def days(self, name: str, date_order: str | None) -> tuple[Floats, dict[int, Diagnostic]]:
        """A column of dates as ordinals, with NaN for a blank; and what is wrong with each bad one."""
        if (column := self.table.columns.get(name)) is None:
            return np.full(len(self.table), np.nan), {}
        distinct, index = factorised(column.cells)
        context = Context(
            lambda value: column.place(int((index == value).argmax())),
            column.header,
            date_order,
            bucket=None,
            is_header=False,
        )
        days, bad = days_of(list(map(Label, distinct)), context)
        wrong = np.flatnonzero(np.isin(index, [value for value in bad if not is_blank(distinct[value])])).tolist()
        ordinals = np.array([days.get(value, np.nan) for value in range(len(distinct))], dtype=float)[index]
        return ordinals, {row: column.problem(row, bad[index[row]]) for row in wrong}


def amounts(table: Table, name: str, errors: dict[int, Diagnostic]) -> Floats:
    """A column's numbers, or NaN. Each line with a bad one gets that as its error, unless it has one."""
    if name not in table.columns:
        return np.full(len(table), np.nan)
    values, bad = table.numbers(name)
    field = table.columns[name].heading.field
    for line in rows_where(field.outside(values)):
        bad[line] = table.problem(name, line, f"must be {field.limits}; correct it")
    errors.update(bad | errors)
    return values


def require_texts(table: Table, errors: dict[int, Diagnostic], *names: str) -> None:
    """Add to ``errors`` each line that has none of these fields, or an Excel error in any."""
    for line, texts in enumerate(zip(*map(table.texts, names), strict=True)):
        if not any(texts):
            errors.setdefault(line, table.problem(names[0], line, "is required; fill it in"))
        elif not ERROR_TEXTS.isdisjoint(texts):
            name = next(name for name, text in zip(names, texts, strict=True) if error_in(text))
            errors.setdefault(line, table.problem(name, line, "is an error; correct it"))


def sampled(columns: list[Candidate]) -> list[Candidate]:
    """Return the columns that hold anything, each with an evenly spread sample of its filled cells."""
    filled = []
    for column in columns:
        step = max(len(column.sample) // SAMPLE, 1)
        sample = [cell for cell in column.sample[::step] if not is_blank(cell)]
        if sample:
            filled.append(column._replace(sample=sample))
    return filled


def free_columns(table: Table, reading: Reading) -> list[Candidate]:
    """Return a sample of each filled column that no field took and that the user has not named."""
    return sampled([each for each in table.unused_columns() if reading.target(each.header) is None])


def read_list(
    grid: Grid, reading: Reading, codes: Collection[str], log: Log, words: Words = lambda _: None
) -> CountedLines:
    """Return the lines of a declared list that count. The items' ``codes`` help to find its column of codes.

    A required field with no column is a question, and the likeliest column is read meanwhile.
    """
    kind = TABLES[reading.table]
    table = read_table(grid, kind.vocabulary, reading)
    if not table.columns.keys() >= set(kind.required):
        reading.findings.forget_columns(kind.name)
        reading = reading.with_own_flags()
        table = read_table(grid, kind.vocabulary, reading)
    for name in kind.required:
        if name in table.columns:
            continue
        called = public_name(name)
        likely = _likely_column(name, kind, free_columns(table, reading), codes)
        text = f"{grid.name} has no column for {called}. The headers found are {table.quoted_headers(20)}."
        if likely is None:
            raise InputError(f'{text} Rename one, or use --map "HEADER={called}".')
        reading.ask_if_it_is(likely.header, called, text, f'Rename one, or use --map "{likely.header}={called}".')
        reading = replace(reading, mapping=[*reading.mapping, Mapped(likely.header, called, [kind.name])])
        table = read_table(grid, kind.vocabulary, reading)
    describe(table, kind.vocabulary, log)
    return counted_lines(table, reading, words)


def _likely_column(name: str, kind: TableKind, free: list[Candidate], codes: Collection[str]) -> Candidate | None:
    """Return the free column whose values best suit a field of dates, units or codes."""
    if kind.fields[name].number_format == DATE_FORMAT:
        return next(filter(holds_dates, free), None)
    if name == kind.units:
        return likely_units(free)
    return likely_code(free, codes, repeats=False) if name == "sku" else None


def describe(table: Table, vocabulary: Vocabulary, log: Log) -> None:
    """Log which filled column was taken for which field, and which were not used."""
    taken = ", ".join(
        public_name(name)
        if part.header in (public_name(name), part.heading.field.header)
        else f'"{part.header}" as {public_name(part.heading.describe())}'
        for name, column in table.columns.items()
        for part in (column, *column.more)
        if not all(map(is_blank, part.cells))
    )
    hints = {text: f" (did you mean {name}?)" for text, name in table.misspelt(vocabulary).items()}
    hints |= {
        text: " (a lone letter needs --map)" for text in table.unused if is_letter(text) and vocabulary.find(text)
    }
    unused = some([f'"{text}"{hints.get(text, "")}' for text in table.unused], 12)
    log.info(
        "columns-read", f"{table.grid.name}: took {taken or 'no column'}." + (f" Not used: {unused}." if unused else "")
    )
    log.add(*table.messages)


def counted_lines(table: Table, reading: Reading, words: Words = lambda _: None) -> CountedLines:
    """Return the lines of a table that count, going by the setup, or else by the ``words`` in its unused columns."""
    units = table.columns.get(TABLES[reading.table].units or "")
    unit_positions = [table.places[column.header] for column in (units, *units.more)] if units else []
    reconciliation = reading.reconciliation(table.grid, unit_positions)
    for why, rows in table.skipped.items():
        reconciliation.skip(why, rows)

    sorting = sorted_by_setup(dict(table.original), table.unused, table.rows, reconciliation, reading)
    if units:
        not_stocked = {cell for cell in set(units.cells) if as_text(cell).lower() == "not stocked"}
        if not_stocked:
            sorting.left_out["that are not stocked"] = np.array([cell in not_stocked for cell in units.cells])
    if "on_hand" not in reading.unwanted:
        for column in table.unused_columns():
            if not reading.is_sorted(column.header):
                _sort_by_words(column, table, sorting, reading, words, has_units=units is not None)

    kept, keep = _without_left_out(table, sorting, reconciliation)
    reconciliation.add(len(kept), np.nansum(kept.numbers(units.heading.field.name)[0]) if units else 0)
    return CountedLines(kept, reconciliation, sorting.subtracted[keep])


def _sort_by_words(
    column: Candidate, table: Table, sorting: Sorting, reading: Reading, words: Words, *, has_units: bool
) -> None:
    """Add to ``sorting`` the lines that an unused column's words leave out. Warn if it is not wholly understood."""
    kinds = Kinds.of(column.header, column.sample)
    answers: list[str | None] = []
    if kinds:
        for value, text in zip(kinds.values, kinds.words, strict=True):
            answers.append(words(text) if reading.is_new(column.header, value) else COUNT)
    may_count = has_units and reading.target(column.header) is None
    if kinds and LEAVE_OUT in answers:
        counts_as = [answer or COUNT for answer in answers]
        sorting.add(kinds, counts_as)
        propose(kinds, dict(enumerate(counts_as)), reading)
    if answers and None not in answers:
        return
    if content := _unexplained_content(column, kinds, table, TABLES[reading.table].vocabulary, may_count):
        reading.warn_unused(table.grid.name, column.header, content)


def _without_left_out(table: Table, sorting: Sorting, reconciliation: Reconciliation) -> tuple[Table, Mask]:
    """Return the table without the lines that are left out, and which lines it keeps."""
    keep = np.ones(len(table), dtype=bool)
    for why, lines in sorting.left_out.items():
        reconciliation.skip(why, np.array(table.rows)[lines & keep].tolist())
        keep &= ~lines
    if keep.all():
        return table, keep
    kept = table.take(rows_where(keep))
    return replace(kept, codes_left_out=set(table.texts("sku")) - set(kept.texts("sku"))), keep


def _unexplained_content(
    column: Candidate, kinds: Kinds | None, table: Table, vocabulary: Vocabulary, may_count: bool
) -> str:
    """Return what an unused column holds, if that may change the answer, or else an empty text.

    If it ``may_count``, its numbers could be more of the table's units.
    """
    if vocabulary.find(column.header) or _describes_the_item(column.header, vocabulary):
        return ""
    filled = sampled([column])
    if not filled:
        return ""
    if kinds and _may_sort_lines(kinds, filled[0], table, of_items=vocabulary is ITEMS):
        return kinds.examples
    return "numbers" if may_count and holds_amounts(filled[0]) else ""


def _describes_the_item(header: str, vocabulary: Vocabulary) -> bool:
    """Return whether a header in another table names an item field that has no bearing on how a line counts."""
    heading = None if vocabulary is ITEMS else ITEMS.find(header)
    return heading is not None and heading.field.name not in ("discontinued", *fields.COUNTS)


def _may_sort_lines(kinds: Kinds, column: Candidate, table: Table, *, of_items: bool) -> bool:
    """Return whether a column's few values may be kinds of line that count in different ways."""
    if len(kinds.values) <= 1:
        return kinds.is_named and not of_items
    if kinds.is_named:
        return True
    if not kinds.could_sort or column.is_identifier:
        return False
    is_yes_or_no = flags_in([value for value in kinds.values if value != BLANK]) is not None
    if of_items:  # with a row an item, only a yes or a no is more than a category
        return is_yes_or_no
    return is_yes_or_no or 2 * len(kinds.values) <= len(table) or kinds.varies_within(factorised(table.keys())[1])


def holds_amounts(column: Candidate) -> bool:
    """Return whether a column's numbers could be units of stock: no codes, money or other measures, and not all 0."""
    if not column.mostly(is_number) or column.is_identifier or column.says_money or column.says_other_measure:
        return False
    has_nonzero = any(as_text(cell).strip("0.,") for cell in column.sample)
    return has_nonzero and (column.says_units or not looks_like_money(column))
