"""Past demand, by period and item."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from solver.base import Floats, Indices
from solver.calendar import Calendar
from solver.forecast.events import Events
from solver.forecast.user_forecast import UserForecast

from .diagnostics import Diagnostic
from .keys import Keys


@dataclass(frozen=True)
class LikeItem:
    """A new item that borrows the past of a donor, which it is like."""

    row: int
    #: None if the donor is in the history, but is no item.
    donor_row: int | None
    #: The donor's demand, by period.
    demand: Floats
    #: The new item's typed demand a day, or NaN.
    daily_mean: float


class SteadyDemand(NamedTuple):
    """The mean and the variance of each row's demand a day."""

    mean: Floats
    variance: Floats


@dataclass(frozen=True)
class Sales:
    """A sales history. ``demand`` has shape (periods, items), with NaN for a period not recorded or out of stock."""

    keys: Keys
    calendar: Calendar
    demand: Floats
    #: The first bad cell of each item that has one, by its place in ``keys``.
    errors: Mapping[int, Diagnostic] = field(default_factory=dict)
    #: These four are set once the history is aligned with a catalogue, and so has a column for each of its rows.
    events: Events | None = None
    user_forecast: UserForecast | None = None
    like_items: Sequence[LikeItem] = ()
    #: The own sales of each kit and each replaced row. In ``demand`` they have moved to its parts or its successor.
    of_replaced: Mapping[int, Floats] = field(default_factory=dict)
    #: There is no history, and the calendar is only for the events or the forecast.
    is_blank: bool = False
    #: By item: the units sold after the last whole period, up to today. No forecast uses them.
    unfinished: Floats | None = None
    #: The typed demand that reaches each row beside its history, through kits or shops.
    steady: SteadyDemand | None = None

    def take(self, items: Sequence[int]) -> "Sales":
        """Return the history of some items."""
        errors = {at: self.errors[item] for at, item in enumerate(items) if item in self.errors}
        unfinished = None if self.unfinished is None else self.unfinished[list(items)]
        return Sales(self.keys.take(items), self.calendar, self.demand[:, items], errors, unfinished=unfinished)

    def as_sold(self, periods: Indices) -> Floats:
        """Return the sales of some periods. A replaced item shows its own, which its successor's include."""
        sold = self.demand[periods]
        for row, own_sales in self.of_replaced.items():
            sold[:, row] = own_sales[periods]
        return sold

    def periods_since_launch(self, row: int) -> int:
        """Return the number of periods from an item's first sale on."""
        return int(np.count_nonzero(np.nancumsum(self.demand[:, row]) > 0))
