"""Sixteen weeks of sales at 10 a week, and the demand that a plan finds in an export of them."""

import datetime as dt

import xlfuncs

COSTS = {"order_cost": 50, "holding_cost": 2, "fill_rate": "95%", "lead_time_days": 14}
WEEKS = [dt.date(2024, 11, 4) + dt.timedelta(weeks=week) for week in range(16)]
UNITS = [8, 12] * 8
ONE = [["sku"], ["A1"]]


def planned(history, items=ONE, **keywords):
    return xlfuncs.plan(items, history=history, estimate="sample", set=COSTS, **keywords)


def weekly(result):
    return [
        row["demand_mean"] and row["demand_mean"] * {"day": 7, "week": 1, "month": 12 / 52}[row["period"]]
        for row in result.rows
    ]


def iso(day):
    return day.isocalendar()[:2]
