"""Outliers and level shifts: a test of runs of periods far from the level, on the Anscombe transform.

    z = 2 (√(y + 3g/8) − √(b x + 3g/8)) / √φ

y is the sales of a period or of a run, x their exposure (the seasonal index times any event factor), b the baseline
level before the run, φ the dispersion then, and g the granularity: 1 for an item that sells in whole units, and
otherwise 0. The square root makes the noise of small and of large sales much alike, so z is in standard deviations.

A period with a large z starts a *run*, which lasts until sales are back near the baseline. A run whose total has a very
large z is *significant*. If it ends soon it may be an *outlier*, which is taken out of the estimates. If it lasts it is
a *level shift*, from which they restart.

Only the transform is a published method. Our own: the rules that start and end a run, those that tell an outlier from
demand that recurs, and the provisional level during a run. This is not the Wald-Wolfowitz runs test.
"""

from dataclasses import dataclass

import numpy as np

from ..base import Floats, Mask
from . import parameters
from .arrays import SMALL, TINY

_WEEKS_PER_YEAR = 52
#: Keeps the limit on a provisional level from overflowing.
_MAX_EXPONENT = 9


@dataclass
class ShiftDetector:
    """The current run of each item. An item is in no run where ``periods`` is 0."""

    #: The run's periods, and those after its first that had a sale. The stock may have run out during the first.
    periods: Floats
    selling_periods: Floats
    #: The run's total sales and exposure, and the highest sales per unit of exposure of any period in it.
    sales: Floats
    exposure: Floats
    highest_rate: Floats
    #: 1 for a rise, and −1 for a fall.
    sign: Floats
    #: The level and its errors before the run began.
    baseline: Floats
    dispersion: Floats
    persistence: Floats
    #: The discounted maximum of the periods that were no outliers, and the periods since the last high outlier.
    peak_demand: Floats
    periods_since_outlier: Floats
    is_significant: Mask
    #: Whether the run would be an outlier if it ended here; and whether, until it ends, the level is provisional.
    is_outlier: Mask
    is_provisional: Mask

    @classmethod
    def empty(cls, item_count: int) -> "ShiftDetector":
        """Return the detector before any period."""
        return cls(
            periods=np.zeros(item_count),
            selling_periods=np.zeros(item_count),
            sales=np.zeros(item_count),
            exposure=np.zeros(item_count),
            highest_rate=np.zeros(item_count),
            sign=np.ones(item_count),
            baseline=np.zeros(item_count),
            dispersion=np.zeros(item_count),
            persistence=np.zeros(item_count),
            peak_demand=np.zeros(item_count),
            periods_since_outlier=np.full(item_count, np.inf),
            is_significant=np.zeros(item_count, dtype=bool),
            is_outlier=np.zeros(item_count, dtype=bool),
            is_provisional=np.zeros(item_count, dtype=bool),
        )

    @property
    def rate(self) -> Floats:
        """The run's own level: its sales per unit of exposure."""
        return self.sales / (self.exposure + TINY)

    @property
    def peak_demand_so_far(self) -> Floats:
        """The peak demand with the current run's, unless that is a single period which may be an outlier."""
        return np.maximum(self.peak_demand, self.highest_rate * (~self.is_provisional | (self.periods > 1)))

    @property
    def is_sudden_stop(self) -> Mask:
        """Whether the run is a significant fall to no sales at all."""
        has_zeros = (self.periods > 1) | (self.sales == 0)
        return np.asarray(self.is_provisional & (self.selling_periods == 0) & has_zeros)

    def set_baseline(self, level: Floats, dispersion: Floats, persistence: Floats) -> None:
        """Take these as the baseline of the items that are in no run."""
        is_idle = self.periods == 0
        self.baseline = np.where(is_idle, level, self.baseline)
        self.dispersion = np.where(is_idle, dispersion, self.dispersion)
        self.persistence = np.where(is_idle, persistence, self.persistence)

    def z_score(self, sold: Floats, exposure: Floats, granularity: Floats) -> Floats:
        """Return how many standard deviations some sales are above the baseline, were the periods independent."""
        offset = parameters.ANSCOMBE_OFFSET * granularity
        gap = np.sqrt(sold + offset) - np.sqrt(self.baseline * exposure + offset)
        dispersion = self.dispersion + parameters.MIN_RUN_RELATIVE_VARIANCE * self.baseline + SMALL
        return np.asarray(2 * gap / np.sqrt(dispersion))

    def classify_period(self, sold: Floats, exposure: Floats, granularity: Floats) -> tuple[Mask, Floats]:
        """Return which runs a period ends, and the sign of the run that it could start, which is 0 for none."""
        z_score = self.z_score(sold, exposure, granularity)
        # Both of these are for one period, and positive in the direction of the run.
        period_z = self.sign * z_score
        run_z = self.sign * self.z_score(self.rate * exposure, exposure, granularity)
        is_over = ~self._continues(period_z, run_z) | self._is_overtaken(period_z, run_z)
        ends = (self.periods > 0) & (exposure > 0) & is_over
        could_start = (np.abs(z_score) > parameters.RUN_START_Z) & (exposure > 0)
        return ends, np.sign(z_score) * could_start

    def _continues(self, period_z: Floats, run_z: Floats) -> Mask:
        """Return whether a period is far enough from the baseline, beside the run's mean period, to be part of it."""
        is_short = self.periods < parameters.ESTABLISHED_RUN_PERIODS
        divisor = np.where(is_short, parameters.SHORT_RUN_Z_DIVISOR, parameters.ESTABLISHED_RUN_Z_DIVISOR)
        always_enough = parameters.RUN_CONTINUES_Z + run_z / parameters.EXTREME_RUN_Z_DIVISOR
        return np.asarray(period_z > np.minimum(run_z / divisor, always_enough))

    def _is_overtaken(self, period_z: Floats, run_z: Floats) -> Mask:
        """Return whether a period goes so far beyond a mild run that it should start a run of its own."""
        is_mild = ~self.is_significant & (run_z < parameters.MILD_RUN_Z)
        far_beyond = np.maximum(run_z + parameters.OVERTAKING_Z_GAP, parameters.OVERTAKING_Z_RATIO * run_z)
        return np.asarray(is_mild & (period_z > far_beyond))

    def end_runs(self, items: Mask) -> None:
        """End some items' runs. One that is no outlier counts towards the peak demand."""
        outliers = items & self.is_outlier
        self.peak_demand = np.maximum(self.peak_demand, self.highest_rate * (items & ~outliers))
        self.periods_since_outlier = np.where(outliers & (self.sign > 0), 0.0, self.periods_since_outlier)
        others = ~items
        for sums in (self.periods, self.selling_periods, self.sales, self.exposure, self.highest_rate):
            sums *= others
        self.is_significant = self.is_significant & others
        self.is_outlier = self.is_outlier & others
        self.is_provisional = self.is_provisional & others

    def update(
        self, sold: Floats, exposure: Floats, start_sign: Floats, granularity: Floats, discount: Floats, year: int
    ) -> None:
        """Take in one period, and test each run. ``start_sign`` is that of a run that the period starts, or 0."""
        self.sign = np.where(start_sign != 0, start_sign, self.sign)
        in_run = ((start_sign != 0) | (self.periods > 0)) & (exposure > 0)
        rate = sold / (exposure + TINY)
        self.selling_periods += in_run & (sold > 0) & (self.periods > 0)
        self.periods += in_run
        self.sales += sold * in_run
        self.exposure += exposure * in_run
        self.highest_rate = np.maximum(self.highest_rate, rate * in_run)
        self.peak_demand = np.maximum(self.peak_demand * discount, rate * ~in_run * np.minimum(exposure, 1.0))
        self.periods_since_outlier += 1
        self._test_runs(granularity, year)

    def _test_runs(self, granularity: Floats, year: int) -> None:
        """Decide which runs are significant, and which of those would be outliers."""
        variance_ratio = 1 + self.persistence * (self.periods > 1)
        z_score = self.z_score(self.sales, self.exposure, granularity) / np.sqrt(variance_ratio)
        rises = (z_score > parameters.RISE_Z) & (self.rate > parameters.MIN_RISE_RATIO * self.baseline)
        falls = (z_score < -parameters.FALL_Z) & (self.rate < parameters.MAX_FALL_RATIO * self.baseline)
        self.is_significant = rises | falls
        self.is_provisional = (rises & self._is_isolated_peak(year)) | (falls & self._is_clean_fall())
        self.is_outlier = self.is_provisional | (falls & self._has_one_stray_sale())

    def _is_isolated_peak(self, year: int) -> Mask:
        """Return whether a rise is the first in a while. Peaks that recur are demand, and stay."""
        return self.periods_since_outlier - self.periods > parameters.MIN_YEARS_BETWEEN_OUTLIERS * year

    def _is_clean_fall(self) -> Mask:
        """Return whether a fall has sales in most periods, or in none. One in between is left to the smoothers."""
        return np.asarray(self._is_still_selling() | (self.selling_periods == 0))

    def _has_one_stray_sale(self) -> Mask:
        """Return whether a fall would be a run of zeros, but for one period."""
        return np.asarray(self.selling_periods == 1)

    def _is_still_selling(self) -> Mask:
        return self.selling_periods >= parameters.MIN_SELLING_SHARE * (self.periods - 1)

    def is_level_shift(self, year: int) -> Mask:
        """Return whether each run is significant, still sells, and has lasted too long for an outlier."""
        longest_outlier = max(round(parameters.MAX_OUTLIER_YEARS * year), parameters.MAX_OUTLIER_PERIODS_FLOOR)
        return self.is_significant & self._is_still_selling() & (self.periods > longest_outlier)

    def provisional_level(self, items: Mask, year: int) -> Floats:
        """Return some items' level while their run may yet be an outlier or a level shift.

        It moves from the baseline towards the run's rate, on a log scale, as the run goes on. After a sudden stop it
        stays at the baseline, since the item may only be out of stock.
        """
        periods = self.periods[items]
        baseline = self.baseline[items]
        limit = parameters.MAX_PROVISIONAL_FACTOR_PER_PERIOD ** np.minimum(periods, _MAX_EXPONENT)
        ratio = np.clip(self.rate[items] / (baseline + SMALL), 1 / limit, limit)
        ratio = np.where(self.is_sudden_stop[items], 1.0, ratio)
        # Each period counts by the square root of its length in weeks.
        evidence = periods**2 * _WEEKS_PER_YEAR / year
        credibility = evidence / (evidence + parameters.PROVISIONAL_HALFWAY_WEEKS**2)
        return np.asarray(baseline * ratio**credibility)
