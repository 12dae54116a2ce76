"""Whole purchase units: an item that is bought in another unit than its own gets a pack that is whole in both."""

import math
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

import numpy as np

from solver.base import Mask, round_up

from ...model.catalogue import Catalogue
from ...model.diagnostics import rows_where
from ...model.sales import Sales
from ..demand.like_items import with_borrowed_history

#: A common multiple of a pack and a purchase unit may be at most this many times the larger. Set by judgement.
LARGEST_MULTIPLE = 20
#: Converted quantities that are within this share of each other are the same.
_TOLERANCE = 1e-8


def with_whole_purchase_units(catalogue: Catalogue, sales: Sales | None, *, is_buying: bool) -> Catalogue:
    """Return the catalogue in which each pack_size is a whole number of purchase units, so that every order is."""
    purchasing = catalogue.purchasing
    factors = purchasing.units_per_purchase_uom
    pack_size = catalogue.column("pack_size").copy()
    # An impossible pack is left for the validate stage to report.
    rows = rows_where((factors != 1) & (factors > 0) & ~(pack_size <= 0) & ~np.isinf(pack_size))
    if not rows:
        return catalogue
    log = catalogue.log.copy()
    is_whole = purchasing.is_indivisible | ~_sells_fractions(catalogue, sales)
    for row in rows:
        factor, pack = float(factors[row]), float(pack_size[row])
        if math.isnan(pack):
            whole_in_both = least_common_multiple(1.0, factor)
            if whole_in_both == 1 and is_whole[row]:
                pack_size[row] = np.nan if is_buying else 1.0  # an order list rounds to whole units by itself
            else:
                pack_size[row] = whole_in_both if whole_in_both and purchasing.is_indivisible[row] else factor
        elif multiple := least_common_multiple(pack, factor):
            pack_size[row] = multiple
        else:
            count = float(round_up(np.array(pack / factor)))
            pack_size[row] = count * factor
            unit = purchasing.purchase_uom[row] or "purchase units"
            text = f"Its pack of {pack:,g} is rounded up to {pack_size[row]:,g}, which is {count:,.0f} {unit}."
            log.note(row, "pack-rounded-up", text)
    return replace(catalogue, values={**catalogue.values, "pack_size": pack_size}, log=log)


@lru_cache(maxsize=2**12)
def least_common_multiple(first: float, second: float) -> float | None:
    """Return the least quantity that is a whole number of both; or None if it is too many times the larger.

    >>> least_common_multiple(4, 10), least_common_multiple(2.5, 1), least_common_multiple(10, 0.45359237)
    (20.0, 5.0, None)
    """
    smaller, larger = sorted((first, second))
    if math.isinf(larger / smaller):
        return None
    ratio = Fraction(larger / smaller).limit_denominator(LARGEST_MULTIPLE)
    if not math.isclose(ratio, larger / smaller, rel_tol=_TOLERANCE):
        return None
    return float(Fraction(str(larger)) * ratio.denominator)


def _sells_fractions(catalogue: Catalogue, sales: Sales | None) -> Mask:
    """Return the rows whose own or borrowed sales have fractions."""
    if sales is None:
        return np.zeros(len(catalogue), dtype=bool)
    return np.asarray((with_borrowed_history(catalogue, sales, None) % 1 > 0).any(axis=0))
