"""The forecast stage: demand for the items that have none typed, from their sales.

It gives two things. An order list uses the ``outlook``, which is expected demand by date. A static plan uses one mean
and SD for each item: those of the busiest protection interval that starts while the plan stands.
"""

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
from ...model.diagnostics import Log, rows_where
from ...model.options import Options
from ...model.sales import Sales, SteadyDemand
from .like_items import with_borrowed_history
from .phase_out import days_left

#: The ``calibration`` field that puts an item on the logistic curve as it is. A blank there asks for the worst case.
_LOGISTIC = 0.0
#: No protection interval is forecast further than this, so that an absurd lead time cannot overflow.
_LONGEST_SPAN_DAYS = 100 * DAYS_PER_YEAR
#: An item counts as forecast by the user if they have forecast this many coming days.
_USER_FORECAST_DAYS = 28.0


@dataclass(frozen=True)
class Estimate:
    """What a history says of every catalogue row. It is kept apart from the catalogue, which has what was typed."""

    sales: Sales
    #: The item fields to plan with: typed where they were, and otherwise estimated.
    values: dict[str, Floats]
    mean_estimated: Mask
    sd_estimated: Mask
    #: How many periods each estimate rests on.
    periods: Floats
    #: What an order is a multiple of, where no pack size is given: 1, or less for goods that are sold by weight.
    default_pack: Floats
    #: How many periods a plan stands, and how many lie between the end of the history and the plan.
    periods_per_plan: int
    periods_until_plan: int
    log: Log
    #: The rows whose stock is set from the forecast.
    follows_forecast: Mask
    #: The rows that have stopped selling although they have stock on the shelf, and are planned no demand.
    is_dead_stock: Mask
    #: Both are None under the plain mean and SD. The outlook is today's, with any typed mean or SD worked in.
    forecast: Forecast | None = None
    outlook: Outlook | None = None

    @property
    def is_estimated(self) -> Mask:
        """The rows whose mean or SD is estimated."""
        return self.mean_estimated | self.sd_estimated

    @property
    def has_user_forecast(self) -> Mask:
        """The rows whose next month the user has forecast, so that what we make of their history hardly matters."""
        if not (self.sales.user_forecast and self.outlook):
            return np.zeros(len(self.periods), dtype=bool)
        next_month = self.outlook.profile.today + np.array([0.0, _USER_FORECAST_DAYS])
        return np.asarray(~np.isnan(self.sales.user_forecast.between(next_month)[0]))


def estimate_demand(
    catalogue: Catalogue, sales: Sales, options: Options, validated: Log, origin: int | None = None
) -> Estimate:
    """Return each row's demand, from ``sales`` that are aligned with the catalogue.

    A backtest gives a forecast ``origin``: the number of periods that its plan may see.
    """
    demand = with_borrowed_history(catalogue, sales, origin)
    estimate = _sample_estimate(catalogue, sales, demand[:origin], options, validated.copy())
    _fail_without_sales(catalogue, estimate, demand)
    if options.estimate == "sample":
        return estimate
    # A backtest's forecast goes on taking in sales for as long as its plan stands.
    end = origin and origin + estimate.periods_per_plan - 1
    forecast = options.memory.call(Forecast.of, demand[:end], sales.calendar, origin, sales.events, sales.user_forecast)
    return _with_forecast(catalogue, estimate, forecast, options, is_backtest=origin is not None)


def _sample_estimate(catalogue: Catalogue, sales: Sales, past: Floats, options: Options, log: Log) -> Estimate:
    """Return the estimate from the plain mean and SD of the ``past``."""
    calendar = sales.calendar
    mean_estimated = catalogue.blank("demand_mean", "annual_demand")
    sd_estimated = catalogue.blank("demand_sd")
    # A history's period is the default only where nothing is typed, so that it never rescales a typed figure.
    nothing_typed = catalogue.blank("demand_mean", "demand_sd")
    period = filled(
        catalogue.column("period"), np.where(nothing_typed, PERIOD_DAYS[calendar.unit], DEFAULT_PERIOD_DAYS)
    )
    is_on_cycle_basis = options.is_buying or not sales.is_blank

    mean, variance = sample_moments(past)
    if sales.steady:
        mean = mean + sales.steady.mean * calendar.period_days
        variance = variance + sales.steady.variance * calendar.period_days
    values = {
        "period": period,
        "service_basis": filled(catalogue.column("service_basis"), float(is_on_cycle_basis)),
        "review_lag_days": filled(catalogue.column("review_lag_days"), 0.0),
        **_typed_or_estimated(catalogue, mean, variance, calendar.period_days, period),
    }
    # Goods that are sold by weight are ordered to two or three digits.
    is_by_weight = (
        (mean_estimated | sd_estimated) & (past > np.floor(past)).any(axis=0) & ~catalogue.purchasing.is_indivisible
    )
    second_digit = 10 ** (np.floor(np.log10(np.where(is_by_weight, mean, 1.0))) - 1)
    no_row = np.zeros(len(catalogue), dtype=bool)
    return Estimate(
        sales=sales,
        values=values,
        mean_estimated=mean_estimated,
        sd_estimated=sd_estimated,
        periods=np.count_nonzero(~np.isnan(past), axis=0).astype(float),
        default_pack=np.where(is_by_weight, np.minimum(second_digit, 1.0), 1.0),
        periods_per_plan=options.periods_per_plan(calendar.period_days),
        periods_until_plan=int(calendar.periods_until(options.today)),
        log=log,
        follows_forecast=no_row,
        is_dead_stock=no_row,
    )


def _typed_or_estimated(
    catalogue: Catalogue, mean: Floats, variance: Floats, unit_days: float, period: Floats
) -> dict[str, Floats]:
    """Return the demand mean and SD per each item's period: as typed, or else from these, which are per unit_days."""
    estimated_mean = in_period("demand_mean", mean, unit_days, period)
    estimated_sd = in_period("demand_sd", np.sqrt(variance), unit_days, period)
    has_no_mean = catalogue.blank("demand_mean", "annual_demand")
    return {
        "demand_mean": np.where(has_no_mean, estimated_mean, catalogue.column("demand_mean")),
        "demand_sd": filled(catalogue.column("demand_sd"), estimated_sd),
    }


def _with_forecast(
    catalogue: Catalogue, estimate: Estimate, forecast: Forecast, options: Options, *, is_backtest: bool
) -> Estimate:
    """Return the estimate with the forecast in place of the plain mean and SD.

    A typed mean or SD replaces that figure alone. With both, or with an SD and its calibration, the item is planned as
    typed, and does not follow the forecast.
    """
    calendar, period = estimate.sales.calendar, estimate.values["period"]
    follows_forecast = estimate.sd_estimated | (estimate.mean_estimated & catalogue.blank("calibration"))
    # Unless it says otherwise, a forecast item is reviewed with each list; or, in a plan, once a period of its history.
    usual_lag_days = options.days_between_lists(calendar) if options.is_buying or is_backtest else calendar.period_days
    review_lag_days = filled(catalogue.column("review_lag_days"), np.where(follows_forecast, usual_lag_days, 0.0))
    if options.is_buying and (follows_forecast & catalogue.blank("review_lag_days", "fixed_review_days")).any():
        estimate.log.info("review-assumed", assumed_review(usual_lag_days))
    protection_days = np.clip(np.nan_to_num(catalogue.normal_lead_time() + review_lag_days), 0, _LONGEST_SPAN_DAYS)

    # The baseline, with what was typed. Stock on the shelf rules out a stock-out as the cause of a long silence.
    outlook = forecast.baseline_outlook(None if is_backtest else calendar.day_of(options.today))
    if estimate.sales.steady and estimate.sales.steady.mean.any():
        outlook = outlook.plus(*estimate.sales.steady)
    is_dead_stock = outlook.is_dormant & estimate.mean_estimated & (not is_backtest)
    if is_dead_stock.any():
        is_dead_stock &= _has_stock(catalogue)
    outlook = outlook.with_mean(np.where(is_dead_stock, 0.0, _typed_daily_mean(catalogue, period)))
    baseline_mean, variance = outlook.busiest_span(protection_days, estimate.periods_per_plan)
    typed_variance = catalogue.column("demand_sd") ** 2 / period
    outlook = replace(outlook, variance_scale=filled(divide(typed_variance, variance, 1.0), 1.0))
    demand = _typed_or_estimated(catalogue, baseline_mean, variance, 1.0, period)

    # Events, and the user's own forecast.
    outlook = forecast.adjusted(outlook)
    if outlook.profile.changes:
        mean, variance = outlook.busiest_span(protection_days, estimate.periods_per_plan)
        # An order list moves a static rule's level day by day, so there its plan stays as typed.
        is_moved = ~np.isclose(mean, baseline_mean) & (follows_forecast | (not options.is_buying))
        is_moved &= ~(days_left(catalogue, options.day_after(calendar)) <= 0)
        unmoved = _typed_or_estimated(catalogue, mean, variance, 1.0, period)
        demand = {
            "demand_mean": np.where(is_moved, mean * period, unmoved["demand_mean"]),
            "demand_sd": np.where(is_moved, np.sqrt(variance * period), unmoved["demand_sd"]),
            "annual_demand": np.where(is_moved, np.nan, catalogue.column("annual_demand")),
        }
        is_dead_stock &= ~forecast.adjustments.will_sell(outlook.profile.today, forecast.origin)

    model_fields = _model_fields(catalogue, forecast, follows_forecast, options)
    if "min_safety_stock" in catalogue.values:
        units = demand["demand_mean"] / period * protection_days
        model_fields["min_safety_stock"] = _floor_unless_rare(
            catalogue, follows_forecast & (forecast.granularity > 0), units
        )
    return replace(
        estimate,
        values=estimate.values | demand | model_fields | {"review_lag_days": review_lag_days},
        periods=forecast.history_periods.astype(float),
        follows_forecast=follows_forecast,
        is_dead_stock=is_dead_stock,
        forecast=forecast,
        outlook=outlook,
    )


def assumed_review(days: float) -> str:
    """Return the sentence that says how often the list is taken to be run, where the user has not said."""
    every = "day" if days == 1 else f"{days:.0f} days"
    return f"The list is taken to be run every {every}; if it is not, set review_lag_days."


def typed_daily_demand(catalogue: Catalogue) -> SteadyDemand:
    """Return the mean and the variance a day that were typed, or NaN."""
    period = catalogue.period_days()
    return SteadyDemand(_typed_daily_mean(catalogue, period), catalogue.column("demand_sd") ** 2 / period)


def _typed_daily_mean(catalogue: Catalogue, period: Floats) -> Floats:
    """Return the demand a day that was typed as a mean or as an annual demand, or NaN."""
    from_mean = in_period("demand_mean", catalogue.column("demand_mean"), period, np.ones(1))
    annual = catalogue.column("annual_demand")
    return np.maximum(np.where(annual == 0, 0.0, filled(from_mean, annual / DAYS_PER_YEAR)), 0.0)


def _model_fields(
    catalogue: Catalogue, forecast: Forecast, follows_forecast: Mask, options: Options
) -> dict[str, Floats]:
    """Return the fields that put a forecast item on the logistic curve, and in whole units if it is sold in them."""
    if options.worst_case:
        return {"calibration": np.where(follows_forecast, np.nan, catalogue.column("calibration"))}
    no_unit_fits = np.floor(catalogue.column("max_order")) < np.fmax(catalogue.column("min_order"), 1.0)
    in_whole_units = (
        follows_forecast & ~no_unit_fits & ((forecast.granularity > 0) | catalogue.purchasing.is_indivisible)
    )
    return {
        "calibration": np.where(follows_forecast, _LOGISTIC, catalogue.column("calibration")),
        "pack_size": filled(catalogue.column("pack_size"), np.where(in_whole_units, 1.0, np.nan)),
    }


def _floor_unless_rare(catalogue: Catalogue, is_in_whole_units: Mask, units: Floats) -> Floats:
    """Return the least safety stock. An item that will sell under one unit in its protection interval is spared a 0."""
    floor = catalogue.column("min_safety_stock")
    return np.where(is_in_whole_units & (floor == 0) & (units < 1), np.nan, floor)


def _has_stock(catalogue: Catalogue) -> Mask:
    on_hand = catalogue.values.get("on_hand", catalogue.unused_on_hand)
    return on_hand > np.nan_to_num(catalogue.column("backorders"))


def _fail_without_sales(catalogue: Catalogue, estimate: Estimate, demand: Floats) -> None:
    """Give an error, in the estimate's log, to each row that needs a history and has a bad or too short one."""
    sales, log = estimate.sales, estimate.log
    needs_history = estimate.is_estimated
    for row, problem in sales.errors.items():
        if needs_history[row]:
            log.fail(row, problem)

    recorded = ForecastAdjustments(demand, sales.calendar, len(demand), sales.events).recorded()
    periods = np.count_nonzero(~np.isnan(recorded), axis=0)
    has_enough = periods >= FEWEST_PERIODS
    if sales.user_forecast:
        has_enough |= ~np.isnan(sales.user_forecast.units).all(axis=0)
    for row in rows_where(needs_history & ~has_enough):
        if row in sales.errors or ("demand_sd", row) in log.reported:
            continue
        lack = f"fewer than {FEWEST_PERIODS} periods" if periods[row] else "no periods"
        if sales.events and sales.events.ignored.any():
            lack += " that no event ignores"
        reason = f"is required, since the history has {lack} for {catalogue.keys[row]}; type it or check the code"
        field = "demand_sd" if estimate.sd_estimated[row] else "demand_mean"
        log.fail(row, catalogue.origin.problem(field, row, reason))


def with_periodic_demand(items: Items, rows: Indices, estimate: Estimate) -> Items:
    """Return the items of some rows with their demand for periodic review, which has a longer protection interval."""
    if estimate.outlook is None or not len(rows):
        return items
    review_days = _likely_review_days(items, estimate.is_estimated[rows])
    protection_days = np.minimum(np.nan_to_num(review_days + items.components.normal_lead_time), _LONGEST_SPAN_DAYS)
    review_periods = np.maximum(round_up(np.nan_to_num(review_days) / estimate.sales.calendar.period_days), 1)
    mean, variance = estimate.outlook.take(rows).busiest_span(
        protection_days, estimate.periods_per_plan, review_periods
    )
    has_demand = items.annual_demand > 0
    takes_variance = estimate.sd_estimated[rows] | (estimate.follows_forecast[rows] & np.isnan(items.periodic_variance))
    return replace(
        items,
        periodic_mean=np.where(estimate.mean_estimated[rows], mean * has_demand, items.periodic_mean),
        periodic_variance=np.where(takes_variance, variance * has_demand, items.periodic_variance),
    )


def _likely_review_days(items: Items, is_estimated: Mask) -> Floats:
    """Return the review interval that each item would get with its demand for continuous review."""
    items = replace(items, fixed_review_days=filled(items.fixed_review_days, items.cycle_days))
    review_days = logistic.review_days(items, 0.0)
    in_worst_case = np.isnan(items.calibration) & is_estimated
    if in_worst_case.any():
        optimum = in_chunks(curves.periodic_optimum, items.take(in_worst_case)).review_days
        review_days[in_worst_case] = np.fmin(optimum, np.fmax(items.fixed_review_days[in_worst_case], DAYS_PER_YEAR))
    return review_days
