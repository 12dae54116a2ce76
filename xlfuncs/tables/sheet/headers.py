"""Find a table's header, which may take two rows, and the field behind each of its cells."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

from solver.base import InputError

from ...model.catalogue import UNIT_OF
from ...model.cells import Cell, as_text, error_in, is_blank, shown, some
from ..guess.synonyms import Heading, Vocabulary, is_letter, with_unit, words
from ..parse.numbers import is_number
from ..parse.units import TIME_UNITS
from ..reading import Reading
from ..setup import IGNORE, folded
from .grid import Grid
from .group_labels import filled_down

#: Sizes and classes are lone letters too, such as S, M and L. Whoever writes in the paper's symbols uses these.
COST_SYMBOLS = ("D", "A", "h")


class Header(NamedTuple):
    """The header's main row, the first row below it, and by column its texts and the fields that they name."""

    row: int
    start: int
    texts: dict[int, str]
    headings: dict[int, Heading]
    #: In a wide history, the columns of the periods. They are read as one block of numbers.
    periods: range = range(0)


def _heading(text: str, vocabulary: Vocabulary, reading: Reading) -> Heading | None:
    """Return the field of one header: that which the user gave it, or else that which its words name."""
    reading = reading.of(vocabulary.table)
    if (target := reading.target(text)) is None and not reading.guesses:
        # A row of units under the header is part of the text that a setup lists.
        answers = reading.setup.columns[reading.table].items()
        target = next((each.text for key, each in answers if key.rpartition(" (")[0] == folded(text)), IGNORE)
    heading = None if (target or "").startswith(UNIT_OF) else vocabulary.find(text if target is None else target)
    if heading and target is not None:
        heading = replace(with_unit(heading, text), rank=-1, unclear="")
    return heading if heading and heading.field.name not in reading.unwanted else None


def headings_in(
    row: Sequence[Cell] | Mapping[int, Cell], vocabulary: Vocabulary, reading: Reading
) -> dict[int, Heading]:
    """The recognised headers of a row, by column."""
    cells = row.items() if isinstance(row, Mapping) else enumerate(row)
    headings = {column: _heading(cell, vocabulary, reading) for column, cell in cells if isinstance(cell, str) and cell}
    return {column: heading for column, heading in headings.items() if heading}


def header_row(grid: Grid, vocabulary: Vocabulary, reading: Reading) -> tuple[int, dict[int, Heading]]:
    """The row that names the most fields; failing that, the first with the most text."""
    headings_of_row = {
        row: headings_in(grid.rows[row], vocabulary, reading) for row in reading.of(vocabulary.table).header_rows(grid)
    }
    if not headings_of_row:
        raise InputError(f"{grid.name} is empty; it needs a header row and at least one row below it.")

    coded = [
        row for row in headings_of_row if any(each.field.name == "sku" for each in headings_of_row[row].values())
    ] or [len(grid.rows)]

    def score(row: int) -> tuple[float, int, float]:
        # A lone letter may be one of the paper's symbols, but is as likely to be an item's code.
        names = sum(
            {
                each.field.name: 0.4 if is_letter(grid.rows[row][column]) else 1.0
                for column, each in headings_of_row[row].items()
            }.values()
        )
        texts = sum(isinstance(cell, str) and not is_blank(cell) and not is_number(cell) for cell in grid.rows[row])
        has_numbers = any(map(is_number, grid.rows[row]))  # then its words are more likely values
        is_below_codes = row > coded[0] and row not in coded
        names_by_chance = 3 if has_numbers or is_below_codes else 1
        if names > names_by_chance:
            return names, 0, 0
        return 0, texts + (names > 0 and not is_below_codes) - has_numbers, names

    best = max(headings_of_row, key=score)
    return best, headings_of_row[best]


def find_header(grid: Grid, vocabulary: Vocabulary, reading: Reading) -> Header:
    """Return a table's header: its best row, alone or joined to a neighbour, whichever names more fields.

    A row of units below it becomes part of it.
    """
    top = header_row(grid, vocabulary, reading)[0]

    def header(texts: dict[int, str], start: int) -> Header:
        return Header(
            top, start, texts, _without_stray_letters(texts, headings_in(texts, vocabulary, reading), vocabulary.table)
        )

    def worth(each: Header) -> tuple[int, int]:
        headings = each.headings.values()
        return len({one.field.name for one in headings}), sum(bool(one.unit_days) for one in headings)

    options = [header(_texts(grid, top), top + 1)]
    for upper in (top - 1, top):
        if upper >= 0 and all(_could_be_header(grid, row) for row in (upper, upper + 1)):
            texts = _joined(grid, upper, vocabulary, reading)
            codes = [
                column for column, each in options[0].headings.items() if each.field.name == "sku" and upper == top
            ]
            if all(
                is_blank(grid.cell(top + 1, column)) or texts[column] != options[0].texts[column] for column in codes
            ):  # else an item
                options.append(header(texts, upper + 2))
    if len(more := _rows_of_more_header(grid, top)) > 1:
        texts = {
            column: " ".join(as_text(grid.cell(row, column)) for row in more[-2:]).strip()
            for column in _texts(grid, more[-1])
        }
        options.append(header(options[0].texts | texts, more[-1] + 1))
    best = told_apart(grid, max(options, key=worth), reading.of(vocabulary.table), vocabulary)
    if units := _unit_row(grid, best.start, best.headings):
        texts = {
            column: f"{text} ({units[column]})" if column in units else text for column, text in best.texts.items()
        }
        return Header(
            top,
            best.start + 1,
            texts,
            {column: with_unit(each, texts[column]) for column, each in best.headings.items()},
        )
    return best


def told_apart(grid: Grid, header: Header, reading: Reading, vocabulary: Vocabulary | None = None) -> Header:
    """Return the header in which no two columns have one text, so that the user can name each.

    A repeated text gets the header above it, as in "Closing Quantity"; or else its turn, as in "Quantity (2nd)".
    """
    columns_of: dict[str, list[int]] = {}
    for column, text in header.texts.items():
        columns_of.setdefault(folded(text), []).append(column)
    texts, headings = dict(header.texts), dict(header.headings)
    for columns in (columns for columns in columns_of.values() if len(columns) > 1):
        bare = header.texts[columns[0]]
        names = _under_upper_headers(grid, header, columns)
        are_different_things = names is not None
        names = names or [f"{header.texts[column]} ({_ordinal(turn)})" for turn, column in enumerate(columns, 1)]
        # An answer about the text alone is about all its columns. A setup that is being proposed asks anew.
        target = reading.target(bare) if reading.has_flag(bare) or not reading.findings.proposes else None
        if target and not any(map(reading.target, names)):
            if are_different_things and target != IGNORE:
                text = f"{grid.name} has {len(columns)} columns {shown(bare)}: {some(list(map(shown, names)), 9)}."
                reading.ask(
                    "",
                    text,
                    f'Name the one that is meant, as in --map "{names[-1]}={target}"; or run minimax setup again.',
                )
            continue
        for column, name in zip(columns, names, strict=True):
            texts[column] = name
            if vocabulary and (reading.target(name) or not reading.guesses):
                headings.pop(column, None)
                headings |= headings_in({column: name}, vocabulary, reading)
    return header._replace(texts=texts, headings=dict(sorted(headings.items())))


def _under_upper_headers(grid: Grid, header: Header, columns: list[int]) -> list[str] | None:
    """Return some columns' texts, each after the merged header above it, if those tell them all apart."""
    lowest = header.start - 1
    if lowest < 1 or not _could_be_header(grid, lowest - 1):
        return None
    upper = filled_down([grid.cell(lowest - 1, column) for column in range(columns[-1] + 1)])
    names = [f"{as_text(upper[column])} {header.texts[column]}".strip() for column in columns]
    return names if len(set(map(folded, names))) == len(names) else None


def _ordinal(number: int) -> str:
    return f"{number}{'th' if number // 10 == 1 else {1: 'st', 2: 'nd', 3: 'rd'}.get(number % 10, 'th')}"


def _rows_of_more_header(grid: Grid, top: int) -> list[int]:
    """Rows of words under the header that leave its first column empty, as under a cell merged downwards."""
    first, rows = min(_texts(grid, top)), range(top + 1, min(top + 5, len(grid.rows)))
    return list(takewhile(lambda row: is_blank(grid.cell(row, first)) and _could_be_header(grid, row), rows))


def _texts(grid: Grid, row: int) -> dict[int, str]:
    return {at: as_text(cell) for at, cell in enumerate(grid.rows[row]) if not is_blank(cell)}


def _could_be_header(grid: Grid, row: int) -> bool:
    """Return whether a row has text beyond its first cell, where a title would be, and no values."""
    texts = _texts(grid, row) if row < len(grid.rows) else {}
    return max(texts, default=0) > 0 and not any(re.match(r"[\d#$€£]", text) for text in texts.values())


def _joined(grid: Grid, upper: int, vocabulary: Vocabulary, reading: Reading) -> dict[int, str]:
    """Return the texts of two header rows as one. An upper cell may be merged over several lower ones."""
    above, below = _texts(grid, upper), _texts(grid, upper + 1)
    spread = filled_down([above.get(column) for column in range(max([*above, *below]) + 1)])
    joined = {}
    for column in sorted({*above, *below}):
        over, under = spread[column] or "", below.get(column, "")
        both = f"{over} {under}".strip()
        heading = _heading(both, vocabulary, reading)
        # "Weekly" over the demand columns says nothing of a lead time further along.
        strayed = column not in above and over.lower() in TIME_UNITS and heading and "demand" not in heading.field.name
        tried = [under] if strayed or reading.target(under) else [both, under, f"{under} {over}", above.get(column, "")]
        joined[column] = next(
            (text for text in tried if _heading(text, vocabulary, reading) or reading.target(text)),
            f"{above.get(column, '')} {under}".strip(),
        )
    return joined


def _without_stray_letters(texts: Mapping[int, str], headings: dict[int, Heading], table: str) -> dict[int, Heading]:
    """Return the headings without lone letters, unless the table is written in the paper's symbols."""
    letters = {at for at, heading in headings.items() if is_letter(texts[at]) and heading.rank >= 0}
    numeric = [at for at, heading in headings.items() if heading.field.dimension != "text"]
    symbols = letters | {at for at in numeric if not texts[at].isascii()}
    has_other_letters = any(is_letter(text) and at not in headings for at, text in texts.items())
    costs = {texts[at] for at in letters} & set(COST_SYMBOLS)
    is_in_symbols = (
        2 * len(symbols) >= len(numeric) and len(symbols) > 2 and (costs or symbols != letters or table != "items")
    )
    if is_in_symbols or (len(costs) > 1 and not has_other_letters):
        return headings
    return {at: heading for at, heading in headings.items() if at not in letters}


def _unit_row(grid: Grid, row: int, headings: dict[int, Heading]) -> dict[int, str]:
    """A second header row that gives units, by column."""
    numeric = (
        at for at, heading in headings.items() if heading.field.dimension != "text" and not heading.field.choices
    )
    units = {at: as_text(grid.cell(row, at)).strip("()[]") for at in numeric if not is_blank(grid.cell(row, at))}
    if any(error_in(text) or re.search(r"[1-9]", text) for text in units.values()):
        return {}
    unnamed = any(each.field.name == "sku" and is_blank(grid.cell(row, at)) for at, each in headings.items())
    stated = any(word in TIME_UNITS or word == "units" for text in units.values() for word in words(text))
    return units if stated or (unnamed and not any(map(is_number, units.values()))) else {}
