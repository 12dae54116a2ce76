"""Seasonal indices by ratio to moving average, with a group seasonal index and empirical-Bayes shrinkage.

    index = 1 + β G + D

A period's *departure* is its demand over the mean of the year around it, less 1 (decomposition.py). G is the departure
expected of the whole catalogue (group.py). β is the item's loading on G, and D its own departure beyond that (item.py).

G and D are shrunk as far as they have not repeated from one year to the next. A period's G and D are means of earlier
years only. The first year has none before it, and uses its own departures.
"""

from .model import Seasons

__all__ = ["Seasons"]
