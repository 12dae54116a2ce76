"""What a column's header and values suggest that it holds."""

import re
import unicodedata
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

import numpy as np

from ...model.cells import Cell, as_text
from ...model.keys import loose
from ..parse.dates import moment
from ..parse.numbers import ANY_NUMBER, is_number, numbers
from ..parse.units import CURRENCY
from .synonyms import words

#: A guess about a column goes by about so many of its cells, so that a long table takes no longer.
SAMPLE = 400
UNITS = (
    r"qty|quantity|quantities|units|pcs|pieces|menge|anzahl|stuck|quantite|qte|cantidad|unidades|quantita|aantal|"
    r"quantidade|qtd|количество"
)
MONEY = (
    r"price|prices|cost|costs|revenue|value|amount|amt|turnover|umsatz|profit|margin|tax|vat|discount|dollars|fee|"
    r"сумма|цена|выручка"
)
_CODE = r"\b(?:sku|code|cod|codigo|codice|kod|artikelnr|артикул|код)\b"
#: Of a report's opening balance, movements and closing balance, the last is the stock.
_CLOSING = r"\b(?:closing|ending|final|endbestand|schluss\w*|кон|конечныи)\b"
_NUMBERS_LINES = r"\b(?:id|no|nr|num|number|key|line|pos|position|po|ean|upc|barcode|year)$"
#: The words that a header in capitals may run together.
_JOINED = "ordered|order|quantity|qty|date|number|price|each|unit|sales|sold|ship|invoice|posting|line|amount|type"


class Candidate(NamedTuple):
    """A column, with a sample of its filled cells."""

    position: int
    header: str
    sample: Sequence[Cell]

    @property
    def header_words(self) -> str:
        """The header in plain words."""
        return plain_words(self.header)

    @property
    def distinct(self) -> int:
        """How many different values the sample has."""
        return len(set(self.sample))

    @property
    def says_code(self) -> bool:
        """Whether the header has a word for a code."""
        return bool(re.search(_CODE, self.header_words))

    @property
    def is_identifier(self) -> bool:
        """Whether it names things: its header says so, or its numbers are equally long or count lines."""
        texts = list(map(as_text, self.sample))
        if (by_header := bool(re.search(_NUMBERS_LINES, self.header_words)) or self.says_code) or not all(
            map(str.isdecimal, texts)
        ):
            return by_header
        steps = set(np.diff([int(text) for text in texts]).tolist())
        return (len(set(map(len, texts))) == 1 and len(texts[0]) > 4) or (len(texts) > 3 and steps == {1})

    @property
    def says_units(self) -> bool:
        """Whether the header has a word for a quantity."""
        return bool(re.search(rf"\b(?:{UNITS}|stock)\b", self.header_words))

    @property
    def says_other_measure(self) -> bool:
        """Whether the header names a weight, a size, a time, a rate or a limit."""
        return bool(
            re.search(
                r"\b(?:weight|volume|length|width|height|depth|days|date|rate|percent|min|max)\b|%", self.header_words
            )
        )

    @property
    def says_money(self) -> bool:
        """Whether the header has a word for money, or it or the first cells have a currency."""
        signs = (CURRENCY.search(as_text(cell).lower()) for cell in (self.header, *self.sample[:5]))
        return bool(re.search(rf"\b(?:{MONEY})\b", self.header_words)) or any(signs)

    def mostly(self, test: Callable[[Cell], object]) -> bool:
        """Return whether over half of the sample passes a test."""
        return 2 * sum(bool(test(cell)) for cell in self.sample) > len(self.sample)


def plain_words(header: str) -> str:
    """A header in lower case without accents or punctuation, and without a pivot table's "Sum of"."""
    bare = "".join(each for each in unicodedata.normalize("NFKD", header) if not unicodedata.combining(each))
    text = " ".join(words(bare)).removeprefix("sum of ")
    return " ".join(re.findall(_JOINED, text)) if re.fullmatch(f"(?:{_JOINED})+", text) else text


def looks_like_money(column: Candidate, others: Sequence[Candidate] = ()) -> bool:
    """Return whether a column has a currency sign or cents, or is always a whole number of times a price."""
    texts = [cell if isinstance(cell, str) else f"{cell:.6f}".rstrip("0") for cell in column.sample if is_number(cell)]
    cents = sum(bool(re.search(r"\d[.,]\d\d$", text.strip())) for text in texts)
    if any(CURRENCY.search(text.lower()) for text in texts) or 4 * cents > len(texts):
        return True
    values = numbers(column.sample, ANY_NUMBER, ".")[0]
    for price in others:
        if re.search(r"\b(?:price|rate)\b", price.header_words) and len(price.sample) == len(values):
            times = values / numbers(price.sample, ANY_NUMBER, ".")[0]
            if np.allclose(times, times.round()) and not np.allclose(times, values):
                return True
    return False


def is_day(cell: Cell) -> bool:
    """Return whether a cell names one day, in either order of day and month."""
    return bool((parsed := moment(cell) or moment(cell, "mdy")) and parsed.is_day)


def holds_dates(column: Candidate) -> bool:
    """Return whether most of a column's cells are days, and no plain numbers."""
    return column.mostly(lambda cell: not is_number(cell) and is_day(cell))


def likely_units(columns: Sequence[Candidate]) -> Candidate | None:
    """Return the likeliest column of units by its values: numbers that differ, and are no money or identifiers."""

    def unlikeliness(column: Candidate) -> tuple[bool, ...]:
        is_closing = bool(re.search(_CLOSING, column.header_words))
        is_money = looks_like_money(column, columns)
        return column.is_identifier, is_money, not column.says_units, not is_closing, column.distinct == 1

    return min(
        (each for each in columns if each.mostly(is_number) and not each.says_money), key=unlikeliness, default=None
    )


def likely_code(columns: Sequence[Candidate], known: Collection[str], *, repeats: bool) -> Candidate | None:
    """Return the likeliest column of codes by its values: the ``known`` codes, or else short labels.

    In a history, a code ``repeats``.
    """
    wanted = set(map(loose, known))

    def unlikeliness(column: Candidate) -> tuple[float, ...]:
        texts = set(map(as_text, column.sample))
        shared = len(set(map(loose, texts)) & wanted) / max(min(len(texts), len(wanted)), 1)
        never_repeats = repeats and len(texts) == len(column.sample)
        is_amount = column.mostly(is_number) and not all(text.isdecimal() and len(text) > 2 for text in texts)
        like_codes = all(re.fullmatch(r"\S*\d\S*", text) for text in texts)
        names_items = re.search(r"item|product|article|material|\bpart\b|\bref", column.header_words)
        return (
            shared <= 0.5,
            never_repeats,
            is_amount,
            not (column.says_code or names_items),
            not like_codes,
            -len(texts),
        )

    return min((each for each in columns if each.sample and not holds_dates(each)), key=unlikeliness, default=None)
