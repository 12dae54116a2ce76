"""Pass the events and the user's forecast of kits and shops on to their parts and warehouses."""

import datetime as dt
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.base import DAYS_PER_YEAR, Floats, Mask, divide
from solver.forecast import Forecast
from solver.forecast.adjustments import ForecastAdjustments
from solver.forecast.events import Events
from solver.forecast.user_forecast import UserForecast

from ...model.sales import Sales
from ...model.structure import Flows
from ..demand.events import without_overlaps

#: The ``line`` of the closure that stands for a kit's last day, which is on no line of the events.
NO_LINE = -1
#: That closure lasts so long that no forecast sees its end.
_CLOSURE_DAYS = 10 * DAYS_PER_YEAR
_WHOLE = 1 - 1e-9


class Origins(NamedTuple):
    """The flows, in the order of their targets, and what is known of every row's own demand."""

    flows: Flows
    #: By flow: its share of its target's demand.
    share: Floats
    #: By row: its own sales, its demand a day, that as it was typed or NaN, and the days left to a kit that will end.
    demand: Floats
    daily_rate: Floats
    typed_mean: Floats
    days_left: Floats
    #: The number of periods from which lifts may be learned, or None for all.
    training_periods: int | None


def passed_events(sales: Sales, origins: Origins, is_changed: Mask, today: dt.date) -> Events | None:
    """Return the events, with those of the changed rows replaced by the ones that reach them.

    A lift is diluted by its origins' share of the target's demand. One that is to be learned is learned on the target
    only if it covers all of that demand, and otherwise on its origins.
    """
    events = _with_last_days(sales, origins, today)
    if not events:
        return sales.events
    flows = origins.flows
    promotions = events.take(~events.ignored)  # ignored sales are already left out of the totals
    entry, flow = flows.from_rows(promotions.item)
    occasions = np.array([flows.target[flow], promotions.name[entry], promotions.start[entry], promotions.end[entry]])
    _, first, occasion = np.unique(occasions, axis=1, return_index=True, return_inverse=True)
    occasion = occasion.ravel()

    def total(values: Floats) -> Floats:
        return np.bincount(occasion, np.nan_to_num(values), len(first)).astype(float)

    share, factor = origins.share[flow], flows.factor[flow]
    is_learned = total(share * promotions.is_learned[entry]) >= _WHOLE
    lift, extra_units = promotions.lift[entry], promotions.extra_units[entry]
    if (promotions.is_learned[entry] & ~is_learned[occasion]).any():
        periods = origins.training_periods or len(origins.demand)
        adjustments = ForecastAdjustments(origins.demand, sales.calendar, periods, events).with_event_effects()
        lifts = adjustments.lifts(periods).take(~events.ignored).take(entry)
        is_measured = promotions.is_learned[entry] & (lifts.name_event_count > 0)
        lift = np.where(is_measured, lifts.share, lift)
        extra_units = np.where(is_measured & (lifts.daily > 0), lifts.daily * promotions.days[entry], extra_units)
    passed = replace(
        promotions.take(entry[first]),
        item=flows.target[flow[first]],
        lift=np.where(is_learned | (total(~np.isnan(lift)) == 0), np.nan, total(lift * share).round(9)),
        extra_units=np.where(is_learned | (total(~np.isnan(extra_units)) == 0), np.nan, total(extra_units * factor)),
    )
    passed = passed.take((total(share) > 0) | (passed.extra_units > 0))
    return events.take(~is_changed[events.item]).joined(without_overlaps(passed))


def _with_last_days(sales: Sales, origins: Origins, today: dt.date) -> Events | None:
    """Return the events with a closure for each kit that will end, from the day after its last."""
    kits = np.flatnonzero(origins.days_left > 0)
    if not len(kits) or not sales.calendar.starts:
        return sales.events
    start = sales.calendar.days_at_dates(today.toordinal() + origins.days_left[kits])
    closures = Events(
        item=kits,
        name=np.full(len(kits), sales.events.name.max() + 1 if sales.events else 0),
        line=np.full(len(kits), NO_LINE),
        start=start,
        end=start + _CLOSURE_DAYS,
        lift=np.full(len(kits), -1.0),
        extra_units=np.full(len(kits), np.nan),
        ignored=np.zeros(len(kits), dtype=bool),
    )
    return sales.events.joined(closures) if sales.events else closures


def passed_forecast(sales: Sales, origins: Origins, is_changed: Mask) -> UserForecast | None:
    """Return the user's forecast, with a target's total for each period in which any of its origins has one.

    Our own forecast stands in for an origin that has none. In the past there is none to stand in.
    """
    user_forecast = sales.user_forecast
    if user_forecast is None:
        return None
    units = np.where(is_changed, np.nan, user_forecast.units)
    has_any = ~np.isnan(user_forecast.units).all(axis=0)
    flows = origins.flows.take(origins.flows.pushed(has_any)[origins.flows.target] > 0)
    if len(flows.target):
        rows, column = np.unique(flows.origin, return_inverse=True)
        given = user_forecast.units[:, rows]
        complete = np.where(np.isnan(given), _our_forecast(sales, origins, rows, user_forecast.edges), given)
        targets, starts = np.unique(flows.target, return_index=True)
        totals = np.add.reduceat(complete[:, column] * flows.factor, starts, axis=1)
        units[:, targets] = np.where(np.logical_and.reduceat(np.isnan(given)[:, column], starts, 1), np.nan, totals)
    return replace(user_forecast, units=units)


def _our_forecast(sales: Sales, origins: Origins, rows: np.ndarray, edges: Floats) -> Floats:
    """Return the forecast of some rows' own demand between the edges. A past period has NaN, unless none sells."""
    events = sales.events.among(rows, len(origins.daily_rate))[1] if sales.events else None
    forecast = Forecast.of(origins.demand[:, rows], sales.calendar, events=events)
    profile = forecast.adjusted(forecast.baseline_outlook().with_mean(origins.typed_mean[rows])).profile
    days = np.maximum(edges - profile.today, 0.0)[:, None]
    daily = divide(np.diff(profile.cumulative(days), axis=0), np.diff(days, axis=0), np.nan)
    return np.where(origins.daily_rate[rows] > 0, daily, np.nan_to_num(daily)) * np.diff(edges)[:, None]
