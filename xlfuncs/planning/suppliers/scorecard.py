"""Each supplier's real lead time beside its quote; and, with items, what the difference is worth."""

import datetime as dt
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from solver.base import DAYS_PER_YEAR, Floats, InputError, divide

from ...model.catalogue import Catalogue
from ...model.diagnostics import Log, joined
from ...model.options import Options
from ...model.sales import Sales
from ...model.side_tables import OpenOrders, SideTables
from ...model.supply import MeasuredLeadTimes
from ..explain.demand import explain_demand
from ..pipeline import run_pipeline
from ..policy.solve import choose_policy
from ..results import Planned
from .lead_times import with_lead_times


@dataclass(frozen=True)
class Scorecard:
    """The measured lead times. The amounts are by catalogue row, a year, and NaN for a row with no plan or receipts."""

    catalogue: Catalogue
    log: Log
    today: dt.date
    measured: MeasuredLeadTimes
    #: What its plan costs above one with every delivery as promised; and what a day less would save.
    lateness_cost: Floats
    day_saves: Floats
    #: Its part of its supplier's purchase orders.
    orders: Floats


class _Amounts(NamedTuple):
    lateness_cost: Floats
    day_saves: Floats
    orders: Floats


def scorecard(
    catalogue: Catalogue, sales: Sales | None, options: Options, side_tables: SideTables, open_orders: OpenOrders | None
) -> Scorecard:
    """Return the suppliers' scorecard. The catalogue may be empty, and lateness is then not priced."""
    if not side_tables.receipts:
        raise InputError("There are no receipts to measure; give supplier or sku, order_date and receipt_date.")
    today = options.today or dt.date.today()
    amounts = np.full((len(_Amounts._fields), len(catalogue)), np.nan)
    if len(catalogue):
        options = replace(options, budget=None, continuous_only=True)
        planned = run_pipeline(catalogue, sales, options, side_tables, open_orders)
        catalogue = planned.catalogue
        log = explain_demand(planned)
        rows = planned.policy.valid.rows
        if not len(rows):
            text = f"no item can be planned, so lateness is not priced. {log.error_text(min(log.errors))}"
            log.warn("lateness-not-priced", catalogue.origin.name, text)
            log.errors.clear()
        elif catalogue.supply.measured:
            amounts[:, rows] = _amounts(planned, catalogue.supply.measured)
    else:
        catalogue = with_lead_times(catalogue, side_tables, open_orders, today)
        log = catalogue.log

    measured = catalogue.supply.measured
    if not measured:
        raise InputError(f"No line of {side_tables.receipts.name} can be measured. {joined(log.warnings[:3])}")
    has_no_receipts = np.isnan(measured.after_due.scale)
    return Scorecard(catalogue, log, today, measured, *np.where(has_no_receipts, np.nan, amounts))


def _amounts(planned: Planned, measured: MeasuredLeadTimes) -> _Amounts:
    """Return the valid items' amounts. A day's worth is the paper's break-even price, on every order of a year."""
    valid = planned.policy.valid
    real = planned.policy.plan.continuous
    sd_days = measured.sd_days_as_promised[valid.rows]
    punctual_items = replace(
        valid.items,
        components=measured.as_promised.take(valid.rows),
        lead_time_sd_days=sd_days,
        lead_time_variance=valid.items.lead_time_variance * divide(sd_days, valid.items.lead_time_sd_days) ** 2,
    )
    was_never_late = measured.statistics.on_time[measured.after_due.supplier[valid.rows]] == 1
    punctual = choose_policy(replace(valid, items=punctual_items), planned.policy.calibration, planned.options)

    lines_a_year = divide(valid.items.annual_demand, real.order_quantity)
    orders = lines_a_year
    if valid.supplier_adjusted:
        cycle_days = valid.supplier_adjusted.order_cycle.days
        supplier_lines = valid.supplier_adjusted.terms.total(lines_a_year)
        orders = np.where(cycle_days > 0, divide(DAYS_PER_YEAR * lines_a_year, cycle_days * supplier_lines), orders)
    return _Amounts(
        lateness_cost=np.where(was_never_late, 0.0, real.annual_cost - punctual.plan.continuous.annual_cost),
        day_saves=real.breakeven_per_day * lines_a_year,
        orders=orders,
    )
