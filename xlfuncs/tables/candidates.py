"""What a column's header and values suggest that it holds."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..planning.cells import Cell
from .headers import words
from .numbers import ANY_NUMBER, is_number, numbers
from .units import CURRENCY

SAMPLE = 400


class Candidate(NamedTuple):
    """A column, with a sample of its filled cells."""

    at: int
    header: str
    sample: list[Cell]

    @property
    def said(self) -> str:
        return plain_words(self.header)

    def mostly(self, test: Callable[[Cell], object]) -> bool:
        return 2 * sum(bool(test(cell)) for cell in self.sample) > len(self.sample)


def plain_words(header: str) -> str:
    """A header in lower case without accents or punctuation, and without a pivot table's "Sum of"."""
    bare = "".join(each for each in unicodedata.normalize("NFKD", header) if not unicodedata.combining(each))
    return " ".join(words(bare)).removeprefix("sum of ")


def looks_like_money(column: Candidate, others: Sequence[Candidate] = ()) -> bool:
    """It has a currency sign or cents, or is always a whole number of times a price."""
    texts = [cell if isinstance(cell, str) else f"{cell:.6f}".rstrip("0") for cell in column.sample if is_number(cell)]
    cents = sum(bool(re.search(r"\d[.,]\d\d$", text.strip())) for text in texts)
    if any(CURRENCY.search(text.lower()) for text in texts) or 4 * cents > len(texts):
        return True
    values = numbers(column.sample, ANY_NUMBER, ".")[0]
    for price in others:
        if re.search(r"\b(?:price|rate)\b", price.said) and len(price.sample) == len(values):
            times = values / numbers(price.sample, ANY_NUMBER, ".")[0]
            if np.allclose(times, times.round()) and not np.allclose(times, values):
                return True
    return False
