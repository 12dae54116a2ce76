"""From receipts and open orders to each row's real lead time."""

import datetime as dt
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.base import Floats, Indices, Mask, divide
from solver.buying.lateness import Lateness
from solver.buying.suppliers import groups
from solver.buying.suppliers.lead_times import Deliveries, LeadTimeStatistics
from solver.items import filled

from ...model.catalogue import Catalogue
from ...model.cells import counted, shown, some
from ...model.diagnostics import Diagnostic, Log, rows_where
from ...model.side_tables import OpenOrders, ReceiptLines, SideTables
from ...model.supply import MeasuredLeadTimes
from .receipt_matcher import ReceiptMatcher
from .terms import quotes

#: An order that has been open for longer is taken to be forgotten.
FORGOTTEN_DAYS = 365
#: A lead time, or its SD, is worth a word once it is this many days from the quote.
DIFFERS_DAYS = 1.0
_MOST_NAMED = 3


class _Lines(NamedTuple):
    supplier: Indices
    row: Indices
    code: Indices
    ordered: Floats
    received: Floats
    promised: Floats
    quantity: Floats

    def take(self, lines: Mask) -> "_Lines":
        return _Lines._make(each[lines] for each in self)


def _left_out(lines: ReceiptLines, today: dt.date) -> dict[int, Diagnostic]:
    day, found = today.toordinal(), dict(lines.impossible)
    for name, wrong, reason in (
        ("order_date", lines.ordered > day, f"is after today, {today}"),
        ("receipt_date", lines.received > day, f"is after today, {today}; clear it while the order is open"),
        (
            "order_date",
            np.isnan(lines.received) & (lines.ordered < day - FORGOTTEN_DAYS),
            "has been open for over a year; close it",
        ),
    ):
        for line in rows_where(wrong):
            found.setdefault(line, lines.problem(name, line, reason))
    return found


def _with_open_orders(past: _Lines, orders: OpenOrders, owners: ReceiptMatcher, quoted: Floats, today: int) -> _Lines:
    """For the suppliers whose receipts list no open order themselves."""
    supplier, row, code = owners.of_lines([""] * len(orders.keys), orders.keys)
    ordered = filled(orders.ordered, orders.due - np.append(quoted, np.nan)[row])
    counts = np.isin(supplier, past.supplier) & ~np.isin(supplier, past.supplier[np.isnan(past.received)])
    counts &= (orders.quantity > 0) & (ordered <= today) & (ordered >= today - FORGOTTEN_DAYS)
    counts[list(orders.errors)] = False
    # Where receipts name no item, a whole order is one line.
    code = np.where(np.isin(supplier, past.supplier[past.row >= 0]), code, 0)
    promised = np.where(orders.due >= ordered, orders.due, np.nan)
    still_open = _Lines(supplier, row, code, np.round(ordered), ordered * np.nan, promised, orders.quantity).take(
        counts
    )
    return _Lines._make(np.concatenate(pair) for pair in zip(past, still_open, strict=True))


def _shares(past: _Lines) -> Floats:
    """Each delivery's part of its order line: by units, where all its parts have them."""
    keys = np.array([past.ordered, past.code, past.supplier])
    order, line = np.lexsort(keys), np.empty(len(past.code), dtype=np.intp)
    line[order] = np.cumsum(np.append(False, np.diff(keys[:, order]).any(axis=0)))
    units = np.where(np.isnan(groups.total(line, past.quantity)), 1.0, past.quantity)
    return units / groups.total(line, units)


def with_lead_times(
    catalogue: Catalogue, side_tables: SideTables, open_orders: OpenOrders | None, today: dt.date
) -> Catalogue:
    """The measured lead time and its SD replace the quote, for every row whose supplier has a record."""
    if not (lines := side_tables.receipts):
        return catalogue
    log, owners, quoted = catalogue.log.copy(), ReceiptMatcher(catalogue, lines), catalogue.normal_lead_time()
    quoted, wrong = np.where(quoted >= 0, quoted, np.nan), _left_out(lines, today)
    read = _Lines(*owners.of_receipts, lines.ordered, lines.received, lines.promised, lines.quantity)
    is_wrong = np.isin(np.arange(len(read.row)), list(wrong))
    _say_what_is_left_out(lines, wrong, rows_where(~is_wrong & (read.supplier < 0)), log)
    if not len((past := read.take(~is_wrong & (read.supplier >= 0))).row):
        return replace(catalogue, log=log)
    if open_orders:
        past = _with_open_orders(past, open_orders, owners, quoted, today.toordinal())

    count, first, listed = (
        len(owners.names) + 1,
        owners.first_rows(),
        quotes(side_tables.suppliers) if side_tables.suppliers else {},
    )
    supplier = np.array([owners.numbers.get(key, count - 1) for key in owners.of_rows], dtype=np.intp)
    usual = np.array([*(listed.get(key, np.nan) for key in owners.numbers), np.nan])
    usual = filled(_means(supplier, quoted, count), usual)
    varies = _means(supplier, np.abs(quoted - usual[supplier]), count) > 1e-9
    record = LeadTimeStatistics.of(_deliveries(past, first, quoted, usual, varies, today.toordinal()), count)

    base = np.nan_to_num(filled(quoted, usual[supplier]))
    days, sd = record.of_items(supplier, base)
    known = np.where(record.is_known[supplier] & ~(catalogue.column("lead_time_days") < 0), 0.0, np.nan)
    days, sd = np.maximum(base + (days - base)[first], 0).round(1) + known, sd[first].round(1) + known
    still_open = np.unique(np.array([past.supplier, past.ordered], np.intp)[:, np.isnan(past.received)], axis=1)[0]
    measured = MeasuredLeadTimes(
        names=owners.names,
        statistics=record,
        promised=_means(past.supplier, past.promised - past.ordered, count),
        still_open=np.bincount(still_open, minlength=count),
        left_out=np.bincount(read.supplier[is_wrong & (read.supplier >= 0)], minlength=count),
        after_due=Lateness(record.lateness, supplier, 1 + known),
        after_lead_time=Lateness(record.delays - record.delay, supplier, divide(sd, record.sd[supplier]) + known),
        quoted=quoted,
        days=days,
        is_late=(days - quoted >= DIFFERS_DAYS) | (sd >= DIFFERS_DAYS),
        unmeasured=catalogue.lead_times.with_fixed(filled(quoted, days)),
        typed_sd_days=np.fmax(catalogue.column("lead_time_sd_days"), 0.0),
        if_punctual=catalogue.lead_times.with_fixed(np.fmin(quoted, days)),
    )
    _say_what_differs(lines.name, measured, sd, log)
    return replace(catalogue.with_lead_times(days, sd), log=log, supply=replace(catalogue.supply, measured=measured))


def _deliveries(past: _Lines, first: Indices, quoted: Floats, usual: Floats, varies: Mask, today: int) -> Deliveries:
    """A line with no item has its supplier's ``usual`` quote; or its promise, where the quote ``varies`` by item."""
    promised, item = past.promised - past.ordered, np.append(first, -1)[past.row]
    quote = filled(np.where(varies[past.supplier], promised, np.nan), usual[past.supplier])
    quote = filled(np.append(quoted, np.nan)[past.row], quote)
    taken = filled(past.received, today) - past.ordered, np.isnan(past.received), _shares(past)
    return Deliveries(past.supplier, item, past.ordered, *taken, np.nan_to_num(quote), filled(promised, quote))


def _means(group: Indices, values: Floats, count: int) -> Floats:
    known = ~np.isnan(values)
    return divide(np.bincount(group[known], values[known], count), np.bincount(group[known], minlength=count), np.nan)


def _say_what_is_left_out(lines: ReceiptLines, wrong: dict[int, Diagnostic], strays: list[int], log: Log) -> None:
    if wrong:
        log.warn(
            "receipts-left-out",
            lines.name,
            f"left out {counted(len(wrong), 'line')} with impossible dates or other faults, as follows.",
        )
        log.warnings.extend(wrong[line] for line in sorted(wrong)[:_MOST_NAMED])
    if strays:
        first = lines.keys[strays[0]]
        log.warn(
            "unknown-codes",
            lines.name,
            f"it has {counted(len(strays), 'line')} with no supplier, for no item, such as {first}.",
        )


def _say_what_differs(name: str, measured: MeasuredLeadTimes, sd: Floats, log: Log) -> None:
    quoted, days = measured.quoted, measured.days
    record, known, supplier = measured.statistics, ~np.isnan(days), measured.after_due.supplier
    differs = known & (~(np.abs(days - quoted) < DIFFERS_DAYS) | (sd >= DIFFERS_DAYS))
    for row, own, spread, said in zip(
        rows_where(differs), *(each[differs].tolist() for each in (days, sd, quoted)), strict=True
    ):
        quote = f", where {said:,.4g} are quoted" * (said == said)
        log.note(
            row, "measured-lead-time", f"Receipts give a lead time of {own:,g} days with an SD of {spread:,g}{quote}."
        )
    used = set(supplier.tolist())
    worst = sorted(set(supplier[differs].tolist()), key=lambda at: -abs(record.delay[at]) - record.sd[at])
    named = [
        f"{measured.names[at]} takes {record.quoted[at] + record.delay[at]:,.1f} days"
        + f" for {record.quoted[at]:,.3g} quoted" * bool(record.quoted[at])
        for at in worst
    ]
    if len(days):
        ending = f": {some(named, 5)}." if named else "; none differs from its quote by a day."
        log.info(
            "lead-times-measured",
            f"{name}: measured the lead time of {known.sum():,} of {counted(len(days), 'item')}{ending}",
        )
    unused = [shown(each) for at, each in enumerate(measured.names) if at not in used]
    if unused and not known.all():
        log.warn(
            "unknown-supplier",
            name,
            f"no item is from {some(unused)}, and some items have no receipts; check the names.",
        )
    elif unused and len(days):
        log.info("unknown-supplier", f"{name}: no item is from {some(unused)}, so those receipts change no plan.")
    if lone := int(record.outliers.sum()):
        log.info(
            "outlying-delays",
            f"{name}: {counted(lone, 'lone line')}, far later than the supplier's others, count as less late.",
        )
