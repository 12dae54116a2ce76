"""The explain stage of a plan: each item's notes, and the headlines about the whole run."""

from dataclasses import replace

import numpy as np

from solver.base import DAYS_PER_YEAR, divide
from solver.items import filled

from ...model.cells import counted
from ...model.diagnostics import Notes, note, rows_where
from ..demand.estimate import Estimate
from ..results import OverallRate, Planned, Results
from ..suppliers.adjusted_items import SupplierAdjustedItems
from .demand import explain_demand
from .limits import limit_notes, years_of_stock_notes
from .network import plan_network_notes

#: The headline says that stock was checked by a replay once that has this credibility.
CHECKED_CREDIBILITY = 0.5


def explain_plan(planned: Planned, results: Results, *, has_budget: bool) -> Results:
    """Return the results with their notes in the log, and with their headlines."""
    log = explain_demand(planned)
    if has_budget:
        log.info("budget-unused", "A plan does not use the budget; an order list and a backtest do.")
    if planned.side_tables.customer_orders:
        log.info(
            "customer-orders-unused", "A plan's levels are for usual demand; an order list buys for customers' orders."
        )
    notes = [entry for effect in results.limit_effects for entry in limit_notes(effect)]
    if results.supplier_adjusted:
        notes += _supplier_notes(results, results.supplier_adjusted)
    notes += plan_network_notes(planned.policy)
    notes += _years_of_stock(results)
    for item, item_note in notes:
        log.add_note(int(results.rows[item]), item_note)

    headlines = []
    estimate = results.estimate
    if estimate and (estimate.is_estimated.any() or not estimate.sales.is_blank):
        headlines.append(_estimate_headline(planned, estimate))
    if results.overall_rate:
        headlines += _overall_rate_headlines(planned, results.overall_rate)
    return replace(results, log=log, headlines=headlines)


def _supplier_notes(results: Results, adjusted: SupplierAdjustedItems) -> Notes:
    """Yield, by item, what its supplier's cycle, order days and price breaks did to its policy."""
    items, suppliers = results.plan.items, results.catalogue.suppliers
    sells = items.annual_demand > 0
    cycle_days = adjusted.order_cycle.days
    multiple = np.round(divide(filled(items.cycle_days, 0.0), cycle_days))
    cost_share = items.order_cost - adjusted.line_cost
    for item in rows_where(sells & (cycle_days > 0)):
        text = f"Order from {suppliers[results.rows[item]] if suppliers else ''} every {cycle_days[item]:,.0f} days"
        if multiple[item] == 1:
            text += ", each time with this item"
        elif multiple[item] != 0:
            text += f", with this item on 1 order in {multiple[item]:.0f}"
        if cost_share[item] >= 0.005:  # less would show as 0.00
            text += f"; its cost includes {cost_share[item]:,.2f} an order of the supplier's"
        yield item, note("order-cycle", f"{text}.")

    lag_days = items.review_lag_days
    for item in rows_where(sells & (lag_days == adjusted.terms.days.longest_gap) & (lag_days > 0)):
        yield item, note("order-days", f"The reorder point covers the {lag_days[item]:g} days between order days.")
    for item in rows_where(items.min_order > np.nan_to_num(adjusted.min_order)):
        yield item, note("price-break", f"The price break at {items.min_order[item]:,g} pays.")


def _years_of_stock(results: Results) -> Notes:
    """Yield the notes for the items whose demand or fill rate we chose. The paper's own notes cover the others."""
    plan, estimate = results.plan, results.estimate
    yearly_demand = plan.items.annual_demand
    is_our_choice = np.full(len(results.rows), results.overall_rate is not None)
    if estimate and estimate.outlook:
        yearly_demand = estimate.outlook.profile.cumulative(DAYS_PER_YEAR, results.rows)
        is_our_choice |= estimate.is_estimated[results.rows]
    most_stock = plan.continuous.reorder_point + plan.continuous.order_quantity
    return years_of_stock_notes(np.where(is_our_choice, most_stock, 0.0), yearly_demand)


def _estimate_headline(planned: Planned, estimate: Estimate) -> str:
    valid, calibration = planned.policy.valid, planned.policy.calibration
    items = counted(valid.is_estimated.sum(), "item")
    without_demand = np.count_nonzero(valid.is_estimated & (valid.items.annual_demand == 0))
    typed_count = np.count_nonzero(~estimate.is_estimated)
    typed = f" Typed demand is kept for {typed_count:,}." if typed_count else ""
    if estimate.forecast is None:
        return f"Took the plain mean and SD for {items}, {without_demand:,} with no demand.{typed}"

    if planned.options.worst_case:
        method = "Stock is set for the worst demand with the forecast's mean and SD."
    elif calibration and calibration.credibility >= CHECKED_CREDIBILITY:
        method = "Stock is set from each item's own errors, and checked by replaying your past."
    else:
        method = "Stock is set from each item's own errors; there is too little to check them by a replay."
    calendar = estimate.sales.calendar
    new_count = np.count_nonzero(valid.is_estimated & estimate.forecast.is_new[valid.rows])
    first_period = calendar.label(len(calendar) + estimate.periods_until_plan)
    return (
        f"Forecast {items} from {first_period} on, for a plan that stands a "
        f"{planned.options.replan_every}: {new_count:,} new, {without_demand:,} with no demand.{typed} {method}"
    )


def _overall_rate_headlines(planned: Planned, overall: OverallRate) -> list[str]:
    plan = planned.policy.plan
    if overall.is_expected:
        basis = "expected"
    elif planned.estimate:
        basis = "in the worst case, if the estimates hold"
    else:
        basis = "guaranteed"
    floors = planned.policy.valid.fill_rate_floors
    floor = f"{floors.min():.1%} to {floors.max():.1%}" if floors.max() > floors.min() else f"{floors.min():.1%}"
    rates = 1 - plan.items.shortfall
    before = overall.cost_at_one_rate
    after = plan.continuous.annual_cost.sum()
    return [
        f"Overall fill rate: {overall.reached:.2%} {basis}, weighted by demand. Each item's rate is chosen "
        f"(from {rates.min():.2%} to {rates.max():.2%}, floor {floor}) in place of any fill_rate typed.",
        f"Continuous review costs {after:,.2f} a year, against {before:,.2f} with one rate for all: "
        f"a saving of {before - after:,.2f} ({1 - after / before if before else 0:.1%}).",
    ]
