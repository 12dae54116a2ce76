"""What the buyer has told us of demand, as it was written: events, and a forecast of their own."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from solver.base import Floats, Mask

from .keys import Keys
from .log import Problem
from .sales import Sales

EVENT_KINDS = PROMOTION, IGNORE = "promotion", "ignore"


@dataclass(frozen=True)
class EventLines:
    """One entry a line. A blank code, location or supplier means all; ``start`` and ``end`` are ordinals of days."""

    name: str
    names: Sequence[str]
    keys: Keys
    suppliers: Sequence[str]
    start: Floats
    end: Floats
    lift: Floats
    extra: Floats
    ignored: Mask
    errors: Mapping[int, Problem]
    #: A problem with one field of one line, at its cell.
    problem: Callable[[str, int, str], Problem]

    def when(self, line: int) -> str:
        first, last = (dt.date.fromordinal(int(each[line])) for each in (self.start, self.end))
        return f"on {first}" if first == last else f"from {first} to {last}"


@dataclass(frozen=True)
class Told:
    events: EventLines | None = None
    #: NaN is a period with no forecast.
    forecast: Sales | None = None

    def __bool__(self) -> bool:
        return bool(self.events or self.forecast)


NOTHING = Told()
