"""What 98% asked delivers from a short history: python benchmarks/short_histories.py FOLDER

Each length is cut from three weekly catalogues, ending at four times of the year. It has no target: it shows a limit.
"""

from itertools import product

import numpy as np
from common import on_every_core
from figures import FILL_RATE, WEEKS_OF_STOCK, Report, command_line
from inputs.catalogues import read

import xlfuncs

LENGTHS = (39, 65, 85)
CATALOGUES = ("jewelry", "vn2", "m5")
WEEKS_BEFORE_THE_END = (0, 13, 26, 39)


def delivered(folder, name, weeks, weeks_before_the_end):
    """Return the order list's fill rate and weeks of stock, in the backtest of one cut of a catalogue."""
    catalogue = read(folder, name)
    end = len(catalogue.demand) - weeks_before_the_end
    history = catalogue.history(slice(end - weeks, end))
    rows = xlfuncs.backtest(catalogue.items, history=history, set={"fill_rate": 0.98}).rows
    total = next(row for row in rows if (row["sku"], row["review"], row["policy"]) == (None, "continuous", "minimax"))
    return total["fill_rate_delivered"], total["weeks_of_stock"]


def main():
    arguments = command_line(__doc__).parse_args()
    report = Report(arguments)
    endings = WEEKS_BEFORE_THE_END[:1] if arguments.tiny else WEEKS_BEFORE_THE_END
    for length in LENGTHS:
        weeks = length // 3 if arguments.tiny else length
        cuts = product([arguments.folder], CATALOGUES, [weeks], endings)
        fill_rates, weeks_of_stock = np.array(on_every_core(delivered, cuts)).T
        columns = {
            "Median fill rate": FILL_RATE.of(np.median(fill_rates)),
            "Lowest": FILL_RATE.of(fill_rates.min()),
            "Most weeks of stock": WEEKS_OF_STOCK.of(weeks_of_stock.max()),
        }
        for column, figure in columns.items():
            report.add("short histories", str(length), figure, column=column)
    report.finish()


if __name__ == "__main__":
    main()
