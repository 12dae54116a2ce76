"""Baseline demand: the history with its events taken out.

    sales = baseline × event factor + extra units

Extra units are subtracted. The event factor is kept beside the sales, and later multiplies the seasonal index.

Our own: the rules for when an event's periods are left out instead, as if they had not been recorded.
"""

from typing import NamedTuple

import numpy as np

from ..base import DAYS_PER_YEAR, Floats, Indices, Mask
from . import parameters
from .adjustments import ForecastAdjustments
from .event_effects import EventEffects
from .events import Events
from .life_cycle import LifeCycle
from .lifts import Lifts
from .seasons.decomposition import interpolate_gaps


class BaselineHistory(NamedTuple):
    """The history, ready to be forecast. With no events it has only the ``demand``."""

    #: Sales without the events' extra units, and NaN where they are left out.
    demand: Floats
    #: What events multiplied those sales by.
    factor: Floats | None = None
    #: The periods that are left out because of events.
    gaps: Mask | None = None

    def take(self, items: Indices | slice, periods: int | None = None) -> "BaselineHistory":
        """Return the history of some items, in the first ``periods`` or in all."""
        return BaselineHistory(
            demand=self.demand[:periods, items],
            factor=None if self.factor is None else self.factor[:periods, items],
            gaps=None if self.gaps is None else self.gaps[:periods, items],
        )

    def without_events(self) -> Floats:
        """Return what would have sold with no event, from which seasons are estimated."""
        if self.factor is None or self.gaps is None:
            return self.demand
        return interpolate_gaps(self.demand / self.factor, self.gaps)


def remove_events(adjustments: ForecastAdjustments) -> BaselineHistory:
    """Return the baseline history. An event's periods are left out unless they can show the baseline level."""
    events = adjustments.events
    if not events or adjustments.effects is None:
        return BaselineHistory(adjustments.demand)
    training_periods = adjustments.training_periods
    lifts = adjustments.lifts(training_periods)
    demand, factor = _demand_and_factor(adjustments, events, lifts)

    is_uncertain = _has_uncertain_lift(events, adjustments.effects, lifts)
    is_long = _is_long_event(events, today=adjustments.period_edges(training_periods)[-1])
    uncertain_periods = adjustments.periods_touched(is_uncertain & ~is_long & ~events.ignored)
    can_spare = _has_enough_other_periods(demand[:training_periods], uncertain_periods[:training_periods])
    is_nearly_closed = factor < parameters.MIN_EVENT_FACTOR
    demand[(uncertain_periods & can_spare) | is_nearly_closed] = np.nan
    return BaselineHistory(
        demand=demand,
        factor=np.maximum(factor, parameters.MIN_EVENT_FACTOR),
        gaps=np.isnan(demand) & ~np.isnan(adjustments.demand),
    )


def _demand_and_factor(adjustments: ForecastAdjustments, events: Events, lifts: Lifts) -> tuple[Floats, Floats]:
    """Return the sales less any stated extra units, and the event factor. Events learned in units are left out."""
    edges = adjustments.period_edges(len(adjustments.demand))
    is_learned_in_units = events.is_learned & (lifts.daily > 0)
    demand = np.where(adjustments.periods_touched(is_learned_in_units), np.nan, adjustments.recorded())
    factor = np.ones(demand.shape)
    for chunk in adjustments.event_chunks():
        factor[:, chunk.items] = chunk.events.factor(lifts.share[chunk.entries], edges, chunk.item_count)
        daily = lifts.daily[chunk.entries]
        if daily.any():
            extra_units = chunk.events.spread(daily, edges, chunk.item_count) * np.diff(edges)[:, None]
            demand[:, chunk.items] = np.maximum(demand[:, chunk.items] - extra_units, 0.0)
    return demand, factor


def _has_uncertain_lift(events: Events, effects: EventEffects, lifts: Lifts) -> Mask:
    """Return which entries have a lift too uncertain to divide out.

    A learned lift is so if its error is larger than the noise of the sales. A stated one always is, but for a closure.
    """
    sd_in_units = lifts.share_sd * effects.baseline + lifts.daily_sd * effects.recorded_days
    exceeds_noise = sd_in_units**2 > effects.noise_variance * (1 + lifts.share)
    return np.where(events.is_learned, exceeds_noise, ~events.is_closed)


def _is_long_event(events: Events, today: float) -> Mask:
    """Return which entries are too long to leave out, since the level would go stale.

    A stated lift may have been wrong, so it is divided out only while its event is still going on.
    """
    is_long = events.days >= parameters.LONG_EVENT_YEARS * DAYS_PER_YEAR
    return is_long & (events.is_learned | (events.end > today))


def _has_enough_other_periods(demand: Floats, left_out: Mask) -> Mask:
    """Return which items would still have enough periods since their launch, without those ``left_out``."""
    launched = LifeCycle.of(demand).launched
    remaining = (launched & ~left_out).sum(axis=0)
    needed = np.maximum(parameters.MIN_EVENT_FREE_SHARE * launched.sum(axis=0), parameters.MIN_EVENT_FREE_PERIODS)
    return np.asarray((remaining >= needed) | ~launched.any(axis=0))
