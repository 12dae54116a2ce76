"""Notes on how long stock lasts and on the limits to it, which a plan and an order list share."""

from solver.base import Floats

from ...model.diagnostics import Notes, note, rows_where
from ..policy.limits import LimitEffect

#: Stock that would last longer than this gets a note. Set by judgement.
MANY_YEARS = 2.0


def limit_name(is_shelf_life: bool) -> str:
    """Return the field of an item's tighter limit."""
    return "shelf_life_days" if is_shelf_life else "max_cover_days"


def limit_notes(effect: LimitEffect) -> Notes:
    """Yield, by item, the fill rate that a limit takes from a static policy, and any order that cannot keep to it."""
    rate = "periodic fill rate" if effect.is_periodic else "fill rate"
    for item in rows_where(effect.lowers_fill_rate):
        change = f"from {effect.asked[item]:.1%} to {effect.left[item]:.1%}"
        yield (
            item,
            note("limit-lowers-fill-rate", f"{limit_name(effect.is_shelf_life[item])} lowers the {rate} {change}."),
        )
    for item in rows_where(effect.order_is_too_large):
        is_shelf_life = effect.is_shelf_life[item]
        outcome = "some of it would spoil" if is_shelf_life else "it is placed only when stock runs out"
        text = f"The smallest order is more than {limit_name(is_shelf_life)} allows, so {outcome}."
        yield item, note("smallest-order-exceeds-limit", text)


def years_of_stock_notes(most_stock: Floats, yearly_demand: Floats, *, needs_check: bool = False) -> Notes:
    """Yield, by item, a note on stock that would last for years."""
    for item in rows_where((yearly_demand > 0) & (most_stock > MANY_YEARS * yearly_demand)):
        text = (
            f"Stock would last up to {most_stock[item] / yearly_demand[item]:,.1f} years; max_cover_days limits that."
        )
        yield item, note("years-of-stock", text, needs_check=needs_check)
