"""Stage one: demand for the items that have none typed, from their sales."""

from dataclasses import dataclass, replace

import numpy as np

from solver import curves, logistic
from solver.base import DAYS_PER_YEAR, DEFAULT_PERIOD_DAYS, PERIOD_DAYS, Floats, Indices, Mask, divide, round_up
from solver.forecast import FEWEST_PERIODS, Forecast, sample_moments
from solver.forecast.adjustments import ForecastAdjustments
from solver.forecast.outlook import Outlook
from solver.items import Items, filled
from solver.plan import in_chunks

from ...model.catalogue import Catalogue, in_period
from ...model.diagnostics import Log
from ...model.options import Options
from ...model.sales import Sales
from .like_items import with_borrowed
from .phase_out import days_left


@dataclass(frozen=True)
class Estimate:
    """What a history says, for every row. It is kept apart from the catalogue, which holds only what was typed."""

    sales: Sales
    #: The fields to plan with: typed where they were, and otherwise estimated.
    values: dict[str, Floats]
    mean_estimated: Mask
    sd_estimated: Mask
    #: How many periods each estimate rests on.
    periods: Floats
    #: What an order is a multiple of, where no pack size is given.
    smallest: Floats
    #: How many periods a plan stands, and how many lie between the history and the plan.
    periods_per_plan: int
    skip: int
    log: Log
    #: None for the plain mean and SD. The outlook is today's, with any typed mean or SD in place of the forecast's.
    forecast: Forecast | None = None
    outlook: Outlook | None = None
    #: The rows whose stock is set from the forecast, and those that have stopped selling with stock on the shelf.
    follows_forecast: Mask | None = None
    dead_on_the_shelf: Mask | None = None

    @property
    def used(self) -> Mask:
        return self.mean_estimated | self.sd_estimated

    @property
    def has_user_forecast(self) -> Mask:
        """The rows whose next month the user has forecast, so that what we make of their history hardly matters."""
        if not (self.sales.user_forecast and self.outlook):
            return np.zeros(len(self.periods), dtype=bool)
        return np.asarray(
            ~np.isnan(self.sales.user_forecast.between(self.outlook.profile.today + np.array([0.0, 28.0]))[0])
        )


def estimate(catalogue: Catalogue, sales: Sales, options: Options, checked: Log, seen: int | None = None) -> Estimate:
    """``sales`` has a column for each catalogue row. A backtest's plan has ``seen`` only its first periods."""
    calendar, log = sales.calendar, checked.copy()
    no_mean, no_sd = catalogue.blank("demand_mean", "annual_demand"), catalogue.blank("demand_sd")
    # A history does not rescale typed figures.
    own_period = np.where(catalogue.blank("demand_mean", "demand_sd"), PERIOD_DAYS[calendar.unit], DEFAULT_PERIOD_DAYS)
    period = filled(catalogue.column("period"), own_period)
    demand = with_borrowed(sales, seen)
    recorded = ForecastAdjustments(demand, calendar, len(demand), sales.events).recorded()
    _fail_without_sales(catalogue, replace(sales, demand=recorded), no_mean, no_sd, log)

    past = demand[:seen]
    mean, variance = sample_moments(past)
    values = {
        "period": period,
        "service_basis": filled(catalogue.column("service_basis"), 1.0 * (options.is_buying or not sales.is_blank)),
        "review_lag_days": filled(catalogue.column("review_lag_days"), 0.0),
        **_demand(catalogue, mean, variance, calendar.period_days, period),
    }
    # Goods that are sold by weight are ordered to two or three digits.
    by_weight = (no_mean | no_sd) & (past % 1 > 0).any(axis=0)
    smallest = np.where(by_weight, np.minimum(10 ** (np.floor(np.log10(mean + ~by_weight)) - 1), 1.0), 1.0)
    times = options.periods_per_plan(calendar.period_days), int(calendar.periods_until(options.today))
    periods = np.count_nonzero(~np.isnan(past), axis=0) * 1.0
    plain = Estimate(sales, values, no_mean, no_sd, periods, smallest, *times, log)
    return plain if options.estimate == "sample" else _with_forecast(catalogue, plain, demand, options, seen)


def _demand(catalogue: Catalogue, mean: Floats, variance: Floats, days: float, period: Floats) -> dict[str, Floats]:
    """The mean and SD per each item's period: as typed, or from these, which are per so many days."""
    no_mean = catalogue.blank("demand_mean", "annual_demand")
    return {
        "demand_mean": np.where(no_mean, in_period("demand_mean", mean, days, period), catalogue.column("demand_mean")),
        "demand_sd": filled(catalogue.column("demand_sd"), in_period("demand_sd", np.sqrt(variance), days, period)),
    }


def _with_forecast(
    catalogue: Catalogue, plain: Estimate, demand: Floats, options: Options, seen: int | None
) -> Estimate:
    """A typed mean or SD replaces that figure alone. With both, or an SD and its calibration, all is typed."""
    calendar, period, typed = plain.sales.calendar, plain.values["period"], catalogue.column
    events, given = plain.sales.events, plain.sales.user_forecast
    forecast = Forecast.of(demand[: seen and seen + plain.periods_per_plan - 1], calendar, seen, events, given)
    follows = plain.sd_estimated | (plain.mean_estimated & catalogue.blank("calibration"))
    outlook = forecast.baseline_outlook(None if seen else calendar.day_of(options.today))
    dead = outlook.is_dormant & plain.mean_estimated & (seen is None)
    dead &= dead.any() and _on_the_shelf(catalogue)
    own, yearly = in_period("demand_mean", typed("demand_mean"), period, np.ones(1)), typed("annual_demand")
    daily = np.where(yearly == 0, 0.0, np.where(np.isnan(own), yearly / DAYS_PER_YEAR, own))
    outlook = outlook.with_mean(np.where(dead, 0.0, np.maximum(daily, 0.0)))

    lag = filled(typed("review_lag_days"), np.where(follows, calendar.period_days, 0.0))
    span = np.clip(np.nan_to_num(catalogue.normal_lead_time() + lag), 0, 100 * DAYS_PER_YEAR)
    usual_mean, variance = outlook.busiest_span(span, plain.periods_per_plan)
    outlook = replace(outlook, variance_scale=filled(divide(typed("demand_sd") ** 2 / period, variance, 1.0), 1.0))
    mean, outlook, changed = usual_mean, forecast.adjusted(outlook), dict[str, Floats]()
    if outlook.profile.changes:
        mean, variance = outlook.busiest_span(span, plain.periods_per_plan)
        # An order list moves a standing rule's level day by day, so its plan stays as typed.
        moves = ~np.isclose(mean, usual_mean) & (follows | (not options.is_buying))
        moves &= ~(days_left(catalogue, options.day_after(calendar)) <= 0)
        changed = {"demand_mean": mean * period, "demand_sd": np.sqrt(variance * period)}
        as_typed = _demand(catalogue, mean, variance, 1.0, period)
        changed = {name: np.where(moves, values, as_typed[name]) for name, values in changed.items()}
        changed["annual_demand"] = np.where(moves, np.nan, yearly)
        dead &= ~forecast.adjustments.will_sell(outlook.profile.today, forecast.origin)

    # Calibrated rows start from a calibration of 0, and are planned in whole units if they are sold in them.
    has_room = ~(np.floor(typed("max_order")) < np.fmax(typed("min_order"), 1.0))
    whole = follows & has_room & (forecast.granularity > 0) & (not options.worst_case)
    values = {
        "review_lag_days": lag,
        "calibration": np.where(follows, np.nan if options.worst_case else 0.0, typed("calibration")),
        "pack_size": filled(typed("pack_size"), np.where(whole, 1.0, np.nan)),
        **_demand(catalogue, mean, variance, 1.0, period),
        **changed,
    }
    parts = {"forecast": forecast, "outlook": outlook, "follows_forecast": follows, "dead_on_the_shelf": dead}
    return replace(plain, values=plain.values | values, periods=forecast.history_periods * 1.0, **parts)  # type: ignore[arg-type]


def _on_the_shelf(catalogue: Catalogue) -> Mask:
    on_hand = catalogue.column("on_hand") if "on_hand" in catalogue.values else catalogue.origin.unread("on_hand")
    return on_hand > np.nan_to_num(catalogue.column("backorders"))


def _fail_without_sales(catalogue: Catalogue, sales: Sales, no_mean: Mask, no_sd: Mask, log: Log) -> None:
    needed, recorded = no_mean | no_sd, np.count_nonzero(~np.isnan(sales.demand), axis=0)
    for row, problem in sales.errors.items():
        if needed[row]:
            log.fail(row, problem)
    if sales.user_forecast:
        recorded += FEWEST_PERIODS * ~np.isnan(sales.user_forecast.units).all(axis=0)
    for row in np.flatnonzero(needed & (recorded < FEWEST_PERIODS)).tolist():
        if row not in sales.errors and ("demand_sd", row) not in log.reported:
            why = f"fewer than {FEWEST_PERIODS} periods" if recorded[row] else "no periods"
            why += " that no event ignores" * bool(sales.events and sales.events.ignored.any())
            reason = f"is required, since the history has {why} for {catalogue.keys[row]}; type it or check the code"
            log.fail(row, catalogue.origin.problem("demand_sd" if no_sd[row] else "demand_mean", row, reason))


def with_periodic_demand(items: Items, rows: Indices, found: Estimate) -> Items:
    """The items with their forecast for periodic review, whose span is the review interval and the lead time."""
    if found.outlook is None or found.follows_forecast is None or not len(rows):
        return items
    reviewed = replace(items, fixed_review_days=filled(items.fixed_review_days, items.cycle_days))
    review = logistic.review_days(reviewed, 0.0)
    if (plain := np.isnan(items.calibration) & found.used[rows]).any():
        review[plain] = np.fmin(
            in_chunks(curves.periodic_optimum, reviewed.take(plain)).review_days,
            np.fmax(reviewed.fixed_review_days[plain], DAYS_PER_YEAR),
        )
    span = np.minimum(np.nan_to_num(review + items.components.normal_lead_time), 100 * DAYS_PER_YEAR)
    every = np.maximum(round_up(np.nan_to_num(review) / found.sales.calendar.period_days), 1)
    mean, variance = (
        each * (items.annual_demand > 0)
        for each in found.outlook.take(rows).busiest_span(span, found.periods_per_plan, every)
    )
    unknown = found.sd_estimated[rows] | (found.follows_forecast[rows] & np.isnan(items.periodic_variance))
    return replace(
        items,
        periodic_mean=np.where(found.mean_estimated[rows], mean, items.periodic_mean),
        periodic_variance=np.where(unknown, variance, items.periodic_variance),
    )
