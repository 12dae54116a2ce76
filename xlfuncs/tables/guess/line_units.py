"""Which unit a table's quantities or prices are in, where their own header says."""

import re
from dataclasses import replace

from solver import fields

from ..parse.units import UNCONVERTIBLE
from ..parse.uom import is_known_unit, unit_named
from ..reading import Reading
from ..sheet.columns import Column
from ..sheet.table import Table
from .columns import plain_words
from .synonyms import Heading, words

#: As in "Quantity (Base)" and "Qty in stock UOM", beside which a line's unit is that of another quantity.
_IN_BASE_UNITS = re.compile(r"\bbase\b|\bstock(?:ing)? (?:uom|unit)|^stock qty$|basis")
#: These say only that a column holds a count, or are as often something else.
_NO_UNIT = {"unit", "units", "no", "nos", "nr", "st", "un", "gross", "set", "can", "thousand", "thousands"}
_PRICED_BY = re.compile(r"(?:\bper |/ ?|\()([^\W\d]+)\)?\s*$|^([^\W\d]+) (?:cost|price)$")
#: A price "per unit" or "each" is for the item's own unit, whatever that is. A gross or a set price is a kind of price.
_NO_UNIT_OF_PRICE = {"unit", "units", "un", "each", "ea", "single", "no", "nr", "st", "gross", "set"}


def with_stated_unit(table: Table, quantity: str, reading: Reading) -> Table:
    """Return the table with the unit that the header of its ``quantity`` states, in place of any other."""
    column = table.columns.get(quantity)
    if column is None:
        return table
    unit = table.columns.get("uom")
    if _IN_BASE_UNITS.search(plain_words(column.header)):
        is_of_another = unit and unit.heading.rank >= 0 and not _IN_BASE_UNITS.search(plain_words(unit.header))
        dropped = {"units_in_each", "uom"} if is_of_another else {"units_in_each"}
        if unit and (is_of_another or unit.heading.rank >= 0):
            reading.forgo(part.header for name, part in table.columns.items() if name in dropped)
            return replace(table, columns={name: part for name, part in table.columns.items() if name not in dropped})
    name = "" if unit else _unit_in(column, reading)
    if not name:
        return table
    stated = Column(Heading(fields.LINE_UOM), column.header, [name] * len(table), column.place)
    return replace(table, columns=table.columns | {"uom": stated})


def _unit_in(column: Column, reading: Reading) -> str:
    """Return the unit in a header such as "Qty (kg)". Naming a column with --map takes its numbers as they are."""
    if reading.has_flag(column.header):
        return ""
    bracketed = re.findall(r"[(\[](?:in )?(.*?)[)\]]", column.header)
    for name in (*bracketed, *plain_words(column.header).split()[::-1]):
        is_unit = is_known_unit(name) or (name in bracketed and name.isalpha() and unit_named(name).has_size)
        # A list whose header has such a word was a question, and its answer is to take the numbers as they are.
        was_asked = reading.table not in ("history", "forecast") and UNCONVERTIBLE.fullmatch(name.lower())
        if is_unit and name.lower() not in _NO_UNIT and not was_asked:
            return str(name)
    return ""


def unit_of_price(column: Column) -> str:
    """Return the unit that a header such as "Cost per case" prices, or an empty text."""
    found = _PRICED_BY.search(column.header.lower())
    name = (found[1] or found[2]) if found else ""
    return name if is_known_unit(name) and name not in _NO_UNIT_OF_PRICE else ""


def container_of_quantity(column: Column) -> str:
    """Return a container that a header counts in. Any other unit in a header is read as its lines' unit."""
    return next((word for word in words(column.header) if UNCONVERTIBLE.fullmatch(word) and is_known_unit(word)), "")
