"""What the tables about suppliers come to, for every row of a catalogue."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from solver.base import Floats, Indices, Mask
from solver.buying.lateness import Lateness
from solver.buying.suppliers.lead_times import LeadTimeStatistics
from solver.buying.suppliers.terms import Terms
from solver.items import Items
from solver.lead_time import Components

from .cells import code_key

#: A lead time differs from its quote once it, or its SD, is this many days from it. Set by judgement.
DIFFERS_DAYS = 1.0


@lru_cache(maxsize=2**14)
def supplier_key(name: str) -> str:
    """Return a supplier's name as it is matched across tables: in any case and spacing, or as a number."""
    return str(int(name)) if name.isdecimal() and len(name) < 40 else " ".join(code_key(name).casefold().split())


class Punctuality(NamedTuple):
    """Each supplier's days as quoted and as they were, over the same orders with the same weights."""

    #: NaN where nothing is quoted or promised.
    quoted: Floats
    real: Floats
    #: Whether the promised dates stand for the quote.
    is_promised: Mask
    #: The mean days after the promised date, or else after the quote; NaN where no order was due.
    days_late: Floats


@dataclass(frozen=True)
class MeasuredLeadTimes:
    """The real lead times that the receipts show, by supplier and by catalogue row."""

    #: The suppliers that have receipts.
    names: Sequence[str]
    #: One entry for each of those, and a last one for the items that have none of them.
    statistics: LeadTimeStatistics
    punctuality: Punctuality
    #: For each supplier: its open orders, and its lines that were left out.
    still_open: Indices
    left_out: Indices
    #: For each row: how its orders come after their due dates, and after its measured lead time.
    after_due: Lateness
    after_lead_time: Lateness
    #: For each row: its quote and its measured lead time, or NaN; and whether promised dates stand for that quote.
    quoted: Floats
    days: Floats
    is_promised: Mask
    #: Whether it takes longer than that, or varies, by a day or more.
    is_late: Mask
    #: Its lead time as quoted, as far as it has a quote, and the SD that was typed.
    unmeasured: Components
    typed_sd_days: Floats
    #: The lead time to ask for: its quote, or the measured one if that is shorter.
    if_punctual: Components
    #: Its lead time and SD if every order came on its promised date, or else as quoted; but no more than they are.
    as_promised: Components
    sd_days_as_promised: Floats

    def as_quoted(self, items: Items, rows: Indices) -> Items:
        """Return the items of some rows with their quoted lead times."""
        return replace(items, components=self.unmeasured.take(rows), lead_time_sd_days=self.typed_sd_days[rows])


@dataclass(frozen=True)
class Supply:
    """How the items are bought."""

    #: None where every item is bought by itself, on any day, at one price and with no budget.
    terms: Terms | None = None
    #: The rows whose holding cost is a rate of their price.
    holds_at_a_rate: Mask | None = None
    #: None with no receipts.
    measured: MeasuredLeadTimes | None = None
