"""Which items are no longer bought."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from solver import fields
from solver.base import Floats, InputError

from ...model.cells import Cell, as_text, error_in, shown
from ...model.diagnostics import Log
from ..guess.columns import is_day, plain_words
from ..guess.line_kinds import FEW_KINDS, Kinds
from ..guess.synonyms import Heading
from ..parse.dates import is_no_date, one_date
from ..parse.distinct import factorised, flags_in
from ..parse.numbers import is_number
from ..reading import Reading
from ..sheet.columns import Column

_STOPPED = re.compile(
    r"discontinued|inactive|not active|blocked|obsolete|archived|disabled|deleted|retired|delisted|end of life|eol|"
    r"do not (?:re)?order|gesperrt|inaktiv|bloquead[oa]|inactiv[oa]|inativ[oa]|descatalogad[oa]|bloque|inactif"
)
_LIVE = re.compile(r"|(?:is )?(?:active|enabled)|live|current|normal|released|new|aktiv|activ[oa]|ativ[oa]|actif")
#: The last day of an item that is not bought at all.
NEVER = 0.0


def with_status_columns(
    headings: Mapping[int, Heading], texts: Mapping[int, str], cells: Mapping[int, Sequence[Cell]], reading: Reading
) -> dict[int, Heading]:
    """Return the headings, with each column whose values say that items are discontinued.

    Words such as Discontinued count under any header. Amounts under "Blocked" are stock, and say nothing of it.
    """
    revised, field = dict(headings), fields.ITEM["discontinued"]
    for position, text in texts.items() if reading.guesses and field.name not in reading.unwanted else ():
        if reading.target(text) is not None:
            continue
        if position in revised:
            if revised[position].field is field and any(
                is_number(cell) and flags_in([cell]) is None for cell in set(cells[position])
            ):
                del revised[position]
        elif kinds := Kinds.of(text, cells[position], FEW_KINDS):
            all_live = kinds.is_named and any(kinds.words) and all(map(_LIVE.fullmatch, kinds.words))
            if all_live or any(map(_STOPPED.fullmatch, kinds.words)):
                revised[position] = Heading(field, 1)
    return revised


def last_days(column: Column, log: Log) -> Floats:
    """The ordinal of the last day for which each item is bought: ``NEVER``, or NaN for no end."""
    return np.asarray(np.fmin.reduce([_of_column(each, log) for each in (column, *column.more)]))


def _of_column(column: Column, log: Log) -> Floats:
    (values, index), header = factorised(column.cells), plain_words(column.header)
    words = [plain_words(as_text(cell)) for cell in values]
    in_words, stops = (
        any(map(_STOPPED.fullmatch, words)),
        0.0 if _LIVE.fullmatch(header) or header.startswith("can") else 1.0,
    )
    days = np.full(len(values), np.nan)
    for at, cell in enumerate(values):
        flag, reason = flags_in([cell]), ""
        if _STOPPED.fullmatch(words[at]) or (flag is not None and flag[0] == stops):
            days[at] = NEVER
        elif is_day(cell) and is_no_date(cell):
            continue
        elif is_day(cell):
            try:
                days[at] = one_date(cell, "").toordinal()
            except InputError:
                reason = "is not clearly one day; write it like 2025-01-31"
        elif flag is None and not _LIVE.fullmatch(words[at]):
            reason = "must be yes, no or a date"
        for row in np.flatnonzero(index == at).tolist() if reason else ():
            if in_words and not error_in(cell):
                log.note(
                    row,
                    "status-not-understood",
                    f"{column.header} is {shown(cell)}, which is not taken to stop its orders.",
                )
            else:
                log.fail(row, column.problem(row, reason), "discontinued")
    return days[index]
