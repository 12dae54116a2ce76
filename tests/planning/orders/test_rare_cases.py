"""Single order lines in situations that no public catalogue has enough of. The ranges are wide, and model-labelled."""

import numpy as np
import pytest
from histories import event, monday, noisy, ordered

pytestmark = pytest.mark.parametrize("seed", range(4))


def test_a_falling_item_that_still_sells_is_not_forecast_to_nothing(seed):
    sold = noisy(seed, *((1, mean) for mean in np.geomspace(600, 30, 16)), noise=0.1)
    (line,) = ordered(sold).rows
    assert line["forecast_sales"] > 13 * 30 / 3


def test_a_summer_item_with_stock_left_over_is_bought_again_for_its_third_summer(seed):
    sold = noisy(seed, *[(18, 0), (16, 100), (18, 0)] * 2, (16, 0))
    (line,) = ordered(sold, costs={"lead_time_days": 28, "on_hand": 20}).rows
    assert 250 < line["order_now"] < 1600


def test_a_long_event_that_sells_more_than_was_stated_is_bought_for_as_it_sells(seed):
    sold = noisy(seed, (60, 100), (40, 260))
    (line,) = ordered(sold, events=[event("Price cut", 60, 70, lift="30%")]).rows
    assert line["forecast_sales"] == pytest.approx(13 * 260, rel=0.2)


def test_an_item_that_has_only_sold_on_offer_is_still_bought(seed):
    (line,) = ordered(noisy(seed, (6, 130)), events=[event("Launch", 0, 6, lift="30%")]).rows
    assert line["forecast_sales"] == pytest.approx(13 * 100, rel=0.2)


def test_one_lucky_week_of_your_forecast_does_not_take_away_the_safety_stock(seed):
    sold = noisy(seed, (104, 100), noise=0.4)
    forecast = [["sku", *map(monday, range(103, 120))], ["P0", int(sold[-1]), *[100] * 16]]
    (line,) = ordered(sold, costs={"order_cost": 5}, forecast=forecast).rows
    assert line["stock_level"] > 3 * 100 + 50


def test_a_replay_in_which_no_order_has_time_to_come_does_not_lower_the_stock(seed):
    sold = np.column_stack([noisy(200 * seed + item, (39, 100), noise=0.5) for item in range(200)])
    costs = {"lead_time_days": 182}
    assert ordered(sold, costs=costs).rows[0]["stock_level"] == ordered(sold[:, :1], costs=costs).rows[0]["stock_level"]


def test_a_successor_is_not_bought_while_the_old_codes_stock_has_long_lain_unsold(seed):
    items = [{"sku": "P0", "on_hand": 30}, {"sku": "NEW", "replaces": "P0"}]
    assert ordered(noisy(seed, (80, 100), (15, 0)), items).rows[1]["order_now"] == 0
