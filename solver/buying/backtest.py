"""The policies that a backtest compares, as rules to follow, and how each one scores when replayed."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import curves
from ..base import DAYS_PER_YEAR, Floats, divide, round_up
from ..items import Items, filled
from ..paper import normal
from ..paper.policy import ContinuousPolicy, PeriodicPolicy
from ..plan import in_chunks
from .ordering import Rule, unrounded_level, whole_order
from .replay import Standing, replay

#: Beyond the longest lead time, the warm-up lasts this long.
WARM_UP_DAYS = 56


def _level(level: Floats, rounded: Any = True) -> Floats:
    return np.maximum(np.where(rounded, round_up(level), level), 0.0)


def continuous_rule(items: Items, best: ContinuousPolicy, rounded: Any = True) -> Rule:
    """Q in whole units or packs, and r at least 0; where ``rounded``, r goes up to a whole unit."""
    size = whole_order(items, best.order_quantity) * (items.annual_demand > 0)
    level = np.fmin(_level(best.reorder_point, rounded), np.maximum(items.max_position - size, 0.0))
    exact = unrounded_level(
        items, level, lambda each: curves.continuous_meeting(each, size, best.lead_time_days, 0 * size).reorder_point
    )
    return Rule(size, level, best.lead_time_days, items.order_cost + best.crash_cost_per_order, exact)


def periodic_rule(items: Items, best: PeriodicPolicy, rounded: Any = True) -> Rule:
    level = np.fmin(_level(best.target_level, rounded), items.max_position)
    exact = unrounded_level(
        items,
        level,
        lambda each: curves.periodic_meeting(each, best.review_days, best.lead_time_days, 0 * level).target_level,
    )
    return Rule(best.review_days, level, best.lead_time_days, items.order_cost + best.crash_cost_per_order, exact)


def whole_periods(days: Floats, period_days: float) -> Floats:
    return np.maximum(np.round(days / period_days), 1.0) * period_days


def in_whole_periods(items: Items, best: PeriodicPolicy, period_days: float) -> PeriodicPolicy:
    """A replay can review only at the end of a period. Where T falls elsewhere, R and L are solved again."""
    days = whole_periods(filled(best.review_days, period_days), period_days)
    moved = ~np.isclose(days, best.review_days)
    if not moved.any():
        return best
    return best.with_rows(moved, in_chunks(curves.periodic_optimum, replace(items, fixed_review_days=days).take(moved)))


def uncrashed_rule(items: Items, size: Floats, level: Floats) -> Rule:
    return Rule(size, level, items.components.normal_lead_time, items.order_cost, level * np.nan)


def _textbook_level(items: Items, review_days: Floats | float, cycle_demand: Floats) -> Floats:
    span = items.components.normal_lead_time + review_days
    return _level(
        items.mean * span + normal.safety_stock_for(items.variance_over(span), items.shortfall * cycle_demand)
    )


def textbook_continuous(items: Items, look_days: float) -> Rule:
    """EOQ, and the safety stock that gives the fill rate if demand over the lead time and one look is normal."""
    size = whole_order(items, normal.economic_quantity(items))
    return uncrashed_rule(items, size, _textbook_level(items, look_days, size))


def textbook_periodic(items: Items, period_days: float) -> Rule:
    """The time that an EOQ lasts, and the same normal safety stock over T + L."""
    days = whole_periods(
        filled(items.fixed_review_days, divide(normal.economic_quantity(items), items.mean)), period_days
    )
    return uncrashed_rule(items, days, _textbook_level(items, days, items.mean * days))


@dataclass(frozen=True)
class Score:
    """One entry an item. Units are totals over the replay; orders and cost are per year."""

    demanded: Floats
    served_at_once: Floats
    average_stock: Floats
    orders_per_year: Floats
    annual_cost: Floats
    #: How long the replay lasted.
    weeks: float

    @property
    def fill_rate(self) -> float:
        return float(divide(self.served_at_once.sum(), self.demanded.sum(), 1.0))

    @property
    def weeks_of_stock(self) -> float:
        return float(divide(self.average_stock.sum() * self.weeks, self.demanded.sum(), np.nan))


def score(
    items: Items, demand: Floats, period_days: float, plans: Mapping[int, Standing], *, is_periodic: bool
) -> Score:
    """Replay ``demand`` from the first of ``plans`` on, which are keyed by how many of its periods they have seen.

    It warms up first, uncounted, under the first plan and on the demand just before it, so that orders are on their
    way when counting starts. Continuous review is the mean of two runs, begun with r + Q/4 and with r + 3Q/4.
    """
    start, first = min(plans), plans[min(plans)].rule
    warm_up = int(round_up(np.array((first.lead_time_days.max() + WARM_UP_DAYS) / period_days)))
    replayed = np.concatenate([demand[np.arange(start - warm_up, start) % start], demand[start:]])
    counted = np.where(np.arange(len(replayed)) >= warm_up, 1.0, 0.0)
    plans = {time - start + warm_up: plan for time, plan in plans.items()}
    if is_periodic:  # so that a review falls just as counting starts
        beginnings: list[tuple[Floats, Floats | None]] = [
            (first.level, (warm_up - 1) % np.round(first.size / period_days) + 1)
        ]
    else:
        beginnings = [(np.maximum(first.level + share * first.size, 0.0), None) for share in (0.25, 0.75)]
    runs = [vars(replay(items, replayed, period_days, plans, *each, counted)) for each in beginnings]
    mean = {name: np.mean([run[name] for run in runs], axis=0) for name in runs[0]}
    days = counted.sum() * period_days
    years, stock = days / DAYS_PER_YEAR, mean["stock_periods"] / counted.sum()
    cost = items.holding_cost * stock + mean["order_costs"] / years
    return Score(mean["demanded"], mean["served_at_once"], stock, mean["orders"] / years, cost, days / 7)
