"""What a buyer knows will change demand, or has changed it: promotions, closures, and sales to ignore."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..base import Floats, Indices, Mask


@dataclass(frozen=True)
class Events:
    """One *entry* for each item of each event. Days count from the start of the history, and ``end`` is the day after.

    Where a method takes ``edges``, those are days in order, and an *interval* lies between each two of them.

    >>> fair = Events(*np.array([[0], [0], [0]]), *np.array([[5.0], [9.0], [0.5], [np.nan]]), np.array([False]))
    >>> fair.spread(fair.lift, np.array([0.0, 7.0, 14.0]), items=1).round(2).ravel()
    array([0.14, 0.14])
    """

    item: Indices
    #: Entries with the same ``name`` learn from each other. ``line`` is where each came from.
    name: Indices
    line: Indices
    start: Floats
    end: Floats
    #: The share added, and the units added in all; NaN where they are not stated.
    lift: Floats
    extra_units: Floats
    #: Whether the sales of its days are to be left out of the history.
    ignored: Mask

    def __len__(self) -> int:
        return len(self.item)

    def take(self, entries: Any) -> "Events":
        """Return some of the entries."""
        return Events(**{name: values[entries] for name, values in vars(self).items()})

    def joined(self, other: "Events") -> "Events":
        """Return these entries, followed by the other's."""
        return Events(**{name: np.concatenate([values, getattr(other, name)]) for name, values in vars(self).items()})

    def among(self, picked: Indices, count: int) -> tuple[Indices, "Events"]:
        """Return the entries of some of ``count`` items: their positions, and themselves with the items renumbered."""
        new_number = np.full(count, -1)
        new_number[picked] = np.arange(len(picked))
        entries = np.flatnonzero(new_number[self.item] >= 0)
        return entries, replace(self.take(entries), item=new_number[self.item[entries]])

    @property
    def days(self) -> Floats:
        """The length of each entry."""
        return self.end - self.start

    @property
    def is_learned(self) -> Mask:
        """Whether each entry's lift is to be estimated, since neither it nor the extra units are stated."""
        return np.asarray(np.isnan(self.lift) & np.isnan(self.extra_units) & ~self.ignored)

    @property
    def is_closed(self) -> Mask:
        """Whether each entry is a closure, in which nothing sells."""
        return self.lift <= -1

    def series_numbers(self) -> Indices:
        """Return the number of each entry's *series*: the entries that have the same item and name."""
        return np.unique(self.item * (self.name.max(initial=0) + 1) + self.name, return_inverse=True)[1]

    def positions(self, edges: Floats) -> tuple[Floats, Floats]:
        """Return where each entry starts and ends among the intervals: 2.5 is the middle of the third."""
        numbers = np.arange(len(edges))
        return np.interp(self.start, edges, numbers), np.interp(self.end, edges, numbers)

    def spread(self, values: Any, edges: Floats, items: int, *, whole: bool = False) -> Floats:
        """Return the sum of the entries' ``values`` for each interval and item.

        An entry counts by the share of the interval that it covers; or, if ``whole``, fully in any that it touches.
        """
        start, end = self.positions(edges)
        if whole:
            start, end = np.floor(start), np.ceil(end)
        # Each value is added at its start and taken off at its end, so that a cumulative sum gives the result.
        differences = np.zeros((len(edges) + 1) * items)
        for position, sign in ((start, 1), (end, -1)):
            interval = position.astype(np.intp)
            for row, share in ((interval, interval + 1 - position), (interval + 1, position - interval)):
                differences += np.bincount(row * items + self.item, sign * values * share, len(differences))
        return np.asarray(differences.reshape(-1, items).cumsum(axis=0)[:-2].round(9))

    def factor(self, lift: Floats, edges: Floats, items: int) -> Floats:
        """Return what these lifts multiply demand by in each interval. They add up, but nothing lifts a closed shop."""
        factor = 1 + self.spread(lift * ~self.is_closed, edges, items)
        if self.is_closed.any():
            factor *= np.maximum(1 - self.spread(self.is_closed, edges, items), 0)
        return np.maximum(factor, 0.0)
