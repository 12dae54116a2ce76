"""A setup: what each column and each kind of line means. It is plain data, and reading under it guesses nothing."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from solver.base import InputError

from ..model.catalogue import UNIT_OF
from ..model.cells import as_text, error_in, shown
from .schema import TABLES, public_name
from .sheet.grid import Grid

IGNORE = "ignore"
COUNT, SUBTRACT, LEAVE_OUT = COUNTS_AS = ("count", "subtract", "leave out")
#: How an empty cell is listed among a column's values.
BLANK = "(blank)"
#: The fields whose unit another column can give, row by row.
_WITH_UNITS = ("lead_time_days", "unit_cost", "holding_cost", "annual_demand", "normal_days", "minimum_days")


def folded(text: str) -> str:
    """A header or a value as it is matched: in any case and spacing."""
    return " ".join(text.casefold().split())


def answers_for(table: str) -> list[str]:
    """What a column of a table can be."""
    names = [public_name(name) for name in TABLES[table].fields]
    return [IGNORE, *names, *(UNIT_OF + name for name in _WITH_UNITS if name in names)]


@dataclass(frozen=True)
class Answer:
    """One answer in a setup. ``about`` is the header or the value, as it was written."""

    about: str
    text: str
    place: str = ""


@dataclass(frozen=True)
class Setup:
    """A setup's answers: by table, then by folded header; and for ``values``, then by folded value."""

    columns: Mapping[str, Mapping[str, Answer]] = field(default_factory=dict)
    values: Mapping[str, Mapping[str, Mapping[str, Answer]]] = field(default_factory=dict)
    #: Whether it was made when a column could be named as a unit, a currency or the date of a count or a price.
    knows_units: bool = False

    def kinds(self, table: str, header: str) -> Mapping[str, Answer]:
        """Return what each listed value of a column counts as."""
        return self.values.get(table, {}).get(folded(header), {})

    def kinds_matter(self, table: str, header: str) -> bool:
        """Return whether any value of a column is left out or subtracted."""
        return any(each.text != COUNT for each in self.kinds(table, header).values())

    def needed(self, table: str) -> dict[str, str]:
        """The headers that an export must have, folded and as written."""
        written = {key: each.about for key, each in self.columns.get(table, {}).items()}
        used = [key for key, each in self.columns.get(table, {}).items() if each.text != IGNORE]
        sorting = [key for key in self.values.get(table, {}) if self.kinds_matter(table, key)]
        return {key: written.get(key, key) for key in (*used, *sorting)}


def rows_under(grid: Grid, headers: Sequence[str]) -> Iterator[tuple[list[str], list[str]]]:
    """The texts and the places of each filled row's cells under some headers."""
    wanted = list(map(folded, headers))
    for top in grid.filled_rows():
        if set(wanted) <= set(row_headers := [folded(as_text(cell)) for cell in grid.rows[top]]):
            break
    else:
        raise InputError(f"{grid.name} needs the headers {', '.join(headers)}; put them back, or run minimax setup.")
    columns = list(map(row_headers.index, wanted))
    for row in grid.filled_from(top + 1):
        texts, places = [as_text(grid.cell(row, at)) for at in columns], [grid.place(row, at) for at in columns]
        if error := error_in(texts[-1]):
            raise InputError(f"{places[-1]}: {headers[-1]} = {error} is an error; type the answer.")
        if any(texts):
            yield texts, places


def table_named(text: str, place: str) -> str:
    """Return the table that a cell names. ``place`` is its address, for the error if it names none."""
    if (name := folded(text).replace(" ", "_")) not in TABLES:
        raise InputError(f"{place}: {shown(text)} is no table; it must be one of {', '.join(TABLES)}.")
    return name


def _add(answers: dict[str, Answer], answer: Answer) -> None:
    if (first := answers.setdefault(folded(answer.about), answer)).text != answer.text:
        raise InputError(f"{answer.place}: {shown(answer.about)} has another answer in {first.place}; keep one.")


def read_setup(columns: Grid, values: Grid) -> Setup:
    """Return the setup in the Columns and Values sheets, or the same as ranges. Either may be empty."""
    fields, kinds = dict[str, dict[str, Answer]](), dict[str, dict[str, dict[str, Answer]]]()
    for (name, header, text), places in () if columns.is_empty() else rows_under(columns, ("Table", "Header", "Field")):
        table, text = table_named(name, places[0]), folded(text)
        if text != IGNORE and not TABLES[table].vocabulary.find(text.removeprefix(UNIT_OF)):
            raise InputError(f"{places[2]}: {shown(text)} is no field of {table}; choose one from the list, or ignore.")
        _add(fields.setdefault(table, {}), Answer(header, text, places[2]))
    headers = ("Table", "Header", "Value", "Counts as")
    for (name, header, value, text), places in () if values.is_empty() else rows_under(values, headers):
        if folded(text) not in COUNTS_AS:
            raise InputError(f"{places[3]}: Counts as is {shown(text)}; it must be count, subtract or leave out.")
        answers = kinds.setdefault(table_named(name, places[0]), {}).setdefault(folded(header), {})
        _add(answers, Answer(value or BLANK, folded(text), places[3]))
    return Setup(fields, kinds)
