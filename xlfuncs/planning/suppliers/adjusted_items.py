"""Items as their suppliers' terms have them bought: at the best price break, and on their supplier's order cycle.

A static plan must build the terms into each item, since an ERP knows nothing else: the item bears a share of its
supplier's order cost, and takes a price break that pays as its smallest order. An order list keeps the order size and
lead time that this gives, but weighs the terms afresh each day. So its rule has the item's own cost and limits.
"""

from dataclasses import dataclass, replace

import numpy as np

from solver.base import Floats, Mask
from solver.buying.rule import Rule
from solver.buying.suppliers.order_cycle import OrderCycle, with_order_cycles
from solver.buying.suppliers.prices import at_the_best_break
from solver.buying.suppliers.terms import Terms
from solver.items import Items
from solver.plan import Plan


@dataclass(frozen=True)
class SupplierAdjustedItems:
    """The terms that were built into the valid items, and what the items had before. One entry an item."""

    terms: Terms
    order_cycle: OrderCycle
    #: The item's own order cost, which is that of its line on a purchase order; and its own smallest order.
    line_cost: Floats
    min_order: Floats

    @classmethod
    def of(
        cls, items: Items, terms: Terms, holds_at_a_rate: Mask, *, is_static_plan: bool
    ) -> tuple[Items, "SupplierAdjustedItems"]:
        """Return the items with the terms built in, and the record of that.

        The levels of a static plan must also last from one order day to the next.
        """
        if is_static_plan:
            items = replace(items, review_lag_days=np.maximum(items.review_lag_days, terms.days.longest_gap))
        adjusted, order_cycle = with_order_cycles(items, terms, meets_values=is_static_plan)
        at_breaks = at_the_best_break(adjusted, terms.prices, holds_at_a_rate)
        if at_breaks is not adjusted:  # a break makes an item's orders larger, which moves its supplier's cycle
            larger = replace(items, min_order=at_breaks.min_order, holding_cost=at_breaks.holding_cost)
            adjusted, order_cycle = with_order_cycles(larger, terms, meets_values=is_static_plan)
        return adjusted, cls(terms, order_cycle, line_cost=items.order_cost, min_order=items.min_order)

    def without_terms(self, items: Items) -> Items:
        """Return the items with their own order cost and smallest order, and on no cycle."""
        no_cycle = np.full(len(items), np.nan)
        return replace(items, order_cost=self.line_cost, min_order=self.min_order, cycle_days=no_cycle)

    def rule_without_terms(self, rule: Rule, crash_cost: Floats | float = 0.0) -> Rule:
        """Return a plan's rule with the item's own limits, and its own cost of an order with any ``crash_cost``."""
        return replace(rule, items=self.without_terms(rule.items), cost_per_order=self.line_cost + crash_cost)

    def price_fields(self, plan: Plan) -> dict[str, Floats]:
        """Return the result fields that price breaks add: the price paid, and the annual cost with purchases."""
        if not len(self.terms.prices.min_quantity):
            return {}
        price = self.terms.prices.at(plan.continuous.order_quantity)
        return {"unit_price": price, "total_cost": plan.continuous.annual_cost + price * plan.items.annual_demand}
