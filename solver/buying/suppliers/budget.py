"""Marginal analysis (a greedy knapsack): spend a budget where the next pack prevents the most shortage for its money.

Each line is cut into steps of whole packs. The steps are bought in falling order of

    p × (B(y) − B(y + q)) / c

where q is the step's units and c their cost, y the inventory position before it, B the expected units short, and p the
shortage cost, or else the price. A price break makes a line's gain non-concave, so its concave envelope is used.

Our own: B is a weighted sum over several horizons; the steps that reach a supplier's minimum are bought together or
not at all; and there is a second try, which begins with the best minimum that the first crowded out.
"""

from dataclasses import dataclass, replace

import numpy as np

from ... import rounding
from ...base import Floats, Indices, divide
from ...forecast.outlook import Outlook
from ...items import Items, filled
from .. import parameters
from ..levels import inflate_variance, protection_interval_demand
from ..rule import Rule
from . import groups
from .terms import TOLERANCE, Terms

#: Sums of money that differ by less than this are the same.
_MONEY_NOISE = 1e-7
#: The work grows with lines × steps². It is kept near this, within these numbers of steps a line.
_WORK = 8e6
_MIN_STEPS = 10
_MAX_STEPS = 64


def expected_short(rule: Rule, outlook: Outlook, position: Floats, reviews: int = 1) -> Floats:
    """Return the units that a position leaves short before an order placed so many reviews later could come."""
    days = reviews * np.maximum(rule.review_period_days, parameters.BUDGET_MIN_REVIEW_DAYS)
    demand = protection_interval_demand(rule, outlook, days)
    inflated = inflate_variance(demand, rule.variance_inflation, outlook.peak_demand)
    return np.where(rule.follows_forecast, inflated.whole_interval.loss(position), demand.whole_interval.loss(position))


def within_budget(rule: Rule, outlook: Outlook, terms: Terms, position: Floats, wanted: Floats) -> Floats:
    """Return the orders cut to the budget, with no line above what is ``wanted`` and no order below its minimum."""
    if terms.budget is None or terms.prices.value(wanted).sum() <= terms.budget + _MONEY_NOISE:
        return wanted
    rows = np.flatnonzero(terms.prices.value(wanted) > 0)
    line_rule = rule.take(rows)
    line_terms = terms.take(rows)
    sizes = _line_sizes(line_rule.items, wanted[rows])
    units_short = _weighted_units_short(line_rule, outlook.take(rows), position[rows] + sizes)
    units_short = np.where(line_rule.follows_forecast, _to_nine_digits(units_short), units_short)
    gains = -units_short * filled(line_rule.items.shortage_cost, line_terms.prices.at(wanted[rows]))
    chosen = _best_sizes(line_terms.prices.value(sizes), gains, line_terms, terms.budget)
    quantity = wanted.copy()
    quantity[rows] = sizes[chosen, np.arange(len(rows))]
    return quantity


def _to_nine_digits(values: Floats) -> Floats:
    """Return values to about nine digits.

    Units that are sure to go short all gain the same, so last digits choose among them. Those of a forecast differ
    between computers, and the list must not.
    """
    fraction, exponent = np.frexp(values)
    return np.asarray(np.ldexp(np.round(fraction * 2**30) / 2**30, exponent))


def _line_sizes(items: Items, wanted: Floats) -> Floats:
    """Return the quantities to choose from, with a column a line: from nothing to what is wanted, in whole packs."""
    steps = int(np.clip(np.sqrt(_WORK / len(wanted)), _MIN_STEPS, _MAX_STEPS))
    shares = np.linspace(0, 1, 1 + steps)[:, None]
    sizes: Floats = np.minimum(rounding.allowed_orders(items, shares * wanted)[0], wanted) * (shares > 0)
    sizes[-1] = wanted
    return sizes


def _weighted_units_short(rule: Rule, outlook: Outlook, position: Floats) -> Floats:
    """Return B, for each position."""
    weights = parameters.BUDGET_HORIZON_WEIGHTS.items()
    return np.asarray(sum(weight * expected_short(rule, outlook, position, reviews) for reviews, weight in weights))


def _best_sizes(costs: Floats, gains: Floats, terms: Terms, budget: float) -> Indices:
    """Return which size each line gets. ``costs`` and ``gains`` have a row a size and a column a line."""
    steps = _Steps.best_first(costs, gains, terms)
    greedy = steps.buy(budget)
    crowded_out = _best_minimum_missed(steps, greedy, budget)
    if crowded_out is None:
        return greedy
    second_try = steps.beginning_with(crowded_out).buy(budget)
    lines = np.arange(costs.shape[1])
    return second_try if gains[second_try, lines].sum() > gains[greedy, lines].sum() else greedy


def _envelope_slopes(costs: Floats, gains: Floats) -> Floats:
    """Return each step's gain for its money on the concave envelope, where it shares in any better step after it."""
    envelope = np.full(costs[1:].shape, np.inf)
    for start in range(len(envelope)):
        extra_cost = costs[start + 1 :] - costs[start]
        slopes = np.where(extra_cost > 0, divide(gains[start + 1 :] - gains[start], extra_cost), np.inf)
        steepest_from_here_on = np.maximum.accumulate(slopes[::-1])[::-1]
        envelope[start:] = np.minimum(envelope[start:], steepest_from_here_on)
    return envelope


@dataclass(frozen=True)
class _Steps:
    """The steps of all lines, in the order in which they are bought. Each takes a line from one size to the next."""

    terms: Terms
    #: What each line costs at each of its sizes.
    line_costs: Floats
    #: Steps with one number are bought together. Each has its own, but for those that reach a supplier's minimum.
    bundle: Indices
    #: The step's line, and the size to which it takes that line.
    line: Indices
    size: Indices
    cost: Floats
    gain: Floats

    @classmethod
    def best_first(cls, costs: Floats, gains: Floats, terms: Terms) -> "_Steps":
        """Return the steps in falling order of gain for their money."""
        from_size, line = np.nonzero(np.diff(costs, axis=0))
        ratio = _envelope_slopes(costs, gains)[from_size, line]
        by_supplier = np.lexsort((-ratio, terms.supplier[line]))
        size = from_size[by_supplier] + 1
        line = line[by_supplier]
        ratio = ratio[by_supplier]
        supplier = terms.supplier[line]
        cost = costs[size, line] - costs[size - 1, line]
        gain = gains[size, line] - gains[size - 1, line]

        # A supplier's best steps, up to the last that starts below its minimum, make one bundle with one ratio.
        starts_below_minimum = groups.running(supplier, cost) - cost < terms.min_value[line] * (1 - TOLERANCE)
        is_bundled = groups.remaining(supplier, starts_below_minimum.astype(float)) > 0.5
        mean_ratio = divide(groups.total(supplier, gain * is_bundled), groups.total(supplier, cost * is_bundled))
        worst_ratio = groups.least(supplier, np.where(is_bundled, ratio, np.nan))
        ratio = np.where(is_bundled, np.maximum(mean_ratio, worst_ratio), ratio)
        bundle = np.where(is_bundled, np.searchsorted(supplier, supplier), np.arange(len(line)))

        steps = cls(terms=terms, line_costs=costs, bundle=bundle, line=line, size=size, cost=cost, gain=gain)
        return steps._in_order(np.lexsort((bundle, size * ~is_bundled, -ratio)))

    def beginning_with(self, bundle: int) -> "_Steps":
        """Return the steps with one bundle moved to the front."""
        return self._in_order(np.argsort(self.bundle != bundle, kind="stable"))

    def buy(self, budget: float) -> Indices:
        """Return each line's size, after buying every bundle while the money lasts, and then each that still fits."""
        starts = np.flatnonzero(np.diff(self.bundle, prepend=-1))
        edges = np.append(starts, len(self.bundle))
        bundle_costs = np.add.reduceat(self.cost, starts)
        affordable = int(np.argmax(np.append(np.cumsum(bundle_costs) > budget + _MONEY_NOISE, True)))
        sizes = np.zeros(len(self.terms.supplier), dtype=np.intp)
        np.maximum.at(sizes, self.line[: edges[affordable]], self.size[: edges[affordable]])
        return self._with_what_still_fits(sizes, budget, edges[affordable:], bundle_costs[affordable:])

    def _with_what_still_fits(self, sizes: Indices, budget: float, edges: Indices, bundle_costs: Floats) -> Indices:
        """Return the sizes after offering the money left to each remaining bundle, whose steps lie between edges."""
        sizes = sizes.copy()
        order_totals = np.bincount(self.terms.supplier, self.line_costs[sizes, np.arange(len(sizes))])
        money_left = budget - order_totals.sum()
        # The loop is faster on lists.
        order_values = order_totals.tolist()
        suppliers = self.terms.supplier[self.line].tolist()
        minimums = (self.terms.min_value * (1 - TOLERANCE))[self.line].tolist()
        for start, end, cost in zip(edges[:-1].tolist(), edges[1:].tolist(), bundle_costs.tolist(), strict=True):
            supplier = suppliers[start]
            if cost > money_left + _MONEY_NOISE or (cost < minimums[start] and not order_values[supplier]):
                continue
            # A line may have skipped a step, which must then be paid for too.
            new_sizes = dict(zip(self.line[start:end].tolist(), self.size[start:end].tolist(), strict=True))
            extra_cost = sum(
                self.line_costs[size, line] - self.line_costs[sizes[line], line] for line, size in new_sizes.items()
            )
            if extra_cost <= money_left + _MONEY_NOISE and order_values[supplier] + extra_cost >= minimums[start]:
                money_left = money_left - extra_cost
                order_values[supplier] += extra_cost
                sizes[list(new_sizes)] = list(new_sizes.values())
        return sizes

    def _in_order(self, order: Indices) -> "_Steps":
        return replace(
            self,
            bundle=self.bundle[order],
            line=self.line[order],
            size=self.size[order],
            cost=self.cost[order],
            gain=self.gain[order],
        )


def _best_minimum_missed(steps: _Steps, sizes: Indices, budget: float) -> int | None:
    """Return the affordable bundle with the most gain, among the suppliers with a minimum that got no order."""
    terms = steps.terms
    bundle_costs = np.bincount(steps.bundle, steps.cost)
    bundle_gains = np.bincount(steps.bundle, steps.gain)
    is_unserved = ((terms.min_value > 0) & (terms.total(sizes) == 0))[steps.line]
    first_steps = np.unique(terms.supplier[steps.line[is_unserved]], return_index=True)[1]
    missed = steps.bundle[is_unserved][first_steps]
    affordable = missed[bundle_costs[missed] <= budget + _MONEY_NOISE]
    return max(affordable.tolist(), key=lambda bundle: bundle_gains[bundle], default=None)
