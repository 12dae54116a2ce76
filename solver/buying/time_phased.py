"""The time-phased order point: today's s and S, from the forecast for the days that they must cover.

    S − s = Q − E[U]

Q is the order quantity of ``order_quantity.py``, and E[U] the mean undershoot: how far below s the position is when an
order is placed. The reorder point s is the level that meets the fill rate, given that *width* S − s. Under periodic
review there is only S, and the width is 0.

Our own: relaxing the fill rate as a peak ends; a floor under the level as an event begins; one last order for an item
that is phased out; and moving a static level with an event.
"""

from dataclasses import replace

import numpy as np

from .. import rounding
from ..base import Floats, divide, round_down, round_up
from ..forecast.demand_profile import DemandProfile
from ..forecast.outlook import Outlook
from ..items import Items
from ..paper.shortage import safety_stock_for
from . import parameters
from .levels import Levels, OrderSize, inflate_variance, level_for, protection_interval_demand, relaxed_shortfall
from .order_quantity import order_quantity
from .protection_interval import ProtectionIntervalDemand
from .rule import Rule


def levels_of(rule: Rule, outlook: Outlook) -> Levels:
    """Return today's levels: those for the forecast, raised for customers' orders so that they cover at least those."""
    levels = _for_the_forecast(rule, outlook.forecast_only())
    if outlook.profile.promised is None:
        return levels
    days = rule.promise_days(rule.review_period_days)
    promised = np.maximum(outlook.profile.promised_within(days), outlook.profile.committed_within(days) - levels.level)
    promised = np.where(rounding.whole_units(rule.items), round_up(promised.round(6)), promised)
    return replace(
        levels,
        level=levels.level + promised,
        unrounded=levels.unrounded + promised,
        demand=levels.demand and replace(levels.demand, promised=promised),
        promised=promised,
    )


def _for_the_forecast(rule: Rule, outlook: Outlook) -> Levels:
    """Return the levels: time-phased for the items that follow the forecast, and static for the rest."""
    follows = rule.follows_forecast
    if not follows.any():
        return _static(rule, outlook)
    phased = _time_phased(rule, outlook)
    if follows.all():
        return phased
    static = _static(rule, outlook)
    return replace(
        phased,
        level=np.where(follows, phased.level, static.level),
        unrounded=np.where(follows, phased.unrounded, static.unrounded),
        size=replace(phased.size, width=np.where(follows, phased.size.width, static.size.width)),
        is_capped=phased.is_capped & follows,
    )


def demand_in(profile: DemandProfile, days: Floats) -> Floats:
    """Return the forecast demand of so many days from today; NaN where the days are NaN."""
    is_blank = np.isnan(days)
    if is_blank.all():
        return days
    return np.where(is_blank, np.nan, profile.cumulative(np.nan_to_num(days)))


def _time_phased(rule: Rule, outlook: Outlook) -> Levels:
    items = rule.items
    profile = outlook.profile
    interval_days = rule.protection_days

    # 1. The demand that the levels must cover, and the most stock that the item's limits allow.
    mean = profile.cumulative(interval_days)
    demand = protection_interval_demand(rule, outlook, rule.review_period_days)
    inflated = inflate_variance(demand, rule.variance_inflation, outlook.peak_demand)
    relaxation = _relaxation_after_peak(rule, profile, mean, demand.lead_time_mean)
    max_position = _max_position(rule, profile)

    # 2. The order size, S − s. It takes the forecast's own variance, so that the inflation moves only the level.
    smallest_order = rounding.allowed_orders(items, np.zeros(len(items)))[1]
    quantity = _order_quantity(rule, profile, demand, relaxation)
    size = _order_size(rule, demand, quantity, smallest_order)
    width = _width_within_limit(rule, inflated, size.width, smallest_order, max_position)
    # Before a season nothing may be due to sell in the interval, and then there is nothing to hold or order.
    size = replace(size, width=width * ((mean > 0) & ~rule.is_periodic))

    # 3. The level that the fill rate needs.
    if rule.worst_case:
        needed = _worst_case_level(rule, outlook, demand, mean, size)
    else:
        needed = level_for(items, inflated, relaxed_shortfall(rule.shortfall, relaxation), interval_days, size)
    needed = _raised_for_event(needed, rule, profile, demand, mean, size)
    needed = _raised_to_min_safety_stock(needed, items, mean)

    # 4. That level within the limits, and in whole units.
    is_whole = rounding.whole_units(items)
    unrounded = np.fmin(needed, np.maximum(max_position - smallest_order * ~rule.is_periodic, 0.0))
    level = np.where(is_whole, np.ceil(unrounded - 0.5) + 0.0, unrounded)  # adding 0 turns −0 into 0
    return Levels(
        level=level,
        unrounded=np.where(is_whole, unrounded, np.nan),
        size=_with_last_order(size, rule, level, quantity, smallest_order, max_position),
        is_capped=unrounded < needed - is_whole / 2,
        demand=demand,
        shortfall_relaxation=relaxation,
    )


def _relaxation_after_peak(rule: Rule, profile: DemandProfile, mean: Floats, lead_time_mean: Floats) -> Floats:
    """Return how many times the usual shortfall is allowed, where demand falls by the time that an order arrives.

    Safety stock against the errors of a peak that is over would serve little demand, and be left over for long.
    """
    interval_days = rule.protection_days
    period_days = profile.calendar.period_days
    demand_after_arrival = profile.cumulative(interval_days + period_days) - lead_time_mean
    rate_after_arrival = demand_after_arrival / (rule.review_period_days + period_days)
    fall = divide(divide(mean, interval_days), rate_after_arrival, 1.0)
    return np.maximum(fall**parameters.PEAK_RELAXATION_EXPONENT / parameters.PEAK_RELAXATION_DIVISOR, 1.0)


def _max_position(rule: Rule, profile: DemandProfile) -> Floats:
    """Return the highest inventory position within the limits on cover and shelf life; NaN with neither."""
    within_cover = demand_in(profile, rule.items.max_cover_days)
    within_shelf_life = demand_in(profile, rule.lead_time_days + rule.items.shelf_life_days)
    max_position = np.fmin(within_cover, within_shelf_life)
    if np.isnan(max_position).all():
        return max_position
    return np.where(rounding.whole_units(rule.items), round_down(max_position), max_position)


def _order_quantity(rule: Rule, profile: DemandProfile, demand: ProtectionIntervalDemand, relaxation: Floats) -> Floats:
    """Return the mean order to aim at. Periodic review has none."""
    if rule.is_periodic.all():
        return np.zeros(len(rule.items))
    return np.fmin(order_quantity(rule, profile, demand, relaxation), rule.items.max_order)


def _order_size(rule: Rule, demand: ProtectionIntervalDemand, quantity: Floats, smallest_order: Floats) -> OrderSize:
    """Return the width at which the mean order is ``quantity``.

    Where the smallest order is larger than that, orders come in fixed lots and do not make up the undershoot.
    """
    if rule.worst_case:
        undershoot = np.zeros(quantity.shape)
    else:
        undershoot = demand.undershoot * (smallest_order <= np.maximum(quantity, demand.granularity))
    width = quantity - undershoot
    width = np.where(rounding.whole_units(rule.items), np.round(width), width)
    return OrderSize(is_periodic=rule.is_periodic, width=np.maximum(width, smallest_order), undershoot=undershoot)


def _width_within_limit(
    rule: Rule, demand: ProtectionIntervalDemand, width: Floats, smallest_order: Floats, max_position: Floats
) -> Floats:
    """Return the width that fits under the highest position. Orders get smaller before the fill rate gets lower."""
    if np.isnan(max_position).all():
        return width
    room = max_position - demand.order_up_to_level(rule.shortfall)
    room = np.where(rounding.whole_units(rule.items), round_down(room), room)
    return np.maximum(np.fmin(width, room), smallest_order)


def _worst_case_level(
    rule: Rule, outlook: Outlook, demand: ProtectionIntervalDemand, mean: Floats, size: OrderSize
) -> Floats:
    """Return the paper's level, which meets the fill rate under any distribution with this mean and variance."""
    interval_days = rule.protection_days
    # A review period in which next to nothing sells, as in a closed shop, would allow no shortage at all.
    usual_mean = np.maximum(mean, outlook.baseline().profile.cumulative(interval_days))
    usual_review_demand = divide(usual_mean, interval_days) * rule.review_period_days
    review_demand = np.maximum(demand.review_period_mean, usual_review_demand * parameters.MIN_REVIEW_DEMAND_SHARE)
    cycle_demand = np.where(rule.is_periodic, review_demand, np.maximum(size.width, review_demand))
    allowed_shortage = np.minimum(rule.shortfall, parameters.MAX_WORST_CASE_SHORTFALL) * cycle_demand
    safety_stock = safety_stock_for(demand.variance + demand.lateness_variance, allowed_shortage)
    # A guarantee must be rounded up, and half a unit more makes that the nearest.
    return np.asarray(mean + safety_stock + rounding.whole_units(rule.items) / 2)


def _raised_for_event(
    level: Floats, rule: Rule, profile: DemandProfile, demand: ProtectionIntervalDemand, mean: Floats, size: OrderSize
) -> Floats:
    """Return a reorder point that covers the mean demand, less one cycle's allowed shortage, where an event begins.

    An event meets the position wherever it stands, and not spread evenly above the reorder point.
    """
    if profile.changes is None:
        return level
    interval_days = rule.protection_days
    event_demand = profile.change_between(profile.changes.added, rule.lead_time_days, interval_days)
    begins = event_demand > demand.review_period_mean * parameters.EVENT_DEMAND_SHARE
    floor = mean - rule.shortfall * (size.width + demand.review_period_mean)
    return np.maximum(level, floor * (begins & ~rule.is_periodic))


def _raised_to_min_safety_stock(level: Floats, items: Items, mean: Floats) -> Floats:
    """Return the level, never negative and 0 where nothing will sell, with at least the user's safety stock.

    Forbidding a negative safety stock adds no unit to a slow item for the sake of a fraction of one.
    """
    floor = mean + items.min_safety_stock
    is_slow = (items.min_safety_stock == 0) & (mean < parameters.SLOW_ITEM_UNITS)
    floor = np.where(rounding.whole_units(items), np.where(is_slow, round_down(floor), round_up(floor)), floor)
    return np.asarray(np.fmax(np.maximum(level, 0.0) * (mean > 0), floor))


def _with_last_order(
    size: OrderSize, rule: Rule, level: Floats, quantity: Floats, smallest_order: Floats, max_position: Floats
) -> OrderSize:
    """Return the size that buys all the remaining demand of an ending item, where a further order would be small."""
    is_last = rule.is_ending & (size.width > 0) & (level + parameters.LAST_ORDER_QUANTITIES * quantity > max_position)
    if not is_last.any():
        return size
    return replace(size, width=np.where(is_last, np.maximum(max_position - level, smallest_order), size.width))


def _static(rule: Rule, outlook: Outlook) -> Levels:
    """Return the rule's own levels."""
    rule = _moved_with_events(rule, outlook)
    count = len(rule.items)
    return Levels(
        level=rule.level,
        unrounded=rule.unrounded,
        size=OrderSize(is_periodic=rule.is_periodic, width=rule.size, undershoot=np.zeros(count)),
        is_capped=np.zeros(count, dtype=bool),
        demand=None,
        shortfall_relaxation=np.ones(count),
    )


def _moved_with_events(rule: Rule, outlook: Outlook) -> Rule:
    """Return the rule with its static level moved by events and the user's forecast. Safety stock follows the SD."""
    if outlook.profile.changes is None:
        return rule
    interval_days = rule.protection_days
    baseline = outlook.baseline()
    usual_mean = baseline.profile.cumulative(interval_days)
    mean = outlook.profile.cumulative(interval_days)
    sd_ratio = np.sqrt(divide(outlook.variance(mean, interval_days), baseline.variance(usual_mean, interval_days), 1.0))
    safety_stock = rule.level - usual_mean
    level = np.maximum(mean + safety_stock * np.where(safety_stock > 0, sd_ratio, 1.0), 0)
    level = np.where(rule.level % 1 == 0, round_up(level), level)
    moves = ~np.isclose(mean, usual_mean)
    return replace(rule, level=np.where(moves, level, rule.level), unrounded=np.where(moves, np.nan, rule.unrounded))
