"""How recalculating the live catalogue in LibreOffice grows, from 500 to 5,000 items with two components each."""

import re
import tempfile
from functools import partial
from pathlib import Path
from zipfile import ZipFile

from common import child, finish, in_turn, report, rows, seconds

import xlfuncs

SMALL, LARGE = 500, 5000


def written(count, folder):
    """The workbook without its stored values, so that LibreOffice must calculate them."""
    items = rows(count)
    components = [["sku", "normal_days", "minimum_days", "crash_cost_per_day"]]
    components += [[item[0], item[-1] / 2, item[-1] / 4, price] for item in items[1:] for price in (0.5, 4)]
    stored, stripped = folder / f"stored-{count}.xlsx", folder / f"{count}.xlsx"
    time = seconds(lambda: xlfuncs.plan(items, components=components, live=True).save(stored))
    print(f"Wrote {count:,} items in {time:.1f} s, {stored.stat().st_size / 1e6:.1f} MB", flush=True)
    with ZipFile(stored) as source, ZipFile(stripped, "w") as copy:
        for name in source.namelist():
            copy.writestr(name, re.sub(rb"(</f>|/>)<v>[^<]*</v>", rb"\1", source.read(name)))
    return stripped


def recalculated(path, count):
    """The seconds to open, calculate and export the Items sheet, whose last item must have its results."""
    profile = f"-env:UserInstallation={(path.parent / 'profile').as_uri()}"
    time = child("soffice", profile, "--headless", "--convert-to", "csv", "--outdir", path.parent, path)[0]
    last = path.with_suffix(".csv").read_text(errors="replace").splitlines()[count]
    if "TRUE" not in last or "#" in last:
        raise SystemExit(f"{path.name} was not calculated: {last}")
    return time


def main(folder):
    small, large = in_turn(
        *(partial(recalculated, written(count, folder), count) for count in (SMALL, LARGE)), rounds=3
    )
    figure = f"{large / small:.1f}-fold ({small:.1f} to {large:.1f} s)"
    report(f"open and recalculate {SMALL:,} to {LARGE:,} items", figure, "12-fold at most", large <= 12 * small)
    finish()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
