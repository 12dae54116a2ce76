"""What a buyer judges an order line by: its sales, its forecast, how long it covers, and how much it matters."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.base import DAYS_PER_YEAR, Floats, Indices, Mask, divide
from solver.items import filled
from solver.paper.notes import continuous_flags

from ...model.sales import Sales
from ..policy.limits import LimitEffect, limit_effect
from ..policy.solve import Policy
from ..results import Planned
from .dormancy import DormantDemand, dormant_demand
from .marginal import LastUnit
from .order_list import Orders
from .peaks import LonePeak, lone_peaks
from .promises import BrokenPromises, broken_promises
from .risks import LEAST_AT_RISK, Risks

#: The shares of a year's value with which classes A and B end, as is usual in an ABC analysis.
ABC = (0.8, 0.95)


@dataclass(frozen=True)
class OrderLineMetrics:
    """One entry an order line."""

    #: Each is for a quarter: the last, the coming one, and that a year ago. NaN where the history does not show it.
    recent_sales: Floats
    forecast_sales: Floats
    last_year_sales: Floats
    #: The days until the stock, the open orders and today's order are all sold.
    covers_until: Floats
    #: 0 for A, 1 for B and 2 for C.
    abc_class: Indices
    #: The units of the order that would not sell in a year, going by the forecast and the recent sales.
    at_risk: Floats
    #: What else is at risk, whether or not the line orders.
    risks: Risks
    lone_peaks: Sequence[LonePeak]
    last_unit: LastUnit
    broken_promises: BrokenPromises
    #: Whether no demand is expected, and the history shows no sale for a year.
    is_long_silent: Mask
    dormant_demand: DormantDemand | None
    #: The unit cost, or else what the holding cost suggests.
    worth: Floats
    #: For the lines with static levels: the plan's ``solver.paper.notes`` as bits, and what their limits cost.
    plan_flags: Indices
    limit_effects: Sequence[LimitEffect]

    @classmethod
    def of(cls, orders: Orders, planned: Planned) -> "OrderLineMetrics":
        """Return the metrics of an order list, which was decided on this plan."""
        profile, stock = orders.sellable.profile, orders.sellable.stock
        quarter = _quarter(orders)
        supply = stock.net + stock.on_order + orders.quantity
        lost_before_arrival = orders.sellable.outcome_on(orders.rule.lead_time_days * (orders.quantity > 0)).lost
        days_of_supply = profile.days_of_supply(np.maximum(supply + lost_before_arrival, 0.0))
        yearly = profile.cumulative(DAYS_PER_YEAR)
        sure_to_sell = np.fmin(yearly, (yearly + 4 * quarter.recent_sales + profile.promised_within(DAYS_PER_YEAR)) / 2)
        worth = _worth(orders)
        plan_flags, limit_effects = _of_the_static_plan(orders, planned.policy)
        covers_until = np.where(supply > 0, days_of_supply, np.inf)
        return cls(
            recent_sales=quarter.recent_sales,
            forecast_sales=profile.cumulative(quarter.days),
            last_year_sales=quarter.last_year_sales,
            covers_until=covers_until,
            abc_class=_abc_classes(yearly * worth),
            at_risk=np.clip(supply - sure_to_sell, LEAST_AT_RISK * orders.quantity, orders.quantity),
            risks=Risks.of(orders, planned.estimate),
            lone_peaks=lone_peaks(orders, planned.estimate, covers_until),
            last_unit=LastUnit.of(orders),
            broken_promises=broken_promises(orders),
            is_long_silent=(yearly == 0) & _is_silent_for_a_year(orders),
            dormant_demand=dormant_demand(orders, planned.estimate),
            worth=worth,
            plan_flags=plan_flags,
            limit_effects=limit_effects,
        )


class _Quarter(NamedTuple):
    days: float
    recent_sales: Floats
    last_year_sales: Floats


def _quarter(orders: Orders) -> _Quarter:
    """Return the coming quarter's length, which is three months in a monthly history, and the sales beside it."""
    days = DAYS_PER_YEAR / 4
    unknown = np.full(len(orders.rows), np.nan)
    sales = orders.sales
    if sales is None:
        return _Quarter(days, unknown, unknown)
    calendar = sales.calendar
    periods = 3 / calendar.length if calendar.unit == "month" else days / calendar.period_days
    now = calendar.periods_at(calendar.day_of(orders.today))
    a_year_ago = now - calendar.year
    last_year_sales = unknown
    if -1e-6 <= a_year_ago <= len(calendar) - periods:
        last_year_sales = _sold(sales, a_year_ago, a_year_ago + periods)[orders.rows]
    return _Quarter(
        days=calendar.day_at(now + periods) - calendar.day_at(now),
        recent_sales=_sold(sales, len(calendar) - periods, len(calendar))[orders.rows],
        last_year_sales=last_year_sales,
    )


def _sold(sales: Sales, start: float, end: float) -> Floats:
    """Return each row's sales between two moments, which are counted in periods. A part of a period has its share."""
    periods = np.arange(max(int(start), 0), min(int(np.ceil(end)), len(sales.calendar)))
    share = np.minimum(periods + 1, end) - np.maximum(periods, start)
    sold = sales.as_sold(periods)
    return np.where(np.isnan(sold).all(axis=0), np.nan, (share @ np.nan_to_num(sold)).round(9))


def _is_silent_for_a_year(orders: Orders) -> Mask:
    if orders.sales is None:
        return np.zeros(len(orders.rows), dtype=bool)
    last_year = orders.sales.demand[-orders.sales.calendar.year :, orders.rows]
    return np.asarray(~(last_year > 0).any(axis=0))


def _worth(orders: Orders) -> Floats:
    """Return each unit's cost. An item with none takes its holding cost, at the usual ratio of the two."""
    unit_cost = orders.catalogue.column("unit_cost")[orders.rows]
    holding_cost = orders.rule.items.holding_cost
    has_cost = unit_cost > 0
    ratio = np.median(unit_cost[has_cost] / holding_cost[has_cost]) if has_cost.any() else 1.0
    return filled(unit_cost, holding_cost * ratio)


def _abc_classes(value: Floats) -> Indices:
    """Return each item's class. One that crosses a boundary is in the class before it, with others of equal value."""
    ranked = np.sort(value)[::-1]
    value_above = (np.cumsum(ranked) - ranked)[np.searchsorted(-ranked, -value)]
    classes = np.searchsorted(ABC, divide(value_above, value.sum()) + 1e-9, side="right")
    return np.where(value > 0, classes, len(ABC))


def _of_the_static_plan(orders: Orders, policy: Policy) -> tuple[Indices, list[LimitEffect]]:
    """Return the plan's flags by line, and its limits' effect under each review model that a static line has."""
    is_static = ~orders.rule.follows_forecast
    if not is_static.any():
        return np.zeros(len(orders.rows), dtype=np.intp), []
    plan = policy.plan
    items = np.searchsorted(policy.valid.rows, orders.rows)
    flags = plan.flags if policy.valid.needs_periodic_review else continuous_flags(plan.items, plan.continuous)
    models = np.unique(orders.rule.is_periodic[is_static]).tolist()
    effects = [limit_effect(plan, None, is_periodic=is_periodic) for is_periodic in models]
    return flags[items], [effect.take(items) for effect in effects if effect]
