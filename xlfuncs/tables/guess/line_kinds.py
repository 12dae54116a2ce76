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
from .columns import MONEY, UNITS, plain_words

#: A column with more values than this sorts nothing; and one with more than a few needs a header that says so.
MOST_KINDS, FEW_KINDS = 40, 12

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
        """None if it has too many."""
        if len(set(cells[:2000])) > 3 * most or len((found := factorised(cells))[0]) > 3 * most:
            return None
        texts = [as_text(cell) or BLANK for cell in found[0]]
        keys, merged = factorised(map(folded, texts))
        first = np.unique(merged, return_index=True)[1].tolist()
        return cls(header, [texts[at] for at in first], merged[found[1]]) if len(keys) <= most else None

    @property
    def words(self) -> list[str]:
        return ["" if value == BLANK else plain_words(value) for value in self.values]

    @property
    def is_named(self) -> bool:
        """Its header says that it holds kinds."""
        return bool(KIND_HEADER.search(plain_words(self.header)))

    @property
    def could_sort(self) -> bool:
        """A few values fill most lines. They are no amounts or dates, and the header does not just describe a line."""
        commonest = np.sort(np.bincount(self.of_line))[-FEW_KINDS // 3 :].sum()
        is_few = len(self.values) <= FEW_KINDS or commonest >= 0.8 * len(self.of_line)
        if not is_few or _DESCRIBES.search(plain_words(self.header)):
            return False
        amounts = numbers(self.values, ANY_NUMBER, ".")[0]
        texts = [value for value, amount in zip(self.values, amounts, strict=True) if np.isnan(amount)]
        return not (amounts % 1 > 0).any() and not (texts and all(map(is_moment, texts)))

    @property
    def examples(self) -> str:
        return some(list(map(shown, self.values)), 5)

    def varies_within(self, item: Indices) -> bool:
        first = np.zeros(item.max(initial=0) + 1, dtype=np.intp)
        first[item] = self.of_line
        return bool((first[item] != self.of_line).any())


class Sorting(NamedTuple):
    """The lines to leave out, under each reason; and a number above 0 for each kind of line to subtract."""

    left_out: dict[str, Mask]
    subtracted: Indices

    def add(self, kinds: Kinds, answers: Sequence[str]) -> None:
        for answer in {LEAVE_OUT, SUBTRACT} & set(answers):
            places = [at for at, each in enumerate(answers) if each == answer]
            lines = np.isin(kinds.of_line, places)
            if answer == LEAVE_OUT:
                named = some([shown(kinds.values[at]) for at in places])
                self.left_out[f"where {shown(kinds.header)} is {named}"] = lines
            else:
                self.subtracted[lines] = self.subtracted.max() + 1 + kinds.of_line[lines]


def sorted_by_setup(
    columns: Mapping[str, Sequence[Cell]],
    unused: Sequence[str],
    rows: Sequence[int],
    reconciliation: Reconciliation,
    reading: Reading,
) -> Sorting:
    """``columns`` are by header, and have a cell for each of the grid's ``rows``."""
    sorting = Sorting({}, np.zeros(len(rows), dtype=np.intp))
    asked = {each.header for each in reading.found.questions if each.table == reading.table}
    codes = {each.header for each in reading.found.columns.values() if each.field == "sku"}
    units = reconciliation.units_in(rows) if reading.found.proposes else None
    for header, cells in columns.items():
        key, answers = (reading.table, folded(header)), reading.setup.kinds(reading.table, header)
        if not answers and not (units is not None and (header in unused or (header in asked and header not in codes))):
            continue
        if (kinds := Kinds.of(header, cells, np.inf if answers else MOST_KINDS)) is None:
            continue
        counts_as = [each.text if (each := answers.get(folded(value))) else COUNT for value in kinds.values]
        new = [value for value in kinds.values if answers and folded(value) not in answers]
        if new and reading.setup.kinds_matter(*key):
            text = f"{shown(header)} has a new kind of line: {some(list(map(shown, new)), 5)}."
            reading.ask(
                header,
                f"{reconciliation.grid.name}: {text}",
                "Run minimax setup again, and say on Values how it counts.",
            )
        elif new:
            reading.found.have_new_kinds.add(key)
        sorting.add(kinds, counts_as)
        if units is not None:
            _record(kinds, counts_as, units if reconciliation.columns else None, reading)
            # A column that is in use is listed only in case the guess was wrong.
            repeats = 2 * len(kinds.values) <= len(rows) or (len(rows) <= 5 and not any(map(is_number, kinds.values)))
            if kinds.values != [BLANK] and (kinds.is_named or (kinds.could_sort and repeats)):
                reading.found.may_sort.add(key)
    return sorting


def _record(kinds: Kinds, counts_as: Sequence[str], units: Floats | None, reading: Reading) -> None:
    seen = reading.found.values.setdefault((reading.table, folded(kinds.header)), {})
    lines, totals = np.bincount(kinds.of_line).tolist(), np.bincount(kinds.of_line, units).tolist()
    for value, count, total, answer in zip(kinds.values, lines, totals, counts_as, strict=True):
        before = seen.get(folded(value), SeenValue(value, 0, 0.0, answer))
        sum_of = None if units is None else (before.units or 0) + total
        seen[folded(value)] = before._replace(lines=before.lines + count, units=sum_of)


def propose(kinds: Kinds, counts_as: Mapping[int, str], reading: Reading) -> None:
    """Record what some values' words suggest, by their place."""
    reading.found.sorted_by_words.add(key := (reading.table, folded(kinds.header)))
    seen = reading.found.values.get(key, {})
    for at, answer in counts_as.items():
        if (value := folded(kinds.values[at])) in seen and value not in reading.setup.kinds(*key):
            seen[value] = seen[value]._replace(counts_as=answer)


def with_subtracted(units: Floats, kind: Indices, reconciliation: Reconciliation) -> Floats:
    """Each kind to subtract counts against the rest, whichever sign it is written with."""
    if not kind.any():
        return units
    totals = np.nansum(units.reshape(len(kind), -1), axis=1)
    sign = np.where((kind > 0) & (np.bincount(kind, totals)[kind] > 0), -1.0, 1.0)
    reconciliation.subtracted = reconciliation.subtracted.plus(np.count_nonzero(kind), -(totals * sign)[kind > 0].sum())
    reconciliation.change += (totals * sign).sum() - totals.sum()
    return np.asarray((units.T * sign).T + 0.0)
