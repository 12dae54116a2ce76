"""What a shop gets by buying exactly what the order list says: python benchmarks/following.py FOLDER

The shop is that of the tests, which shares no code with the product. The peer is the release before the order list was
time-phased, taken from this repository's history, and followed by the same shop at rates on both sides of ours.
"""

import os
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
from catalogues import DATA, read
from common import ROOT, earlier_release, finish, report

ASKED, PEER_ASKED = (0.95, 0.98), (0.8, 0.9, 0.95, 0.98, 0.993)


def followed(catalogue, rate, **keywords):
    """Each item's totals over the last third of the history, its cost a year, and the fill rate it was told."""
    from simulator import Shop

    start, told = len(catalogue.demand) * 2 // 3, []
    first = start - catalogue.lead - (2 if catalogue.is_monthly else 8)
    shop = Shop(catalogue.items, catalogue.demand, catalogue.starts, catalogue.due, set={"fill_rate": rate}, **keywords)

    def watch(_, lines):
        told.append([line.get("expected_fill_rate") or np.nan for line in lines])

    found = shop.follow(first, start, shop.opening(first, 0.5), watch=watch)
    cost = catalogue.column("holding_cost") * found["stock"] + catalogue.column("order_cost") * found["orders"]
    # An order serves the demand of one lead time later. Where the list gave no rate, the rate asked stands for it.
    told = np.nan_to_num(told, nan=rate)[start - first - catalogue.lead : -catalogue.lead].mean(axis=0)
    return found | {"cost": cost, "told": told, "sold_before": catalogue.demand[:start].sum(axis=0)}


def run(product, folder, out, rates):
    """Follow a copy of the product, in a process of its own."""
    paths = os.pathsep.join(map(str, (product, ROOT / "tests")))
    command = [sys.executable, __file__, folder, out, *map(str, rates)]
    return subprocess.Popen(command, env=os.environ | {"PYTHONPATH": paths})


def compared(ours, peers):
    """Of the items that sold before the replay: the fill rate, the cost ratio, and the gap in each third by volume."""
    known = ours["sold_before"] > 0

    def rate_and_cost(found):
        return found["served"][known].sum() / found["demanded"][known].sum(), found["cost"][known].sum()

    (rate, cost), (rates, costs) = rate_and_cost(ours), np.array([rate_and_cost(each) for each in peers]).T
    if not rates[0] <= rate <= rates[-1]:
        raise SystemExit(f"The peer delivers {rates[0]:.1%} to {rates[-1]:.1%}, which does not span our {rate:.1%}.")
    ratio = cost / np.exp(np.interp(-np.log1p(-rate), -np.log1p(-rates), np.log(costs)))
    sells = np.flatnonzero(known & (ours["demanded"] > 0))
    thirds = np.array_split(sells[np.argsort(ours["sold_before"][sells], kind="stable")], 3)
    return rate, ratio, *(100 * np.mean(ours["served"][at] / ours["demanded"][at] - ours["told"][at]) for at in thirds)


def judge(ours, peers):
    print("| Asked | |", " | ".join(DATA), "|")
    for at, asked in enumerate(ASKED):
        rate, ratio, *thirds = np.array([compared(ours[name][at], peers[name]) for name in DATA]).T
        print(f"| {asked:.0%} | Delivered |", " | ".join(f"{each:.1%}" for each in rate), "|")
        everything = (ours[name][at]["served"].sum() / ours[name][at]["demanded"].sum() for name in DATA)
        print("| | With new items |", " | ".join(f"{each:.1%}" for each in everything), "|")
        print("| | Cost ratio |", " | ".join(f"{each:.2f}" for each in ratio), "|")
        print("| | Thirds |", " | ".join("{:+.1f}, {:+.1f}, {:+.1f}".format(*each) for each in np.array(thirds).T), "|")
        gap, mean_ratio, widest = 100 * (rate - asked), np.exp(np.log(ratio).mean()), np.abs(thirds).max()
        report(f"{asked:.0%}, mean gap either way", f"{np.abs(gap).mean():.2f} points", "1", np.abs(gap).mean() <= 1)
        report(f"{asked:.0%}, most short", f"{-gap.min():.2f} points", "2", gap.min() > -2)
        report(f"{asked:.0%}, a third from its expected rate", f"{widest:.2f} points", "2", widest <= 2)
        report(f"{asked:.0%}, cost over the peer's", f"{mean_ratio:.3f}", "0.95", mean_ratio <= 0.95)


def main(folder):
    with earlier_release() as scratch:
        outs = Path(scratch, "ours.pickle"), Path(scratch, "peers.pickle")
        shops = run(ROOT, folder, outs[0], ASKED), run(scratch, folder, outs[1], PEER_ASKED)
        if max(abs(each.wait()) for each in shops):
            raise SystemExit("A shop failed.")
        judge(*(pickle.loads(out.read_bytes()) for out in outs))
    finish()


if __name__ == "__main__":
    if len(sys.argv) == 2:
        main(Path(sys.argv[1]))
    else:
        results = {
            name: [followed(read(Path(sys.argv[1]), name), float(rate)) for rate in sys.argv[3:]] for name in DATA
        }
        Path(sys.argv[2]).write_bytes(pickle.dumps(results))
