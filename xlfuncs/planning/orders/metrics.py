"""What a buyer judges an order line by: its sales, its forecast, how long it covers, and how much it matters."""

from dataclasses import dataclass

import numpy as np

from solver.base import DAYS_PER_YEAR, Floats, Indices, divide
from solver.items import filled

from ...model.sales import Sales
from .order_list import Orders

#: The shares of a year's value with which classes A and B end.
ABC = (0.8, 0.95)
#: At risk is what would not sell in a year, by the forecast and recent sales; but at least this share of an order.
LEAST_AT_RISK = 0.1


@dataclass(frozen=True)
class OrderLineMetrics:
    """One entry an order line. Sales are those of a quarter, and NaN where the history does not show them."""

    recent_sales: Floats
    forecast_sales: Floats
    last_year_sales: Floats
    #: In days from today.
    covers_until: Floats
    #: 0 for A, 1 for B and 2 for C.
    abc_class: Indices
    #: The units of the order that are at risk; and the unit cost, or else what the holding cost suggests.
    at_risk: Floats
    worth: Floats

    @classmethod
    def of(cls, orders: Orders) -> "OrderLineMetrics":
        profile, stock, quarter = orders.projection.profile, orders.projection.stock, DAYS_PER_YEAR / 4
        recent, last_year = np.full((2, len(orders.rows)), np.nan)
        if sales := orders.sales:
            calendar, now = sales.calendar, sales.calendar.periods_at(sales.calendar.day_of(orders.today))
            periods = 3 / calendar.length if calendar.unit == "month" else quarter / calendar.period_days
            recent = _sold(sales, len(calendar) - periods, len(calendar))[orders.rows]
            if -1e-6 <= now - calendar.year <= len(calendar) - periods:
                last_year = _sold(sales, now - calendar.year, now - calendar.year + periods)[orders.rows]
            quarter = calendar.day_at(now + periods) - calendar.day_at(now)
        lost = orders.projection.by(orders.rule.lead_time_days * (orders.quantity > 0)).lost
        supply, worth = stock.net + stock.on_order + orders.quantity, _worth(orders)
        covers = np.where(supply > 0, profile.days_of_supply(np.maximum(supply + lost, 0.0)), np.inf)
        yearly = profile.cumulative(DAYS_PER_YEAR)
        sure_to_sell = np.fmin(yearly, (yearly + 4 * recent) / 2)
        at_risk = np.clip(supply - sure_to_sell, LEAST_AT_RISK * orders.quantity, orders.quantity)
        return cls(recent, profile.cumulative(quarter), last_year, covers, _classes(yearly * worth), at_risk, worth)


def _sold(sales: Sales, first: float, last: float) -> Floats:
    """Between two moments, counted in periods."""
    periods = np.arange(max(int(first), 0), min(int(np.ceil(last)), len(sales.calendar)))
    share, sold = np.minimum(periods + 1, last) - np.maximum(periods, first), sales.as_sold(periods)
    return np.where(np.isnan(sold).all(axis=0), np.nan, (share @ np.nan_to_num(sold)).round(9))


def _worth(orders: Orders) -> Floats:
    cost, holding = orders.catalogue.column("unit_cost")[orders.rows], orders.rule.items.holding_cost
    both = cost > 0
    return filled(cost, holding * (np.median(cost[both] / holding[both]) if both.any() else 1.0))


def _classes(value: Floats) -> Indices:
    """The item that crosses a line is in the class before it, and so are others of the same value."""
    ranked = np.sort(value)[::-1]
    above = (np.cumsum(ranked) - ranked)[np.searchsorted(-ranked, -value)]
    return np.where(value > 0, np.searchsorted(ABC, divide(above, value.sum()) + 1e-9, side="right"), len(ABC))
