"""The lines of every sheet, summed by item and period."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations, groupby

import numpy as np

from solver.base import Floats, Indices, InputError, Mask, divide
from solver.calendar import Calendar

from ....model.cells import counted, some, units
from ....model.diagnostics import Log
from ....model.keys import Key, Keys
from ....model.sales import Sales
from ...parse.numbers import without_noise
from ...parse.periods import DAY, WEEK, Spacing, month_of, month_start
from .lines import HistoryReading, SaleLines

#: A table of demand with more cells would take over 1.6 GB.
MOST_CELLS = 200_000_000
#: More periods than this are over 50 years of days, so a label has been misread.
MOST_PERIODS = 20_000
#: An earlier date is a small number or a placeholder, not a sale.
_EARLIEST_YEAR = 1950
#: With no more than this share of a period in stock, its sales would have to be doubled or more, so it is not used.
_LEAST_IN_STOCK = 0.5
#: Daily totals cover over this share of the days, which five days a week do; and this share of the items on them.
_MOST_DAYS, _NEARLY_ALL_ITEMS = 0.6, 0.9
#: Months differ in length by so many days, and a weekend moves their first and last sale about as far.
_MONTH_SLACK_DAYS = 3
#: A run of empty periods is worth a warning if, going by the other periods, it is less likely than this.
_UNLIKELY = 1e-3
#: Daily totals of fewer days stay as they are, since they would make too few whole weeks.
_FEWEST_DAYS_FOR_WEEKS = 28


@dataclass(frozen=True)
class Periods:
    """Periods of one length, numbered from the one that starts at ``anchor``."""

    spacing: Spacing
    anchor: int
    dated: bool

    def of(self, time: Indices) -> Indices:
        """Return the number of the period that each time is in."""
        if not self.dated:
            return time
        if self.spacing.unit != "month":
            return (time - self.anchor) // round(self.spacing.days)
        days, index = np.unique(time, return_inverse=True)
        months = np.array([month_of(day) for day in days.tolist()], dtype=np.intp)
        return np.asarray((months - month_of(self.anchor))[index] // self.spacing.length)

    def calendar(self, numbers: Indices) -> Calendar:
        """Return the calendar of some periods."""
        starts = [self.start(number) for number in numbers.tolist()] if self.dated else None
        return Calendar(*self.spacing, starts, numbers.tolist())

    def start(self, number: int) -> dt.date:
        """Return a dated period's first day."""
        if self.spacing.unit == "month":
            return dt.date.fromordinal(month_start(month_of(self.anchor) + number * self.spacing.length))
        return dt.date.fromordinal(self.anchor + number * round(self.spacing.days))


@dataclass(frozen=True)
class _Axes:
    """The axes of the table of demand: a row for each of the period ``numbers``, and a column for each key."""

    periods: Periods
    numbers: Indices
    column_of: dict[Key, int]

    def rows_of(self, sheet: SaleLines) -> Indices:
        """Return the row of each of a sheet's lines, or −1 for a line that is in none of the periods."""
        period = self.periods.of(sheet.distinct_times)
        row = np.minimum(np.searchsorted(self.numbers, period), len(self.numbers) - 1)
        row = np.append(np.where(self.numbers[row] == period, row, -1), -1)
        return np.asarray(row[np.searchsorted(sheet.distinct_times, sheet.times.numbers)][sheet.label])

    def total(self, sheet: SaleLines, values: Floats) -> Floats:
        """Return a value for each of a sheet's lines, summed by period and item. Lines off the axes are dropped."""
        height, width = len(self.numbers), len(self.column_of)
        row = self.rows_of(sheet)
        column = np.array([self.column_of.get(key, -1) for key in sheet.keys], dtype=np.intp)[sheet.item]
        inside = (row >= 0) & (column >= 0)
        sums = np.bincount((row * width + column)[inside], values[inside], height * width)
        return np.asarray(sums, dtype=float).reshape(height, width)

    def total_since(self, sheet: SaleLines, today: dt.date) -> Floats:
        """Return each item's units in a sheet after the last of the periods, up to today."""
        times = sheet.distinct_times
        later = times[(self.periods.of(times) > self.numbers[-1]) & (times <= today.toordinal())]
        is_later = np.isin(sheet.times.numbers, later)[sheet.label]
        column = np.array([self.column_of[key] for key in sheet.keys], dtype=np.intp)[sheet.item[is_later]]
        return np.bincount(column, np.nan_to_num(sheet.quantity[is_later]), len(self.column_of)).astype(float)


def sum_by_period(sheets: Sequence[SaleLines], flags: Sequence[SaleLines], options: HistoryReading, log: Log) -> Sales:
    """Return the demand of each item in each whole period, with NaN where it was not recorded.

    ``flags`` are sheets whose quantity is 1 for a period in stock, and 0 for one out of it.
    """
    if not any(len(sheet.item) for sheet in sheets):
        raise InputError(f"{sheets[0].name} has no sales left to read; check its dates.")
    periods = _periods(sheets, options)
    numbers = _period_numbers(sheets, periods, options.today or dt.date.today(), log)
    keys = list(dict.fromkeys(key for sheet in sheets for key in sheet.keys))
    if len(numbers) * len(keys) > MOST_CELLS:
        raise InputError(f"The history has over {MOST_CELLS:,} item-periods; split it, or use a longer --bucket.")
    axes = _Axes(periods, numbers, {key: column for column, key in enumerate(keys)})
    calendar = periods.calendar(numbers)

    demand = np.zeros((len(numbers), len(keys)))
    unfinished = np.zeros(len(keys))
    for sheet in _without_repeats(sheets, log):
        demand += axes.total(sheet, sheet.quantity)
        unfinished += axes.total_since(sheet, options.today or dt.date.today())
        _reconcile(sheet, axes.rows_of(sheet) >= 0)
        _warn_of_later_sales(sheet, options.today or dt.date.today(), log)
    if any(sheet.is_converted for sheet in sheets):  # five twelfths and seven make one
        demand = without_noise(demand)
    size = f"{counted(len(keys), 'item')}, {counted(len(calendar), str(periods.spacing))}"
    log.info("history-read", f"History: {size} from {calendar.label(0)} to {calendar.label(-1)}.")
    demand[_not_recorded(sheets, periods, numbers, calendar, log)] = np.nan
    if negative := np.count_nonzero(demand < 0):
        text = f"Returns are netted within each {periods.spacing}; negative totals ({negative:,}) count as zero."
        log.info("returns-netted", text)
    demand = np.maximum(demand, 0.0)

    for sheet in sheets:
        if sheet.in_stock is not None:
            demand = _corrected_for_stockouts(demand, axes, sheet, sheet.in_stock, log)
    for sheet in flags:
        demand = _corrected_for_stockouts(demand, axes, sheet, sheet.quantity, log)
    if not options.today:
        _check_the_end(demand, calendar, log)
    errors = {axes.column_of[key]: problem for sheet in reversed(sheets) for key, problem in sheet.errors.items()}
    return Sales(Keys.of(keys), calendar, demand, errors, unfinished=unfinished)


def _warn_of_later_sales(sheet: SaleLines, today: dt.date, log: Log) -> None:
    """Warn of sales that are dated after today, since they may be orders that are still to be shipped."""
    is_later = (sheet.time > today.toordinal()) & (sheet.quantity > 0) & sheet.times.dated
    if is_later.any():
        first = sheet.keys[sheet.item[is_later.argmax()]]
        text = (
            f"{units(sheet.quantity[is_later].sum())} units, such as some of {first}, are dated after {today}, and are "
            "not used. If they are promised to customers, give them as customer_orders (--customer-orders)."
        )
        log.warn("sales-after-today", sheet.name, text)


def _corrected_for_stockouts(demand: Floats, axes: _Axes, sheet: SaleLines, in_stock: Floats, log: Log) -> Floats:
    """Return the demand divided by the share of each period that was in stock, or NaN if too little of it was."""
    if sheet.times.dated != axes.periods.dated or not axes.column_of.keys() & set(sheet.keys):
        raise InputError(f"{sheet.name} must have the same item codes, locations and kind of periods as the sales.")
    flagged = axes.total(sheet, (~np.isnan(in_stock)).astype(float))
    share = divide(axes.total(sheet, np.nan_to_num(in_stock)), flagged, 1.0)
    count = np.count_nonzero(share <= _LEAST_IN_STOCK)
    log.info("out-of-stock-periods", f"Periods out of stock ({count:,}) count as not recorded, not as zero.")
    return np.where(share > _LEAST_IN_STOCK, divide(demand, share), np.nan)


def _reconcile(sheet: SaleLines, in_use: Mask) -> None:
    """Record a sheet's lines and units that lie outside the periods in use, and those of each key that lie inside."""
    lines_outside = 0 if sheet.is_wide else np.count_nonzero(~in_use)
    units_outside = np.nansum(sheet.quantity[~in_use])
    sheet.reconciliation.leave_out("in periods that are incomplete or not over", lines_outside, units_outside)
    units = np.where(in_use & ~np.isnan(sheet.quantity), sheet.quantity, 0.0)
    item_of_line = sheet.item[in_use] if sheet.item_of_row is None else sheet.item_of_row
    lines_of_key = np.bincount(item_of_line, minlength=len(sheet.keys))
    units_of_key = np.bincount(sheet.item, units, len(sheet.keys)).astype(float)
    sheet.reconciliation.by_key = sheet.keys, lines_of_key, units_of_key


def _is_transactions(sheet: SaleLines) -> bool:
    """Return whether dated lines are single sales. Daily totals have one line for nearly every item on most days."""
    if sheet.is_wide or not sheet.times.dated:
        return False
    days = sheet.distinct_times
    lines = len(sheet.item)
    has_most_days = len(days) > _MOST_DAYS * (days[-1] - days[0])
    has_most_items = lines >= _NEARLY_ALL_ITEMS * len(sheet.keys) * len(days)
    if not (has_most_days and has_most_items):
        return True
    return len(np.unique(sheet.item + len(sheet.keys) * sheet.time.astype(np.int64))) != lines


def _periods(sheets: Sequence[SaleLines], options: HistoryReading) -> Periods:
    """Return the periods to sum by: the user's bucket, or else the sheets' own.

    Single sales go into weeks. So do daily totals for a weekly list, or busy weekends would pass for forecast errors.
    """
    bucket = options.bucket
    longest = max((sheet for sheet in sheets if len(sheet.item)), key=lambda sheet: sheet.times.spacing.days)
    native = longest.times.spacing
    dated = longest.times.dated
    for sheet in sheets:
        if sheet.times.dated != dated or sheet.times.spacing not in (native, DAY if dated else native):
            raise InputError(f"{sheet.name} and {longest.name} have different kinds of period; give them the same.")
    if native == DAY and dated:
        if bucket:
            spacing = Spacing(bucket)
        elif (options.is_for_weekly_list and np.ptp(longest.time) >= _FEWEST_DAYS_FOR_WEEKS) or any(
            map(_is_transactions, sheets)
        ):
            spacing = WEEK
        else:
            spacing = DAY
        return Periods(spacing, 1, dated)  # day 1 of the ordinals is a Monday
    if bucket and native != Spacing(bucket):
        raise InputError(f"The history is by {native} and cannot be regrouped by {bucket}; leave --bucket out.")
    return Periods(native, int(longest.time.min()), dated)


def _period_numbers(sheets: Sequence[SaleLines], periods: Periods, today: dt.date, log: Log) -> Indices:
    """Return the numbers of the whole periods that have ended, from the first with a line to the last."""
    times = np.unique(np.concatenate([sheet.distinct_times for sheet in sheets]))
    with_lines = periods.of(times)
    first, last = _ended(with_lines, periods, today, log)
    if last - first > MOST_PERIODS or (periods.dated and dt.date.fromordinal(times[0]).year < _EARLIEST_YEAR):
        ends = [dt.date.fromordinal(time) if periods.dated else time for time in (times[0], times[-1])]
        raise InputError(f"The history runs from {ends[0]} to {ends[1]}, which is not plausible; check those periods.")
    daily = [sheet.distinct_times for sheet in sheets if sheet.times.spacing == DAY and len(sheet.item)]
    if periods.dated and daily and periods.spacing != DAY and last - first > 1:
        first, last = _whole(np.unique(np.concatenate(daily)), periods, first, last, log)
    numbers = np.arange(first, last + 1)
    if any(sheet.times.by_week_number for sheet in sheets):  # a calendar of 52 weeks never has a week 53
        week_53 = np.array([periods.start(number).isocalendar().week == 53 for number in numbers.tolist()])
        numbers = numbers[~week_53 | np.isin(numbers, with_lines)]
    return numbers


def _ended(with_lines: Indices, periods: Periods, today: dt.date, log: Log) -> tuple[int, int]:
    """Return the history's first period, and its last that has ended. ``with_lines`` are period numbers, in order."""
    name = str(periods.spacing)
    latest = int(with_lines[-1])
    if periods.dated:
        current = int(periods.of(np.array([today.toordinal()]))[0])
    elif latest <= 0:  # counted backwards from the current period
        current = 0
    else:
        current = latest + 1
    if with_lines[0] >= current:
        raise InputError(f"No {name} of the history has ended by {today}; check its dates, or --today.")
    last = int(with_lines[with_lines < current][-1])
    if latest == current:  # the export reaches today, so nothing was sold in any empty periods just before
        last = current - 1
    if latest >= current and periods.dated:
        count = counted(len(set(with_lines[with_lines >= current])), name)
        log.info("unfinished-periods", f"Left out {count} that had not ended by {today}.")
    return int(with_lines[0]), last


def _whole(days: Indices, periods: Periods, first: int, last: int, log: Log) -> tuple[int, int]:
    """Return ``first`` and ``last``, less an end period whose dates stop short of nearly every other period's."""
    period = periods.of(days)
    day_in_period = days - np.array([periods.start(number).toordinal() for number in period.tolist()])
    reach = [day_in_period[period == each] for each in np.unique(period[(period > first) & (period < last)])] or [
        day_in_period
    ]
    slack = _MONTH_SLACK_DAYS if periods.spacing.unit == "month" else 0
    begins, ends = (dt.date.fromordinal(day) for day in (days[0], days[-1]))
    if (
        period[0] == first
        and day_in_period[0] > np.quantile([each.min() for each in reach], 0.9, method="higher") + slack
    ):
        first += 1
        log.info(
            "incomplete-period", f"The first {periods.spacing} is incomplete (it starts on {begins}) and is left out."
        )
    if (
        period[-1] == last
        and day_in_period[-1] < np.quantile([each.max() for each in reach], 0.1, method="lower") - slack
    ):
        last -= 1
        log.info("incomplete-period", f"The last {periods.spacing} is incomplete (it ends on {ends}) and is left out.")
    return first, last


def _without_repeats(sheets: Sequence[SaleLines], log: Log) -> list[SaleLines]:
    """Return the sheets, with sales that an earlier sheet has too set to 0.

    Two exports that overlap hold the same sales twice. If they differ where they overlap, they are different sales.
    """

    def totals(sheet: SaleLines, among: Mask) -> dict[tuple[Key, int], float]:
        sums: dict[tuple[Key, int], float] = {}
        lines = (each[among].tolist() for each in (sheet.item, sheet.time, np.nan_to_num(sheet.quantity)))
        for item, time, quantity in zip(*lines, strict=True):
            sums[sheet.keys[item], time] = sums.get((sheet.keys[item], time), 0.0) + quantity
        return sums

    kept = list(sheets)
    for one, other in combinations(range(len(kept)), 2):
        earlier, later = kept[one], kept[other]
        if not set(earlier.keys) & set(later.keys):
            continue
        in_earlier = totals(earlier, np.isin(earlier.time, later.time))
        in_later = totals(later, np.isin(later.time, earlier.time))
        if not (both := in_earlier.keys() & in_later.keys()):
            continue
        if all(in_earlier[each] == in_later[each] for each in both) and in_earlier.keys() == in_later.keys():
            repeated = np.isin(later.time, earlier.time)
            kept[other] = replace(later, quantity=np.where(repeated, 0.0, later.quantity))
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


def _not_recorded(
    sheets: Sequence[SaleLines], periods: Periods, numbers: Indices, calendar: Calendar, log: Log
) -> Mask:
    """Return the periods that no sheet covers. A long table, or one by day, covers all between its ends."""
    has_line, covered = np.zeros((2, len(numbers)), dtype=bool)
    for sheet in sheets:
        of_sheet = periods.of(sheet.distinct_times)
        has_line |= np.isin(numbers, of_sheet)
        if len(of_sheet) and (not sheet.is_wide or sheet.times.spacing == DAY):
            covered |= (numbers >= of_sheet[0]) & (numbers <= of_sheet[-1])
    covered |= has_line
    if len(sheets) == 1 and not sheets[0].is_wide:
        covered[:] = True

    def named(rows: Mask) -> str:
        return some([calendar.label(row) for row in np.flatnonzero(rows).tolist()])

    if not covered.all():
        log.info("missing-periods", f"There is no column or file for {named(~covered)}; counted as not recorded.")
    empty = covered & ~has_line
    if empty.any():
        run = max(len(list(stretch)) for is_empty, stretch in groupby(empty.tolist()) if is_empty)
        chance_of_empty = (empty.sum() - run + 1) / (len(numbers) - run + 1)  # outside the longest run
        text = f"item has a sale in {named(empty)}; counted as zero demand."
        if run > 2 and chance_of_empty**run < _UNLIKELY:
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
    """Warn of zeros for every item at the end, which are often periods that were still to come."""
    sold = np.flatnonzero(np.nansum(demand, axis=1) > 0)
    run = len(calendar) - 1 - sold[-1] if len(sold) else 0
    if not run or not calendar.starts:
        return
    # The share of earlier periods with no sale, with one such added. Every ten items count as one more period.
    chance_of_empty = (sold[-1] + 2 - len(sold)) / (sold[-1] + 2)
    if chance_of_empty ** (run + demand.shape[1] // 10) < _UNLIKELY:
        start = calendar.starts[-run]
        text = f"no item has a sale from {start} on. If those periods were still to come, add --today {start}."
        log.warn("trailing-zeros", "History", text)
