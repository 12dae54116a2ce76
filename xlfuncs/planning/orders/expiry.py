"""Stock that will expire before it sells, if lots are issued first expired, first out (FEFO).

Backorders are served first, and stock with no date sells last. With Q(j) the units in the first j lots, B the
backorders and D(j) the forecast demand until lot j expires, the waste up to that lot is

    W(j) = max(W(j − 1), Q(j) − B − D(j)),  W(0) = 0

Waste would never have been sold. So to take it off the stock before it expires moves no sale and no stock-out.
"""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solver.base import DAYS_PER_YEAR, Floats, Indices, Mask
from solver.buying.decision import NOISE
from solver.buying.projection import Arrivals, WriteOffs
from solver.forecast.demand_profile import DemandProfile

from ...model.purchasing import Lots
from .inheritance import Inheritance
from .position import InventoryPositions

#: A lot that keeps for longer than this is taken to keep for ever.
_LONGEST_LIFE_DAYS = 100 * DAYS_PER_YEAR


@dataclass(frozen=True)
class Waste:
    """The lots that will not sell out. The first four arrays have one entry a lot."""

    #: Its catalogue row, and the line whose demand it serves: that of the row's successor, if it has one.
    row: Indices
    line: Indices
    #: The days from today until it can no longer be sold, and what is left of it then, in its row's unit.
    day: Floats
    quantity: Floats
    #: By catalogue row: whether the stock is a whole number.
    is_whole: Mask

    def exact(self) -> Floats:
        """Return each row's expected waste, which may have a fraction."""
        return np.bincount(self.row, self.quantity, len(self.is_whole)).astype(float)

    def rounded(self, within_days: Floats | None = None) -> Floats:
        """Return each row's waste, in whole units if its stock is: all of it, or that within each line's days."""
        counts = True if within_days is None else self.day <= within_days[self.line] + NOISE
        units = np.bincount(self.row, self.quantity * counts, len(self.is_whole)).astype(float)
        return np.where(self.is_whole, units.round(), units.round(9))

    def after(self, days: Floats, inheritance: Inheritance) -> WriteOffs:
        """Return the waste that comes after each line's days, in the unit of that line."""
        is_later = self.day > days[self.line] + NOISE
        quantity = inheritance.converted(self.quantity, self.row)
        return WriteOffs(self.line[is_later], self.day[is_later], quantity[is_later])


def expected_waste(
    lots: Lots | None, positions: InventoryPositions, inheritance: Inheritance, profile: DemandProfile, today: dt.date
) -> Waste:
    """Return what will be left of each lot when it expires. A replaced item's lots sell along with its successor's."""
    lots = lots or Lots(np.zeros(0, np.intp), np.zeros(0), np.zeros(0))
    on_hand = np.nan_to_num(positions.on_hand)
    day = np.maximum(lots.last_day + 1 - today.toordinal(), 0.0)
    quantity = _still_on_hand(Arrivals(lots.row, day, lots.quantity), np.maximum(on_hand, 0.0))
    line = inheritance.selling_line[lots.row]
    counts = (line >= 0) & (quantity > 0) & (day < _LONGEST_LIFE_DAYS)
    row, line, day, quantity = lots.row[counts], line[counts], day[counts], quantity[counts]

    units = inheritance.converted(quantity, row)
    demand = profile.cumulative(day, line)
    # What the lots so far will sell, less the backorders: the part of the forecast that they meet.
    sold = -inheritance.pooled(positions.backorders + np.maximum(-on_hand, 0.0))
    left = np.zeros(len(row))
    for turn in _in_turn(line, day):
        left[turn] = np.clip(sold[line[turn]] + units[turn] - demand[turn], 0.0, units[turn])
        sold[line[turn]] += units[turn] - left[turn]

    is_left = left > NOISE * np.maximum(units, 1.0)
    return Waste(
        row=row[is_left],
        line=line[is_left],
        day=day[is_left],
        quantity=(left / inheritance.factor[row])[is_left],
        is_whole=(on_hand % 1 == 0) & (positions.backorders % 1 == 0),
    )


def _still_on_hand(lots: Arrivals, on_hand: Floats) -> Floats:
    """Return each lot's quantity. Where the lots come to more than the stock on hand, the oldest have been sold."""
    gone = np.maximum(np.bincount(lots.item, lots.quantity, len(on_hand)) - on_hand, 0.0)
    quantity = lots.quantity.astype(float)
    for turn in _in_turn(lots.item, lots.day):
        taken = np.minimum(gone[lots.item[turn]], quantity[turn])
        quantity[turn] -= taken
        gone[lots.item[turn]] -= taken
    return quantity


def _in_turn(item: Indices, day: Floats) -> Iterator[Indices]:
    """Yield the places of every item's oldest lot, then of every item's second, and so on."""
    for turn in Arrivals(item, day, np.arange(len(item), dtype=float)).in_turn():
        yield turn.quantity.astype(np.intp)
