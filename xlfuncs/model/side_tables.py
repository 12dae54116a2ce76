"""The tables beside the items and their history, line by line as they were read.

Each record has one entry a line, and the table's ``name`` for messages. A date is its ordinal, or NaN for a blank.
``errors`` has the first fault of each bad line.
"""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from solver.base import Floats, Indices, Mask

from .diagnostics import Diagnostic
from .keys import Keys
from .sales import Sales

EVENT_KINDS = PROMOTION, IGNORE, CLOSED = "promotion", "ignore", "supplier closed"
#: Takes a field, a line and a reason, and returns an error at that cell.
ProblemAt = Callable[[str, int, str], Diagnostic]


@dataclass(frozen=True)
class EventLines:
    """Promotions, closures and days to ignore. A blank code, location or supplier means all. Both end days count."""

    name: str
    names: Sequence[str]
    keys: Keys
    suppliers: Sequence[str]
    start: Floats
    end: Floats
    lift: Floats
    extra_units: Floats
    ignored: Mask
    errors: Mapping[int, Diagnostic]
    problem: ProblemAt

    def take(self, lines: list[int]) -> "EventLines":
        """Return some of the lines."""
        arrays: dict[str, Any] = {
            name: getattr(self, name)[lines] for name in ("start", "end", "lift", "extra_units", "ignored")
        }
        return replace(
            self,
            **arrays,
            names=[self.names[line] for line in lines],
            keys=self.keys.take(lines),
            suppliers=[self.suppliers[line] for line in lines],
            errors={at: self.errors[line] for at, line in enumerate(lines) if line in self.errors},
            problem=lambda name, at, reason: self.problem(name, lines[at], reason),
        )

    def when(self, line: int) -> str:
        """Return an event's days in words."""
        first, last = (dt.date.fromordinal(int(each[line])) for each in (self.start, self.end))
        return f"on {first}" if first == last else f"from {first} to {last}"


@dataclass(frozen=True)
class SupplierLines:
    """Suppliers' terms. ``values`` has a column for each numeric field, with NaN for a blank."""

    name: str
    names: Sequence[str]
    values: Mapping[str, Floats]
    #: A bit a weekday, with Monday the lowest; 0 for a blank.
    weekdays: Indices
    errors: Mapping[int, Diagnostic]
    problem: ProblemAt


@dataclass(frozen=True)
class PriceLines:
    """Price breaks: each unit of an order of ``min_quantity`` or more costs the ``price``."""

    name: str
    keys: Keys
    suppliers: Sequence[str]
    min_quantity: Floats
    price: Floats
    #: That supplier's terms for the item, and the currency in which it takes orders. A blank is NaN, or empty.
    lead_time_days: Floats
    pack_size: Floats
    supplier_skus: Sequence[str]
    currencies: Sequence[str]
    errors: Mapping[int, Diagnostic]
    problem: ProblemAt


@dataclass(frozen=True)
class ReceiptLines:
    """Past orders, and when they came. The lines that are ``impossible`` each have their reason."""

    name: str
    keys: Keys
    suppliers: Sequence[str]
    ordered: Floats
    received: Floats
    promised: Floats
    quantity: Floats
    impossible: Mapping[int, Diagnostic]
    problem: ProblemAt


@dataclass(frozen=True)
class KitLines:
    """A bill of materials: one of each line's kit is made up with that quantity of its part."""

    name: str
    kits: Sequence[str]
    parts: Sequence[str]
    quantity: Floats
    errors: Mapping[int, Diagnostic]
    problem: ProblemAt


@dataclass(frozen=True)
class OpenOrders:
    """Orders on their way to us, or promised to customers: what is left of each line, and when it is due."""

    name: str
    keys: Keys
    quantity: Floats
    due: Floats
    errors: Mapping[int, Diagnostic]
    ordered: Floats
    #: The transfers that were placed after the stock was counted, so that their source's count still has them.
    is_unpicked: Mask | None = None

    def take(self, lines: list[int]) -> "OpenOrders":
        """Return some of the lines."""
        errors = {at: self.errors[line] for at, line in enumerate(lines) if line in self.errors}
        is_unpicked = None if self.is_unpicked is None else self.is_unpicked[lines]
        keys = self.keys.take(lines)
        return OpenOrders(
            self.name, keys, self.quantity[lines], self.due[lines], errors, self.ordered[lines], is_unpicked
        )


@dataclass(frozen=True)
class SideTables:
    """The optional tables about demand and about suppliers."""

    events: EventLines | None = None
    #: The user's own forecast, laid out as a history. NaN is a period with no forecast.
    forecast: Sales | None = None
    #: The events on which a supplier is closed.
    closures: EventLines | None = None
    suppliers: SupplierLines | None = None
    prices: PriceLines | None = None
    receipts: ReceiptLines | None = None
    kits: KitLines | None = None
    customer_orders: OpenOrders | None = None

    @property
    def adjusts_demand(self) -> bool:
        """Whether there are events or a user's forecast."""
        return bool(self.events or self.forecast)


NO_SIDE_TABLES = SideTables()
