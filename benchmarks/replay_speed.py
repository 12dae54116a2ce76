"""Planning from history beside statsforecast's AutoETS, how it grows, and the replay beside inventorize's."""

import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np
from common import ROOT, child, earlier_release, finish, in_turn, report, seconds

import solver
from solver.buying.replay import Replay
from solver.buying.rule import Rule
from solver.calendar import Calendar
from solver.forecast.outlook import Outlook

WEEKS = 156
COSTS = ("order_cost=50", "holding_cost=5", "fill_rate=98%", "lead_time_days=28")


def demand(count):
    rng = np.random.default_rng(0)
    return rng.poisson(rng.gamma(2, np.exp(rng.uniform(0, 4, count)), (WEEKS, count)))


def planned(count, folder, command, long=False, product=ROOT):
    items, history = Path(folder, "items.csv"), Path(folder, "history.csv")
    items.write_text("sku,on_hand\n" + "".join(f"P{at},{at % 400}\n" for at in range(count)))
    with history.open("w") as file:
        weeks = [f"week {week + 1}" for week in range(WEEKS)]
        print("sku", *(["week", "quantity"] if long else weeks), sep=",", file=file)
        for at, row in enumerate(demand(count).T):
            for cells in zip(weeks, row.tolist(), strict=True) if long else [row.tolist()]:
                print(f"P{at}", *cells, sep=",", file=file)
    settings = [part for cost in COSTS for part in ("--set", cost)]
    arguments = (command, items, "--history", history, *settings, "-o", f"{folder}/out.csv")
    return child(sys.executable, "-m", "xlfuncs", *arguments, folder=product)


def beside_the_earlier_release():
    with tempfile.TemporaryDirectory() as folder, earlier_release() as peer:
        for command, count, most in (("orders", 100_000, 1), ("backtest", 10_000, 2)):
            ours, theirs = (planned(count, folder, command, product=each) for each in (ROOT, peer))
            time, memory = np.divide(ours, theirs)
            figure = f"{time:.2f} of the time ({ours[0]:.0f} s), {memory:.2f} of the memory ({ours[1]:,.0f} MB)"
            met = time <= most and (memory <= 1 or command == "backtest")
            report(f"{command}, {count:,} items, beside the earlier release", figure, f"{most} at most", met)


def main():
    beside_the_earlier_release()
    with tempfile.TemporaryDirectory() as folder:
        small, long = planned(10_000, folder, "solve"), planned(10_000, folder, "solve", long=True)
        whole, large = planned(10_000, folder, "backtest"), planned(40_000, folder, "solve")
    runs = {"plan 10,000 items × 156 weeks": small, "the same from a long table": long, "backtest them": whole}
    for what, (time, megabytes) in runs.items():
        report(what, f"{time:.1f} s, {megabytes:,.0f} MB", "under 1 GB", megabytes < 1000)
    growth = [after / before for before, after in zip(small, large, strict=True)]
    report(
        "plan four times as many",
        f"time {growth[0]:.1f}-fold, memory {growth[1]:.1f}-fold",
        "linear",
        max(growth) <= 4.4,
    )

    warnings.simplefilter("ignore")
    sales = demand(10_000).astype(float)
    beside_auto_ets(sales, small[0] / 10_000)
    beside_inventorize(sales)
    finish()


def beside_auto_ets(sales, ours):
    """Our time is the whole command's: starting, reading, forecasting, calibrating both models, solving and writing."""
    from statsforecast.models import AutoETS

    for kind, season in (("with seasons", 52), ("without seasons", 1)):
        model = AutoETS(season_length=season)
        model.forecast(sales[:, 0], 9)
        theirs = np.mean([seconds(partial(model.forecast, sales[:, at], 9)) for at in range(40)])
        figure = f"{theirs / ours:,.0f} times faster ({ours * 1e3:.2f} against {theirs * 1e3:,.1f} ms an item)"
        report(f"a whole plan, beside AutoETS {kind}", figure, "10 times", theirs >= 10 * ours)


def beside_inventorize(sales):
    from inventorize import sim_min_Q

    mean = sales.mean(axis=0)
    items = solver.solve(
        annual_demand=52 * mean, order_cost=50, holding_cost=5, demand_sd=1, fill_rate=0.98, lead_time=28
    ).items
    rule = Rule.fixed(items, np.ceil(8 * mean), np.ceil(7 * mean), 7.0, is_periodic=False)

    def replay():
        shop, outlook = Replay(Calendar.undated(WEEKS, 7.0), rule.level), Outlook.steady(mean / 7, mean / 7)
        for week, sold in enumerate(sales):
            shop.run(week, sold, rule, lambda _: outlook)

    def peer():
        for at in range(50):
            sim_min_Q(sales[:, at], 4, 0.98, rule.size[at], Min=rule.level[at], mean=mean[at], sd=1)

    theirs, ours = in_turn(lambda: seconds(peer) / 50, lambda: seconds(replay) / 10_000)
    each = f"{ours / WEEKS * 1e9:.0f} against {theirs / WEEKS * 1e9:,.0f} ns an item and week"
    figure = f"{theirs / ours:,.0f} times faster ({each})"
    report("replay 10,000 items × 156 weeks", figure, "50 times", theirs >= 50 * ours)


if __name__ == "__main__":
    main()
