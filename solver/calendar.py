"""The periods of a history, on real dates."""

import datetime as dt
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from .base import DAYS_PER_YEAR, PERIOD_DAYS, PERIOD_NAMES, Floats


@lru_cache(maxsize=8)
def _month_starts(first: dt.date, months_a_period: int) -> tuple[Floats, Floats]:
    """Each period's number and first day, for two centuries."""
    periods = np.arange(2400 // months_a_period)
    firsts = (np.datetime64(first, "M") + periods * months_a_period).astype("datetime64[D]")
    return periods.astype(float), (firsts - firsts[0]).astype(float)


@dataclass(frozen=True)
class Calendar:
    """Periods of ``length`` days, weeks or months, oldest first: their first days if known, and their numbers."""

    unit: str
    length: int
    starts: list[dt.date] | None
    numbers: list[int]

    @classmethod
    def undated(cls, periods: int, period_days: float) -> "Calendar":
        return cls(PERIOD_NAMES[period_days], 1, None, list(range(1, periods + 1)))

    def __len__(self) -> int:
        return len(self.numbers)

    @property
    def period_days(self) -> float:
        return PERIOD_DAYS[self.unit] * self.length

    @property
    def year(self) -> int:
        """How many periods make a year."""
        return max(round(DAYS_PER_YEAR / self.period_days), 1)

    @property
    def noun(self) -> str:
        return self.unit if self.length == 1 else f"{self.length}-{self.unit} period"

    def start(self, period: int) -> dt.date | None:
        """The first day of any period, also one after the history."""
        if not self.starts or period < len(self):
            return self.starts[period] if self.starts else None
        last, ahead = self.starts[-1], (period - len(self) + 1) * self.length
        if self.unit != "month":
            return last + dt.timedelta(ahead * PERIOD_DAYS[self.unit])
        years, month = divmod(last.month - 1 + ahead, 12)
        return dt.date(last.year + years, month + 1, 1)

    @property
    def _months(self) -> tuple[Floats, Floats] | None:
        return _month_starts(self.starts[0], self.length) if self.unit == "month" and self.starts else None

    def day_at(self, periods: Any) -> Any:
        """How many days so many periods take, from the start of the history."""
        return periods * self.period_days if self._months is None else np.interp(periods, *self._months)

    def periods_at(self, days: Any) -> Any:
        """The inverse of ``day_at``."""
        return days / self.period_days if self._months is None else np.interp(days, *self._months[::-1])

    def day_of(self, date: dt.date | None) -> float:
        """A date in days from the start of the history; but its end, if that is later or either is not known."""
        end = self.start(len(self))
        return float(self.day_at(len(self)) + (max((date - end).days, 0) if date and end else 0))

    def days_at_dates(self, ordinals: Floats) -> Floats:
        """Any dates in days from the start of the history. A week that its calendar leaves out takes no time."""
        starts = np.array([each.toordinal() for each in self.starts or ()], dtype=float)
        period = np.maximum(np.searchsorted(starts, ordinals, side="right") - 1, 0)
        days = self.day_at(period) + ordinals - starts[period]
        return np.asarray(np.where(period + 1 < len(self), np.minimum(days, self.day_at(period + 1)), days))

    def ordinal_at(self, day: float) -> float:
        """The inverse of ``days_at_dates``. Periods that are only numbered start on a Monday."""
        start = self.start(period := int(self.periods_at(day) + 1e-9))
        return float(round(start.toordinal() + day - self.day_at(period) if start else 1 + day))

    def periods_until(self, date: dt.date | None) -> float:
        """How many periods after its end a date comes."""
        return float(self.periods_at(self.day_of(date)) - len(self) + 1e-9)

    def label(self, period: int) -> str:
        start = self.start(period)
        if start is None:
            known = min(period, len(self) - 1)
            return f"{self.noun} {self.numbers[known] + period - known}"
        if self.unit == "month":
            return f"{start:%Y-%m}"
        return "{}-W{:02}".format(*start.isocalendar()) if self.noun == "week" else start.isoformat()
