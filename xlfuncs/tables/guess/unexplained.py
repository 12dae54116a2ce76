"""Unused columns that may hold a unit, a currency or a date. Each is a question, if it would change the answer."""

import re
from collections.abc import Iterator
from functools import partial

from solver import fields

from ...model.cells import as_text, shown, some
from ..convert.currencies import Exchange
from ..convert.units import ItemUnits, UnusedUnitColumn
from ..parse.currencies import CODES, currency_named, is_currency, may_be_one
from ..parse.numbers import is_number
from ..parse.units import time_unit
from ..parse.uom import is_known_unit
from ..reading import Reading
from ..sheet.table import Table
from .columns import Candidate, holds_dates
from .free_columns import holds_amounts, sampled

_UNIT = re.compile(r"\b(?:units?|uo ?m|u m|um|\w*einheit|unidad|unidade|unite|eenheid|ед изм)\b|^(?:e?un|b?me)$")
#: These are the units of something other than the line's quantity.
_OF_SOMETHING_ELSE = re.compile(
    r"\b(?:weight|gewicht\w*|volume\w*|dimension\w*|length|width|height|size|time|lead|business|org\w*|handling|"
    r"temperature|net|gross|content)\b"
)
_OF_SALES = re.compile(r"\b(?:sales?|selling|verkauf\w*|vente|venta)\b")
#: These date a line of the table, and not what it is about.
_OF_THE_RECORD = re.compile(r"\b(?:creat\w*|updat\w*|modif\w*|changed?|last|printed|exported)\b")
_OF_AN_END = re.compile(r"\b(?:end\w*|to|until|till|expir\w*|bis|fin|hasta|au|tot)\b")


def unsettled_columns(table: Table, reading: Reading) -> Iterator[Candidate]:
    """Yield a sample of each filled column that no field took, and that the user has not said to ignore."""
    unused = [column for column in table.unused_columns() if column.header in table.unused]
    yield from sampled([column for column in unused if not reading.is_settled(column.header)])


def ask_about_units(table: Table, units: ItemUnits, reading: Reading) -> None:
    """Ask about an unused column of units, in a table of quantities or prices that has no other.

    Where no item's own unit is known, it is compared with such columns of the earlier tables, and both are asked about.
    """
    if "uom" in table.columns or "units_in_each" in table.columns or "sku" not in table.columns:
        return
    for column in unsettled_columns(table, reading):
        is_named = _UNIT.search(column.header_words) and not column.mostly(is_number)
        holds_units = is_named or column.mostly(lambda cell: is_known_unit(as_text(cell)))
        if not holds_units or not _may_be_of_quantities(column):
            continue
        cells = table.cells[column.position]
        ask = partial(ask_if_it_holds, table, column, "uom", "units that differ from those elsewhere", reading)
        # Among the items, such words under another header are more likely a kind of packaging.
        if (is_named or reading.table != "items") and units.would_change(table, cells):
            ask()
            return
        unused = UnusedUnitColumn(table, units.undeclared_units_by_code(table, cells), ask)
        if earlier := next(filter(unused.differs_from, units.unused_columns), None):
            earlier.ask()
            ask()
            return
        units.unused_columns.append(unused)


def warn_of_sales_units(items: Table, units: ItemUnits, reading: Reading) -> None:
    """Warn of a column that gives the items another unit to be sold in, for a history that names no unit."""
    for column in unsettled_columns(items, reading):
        is_named = _UNIT.search(column.header_words) and _OF_SALES.search(column.header_words)
        if is_named and not column.mostly(is_number) and units.would_change(items, items.cells[column.position]):
            holds = "units other than the items' own; if the sales are in these, give them a column uom"
            reading.warn_unused(items.grid.name, column.header, holds)


def ask_about_currencies(table: Table, exchange: Exchange, reading: Reading) -> None:
    """Ask about an unused column of currencies, in a table of amounts that has no other, unless there is only one."""
    if "currency" in table.columns or fields.MONEY.isdisjoint(table.columns):
        return
    for column in unsettled_columns(table, reading):
        texts = {as_text(cell) for cell in set(table.cells[column.position])} - {""}
        # In lower case, or in one letter, a lone code or sign is as likely a word: all, top, cup, R.
        is_plain = len(texts) > 1 or all(text in CODES or not text.isalpha() for text in texts)
        if is_plain and all(map(is_currency, texts)):
            named = {*map(currency_named, texts), *exchange.named, *exchange.rates, exchange.home} - {""}
            if not all(may_be_one(one, other) for one in named for other in named):
                ask_if_it_holds(table, column, "currency", "currencies", reading)
                return


def ask_about_price_columns(prices: Table, reading: Reading) -> None:
    """Ask about a price list's unused columns that may say when a price is valid, or from which quantity."""
    lacking = [name for name in ("valid_from", "valid_to") if name not in prices.columns]
    lacks_quantity = "min_quantity" not in prices.columns
    for column in unsettled_columns(prices, reading):
        if lacking and holds_dates(column) and not _OF_THE_RECORD.search(column.header_words):
            field = lacking.pop(-1 if _OF_AN_END.search(column.header_words) else 0)
            ask_if_it_holds(prices, column, field, "dates, and a price counts only while it is valid", reading)
        elif lacks_quantity and holds_amounts(column):
            ask_if_it_holds(prices, column, "min_quantity", "numbers that may be those of price breaks", reading)
            lacks_quantity = False


def _may_be_of_quantities(column: Candidate) -> bool:
    is_time = column.mostly(lambda cell: len(as_text(cell)) > 1 and time_unit(as_text(cell)))
    return not is_time and not _OF_SOMETHING_ELSE.search(column.header_words)


def ask_if_it_holds(table: Table, column: Candidate, field: str, holds: str, reading: Reading) -> None:
    """Ask whether an unused column is a field, with what it ``holds`` that makes that likely."""
    examples = some(list(dict.fromkeys(map(shown, column.sample))))
    text = f"{shown(column.header)} in {table.grid.name} is not used, but has {holds}: {examples}."
    fix = f'Add --map "{column.header}={field}"; or, if it does not matter, --map "{column.header}=ignore".'
    reading.ask_if_it_is(column.header, field, text, fix)
