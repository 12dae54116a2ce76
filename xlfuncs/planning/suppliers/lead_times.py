"""From receipts and open orders to each row's real lead time.

This module measures the lines against ``quotes``. ``solver/buying/suppliers/lead_times.py`` has the statistics.
"""

import datetime as dt
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.base import Floats, Indices, Mask, divide
from solver.buying.lateness import Lateness
from solver.buying.suppliers import groups
from solver.buying.suppliers.lead_times import Deliveries, LeadTimeStatistics, recency_weights
from solver.items import filled

from ...model.catalogue import Catalogue
from ...model.cells import counted
from ...model.diagnostics import Diagnostic, Log, rows_where
from ...model.side_tables import OpenOrders, ReceiptLines, SideTables
from ...model.supply import DIFFERS_DAYS, MeasuredLeadTimes, Punctuality
from ..explain.lead_times import report_lead_times
from .quotes import Promises, Quotes
from .receipt_matcher import ReceiptMatcher

#: An order that has been open for longer is taken to be forgotten. Set by judgement.
FORGOTTEN_DAYS = 365
#: At most this many faulty lines are named.
_MOST_NAMED = 3


class _OrderLines(NamedTuple):
    """Order lines with their ``Matches``. Dates are ordinals, and ``received`` is NaN while a line is open."""

    supplier: Indices
    row: Indices
    code: Indices
    ordered: Floats
    received: Floats
    promised: Floats
    quantity: Floats

    def take(self, lines: Mask) -> "_OrderLines":
        return _OrderLines._make(values[lines] for values in self)

    def joined(self, other: "_OrderLines") -> "_OrderLines":
        return _OrderLines._make(np.concatenate(pair) for pair in zip(self, other, strict=True))


def with_lead_times(
    catalogue: Catalogue, side_tables: SideTables, open_orders: OpenOrders | None, today: dt.date
) -> Catalogue:
    """Return the catalogue with a measured lead time and SD in place of the quote, wherever a supplier has receipts."""
    receipts = side_tables.receipts
    if not receipts:
        return catalogue
    log = catalogue.log.copy()
    matcher = ReceiptMatcher(catalogue, receipts)
    read = _OrderLines(*matcher.receipts, receipts.ordered, receipts.received, receipts.promised, receipts.quantity)
    faults = _faulty_lines(receipts, today)
    is_faulty = np.isin(np.arange(len(read.row)), list(faults))
    _warn_of_left_out(receipts, faults, rows_where(~is_faulty & (read.supplier < 0)), log)
    lines = read.take(~is_faulty & (read.supplier >= 0))
    if not len(lines.row):
        return replace(catalogue, log=log)

    first_rows = matcher.first_rows()
    promises = _promises(lines, first_rows)
    quotes = Quotes.of(catalogue, side_tables, matcher, promises)
    count = len(quotes.usual)
    has_promises = np.bincount(lines.supplier, ~np.isnan(promises.days), count) > 0
    if open_orders:
        lines = lines.joined(_still_open(open_orders, lines, matcher, quotes, today.toordinal()))
    deliveries = _deliveries(lines, first_rows, quotes, has_promises, today.toordinal())
    statistics = LeadTimeStatistics.of(deliveries, count)
    is_measured = statistics.is_known[quotes.supplier] & ~(catalogue.column("lead_time_days") < 0)
    days, sd_days = _row_lead_times(statistics, quotes, first_rows, is_measured)

    # The same estimate, had every promise been kept. With no promises, that is the quote.
    promised_days = promised_sd_days = np.full(len(catalogue), np.nan)
    if has_promises.any():
        kept = LeadTimeStatistics.of(deliveries.as_promised(), count)
        is_estimated = is_measured & has_promises[quotes.supplier]
        promised_days, promised_sd_days = _row_lead_times(kept, quotes, first_rows, is_estimated)
    is_promised = ~quotes.is_stated & ~np.isnan(promised_days)
    quoted = np.where(is_promised, promised_days, quotes.of_row)
    days_as_promised = np.fmin(filled(promised_days, quoted), days)
    parts_as_promised = catalogue.lead_times.with_lateness((days_as_promised - catalogue.normal_lead_time()).round(9))

    has_stated_quotes = np.bincount(lines.supplier, quotes.are_stated(lines.supplier, lines.row), count) > 0
    open_lines = lines.take(np.isnan(lines.received))
    supplier_of_open_order = np.unique(np.array([open_lines.supplier, open_lines.ordered], np.intp), axis=1)[0]
    spread_scale = np.where(is_measured, divide(sd_days, statistics.sd[quotes.supplier]), np.nan)
    measured = MeasuredLeadTimes(
        names=matcher.names,
        statistics=statistics,
        punctuality=_punctuality(deliveries, statistics, has_promises & ~has_stated_quotes, lines),
        still_open=np.bincount(supplier_of_open_order, minlength=count),
        left_out=np.bincount(read.supplier[is_faulty & (read.supplier >= 0)], minlength=count),
        after_due=Lateness(statistics.lateness, quotes.supplier, np.where(is_measured, 1.0, np.nan)),
        after_lead_time=Lateness(statistics.delays - statistics.delay, quotes.supplier, spread_scale),
        quoted=quoted,
        days=days,
        is_promised=is_promised,
        is_late=(days - quoted >= DIFFERS_DAYS) | (sd_days >= DIFFERS_DAYS),
        unmeasured=catalogue.lead_times.with_fixed(filled(quoted, days)),
        typed_sd_days=np.fmax(catalogue.column("lead_time_sd_days"), 0.0),
        if_punctual=catalogue.lead_times.with_fixed(np.fmin(quoted, days)),
        as_promised=parts_as_promised.with_fixed(days_as_promised),
        sd_days_as_promised=np.nan_to_num(np.minimum(promised_sd_days, sd_days)),
    )
    report_lead_times(receipts.name, measured, sd_days, catalogue.normal_lead_time(), log)
    supply = replace(catalogue.supply, measured=measured)
    return replace(catalogue.with_lead_times(days, sd_days), log=log, supply=supply)


def _faulty_lines(receipts: ReceiptLines, today: dt.date) -> dict[int, Diagnostic]:
    """Return the first fault of each line that cannot be measured."""
    day = today.toordinal()
    is_forgotten = np.isnan(receipts.received) & (receipts.ordered < day - FORGOTTEN_DAYS)
    faults = dict(receipts.impossible)
    for field, is_wrong, reason in (
        ("order_date", receipts.ordered > day, f"is after today, {today}"),
        ("receipt_date", receipts.received > day, f"is after today, {today}; clear it while the order is open"),
        ("order_date", is_forgotten, "has been open for over a year; close it"),
    ):
        for line in rows_where(is_wrong):
            faults.setdefault(line, receipts.problem(field, line, reason))
    return faults


def _warn_of_left_out(receipts: ReceiptLines, faults: dict[int, Diagnostic], strays: list[int], log: Log) -> None:
    if faults:
        text = f"left out {counted(len(faults), 'line')} with impossible dates or other faults, as follows."
        log.warn("receipts-left-out", receipts.name, text)
        log.add(*(faults[line].as_warning() for line in sorted(faults)[:_MOST_NAMED]))
    if strays:
        text = (
            f"it has {counted(len(strays), 'line')} with no supplier, for no item, such as {receipts.keys[strays[0]]}."
        )
        log.warn("unknown-codes", receipts.name, text)


def _promises(lines: _OrderLines, first_rows: Indices) -> Promises:
    share = _shares(lines)
    return Promises(
        supplier=lines.supplier,
        item=np.append(first_rows, -1)[lines.row],
        days=lines.promised - lines.ordered,
        share=share,
        weight=recency_weights(lines.supplier, lines.ordered, share),
    )


def _still_open(
    orders: OpenOrders, past: _OrderLines, matcher: ReceiptMatcher, quotes: Quotes, today: int
) -> _OrderLines:
    """Return the open orders of the suppliers whose receipts list no open order themselves.

    One with no order date is taken to have been placed a quoted lead time before it is due.
    """
    supplier, row, code = matcher.open_orders(orders.keys)
    ordered = filled(orders.ordered, orders.due - quotes.of_lines(row))
    counts = np.isin(supplier, past.supplier) & ~np.isin(supplier, past.supplier[np.isnan(past.received)])
    counts &= (orders.quantity > 0) & (ordered <= today) & (ordered >= today - FORGOTTEN_DAYS)
    counts[list(orders.errors)] = False
    receipts_name_items = np.isin(supplier, past.supplier[past.row >= 0])
    return _OrderLines(
        supplier=supplier,
        row=row,
        code=np.where(receipts_name_items, code, 0),  # otherwise a whole order is one line, as in the receipts
        ordered=np.round(ordered),
        received=np.full(len(row), np.nan),
        promised=np.where(orders.due >= ordered, orders.due, np.nan),
        quantity=orders.quantity,
    ).take(counts)


def _deliveries(lines: _OrderLines, first_rows: Indices, quotes: Quotes, has_promises: Mask, today: int) -> Deliveries:
    """Return the lines in days. One with no item has its supplier's usual quote, or its promise if quotes vary.

    A line with no promised date is due after its quote, unless that is only the mean of other lines' promises.
    """
    promised = lines.promised - lines.ordered
    without_an_item = filled(np.where(quotes.varies[lines.supplier], promised, np.nan), quotes.usual[lines.supplier])
    quoted = filled(quotes.of_lines(lines.row), without_an_item)
    is_due_as_quoted = quotes.are_stated(lines.supplier, lines.row) | ~has_promises[lines.supplier]
    return Deliveries(
        supplier=lines.supplier,
        item=np.append(first_rows, -1)[lines.row],
        ordered=lines.ordered,
        days=filled(lines.received, today) - lines.ordered,
        is_open=np.isnan(lines.received),
        share=_shares(lines),
        quoted=np.nan_to_num(quoted),
        promised=filled(promised, np.where(is_due_as_quoted, quoted, np.nan)),
    )


def _punctuality(
    deliveries: Deliveries, statistics: LeadTimeStatistics, has_only_promises: Mask, lines: _OrderLines
) -> Punctuality:
    """Return the suppliers' quoted and real days. Each order is late or not by its own promised date, if it has one."""
    by_promise = statistics
    if not np.isnan(lines.promised).all():
        by_promise = LeadTimeStatistics.of(deliveries.against_promises(), len(has_only_promises))
    is_promised = has_only_promises & by_promise.is_known
    quoted = np.where(is_promised, by_promise.quoted, statistics.quoted)
    delay = np.where(is_promised, by_promise.delay, statistics.delay)
    has_quote = is_promised | (quoted > 0)
    return Punctuality(
        quoted=np.where(has_quote, quoted, np.nan),
        real=np.where(statistics.is_known, quoted + delay, np.nan),
        is_promised=is_promised,
        days_late=np.where(has_quote & ~np.isnan(statistics.on_time), by_promise.delay, np.nan),
    )


def _shares(lines: _OrderLines) -> Floats:
    """Return each delivery's part of its order line: by units where all its parts have them, and else equal."""
    keys = np.array([lines.ordered, lines.code, lines.supplier])
    order = np.lexsort(keys)
    order_line = np.empty(len(order), dtype=np.intp)
    order_line[order] = np.cumsum(np.append(False, np.diff(keys[:, order]).any(axis=0)))
    units = np.where(np.isnan(groups.total(order_line, lines.quantity)), 1.0, lines.quantity)
    return units / groups.total(order_line, units)


def _row_lead_times(
    statistics: LeadTimeStatistics, quotes: Quotes, first_rows: Indices, is_measured: Mask
) -> tuple[Floats, Floats]:
    """Return each row's lead time and its SD, to a tenth of a day, or NaN. An item's locations share its delay."""
    quoted = np.nan_to_num(filled(quotes.of_row, quotes.usual[quotes.supplier]))
    days, sd_days = statistics.item_lead_times(quotes.supplier, quoted)
    days = np.maximum(quoted + (days - quoted)[first_rows], 0)
    return np.where(is_measured, days.round(1), np.nan), np.where(is_measured, sd_days[first_rows].round(1), np.nan)
