"""One fill rate for a catalogue, against brute force."""

import numpy as np
import pytest
from cases import ITEM, random_item
from pytest import approx

import solver
from solver.allocation import allocate


def catalogue(seed, count):
    items = [random_item(seed * 1000 + at) for at in range(count)]
    return items, {name: [item[name] for item in items] for name in items[0]}


@pytest.mark.parametrize("seed", range(12))
def test_three_items_against_every_split(seed):
    items, columns = catalogue(seed, 3)
    rules = [{}, {"min_safety_stock": 0}, {"demand_sd": 0.5}, {"pack_size": 5}][seed % 4]
    overall, weight = [0.98, 0.95, 0.9][seed % 3], np.array(columns["annual_demand"])
    rates = allocate(solver.solve(**columns | rules).items, overall, np.full(3, 0.8))
    assert weight @ rates / weight.sum() >= overall - 1e-12 and rates.min() >= 0.8

    grid = 1 - np.geomspace(1e-4, 0.2, 120)
    first, second, last = np.argsort(weight)
    rest = (overall * weight.sum() - weight[first] * grid[:, None] - weight[second] * grid) / weight[last]

    def cost(item, rate):
        return solver.solve(**items[item] | rules | {"fill_rate": rate}).continuous.annual_cost

    totals = cost(first, grid)[:, None] + cost(second, grid) + cost(last, np.clip(rest, 0.8, 0.9999))
    found = sum(cost(item, rate) for item, rate in enumerate(rates))
    assert found <= totals[rest <= 0.9999].min() * (1 + (1e-3 if "pack_size" in rules else 1e-6))


def test_a_large_catalogue_has_one_price_of_shortage():
    _, columns = catalogue(1, 300)
    columns |= {"lead_time": 28, "backorder_rate": 0}
    weight = np.array(columns["annual_demand"])
    rates = allocate(solver.solve(**columns).items, 0.98, np.full(300, 0.8))
    assert weight @ rates / weight.sum() == approx(0.98, abs=1e-7)
    up, down = (solver.solve(**columns | {"fill_rate": rates + step}).continuous.annual_cost for step in (1e-7, -1e-7))
    price = ((up - down) / weight)[(rates > 0.801) & (rates < 0.9998)]
    assert len(price) > 200 and price.max() < 1.03 * price.min()


def test_the_command(minimax):
    rows = [
        ["sku", *ITEM, "min_fill_rate"],
        ["cheap", 600, 200, 1, 11, 7, "junk", 0.5, None],
        ["dear", 600, 200, 500, 11, 7, None, 0.5, None],
        ["vital", 600, 200, 500, 11, 7, None, 0.5, 0.99],
    ]
    options = minimax.csv(rows), "--set", "lead_time_days=28", "--overall-fill-rate", "98%"
    cheap, dear, vital = found = minimax.rows(*options, "--min-fill-rate", "90%")
    assert cheap["fill_rate"] > 0.98 > dear["fill_rate"] >= 0.9 and vital["fill_rate"] == approx(0.99)
    assert np.mean([row["guaranteed_fill_rate"] for row in found]) == approx(0.98)
    even = solver.solve(**ITEM | {"holding_cost": [1, 500, 500], "fill_rate": [0.98, 0.98, 0.99]}, lead_time=28)
    saving = even.continuous.annual_cost.sum() - sum(row["annual_cost"] for row in found)
    assert f"a saving of {saving:,.2f}" in minimax("solve", *options, "--min-fill-rate", "90%").stdout
    assert "below the floor" in minimax.refusal("solve", *options, "--min-fill-rate", "99%")
