"""The order stage: from each item's rule, outlook and stock, the numbers of today's order list.

The quantity itself is decided in ``solver/buying/decision.py``, and suppliers' terms are applied in
``solver/buying/suppliers/purchase.py``. This module gathers what they need, and adds each line's status and dates.
"""

import datetime as dt
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from solver.base import Floats, Indices, Mask
from solver.buying.decision import NOISE, Decision
from solver.buying.expediting import Expediting, expedite
from solver.buying.inflation_search import VarianceInflation
from solver.buying.levels import inflate_variance
from solver.buying.network.distribution import Distribution, distribute
from solver.buying.network.links import Network
from solver.buying.projection import Arrivals, Projection, Stock, WriteOffs
from solver.buying.rule import Rule
from solver.buying.suppliers.budget import expected_short
from solver.buying.suppliers.order_cycle import OrderCycle
from solver.buying.suppliers.purchase import HoldReason, Purchase, purchase
from solver.buying.suppliers.terms import Terms
from solver.forecast.outlook import Outlook
from solver.items import filled

from ...model.catalogue import Catalogue
from ...model.diagnostics import Log
from ...model.purchasing import Lots
from ...model.sales import Sales
from ...model.side_tables import OpenOrders
from ..demand import phase_out
from ..demand.estimate import Estimate
from ..results import Planned
from .bridging import Bridges, UsualSupply, bridges
from .excess import excess_stock, shared_with_replaced_items
from .expiry import Waste, expected_waste
from .inheritance import Inheritance
from .kits import KitParts
from .position import InventoryPositions, inventory_positions
from .timing import order_by_days


class Status(IntEnum):
    """What a line needs from the buyer, most urgent first."""

    OUT_OF_STOCK = 0
    WILL_RUN_OUT = 1
    ORDER_NOW = 2
    WAITING = 3
    FINE = 4
    EXCESS = 5
    DISCONTINUED = 6
    KIT = 7


#: Each status as a line shows it.
STATUSES = tuple(status.name.lower().replace("_", " ") for status in Status)


@dataclass(frozen=True)
class Orders:
    """The numbers of an order list. Arrays have one entry a line, and ``rows`` gives each line's catalogue row.

    A row with an error has no line. Days count from today, and are infinite for never.
    """

    catalogue: Catalogue
    log: Log
    today: dt.date
    rows: Indices
    #: For every row of the catalogue.
    positions: InventoryPositions
    sales: Sales | None
    #: The rule on a day like any other. Today's ``rule`` may cover longer, until a supplier's next order.
    usual_rule: Rule
    terms: Terms | None
    order_cycle: OrderCycle | None
    outlook: Outlook
    #: Where the stock is heading without today's order, and without what is ``written_off``.
    projection: Projection
    purchase: Purchase
    #: What is above the most that the rule would hold, and what is ``expiring``.
    excess: Floats
    #: The cover is that of the stock on hand alone. The stock-out day counts the open orders too, but not today's.
    days_of_cover: Floats
    stockout_day: Floats
    order_by_day: Floats
    #: A ``Status``.
    status: Indices
    expediting: Expediting
    #: NaN for an item that does not follow a forecast, or cannot be bought as it should.
    expected_fill_rate: Floats
    #: The same if it always held one unit fewer.
    fill_rate_with_one_fewer: Floats
    #: The part of the position that is under the codes which the item replaces.
    inherited: Floats
    #: How many more units go short, before the next order can come, for what the budget puts off.
    short_for_the_budget: Floats
    #: The lots that will expire before they sell, and the units of each line's own stock in them.
    waste: Waste
    expiring: Floats
    #: The waste within the protection interval, with that of the codes which the item replaces; and that interval.
    #: It is not in the position. The ``later_waste`` still is, since it is too soon to order for it.
    written_off: Floats
    write_off_days: Floats
    later_waste: WriteOffs
    inheritance: Inheritance
    #: Where the stock is heading without any of the waste.
    sellable: Projection
    #: The stock at the line's own location before today's transfers, and the part of its position that is in kits.
    own_stock: Stock
    in_kits: Floats
    #: Who supplies whom, and today's transfers.
    network: Network
    distribution: Distribution
    #: The customers' orders that are not due yet, by line, and the units of all. Both have those of its kits.
    customer_orders: Arrivals
    committed: Floats
    #: What other suppliers could do for the lines that will go short.
    bridges: Bridges | None = None

    @property
    def has_ended(self) -> Mask:
        """Whether the item is no longer ordered, or is a kit and never was."""
        return np.asarray(self.status >= Status.DISCONTINUED)

    @property
    def is_transfer(self) -> Mask:
        """Whether the line is supplied from another location."""
        return self.catalogue.is_transfer[self.rows]

    @property
    def is_bought(self) -> Mask:
        """Whether the item is still bought from a supplier."""
        return ~self.has_ended & ~self.is_transfer

    @property
    def purchased(self) -> Floats:
        """What to order from a supplier today."""
        return self.quantity * ~self.is_transfer

    @property
    def rule(self) -> Rule:
        """The rule that today's order was decided by."""
        return self.purchase.rule

    @property
    def decision(self) -> Decision:
        """The order before the suppliers' terms and the budget."""
        return self.purchase.decision

    @property
    def quantity(self) -> Floats:
        """What to order today."""
        return self.purchase.quantity

    @property
    def level(self) -> Floats:
        """Today's reorder point, or order-up-to level."""
        return self.decision.levels.level

    @property
    def unit_price(self) -> Floats:
        """The price at today's quantity. A transfer has none."""
        price = self.terms.prices.at(self.quantity) if self.terms else self.catalogue.column("unit_cost")[self.rows]
        return np.where(self.is_transfer, np.nan, price)

    def supplier(self, line: int) -> str:
        """Return a line's supplier, as a sentence names it."""
        return (self.catalogue.suppliers and self.catalogue.suppliers[self.rows[line]]) or "its supplier"


def order_list(planned: Planned, open_orders: OpenOrders | None) -> Orders:
    """Return today's order for each item that has a policy and a sound stock count."""
    catalogue, policy = planned.catalogue, planned.policy
    today = planned.options.today or dt.date.today()

    # Each line's stock, rule and outlook.
    positions = inventory_positions(
        catalogue, open_orders, planned.side_tables.customer_orders, today, policy.valid.log
    )
    has_line = ~np.isin(policy.valid.rows, list(positions.log.errors))
    rows = policy.valid.rows[has_line]
    inheritance = Inheritance.of(catalogue, rows)
    kits = KitParts.of(catalogue, rows, phase_out.days_on_sale(catalogue, today)[rows] <= 0)
    counted_stock, inherited = positions.with_successors(inheritance)
    counted_stock, in_kits = kits.with_kits(counted_stock)
    network = policy.valid.network.take(has_line)
    days_left = phase_out.days_left(catalogue, today)[rows]
    policy_rule = policy.rule()
    usual_rule = _until_the_last_day(policy_rule.take(has_line), days_left)
    outlook = _outlook(planned.estimate, usual_rule, rows)
    promised = inheritance.pooled_orders(positions.customer_orders)
    promised = promised.take(~inheritance.is_replaced[rows][promised.item])
    promised = promised.joined(kits.as_parts(promised))
    outlook = outlook.with_customer_orders(*promised, network.own_share)
    has_ended = days_left <= usual_rule.lead_time_days
    waste = expected_waste(_lots_of_parts(catalogue), positions, inheritance, outlook.profile, today)

    # The transfers, which change what each warehouse has, and what it must buy for.
    interval_days = usual_rule.protection_days
    own_stock = counted_stock.without(inheritance.pooled(waste.rounded(interval_days)))
    moved = distribute(usual_rule, outlook, own_stock, network, ~has_ended)
    usual_rule, outlook = moved.rule, moved.outlook
    profile = outlook.profile

    # The purchases.
    is_bought = ~has_ended & ~catalogue.is_transfer[rows]
    terms = order_cycle = None
    if policy.valid.supplier_adjusted and len(rows):
        terms = policy.valid.supplier_adjusted.terms.take(has_line)
        order_cycle = policy.valid.supplier_adjusted.order_cycle.take(has_line)

    def buy(interval_days: Floats) -> tuple[Stock, Purchase]:
        stock = moved.echelon(counted_stock.without(inheritance.pooled(waste.rounded(interval_days))))
        if terms and order_cycle:
            return stock, purchase(usual_rule, outlook, stock, terms, order_cycle, today.toordinal(), is_bought)
        return stock, Purchase.without_terms(usual_rule, outlook, stock, is_bought)

    stock, bought = buy(interval_days)
    # A supplier's order days, closure or cycle may lengthen the interval, so that more lots expire within it.
    if (waste.rounded(bought.rule.protection_days) > waste.rounded(interval_days)).any():
        interval_days = bought.rule.protection_days
        stock, bought = buy(interval_days)
    bought = replace(bought, quantity=bought.quantity + moved.received)
    rule = bought.rule
    later_waste = waste.after(interval_days, inheritance)

    # What it leaves. Dates go by the exact waste, so that a lot lasts until its last day, and units by the rounded.
    projection = Projection(stock, rule.items.backorder_rate, profile)
    left_after_transfers = np.maximum(moved.held_by_shops, 0.0) - moved.sent
    unwasted = counted_stock.without(inheritance.pooled(waste.exact()))
    sellable = replace(projection, stock=unwasted.plus(left_after_transfers))
    net = counted_stock.net
    is_out = (net < 0) | ((net == 0) & (profile.cumulative(rule.protection_days + 1) > 0))
    stockout_day = np.where(is_out, np.where(has_ended, np.inf, 0.0), sellable.stockout_day(np.zeros(len(rows))))
    days_of_cover = np.where(net < 0, 0.0, profile.days_of_supply(np.maximum(unwasted.net - moved.sent, 0.0)))
    expiring = waste.rounded()
    unspoilt = counted_stock.without(inheritance.pooled(expiring))
    excess = excess_stock(bought, outlook, stock, stock.net - moved.echelon(unspoilt).net, order_cycle)
    if catalogue.structure:  # neither a shop's stock nor a made-up kit is another line's excess
        loose = unspoilt.net + unspoilt.on_order - moved.sent - np.maximum(in_kits, 0.0)
        excess = np.minimum(excess, np.maximum(loose, 0.0)) * ~catalogue.is_kit[rows]
    excess, days_of_cover = shared_with_replaced_items(
        inheritance, unspoilt, inherited - inheritance.inherited(expiring), profile, excess, days_of_cover
    )
    excess = excess + expiring[rows] * ~((bought.quantity > 0) & rule.follows_forecast)
    expected_fill_rate = fill_rate_with_one_fewer = np.full(len(rows), np.nan)
    if policy.calibration:
        inflation = policy.calibration.variance_inflation(policy_rule.shortfall).take(has_line)
        level = bought.decision.levels.level
        from_source = policy.shortfall_from_source[has_line]
        expected_fill_rate = np.maximum(_expected_fill_rate(bought, outlook, inflation, level) - from_source, 0.0)
        fill_rate_with_one_fewer = np.maximum(
            _expected_fill_rate(bought, outlook, inflation, level - 1) - from_source, 0.0
        )
    shortage_cost = filled(catalogue.column("shortage_cost"), catalogue.defaults.get("shortage_cost", np.nan))[rows]
    status = _status(bought, has_ended, is_out, stockout_day, excess, moved.withheld)
    committed = inheritance.pooled(positions.committed)

    orders = Orders(
        catalogue=catalogue,
        log=positions.log,
        today=today,
        rows=rows,
        positions=positions,
        sales=planned.estimate.sales if planned.estimate else None,
        usual_rule=usual_rule,
        terms=terms,
        order_cycle=order_cycle,
        outlook=outlook,
        projection=projection,
        purchase=bought,
        excess=excess,
        days_of_cover=days_of_cover,
        stockout_day=stockout_day,
        order_by_day=order_by_days(bought, profile, later_waste, terms, today, days_left),
        status=np.where(catalogue.is_kit[rows], Status.KIT, status),
        expediting=expedite(rule.items.components, projection, rule.lead_time_days, bought.quantity, shortage_cost),
        expected_fill_rate=expected_fill_rate,
        fill_rate_with_one_fewer=fill_rate_with_one_fewer,
        inherited=inherited - inheritance.inherited(waste.rounded(interval_days)),
        short_for_the_budget=_short_for_the_budget(bought, usual_rule, outlook),
        waste=waste,
        expiring=expiring[rows],
        written_off=(moved.echelon(counted_stock).net - stock.net).round(9),
        write_off_days=interval_days,
        later_waste=later_waste,
        inheritance=inheritance,
        sellable=sellable,
        own_stock=own_stock,
        in_kits=in_kits,
        network=network,
        distribution=moved,
        customer_orders=promised,
        committed=committed + kits.flows.pushed(committed),
    )
    usual_supply = _usual_supply(orders, policy.valid.default_pack[has_line])
    return replace(orders, bridges=bridges(usual_supply, sellable, catalogue, planned.side_tables, today))


def _usual_supply(orders: Orders, default_pack: Floats) -> UsualSupply:
    """Return when and at what cost each line's own supplier would deliver, if it were asked today."""
    items, terms, today = orders.rule.items, orders.terms, orders.today.toordinal()
    days_to_order = terms.days.first_open(today) - today if terms else 0.0
    return UsualSupply(
        rows=orders.rows,
        is_bought=orders.is_bought,
        arrival_day=days_to_order + items.components.normal_lead_time - orders.expediting.days_saved.sum(axis=0),
        unit_price=orders.unit_price,
        order_cost=items.order_cost + (terms.order_cost if terms else 0.0),
        default_pack=default_pack,
    )


def _lots_of_parts(catalogue: Catalogue) -> Lots | None:
    """Return the lots without those of kits, which have no demand of their own to be sold against."""
    lots = catalogue.lots
    return lots and Lots(*(values[~catalogue.is_kit[lots.row]] for values in vars(lots).values()))


def _until_the_last_day(rule: Rule, days_left: Floats) -> Rule:
    """Return the rule under which an item that is to be discontinued holds no more than the days that it has left."""
    if not (days_left > 0).any():
        return rule
    is_ending = (days_left > 0) & ~(rule.items.max_cover_days < days_left)
    max_cover_days = np.where(is_ending, days_left, rule.items.max_cover_days)
    return replace(rule, items=replace(rule.items, max_cover_days=max_cover_days), is_ending=is_ending)


def _outlook(estimate: Estimate | None, rule: Rule, rows: Indices) -> Outlook:
    """Return the expected demand of some rows: the forecast, or else a steady rate at each item's mean."""
    if estimate is None or estimate.outlook is None:
        return Outlook.steady(rule.items.mean, rule.items.variance)
    return estimate.outlook if len(rows) == len(estimate.periods) else estimate.outlook.take(rows)


def _status(
    bought: Purchase, has_ended: Mask, is_out: Mask, stockout_day: Floats, excess: Floats, withheld: Floats
) -> Indices:
    """Return the first status that applies to each line."""
    conditions = {
        Status.DISCONTINUED: has_ended,
        Status.OUT_OF_STOCK: is_out,
        Status.WILL_RUN_OUT: stockout_day < bought.rule.lead_time_days - NOISE,
        Status.ORDER_NOW: bought.quantity > 0,
        Status.WAITING: (bought.hold_reason != HoldReason.NO) | (bought.deferred > 0) | (withheld > 0),
        Status.FINE: excess <= NOISE,
    }
    return np.select(list(conditions.values()), list(conditions), Status.EXCESS)


def _expected_fill_rate(bought: Purchase, outlook: Outlook, inflation: VarianceInflation, level: Floats) -> Floats:
    """Return the fill rate that an item can expect from a level, with today's width and the typical inflation."""
    levels = bought.decision.levels
    if levels.demand is None:
        return np.full(len(bought.quantity), np.nan)
    demand = inflate_variance(levels.demand, inflation.typical, outlook.peak_demand)
    fill_rate = levels.size.fill_rate(demand, level) ** inflation.excess_shortfall
    # Just after a peak a larger share may go short, but of so little demand that it counts for that much less.
    fill_rate = np.where(levels.is_capped, fill_rate, 1 - (1 - fill_rate) / levels.shortfall_relaxation)
    fill_rate = fill_rate * (level + levels.size.width > 0)  # what is never stocked is never served at once
    is_unfunded = (bought.deferred > 0) | (bought.hold_reason == HoldReason.MINIMUM_OUT_OF_REACH)
    return np.where(bought.rule.follows_forecast & ~is_unfunded, fill_rate, np.nan)


def _short_for_the_budget(bought: Purchase, usual_rule: Rule, outlook: Outlook) -> Floats:
    if not bought.deferred.any():
        return bought.deferred
    position = bought.decision.position + bought.decision.lost_before_arrival + bought.quantity
    as_cut = expected_short(usual_rule, outlook, position)
    in_full = expected_short(usual_rule, outlook, position + bought.deferred)
    return np.maximum(as_cut - in_full, 0.0)
