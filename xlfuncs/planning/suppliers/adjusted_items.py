"""Items as their suppliers' terms have them bought: at the best price break, and in their supplier's rhythm."""

from dataclasses import dataclass, replace

import numpy as np

from solver.base import Floats, Indices, Mask, divide
from solver.buying.rule import Rule
from solver.buying.suppliers.order_cycle import OrderCycle, with_order_cycles
from solver.buying.suppliers.prices import at_the_best_break
from solver.buying.suppliers.terms import Terms
from solver.items import Items, filled
from solver.plan import Plan

from ...model.catalogue import Catalogue
from ...model.diagnostics import Notes, rows_where


@dataclass(frozen=True)
class SupplierAdjustedItems:
    """One entry a sound row. A plan's items bear a share of their supplier's cost, and a break as their minimum."""

    terms: Terms
    order_cycle: OrderCycle
    #: What each item has by itself.
    line_cost: Floats
    min_order: Floats

    @classmethod
    def of(
        cls, items: Items, terms: Terms, holds_at_a_rate: Mask, *, stands: bool
    ) -> tuple[Items, "SupplierAdjustedItems"]:
        """Levels that ``stand`` in an ERP must also last from one order day to the next."""
        if stands:
            items = replace(items, review_lag_days=np.maximum(items.review_lag_days, terms.days.longest_gap))
        shared, order_cycle = with_order_cycles(items, terms, meets_values=stands)
        if (priced := at_the_best_break(shared, terms.prices, holds_at_a_rate)) is not shared:
            own = replace(items, min_order=priced.min_order, holding_cost=priced.holding_cost)
            shared, order_cycle = with_order_cycles(own, terms, meets_values=stands)
        return shared, cls(terms, order_cycle, items.order_cost, items.min_order)

    def own_items(self, items: Items) -> Items:
        return replace(items, order_cost=self.line_cost, min_order=self.min_order, cycle_days=self.line_cost * np.nan)

    def own_rule(self, rule: Rule) -> Rule:
        """A rule from a plan, with the item's own cost and limits: each day's purchase weighs the terms afresh."""
        share = rule.items.order_cost - self.line_cost
        return replace(rule, items=self.own_items(rule.items), cost_per_order=rule.cost_per_order - share)

    def price_fields(self, plan: Plan) -> dict[str, Floats]:
        if not len(self.terms.prices.min_quantity):
            return {}
        price = self.terms.prices.at(plan.continuous.order_quantity)
        return {"unit_price": price, "total_cost": plan.continuous.annual_cost + price * plan.items.annual_demand}

    def notes(self, plan: Plan, catalogue: Catalogue, rows: Indices) -> Notes:
        """By item."""
        items, days, sells = plan.items, self.order_cycle.days, plan.items.annual_demand > 0
        every, share = np.round(divide(filled(items.cycle_days, 0.0), days)), items.order_cost - self.line_cost
        for item in rows_where(sells & (days > 0)):
            name = catalogue.suppliers[rows[item]] if catalogue.suppliers else ""
            which = {0: "", 1: ", each time with this item"}.get(
                every[item], f", with this item on 1 order in {every[item]:.0f}"
            )
            cost = f"; its cost includes {share[item]:,.2f} an order of the supplier's" * bool(share[item] >= 0.005)
            yield item, f"Order from {name} every {days[item]:,.0f} days{which}{cost}."
        for item in rows_where(
            sells & (items.review_lag_days == self.terms.days.longest_gap) & (items.review_lag_days > 0)
        ):
            yield item, f"The reorder point covers the {items.review_lag_days[item]:g} days between order days."
        for item in rows_where(items.min_order > np.nan_to_num(self.min_order)):
            yield item, f"The price break at {items.min_order[item]:,g} pays."
