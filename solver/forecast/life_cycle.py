"""When each item was launched, and whether it has fallen silent, as each period saw it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base import Floats, Indices, Mask, divide
from .arrays import at, before

#: An item is as likely new as rare when sales as frequent as its own would start so late by chance this often.
NEW_ITEM_CHANCE = 0.03
#: A run of zeros is taken seriously when, going by the item's own sales, it is less likely than this.
UNLIKELY = 0.01
#: No sale is to be expected where the seasonal index is below this.
OUT_OF_SEASON = 0.15
#: In years: an unlikely silence means something after the first, and the end of the item after the second.
#: Any silence means something after the third, and is the end after the fourth.
QUIET, STOPPED, LONG_QUIET, FORGOTTEN = 1 / 13.5, 0.5, 1.5, 3.0
#: A silence is also set beside this many of the latest sales alone, with a stricter test.
LATEST_SALES = 8
#: Fewer periods than this may be alike by chance.
FEWEST_ALIKE = 4


@dataclass(frozen=True)
class LifeCycle:
    """``sold`` is 0 where a period is not ``recorded``. Each array has a row a period, and counts that period."""

    sold: Floats
    recorded: Mask

    @classmethod
    def of(cls, demand: Floats) -> "LifeCycle":
        return cls(np.nan_to_num(demand), ~np.isnan(demand))

    @cached_property
    def sales(self) -> Indices:
        """How many periods have had a sale."""
        return (self.sold > 0).cumsum(axis=0)

    @cached_property
    def launched(self) -> Mask:
        """The recorded periods from the first sale on."""
        return self.recorded & (self.sales > 0)

    @cached_property
    def age(self) -> Indices:
        return self.launched.cumsum(axis=0)

    @cached_property
    def periods(self) -> Indices:
        return self.recorded.cumsum(axis=0)

    @cached_property
    def is_rare(self) -> Floats:
        """From 0 to 1: how far the zeros before the first sale were chance, and not the time before a launch.

        One small sale says nothing. Each further sale is evidence of a launch, and so are many units in every period.
        """
        rare, late = np.ones(self.sold.shape), np.flatnonzero(self.periods[-1] > self.age[-1])
        sales, age = self.sales[:, late], self.age[:, late]
        size = divide(self.sold[:, late].cumsum(axis=0), sales)
        evidence = np.maximum(sales - 1, 0) + np.log10(np.maximum(size, 1.0)) * divide(sales, age)
        chance = divide(age, self.periods[:, late], 1.0) ** np.minimum(evidence, 50)
        rare[:, late] = chance**2 * (1 + NEW_ITEM_CHANCE**2) / (chance**2 + NEW_ITEM_CHANCE**2)
        return rare

    @cached_property
    def is_constant(self) -> Mask:
        """The same in every period, as under a standing order."""
        most = np.maximum.accumulate(self.sold, axis=0)
        always = self.sold.cumsum(axis=0) > most * self.periods * (1 - 1e-12)
        return np.asarray(always & (self.periods >= FEWEST_ALIKE))

    @property
    def is_new(self) -> Mask:
        """As of the last period."""
        return np.asarray(self.is_rare[-1] < 0.5)

    @property
    def counted(self) -> Mask:
        """The recorded periods, without those before a new item's launch."""
        return np.where(self.is_new, self.launched, self.recorded)

    def silence(self, index: Floats, year: int, sudden: Mask, rows: slice) -> tuple[Floats, Mask, Mask]:
        """After some periods: those since the last sale, whether they are too many for chance, and whether sales ended.

        If n sales fell at random, all would be before the silence with the chance (time before it / all the time)ⁿ.
        A ``sudden`` silence, of an item that sold much, needs no such test.
        """
        last_sale = np.maximum.accumulate((self.sold > 0) * np.arange(len(self.sold))[:, None], axis=0)[rows]
        in_season = before(np.maximum(index - OUT_OF_SEASON, 0) * self.launched)[1:] / (1 - OUT_OF_SEASON)
        silence, selling_time = self.periods[rows] - at(self.periods, last_sale), at(in_season, last_sale)
        chance = divide(selling_time, in_season[rows], 1.0) ** np.maximum(self.sales[rows] - 1, 0)
        unlikely = sudden | (chance < UNLIKELY) | (self._latest_chance(index, last_sale, rows) < UNLIKELY / 3)
        missed, has_sold = np.minimum(in_season[rows] - selling_time, silence) / year, self.sales[rows] > 0
        quiet = (unlikely & (missed >= QUIET)) | (has_sold & (silence >= LONG_QUIET * year))
        stopped = (unlikely & (missed >= STOPPED)) | (silence >= FORGOTTEN * year)
        return silence * 1.0, quiet, stopped & has_sold

    def _latest_chance(self, index: Floats, last_sale: Indices, rows: slice) -> Floats:
        """The same chance for the latest sales, so that a slow start does not hide the end of a busy spell.

        The spell itself may have passed for a season, so no period counts for more than one.
        """
        time = before(np.clip(index - OUT_OF_SEASON, 0, 1) * self.launched)[1:]
        (periods, items), time_of_sale = np.nonzero(self.sold), np.zeros((len(time) + 1, time.shape[1]))
        time_of_sale[self.sales[periods, items], items] = time[periods, items]
        start = at(time_of_sale, np.maximum(self.sales[rows] - LATEST_SALES, 0))
        share = divide(at(time, last_sale) - start, time[rows] - start, 1.0)
        return np.where(self.sales[rows] > LATEST_SALES, share ** (LATEST_SALES - 1), 1.0)
