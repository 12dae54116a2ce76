"""Past demand, by period and item."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from solver.base import Floats, Indices
from solver.calendar import Calendar
from solver.forecast.events import Events
from solver.forecast.user_forecast import UserForecast

from .diagnostics import Diagnostic
from .keys import Keys


@dataclass(frozen=True)
class LikeItem:
    """A row that borrows the ``demand`` of another code, which may have a row too. ``daily_mean`` is typed, or NaN."""

    row: int
    donor_row: int | None
    demand: Floats
    daily_mean: float


@dataclass(frozen=True)
class Sales:
    """``demand`` has shape (periods, items). NaN is a period that was not recorded, or was out of stock."""

    keys: Keys
    calendar: Calendar
    demand: Floats
    #: The first bad cell of each item that has one, by its place in ``keys``.
    errors: Mapping[int, Diagnostic] = field(default_factory=dict)
    #: Once it is lined up with a catalogue: what the buyer knows, and the sales of each row that has been replaced.
    events: Events | None = None
    user_forecast: UserForecast | None = None
    like_items: Sequence[LikeItem] = ()
    of_replaced: Mapping[int, Floats] = field(default_factory=dict)
    #: There is no history, and the calendar is only for the events or the forecast.
    is_blank: bool = False

    def take(self, items: Sequence[int]) -> "Sales":
        errors = {at: self.errors[item] for at, item in enumerate(items) if item in self.errors}
        return Sales(self.keys.take(items), self.calendar, self.demand[:, items], errors)

    def as_sold(self, periods: Indices) -> Floats:
        """The sales of some periods. An item that has been replaced shows its own, which its heir's include."""
        sold = self.demand[periods]
        for row, own in self.of_replaced.items():
            sold[:, row] = own[periods]
        return sold

    def periods_since_launch(self, row: int) -> int:
        return int(np.count_nonzero(np.nancumsum(self.demand[:, row]) > 0))
