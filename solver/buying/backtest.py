"""The textbook policies that a backtest compares with ours, and how a policy scores when it is replayed.

The textbook orders the EOQ, and holds the safety stock kσ at which normal demand meets the fill rate: σG(k) = αQ. Here
σ is the SD of demand in the protection interval, G the unit normal loss, α the shortfall and Q a cycle's demand.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import curves, rounding
from ..base import DAYS_PER_YEAR, PERIOD_DAYS, Floats, divide, round_up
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
    """Return the days in the nearest whole number of periods, from one up."""
    return np.maximum(np.round(days / period_days), 1.0) * period_days


def needs_daily_steps(review_period_days: Floats, period_days: float) -> bool:
    """Return whether some reviews fall within periods, so that a replay must go day by day."""
    error = np.abs(review_period_days - whole_periods(review_period_days, period_days))
    return bool((error > parameters.WHOLE_PERIOD_TOLERANCE * review_period_days).any())


def in_whole_periods(items: Items, best: PeriodicPolicy, period_days: float) -> PeriodicPolicy:
    """Return the policy solved again for a review period of whole periods, unless the user gave the review period."""
    days = filled(items.fixed_review_days, whole_periods(filled(best.review_days, period_days), period_days))
    has_moved = ~np.isclose(days, best.review_days)
    if not has_moved.any():
        return best
    moved_items = replace(items, fixed_review_days=days).take(has_moved)
    return best.with_rows(has_moved, in_chunks(curves.periodic_optimum, moved_items))


def textbook_continuous(items: Items, review_period_days: Floats) -> Rule:
    """Return the textbook (s, Q) rule: the EOQ, with normal safety stock over the lead time and one review period."""
    size = rounding.nearest_order(items, normal.economic_quantity(items)) * (items.annual_demand > 0)
    return _textbook(items, size, review_period_days, cycle_demand=size, is_periodic=False)


def textbook_periodic(items: Items, period_days: float) -> Rule:
    """Return the textbook (R, S) rule: a review as often as an EOQ is used up, with the same normal safety stock."""
    economic_days = whole_periods(divide(normal.economic_quantity(items), items.mean), period_days)
    days = filled(items.fixed_review_days, filled(whole_periods(items.cycle_days, period_days), economic_days))
    return _textbook(items, np.zeros(len(items)), days, cycle_demand=items.mean * days, is_periodic=True)


def _textbook(
    items: Items, size: Floats, review_period_days: Floats, *, cycle_demand: Floats, is_periodic: bool
) -> Rule:
    interval_days = items.components.normal_lead_time + review_period_days
    safety_stock = normal.safety_stock_for(items.variance_over(interval_days), items.shortfall * cycle_demand)
    level = items.mean * interval_days + safety_stock
    level = np.maximum(np.where(rounding.whole_units(items), round_up(level), level), 0.0)
    return Rule.fixed(items, size, level, review_period_days, is_periodic).as_static()


@dataclass(frozen=True)
class Score:
    """How a policy did, with one entry an item. Units are totals over the replay; orders and cost are per year."""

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
        """The share of all items' demand that was served at once."""
        return float(divide(self.served_at_once.sum(), self.demanded.sum(), 1.0))

    @property
    def weeks_of_stock(self) -> float:
        """All items' average stock, in weeks of their demand."""
        return float(divide(self.average_stock.sum() * self.weeks, self.demanded.sum(), np.nan))


class Scorer:
    """A replay of a policy from its first rule on, with the totals of the periods that count.

    Under continuous review, the result depends on where in its cycle an item starts. So it is the mean of several runs.
    """

    def __init__(self, calendar: Calendar, *, daily: bool = False, lateness: Lateness | None = None) -> None:
        self._calendar = calendar
        self._daily = daily
        self._lateness = lateness
        self._replay: Replay | None = None
        self._days = 0.0
        self._demanded: Any = 0.0
        self._served_at_once: Any = 0.0
        self._stock_days: Any = 0.0
        self._orders: Any = 0.0
        self._order_costs: Any = 0.0
        self._discounts: Any = 0.0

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
        """Replay one period, and add it to the totals if it ``counts``. With no ``outlooks`` there is no forecast."""
        outlooks = outlooks or (lambda _: Outlook.steady(np.zeros(len(demand)), np.zeros(len(demand))))
        start = self._calendar.day_at(period)
        end = self._calendar.day_at(period + 1)
        if self._replay is None:
            shares = (0.0,) if rule.is_periodic.all() else parameters.BACKTEST_OPENING_SHARES
            opening = Replay.opening(rule, outlooks(start), shares)
            self._replay = Replay(self._calendar, opening, daily=self._daily, lateness=self._lateness)
            self._holding_cost = rule.items.holding_cost
        runs = self._replay.run(period, demand, rule, outlooks, buyer)
        if counts:
            self._days = self._days + end - start
            self._demanded = self._demanded + demand
            self._served_at_once = self._served_at_once + runs.served_at_once.mean(axis=0)
            self._stock_days = self._stock_days + runs.stock_days.mean(axis=0)
            self._orders = self._orders + runs.orders.mean(axis=0)
            self._order_costs = self._order_costs + runs.order_costs.mean(axis=0)
            self._discounts = self._discounts + runs.discounts.mean(axis=0)

    def score(self, trial: Any = ...) -> Score:
        """Return the score so far; of one ``trial`` along the rule's leading axis, if it has one."""
        years = self._days / DAYS_PER_YEAR
        average_stock = self._stock_days[trial] / self._days
        return Score(
            demanded=self._demanded,
            served_at_once=self._served_at_once[trial],
            average_stock=average_stock,
            orders_per_year=self._orders[trial] / years,
            annual_cost=self._holding_cost * average_stock + self._order_costs[trial] / years,
            weeks=self._days / PERIOD_DAYS["week"],
            discounts=self._discounts[trial] / years,
        )
