"""What events and a user's forecast are worth to a shop that follows the list: python benchmarks/knowing.py FOLDER

The peer is the same list, told nothing, followed at rates on both sides.
"""

import datetime as dt
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from catalogues import DATA, promotions, read
from common import ROOT, finish, report
from following import ASKED, compared, followed

import xlfuncs

sys.path.append(str(ROOT / "tests"))
UNTOLD_ASKED = (0.9, 0.95, 0.98, 0.995, 0.9995)


def at_random(catalogue, rng):
    """Fortnights that cover about a sixth of each item's weeks: which weeks, and the same as events."""
    starts = np.repeat(rng.random((len(catalogue.demand) // 3, len(catalogue.items))) < 0.25, 3, axis=0)
    starts[1::3] = starts[2::3] = False
    days = ((catalogue.starts[week], item) for week, item in np.argwhere(starts))
    events = [["Offer", first, first + dt.timedelta(13), f"P{item}"] for first, item in days]
    return starts, [["name", "start", "end", "sku"], *events]


def with_offers(catalogue, rng):
    """Invented offers on real sales. Their lifts are lognormal: a tenth are under 16%, and a tenth over 340%."""
    starts, events = at_random(catalogue, rng)
    lift = np.zeros(catalogue.demand.shape)
    lift[: len(starts)] = starts * rng.lognormal(-0.3, 1.2, starts.shape)
    more = rng.poisson(catalogue.demand * (lift + np.roll(lift, 1, axis=0)))
    return replace(catalogue, demand=catalogue.demand + more), events


def judge(name, catalogue, untold, most, within=None, **told):
    for asked in ASKED:
        rate, ratio, *_ = compared(followed(catalogue, asked, **told), untold)
        is_met = ratio <= most and (within is None or abs(rate - asked) <= within / 100)
        target = f"{most}" + (f", within {within} point" if within else "")
        report(f"{name}, {asked:.0%} asked", f"{rate:.1%} at {ratio:.3f} of the cost", target, is_met)


def checks(folder):
    """With empty shelves, so that nearly every line has an order."""
    for name in DATA:
        catalogue = read(folder, name)
        given = {"history": catalogue.history(), "today": catalogue.starts[-1]}
        lines = xlfuncs.orders(catalogue.items, set={"fill_rate": 0.98, "on_hand": 0}, **given).rows
        share = np.mean([bool(line["check"]) for line in lines])
        report(f"{name}, lines with a check", f"{share:.1%}", "10%", share <= 0.1)


def main(folder):
    checks(folder)
    pasta, rng = read(folder, "pasta"), np.random.default_rng(0)
    untold = [followed(pasta, rate) for rate in UNTOLD_ASKED]
    judge("Pasta with its promotions", pasta, untold, 0.87, events=promotions(folder))
    judge("Pasta with idle events", pasta, untold, 1.02, events=at_random(pasta, rng)[1])
    noisy = replace(pasta, demand=np.maximum(pasta.demand * rng.normal(1, 0.25, pasta.demand.shape), 0))
    judge("Pasta with the truth and 25% noise", pasta, untold, 1, within=1, forecast=noisy.history())
    m5 = read(folder, "m5")
    offers, events = with_offers(
        replace(m5, items=m5.items[:120], demand=m5.demand[-156:, :120], starts=m5.starts[-157:]), rng
    )
    untold = [followed(offers, rate) for rate in UNTOLD_ASKED]
    judge("Offers of very different depths", offers, untold, 1, events=events)
    finish()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
