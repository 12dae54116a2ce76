"""The mean M of a random backorder rate β, which is all that the models need of its distribution."""

from collections.abc import Sequence

import numpy as np

from ..base import InputError

#: Each distribution's parameters, in order.
DISTRIBUTIONS = {"uniform": ("low", "high"), "triangular": ("low", "mode", "high"), "beta": ("alpha", "beta")}


def mean_backorder_rate(distribution: str, *parameters: float) -> float:
    """M for ``uniform`` (low, high; 0 to 1 if omitted), ``triangular`` (low, mode, high) or ``beta`` (alpha, beta).

    >>> mean_backorder_rate("uniform"), mean_backorder_rate("beta", 3, 1)
    (0.5, 0.75)
    """
    name = distribution.strip().lower()
    if name not in DISTRIBUTIONS:
        raise InputError(f'The distribution is "{distribution}"; it must be uniform, triangular or beta.')
    if name == "uniform" and not parameters:
        parameters = (0.0, 1.0)
    wanted, got = ", ".join(DISTRIBUTIONS[name]), ", ".join(f"{value:g}" for value in parameters) or "none"
    if len(parameters) != len(DISTRIBUTIONS[name]):
        raise InputError(f"The {name} distribution takes {wanted}; it was given {got}.")
    if name == "beta":
        if not all(0 < shape < np.inf for shape in parameters):
            raise InputError(f"The beta distribution's {wanted} are {got}; both must be above 0.")
        return parameters[0] / sum(parameters)
    if not all(0 <= value <= 1 for value in parameters) or list(parameters) != sorted(parameters):
        raise InputError(f"The {name} distribution's {wanted} are {got}; they must rise in that order, from 0 to 1.")
    return sum(parameters) / len(parameters)


def observed_backorder_rate(rates: Sequence[float], weights: Sequence[float] | None = None) -> float:
    """M from observed rates, weighted for instance by the size of each shortage.

    >>> observed_backorder_rate([0.25, 0.75], weights=[1, 3])
    0.625
    """
    weights = [1.0] * len(rates) if weights is None else weights
    if len(weights) != len(rates):
        raise InputError(f"There are {len(rates)} observed rates and {len(weights)} weights; give one weight a rate.")
    for place, (rate, weight) in enumerate(zip(rates, weights, strict=True), 1):
        if not 0 <= rate <= 1:
            raise InputError(f"Observed rate {place} is {rate:g}; it must be from 0 to 1.")
        if not 0 <= weight < np.inf:
            raise InputError(f"Weight {place} is {weight:g}; it must be 0 or more.")
    if not sum(weights):
        raise InputError("There is no observed rate with a weight above 0; give at least one.")
    return float(np.average(rates, weights=weights))
