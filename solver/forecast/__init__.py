"""Forecast a catalogue's demand from its history. docs/history.md explains the method.

Arrays have shape (periods, items), oldest first. Row t of a forecast uses only the first t + 1 periods of demand, but
for a few figures that the whole catalogue shares.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..base import DAYS_PER_YEAR, Floats, Indices, Mask, divide, round_up
from .cleaning import busyness, counted_periods, since_launch, without_one_offs
from .errors import dispersion
from .level import Level, levels
from .running import at, before
from .seasons import Seasons

FEWEST_PERIODS = 2
#: What the items share is learned from this many of them.
SAMPLE = 1500
_CELLS_AT_ONCE = 100_000


class Outlook(NamedTuple):
    """Per period, over a protected span: the mean, and the variance per unit of that mean."""

    mean: Floats
    dispersion: Floats


class Sample(NamedTuple):
    """Some items, and how many items each stands for."""

    items: Indices
    weight: Floats


def sample_of(size: Floats) -> Sample:
    """The largest items and an even spread of the rest, with chances in proportion to ``size``."""
    order = np.argsort(size, kind="stable")[np.count_nonzero(size <= 0) :]
    chance = np.ones(len(order))
    if len(order) > SAMPLE:
        chance = size[order]
        for _ in range(20):
            chance = np.minimum(chance * SAMPLE / chance.sum(), 1.0)
    picked = np.diff(np.floor(np.cumsum(chance) + 0.5), prepend=0.0) > 0
    return Sample(order[picked], 1 / chance[picked])


def _chunks(demand: Floats) -> Iterator[slice]:
    step = max(_CELLS_AT_ONCE // len(demand), 50)
    return (slice(start, start + step) for start in range(0, demand.shape[1] or 1, step))


def _levels(sold: Floats, known: Mask, index: Floats, year: int) -> Level:
    found = levels(sold, known, index[: len(sold)], year)
    if 1 < year <= len(sold):  # before a year had passed, no season was known
        first = slice(year - 1)
        found.level[first], found.slope[first] = levels(sold[first], known[first], np.ones(1), year)[:2]
    return found


@dataclass(frozen=True)
class Forecast:
    period_days: float
    #: Demand as recorded, with 0 where it is not ``known``; and the same without one-off orders.
    recorded: Floats
    sold: Floats
    known: Mask
    #: The seasonal index, which runs a year past the history.
    index: Floats
    level: Floats
    slope: Floats
    #: One entry an item, as of the last period.
    new: Mask
    silence: Floats
    unusually_silent: Mask
    out_of_stock: Mask
    stopped: Mask

    @classmethod
    def of(cls, demand: Floats, period_days: float) -> "Forecast":
        """NaN in ``demand`` is a period that was not recorded."""
        year = max(round(DAYS_PER_YEAR / period_days), 1)
        some = demand[:, sample_of(np.sqrt(np.nansum(demand, axis=0))).items]
        busy = busyness(some)
        seasons = Seasons.learn(without_one_offs(np.nan_to_num(some), busy), counted_periods(some), year)

        def of_chunk(demand: Floats) -> tuple[Any, ...]:
            known, recorded = counted_periods(demand), np.nan_to_num(demand)
            sold = without_one_offs(recorded, busy)
            index, (selling, new) = seasons.index(sold, known), since_launch(demand)
            found = _levels(sold, ~np.isnan(demand), index, year)
            if len(late := np.flatnonzero(new.any(axis=0))):  # as each period saw it, or the replay would be too kind
                for whole, own in zip(
                    found, _levels(sold[:, late], selling[:, late], index[:, late], year), strict=True
                ):
                    whole[:, late] = np.where(new[:, late], own, whole[:, late])
            level, slope, *silence = found
            return recorded, sold, known, index, level, slope, *(each[-1] for each in (new, *silence))

        parts = zip(*(of_chunk(demand[:, items]) for items in _chunks(demand)), strict=True)
        return cls(period_days, *(np.concatenate(part, axis=-1) for part in parts))

    @property
    def year(self) -> int:
        return len(self.index) - len(self.sold)

    def take(self, items: Any) -> "Forecast":
        return replace(self, **{name: part[..., items] for name, part in vars(self).items() if name != "period_days"})

    def periods_in(self, days: Any) -> Indices:
        return np.asarray(np.clip(round_up(days / self.period_days), 1, 100 * self.year), dtype=np.intp)

    def ahead(self, periods: int, skip: int = 0) -> Floats:
        """Demand in each coming period, after the first ``skip``."""
        steps = np.arange(skip, skip + periods)
        return self._trended(-1, steps[:, None] + 1.0) * self.index[len(self.sold) + steps % self.year]

    def outlook(self, span: Indices, standing: int, every: Any = 1, skip: int = 0) -> Outlook:
        """``past_outlooks`` as of the last period, for any number of items."""
        steps = np.broadcast_to(every, span.shape)
        parts = [
            self.take(each)._outlooks(span[each], standing, steps[each], skip, slice(-1, None))
            for each in _chunks(self.sold)
        ]
        return Outlook(*(np.concatenate(part, axis=1)[0] for part in zip(*parts, strict=True)))

    def past_outlooks(self, span: Indices, standing: int, every: Any = 1) -> Outlook:
        """After each period: the busiest ``span`` that starts, at a review, in the ``standing`` periods of a plan."""
        return self._outlooks(span, standing, every, 0, slice(None))

    def _trended(self, rows: Any, ahead: Any) -> Floats:
        """The level so many periods on. A trend fades, and adds at most half a year's growth."""
        reach, level = self.year / 2, self.level[rows]
        return np.asarray(np.clip(level - self.slope[rows] * reach * np.expm1(-ahead / reach), level / 2, level * 2))

    def _outlooks(self, span: Indices, standing: int, every: Any, skip: int, rows: slice) -> Outlook:
        periods, year, indices = len(self.sold), self.year, before(self.index)

        def indices_before(end: Any) -> Floats:
            years = np.maximum(end - periods - 1, 0) // year  # the coming year repeats
            return np.asarray(at(indices, end - years * year) + years * (indices[-1] - indices[periods]))

        def expected(rows: slice, wait: int) -> Floats:
            seen = np.arange(1, periods + 1)[rows, None]
            seasonal = indices_before(seen + wait + span) - indices_before(seen + wait)
            return self._trended(rows, wait + (span + 1) / 2) * np.where(seen >= year, seasonal, span)

        busiest = np.max([expected(rows, skip + wait) * (wait % every == 0) for wait in range(standing)], axis=0)
        spread = dispersion(self.sold, self.known, self.index[:periods], expected(slice(None), 0), span, year)
        return Outlook(busiest / span, spread[rows])


def plain_outlook(demand: Floats) -> tuple[Floats, Floats]:
    """The plain mean and variance of the recorded periods."""
    known = ~np.isnan(demand)
    count = known.sum(axis=0)
    mean = divide(np.where(known, demand, 0.0).sum(axis=0), count)
    return mean, divide((np.where(known, demand - mean, 0.0) ** 2).sum(axis=0), np.maximum(count - 1, 0))
