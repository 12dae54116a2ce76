"""From receipts and open orders to each row's real lead time."""

import datetime as dt
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.base import Floats, Indices, Mask, divide
from solver.buying.lateness import Lateness
from solver.buying.suppliers import groups
from solver.buying.suppliers.lead_times import Deliveries, Record
from solver.items import filled

from .catalogue import Catalogue
from .cells import code_key, counted, shown, some
from .keys import Keys, loose
from .log import Log, Problem, rows_where
from .stock import OpenOrders
from .supply import Measured, supplier_key
from .terms import quotes
from .told import ReceiptLines, Told

#: An order that has been open for longer is taken to be forgotten.
FORGOTTEN_DAYS = 365
#: A lead time, or its SD, is worth a word once it is this many days from the quote.
DIFFERS_DAYS = 1.0
_MOST_NAMED = 3


class _Owners:
    """Which supplier, and which row, a line is about. An item with no supplier anywhere is a supplier of its own."""

    def __init__(self, catalogue: Catalogue, lines: ReceiptLines) -> None:
        self._keys, self._exact, self._loose = (
            catalogue.keys,
            defaultdict[str, list[int]](list),
            defaultdict[str, list[int]](list),
        )
        for row, key in enumerate(catalogue.keys):
            self._exact[key.sku].append(row)
        for code, rows in self._exact.items():
            self._loose[loose(code)] += rows
        names = list(catalogue.suppliers or [""] * len(catalogue))
        if not all(names):
            latest = {lines.keys.skus[at]: lines.suppliers[at] for at in np.argsort(lines.ordered).tolist()}
            for code, name in latest.items():
                for row in self._rows(code) if code else ():
                    names[row] = names[row] or name or f"Item {catalogue.keys.skus[row]}"
        self._key = {name: supplier_key(name) for name in set(names)}
        self.of_rows, self._names = [self._key[name] for name in names], names
        #: Each supplier's number, and its name as it was first written.
        self.numbers, self.names = dict[str, int](), list[str]()

    def _rows(self, code: str) -> list[int]:
        return self._exact.get(code_key(code)) or self._loose.get(loose(code_key(code)), [])

    def _of_a_line(self, name: str, code: str, location: str) -> tuple[int, int, int]:
        key = supplier_key(name)
        rows = [row for row in (self._rows(code) if code else ()) if not name or self.of_rows[row] == key]
        row = next((each for each in rows if self._keys[each].location == location), rows[0] if rows else -1)
        name = self._names[row] if rows else name or (f"Item {code}" if code and not len(self._keys) else "")
        if name and self.numbers.setdefault(supplier_key(name), len(self.names)) == len(self.names):
            self.names.append(name)
        return self.numbers.get(supplier_key(name), -1), row, hash(code) % 2**40

    def of_lines(self, suppliers: list[str], keys: Keys) -> Indices:
        """Three rows, with a column a line: its supplier or −1, its catalogue row or −1, and a number for its code."""
        found: dict[tuple[str, str, str], int] = {}
        places = [
            found.setdefault(each, len(found))
            for each in zip(suppliers, keys.skus, keys.locations or [""] * len(keys), strict=True)
        ]
        return np.array([self._of_a_line(*each) for each in found], dtype=np.intp).reshape(-1, 3)[places].T

    def first_rows(self) -> Indices:
        """An item's locations share its record, which is kept on the first with the same supplier."""
        first: dict[tuple[str, str], int] = {}
        pairs = enumerate(zip(self._keys.skus, self.of_rows, strict=True))
        return np.array([first.setdefault(pair, row) for row, pair in pairs], dtype=np.intp)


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


def _left_out(lines: ReceiptLines, today: dt.date) -> dict[int, Problem]:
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


def _with_open_orders(past: _Lines, orders: OpenOrders, owners: _Owners, quoted: Floats, today: int) -> _Lines:
    """For the suppliers whose receipts list no open order themselves."""
    known = len(owners.names)
    supplier, row, code = owners.of_lines([""] * len(orders.keys), orders.keys)
    del owners.names[known:]
    owners.numbers = {key: number for key, number in owners.numbers.items() if number < known}
    ordered = filled(orders.ordered, orders.due - np.append(quoted, np.nan)[row])
    counts = np.isin(supplier, past.supplier) & ~np.isin(supplier, past.supplier[np.isnan(past.received)])
    counts &= (orders.quantity > 0) & (ordered <= today) & (ordered >= today - FORGOTTEN_DAYS)
    counts[list(orders.errors)] = False
    # Where receipts name no item, a whole order is one line.
    code = np.where(np.isin(supplier, past.supplier[past.row >= 0]), code, hash("") % 2**40)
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


def with_lead_times(catalogue: Catalogue, told: Told, open_orders: OpenOrders | None, today: dt.date) -> Catalogue:
    """The measured lead time and its SD replace the quote, for every row whose supplier has a record."""
    if not (lines := told.receipts):
        return catalogue
    log, owners, quoted = catalogue.log.copy(), _Owners(catalogue, lines), catalogue.normal_lead_time()
    quoted = np.where(quoted >= 0, quoted, np.nan)
    read = _Lines(
        *owners.of_lines(list(lines.suppliers), lines.keys),
        lines.ordered,
        lines.received,
        lines.promised,
        lines.quantity,
    )  # type: ignore[call-arg]
    wrong = _left_out(lines, today)
    is_wrong = np.isin(np.arange(len(read.row)), list(wrong))
    _say_what_is_left_out(lines, wrong, rows_where(~is_wrong & (read.supplier < 0)), log)
    if not len((past := read.take(~is_wrong & (read.supplier >= 0))).row):
        return replace(catalogue, log=log)
    if open_orders:
        past = _with_open_orders(past, open_orders, owners, quoted, today.toordinal())

    count, first = len(owners.names) + 1, owners.first_rows()
    supplier = np.array([owners.numbers.get(key, count - 1) for key in owners.of_rows], dtype=np.intp)
    listed = quotes(told.suppliers) if told.suppliers else {}
    usual = filled(
        _means(supplier, quoted, count), np.array([*(listed.get(key, np.nan) for key in owners.numbers), np.nan])
    )
    own, promised = np.append(quoted, np.nan)[past.row], past.promised - past.ordered
    # A line with no item is judged by its own promise where its supplier's items have different quotes.
    varies = _means(supplier, np.abs(quoted - usual[supplier]), count) > 1e-9
    quote = filled(own, filled(np.where(varies[past.supplier], promised, np.nan), usual[past.supplier]))
    is_open, item = np.isnan(past.received), np.append(first, -1)[past.row]
    days = filled(past.received, today.toordinal()) - past.ordered
    record = Record.of(
        Deliveries(
            past.supplier,
            item,
            past.ordered,
            days,
            is_open,
            _shares(past),
            np.nan_to_num(quote),
            filled(promised, quote),
        ),
        count,
    )

    base = np.nan_to_num(filled(quoted, usual[supplier]))
    days, sd = record.of_items(supplier, base)
    has_record = record.is_known[supplier] & ~(catalogue.column("lead_time_days") < 0)
    days, sd = (
        np.where(has_record, each, np.nan).round(1) for each in (np.maximum(base + (days - base)[first], 0), sd[first])
    )
    spread = np.sqrt(record.variance)
    measured = Measured(
        owners.names,
        record,
        _means(past.supplier, promised, count),
        np.bincount(
            np.unique([past.supplier[is_open], past.ordered[is_open]], axis=1)[0].astype(np.intp), minlength=count
        ),
        np.bincount(read.supplier[is_wrong & (read.supplier >= 0)], minlength=count),
        Lateness(record.lateness, supplier, 1 + 0 * sd),
        Lateness(record.delays - record.delay, supplier, divide(sd, spread[supplier]) + 0 * sd),
        quoted,
        days,
        (days - quoted >= DIFFERS_DAYS) | (sd >= DIFFERS_DAYS),
        catalogue.lead_times.with_fixed(filled(quoted, days)),
        np.clip(np.nan_to_num(catalogue.column("lead_time_sd_days")), 0, None),
        catalogue.lead_times.with_fixed(np.fmin(quoted, days)),
    )
    _say_what_differs(lines.name, measured, sd, log)
    return replace(catalogue.with_lead_times(days, sd), log=log, supply=replace(catalogue.supply, measured=measured))


def _means(group: Indices, values: Floats, count: int) -> Floats:
    known = ~np.isnan(values)
    return divide(np.bincount(group[known], values[known], count), np.bincount(group[known], minlength=count), np.nan)


def _say_what_is_left_out(lines: ReceiptLines, wrong: dict[int, Problem], strays: list[int], log: Log) -> None:
    if wrong:
        log.warn(
            lines.name, f"left out {counted(len(wrong), 'line')} with impossible dates or other faults, as follows."
        )
        log.warnings.extend(wrong[line] for line in sorted(wrong)[:_MOST_NAMED])
    if strays:
        first = lines.keys[strays[0]]
        log.warn(lines.name, f"it has {counted(len(strays), 'line')} with no supplier, for no item, such as {first}.")


def _say_what_differs(name: str, measured: Measured, sd: Floats, log: Log) -> None:
    quoted, days = measured.quoted, measured.days
    record, known, supplier = measured.record, ~np.isnan(days), measured.after_due.supplier
    differs = known & (~(np.abs(days - quoted) < DIFFERS_DAYS) | (sd >= DIFFERS_DAYS))
    for row in rows_where(differs):
        quote = "" if np.isnan(quoted[row]) else f", where {quoted[row]:,.4g} are quoted"
        log.note(row, f"Receipts give a lead time of {days[row]:,g} days with an SD of {sd[row]:,g}{quote}.")
    used = set(supplier.tolist())
    worst = sorted(set(supplier[differs].tolist()), key=lambda at: -abs(record.delay[at]) - record.variance[at] ** 0.5)
    named = [
        f"{measured.names[at]} takes {record.quoted[at] + record.delay[at]:,.1f} days"
        + f" for {record.quoted[at]:,.3g} quoted" * bool(record.quoted[at])
        for at in worst
    ]
    if len(days):
        ending = f": {some(named, 5)}." if named else "; none differs from its quote by a day."
        log.messages.append(
            f"{name}: measured the lead time of {known.sum():,} of {counted(len(days), 'item')}{ending}"
        )
    if (unused := [each for at, each in enumerate(measured.names) if at not in used]) and not known.all():
        text = f"no item names its supplier {shown(unused[0])}, and some items have no receipts; check the names."
        log.warn(name, text)
    if lone := int(record.lone.sum()):
        log.messages.append(
            f"{name}: {counted(lone, 'lone line')}, far later than the supplier's others, count as less late."
        )
