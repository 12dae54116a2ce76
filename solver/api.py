"""The Python interface: keywords in, plans out. Numbers or arrays, broadcast as NumPy does."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import curves, fields
from .arguments import numbers, to_items
from .base import InputError
from .paper import continuous, normal, periodic
from .paper.evaluation import assess
from .paper.policy import ContinuousPolicy, Policy
from .paper.shortage import worst_shortage
from .plan import Plan


def solve(
    *,
    annual_demand: ArrayLike | None = None,
    order_cost: ArrayLike | None = None,
    holding_cost: ArrayLike | None = None,
    demand_sd: ArrayLike | None = None,
    fill_rate: ArrayLike | None = None,
    lead_time: Any = None,
    backorder_rate: ArrayLike = 1.0,
    demand_mean: ArrayLike | None = None,
    period: ArrayLike = "week",
    service_basis: ArrayLike = "published",
    **more: ArrayLike | None,
) -> Plan:
    """Solve both review models: Algorithm 1 (eq. 14) and Algorithm 2 (eq. 25).

    Args:
        annual_demand: D, units a year. Either this or ``demand_mean`` may be left out.
        order_cost: A, per order.
        holding_cost: h, per unit and year.
        demand_sd: σ, units per ``period``.
        fill_rate: 1 − α.
        lead_time: Days; or components as (normal days, minimum days, crash cost per day) rows, shared by all items;
            or one list of such rows for each item.
        backorder_rate: M, from 0 to 1.
        demand_mean: μ, units per ``period``.
        period: "day", "week" or "month".
        service_basis: "published" or "cycle".
        more: Any other input field, such as ``pack_size`` or ``unit_cost``. NaN means that an item has no such rule.

    Raises:
        InputError: An input is missing or outside its limits.

    >>> plan = solve(annual_demand=600, order_cost=200, holding_cost=20, demand_sd=7, fill_rate=0.985,
    ...              lead_time=[(20, 6, 0.4), (20, 6, 1.2), (16, 9, 5.0)], backorder_rate=0.5, demand_mean=11)
    >>> round(plan.continuous.order_quantity), plan.continuous.lead_time_days, round(plan.periodic.annual_cost, 2)
    (142, 28.0, 3523.97)
    """
    named = {
        "annual_demand": annual_demand,
        "order_cost": order_cost,
        "holding_cost": holding_cost,
        "demand_sd": demand_sd,
        "fill_rate": fill_rate,
        "lead_time": lead_time,
        "backorder_rate": backorder_rate,
        "demand_mean": demand_mean,
        "period": period,
        "service_basis": service_basis,
    }
    items, shape, _ = to_items(named | more)
    plan = Plan(items, shape)
    if plan.overflowed.any():
        raise InputError(f"The numbers of item {plan.overflowed.argmax()} are too extreme to compute; rescale them.")
    return plan


def sensitivity(name: str, values: ArrayLike, **inputs: Any) -> Plan:
    """Re-optimise one item for each of ``values`` of one input (the paper's section 5), the others held fixed.

    An input that would mask the one varied is left out, as ``holding_cost`` would mask ``unit_cost``.

    >>> plan = sensitivity("backorder_rate", [0, 1], annual_demand=600, order_cost=200, holding_cost=20,
    ...                    demand_sd=7, fill_rate=0.985, lead_time=28)
    >>> plan.continuous.order_quantity.round(1)
    array([136.1, 138.2])
    """
    in_the_way = {"lead_time"} if name == "lead_time_days" else fields.outranking(name)
    return solve(**{key: value for key, value in inputs.items() if key not in in_the_way} | {name: values})


def evaluate(
    *,
    order_quantity: ArrayLike | None = None,
    reorder_point: ArrayLike | None = None,
    review_days: ArrayLike | None = None,
    target_level: ArrayLike | None = None,
    at_lead_time_days: ArrayLike | None = None,
    demand: str = "worst",
    **inputs: Any,
) -> Policy:
    """Cost split and fill rate of your own (Q, r) or (T, R), under "worst" or "normal" ``demand`` (eq. 6 and 18).

    ``at_lead_time_days`` is the lead time paid for; by default nothing is crashed. ``inputs`` are those of ``solve``.

    >>> policy = evaluate(order_quantity=120, reorder_point=60, annual_demand=600, order_cost=200, holding_cost=20,
    ...                   demand_sd=7, demand_mean=11, fill_rate=0.985, lead_time=28)
    >>> policy.annual_cost, round(policy.guaranteed_fill_rate, 4)
    (2520.0, 0.9781)
    """
    pairs = {
        "current_order_quantity": order_quantity,
        "current_reorder_point": reorder_point,
        "current_review_days": review_days,
        "current_target_level": target_level,
    }
    chosen = {name: value for name, value in pairs.items() if value is not None}
    if list(chosen) not in (list(pairs)[:2], list(pairs)[2:]):
        raise InputError("Pass order_quantity and reorder_point, or review_days and target_level.")
    items, shape, flat = to_items(inputs, **chosen, at_lead_time_days=at_lead_time_days)
    size, level = (flat[name] for name in chosen)
    model = periodic.evaluate if order_quantity is None else continuous.evaluate
    policy: Policy = assess(model, items, size, level, flat.get("at_lead_time_days"), demand)
    if isinstance(policy, ContinuousPolicy):
        lead_time = policy.lead_time_days, policy.crash_cost_per_order
        policy = replace(policy, breakeven_per_day=curves.continuous_meeting(items, size, *lead_time).breakeven_per_day)
    return policy.map(Plan(items, shape).shaped)


@dataclass(frozen=True)
class NormalPlan:
    """The optimum for normal demand, and the same policy under the worst demand."""

    optimum: ContinuousPolicy
    worst_case: ContinuousPolicy

    @classmethod
    def of(cls, plan: Plan) -> "NormalPlan":
        best = normal.optimum(plan.items)
        worst = continuous.evaluate(
            plan.items, best.order_quantity, best.reorder_point, best.lead_time_days, best.crash_cost_per_order
        )
        return cls(best.map(plan.shaped), worst.map(plan.shaped))


def solve_normal(**inputs: Any) -> NormalPlan:
    """Continuous review if demand is normal (the paper's Remark). ``inputs`` are those of ``solve``.

    >>> plan = solve_normal(annual_demand=600, order_cost=200, holding_cost=20, demand_sd=7, demand_mean=11,
    ...                     fill_rate=0.985, lead_time=[(20, 6, 0.4), (20, 6, 1.2), (16, 9, 5.0)])
    >>> round(plan.optimum.annual_cost, 2), round(plan.worst_case.guaranteed_fill_rate, 4)
    (2524.05, 0.9716)
    """
    return NormalPlan.of(solve(**inputs))


def shortage_bound(mean: ArrayLike, sd: ArrayLike, level: ArrayLike) -> Any:
    """The most that demand with this mean and SD can exceed ``level`` by, on average (eq. 5).

    >>> float(shortage_bound(mean=10, sd=4, level=13))
    1.0
    """
    centre, spread, stock = numbers("mean", mean), numbers("sd", sd), numbers("level", level)
    if not all((np.abs(each) < 1e100).all() for each in (centre, spread, stock)):
        raise InputError("mean, sd and level must all be finite numbers.")
    if (spread < 0).any():
        raise InputError(f"sd is {spread.min():g}; it must be 0 or more.")
    return worst_shortage(spread**2, stock - centre)[()]
