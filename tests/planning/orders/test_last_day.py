"""The last order of an item that sells 10 a day, has an empty shelf, and ends 7 days after a delivery could come."""

import pytest
from shop import day, line

ENDING = {"lead_time_days": 28, "on_hand": 0, "discontinued": day(34)}


@pytest.mark.parametrize(
    "backorder_rate, min_order, fits",
    [(0, 300, False), (0, 71, False), (0, 70, True), (0.5, 211, False), (0.5, 210, True), (1, 350, True)],
)
def test_it_is_placed_only_if_it_can_sell(backorder_rate, min_order, fits):
    """Of the 280 that are wanted before it comes, only the backorders wait. Another 70 are wanted afterwards."""
    row = line(ENDING | {"backorder_rate": backorder_rate, "min_order": min_order})
    assert row["order_now"] == (min_order if fits else 0)
