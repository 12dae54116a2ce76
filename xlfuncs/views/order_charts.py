"""What an order list draws: each line's sales of the last year, and one item's sales, forecast, events and stock."""

import numpy as np

from solver.base import DAYS_PER_YEAR, Floats, Indices
from solver.buying.projection import Arrivals, Projection, Stock

from ..model.diagnostics import joined
from ..model.sales import Sales
from ..planning.explain.orders import OrderList
from ..planning.orders.order_list import Orders
from .charts import EXCEL_DAY_ZERO, MOST_ITEMS, Charts, Series, limited
from .listing import Listing
from .orders import has_history, urgency
from .plan import periods_listing

_POINTS = 61
#: By the history's unit: how many periods are drawn before today, and after.
_PERIODS = {"day": (120, 91), "week": (65, 26), "month": (24, 12)}


def last_year(sales: Sales) -> Listing:
    """Each row's sales by period; by week, if the periods are days."""
    count = min(len(sales.calendar), sales.calendar.year)
    size = 7 if sales.calendar.unit == "day" and count >= 14 else 1
    periods = np.arange(len(sales.calendar) - count // size * size, len(sales.calendar))
    sold = sales.as_sold(periods)
    sold = np.nansum(sold.reshape(-1, size, sold.shape[1]), axis=1) if size > 1 else sold
    return periods_listing([sales.calendar.label(each) for each in periods[::size].tolist()], sold, "sold")


def _projected(orders: Orders, picked: Indices, more: Arrivals | None = None) -> Projection:
    """For some of the items, with ``more`` on order for them."""
    whole, stock = orders.projection, orders.projection.stock
    arrivals = stock.arrivals.of_items(picked, len(orders.rows))
    own = Stock(stock.net[picked], stock.on_order[picked], arrivals.joined(more) if more else arrivals)
    return Projection(own, whole.backorder_rate[picked], whole.profile.take(picked))


def _demand(orders: Orders, sales: Sales, picked: Indices, today: float) -> list[Series]:
    """Each period is drawn at its middle. ``today`` is Excel's number for it."""
    calendar, rows, profile = sales.calendar, orders.rows[picked], orders.projection.profile.take(picked)
    back, ahead = _PERIODS[calendar.unit]
    past = np.arange(max(len(calendar) - back, 0), len(calendar))[: back * has_history(orders)]
    parts = [("Sales", calendar.day_at(np.append(past, len(calendar)) * 1.0), sales.as_sold(past)[:, rows])] * bool(
        len(past)
    )
    parts.append(("Forecast", profile.edges[: ahead + 1], profile.by_period[:ahead]))
    series = [
        Series(
            name, (edges[1:, None] + edges[:-1, None]) / 2 - profile.today + today, units, is_dashed=name == "Forecast"
        )
        for name, edges, units in parts
    ]
    if not sales.events:
        return series
    events, top = (
        sales.events.among(rows, len(sales.keys))[1],
        np.nanmax(np.vstack([*(each.y for each in series)]), axis=0),
    )
    during = np.vstack([events.spread(1.0, edges, len(rows), whole=True) > 0 for _, edges, _ in parts])
    return [Series("Events", np.vstack([each.x for each in series]), during * top, as_bars=True), *series]


def _captions(found: OrderList, lines: Listing, rows: list[int]) -> list[str]:
    parts = [lines.cells(name) for name in ("description", "reason", "check")]
    notes = found.orders.log.notes
    return [
        " ".join(
            filter(
                None, [parts[0][row] and f"{parts[0][row]}.", parts[1][row], parts[2][row], joined(notes.get(row, ()))]
            )
        )
        for row in rows
    ]


def of_stock(found: OrderList, lines: Listing) -> Charts:
    """``lines`` are in input order. Those to check are always among the items."""
    orders = found.orders
    rows = list(dict.fromkeys([*list(found.checks)[: MOST_ITEMS // 2], *urgency(orders)[len(orders.log.errors) :]]))[
        :MOST_ITEMS
    ]
    picked, today = np.searchsorted(orders.rows, rows), (orders.today - EXCEL_DAY_ZERO).days
    lead = (orders.catalogue.normal_lead_time()[orders.rows] - orders.expediting.days_saved.sum(axis=0))[picked]
    series = _demand(orders, orders.sales, picked, today) if orders.sales else []
    reach = np.maximum(2 * lead, np.minimum(found.metrics.covers_until[picked], DAYS_PER_YEAR))
    if series:  # two axes of time must have the same ends, so all items get the same days
        reach = np.array([max(series[-1].x.max() - today, min(1.5 * lead.max(), 2 * DAYS_PER_YEAR))])
    days = np.arange(_POINTS)[:, None] * np.maximum(np.ceil(reach / (_POINTS - 1)), 1.0)
    x, beside_sales = days + today, bool(series)

    def on_the_shelf(projection: Projection) -> Floats:
        return np.maximum([projection.outcome_on(day + 0 * lead).net for day in days], 0.0)

    ordered = Arrivals(np.arange(len(picked)), lead, orders.quantity[picked])
    series += [
        Series(
            "Stock with today's order", x, on_the_shelf(_projected(orders, picked, ordered)), on_the_right=beside_sales
        ),
        Series(
            "Stock without it", x, on_the_shelf(_projected(orders, picked)), on_the_right=beside_sales, is_dashed=True
        ),
    ]
    if not beside_sales:
        series.append(Series("Reorder point or target", x[[0, -1]], np.tile(orders.level[picked], (2, 1))))
    explanation = "Stock is on the shelf, at forecast demand and with no later order."
    explanation += " Shaded periods have an event." * series[0].as_bars
    explanation += " A period with no record is drawn as 0." * beside_sales + limited(
        len(orders.rows), "most urgent items"
    )
    labels = (f"Units a {orders.sales.calendar.noun}", "Units in stock") if orders.sales else ("Units", "")
    title = "Sales, forecast and projected stock" if beside_sales else "Projected stock"
    names = list(map(orders.catalogue.keys.name, rows))
    return Charts(title, explanation, names, series, "", labels[0], True, labels[1], _captions(found, lines, rows))
