"""Invented sales, and plans made from them."""

import datetime as dt
import re

import numpy as np

import xlfuncs

COSTS = {"order_cost": 50, "holding_cost": 5, "fill_rate": 0.98, "lead_time_days": 14}
FIRST_MONDAY = dt.date(2022, 1, 3)


def monday(week):
    return FIRST_MONDAY + dt.timedelta(weeks=week)


def wide(demand):
    """Weekly demand of shape (weeks, items) as a table, with the items called P0, P1 and so on."""
    demand = np.asarray(demand, dtype=float).reshape(len(demand), -1)
    rows = (
        [f"P{at}", *(None if units != units else units for units in row)] for at, row in enumerate(demand.T.tolist())
    )
    return [["sku", *map(monday, range(len(demand)))], *rows]


def planned(demand, costs=(), **keywords):
    return xlfuncs.plan(history=wide(demand), set=COSTS | dict(costs), **keywords).rows


def steady(weeks=104, items=1, mean=20, seed=0):
    return np.random.default_rng(seed).poisson(mean, (weeks, items)).astype(float)


def noisy(seed, *stretches, noise=0.2):
    """Sales from stretches of (periods, mean), with this much noise beyond a Poisson's."""
    rng, mean = np.random.default_rng(seed), np.concatenate([np.full(count, units) for count, units in stretches])
    return rng.poisson(rng.gamma(noise**-2, mean * noise**2))


def christmas(weeks):
    """A seasonal index whose mean is 1, with a peak in weeks 46 to 50 of each 52."""
    index = 1 + 3 * np.exp(-(((np.arange(weeks) % 52 - 48) / 2.5) ** 2))
    return index / index[:52].mean()


def shop(weeks=156, items=80, seed=0):
    """Items of many sizes with a shared season, a drifting level, and more noise than a Poisson has."""
    rng = np.random.default_rng(seed)
    level = np.exp(rng.uniform(0, 4, items) + rng.normal(0, 0.03, (weeks, items)).cumsum(axis=0))
    return rng.poisson(rng.gamma(4, level * christmas(weeks)[:, None] / 4)).astype(float)


def ordered(demand, items=None, costs=(), **keywords):
    """The order list on the day after a weekly history, with empty shelves unless the items say otherwise."""
    given = {"history": wide(demand), "today": monday(len(demand))} | keywords
    return xlfuncs.orders(items, set=COSTS | {"on_hand": 0} | dict(costs), **given)


def event(name, first, weeks, **more):
    return {"name": name, "start": monday(first), "end": monday(first + weeks) - dt.timedelta(1), **more}


def warnings(result):
    return " ".join(each for each in result.messages if each.startswith("Warning"))


def by_pencil(reason):
    """The sum in a reason, and the result that it states."""
    text = re.sub(r" \(.*?\)|for the [\d,.]+ days?", "", reason.replace(",", "")).replace("of -", "−")
    text, stated = text.split(": ")[-1].split(" = ")
    total = 0.0
    for sign, term in re.findall(r"(^|\+ |- )([^+-]+)", text):
        factors = [float(each.replace("−", "-")) for each in re.findall(r"−?[\d.]+", term)]
        total += np.prod(factors) * (-1 if sign == "- " else 1)
    return total, float(stated.rstrip("."))
