"""The days on which each item can be ordered. A day is a date's ordinal."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...base import Floats, Indices, Mask
from .. import parameters

EVERY_DAY = 0b1111111

#: For each set of weekdays and each weekday: the days until one of the set, and the days since.
_UNTIL, _SINCE = (
    np.array(
        [
            [next((wait for wait in range(7) if days >> (day + way * wait) % 7 & 1), 0) for day in range(7)]
            for days in range(EVERY_DAY + 1)
        ]
    )
    for way in (1, -1)
)


class Closures(NamedTuple):
    """One entry a closure and item. Orders are taken again on the day that it ``ends``."""

    item: Indices
    start: Floats
    end: Floats


NEVER = Closures(np.zeros(0, np.intp), np.zeros(0), np.zeros(0))


def _weekday(day: Floats) -> Indices:
    return np.asarray((day.astype(np.intp) - 1) % 7)


@dataclass(frozen=True)
class OrderDays:
    """``weekdays`` has a bit a day for each item, with Monday the lowest.

    >>> thursdays = OrderDays(np.array([0b1000]))
    >>> thursdays.first_open(1.0), thursdays.next_look(4.0, np.zeros(1))
    (array([4.]), array([7.]))
    """

    weekdays: Indices
    closures: Closures = NEVER

    def take(self, rows: Any) -> "OrderDays":
        place = np.full(len(self.weekdays), -1)
        place[rows] = np.arange(len(weekdays := self.weekdays[rows]))
        item, start, end = self.closures
        kept = place[item] >= 0
        return OrderDays(weekdays, Closures(place[item[kept]], start[kept], end[kept]))

    @property
    def longest_gap(self) -> Floats:
        """The most days from one order day to the next; 0 where any day will do."""
        return np.asarray((_UNTIL[self.weekdays].max(axis=1) + 1.0) * (self.weekdays != EVERY_DAY))

    def is_open(self, day: float) -> Mask:
        return np.asarray(self.first_open(day) == day)

    def first_open(self, day: Any) -> Floats:
        """On or after a day."""
        found, (item, start, end) = day + np.zeros(len(self.weekdays)), self.closures
        while True:
            found = found + _UNTIL[self.weekdays, _weekday(found)]
            if not (shut := (start <= found[item]) & (found[item] < end)).any():
                return np.asarray(found)
            np.maximum.at(found, item[shut], end[shut])

    def last_open(self, day: Floats) -> Floats:
        """On or before a day."""
        found, (item, start, end) = day, self.closures
        while True:
            found = found - _SINCE[self.weekdays, _weekday(found)]
            if not (shut := (start <= found[item]) & (found[item] < end)).any():
                return np.asarray(found)
            np.minimum.at(found, item[shut], start[shut] - 1)

    def next_look(self, today: float, review_period_days: Floats) -> Floats:
        """The days until a buyer who would look again after ``look_days`` can order again.

        After a closure, one who looks weekly comes back on their usual weekday.
        """
        usual, (item, start, end) = np.maximum(np.round(review_period_days), 1.0), self.closures
        day, step = today + usual, np.minimum(usual, 7.0)[item]
        while (
            shut := (start <= np.maximum(day[item], today + parameters.CLOSURE_NOTICE_DAYS)) & (day[item] < end)
        ).any():
            np.maximum.at(day, item[shut], (day[item] + np.ceil((end - day[item]) / step) * step)[shut])
        days = self.first_open(day) - today
        return np.where(days > usual, days, review_period_days)
