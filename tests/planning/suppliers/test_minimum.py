"""A supplier's minimum that takes weeks to fill. Twenty items sell about 20 a week at 20 each: 8,000 a week."""

import pytest
from histories import ordered, steady
from pytest import approx
from trading import column

SOLD = steady(104, 20)
LINE = {"supplier": "Acme", "unit_cost": 20, "order_cost": 1}


def bought(minimum, on_hand, first=()):
    """``first`` has the first item's own fields."""
    rows = [LINE | {"sku": f"P{at}", "on_hand": on_hand} | ({} if at else dict(first)) for at in range(20)]
    return ordered(SOLD, rows, suppliers=[{"supplier": "Acme", "min_order_value": minimum}])


@pytest.mark.parametrize("weeks", [3, 6, 10])
def test_the_levels_are_those_of_the_cycle_that_the_minimum_enforces(weeks):
    result = bought(8000 * weeks, on_hand=50)
    assert all(f"for {14 + 7 * weeks} days" in reason for reason in column(result, "reason"))
    assert not any(column(result, "top_up"))


def test_a_minimum_of_less_than_a_weeks_demand_sets_no_cycle():
    assert bought(4000, on_hand=50).rows == bought(0, on_hand=50).rows


def test_a_minor_item_that_is_out_does_not_force_weeks_of_stock_on_the_others():
    minor = {"on_hand": 0, "unit_cost": 0.2, "holding_cost": 0.05}
    waiting, forced = (bought(minimum, on_hand=200, first=minor) for minimum in (48_000, 500))
    assert not any(column(waiting)) and "waits for the next order" in waiting.rows[0]["notes"]
    assert forced.rows[0]["order_now"] > 0


def test_an_item_that_would_use_up_the_suppliers_allowance_does():
    """A twentieth of the demand would be short for a whole cycle, where a fiftieth may be."""
    result = bought(48_000, on_hand=200, first={"on_hand": 0})
    assert sum(column(result, "order_value")) == approx(48_000, abs=20)


@pytest.mark.parametrize("first", [{"fixed_review_days": 7}, {"review_lag_days": 28}])
def test_an_item_that_cannot_wait_keeps_its_supplier_off_that_cycle(first):
    reasons = column(bought(48_000, on_hand=50, first=first), "reason")
    assert all("for 21 days" in reason for reason in reasons[1:])
