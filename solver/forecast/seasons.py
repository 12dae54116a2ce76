"""Seasonal indices: one for the whole catalogue, and each item's own departure from it.

A period's departure is its demand over the mean of the year around it, less 1. Each is split into a smooth part and
the rest, and each part counts as far as it has repeated from one year to the next. A period's index comes from earlier
years only, so that past forecasts are judged fairly. The first year has none before it, and keeps its own.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..base import Floats, Mask, divide
from .running import before

#: How much a year counts beside the one after it.
OLDER_YEAR = 0.7
#: How much of a pattern that the items share is taken to repeat, until a second year shows.
REPEATS_AT_FIRST = 0.85
LEAST_INDEX = 0.03


class _Repeats(NamedTuple):
    """How well a part of the items' own seasons repeats: on average, and its variance between items."""

    mean: float
    variance: float


@dataclass(frozen=True)
class Seasons:
    """What a catalogue shows of its seasons. ``year`` is in periods; ``shared`` runs a year past the history."""

    year: int
    #: The catalogue's departure in each past period, before any shrinking.
    seen: Floats
    shared: Floats
    repeats: list[_Repeats]

    @classmethod
    def learn(cls, sold: Floats, known: Mask, year: int) -> "Seasons":
        periods = len(sold)
        if periods < year:
            return cls(year, np.zeros(periods), np.zeros(periods + year), [])
        usual = _year_around(sold, known, year)
        # Large items count for more, but not in full: their noise would be everyone's season.
        weight = np.sqrt(divide(known.sum(axis=0), sold.sum(axis=0)))
        counted, total = sold * (usual > 0), usual @ weight
        seen = divide(counted @ weight, total, 1.0) - 1
        sizes = (usual * weight).mean(axis=0)
        between_items = divide((counted - usual * (1 + seen[:, None])) ** 2 @ weight**2, total**2).mean()
        noise = between_items + divide(sizes @ sizes, sizes.sum() ** 2) * np.mean(np.diff(seen) ** 2) / 2
        shared = np.zeros(periods + year)
        growth = _growth_at_the_ends(divide(sold @ weight, known @ divide(1.0, weight)), year)
        for part, share_of_noise in _parts((1 + seen) / growth - 1, year // 52):
            mean_square = np.mean(part**2) + 1e-12
            at_first = REPEATS_AT_FIRST * max(1 - noise * share_of_noise / mean_square, 0.0)
            later, earlier, prior = part[year:], part[:-year], mean_square * year / 6
            repeats = (later @ earlier + prior * at_first) / ((later @ later + earlier @ earlier) / 2 + prior)
            shared += _from_earlier_years(part, total > 0, year, np.clip(repeats, 0, 1))
        unfinished = cls(year, seen, shared, [])
        return cls(year, seen, shared, [_across_items(*each[2:]) for each in unfinished._own_parts(sold, known)])

    def index(self, sold: Floats, known: Mask) -> Floats:
        """Each item's index for every past period and the year to come."""
        index = np.maximum(1 + self.shared, LEAST_INDEX)[:, None] + np.zeros(sold.shape[1])
        for (part, counts, own, evidence), usual in zip(self._own_parts(sold, known), self.repeats, strict=True):
            uncertainty = divide((1 - own**2) ** 2 + 0.05, evidence, np.inf)
            repeats = usual.mean + (own - usual.mean) * usual.variance / (usual.variance + uncertainty)
            index += _from_earlier_years(part, counts, self.year, np.clip(repeats, 0, 0.99))
        return np.maximum(index, LEAST_INDEX)

    def _own_parts(self, sold: Floats, known: Mask) -> Iterator[tuple[Floats, Mask, Floats, Floats]]:
        """Each part, where it counts, how well it repeated for each item, and on how many independent periods."""
        year = self.year
        if len(sold) <= year:
            return
        usual = _year_around(sold, known, year)
        counts = usual > 0
        both = counts[year:] & counts[:-year]
        for whole, share_of_noise in _parts((divide(sold, usual) - 1 - self.seen[:, None]) * counts, year // 26):
            part = whole * counts
            later, earlier = part[year:], part[:-year]
            own = divide((later * earlier).sum(axis=0), ((later**2 + earlier**2) * both).sum(axis=0) / 2)
            yield part, counts, own, both.sum(axis=0) * (1.0 if share_of_noise > 0.5 else 1.5 * share_of_noise)


def _across_items(own: Floats, evidence: Floats) -> _Repeats:
    mean = own @ evidence / (evidence.sum() + 20)
    beyond_chance = divide((own - mean) ** 2 @ evidence - np.count_nonzero(evidence), evidence.sum())
    return _Repeats(float(mean), max(float(beyond_chance), 0.02))


def _window_starts(periods: int, year: int) -> Any:
    return np.clip(np.arange(periods) - year // 2, 0, periods - year)


def _year_around(sold: Floats, known: Mask, year: int) -> Floats:
    """The mean of the year around each period; 0 where the period, or much of that year, is not known."""
    start, total, count = _window_starts(len(sold), year), before(sold), before(known)
    periods = count[start + year] - count[start]
    return np.asarray(divide(total[start + year] - total[start], periods) * (known & (periods >= 0.6 * year)))


def _growth_at_the_ends(total: Floats, year: int) -> Floats:
    """Near an end the year around a period lies to one side, so steady growth would pass for a season."""
    lag = year if len(total) >= 1.15 * year else max(year // 4, 1)
    per_period = np.median(divide(total[lag:] - total[:-lag], (total[lag:] + total[:-lag]) / 2)) / lag
    return np.asarray(np.exp(per_period * (np.arange(len(total)) - _window_starts(len(total), year) - (year - 1) / 2)))


def _parts(departure: Floats, reach: int) -> list[tuple[Floats, float]]:
    """A mean over ``reach`` periods either way, and the rest; each with the share of pure noise that it would hold."""
    if not reach:
        return [(departure, 1.0)]
    weights = (reach + 1 - np.abs(np.arange(-reach, reach + 1))) / (reach + 1) ** 2
    padded = departure[np.clip(np.arange(-reach, len(departure) + reach), 0, len(departure) - 1)]
    smooth = sum(weight * padded[at : at + len(departure)] for at, weight in enumerate(weights)) + np.zeros(1)
    in_smooth = float(weights @ weights)
    return [(smooth, in_smooth), (departure - smooth, 1 - 2 * weights[reach] + in_smooth)]


def _from_earlier_years(part: Floats, counts: Mask, year: int, repeats: Any) -> Floats:
    """The mean of each period's earlier years, shrunk: n years that each repeat by r are worth nr / (1 + (n − 1)r)."""
    periods = len(part)
    total, years = np.zeros((2, periods + year, *part.shape[1:]))
    for start in range(0, periods, year):
        this, following = (
            slice(start, min(start + year, periods)),
            slice(start + year, min(start + year, periods) + year),
        )
        total[following] = OLDER_YEAR * total[this] + part[this] * counts[this]
        years[following] = OLDER_YEAR * years[this] + counts[this]
    total[:year], years[:year] = part[:year] * counts[:year], counts[:year]
    return divide(total * repeats, 1 + (years - 1) * repeats)
