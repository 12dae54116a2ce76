"""What 98% asked delivers from a short history: python benchmarks/short_histories.py FOLDER

Each length is cut from three weekly catalogues, ending at four times of the year. It has no target: it shows a limit.
"""

import sys
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from service import DATA, assumed

import xlfuncs


def delivered(folder, name, weeks, back):
    history, items, *_ = DATA[name]
    table = pd.read_csv(folder / history, dtype=str)
    keys = [header for header in table if not any(map(str.isdigit, header))]
    periods = list(table)[len(keys) : table.shape[1] - back][-weeks:]
    keywords = {"history": table[keys + periods], "set": assumed(name), "blanks": "zero"}
    rows = xlfuncs.backtest(items and folder / items, **keywords).rows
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
