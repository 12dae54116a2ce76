"""The lines of every sheet, summed by item and period."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from solver.base import Floats, Indices, InputError, Mask, divide
from solver.calendar import Calendar

from ....model.cells import counted, some
from ....model.diagnostics import Log
from ....model.keys import Key, Keys
from ....model.sales import Sales
from ...parse.periods import DAY, WEEK, Spacing, month_of, month_start
from .lines import HistoryReading, Lines

MOST_CELLS, MOST_PERIODS = 200_000_000, 20_000
#: A run of empty periods is worth a warning if, going by the other periods, it is less likely than this.
_UNLIKELY = 1e-3


@dataclass(frozen=True)
class Periods:
    """Periods of one length, numbered from the one that starts at ``anchor``."""

    spacing: Spacing
    anchor: int
    dated: bool

    def of(self, time: Indices) -> Indices:
        if not self.dated:
            return time
        if self.spacing.unit != "month":
            return (time - self.anchor) // round(self.spacing.days)
        days, index = np.unique(time, return_inverse=True)
        months = np.array([month_of(day) for day in days.tolist()], dtype=np.intp)
        return np.asarray((months - month_of(self.anchor))[index] // self.spacing.length)

    def start(self, number: int) -> dt.date:
        if self.spacing.unit == "month":
            return dt.date.fromordinal(month_start(month_of(self.anchor) + number * self.spacing.length))
        return dt.date.fromordinal(self.anchor + number * round(self.spacing.days))


def sum_by_period(sheets: Sequence[Lines], flags: Sequence[Lines], options: HistoryReading, log: Log) -> Sales:
    if not any(len(sheet.item) for sheet in sheets):
        raise InputError(f"{sheets[0].name} has no sales left to read; check its dates.")
    periods = _periods(sheets, options.bucket)
    numbers = _numbers(sheets, periods, options.today or dt.date.today(), log)
    keys = {key: None for sheet in sheets for key in sheet.keys}
    places = {key: place for place, key in enumerate(keys)}
    if len(numbers) * len(keys) > MOST_CELLS:
        raise InputError(f"The history has over {MOST_CELLS:,} item-periods; split it, or use a longer --bucket.")
    starts = [periods.start(number) for number in numbers.tolist()] if periods.dated else None
    calendar = Calendar(*periods.spacing, starts, numbers.tolist())

    def total(sheet: Lines, values: Floats) -> Floats:
        period = periods.of(sheet.time)
        row = np.minimum(np.searchsorted(numbers, period), len(numbers) - 1)
        column = np.array([places.get(key, -1) for key in sheet.keys], dtype=np.intp)[sheet.item]
        inside = (numbers[row] == period) & (column >= 0)
        sums = np.bincount((row * len(keys) + column)[inside], values[inside], len(numbers) * len(keys))
        return np.asarray(sums, dtype=float).reshape(len(numbers), len(keys))

    demand = np.zeros((len(numbers), len(keys)))
    for sheet in _without_repeats(sheets, log):
        demand += total(sheet, sheet.quantity)
        _account_for(sheet, np.isin(periods.of(sheet.time), numbers))
    size = f"{counted(len(keys), 'item')}, {counted(len(calendar), str(periods.spacing))}"
    log.info("history-read", f"History: {size} from {calendar.label(0)} to {calendar.label(-1)}.")
    demand[_not_recorded(sheets, periods, numbers, calendar, log)] = np.nan
    if negative := np.count_nonzero(demand < 0):
        log.info(
            "returns-netted",
            f"Returns are netted within each {periods.spacing}; negative totals ({negative:,}) count as zero.",
        )
    demand = np.maximum(demand, 0.0)
    marked = [(sheet, sheet.in_stock) for sheet in sheets if sheet.in_stock is not None]
    for sheet, in_stock in [*marked, *((each, each.quantity) for each in flags)]:
        if sheet.times.dated != periods.dated or not places.keys() & set(sheet.keys):
            raise InputError(f"{sheet.name} must have the same item codes, locations and kind of periods as the sales.")
        share = divide(total(sheet, np.nan_to_num(in_stock)), total(sheet, ~np.isnan(in_stock) * 1.0), 1.0)
        demand = np.where(share > 0.5, divide(demand, share), np.nan)
        log.info(
            "out-of-stock-periods",
            f"Periods out of stock ({np.count_nonzero(share <= 0.5):,}) count as not recorded, not as zero.",
        )
    if not options.today:
        _check_the_end(demand, calendar, log)
    errors = {places[key]: problem for sheet in reversed(sheets) for key, problem in sheet.errors.items()}
    return Sales(Keys.of(keys), calendar, demand, errors)


def _account_for(sheet: Lines, in_use: Mask) -> None:
    units = np.where(in_use & ~np.isnan(sheet.quantity), sheet.quantity, 0.0)
    outside = 0 if sheet.is_wide else np.count_nonzero(~in_use), np.nansum(sheet.quantity[~in_use])
    sheet.reconciliation.leave_out("in periods that are incomplete or not over", *outside)
    lines = sheet.item[in_use] if sheet.item_of_row is None else sheet.item_of_row
    count = len(sheet.keys)
    sheet.reconciliation.by_key = (
        sheet.keys,
        np.bincount(lines, minlength=count),
        np.bincount(sheet.item, units, count).astype(float),
    )


def _is_transactions(sheet: Lines) -> bool:
    """Daily totals have one row for nearly every item on most days; anything sparser or denser is transactions."""
    if sheet.is_wide or not sheet.times.dated:
        return False
    days, lines = np.unique(sheet.time), len(sheet.item)
    dense = len(days) > 0.6 * (days[-1] - days[0]) and lines >= 0.9 * len(sheet.keys) * len(days)
    return not (dense and len(np.unique(sheet.item + len(sheet.keys) * sheet.time)) == lines)


def _periods(sheets: Sequence[Lines], bucket: str | None) -> Periods:
    """The sheets' own period. Scattered dates go into weeks, unless another ``bucket`` is wanted."""
    longest = max((sheet for sheet in sheets if len(sheet.item)), key=lambda sheet: sheet.times.spacing.days)
    own, dated = longest.times.spacing, longest.times.dated
    for sheet in sheets:
        if sheet.times.dated != dated or sheet.times.spacing not in (own, DAY if dated else own):
            raise InputError(f"{sheet.name} and {longest.name} have different kinds of period; give them the same.")
    if own == DAY and dated:
        spacing = Spacing(bucket) if bucket else WEEK if any(map(_is_transactions, sheets)) else DAY
        return Periods(spacing, 1, dated)  # day 1 of the ordinals is a Monday
    if bucket and own != Spacing(bucket):
        raise InputError(f"The history is by {own} and cannot be regrouped by {bucket}; leave --bucket out.")
    return Periods(own, int(longest.time.min()), dated)


def _numbers(sheets: Sequence[Lines], periods: Periods, today: dt.date, log: Log) -> Indices:
    """The whole periods that have ended, from the first with a line to the last."""
    times = np.unique(np.concatenate([sheet.time for sheet in sheets]))
    index, name = periods.of(times), str(periods.spacing)
    now = int(periods.of(np.array([today.toordinal()]))[0]) if periods.dated else 0 if index[-1] <= 0 else index[-1] + 1
    if index[0] >= now:
        raise InputError(f"No {name} of the history has ended by {today}; check its dates, or --today.")
    first, last = int(index[0]), int(index[index < now][-1])
    if index[-1] >= now:
        last = now - 1 if index[-1] == now or now - last < 2 else last
        if periods.dated:
            log.info(
                "unfinished-periods",
                f"Left out {counted(len(set(index[index >= now])), name)} that had not ended by {today}.",
            )
    if last - first > MOST_PERIODS or (periods.dated and dt.date.fromordinal(times[0]).year < 1950):
        ends = [dt.date.fromordinal(each) if periods.dated else each for each in (times[0], times[-1])]
        raise InputError(f"The history runs from {ends[0]} to {ends[1]}, which is not plausible; check those periods.")
    daily = [sheet.time for sheet in sheets if sheet.times.spacing == DAY and len(sheet.item)]
    if periods.dated and daily and periods.spacing != DAY and last - first > 1:
        first, last = _whole(np.unique(np.concatenate(daily)), periods, first, last, log)
    numbers = np.arange(first, last + 1)
    if any(sheet.times.by_week_number for sheet in sheets):  # a calendar of 52 weeks never has a week 53
        week_53 = np.array([periods.start(number).isocalendar().week == 53 for number in numbers.tolist()])
        numbers = numbers[~week_53 | np.isin(numbers, index)]
    return numbers


def _whole(days: Indices, periods: Periods, first: int, last: int, log: Log) -> tuple[int, int]:
    """Drop an end period whose dates stop short of where nearly every other period's reach."""
    index = periods.of(days)
    into = days - np.array([periods.start(number).toordinal() for number in index.tolist()])
    reach = [into[index == each] for each in np.unique(index[(index > first) & (index < last)])] or [into]
    slack = 3 if periods.spacing.unit == "month" else 0
    begins, ends = (dt.date.fromordinal(day) for day in (days[0], days[-1]))
    if index[0] == first and into[0] > np.quantile([each.min() for each in reach], 0.9, method="higher") + slack:
        first += 1
        log.info(
            "incomplete-period", f"The first {periods.spacing} is incomplete (it starts on {begins}) and is left out."
        )
    if index[-1] == last and into[-1] < np.quantile([each.max() for each in reach], 0.1, method="lower") - slack:
        last -= 1
        log.info("incomplete-period", f"The last {periods.spacing} is incomplete (it ends on {ends}) and is left out.")
    return first, last


def _without_repeats(sheets: Sequence[Lines], log: Log) -> list[Lines]:
    """Two exports that overlap hold the same sales twice. If they differ there, they are different sales."""

    def totals(sheet: Lines, among: Mask) -> dict[tuple[Key, int], float]:
        found: dict[tuple[Key, int], float] = {}
        lines = (each[among].tolist() for each in (sheet.item, sheet.time, np.nan_to_num(sheet.quantity)))
        for item, time, quantity in zip(*lines, strict=True):
            found[sheet.keys[item], time] = found.get((sheet.keys[item], time), 0.0) + quantity
        return found

    kept = list(sheets)
    for one, other in combinations(range(len(kept)), 2):
        earlier, later = kept[one], kept[other]
        if not set(earlier.keys) & set(later.keys):
            continue
        mine, theirs = (
            totals(earlier, np.isin(earlier.time, later.time)),
            totals(later, np.isin(later.time, earlier.time)),
        )
        if not (both := mine.keys() & theirs.keys()):
            continue
        if all(mine[each] == theirs[each] for each in both) and mine.keys() == theirs.keys():
            kept[other] = replace(later, quantity=np.where(np.isin(later.time, earlier.time), 0.0, later.quantity))
            repeated = np.isin(later.time, earlier.time)
            later.reconciliation.leave_out(f"that {earlier.name} has too", 0, np.nansum(later.quantity[repeated]))
            log.warn(
                "repeated-sales", later.name, f"it repeats sales that are in {earlier.name}; they are counted once."
            )
        else:
            text = (
                f"it has the same items on the same dates as {earlier.name} ({len(both):,} times), and the two are "
                f"added"
            )
            log.warn("overlapping-sales", later.name, f"{text}. If they are the same sales, delete them from one.")
    return kept


def _not_recorded(sheets: Sequence[Lines], periods: Periods, numbers: Indices, calendar: Calendar, log: Log) -> Mask:
    """Periods that no sheet covers. A long table, or one by day, covers all from its first line to its last."""
    has_line, covered = np.zeros((2, len(numbers)), dtype=bool)
    for sheet in sheets:
        own = periods.of(np.unique(sheet.time))
        has_line |= np.isin(numbers, own)
        if len(own) and (not sheet.is_wide or sheet.times.spacing == DAY):
            covered |= (numbers >= own[0]) & (numbers <= own[-1])
    covered |= has_line
    if len(sheets) == 1 and not sheets[0].is_wide:
        covered[:] = True

    def named(rows: Mask) -> str:
        return some([calendar.label(at) for at in np.flatnonzero(rows).tolist()])

    if not covered.all():
        log.info("missing-periods", f"There is no column or file for {named(~covered)}; counted as not recorded.")
    if (empty := covered & ~has_line).any():
        run = max(map(len, "".join(np.where(empty, "x", " ")).split()))
        text = f"item has a sale in {named(empty)}; counted as zero demand."
        if run > 2 and ((empty.sum() - run + 1) / (len(numbers) - run + 1)) ** run < _UNLIKELY:
            log.warn(
                "empty-periods",
                sheets[0].name,
                f"no {text} If part of the export is missing, or a date is wrong, correct that.",
            )
        else:
            log.info("empty-periods", f"No {text}")
    elif not all(sheet.is_wide for sheet in sheets):
        log.info("no-row-is-zero", "A period with no row for an item counts as zero demand.")
    return ~covered


def _check_the_end(demand: Floats, calendar: Calendar, log: Log) -> None:
    """Zeros for every item at the end are often periods that were still to come when the report was run."""
    sold = np.flatnonzero(np.nansum(demand, axis=1) > 0)
    run = len(calendar) - 1 - sold[-1] if len(sold) else 0
    if (
        run
        and calendar.starts
        and ((sold[-1] + 2 - len(sold)) / (sold[-1] + 2)) ** (run + demand.shape[1] // 10) < _UNLIKELY
    ):
        start = calendar.starts[-run]
        log.warn(
            "trailing-zeros",
            "History",
            f"no item has a sale from {start} on. If those periods were still to come, add --today {start}.",
        )
