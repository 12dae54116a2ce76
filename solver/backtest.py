"""The policies that a backtest compares, and how each one scores when replayed."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from . import continuous, normal, periodic, rules
from .base import DAYS_PER_YEAR, Floats, divide, round_up
from .estimation import quarter
from .items import Items
from .plan import in_chunks
from .replay import Rule, replay


def planning_times(periods: int, period_days: float) -> range:
    """The first two thirds are the past; then plan again every quarter."""
    return range(periods * 2 // 3, periods, quarter(period_days))


def _whole_order(items: Items, quantity: Floats) -> Floats:
    """Whole units, at least one, for items without a pack size; within the item's limits where one fits."""
    unit = replace(items, pack_size=np.where(np.isnan(items.pack_size), 1.0, items.pack_size))
    below, above = rules.allowed_orders(unit, quantity)
    nearest = np.where(quantity - below < above - quantity, below, above)
    return np.where(nearest > 0, nearest, items.max_order)


def _whole_periods(items: Items, review_days: Floats, period_days: float) -> Floats:
    review_days = np.where(np.isnan(items.fixed_review_days), review_days, items.fixed_review_days)
    return np.fmax(np.round(review_days / period_days), 1.0)


def _level(level: Floats) -> Floats:
    return np.maximum(round_up(level), 0.0)


def minimax_continuous(items: Items, period_days: float) -> Rule:
    best = in_chunks(continuous.optimum, items)
    size, cost = _whole_order(items, best.order_quantity), items.order_cost + best.crash_cost_per_order
    return Rule(size, _level(best.reorder_point), best.lead_time_days / period_days, cost)


def minimax_periodic(items: Items, period_days: float) -> Rule:
    """T in whole periods, with R and L solved again for it."""
    size = _whole_periods(items, in_chunks(periodic.optimum, items).review_days, period_days)
    best = in_chunks(periodic.optimum, replace(items, fixed_review_days=size * period_days))
    cost = items.order_cost + best.crash_cost_per_order
    return Rule(size, _level(best.target_level), best.lead_time_days / period_days, cost)


def uncrashed_rule(items: Items, size: Floats, level: Floats, period_days: float) -> Rule:
    return Rule(size, level, items.components.normal_lead_time / period_days, items.order_cost)


def _textbook_level(items: Items, review_days: Floats | float, cycle_demand: Floats) -> Floats:
    span = items.components.normal_lead_time + review_days
    return _level(
        items.mean * span + normal.safety_stock_for(items.variance_over(span), items.shortfall * cycle_demand)
    )


def textbook_continuous(items: Items, period_days: float) -> Rule:
    """EOQ, and the safety stock that gives the fill rate if demand over the lead time is normal."""
    size = _whole_order(items, normal.economic_quantity(items))
    return uncrashed_rule(items, size, _textbook_level(items, 0.0, size), period_days)


def textbook_periodic(items: Items, period_days: float) -> Rule:
    """The time that an EOQ lasts, and the same normal safety stock over T + L."""
    size = _whole_periods(items, divide(normal.economic_quantity(items), items.mean), period_days)
    days = size * period_days
    return uncrashed_rule(items, size, _textbook_level(items, days, items.mean * days), period_days)


@dataclass(frozen=True)
class Score:
    """One entry an item. Units are totals over the replay; orders and cost are per year."""

    demanded: Floats
    served_at_once: Floats
    average_stock: Floats
    orders_per_year: Floats
    annual_cost: Floats

    @property
    def fill_rate(self) -> float:
        return float(divide(self.served_at_once.sum(), self.demanded.sum(), 1.0))


def score(demand: Floats, plans: Mapping[int, Rule], items: Items, period_days: float, *, is_periodic: bool) -> Score:
    """The average of two replays: one starts a quarter of a cycle before an order, the other three quarters."""
    first, runs = plans[0], []
    for share in (0.25, 0.75):
        if is_periodic:
            opening = np.maximum(first.level - (1 - share) * first.size * period_days * items.mean, 0.0)
            runs.append(replay(demand, plans, opening, items.backorder_rate, np.ceil(share * first.size)))
        else:
            runs.append(replay(demand, plans, np.maximum(first.level + share * first.size, 0.0), items.backorder_rate))
    mean = {name: (values + getattr(runs[1], name)) / 2 for name, values in vars(runs[0]).items()}
    years, stock = len(demand) * period_days / DAYS_PER_YEAR, mean["stock_periods"] / len(demand)
    cost = items.holding_cost * stock + mean["order_costs"] / years
    return Score(mean["demanded"], mean["served_at_once"], stock, mean["orders"] / years, cost)
