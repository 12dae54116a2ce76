"""What every plain list of lines goes through: its required columns, its kinds of line, its doubts and its account."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

import numpy as np

from solver import fields
from solver.base import Floats, Indices, InputError

from ...model.cells import DATE_FORMAT, ERROR_TEXTS, as_text, error_in, is_blank, some
from ...model.diagnostics import Diagnostic, Log, rows_where
from ..guess.columns import SAMPLE, Candidate, holds_dates, likely_code, likely_units, looks_like_money
from ..guess.line_kinds import Kinds, propose, sorted_by_setup, with_subtracted
from ..guess.synonyms import Vocabulary, is_letter
from ..parse.dates import moment
from ..parse.distinct import factorised, flags_in
from ..parse.numbers import is_number
from ..parse.periods import Context, Label, days_of
from ..reading import Mapped, Reading
from ..reconciliation import Reconciliation
from ..schema import ITEMS, TABLES, public_name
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
        return with_subtracted(units, self.subtracted, self.reconciliation)

    def leave_out(self, lines: list[int], why: str) -> None:
        self.reconciliation.leave_out(
            why, len(lines), self.reconciliation.units_in([self.table.rows[at] for at in lines]).sum()
        )

    def date_order(self, *names: str) -> str | None:
        """The order of day and month that some columns show together, if one fits more of their cells."""
        cells = {cell for name in names for cell in self.table.columns[name].cells if isinstance(cell, str)}
        dmy, mdy = (sum(bool(moment(cell, order)) for cell in cells) for order in ("dmy", "mdy"))
        return None if dmy == mdy else "dmy" if dmy > mdy else "mdy"

    def days(self, name: str, date_order: str | None) -> tuple[Floats, dict[int, Diagnostic]]:
        """A column of dates as ordinals, with NaN for a blank; and what is wrong with each bad one."""
        if (column := self.table.columns.get(name)) is None:
            return np.full(len(self.table), np.nan), {}
        distinct, index = factorised(column.cells)
        context = Context(lambda at: column.place(int((index == at).argmax())), column.header, date_order, None, False)
        days, bad = days_of(list(map(Label, distinct)), context)
        wrong = np.flatnonzero(np.isin(index, [at for at in bad if not is_blank(distinct[at])])).tolist()
        ordinals = np.array([days.get(at, np.nan) for at in range(len(distinct))], dtype=float)[index]
        return ordinals, {row: column.problem(row, bad[index[row]]) for row in wrong}


def amounts(table: Table, name: str, errors: dict[int, Diagnostic]) -> Floats:
    """A column's numbers, or NaN. Each line with a bad one gets that as its error, unless it has one."""
    if name not in table.columns:
        return np.full(len(table), np.nan)
    (values, bad), field = table.numbers(name), table.columns[name].heading.field
    for line in rows_where(field.outside(values)):
        bad[line] = table.problem(name, line, f"must be {field.limits}; correct it")
    errors.update(bad | errors)
    return values


def require_texts(table: Table, errors: dict[int, Diagnostic], *names: str) -> None:
    """Each line must have one of these, and no error in any."""
    for line, texts in enumerate(zip(*map(table.texts, names), strict=True)):
        if not any(texts):
            errors.setdefault(line, table.problem(names[0], line, "is required; fill it in"))
        elif not ERROR_TEXTS.isdisjoint(texts):
            name = next(name for name, text in zip(names, texts, strict=True) if error_in(text))
            errors.setdefault(line, table.problem(name, line, "is an error; correct it"))


def sampled(columns: list[Candidate]) -> list[Candidate]:
    """The columns that hold anything, each with some of its filled cells."""
    some_of = (each._replace(sample=each.sample[:: max(len(each.sample) // SAMPLE, 1)]) for each in columns)
    filled = (each._replace(sample=[cell for cell in each.sample if not is_blank(cell)]) for each in some_of)
    return [each for each in filled if each.sample]


def free_columns(table: Table, reading: Reading) -> list[Candidate]:
    return sampled([each for each in table.unused_columns() if reading.target(each.header) is None])


def read_list(
    grid: Grid, reading: Reading, codes: Collection[str], log: Log, words: Words = lambda _: None
) -> CountedLines:
    """A declared list. ``codes`` are those of the items, by which a column of codes can be told."""
    kind = TABLES[reading.table]
    table = read_table(grid, kind.vocabulary, reading)
    if not table.columns.keys() >= set(kind.required):
        reading.found.columns = {key: each for key, each in reading.found.columns.items() if key[0] != kind.name}
        table = read_table(grid, kind.vocabulary, reading := reading.with_own_flags())
    for name in (each for each in kind.required if each not in table.columns):
        free, called = free_columns(table, reading), public_name(name)
        likely = likely_code(free, codes, repeats=False) if name == "sku" else None
        likely = likely_units(free) if name == kind.units else likely
        likely = next(filter(holds_dates, free), None) if kind.fields[name].number_format == DATE_FORMAT else likely
        text = f"{grid.name} has no column for {called}. The headers found are {table.quoted_headers(20)}."
        if likely is None:
            raise InputError(f'{text} Rename one, or use --map "HEADER={called}".')
        reading.ask_if_it_is(likely.header, called, text, f'Rename one, or use --map "{likely.header}={called}".')
        reading = replace(reading, mapping=[*reading.mapping, Mapped(likely.header, called, [kind.name])])
        table = read_table(grid, kind.vocabulary, reading)
    describe(table, kind.vocabulary, log)
    return counted_lines(table, reading, words)


def describe(table: Table, vocabulary: Vocabulary, log: Log) -> None:
    """Which filled column was taken for which field."""
    taken = ", ".join(
        public_name(name)
        if each.header in (public_name(name), each.heading.field.header)
        else f'"{each.header}" as {public_name(each.heading.describe())}'
        for name, column in table.columns.items()
        for each in (column, *column.more)
        if not all(map(is_blank, each.cells))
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
    """Sort a table's lines by the setup, or else by their ``words``; and doubt the columns that are left."""
    units = table.columns.get(TABLES[reading.table].units or "")
    reconciliation = reading.reconciliation(
        table.grid, [table.places[each.header] for each in (units, *units.more)] if units else []
    )
    for why, rows in table.skipped.items():
        reconciliation.skip(why, rows)
    sorting = sorted_by_setup(dict(table.original), table.unused, table.rows, reconciliation, reading)
    if units and (absent := {cell for cell in set(units.cells) if as_text(cell).lower() == "not stocked"}):
        sorting.left_out["that are not stocked"] = np.array([cell in absent for cell in units.cells])
    unanswered = [each for each in table.unused_columns() if not reading.is_sorted(each.header)]
    for column in unanswered if "on_hand" not in reading.unwanted else ():
        kinds = Kinds.of(column.header, column.sample)
        pairs = zip(kinds.values, kinds.words, strict=True) if kinds else ()
        said = [words(text) if reading.is_new(column.header, value) else COUNT for value, text in pairs] or [None]
        may_count = bool(units) and reading.target(column.header) is None
        if kinds and LEAVE_OUT in said:
            sorting.add(kinds, [each or COUNT for each in said])
            propose(kinds, dict(enumerate(each or COUNT for each in said)), reading)
        if None in said and (
            holds := _unexplained_content(column, kinds, table, TABLES[reading.table].vocabulary, may_count)
        ):
            reading.warn_unused(table.grid.name, column.header, holds)

    keep = np.ones(len(table), dtype=bool)
    for why, lines in sorting.left_out.items():
        reconciliation.skip(why, np.array(table.rows)[lines & keep].tolist())
        keep &= ~lines
    kept = table if keep.all() else table.take(np.flatnonzero(keep).tolist())
    reconciliation.add(len(kept), np.nansum(kept.numbers(units.heading.field.name)[0]) if units else 0)
    if not keep.all():
        kept = replace(kept, codes_left_out=set(table.texts("sku")) - set(kept.texts("sku")))
    return CountedLines(kept, reconciliation, sorting.subtracted[keep])


def _unexplained_content(
    column: Candidate, kinds: Kinds | None, table: Table, vocabulary: Vocabulary, may_count: bool
) -> str:
    """What an unused column holds, if that may change the answer."""
    if vocabulary.find(column.header) or not (found := sampled([column])):
        return ""
    if (
        vocabulary is not ITEMS
        and (heading := ITEMS.find(column.header))
        and heading.field.name not in ("discontinued", *fields.COUNTS)
    ):
        return ""
    if kinds and len(kinds.values) > 1:
        is_flag = flags_in([value for value in kinds.values if value != BLANK]) is not None
        splits = kinds.could_sort and not found[0].is_identifier
        if splits and vocabulary is ITEMS:  # with a row an item, only a yes or a no is more than a category
            splits = is_flag
        elif splits:
            splits = is_flag or 2 * len(kinds.values) <= len(table) or kinds.varies_within(factorised(table.keys())[1])
        if kinds.is_named or splits:
            return kinds.examples
    elif kinds and kinds.is_named and vocabulary is not ITEMS:
        return kinds.examples
    return "numbers" if may_count and holds_amounts(found[0]) else ""


def holds_amounts(column: Candidate) -> bool:
    if not column.mostly(is_number) or column.is_identifier or column.says_money or column.says_other_measure:
        return False
    return any(as_text(cell).strip("0.,") for cell in column.sample) and (
        column.says_units or not looks_like_money(column)
    )
