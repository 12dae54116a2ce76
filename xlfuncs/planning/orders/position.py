"""Each item's inventory position today: what is on hand, what is owed, and what is on its way."""

import datetime as dt
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.base import Floats, Indices
from solver.buying.projection import Arrivals, Stock

from ...model.catalogue import Catalogue
from ...model.cells import counted
from ...model.diagnostics import Log, note, rows_where
from ...model.matching import join
from ...model.side_tables import OpenOrders
from .inheritance import Inheritance


class Incoming(NamedTuple):
    """What is on order. The ``arrivals`` name catalogue rows, and the other arrays have one entry a row."""

    on_order: Floats
    arrivals: Arrivals
    #: Whether the arrivals have due dates. If not, they count from today.
    is_dated: bool
    #: The units that have no due date.
    undated: Floats
    #: The units that are past their due date, by how many days the oldest are, and in how many the last are expected.
    overdue: Floats
    days_late: Floats
    overdue_days: Floats


@dataclass(frozen=True)
class InventoryPositions:
    """The stock of every catalogue row."""

    on_hand: Floats
    #: With the customers' orders that are overdue, and the transfers that are still to be picked.
    backorders: Floats
    incoming: Incoming
    #: The customers' orders that are not due yet, by row; and the units of all, with the overdue ones.
    customer_orders: Arrivals
    committed: Floats
    #: Every row's errors; but only those notes, warnings and messages that are about the stock.
    log: Log

    @property
    def on_order(self) -> Floats:
        """What is ordered from suppliers, and not yet received."""
        return self.incoming.on_order

    def with_successors(self, inheritance: Inheritance) -> tuple[Stock, Floats]:
        """Return each line's stock, with that of the rows that it replaces; and the position so inherited."""
        net = self.on_hand - self.backorders
        arrivals = inheritance.pooled_orders(self.incoming.arrivals)
        stock = Stock(inheritance.pooled(net), inheritance.pooled(self.on_order), arrivals)
        return stock, inheritance.inherited(net) + inheritance.inherited(self.on_order)


def inventory_positions(
    catalogue: Catalogue,
    open_orders: OpenOrders | None,
    customer_orders: OpenOrders | None,
    today: dt.date,
    planned: Log,
) -> InventoryPositions:
    """Return every row's stock. A table of open orders takes the place of the items' on_order column."""
    log = planned.errors_only()
    is_uncounted = catalogue.defaulted.get("on_hand", catalogue.blank("on_hand"))
    on_hand = np.where(catalogue.is_kit & is_uncounted, 0.0, catalogue.column("on_hand"))
    for row in rows_where(np.isnan(on_hand)):
        if ("on_hand", row) not in log.reported:
            log.fail(
                row,
                catalogue.origin.problem(
                    "on_hand", row, "is required; type 0, or use --set on_hand=0 if every blank means no stock"
                ),
            )
    for row in rows_where(on_hand < 0):
        text = f"Stock on hand is negative, so {-on_hand[row]:,g} counts as owed."
        log.add_note(row, note("negative-stock", text, needs_check=True))

    typed_on_order = np.nan_to_num(catalogue.column("on_order"))
    if open_orders is None:
        incoming = _undated(typed_on_order)
    else:
        incoming = _from_open_orders(catalogue, open_orders, today, log)
        _warn_if_typed_is_more(catalogue, typed_on_order, incoming.on_order, log)
    promised = _promised(catalogue, customer_orders, today, log)
    committed = np.bincount(promised.item, promised.quantity, len(catalogue)).astype(float)
    overdue = np.bincount(promised.item, promised.quantity * (promised.day < 0), len(catalogue)).astype(float)
    backorders = _other_backorders(catalogue, committed, overdue, log) + overdue + _unpicked(catalogue, open_orders)
    _fail_successors(catalogue, log)
    _fail_dependents(catalogue, log)
    return InventoryPositions(on_hand, backorders, incoming, promised.take(promised.day >= 0), committed, log)


def _promised(catalogue: Catalogue, customer_orders: OpenOrders | None, today: dt.date, log: Log) -> Arrivals:
    """Return the customers' orders by row, with the days until each is due."""
    if customer_orders is None:
        return Arrivals(item=np.zeros(0, np.intp), day=np.zeros(0), quantity=np.zeros(0))
    rows, lines = _matched_lines(catalogue, customer_orders, log)
    promised = Arrivals(rows, customer_orders.due[lines] - today.toordinal(), customer_orders.quantity[lines])
    return promised.take(promised.quantity > 0)


def _other_backorders(catalogue: Catalogue, committed: Floats, overdue: Floats, log: Log) -> Floats:
    """Return the typed backorders, unless they come to just the item's customers' orders, or its overdue ones."""
    typed = np.nan_to_num(catalogue.column("backorders"))
    has_both = (typed > 0) & (committed > 0)
    is_the_same = has_both & (np.isclose(typed, committed) | np.isclose(typed, overdue))
    if is_the_same.any():
        count = counted(np.count_nonzero(is_the_same), "item")
        log.info("backorders-are-promised", f"The backorders of {count} equal their customers' orders, and count once.")
    if rows := rows_where(has_both & ~is_the_same):
        reason = (
            f"is owed on top of its customers' orders ({counted(len(rows), 'such item')}); if it includes them, "
            'add --map "HEADER=ignore"'
        )
        log.add(catalogue.origin.problem("backorders", rows[0], reason, typed[rows[0]]).as_warning("backorders-added"))
    return typed * ~is_the_same


def _unpicked(catalogue: Catalogue, open_orders: OpenOrders | None) -> Floats:
    """Return the units of the open transfers that are still in each row's count of its stock."""
    structure = catalogue.structure
    if structure is None or open_orders is None or open_orders.is_unpicked is None:
        return np.zeros(len(catalogue))
    rows, lines = _matched_lines(catalogue, open_orders, Log())
    units = open_orders.quantity[lines] * structure.factor[rows] * open_orders.is_unpicked[lines]
    return np.bincount(structure.source[rows] + 1, units, len(catalogue) + 1)[1:].astype(float)


def _undated(on_order: Floats) -> Incoming:
    rows = np.flatnonzero(on_order > 0)
    arrivals = Arrivals(item=rows, day=np.zeros(len(rows)), quantity=on_order[rows])
    nothing = np.zeros(len(on_order))
    return Incoming(
        on_order, arrivals, is_dated=False, undated=on_order, overdue=nothing, days_late=nothing, overdue_days=nothing
    )


def _from_open_orders(catalogue: Catalogue, open_orders: OpenOrders, today: dt.date, log: Log) -> Incoming:
    """Return the open orders by row. One is expected on its due date, or as late as the receipts suggest."""
    rows, lines = _matched_lines(catalogue, open_orders, log)
    quantity = open_orders.quantity[lines]
    has_no_date = np.isnan(open_orders.due[lines])
    due_days = np.nan_to_num(open_orders.due[lines] - today.toordinal())

    def by_row(values: Floats) -> Floats:
        return np.bincount(rows, values, len(catalogue)).astype(float)

    undated = by_row(quantity * has_no_date)
    for row in rows_where(undated != 0):
        text = f"Open orders for {undated[row]:,g} have no due date, and are counted as arriving in time."
        log.note(row, "undated-open-orders", text)

    expected_days = np.maximum(due_days, 0.0)
    measured = catalogue.supply.measured
    if measured:
        expected_days = measured.after_due.expected(rows, due_days, catalogue.normal_lead_time()) * ~has_no_date
    is_overdue = due_days < 0
    overdue_days = np.zeros(len(catalogue))
    np.maximum.at(overdue_days, rows, expected_days * is_overdue)
    days_late = np.zeros(len(catalogue))
    np.maximum.at(days_late, rows, -due_days)
    return Incoming(
        on_order=by_row(quantity),
        arrivals=Arrivals(item=rows, day=expected_days, quantity=quantity),
        is_dated=True,
        undated=undated,
        overdue=by_row(quantity * is_overdue),
        days_late=days_late,
        overdue_days=overdue_days,
    )


def _matched_lines(catalogue: Catalogue, open_orders: OpenOrders, log: Log) -> tuple[Indices, Indices]:
    """Return the row and the line of each open order that counts. A bad line fails its row."""
    lines_by_row, strays = join(catalogue.keys, open_orders.keys, open_orders.name, log)
    if strays:
        text = f"it has {counted(len(strays), 'line')} for no item, such as {open_orders.keys[strays[0]]}"
        log.warn("unknown-codes", open_orders.name, f"{text}; check the codes.")
    pairs = [(row, line) for row, lines in enumerate(lines_by_row) for line in lines]
    for row, line in pairs:
        if line in open_orders.errors:
            log.fail(row, open_orders.errors[line])
    sound = np.array([(row, line) for row, line in pairs if row not in log.errors], dtype=np.intp).reshape(-1, 2)
    return sound[:, 0], sound[:, 1]


def _warn_if_typed_is_more(catalogue: Catalogue, typed: Floats, on_order: Floats, log: Log) -> None:
    rows = [row for row in rows_where(typed > on_order + 1e-9) if row not in log.errors]
    if rows:
        reason = f"is more than its open orders, which are used in its place ({counted(len(rows), 'such item')})"
        log.add(catalogue.origin.problem("on_order", rows[0], reason, typed[rows[0]]).as_warning("on-order-differs"))


def _fail_successors(catalogue: Catalogue, log: Log) -> None:
    """Fail each item that replaces one with an error, since the stock that it inherits is in doubt."""
    for replaced in rows_where(catalogue.supersession.is_replaced):
        if replaced in log.errors:
            successor = int(catalogue.supersession.successor[replaced])
            reason = f"cannot be followed while {catalogue.keys[replaced]} has an error; correct that"
            log.fail(successor, catalogue.origin.problem("replaces", successor, reason))


def _fail_dependents(catalogue: Catalogue, log: Log) -> None:
    """Fail the parts of a kit with an error, and the shops of a warehouse with one, since their stock is in doubt."""
    structure = catalogue.structure
    if structure is None or not log.errors:
        return
    for kit, part in zip(structure.parts.origin.tolist(), structure.parts.target.tolist(), strict=True):
        if kit in log.errors and part not in log.errors:
            log.fail(part, log.errors[kit][0])
    while rows := [row for row in rows_where(np.isin(structure.source, list(log.errors))) if row not in log.errors]:
        for row in rows:
            reason = f"cannot be followed while {catalogue.keys[structure.source[row]]} has an error; correct that"
            log.fail(row, catalogue.origin.problem("supplied_from", row, reason))
