"""The textbook policies that a backtest compares with ours, and how a policy scores when it is replayed."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import curves, rounding
from ..base import DAYS_PER_YEAR, Floats, divide, round_up
from ..calendar import Calendar
from ..forecast.outlook import Outlook
from ..items import Items, filled
from ..paper import normal
from ..paper.policy import PeriodicPolicy
from ..plan import in_chunks
from . import parameters
from .lateness import Lateness
from .replay import Buyer, Outlooks, Replay
from .rule import Rule


def whole_periods(days: Floats, period_days: float) -> Floats:
    return np.maximum(np.round(days / period_days), 1.0) * period_days


def needs_days(review_period_days: Floats, period_days: float) -> bool:
    """Whether some looks fall within periods."""
    return bool(
        (
            np.abs(review_period_days - whole_periods(review_period_days, period_days))
            > parameters.WHOLE_PERIOD_TOLERANCE * review_period_days
        ).any()
    )


def in_whole_periods(items: Items, best: PeriodicPolicy, period_days: float) -> PeriodicPolicy:
    """A review interval that was chosen, not given, goes to whole periods. R and L are then solved again."""
    days = filled(items.fixed_review_days, whole_periods(filled(best.review_days, period_days), period_days))
    moved = ~np.isclose(days, best.review_days)
    if not moved.any():
        return best
    return best.with_rows(moved, in_chunks(curves.periodic_optimum, replace(items, fixed_review_days=days).take(moved)))


def _textbook(
    items: Items, size: Floats, review_period_days: Floats, cycle_demand: Floats, *, is_periodic: bool
) -> Rule:
    span = items.components.normal_lead_time + review_period_days
    level = items.mean * span + normal.safety_stock_for(items.variance_over(span), items.shortfall * cycle_demand)
    level = np.maximum(np.where(rounding.whole_units(items), round_up(level), level), 0.0)
    return Rule.fixed(items, size, level, review_period_days, is_periodic).as_static()


def textbook_continuous(items: Items, review_period_days: Floats) -> Rule:
    """EOQ, and the safety stock that gives the fill rate if demand over the lead time and one look is normal."""
    size = rounding.nearest_order(items, normal.economic_quantity(items)) * (items.annual_demand > 0)
    return _textbook(items, size, review_period_days, size, is_periodic=False)


def textbook_periodic(items: Items, period_days: float) -> Rule:
    """The time that an EOQ lasts, and the same normal safety stock over T + L."""
    economic = whole_periods(divide(normal.economic_quantity(items), items.mean), period_days)
    days = filled(items.fixed_review_days, filled(whole_periods(items.cycle_days, period_days), economic))
    return _textbook(items, 0 * days, days, items.mean * days, is_periodic=True)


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
    #: What price breaks saved a year.
    discounts: Floats

    @property
    def fill_rate(self) -> float:
        return float(divide(self.served_at_once.sum(), self.demanded.sum(), 1.0))

    @property
    def weeks_of_stock(self) -> float:
        return float(divide(self.average_stock.sum() * self.weeks, self.demanded.sum(), np.nan))


class Scorer:
    """Replays a policy from its first rule on, and adds up the periods that count.

    Continuous review is the mean of two runs, begun a quarter and three quarters of an order above the reorder point.
    """

    def __init__(self, calendar: Calendar, *, daily: bool = False, lateness: Lateness | None = None) -> None:
        self._calendar, self._daily, self._lateness, self._days = calendar, daily, lateness, 0.0
        self._replay: Replay | None = None
        self._sums: list[Any] = [0.0] * 6

    def run(
        self,
        period: int,
        demand: Floats,
        rule: Rule,
        outlooks: Outlooks | None = None,
        buyer: Buyer | None = None,
        *,
        counts: bool,
    ) -> None:
        """With no ``outlooks``, the rule looks at the position alone."""
        outlooks = outlooks or (lambda _: Outlook.steady(0 * demand, 0 * demand))
        start, end = self._calendar.day_at(period), self._calendar.day_at(period + 1)
        if self._replay is None:
            opening = Replay.opening(rule, outlooks(start), [0.0] if rule.is_periodic.all() else [0.25, 0.75])
            self._replay, self._holding_cost = (
                Replay(self._calendar, opening, daily=self._daily, lateness=self._lateness),
                rule.items.holding_cost,
            )
        found = self._replay.run(period, demand, rule, outlooks, buyer)
        if counts:
            means = (demand, *(each.mean(axis=0) for each in found[:5]))
            self._sums, self._days = (
                [sum(pair) for pair in zip(self._sums, means, strict=True)],
                self._days + end - start,
            )

    def score(self, trial: Any = ...) -> Score:
        """Of one of the trials along the rule's leading axis, if it has one."""
        served, stock_days, orders, order_costs, discounts = (each[trial] for each in self._sums[1:])
        years, stock = self._days / DAYS_PER_YEAR, stock_days / self._days
        cost = self._holding_cost * stock + order_costs / years
        return Score(self._sums[0], served, stock, orders / years, cost, self._days / 7, discounts / years)
