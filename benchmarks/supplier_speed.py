"""An order list for 100,000 items from 1,000 suppliers, with every table and a budget, beside the plain list."""

import datetime as dt
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from common import MINIMAX, child, in_turn, write_csv
from figures import SECONDS, TIME_RATIO, Report, command_line

ITEMS_PER_SUPPLIER = 100
BUDGET_PER_ITEM = 200
WEEKS = 104
TODAY = dt.date(2026, 3, 2)
SETTINGS = ("--set=order_cost=5", "--set=holding_rate=25%", "--set=fill_rate=98%", "--set=lead_time_days=14")
TYPED_DEMAND = ("--set=demand_mean=13", "--set=demand_sd=6")


def write_inputs(folder, count):
    """Write every table. A fifth of the items have two price breaks, and each item has one receipt."""
    rng = np.random.default_rng(0)
    supplier_count = count // ITEMS_PER_SUPPLIER
    mean = np.exp(rng.uniform(0, 4, count))
    price = np.exp(rng.uniform(0, 4, count)).round(2)
    on_hand = (mean * rng.uniform(2, 14, count)).round()

    def items():
        yield ["sku", "supplier", "unit_cost", "on_hand"]
        for item in range(count):
            yield [f"P{item}", f"S{item % supplier_count}", price[item], on_hand[item]]

    def history():
        yield ["sku", *(TODAY - dt.timedelta(weeks=WEEKS - week) for week in range(WEEKS))]
        for item in range(count):
            yield [f"P{item}", *rng.poisson(rng.gamma(4, mean[item] / 4, WEEKS)).tolist()]

    def suppliers():
        yield ["supplier", "order_cost", "order_days", "min_order_value", "free_freight_value", "freight_cost"]
        for number in range(supplier_count):
            order_days = ("", "Mon, Thu", "Tue")[number % 3]
            yield [f"S{number}", 50 * (number % 4), order_days, 20_000 * (number % 5), 90_000, 300]

    def prices():
        yield ["sku", "min_quantity", "unit_cost"]
        for item in range(0, count, 5):
            yield [f"P{item}", 100, round(price[item] * 0.97, 2)]
            yield [f"P{item}", 500, round(price[item] * 0.94, 2)]

    def receipts():
        yield ["supplier", "sku", "order_date", "receipt_date"]
        for item in range(count):
            ordered = TODAY - dt.timedelta(60 + 7 * int(rng.integers(40)))
            received = ordered + dt.timedelta(14 + int(rng.poisson(item % 4 * 3)))
            yield [f"S{item % supplier_count}", f"P{item}", ordered, received]

    for table in (items, history, suppliers, prices, receipts):
        write_csv(Path(folder, f"{table.__name__}.csv"), table())


def order_list_seconds(folder, output, *options):
    """Return the time that the order list takes."""
    files = (f"{folder}/items.csv", "-o", f"{folder}/{output}")
    return child(*MINIMAX, "orders", *files, f"--today={TODAY}", *SETTINGS, *options).seconds


def main():
    arguments = command_line(__doc__, reads_data=False).parse_args()
    count, rounds = (300, 1) if arguments.tiny else (100_000, 3)
    report = Report(arguments)

    def add(row, ours, plain):
        report.add("supplier speed", row, TIME_RATIO.of(ours / plain), SECONDS.of(ours))

    with tempfile.TemporaryDirectory() as folder:
        write_inputs(folder, count)
        history, suppliers, prices, receipts = (
            f"--{name}={folder}/{name}.csv" for name in ("history", "suppliers", "prices", "receipts")
        )
        every_table = (suppliers, prices, receipts, f"--budget={BUDGET_PER_ITEM * count}")
        for row, output in {"From history, every table": "out.csv", "The same, as a workbook": "out.xlsx"}.items():
            plain = order_list_seconds(folder, output, history)
            add(row, order_list_seconds(folder, output, history, *every_table), plain)

        typed = partial(order_list_seconds, folder, "out.csv", *TYPED_DEMAND)
        plain, with_suppliers, with_every_table = in_turn(
            typed, partial(typed, suppliers), partial(typed, *every_table), rounds=rounds
        )
        add("Typed demand, the suppliers alone", with_suppliers, plain)
        add("Typed demand, every table", with_every_table, plain)
    report.finish()


if __name__ == "__main__":
    main()
