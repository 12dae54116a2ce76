"""A short warehouse's stock goes where it prevents the most shortage."""

from itertools import product

import numpy as np
import pytest

from solver.buying.network.rationing import Claims, rationed


@pytest.mark.parametrize("seed", range(20))
def test_no_other_way_to_share_whole_packs_leaves_much_less_short(seed):
    """The shortage is counted on drawn demand, and every way to share is tried."""
    rng = np.random.default_rng(seed)
    mean, dispersion = rng.uniform(10, 60, 3), rng.uniform(2, 15, 3)
    position, pack, packs_wanted = rng.integers(-5, 30, 3).astype(float), 6.0, rng.integers(5, 15, 3)
    available = pack * rng.integers(1, packs_wanted.sum())
    blank = np.full(3, np.nan)
    claims = Claims(
        np.zeros(3, int),
        np.ones(3),
        pack * packs_wanted,
        position,
        mean,
        mean * dispersion,
        np.zeros(3),
        blank,
        np.full(3, pack),
        blank,
    )
    demand = rng.gamma(mean / dispersion, dispersion, (50_000, 3))
    short = np.array([np.maximum(demand - position - pack * packs, 0).mean(axis=0) for packs in range(15)])
    ways = [way for way in product(*(range(most + 1) for most in packs_wanted)) if pack * sum(way) <= available]
    least = min(short[way, range(3)].sum() for way in ways)

    shared = rationed(claims, np.array([available]))
    assert shared.sum() == available
    assert short[(shared / pack).astype(int), range(3)].sum() <= least + 0.15


def test_equal_shops_do_not_keep_each_other_from_the_last_pack_and_a_small_pack_takes_what_is_left():
    packs, ones, blank = np.array([10.0, 10.0, 1.0]), np.ones(3), np.full(3, np.nan)
    position = np.array([0.0, 0.0, 50.0])
    claims = Claims(np.zeros(3, int), ones, 30 * ones, position, 20 * ones, 40 * ones, 0 * ones, blank, packs, blank)
    assert rationed(claims, np.array([13.0])).tolist() == [10, 0, 3]
