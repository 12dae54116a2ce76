"""Today's transfers, and what they leave each warehouse to buy for. The order list and the backtest both call this.

Each shop asks for what ``decide`` says, as if it bought from outside. Its warehouse sends that from the stock on its
shelf, and never from what is still to arrive. Tiers are taken from the shops upwards, since what a warehouse asks of
its own source depends on its shops.
"""

from dataclasses import dataclass, replace

import numpy as np

from ... import rounding
from ...base import Floats, Mask, divide
from ...forecast.outlook import Outlook
from ..decision import decide
from ..gamma import Gamma
from ..projection import Projection, Stock
from ..rule import Rule
from .links import Network, Tier
from .rationing import Claims, rationed
from .requirements import Shops, requirements

_DECIMALS = 6


@dataclass(frozen=True)
class Distribution:
    """The transfers, and the rule and the outlook by which to decide every item's order. One entry an item."""

    rule: Rule
    outlook: Outlook
    #: For a shop: what it asks for, and what it gets.
    wanted: Floats
    received: Floats
    #: For a warehouse: what it sends, and what its shops add to its position or take off it.
    sent: Floats
    held_by_shops: Floats

    @classmethod
    def none(cls, rule: Rule, outlook: Outlook) -> "Distribution":
        """Return the distribution before any transfer."""
        return cls(rule, outlook, *np.zeros((4, len(rule.items))))

    @property
    def withheld(self) -> Floats:
        """What each shop asks for and does not get."""
        return (self.wanted - self.received).round(9)

    def echelon(self, stock: Stock) -> Stock:
        """Return the stock by which to decide: without what is sent, and allowing for what the shops hold."""
        return stock.plus(self.held_by_shops - self.sent)


def distribute(
    rule: Rule,
    outlook: Outlook,
    stock: Stock,
    network: Network,
    may_order: Mask,
    is_reviewed: Mask | bool = True,
    *,
    sees_shops: bool = True,
) -> Distribution:
    """Return today's transfers. A warehouse that does not see its shops, as in an ERP, knows only what they ask for."""
    is_due = may_order & is_reviewed
    result = Distribution.none(rule, outlook)
    for tier in network.tiers:
        shop_rule, shop_outlook = result.rule.take(tier.shops), result.outlook.take(tier.shops)
        decision = decide(shop_rule, shop_outlook, result.echelon(stock).take(tier.shops))
        wanted = decision.quantity * is_due[tier.shops]
        shops = Shops(shop_rule, shop_outlook, decision, wanted, may_order[tier.shops])
        on_the_shelf = stock.take(tier.warehouses)
        own_share = network.own_share[tier.warehouses]
        shops = shops._replace(sent=_sent(shops, rule, outlook, on_the_shelf, own_share, tier))
        result.wanted[tier.shops] = wanted
        result.received[tier.shops] = shops.sent
        result.sent[tier.warehouses] = tier.units(shops.sent).round(9)

        held = -tier.units(wanted - shops.sent)
        if sees_shops:
            needs = requirements(result.outlook, rule.protection_days[tier.warehouses], own_share, shops, tier)
            left = on_the_shelf.plus(-result.sent[tier.warehouses])
            held = needs.held_by_shops + _lost_meanwhile(shops, rule, outlook, left, own_share, tier)
            result = replace(result, outlook=needs.outlook)
        is_whole = rounding.whole_units(rule.items)[tier.warehouses]
        result.held_by_shops[tier.warehouses] = np.where(is_whole, held.round(), held.round(_DECIMALS)) + 0.0
        result = replace(result, rule=_as_warehouses(result.rule, result.outlook, tier))
    return result


def _sent(shops: Shops, rule: Rule, outlook: Outlook, stock: Stock, own_share: Floats, tier: Tier) -> Floats:
    """Return what each shop gets of what it wants. ``stock`` is the warehouses', whose own customers claim it too."""
    count = len(tier.warehouses)
    days = rule.lead_time_days[tier.warehouses].copy()  # until the warehouse's next delivery
    np.minimum.at(days, stock.arrivals.item, stock.arrivals.day)

    shop_days = shops.rule.lead_time_days + np.maximum(np.maximum(days[tier.group], shops.rule.review_period_days), 1)
    profile = shops.outlook.profile
    mean = profile.forecast_only.cumulative(shop_days)
    items = shops.rule.items
    of_shops = Claims(
        warehouse=tier.group,
        factor=tier.factor,
        wanted=shops.sent,
        position=shops.decision.position + shops.decision.lost_before_arrival,
        mean=mean,
        variance=shops.outlook.forecast_only().variance(mean, shop_days),
        promised=np.maximum(profile.promised_within(shop_days), shops.decision.levels.promised),
        shortage_cost=items.shortage_cost,
        pack_size=items.pack_size,
        min_order=items.min_order,
    )

    own = outlook.take(tier.warehouses)
    own_days = np.maximum(np.maximum(days, rule.review_period_days[tier.warehouses]), 1)
    total_mean = own.profile.forecast_only.cumulative(own_days)
    own_mean = total_mean * own_share
    own_variance = own.forecast_only().variance(total_mean, own_days) * own_share
    own_demand = Gamma.unshifted(own_mean, own_variance)
    blank = np.full(count, np.nan)
    of_own_customers = Claims(
        warehouse=np.arange(count),
        factor=np.ones(count),
        wanted=np.maximum(own_demand.level_with_tail(rule.shortfall[tier.warehouses]), 0.0) * (own_mean > 0),
        position=np.zeros(count),
        mean=own_mean,
        variance=own_variance,
        promised=np.zeros(count),
        shortage_cost=blank,
        pack_size=rule.items.pack_size[tier.warehouses].clip(max=1.0),
        min_order=blank,
    )
    available = np.maximum(stock.net - own.profile.promised_within(own_days), 0.0)
    return rationed(of_shops.joined(of_own_customers), available)[: len(tier.shops)]


def _lost_meanwhile(shops: Shops, rule: Rule, outlook: Outlook, stock: Stock, own_share: Floats, tier: Tier) -> Floats:
    """Return the sales that the whole chain will lose before a warehouse's order can come, which it need not buy."""
    weight = shops.outlook.level * tier.factor
    of_shops = divide(tier.total(weight * shops.rule.items.backorder_rate), tier.total(weight), 1.0)
    backorder_rate = own_share * rule.items.backorder_rate[tier.warehouses] + (1 - own_share) * of_shops
    if (backorder_rate > 1 - 1e-9).all():
        return np.zeros(len(backorder_rate))
    in_shops = tier.units(np.maximum(shops.position, 0.0))
    chain = Projection(stock.plus(in_shops), backorder_rate, outlook.profile.take(tier.warehouses))
    return chain.outcome_on(rule.lead_time_days[tier.warehouses]).lost


def _as_warehouses(rule: Rule, outlook: Outlook, tier: Tier) -> Rule:
    """Return the rule under which a shop's request waits, and a warehouse with no demand to come orders no lot."""
    backorder_rate = rule.items.backorder_rate.copy()
    backorder_rate[tier.warehouses] = 1.0
    size = rule.size.copy()
    days = rule.protection_days[tier.warehouses]
    size[tier.warehouses] *= outlook.profile.cumulative(days, tier.warehouses) > 1e-6
    return replace(rule, items=replace(rule.items, backorder_rate=backorder_rate), size=size)
