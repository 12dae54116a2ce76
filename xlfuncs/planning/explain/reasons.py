"""Each order line's quantity as a sum that a buyer can check with a pencil, such as:

    Reorder point 310 (280 for 28 days + 30 safety) - position 95 + 200 for the 20 days after + 5 for whole packs = 420.

The words are for the buyer, and do not follow the calculation. The level is solved as a whole, and its "safety" is what
is left of it after the demand. The order's width is solved in units, and its days are how long those will last.

Each term is rounded as it is shown, and the last takes up what the rounding leaves, so the sum always adds up.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from solver.base import Floats, Indices
from solver.buying.decision import NOISE
from solver.buying.suppliers.purchase import HoldReason

from ...model.cells import counted
from ..demand.phase_out import why_ended
from ..orders.order_list import Orders

_HELD_UNTIL = {
    HoldReason.CLOSED: "until the supplier's next order day",
    HoldReason.NOT_WORTH_AN_ORDER: "until the supplier's next order",
    HoldReason.BELOW_THE_MINIMUM: "until the supplier's minimum is nearer",
    HoldReason.MINIMUM_OUT_OF_REACH: "for want of the supplier's minimum",
}
#: An order that lasts longer than this is not given in days.
_FOR_EVER_DAYS = 1e5

#: An amount, and the words that follow it.
_Term = tuple[float, str]


class _Adjustment(NamedTuple):
    """What took an order from the quantity wanted to the one decided, as in "+ 5 for whole packs"."""

    preposition: str
    cause: str


class _Line(NamedTuple):
    """The numbers of one line's sum."""

    level: float
    is_periodic: bool
    #: The demand that the level covers, and over how many days.
    demand: float
    protection_days: float
    #: The position as the line shows it; the open orders in it that come too late; and the part under old codes.
    position: float
    too_late: float
    inherited: float
    #: What is left out of the position, because it will expire.
    written_off: float
    #: The units that an order adds above the level, and how many days they last. Unless the rule ``orders_up_to``
    #: that height, it orders multiples of them.
    width: float
    width_days: float
    orders_up_to: bool
    #: The order before packs and limits, and after them.
    wanted: float
    decided: float
    adjustment: _Adjustment
    #: What the suppliers' terms and the budget then add or take off; and the order that is left.
    for_a_price: float
    for_the_minimum: float
    for_free_freight: float
    deferred: float
    hold_reason: int
    order_now: float
    #: How many decimals its numbers show.
    decimals: int

    def shown(self, number: float) -> str:
        text = f"{number:z,.{self.decimals}f}"
        return text.rstrip("0").rstrip(".") if self.decimals else text

    def rounded(self, number: float) -> float:
        return round(number, self.decimals)


def reasons(orders: Orders) -> list[str]:
    """Return each line's reason."""
    return [
        why_ended(orders.catalogue, row) if has_ended else _reason(line)
        for line, row, has_ended in zip(_lines(orders), orders.rows.tolist(), orders.has_ended.tolist(), strict=True)
    ]


def _lines(orders: Orders) -> Iterable[_Line]:
    rule, decision, bought = orders.rule, orders.decision, orders.purchase
    stock, profile = orders.projection.stock, orders.projection.profile
    position = stock.net + stock.on_order
    demand = profile.cumulative(rule.protection_days)
    width = decision.levels.size.width
    columns: dict[str, Any] = {
        "level": orders.level,
        "is_periodic": rule.is_periodic,
        "demand": demand,
        "protection_days": rule.protection_days,
        "position": position,
        "too_late": position - decision.position,
        "inherited": orders.inherited,
        "written_off": orders.written_off,
        "width": width,
        "width_days": profile.days_of_supply(demand + width) - rule.protection_days,
        "orders_up_to": rule.orders_up_to,
        "wanted": decision.wanted,
        "decided": decision.quantity,
        "for_a_price": bought.for_a_price,
        "for_the_minimum": bought.for_the_minimum,
        "for_free_freight": bought.for_free_freight,
        "deferred": bought.deferred,
        "hold_reason": bought.hold_reason,
        "order_now": orders.quantity,
        "decimals": _decimals(orders, position),
    }
    lists = {name: values.tolist() for name, values in columns.items()} | {"adjustment": _adjustments(orders)}
    return map(_Line._make, zip(*(lists[name] for name in _Line._fields), strict=True))


def _decimals(orders: Orders, position: Floats) -> Indices:
    """Return no decimals for a line of whole numbers, and otherwise enough for four digits and for its orders."""
    decided = orders.decision.quantity
    largest = np.abs([decided, orders.level, position]).max(axis=0)
    for_four_digits = np.clip(3 - np.floor(np.log10(largest + 1e-6)), 1, 6).astype(int)
    has_hundredths = (np.array([decided, orders.quantity]) * 10 % 1 > 1e-6).any(axis=0)
    has_fraction = (np.array([decided, orders.level, position, orders.quantity]) % 1 > 0).any(axis=0)
    return np.where(has_fraction, np.maximum(for_four_digits, np.where(has_hundredths, 2, 0)), 0)


def _adjustments(orders: Orders) -> list[_Adjustment]:
    """Return the first cause that applies to each line."""
    decision, items = orders.decision, orders.rule.items
    conditions = {
        _Adjustment("for", "its shelf life"): decision.held_by_shelf_life,
        _Adjustment("for", "its last day"): decision.held_by_cover & orders.rule.is_ending,
        _Adjustment("for", "max_cover_days"): decision.held_by_cover,
        _Adjustment("for", "max_order"): (decision.wanted > items.max_order) & (decision.quantity < decision.wanted),
        _Adjustment("", "to reach min_order"): decision.wanted < items.min_order,
        _Adjustment("for", "whole packs"): orders.catalogue.column("pack_size")[orders.rows] > 0,
        _Adjustment("for", "rounding"): np.ones(len(orders.rows), dtype=bool),
    }
    adjustments = list(conditions)
    return [adjustments[first] for first in np.argmax(list(conditions.values()), axis=0).tolist()]


def _reason(line: _Line) -> str:
    total = line.shown(line.order_now)
    if line.decided == line.order_now and not line.deferred:
        return f"{_decided_sum(line)} = {total}." if line.decided else f"{_why_none(line)}."
    terms = [
        (line.for_a_price, "for the price break"),
        (line.for_the_minimum, "for the supplier's minimum"),
        (line.for_free_freight, "for free freight"),
        (-line.deferred, "put off by the budget"),
    ]
    if line.hold_reason != HoldReason.NO:
        terms.append((-line.decided, _HELD_UNTIL[HoldReason(line.hold_reason)]))
    start = _decided_sum(line) if line.decided else f"{_why_none(line)}: 0"
    return f"{start}{_signed(line, terms)} = {total}."


def _decided_sum(line: _Line) -> str:
    """Return the sum that gives the order before the suppliers' terms and the budget."""
    gap = line.level - line.position + line.too_late
    if line.orders_up_to or not line.width:
        start = f"{_level(line)} - {_position(line)}"
        start_value = line.rounded(line.level) - line.rounded(line.position)
        days = counted(max(round(line.width_days), 1), "day") if line.width_days < _FOR_EVER_DAYS else "orders"
        terms = [(line.too_late, "on order too late"), (line.width, f"for the {days} after")]
        not_ordered = line.wanted - (gap + line.width)
    else:
        count = int(gap / line.width + NOISE) + 1
        late = f", less {line.shown(line.too_late)} on order too late," if line.too_late > NOISE else ""
        start = f"{_position(line)}{late} is at or below {_level(line)}: "
        start += f"{count:,} × order quantity {line.shown(line.width)}"
        start_value = count * line.rounded(line.width)
        terms = []
        not_ordered = line.wanted - count * line.width

    terms.append(
        (not_ordered, "that the late orders bring" if line.too_late > NOISE else "that will be lost, not owed")
    )
    terms = [(line.rounded(amount), words) for amount, words in terms]
    rest = line.rounded(line.decided) - start_value - sum(amount for amount, _ in terms)
    terms.append((line.rounded(rest), " ".join(line.adjustment).strip()))
    return _capitalised(start) + _signed(line, terms)


def _why_none(line: _Line) -> str:
    """Return why nothing is due, with no full stop."""
    position = _capitalised(_position(line))
    if line.wanted > NOISE:
        return f"{position} calls for {line.shown(line.wanted)}, but no order fits {line.adjustment.cause}"
    if line.position > line.level:
        return f"{position} is above {_level(line)}"
    if line.position == line.level and not line.width:
        return f"{position} is at {_level(line)}"
    return f"{position} is not above {_level(line)}, but the rest would not be sold"


def _position(line: _Line) -> str:
    amount = line.shown(line.position)
    text = f"position of {amount}" if line.rounded(line.position) < 0 else f"position {amount}"
    remarks = []
    if line.inherited:
        remarks.append(f"with {line.shown(line.inherited)} of the old code")
    if line.written_off:
        remarks.append(f"without {line.shown(line.written_off)} that will expire")
    return f"{text} ({', '.join(remarks)})" if remarks else text


def _level(line: _Line) -> str:
    text = f"{'target' if line.is_periodic else 'reorder point'} {line.shown(line.level)}"
    if not line.demand:
        return text
    parts = f"{line.shown(line.demand)} for {counted(round(line.protection_days), 'day')}"
    safety_stock = line.rounded(line.level) - line.rounded(line.demand)
    if safety_stock > 0:
        parts += f" + {line.shown(safety_stock)} safety"
    elif safety_stock < 0:
        parts += f", less {line.shown(-safety_stock)}"
    return f"{text} ({parts})"


def _signed(line: _Line, terms: Iterable[_Term]) -> str:
    return "".join(
        f" {'+' if amount > 0 else '-'} {line.shown(abs(amount))} {words}" for amount, words in terms if amount
    )


def _capitalised(text: str) -> str:
    return text[0].upper() + text[1:]
