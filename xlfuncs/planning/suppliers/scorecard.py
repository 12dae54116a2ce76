"""Each supplier's real lead time beside its quote; and, with items, what the difference is worth."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np

from solver.base import DAYS_PER_YEAR, Floats, InputError, divide

from ...model.catalogue import Catalogue
from ...model.diagnostics import Log
from ...model.options import Options
from ...model.sales import Sales
from ...model.side_tables import OpenOrders, SideTables
from ...model.supply import MeasuredLeadTimes
from ..pipeline import Prepared, run_pipeline
from .lead_times import with_lead_times


@dataclass(frozen=True)
class Scorecard:
    """The amounts are for each row of the catalogue, a year, and NaN where it cannot be planned or has no record."""

    catalogue: Catalogue
    log: Log
    today: dt.date
    measured: MeasuredLeadTimes
    #: What its plan costs above one with every delivery as quoted; and what a day less would save.
    lateness_cost: Floats
    day_saves: Floats
    #: Its part of its supplier's purchase orders.
    orders: Floats


def scorecard(
    catalogue: Catalogue, sales: Sales | None, options: Options, side_tables: SideTables, open_orders: OpenOrders | None
) -> Scorecard:
    if not side_tables.receipts:
        raise InputError("There are no receipts to measure; give supplier or sku, order_date and receipt_date.")
    today, amounts = options.today or dt.date.today(), np.full((3, len(catalogue)), np.nan)
    if not len(catalogue):
        catalogue = with_lead_times(catalogue, side_tables, open_orders, today)
        log = catalogue.log
    else:
        prepared = run_pipeline(catalogue, sales, replace(options, budget=None), side_tables, open_orders)
        catalogue, log = prepared.catalogue, prepared.log.copy()
        if not len(prepared.rows):
            first = log.error_text(min(log.errors))
            log.warn(
                "lateness-not-priced",
                catalogue.origin.name,
                f"no item can be planned, so lateness is not priced. {first}",
            )
            log.errors.clear()
        elif catalogue.supply.measured:
            amounts[:, prepared.rows] = _amounts(prepared, catalogue.supply.measured)
    if not (measured := catalogue.supply.measured):
        raise InputError(
            f"No line of {side_tables.receipts.name} can be measured. {' '.join(map(str, log.warnings[:3]))}"
        )
    return Scorecard(catalogue, log, today, measured, *(amounts + 0 * measured.after_due.scale))


def _amounts(prepared: Prepared, measured: MeasuredLeadTimes) -> Floats:
    """A day's worth is the paper's break-even price, on every order of a year."""
    items, real, none = prepared.items, prepared.plan.continuous, np.zeros(len(prepared.rows))
    punctual = replace(
        items, components=measured.if_punctual.take(prepared.rows), lead_time_sd_days=none, lead_time_variance=none
    )
    cost = real.annual_cost - replace(prepared, items=punctual).plan.continuous.annual_cost
    orders = lines = divide(items.annual_demand, real.order_quantity)
    if bought := prepared.supplier_adjusted:
        together = divide(DAYS_PER_YEAR * lines, bought.order_cycle.days * bought.terms.total(lines))
        orders = np.where(bought.order_cycle.days > 0, together, lines)
    return np.array([cost, real.breakeven_per_day * lines, orders])
