"""Launches and obsolescence: tests of the zeros before an item's first sale, and of those since its last.

Both use the distribution of the first or last of n sales that fall at random in time, as in a Poisson process:

    P(the first sale is so late)  = (time since the first sale / all the time)ⁿ⁻¹
    P(the last sale is so early)  = (time up to the last sale / time since the launch)ⁿ⁻¹

n is the number of periods with a sale. A small first probability marks a new item. A small second one marks an item
that is *dormant*, and later one that has *stopped*.

Our own: large sales count as further evidence of a launch; the first probability is turned into a smooth weight; time
out of season does not count in the second, which is repeated on the latest sales alone; and all the thresholds.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..base import Floats, Indices, Mask, divide
from . import parameters
from .arrays import in_rows, running_totals

#: Keeps the probability of a late first sale from underflowing.
_MAX_EXPONENT = 50


class Dormancy(NamedTuple):
    """The periods since each item's last sale, whether they are too many for chance, and whether sales have ended."""

    periods_since_sale: Floats
    is_dormant: Mask
    has_stopped: Mask


@dataclass(frozen=True)
class LifeCycle:
    """Some items' sales, with running counts. Row t of each array uses the periods up to and including t.

    ``sold`` is 0 where a period is not ``recorded``.
    """

    sold: Floats
    recorded: Mask

    @classmethod
    def of(cls, demand: Floats) -> "LifeCycle":
        """Return the life cycle of some demand, in which NaN is a period that was not recorded."""
        return cls(np.nan_to_num(demand), ~np.isnan(demand))

    @cached_property
    def sale_count(self) -> Indices:
        """The number of periods with a sale."""
        return (self.sold > 0).cumsum(axis=0)

    @cached_property
    def launched(self) -> Mask:
        """The recorded periods from the first sale on."""
        return self.recorded & (self.sale_count > 0)

    @cached_property
    def age(self) -> Indices:
        """The number of recorded periods from the first sale on."""
        return self.launched.cumsum(axis=0)

    @cached_property
    def recorded_count(self) -> Indices:
        """The number of recorded periods."""
        return self.recorded.cumsum(axis=0)

    @cached_property
    def leading_zero_weight(self) -> Floats:
        """The weight of the zeros before the first sale: 1 if they were chance, and 0 if the item was not yet launched.

        One small sale is no evidence of a launch. Each further sale is.
        """
        weight = np.ones(self.sold.shape)
        late_items = np.flatnonzero(self.recorded_count[-1] > self.age[-1])
        sale_count = self.sale_count[:, late_items]
        age = self.age[:, late_items]
        mean_sale = divide(self.sold[:, late_items].cumsum(axis=0), sale_count)
        evidence = np.maximum(sale_count - 1, 0) + _evidence_of_large_sales(mean_sale, divide(sale_count, age))
        p_value = divide(age, self.recorded_count[:, late_items], 1.0) ** np.minimum(evidence, _MAX_EXPONENT)
        midpoint = parameters.LAUNCH_P_VALUE
        weight[:, late_items] = p_value**2 * (1 + midpoint**2) / (p_value**2 + midpoint**2)
        return weight

    @cached_property
    def is_constant(self) -> Mask:
        """Whether sales have been the same in every period, as under a standing order."""
        largest = np.maximum.accumulate(self.sold, axis=0)
        all_equal = self.sold.cumsum(axis=0) > largest * self.recorded_count * (1 - 1e-12)
        return np.asarray(all_equal & (self.recorded_count >= parameters.MIN_CONSTANT_PERIODS))

    @property
    def is_new(self) -> Mask:
        """Whether each item was more likely launched during the history than not, as of the last period."""
        return np.asarray(self.leading_zero_weight[-1] < 0.5)

    @property
    def on_sale(self) -> Mask:
        """The recorded periods, without those before a new item's launch."""
        return np.where(self.is_new, self.launched, self.recorded)

    def dormancy(self, index: Floats, year: int, is_sudden_stop: Mask, rows: slice) -> Dormancy:
        """Return the dormancy after each of the periods ``rows``, given the seasonal ``index``.

        ``is_sudden_stop`` marks the zeros that the shift detector has already found significant.
        """
        last_sale = np.maximum.accumulate((self.sold > 0) * np.arange(len(self.sold))[:, None], axis=0)[rows]
        periods_since_sale = self.recorded_count[rows] - in_rows(self.recorded_count, last_sale)
        has_sold = self.sale_count[rows] > 0

        off_season = parameters.OFF_SEASON_INDEX
        selling_time = running_totals(np.maximum(index - off_season, 0) * self.launched)[1:] / (1 - off_season)
        time_to_last_sale = in_rows(selling_time, last_sale)
        p_value = divide(time_to_last_sale, selling_time[rows], 1.0) ** np.maximum(self.sale_count[rows] - 1, 0)
        recent_p_value = self._p_value_of_recent_sales(index, last_sale, rows)
        is_significant = (
            is_sudden_stop
            | (p_value < parameters.DORMANCY_P_VALUE)
            | (recent_p_value < parameters.RECENT_DORMANCY_P_VALUE)
        )

        idle_years = np.minimum(selling_time[rows] - time_to_last_sale, periods_since_sale) / year
        is_dormant = is_significant & (idle_years >= parameters.DORMANT_AFTER_YEARS)
        is_dormant |= has_sold & (periods_since_sale >= parameters.ALWAYS_DORMANT_AFTER_YEARS * year)
        has_stopped = is_significant & (idle_years >= parameters.STOPPED_AFTER_YEARS)
        has_stopped |= periods_since_sale >= parameters.ALWAYS_STOPPED_AFTER_YEARS * year
        return Dormancy(periods_since_sale.astype(float), is_dormant, has_stopped & has_sold)

    def _p_value_of_recent_sales(self, index: Floats, last_sale: Indices, rows: slice) -> Floats:
        """Return the p-value on the latest sales alone, so that a slow start does not hide the end of a busy spell.

        The spell itself may have passed for a season, so no period counts for more than one.
        """
        recent = parameters.RECENT_SALES
        selling_time = running_totals(np.clip(index - parameters.OFF_SEASON_INDEX, 0, 1) * self.launched)[1:]
        periods, items = np.nonzero(self.sold)
        time_of_nth_sale = np.zeros((len(selling_time) + 1, selling_time.shape[1]))
        time_of_nth_sale[self.sale_count[periods, items], items] = selling_time[periods, items]
        start = in_rows(time_of_nth_sale, np.maximum(self.sale_count[rows] - recent, 0))
        share = divide(in_rows(selling_time, last_sale) - start, selling_time[rows] - start, 1.0)
        return np.where(self.sale_count[rows] > recent, share ** (recent - 1), 1.0)


def _evidence_of_large_sales(mean_sale: Floats, frequency: Floats) -> Floats:
    """Return how many further sales it is worth, as evidence of a launch, to sell many units in most periods."""
    return np.asarray(np.log10(np.maximum(mean_sale, 1.0)) * frequency)
