"""What each past event added: its sales less a baseline, which is a two-sided exponentially weighted mean.

    baseline(t) = s(t) × Σ δ^|t − u| y(u) / Σ δ^|t − u| s(u)        added = Σ (y − baseline) over the event

y is a period's sales, s its seasonal index, and δ the discount factor. The sums in the baseline run over the other
periods u that are free of events. Where events overlap, backfitting shares the added sales among them.

Our own: the baseline leans a little on the item's overall mean, and the variance of a long event's sales is inflated
for autocorrelation.
"""

from typing import NamedTuple

import numpy as np

from ..base import Floats, Indices, Mask, divide
from . import parameters
from .arrays import TINY, running_totals
from .events import Events

#: The bounds of a lift during backfitting, which keep the event factor positive and finite.
_MIN_FITTED_LIFT = -0.99
_MAX_FITTED_LIFT = 1e6


class EventEffects(NamedTuple):
    """What the history shows of each entry of the events."""

    #: The units that it added, and the baseline sales of its days.
    added: Floats
    baseline: Floats
    #: The variance that ``added`` would have by chance alone.
    noise_variance: Floats
    recorded_days: Floats

    @classmethod
    def zeros(cls, entry_count: int) -> "EventEffects":
        """Return the effects of entries that have not been observed."""
        return cls(**{name: np.zeros(entry_count) for name in cls._fields})

    def take(self, entries: Indices) -> "EventEffects":
        """Return the effects of some entries."""
        return EventEffects._make(values[entries] for values in self)

    def put(self, entries: Indices, effects: "EventEffects") -> None:
        """Overwrite the effects of some entries."""
        for values, new_values in zip(self, effects, strict=True):
            values[entries] = new_values


def measure_effects(
    events: Events, sold: Floats, on_sale: Mask, index: Floats, edges: Floats, year: int
) -> EventEffects:
    """Return each entry's effect. ``sold`` and the seasonal ``index`` have a row for each period between ``edges``."""
    item_count = sold.shape[1]
    period_days = np.diff(edges)[:, None]
    events_in_period = events.spread(1.0, edges, item_count, whole=True)
    baseline, dispersion = _baseline_and_dispersion(sold, on_sale, on_sale & (events_in_period == 0), index, year)

    start, end = events.positions(edges)
    exact = _Spans(events.item, start, end)
    whole_periods = _Spans(events.item, np.floor(start), np.ceil(end))
    event_baseline = exact.total(baseline)
    recorded_days = exact.total(on_sale * period_days)

    stated_daily = np.nan_to_num(events.extra_units) / events.days
    without_stated_units = sold - events.spread(stated_daily, edges, item_count) * period_days
    series = events.series_numbers()
    lift = np.nan_to_num(events.lift)
    has_overlap = events_in_period.max(initial=0) > 1
    for _ in range(parameters.BACKFITTING_ROUNDS if has_overlap else 1):
        residual = (without_stated_units - baseline * events.factor(lift, edges, item_count)) * on_sale
        residual_share = whole_periods.total(divide(residual, events_in_period))
        added = lift * event_baseline + stated_daily * recorded_days + residual_share
        series_lift = np.bincount(series, added) / (np.bincount(series, event_baseline) + TINY)
        lift = np.where(events.is_learned, np.clip(series_lift[series], _MIN_FITTED_LIFT, _MAX_FITTED_LIFT), lift)

    variance_ratio = 1 + parameters.EVENT_PERSISTENCE_PER_PERIOD * (whole_periods.end - whole_periods.start)
    variance_ratio = np.minimum(variance_ratio, parameters.MAX_EVENT_VARIANCE_RATIO)
    noise_variance = dispersion[events.item] * whole_periods.total(baseline) * variance_ratio
    return EventEffects(
        added=added,
        baseline=np.maximum(event_baseline, 0.0),
        noise_variance=np.maximum(noise_variance, 0.0),
        recorded_days=recorded_days.round(6),
    )


class _Spans(NamedTuple):
    """Each entry's item, and its start and end in periods, which may be fractions."""

    item: Indices
    start: Floats
    end: Floats

    def total(self, values: Floats) -> Floats:
        """Return each entry's sum of some values, which have a row a period and are even within one."""
        totals = running_totals(values)

        def total_up_to(position: Floats) -> Floats:
            row = np.minimum(position, len(values) - 1).astype(np.intp)
            return np.asarray(totals[row, self.item] + (position - row) * values[row, self.item])

        return total_up_to(self.end) - total_up_to(self.start)


def _baseline_and_dispersion(
    sold: Floats, on_sale: Mask, is_free: Mask, index: Floats, year: int
) -> tuple[Floats, Floats]:
    """Return the sales to expect in each period with no event, and each item's variance per unit of those.

    They go by the periods that are free of events; for an item that has none, by all.
    """
    is_used = np.where(is_free.any(axis=0), is_free, on_sale)
    half_life = max(parameters.EVENT_BASELINE_HALF_LIFE_YEARS * year, parameters.MIN_EVENT_BASELINE_HALF_LIFE_PERIODS)
    discount = 0.5 ** (1 / half_life)
    overall_mean = divide((sold * is_used).sum(axis=0), (index * is_used).sum(axis=0))
    prior_weight = parameters.EVENT_BASELINE_PRIOR_WEIGHT
    nearby_sales = _two_sided_sums(sold * is_used, discount) + overall_mean * prior_weight
    nearby_exposure = _two_sided_sums(index * is_used, discount) + prior_weight
    baseline = nearby_sales / nearby_exposure * index * on_sale
    dispersion = divide(((sold - baseline) ** 2 * is_used).sum(axis=0), (baseline * is_used).sum(axis=0))
    return baseline, dispersion + parameters.MIN_EVENT_RELATIVE_VARIANCE * overall_mean


def _two_sided_sums(values: Floats, discount: float) -> Floats:
    """Return the discounted sum of the periods on both sides of each period, without itself."""
    earlier = np.zeros(values.shape)
    later = np.zeros(values.shape)
    for period in range(1, len(values)):
        earlier[period] = discount * earlier[period - 1] + values[period - 1]
        later[-1 - period] = discount * later[-period] + values[-period]
    return earlier + later
