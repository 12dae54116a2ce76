"""The functions that prepare an input: the shortage bound, the backorder rate, and demand from a history."""

import math

import numpy as np

from solver import InputError, fields, mean_backorder_rate, observed_backorder_rate
from solver.base import DAYS_PER_YEAR, DEFAULT_PERIOD_DAYS, Floats
from solver.calendar import Calendar
from solver.fields import Field
from solver.forecast import FEWEST_PERIODS, Forecast, sample_moments
from solver.items import limit_faults
from solver.paper.shortage import worst_shortage

from ..model.cells import Cell, as_text, is_blank
from ..model.diagnostics import Diagnostic, Log
from ..model.options import Options
from ..tables.parse.zeros import EMPTY_OR_ZERO
from ..tables.readers.history.wide import read_quantities, settle_blanks
from ..tables.reading import Reading
from ..tables.sheet.grid import Grid
from ..views.listing import fit, listed
from . import arguments
from .registry import cell_function

_BOUND = {
    name: Field(name, name, "units", "", low=low)
    for name, low in (("mean", -fields.LARGEST), ("sd", 0), ("level", -fields.LARGEST))
}


@cell_function(
    mean="Mean demand over the span.",
    sd="Standard deviation of demand over the span.",
    level="The stock that must cover it, such as a reorder point.",
)
def MINIMAX_SHORTAGE(mean: Cell, sd: Cell, level: Cell) -> Cell:
    """The largest expected shortage that any demand with this mean and SD can cause."""
    passed = {"mean": mean, "sd": sd, "level": level}
    given = arguments.Arguments.of({name: "" if value is None else value for name, value in passed.items()}, _BOUND)
    table, values, reasons = given.table, {}, dict[int, str]()
    for name, column in table.columns.items():
        values[name], bad = table.numbers(name)
        reasons |= {
            row: str(column.problem(row, "is required; fill it in"))
            for row in np.flatnonzero(np.isnan(values[name])).tolist()
        }
        reasons |= {row: str(problem) for row, problem in bad.items()}
    for name, rows, reason in limit_faults(values, _BOUND):
        reasons |= {row: str(table.columns[name].problem(row, reason)) for row in np.flatnonzero(rows).tolist()}
    bound = worst_shortage(values["sd"] ** 2, values["level"] - values["mean"])
    bound[list(reasons)] = np.nan
    return given.answer(listed(bound), reasons.__getitem__)


@cell_function(
    distribution='"uniform", "triangular", "beta" or "observed"; or simply the range of observed rates.',
    first="Uniform or triangular: the lowest rate. Beta: alpha. Observed: the rates.",
    second="Uniform: the highest rate. Triangular: the most likely. Beta: beta. Observed: optional weights.",
    third="Triangular: the highest rate.",
)
def MINIMAX_BACKORDER_RATE(distribution: Cell, first: Cell = None, second: Cell = None, third: Cell = None) -> Cell:
    """The mean backorder rate (M) of a distribution, or of observed rates."""
    name, *more = arguments.cells_of(distribution)
    if more or not isinstance(name, str):
        return _observed(distribution, first)
    if name.strip().lower() in ("observed", "observations", "empirical"):
        return _observed(first, second)
    cells = [cell for value in (first, second, third) for cell in arguments.cells_of(value)]
    last = max((at for at, cell in enumerate(cells) if not is_blank(cell)), default=None)
    if last is not None:  # a parameter before another cannot be empty
        cells = [0.0 if cell is EMPTY_OR_ZERO else cell for cell in cells[: last + 1]]
    cells = [cell for cell in cells if cell is EMPTY_OR_ZERO or not is_blank(cell)]
    return mean_backorder_rate(name, *(_share(cell, f"Parameter {place}") for place, cell in enumerate(cells, 1)))


def _share(cell: Cell, name: str) -> float:
    return arguments.scalar(cell, name, fields.ITEM["backorder_rate"])


def _observed(rates: Cell, weights: Cell) -> float:
    seen = [_share(cell, f"Observed rate {place}") for place, cell in enumerate(arguments.cells_of(rates), 1)]
    sizes = [_share(cell, f"Weight {place}") for place, cell in enumerate(arguments.cells_of(weights), 1)]
    if all(map(math.isnan, sizes)):
        sizes = [math.nan if math.isnan(rate) else 1.0 for rate in seen]
    if len(sizes) != len(seen):
        return observed_backorder_rate(seen, sizes)
    for place, (rate, size) in enumerate(zip(seen, sizes, strict=True), 1):
        if math.isnan(rate) != math.isnan(size):
            raise InputError(f"Observation {place} has only one of a rate and a weight; fill in both or neither.")
    return observed_backorder_rate(np.nan_to_num(seen).tolist(), np.nan_to_num(sizes).tolist())


@cell_function(
    history="Demand per period, oldest first, without headers: one row or column, or one row an item.",
    lead_time_days="The normal lead time in days: one value, or one for each row.",
    period="The length of each period: day, week (default) or month.",
    method='"forecast" (default), or "sample" for the plain mean and SD.',
    blanks='"zero" or "missing". Default: spare cells at the end are ignored; other blanks are missing if the range '
    "has zeros in it, and otherwise zero.",
)
def MINIMAX_ESTIMATE(
    history: Cell, lead_time_days: Cell, period: Cell = None, method: Cell = None, blanks: Cell = None
) -> Cell:
    """From a sales history: demand_mean, demand_sd and review_lag_days to plan with, in a row for each item."""
    demand, errors = bare_history(history, as_text(arguments.only(blanks, "blanks")).lower())
    bucket = arguments.scalar(period, "period", fields.ITEM["period"])
    bucket = DEFAULT_PERIOD_DAYS if math.isnan(bucket) else bucket
    chosen = as_text(arguments.only(method, "method")).lower() or "forecast"
    if chosen not in ("forecast", "sample"):
        raise InputError(f'The estimate is "{chosen}"; it must be forecast or sample.')
    days = np.array(
        [
            arguments.scalar(cell, "lead_time_days", fields.ITEM["lead_time_days"])
            for cell in arguments.cells_of(lead_time_days)
        ]
    )
    if len(days) not in (1, demand.shape[1]):
        raise InputError(
            f"lead_time_days has {len(days)} cells; give one, or one for each of the {demand.shape[1]} items."
        )
    days, lag = days + np.zeros(demand.shape[1]), bucket * (chosen == "forecast")
    timed = (days >= 0) & (days < 100 * DAYS_PER_YEAR)
    if lag:
        outlook = Forecast.of(demand, Calendar.undated(len(demand), bucket)).outlook()
        daily = outlook.busiest_span(np.where(timed, days, 0.0) + lag, Options().periods_per_plan(bucket))
        means, variance = (each * bucket for each in daily)
    else:
        means, variance = sample_moments(demand)
    too_few = np.count_nonzero(~np.isnan(demand), axis=0) < FEWEST_PERIODS
    reasons = dict.fromkeys(np.flatnonzero(too_few).tolist(), f"history needs at least {FEWEST_PERIODS} periods.")
    reasons |= dict.fromkeys(np.flatnonzero(~timed).tolist(), "lead_time_days must be a number of days, 0 or more.")
    reasons |= {row: str(problem) for row, problem in errors.items()}
    if len(days) == 1 and reasons:
        raise InputError(reasons[0])
    found = enumerate(zip(means.tolist(), np.sqrt(variance).tolist(), strict=True))
    return [
        [fit(arguments.ERROR_PREFIX + reasons[row])] * 3 if row in reasons else [mean, sd, lag]
        for row, (mean, sd) in found
    ]


def bare_history(history: Cell, treatment: str) -> tuple[Floats, dict[int, Diagnostic]]:
    """Demand of shape (periods, items) from a range without headers, and the first bad cell of each item."""
    grid = Grid.of(history, "history")
    rows, columns = range(len(grid.rows)), range(len(grid.rows[0]))
    cells = arguments.cells_of(history)
    values, errors = read_quantities(grid, rows, columns, cells, Reading())
    values = values.T
    if len(columns) == 1:
        values, errors = values.T, {0: errors[min(errors)]} if errors else {}
    if treatment not in ("", "zero", "missing"):
        raise InputError(f'blanks is "{treatment}"; it must be zero or missing.')
    ends = [row[-1] for row in grid.rows] if len(columns) > 1 else cells[-1:]
    unsure = any(cell is EMPTY_OR_ZERO for cell in cells) if treatment else all(each is EMPTY_OR_ZERO for each in ends)
    if unsure and treatment != "zero":
        raise InputError(
            "history has 0 where some versions of Excel would send an empty cell as 0. Leave spare cells out, and "
            'give "zero" as blanks; or give its range X as IF(X=0,X&"",X).'
        )
    # Spare cells after the last period are not periods.
    used = np.flatnonzero(~np.isnan(values).all(axis=1))
    values = values[: used[-1] + 1 if len(used) and not treatment else None]
    return np.maximum(settle_blanks(values, treatment, Log()), 0.0), errors
