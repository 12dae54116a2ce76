"""Promised dates: they say who is late, and they outrank a default lead time."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from trading import MONDAY, column, day, items, listed

import xlfuncs

PUNCTUAL = Path(__file__).parents[2] / "tables" / "situations" / "punctual" / "receipts.csv"
DEFAULT = {"lead_time_days": 14}
UNQUOTED = {"lead_time_days": None, "demand_sd": 20}


def receipt(ago, promised, late=0, **more):
    """It is still open if it has not come by today."""
    came = promised + late - ago
    dates = {"order_date": day(-ago), "promised_date": day(promised - ago)}
    return {"supplier": "Acme", **dates, "receipt_date": day(came) if came <= 0 else None} | more


def kept(promises, late=0, **more):
    """Weekly orders, the latest first."""
    return [receipt(150 + 7 * at, days, late, **more) for at, days in enumerate(promises)]


def scored(receipts, rows=None, **keywords):
    return xlfuncs.lead_times(receipts, rows, today=MONDAY, **keywords)


def said(result):
    return str(result.screen())


def random_record(seed, late):
    """Promises that grow, shrink or jump about, for named items or none. The latest orders are still open."""
    rng = np.random.default_rng(seed)
    promises = rng.integers(5, 120, rng.integers(4, 30))
    promises = [promises, np.sort(promises), np.sort(promises)[::-1]][seed % 3]
    ages = np.sort([*rng.choice(np.arange(1, 140), 2, False), *rng.choice(np.arange(140, 700), len(promises), False)])
    skus = rng.choice(["A", "B", "C", None], len(ages)) if seed % 2 else [None] * len(ages)
    lines = zip(ages.tolist(), [*promises[:2].tolist(), *promises.tolist()], skus, strict=True)
    return [receipt(ago, days, late, sku=sku) for ago, days, sku in lines]


WAYS = {
    "alone": (None, {}),
    "no quote": (items(0, 0, 0, **UNQUOTED), {}),
    "a default": (items(0, 0, 0, **UNQUOTED), {"set": DEFAULT}),
    "some quotes": (items(0, 0, {"lead_time_days": 30}, **UNQUOTED), {"set": DEFAULT}),
    "short quotes": (items(0, 0, 0, lead_time_days=4, demand_sd=20), {}),
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("seed", range(12))
def test_a_supplier_is_late_only_if_it_breaks_its_promises(seed, way):
    rows, keywords = WAYS[way]
    punctual, late = (scored(random_record(seed, days), rows, **keywords) for days in (0, 6))
    assert "Later than" not in said(punctual) and "Later than" in said(late)
    assert (punctual.rows[0]["on_time"], late.rows[0]["on_time"]) == (1, 0)
    if rows:
        assert punctual.rows[0]["lateness_cost"] == 0 < late.rows[0]["lateness_cost"]
    if "quotes" not in way:
        assert punctual.rows[0]["lead_time_days"] == approx(punctual.rows[0]["quoted_days"])
        assert late.rows[0]["lead_time_days"] - late.rows[0]["quoted_days"] == approx(6, abs=0.5)


@pytest.mark.parametrize("seed", range(6))
def test_the_default_changes_no_line_that_has_promises(seed):
    rows, receipts = items(0, 50, 900, **UNQUOTED), random_record(seed, late=3)
    short, long = (listed(rows, receipts=receipts, set={"lead_time_days": days}).rows for days in (2, 200))
    assert short == long


def test_promises_are_weighted_as_the_receipts_are(minimax):
    """Its orders are 55 days apart, so four later orders halve a weight."""
    mean = np.average([90] * 4 + [20] * 6, weights=0.5 ** (np.arange(10) / 4))
    (row,) = xlfuncs.lead_times(PUNCTUAL, today="2026-11-02").rows
    assert (row["quoted_days"], row["lead_time_days"], row["nine_in_ten_days"]) == approx((mean, mean, 90), 1e-4)
    printed = minimax("lead-times", PUNCTUAL, "--today", "2026-11-02")
    assert "100%" in printed.stdout and "Later than" not in printed.stdout + printed.stderr


@pytest.mark.parametrize("has_items", [False, True])
def test_a_setup_does_not_call_a_punctual_supplier_late(minimax, has_items):
    Path("items.csv").write_text("sku,supplier,annual_demand,demand_sd,unit_cost,on_hand\nA,Acme,3640,20,2,0\n")
    shutil.copy(PUNCTUAL, ".")
    xlfuncs.setup(*["items.csv"] * has_items, receipts="receipts.csv", output="buying.xlsx")
    result = xlfuncs.lead_times("buying.xlsx", today="2026-11-02")
    (row,) = result.rows
    assert row["quoted_days"] == approx(row["lead_time_days"]) and "Later than" not in said(result)
    assert row["lateness_cost"] == (0 if has_items else None)


def test_two_kept_promises_are_not_mixed_with_the_default():
    (row,) = listed(items(0, **UNQUOTED), receipts=kept([60, 60]), set=DEFAULT).rows
    assert row["arrival_date"] == str(day(60)) and "60 days with an SD of 0, as promised" in row["notes"]


def test_each_item_has_its_own_promises_and_leaves_a_quoted_item_alone():
    rows = items(0, 0, {"lead_time_days": 30}, **UNQUOTED)
    receipts = kept([20] * 40, sku="A") + kept([90] * 3, sku="B") + kept([30], sku="C")
    assert column(xlfuncs.plan(rows, receipts=receipts, set=DEFAULT, today=MONDAY), "lead_time_days") == [20, 90, 30]


def test_promises_that_vary_still_need_safety_stock():
    """Nobody knows the next promise before ordering."""
    steady, varying = (
        listed(items(0, **UNQUOTED), receipts=kept(each), set=DEFAULT).rows[0] for each in ([40] * 12, [20, 60] * 6)
    )
    assert varying["stock_level"] > steady["stock_level"] + 100


def test_lateness_is_priced_from_the_promise():
    """The paper's equation 14 in its cost, at 28 days and at the 21 promised."""
    item = {"demand_sd": 35, "order_cost": 50, "holding_cost": 4, "min_safety_stock": None, "lead_time_days": None}
    real, promised = np.sqrt(4 * 0.96 * (2 * 3640 * 50 + 4 * 35**2 * np.array([4, 3]) / 0.04))
    result = scored(kept([21] * 6, late=7), items(0, **item), set=DEFAULT)
    assert result.rows[0]["lateness_cost"] == approx(real - promised, 1e-4)
    assert "at 28.0 days for 21.0" in said(result)


def test_a_line_with_no_promise_is_not_judged_by_the_others():
    receipts = [*kept([20] * 5), receipt(300, 60) | {"promised_date": None}]
    (row,) = scored(receipts, items(0, **UNQUOTED), set=DEFAULT).rows
    assert (row["on_time"], row["quoted_days"], row["lead_time_days"]) == approx((1, 20, 20))


def test_a_quote_shorter_than_the_promises_is_pointed_out():
    (row,) = scored(kept([30] * 5), items(0)).rows
    assert (row["quoted_days"], row["lead_time_days"]) == approx((14, 30)) and "keeps its promised" in row["notes"]
