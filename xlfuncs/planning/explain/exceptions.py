"""The exception list: the few lines that deserve a check, for what they order or for what they leave undone.

Its thresholds decide only which lines are marked, and are set by judgement.
"""

import datetime as dt

import numpy as np

from solver.base import DAYS_PER_YEAR, Floats, Mask

from ...model.cells import units
from ...model.diagnostics import Diagnostic, Log, Notes, Severity, note, rows_where
from ..orders.metrics import OrderLineMetrics
from ..orders.order_list import Orders, Status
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


def order_checks(orders: Orders, metrics: OrderLineMetrics) -> Notes:
    """Yield, by line, the checks that only a finished order list can show."""
    is_ordered = orders.quantity > 0
    long_stock = [(line, check) for line, check in _long_stock(orders, metrics) if is_ordered[line]]
    yield from long_stock
    yield from ((line, check) for line, check in _far_from_sales(orders, metrics) if is_ordered[line])
    yield from _lone_peaks(orders, metrics)
    yield from _last_units(orders, metrics, np.isin(np.arange(len(is_ordered)), [line for line, _ in long_stock]))
    yield from _shortages(orders, metrics)
    yield from _unforecast_sales(orders, metrics)


def exception_list(
    orders: Orders, metrics: OrderLineMetrics, log: Log
) -> tuple[dict[int, tuple[Diagnostic, ...]], Floats]:
    """Move the checks with the most money at risk out of the log's notes. Return them by row, and the units by line.

    A check that puts nothing at risk stays a note, as a doubt about the size of an order does on a line with no order.
    Any that find no room on the list are put first among their row's notes.
    """
    rows = orders.rows.tolist()
    units_by_code = _units_at_risk(orders, metrics)
    at_risk = np.zeros(len(rows))
    by_line: dict[int, list[Diagnostic]] = {}
    for line, row in enumerate(rows):
        for check in (each for each in log.notes.get(row, ()) if each.severity is Severity.CHECK):
            units_at_risk = max(metrics.at_risk[line], units_by_code.get(check.code, metrics.at_risk)[line])
            if units_at_risk > 0:
                by_line.setdefault(line, []).append(check)
                at_risk[line] = max(at_risk[line], units_at_risk)

    money_at_risk = (at_risk * metrics.worth).tolist()
    ranked = sorted(by_line, key=lambda line: -money_at_risk[line])
    room = max(int(MOST_MARKED * len(rows)), ALWAYS_ROOM_FOR)
    for rank, line in enumerate(ranked):
        other_notes = [each for each in log.notes[rows[line]] if each not in by_line[line]]
        log.set_notes(rows[line], other_notes if rank < room else by_line[line] + other_notes)
    if len(ranked) > room:
        text = f"Check marks the {room:,} lines with the most at risk; the rest ({len(ranked) - room:,}) have a note."
        log.info("checks-overflow", text)
    return {rows[line]: tuple(by_line[line]) for line in ranked[:room]}, at_risk


def _units_at_risk(orders: Orders, metrics: OrderLineMetrics) -> dict[str, Floats]:
    """Return, by a check's code, the units that it puts at risk on each line apart from the unsold part of an order."""
    risks = metrics.risks
    for_a_peak = np.zeros(len(orders.rows))
    for peak in metrics.lone_peaks:
        for_a_peak[peak.line] = peak.units
    one_unit = np.ones(len(orders.rows))
    promised_too_soon = np.zeros(len(orders.rows))
    promised_too_soon[metrics.broken_promises.line] = metrics.broken_promises.missing
    return {
        "overdue-orders": risks.overdue,
        "shortage": risks.shortage,
        "undated-shortage": risks.undated,
        "expiring-stock": risks.expiring,
        "negative-stock": risks.negative_stock,
        "no-recent-sales": risks.phantom_stock,
        "ongoing-shift": risks.surge,
        "unforecast-sales": risks.unforecast,
        "lone-peak": for_a_peak,
        "last-unit": one_unit,
        "broken-promise": promised_too_soon,
        "sends-indirect-stock": orders.distribution.sent,
        "shop-with-error": one_unit,
        "nothing-to-borrow": one_unit,  # its demand is not known
    }


def _shortages(orders: Orders, metrics: OrderLineMetrics) -> Notes:
    """Yield a check where a line orders nothing, and goes short by more than its plan allows for."""
    risks = metrics.risks
    for line in rows_where(risks.shortage > 0):
        state = "is out of stock"
        if orders.status[line] != Status.OUT_OF_STOCK:
            state = f"runs out on {orders.today + dt.timedelta(int(orders.stockout_day[line] + 1e-9))}"
        text = f"It {state}, and nothing is ordered today: about {units(risks.shortage[line])} will go short."
        on_order = orders.projection.stock.on_order[line]
        if on_order > 0:
            text += f" Ask for the {on_order:,g} on order sooner."
        yield line, note("shortage", text, needs_check=True)
    for line in rows_where((risks.undated > 0) & (risks.shortage == 0)):
        text = "It is out of stock, and what is on order has no due date. No new order is placed, so ask when it comes."
        yield line, note("undated-shortage", text, needs_check=True)


def _unforecast_sales(orders: Orders, metrics: OrderLineMetrics) -> Notes:
    """Yield a check where an item has begun to sell, or sells again, too lately for the forecast to know."""
    sold, period = metrics.risks.unforecast, orders.projection.profile.calendar.noun
    for line in rows_where(sold > 0):
        text = (
            f"It has sold {units(sold[line])} since the last whole {period}, which the forecast does not count yet, "
            "and has less than that left. Order by hand, or type its demand_mean."
        )
        yield line, note("unforecast-sales", text, needs_check=True)


def _lone_peaks(orders: Orders, metrics: OrderLineMetrics) -> Notes:
    calendar = orders.projection.profile.calendar
    for peak in metrics.lone_peaks:
        seen = (
            f"{units(peak.sold)} in {calendar.label(peak.seen_in)}, against about {units(peak.usual)} a {calendar.noun}"
        )
        text = f"About {units(peak.units)} of this order are for a peak seen only once: {seen}. Will it come again?"
        yield peak.line, note("lone-peak", text, needs_check=True)


def _last_units(orders: Orders, metrics: OrderLineMetrics, has_long_stock: Mask) -> Notes:
    """Yield what one unit fewer of a dear, slow part saves, and the fill rate of always holding one fewer."""
    last = metrics.last_unit
    for line in rows_where(last.can_be_left & (last.is_dear_to_hold | (last.is_dear & has_long_stock))):
        saving = f"{last.saving[line]:,.2f}"
        if np.isnan(last.saving[line]):
            saving = f"up to {orders.rule.items.holding_cost[line]:,.2f} a year"
        rates = f"{orders.fill_rate_with_one_fewer[line]:.1%} in place of {orders.expected_fill_rate[line]:.1%}"
        text = f"One unit fewer saves {saving}, and leaves a fill rate of {rates}."
        yield line, note("last-unit", text, needs_check=True)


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
        where = "in stock and on order" if orders.projection.stock.on_order[line] else "of stock"
        text = f"It already has {_duration(days[line])} {where}; this order is for the chance of a surge."
        yield line, note("ample-stock", text, needs_check=True)


def _duration(days: float) -> str:
    return f"{days / DAYS_PER_YEAR:,.1f} years" if days >= DAYS_PER_YEAR else f"{days / 7:.0f} weeks"


def _far_from_sales(orders: Orders, metrics: OrderLineMetrics) -> Notes:
    """Yield a check where the quarter's forecast is far above both the last quarter's sales and last year's.

    What the buyer's own events or forecast add is doubted only when it is twice as far.
    """
    forecast = metrics.forecast_sales - orders.outlook.profile.promised_within(DAYS_PER_YEAR / 4)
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
