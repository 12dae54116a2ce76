"""Runs of periods far above or below an item's level. One that ends soon was an episode; one that lasts is a step.

Distances are between square roots, on which the noise of small and of large sales is much alike.
"""

from dataclasses import dataclass

import numpy as np

from ..base import Floats, Mask
from .arrays import TINY

#: In SDs: a period this far from the level starts a run, and a run this far in all is beyond chance.
STARTS, RISE_SDS, FALL_SDS = 1.5, 6.0, 5.0
#: In SDs: a run whose periods are nearer than this, on average, is no part of a far larger one that follows it.
MILD = 4.0
#: A run matters only if it is also at least, or at most, this many times the level.
RISE, FALL = 1.6, 0.6
#: A fall has sales in at least this share of its periods, or in none. Between those it is left to the means.
STILL_SELLING = 0.7
#: An episode is lone if it is this many times any other period, with no other in this many years before it.
ABOVE_THE_REST, YEARS_APART = 1.5, 1.15
#: In years: a longer run is a step.
LONGEST_EPISODE = 1 / 6
#: While a run lasts, the forecast is half way to it after this many weeks, and each period at most triples it.
HALF_FOLLOWED, MOST_A_PERIOD = 2**0.5, 3.0


@dataclass
class ShiftDetector:
    """Each item's current run, if ``periods`` is above 0. ``usual`` and ``dispersion`` are from before it began."""

    periods: Floats
    #: Those after the first that had a sale. The first may be the one in which the stock ran out.
    selling_periods: Floats
    sales: Floats
    exposure: Floats
    highest: Floats
    #: 1 for a rise, and −1 for a fall.
    sign: Floats
    usual: Floats
    dispersion: Floats
    persistence: Floats
    #: The fading record among the periods that were not set aside, and the periods since the last lone rise.
    peak_demand: Floats
    since_episode: Floats
    beyond_chance: Mask
    #: Whether the run would be set aside if it ended now; and whether, until then, the forecast is held apart from it.
    is_lone: Mask
    is_held: Mask

    @classmethod
    def none(cls, count: int) -> "ShiftDetector":
        no = np.zeros(count, dtype=bool)
        found = cls(*np.zeros((11, count)), no, no, no)  # type: ignore[call-arg]
        found.sign += 1
        found.since_episode += np.inf
        return found

    @property
    def rate(self) -> Floats:
        return self.sales / (self.exposure + TINY)

    @property
    def peak_demand_so_far(self) -> Floats:
        return np.maximum(self.peak_demand, self.highest * (~self.is_held | (self.periods > 1)))

    @property
    def is_silence(self) -> Mask:
        return np.asarray(self.is_held & (self.selling_periods == 0) & ((self.periods > 1) | (self.sales == 0)))

    def hold(self, level: Floats, dispersion: Floats, persistence: Floats) -> None:
        """Take these as usual for the items that are in no run."""
        idle = self.periods == 0
        self.usual, self.dispersion = np.where(idle, level, self.usual), np.where(idle, dispersion, self.dispersion)
        self.persistence = np.where(idle, persistence, self.persistence)

    def _apart(self, sold: Floats, exposure: Floats, unit: Floats) -> Floats:
        """How many SDs of single periods some sales are from the usual."""
        gap = np.sqrt(sold + 0.375 * unit) - np.sqrt(self.usual * exposure + 0.375 * unit)
        return np.asarray(2 * gap / np.sqrt(self.dispersion + 1e-4 * self.usual + 1e-100))

    def turns(self, sold: Floats, exposure: Floats, unit: Floats) -> tuple[Mask, Floats]:
        """Which runs a period ends, and the sign of any that it starts.

        It ends one by being back near the usual; or by going far beyond one that was only chance, and so starting anew.
        """
        apart, run = (self.sign * self._apart(each, exposure, unit) for each in (sold, self.rate * exposure))
        goes_on = apart > np.minimum(run / np.where(self.periods < 3, 2, 3), 3 + run / 8)
        overtakes = ~self.beyond_chance & (run < MILD) & (apart > np.maximum(run + 2, 1.5 * run))
        ends = (self.periods > 0) & (exposure > 0) & (overtakes | ~goes_on)
        return ends, np.sign(self.sign * apart) * (np.abs(apart) > STARTS) * (exposure > 0)

    def end(self, items: Mask) -> None:
        set_aside = items & self.is_lone
        self.peak_demand = np.maximum(self.peak_demand, self.highest * (items & ~set_aside))
        self.since_episode = np.where(set_aside & (self.sign > 0), 0.0, self.since_episode)
        for sums in (self.periods, self.selling_periods, self.sales, self.exposure, self.highest):
            sums *= ~items
        self.is_lone, self.is_held, self.beyond_chance = (
            each & ~items for each in (self.is_lone, self.is_held, self.beyond_chance)
        )

    def add(self, sold: Floats, exposure: Floats, begun: Floats, unit: Floats, keep: Floats, year: int) -> None:
        """``begun`` has the sign of each run that starts with this period."""
        self.sign = np.where(begun != 0, begun, self.sign)
        inside, rate = ((begun != 0) | (self.periods > 0)) & (exposure > 0), sold / (exposure + TINY)
        self.selling_periods += inside & (sold > 0) & (self.periods > 0)
        self.periods += inside
        self.sales += sold * inside
        self.exposure += exposure * inside
        self.highest = np.maximum(self.highest, rate * inside)
        self.peak_demand = np.maximum(self.peak_demand * keep, rate * ~inside * np.minimum(exposure, 1.0))
        self.since_episode += 1

        apart = self._apart(self.sales, self.exposure, unit) / np.sqrt(1 + self.persistence * (self.periods > 1))
        rises = (apart > RISE_SDS) & (self.rate > RISE * self.usual)
        falls = (apart < -FALL_SDS) & (self.rate < FALL * self.usual)
        first_in_a_while = self.since_episode - self.periods > YEARS_APART * year
        lone_rise = rises & first_in_a_while & (self.rate > ABOVE_THE_REST * self.peak_demand)
        self.beyond_chance = rises | falls
        self.is_held = lone_rise | (falls & (self._still_selling | (self.selling_periods == 0)))
        self.is_lone = self.is_held | (falls & (self.selling_periods == 1))

    @property
    def _still_selling(self) -> Mask:
        return self.selling_periods >= STILL_SELLING * (self.periods - 1)

    def steps(self, year: int) -> Mask:
        return self.beyond_chance & self._still_selling & (self.periods > max(round(LONGEST_EPISODE * year), 2))

    def followed(self, items: Mask, year: int) -> Floats:
        """The level to forecast while it is not yet known what a run is. A silence leaves it as it was."""
        periods, usual = self.periods[items], self.usual[items]
        most, weeks_squared = MOST_A_PERIOD ** np.minimum(periods, 9), periods**2 * 52 / year
        ratio = np.where(~self.is_silence[items], np.clip(self.rate[items] / (usual + 1e-100), 1 / most, most), 1.0)
        return np.asarray(usual * ratio ** (weeks_squared / (weeks_squared + HALF_FOLLOWED**2)))
