"""How to plan."""

from dataclasses import dataclass

from solver import fields

CURRENT = tuple(name for name in fields.ITEM if name.startswith("current"))
#: Fields that do not affect an item's own policy.
INCIDENTAL = (*CURRENT, "min_fill_rate")
DEMAND = ("annual_demand", "demand_mean", "demand_sd")


@dataclass(frozen=True)
class Options:
    """``estimate`` names the way from a history to demand, and ``overall_fill_rate`` is shared among the items."""

    estimate: str = "forecast"
    overall_fill_rate: float | None = None

    @property
    def ignored(self) -> set[str]:
        """The fields that this way of planning does not read, so that a stray value there fails no row."""
        return {*CURRENT, "min_fill_rate" if self.overall_fill_rate is None else "fill_rate"}
