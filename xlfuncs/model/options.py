"""The options of a run, and the groups of item fields that they bring into play."""

import datetime as dt
from collections.abc import Collection
from dataclasses import dataclass, replace

from solver import fields
from solver.calendar import Calendar

from .memory import NO_MEMORY, Memory

#: The fields of the user's present policy, which a backtest compares with ours.
CURRENT = tuple(name for name in fields.ITEM if name.startswith("current"))
#: Fields that do not affect an item's own policy.
INCIDENTAL = (*CURRENT, *fields.STOCK, "min_fill_rate")
#: The fields that a history can stand in for.
DEMAND = ("annual_demand", "demand_mean", "demand_sd")
#: What a history supplies to a live workbook, which holds them as inputs.
ESTIMATES = ("calibration", "periodic_demand_mean", "periodic_demand_sd", "periodic_calibration")
#: How long a plan must stand, in days.
REPLAN_DAYS = {"week": 7.0, "month": 28.0, "quarter": 91.0}
#: Most buyers run their list once a week.
USUAL_DAYS_BETWEEN_LISTS = 7.0


def is_for_orders(ignored: Collection[str]) -> bool:
    """Return whether a run that ignores these fields is an order list, which reads the stock, or its backtest."""
    return "on_hand" not in ignored or set(DEMAND).issubset(ignored)


@dataclass(frozen=True)
class Options:
    """How to plan."""

    #: The way from a history to demand: "forecast", or "sample" for the plain mean and SD.
    estimate: str = "forecast"
    #: A fill rate for the whole catalogue, which is shared among the items.
    overall_fill_rate: float | None = None
    #: One of ``REPLAN_DAYS``.
    replan_every: str = "month"
    #: Whether forecast items are planned for the worst demand with the forecast's mean and SD.
    worst_case: bool = False
    #: The day to plan for. Without it, plans start where the history ends.
    today: dt.date | None = None
    #: For an order list, which reads the stock, and whose periodic orders meet the fill rate unless told otherwise.
    is_buying: bool = False
    #: For a caller that has no use for periodic review, which is then not solved.
    continuous_only: bool = False
    #: The most that one order list may be worth.
    budget: float | None = None
    #: Whether the user has summed the sales by the period at which they look at the stock.
    has_bucket: bool = False
    #: Where the slow stages keep their results for a later run. It changes no result.
    memory: Memory = NO_MEMORY

    def for_orders(self) -> "Options":
        """Return the options of an order list, which is for the real date unless another is given."""
        return replace(self, today=self.today or dt.date.today(), is_buying=True)

    @property
    def ignored(self) -> set[str]:
        """The fields that this way of planning does not read, so that a stray value there fails no row."""
        service = ["min_fill_rate"] if self.overall_fill_rate is None else ["fill_rate", "shortage_cost"]
        if self.is_buying:
            return {*CURRENT, *service} - {"shortage_cost"}
        return {*CURRENT, *fields.STOCK, *service}.difference(fields.LINKS)

    def day_after(self, history: Calendar | None) -> dt.date:
        """Return the day to plan for: as given, or else the first after the history, or else the real one."""
        return self.today or (history.start(len(history)) if history else None) or dt.date.today()

    def days_between_lists(self, history: Calendar) -> float:
        """Return how often an order list is taken to be run, for an item that does not say.

        That an export is by day does not show that anyone orders daily.
        """
        return history.period_days if self.has_bucket else max(history.period_days, USUAL_DAYS_BETWEEN_LISTS)

    def periods_per_plan(self, period_days: float) -> int:
        """Return the number of periods for which a plan stands."""
        return max(round(REPLAN_DAYS[self.replan_every] / period_days), 1)
