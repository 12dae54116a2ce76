"""The one decision of how much to order. The order list, the backtest and the calibration all call it."""

from dataclasses import dataclass

import numpy as np

from .. import rounding
from ..base import Floats, Mask, divide
from ..forecast.demand_profile import DemandProfile
from ..forecast.outlook import Outlook
from ..items import filled
from . import parameters
from .levels import Levels, demand_in, levels_of
from .projection import Outcome, Projection, Stock
from .rule import Rule

NOISE = 1e-9


@dataclass(frozen=True)
class Decision:
    quantity: Floats
    #: What it would be with no packs and no limits.
    wanted: Floats
    levels: Levels
    #: Stock on hand less backorders, plus the open orders that come in time.
    position: Floats
    #: What will be lost before the order arrives, and so is not ordered.
    lost_before_arrival: Floats
    #: Which limit, if any, holds the order below what is needed.
    held_by_max_order: Mask
    held_by_cover: Mask
    held_by_shelf_life: Mask
    #: The largest order within those limits, which may be infinite.
    largest_order: Floats

    @property
    def is_limited(self) -> Mask:
        """Whether a limit of the user's holds its stock down."""
        return self.levels.is_capped | self.held_by_max_order | self.held_by_shelf_life


def decide(rule: Rule, outlook: Outlook, stock: Stock) -> Decision:
    """How much to order today.

    At or below the reorder point, a standing rule orders the fewest multiples of its quantity that lift the position
    above it, and one that follows the forecast orders up to its width above it. Periodic review orders up to its
    target. The order then goes to whole packs, within the item's limits.

    >>> import solver
    >>> costs = dict(order_cost=1, holding_cost=1, fill_rate=0.9, lead_time=14)
    >>> items = solver.solve(annual_demand=3640, demand_sd=0, **costs).items
    >>> rule = Rule.fixed(items, np.array([100.0]), np.array([160.0]), review_period_days=0, is_periodic=False)
    >>> stock = Stock.with_nothing_on_order(np.array([50.0]))
    >>> decide(rule, Outlook.steady(items.mean, items.variance), stock).quantity
    array([200.])
    """
    items, profile, lead = rule.items, outlook.profile, rule.lead_time_days
    levels = levels_of(rule, outlook)
    must_project = (items.backorder_rate < 1).any() or not np.isnan(items.shelf_life_days).all()
    none = np.zeros(stock.net.shape)
    arrival = Projection(stock, items.backorder_rate, profile).by(lead) if must_project else Outcome(none, none, none)

    # A level below the demand of the lead time plans for some shortage. Leaving that out too would stop all orders.
    exact = filled(levels.unrounded, levels.level)
    planned_gap = (
        profile.cumulative(lead + rule.review_period_days / 2 * rule.is_periodic) - exact if must_project else none
    )
    lost_first = np.maximum(arrival.lost - np.maximum(planned_gap, 0.0), 0.0)
    too_late, bridge = _too_late(rule, profile, stock, arrival.lost)
    position = stock.net + stock.on_order - too_late
    gap = filled(np.ceil(levels.unrounded - lost_first - 0.5), levels.level - lost_first) - position

    width = levels.size.width
    lifted = np.where(rule.orders_up_to, gap + width, (np.floor(divide(gap, width) + NOISE) + 1) * width)
    wanted = np.where(width == 0, gap * (gap > NOISE), lifted * (gap > -NOISE))
    if levels.demand and must_project:
        wanted = np.where(rule.follows_forecast, _with_lost_sales(rule, levels, stock, wanted), wanted)
    if too_late.any():  # enough to last until they come, with the usual safety stock
        until_then = (
            bridge + np.maximum(exact - profile.cumulative(lead + rule.review_period_days), 0.0) - position - lost_first
        )
        wanted = np.where(too_late > 0, np.clip(until_then, np.minimum(wanted - too_late, wanted), wanted), wanted)
    # Stock on the shelf rules out a stock-out, so an item that is quiet all the same has stopped selling.
    has_stopped = rule.follows_forecast & outlook.is_dormant & (stock.net > 0)
    wanted = wanted * ~has_stopped

    below, above = rounding.allowed_orders(items, wanted * (1 - NOISE * ~np.isnan(items.pack_size)))
    rounds_down = rule.orders_up_to & (width > 0) & (below > gap + NOISE) & (2 * wanted < below + above - NOISE)
    order = np.where(rounds_down, below, above) * (wanted > 0)
    held_by_max_order = order + NOISE < gap

    # The smallest order may not fit the cover. It is placed all the same once there is nothing left.
    room = demand_in(profile, items.max_cover_days) - position
    covered = _within(rule, order, room, (position <= 0) & ~rule.is_ending)
    # What will be owed by then is only a forecast, so it makes no room for goods that spoil.
    on_arrival = np.maximum(arrival.net, np.minimum(stock.net + stock.on_order, 0.0))
    keeps = demand_in(profile, lead + items.shelf_life_days) - demand_in(profile, lead + 0 * items.shelf_life_days)
    fresh = _within(rule, covered, keeps - on_arrival, none > 0)
    held = (
        held_by_max_order & (order >= items.max_order - np.nan_to_num(items.pack_size)),
        covered < order,
        fresh < covered,
    )
    room = np.fmin(np.fmin(room, keeps - on_arrival), items.max_order)
    most = np.where(has_stopped, 0.0, np.maximum(_within(rule, none + np.inf, room, none > 0), fresh))
    return Decision(fresh, wanted, levels, position, lost_first, *held, most)


def _with_lost_sales(rule: Rule, levels: Levels, stock: Stock, wanted: Floats) -> Floats:
    """A surge before the order arrives can only empty the shelf. So none need exceed what an empty one calls for."""
    if levels.demand is None:
        return wanted
    mean, look = levels.demand.mean, levels.demand.review_period_mean
    from_empty = look + np.maximum(levels.level - mean, 0.0) * np.sqrt(divide(look, mean))
    enough = (
        np.maximum(from_empty, look + np.nan_to_num(rule.items.min_safety_stock))
        + levels.size.width
        - np.minimum(stock.net, 0.0)
    )
    return np.asarray(wanted - (1 - rule.items.backorder_rate) * np.maximum(wanted - enough, 0.0))


def _within(rule: Rule, order: Floats, room: Floats, anyway: Mask) -> Floats:
    """The order, cut to the whole packs that fit. It is the smallest ``anyway``, or else nothing, if none do."""
    if np.isnan(room).all():
        return order
    room = room + NOISE * np.maximum(np.abs(room), 1.0)
    fitting = np.minimum(order, rounding.allowed_orders(rule.items, np.maximum(room, 0.0))[0])
    return np.where(np.isnan(room), order, fitting * ((fitting <= room) | anyway))


def _too_late(rule: Rule, profile: DemandProfile, stock: Stock, lost: Floats) -> tuple[Floats, Floats]:
    """The open orders that come after the stock runs out, and after a new one would; and the demand left to bridge."""
    late, bridge = np.zeros((2, *stock.net.shape))
    soon = np.maximum(rule.lead_time_days, rule.items.components.normal_lead_time) + parameters.GRACE_DAYS
    if not (stock.arrivals.day > soon[stock.arrivals.item]).any():
        return late, bridge
    supply = stock.net + lost
    for items, day, quantity in stock.turns:
        own = (..., items)
        is_late = (day > soon[items]) & (profile.cumulative(day - parameters.GRACE_DAYS, items) > supply[own])
        bridge[own] = np.maximum(bridge[own], (profile.cumulative(day, items) - late[own]) * is_late)
        late[own] += quantity * is_late
        supply[own] += quantity * ~is_late
    return late, bridge
