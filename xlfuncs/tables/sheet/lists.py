"""A plain list, such as the items, the stock or the open orders, whose headers name its fields."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace

import numpy as np

from solver.base import InputError

from ...model.catalogue import UNIT_OF
from ...model.cells import as_text, is_blank
from ...model.diagnostics import Diagnostic, Log, info
from ..guess.columns import SAMPLE, Candidate
from ..guess.free_columns import free_columns, likely_column, unexplained_content
from ..guess.line_kinds import Kinds, Sorting, propose, sorted_by_setup
from ..guess.line_units import with_stated_unit
from ..guess.synonyms import Heading, Vocabulary
from ..guess.unit_columns import unit_columns
from ..parse.distinct import blanks_in
from ..readers import own_plan
from ..readers.discontinued import with_status_columns
from ..reading import Mapped, Reading
from ..schema import TABLES, public_name
from ..setup import COUNT, LEAVE_OUT
from .columns import choose
from .grid import Grid
from .headers import Header, find_header
from .lines import describe, lines_under, reconciled, with_fields, without_kinds, without_totals
from .table import Table

#: What a kind of line counts as, going by its words alone; None if they do not say.
Words = Callable[[str], str | None]


def read_list(grid: Grid, reading: Reading, codes: Collection[str], log: Log, words: Words = lambda _: None) -> Table:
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
        likely = likely_column(name, kind, free_columns(table, reading), codes)
        text = f"{grid.name} has no column for {called}. The headers found are {table.quoted_headers(20)}."
        if likely is None:
            raise InputError(f'{text} Rename one, or use --map "HEADER={called}".')
        reading.ask_if_it_is(likely.header, called, text, f'Rename one, or use --map "{likely.header}={called}".')
        reading = replace(reading, mapping=[*reading.mapping, Mapped(likely.header, called, [kind.name])])
        table = read_table(grid, kind.vocabulary, reading)
    describe(table, kind.vocabulary, log)
    return with_stated_unit(counted_lines(table, reading, words), kind.units or "", reading)


def read_table(grid: Grid, vocabulary: Vocabulary, reading: Reading) -> Table:
    """Return the table under the best header, without blank rows, repeated headers and totals."""
    reading = reading.of(vocabulary.table)
    header = find_header(grid, vocabulary, reading)
    is_our_plan = own_plan.is_plan(header.texts.values())
    result_columns: set[int] = set()
    if is_our_plan:
        header, result_columns = own_plan.as_inputs(header, vocabulary, reading)
    headings = _with_code(grid, header, vocabulary, reading)
    code = next((position for position, heading in headings.items() if heading.field.name == "sku"), None)
    numeric = [position for position, heading in headings.items() if heading.field.dimension != "text"]
    table = without_totals(lines_under(grid, header, reading), numeric, code)
    table = _without_strays(table, header)

    if not is_our_plan:
        if "discontinued" in vocabulary.fields:
            headings = with_status_columns(headings, header.texts, table.cells, reading)
        return _with_chosen_columns(table, header.texts, headings, vocabulary, reading)
    if code is not None and grid.is_delimited:
        table = table.with_cells(code, [own_plan.unescaped(cell) for cell in table.cells[code]])
    inputs = {position: text for position, text in table.headers.items() if position not in result_columns}
    table = _with_chosen_columns(replace(table, headers=inputs), header.texts, headings, vocabulary, reading)
    reading.findings.forget_columns(reading.table)
    return table


def _with_chosen_columns(
    table: Table, texts: Mapping[int, str], headings: dict[int, Heading], vocabulary: Vocabulary, reading: Reading
) -> Table:
    """Return the table with one column for each field, and record the choice for a proposed setup."""
    messages = list(table.messages)
    if "on_hand" in reading.unwanted:
        messages += _drop_status_columns(headings, texts)
    units = unit_columns(texts, headings, table.cells, vocabulary, reading)
    messages += _describe_units(units, texts)
    candidates = [
        replace(
            table.column_at(position, heading),
            units=table.cells.get(units.get(position, -1)),
            unit_position=units.get(position, -1),
        )
        for position, heading in headings.items()
        if position not in units.values()
    ]
    columns, _ = choose(candidates, reading)
    field_of_header = {part.header: name for name, column in columns.items() for part in (column, *column.more)}
    reading.mark_followed(field_of_header)
    for owner, unit in units.items():
        if unit in texts:
            field_of_header[texts[unit]] = UNIT_OF + headings[owner].field.name
    reading.record_columns(((text, table.cells[position]) for position, text in texts.items()), field_of_header)
    without_header = table.headers.keys() - texts.keys()
    return replace(with_fields(table, columns.values(), {*units.values(), *without_header}), messages=messages)


def _without_strays(table: Table, header: Header) -> Table:
    """Return the table without the rows that have something, but nothing under a header."""
    if table.headers.keys() <= header.texts.keys():
        return table
    is_stray = np.logical_and.reduce([blanks_in(table.cells[position]) for position in header.texts])
    if not is_stray.any():
        return table
    first = table.grid.place(table.rows[int(is_stray.argmax())])
    text = f"Skipped {first}, which has nothing under a header ({np.count_nonzero(is_stray):,} such)."
    table = table.kept(~is_stray, "with nothing under a header")
    filled = {
        position: text
        for position, text in table.headers.items()
        if position in header.texts or not all(map(is_blank, table.cells[position]))
    }
    return replace(table, headers=filled, messages=[*table.messages, info("stray-rows", text)])


def _drop_status_columns(headings: dict[int, Heading], texts: Mapping[int, str]) -> list[Diagnostic]:
    """Remove from ``headings`` the columns that were only guessed to mean discontinued, and return a message for each.

    A block on buying may be brief, so a plan heeds only a column with the field's own name.
    """
    messages = []
    for position, heading in list(headings.items()):
        if heading.field.name == "discontinued" and heading.rank > 0:
            text = f'"{texts[position]}" stops no item in a plan; if it should, --map "{texts[position]}=discontinued".'
            messages.append(info("status-not-used", text))
            del headings[position]
    return messages


def _describe_units(units: Mapping[int, int], texts: Mapping[int, str]) -> list[Diagnostic]:
    messages = []
    for owner, unit in units.items():
        column = f'"{texts[unit]}"' if unit in texts else "A column with no header"
        messages.append(info("unit-column", f'{column} gives the unit of "{texts[owner]}".'))
    return messages


def _with_code(grid: Grid, header: Header, vocabulary: Vocabulary, reading: Reading) -> dict[int, Heading]:
    """Return the headings, with a guessed column of codes if the items need one and have none.

    A header such as "Código Produto" will do, if its values tell the rows apart.
    """
    needs_codes = reading.has_history or "on_hand" not in reading.unwanted
    may_guess = reading.guesses and reading.findings.gathers and vocabulary.table == "items"
    if not (needs_codes and may_guess) or any(heading.field.name == "sku" for heading in header.headings.values()):
        return header.headings
    rows = range(header.start, min(header.start + SAMPLE, len(grid.rows)))
    for position, text in header.texts.items():
        cells = (grid.cell(row, position) for row in rows)
        column = Candidate(position, text, [cell for cell in cells if not is_blank(cell)])
        is_free = position not in header.headings and reading.target(text) is None
        if is_free and column.says_code and column.distinct == len(column.sample) > 0:
            return header.headings | {position: Heading(vocabulary.fields["sku"], rank=1)}
    return header.headings


def counted_lines(table: Table, reading: Reading, words: Words = lambda _: None) -> Table:
    """Return the lines of a table that count, going by the setup, or else by the ``words`` in its unused columns."""
    units = table.columns.get(TABLES[reading.table].units or "")
    unit_positions = [column.position for column in (units, *units.more)] if units else []
    sorting = sorted_by_setup(table, unit_positions, reading)
    if units:
        not_stocked = {cell for cell in set(units.cells) if as_text(cell).lower() == "not stocked"}
        if not_stocked:
            sorting.left_out["that are not stocked"] = np.array([cell in not_stocked for cell in units.cells])
    if "on_hand" not in reading.unwanted:
        for column in table.unused_columns():
            if not reading.is_sorted(column.header):
                _sort_by_words(column, table, sorting, reading, words, has_units=units is not None)

    table = without_kinds(table, sorting)
    total = np.nansum(table.numbers(units.heading.field.name)[0]) if units else 0.0
    return reconciled(table, unit_positions, total, reading)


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
    if content := unexplained_content(column, kinds, table, TABLES[reading.table].vocabulary, may_count):
        reading.warn_unused(table.grid.name, column.header, content)
