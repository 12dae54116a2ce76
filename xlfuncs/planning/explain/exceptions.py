"""The few order lines that deserve a look before they are placed."""

import numpy as np

from solver.base import DAYS_PER_YEAR, Floats

from ...model.cells import units
from ...model.diagnostics import Diagnostic, Log, Notes, Severity, note, rows_where
from ..orders.metrics import OrderLineMetrics
from ..orders.order_list import Orders
from ..policy.solve import MANY_YEARS, lasting_years

#: At most this share of the lines is marked, but a short list may have this many.
MOST_MARKED, ALWAYS_ROOM_FOR = 0.1, 5
#: A forecast is far above some sales when it is this many times them, and beyond chance too.
FAR = 2.0
#: In days: stock that lasts this long beyond a lead time and a look is ample without an order.
AMPLE = 28


def checks(orders: Orders, beside: OrderLineMetrics, log: Log) -> dict[int, tuple[Diagnostic, ...]]:
    """By row, the most money at risk first. Doubts that find no room among them are added to the ``log`` as notes."""
    ordering, rows = orders.quantity > 0, orders.rows.tolist()
    found = {
        item: own
        for item in rows_where(ordering)
        if (own := [each for each in log.notes.get(rows[item], ()) if each.severity is Severity.CHECK])
    }
    for item, text in (*_long_stock(orders, beside), *_far_from_sales(orders, beside)):
        if ordering[item]:
            found.setdefault(item, []).append(note("note", text, needs_check=True))
    at_risk = (beside.at_risk * beside.worth).tolist()
    ranked, room = sorted(found, key=lambda item: -at_risk[item]), max(int(MOST_MARKED * len(rows)), ALWAYS_ROOM_FOR)
    for item in ranked[room:]:
        log.notes[rows[item]] = tuple(
            {each.text: each for each in [*found[item], *log.notes.get(rows[item], ())]}.values()
        )
    if left := len(ranked[room:]):
        log.info(
            "checks-overflow",
            f"Check marks the {room:,} orders with the most at risk; {left:,} smaller ones have a note.",
        )
    return {rows[item]: tuple(found[item]) for item in ranked[:room]}


def _lasting(days: float) -> str:
    return f"{days / DAYS_PER_YEAR:,.1f} years" if days >= DAYS_PER_YEAR else f"{days / 7:.0f} weeks"


def _long_stock(orders: Orders, beside: OrderLineMetrics) -> Notes:
    rule, profile, position = orders.rule, orders.projection.profile, orders.decision.position
    after, yearly, recent = position + orders.quantity, profile.cumulative(DAYS_PER_YEAR), beside.recent_sales
    yield from lasting_years(after, yearly)
    long = after > MANY_YEARS * yearly
    for item in rows_where(
        ~long & (after > yearly) & (after > 8 * recent + 8 * orders.outlook.granularity) & rule.follows_forecast
    ):
        if orders.rows[item] not in orders.catalogue.supersession.like:
            yield item, f"It would have {units(after[item])}, and has sold {units(recent[item])} in 13 weeks."
    span, lasts = rule.lead_time_days + rule.review_period_days, profile.days_of_supply(np.maximum(position, 0.0))
    ample = (lasts > np.maximum(2 * span, span + AMPLE)) & (
        position > 2 * profile.cumulative(span) + 3 * orders.outlook.granularity
    )
    for item in rows_where(~long & ample & (orders.purchase.top_up == 0) & rule.follows_forecast & np.isfinite(lasts)):
        yield item, f"It already has {_lasting(lasts[item])} of stock; this order is for the chance of a surge."


def _is_far(forecast: Floats, sold: Floats, unit: Floats) -> np.ndarray:
    return np.asarray(forecast > FAR * sold + 3 * np.sqrt(forecast * unit))


def _far_from_sales(orders: Orders, beside: OrderLineMetrics) -> Notes:
    """What a buyer has typed is doubted only when it is further still."""
    profile, forecast, recent = orders.projection.profile, beside.forecast_sales, beside.recent_sales
    usual, sold = orders.outlook.baseline().profile.cumulative(91), np.fmax(recent, beside.last_year_sales)
    ours = orders.rule.follows_forecast & _is_far(np.minimum(usual, forecast), sold, orders.outlook.granularity)
    theirs = _is_far(forecast / FAR, np.maximum(sold, usual), orders.outlook.granularity) & (
        profile.changes is not None
    )
    borrows = np.isin(orders.rows, list(orders.catalogue.supersession.like))
    for item in rows_where((ours | theirs) & ~borrows):
        then = beside.last_year_sales[item]
        sales = f"{units(recent[item])} in the last 13" + (f", and {units(then)} a year ago" if then == then else "")
        yield item, f"The forecast is {units(forecast[item])} in 13 weeks, but it sold {sales}."
