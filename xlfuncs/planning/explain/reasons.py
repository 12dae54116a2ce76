"""Each order line's quantity as a sum that a buyer can check with a pencil."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from solver.buying.decision import NOISE
from solver.buying.suppliers.purchase import HoldReason

from ...model.cells import counted
from ..demand.phase_out import why_ended
from ..orders.order_list import Orders

_HELD = {
    HoldReason.CLOSED: "until the supplier's next order day",
    HoldReason.NOT_WORTH_AN_ORDER: "until the supplier's next order",
    HoldReason.BELOW_THE_MINIMUM: "until the supplier's minimum is nearer",
    HoldReason.MINIMUM_OUT_OF_REACH: "for want of the supplier's minimum",
}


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
    orders_up_to: bool
    limit: str
    #: What the suppliers' terms and the budget then add or take off; and the order that is left.
    for_a_price: float
    for_the_minimum: float
    for_free_freight: float
    deferred: float
    held: int
    order_now: float

    def shown(self, number: float) -> str:
        text = f"{number:z,.{self.digits}f}"
        return text.rstrip("0").rstrip(".") if self.digits else text


def reasons(orders: Orders) -> list[str]:
    rule, decision, stock, profile = orders.rule, orders.decision, orders.projection.stock, orders.projection.profile
    span, position, width = (
        rule.lead_time_days + rule.review_period_days,
        stock.net + stock.on_order,
        decision.levels.size.width,
    )
    demand, shown = profile.cumulative(span), np.array([decision.quantity, orders.level, position])
    bought, sizes = orders.purchase, np.vstack([shown, orders.quantity])
    digits = np.clip(3 - np.floor(np.log10(np.abs(shown).max(axis=0) + 1e-6)), 1, 6).astype(int)
    digits = np.maximum(digits, 2 * (sizes[[0, -1]] * 10 % 1 > 1e-6).any(axis=0)) * (sizes % 1 > 0).any(axis=0)
    columns = (
        *(*shown, position - decision.position, orders.inherited, demand, span, width),
        *(profile.days_of_supply(demand + width) - span, decision.wanted, digits, rule.is_periodic, rule.orders_up_to),
        *(_limits(orders), bought.for_a_price, bought.for_the_minimum, bought.for_free_freight, bought.deferred),
        *(bought.held, orders.quantity),
    )
    lines = map(_Line._make, zip(*(each.tolist() for each in columns), strict=True))
    return [
        why_ended(orders.catalogue, row) if has_ended else _reason(line)
        for line, row, has_ended in zip(lines, orders.rows.tolist(), orders.has_ended.tolist(), strict=True)
    ]


def _limits(orders: Orders) -> np.ndarray:
    """What took each order from the quantity wanted to the one placed."""
    decision, items = orders.decision, orders.rule.items
    named = {
        "for its shelf life": decision.held_by_shelf_life,
        "for its last day": decision.held_by_cover & orders.rule.is_ending,
        "for max_cover_days": decision.held_by_cover,
        "for max_order": (decision.wanted > items.max_order) & (decision.quantity < decision.wanted),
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


def _reason(line: _Line) -> str:
    if line.quantity == line.order_now and not line.deferred:
        return f"{_sum(line)} = {line.shown(line.order_now)}." if line.quantity else _no_order(line)
    terms = (
        (line.for_a_price, "for the price break"),
        (line.for_the_minimum, "for the supplier's minimum"),
        (line.for_free_freight, "for free freight"),
        (-line.deferred, "put off by the budget"),
        (-line.quantity * bool(line.held), _HELD.get(HoldReason(line.held), "")),
    )
    more = _terms(line, terms)
    if not line.quantity:
        return f"{_no_order(line)[:-1]}: 0{more} = {line.shown(line.order_now)}."
    return f"{_sum(line)}{more} = {line.shown(line.order_now)}."


def _terms(line: _Line, terms: Iterable[tuple[float, str]]) -> str:
    return "".join(
        f" {'+' if amount > 0 else '-'} {line.shown(abs(amount))} {label}" for amount, label in terms if amount
    )


def _sum(line: _Line) -> str:
    terms = [(line.too_late, "on order too late")]
    if line.orders_up_to or not line.width:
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
    return f"{start[0].upper()}{start[1:]}{_terms(line, terms)}"


def _no_order(line: _Line) -> str:
    start = f"P{_position(line)[1:]}"
    if line.wanted > NOISE:
        return f"{start} calls for {line.shown(line.wanted)}, but no order fits {line.limit.removeprefix('for ')}."
    if line.position > line.level or (line.position == line.level and not line.width):
        return f"{start} is {'above' if line.position > line.level else 'at'} {_level(line)}."
    return f"{start} is not above {_level(line)}, but the rest would not be sold."
