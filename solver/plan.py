"""Both review models for any number of items."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from . import curves
from .base import Floats, Indices
from .items import Items
from .paper import notes
from .paper.policy import ContinuousPolicy, P, PeriodicPolicy

_CHUNK = 8192


def in_chunks(optimum: Callable[[Items], P], items: Items) -> P:
    """Solve a few thousand items at a time, so that the working arrays stay in the processor's cache."""
    with np.errstate(all="ignore"):  # absurd magnitudes overflow; callers look for results that are not finite
        if len(items) <= _CHUNK:
            return optimum(items)
        whole = optimum(items.take(slice(1))).map(lambda _: np.empty(len(items)))
        for start in range(0, len(items), _CHUNK):
            rows = slice(start, start + _CHUNK)
            for name, values in vars(optimum(items.take(rows))).items():
                getattr(whole, name)[rows] = values
        return whole


@dataclass(frozen=True)
class Plan:
    """The answers for some items. Each is worked out when first asked for.

    With a ``shape``, fields have that shape (a float for one item), and a model without an answer is masked (None
    for one item). Without one they are flat arrays with NaN there, for code that turns them into cells.
    """

    items: Items = field(repr=False)
    shape: tuple[int, ...] | None = None

    def shaped(self, values: Floats) -> Any:
        if self.shape is None:
            return values
        values = values.reshape(values.shape[:-1] + self.shape)
        missing = np.isnan(values)
        if values.ndim == 0:
            return None if missing else float(values)
        return np.ma.array(np.where(missing, 0.0, values), mask=missing) if missing.any() else values

    @cached_property
    def reviewed(self) -> Items:
        """The items that periodic review is solved for."""
        return self.items.for_periodic_review()

    @cached_property
    def _continuous(self) -> ContinuousPolicy:
        return in_chunks(curves.continuous_optimum, self.items)

    @cached_property
    def _periodic(self) -> PeriodicPolicy:
        return in_chunks(curves.periodic_optimum, self.reviewed)

    @cached_property
    def _cycle(self) -> PeriodicPolicy:
        if self.reviewed.cycle_basis.all():
            return self._periodic
        return in_chunks(curves.periodic_optimum, self.reviewed.on_basis(cycle=True))

    @cached_property
    def continuous(self) -> ContinuousPolicy:
        """The continuous-review optimum."""
        return self._continuous.map(self.shaped)

    @cached_property
    def periodic(self) -> PeriodicPolicy:
        """The periodic-review optimum, on each item's service basis."""
        return self._periodic.map(self.shaped)

    @cached_property
    def periodic_cycle(self) -> PeriodicPolicy:
        """Periodic review at the same guarantee as continuous review."""
        return self._cycle.map(self.shaped)

    @property
    def continuous_candidates(self) -> ContinuousPolicy:
        """Every candidate lead time along the first axis, longest first (the paper's Table 2)."""
        return curves.solve_by_curve(self.items, lambda curve, _, own: curve.continuous.candidates(own)).map(
            self.shaped
        )

    @property
    def periodic_candidates(self) -> PeriodicPolicy:
        """Every candidate lead time along the first axis, longest first (the paper's Table 3)."""
        return curves.solve_by_curve(self.reviewed, lambda curve, _, own: curve.periodic.candidates(own)).map(
            self.shaped
        )

    @cached_property
    def crash_saving(self) -> Any:
        """What shortening the lead time saves a year under continuous review."""
        uncrashed = in_chunks(curves.continuous_optimum, self.items.uncrashed()).annual_cost
        saving = np.maximum(uncrashed - self._continuous.annual_cost, 0.0)
        return self.shaped(saving * (self.days_saved.sum(axis=0).ravel() > 0))

    @cached_property
    def days_saved(self) -> Any:
        """Days taken off each component under continuous review, along the first axis in the order given."""
        return self.shaped(self.items.components.schedule().days_saved(self._continuous.lead_time_days))

    @property
    def price_of_periodic_review(self) -> Any:
        """The extra yearly cost of periodic review when both models guarantee the same fill rate."""
        return self.shaped(self._cycle.annual_cost - self._continuous.annual_cost)

    @property
    def overflowed(self) -> Any:
        """Flat mask of the items whose numbers are too large or too small to compute with."""
        policy = self._continuous
        return ~np.isfinite(policy.annual_cost + policy.reorder_point + policy.breakeven_per_day)

    @cached_property
    def flags(self) -> Indices:
        """Each item's notes as bits, flat; ``solver.paper.notes`` reads them."""
        found = notes.continuous_flags(self.items, self._continuous)
        return found | notes.periodic_flags(self.reviewed, self._periodic)

    @property
    def notes(self) -> Any:
        """The notes as text: a string for one item, otherwise an array of strings."""
        text = np.array([notes.sentences(flags) for flags in self.flags.tolist()], dtype=object)
        return text if self.shape is None else text.reshape(self.shape)[()]
