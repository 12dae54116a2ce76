"""What 98% asked delivers from a short history: python benchmarks/short_histories.py FOLDER

Each length is cut from three weekly catalogues, ending at four times of the year. It has no target: it shows a limit.
"""

import sys
from itertools import product
from pathlib import Path

import numpy as np
from catalogues import read

import xlfuncs


def delivered(folder, name, weeks, back):
    catalogue = read(folder, name)
    end = len(catalogue.demand) - back
    rows = xlfuncs.backtest(
        catalogue.items, history=catalogue.history(slice(end - weeks, end)), set={"fill_rate": 0.98}
    ).rows
    total = next(row for row in rows if (row["sku"], row["review"], row["policy"]) == (None, "continuous", "minimax"))
    return total["fill_rate_delivered"], total["weeks_of_stock"]


def main(folder):
    print("| Weeks of history | Median | Lowest | Most weeks of stock |")
    for weeks in (39, 65, 85):
        cuts = product(("jewelry", "vn2", "m5"), (0, 13, 26, 39))
        fill, stock = np.array([delivered(folder, name, weeks, back) for name, back in cuts]).T
        print(f"| {weeks} | {np.median(fill):.1%} | {fill.min():.1%} | {stock.max():.0f} |", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
