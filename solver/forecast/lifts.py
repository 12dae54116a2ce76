"""How much an event lifts an item's sales, learned from the earlier events of its name.

Each past event is set beside what the item would have sold without it. An item's mean lift then counts as far as chance
cannot explain it, and the rest is the lift of all items under that name.
"""

from typing import Any, NamedTuple

import numpy as np

from ..base import Floats, Indices, Mask, divide
from .errors import SEASONAL_POWER
from .events import Events
from .running import TINY, before

#: In years: the half-life of a period's weight in the sales around an event, and of a past event's weight.
NEARBY, MEMORY = 1 / 12, 2.0
#: Until more events show otherwise, an item's lift varies between them by this share of itself; and that weight.
USUAL_VARIATION, USUAL_WEIGHT = 0.3, 2.0
#: In an item's own variation, that of its name counts as this many events.
NAME_WEIGHT = 6.0
#: However much an item sells, one event gives its lift with no less than this variance.
LEAST_VARIANCE = 0.25
#: All items share the luck of the days that an event falls on, which has this SD as a lift.
LUCK_OF_THE_DAYS = 0.15
#: A lift is believed against what other items show once its square is this many times its variance.
BEYOND_CHANCE = 6.0
#: Above this lift, an item hardly sells but for the event, which is then learned in units a day.
MOST_LIFT = 30.0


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


def learn(events: Events, seen: Observed, counts: Mask, years_ago: Floats) -> Lifts:
    """From the entries that ``counts`` marks. An entry that states its lift or its units keeps them."""
    group, counts = groups_of(events), counts & (seen.days > 0)
    name = np.zeros(group.max(initial=-1) + 1, dtype=np.intp)
    name[group], fade = events.name, counts * 0.5 ** (years_ago / MEMORY)

    def total(values: Any) -> Floats:
        return np.bincount(group, values, len(name)).astype(float)

    def of_name(values: Floats) -> Floats:
        return np.asarray(np.bincount(name, values)[name])

    in_units = total(seen.added * counts) > MOST_LIFT * total(seen.usual * counts)
    size = np.where(in_units[group], seen.days, seen.usual)
    lift, noise = divide(seen.added, size), divide(seen.noise, size**2)
    weight = fade * (size > 1e-9) / (noise * ~in_units[group] + LEAST_VARIANCE)
    weight = divide(weight, total(weight)[group])
    mean, number = total(weight * lift), divide(1.0, total(weight**2))
    grows = np.where(in_units, 1.0, np.maximum(1 + mean, 1.0) ** (1 + SEASONAL_POWER))
    chance = total(weight**2 * noise)

    # The variance between one item's events, per square of its lift.
    scatter = divide(total(weight * (lift - mean[group]) ** 2) * number, number - 1 + 1e-9)
    beyond, say = scatter - total(weight * noise) * grows, np.maximum(number - 1, 0) / (mean**2 + 4 * chance + 0.05)
    prior = USUAL_VARIATION**2 * USUAL_WEIGHT
    variation = np.maximum((of_name(say * beyond) + prior) / (of_name(say * mean**2) + USUAL_WEIGHT), 0.01)
    variation = np.maximum((say * beyond + NAME_WEIGHT * variation) / (say * mean**2 + NAME_WEIGHT), variation / 4)
    variance = chance * grows + divide(variation * mean**2, number) + 1e-4

    shares = (number > 0) & ~in_units
    say = shares / (chance + LEAST_VARIANCE + 0.05 * np.minimum(mean, MOST_LIFT) ** 2)
    shared = divide(of_name(say * mean), of_name(say))
    occasions = np.unique(np.array([events.name, events.start // 7])[:, counts], axis=1)[0].astype(np.intp)
    occasions = np.bincount(occasions, minlength=name.max(initial=0) + 1)[name].astype(float)
    unsure = divide(of_name(say**2 * variance), of_name(say) ** 2) + divide(LUCK_OF_THE_DAYS**2, occasions)
    shared *= np.maximum(1 - divide(2 * unsure, shared**2, 1.0), 0)
    say = shares / (variance + LEAST_VARIANCE) ** 2
    apart = np.minimum((mean - shared) ** 2, BEYOND_CHANCE * (variance + LEAST_VARIANCE))
    between = np.maximum(divide(of_name(say * (apart - variance)), of_name(say)), 0)
    between = np.maximum(between, ((mean - shared) ** 2 - BEYOND_CHANCE * variance) * shares)

    own = np.where(in_units, 1.0, shares * between / (between + variance))
    expected = np.where(in_units, mean, np.maximum(shared + own * (mean - shared), -1.0))
    sd = np.sqrt(variation * expected**2 + np.where(in_units, variance, (1 - own) * between))
    as_share, as_units = events.is_learned & ~in_units[group], events.is_learned & in_units[group]
    return Lifts(
        np.nan_to_num(events.lift) + expected[group] * as_share,
        sd[group] * as_share,
        np.nan_to_num(events.extra) / events.days + expected[group] * as_units,
        sd[group] * as_units,
        total(counts * 1.0)[group],
        occasions[group],
    )
