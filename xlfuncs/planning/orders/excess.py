"""Excess stock: what is above the most that an item's rule would hold, or will not sell within its shelf life."""

import numpy as np

from solver.base import DAYS_PER_YEAR, Floats, divide
from solver.buying.projection import Stock
from solver.buying.suppliers.order_cycle import OrderCycle
from solver.buying.suppliers.purchase import Purchase
from solver.forecast.demand_profile import DemandProfile
from solver.forecast.outlook import Outlook

from .inheritance import Inheritance

#: Stock for an event within this many days after the protection interval has only come early. Set by judgement.
EVENT_HORIZON_DAYS = 91
#: A supplier's terms may have us buy the demand of this many of its cycles, and this many SDs more. Set by judgement.
TERMS_CYCLES, TERMS_SDS = 2, 2


def excess_stock(
    bought: Purchase, outlook: Outlook, stock: Stock, later_waste: Floats, order_cycle: OrderCycle | None
) -> Floats:
    """Return each line's excess among the units that will not expire.

    The ``later_waste`` is still in the ``stock``. An item that follows the forecast and is ordered today has none.
    """
    rule, levels, profile = bought.rule, bought.decision.levels, outlook.profile
    start = rule.protection_days

    def demand_after_the_interval(days: Floats | float) -> Floats:
        return profile.cumulative(start + days) - profile.cumulative(start)

    above = bought.decision.position - later_waste - levels.level - levels.size.width
    if profile.changes:
        above -= np.maximum(profile.change_between(profile.changes.added, start, start + EVENT_HORIZON_DAYS), 0.0)
    above -= np.maximum(profile.promised_within(np.inf) - levels.promised, 0.0)
    if order_cycle:
        days = TERMS_CYCLES * np.maximum(order_cycle.days, np.minimum(order_cycle.shortest, DAYS_PER_YEAR))
        demand = demand_after_the_interval(days)
        bought_for_terms = demand + TERMS_SDS * np.sqrt(outlook.variance(demand, days))
        above *= above > np.fmax(bought_for_terms, order_cycle.smallest)

    # Levels that follow a forecast move from review to review, so a period's demand and a pack more are no excess.
    is_stocked = levels.level + levels.size.width > 0
    pack = np.nan_to_num(np.fmax(rule.items.pack_size, rule.items.min_order)) * is_stocked
    above *= ~rule.follows_forecast | (above > demand_after_the_interval(profile.calendar.period_days) + pack)

    shelf_life = rule.items.shelf_life_days
    sold_in_time = profile.cumulative(np.nan_to_num(shelf_life))
    will_spoil = np.where(np.isnan(shelf_life), np.nan, stock.net - later_waste - sold_in_time)
    excess = np.fmax(np.maximum(above, 0.0), will_spoil) + 0.0  # adding 0 turns -0 into 0
    return np.where((bought.quantity > 0) & rule.follows_forecast, 0.0, excess)


def shared_with_replaced_items(
    inheritance: Inheritance,
    stock: Stock,
    inherited: Floats,
    profile: DemandProfile,
    excess: Floats,
    days_of_cover: Floats,
) -> tuple[Floats, Floats]:
    """Return the excess and the days of cover, with those of replaced items taken from their successors.

    A replaced item's stock sells first, at its successor's rate. So any excess is the successor's own stock before it
    is the old code's.
    """
    rows = inheritance.rows
    selling_line = inheritance.selling_line[rows]
    replaced = np.flatnonzero(inheritance.is_replaced[rows] & (selling_line >= 0))
    if not len(replaced):
        return excess, days_of_cover
    successor = selling_line[replaced]
    position = np.maximum(stock.net + stock.on_order, 0.0)
    shared_excess = np.where(inherited > 0, np.clip(position - inherited, 0.0, excess), excess)
    passed_on = inheritance.converted(position[replaced], rows[replaced])
    share_of_inherited = np.minimum(divide(passed_on, inherited[successor]), 1.0)
    share = (excess - shared_excess)[successor] * share_of_inherited
    shared_excess[replaced] = inheritance.converted_back(share, rows[replaced])
    shared_cover = days_of_cover.copy()
    on_the_shelf = inheritance.converted(np.maximum(stock.net[replaced], 0.0), rows[replaced])
    shared_cover[replaced] = profile.take(successor).days_of_supply(on_the_shelf)
    return shared_excess, shared_cover
