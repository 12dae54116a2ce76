"""Follow each item through its history, a period at a time, so that each forecast rests on earlier sales alone."""

from typing import NamedTuple

import numpy as np

from ..base import Floats, Mask
from .arrays import TINY, before
from .errors import OTHER_LEVEL, SEASONAL_POWER, USUAL_LUMP, Errors, block_of
from .level import SmoothingEnsemble
from .life_cycle import LifeCycle
from .shifts import ShiftDetector

#: With fewer sales than this, nothing says what a usual one is.
FEWEST_SALES = 8


class ForecastStates(NamedTuple):
    """A row for each period from some period on, as it stood after that period."""

    level: Floats
    slope: Floats
    dispersion: Floats
    persistence: Floats
    peak_demand: Floats
    #: The periods since the last sale, whether they are too many for chance, and whether sales have ended.
    periods_since_sale: Floats
    is_dormant: Mask
    has_stopped: Mask


class Shift(NamedTuple):
    """Each item's latest run of some kind: its last period, its length (0 for none), and its level and the usual."""

    last: Floats
    periods: Floats
    level: Floats
    baseline: Floats

    def record(self, runs: ShiftDetector, items: Mask, last: int) -> None:
        self.last[items] = last
        for own, values in zip(self[1:], (runs.periods, runs.rate * ~runs.is_silence, runs.usual), strict=True):
            own[items] = values[items]


class LatestShifts(NamedTuple):
    """A rise that was set aside, a step, and a run that has not yet ended."""

    outlier: Shift
    level_shift: Shift
    ongoing: Shift


def track(life: LifeCycle, index: Floats, year: int, unit: Floats, first: int) -> tuple[ForecastStates, LatestShifts]:
    """``unit`` is 1 for an item that sells in whole units, and otherwise 0. Rows start with period ``first``."""
    (periods, count), block = life.sold.shape, block_of(year)
    exposure, unseen = index * life.launched, (life.periods - life.age) * life.is_rare
    frequency = life.sales / (life.age + unseen + TINY) * life.launched
    # The zeros before a rare item's first sale count as the slowest mean would have them.
    unseen = np.minimum(life.periods - life.age, 1.44 * year) * life.is_rare * np.exp2(-life.age / year)
    sold_before, exposure_before = before(life.sold), before(exposure)
    lump = unit * np.minimum(np.maximum.accumulate(life.sold, axis=0), USUAL_LUMP)

    means, errors, runs = SmoothingEnsemble.empty(count), Errors.empty(count), ShiftDetector.none(count)
    means_before, errors_before = SmoothingEnsemble.empty(count), Errors.empty(count)
    levels, (dispersion, persistence, settled) = np.zeros((periods + 1, count)), np.zeros((3, count))
    found, sudden = np.zeros((5, periods - first, count)), np.zeros((periods - first, count), dtype=bool)
    latest = LatestShifts(*(Shift(*np.zeros((4, count))) for _ in LatestShifts._fields))

    for period in range(periods):
        sold, counts, level = life.sold[period], life.launched[period], levels[period]
        runs.hold(level, dispersion * np.maximum(index[period], 1.0) ** SEASONAL_POWER, persistence)
        ended, begun = runs.turns(sold, exposure[period], unit)
        if (set_aside := ended & runs.is_lone).any():
            means.copy_from(means_before, set_aside)
            errors.copy_from(errors_before, set_aside)
            latest.outlier.record(runs, set_aside & (runs.sign > 0), period - 1)
            level[set_aside], settled[set_aside] = runs.usual[set_aside], period
        runs.end(ended)
        begun *= (runs.periods == 0) & (life.sales[period] - (sold > 0) >= min(FEWEST_SALES, year // 2))
        means_before.copy_from(means, begun != 0)
        errors_before.copy_from(errors, begun != 0)

        keep = Errors.kept(frequency[period], year)
        runs.add(sold, exposure[period], begun, unit, keep, year)
        errors.learn(sold, level, index[period], unit, frequency[period], keep)
        if (start := period + 1 - block) > 0:
            whole = (start >= settled) & (life.age[period] - life.age[start - 1] == block) & (life.age[start - 1] > 0)
            exposed = exposure_before[period + 1] - exposure_before[start]
            in_block = sold_before[period + 1] - sold_before[start]
            errors.learn_block(in_block, levels[start] * exposed, np.maximum(exposed / block, 0.01), unit, whole, keep)
        means.learn(sold, exposure[period], counts, frequency[period], keep, year)
        if (stepped := runs.steps(year)).any():
            # A level that goes up and down again is uncertain, so the errors of a step back are kept.
            back = (runs.sign * (latest.level_shift.level - latest.level_shift.baseline) < 0) & (
                period - latest.level_shift.last < year / 2
            )
            means.copy_from(means_before, stepped)
            means.step_to(runs.rate, stepped)
            errors.copy_from(errors_before, stepped & ~back)
            errors.step_by(runs.rate / (runs.usual + 1e-100), stepped & ~back)
            latest.level_shift.record(runs, stepped, period)
            runs.is_lone &= ~stepped
            runs.end(stepped)
            settled[stepped] = period + 1

        persistence = errors.persistence(year)
        level, slope = means.level_and_slope(np.maximum(errors.measured, unit), year)
        levels[period + 1] = level = level * means.exposure[-1] / (means.exposure[-1] + unseen[period] + TINY)
        dispersion = errors.dispersion(level, unit, lump[period])
        if period >= first:
            row = found[:, period - first]
            row[:] = level, slope * ~runs.is_held, dispersion, persistence, runs.peak_demand_so_far
            _allow_for(runs, row, year)
            row[2] = np.where(life.is_constant[period], 1e-6 * level, np.maximum(row[2], unit))
            sudden[period - first] = runs.is_silence
    latest.ongoing.record(runs, runs.is_held, periods - 1)
    silence, quiet, stopped = life.silence(index, year, sudden, slice(first, None))
    return ForecastStates(
        found[0] * ~stopped, found[1] * ~stopped, found[2], found[3], found[4], silence, quiet, stopped
    ), latest


def _allow_for(runs: ShiftDetector, row: Floats, year: int) -> None:
    """A run that may be set aside is followed part of the way. Its errors count only if it is a rise that goes on."""
    level, _, dispersion, persistence, _ = row
    level[runs.is_held] = runs.followed(runs.is_held, year)
    calm = runs.is_held & ((runs.sign < 0) | (runs.periods == 1))
    in_proportion = np.minimum(OTHER_LEVEL * level[calm] / (runs.usual[calm] + 1e-100), 1.0)
    dispersion[calm], persistence[calm] = runs.dispersion[calm] * in_proportion, runs.persistence[calm]
