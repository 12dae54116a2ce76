"""Each order line's quantity as a sum that a buyer can check with a pencil, such as:

    Reorder point 310 (280 for 28 days + 30 safety) - position 95 + 200 for the 20 days after + 5 for whole packs = 420.

The words are for the buyer, and do not follow the calculation. The level is solved as a whole, and its "safety" is what
is left of it after the demand. The order's width is solved in units, and its days are how long those will last.

Each "N for D days" is true of the line's forecast: D has as many decimals as that needs, and a width that lasts less
than a day is given no days. Each term is rounded as it is shown, and the last takes up what the rounding leaves, so the
sum always adds up.
"""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from solver.base import DAYS_PER_YEAR, Floats, Indices, Mask
from solver.buying.decision import NOISE
from solver.buying.suppliers.purchase import HoldReason
from solver.forecast.demand_profile import DemandProfile

from ..demand.phase_out import why_ended
from ..orders.metrics import OrderLineMetrics
from ..orders.order_list import Orders
from ..policy.limits import spoils_first

_HELD_UNTIL = {
    HoldReason.CLOSED: "until the supplier's next order day",
    HoldReason.NOT_WORTH_AN_ORDER: "until the supplier's next order",
    HoldReason.BELOW_THE_MINIMUM: "until the supplier's minimum is nearer",
    HoldReason.MINIMUM_OUT_OF_REACH: "for want of the supplier's minimum",
}
#: An order that lasts longer than this is not given in days.
_FOR_EVER_DAYS = 1e5
#: Days are shown to the fewest decimals at which their demand is within this share of the term, or half a unit of it.
#: So a month of 30.3 days is still "30 days".
_DAYS_TOLERANCE = 0.02
_MOST_DAY_DECIMALS = 3
#: Demand that would show as 0 beside a safety stock gets this many more decimals.
_EXTRA_DECIMALS = 2

#: An amount, and the words that follow it.
_Term = tuple[float, str]


class _Adjustment(NamedTuple):
    """What took an order from the quantity wanted to the one decided, as in "+ 5 for whole packs"."""

    preposition: str
    cause: str

    def __str__(self) -> str:
        return f"{self.preposition} {self.cause}".strip()


_ROUNDING = _Adjustment("for", "rounding")


class _Line(NamedTuple):
    """The numbers of one line's sum."""

    level: float
    is_periodic: bool
    #: The demand that the level covers, and over how many days.
    demand: float
    protection_days: float
    #: What it covers besides, for customers' orders.
    promised: float
    #: What follows the amount by which the level is below that demand, if it is.
    why_below_demand: str
    #: The position as the line shows it; the open orders in it that come too late; and the part under old codes.
    position: float
    too_late: float
    inherited: float
    #: What is left out of the position, because it will expire.
    written_off: float
    #: What is in it from made-up kits; what is sent to its shops today; and what their stock adds or takes off.
    in_kits: float
    sent: float
    held_by_shops: float
    #: The units that an order adds above the level, and how many days they last, or 0 if that says nothing. Unless
    #: the rule ``orders_up_to`` that height, it orders multiples of them.
    width: float
    width_days: float
    orders_up_to: bool
    #: The sales that will be lost before an order arrives, and those of them that the level does not plan for.
    all_lost: float
    lost: float
    #: The order by the policy, after the cap under lost sales, before packs and limits, and after them.
    by_policy: float
    capped: float
    wanted: float
    decided: float
    adjustment: _Adjustment
    has_stopped: bool
    has_demand: bool
    #: What the suppliers' terms and the budget then add or take off; and the order that is left.
    for_a_price: float
    for_the_minimum: float
    for_free_freight: float
    deferred: float
    hold_reason: int
    #: What its warehouse cannot send.
    withheld: float
    order_now: float
    #: How many decimals its numbers show.
    decimals: int

    def shown(self, number: float) -> str:
        if not self.decimals:
            return f"{number:z,.0f}" if number % 1 else f"{int(number):,}"
        return f"{number:z,.{self.decimals}f}".rstrip("0").rstrip(".")

    def rounded(self, number: float) -> float:
        return round(number, self.decimals) if number % 1 else number  # most are whole, and rounding is slow


def reasons(orders: Orders, metrics: OrderLineMetrics) -> list[str]:
    """Return each line's reason."""
    lines = _lines(orders, metrics)
    return [
        why_ended(orders.catalogue, row) if has_ended else _reason(line)
        for line, row, has_ended in zip(lines, orders.rows.tolist(), orders.has_ended.tolist(), strict=True)
    ]


def _lines(orders: Orders, metrics: OrderLineMetrics) -> Iterable[_Line]:
    rule, decision, bought = orders.rule, orders.decision, orders.purchase
    stock, profile = orders.projection.stock, orders.projection.profile.forecast_only
    position = stock.net + stock.on_order
    demand = profile.cumulative(rule.protection_days)
    decimals = _decimals(orders, position)
    half_unit = 0.5 / 10.0**decimals
    half_unit_of_demand = np.where(demand > half_unit, half_unit, half_unit / 10**_EXTRA_DECIMALS)
    protection_days = _days_as_shown(profile, np.zeros(len(demand)), rule.protection_days, demand, half_unit_of_demand)
    columns: dict[str, Any] = {
        "level": orders.level,
        "is_periodic": rule.is_periodic,
        "demand": demand,
        "protection_days": protection_days,
        "promised": decision.levels.promised + np.zeros(len(demand)),
        "why_below_demand": _why_below_demand(orders, metrics),
        "position": position,
        "too_late": position - decision.position,
        "inherited": orders.inherited,
        "written_off": orders.written_off,
        "in_kits": orders.in_kits,
        "sent": orders.distribution.sent,
        "held_by_shops": orders.distribution.held_by_shops,
        "width": decision.levels.size.width,
        "width_days": _width_days(orders, demand, half_unit),
        "orders_up_to": rule.orders_up_to,
        "all_lost": orders.projection.outcome_on(rule.lead_time_days).lost,
        "lost": decision.lost_before_arrival,
        "by_policy": decision.by_policy,
        "capped": decision.capped_for_lost_sales,
        "has_stopped": decision.has_stopped,
        "has_demand": orders.projection.profile.cumulative(DAYS_PER_YEAR) > 0,
        "wanted": decision.wanted,
        "decided": decision.quantity,
        "for_a_price": bought.for_a_price,
        "for_the_minimum": bought.for_the_minimum,
        "for_free_freight": bought.for_free_freight,
        "deferred": bought.deferred,
        "hold_reason": bought.hold_reason,
        "withheld": orders.distribution.withheld,
        "order_now": orders.quantity,
        "decimals": decimals,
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


def _days_as_shown(profile: DemandProfile, start: Floats, days: Floats, amount: Floats, half_unit: Floats) -> Floats:
    """Return the ``days`` from a ``start``, to the fewest decimals at which their demand is still the ``amount``."""
    before = profile.cumulative(start)
    tolerance = np.maximum(_DAYS_TOLERANCE * amount, half_unit)
    shown = days.round(_MOST_DAY_DECIMALS)
    for decimals in reversed(range(_MOST_DAY_DECIMALS)):
        rounded = days.round(decimals)
        is_true = np.abs(profile.cumulative(start + rounded) - before - amount) <= tolerance
        shown = np.where(is_true & (rounded > 0), rounded, shown)
    return shown


def _width_days(orders: Orders, demand: Floats, half_unit: Floats) -> Floats:
    """Return how long the width lasts after the protection interval; 0 if under a day, for ever or past the last day.

    The width is the order quantity less the undershoot, but at least the smallest order. So a fast item that is ordered
    at every review has a width of one unit or one pack, which is not there for any days of demand.
    """
    rule, profile = orders.rule, orders.projection.profile.forecast_only
    width = orders.decision.levels.size.width
    end = profile.days_of_supply(demand + width)
    days = end - rule.protection_days
    outlasts_the_item = rule.is_ending & (end > rule.items.max_cover_days + 0.5)
    days = np.where((days > 1 - NOISE) & (days < _FOR_EVER_DAYS) & ~outlasts_the_item, days, 0.0)
    return _days_as_shown(profile, rule.protection_days, days, width, half_unit)


def _why_below_demand(orders: Orders, metrics: OrderLineMetrics) -> np.ndarray:
    """Return the words for a negative safety stock: the limit that forces it, or else the target that allows it."""
    rule = orders.rule
    is_capped: Mask = orders.decision.levels.is_capped
    for effect in metrics.limit_effects:
        is_capped = is_capped | (
            effect.lowers_fill_rate & ~rule.follows_forecast & (rule.is_periodic == effect.is_periodic)
        )
    conditions = {
        " for its shelf life": is_capped & spoils_first(rule.items, rule.lead_time_days),
        " for its last day": is_capped & rule.is_ending,
        " for max_cover_days": is_capped,
        ": a shortage costs less than the stock": ~np.isnan(rule.items.shortage_cost),
        ": the fill rate allows a shortage": np.ones(len(orders.rows), dtype=bool),
    }
    words = np.array(list(conditions), dtype=object)
    return np.asarray(words[np.argmax(list(conditions.values()), axis=0)])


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
        _ROUNDING: np.ones(len(orders.rows), dtype=bool),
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
        (-line.withheld, "that its warehouse cannot send"),
    ]
    if line.hold_reason != HoldReason.NO:
        terms.append((-line.decided, _HELD_UNTIL[HoldReason(line.hold_reason)]))
    start = _decided_sum(line) if line.decided else f"{_why_none(line)}: 0"
    return f"{start}{_signed(line, terms)} = {total}."


def _decided_sum(line: _Line) -> str:
    """Return the sum that gives the order before the suppliers' terms and the budget."""
    if line.orders_up_to or not line.width:
        start = f"{_level(line)} - {_position(line)}"
        start_value = line.rounded(line.level) - line.rounded(line.position)
        purpose = f"for the {_days(line.width_days)} after" if line.width_days else "to get above the reorder point"
        terms = [(line.too_late, "on order too late"), (line.width, purpose), (-line.lost, _for_lost_sales(line))]
    else:
        count = round(line.by_policy / line.width)
        start = f"{_position_that_counts(line)} is at or below {_level(line)}: "
        start += f"{count:,} × order quantity {line.shown(line.width)}"
        start_value = count * line.rounded(line.width)
        terms = []

    terms.append((line.capped - line.by_policy, "since any shortage until it arrives is lost"))
    terms.append((line.wanted - line.capped, "that the late orders bring"))
    terms = [(line.rounded(amount), words) for amount, words in terms]
    rest = line.rounded(line.decided) - start_value - sum(amount for amount, _ in terms)
    is_adjusted = rest * (line.decided - line.wanted) > 0 and abs(line.decided - line.wanted) > NOISE
    terms.append((rest, str(line.adjustment if is_adjusted else _ROUNDING)))
    return _capitalised(start) + _signed(line, terms)


def _why_none(line: _Line) -> str:
    """Return why nothing is due, with no full stop."""
    position = _capitalised(_position(line))
    if line.wanted > NOISE:
        counted_position = _capitalised(_position_that_counts(line))
        return f"{counted_position} calls for {line.shown(line.wanted)}, but no order fits {line.adjustment.cause}"
    if not line.has_demand and line.position >= line.level:
        return f"{position} is enough, since no demand is expected"
    if line.position > line.level:
        return f"{position} is above {_level(line)}"
    if line.position == line.level and not line.width:
        return f"{position} is at {_level(line)}"
    if line.has_stopped:
        return f"{position} is not above {_level(line)}, but sales have stopped"
    if line.by_policy > NOISE:
        return f"{position} is not above {_level(line)}, but what is on order comes before more is needed"
    return f"{_capitalised(_position_that_counts(line))} is enough for {_level(line)}"


@lru_cache(maxsize=1000)
def _days(days: float) -> str:
    return f"{days:,.10g} {'day' if days == 1 else 'days'}"


def _for_lost_sales(line: _Line) -> str:
    text = "for sales lost before an order can arrive"
    return f"{text} ({line.shown(line.all_lost)} in all)" if line.rounded(line.all_lost - line.lost) else text


def _position_that_counts(line: _Line) -> str:
    """Return the position with what is taken off and added before it is compared with the level."""
    changes = []
    if line.rounded(line.too_late):
        changes.append(f"less {line.shown(line.too_late)} on order too late")
    if line.rounded(line.lost):
        changes.append(f"plus {line.shown(line.lost)} {_for_lost_sales(line)}")
    return f"{_position(line)}, {', '.join(changes)}," if changes else _position(line)


def _position(line: _Line) -> str:
    amount = line.shown(line.position)
    text = f"position of {amount}" if line.rounded(line.position) < 0 else f"position {amount}"
    remarks = []
    if line.inherited:
        remarks.append(f"with {line.shown(line.inherited)} of the old code")
    if line.written_off:
        remarks.append(f"without {line.shown(line.written_off)} that will expire")
    if line.in_kits:
        where = "in made-up kits" if line.in_kits > 0 else "owed in kits"
        remarks.append(f"{'with' if line.in_kits > 0 else 'less'} {line.shown(abs(line.in_kits))} {where}")
    if line.sent:
        remarks.append(f"after {line.shown(line.sent)} sent today")
    if line.held_by_shops and line.rounded(line.held_by_shops) > 0:
        remarks.append(f"with {line.shown(line.held_by_shops)} that its shops hold to spare")
    elif line.held_by_shops and line.rounded(line.held_by_shops) < 0:
        remarks.append(f"less {line.shown(-line.held_by_shops)} that its shops lack")
    return f"{text} ({', '.join(remarks)})" if remarks else text


def _level(line: _Line) -> str:
    text = f"{'target' if line.is_periodic else 'reorder point'} {line.shown(line.level)}"
    figures = line
    if line.level and not line.rounded(line.demand):
        figures = line._replace(decimals=line.decimals + _EXTRA_DECIMALS)
    promised, demand = figures.rounded(line.promised), figures.rounded(line.demand)
    if not demand:
        return f"{text} ({figures.shown(promised)} promised)" if promised else text
    parts = f"{figures.shown(demand)} for {_days(line.protection_days)}"
    if promised:
        parts += f" + {figures.shown(promised)} more promised"
    safety_stock = figures.rounded(line.rounded(line.level) - demand - promised)
    if safety_stock > 0:
        parts += f" + {figures.shown(safety_stock)} safety"
    elif safety_stock < 0:
        parts += f", less {figures.shown(-safety_stock)}{line.why_below_demand}"
    return f"{text} ({parts})"


def _signed(line: _Line, terms: Iterable[_Term]) -> str:
    return "".join(
        f" {'+' if amount > 0 else '-'} {line.shown(abs(amount))} {words}"
        for amount, words in terms
        if amount and line.rounded(amount)
    )


def _capitalised(text: str) -> str:
    return text[0].upper() + text[1:]
