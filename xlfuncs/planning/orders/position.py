"""What each item has today: on hand, owed, and on its way."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from solver.base import Floats, Indices
from solver.buying.projection import Arrivals, Stock

from ...model.catalogue import Catalogue
from ...model.cells import counted
from ...model.diagnostics import Doubt, Log, rows_where
from ...model.matching import join
from ...model.side_tables import OpenOrders


@dataclass(frozen=True)
class InventoryPositions:
    """For every row of a catalogue. ``arrivals`` name rows, and ``overdue`` has the units of them that are late."""

    on_hand: Floats
    backorders: Floats
    on_order: Floats
    arrivals: Arrivals
    #: Whether the arrivals have due dates. If not, they count from today.
    dated: bool
    overdue: Floats
    #: In how many days the last of those is expected.
    overdue_until: Floats
    log: Log

    @property
    def net(self) -> Floats:
        return self.on_hand - self.backorders

    def with_successors(self, successor: Indices, rows: Indices) -> tuple[Stock, Floats]:
        """The stock of some rows, each with that of the rows whose ``heir`` it is; and the position that those add."""
        is_old = successor != np.arange(len(successor))
        net, on_order = (
            np.bincount(successor[is_old], each[is_old], len(successor)).astype(float)
            for each in (self.net, self.on_order)
        )
        passed_on = self.arrivals.take(is_old[self.arrivals.item])
        arrivals = self.arrivals.joined(passed_on._replace(item=successor[passed_on.item])).of_items(
            rows, len(successor)
        )
        return Stock((self.net + net)[rows], (self.on_order + on_order)[rows], arrivals), (net + on_order)[rows]


def counts_of(catalogue: Catalogue, open_orders: OpenOrders | None, today: dt.date, planned: Log) -> InventoryPositions:
    """An item cannot be ordered while the stock of one that it replaces is in doubt."""
    counts = _counted(catalogue, open_orders, today, planned)
    for old in (row for row in rows_where(catalogue.supersession.is_replaced) if row in counts.log.errors):
        reason = f"cannot be followed while {catalogue.keys[old]} has an error; correct that"
        counts.log.fail(
            successor := int(catalogue.supersession.successor[old]),
            catalogue.origin.problem("replaces", successor, reason),
        )
    return counts


def _counted(catalogue: Catalogue, open_orders: OpenOrders | None, today: dt.date, planned: Log) -> InventoryPositions:
    log, on_hand = planned.copy(), catalogue.column("on_hand")
    for row in np.flatnonzero(np.isnan(on_hand)).tolist():
        if ("on_hand", row) not in log.reported:
            log.fail(row, catalogue.origin.problem("on_hand", row, "is required; type 0 if there is no stock"))
    for row in np.flatnonzero(on_hand < 0).tolist():
        log.add_text(row, Doubt(f"Stock on hand is negative, so {-on_hand[row]:,g} counts as owed."))
    backorders, typed = (np.nan_to_num(catalogue.column(name)) for name in ("backorders", "on_order"))
    if open_orders is None:
        rows = np.flatnonzero(typed > 0)
        return InventoryPositions(
            on_hand,
            backorders,
            typed,
            Arrivals(rows, np.zeros(len(rows)), typed[rows]),
            False,
            0 * typed,
            0 * typed,
            log,
        )

    places, strays = join(catalogue.keys, open_orders.keys, open_orders.name, log)
    if strays:
        text = (
            f"it has {counted(len(strays), 'line')} for no item, such as {open_orders.keys[strays[0]]}; check the "
            f"codes."
        )
        log.warn("unknown-codes", open_orders.name, text)
    pairs = [(row, line) for row, own in enumerate(places) for line in own]
    for row, line in pairs:
        if line in open_orders.errors:
            log.fail(row, open_orders.errors[line])
    rows, lines = np.array([pair for pair in pairs if pair[0] not in log.errors], dtype=np.intp).reshape(-1, 2).T
    quantity, days = open_orders.quantity[lines], open_orders.due[lines] - today.toordinal()
    for row in np.flatnonzero(undated := np.bincount(rows, quantity * np.isnan(days), len(catalogue))).tolist():
        log.note(
            row,
            "undated-open-orders",
            f"Open orders for {undated[row]:,g} have no due date, and are counted as arriving in time.",
        )
    days = np.nan_to_num(days)
    on_order = np.bincount(rows, quantity, len(catalogue)).astype(float)
    if differing := [row for row in np.flatnonzero(typed > on_order + 1e-9).tolist() if row not in log.errors]:
        reason = f"is more than its open orders, which are used in its place ({counted(len(differing), 'such item')})"
        log.add(
            catalogue.origin.problem("on_order", differing[0], reason, typed[differing[0]]).as_warning(
                "on-order-differs"
            )
        )
    overdue = np.bincount(rows, quantity * (days < 0), len(catalogue)).astype(float)
    expected = np.maximum(days, 0.0)
    if measured := catalogue.supply.measured:
        expected = measured.after_due.expected(rows, days, catalogue.normal_lead_time())
        expected *= ~np.isnan(open_orders.due[lines])
    back_by = np.zeros(len(catalogue))
    np.maximum.at(back_by, rows, expected * (days < 0))
    return InventoryPositions(
        on_hand, backorders, on_order, Arrivals(rows, expected, quantity), True, overdue, back_by, log
    )
