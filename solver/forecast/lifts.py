"""How much an event lifts an item's sales, learned from the earlier events of its name.

Each past event is set beside what the item would have sold without it. An item's mean lift then counts as far as chance
cannot explain it, and the rest is the lift of all items under that name.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..base import Floats, Indices, Mask, divide
from .arrays import TINY, before
from .errors import SEASONAL_POWER
from .events import Events

#: In years: the half-life of a period's weight in the sales around an event, and of a past event's weight.
NEARBY, MEMORY = 1 / 4, 2.0
#: Until more events show otherwise, an item's lift varies between them by this share of itself; and that weight.
USUAL_VARIATION, USUAL_WEIGHT = 0.25, 1.0
#: In an item's own variation, that of its name counts as this many events.
NAME_WEIGHT = 20.0
#: However much an item sells, one event gives its lift with no less than this variance.
LEAST_VARIANCE = 0.25
#: All items share the luck of the days that an event falls on, which has this SD as a lift.
LUCK_OF_THE_DAYS = 0.15
#: A lift is believed against what other items show once its square is this many times its variance.
BEYOND_CHANCE = 6.0
#: Above this lift, an item hardly sells but for the event, which is then learned in units a day.
MOST_LIFT = 30.0
#: Of this many events or more, the largest lift counts as at most this much above the next.
FEWEST_TO_CAP, ABOVE_THE_NEXT = 4, 0.5
#: Lifts are erratic when their SD is this share of their mean; events are frequent when they take this share of days.
ERRATIC, FREQUENT = 0.5, 0.25


class Observed(NamedTuple):
    """For each entry: the sales that it added, the usual sales of its days, their variance, and the days recorded."""

    added: Floats
    usual: Floats
    noise: Floats
    days: Floats


class Lifts(NamedTuple):
    """For each entry: the share and the units a day that it adds, their SDs, and how many past events taught that."""

    share: Floats
    share_sd: Floats
    daily: Floats
    daily_sd: Floats
    own_events: Floats
    all_events: Floats


def _around(values: Floats, keep: float) -> Floats:
    """The fading sum of the periods on both sides of each, without itself."""
    sums = np.zeros((2, *values.shape))
    for period in range(1, len(values)):
        sums[0, period] = keep * sums[0, period - 1] + values[period - 1]
        sums[1, -1 - period] = keep * sums[1, -period] + values[-period]
    return np.asarray(sums.sum(axis=0))


def _without_events(sold: Floats, known: Mask, free: Mask, index: Floats, year: int) -> tuple[Floats, Floats]:
    """The sales to expect in each period, going by the ``free`` ones around it; and their variance per unit."""
    weight = np.where(free.any(axis=0), free, known)
    keep = 0.5 ** (1 / max(NEARBY * year, 1.5))
    mean = divide((sold * weight).sum(axis=0), (index * weight).sum(axis=0))
    usual = (_around(sold * weight, keep) + mean / 2) / (_around(index * weight, keep) + 1 / 2) * index * known
    size = (usual * weight).sum(axis=0)
    return usual, divide(((sold - usual) ** 2 * weight).sum(axis=0), size) + 1e-4 * mean


def groups_of(events: Events) -> Indices:
    """A number for each item and name."""
    return np.unique(events.item * (events.name.max(initial=0) + 1) + events.name, return_inverse=True)[1]


def observe(events: Events, sold: Floats, known: Mask, index: Floats, edges: Floats, year: int) -> Observed:
    """``sold`` and the seasonal ``index`` have a row for each period between the ``edges``."""
    count, item, (first, last) = sold.shape[1], events.item, events.places(edges)
    touching = events.spread(1.0, edges, count, whole=True)
    usual, dispersion = _without_events(sold, known, known & (touching == 0), index, year)

    def within(values: Floats, start: Floats, end: Floats) -> Floats:
        totals, rows = before(values), np.minimum([start, end], len(values) - 1).astype(np.intp)
        at_both = totals[rows, item] + ([start, end] - rows) * values[rows, item]
        return np.asarray(at_both[1] - at_both[0])

    exposed, days = within(usual, first, last), within(known * np.diff(edges)[:, None], first, last)
    whole = np.floor(first), np.ceil(last)
    extra, group = np.nan_to_num(events.extra) / events.days, groups_of(events)
    beyond = sold - events.spread(extra, edges, count) * np.diff(edges)[:, None]
    # Where events overlap, what their lifts leave unexplained is shared among them, by turns.
    lift = np.nan_to_num(events.lift)
    for _ in range(6 if touching.max(initial=0) > 1 else 1):
        unexplained = divide((beyond - usual * events.factor(lift, edges, count)) * known, touching)
        added = lift * exposed + extra * days + within(unexplained, *whole)
        mean = np.bincount(group, added) / (np.bincount(group, exposed) + TINY)
        lift = np.where(events.is_learned, np.clip(mean[group], -0.99, 1e6), lift)
    # Errors last, so that those of several periods add up to more than independent ones would.
    noise = dispersion[item] * within(usual, *whole) * np.minimum(1 + 0.2 * (whole[1] - whole[0]), 2.0)
    return Observed(added, np.maximum(exposed, 0.0), np.maximum(noise, 0.0), days.round(6))


@dataclass(frozen=True)
class _Groups:
    """The entries of one item and name are a group."""

    events: Events

    @cached_property
    def of_entry(self) -> Indices:
        return groups_of(self.events)

    @cached_property
    def name(self) -> Indices:
        name = np.zeros(self.of_entry.max(initial=-1) + 1, dtype=np.intp)
        name[self.of_entry] = self.events.name
        return name

    def total(self, of_entries: Any) -> Floats:
        return np.bincount(self.of_entry, of_entries, len(self.name)).astype(float)

    def shares(self, weight: Floats) -> Floats:
        return divide(weight, self.total(weight)[self.of_entry])

    def total_of_name(self, of_groups: Floats) -> Floats:
        return np.asarray(np.bincount(self.name, of_groups)[self.name])

    def mean_of_name(self, of_groups: Floats, say: Floats) -> Floats:
        return divide(self.total_of_name(say * of_groups), self.total_of_name(say))


class _Own(NamedTuple):
    """For each group: its mean lift, that mean's variance, and the part of it due to chance alone."""

    mean: Floats
    variance: Floats
    chance: Floats
    #: The variance between its events, per square of their lift.
    variation: Floats


def _by_length(groups: _Groups, lift: Floats, noise: Floats, weight: Floats) -> Floats:
    """Each entry's lift over its item's usual one, as far as the longer events of its name have been shallower."""
    group, name, length = groups.of_entry, groups.events.name, np.log(np.maximum(groups.events.days, 7.0))
    length, mean = length - groups.total(weight * length)[group], groups.total(weight * lift)
    clear = (mean > 0) * mean**2 / (mean**2 + 4 * groups.total(weight * noise) + 0.05)
    say, above = weight * (groups.total(weight > 0) * clear)[group], np.clip(divide(lift, mean[group]) - 1, -2, 4)
    slope = np.bincount(name, say * length * above) / (np.bincount(name, say * length**2) + 5.0)
    return np.asarray(np.clip(np.exp(np.clip(slope, -1, 0)[name] * length * (mean > 0)[group]), 0.25, 2.0))


def _capped(groups: _Groups, lift: Floats, counts: Mask) -> Floats:
    order = np.lexsort((np.where(counts, lift, -np.inf), groups.of_entry))
    second = lift[order[np.cumsum(np.bincount(groups.of_entry)) - 2]]
    cap = np.where(groups.total(counts) >= FEWEST_TO_CAP, np.maximum(second, 0) + ABOVE_THE_NEXT, np.inf)
    return np.asarray(np.minimum(lift, cap[groups.of_entry]))


def _own(groups: _Groups, lift: Floats, noise: Floats, weight: Floats, in_units: Mask) -> _Own:
    total, of_name = groups.total, groups.total_of_name
    mean, number, chance = total(weight * lift), divide(1.0, total(weight**2)), total(weight**2 * noise)
    grows = np.where(in_units, 1.0, np.maximum(1 + mean, 1.0) ** (1 + SEASONAL_POWER))
    scatter = divide(total(weight * (lift - mean[groups.of_entry]) ** 2) * number, number - 1 + 1e-9)
    beyond, say = scatter - total(weight * noise) * grows, np.maximum(number - 1, 0) / (mean**2 + 4 * chance + 0.05)
    usual = (of_name(say * beyond) + USUAL_VARIATION**2 * USUAL_WEIGHT) / (of_name(say * mean**2) + USUAL_WEIGHT)
    usual = np.maximum(usual, 0.01)
    variation = np.maximum((say * beyond + NAME_WEIGHT * usual) / (say * mean**2 + NAME_WEIGHT), usual / 4)
    return _Own(mean, chance * grows + divide(variation * mean**2, number) + 1e-4, chance, variation)


def _shared(groups: _Groups, own: _Own, counts: Mask, occasions: Floats) -> tuple[Floats, Floats]:
    """The lift of each group's name, and the variance of the group's true lift about it."""
    say = counts / (own.chance + LEAST_VARIANCE + 0.05 * np.minimum(own.mean, MOST_LIFT) ** 2)
    shared = groups.mean_of_name(own.mean, say)
    unsure = divide(groups.mean_of_name(say * own.variance, say), groups.total_of_name(say))
    shared *= np.maximum(1 - 2 * divide(unsure + divide(LUCK_OF_THE_DAYS**2, occasions), shared**2, 1.0), 0)
    apart, widest = (own.mean - shared) ** 2, BEYOND_CHANCE * (own.variance + LEAST_VARIANCE)
    between = groups.mean_of_name(np.minimum(apart, widest) - own.variance, counts / widest**2)
    return shared, np.maximum(np.maximum(between, 0), (apart - BEYOND_CHANCE * own.variance) * counts)


def learn(events: Events, seen: Observed, counts: Mask, today: float) -> Lifts:
    """From the entries that ``counts`` marks. An entry that states its lift or its units keeps them."""
    groups, counts = _Groups(events), counts & (seen.days > 0)
    group, total = groups.of_entry, groups.total
    in_units = total(seen.added * counts) > MOST_LIFT * total(seen.usual * counts) + 1e-6
    size, fade = (
        np.where(in_units[group], seen.days, seen.usual),
        0.5 ** (np.maximum(today - events.end, 0) / 364 / MEMORY),
    )
    lift, noise = divide(seen.added, size), divide(seen.noise, size**2)
    weight = groups.shares(fade * counts * (size > 1e-9) / (noise * ~in_units[group] + LEAST_VARIANCE))
    shape = _by_length(groups, lift, noise, weight)
    own = _own(
        groups, _capped(groups, lift / shape, weight > 0), noise / shape**2, groups.shares(weight * shape), in_units
    )

    weeks = np.unique(events.name[counts] * 2**20 + np.maximum(events.start[counts] // 7, 0).astype(np.intp))
    occasions = np.bincount(weeks // 2**20, minlength=events.name.max(initial=0) + 1)[groups.name].astype(float)
    is_pooled = (total(weight) > 0) & ~in_units
    shared, between = _shared(groups, own, is_pooled, occasions)
    trust = np.where(in_units, 1.0, is_pooled * between / (between + own.variance))
    expected = np.where(in_units, np.maximum(own.mean, 0), shared + trust * (own.mean - shared))
    sd = np.sqrt(own.variation * expected**2 + np.where(in_units, own.variance, (1 - trust) * between))
    # Such events are scaled but stay in the sales, so that their errors are simply among the item's own.
    is_routine = is_pooled & (own.variation > ERRATIC**2) & (total(seen.days * counts) > FREQUENT * today)

    as_share, as_units = (shape * events.is_learned * each[group] for each in (~in_units, in_units))
    return Lifts(
        np.maximum(np.nan_to_num(events.lift) + expected[group] * as_share, -1.0),
        (sd * ~is_routine)[group] * as_share,
        np.nan_to_num(events.extra) / events.days + expected[group] * as_units,
        sd[group] * as_units,
        total(counts)[group],
        occasions[group],
    )
