"""Find the table in a grid: its header, its data rows, and the column behind each field."""

import difflib
import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import islice

from solver.base import Floats, InputError

from ..planning.cells import Cell, as_text, column_letters, error_in, is_blank, shown
from ..planning.log import Problem
from .grid import Grid
from .headers import Heading, Vocabulary, with_unit, words
from .numbers import NotANumber, decimal_mark, decimal_shown, is_number, number, numbers
from .units import TIME_UNITS

HEADER_WITHIN = 60
#: The group matches a label that says nothing else, unlike "Total North" or an item called "Total Care".
_TOTAL = re.compile(r"((?:grand|sub|overall)?[ -]?(?:totals?|sum|summe|gesamt):?)|(?:sub)?total .*|.* total:?", re.I)


@dataclass(frozen=True)
class Reading:
    """What the user said about how to read a table: ``--map`` and ``--decimal``."""

    mapping: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    #: The headers of ``mapping`` that have been met, so that a mistyped one can be reported.
    matched: set[str] = field(default_factory=set)

    def target(self, header: str) -> str | None:
        for said, name in self.mapping.items():
            if said.casefold().split() == header.casefold().split():
                self.matched.add(said)
                return name
        return None


@dataclass(frozen=True)
class Column:
    """The cells of one field. ``place`` gives the address of each."""

    heading: Heading
    header: str
    cells: Sequence[Cell]
    place: Callable[[int], str]

    @classmethod
    def single(cls, heading: Heading, header: str, cell: Cell, place: str) -> "Column":
        return cls(heading, header, [cell], lambda _: place)

    def problem(self, row: int, reason: str) -> Problem:
        cell = self.cells[row]
        value = "" if is_blank(cell) else f" = {shown(cell)}"
        return Problem(self.place(row), f"{self.heading.field.name}{value} {reason}.")


@dataclass
class Table:
    """Columns by field name, one cell a data row."""

    columns: dict[str, Column]
    grid: Grid
    #: The grid row of each data row.
    rows: Sequence[int]
    header_row: int | None = None
    #: Every column as the user had it, used or not.
    original: list[tuple[str, Sequence[Cell]]] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    messages: list[str] = field(default_factory=list)
    broken: dict[int, Problem] = field(default_factory=dict)
    decimal: str | None = None

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def _marks(self) -> dict[str, set[str]]:
        numeric = {name: column for name, column in self.columns.items() if column.heading.field.dimension != "text"}
        return {name: decimal_shown(column.cells) for name, column in numeric.items()}

    def _decimal(self, name: str) -> str | None:
        """The mark that the user named, else the one that the column shows, else the table."""
        if self.decimal:
            return self.decimal
        marks = self._marks[name] or set().union(*self._marks.values())
        return decimal_mark(marks, self.columns[name].cells, self.grid.usual_decimal)

    def numbers(self, name: str) -> tuple[Floats, dict[int, Problem]]:
        """A field's values in its own unit, with NaN for blank and bad cells, and a problem for each bad one."""
        column = self.columns[name]
        heading, decimal = column.heading, self._decimal(name)
        values, bad = numbers(column.cells, heading.field, decimal, heading.scale)
        # Under "Rate (%)", 25 is 25%; but a column of cells formatted as percentages holds 0.25.
        if heading.percent and heading.field.is_share and not name.endswith("fill_rate"):
            plain = [row for row, cell in enumerate(column.cells) if "%" not in str(cell)]
            if (values[plain] > heading.scale).any():
                values, bad = numbers(column.cells, heading.field, decimal, heading.scale, percent=True)
        return heading.field.as_share(values), {row: column.problem(row, reason) for row, reason in bad.items()}

    def quoted_headers(self, most: int | None = None) -> str:
        """The user's own headers, for a message."""
        return ", ".join(f'"{header}"' for header, _ in self.original[:most])

    def misspelt(self, vocabulary: Vocabulary) -> dict[str, str]:
        """Unused headers that are close to a field which the table lacks."""
        absent = [name for name in vocabulary.fields if name not in self.columns and not name.startswith("current")]
        close = {text: difflib.get_close_matches("_".join(words(text)), absent, 1, 0.8) for text in self.unused}
        return {text: names[0] for text, names in close.items() if names}


def headings_in(row: Sequence[Cell], vocabulary: Vocabulary, reading: Reading) -> dict[int, Heading]:
    """The recognised headers of a row, by column."""
    found = {}
    for place, cell in enumerate(row):
        if not isinstance(cell, str):
            continue
        target = reading.target(cell)
        heading = vocabulary.find(cell if target is None else target)
        if heading and target is not None:
            heading = replace(with_unit(heading, cell), rank=-1, unclear="")
        if heading:
            found[place] = heading
    return found


def filled_rows(grid: Grid) -> list[int]:
    """The first few rows that are not blank: where a header can be."""
    return list(islice((at for at, row in enumerate(grid.rows) if not all(map(is_blank, row))), HEADER_WITHIN))


def find_header(grid: Grid, vocabulary: Vocabulary, reading: Reading) -> tuple[int, dict[int, Heading]]:
    """The row that names the most fields; failing that, the first with the most text."""
    found = {row: headings_in(grid.rows[row], vocabulary, reading) for row in filled_rows(grid)}
    if not found:
        raise InputError(f"{grid.name} is empty; it needs a header row and at least one row below it.")

    def score(row: int) -> tuple[float, int, float]:
        # A lone letter may be one of the paper's symbols, but is as likely to be an item's code.
        weights = {
            each.field.name: 1.0 if len(grid.rows[row][at].strip()) > 1 else 0.4 for at, each in found[row].items()
        }
        names = sum(weights.values())
        texts = sum(isinstance(cell, str) and not is_blank(cell) and not is_number(cell) for cell in grid.rows[row])
        return (names, 0, 0) if names > 1 else (0, texts, names)

    best = max(found, key=score)
    return best, found[best]


def choose(candidates: list[Column]) -> tuple[dict[str, Column], list[str]]:
    """One column a field, and the headers passed over. A field's own name beats a synonym; a tie is an error."""
    chosen: dict[str, Column] = {}
    passed = []
    for column in sorted(candidates, key=lambda column: (all(map(is_blank, column.cells)), column.heading.rank)):
        name = column.heading.field.name
        if column.heading.unclear and name.startswith("current"):  # only for comparison, so no reason to stop
            passed.append(column.header)
            continue
        first = chosen.setdefault(name, column)
        if first is column:
            continue
        clear = first.heading.rank <= 0 or column.heading.field.dimension == "text" or name == "unit_cost"
        if (first.heading.rank == column.heading.rank or not clear) and not all(map(is_blank, column.cells)):
            raise InputError(
                f'Both "{first.header}" ({first.place(0)}) and "{column.header}" ({column.place(0)}) could be {name}. '
                f'Rename one, or use --map "{column.header}=ignore".'
            )
        passed.append(column.header)
    for name, column in chosen.items():
        if column.heading.unclear:
            raise InputError(
                f'"{column.header}" looks like {name}, but its unit "{column.heading.unclear}" cannot be converted. '
                f"Restate it in the field's unit ({column.heading.field.unit}), or use "
                f'--map "{column.header}={name}" to take the numbers as they are, or --map "{column.header}=ignore".'
            )
    return {
        column.heading.field.name: column for column in candidates if chosen.get(column.heading.field.name) is column
    }, passed


def read_table(grid: Grid, vocabulary: Vocabulary, reading: Reading) -> Table:
    """The table under the best header row, without blank rows, repeated headers and totals."""
    top, headings = find_header(grid, vocabulary, reading)
    headers = [as_text(cell) for cell in grid.rows[top]]
    start = top + 1
    if units := _unit_row(grid, start, headings):
        headers = [f"{text} ({units[at]})" if at in units else text for at, text in enumerate(headers)]
        headings, start = {at: with_unit(heading, headers[at]) for at, heading in headings.items()}, start + 1
    rows, totals = data_rows(grid, top, start, headings)
    data = [grid.rows[row] for row in rows]
    width = max(len(headers), max(map(len, data), default=0))
    padded = [row if len(row) == width else [*row, *[None] * (width - len(row))] for row in data]
    cells = [[row[at] for row in padded] for at in range(width)]

    def place(column: int, row: int) -> str:
        return grid.place(rows[row] if rows else top, column)

    candidates = [Column(heading, headers[at], cells[at], partial(place, at)) for at, heading in headings.items()]
    columns, passed = choose(candidates)
    table = Table(columns, grid, rows, top, decimal=reading.decimal)
    table.unused = [text for at, text in enumerate(headers) if text and at not in headings] + passed
    table.messages = [f"Skipped {grid.place(row)}, which is a total." for row in totals]
    for at, text in enumerate(headers + [""] * (width - len(headers))):
        if text or not all(map(is_blank, cells[at])):
            table.original.append((text or f"Column {column_letters(at)}", cells[at]))
    if grid.is_delimited and width > len(headers):
        for row, cells_of_row in enumerate(data):
            if not all(map(is_blank, cells_of_row[len(headers) :])):
                reason = "it has more cells than the header; put quotes around any value that contains the separator."
                table.broken[row] = Problem(grid.place(rows[row]), reason)
    return table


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


def data_rows(grid: Grid, header: int, start: int, headings: dict[int, Heading]) -> tuple[list[int], list[int]]:
    """The rows from ``start`` that hold data, and the rows of totals."""
    rows: list[int] = []
    totals: list[int] = []
    numeric = {at: heading for at, heading in headings.items() if heading.field.dimension != "text"}
    for at in range(start, len(grid.rows)):
        row = grid.rows[at]
        lead = row[0] if row else None
        if is_blank(lead):
            lead = next((cell for cell in row if not is_blank(cell)), None)
        if lead is None or (type(lead) is str and row == grid.rows[header]):
            continue
        labelled = type(lead) is str and _TOTAL.fullmatch(lead.strip())
        gaps = bool(labelled) and _has_gaps(grid, at, rows, numeric)
        if labelled and rows and ((labelled[1] and gaps) or _adds_up(grid, at, rows, numeric, of_one=gaps)):
            totals.append(at)
        else:
            rows.append(at)
    code = next((at for at, heading in headings.items() if heading.field.name == "sku"), None)
    unnamed = code is not None and len(rows) > 2 and is_blank(grid.cell(rows[-1], code))
    if unnamed and not is_blank(grid.cell(rows[-2], code or 0)) and _adds_up(grid, rows[-1], rows[:-1], numeric):
        totals.append(rows.pop())
    return rows, totals


def _has_gaps(grid: Grid, row: int, above: list[int], numeric: dict[int, Heading]) -> bool:
    """Whether a row called "Total" lacks something that the rows above have, unlike an item of that name."""
    return any(
        is_blank(grid.cell(row, at)) and not any(is_blank(grid.cell(other, at)) for other in above[-20:])
        for at in numeric
    )


def _adds_up(grid: Grid, row: int, above: list[int], numeric: dict[int, Heading], *, of_one: bool = False) -> bool:
    """Whether most numbers in a row are the sums of their columns; with ``of_one``, even of a single row."""

    def value(row: int, at: int) -> float:
        try:
            return number(grid.cell(row, at), numeric[at].field, ".")
        except NotANumber:
            return math.nan

    def is_sum(at: int) -> bool:
        total, wanted = 0.0, value(row, at)
        for other in reversed(above):  # a subtotal is the sum of only the last few rows
            total += part if (part := value(other, at)) > 0 else 0
            if total >= wanted * (1 - 1e-9):
                return math.isclose(total, wanted, rel_tol=1e-9) and (other != above[-1] or of_one)
        return False

    sums = [is_sum(at) for at in numeric if value(row, at) > 0]
    return 2 * sum(sums) > len(sums) or not sums
