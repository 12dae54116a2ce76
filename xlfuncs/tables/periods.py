"""Dates and period labels as people write them, and the buckets that they fall in."""

import calendar
import datetime as dt
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.base import PERIOD_DAYS, Indices, InputError

from ..planning.cells import Cell, as_text, shown

DATE_ORDERS = ("dmy", "mdy")
MOST_PERIODS = 20_000

_MONTHS = {name: number for number, names in enumerate(
    ("jan january", "feb february", "mar march", "apr april", "may", "jun june", "jul july", "aug august",
     "sep sept september", "oct october", "nov november", "dec december"), 1) for name in names.split()}  # fmt: skip
_WEEK = r"(?:week|wk|cw|kw|w)"
_NOISE = re.compile(
    r"(?:t|\s+)\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)?\s*(?:[ap]m|z|utc|[+-]\d\d:?\d\d)?$|(?<=\d)(?:st|nd|rd|th)\b"
    r"|\b(?:w/[ce]|week (?:of|ending|starting|commencing)|(?:mon|tue|wed|thu|fri|sat|sun)(?:[a-z]*day)?)\b"
)
_EXCEL_DAY_ZERO = dt.date(1899, 12, 30).toordinal()


class Moment(NamedTuple):
    """``kind`` is date, week or month, with the day's ordinal; or count, with a plain period number."""

    kind: str
    number: int
    #: For a count, the period that its label names, if any.
    unit: str | None = None


def _year(digits: str) -> int:
    return int(digits) if len(digits) == 4 else int(digits) + (2000 if int(digits) < 70 else 1900)


def _day(year: int, month: int, day: int, kind: str = "date") -> Moment:
    return Moment(kind, dt.date(year, month, day).toordinal())


def _week(year: str, week: str) -> Moment:
    """An ISO week. In a year that has no week 53, that label means the first days of the next year's week 1."""
    monday = dt.date.fromisocalendar(_year(year), 52 if int(week) == 53 else int(week), 1).toordinal()
    return Moment("week", monday + 8 * (int(week) == 53))


def moment(cell: Cell, order: str = "dmy") -> Moment | None:
    """The date or period that a cell names, if it names one."""
    if isinstance(cell, dt.date):
        return Moment("date", cell.toordinal())
    text = _NOISE.sub("", as_text(cell).lower()).strip(" ,'")
    parts = re.findall(r"\d+|[a-z]+", text)
    if len(text) > 40 or re.search(r"[^\w\s./,'-]|^-", text):
        return None
    shape = " ".join(
        "M" if part in _MONTHS else part if part.isalpha() else "Y" if len(part) == 4 else "n" for part in parts
    )
    forms: dict[str, Callable[..., Moment | None]] = {
        "n|Y": _from_digits,
        "Y n n": lambda y, m, d: _day(int(y), int(m), int(d)),
        "n n [Yn]": lambda a, b, y: _day(_year(y), *((int(b), int(a)) if order == "dmy" else (int(a), int(b)))),
        "n M [Yn]": lambda d, m, y: _day(_year(y), _MONTHS[m], int(d)),
        "M n [Yn]": lambda m, d, y: _day(_year(y), _MONTHS[m], int(d)),
        "Y M n": lambda y, m, d: _day(int(y), _MONTHS[m], int(d)),
        "M [Yn]": lambda m, y: _day(_year(y), _MONTHS[m], 1, "month"),
        "Y M": lambda y, m: _day(int(y), _MONTHS[m], 1, "month"),
        "Y n": lambda y, m: _day(int(y), int(m), 1, "month"),
        "Y m n": lambda y, _, m: _day(int(y), int(m), 1, "month"),
        "n Y": lambda m, y: _day(int(y), int(m), 1, "month"),
        f"[Yn] {_WEEK} n": lambda y, _, w: _week(y, w),
        f"{_WEEK} n [Yn]": lambda _, w, y: _week(y, w),
        f"{_WEEK} n": lambda _, n: Moment("count", int(n), "week"),
        "(?:month|m) n": lambda _, n: Moment("count", int(n), "month"),
        "(?:day|d) n": lambda _, n: Moment("count", int(n), "day"),
        "(?:period|p|t) n": lambda _, n: Moment("count", int(n)),
        "M": lambda m: Moment("count", _MONTHS[m], "month"),
    }
    try:
        return next((read(*parts) for form, read in forms.items() if re.fullmatch(form, shape)), None)
    except (ValueError, OverflowError):
        return None


def _from_digits(digits: str) -> Moment | None:
    """20240131, 202401, an Excel date serial, or a period number."""
    if len(digits) == 8:
        return _day(int(digits[:4]), int(digits[4:6]), int(digits[6:]))
    if len(digits) == 6:
        return _day(int(digits[:4]), int(digits[4:]), 1, "month")
    if len(digits) == 5:
        return Moment("date", _EXCEL_DAY_ZERO + int(digits))
    return Moment("count", int(digits)) if int(digits) < 1900 else None


def moments(cells: Sequence[Cell], place: Callable[[int], str], order: str | None) -> list[Moment]:
    """Read every cell with one order of day and month: the given one, or the only one that fits all cells."""
    distinct = list(dict.fromkeys(cells))
    tries = [{cell: moment(cell, each) for cell in distinct} for each in ([order] if order else DATE_ORDERS)]
    read = max(tries, key=lambda found: sum(each is not None for each in found.values()))
    known = {cell: each for cell, each in read.items() if each is not None}
    for cell in distinct:
        if cell not in known:
            problem = "is not a date or period; write it like 2025-01-31, 2025-W05 or 2025-01"
        elif known[cell].kind != known[distinct[0]].kind:
            problem = f"is a different kind of period from {shown(distinct[0])}; use one kind throughout"
        elif read[cell] != tries[-1][cell] and None not in tries[-1].values():
            problem = "could be day/month or month/day; say which with --date-order dmy or --date-order mdy"
        else:
            continue
        raise InputError(f"{place(cells.index(cell))}: {shown(cell)} {problem}.")
    return [known[cell] for cell in cells]


@dataclass(frozen=True)
class Buckets:
    """Equal periods, oldest first, and the one that each cell falls in (-1 for an incomplete one at either end)."""

    period: str
    labels: list[str]
    index: Indices
    messages: list[str]
    starts: list[dt.date] | None = None


def _own_period(kind: str, days: Indices) -> str:
    """How far apart the moments are."""
    if kind != "date":
        return kind
    dates = [dt.date.fromordinal(day) for day in days.tolist()]
    months = {(date.year, date.month) for date in dates}
    ends = all(date.day == calendar.monthrange(date.year, date.month)[1] for date in dates)
    if len(months) == len(dates) > 1 and (ends or len({date.day for date in dates}) == 1):
        return "month"
    return "week" if not (np.diff(days) % 7).any() else "day"


def bucket(found: Sequence[Moment], wanted: str | None, *, transactions: bool) -> Buckets:
    """Group moments into periods. Scattered dates go into weeks, unless another period is ``wanted``."""
    days, back = np.unique(np.array([each.number for each in found], dtype=np.intp), return_inverse=True)
    if found[0].kind == "count":
        period = found[0].unit or wanted
        if period is None:
            raise InputError(
                "The history's periods are only numbered; say how long they are with --bucket week, day or month."
            )
        return Buckets(
            period, [f"{period} {number}" for number in range(days[0], days[-1] + 1)], (days - days[0])[back], []
        )
    own = _own_period(found[0].kind, days)
    period = wanted or ("week" if own == "day" and transactions else own)
    if own not in ("day", period):
        raise InputError(f"The history is by {own} and cannot be regrouped by {period}; leave --bucket out.")
    dates = [dt.date.fromordinal(day) for day in days.tolist()]
    if period == "month":
        index, into = (
            np.array([date.year * 12 + date.month - 1 for date in dates]),
            np.array([date.day for date in dates]),
        )
    else:
        index, into = np.divmod(days - 1, int(PERIOD_DAYS[period]))  # day 1 of the ordinals is a Monday
    first, last, messages = int(index[0]), int(index[-1]), []
    if last - first > MOST_PERIODS or dates[0].year < 1950 or dates[-1].year > 2100:
        raise InputError(f"The history runs from {dates[0]} to {dates[-1]}, which is not plausible; check those dates.")
    if own != period and last - first > 1:
        # An end period is incomplete if its dates stop short of where every other period's reach.
        reach = [into[index == each] for each in np.unique(index[(index > first) & (index < last)])] or [into]
        slack = 3 if period == "month" else 0
        if into[0] > np.quantile([each.min() for each in reach], 0.9, method="higher") + slack:
            first += 1
            messages.append(f"The first {period} is incomplete (it starts on {dates[0]}) and is left out.")
        if into[-1] < np.quantile([each.max() for each in reach], 0.1, method="lower") - slack:
            last -= 1
            messages.append(f"The last {period} is incomplete (it ends on {dates[-1]}) and is left out.")
    labels = {each: _label(period, each) for each in range(first, last + 1)}
    if found[0].kind == "week":  # a calendar of 52 weeks never has a week 53
        labels = {each: label for each, label in labels.items() if each in index or not label.endswith("W53")}
    inside = np.where((index >= first) & (index <= last), np.searchsorted(list(labels), index), -1)
    length = int(PERIOD_DAYS[period])
    starts = [
        dt.date(at // 12, at % 12 + 1, 1) if period == "month" else dt.date.fromordinal(at * length + 1)
        for at in labels
    ]
    return Buckets(period, list(labels.values()), inside[back], messages, starts)


def _label(period: str, index: int) -> str:
    if period == "month":
        return f"{index // 12}-{index % 12 + 1:02}"
    date = dt.date.fromordinal(index * int(PERIOD_DAYS[period]) + 1)
    return date.isoformat() if period == "day" else "{}-W{:02}".format(*date.isocalendar())
