"""The one decision of how much to order. The order list, the backtest and the calibration all call it.

With the inventory position y, the reorder point s, the order-up-to level S and a static order quantity Q:

    (R, s, S), which follows the forecast:  if y ≤ s, order S − y
    (R, s, nQ), a static rule:              if y ≤ s, order the fewest multiples of Q that lift y above s
    (R, S), periodic review:                order S − y

Our own: sales that will be lost before the order arrives are not ordered; a cap on orders under lost sales; open
orders that come too late are bridged; an item that has stopped selling is not ordered; and the rounding to packs.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .. import rounding
from ..base import Floats, Mask, divide
from ..forecast.demand_profile import DemandProfile
from ..forecast.outlook import Outlook
from ..items import Items, filled
from . import parameters
from .levels import Levels
from .projection import Outcome, Projection, Stock
from .rule import Rule
from .time_phased import demand_in, levels_of

#: Quantities, and days, that differ by less than this are the same.
NOISE = 1e-9


@dataclass(frozen=True)
class Decision:
    """What to order today and why, with one entry an item."""

    quantity: Floats
    #: What it would be with no packs and no limits.
    wanted: Floats
    levels: Levels
    #: The inventory position: stock on hand less backorders, plus the open orders that come in time.
    position: Floats
    #: What will be lost before the order arrives, and so is not ordered.
    lost_before_arrival: Floats
    #: What the policy calls for; and that after the cap under lost sales, but before late open orders are allowed for.
    by_policy: Floats
    capped_for_lost_sales: Floats
    #: Whether nothing is ordered, because the item has stopped selling although it has stock.
    has_stopped: Mask
    #: Which limit, if any, holds the order below what is needed.
    held_by_max_order: Mask
    held_by_cover: Mask
    held_by_shelf_life: Mask
    #: The largest order within those limits, which may be infinite.
    largest_order: Floats

    @property
    def is_limited(self) -> Mask:
        """Whether a limit of the user's holds the item's stock down."""
        return self.levels.is_capped | self.held_by_max_order | self.held_by_shelf_life


class _LateOrders(NamedTuple):
    """The open orders that come too late to count in the inventory position."""

    quantity: Floats
    #: The demand that other supply must meet until they come.
    demand_to_bridge: Floats


class _LimitedOrder(NamedTuple):
    """An order within the limit on cover; that within the shelf life too; and the largest that all limits allow."""

    within_cover: Floats
    quantity: Floats
    largest: Floats


def decide(rule: Rule, outlook: Outlook, stock: Stock) -> Decision:
    """Return how much to order today.

    >>> import solver
    >>> costs = dict(order_cost=1, holding_cost=1, fill_rate=0.9, lead_time=14)
    >>> items = solver.solve(annual_demand=3640, demand_sd=0, **costs).items
    >>> rule = Rule.fixed(items, np.array([100.0]), np.array([160.0]), review_period_days=0, is_periodic=False)
    >>> stock = Stock.with_nothing_on_order(np.array([50.0]))
    >>> decide(rule, Outlook.steady(items.mean, items.variance), stock).quantity
    array([200.])
    """
    profile = outlook.profile

    # 1. Today's reorder point and order size.
    levels = levels_of(rule, outlook)

    # 2. The inventory position, and how far it is below the level.
    at_arrival = _projected_to_arrival(rule, profile, stock)
    lost = _lost_before_arrival(rule, profile, levels, at_arrival)
    late = _late_orders(rule, profile, stock, at_arrival.lost)
    position = stock.net + stock.on_order - late.quantity
    deficit = _level_less_lost_sales(levels, lost) - position

    # 3. What the policy orders, and our three reasons to order less.
    by_policy = _policy_order(rule, levels.size.width, deficit)
    capped = _capped_for_lost_sales(by_policy, rule, levels, stock)
    wanted = _bridging_late_orders(capped, rule, profile, levels, late, position, lost)
    has_stopped = _has_stopped_selling(rule, outlook, stock)
    wanted = wanted * ~has_stopped

    # 4. Whole packs, within the item's limits.
    packed = _in_whole_packs(wanted, rule, levels.size.width, deficit)
    limited = _within_limits(packed, rule, profile, stock, position, at_arrival)
    return Decision(
        quantity=limited.quantity,
        wanted=wanted,
        levels=levels,
        position=position,
        lost_before_arrival=lost,
        by_policy=by_policy,
        capped_for_lost_sales=capped,
        has_stopped=has_stopped,
        held_by_max_order=_is_held_by_max_order(packed, rule.items, deficit),
        held_by_cover=limited.within_cover < packed,
        held_by_shelf_life=limited.quantity < limited.within_cover,
        largest_order=np.where(has_stopped, 0.0, limited.largest),
    )


def _loses_sales(items: Items) -> bool:
    return bool((items.backorder_rate < 1).any())


def _projected_to_arrival(rule: Rule, profile: DemandProfile, stock: Stock) -> Outcome:
    """Return the stock when today's order would arrive. Only lost sales and shelf lives need it; otherwise it is 0."""
    if _loses_sales(rule.items) or not np.isnan(rule.items.shelf_life_days).all():
        return Projection(stock, rule.items.backorder_rate, profile).outcome_on(rule.lead_time_days)
    zeros = np.zeros(stock.net.shape)
    return Outcome(net=zeros, short=zeros, lost=zeros)


def _lost_before_arrival(rule: Rule, profile: DemandProfile, levels: Levels, at_arrival: Outcome) -> Floats:
    """Return the sales that will be lost before today's order arrives, beyond those that the level plans for."""
    if not _loses_sales(rule.items):
        return at_arrival.lost
    return np.maximum(at_arrival.lost - _planned_shortage(rule, profile, levels), 0.0)


def _planned_shortage(rule: Rule, profile: DemandProfile, levels: Levels) -> Floats:
    """Return how far the level is below the lead time's demand. Leaving that out as well would stop all orders."""
    days = rule.lead_time_days + rule.review_period_days / 2 * rule.is_periodic
    return np.maximum(profile.cumulative(days) - filled(levels.unrounded, levels.level), 0.0)


def _late_orders(rule: Rule, profile: DemandProfile, stock: Stock, lost: Floats) -> _LateOrders:
    """Return the open orders that come after the stock runs out, and after a new order would."""
    late_units = np.zeros(stock.net.shape)
    to_bridge = np.zeros(stock.net.shape)
    deadline = np.maximum(rule.lead_time_days, rule.items.components.normal_lead_time) + parameters.GRACE_DAYS
    if (stock.arrivals.day > deadline[stock.arrivals.item]).any():
        supply = stock.net + lost
        for items, day, quantity in stock.arrivals_in_turn:
            runs_out_first = profile.cumulative(day - parameters.GRACE_DAYS, items) > supply[..., items]
            is_late = (day > deadline[items]) & runs_out_first
            demand_until_then = profile.cumulative(day, items) - late_units[..., items]
            to_bridge[..., items] = np.maximum(to_bridge[..., items], demand_until_then * is_late)
            late_units[..., items] += quantity * is_late
            supply[..., items] += quantity * ~is_late
    return _LateOrders(quantity=late_units, demand_to_bridge=to_bridge)


def _level_less_lost_sales(levels: Levels, lost: Floats) -> Floats:
    """Return the level less the lost sales, rounded only once: twice would misjudge a slow mover."""
    return filled(np.ceil(levels.unrounded - lost - 0.5), levels.level - lost)


def _policy_order(rule: Rule, width: Floats, deficit: Floats) -> Floats:
    """Return the order of the three policies above, for a position that is ``deficit`` below the level."""
    in_multiples = (np.floor(divide(deficit, width) + NOISE) + 1) * width
    with_reorder_point = np.where(rule.orders_up_to, deficit + width, in_multiples) * (deficit > -NOISE)
    up_to_the_level = deficit * (deficit > NOISE)
    return np.where(width == 0, up_to_the_level, with_reorder_point)


def _capped_for_lost_sales(wanted: Floats, rule: Rule, levels: Levels, stock: Stock) -> Floats:
    """Return the order, cut towards what an empty shelf calls for, by the share of shortages that are lost.

    A surge before the order arrives can only empty the shelf. So the order needs only the review period's demand, that
    period's part of the safety stock by the square-root law, the width, and what is promised or owed.
    An order that was placed today counts towards that, or a second list would order what the first left out.
    """
    if levels.demand is None or not _loses_sales(rule.items):
        return wanted
    mean = levels.demand.mean
    review_mean = levels.demand.review_period_mean
    safety_stock = np.maximum(levels.level - levels.promised - mean, 0.0) * np.sqrt(divide(review_mean, mean))
    safety_stock = np.maximum(safety_stock, np.nan_to_num(rule.items.min_safety_stock))
    cap = review_mean + safety_stock + levels.size.width + levels.promised - np.minimum(stock.net, 0.0)
    placed = _placed_today(rule, stock)
    capped = wanted - (1 - rule.items.backorder_rate) * np.maximum(wanted + placed - cap, 0.0)
    is_only_rounding = (placed > 0) & (capped < wanted) & ~(capped >= rule.items.pack_size)
    capped = np.where(is_only_rounding, 0.0, np.maximum(capped, 0.0))
    return np.where(rule.follows_forecast, capped, wanted)


def _placed_today(rule: Rule, stock: Stock) -> Floats:
    """Return the open orders that come on the day when today's would."""
    placed = np.zeros(stock.net.shape)
    item, day, quantity = stock.arrivals
    is_new = np.abs(day - rule.lead_time_days[item] - 0.5) < 0.5 + NOISE
    if is_new.any():
        np.add.at(placed.T, item[is_new], quantity[..., is_new].T)
    return placed


def _bridging_late_orders(
    wanted: Floats,
    rule: Rule,
    profile: DemandProfile,
    levels: Levels,
    late: _LateOrders,
    position: Floats,
    lost: Floats,
) -> Floats:
    """Return the order, cut to what lasts until the late orders come, with the usual safety stock."""
    if not late.quantity.any():
        return wanted
    mean = profile.cumulative(rule.protection_days)
    safety_stock = np.maximum(filled(levels.unrounded, levels.level) - mean, 0.0)
    bridge = late.demand_to_bridge + safety_stock - position - lost
    if_they_counted = np.minimum(wanted - late.quantity, wanted)
    return np.where(late.quantity > 0, np.clip(bridge, if_they_counted, wanted), wanted)


def _has_stopped_selling(rule: Rule, outlook: Outlook, stock: Stock) -> Mask:
    """Return the items that are dormant with stock on the shelf, so that no stock-out explains it."""
    return np.asarray(rule.follows_forecast & outlook.is_dormant & (stock.net > 0))


def _in_whole_packs(wanted: Floats, rule: Rule, width: Floats, deficit: Floats) -> Floats:
    """Return the order in whole packs, between the item's smallest and largest order.

    An order up to a level goes to the nearer pack, which may be the one below. Any other goes up.
    """
    has_packs = ~np.isnan(rule.items.pack_size)
    below, above = rounding.allowed_orders(rule.items, wanted * (1 - NOISE * has_packs))
    may_round_down = rule.orders_up_to & (width > 0) & (below > deficit + NOISE)  # it still clears the reorder point
    rounds_down = may_round_down & _is_nearer_below(wanted, below, above)
    return np.asarray(np.where(rounds_down, below, above) * (wanted > 0))


def _is_nearer_below(wanted: Floats, below: Floats, above: Floats) -> Mask:
    return 2 * wanted < below + above - NOISE


def _is_held_by_max_order(order: Floats, items: Items, deficit: Floats) -> Mask:
    is_largest = order >= items.max_order - np.nan_to_num(items.pack_size)
    return np.asarray((order + NOISE < deficit) & is_largest)


def _within_limits(
    order: Floats, rule: Rule, profile: DemandProfile, stock: Stock, position: Floats, at_arrival: Outcome
) -> _LimitedOrder:
    """Return the order cut to the limit on cover, and then to what sells within its shelf life."""
    items = rule.items
    # Sales that are lost before the order arrives are not made up after an item's last day.
    cover_room = demand_in(profile, items.max_cover_days) - position - at_arrival.lost * rule.is_ending
    # The smallest order may not fit the cover. It is placed all the same once there is nothing left.
    within_cover = _packs_that_fit(order, items, cover_room, keeps_smallest=(position <= 0) & ~rule.is_ending)

    # What will be owed by then is only a forecast, so it makes no room for goods that spoil.
    stock_at_arrival = np.maximum(at_arrival.net, np.minimum(stock.net + stock.on_order, 0.0))
    shelf_life_room = _demand_in_shelf_life(rule, profile) - stock_at_arrival
    quantity = _packs_that_fit(within_cover, items, shelf_life_room)

    room = np.fmin(np.fmin(cover_room, shelf_life_room), items.max_order)
    largest = _packs_that_fit(np.full(stock.net.shape, np.inf), items, room)
    return _LimitedOrder(within_cover=within_cover, quantity=quantity, largest=np.maximum(largest, quantity))


def _demand_in_shelf_life(rule: Rule, profile: DemandProfile) -> Floats:
    """Return the demand from the arrival of today's order until it spoils; NaN where it never does."""
    shelf_life = rule.items.shelf_life_days
    if np.isnan(shelf_life).all():
        return shelf_life
    return demand_in(profile, rule.lead_time_days + shelf_life) - profile.cumulative(rule.lead_time_days)


def _packs_that_fit(order: Floats, items: Items, room: Floats, keeps_smallest: Mask | bool = False) -> Floats:
    """Return the order, cut to the whole packs that fit. If none do, it is 0 or the smallest. NaN is no limit."""
    if np.isnan(room).all():
        return order
    room = room + NOISE * np.maximum(np.abs(room), 1.0)
    fitting = np.minimum(order, rounding.allowed_orders(items, np.maximum(room, 0.0))[0])
    return np.where(np.isnan(room), order, fitting * ((fitting <= room) | keeps_smallest))
