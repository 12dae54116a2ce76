"""What events and a user's forecast are worth to a shop that follows the list: python benchmarks/knowing.py FOLDER

The peer is the same list, told nothing, followed at rates on both sides of ours.
"""

import datetime as dt
from dataclasses import replace

import numpy as np
from common import on_every_core
from figures import COST_RATIO, FILL_RATE, POINTS, Kind, Report, command_line
from following import ASKED, followed, rate_and_cost
from inputs.catalogues import DATA, promotions, read

import xlfuncs

UNTOLD_ASKED = (0.9, 0.95, 0.98, 0.995, 0.9995)
#: A tiny run takes only two rates, far enough apart to span whatever its few items deliver.
TINY_UNTOLD_ASKED = (0.6, 0.9995)
#: A shortfall this small is only rounding in the shop's sums.
NO_SHORTFALL = 1e-9
FORECAST_ROW = "A forecast of pasta that is the truth with 25% noise"
SHARE_OF_LINES = Kind("{:.1%}", "lower", margin=0.005)


def random_fortnights(catalogue, rng):
    """Return fortnights that cover about a sixth of each item's weeks: a mask of their first weeks, and the events."""
    is_first_week = np.repeat(rng.random((len(catalogue.demand) // 3, len(catalogue.items))) < 0.25, 3, axis=0)
    is_first_week[1::3] = False
    is_first_week[2::3] = False
    events = [["name", "start", "end", "sku"]]
    for week, item in np.argwhere(is_first_week):
        start = catalogue.starts[week]
        events.append(["Offer", start, start + dt.timedelta(13), f"P{item}"])
    return is_first_week, events


def with_offers(catalogue, rng):
    """Return real sales with invented offers added, and the offers as events.

    Their lifts are lognormal: a tenth are under 16%, and a tenth over 340%.
    """
    is_first_week, events = random_fortnights(catalogue, rng)
    lift = np.zeros(catalogue.demand.shape)
    lift[: len(is_first_week)] = is_first_week * rng.lognormal(-0.3, 1.2, is_first_week.shape)
    extra_units = rng.poisson(catalogue.demand * (lift + np.roll(lift, 1, axis=0)))
    return replace(catalogue, demand=catalogue.demand + extra_units), events


def situations(folder):
    """Return the two catalogues by name, and for each row of the table its catalogue's name and what is told."""
    rng = np.random.default_rng(0)
    pasta = read(folder, "pasta")
    _, idle_events = random_fortnights(pasta, rng)
    noisy = replace(pasta, demand=np.maximum(pasta.demand * rng.normal(1, 0.25, pasta.demand.shape), 0))
    m5 = read(folder, "m5")
    part_of_m5 = replace(m5, items=m5.items[:120], demand=m5.demand[-156:, :120], starts=m5.starts[-157:])
    offers, offer_events = with_offers(part_of_m5, rng)
    rows = {
        "Pasta's promotions, with their lifts learned": ("pasta", {"events": promotions(folder)}),
        "Random events that do nothing, on pasta": ("pasta", {"events": idle_events}),
        "Invented offers of very different depths, on 120 items of m5": ("offers", {"events": offer_events}),
        FORECAST_ROW: ("pasta", {"forecast": noisy.history()}),
    }
    return {"pasta": pasta, "offers": offers}, rows


def outcome(catalogue, asked, keywords):
    """Return the fill rate and the cost of following the list."""
    return rate_and_cost(followed(catalogue, asked, **keywords))


def cost_at(fill_rate, outcomes):
    """Return the cost at a fill rate, with log cost taken as linear in log shortfall between the outcomes."""
    rates, costs = np.array(outcomes).T
    if not rates[0] <= fill_rate <= rates[-1] + NO_SHORTFALL:
        raise SystemExit(f"The peer delivers {rates[0]:.1%} to {rates[-1]:.1%}, which does not span {fill_rate:.1%}.")
    log_shortfalls = np.log(np.maximum(1 - np.array([fill_rate, *rates]), NO_SHORTFALL))
    return np.exp(np.interp(-log_shortfalls[0], -log_shortfalls[1:], np.log(costs)))


def share_with_a_check(folder, name):
    """Return the share of lines that have a check. The shelves are empty, so that nearly every line has an order."""
    catalogue = read(folder, name)
    settings = {"fill_rate": 0.98, "on_hand": 0}
    lines = xlfuncs.orders(catalogue.items, history=catalogue.history(), today=catalogue.starts[-1], set=settings).rows
    return np.mean([bool(line["check"]) for line in lines])


def main():
    arguments = command_line(__doc__).parse_args()
    report = Report(arguments)
    shares = on_every_core(share_with_a_check, [(arguments.folder, name) for name in DATA])
    for name, share in zip(DATA, shares, strict=True):
        report.add("checks", "Lines with a check", SHARE_OF_LINES.of(share), column=name)

    catalogues, rows = situations(arguments.folder)
    untold_asked = TINY_UNTOLD_ASKED if arguments.tiny else UNTOLD_ASKED
    runs = {(name, asked): (catalogues[name], asked, {}) for name in catalogues for asked in untold_asked}
    for row, (name, keywords) in rows.items():
        runs |= {(row, asked): (catalogues[name], asked, keywords) for asked in ASKED}
    outcomes = dict(zip(runs, on_every_core(outcome, runs.values()), strict=True))

    for asked in ASKED:
        column = f"{asked:.0%} asked"
        for row, (name, _) in rows.items():
            fill_rate, cost = outcomes[row, asked]
            untold_cost = cost_at(fill_rate, [outcomes[name, rate] for rate in untold_asked])
            report.add("knowing", row, COST_RATIO.of(cost / untold_cost), FILL_RATE.of(fill_rate), column=column)
        fill_rate, _ = outcomes[FORECAST_ROW, asked]
        gap = POINTS.of(100 * abs(fill_rate - asked))
        report.add("knowing", "With that forecast, the gap from the rate asked, in points", gap, column=column)
    report.finish()


if __name__ == "__main__":
    main()
