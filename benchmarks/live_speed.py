"""How recalculating the live catalogue grows, from 500 to 5,000 items with two components each.

formualizer can be timed apart from reading the file, and after one edit. LibreOffice is timed as a whole process, less
its time for one item. It has no target: it searches from the top for every code, which says nothing of our formulas.
"""

import re
import tempfile
from functools import partial
from pathlib import Path
from zipfile import ZipFile

import formualizer
import numpy as np
from common import child, finish, in_turn, report, rows, seconds

import xlfuncs

SMALL, LARGE = 500, 5000


def written(count, folder):
    """The workbook without its stored values, so that LibreOffice must calculate them."""
    items = rows(count)
    components = [["sku", "normal_days", "minimum_days", "crash_cost_per_day"]]
    components += [[item[0], item[-1] / 2, item[-1] / 4, price] for item in items[1:] for price in (0.5, 4)]
    stored, stripped = folder / f"stored-{count}.xlsx", folder / f"{count}.xlsx"
    settings = {"components": components, "map": "fill_rate=ignore", "set": "fill_rate=0.95", "live": True}
    time = seconds(lambda: xlfuncs.plan(items, **settings).save(stored))
    print(f"Wrote {count:,} items in {time:.1f} s, {stored.stat().st_size / 1e6:.1f} MB", flush=True)
    with ZipFile(stored) as source, ZipFile(stripped, "w") as copy:
        for name in source.namelist():
            copy.writestr(name, re.sub(rb"(</f>|/>)<v>[^<]*</v>", rb"\1", source.read(name)))
    return stripped


def by_libreoffice(path, count):
    """The seconds to open, calculate and export the Items sheet, whose last item must have its results."""
    profile = f"-env:UserInstallation={(path.parent / 'profile').as_uri()}"
    time = child("soffice", profile, "--headless", "--convert-to", "csv", "--outdir", path.parent, path)[0]
    last = path.with_suffix(".csv").read_text(errors="replace").splitlines()[count]
    if "TRUE" not in last or "#" in last:
        raise SystemExit(f"{path.name} was not calculated: {last}")
    return time


def by_formualizer(path, count):
    """The seconds to calculate everything, and then to follow a change of the default that every item uses."""
    book = formualizer.Workbook.from_bytes(path.read_bytes(), load_limits={"max_part_bytes": 2**31})
    whole = seconds(book.evaluate_all)
    row = next(row for row in range(2, 30) if book.get_value("Defaults", row, 1) == "Fill rate")
    before = book.get_value("Summary", 11, 3)
    book.set_value("Defaults", row, 2, 0.99)
    edit = seconds(book.evaluate_all)
    if book.get_value("Summary", 7, 3) != count or book.get_value("Summary", 11, 3) <= before:
        raise SystemExit(f"{path.name} did not follow the change")
    return whole, edit


def growth(what, small, large):
    return f"{what} {SMALL:,} to {LARGE:,} items", f"{large / small:.1f}-fold ({small:.1f} to {large:.1f} s)"


def main(folder):
    paths = {count: written(count, folder) for count in (1, SMALL, LARGE)}
    runs = [[by_formualizer(paths[count], count) for count in (SMALL, LARGE)] for _ in range(3)]
    for what, (small, large) in zip(("calculate", "change a default of"), np.median(runs, axis=0).T, strict=True):
        report(*growth(f"formualizer, {what}", small, large), "12-fold at most", large <= 12 * small)
    start, small, large = in_turn(*(partial(by_libreoffice, path, count) for count, path in paths.items()), rounds=3)
    print(*growth("LibreOffice, open and calculate", small - start, large - start), sep=": ")
    finish()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
