"""From the shortage that a replay left at each trial inflation, the inflation that meets an allowed shortfall.

It is inverse interpolation on the curve of ln shortfall against ln inflation, for two ways of averaging the items:

- The *typical* inflation counts every item alike. It gives the fill rate that one item can expect.
- The *applied* inflation counts units, so that the catalogue's total meets the rate too. It is higher, because the
  shortage falls on the few items whose demand surges. Orders are placed with this one.

Each logarithm is then shrunk towards 0, an inflation of 1, by a credibility weight that grows with the number of items
n, and is a half at n = h:

    credibility = nᵖ / (nᵖ + hᵖ)

The form of that weight, and the caps that keep one item from deciding for all, are our own.
"""

from typing import NamedTuple

import numpy as np

from ..base import Floats, Mask, divide
from . import parameters

#: The items are calibrated in this many groups, by their level of demand.
THIRDS = 3
#: A shortfall is at least the allowed one over this, so that it has a logarithm.
_SHORTFALL_FLOOR_DIVISOR = 1000


class VarianceInflation(NamedTuple):
    """What a forecast's variance is widened by. Each array has one entry an item, or one a third."""

    #: The inflation at which the typical item of that size delivered its fill rate.
    typical: Floats
    #: The inflation to order with, at which the total delivered it too.
    applied: Floats
    #: How many times the allowed shortfall was left even at the typical inflation; 1 where it was met.
    excess_shortfall: Floats

    def take(self, items: Mask) -> "VarianceInflation":
        """Return the entries of some items."""
        return VarianceInflation._make(values[items] for values in self)


class ReplayedShortage(NamedTuple):
    """What a replay left short with one ``allowed`` shortfall. Recent periods weigh more in the sums."""

    allowed: float
    #: Units, with the axes (third, item) and (third, trial inflation, item).
    demanded: Floats
    short: Floats
    #: By (trial inflation, item): whether the item's limits held its stock down, so that it says nothing of that trial.
    was_limited: Mask
    #: How many items each stands for.
    sample_weight: Floats


def credibility_of(count: float, half_count: float) -> float:
    """Return the weight from 0 to 1 that so many items earn, which is a half at ``half_count``."""
    power = parameters.CREDIBILITY_EXPONENT
    return float(count**power / (count**power + half_count**power))


def log_inflations(replayed: ReplayedShortage, item_count: float, years_of_history: float) -> VarianceInflation:
    """Return the logarithms of each third's inflations, from a replay that stands for ``item_count`` items."""
    allowed = replayed.allowed
    log_trials = np.log(parameters.TRIAL_INFLATIONS)
    is_unlimited = ~replayed.was_limited
    middle_trial = len(is_unlimited) // 2
    item_count *= float(np.average(is_unlimited[middle_trial], weights=replayed.sample_weight))
    third_credibility = credibility_of(item_count / THIRDS, parameters.HALF_CREDIBILITY_ITEMS_PER_THIRD)

    # Weighing each item by one over its demand makes all of them count alike.
    demanded = replayed.demanded.sum(axis=0)
    stands_for = replayed.sample_weight * is_unlimited
    item_weight = divide(1.0, demanded) * stands_for
    whole_curve = _shortfall_curve(replayed, item_weight, demanded, replayed.short.sum(axis=0))
    third_curves = [
        _shortfall_curve(replayed, item_weight, third_demanded, third_short)
        for third_demanded, third_short in zip(replayed.demanded, replayed.short, strict=True)
    ]
    whole = _crossing(allowed, log_trials, whole_curve)
    departures = np.array([_crossing(allowed, log_trials, curve) - whole for curve in third_curves])
    typical = whole + departures * third_credibility

    uplift = _uplift_for_the_total(replayed, typical, stands_for)
    applied = np.minimum(typical + parameters.UPLIFT_SHARES * uplift, log_trials[-1])

    log_excess = [
        np.interp(log_inflation, log_trials, np.log(curve / allowed))
        for log_inflation, curve in zip(typical, third_curves, strict=True)
    ]
    excess = np.maximum(log_excess, 0) * third_credibility

    logs = np.array([typical, applied, excess]) * credibility_of(item_count, parameters.HALF_CREDIBILITY_ITEMS)
    return VarianceInflation._make(np.where(logs < 0, logs * _deflation_share(years_of_history), logs))


def _uplift_for_the_total(replayed: ReplayedShortage, typical: Floats, stands_for: Floats) -> float:
    """Return how far above the ``typical`` log inflations the fast third must go, for the total to meet its aim."""
    log_trials = np.log(parameters.TRIAL_INFLATIONS)
    demanded = replayed.demanded.sum(axis=0)
    largest_counted = np.sort(demanded)[-min(parameters.WEIGHT_CAP_RANK, len(demanded))]
    unit_weight = np.minimum(divide(largest_counted, demanded), 1.0) * stands_for

    uplifts = np.linspace(0, log_trials[-1] - log_trials[0], parameters.UPLIFT_STEPS)
    total_curve = np.zeros(len(uplifts))
    for third, short in enumerate(replayed.short):
        curve = _shortfall_curve(replayed, unit_weight, demanded, short)
        log_inflation = typical[third] + parameters.UPLIFT_SHARES[third] * uplifts
        total_curve += np.exp(np.interp(log_inflation, log_trials, np.log(curve)))
    return _crossing(parameters.TARGET_SHORTAGE_SHARE * replayed.allowed, uplifts, total_curve)


def _deflation_share(years_of_history: float) -> float:
    """Return how far an inflation below 1 counts.

    The replay's first year has seasons that were learned from that same year, so its forecasts look better than they
    were. It can show that more stock is needed, but not less. A history shorter than a year has no seasons.
    """
    if years_of_history < 1:
        return 1.0
    return float(min(years_of_history - 1, 1) ** parameters.DEFLATION_RAMP_EXPONENT)


def _shortfall_curve(replayed: ReplayedShortage, weight: Floats, demanded: Floats, short: Floats) -> Floats:
    """Return the weighted share of demand short at each trial inflation, as a curve that never rises."""
    total = weight @ demanded
    if not total.any():
        return np.full(len(total), replayed.allowed)
    item_cap = parameters.MAX_ITEM_SHORTAGE_SHARE * replayed.allowed * total[:, None] * replayed.sample_weight
    shortfall = divide(np.minimum(weight * short, item_cap).sum(axis=1), total, np.inf)
    return np.asarray(np.minimum(np.minimum.accumulate(shortfall), 1.0) + replayed.allowed / _SHORTFALL_FLOOR_DIVISOR)


def _crossing(aim: float, trials: Floats, shortfall: Floats) -> float:
    """Return where among the ``trials`` a falling shortfall meets its aim; or 0 if the trials hardly move it.

    A shortage that even the most stock could not prevent is not chased with more.
    """
    if shortfall[0] < parameters.MIN_SHORTFALL_RESPONSE * shortfall[-1]:
        return 0.0
    aim = max(aim, shortfall[-1] + aim * parameters.UNAVOIDABLE_SHORTFALL_MARGIN)
    strictly_rising = -np.log(shortfall) + 1e-9 * np.arange(len(trials))
    return float(np.interp(-np.log(aim), strictly_rising, trials))
