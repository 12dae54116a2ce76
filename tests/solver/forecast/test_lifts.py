"""The effects and lifts of events, by pencil and on invented demand whose true lift is known."""

import numpy as np
from pytest import approx

from solver.forecast.event_effects import EventEffects, measure_effects
from solver.forecast.events import Events
from solver.forecast.lifts import estimate_lifts

WEEKS = 104
TODAY = 7.0 * WEEKS
PAST_WEEKS = [10, 30, 50, 70, 90]


def weekly_events(items, weeks, lift=np.nan):
    """Return an event of one name for each of the items, in each of the weeks."""
    item = np.repeat(items, len(weeks))
    start = 7.0 * np.tile(weeks, len(items))
    count = len(item)
    return Events(
        item=item,
        name=np.zeros(count, dtype=int),
        line=np.arange(count),
        start=start,
        end=start + 7,
        lift=np.full(count, lift),
        extra_units=np.full(count, np.nan),
        ignored=np.zeros(count, dtype=bool),
    )


def effects_of(events, sales, index=None):
    index = np.ones(sales.shape) if index is None else index
    return measure_effects(events, sales, np.ones(sales.shape, dtype=bool), index, 7.0 * np.arange(WEEKS + 1), 52)


def lifts_of(events, sales):
    return estimate_lifts(events, effects_of(events, sales), events.end <= TODAY, TODAY)


def promoted_sales(baseline, true_lifts):
    mean = np.full((WEEKS, len(true_lifts)), float(baseline))
    mean[PAST_WEEKS] *= 1 + np.asarray(true_lifts)
    return np.random.default_rng(0).poisson(mean).astype(float)


def coming_lifts(sales):
    """Return each item's lift in a coming event, learned from those of the past weeks."""
    events = weekly_events(np.arange(sales.shape[1]), [*PAST_WEEKS, WEEKS + 2])
    return lifts_of(events, sales).take(events.start > TODAY)


def test_an_effect_is_the_sales_above_the_seasonal_baseline():
    index = np.ones((WEEKS, 1))
    index[45:55] = 2
    sales = 10 * index
    sales[50] = 50
    effects = effects_of(weekly_events([0], [50]), sales, index)
    assert (effects.added[0], effects.baseline[0], effects.recorded_days[0]) == approx((30, 20, 7))


def test_a_precise_lift_is_added_over_baseline():
    events = weekly_events([0], PAST_WEEKS)
    effects = EventEffects(
        added=np.full(5, 200.0), baseline=np.full(5, 100.0), noise_variance=np.zeros(5), recorded_days=np.full(5, 7.0)
    )
    assert estimate_lifts(events, effects, events.end <= TODAY, TODAY).share == approx(np.full(5, 2), rel=0.02)


def test_fast_items_keep_their_own_lifts():
    true_lifts = [0.0, 0.5, 1.0, 2.0, 4.0]
    lifts = coming_lifts(promoted_sales(5000, true_lifts))
    assert lifts.share == approx(true_lifts, abs=0.1)
    assert list(lifts.item_event_count) == [5] * 5


def test_slow_items_are_shrunk_to_the_lift_that_they_share():
    """An item's own mean of five events would be out by √(10 / 5) / 5, or 0.28."""
    lifts = coming_lifts(promoted_sales(5, np.ones(200)))
    assert lifts.share.mean() == approx(1, abs=0.1)
    assert lifts.share.std() < 0.14


def test_an_item_with_no_past_event_takes_the_lift_of_the_others():
    events = weekly_events(np.arange(20), PAST_WEEKS).joined(weekly_events([20], [WEEKS + 2]))
    lifts = lifts_of(events, promoted_sales(500, [1.5] * 20 + [0]))
    assert lifts.share[-1] == approx(1.5, abs=0.05)
    assert (lifts.item_event_count[-1], lifts.name_event_count[-1]) == (0, 5)


def test_events_that_do_nothing_get_next_to_no_lift():
    assert np.abs(coming_lifts(promoted_sales(50, np.zeros(100))).share).mean() < 0.02


def test_a_stated_lift_is_kept_whatever_was_sold():
    lifts = lifts_of(weekly_events([0], PAST_WEEKS, lift=0.3), promoted_sales(100, [2.0]))
    assert list(lifts.share) == [0.3] * 5
    assert not lifts.share_sd.any()
