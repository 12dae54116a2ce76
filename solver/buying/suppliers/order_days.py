"""The days on which each item can be ordered. A day is a date's ordinal."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...base import Floats, Indices, Mask
from .. import parameters

#: A set of weekdays has a bit for each, with Monday the lowest.
EVERY_DAY = 0b1111111
_WEEK = 7


def _days_to_order_day(weekdays: int, weekday: int, direction: int) -> int:
    """Return the days from a weekday to the nearest of a set, forwards (1) or backwards (−1); 0 for an empty set."""
    for days in range(_WEEK):
        if weekdays & (1 << ((weekday + direction * days) % _WEEK)):
            return days
    return 0


def _table(direction: int) -> Indices:
    """Return those days, with a row for each set of weekdays and a column for each weekday."""
    sets = range(EVERY_DAY + 1)
    return np.array([[_days_to_order_day(weekdays, day, direction) for day in range(_WEEK)] for weekdays in sets])


_DAYS_UNTIL = _table(direction=1)
_DAYS_SINCE = _table(direction=-1)


class Closures(NamedTuple):
    """When suppliers are closed, with one entry a closure and item. Orders are taken again on the ``end`` day."""

    item: Indices
    start: Floats
    end: Floats


NEVER = Closures(item=np.zeros(0, np.intp), start=np.zeros(0), end=np.zeros(0))


def _weekday(day: Floats) -> Indices:
    """Return 0 for Monday, up to 6 for Sunday."""
    return np.asarray((day.astype(np.intp) - 1) % _WEEK)


@dataclass(frozen=True)
class OrderDays:
    """Each item's set of weekdays on which its supplier takes orders, and the closures.

    >>> thursdays = OrderDays(np.array([0b1000]))
    >>> thursdays.first_open(1.0), thursdays.days_to_next_review(4.0, np.zeros(1))
    (array([4.]), array([7.]))
    """

    weekdays: Indices
    closures: Closures = NEVER

    def take(self, rows: Any) -> "OrderDays":
        """Return the order days of some of the items, which are numbered again."""
        weekdays = self.weekdays[rows]
        new_number = np.full(len(self.weekdays), -1)
        new_number[rows] = np.arange(len(weekdays))
        item, start, end = self.closures
        is_kept = new_number[item] >= 0
        closures = Closures(item=new_number[item[is_kept]], start=start[is_kept], end=end[is_kept])
        return OrderDays(weekdays=weekdays, closures=closures)

    @property
    def longest_gap(self) -> Floats:
        """The most days from one order day to the next; 0 where any day will do."""
        return np.where(self.weekdays == EVERY_DAY, 0.0, _DAYS_UNTIL[self.weekdays].max(axis=1) + 1.0)

    def is_open(self, day: float) -> Mask:
        """Return which items can be ordered on a day."""
        return np.asarray(self.first_open(day) == day)

    def first_open(self, day: Any) -> Floats:
        """Return each item's first order day on or after a day."""
        item, start, end = self.closures
        candidate = day + np.zeros(len(self.weekdays))
        while True:
            candidate = candidate + _DAYS_UNTIL[self.weekdays, _weekday(candidate)]
            is_closed = (start <= candidate[item]) & (candidate[item] < end)
            if not is_closed.any():
                return np.asarray(candidate)
            np.maximum.at(candidate, item[is_closed], end[is_closed])

    def last_open(self, day: Floats) -> Floats:
        """Return each item's last order day on or before a day."""
        item, start, end = self.closures
        candidate = day
        while True:
            candidate = candidate - _DAYS_SINCE[self.weekdays, _weekday(candidate)]
            is_closed = (start <= candidate[item]) & (candidate[item] < end)
            if not is_closed.any():
                return np.asarray(candidate)
            np.minimum.at(candidate, item[is_closed], start[is_closed] - 1)

    def days_to_next_review(self, today: float, review_period_days: Floats) -> Floats:
        """Return the days until the next review at which an order can be placed: the review period, or longer.

        After a closure, a buyer who reviews weekly comes back on their usual weekday.
        """
        item, start, end = self.closures
        usual_days = np.maximum(np.round(review_period_days), 1.0)
        step_days = np.minimum(usual_days, _WEEK)[item]
        review_day = today + usual_days
        while True:
            planned = review_day[item]
            is_closed = (start <= np.maximum(planned, today + parameters.CLOSURE_NOTICE_DAYS)) & (planned < end)
            if not is_closed.any():
                break
            after_closure = planned + np.ceil((end - planned) / step_days) * step_days
            np.maximum.at(review_day, item[is_closed], after_closure[is_closed])
        days = self.first_open(review_day) - today
        return np.where(days > usual_days, days, review_period_days)
