"""Quantities that pass from one item to another, which replaces it or is like it, and may have another unit."""

import numpy as np

from solver.base import Floats

from ...model.catalogue import Catalogue

#: A converted quantity is rounded to this many decimals, so that twelve twelfths are whole again.
_DECIMALS = 9


def converted(quantities: Floats, factor: Floats | float) -> Floats:
    """Return quantities times a factor. Where that is 1, they are left exactly as they are."""
    return np.where(factor == 1, quantities, without_noise(quantities * factor, factor))


def without_noise(quantities: Floats, factor: Floats | float) -> Floats:
    """Return converted quantities, rounded. One that is whole but for an earlier rounding, times the factor, is whole.

    >>> without_noise(np.array([6.416666667 * 12, 100 / 12]), 12.0).tolist()
    [77.0, 8.333333333]
    """
    whole = np.round(quantities)
    return np.where(np.abs(quantities - whole) <= factor * 10.0**-_DECIMALS, whole, np.round(quantities, _DECIMALS))


def link_factor(catalogue: Catalogue, key: int, row: int) -> float:
    """Return how many of a row's units one of a key's is."""
    return catalogue.link_factors.get((key, row), 1.0)


def successor_factors(catalogue: Catalogue) -> Floats:
    """Return, for each key of the supersession, how many of its successor's units one of its own is."""
    successor = catalogue.supersession.successor
    factors = np.ones(len(successor))
    for (key, row), factor in catalogue.link_factors.items():
        if successor[key] == row:
            factors[key] = factor
    return factors
