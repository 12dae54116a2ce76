"""Months of their real lengths."""

import datetime as dt

import pytest
from pytest import approx

import xlfuncs
from solver.calendar import Calendar

WINTER = Calendar("month", 1, [dt.date(2026, 1, 1), dt.date(2026, 2, 1)], [1, 2])


def test_days_and_periods():
    assert [WINTER.day_at(periods) for periods in (1, 1.5, 3)] == [31, 45, 90]
    assert WINTER.periods_at(45) == 1.5 and WINTER.periods_until(dt.date(2026, 4, 16)) == approx(1.5)


@pytest.mark.parametrize("month", range(2, 13))
def test_a_forecast_starts_with_todays_month(month):
    history = [
        ["sku", *(f"{2025 + at // 12}-{at % 12 + 1:02}" for at in range(month + 10))],
        ["A", *[5] * (month + 10)],
    ]
    assert xlfuncs.MINIMAX_FORECAST(history, 1, f"2026-{month:02}-01")[0][1] == f"2026-{month:02}"
