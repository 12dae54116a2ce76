"""By when each item must next be ordered."""

import datetime as dt

import numpy as np

from solver.base import Floats
from solver.buying.decision import NOISE
from solver.buying.projection import WriteOffs
from solver.buying.rule import Rule
from solver.buying.suppliers.purchase import HoldReason, Purchase
from solver.buying.suppliers.terms import Terms
from solver.forecast.demand_profile import DemandProfile

#: A day further off than this is as good as never, and is not moved to an order day.
_NEVER_DAYS = 1e5


def order_by_days(
    bought: Purchase,
    profile: DemandProfile,
    later_waste: WriteOffs,
    terms: Terms | None,
    today: dt.date,
    days_left: Floats,
) -> Floats:
    """Return the days until each line's next order: 0 for today's, and infinity if it would come after the last day."""
    days = _days_until_due(bought.rule, profile, bought.decision.position, bought.decision.levels.level)
    if len(later_waste.item):
        np.minimum.at(days, later_waste.item, _days_until_due_for_waste(bought, profile, later_waste))
    if terms:
        is_waiting = (bought.hold_reason != HoldReason.NO) | (bought.deferred > 0)
        days = _on_an_order_day(terms, today.toordinal(), np.where(is_waiting, 0.0, days), bought)
    days = np.where(bought.quantity > 0, 0.0, days)
    return np.where(days + bought.rule.lead_time_days >= days_left, np.inf, days)


def _days_until_due_for_waste(bought: Purchase, profile: DemandProfile, waste: WriteOffs) -> Floats:
    """Return, for each lot, when its line is due without it and the older ones.

    A lot leaves the position only when it comes within the protection interval, so it makes no order due before then.
    """
    lines = waste.item
    by_line_and_day = np.lexsort((waste.day, lines))
    sorted_lines, quantity = lines[by_line_and_day], waste.quantity[by_line_and_day]
    before = np.cumsum(quantity) - quantity
    so_far = np.empty(len(lines))
    so_far[by_line_and_day] = before - before[np.searchsorted(sorted_lines, sorted_lines)] + quantity
    rule, decision = bought.rule.take(lines), bought.decision
    position = decision.position[lines] - so_far
    earliest = waste.day - rule.protection_days
    return np.maximum(
        _days_until_due(rule, profile.take(lines), position, decision.levels.level[lines], earliest), earliest
    )


def _days_until_due(
    rule: Rule, profile: DemandProfile, position: Floats, level: Floats, earliest: Floats | float = 0.0
) -> Floats:
    """Return when the position reaches the level, or one lead time before it runs out, if that is sooner.

    A level that moves with demand is then the demand of the protection interval that begins on that day, plus today's
    safety stock. Periodic review waits for its next review.
    """
    level_moves = rule.follows_forecast | (profile.changes is not None)
    interval = np.where(level_moves, rule.protection_days, 0.0)
    above_safety_stock = np.maximum(position - level + profile.cumulative(interval), 0.0)
    due = np.maximum(profile.days_of_supply(above_safety_stock) - interval, earliest)
    review_days = np.maximum(rule.review_period_days, NOISE)
    due = np.where(rule.is_periodic & np.isfinite(due), (np.floor(due / review_days) + 1) * review_days, due)
    last_chance = profile.days_of_supply(np.maximum(position, 0)) - rule.lead_time_days
    return np.asarray(np.clip(last_chance, 0.0, due))


def _on_an_order_day(terms: Terms, today: int, due: Floats, bought: Purchase) -> Floats:
    """Return the days until the supplier's last order day by the time ``due``; or, with none, until its next."""
    review_days = np.maximum(np.round(bought.rule.review_period_days), 1.0)
    is_due_later = (due > 0) | (bought.hold_reason == HoldReason.CLOSED)
    next_chance = terms.days.first_open(today + np.where(is_due_later, 1.0, review_days))
    last_chance = terms.days.last_open(today + np.floor(np.minimum(due, _NEVER_DAYS) + 1e-9))
    return np.where(due < _NEVER_DAYS, np.where(last_chance > today, last_chance, next_chance) - today, due)
