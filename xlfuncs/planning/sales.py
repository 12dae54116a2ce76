"""Past demand, by period and item."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from solver.base import PERIOD_DAYS, Floats

from .keys import Keys
from .log import Problem


@dataclass(frozen=True)
class Calendar:
    """Equal periods, oldest first. ``starts`` has each one's first day, unless the periods are only numbered."""

    period: str
    labels: list[str]
    starts: list[dt.date] | None = None

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def period_days(self) -> float:
        return PERIOD_DAYS[self.period]

    def first(self, count: int) -> "Calendar":
        return replace(self, labels=self.labels[:count], starts=self.starts and self.starts[:count])


@dataclass(frozen=True)
class Sales:
    """``demand`` has shape (periods, items). NaN is a period that was not recorded."""

    keys: Keys
    calendar: Calendar
    demand: Floats
    #: The first bad cell of each item that has one, by its place in ``keys``.
    errors: Mapping[int, Problem] = field(default_factory=dict)

    def first(self, periods: int) -> "Sales":
        """What was known after so many periods."""
        return replace(self, calendar=self.calendar.first(periods), demand=self.demand[:periods])
