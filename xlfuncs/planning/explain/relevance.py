"""Which notes an order list keeps. Each thing is said once, and only on a line where a buyer can act on it."""

from collections.abc import Iterable

from ...model.diagnostics import Diagnostic, Log, info
from ..orders.metrics import OrderLineMetrics
from ..orders.order_list import Orders, Status

#: Notes on how the forecast or the lead time came about. They help to judge an order, or a shortage, and nothing else.
#: A recent outlier is not among them: it is in the sales that the line shows, and the buyer may expect another.
_BACKGROUND = frozenset(
    {"new-item", "short-history", "outlier", "level-shift", "ongoing-shift", "season-coming", "season-over"}
    | {"user-forecast", "measured-lead-time"}
)
#: The notes that add nothing to a check or a note with the first code.
_MAKES_NEEDLESS = {
    "unforecast-sales": {"no-recent-sales"},
    "lone-peak": {"season-coming"},
    "shortage": {"no-order", "orders-after-stockout"},
    "undated-shortage": {"no-order", "undated-open-orders"},
    "orders-after-stockout": {"no-order"},
    "overdue-orders": {"no-order"},
    "broken-promise": {"shortage", "no-order"},
}
#: A note that is on every line of a list longer than this is said once. Set by judgement.
FEW_LINES = 5


def relevant(
    line: int, diagnostics: Iterable[Diagnostic], orders: Orders, metrics: OrderLineMetrics
) -> tuple[Diagnostic, ...]:
    """Return a line's notes and checks without repeats, and without background if it needs nothing from the buyer."""
    distinct = list(dict.fromkeys(diagnostics))
    needless = {code for each in distinct for code in _MAKES_NEEDLESS.get(each.code, ())}
    if orders.status[line] > Status.WAITING and not metrics.risks.surge[line]:
        needless |= _BACKGROUND
        # With no stock to clear, it is enough that the reason says that no demand is expected.
        if metrics.is_long_silent[line] and orders.status[line] == Status.FINE:
            needless.add("no-recent-sales")
    return tuple(each for each in distinct if each.code not in needless)


def say_common_notes_once(rows: list[int], log: Log) -> list[Diagnostic]:
    """Take the notes that all these rows have out of the log's notes, and return a message for each."""
    if len(rows) <= FEW_LINES:
        return []
    common = [each for each in log.notes.get(rows[0], ()) if all(each in log.notes.get(row, ()) for row in rows)]
    if common:
        for row in rows:
            log.set_notes(row, [each for each in log.notes[row] if each not in common])
    return [info(each.code, f"On every line: {each.text}") for each in common]
