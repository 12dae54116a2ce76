"""A new item's past, filled in from the item that it is like."""

from dataclasses import replace

import numpy as np

from solver.base import Floats, divide
from solver.calendar import Calendar
from solver.forecast import Forecast

from ...model.sales import LikeItem, Sales

#: In years: what is assumed of a new item's size counts as this much of its own sales; but as this many units at least.
ASSUMED_FOR, FEWEST_UNITS = 1 / 13, 5.0
#: A lender has ended when its silence is this many times its usual time between sales.
ENDED = 6.0


def launch_of(sold: Floats) -> int:
    """The period of the first sale; or, with none, the one after the last."""
    return int(np.append(sold > 0, True).argmax())


def with_borrowed_history(sales: Sales, seen: int | None) -> Floats:
    """The demand, with each borrower's filled in up to its first sale. Only the periods ``seen`` set its size."""
    demand, waiting = sales.demand.copy() if sales.like_items else sales.demand, list(sales.like_items)
    while waiting:
        later = {each.row for each in waiting}
        ready = [
            each if each.donor_row is None else replace(each, demand=demand[:, each.donor_row])
            for each in waiting
            if each.donor_row not in later
        ]
        waiting = [each for each in waiting if each.donor_row in later]
        lent = np.column_stack([_while_it_sold(each.demand[:seen]) for each in ready])
        levels = Forecast.of(lent, sales.calendar).baseline_ahead(sales.calendar.year).mean(axis=0)
        for loan, past, level in zip(ready, lent.T, levels.tolist(), strict=True):
            own = demand[:seen, loan.row]
            own[: launch_of(own)] = _before_the_launch(loan, own, past, level, sales.calendar)
    return demand


def _while_it_sold(sold: Floats) -> Floats:
    """Last year's model may have ended, which says nothing of this year's."""
    sales = np.flatnonzero(sold > 0)
    if not len(sales) or len(sold) - sales[-1] <= ENDED * (sales[-1] - sales[0] + 1) / len(sales):
        return sold
    return np.where(np.arange(len(sold)) > sales[-1], np.nan, sold)


def _before_the_launch(loan: LikeItem, own: Floats, lent: Floats, level: float, calendar: Calendar) -> Floats:
    """The lender's sales, scaled at first by any typed mean, and then more and more by the item's own sales."""
    launch, typed = launch_of(own), loan.daily_mean * calendar.period_days
    if not level > 0:
        return own[:launch] if np.isnan(typed) else np.full(launch, typed)
    assumed, recorded = 1.0 if np.isnan(typed) else typed / level, ~np.isnan(own[launch:])
    weight = max(ASSUMED_FOR * calendar.year * level, float(divide(FEWEST_UNITS, assumed)))
    beside = np.nan_to_num(lent[launch:], nan=level)[recorded].sum()
    scaled = lent[:launch] * (own[launch:][recorded].sum() + assumed * weight) / (beside + weight)
    if (own % 1 > 0).any() or (lent % 1 > 0).any():
        return np.asarray(scaled)
    return np.asarray(np.diff(np.nancumsum(scaled).round(), prepend=0.0) + 0 * scaled)
