"""The reorder point or order-up-to level that meets a fill rate, or that costs least.

For a fill rate, the level is the inverse of the shortfall in ``protection_interval``. For a cost per unit short, it is
the critical fractile that ``solver.shortage_cost`` derives:

    P(stock-out in a cycle) = hq / (pD + hq(1 − M))

where h is the holding cost, q the demand of a cycle, p the shortage cost, D annual demand and M the backorder rate.

Our own: the variance inflation, with its surprise and its two caps; rounding a level to the unit with the nearer fill
rate; and sharing a lost sale's cost among the orders that are open.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import rounding
from ..base import DAYS_PER_YEAR, Floats, Mask, divide
from ..forecast.outlook import Outlook
from ..items import Items
from . import parameters
from .protection_interval import ProtectionIntervalDemand
from .rule import Rule

#: These keep the tail's rate of decay, per unit, finite and above zero.
_MIN_DECAY = 1e-3
_MAX_DECAY = 10
_TINY = 1e-300


@dataclass(frozen=True)
class OrderSize:
    """How far above the reorder point an order lifts the inventory position."""

    is_periodic: Mask
    #: S − s, or a static rule's order quantity. It is 0 under periodic review.
    width: Floats
    #: The mean undershoot, which an order up to S makes up too. It is 0 where orders are multiples of the width.
    undershoot: Floats

    def fill_rate(self, demand: ProtectionIntervalDemand, level: Floats) -> Floats:
        """Return the fill rate of a reorder point or order-up-to level; NaN where there is no demand."""
        continuous = demand.shortfall(level, self.width, self.undershoot)
        shortfall = np.where(self.is_periodic, demand.shortfall_at(level), continuous)
        return np.where(demand.mean > 0, 1 - shortfall, np.nan)


@dataclass(frozen=True)
class Levels:
    """Today's levels, with one entry an item."""

    #: The reorder point; or, under periodic review, the order-up-to level.
    level: Floats
    #: That level before it was rounded to whole units, or NaN.
    unrounded: Floats
    size: OrderSize
    #: Whether a limit on cover or shelf life holds the level below what the fill rate needs.
    is_capped: Mask
    #: What the levels must cover, before variance inflation; None if no item follows the forecast.
    demand: ProtectionIntervalDemand | None
    #: How many times the usual shortfall is allowed, because a peak is about to end.
    shortfall_relaxation: Floats
    #: The part of the level that is there for customers' orders.
    promised: Any = 0.0


def protection_interval_demand(rule: Rule, outlook: Outlook, review_period_days: Floats) -> ProtectionIntervalDemand:
    """Return the demand that an order placed today must cover, if the next review is so many days away."""
    interval_days = rule.lead_time_days + review_period_days
    profile = outlook.profile
    lead_time_mean = profile.forecast_only.cumulative(rule.lead_time_days)
    mean = profile.forecast_only.cumulative(interval_days)
    return ProtectionIntervalDemand(
        lead_time_mean=lead_time_mean,
        review_period_mean=np.maximum(mean - lead_time_mean, 0.0),
        variance=outlook.variance(mean, interval_days),
        lateness_variance=(divide(mean, interval_days) * rule.items.lead_time_sd_days) ** 2,
        granularity=outlook.granularity,
        promised=profile.promised_within(rule.promise_days(review_period_days)) if profile.promised else 0.0,
    )


def inflate_variance(
    demand: ProtectionIntervalDemand, variance_inflation: Any, peak_demand: Floats
) -> ProtectionIntervalDemand:
    """Return the demand with the variance that safety stock is held against.

    That is the Poisson variance of whole units, plus the overdispersion, plus a surprise that the past did not show.
    The inflation widens the overdispersion a little and the surprise a lot. Even at 1, the surprise is added.
    """
    poisson = np.minimum(demand.granularity * demand.mean, demand.variance)
    overdispersion = demand.variance - poisson
    inflated_overdispersion = np.minimum(
        overdispersion * variance_inflation**parameters.OVERDISPERSION_INFLATION_EXPONENT,
        _max_overdispersion(overdispersion, poisson, demand.mean, peak_demand),
    )
    surprise = np.minimum(
        (parameters.SURPRISE_CV * demand.mean) ** 2,
        parameters.SURPRISE_CAP * np.maximum(variance_inflation, 1.0) * demand.variance,
    )
    inflated_surprise = variance_inflation**parameters.SURPRISE_INFLATION_EXPONENT * surprise
    return replace(demand, variance=poisson + inflated_overdispersion + inflated_surprise)


def _max_overdispersion(overdispersion: Floats, poisson: Floats, mean: Floats, peak_demand: Floats) -> Floats:
    """Return the cap on inflation: the variance if all demand came in lots as large as the item's busiest period."""
    return np.maximum(overdispersion, peak_demand * mean - poisson)


def relaxed_shortfall(shortfall: Floats, relaxation: Floats) -> Floats:
    """Return the shortfall that is allowed, given ``Levels.shortfall_relaxation``."""
    return np.minimum(shortfall * relaxation, np.maximum(shortfall, parameters.MAX_RELAXED_SHORTFALL))


def level_for(
    items: Items, demand: ProtectionIntervalDemand, shortfall: Any, interval_days: Floats, size: OrderSize
) -> Floats:
    """Return the reorder point or order-up-to level with this shortfall; or, given a shortage cost, the cheapest."""
    level = _fill_rate_level(items, demand, shortfall, size)
    has_no_cost = np.isnan(items.shortage_cost)
    if has_no_cost.all():
        return level
    return np.where(has_no_cost, level, _least_cost_level(items, demand, interval_days, size))


def _fill_rate_level(items: Items, demand: ProtectionIntervalDemand, shortfall: Any, size: OrderSize) -> Floats:
    level = np.zeros(np.broadcast_shapes(np.shape(shortfall), demand.variance.shape))
    if size.is_periodic.any():
        level += demand.order_up_to_level(shortfall)
    if not size.is_periodic.all():
        level = np.where(size.is_periodic, level, demand.reorder_point(shortfall, size.width, size.undershoot))
    is_whole = rounding.whole_units(items)
    if is_whole.any():
        level = level + is_whole * _shift_to_nearer_fill_rate(demand, level)
    return level


def _shift_to_nearer_fill_rate(demand: ProtectionIntervalDemand, level: Floats) -> Floats:
    """Return what to add so that a level rounds to the unit with the nearer fill rate, which matters to a slow mover.

    Between two units the shortfall falls as exp(−decay × x). It is halfway down at x = ln(2 / (1 + exp(−decay))) /
    decay, which is before x = ½.
    """
    tail_below = demand.lead_time_plus_undershoot.tail(np.floor(level) + 0.5) + _TINY
    tail_above = demand.lead_time_plus_undershoot.tail(np.floor(level) + 1.5) + _TINY
    decay = np.clip(np.log(tail_below / tail_above), _MIN_DECAY, _MAX_DECAY)
    halfway = np.log(2 / (1 + np.exp(-decay))) / decay
    return np.asarray(0.5 - halfway)


def _least_cost_level(items: Items, demand: ProtectionIntervalDemand, interval_days: Floats, size: OrderSize) -> Floats:
    """Return the level at the critical fractile, where a unit more saves what it costs."""
    cycle_demand = np.where(size.is_periodic, demand.review_period_mean, size.width + size.undershoot)
    lost_share = 1 - items.backorder_rate
    open_orders = np.maximum(divide(demand.mean, cycle_demand), 1.0)
    shortage_cost = items.shortage_cost / open_orders ** (parameters.LOST_SALE_SHARING_EXPONENT * lost_share)
    holding = items.holding_cost * cycle_demand
    shortage = shortage_cost * divide(demand.mean, interval_days) * DAYS_PER_YEAR + holding * lost_share
    stockout_chance = np.fmin(divide(holding, shortage), parameters.MAX_STOCKOUT_CHANCE)
    return np.where(
        size.is_periodic,
        demand.whole_interval.level_with_tail(stockout_chance),
        demand.lead_time_plus_undershoot.level_with_tail(stockout_chance),
    )
