"""Each order line's quantity as a sum that a buyer can check with a pencil."""

from typing import NamedTuple

import numpy as np

from solver.buying.decision import NOISE

from .cells import counted
from .ending import why_ended
from .order import Orders


class _Line(NamedTuple):
    quantity: float
    level: float
    #: The position as the line shows it, and the open orders in it that come too late to count.
    position: float
    too_late: float
    inherited: float
    #: The demand that the level covers, in so many days; and the units above the level, and their days.
    demand: float
    span: float
    width: float
    width_days: float
    wanted: float
    digits: int
    is_periodic: bool
    follows_forecast: bool
    limit: str

    def shown(self, number: float) -> str:
        text = f"{number:z,.{self.digits}f}"
        return text.rstrip("0").rstrip(".") if self.digits else text


def reasons(orders: Orders) -> list[str]:
    rule, decision, stock, pace = orders.rule, orders.decision, orders.projection.stock, orders.projection.pace
    span, position, width = rule.lead_time_days + rule.look_days, stock.net + stock.on_order, decision.levels.size.width
    demand, shown = pace.until(span), np.array([orders.quantity, orders.level, position])
    digits = np.clip(3 - np.floor(np.log10(np.abs(shown).max(axis=0) + 1e-6)), 1, 6).astype(int)
    digits = np.maximum(digits, 2 * (orders.quantity * 10 % 1 > 1e-6)) * (shown % 1 > 0).any(axis=0)
    columns = (
        *(*shown, position - decision.position, orders.inherited, demand, span, width),
        *(pace.lasts(demand + width) - span, decision.wanted, digits, rule.is_periodic, rule.follows_forecast),
        _limits(orders),
    )
    lines = map(_Line._make, zip(*(each.tolist() for each in columns), strict=True))
    return [
        why_ended(orders.catalogue, row) if has_ended else _sum(line) if line.quantity else _no_order(line)
        for line, row, has_ended in zip(lines, orders.rows.tolist(), orders.has_ended.tolist(), strict=True)
    ]


def _limits(orders: Orders) -> np.ndarray:
    """What took each order from the quantity wanted to the one placed."""
    decision, items = orders.decision, orders.rule.items
    named = {
        "for its shelf life": decision.held_by_shelf_life,
        "for its last day": decision.held_by_cover & orders.rule.is_ending,
        "for max_cover_days": decision.held_by_cover,
        "for max_order": (decision.wanted > items.max_order) & (orders.quantity < decision.wanted),
        "to reach min_order": decision.wanted < items.min_order,
        "for whole packs": orders.catalogue.column("pack_size")[orders.rows] > 0,
    }
    return np.select(list(named.values()), list(named), "for rounding")


def _position(line: _Line) -> str:
    old = f" (with {line.shown(line.inherited)} of the old code)" if line.inherited else ""
    return f"position {line.shown(line.position)}{old}".replace("position -", "position of -")


def _level(line: _Line) -> str:
    text = f"{'target' if line.is_periodic else 'reorder point'} {line.shown(line.level)}"
    if not line.demand:
        return text
    safety = round(line.level, line.digits) - round(line.demand, line.digits)
    rest = f" + {line.shown(safety)} safety" if safety > 0 else f", less {line.shown(-safety)}" if safety else ""
    return f"{text} ({line.shown(line.demand)} for {counted(round(line.span), 'day')}{rest})"


def _sum(line: _Line) -> str:
    terms = [(line.too_late, "on order too late")]
    if line.follows_forecast or not line.width:
        start, total = (
            f"{_level(line)} - {_position(line)}",
            round(line.level, line.digits) - round(line.position, line.digits),
        )
        days = counted(max(round(line.width_days), 1), "day") if line.width_days < 1e5 else "orders"
        terms.append((line.width, f"for the {days} after"))
        rest = line.wanted - (line.level - line.position + line.too_late + line.width)
    else:
        count = int((line.level - line.position + line.too_late) / line.width + NOISE) + 1
        late = f", less {line.shown(line.too_late)} on order too late," if line.too_late > NOISE else ""
        start = f"{_position(line)}{late} is at or below {_level(line)}: "
        start += f"{count:,} × order quantity {line.shown(line.width)}"
        terms, total, rest = [], count * round(line.width, line.digits), line.wanted - count * line.width
    terms.append((rest, "that the late orders bring" if line.too_late > NOISE else "that will be lost, not owed"))
    terms = [(round(amount, line.digits), label) for amount, label in terms]
    terms.append((round(line.quantity - total - sum(amount for amount, _ in terms), line.digits), line.limit))
    more = "".join(
        f" {'+' if amount > 0 else '-'} {line.shown(abs(amount))} {label}" for amount, label in terms if amount
    )
    return f"{start[0].upper()}{start[1:]}{more} = {line.shown(line.quantity)}."


def _no_order(line: _Line) -> str:
    start = f"P{_position(line)[1:]}"
    if line.wanted > NOISE:
        return f"{start} calls for {line.shown(line.wanted)}, but no order fits {line.limit.removeprefix('for ')}."
    if line.position > line.level or (line.position == line.level and not line.width):
        return f"{start} is {'above' if line.position > line.level else 'at'} {_level(line)}."
    return f"{start} is not above {_level(line)}, but the rest would not be sold."
