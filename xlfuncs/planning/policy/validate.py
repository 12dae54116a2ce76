"""Find the rows whose typed values cannot be planned."""

from collections.abc import Collection

import numpy as np

from solver.fields import stand_ins
from solver.items import Fault, faults

from ...model.catalogue import Catalogue
from ...model.diagnostics import Log


def check(catalogue: Catalogue, supplied: Collection[str] = ()) -> Log:
    """The catalogue's log with every fault added. ``supplied`` fields may be blank, since a later stage has them."""
    log = catalogue.log.copy()
    no_lead = catalogue.blank("lead_time_days") & ~catalogue.lead_times.listed
    lead_fault = Fault("lead_time_days", no_lead, "is required; type it, or list components")
    for name, rows, reason in (*faults(catalogue.values, len(catalogue), supplied), lead_fault):
        if not np.count_nonzero(rows):
            continue
        values = catalogue.column(name)
        # A field is not called missing when a cell that could stand in for it is already reported.
        related = [name, *(part for way in stand_ins(name) for part in way)]
        for row in np.flatnonzero(rows).tolist():
            if not any((each, row) in log.reported for each in related):
                log.fail(row, catalogue.origin.problem(name, row, reason, values[row]), name)
    return log
