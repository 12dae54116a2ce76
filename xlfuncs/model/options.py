"""How to plan."""

import datetime as dt
from dataclasses import dataclass, replace

from solver import fields
from solver.calendar import Calendar

CURRENT = tuple(name for name in fields.ITEM if name.startswith("current"))
#: Fields that do not affect an item's own policy.
INCIDENTAL = (*CURRENT, *fields.STOCK, "min_fill_rate")
DEMAND = ("annual_demand", "demand_mean", "demand_sd")
#: What a history supplies to a live workbook, which holds them as inputs.
ESTIMATES = ("calibration", "periodic_demand_mean", "periodic_demand_sd", "periodic_calibration")
#: How long a plan must stand, in days.
REPLAN_DAYS = {"week": 7.0, "month": 28.0, "quarter": 91.0}


@dataclass(frozen=True)
class Options:
    """``estimate`` names the way from a history to demand, and ``overall_fill_rate`` is shared among the items."""

    estimate: str = "forecast"
    overall_fill_rate: float | None = None
    replan_every: str = "month"
    worst_case: bool = False
    #: The day to plan for. Without it, plans start where the history ends.
    today: dt.date | None = None
    #: For an order list, which reads the stock, and whose periodic orders meet the fill rate unless told otherwise.
    is_buying: bool = False
    #: The most that one order list may be worth.
    budget: float | None = None

    def for_orders(self) -> "Options":
        return replace(self, today=self.today or dt.date.today(), is_buying=True)

    @property
    def ignored(self) -> set[str]:
        """The fields that this way of planning does not read, so that a stray value there fails no row."""
        service = ["min_fill_rate"] if self.overall_fill_rate is None else ["fill_rate", "shortage_cost"]
        if self.is_buying:
            return {*CURRENT, *service} - {"shortage_cost"}
        return {*CURRENT, *fields.STOCK, *service}.difference(fields.LIFE)

    def day_after(self, history: Calendar | None) -> dt.date:
        """The day to plan for: as given, or else the first after the history, or else the real one."""
        return self.today or (history.start(len(history)) if history else None) or dt.date.today()

    def periods_per_plan(self, period_days: float) -> int:
        """For how many periods a plan stands."""
        return max(round(REPLAN_DAYS[self.replan_every] / period_days), 1)
