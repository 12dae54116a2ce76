"""Stage one: demand for the items that have none typed, from their sales."""

from dataclasses import dataclass, replace

import numpy as np

from solver import calibrated, curves
from solver.base import DAYS_PER_YEAR, DEFAULT_PERIOD_DAYS, PERIOD_DAYS, Floats, Indices, Mask
from solver.forecast import FEWEST_PERIODS, Forecast, plain_outlook
from solver.items import Items, filled
from solver.plan import in_chunks

from .catalogue import Catalogue, in_period
from .judgement import judged
from .log import Log
from .options import Options
from .sales import Sales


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
    #: None for the plain mean and SD.
    forecast: Forecast | None
    #: How many periods a plan stands, and how many lie between the history and the plan.
    standing: int
    skip: int
    log: Log

    @property
    def used(self) -> Mask:
        return self.mean_estimated | self.sd_estimated

    def ahead(self, items: Items, rows: Indices, periods: int) -> Floats:
        """Demand in each coming period, for some rows and their items: the forecast, or else the mean."""
        steady = np.broadcast_to(items.mean * self.sales.calendar.period_days, (periods, len(rows)))
        if self.forecast is None:
            return steady
        return np.where(self.mean_estimated[rows], self.forecast.ahead(periods, self.skip)[:, rows], steady)


def estimate(catalogue: Catalogue, sales: Sales, options: Options, checked: Log) -> Estimate:
    """``sales`` has a column for each of the catalogue's rows."""
    days, log = sales.calendar.period_days, checked.copy()
    no_mean, no_sd = catalogue.blank("demand_mean", "annual_demand"), catalogue.blank("demand_sd")
    # A history does not rescale typed figures.
    own_period = np.where(
        catalogue.blank("demand_mean", "demand_sd"), PERIOD_DAYS[sales.calendar.unit], DEFAULT_PERIOD_DAYS
    )
    period = filled(catalogue.column("period"), own_period)
    values = {"period": period, "service_basis": filled(catalogue.column("service_basis"), 1.0)}
    recorded = np.count_nonzero(~np.isnan(sales.demand), axis=0)
    _fail_without_sales(catalogue, sales, no_mean | no_sd, recorded, log)
    standing, skip = options.standing(days), int(sales.calendar.periods_until(options.today))

    if options.estimate == "sample":
        forecast, periods, (mean, variance) = None, recorded, plain_outlook(sales.demand)
        values["review_lag_days"] = filled(catalogue.column("review_lag_days"), 0.0)
    else:
        forecast = Forecast.of(sales.demand, days)
        values["review_lag_days"] = filled(catalogue.column("review_lag_days"), np.where(no_sd, days, 0.0))
        span = forecast.periods_in(np.nan_to_num(catalogue.normal_lead_time() + values["review_lag_days"]))
        mean, dispersion = forecast.outlook(span, standing, skip=skip)
        typed = filled(catalogue.column("demand_mean") / period, catalogue.column("annual_demand") / DAYS_PER_YEAR)
        periods, variance = forecast.known.sum(axis=0), dispersion * filled(typed * days, mean)
        values |= _calibrated_rows(catalogue, sales, no_sd & (not options.worst_case), no_sd & options.worst_case)
    values["demand_mean"] = np.where(
        no_mean, in_period("demand_mean", mean, days, period), catalogue.column("demand_mean")
    )
    values["demand_sd"] = filled(catalogue.column("demand_sd"), in_period("demand_sd", np.sqrt(variance), days, period))
    for row, note in judged(sales.calendar, forecast, periods, standing, skip):
        if (no_mean[row] or no_sd[row]) and row not in log.errors:
            log.note(row, note)
    return Estimate(sales, values, no_mean, no_sd, periods * 1.0, forecast, standing, skip, log)


def _fail_without_sales(catalogue: Catalogue, sales: Sales, needed: Mask, recorded: Indices, log: Log) -> None:
    for row, problem in sales.errors.items():
        if needed[row]:
            log.fail(row, problem)
    for row in np.flatnonzero(needed & (recorded < FEWEST_PERIODS)).tolist():
        if row not in sales.errors:
            why = f"fewer than {FEWEST_PERIODS} periods" if recorded[row] else "no periods"
            reason = f"is required, since the history has {why} for {catalogue.keys[row]}; type it or check the code"
            log.fail(
                row,
                catalogue.origin.problem(
                    "demand_sd" if catalogue.blank("demand_sd")[row] else "demand_mean", row, reason
                ),
            )


def _calibrated_rows(catalogue: Catalogue, sales: Sales, calibrated: Mask, worst_case: Mask) -> dict[str, Floats]:
    """Such rows start from a calibration of 0, and are planned in whole units if they are sold in them."""
    sold = np.nan_to_num(sales.demand)
    has_room = ~(np.floor(catalogue.column("max_order")) < np.fmax(catalogue.column("min_order"), 1.0))
    whole = calibrated & has_room & (sold == sold.round()).all(axis=0)
    return {
        "calibration": np.where(calibrated, 0.0, np.where(worst_case, np.nan, catalogue.column("calibration"))),
        "pack_size": filled(catalogue.column("pack_size"), np.where(whole, 1.0, np.nan)),
    }


def with_periodic_demand(items: Items, rows: Indices, found: Estimate) -> Items:
    """The items with their forecast for periodic review, whose span is the review interval and the lead time."""
    forecast = found.forecast
    if forecast is None or not len(rows):
        return items
    review = calibrated.review_days(items, 0.0)
    if (plain := np.isnan(items.calibration) & found.used[rows]).any():
        review[plain] = np.fmin(
            in_chunks(curves.periodic_optimum, items.take(plain)).review_days,
            np.fmax(items.fixed_review_days[plain], DAYS_PER_YEAR),
        )
    span = forecast.periods_in(np.nan_to_num(review + items.components.normal_lead_time))
    solved = forecast if len(rows) == len(found.periods) else forecast.take(rows)
    mean, dispersion = solved.outlook(span, found.standing, forecast.periods_in(np.nan_to_num(review)), found.skip)
    mean = np.where(found.mean_estimated[rows], mean / forecast.period_days, items.mean) * (items.annual_demand > 0)
    return replace(
        items,
        periodic_mean=np.where(found.mean_estimated[rows], mean, items.periodic_mean),
        periodic_variance=np.where(found.sd_estimated[rows], mean * dispersion, items.periodic_variance),
    )
