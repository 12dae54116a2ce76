"""The variance of demand about a forecast, from the errors that earlier forecasts really made."""

import numpy as np

from ..base import Floats, Indices, Mask, divide
from .running import at, before, fading

#: In years: the half-life of an error's weight.
MEMORY = 2.0
#: The spread of single periods counts as this many independent errors, so that it leads in a short history.
PLAIN_WEIGHT = 6.0


def dispersion(sold: Floats, known: Mask, index: Floats, forecast: Floats, span: Indices, year: int) -> Floats:
    """Variance per unit of forecast, over each item's ``span``, as it was known after each period.

    ``forecast`` has, for each period, the demand then expected over the following span. Variance is taken to grow in
    step with the forecast, as it does when customers arrive independently.
    """
    seen, keep = np.arange(1, len(sold) + 1)[:, None], 0.5 ** (1 / (MEMORY * year))
    total, periods, sales = before(sold), before(known), before(sold > 0)
    made_after = np.maximum(seen - span, 1)
    whole = (seen > span) & (periods[1:] - at(periods, made_after) == span) & (at(sales, made_after) > 0)
    expected = at(forecast, made_after - 1) * whole
    error = (total[1:] - at(total, made_after)) * whole - expected
    forecast_so_far = fading(expected, keep)
    measured = divide(fading(error**2, keep), forecast_so_far)
    errors = divide(fading(whole, keep) ** 2, fading(whole, keep**2)) / span * (forecast_so_far > 0)

    # The plain variance, and what is not known about the mean: from its few periods, and from its few sales.
    weight = fading(known, keep)
    mean = divide(fading(sold, keep), weight)
    usual = mean * np.where(seen > year, index, 1.0)
    variance = divide(fading((sold - usual) ** 2 * known, keep), weight) * (1 + divide(span, periods[1:]))
    patchy = np.where(sales[1:] < 3, 1.0, 1 - divide(sales[1:], periods[1:]))
    plain = divide(variance, mean) + divide(mean * span, sales[1:] ** 2) * patchy
    return np.asarray((errors * measured + PLAIN_WEIGHT * plain) / (errors + PLAIN_WEIGHT))
