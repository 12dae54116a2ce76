"""The two curves of shortage against safety stock that a plan can rest on, and the one place that chooses."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from . import logistic, rounding
from .base import DAYS_PER_YEAR, Floats, divide
from .items import Items, filled, given
from .paper import continuous, periodic
from .paper.cover import within_cover
from .paper.policy import ContinuousPolicy, Model, P, PeriodicPolicy


@dataclass(frozen=True)
class Curve:
    continuous: Model[ContinuousPolicy]
    periodic: Model[PeriodicPolicy]
    #: The share of demand short at a slope of the curve, given also the SD, and a cycle's and a look's demand.
    shortfall_at: Callable[[Floats, Floats, Floats, Floats], Floats]


def _worst_shortfall_at(slope: Floats, sd: Floats, cycle: Floats, _look: Floats) -> Floats:
    """The paper's models need a fill rate above 50%."""
    return np.asarray(np.minimum(divide(sd * np.sqrt(slope / (1 - slope)) / 2, cycle), 0.499))


def _calibrated_shortfall_at(slope: Floats, sd: Floats, cycle: Floats, look: Floats) -> Floats:
    return logistic.shortfall_of(-logistic.SCALE * sd * np.log1p(-slope), cycle, look)


WORST_CASE = Curve(continuous.MODEL, periodic.MODEL, _worst_shortfall_at)
CALIBRATED = Curve(logistic.CONTINUOUS, logistic.PERIODIC, _calibrated_shortfall_at)


def groups(items: Items) -> Iterator[tuple[Curve, Any, Items]]:
    """Each curve in use, with its rows and their items. A blank ``calibration`` asks for the worst case."""
    blank = np.isnan(items.calibration)
    if not given(items.calibration) or not blank.any():
        yield WORST_CASE if blank.all() else CALIBRATED, slice(None), items
    else:
        yield from ((WORST_CASE, blank, items.take(blank)), (CALIBRATED, ~blank, items.take(~blank)))


def solve_by_curve(items: Items, solve: Callable[[Curve, Any, Items], P]) -> P:
    """One policy for all items, from one for each of their ``groups``."""
    parts = [(rows, solve(curve, rows, own)) for curve, rows, own in groups(items)]
    if len(parts) == 1:
        return parts[0][1]
    # The curves may try different numbers of lead times; the shorter list repeats its last.
    depth = max(policy.annual_cost.shape[:-1] for _, policy in parts)
    whole = parts[0][1].map(lambda _: np.empty((*depth, len(items))))
    for rows, policy in parts:
        tried: Any = np.minimum(np.arange(*depth), len(policy.annual_cost) - 1) if depth else slice(None)
        for name, values in vars(policy).items():
            getattr(whole, name)[..., rows] = values[tried]
    return whole


def continuous_optimum(items: Items) -> ContinuousPolicy:
    if given(items.cycle_days):
        size = (
            rounding.nearest_order(items, items.cycle_days * items.annual_demand / DAYS_PER_YEAR) + 0 * items.cycle_days
        )
        items = replace(items, min_order=filled(size, items.min_order), max_order=filled(size, items.max_order))
    return solve_by_curve(items, lambda curve, _, own: within_cover(curve.continuous, own))


def periodic_optimum(items: Items) -> PeriodicPolicy:
    return solve_by_curve(items, lambda curve, _, own: within_cover(curve.periodic, own))


def continuous_meeting(items: Items, *quantity_days_and_cost: Floats) -> ContinuousPolicy:
    """The policy that meets the fill rate with a given order quantity, lead time and crash cost, whatever its cover."""
    return solve_by_curve(
        items, lambda curve, rows, own: curve.continuous.meeting(own, *(each[rows] for each in quantity_days_and_cost))
    )


def periodic_meeting(items: Items, *review_days_and_cost: Floats) -> PeriodicPolicy:
    """The same with a given review interval."""
    return solve_by_curve(
        items, lambda curve, rows, own: curve.periodic.meeting(own, *(each[rows] for each in review_days_and_cost))
    )
