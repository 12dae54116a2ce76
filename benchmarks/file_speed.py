"""Files to files: .xlsx beside pandas with openpyxl, and how CSV grows."""

import csv
import sys
import tempfile
from pathlib import Path

from common import child, report, rows

SOLVE = (sys.executable, "-m", "xlfuncs", "solve")


def make(folder):
    import xlsxwriter

    for count in (100_000, 1_000_000):
        with Path(folder, f"{count}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows(count))
    with xlsxwriter.Workbook(Path(folder, "items.xlsx")) as book:
        sheet = book.add_worksheet()
        for at, row in enumerate(rows(100_000)):
            sheet.write_row(at, 0, row)


def peer(folder):
    """Read the items, and write them with 13 columns of numbers and one of text, as our Plan sheet has."""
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
    small, large = (
        child(*SOLVE, f"{folder}/{count}.csv", "-o", f"{folder}/plan.csv") for count in (100_000, 1_000_000)
    )
    for what, unit, before, after in zip(("time", "memory"), ("s", "MB"), small, large, strict=True):
        figure = f"{after / before:.1f}-fold ({before:,.1f} to {after:,.1f} {unit})"
        report(f"100,000 to a million CSV rows, {what}", figure, "12-fold at most", after <= 12 * before)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        {"make": make, "peer": peer}[sys.argv[1]](sys.argv[2])
    else:
        with tempfile.TemporaryDirectory() as scratch:
            main(scratch)
