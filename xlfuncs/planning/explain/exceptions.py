"""The exception list: the few order lines that deserve a check before they are placed.

Its thresholds decide only which lines are marked, and are set by judgement.
"""

from itertools import chain

import numpy as np

from solver.base import DAYS_PER_YEAR, Floats, Mask

from ...model.cells import units
from ...model.diagnostics import Diagnostic, Log, Notes, Severity, apart_from, note, rows_where
from ..orders.metrics import OrderLineMetrics
from ..orders.order_list import Orders
from .limits import MANY_YEARS, years_of_stock_notes

#: At most this share of the lines is marked, but a short list may have this many.
MOST_MARKED = 0.1
ALWAYS_ROOM_FOR = 5
#: A forecast is far above some sales when it is this many times them, and this many Poisson SDs more.
FAR = 2.0
FAR_SDS = 3
#: Stock is far above the last quarter's sales at this many times them, counting one sale more than there was.
QUARTERS_OF_STOCK = 8
#: Stock is ample without an order if it lasts this many protection intervals, and this many days beyond one. It must
#: also be this many whole units above the demand of those intervals.
AMPLE_INTERVALS = 2
AMPLE_DAYS = 28
AMPLE_UNITS = 3


def checks(orders: Orders, metrics: OrderLineMetrics, log: Log) -> dict[int, tuple[Diagnostic, ...]]:
    """Return the checks on the lines that order something, by row, with the most money at risk first.

    They are the notes in the ``log`` that ask for a check, and those found here. Any that find no room on the list are
    put first among their row's notes.
    """
    rows = orders.rows.tolist()
    is_ordered = orders.quantity > 0
    by_line: dict[int, list[Diagnostic]] = {}
    logged = ((line, each) for line in rows_where(is_ordered) for each in log.notes.get(rows[line], ()))
    for line, diagnostic in chain(logged, _long_stock(orders, metrics), _far_from_sales(orders, metrics)):
        if is_ordered[line] and diagnostic.severity is Severity.CHECK:
            by_line.setdefault(line, []).append(diagnostic)

    money_at_risk = (metrics.at_risk * metrics.worth).tolist()
    ranked = sorted(by_line, key=lambda line: -money_at_risk[line])
    room = max(int(MOST_MARKED * len(rows)), ALWAYS_ROOM_FOR)
    marked, unmarked = ranked[:room], ranked[room:]
    for line in unmarked:
        other_notes = apart_from(log.notes.get(rows[line], ()), by_line[line])
        log.notes[rows[line]] = tuple(dict.fromkeys([*by_line[line], *other_notes]))
    if unmarked:
        text = f"Check marks the {room:,} orders with the most at risk; {len(unmarked):,} smaller ones have a note."
        log.info("checks-overflow", text)
    return {rows[line]: tuple(by_line[line]) for line in marked}


def _borrows_demand(orders: Orders) -> Mask:
    return np.isin(orders.rows, list(orders.catalogue.supersession.like))


def _long_stock(orders: Orders, metrics: OrderLineMetrics) -> Notes:
    """Yield a check where the order leaves stock for years, or for far more than has sold, or is not needed soon."""
    rule, profile, position = orders.rule, orders.projection.profile, orders.decision.position
    one_unit = orders.outlook.granularity
    after = position + orders.quantity
    yearly = profile.cumulative(DAYS_PER_YEAR)
    yield from years_of_stock_notes(after, yearly, needs_check=True)
    is_unremarked = rule.follows_forecast & ~(after > MANY_YEARS * yearly)

    is_above_sales = (after > yearly) & (
        after > QUARTERS_OF_STOCK * metrics.recent_sales + QUARTERS_OF_STOCK * one_unit
    )
    for line in rows_where(is_unremarked & is_above_sales & ~_borrows_demand(orders)):
        text = f"It would have {units(after[line])}, and has sold {units(metrics.recent_sales[line])} in 13 weeks."
        yield line, note("stock-above-sales", text, needs_check=True)

    interval = rule.protection_days
    days = profile.days_of_supply(np.maximum(position, 0.0))
    is_ample = (days > np.maximum(AMPLE_INTERVALS * interval, interval + AMPLE_DAYS)) & np.isfinite(days)
    is_ample &= position > AMPLE_INTERVALS * profile.cumulative(interval) + AMPLE_UNITS * one_unit
    for line in rows_where(is_unremarked & is_ample & (orders.purchase.top_up == 0)):
        text = f"It already has {_duration(days[line])} of stock; this order is for the chance of a surge."
        yield line, note("ample-stock", text, needs_check=True)


def _duration(days: float) -> str:
    return f"{days / DAYS_PER_YEAR:,.1f} years" if days >= DAYS_PER_YEAR else f"{days / 7:.0f} weeks"


def _far_from_sales(orders: Orders, metrics: OrderLineMetrics) -> Notes:
    """Yield a check where the quarter's forecast is far above both the last quarter's sales and last year's.

    What the buyer's own events or forecast add is doubted only when it is twice as far.
    """
    forecast = metrics.forecast_sales
    baseline = orders.outlook.baseline().profile.cumulative(DAYS_PER_YEAR / 4)
    sold = np.fmax(metrics.recent_sales, metrics.last_year_sales)

    def is_far_above(expected: Floats, seen: Floats) -> Mask:
        return np.asarray(expected > FAR * seen + FAR_SDS * np.sqrt(expected * orders.outlook.granularity))

    is_far = orders.rule.follows_forecast & is_far_above(np.minimum(baseline, forecast), sold)
    if orders.projection.profile.changes is not None:
        is_far |= is_far_above(forecast / FAR, np.maximum(sold, baseline))
    for line in rows_where(is_far & ~_borrows_demand(orders)):
        sales = f"{units(metrics.recent_sales[line])} in the last 13"
        if not np.isnan(metrics.last_year_sales[line]):
            sales += f", and {units(metrics.last_year_sales[line])} a year ago"
        text = f"The forecast is {units(forecast[line])} in 13 weeks, but it sold {sales}."
        yield line, note("forecast-above-sales", text, needs_check=True)
