"""A planned catalogue."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from solver.base import Floats, Indices
from solver.plan import Plan

from ..model.catalogue import Catalogue
from ..model.diagnostics import Log
from .demand.estimate import Estimate
from .suppliers.adjusted_items import SupplierAdjustedItems


@dataclass(frozen=True)
class Results:
    """``plan`` covers the catalogue's ``rows`` that have no error. ``log`` includes the catalogue's own."""

    catalogue: Catalogue
    log: Log
    plan: Plan
    rows: Indices
    #: Further result fields, for every row.
    extra: Mapping[str, Floats] = field(default_factory=dict)
    #: Sentences about the run as a whole.
    headlines: Sequence[str] = ()
    estimate: Estimate | None = None
    #: With a forecast: what each solved item adds to a total, under continuous and under periodic review.
    total_fill_rates: Sequence[Floats] = ()
    supplier_adjusted: SupplierAdjustedItems | None = None

    def spread(self, values: Floats) -> Floats:
        """Values of the solved rows, lined up with all rows."""
        whole = np.full(len(self.catalogue), np.nan)
        whole[self.rows] = values
        return whole
