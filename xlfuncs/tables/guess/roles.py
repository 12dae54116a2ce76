"""Which column of a history holds what. Headers and values are weighed together, among all the candidates."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence

from solver import fields
from solver.base import InputError

from ...model.cells import Cell, as_text, is_blank, shown
from ...model.keys import loose
from ..parse.dates import UNITS as PERIOD_UNITS
from ..parse.dates import is_moment, moment, year_in
from ..parse.distinct import flags_in
from ..parse.numbers import is_number
from ..parse.units import CURRENCY
from ..reading import Reading
from ..schema import ITEMS, TABLES
from .columns import MONEY, UNITS, Candidate, is_day, looks_like_money, plain_words

ROLES = ("sku", "location", "date", "year", "quantity", "in_stock", "uom", "units_in_each")

_NOT_SOLD = (
    r"hand|stock|balance|inventory|returns?|returned|refund\w*|cancel\w*|open|remaining|outstanding|back\w*|received|"
    r"receipts?|in$|forecast\w*|budget|plan\w*|per|uom|measure|weight|min|max|to ship|to invoice|b2b|reserved|"
    r"available|"
    r"scrap\w*|cumulative|ytd|ly|previous|prior"
)
#: Likelier first. A quantity ordered is demand; one shipped is only what stock allowed.
_QUANTITIES = (
    rf"^(?:{UNITS})$",
    rf"^(?=.*\b(?:{UNITS})\b).*\b(?:base|stock(?:ing)? uom)\b",
    rf"^(?=.*\b(?:{UNITS})\b).*\b(?:order|ordered|purchased|demand\w*|line ?item|item|product)\b",
    rf"^(?=.*\b(?:{UNITS}|items)\b).*\b(?:sold|sales?|net|issued?|out)\b|^unit sales$",
    rf"\b(?:{UNITS})\b",
    r"^(?:(?:total|actual|daily|weekly|monthly|order|num|number) )?(?:demand|usage|consumption|verbrauch|absatz)$",
    r"^(?:(?:total|actual|num|number) )?(?:issues?|issued|sold|ordered|shipped|out|outward|outflow|y|target)$",
    r"^(?:(?:total|actual|daily|weekly|monthly|net|gross) )?(?:sales|volume|sales volume|actuals?|ventes|ventas|"
    r"vendite)$",
)
_FORECAST = r"\b(?:forecast\w*|fcst|plan|planned|predicted|prediction|expected|prognose|prevision|yhat)\b"
_COULD_BE_MONEY = len(_QUANTITIES) - 1
_DATES = (
    r"^(?:date|ds|datum|fecha|data|date time|datetime)$",
    r"^(?:period|start|starting|commencing|beginning|ending|end|period (?:start|end)\w*)$",
    r"\b(?:order|ordered|purchase|sales?|sold|created?|creation)\b.*\b(?:date|at|on|time)\b|^date (?:of )?(?:order|"
    r"sale|creat)",
    r"\b(?:invoice|transaction|posting|billing)\b.*\bdate\b|buchungsdatum|^budat$",
    r"^(?:week|month|period|day)\b.*\b(?:start|end|date|of|commencing|beginning)",
    r"\b(?:document|doc|movement|issue)\b.*\bdate\b",
    r"\b(?:ship|shipping|shipment|shipped|delivery)\b.*\bdate\b",
    r"\b(?:date|timestamp|time|fecha|data)\b|datum$",
)
_NOT_OF_SALE = r"\b(?:due|cancel\w*|updated?|modified|expir\w*|birth|launch|printed|lead|first|last)\b"
_PERIOD_WORDS = (
    r"(?:(?:iso|cal|calendar|fiscal|fin|order|sales|posting|year|yr|wm) ?)*{}(?: (?:no|nr|num|number|id|code|name|"
    r"key|year|of year|ago|back))?"
)
_YEAR = (
    r"(?:(?:iso|cal|calendar|fiscal|fin|financial|order|sales|posting) ?)*(?:year|yr|fy|jahr|annee|ano|anno|"
    r"jaar)(?: id)?"
)
_UNIT = re.compile(
    r"(?:(?:sales|order|entry|qty|quantity|base) )?(?:uom|uo m|um|u m|units?(?: of \w+)?)(?: code)?|e?un|me|einheit"
)
_OF_AN_ORDER = re.compile(r"order (?:id|no)")
_SALES = TABLES["history"].vocabulary
_IN_STOCK = r"(?:is |was )?(?:in ?stock|available|availability|on shelf)(?: flag)?"
_OUT_OF_STOCK = r"(?:is |was )?(?:out of stock|oos|stock ?out|stocked out)(?: flag)?"


def _rank(patterns: Sequence[str], header_words: str) -> int | None:
    """Return the place of the first pattern that a header's words match."""
    return next((rank for rank, pattern in enumerate(patterns) if re.search(pattern, header_words)), None)


def quantity_rank(header: str) -> int | None:
    """Return how surely a header means units demanded, with 0 the surest; None for money and other quantities."""
    header_words = plain_words(header)
    excluded = re.search(
        rf"\b(?:{MONEY}|{_NOT_SOLD})\b", re.sub(r"(?:in )?(?:base|stock\w*) (?:uom|unit.*)", "", header_words)
    )
    return None if excluded or CURRENCY.search(header.lower()) else _rank(_QUANTITIES, header_words)


def rank_in(header: str, reading: Reading) -> int | None:
    """Return the ``quantity_rank``. But in a user's forecast, a forecast comes first, and real sales have none."""
    if reading.table == "forecast" and not re.search(rf"\b(?:{MONEY})\b", header_words := plain_words(header)):
        if re.search(_FORECAST, header_words) and not CURRENCY.search(header.lower()):
            return -1
        if re.search(r"\b(?:actuals?|sold)\b", header_words):
            return None
    return quantity_rank(header)


def period_unit(header: str) -> str | None:
    """Return the period that a header such as "ISO week" or "Fiscal period" counts in."""
    parts = re.fullmatch(_PERIOD_WORDS.format("([a-z]+?)"), plain_words(header))
    if not parts or len(parts[1]) < 2:
        return None
    return "period" if parts[1] in ("period", "periode") else PERIOD_UNITS.get(parts[1])


def means_out_of_stock(header: str) -> bool:
    """Return whether a 1 under this header means out of stock, and not in stock."""
    return bool(re.fullmatch(_OUT_OF_STOCK, plain_words(header)))


def might_have_role(header: str, reading: Reading) -> set[str]:
    """The roles that a header suggests by itself."""
    if (target := reading.target(header)) is not None:
        return {role} if (role := role_named(target)) else set()
    if not reading.guesses:
        return set()
    header_words, heading = plain_words(header), ITEMS.find(header)
    tests = {
        "sku": heading and heading.field.name == "sku",
        "date": _rank(_DATES, header_words) is not None or period_unit(header),
        "quantity": rank_in(header, reading) is not None,
    }
    return {role for role, passed in tests.items() if passed}


def role_named(target: str) -> str | None:
    """Return the role that ``--map`` asks for, by its own name or a synonym."""
    target_words = plain_words(target)
    name = target_words.replace(" ", "_")
    if name in ROLES:
        return name
    heading = ITEMS.find(target)
    if heading and heading.field.name in ("sku", "location"):
        return heading.field.name
    if _rank(_DATES, target_words) is not None or period_unit(target):
        return "date"
    return "quantity" if quantity_rank(target) is not None else None


def assign_roles(
    columns: Sequence[Candidate], reading: Reading, known: Mapping[str, Collection[str]], roles: Collection[str]
) -> dict[str, Candidate]:
    """Return a column for as many of the ``roles`` as have one: that which the user named, or else the likeliest.

    ``known`` has the items' own values of sku and of location. "month" joins the roles where a date is split over
    three columns.
    """
    chosen = _named_by_user(columns, reading, roles)
    free = [column for column in columns if reading.target(column.header) is None and column.sample and reading.guesses]
    # Each role takes its column from those that the ones before it have left.
    finders: dict[str, Callable[[list[Candidate]], Candidate | None]] = {
        "year": _year,
        "date": lambda left: _date(left, reading),
        "in_stock": _in_stock,
        "quantity": lambda left: _quantity(left, reading),
        "uom": _unit,
        "units_in_each": _units_in_each,
        "sku": lambda left: _key(left, "sku", known["sku"], reading),
        "location": lambda left: _key(left, "location", known["location"], reading),
    }
    for role, find in finders.items():
        if role in roles and role not in chosen:
            likeliest = find([column for column in free if column not in chosen.values()])
            if likeliest:
                chosen[role] = likeliest
    if "year" in chosen and "date" in chosen and period_unit(chosen["date"].header) == "day":
        chosen.update(("month", column) for column in free if period_unit(column.header) == "month")
    return chosen


def _named_by_user(columns: Sequence[Candidate], reading: Reading, roles: Collection[str]) -> dict[str, Candidate]:
    """Return the columns that a flag or the setup gives one of the ``roles``."""
    named: dict[str, Candidate] = {}
    targets = [reading.target(column.header) or "" for column in columns]
    for column, target in zip(columns, targets, strict=True):
        role = "month" if target == "month" and {"date", "year"} <= set(targets) else role_named(target)
        if role is None or role not in (*roles, "month"):
            continue
        if role in named:
            both = f"Both {shown(named[role].header)} and {shown(column.header)}"
            raise InputError(f"{both} are named as {role}; keep one.")
        named[role] = column
    reading.mark_followed(column.header for column in named.values())
    return named


def _year(columns: Sequence[Candidate]) -> Candidate | None:
    named = (column for column in columns if re.fullmatch(_YEAR, column.header_words))
    return next((column for column in named if column.mostly(year_of)), None)


def year_of(cell: Cell) -> int | None:
    """Return the year in a cell of a column of years, where 25 is a year too."""
    return year_in(cell) or year_in(f"fy{as_text(cell)}")


def _best(
    ranked: Mapping[int, tuple[float, ...]], columns: Sequence[Candidate], role: str, reading: Reading
) -> Candidate | None:
    """The column of the lowest rank. If another ranks the same and holds something else, the user must say."""
    tied = [column for column in columns if ranked and ranked.get(column.position) == min(ranked.values())]
    if rival := next((other for other in tied if other.sample != tied[0].sample), None):
        reading.ask(
            tied[0].header,
            f"Both {shown(tied[0].header)} and {shown(rival.header)} could be the history's {role}.",
            f'Say which with --map "{tied[0].header}={role}" or --map "{rival.header}={role}".',
        )
    return tied[0] if tied else None


def _date(columns: Sequence[Candidate], reading: Reading) -> Candidate | None:
    """Return the likeliest column of dates. Whole dates beat period numbers, of which the shorter period wins."""
    ranked: dict[int, tuple[float, ...]] = {}
    has_month = any(period_unit(column.header) == "month" for column in columns)
    for column in columns:
        rank, unit = _rank(_DATES, column.header_words), period_unit(column.header)
        if re.search(_NOT_OF_SALE, column.header_words):
            continue
        if rank is None and unit is None:  # with an unknown header, only unmistakable dates count
            if column.mostly(_is_unmistakable_date):
                ranked[column.position] = (1, 9)
        elif column.mostly(is_day):
            # Days under a header such as "Week" rank just after an invoice date. Of order dates, the shortest wins.
            ranked[column.position] = (0, 3.5 if rank is None else rank, len(column.header_words) if rank == 2 else 0)
        elif column.mostly(is_moment) or (unit == "week" and column.mostly(is_number)):
            order = (
                ["day", "week", "month", "period", None, "quarter"]
                if has_month
                else ["week", "period", None, "day", "quarter"]
            )
            ranked[column.position] = (1, order.index(unit))
        elif rank is not None and rank < 2:
            ranked[column.position] = (2, rank)  # so that its first cell is named as no date
    return _best(ranked, columns, "date", reading)


def _is_unmistakable_date(cell: Cell) -> bool:
    """Return whether a cell is a day or a period with its year, and no plain number."""
    if is_number(cell):
        return False
    parsed = moment(cell) or moment(cell, "mdy")
    return bool(parsed and (parsed.is_day or parsed.year))


def _quantity(columns: Sequence[Candidate], reading: Reading) -> Candidate | None:
    """Return the likeliest column of units sold, and ask about it if it looks like money."""
    ranks = {
        column.position: rank
        for column in columns
        if (rank := rank_in(column.header, reading)) is not None and column.mostly(is_number)
    }
    best = _best({position: (rank,) for position, rank in ranks.items()}, columns, "quantity", reading)
    if best and ranks[best.position] == _COULD_BE_MONEY and looks_like_money(best, columns):
        reading.ask(
            best.header,
            f"{shown(best.header)} looks like money, such as {shown(best.sample[0])}, and the history has no column of "
            "units.",
            f'Export the units; or, if these are units, add --map "{best.header}=quantity".',
        )
    return best


def _in_stock(columns: Sequence[Candidate]) -> Candidate | None:
    """Return the first column whose header and values say whether the item was in stock."""
    named = (column for column in columns if re.fullmatch(f"{_IN_STOCK}|{_OUT_OF_STOCK}", column.header_words))
    return next((column for column in named if flags_in(column.sample) is not None), None)


def _unit(columns: Sequence[Candidate]) -> Candidate | None:
    """Return the column that names each line's unit. A line's own unit comes before the item's base unit."""
    ranked = []
    for column in columns:
        heading = _SALES.find(column.header)
        rank = heading.rank if heading and heading.field is fields.LINE_UOM else None
        if rank is None and _UNIT.fullmatch(column.header_words):
            rank = 1
        if rank is not None and not column.mostly(is_number):
            ranked.append(("base" in column.header_words, rank, column.position, column))
    return min(ranked)[-1] if ranked else None


def _units_in_each(columns: Sequence[Candidate]) -> Candidate | None:
    headings = ((column, _SALES.find(column.header)) for column in columns if column.mostly(is_number))
    return next((column for column, heading in headings if heading and heading.field is fields.UNITS_IN_EACH), None)


def _key(columns: Sequence[Candidate], role: str, known: Collection[str], reading: Reading) -> Candidate | None:
    """The column that holds the items' own codes or locations; failing that, the one with the best header."""
    ranked: dict[int, tuple[float, ...]] = {}
    wanted = set(map(loose, known))
    for column in columns:
        heading = ITEMS.find(column.header)
        is_named = heading and heading.field is fields.ITEM[role] and not _OF_AN_ORDER.fullmatch(column.header_words)
        rank = heading.rank if heading and is_named else None
        distinct = {loose(as_text(cell)) for cell in column.sample if not is_blank(cell)}
        matching = distinct & wanted
        if rank is not None:
            # An "ID" that never repeats may number the lines; small numbers match codes by chance.
            is_vague = column.header_words in ("id", "no", "code") and len(distinct) == len(column.sample) > 1
            ranked[column.position] = (2 if is_vague else int(not matching), rank)
        elif 2 * len(matching) >= len(distinct) and any(not code.isdigit() or len(code) > 3 for code in matching):
            # Known codes under an unknown header beat a good header over none of them.
            ranked[column.position] = (0.5, -len(matching))
    return _best(ranked, columns, role, reading)
