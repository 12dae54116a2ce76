"""Whether a change leaves every result as it was: python benchmarks/same_results.py FOLDER FROZEN [--quick]

It runs plan, orders and backtest on the seven catalogues, in each scenario. The first run stores every row and message
in the folder FROZEN. Later runs compare with those, to the last bit, and exit non-zero at any difference.
With --quick, each catalogue is cut to its first items, and takes two scenarios for orders and one for a plan.
--tiny does the same, and --record freezes every run anew.
"""

import gzip
import json
import sys
from dataclasses import replace
from itertools import product, zip_longest
from pathlib import Path

import numpy as np
from common import on_every_core
from figures import command_line
from inputs.catalogues import DATA, read
from inputs.scenarios import SCENARIOS

import xlfuncs

#: Enough items for the calibration to count.
QUICK_ITEMS = 90
#: A backtest is slow, so each catalogue takes one scenario, on at most this many items.
BACKTEST_ITEMS = 300


def cases(is_quick):
    """Return each run as (catalogue, scenario, command, most items)."""
    paired = list(zip(DATA, SCENARIOS, strict=True))
    if not is_quick:
        whole = list(product(DATA, SCENARIOS, ("plan", "orders"), [None]))
        return [(name, scenario, "backtest", BACKTEST_ITEMS) for name, scenario in paired] + whole
    backtests = [("carparts", scenario, "backtest", 24) for scenario in SCENARIOS[1:3]]
    plans = [(name, scenario, "plan", QUICK_ITEMS) for name, scenario in paired]
    shifted = zip(DATA, SCENARIOS[3:] + SCENARIOS[:3], strict=True)
    return backtests + plans + [(name, scenario, "orders", QUICK_ITEMS) for name, scenario in (*paired, *shifted)]


def result_lines(folder, name, scenario, command, most_items):
    """Return one run's messages, and its rows as JSON."""
    catalogue = read(folder, name)
    catalogue = replace(catalogue, items=catalogue.items[:most_items], demand=catalogue.demand[:, :most_items])
    keywords = scenario(catalogue, np.random.default_rng(0))
    if command != "orders":
        keywords.pop("open_orders", None)
    result = getattr(xlfuncs, command)(**keywords)
    return [*result.messages, *map(json.dumps, result.rows)]


def difference(folder, frozen, case, freezes_anew):
    """Return the first line of a run that differs from the frozen one, or None. A new run is frozen."""
    name, scenario, command, most_items = case
    path = frozen / f"{name}-{scenario.__name__}-{command}-{most_items or 'all'}.json.gz"
    lines = result_lines(folder, *case)
    if freezes_anew or not path.exists():
        path.write_bytes(gzip.compress(json.dumps(lines).encode(), compresslevel=1))
        print(f"Froze {path.name}: {len(lines):,} lines", flush=True)
        return None
    pairs = zip_longest(json.loads(gzip.decompress(path.read_bytes())), lines)
    return next((f"{path.name}\n  was: {was}\n  now: {now}" for was, now in pairs if was != now), None)


def main():
    parser = command_line(__doc__)
    parser.add_argument("frozen", metavar="FROZEN", type=Path, help="the folder of frozen results")
    parser.add_argument("--quick", action="store_true", help="run fewer scenarios, on each catalogue's first items")
    arguments = parser.parse_args()
    arguments.frozen.mkdir(parents=True, exist_ok=True)
    runs = [
        (arguments.folder, arguments.frozen, case, arguments.record)
        for case in cases(arguments.quick or arguments.tiny)
    ]
    differences = list(filter(None, on_every_core(difference, runs)))
    print(*differences, f"{len(runs) - len(differences)} of {len(runs)} runs are as frozen.", sep="\n")
    sys.exit(bool(differences))


if __name__ == "__main__":
    main()
