"""The recursive filter, which follows each item a period at a time, so that each forecast uses earlier sales alone.

It has no equation of its own. ``_Tracker.update`` lists what happens in a period to the smoothers (level.py), the
errors (errors.py) and the shift detector (shifts.py).

Our own: the smoothers and errors are saved when a run starts, and put back if it proves an outlier or a level shift.
The zeros before an intermittent item's first sale pull its level down.
"""

from typing import NamedTuple

import numpy as np

from ..base import Floats, Mask
from . import parameters
from .arrays import SMALL, TINY, running_totals
from .errors import NEGLIGIBLE_DISPERSION, ForecastErrors, block_periods, error_discount
from .level import SLOWEST, SmoothingEnsemble
from .life_cycle import LifeCycle
from .shifts import ShiftDetector


class ForecastStates(NamedTuple):
    """The estimates as they stood after each period, from some period on. Each has a row a period."""

    #: Demand a period at a seasonal index of 1, and its growth a period.
    level: Floats
    slope: Floats
    #: The errors, as errors.py defines them.
    dispersion: Floats
    persistence: Floats
    #: The discounted maximum of demand a period, without outliers.
    peak_demand: Floats
    #: The periods since the last sale, whether they are too many for chance, and whether sales have ended.
    periods_since_sale: Floats
    is_dormant: Mask
    has_stopped: Mask


class Shift(NamedTuple):
    """Each item's latest run of some kind: its last period, its length (0 for none), its level, and that before it."""

    last_period: Floats
    periods: Floats
    level: Floats
    baseline: Floats

    @classmethod
    def empty(cls, item_count: int) -> "Shift":
        """Return the record of items that have had no such run."""
        return cls(**{name: np.zeros(item_count) for name in cls._fields})

    def record(self, detector: ShiftDetector, items: Mask, last: int) -> None:
        """Note the current run of some items, which ends with the period ``last``."""
        self.last_period[items] = last
        self.periods[items] = detector.periods[items]
        self.level[items] = (detector.rate * ~detector.is_sudden_stop)[items]
        self.baseline[items] = detector.baseline[items]


class LatestShifts(NamedTuple):
    """Each item's latest high outlier, its latest level shift, and a run that may yet be either."""

    outlier: Shift
    level_shift: Shift
    ongoing: Shift


def track(
    life: LifeCycle, index: Floats, year: int, granularity: Floats, first_period: int
) -> tuple[ForecastStates, LatestShifts]:
    """Return the states after ``first_period`` and after each later period, and the latest shifts.

    ``index`` is the seasonal index times any event factor. ``granularity`` is 1 for an item that sells in whole units,
    and otherwise 0.
    """
    period_count, item_count = life.sold.shape
    shape = (period_count - first_period, item_count)
    level, slope, dispersion, persistence, peak_demand = (np.zeros(shape) for _ in range(5))
    is_sudden_stop = np.zeros(shape, dtype=bool)

    tracker = _Tracker(life, index, year, granularity)
    detector = tracker.detector
    for period in range(period_count):
        tracker.update(period)
        row = period - first_period
        if row < 0:
            continue
        level[row] = _level_during_runs(detector, tracker.levels[period + 1], year)
        slope[row] = _slope_during_runs(detector, tracker.slope)
        dispersion[row], persistence[row] = _errors_during_runs(
            detector, level[row], tracker.dispersion, tracker.persistence
        )
        dispersion[row] = np.where(
            life.is_constant[period],
            NEGLIGIBLE_DISPERSION * tracker.levels[period + 1],
            np.maximum(dispersion[row], granularity),
        )
        peak_demand[row] = detector.peak_demand_so_far
        is_sudden_stop[row] = detector.is_sudden_stop
    tracker.latest.ongoing.record(detector, detector.is_provisional, period_count - 1)

    dormancy = life.dormancy(index, year, is_sudden_stop, slice(first_period, None))
    states = ForecastStates(
        level=level * ~dormancy.has_stopped,
        slope=slope * ~dormancy.has_stopped,
        dispersion=dispersion,
        persistence=persistence,
        peak_demand=peak_demand,
        periods_since_sale=dormancy.periods_since_sale,
        is_dormant=dormancy.is_dormant,
        has_stopped=dormancy.has_stopped,
    )
    return states, tracker.latest


class _Tracker:
    """The estimates of some items, as they move through the history."""

    def __init__(self, life: LifeCycle, index: Floats, year: int, granularity: Floats) -> None:
        period_count, item_count = life.sold.shape
        self.life = life
        self.index = index
        self.year = year
        self.granularity = granularity

        # These have a row a period, and depend on no estimate.
        self.exposure = index * life.launched
        self.total_sold = running_totals(life.sold)
        self.total_exposure = running_totals(self.exposure)
        leading_zeros = (life.recorded_count - life.age) * life.leading_zero_weight
        #: The share of periods with a sale; 0 in a period that is not observed.
        self.frequency = life.sale_count / (life.age + leading_zeros + TINY) * life.launched
        self.leading_zero_exposure = _leading_zero_exposure(life, year)
        largest_sale = np.maximum.accumulate(life.sold, axis=0)
        self.batch_size = granularity * np.minimum(largest_sale, parameters.PRIOR_BATCH_SIZE)

        self.smoothers = SmoothingEnsemble.empty(item_count)
        self.errors = ForecastErrors.empty(item_count)
        self.detector = ShiftDetector.empty(item_count)
        self.smoothers_before_run = SmoothingEnsemble.empty(item_count)
        self.errors_before_run = ForecastErrors.empty(item_count)
        self.latest = LatestShifts(
            outlier=Shift.empty(item_count), level_shift=Shift.empty(item_count), ongoing=Shift.empty(item_count)
        )

        #: Row t is the level that was forecast for period t.
        self.levels = np.zeros((period_count + 1, item_count))
        self.slope: Floats = np.zeros(item_count)
        self.dispersion: Floats = np.zeros(item_count)
        self.persistence: Floats = np.zeros(item_count)
        #: The first period after each item's latest outlier or level shift.
        self.stable_since = np.zeros(item_count)

    def update(self, period: int) -> None:
        """Take in one period's sales."""
        sold = self.life.sold[period]
        exposure = self.exposure[period]
        frequency = self.frequency[period]
        discount = error_discount(frequency, self.year)

        seasonal_dispersion = self.dispersion * np.maximum(self.index[period], 1.0) ** parameters.DISPERSION_POWER
        self.detector.set_baseline(self.levels[period], seasonal_dispersion, self.persistence)
        has_ended, start_sign = self.detector.classify_period(sold, exposure, self.granularity)
        self._remove_outliers(has_ended & self.detector.is_outlier, period)
        self.detector.end_runs(has_ended)
        start_sign = self._start_runs(start_sign, period)
        self.detector.update(sold, exposure, start_sign, self.granularity, discount, self.year)

        self.errors.update(sold, self.levels[period], self.index[period], self.granularity, frequency, discount)
        self._update_block_errors(period, discount)
        self.smoothers.update(sold, exposure, self.life.launched[period], frequency, discount, self.year)
        self._apply_level_shifts(self.detector.is_level_shift(self.year), period)
        self._estimate(period)

    def _remove_outliers(self, items: Mask, period: int) -> None:
        """Put some items' estimates back as they were before the run that ended just before this period."""
        if not items.any():
            return
        self.smoothers.copy_from(self.smoothers_before_run, items)
        self.errors.copy_from(self.errors_before_run, items)
        self.latest.outlier.record(self.detector, items & (self.detector.sign > 0), period - 1)
        self.levels[period, items] = self.detector.baseline[items]
        self.stable_since[items] = period

    def _start_runs(self, start_sign: Floats, period: int) -> Floats:
        """Return the signs of the runs that do start, and save those items' estimates."""
        earlier_sales = self.life.sale_count[period] - (self.life.sold[period] > 0)
        sales_needed = min(parameters.MIN_SALES_BEFORE_RUN, int(parameters.MIN_SALES_BEFORE_RUN_YEARS * self.year))
        start_sign = start_sign * ((self.detector.periods == 0) & (earlier_sales >= sales_needed))
        self.smoothers_before_run.copy_from(self.smoothers, start_sign != 0)
        self.errors_before_run.copy_from(self.errors, start_sign != 0)
        return np.asarray(start_sign)

    def _update_block_errors(self, period: int, discount: Floats) -> None:
        """Take in the block that ends with this period, where it was all observed and holds no outlier or shift."""
        block = block_periods(self.year)
        start = period + 1 - block
        if start <= 0:
            return
        age_before = self.life.age[start - 1]
        is_complete = (start >= self.stable_since) & (self.life.age[period] - age_before == block) & (age_before > 0)
        exposure = self.total_exposure[period + 1] - self.total_exposure[start]
        self.errors.update_block(
            sold=self.total_sold[period + 1] - self.total_sold[start],
            expected=self.levels[start] * exposure,
            index=np.maximum(exposure / block, parameters.MIN_BLOCK_INDEX),
            granularity=self.granularity,
            is_complete=is_complete,
            discount=discount,
        )

    def _apply_level_shifts(self, items: Mask, period: int) -> None:
        """Restart some items at the level of their run, with their earlier errors scaled to it."""
        if not items.any():
            return
        detector = self.detector
        self.smoothers.copy_from(self.smoothers_before_run, items)
        self.smoothers.restart_at(detector.rate, items)
        # A level that goes up and down again is uncertain, so a reversal keeps the errors that it caused.
        rescaled = items & ~self._is_reversal(period)
        self.errors.copy_from(self.errors_before_run, rescaled)
        self.errors.rescale(detector.rate / (detector.baseline + SMALL), rescaled)
        self.latest.level_shift.record(detector, items, period)
        detector.is_outlier &= ~items
        detector.end_runs(items)
        self.stable_since[items] = period + 1

    def _is_reversal(self, period: int) -> Mask:
        """Return whether each run goes against a recent level shift."""
        previous = self.latest.level_shift
        is_opposite = self.detector.sign * (previous.level - previous.baseline) < 0
        return is_opposite & (period - previous.last_period < parameters.REVERSAL_YEARS * self.year)

    def _estimate(self, period: int) -> None:
        """Work out the level, slope and errors for the next period."""
        raw_dispersion = np.maximum(self.errors.raw_dispersion, self.granularity)
        level, self.slope = self.smoothers.level_and_slope(raw_dispersion, self.year)
        exposure = self.smoothers.exposure[SLOWEST]
        level = level * exposure / (exposure + self.leading_zero_exposure[period] + TINY)
        self.levels[period + 1] = level
        self.dispersion = self.errors.dispersion(level, self.granularity, self.batch_size[period])
        self.persistence = self.errors.persistence(self.year)


def _leading_zero_exposure(life: LifeCycle, year: int) -> Floats:
    """Return the exposure of the zeros before the first sale, discounted with a half-life of a year."""
    zeros = np.minimum(life.recorded_count - life.age, parameters.MAX_LEADING_ZERO_YEARS * year)
    return np.asarray(zeros * life.leading_zero_weight * np.exp2(-life.age / year))


def _level_during_runs(detector: ShiftDetector, smoothed_level: Floats, year: int) -> Floats:
    """Return the level to forecast: the provisional one where a run may be an outlier, and otherwise the smoothed."""
    level = smoothed_level.copy()
    level[detector.is_provisional] = detector.provisional_level(detector.is_provisional, year)
    return level


def _slope_during_runs(detector: ShiftDetector, slope: Floats) -> Floats:
    """Return the slope to forecast, which is 0 where a run may be an outlier."""
    return slope * ~detector.is_provisional


def _errors_during_runs(
    detector: ShiftDetector, level: Floats, dispersion: Floats, persistence: Floats
) -> tuple[Floats, Floats]:
    """Return the dispersion and persistence to forecast.

    Where a run may be an outlier they are those from before it, unless it is a rise of more than one period.
    """
    items = detector.is_provisional & ((detector.sign < 0) | (detector.periods == 1))
    scale = np.minimum(parameters.MAX_ERROR_LEVEL_RATIO * level / (detector.baseline + SMALL), 1.0)
    return np.where(items, detector.dispersion * scale, dispersion), np.where(items, detector.persistence, persistence)
