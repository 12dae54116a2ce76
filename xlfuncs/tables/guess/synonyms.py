"""Which field a header or label names, and in what unit."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

from solver.base import DAYS_PER_YEAR, InputError
from solver.fields import MONEY, Field

from ..parse.currencies import CODES, currency_in_header
from ..parse.units import CURRENCY, MULTIPLES, TIME_UNITS, UNCONVERTIBLE, UNIT_NAMES, WORKING_DAY_NAMES

_FILLERS = {
    "per",
    "a",
    "in",
    "of",
    "the",
    "for",
    "calendar",
    "units",
    "pcs",
    "pieces",
    "each",
    "ea",
    "%",
    "pct",
    "percent",
}
_NOUNS = {"unit", "item", "order", "period", "qty", "quantity", "expected", "average", "avg", "mean", "target"}
_HARMLESS = {"and", "optional", "required", "kg", "litres", "tonnes", "cost", "demand", "shortages"}
_DEMAND = {"demand", "sales", "usage", "consumption", "volume", "forecast", "demandrate"}
_GREEK = str.maketrans({"μ": " mu ", "σ": " sigma ", "α": " alpha ", "β": " beta ", "%": " % ", "#": " no "})
_BRACKETS = re.compile(r"[(\[{（［【](.*?)[)\]}）］】]", re.DOTALL)
_PER_MANY = re.compile(r"(?i)(?:(?<![a-z])(?:per|je|pro)|/)[\s_]*(1[,.' ]?000|100|10|hundred|thousand)(?![\d,.])")
#: The start of a header that only says through which record a field is reached, as in "Order Lines/Quantity".
_PATH = re.compile(r"(?i)^(?:order lines/)?(?:product(?: template| variant)?/(?=internal reference))?")
_YEAR = re.compile(r"20\d\d$")
#: Added to the rank of a text field that matches only with all its nouns left out, to put it behind every synonym.
_LOOSE = 100
_SHORT_UNITS = {"d": "day", "w": "week", "y": "year"}
_TIMED = ("days", "per_day", "per_year", "share_per_year", "mean", "sd")


@dataclass(frozen=True)
class Heading:
    """A recognised header: its field, and the unit that it states.

    ``rank`` is -1 for a column that the user named, 0 for the field's own name, and grows with the looseness of the
    synonym.
    """

    field: Field
    rank: int = 0
    unit_days: float | None = None
    multiple: float = 1.0
    percent: bool = False
    #: Words of the header that state a unit which cannot be honoured.
    unclear: str = ""

    @property
    def scale(self) -> float:
        """The factor from the header's unit to the field's. The demand mean and SD are scaled later, by item."""
        days = self.unit_days
        if days is None:
            return self.multiple
        year = DAYS_PER_YEAR / days
        by_dimension = {"days": days, "per_day": 1 / days, "per_year": year, "share_per_year": year}
        return self.multiple * by_dimension.get(self.field.dimension, 1.0)

    @property
    def _times(self) -> str:
        if self.multiple > 1:
            return f"× {self.multiple:,.0f}"
        return f"÷ {1 / self.multiple:,.0f}" if self.multiple < 1 else ""

    def describe(self) -> str:
        """The field, with the unit that the column is read in."""
        unit = UNIT_NAMES.get(self.unit_days or 0)
        if self.field.dimension == "days":
            unit = f"in {unit or 'day'}s"
        elif unit:
            unit = f"per {unit}"
        parts = [part for part in (unit, self._times) if part]
        return self.field.name + (f" ({', '.join(parts)})" if parts else "")


def words(text: str) -> list[str]:
    """Return a text's words in lower case, with camelCase split, Greek letters spelt out and currencies dropped."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", text)).lower()
    text = WORKING_DAY_NAMES.sub("workday", text)
    return re.findall(r"[^\W_]+|%", CURRENCY.sub(" ", text.replace("p.a", " pa ")).translate(_GREEK))


def is_letter(text: str) -> bool:
    """Return whether a text is one Latin letter."""
    return bool(re.fullmatch(r"[A-Za-z]", text.strip()))


def _keys(name_words: list[str]) -> list[str]:
    """A name with ever more of its optional words left out."""
    kept = [word for word in name_words if word not in TIME_UNITS and word not in MULTIPLES]
    bare = [
        word for word in kept if word not in _FILLERS and not UNCONVERTIBLE.fullmatch(word) and not _YEAR.match(word)
    ]
    shorter = bare
    while len(shorter) > 1 and shorter[-1] in _NOUNS:
        shorter = shorter[:-1]
    return ["".join(each) for each in (kept, bare, shorter, [word for word in bare if word not in _NOUNS])]


class Vocabulary:
    """The fields that one kind of table can have."""

    def __init__(self, table: str, declared: Mapping[str, Field]) -> None:
        self.table, self.fields = table, declared
        names = [
            (_keys(words(name)), Heading(field, rank))
            for field in declared.values()
            for rank, name in enumerate([field.name, *field.synonyms.split(",")])
            if name
        ]
        self._names = {keys[level]: heading for level in (1, 0) for keys, heading in reversed(names) if keys[level]}
        symbols = {symbol: Heading(field, 1) for field in declared.values() for symbol in field.symbols.split()}
        self._symbols = {symbol.swapcase(): heading for symbol, heading in symbols.items()} | symbols
        self.find = lru_cache(maxsize=4096)(self._find)

    def _named(self, text: str) -> Heading | None:
        """Return the field that a text names by a symbol or a synonym, whatever its unit."""
        symbol = re.sub(r"[\s_]", "", unicodedata.normalize("NFKC", text)).replace("−", "-").rstrip(":*=")
        if symbol in self._symbols:
            return self._symbols[symbol]
        text_words = words(text)
        for level, key in enumerate(_keys(text_words)):
            if known := self._names.get(key):  # "Vendor No." is likelier the supplier than "Vendor Item No." is
                return (
                    replace(known, rank=known.rank + _LOOSE)
                    if level == 3 and known.field.dimension == "text"
                    else known
                )
        if "annual_demand" in self.fields and _DEMAND.intersection(_keys(text_words)):
            return Heading(self.fields["annual_demand"], 1)
        pieces = re.split(r"[\s,]+", text.strip(" :"))
        if 1 < len(pieces) < 7:  # a name beside its symbol, as in "Holding cost h"
            for symbol, rest in ((pieces[-1], pieces[:-1]), (pieces[0], pieces[1:])):
                one, other = self._symbols.get(symbol), symbol in self._symbols and self._named(" ".join(rest))
                if one and other and one.field is other.field:
                    return other
        return None

    def _amount_named(self, text: str) -> Heading | None:
        """Return the amount of money that a header such as "Cost SAR" names beside its currency."""
        currency = currency_in_header(text)
        heading = self._named(text.replace(currency, " ")) if currency in CODES else None
        return heading if heading and heading.field.name in MONEY else None

    def _find(self, text: str) -> Heading | None:
        """Return the field and the unit that a header names, or None. ``find`` is this, with a cache."""
        text = _PATH.sub("", text)
        stem = _BRACKETS.sub(" ", _PER_MANY.sub(" ", text))
        if len(text) > 200 or (heading := self._named(stem) or self._amount_named(stem)) is None:
            return None
        heading = with_unit(heading, text)
        name, symbol = heading.field.name, stem.strip().upper()
        if heading.unit_days is None and name == "annual_demand" and symbol != "D":
            return None  # plain "Demand" could be per anything
        if name == "unit_cost" and TIME_UNITS.keys() & words(text):
            return None  # a cost a year is not a price
        if heading.field.unit.startswith("units") and CURRENCY.search(text.lower()):
            return None  # sales in money are not demand in units
        if name in ("annual_demand", "demand_mean") and heading.unit_days:
            name = "annual_demand" if heading.unit_days == DAYS_PER_YEAR else "demand_mean"
        if name == "holding_cost" and heading.percent:
            name = "holding_rate"
        return replace(heading, field=self.fields[name])

    def named(self, text: str, flag: str) -> Heading:
        """The field that the user asked for by name."""
        if heading := self.find(text):
            return heading
        raise InputError(f'{flag}: "{text}" is not a field. The fields are {", ".join(self.fields)}.')


def with_unit(heading: Heading, text: str) -> Heading:
    """Return the heading with whatever unit ``text`` states: of time, a multiple such as thousands, or percent."""
    field = heading.field
    if field.dimension == "text" or field.choices:
        return heading
    per_many = _PER_MANY.search(text) if field.name in ("unit_cost", "holding_cost") else None
    if per_many:
        count = {"hundred": 100, "thousand": 1000}.get(per_many[1].lower()) or int(re.sub(r"\D", "", per_many[1]))
        return replace(with_unit(heading, _PER_MANY.sub(" ", text)), multiple=1 / count)
    bracketed = _bracketed_words(text, field)
    all_words = words(_BRACKETS.sub(" ", text)) + bracketed
    time_units = [word for word in all_words if word in TIME_UNITS]
    if field.name.endswith(("_days", "_day")):
        # In "lead_time_days (weeks)" the bracket is the unit and the rest is a name.
        time_units = [word for word in bracketed if word in TIME_UNITS] or time_units
    return replace(
        heading,
        unit_days=TIME_UNITS[time_units[0]] if time_units and field.dimension in _TIMED else heading.unit_days,
        multiple=next((MULTIPLES[word] for word in all_words if word in MULTIPLES), heading.multiple),
        percent=heading.percent or bool({"%", "pct", "percent"}.intersection(all_words)),
        unclear=" ".join(dict.fromkeys(_unclear_words(field, all_words, bracketed, time_units))),
    )


def _bracketed_words(text: str, field: Field) -> list[str]:
    """Return the words in a header's brackets, with d, w and y spelt out. The field's own symbol is no word."""
    parts = [part for part in _BRACKETS.findall(text) if part.strip() not in field.symbols.split()]
    return [_SHORT_UNITS.get(word, word) for part in parts for word in words(part)]


def _unclear_words(field: Field, all_words: list[str], bracketed: list[str], time_units: list[str]) -> list[str]:
    """Return the words of a header that state a unit which cannot be honoured."""
    unclear = [] if field.is_share else [word for word in all_words if UNCONVERTIBLE.fullmatch(word)]
    if len({TIME_UNITS[word] for word in time_units}) > 1 or field.dimension not in _TIMED:
        return unclear + time_units
    if time_units:
        return unclear
    # The field needs a unit of time and the header has none, so an unknown word in brackets may be one.
    known = {*words(f"{field.name} {field.synonyms} {field.symbols}"), *_FILLERS, *_NOUNS, *_HARMLESS, *MULTIPLES}
    unknown = {word for word in bracketed if word not in known and not word.isdigit() and word.upper() not in CODES}
    return unclear + sorted(unknown)
