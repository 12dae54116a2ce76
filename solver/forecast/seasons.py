"""Seasonal indices: one for the whole catalogue, and each item's own departure from it.

A period's departure is its demand over the mean of the year around it, less 1. Each is split into a smooth part and
the rest, and each part counts as far as it has repeated from one year to the next. A period's index comes from earlier
years only. The first year has none before it, and keeps its own.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..base import Floats, Mask, divide
from .arrays import before, capped
from .life_cycle import LifeCycle
from .sampling import sample_of

#: The seasons that items share are learned from about this many of them.
SAMPLE = 3000
#: How much a year counts beside the one after it.
OLDER_YEAR = 0.7
#: How much of a pattern is taken to repeat until a second year shows: one that items share, and one item's clear peak.
REPEATS_AT_FIRST, PEAK_REPEATS_AT_FIRST = 0.85, 0.7
LEAST_INDEX = 0.03
#: A season is shared only among this many items or more.
FEWEST_SHARING = 3
#: An item's say in the shared season stops growing at about this many units a period.
LARGE = 10.0
#: An item loses its say once it is this many times as far from the shared season as the middle item.
MISFIT = 1.5
#: Without a peak at that time of another year, a period counts as at most this many times the usual.
UNCONFIRMED = 3.0
#: Before any evidence, the variance between items: of how strongly they take the shared season, and of how well
#: their own repeats.
LOADING_VARIANCE, REPEATS_VARIANCE = 0.1, 0.02
#: A weak repeat is more often luck than a strong one, so it counts as this power of itself.
DOUBT = 1.3


class _Repeats(NamedTuple):
    """Of a part of the items' own seasons: the variance that typically repeats, and how much items differ in that."""

    signal: float
    most: float
    variance: float


class _Part(NamedTuple):
    """A part of each item's own departure, its mean square, how well it repeated, and on how many periods' evidence."""

    departure: Floats
    size: Floats
    repeated: Floats
    evidence: Floats


@dataclass(frozen=True)
class Seasons:
    """What a catalogue shows of its seasons. ``year`` is in periods; ``shared`` runs a year past the history."""

    year: int
    #: The catalogue's departure in each past period, before any shrinking.
    seen: Floats
    shared: Floats
    repeats: list[_Repeats]

    @classmethod
    def of(cls, demand: Floats, year: int) -> "Seasons":
        """NaN in ``demand`` is a period that was not recorded."""
        some = LifeCycle.of(demand[:, sample_of(demand, np.sqrt(np.nansum(demand, axis=0)), SAMPLE).items])
        sold, known, periods = some.sold, some.counted, len(demand)
        found = cls(year, np.zeros(periods), np.zeros(periods + year), [])
        if periods < year:
            return found
        usual = _year_around(sold, known, year)
        if np.count_nonzero(usual.any(axis=0)) >= FEWEST_SHARING:
            ratio = divide(sold, usual)
            say = _say(ratio, usual)
            found = cls(year, *_shared(ratio, say * (usual > 0), _growth_at_the_ends(sold, known, say, year), year), [])
        return replace(
            found, repeats=[_across_items(part) for part in found._own_parts(found._own(sold, usual)[0], usual > 0)]
        )

    def index(self, sold: Floats, known: Mask) -> Floats:
        """Each item's index for every past period and the year to come."""
        if len(sold) < self.year:
            return np.ones((len(self.shared), sold.shape[1]))
        usual = _year_around(sold, known, self.year)
        own, loading = self._own(sold, usual)
        index = np.maximum(1 + self.shared[:, None] * loading, LEAST_INDEX)
        enough = _has_sold_enough(sold)
        at_first = PEAK_REPEATS_AT_FIRST * _has_one_peak(own, sold, self.year) if len(sold) < 2 * self.year else 0.0
        for part, typical in zip(self._own_parts(own, usual > 0), self.repeats, strict=True):
            prior = np.maximum(np.minimum(divide(typical.signal, part.size), typical.most), at_first)
            uncertainty = divide((1 - part.repeated**2) ** 2 + 0.05, part.evidence, np.inf)
            repeats = prior + (part.repeated - prior) * typical.variance / (typical.variance + uncertainty)
            repeats *= enough
            index += _from_earlier_years(part.departure, usual > 0, self.year, np.clip(repeats, 0, 0.99) ** DOUBT)
        return np.maximum(index, LEAST_INDEX)

    def _own(self, sold: Floats, usual: Floats) -> tuple[Floats, Floats]:
        """Each item's departure beyond the catalogue's, and how many times the catalogue's it takes."""
        counts, seen = usual > 0, self.seen[:, None]
        ratio = _confirmed(divide(sold, usual), counts, self.year, np.maximum(1 + seen, 1.0))
        departure = (divide(ratio, _year_around(ratio, counts, self.year), 1.0) - 1) * counts
        size = self.seen**2 @ counts
        rest = (departure - seen) * counts
        noise = divide((rest**2).sum(axis=0), counts.sum(axis=0)) * np.sqrt(self.year / 12)
        loading = np.clip(1 + divide(self.seen @ rest, size + noise / LOADING_VARIANCE), 0, 3)
        return (departure - seen * loading) * counts, loading

    def _own_parts(self, own: Floats, counts: Mask) -> Iterator[_Part]:
        year = self.year
        both = counts[year:] & counts[:-year]
        for whole, share_of_noise in _parts(own, year // 26):
            part = whole * counts
            later, earlier = part[year:], part[:-year]
            repeated = divide((later * earlier).sum(axis=0), ((later**2 + earlier**2) * both).sum(axis=0) / 2)
            evidence = both.sum(axis=0) * (1.0 if share_of_noise > 0.5 else 1.5 * share_of_noise)
            yield _Part(part, divide((part**2).sum(axis=0), counts.sum(axis=0)), repeated, evidence)


def _say(ratio: Floats, usual: Floats) -> Floats:
    """Each item's weight in the shared season. No one item has much, whatever its size or sales."""
    periods = np.count_nonzero(usual, axis=0)
    mean = divide(usual.sum(axis=0), periods)
    say = capped(mean / (mean + LARGE), 0.35)
    weight = say * (usual > 0)
    misfit = divide((weight * (ratio - 1 - _mean_departure(ratio, weight)[0][:, None]) ** 2).sum(axis=0), periods)
    return np.asarray(say * np.minimum(divide(MISFIT * np.median(misfit[mean > 0]), misfit, 1.0), 1.0) ** 2)


def _shared(ratio: Floats, weight: Floats, growth: Floats, year: int) -> tuple[Floats, Floats]:
    """The catalogue's departure as seen, and as it is expected."""
    (seen, departures), total = _mean_departure(ratio, weight), weight.sum(axis=1)
    seen = (divide(1 + seen, _year_around(1 + seen, total > 0, year), 1.0) - 1) * (total > 0)
    between_items = divide(departures.var(axis=1) * ratio.shape[1], total**2).mean()
    shared = np.zeros(len(seen) + year)
    for part, share_of_noise in _parts((1 + seen) / growth - 1, year // 52):
        mean_square = np.mean(part**2) + 1e-12
        at_first = REPEATS_AT_FIRST * max(1 - between_items * share_of_noise / mean_square, 0.0)
        later, earlier, prior = part[year:], part[:-year], mean_square * year / 6
        repeats = (later @ earlier + prior * at_first) / ((later @ later + earlier @ earlier) / 2 + prior)
        shared += _from_earlier_years(part, total > 0, year, np.clip(repeats, 0, 1))
    return seen, shared


def _mean_departure(ratio: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """Each period's weighted mean, and its terms. The one or two largest and smallest count as the next."""
    terms, ends = np.sort(weight * (ratio - 1), axis=1), 1 + (ratio.shape[1] >= 20)
    terms = np.clip(terms, terms[:, [ends]], terms[:, [-1 - ends]])
    return divide(terms.sum(axis=1), weight.sum(axis=1)), terms


def _across_items(part: _Part) -> _Repeats:
    has = part.evidence > 0
    repeated, evidence = part.repeated[has], part.evidence[has]
    precision = capped(divide(1.0, part.size[has]), 0.2)
    signal = max(float(divide(repeated @ evidence, precision @ evidence) * evidence.sum() / (evidence.sum() + 20)), 0.0)
    prior = signal * precision
    beyond_chance = divide((repeated - prior) ** 2 @ evidence - len(evidence), evidence.sum())
    return _Repeats(signal, min(float(prior.max(initial=0)), 0.9), max(float(beyond_chance), REPEATS_VARIANCE))


def _confirmed(ratio: Floats, counts: Mask, year: int, shared: Floats) -> Floats:
    """Cut each peak that other years, where there are any, do not show at about that time."""
    near = np.max(_shifted(ratio, year // 26), axis=0)
    others, tested = np.zeros(ratio.shape), np.zeros(ratio.shape, dtype=bool)
    for lag in range(year, len(ratio), year):
        for here, there in ((slice(lag, None), slice(-lag)), (slice(-lag), slice(lag, None))):
            others[here] = np.maximum(others[here], near[there])
            tested[here] |= counts[there]
    return np.where(tested, np.minimum(ratio, UNCONFIRMED * np.maximum(others, shared)), ratio)


def _has_sold_enough(sold: Floats) -> Floats:
    """From 0 to 1. The zeros between a few sales repeat perfectly from year to year, and are no season."""
    sales, by_weight = np.count_nonzero(sold, axis=0), (sold % 1 > 0).any(axis=0)
    return np.asarray(np.clip((sales - 1) / 3, 0, 1) * np.maximum(np.minimum(sold.sum(axis=0) / 20, 1), by_weight))


def _has_one_peak(own: Floats, sold: Floats, year: int) -> Mask:
    """Items that sell steadily, and for weeks on end sold far more, between a start and an end at their usual level."""
    held = np.min(_shifted(own, year // 52), axis=0).max(axis=0)
    noise = np.median(np.abs(np.diff(own, axis=0)), axis=0) if len(own) > 1 else np.inf
    ends = np.maximum(own[0], own[-1])
    return np.asarray((held > np.maximum(1.0, 6 * noise)) & (ends < held / 4) & ((sold > 0).mean(axis=0) > 0.75))


def _window_starts(periods: int, year: int) -> Any:
    return np.clip(np.arange(periods) - year // 2, 0, periods - year)


def _year_around(sold: Floats, known: Mask, year: int) -> Floats:
    """The mean of the year around each period; 0 where the period, or much of that year, is not known."""
    start, total, count = _window_starts(len(sold), year), before(sold * known), before(known)
    periods = count[start + year] - count[start]
    return np.asarray(divide(total[start + year] - total[start], periods) * (known & (periods >= 0.6 * year)))


def _growth_at_the_ends(sold: Floats, known: Mask, say: Floats, year: int) -> Floats:
    """Near an end the year around a period lies to one side, so steady growth would pass for a season."""
    mean = divide(sold.sum(axis=0), known.sum(axis=0))
    total = divide(np.minimum(divide(sold, mean), 5.0) @ say, known @ say)
    lag = year if len(total) >= 1.15 * year else max(year // 4, 1)
    if len(total) <= lag:
        return np.ones(len(total))
    per_period = np.median(divide(total[lag:] - total[:-lag], (total[lag:] + total[:-lag]) / 2)) / lag
    return np.asarray(np.exp(per_period * (np.arange(len(total)) - _window_starts(len(total), year) - (year - 1) / 2)))


def _shifted(values: Floats, reach: int) -> list[Floats]:
    """The values moved by up to ``reach`` periods either way; the ends repeat."""
    padded = values[np.clip(np.arange(-reach, len(values) + reach), 0, len(values) - 1)]
    return [padded[start : start + len(values)] for start in range(2 * reach + 1)]


def _parts(departure: Floats, reach: int) -> list[tuple[Floats, float]]:
    """A mean over ``reach`` periods either way, and the rest; each with the share of pure noise that it would hold."""
    if not reach:
        return [(departure, 1.0)]
    weights = (reach + 1 - np.abs(np.arange(-reach, reach + 1))) / (reach + 1) ** 2
    smooth = sum(weight * each for weight, each in zip(weights, _shifted(departure, reach), strict=True)) + np.zeros(1)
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
