"""Files to files: .xlsx beside pandas with openpyxl, orders beside a plan, and how CSV grows."""

import csv
import sys
import tempfile
from pathlib import Path

from common import child, finish, report, rows

SOLVE, ORDERS = ((sys.executable, "-m", "xlfuncs", command) for command in ("solve", "orders"))


def make(folder):
    import xlsxwriter

    for count in (100_000, 1_000_000):
        with Path(folder, f"{count}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows(count))
    header, *items = rows(100_000)
    stocked = [[*header, "on_hand"], *([*item, round(item[2] * (at % 30))] for at, item in enumerate(items))]
    with Path(folder, "stock.csv").open("w", newline="") as file:
        csv.writer(file).writerows(stocked)
    for name, table in (("items.xlsx", [header, *items]), ("stock.xlsx", stocked)):
        with xlsxwriter.Workbook(Path(folder, name)) as book:
            sheet = book.add_worksheet()
            for at, row in enumerate(table):
                sheet.write_row(at, 0, row)


def peer(folder):
    """Read the items, and write them with 13 columns of numbers and one of text, which is fewer than our plan has."""
    import pandas

    table = pandas.read_excel(Path(folder, "items.xlsx"), engine="openpyxl")
    for at in range(13):
        table[f"result {at}"] = table["demand_sd"] / (at + 7)
    table["notes"] = "A note."
    table.to_excel(Path(folder, "peer.xlsx"), engine="openpyxl", index=False)


def main(folder):
    child(sys.executable, __file__, "make", folder)
    theirs = child(sys.executable, __file__, "peer", folder)[0]
    ours, megabytes = child(*SOLVE, f"{folder}/items.xlsx", "-o", f"{folder}/plan.xlsx")
    figure = f"{theirs / ours:.1f} times faster ({ours:.1f} against {theirs:.1f} s), in {megabytes:,.0f} MB"
    report("100,000 items, .xlsx to .xlsx", figure, "3 times, under 1 GB", theirs >= 3 * ours and megabytes < 1000)
    for kind in ("xlsx", "csv"):
        plan, orders = (
            child(*command, f"{folder}/stock.{kind}", "-o", f"{folder}/out.{kind}")[0] for command in (SOLVE, ORDERS)
        )
        figure = f"{orders / plan:.2f} times the plan's time ({orders:.1f} against {plan:.1f} s)"
        report(f"orders for 100,000 items, .{kind} to .{kind}", figure, "2 times at most", orders <= 2 * plan)
    small, large = (
        child(*SOLVE, f"{folder}/{count}.csv", "-o", f"{folder}/plan.csv") for count in (100_000, 1_000_000)
    )
    for what, unit, before, after in zip(("time", "memory"), ("s", "MB"), small, large, strict=True):
        figure = f"{after / before:.1f}-fold ({before:,.1f} to {after:,.1f} {unit})"
        report(f"100,000 to a million CSV rows, {what}", figure, "12-fold at most", after <= 12 * before)
    finish()


if __name__ == "__main__":
    if len(sys.argv) > 1:
        {"make": make, "peer": peer}[sys.argv[1]](sys.argv[2])
    else:
        with tempfile.TemporaryDirectory() as scratch:
            main(scratch)
