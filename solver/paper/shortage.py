"""The worst expected shortage for a given mean and variance (eq. 5), and its inverse."""

import numpy as np

from ..base import Floats, divide


def worst_shortage(variance: Floats, safety_stock: Floats) -> Floats:
    """B = (√(V + z²) − z) / 2, in units, written so that a large z loses no digits.

    >>> float(worst_shortage(np.array(16.0), np.array(3.0)))
    1.0
    """
    size = np.abs(safety_stock)
    return divide(variance, 2 * (np.sqrt(variance + size * size) + size)) + np.maximum(-safety_stock, 0.0)


def safety_stock_for(variance: Floats, shortage: Floats) -> Floats:
    """z = V / (4B) − B: the least safety stock whose worst shortage is B. Finite when V is zero.

    >>> float(safety_stock_for(np.array(16.0), np.array(1.0)))
    3.0
    """
    return divide(variance, 4 * shortage) - shortage
