"""What is declared of a field: its names, its unit and its limits."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

LARGEST = 1e15

#: What a time unit in a header does to a value: a duration grows with it, a rate shrinks, and so on.
Dimension = Literal["plain", "text", "share", "days", "per_day", "per_year", "share_per_year", "mean", "sd"]


@dataclass(frozen=True)
class Field:
    """One named value. ``synonyms`` are comma-separated and best first; ``symbols`` are the paper's."""

    name: str
    label: str
    unit: str
    help: str
    synonyms: str = ""
    symbols: str = ""
    dimension: Dimension = "plain"
    low: float = 0.0
    high: float = LARGEST
    exclusive: bool = False
    blank: str = "none"
    default: float | None = None
    choices: Mapping[str, float] = field(default_factory=dict)
    #: In a table, 0 means that there is no such rule, as it does in most ERPs.
    zero_is_none: bool = False
    number_format: str = "#,##0.0"

    @property
    def is_share(self) -> bool:
        return self.dimension in ("share", "share_per_year")

    @property
    def header(self) -> str:
        """The label with its unit, in a form that is read back as this field."""
        needs_no_unit = self.unit in ("", "days") or self.choices or "cost per day" in self.label
        return self.label if needs_no_unit else f"{self.label} ({self.unit})"

    @property
    def limits(self) -> str:
        """The allowed values, in words that follow "must be"."""
        if self.choices:
            *others, last = self.choices
            return f"{', '.join(others)} or {last}"
        if self.is_share:
            low, high = f"{self.low:.0%}", f"{self.high:.0%}"
            return f"above {low} and below {high}" if self.exclusive else f"from {low} to {high}"
        if self.low < 0:
            return "a number" if self.high == LARGEST else f"from {self.low:g} to {self.high:g}"
        return "above 0" if self.exclusive else "0 or more"

    def outside(self, values: Any) -> Any:
        """Which values break the limits. A blank (NaN) does not."""
        if self.exclusive:
            return (values <= self.low) | (values >= self.high)
        return (values < self.low) | (values > self.high)

    def as_share(self, values: Any) -> Any:
        """A fill rate typed as 98.5 means 98.5%. Whatever reads a value calls this, and nothing after it."""
        return (
            np.where((values > 50) & (values < 100), values / 100, values)
            if self.name.endswith("fill_rate")
            else values
        )

    def choice(self, word: str) -> float | None:
        """The number behind one of ``choices`` as people type it, such as "Weekly"."""
        word = word.strip().lower()
        word = "day" if word == "daily" else word.removesuffix("ly").removesuffix("s")
        return self.choices.get({"d": "day", "w": "week", "wk": "week", "m": "month"}.get(word, word))


def by_name(*declared: Field) -> dict[str, Field]:
    return {each.name: each for each in declared}
