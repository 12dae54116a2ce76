"""Stage three: set the forecast items' stock so that, replayed on their own past, they deliver the rate asked."""

from dataclasses import dataclass, replace

import numpy as np

from solver.base import Floats, Indices, Mask
from solver.buying.calibration import Evidence
from solver.items import Items
from solver.paper import continuous, periodic
from solver.plan import Plan

from .estimate import Estimate


@dataclass(frozen=True)
class Past:
    """The evidence under each review model, which covers the items in ``mine``: those whose SD is forecast."""

    mine: Mask
    continuous: Evidence
    periodic: Evidence

    @classmethod
    def of(cls, items: Items, rows: Indices, found: Estimate | None) -> "Past | None":
        if found is None or found.forecast is None or not (mine := found.sd_estimated[rows]).any():
            return None
        forecast = found.forecast if mine.sum() == len(found.periods) else found.forecast.take(rows[mine])
        own = items.take(mine)
        evidence = (
            Evidence(own, forecast, found.standing, is_periodic=False),
            Evidence(own.for_periodic_review(), forecast, found.standing, is_periodic=True),
        )
        return cls(mine, *evidence)

    def spread(self, values: Floats, others: Floats | float) -> Floats:
        whole = np.array(np.broadcast_to(others, self.mine.shape), dtype=float)
        whole[self.mine] = values
        return whole


@dataclass(frozen=True)
class Calibrated:
    """``shifts`` has what was added to every calibration, under each model, to meet an overall rate."""

    items: Items
    shifts: tuple[float, float] = (0.0, 0.0)


def calibrate(items: Items, past: Past, *, to_a_total: bool = False) -> Calibrated:
    own = items.take(past.mine)
    (first, shift), (second, periodic_shift) = (
        _calibration(each, evidence, to_a_total=to_a_total)
        for each, evidence in ((own, past.continuous), (own.for_periodic_review(), past.periodic))
    )
    calibration, reviewed = past.spread(first, items.calibration), past.spread(second, items.periodic_calibration)
    return Calibrated(replace(items, calibration=calibration, periodic_calibration=reviewed), (shift, periodic_shift))


def _calibration(items: Items, evidence: Evidence, *, to_a_total: bool) -> tuple[Floats, float]:
    priced = ~np.isnan(items.shortage_cost)
    calibration = evidence.for_rates(items.shortfall) if not priced.all() else np.zeros(len(items))
    shift = evidence.shift_for_total(items.shortfall, calibration) if to_a_total else 0.0
    calibration = evidence.leaning(replace(items, calibration=calibration + shift))
    return np.where(priced, evidence.for_least_cost() if priced.any() else 0.0, calibration), shift


def expected_fill_rates(plan: Plan, past: Past, shifts: tuple[float, float]) -> list[Floats]:
    """What the replay says to expect of each item's policy, under each model; NaN for typed demand."""
    found = []
    for items, policy, size, evidence, shift in (
        (plan.items, plan.continuous, continuous.MODEL.size(plan.continuous), past.continuous, shifts[0]),
        (plan.reviewed, plan.periodic, periodic.MODEL.size(plan.periodic), past.periodic, shifts[1]),
    ):
        short = evidence.expected_shortfall(evidence.planned_shortfall(items, policy, size) * np.exp(shift))
        found.append(np.where(past.mine & (items.annual_demand > 0), 1 - short, np.nan))
    return found
