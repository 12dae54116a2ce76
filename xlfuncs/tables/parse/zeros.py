"""A 0 that may be an empty cell. Some versions of Excel send both to xlwings Lite as 0.

It counts as blank wherever 0 could not be meant, or means the same. Elsewhere it is an error, except in a count.
"""

from solver.fields import Field


class _EmptyOrZero(str):
    """It has no text, so rows, headers, codes and dates take it for a blank."""

    __slots__ = ()


EMPTY_OR_ZERO = _EmptyOrZero()
UNSURE = (
    'is 0, which some versions of Excel also send for an empty cell; type a zero as text, "0", '
    'or give its range X as IF(X=0,X&"",X)'
)

#: Zero is an everyday value here, and a blank is no answer.
COUNTS = frozenset({"on_hand", "quantity", "open_quantity", "min_quantity"})
#: A default could tell these from a blank. Without one, they are the same.
NONE_UNLESS_DEFAULTED = frozenset({"min_order", "lead_time_sd_days"})
_NONE = frozenset({"", "min_order_value", "extra_units", *NONE_UNLESS_DEFAULTED})


def is_as_blank(field: Field) -> bool:
    """Return whether a field's 0 can be taken for a blank, because it cannot be 0 or the two mean the same."""
    cannot_be_zero = bool(field.choices or field.outside(0.0))
    return cannot_be_zero or field.zero_is_none or field.blank == "0" or field.name in _NONE
