"""The periods of a history, on real dates."""

import datetime as dt
from dataclasses import dataclass, replace

from .base import PERIOD_DAYS


@dataclass(frozen=True)
class Calendar:
    """Equal periods of ``length`` days, weeks or months, oldest first: their first days if known, and their numbers."""

    unit: str
    length: int
    starts: list[dt.date] | None
    numbers: list[int]

    def __len__(self) -> int:
        return len(self.numbers)

    @property
    def period_days(self) -> float:
        return PERIOD_DAYS[self.unit] * self.length

    @property
    def noun(self) -> str:
        return self.unit if self.length == 1 else f"{self.length}-{self.unit} period"

    def first(self, count: int) -> "Calendar":
        return replace(self, starts=self.starts and self.starts[:count], numbers=self.numbers[:count])

    def start(self, period: int) -> dt.date | None:
        """The first day of any period, also one after the history."""
        if not self.starts or period < len(self):
            return self.starts[period] if self.starts else None
        last, ahead = self.starts[-1], (period - len(self) + 1) * self.length
        if self.unit != "month":
            return last + dt.timedelta(ahead * PERIOD_DAYS[self.unit])
        years, month = divmod(last.month - 1 + ahead, 12)
        return dt.date(last.year + years, month + 1, 1)

    def periods_until(self, day: dt.date | None) -> float:
        """How many periods after its end a day comes; 0 if either is not known."""
        end = self.start(len(self))
        return max((day - end).days / self.period_days, 0.0) if day and end else 0.0

    def label(self, period: int) -> str:
        start = self.start(period)
        if start is None:
            known = min(period, len(self) - 1)
            return f"{self.noun} {self.numbers[known] + period - known}"
        if self.unit == "month":
            return f"{start:%Y-%m}"
        return "{}-W{:02}".format(*start.isocalendar()) if self.noun == "week" else start.isoformat()
