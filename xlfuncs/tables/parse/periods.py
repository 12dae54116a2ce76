"""A whole column or row of period labels as points in time. What one label leaves open, the others settle."""

import calendar
import datetime as dt
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solver.base import PERIOD_DAYS, Indices, InputError

from ...model.cells import Cell, as_text, shown
from ...model.diagnostics import Log
from ..guess.synonyms import words
from .dates import UNITS, Moment, moment

_PER_YEAR = {"week": (52, 53), "month": (12,), "quarter": (4,)}
_NUMERIC_DATE = re.compile(r"\s*\d\d?[-./]\d\d?[-./]\d\d")
_IMPORT_AS_TEXT = "import the file again with this column as text, or pass the original CSV"
#: Far dates are slips of the pen only while they are at most so many lines, or this share of them.
_FEW_LINES, _FEW_SHARE = 3, 0.05
#: A gap sets dates apart if it is longer than a closed season's days, and so many times any gap in the middle.
_FAR_DAYS, _FAR_TIMES = 120, 6


class Spacing(NamedTuple):
    """How long the periods are: four-weekly totals are ``Spacing("week", 4)``."""

    unit: str
    length: int = 1

    @property
    def days(self) -> float:
        """The days in one period, on average."""
        return PERIOD_DAYS[self.unit] * self.length

    def __str__(self) -> str:
        return self.unit if self.length == 1 else "quarter" if self == QUARTER else f"{self.length}-{self.unit} period"


DAY, WEEK, MONTH, QUARTER = Spacing("day"), Spacing("week"), Spacing("month"), Spacing("month", 3)
_SPACINGS = {"day": DAY, "week": WEEK, "month": MONTH, "quarter": QUARTER}


class Label(NamedTuple):
    """What names a period: a cell, and its year if that is in another cell."""

    cell: Cell
    year: int | None = None


@dataclass(frozen=True)
class Times:
    """For each label, the ordinal of its period's first day; or, unless ``dated``, only the period's number."""

    numbers: Indices
    spacing: Spacing
    dated: bool = True
    #: Weeks given by number, in whose calendar there may be no week 53.
    by_week_number: bool = False
    #: Why a label, by its place, has no time. Its number then means nothing.
    bad: dict[int, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Context:
    """What is known about the labels, apart from themselves. ``place`` gives the address of each."""

    place: Callable[[int], str]
    header: str
    date_order: str | None
    bucket: str | None
    #: Column headers are in order and complete; the labels of lines need be neither.
    is_header: bool

    @property
    def unit(self) -> str | None:
        """The period that the header names, as "ISO week" does."""
        spaced = re.sub(r"(?i)(year|iso|cal|fiscal)(?=week|month)", " ", self.header)
        return next((UNITS[word] for word in words(spaced) if word in UNITS), None)


def times_of(labels: Sequence[Label], context: Context, log: Log) -> Times:
    """Return the time of each label, and the length of the periods. ``labels`` are in order of first appearance."""
    _refuse_half_converted([label.cell for label in labels], context)
    _refuse_days_without_a_year(labels, context)
    moment_of, bad = _moments(labels, context)
    good = [place for place in range(len(labels)) if place not in bad]
    if 2 * len(good) <= len(labels) or (bad and context.is_header):
        raise InputError(f"{context.place(min(bad))}: {shown(labels[min(bad)].cell)} {bad[min(bad)]}.")
    moments = [moment_of[place] for place in good]
    if moments[0].is_day:
        days = np.array([each.number for each in moments])
        far = _far_from_the_rest(days)
        ending = bool(re.search(r"(?i)end(ing)?\b|w/e", f"{context.header} {labels[good[0]].cell}"))
        times = _of_days(days, ~far, ending=ending)
    else:
        times = _of_periods(moments, context, log)
    numbers = np.zeros(len(labels), dtype=np.intp)
    numbers[good] = times.numbers
    return Times(numbers, times.spacing, times.dated, times.by_week_number, bad)


def days_of(labels: Sequence[Label], context: Context) -> tuple[dict[int, int], dict[int, str]]:
    """Dates that are no series, by their place: the ordinal of each good one, and what is wrong with each other."""
    _refuse_half_converted([label.cell for label in labels], context)
    moment_of = _moments(labels, context)[0]
    days = {place: each.number for place, each in moment_of.items() if each.is_day}
    return days, {place: "is not a date; write it like 2025-01-31" for place in range(len(labels)) if place not in days}


def far_from_the_rest(times: Times, lines: Indices) -> list[int]:
    """The labels of a few stray lines, such as one with a mistyped year. ``lines`` counts the lines of each label."""
    good = np.array([label for label in range(len(lines)) if label not in times.bad and lines[label]], dtype=np.intp)
    days = times.numbers[good] * (1 if times.dated else round(times.spacing.days))
    far = good[_far_from_the_rest(days)]
    return list(far.tolist()) if lines[far].sum() <= max(_FEW_LINES, _FEW_SHARE * lines.sum()) else []


def _far_from_the_rest(days: Indices) -> np.ndarray:
    """Days beyond a gap of over four months that is also many times any gap in the middle of the history."""
    distinct = np.unique(days)
    gaps = np.diff(distinct)
    edge = max(len(distinct) // 10, 2 if len(distinct) > 9 else 1)  # the gaps at each end that may set strays apart
    if len(distinct) < 6:
        return np.zeros(len(days), dtype=bool)
    wide = np.flatnonzero(gaps > max(_FAR_DAYS, _FAR_TIMES * gaps[edge:-edge].max()))
    first = max((at + 1 for at in wide if at < edge), default=0)
    last = min((at for at in wide if at >= edge), default=-1)
    return np.asarray((days < distinct[first]) | (days > distinct[last]))


def _refuse_half_converted(cells: Sequence[Cell], context: Context) -> None:
    """Raise an error if Excel seems to have turned some labels into the wrong dates when it opened a text file."""
    converted = {}
    for place, cell in enumerate(cells):
        if not isinstance(cell, str) or re.fullmatch(r"\d{5}|\d{4}-\d\d-\d\d.*", cell):
            parsed = moment(cell)
            if parsed and parsed.is_day:
                converted[place] = dt.date.fromordinal(parsed.number)
    _refuse_swapped_dates(cells, converted, context)
    _refuse_years_as_days(cells, converted, context)


def _refuse_swapped_dates(cells: Sequence[Cell], converted: dict[int, dt.date], context: Context) -> None:
    """Refuse a mix of dates and text. Excel converts those that fit its own order of day and month, and no others."""
    still_text = next((cell for cell in cells if isinstance(cell, str) and _NUMERIC_DATE.match(cell)), None)
    swapped = [place for place, date in converted.items() if date.day != date.month]
    if still_text and swapped and all(date.day <= 12 for date in converted.values()):
        raise InputError(
            f"{context.place(swapped[0])}: {shown(cells[swapped[0]])} was converted to a date while "
            f"{shown(still_text)} stayed text, so its day and month are probably swapped; {_IMPORT_AS_TEXT}."
        )


def _refuse_years_as_days(cells: Sequence[Cell], converted: dict[int, dt.date], context: Context) -> None:
    """Refuse many months of one year on a few days that run on, as Jan-23, Jan-24 and Jan-25 become in Excel."""
    dates = converted.values()
    days = {date.day for date in dates}
    like_years = 1 < len(days) <= 5 and max(days) - min(days) == len(days) - 1 and min(days) > 12 and max(days) < 28
    if like_years and len({date.year for date in dates}) == 1 and len({date.month for date in dates}) > 5:
        first = min(converted)
        raise InputError(
            f"{context.place(first)}: {shown(cells[first])} looks like a month and year, such as Jan-{min(days)}, "
            f"that Excel took for a day; {_IMPORT_AS_TEXT}."
        )


def _refuse_days_without_a_year(labels: Sequence[Label], context: Context) -> None:
    """Refuse labels such as Jan 06, Jan 13 and Jan 20, which as months and years would be far apart."""
    parts = [re.fullmatch(r"[^\W\d]{3,}\W*(\d\d)", as_text(label.cell)) for label in labels]
    if len(labels) < 4 or not all(parts) or not all((parsed := moment(each.cell)) and parsed.year for each in labels):
        return
    numbers = [int(each[1]) for each in parts if each]
    if max(numbers) <= 31 and len(set(numbers)) > 3 and 3 * len(labels) < 12 * (max(numbers) - min(numbers) - 1):
        raise InputError(
            f"{context.place(0)}: {shown(labels[0].cell)} looks like a day with no year, since as months and years the "
            "labels are far apart. Give each its year, as in 2026-01-06."
        )


def _moments(labels: Sequence[Label], context: Context) -> tuple[dict[int, Moment], dict[int, str]]:
    """Return what each label names, and what is wrong with each bad one.

    All are read with one order of day and month: the given one, or the only one that fits the most.
    """

    def read(label: Label, order: str) -> Moment | None:
        text = as_text(label.cell)
        if context.unit == "week" and re.fullmatch(r"[2-6]\d[0-5]\d", text) and not label.year:
            return moment(f"{text[:2]} w {text[2:]}")
        parsed = moment(label.cell, order)
        if parsed and not parsed.is_day and re.search(r"(?i)\b(ago|back)\b", " ".join(words(context.header))):
            return parsed._replace(number=-abs(parsed.number))
        return parsed._replace(year=label.year) if parsed and not parsed.is_day and not parsed.year else parsed

    orders = [context.date_order] if context.date_order else ["dmy", "mdy"]
    tries = [{place: each for place, label in enumerate(labels) if (each := read(label, order))} for order in orders]
    best = max(tries, key=len)
    if len(tries[0]) == len(tries[-1]) and (unsure := [place for place in best if best[place] != tries[-1].get(place)]):
        raise InputError(
            f"{context.place(unsure[0])}: {shown(labels[unsure[0]].cell)} could be day/month or month/day; "
            "say which with --date-order dmy or --date-order mdy."
        )
    kinds = {place: (each.is_day, each.unit, each.year is None) for place, each in best.items()}
    usual = Counter(kinds.values()).most_common(1)
    example = next((shown(labels[place].cell) for place, kind in kinds.items() if kind == usual[0][0]), "")
    bad = {
        place: f"is a different kind of period from {example}; use one kind throughout"
        if place in best
        else "is not a date or period; write it like 2025-01-31, 2025-W05 or 2025-01"
        for place in range(len(labels))
        if place not in best or kinds[place] != usual[0][0]
    }
    return best, bad


def month_start(index: int) -> int:
    """The ordinal of a month's first day, from its year × 12 + its number from 0."""
    return dt.date(index // 12, index % 12 + 1, 1).toordinal()


def month_of(day: int) -> int:
    """Return a day's month, as its year × 12 + its number from 0."""
    date = dt.date.fromordinal(day)
    return date.year * 12 + date.month - 1


def _step(numbers: Indices) -> int:
    """The gap between totals: every gap is a multiple of it, and most are just that. Otherwise 1."""
    gaps = np.diff(np.unique(numbers))
    step = int(np.gcd.reduce(gaps)) if len(gaps) > 1 else 1
    return step if 4 * np.count_nonzero(gaps == step) >= 3 * len(gaps) else 1


def _of_days(days: Indices, sound: np.ndarray, *, ending: bool) -> Times:
    """Return the periods that dates stand for: days, or whole weeks or months if their spacing shows that.

    Only the ``sound`` dates show the spacing. If they are ``ending``, each is its period's last day.
    """
    distinct = np.unique(days[sound]).tolist()
    dates, gaps = [dt.date.fromordinal(day) for day in distinct], np.diff(distinct)
    months = np.array([month_of(day) for day in days.tolist()])
    at_ends = all(date.day == calendar.monthrange(date.year, date.month)[1] for date in dates)
    if len(dates) > 1 and (at_ends or len({date.day for date in dates}) == 1):
        length = _step(months[sound])
        starts = months - (length - 1) * (at_ends or ending)
        return Times(np.array([month_start(each) for each in starts.tolist()]), Spacing("month", length))
    if len(gaps) > 2 and gaps.min() >= 25 and gaps.max() <= 36 and gaps.mean() > 29:  # working days, or 4-4-5 weeks
        first = month_of(distinct[0] + (-14 if ending or dates[0].day > 21 else 14 if dates[0].day < 8 else 0))
        starts = np.where(sound, first + np.searchsorted(distinct, days), months)
        return Times(np.array([month_start(each) for each in starts.tolist()]), MONTH)
    if (gaps % 7).any():
        return Times(days, DAY)
    length = _step(days[sound] // 7)
    return Times(days - (7 * length - 1) * ending, Spacing("week", length))


def _of_periods(moments: list[Moment], context: Context, log: Log) -> Times:
    """Return the times of numbered periods, such as 2025-W05 or Mar. They are dated if they have a year."""
    numbers, first = np.array([each.number for each in moments]), moments[0]
    unit = first.unit or context.unit
    if first.year is None:
        unit = unit or context.bucket
        if unit is None:
            raise InputError(
                "The history's periods are only numbered; say how long they are with --bucket week, day or month."
            )
        if numbers.max() <= 0 and len(numbers) > 1:
            log.info(
                "periods-counted-backwards",
                "Periods are counted backwards, so 1 is the latest; 0 has not ended, and is left out.",
            )
        return Times(_unwrapped(numbers, unit, context), _SPACINGS[unit], dated=False)
    years = np.array([each.year for each in moments])
    unit = unit if unit in _PER_YEAR else _unit_within_year(numbers, years, first, context, log)
    if unit is None:
        return Times(years * 13 + numbers, Spacing("week", 4), dated=False)
    if numbers.max() > max(_PER_YEAR[unit]):
        raise InputError(f"{context.place(0)}: there is no {unit} {numbers.max()} in a year; correct that period.")
    if unit == "week":
        # In a year that has no week 53, that label means the first days of the next year's week 1.
        week_ones = np.array([dt.date.fromisocalendar(year, 1, 1).toordinal() for year in years.tolist()])
        starts = week_ones + 7 * (numbers - 1)
        return Times(starts, Spacing("week", _step(starts // 7) if context.is_header else 1), by_week_number=True)
    months = years * 12 + (numbers - 1) * _SPACINGS[unit].length
    spacing = Spacing("month", _step(months)) if unit == "month" and context.is_header else _SPACINGS[unit]
    return Times(np.array([month_start(each) for each in months.tolist()]), spacing)


def _unit_within_year(numbers: Indices, years: Indices, first: Moment, context: Context, log: Log) -> str | None:
    """What a bare number beside a year counts: weeks, months, or (None) thirteen periods of four weeks."""
    highest, turns = numbers.max(), years.max() > years.min()
    if turns and highest == 13:
        return None
    if highest > 13 or (highest == 13 and context.bucket == "week"):
        return "week"
    if highest == 13:
        raise InputError(
            f"{context.place(0)}: periods that run to 13 could be weeks, or four weeks each. For weeks add --bucket "
            "week; otherwise label each period with its first day."
        )
    if first.like_a_month or (turns and highest == 12):
        return "month"
    if context.bucket == "week":
        return "week"
    if highest < 12 and not context.bucket:
        text = f"periods numbered up to {highest} are read as months; say which with --bucket month or --bucket week."
        log.warn("doubtful-periods", context.place(0), text)
    return "month"


def _unwrapped(numbers: Indices, unit: str, context: Context) -> Indices:
    """Numbers that start again with a new year, as 51, 52, 1, 2 do, counted on instead."""
    lengths = _PER_YEAR.get(unit, ())
    if not lengths or numbers.min() < 1 or numbers.max() not in lengths:
        return numbers
    year = int(numbers.max())
    if context.is_header:
        steps = [-1 if (a, b) in [(1, each) for each in lengths] else 1 if a in lengths and b == 1 else b - a
                 for a, b in pairwise(numbers.tolist())]  # fmt: skip
        return np.cumsum([numbers[0], *steps])
    distinct = np.unique(numbers)
    gaps = np.diff(distinct)
    if len(gaps) and gaps.max() > max(year // 6, distinct[0]):  # the history starts after its longest gap
        return np.where(numbers <= distinct[gaps.argmax()], numbers + year, numbers)
    in_order = (np.diff(numbers) % year == 1).all() or (np.diff(numbers) % year == year - 1).all()
    start = numbers[0] if len(numbers) < 2 or (numbers[1] - numbers[0]) % year == 1 else numbers[-1]
    return np.where(numbers < start, numbers + year, numbers) if in_order else numbers
