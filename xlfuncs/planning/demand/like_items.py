"""Forecasting by analogy: a new item's past is filled in from a donor, the item that it is like.

The donor's sales before the item's launch are scaled by a credibility-weighted ratio:

    (the item's sales since launch + assumed ratio × weight) / (the donor's sales in those periods + weight)

The assumed ratio is the item's typed mean over the donor's level, or else 1. The weight is our own choice.
"""

from dataclasses import replace

import numpy as np

from solver.base import DAYS_PER_YEAR, DEFAULT_PERIOD_DAYS, Floats, divide
from solver.calendar import Calendar
from solver.forecast import Forecast, parameters

from ...model.catalogue import Catalogue
from ...model.diagnostics import Log
from ...model.options import DEMAND
from ...model.sales import LikeItem, Sales
from ...model.supersession import LIKE
from .link_units import converted, link_factor


def launch_of(sold: Floats) -> int:
    """Return the period of the first sale; or, with none, the one after the last."""
    return int(np.append(sold > 0, True).argmax())


def like_items_of(catalogue: Catalogue, demand: Floats, in_history: set[int]) -> tuple[Catalogue, list[LikeItem]]:
    """Return the catalogue, and the rows that have a past to borrow. ``demand`` has a column for each key.

    Such a row's typed mean only scales what it borrows, so it is taken out of the catalogue.
    """
    links = catalogue.supersession
    if not links.like:
        return catalogue, []
    values = _typed_demand(catalogue)
    can_lend = set(in_history)
    like_items = []
    for row, donor in links.like.items():
        if donor in can_lend:
            daily_mean = float(_daily_mean(values, row))
            like_items.append(LikeItem(row, donor if donor < links.count else None, demand[:, donor], daily_mean))
            can_lend.add(row)
            if daily_mean > 0:
                values["demand_mean"][row] = values["annual_demand"][row] = np.nan
    return replace(catalogue, values={**catalogue.values, **values}), like_items


def with_linked_typed_demand(catalogue: Catalogue, in_history: set[int], log: Log) -> Catalogue:
    """Return the catalogue in which an item with no typed demand has that of the one it replaces, or is like.

    That is only where neither is ``in_history``. The item's own typed mean, if it has one, scales it.
    """
    _report_unknown_links(catalogue, in_history, log)
    links = catalogue.supersession
    pairs = [(successor, predecessors[0]) for successor, predecessors in links.predecessors().items()]
    pairs = [(row, source) for row, source in pairs if row not in in_history] + list(links.like.items())
    if not pairs:
        return catalogue
    values = _typed_demand(catalogue)
    for row, source in pairs:
        if row in in_history or source in in_history or source >= links.count:
            continue
        if not np.isnan(values["demand_sd"][row]) or np.isnan(values["demand_sd"][source]):
            continue
        ratio = _daily_mean(values, row) / _daily_mean(values, source)
        for field in DEMAND:
            typed = values[field][source]
            values[field][row] = (
                typed * ratio if np.isfinite(ratio) else converted(typed, link_factor(catalogue, source, row))
            )
        values["period"][row] = values["period"][source]
    return replace(catalogue, values={**catalogue.values, **values})


def _report_unknown_links(catalogue: Catalogue, in_history: set[int], log: Log) -> None:
    """Report each link to a code that is nowhere. It is an error if the item has no demand of its own."""
    links = catalogue.supersession
    for key, (row, field) in links.named_by.items():
        if key in in_history or (not in_history and field != LIKE):  # with no history, an old code may be only stock
            continue
        reason = f"names {links.keys[key]}, which is neither among the items nor in the history; correct it"
        problem = catalogue.origin.problem(field, row, reason)
        if row in in_history or not catalogue.blank("demand_sd")[row]:
            log.add(problem.as_warning("unknown-linked-item"))
        else:
            log.fail(row, problem, *DEMAND)


def _typed_demand(catalogue: Catalogue) -> dict[str, Floats]:
    return {field: catalogue.column(field).copy() for field in (*DEMAND, "period")}


def _daily_mean(values: dict[str, Floats], row: int) -> np.float64:
    """Return a row's typed demand a day, or NaN."""
    period_days = np.nan_to_num(values["period"][row], nan=DEFAULT_PERIOD_DAYS)
    daily = values["demand_mean"][row] / period_days
    return np.float64(values["annual_demand"][row] / DAYS_PER_YEAR if np.isnan(daily) else daily)


def with_borrowed_history(catalogue: Catalogue, sales: Sales, origin: int | None) -> Floats:
    """Return the demand, with each like item's filled in up to its first sale. Only periods before the origin count."""
    if not sales.like_items:
        return sales.demand
    demand = sales.demand.copy()
    calendar = sales.calendar
    waiting = list(sales.like_items)
    while waiting:  # a donor that is itself like another is filled in first
        unfilled_rows = {like.row for like in waiting}
        ready = [like for like in waiting if like.donor_row not in unfilled_rows]
        waiting = [like for like in waiting if like.donor_row in unfilled_rows]
        donors = [like.demand if like.donor_row is None else demand[:, like.donor_row] for like in ready]
        factors = np.array([link_factor(catalogue, catalogue.supersession.like[like.row], like.row) for like in ready])
        donor_sales = converted(np.column_stack([_while_it_sold(donor[:origin]) for donor in donors]), factors)
        donor_levels = Forecast.of(donor_sales, calendar).baseline_ahead(calendar.year).mean(axis=0)
        for like, donor, level in zip(ready, donor_sales.T, donor_levels.tolist(), strict=True):
            sold = demand[:origin, like.row]
            sold[: launch_of(sold)] = _before_the_launch(like, sold, donor, level, calendar)
    return demand


def _while_it_sold(sold: Floats) -> Floats:
    """Return a donor's sales, not recorded after it ended: the end of last year's model says nothing of this year's."""
    with_a_sale = np.flatnonzero(sold > 0)
    if not len(with_a_sale):
        return sold
    first, last = with_a_sale[0], with_a_sale[-1]
    if len(sold) - last <= parameters.DONOR_ENDED_GAPS * (last - first + 1) / len(with_a_sale):
        return sold
    return np.where(np.arange(len(sold)) > last, np.nan, sold)


def _before_the_launch(like: LikeItem, sold: Floats, donor: Floats, donor_level: float, calendar: Calendar) -> Floats:
    """Return the donor's sales before the item's launch, scaled as this module's equation says."""
    launch = launch_of(sold)
    typed_mean = like.daily_mean * calendar.period_days
    if not donor_level > 0:
        return sold[:launch] if np.isnan(typed_mean) else np.full(launch, typed_mean)
    assumed_ratio = 1.0 if np.isnan(typed_mean) else typed_mean / donor_level
    weight = max(
        parameters.LIKE_ITEM_PRIOR_YEARS * calendar.year * donor_level,
        float(divide(parameters.LIKE_ITEM_PRIOR_UNITS, assumed_ratio)),
    )
    is_recorded = ~np.isnan(sold[launch:])
    sold_since = sold[launch:][is_recorded].sum()
    donor_since = np.nan_to_num(donor[launch:], nan=donor_level)[is_recorded].sum()
    scaled = donor[:launch] * (sold_since + assumed_ratio * weight) / (donor_since + weight)
    if (sold % 1 > 0).any() or (donor % 1 > 0).any():
        return np.asarray(scaled)
    # Rounding the running total gives whole units, and loses none.
    return np.where(np.isnan(scaled), np.nan, np.diff(np.nancumsum(scaled).round(), prepend=0.0))
