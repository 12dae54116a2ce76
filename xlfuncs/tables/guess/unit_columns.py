"""Columns that give the unit of another column, row by row: "Lead time unit", or an ERP's "Price unit"."""

import re
from collections.abc import Mapping, Sequence

from ...model.catalogue import UNIT_OF
from ...model.cells import Cell, as_text, is_blank
from ..parse.numbers import is_number
from ..parse.units import time_unit
from ..parse.uom import is_known_unit
from ..reading import Reading
from .synonyms import Heading, Vocabulary, words

_UNIT = re.compile(r"(?:(.*?) ?)(?:time )?(?:units?(?: of \w+)?|uo ?m|u m|um|per|measure)(?: code)?")
_PRICE_UNIT = re.compile(
    r"(?:purchase |order )?(?:price|priced|cost|pricing) (?:unit(?: of measure)?|uo ?m|per|quantity|qty)"
    r"|per|peinh|preiseinheit"
)
_TIMED = ("days", "per_day", "per_year", "share_per_year")
_PER_PERIOD = ("mean", "sd")


def unit_columns(
    texts: Mapping[int, str],
    headings: dict[int, Heading],
    cells: Mapping[int, Sequence[Cell]],
    vocabulary: Vocabulary,
    reading: Reading,
) -> dict[int, int]:
    """Return the position of the column of units, for each column that has one.

    A column of units beside the demand is no such column: it is added to ``headings`` as the period.
    """
    unit_column_of: dict[int, int] = {}
    for position in cells:
        header = texts.get(position, "")
        header_words = " ".join(words(header))
        if target := reading.target(header):
            owners = [owner for owner, heading in headings.items() if UNIT_OF + heading.field.name == target]
            unit_column_of |= dict.fromkeys(owners, position)
            continue
        if header_words and not (reading.guesses and _names_units(header_words)):
            continue
        values = {as_text(cell) for cell in set(cells[position]) if not is_blank(cell)}
        others = {other: heading for other, heading in headings.items() if other != position}
        if _is_price_unit(header_words, values):
            unit_column_of |= dict.fromkeys(_columns_of("unit_cost", others), position)
            continue
        for owner in _owners(position, header_words, values, others, vocabulary):
            dimension = others[owner].field.dimension
            if dimension in _TIMED and _has_time_unit(values):
                unit_column_of[owner] = position
            elif dimension in _PER_PERIOD and header_words and any(map(time_unit, values)):
                headings[position] = Heading(vocabulary.fields["period"], rank=1)
    return unit_column_of


def _names_units(header_words: str) -> bool:
    return bool(_UNIT.fullmatch(header_words) or _PRICE_UNIT.fullmatch(header_words))


def _is_price_unit(header_words: str, values: set[str]) -> bool:
    """Return whether a column says what a price is for: 1, 10 or 100 units and so on; or a unit, such as a box."""
    if not values or not _PRICE_UNIT.fullmatch(header_words):
        return False
    names = [value for value in values if not re.fullmatch(r"0|10*|1[,. ]000", value)]
    return not names or (any(map(is_known_unit, names)) and not any(map(is_number, names)))


def _has_time_unit(values: set[str]) -> bool:
    """Return whether any value is a unit of time, even one that cannot be converted, such as half days."""
    return any(time_unit(value) or "day" in value.lower() for value in values)


def _columns_of(name: str, headings: Mapping[int, Heading]) -> list[int]:
    return [position for position, heading in headings.items() if heading.field.name == name]


def _owners(
    position: int, header_words: str, values: set[str], others: Mapping[int, Heading], vocabulary: Vocabulary
) -> list[int]:
    """Return the columns whose unit a column may give: those its header names, or its neighbour, or the lead time."""
    if all(value[0].isdigit() for value in values):
        return []
    parts = _UNIT.fullmatch(header_words)
    subject = vocabulary.find(parts[1]) if parts and parts[1] else None
    named = [other for other, heading in others.items() if subject and heading.field is subject.field]
    if named:
        return named
    # Under a bare "UOM", a letter such as M is metres, and a word that is no time is the item's own unit.
    if not all(len(value) > 1 and time_unit(value) for value in values):
        return []
    left = position - 1
    if left in others and others[left].field.dimension in (*_TIMED, *_PER_PERIOD):
        return [left]
    return _columns_of("lead_time_days", others) if header_words else []
