"""Planning, ordering and backtesting from history, beside pandas, statsforecast's AutoETS and inventorize."""

import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np
from common import MINIMAX, call_in_child, child, in_turn, seconds, write_csv
from figures import MEGABYTES, MEMORY_RATIO, SECONDS, TIME_RATIO, TIMES_FASTER, Report, command_line

import solver
from solver.buying.replay import Replay
from solver.buying.rule import Rule
from solver.calendar import Calendar
from solver.forecast.outlook import Outlook

WEEKS = 156
SETTINGS = ("--set=order_cost=50", "--set=holding_cost=5", "--set=fill_rate=98%", "--set=lead_time_days=28")


def weekly_sales(count):
    """Return seeded sales, with a row a week and a column an item."""
    rng = np.random.default_rng(0)
    return rng.poisson(rng.gamma(2, np.exp(rng.uniform(0, 4, count)), (WEEKS, count)))


def history_rows(count, layout):
    """Yield a "wide" history, with a row an item, or a "long" one, with a row for each item and week."""
    weeks = [f"week {week + 1}" for week in range(WEEKS)]
    yield ["sku", *weeks] if layout == "wide" else ["sku", "week", "quantity"]
    for number, sales in enumerate(weekly_sales(count).T):
        if layout == "wide":
            yield [f"P{number}", *sales.tolist()]
        else:
            yield from ([f"P{number}", week, units] for week, units in zip(weeks, sales.tolist(), strict=True))


def write_inputs(folder, count, layout="wide"):
    """Write items.csv and history.csv."""
    items = [[f"P{number}", number % 400] for number in range(count)]
    write_csv(Path(folder, "items.csv"), [["sku", "on_hand"], *items])
    write_csv(Path(folder, "history.csv"), history_rows(count, layout))


def copy_with_pandas(folder):
    """Read both files, and write the items with the mean and SD of their sales."""
    import pandas

    items = pandas.read_csv(Path(folder, "items.csv"), index_col="sku")
    history = pandas.read_csv(Path(folder, "history.csv"), index_col="sku")
    items.assign(mean=history.mean(axis=1), sd=history.std(axis=1)).to_csv(Path(folder, "peer.csv"))


def run(folder, command):
    """Return what a command uses on the files in a folder."""
    files = (f"{folder}/items.csv", "--history", f"{folder}/history.csv", "-o", f"{folder}/out.csv")
    return child(*MINIMAX, command, *files, *SETTINGS)


def time_the_commands(add, folder, count):
    """Report each command's time and memory, and return the seconds that planning ``count`` items takes."""

    def add_time(row, ours, peer):
        add(row, TIME_RATIO.of(ours.seconds / peer.seconds), SECONDS.of(ours.seconds))

    call_in_child(write_inputs, folder, count)
    plan = run(folder, "solve")
    add("Memory for the plan", MEGABYTES.of(plan.megabytes))
    backtest = run(folder, "backtest")
    add_time("Their backtest, at six fill rates", backtest, plan)
    add("Memory for the backtest", MEGABYTES.of(backtest.megabytes))

    call_in_child(write_inputs, folder, count, "long")
    from_long_table = run(folder, "solve")
    add_time("Their plan from a long table", from_long_table, plan)
    add("Memory for the long table", MEGABYTES.of(from_long_table.megabytes))

    call_in_child(write_inputs, folder, 4 * count)
    fourfold = run(folder, "solve")
    add("Planning four times the items", TIME_RATIO.of(fourfold.seconds / plan.seconds))
    add("Memory for four times the items", MEMORY_RATIO.of(fourfold.megabytes / plan.megabytes))

    call_in_child(write_inputs, folder, 10 * count)
    orders = run(folder, "orders")
    add_time("Orders for 100,000 items", orders, call_in_child(copy_with_pandas, folder))
    add("Memory for those orders", MEGABYTES.of(orders.megabytes))
    return plan.seconds


def auto_ets_seconds(sales, season_length):
    """Return the mean time that AutoETS takes to forecast an item, after one call to warm it up."""
    from statsforecast.models import AutoETS

    model = AutoETS(season_length=season_length)
    model.forecast(sales[:, 0], 9)
    return np.mean([seconds(partial(model.forecast, item_sales, 9)) for item_sales in sales.T])


def times_faster_than_inventorize(sales, peer_count):
    """Return how many times faster an item we replay fixed levels. The peer replays only the first items."""
    from inventorize import sim_min_Q

    mean = sales.mean(axis=0)
    plan = solver.solve(
        annual_demand=52 * mean, order_cost=50, holding_cost=5, demand_sd=1, fill_rate=0.98, lead_time=28
    )
    rule = Rule.fixed(plan.items, np.ceil(8 * mean), np.ceil(7 * mean), 7.0, is_periodic=False)

    def our_replay():
        replay = Replay(Calendar.undated(WEEKS, 7.0), rule.level)
        outlook = Outlook.steady(mean / 7, mean / 7)
        for week, demand in enumerate(sales):
            replay.run(week, demand, rule, lambda _: outlook)

    def their_replay():
        for item in range(peer_count):
            sim_min_Q(sales[:, item], 4, 0.98, rule.size[item], Min=rule.level[item], mean=mean[item], sd=1)

    theirs, ours = in_turn(lambda: seconds(their_replay) / peer_count, lambda: seconds(our_replay) / len(mean))
    return theirs / ours


def main():
    arguments = command_line(__doc__, reads_data=False).parse_args()
    count, ets_count, inventorize_count = (10, 1, 1) if arguments.tiny else (10_000, 40, 50)
    report = Report(arguments)
    add = partial(report.add, "replay speed")
    with tempfile.TemporaryDirectory() as folder:
        plan_seconds = time_the_commands(add, folder, count)

    warnings.simplefilter("ignore")
    sales = weekly_sales(count).astype(float)
    # Our time is the whole command's: starting, reading, forecasting, calibrating, solving and writing.
    seasonal = auto_ets_seconds(sales[:, :ets_count], season_length=52) * count / plan_seconds
    add("Planning 10,000 items", TIMES_FASTER.of(seasonal), SECONDS.of(plan_seconds))
    unseasonal = auto_ets_seconds(sales[:, :ets_count], season_length=1) * count / plan_seconds
    add("The same plan", TIMES_FASTER.of(unseasonal))
    add(
        "One replay of the 10,000, under fixed levels",
        TIMES_FASTER.of(times_faster_than_inventorize(sales, inventorize_count)),
    )
    report.finish()


if __name__ == "__main__":
    main()
