"""Plain-language notes for answers whose assumptions fail."""

from collections.abc import Mapping
from enum import Enum
from functools import cache

import numpy as np

from ..base import DAYS_PER_YEAR, Indices, Mask, divide
from ..items import Items
from .policy import ContinuousPolicy, PeriodicPolicy
from .shortage import worst_shortage

#: How far past a limit a value must be to earn a note, so that floating-point noise earns none.
MARGIN = 1e-9
#: An undershoot matters when it takes this much off the worst-case fill rate.
UNDERSHOOT_LOSS = 0.01


class Note(Enum):
    """Each note has a few words for a tight space, and a sentence."""

    NO_DEMAND = "No demand", "There is no demand, so order only when a customer asks."
    MISMATCH = "Demand figures differ", "Annual demand and the period mean differ by more than 10%: check both."
    OVERLAP = "Orders overlap", "The lead time is longer than the order cycle, so count stock on order too."
    NEGATIVE_SAFETY = (
        "Negative safety stock",
        "Safety stock is negative: the fill rate leaves room for a planned shortage.",
    )
    NEGATIVE_REORDER = "Negative reorder point", "The reorder point is negative: order only once backorders reach it."
    LARGE_ORDER = "Order exceeds a year", "One order is more than a year's demand: check shelf life and obsolescence."
    UNDERSHOOT = (
        "Lumpy demand",
        "Demand is lumpy, so stock jumps past the reorder point and the guarantee may fail: plan from a history.",
    )
    NO_PERIODIC = (
        "No periodic answer",
        "Periodic review has no answer: the period mean is too small beside annual demand.",
    )
    WEAKER = (
        "Periodic guarantee is lower",
        "Periodic review as published guarantees less than asked; the cycle basis meets it.",
    )
    PERIODIC_OVERLAP = (
        "Periodic orders overlap",
        "Periodic review: the lead time is longer than the review interval, so count stock on order too.",
    )
    PERIODIC_NEGATIVE_SAFETY = "Negative periodic safety stock", "Periodic review: safety stock is negative."
    PERIODIC_NEGATIVE_COST = (
        "Negative periodic cost",
        "Periodic review: the cost is negative, so the model does not fit this item.",
    )
    LONG_REVIEW = "Review exceeds a year", "Periodic review: the review interval is more than a year."

    def __init__(self, title: str, sentence: str) -> None:
        self.title, self.sentence = title, sentence


BITS = {note: 1 << place for place, note in enumerate(Note)}
#: The bits of the notes on periodic review, which come last.
PERIODIC = -BITS[Note.NO_PERIODIC]


def _flags(found: Mapping[Note, Mask]) -> Indices:
    return np.asarray(sum(rows * np.int16(BITS[note]) for note, rows in found.items()), dtype=np.intp)


def continuous_flags(items: Items, policy: ContinuousPolicy) -> Indices:
    """The notes on each item and its continuous-review policy, one bit a note."""
    demand, quantity = items.annual_demand, policy.order_quantity
    return _flags(
        {
            Note.NO_DEMAND: demand == 0,
            Note.MISMATCH: items.mismatch,
            Note.OVERLAP: policy.lead_time_days * demand / DAYS_PER_YEAR > quantity + MARGIN,
            Note.NEGATIVE_SAFETY: policy.safety_stock < -MARGIN,
            Note.NEGATIVE_REORDER: policy.reorder_point < -MARGIN,
            Note.LARGE_ORDER: (quantity > demand + MARGIN) & (demand > 0),
            Note.UNDERSHOOT: (items.review_lag_days == 0) & _undershoot_matters(items, policy),
        }
    )


def _undershoot_matters(items: Items, policy: ContinuousPolicy) -> Mask:
    """The paper orders exactly at r. Lumps of demand carry the position about variance / (2 × mean) below it."""
    variance, undershoot = policy.span_sd**2, divide(items.variance, 2 * items.mean)
    extra = worst_shortage(variance, policy.safety_stock - undershoot) - worst_shortage(variance, policy.safety_stock)
    return extra > UNDERSHOOT_LOSS * policy.order_quantity + MARGIN


def periodic_flags(items: Items, policy: PeriodicPolicy) -> Indices:
    """The notes on each periodic-review policy, one bit a note."""
    return _flags(
        {
            Note.NO_PERIODIC: np.isnan(policy.review_days),
            Note.WEAKER: ~items.cycle_basis
            & ~(policy.target_level >= items.most_stock(policy.lead_time_days) - 1)
            & (policy.guaranteed_fill_rate < 1 - items.shortfall - MARGIN),
            Note.PERIODIC_OVERLAP: (policy.lead_time_days > policy.review_days + MARGIN) & (items.annual_demand > 0),
            Note.PERIODIC_NEGATIVE_SAFETY: policy.safety_stock < -MARGIN,
            Note.PERIODIC_NEGATIVE_COST: policy.annual_cost < -MARGIN,
            Note.LONG_REVIEW: policy.review_days > DAYS_PER_YEAR + MARGIN,
        }
    )


def listed(flags: int) -> list[Note]:
    return [note for note, bit in BITS.items() if flags & bit]


@cache
def sentences(flags: int) -> str:
    return " ".join(note.sentence for note in listed(flags))


@cache
def titles(flags: int) -> str:
    return " ".join(f"{note.title}." for note in listed(flags))
