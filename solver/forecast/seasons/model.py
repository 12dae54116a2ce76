"""The seasons of a catalogue, and the seasonal index that they give an item."""

from dataclasses import dataclass

import numpy as np

from ...base import Floats, Mask
from .. import parameters
from ..life_cycle import LifeCycle
from ..sampling import sample_of
from .decomposition import from_earlier_years, moving_average
from .group import GroupSeason, group_season
from .item import ReliabilityPrior, item_components, item_season, reliability


@dataclass(frozen=True)
class Seasons:
    """What all items share: the group season, and a prior for each component of an item's own season."""

    year: int
    group: GroupSeason
    priors: list[ReliabilityPrior]

    @classmethod
    def of(cls, demand: Floats, year: int) -> "Seasons":
        """Return the seasons of some demand, in which NaN is a period that was not recorded.

        Less than a year shows no season.
        """
        if len(demand) < year:
            return cls(year, GroupSeason.flat(len(demand), year), priors=[])
        sample = sample_of(demand, np.sqrt(np.nansum(demand, axis=0)), parameters.SEASON_SAMPLE_ITEMS)
        life = LifeCycle.of(demand[:, sample.items])
        on_sale = life.on_sale
        average = moving_average(life.sold, on_sale, year)
        group = group_season(life.sold, on_sale, average, year)
        departure = item_season(life.sold, average, group.observed, year).departure
        components = item_components(departure, average > 0, year)
        return cls(year, group, priors=[ReliabilityPrior.of(component) for component in components])

    @property
    def training_periods(self) -> int:
        """The number of periods that the seasons were estimated from."""
        return len(self.group.observed)

    def index(self, sold: Floats, on_sale: Mask) -> Floats:
        """Return some items' seasonal index for each training period, and for the year after them."""
        year = self.year
        if len(sold) < year:
            return np.ones((len(self.group.expected), sold.shape[1]))
        average = moving_average(sold, on_sale, year)
        is_valid = average > 0
        season = item_season(sold, average, self.group.observed, year)
        index = np.maximum(1 + self.group.expected[:, None] * season.loading, parameters.MIN_SEASONAL_INDEX)
        for component, prior in zip(item_components(season.departure, is_valid, year), self.priors, strict=True):
            item_reliability = reliability(component, prior, sold)
            index += from_earlier_years(component.departure, is_valid, year, item_reliability)
        return np.maximum(index, parameters.MIN_SEASONAL_INDEX)
