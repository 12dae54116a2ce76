"""The coming events and the user's forecast, as changes to the baseline forecast.

    expected demand = baseline × event factor + extra units, or the user's forecast where there is one

The days to come are cut into intervals at the edges of every period and event, so that demand is even within each.
"""

from typing import NamedTuple

import numpy as np

from ..base import Floats, divide
from .adjustments import ForecastAdjustments
from .arrays import running_totals
from .demand_profile import DemandChanges, DemandProfile
from .events import Events
from .lifts import Lifts
from .user_forecast import UserForecast, UserForecastErrors


class _Demand(NamedTuple):
    """For each interval and item: the expected demand, and the SD of an error that is common to the intervals."""

    expected: Floats
    systematic_sd: Floats


def demand_changes(adjustments: ForecastAdjustments, profile: DemandProfile, seen: int) -> DemandChanges | None:
    """Return the changes to a baseline profile until it repeats, as of the periods ``seen``; None if there are none."""
    period_edges = profile.edges
    events = adjustments.events
    if events is not None:
        is_coming = (events.end > period_edges[0]) & (events.start < period_edges[-1]) & ~events.ignored
        events = events.take(is_coming)
    edges = _interval_edges(period_edges, events, adjustments.user_forecast)
    if edges is None:
        return None

    days = np.diff(edges)[:, None]
    period = np.searchsorted(period_edges, edges[:-1], side="right") - 1
    baseline = profile.expected[period] / np.diff(period_edges)[period, None] * days
    demand = _Demand(expected=baseline, systematic_sd=np.zeros_like(baseline))
    if events:
        demand = _with_events(baseline, edges, events, adjustments.lifts(seen).take(is_coming))
    if adjustments.user_forecast is None:
        return DemandChanges(
            edges=edges,
            added=running_totals(demand.expected - baseline),
            systematic_sd=running_totals(demand.systematic_sd),
            user_units=None,
            user_variance=None,
            user_persistence=np.zeros(adjustments.item_count),
        )
    return _with_user_forecast(
        baseline,
        demand,
        edges,
        user_units=adjustments.user_forecast.between(edges),
        errors=adjustments.user_forecast_errors(seen),
        periods=days / adjustments.calendar.period_days,
    )


def _interval_edges(period_edges: Floats, events: Events | None, user_forecast: UserForecast | None) -> Floats | None:
    """Return the days on which expected demand may change, up to the last adjustment; None if none is to come."""
    start = period_edges[0]
    change_days: list[Floats] = []
    if events:
        change_days += [events.start, events.end]
    if user_forecast is not None and user_forecast.edges[-1] > start:
        change_days.append(user_forecast.edges)
    if not change_days:
        return None
    end = min(np.concatenate(change_days).max(), period_edges[-1])
    if end <= start:
        return None
    return np.asarray(np.unique(np.clip(np.concatenate([period_edges, *change_days]), start, end)))


def _with_events(baseline: Floats, edges: Floats, events: Events, lifts: Lifts) -> _Demand:
    """Return the demand of each interval with the events' lifts and extra units."""
    item_count = baseline.shape[1]
    factor = events.factor(lifts.share, edges, item_count)
    expected = baseline * factor
    sd = baseline * events.spread(lifts.share_sd, edges, item_count) * (factor > 0)
    if lifts.daily.any():
        days = np.diff(edges)[:, None]
        expected = expected + events.spread(lifts.daily, edges, item_count) * days
        sd += events.spread(lifts.daily_sd, edges, item_count) * days
    return _Demand(expected, sd)


def _with_user_forecast(
    baseline: Floats, demand: _Demand, edges: Floats, user_units: Floats, errors: UserForecastErrors, periods: Floats
) -> DemandChanges:
    """Return the changes, with ``user_units`` in place of ``demand`` wherever they are not NaN.

    ``periods`` is the length of each interval, in periods of the history.
    """
    has_forecast = ~np.isnan(user_units)
    expected = np.where(has_forecast, user_units, demand.expected)
    credibility = errors.credibility * has_forecast
    systematic_sd = np.where(has_forecast, credibility * errors.under_forecast * expected, demand.systematic_sd)
    return DemandChanges(
        edges=edges,
        added=running_totals(expected - baseline),
        systematic_sd=running_totals(systematic_sd),
        user_units=running_totals(credibility * expected),
        user_variance=running_totals(credibility * errors.variance(divide(expected, periods)) * periods),
        user_persistence=errors.persistence,
    )
