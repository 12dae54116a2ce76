"""Today's reorder point and order size, from the forecast for the days that they must cover."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import rounding
from ..base import DAYS_PER_YEAR, Floats, Mask, divide, round_down, round_up
from ..forecast.demand_profile import DemandProfile
from ..forecast.outlook import Outlook
from ..items import Items
from ..paper.shortage import safety_stock_for
from . import parameters
from .protection_interval import ProtectionIntervalDemand
from .rule import Rule


def inflate_variance(
    exposure: ProtectionIntervalDemand, variance_inflation: Any, record: Floats
) -> ProtectionIntervalDemand:
    """More caution makes the item's lumps larger, and the surprise larger still.

    But an item is held on its own evidence: its lumps grow no larger than its ``record`` period.
    """
    counting = np.minimum(exposure.granularity * exposure.mean, exposure.variance)
    lumps = exposure.variance - counting
    lumps = np.minimum(lumps * np.sqrt(variance_inflation), np.maximum(lumps, record * exposure.mean - counting))
    surprise = np.minimum(
        (parameters.SURPRISE_CV * exposure.mean) ** 2,
        parameters.SURPRISE_CAP * np.maximum(variance_inflation, 1.0) * exposure.variance,
    )
    return replace(exposure, variance=counting + lumps + variance_inflation**1.5 * surprise)


def level_for(
    items: Items, exposure: ProtectionIntervalDemand, shortfall: Any, span_days: Floats, size: "OrderSize"
) -> Floats:
    """The reorder point or target level that gives a fill rate; or, with a shortage cost, that costs least."""
    level = np.zeros(np.broadcast_shapes(np.shape(shortfall), exposure.variance.shape))
    if size.is_periodic.any():
        level += exposure.target_level(shortfall)
    if not size.is_periodic.all():
        level = np.where(size.is_periodic, level, exposure.reorder_point(shortfall, size.width, size.undershoot))
    if (whole := rounding.whole_units(items)).any():
        level = level + whole * _to_the_nearer_rate(exposure, level)
    if np.isnan(items.shortage_cost).all():
        return level
    # As ``solver.shortage_cost`` derives it: the chance of a stock-out at which a unit more saves what it costs.
    cycle, lost = (
        np.where(size.is_periodic, exposure.review_period_mean, size.width + size.undershoot),
        1 - items.backorder_rate,
    )
    cost = items.shortage_cost / np.maximum(divide(exposure.mean, cycle), 1.0) ** (
        parameters.LOST_SALE_SHARING_EXPONENT * lost
    )
    holding = items.holding_cost * cycle
    losing = cost * divide(exposure.mean, span_days) * DAYS_PER_YEAR + holding * lost
    chance = np.fmin(divide(holding, losing), 0.99)
    priced = np.where(
        size.is_periodic, exposure.whole_span.level_with_tail(chance), exposure.ahead.level_with_tail(chance)
    )
    return np.where(np.isnan(items.shortage_cost), level, priced)


def _to_the_nearer_rate(exposure: ProtectionIntervalDemand, level: Floats) -> Floats:
    """What to add so that a level rounds to the unit with the nearer fill rate, which matters to a slow mover."""
    low, high = (exposure.ahead.tail(np.floor(level) + step) + 1e-300 for step in (0.5, 1.5))
    decay = np.clip(np.log(low / high), 1e-3, 10)
    return np.asarray(0.5 - np.log(2 / (1 + np.exp(-decay))) / decay)


@dataclass(frozen=True)
class OrderSize:
    """Under continuous review, an order lifts the position to at most ``width`` above the reorder point.

    One that goes right up to there also makes up the ``undershoot``.
    """

    is_periodic: Mask
    width: Floats
    undershoot: Floats

    def fill_rate(self, exposure: ProtectionIntervalDemand, level: Floats) -> Floats:
        """NaN with no demand."""
        continuous = exposure.shortfall(level, self.width, self.undershoot)
        return np.where(
            exposure.mean > 0, 1 - np.where(self.is_periodic, exposure.shortfall_at(level), continuous), np.nan
        )


@dataclass(frozen=True)
class Levels:
    """``level`` is the reorder point or target, and ``unrounded`` what it was before rounding, or NaN."""

    level: Floats
    unrounded: Floats
    size: OrderSize
    #: Whether a limit on cover or shelf life holds the level below what the fill rate needs.
    is_capped: Mask
    #: What the levels must cover, before any caution; None if no item follows the forecast.
    demand: ProtectionIntervalDemand | None
    #: How many times the usual share may go short, because so little will sell then.
    shortfall_relaxation: Floats


def levels_of(rule: Rule, outlook: Outlook) -> Levels:
    none, rule = np.zeros(len(rule.items)), _moved(rule, outlook)
    standing = Levels(
        rule.level, rule.unrounded, OrderSize(rule.is_periodic, rule.size, none), none > 0, None, none + 1
    )
    if not rule.follows_forecast.any():
        return standing
    found = _time_phased(rule, outlook)
    if (follows := rule.follows_forecast).all():
        return found
    size = replace(found.size, width=np.where(follows, found.size.width, rule.size))
    level, unrounded = np.where(follows, found.level, rule.level), np.where(follows, found.unrounded, rule.unrounded)
    return Levels(level, unrounded, size, found.is_capped & follows, found.demand, found.shortfall_relaxation)


def _moved(rule: Rule, outlook: Outlook) -> Rule:
    """A standing level moves with what the buyer knows of its span, and its safety stock with the SD of that."""
    if outlook.profile.changes is None or rule.follows_forecast.all():
        return rule
    span = rule.lead_time_days + rule.review_period_days
    usual, mean = outlook.baseline().profile.cumulative(span), outlook.profile.cumulative(span)
    usual_variance, variance = outlook.baseline().variance(usual, span), outlook.variance(mean, span)
    safety = rule.level - usual
    level = np.maximum(mean + safety * np.where(safety > 0, np.sqrt(divide(variance, usual_variance, 1.0)), 1.0), 0)
    level, moves = np.where(rule.level % 1 == 0, round_up(level), level), ~np.isclose(mean, usual)
    return replace(rule, level=np.where(moves, level, rule.level), unrounded=np.where(moves, np.nan, rule.unrounded))


def protection_interval_demand(rule: Rule, outlook: Outlook, review_period_days: Floats) -> ProtectionIntervalDemand:
    """What an order placed today must cover, if the next is so many days away."""
    span = rule.lead_time_days + review_period_days
    lead, mean = outlook.profile.cumulative(rule.lead_time_days), outlook.profile.cumulative(span)
    lateness = (divide(mean, span) * rule.items.lead_time_sd_days) ** 2
    return ProtectionIntervalDemand(
        lead, np.maximum(mean - lead, 0.0), outlook.variance(mean, span), lateness, outlook.granularity
    )


def _time_phased(rule: Rule, outlook: Outlook) -> Levels:
    items, profile, span = rule.items, outlook.profile, rule.lead_time_days + rule.review_period_days
    plain, mean = protection_interval_demand(rule, outlook, rule.review_period_days), profile.cumulative(span)
    lead, lateness = plain.lead_time_mean, plain.lateness_variance
    exposure, whole = inflate_variance(plain, rule.variance_inflation, outlook.peak_demand), rounding.whole_units(items)
    # Before a season nothing may be due to sell in the span, and then there is nothing to hold or order.
    sells, smallest = mean > 0, rounding.allowed_orders(items, 0 * mean)[1]

    # Just after a peak, safety stock against the peak's errors would serve little demand, and be left over for long.
    after = (profile.cumulative(span + profile.calendar.period_days) - lead) / (
        rule.review_period_days + profile.calendar.period_days
    )
    easing = np.maximum(divide(divide(mean, span), after, 1.0) ** 2 / 2, 1.0)

    quantity = 0 * mean if rule.is_periodic.all() else np.fmin(_economic(rule, profile, plain, easing), items.max_order)
    undershoot = plain.undershoot * (smallest <= np.maximum(quantity, outlook.granularity)) * (not rule.worst_case)
    width = quantity - undershoot
    width = np.maximum(np.where(whole, np.round(width), width), smallest)
    ceiling = np.fmin(
        demand_in(profile, items.max_cover_days), demand_in(profile, rule.lead_time_days + items.shelf_life_days)
    )
    if not np.isnan(ceiling).all():  # smaller orders, before a lower fill rate
        ceiling = np.where(whole, round_down(ceiling), ceiling)
        room = ceiling - exposure.target_level(rule.shortfall)
        width = np.maximum(np.fmin(width, np.where(whole, round_down(room), room)), smallest)
    size = OrderSize(rule.is_periodic, width * (sells & ~rule.is_periodic), undershoot)

    if rule.worst_case:
        # A look in which next to nothing sells, as in a closed shop, would allow no shortage at all.
        usual = np.maximum(mean, outlook.baseline().profile.cumulative(span))
        look = np.maximum(plain.review_period_mean, divide(usual, span) * rule.review_period_days / 2)
        cycle = np.where(rule.is_periodic, look, np.maximum(size.width, look))
        needed = (
            mean + safety_stock_for(plain.variance + lateness, np.minimum(rule.shortfall, 0.499) * cycle) + whole / 2
        )
    else:
        needed = level_for(
            items,
            exposure,
            np.minimum(rule.shortfall * easing, np.maximum(rule.shortfall, parameters.MAX_RELAXED_SHORTFALL)),
            span,
            size,
        )
    if profile.changes:
        # An event meets the stock wherever it stands, and not spread evenly above the reorder point.
        begins = profile.change_between(profile.changes.added, rule.lead_time_days, span) > plain.review_period_mean / 2
        needed = np.maximum(
            needed, (mean - rule.shortfall * (size.width + plain.review_period_mean)) * (begins & ~rule.is_periodic)
        )
    floor = mean + items.min_safety_stock
    needed = np.fmax(np.maximum(needed, 0.0) * sells, np.where(whole, round_up(floor), floor))
    exact = np.fmin(needed, np.maximum(ceiling - smallest * ~rule.is_periodic, 0.0))
    level = np.where(whole, np.ceil(exact - 0.5) + 0.0, exact)
    if (is_last := rule.is_ending & (size.width > 0) & (level + 1.5 * quantity > ceiling)).any():
        size = replace(size, width=np.where(is_last, np.maximum(ceiling - level, smallest), size.width))
    return Levels(level, np.where(whole, exact, np.nan), size, exact < needed - whole / 2, plain, easing)


def demand_in(profile: DemandProfile, days: Floats) -> Floats:
    """NaN where the days are."""
    blank = np.isnan(days)
    return days if blank.all() else np.where(blank, np.nan, profile.cumulative(np.nan_to_num(days)))


def _economic(rule: Rule, profile: DemandProfile, exposure: ProtectionIntervalDemand, easing: Floats) -> Floats:
    """The demand of the days that an economic order would last, once the reorder point's span is over.

    Those days depend on the rate of demand in them, so the two are found by turns. An order's stock also does some of
    the work of safety stock, which makes a larger one pay: by the cube root below, for an exponential tail.
    """
    items, start = rule.items, rule.lead_time_days + rule.review_period_days
    variance = (exposure.variance + exposure.lateness_variance) / easing
    days = np.full(len(items), profile.calendar.period_days)
    for turn in range(4):
        rate = np.maximum(profile.cumulative(start + days) - exposure.mean, 0.0) / days
        squared = 2 * rate * DAYS_PER_YEAR * rule.cost_per_order / items.holding_cost
        if rule.worst_case:  # eq. 14
            alpha = np.minimum(rule.shortfall, 0.499)
            quantity = np.sqrt((squared + variance / (2 * alpha)) / (1 - 2 * alpha * items.backorder_rate))
        else:
            quantity = np.cbrt(squared * (np.sqrt(squared) + 4 * np.sqrt(variance)))
        lasts = np.clip(divide(quantity, rate, np.inf), 1.0, parameters.MAX_ORDER_COVER_DAYS)
        days = np.sqrt(days * lasts) if turn else lasts
    return np.asarray(np.clip(profile.cumulative(start + days) - exposure.mean, 0.0, quantity))
