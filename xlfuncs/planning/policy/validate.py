"""The validate stage: find the rows whose typed values cannot be planned."""

from dataclasses import replace

import numpy as np

from solver.base import Indices
from solver.fields import stand_ins
from solver.items import Fault, faults

from ...model.catalogue import Catalogue
from ...model.diagnostics import Log, error, rows_where
from ...model.options import DEMAND, Options
from ...model.sales import Sales


def validate(catalogue: Catalogue, sales: Sales | None, options: Options) -> Log:
    """Return the catalogue's log with an error for each missing or impossible value.

    Demand may be blank where there is a history, and the fill rate where there is an overall one.
    """
    may_be_blank = set(DEMAND) if sales else set()
    if options.overall_fill_rate is not None:
        may_be_blank.add("fill_rate")
    has_no_lead_time = catalogue.blank("lead_time_days") & ~catalogue.lead_times.listed
    lead_time_fault = Fault("lead_time_days", has_no_lead_time, "is required; type it, or list components")

    log = catalogue.log.copy()
    for name, rows, reason in (*faults(catalogue.values, len(catalogue), may_be_blank), lead_time_fault):
        if not np.count_nonzero(rows):
            continue
        values = catalogue.column(name)
        # A field is not called missing when a cell that could stand in for it is already reported.
        related = [name, *(field for alternative in stand_ins(name) for field in alternative)]
        for row in rows_where(rows):
            if not any((field, row) in log.reported for field in related):
                log.fail(row, catalogue.origin.problem(name, row, reason, values[row]), name)
    return log


def with_overflow_errors(catalogue: Catalogue, rows: Indices) -> Catalogue:
    """Return the catalogue with an error on the rows whose policy came out infinite or undefined."""
    log = catalogue.log.copy()
    text = "The numbers are too large or too small to compute with; restate them in other units."
    for row in rows.tolist():
        log.fail(row, error("overflow", catalogue.origin.place(row), text))
    return replace(catalogue, log=log)
