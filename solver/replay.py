"""Run a policy against demand, period by period, for all items at once."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .base import Floats, round_down


@dataclass(frozen=True)
class Rule:
    """What to do, one entry an item: (Q, r) for continuous review, or (T in periods, R) for periodic review."""

    size: Floats
    level: Floats
    lead_periods: Floats
    cost_per_order: Floats


@dataclass(frozen=True)
class Totals:
    """Sums over the replayed periods, one entry an item, and the stock left at the end."""

    demanded: Floats
    served_at_once: Floats
    lost: Floats
    stock_periods: Floats
    orders: Floats
    order_costs: Floats
    ordered: Floats
    on_hand: Floats
    on_order: Floats
    backorders: Floats


def replay(
    demand: Floats,
    rules: Mapping[int, Rule],
    opening_stock: Floats,
    backorder_rate: Floats,
    first_review: Floats | None = None,
) -> Totals:
    """Each period: receive, serve, backorder or lose the rest, review.

    ``demand`` has shape (periods, items), and ``rules`` maps a period to the rule that holds from then on. Review is
    continuous unless ``first_review`` gives the number of periods before the first periodic review.

    An order placed at the end of period t arrives L periods later: at the start of period t + L + 1 when L is whole,
    and otherwise part-way through a period, whose demand is taken to be even. Should a change of lead time bring two
    orders into one period, both arrive with the later one.
    """
    periods, count = demand.shape
    item = np.arange(count)
    due, due_after = np.zeros((2, periods + 1, count))
    served, lost, stock, orders, order_costs, ordered, on_order = np.zeros((7, count))
    net = opening_stock.astype(float)
    wait = None if first_review is None else first_review.copy()

    def serve(wanted: Floats, share_of_period: Floats) -> None:
        opening = np.maximum(net, 0.0)
        sold = np.minimum(opening, wanted)
        gone = (wanted - sold) * (1 - backorder_rate)
        served[:] += sold
        lost[:] += gone
        stock[:] += (opening - sold / 2) * share_of_period
        net[:] -= wanted - gone

    for period in range(periods):
        if period in rules:
            rule = rules[period]
            whole = round_down(rule.lead_periods)
            part = np.maximum(rule.lead_periods - whole, 0.0)
        before = due_after[period]
        if before.any():
            serve(demand[period] * before, before)
        net += due[period]
        on_order -= due[period]
        serve(demand[period] * (1 - before), 1 - before)

        gap = rule.level - (net + on_order)
        if wait is None:
            order = np.where(gap > -1e-9, (np.floor(gap / rule.size + 1e-9) + 1) * rule.size, 0.0)
        else:
            wait -= 1
            order = np.where((wait <= 0) & (gap > 1e-9), gap, 0.0)
            wait = np.where(wait <= 0, rule.size, wait)
        placed = item[order > 0]
        arrival = np.minimum(period + 1 + whole[placed], periods).astype(np.intp)
        due[arrival, placed] += order[placed]
        due_after[arrival, placed] = np.maximum(due_after[arrival, placed], part[placed])
        on_order += order
        ordered += order
        orders[placed] += 1
        order_costs[placed] += rule.cost_per_order[placed]

    on_hand, backorders = np.maximum(net, 0.0), np.maximum(-net, 0.0)
    return Totals(demand.sum(axis=0), served, lost, stock, orders, order_costs, ordered, on_hand, on_order, backorders)
