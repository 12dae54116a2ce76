"""Columns that sort a table's lines into kinds, such as issues and receipts."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from solver.base import Floats, Indices, Mask

from ...model.cells import Cell, as_text, shown, some
from ..findings import SeenValue
from ..parse.dates import is_moment
from ..parse.distinct import factorised
from ..parse.numbers import ANY_NUMBER, is_number, numbers
from ..reading import Reading
from ..reconciliation import Reconciliation
from ..setup import BLANK, COUNT, LEAVE_OUT, SUBTRACT, folded
from ..sheet.table import Table
from .columns import MONEY, UNITS, plain_words

#: A column with more values than this sorts nothing; and one with more than a few needs a header that says so.
MOST_KINDS, FEW_KINDS = 40, 12
#: A kind may be written in so many ways, which differ in case or spacing.
_SPELLINGS_A_KIND = 3
#: So many cells are looked at first, which rules out most long columns without reading them all.
_QUICK_LOOK = 2000
#: A column with many values still sorts lines if its commonest few fill this share of them.
_COMMON_SHARE = 0.8
#: In so few lines, a kind need not come twice.
_TOO_FEW_TO_REPEAT = 5

MOVEMENT = r"\b(?:mov|movement|movim\w+|mouvement|mvt|mv t|bwart|bewegung\w*|direction)\b"
KIND_HEADER = re.compile(
    rf"{MOVEMENT}|\b(?:status|statut|estado|stato|measure|metric|key figure|scenario|version|variable)\b|"
    r"^(?:(?:transaction|trans|txn|tran|entry|doc|document|order|line|record|event|data|voucher|stock) ?)?"
    r"(?:type|kind|typ|tipo)$|^(?:transaction|in out|values|debit credit.*)$"
)
#: These say who, where, when or for how much, and so leave what a line is alone.
_DESCRIBES = re.compile(
    rf"\b(?:{MONEY}|{UNITS}|description|name|title|customer|client|buyer|user|rep|salesperson|country|region|territory|"
    r"city|channel|market|segment|currency|category|brand|colou?r|size|supplier|vendor|weekday|day|week|month|quarter|"
    r"year|date|time|promo\w*|holiday|payment|mode|carrier|notes?|comments?|rate)\b|"
    r"\b(?:line|position|pos|po|order|invoice|number|no)(?: id| nr)?$"
)


class Kinds(NamedTuple):
    """A column's distinct values, in any case, and each line's place among them."""

    header: str
    values: list[str]
    of_line: Indices

    @classmethod
    def of(cls, header: str, cells: Sequence[Cell], most: float = MOST_KINDS) -> "Kinds | None":
        """Return a column's kinds, or None if it has more than ``most``."""
        most_spellings = most * _SPELLINGS_A_KIND
        if len(set(cells[:_QUICK_LOOK])) > most_spellings:
            return None
        spellings, spelling_of_line = factorised(cells)
        if len(spellings) > most_spellings:
            return None
        texts = [as_text(cell) or BLANK for cell in spellings]
        kinds, kind_of_spelling = factorised(map(folded, texts))
        if len(kinds) > most:
            return None
        first_spellings = np.unique(kind_of_spelling, return_index=True)[1].tolist()
        return cls(header, [texts[first] for first in first_spellings], kind_of_spelling[spelling_of_line])

    @property
    def words(self) -> list[str]:
        """Each value in plain words, to be matched against the words that we know."""
        return ["" if value == BLANK else plain_words(value) for value in self.values]

    @property
    def is_named(self) -> bool:
        """Whether the header says that the column holds kinds."""
        return bool(KIND_HEADER.search(plain_words(self.header)))

    @property
    def could_sort(self) -> bool:
        """Whether a few values fill most lines, are no amounts or dates, and do more than describe a line."""
        commonest = np.sort(np.bincount(self.of_line))[-FEW_KINDS // 3 :].sum()
        is_few = len(self.values) <= FEW_KINDS or commonest >= _COMMON_SHARE * len(self.of_line)
        if not is_few or _DESCRIBES.search(plain_words(self.header)):
            return False
        amounts = numbers(self.values, ANY_NUMBER, ".")[0]
        texts = [value for value, amount in zip(self.values, amounts, strict=True) if np.isnan(amount)]
        return not (amounts % 1 > 0).any() and not (texts and all(map(is_moment, texts)))

    @property
    def examples(self) -> str:
        """The first few values, for a message."""
        return some(list(map(shown, self.values)), 5)

    def varies_within(self, item: Indices) -> bool:
        """Return whether any item has lines of several kinds. ``item`` gives each line's item."""
        first = np.zeros(item.max(initial=0) + 1, dtype=np.intp)
        first[item] = self.of_line
        return bool((first[item] != self.of_line).any())


class Sorting(NamedTuple):
    """The lines to leave out, under each reason; and a number above 0 for each kind of line to subtract."""

    left_out: dict[str, Mask]
    subtracted: Indices

    def add(self, kinds: Kinds, answers: Sequence[str]) -> None:
        """Mark the lines of one column, given what each of its kinds counts as."""
        for answer in {LEAVE_OUT, SUBTRACT} & set(answers):
            places = [kind for kind, each in enumerate(answers) if each == answer]
            lines = np.isin(kinds.of_line, places)
            if answer == LEAVE_OUT:
                named = some([shown(kinds.values[kind]) for kind in places])
                self.left_out[f"where {shown(kinds.header)} is {named}"] = lines
            else:
                self.subtracted[lines] = self.subtracted.max() + 1 + kinds.of_line[lines]


def sorted_by_setup(table: Table, unit_positions: Sequence[int], reading: Reading) -> Sorting:
    """Return the lines that the setup leaves out or subtracts. If a setup is being proposed, record their kinds too.

    The lines' units are in the grid's columns at ``unit_positions``.
    """
    sorting = Sorting({}, np.zeros(len(table), dtype=np.intp))
    proposes = reading.findings.proposes
    worth_listing = _headers_worth_listing(table.unused, reading) if proposes else set()
    units = None
    if proposes and unit_positions:
        units = Reconciliation(table.grid, unit_positions, reading.decimal).units_in(table.rows)
    for header, cells in dict(table.original).items():
        answers = reading.setup.kinds(reading.table, header)
        if not answers and header not in worth_listing:
            continue
        kinds = Kinds.of(header, cells, np.inf if answers else MOST_KINDS)
        if kinds is None:
            continue
        counts_as = [answers[value].text if value in answers else COUNT for value in map(folded, kinds.values)]
        if answers:
            _check_for_new_kinds(kinds, table.grid.name, reading)
        sorting.add(kinds, counts_as)
        if proposes:
            _record(kinds, counts_as, units, reading)
            if _is_worth_sorting(kinds):
                reading.findings.may_sort.add((reading.table, folded(header)))
    return sorting


def _headers_worth_listing(unused: Sequence[str], reading: Reading) -> set[str]:
    """Return the headers whose values a setup may list: the unused ones, and those that may be wrongly guessed."""
    asked = {question.header for question in reading.findings.questions if question.table == reading.table}
    of_codes = {column.header for column in reading.findings.columns.values() if column.field == "sku"}
    return set(unused) | (asked - of_codes)


def _check_for_new_kinds(kinds: Kinds, name: str, reading: Reading) -> None:
    """Ask about values that the setup does not list, unless every value that it does list simply counts."""
    new = [value for value in kinds.values if reading.is_new(kinds.header, value)]
    if not new:
        return
    if reading.setup.kinds_matter(reading.table, kinds.header):
        text = f"{name}: {shown(kinds.header)} has a new kind of line: {some(list(map(shown, new)), 5)}."
        reading.ask(kinds.header, text, "Run minimax setup again, and say on Values how it counts.")
    else:
        reading.findings.have_new_kinds.add((reading.table, folded(kinds.header)))


def _is_worth_sorting(kinds: Kinds) -> bool:
    """Return whether a proposed setup should ask how each of a column's values counts."""
    lines = len(kinds.of_line)
    is_too_short_to_tell = lines <= _TOO_FEW_TO_REPEAT and not any(map(is_number, kinds.values))
    repeats = 2 * len(kinds.values) <= lines or is_too_short_to_tell
    return kinds.values != [BLANK] and (kinds.is_named or (kinds.could_sort and repeats))


def _record(kinds: Kinds, counts_as: Sequence[str], units: Floats | None, reading: Reading) -> None:
    """Add each kind's lines and units to the findings, for a proposed setup."""
    seen = reading.findings.values.setdefault((reading.table, folded(kinds.header)), {})
    lines, totals = np.bincount(kinds.of_line).tolist(), np.bincount(kinds.of_line, units).tolist()
    for value, count, total, answer in zip(kinds.values, lines, totals, counts_as, strict=True):
        before = seen.get(folded(value), SeenValue(value, 0, 0.0, answer))
        sum_of = None if units is None else (before.units or 0) + total
        seen[folded(value)] = before._replace(lines=before.lines + count, units=sum_of)


def propose(kinds: Kinds, counts_as: Mapping[int, str], reading: Reading) -> None:
    """Record what some values' words suggest, by their place."""
    reading.findings.sorted_by_words.add(key := (reading.table, folded(kinds.header)))
    seen = reading.findings.values.get(key, {})
    for kind, answer in counts_as.items():
        if (value := folded(kinds.values[kind])) in seen and value not in reading.setup.kinds(*key):
            seen[value] = seen[value]._replace(counts_as=answer)
