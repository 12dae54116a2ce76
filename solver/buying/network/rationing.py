"""Marginal analysis of a short warehouse: each next pack goes where it prevents the most shortage.

A unit that lifts a shop's position to y is sold before the warehouse's next delivery can get there with the chance
P(demand > y). Giving each pack where that chance, times any shortage cost, is highest leaves all shops with the same
one: the equal-fractile allocation. So that fractile is found by bisection, for every warehouse at once.

Our own: the warehouse's own customers compete as one more shop; and stock that is sure to sell wherever it goes is
shared so that all run out at about the same time, after what is owed.
"""

from typing import NamedTuple

import numpy as np

from ...base import Floats, Indices, Mask, round_down, round_up
from ...items import filled
from ..gamma import Gamma
from ..suppliers import groups

#: The fractiles at which each claim is tabulated, from nearly sure to sell to nearly sure not to.
_CHANCES = 1 / (1 + np.exp(np.linspace(-7.0, 9.0, 17)))
#: Equal claims are told apart by less than this step along the table, in their order, so that one of them gets a pack.
_TIE_BREAK = 1e-5
_BISECTIONS = 40
_NOISE = 1e-9
#: A claim with no pack is met in steps of this share of it.
_FINEST_SHARE = 1e-4


class Claims(NamedTuple):
    """What each claimant asks of its warehouse, in its own unit."""

    warehouse: Indices
    #: How many of the warehouse's units one of its own is.
    factor: Floats
    wanted: Floats
    position: Floats
    #: Its demand until it can next be supplied.
    mean: Floats
    variance: Floats
    promised: Floats
    #: NaN where it has none.
    shortage_cost: Floats
    pack_size: Floats
    min_order: Floats

    def joined(self, other: "Claims") -> "Claims":
        """Return these claims, followed by the others."""
        return Claims._make(np.concatenate(pair) for pair in zip(self, other, strict=True))

    def take(self, claims: Mask) -> "Claims":
        """Return some of the claims."""
        return Claims._make(values[claims] for values in self)


def rationed(claims: Claims, available: Floats) -> Floats:
    """Return what each claim gets: all that it wants, unless its warehouse has less available than is wanted of it."""
    asked = np.bincount(claims.warehouse, claims.wanted * claims.factor, len(available))
    is_cut = (asked > available + _NOISE)[claims.warehouse] & (claims.wanted > 0)
    quantity = claims.wanted.copy()
    if is_cut.any():
        quantity[is_cut] = _shared(claims.take(is_cut), available + _NOISE)
    return quantity


def _shared(claims: Claims, available: Floats) -> Floats:
    """Return the quantities at the highest step that fits. A pack that does not fit is passed over for smaller ones."""
    table = _quantities_by_step(claims)
    columns = np.arange(len(claims.wanted))
    pack = filled(claims.pack_size, claims.wanted * _FINEST_SHARE)
    smallest = np.minimum(np.fmax(round_up(claims.min_order / pack), 1.0) * pack, claims.wanted)
    by_warehouse = np.argsort(claims.warehouse, kind="stable")
    rank = np.empty(len(columns))
    rank[by_warehouse] = groups.running(claims.warehouse[by_warehouse], np.ones(len(columns)))
    delay = _TIE_BREAK * rank / rank.max()

    def at_step(step: Floats) -> Floats:
        position = np.clip(step[claims.warehouse] - delay, 0, len(table) - 1)
        row = np.minimum(position.astype(np.intp), len(table) - 2)
        exact = table[row, columns] + (position - row) * (table[row + 1, columns] - table[row, columns])
        # A pack is worth what its middle unit is.
        in_packs = np.maximum(round_down(exact / pack + 0.5) * pack, smallest) * (exact > smallest / 2)
        return np.asarray(np.minimum(in_packs, claims.wanted))

    def used(quantity: Floats) -> Floats:
        return np.asarray(np.bincount(claims.warehouse, quantity * claims.factor, len(available)), dtype=float)

    given = np.zeros(len(columns))
    while True:
        next_step = np.where(given > 0, np.minimum(pack, claims.wanted - given), smallest)
        left = (available - used(given))[claims.warehouse]
        is_open = (given < claims.wanted - _NOISE) & (next_step * claims.factor <= left)
        if not is_open.any():
            return given.round(9)
        step = np.zeros(len(available))
        stride = float(len(table))
        for _ in range(_BISECTIONS):
            stride /= 2
            step += stride * (used(np.maximum(at_step(step + stride) * is_open, given)) <= available)
        more = np.maximum(at_step(step) * is_open, given)
        if not (more > given).any():
            return given.round(9)
        given = more


def _quantities_by_step(claims: Claims) -> Floats:
    """Return a column for each claim, which rises from nothing or less, by what is owed and each fractile, to all."""
    demand = Gamma.unshifted(claims.mean, claims.variance)
    cost = claims.shortage_cost / claims.factor
    relative_cost = np.nan_to_num(cost / groups.least(claims.warehouse, cost), nan=1.0)
    levels = np.maximum(demand.level_with_tail(_CHANCES[:, None] / relative_cost), 0.0) + claims.promised
    owed = claims.promised - claims.position
    quantities = np.maximum.accumulate(np.vstack([np.minimum(owed, 0.0), owed, levels - claims.position]))
    return np.vstack([quantities, np.maximum(quantities[-1], claims.wanted)])
