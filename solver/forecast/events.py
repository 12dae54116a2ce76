"""What a buyer knows will change demand, or has changed it: promotions, closures, and sales to ignore."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..base import Floats, Indices, Mask


@dataclass(frozen=True)
class Events:
    """One entry for each item of each event. Days count from the start of the history, and ``end`` is the day after.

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
    extra: Floats
    ignored: Mask

    def __len__(self) -> int:
        return len(self.item)

    def take(self, entries: Any) -> "Events":
        return Events(*(each[entries] for each in vars(self).values()))

    def joined(self, other: "Events") -> "Events":
        return Events(*map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True)))

    def among(self, picked: Indices, count: int) -> tuple[Indices, "Events"]:
        """The entries of some of ``count`` items: their places, and themselves with the items numbered again."""
        place = np.full(count, -1)
        place[picked] = np.arange(len(picked))
        kept = np.flatnonzero(place[self.item] >= 0)
        return kept, replace(self.take(kept), item=place[self.item[kept]])

    @property
    def days(self) -> Floats:
        return self.end - self.start

    @property
    def is_learned(self) -> Mask:
        return np.asarray(np.isnan(self.lift) & np.isnan(self.extra) & ~self.ignored)

    @property
    def is_closed(self) -> Mask:
        return self.lift <= -1

    def places(self, edges: Floats) -> tuple[Floats, Floats]:
        """Where each starts and ends among the stretches between some days: 2.5 is the middle of the third."""
        numbers = np.arange(len(edges))
        return np.interp(self.start, edges, numbers), np.interp(self.end, edges, numbers)

    def spread(self, values: Any, edges: Floats, items: int, *, whole: bool = False) -> Floats:
        """Each item's sum of ``values`` on the mean day of each stretch; or, if ``whole``, on any day of it."""
        first, last = self.places(edges)
        if whole:
            first, last = np.floor(first), np.ceil(last)
        steps = np.zeros((len(edges) + 1) * items)
        for place, sign in ((first, 1), (last, -1)):
            row = place.astype(np.intp)
            for at, share in ((row, row + 1 - place), (row + 1, place - row)):
                steps += np.bincount(at * items + self.item, sign * values * share, len(steps))
        return np.asarray(steps.reshape(-1, items).cumsum(axis=0)[:-2].round(9))

    def factor(self, lift: Floats, edges: Floats, items: int) -> Floats:
        """What these lifts multiply demand by. They add up, but nothing lifts a closed shop."""
        lifted = 1 + self.spread(lift * ~self.is_closed, edges, items)
        if self.is_closed.any():
            lifted *= np.maximum(1 - self.spread(self.is_closed, edges, items), 0)
        return np.maximum(lifted, 0.0)
