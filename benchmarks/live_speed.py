"""How recalculating the live catalogue grows, from 500 to 5,000 items with two components each.

formualizer can be timed apart from reading the file, and after one edit. LibreOffice is timed as a whole process, less
its time for one item. That is not judged: it searches from the top for every code, which says nothing of our formulas.
"""

import re
import tempfile
from pathlib import Path
from typing import NamedTuple
from zipfile import ZipFile

import formualizer
import numpy as np
from common import child, item_rows, seconds
from figures import SECONDS, TIME_RATIO, Kind, Report, command_line

import xlfuncs

UNJUDGED_TIME_RATIO = Kind(TIME_RATIO.template)
FILE_SIZE = Kind("{:.1f} MB", "lower", margin=0.05, factor=1.05)
#: The Summary sheet's count of planned items, and a total that rises with the fill rate, as (sheet, row, column).
ITEM_COUNT_CELL = ("Summary", 7, 3)
TOTAL_CELL = ("Summary", 11, 3)


class LiveCatalogue(NamedTuple):
    """A workbook without its stored values, so that it must be calculated; and what writing it with them took."""

    path: Path
    count: int
    seconds: float
    megabytes: float


def written(folder, count):
    """Return a ``LiveCatalogue`` of so many items."""
    items = item_rows(count)
    components = [["sku", "normal_days", "minimum_days", "crash_cost_per_day"]]
    for sku, *_, lead_time_days in items[1:]:
        components += [[sku, lead_time_days / 2, lead_time_days / 4, crash_cost] for crash_cost in (0.5, 4)]
    stored = Path(folder, f"stored-{count}.xlsx")
    stripped = Path(folder, f"{count}.xlsx")
    keywords = {"components": components, "map": "fill_rate=ignore", "set": "fill_rate=0.95", "live": True}
    elapsed = seconds(lambda: xlfuncs.plan(items, **keywords).save(stored))
    with ZipFile(stored) as source, ZipFile(stripped, "w") as copy:
        for name in source.namelist():
            copy.writestr(name, re.sub(rb"(</f>|/>)<v>[^<]*</v>", rb"\1", source.read(name)))
    return LiveCatalogue(stripped, count, elapsed, stored.stat().st_size / 1e6)


def libreoffice_seconds(catalogue):
    """Return the time to open, calculate and export the Items sheet, whose last item must have its results."""
    path = catalogue.path
    profile = f"-env:UserInstallation={(path.parent / 'profile').as_uri()}"
    usage = child("soffice", profile, "--headless", "--convert-to", "csv", "--outdir", path.parent, path)
    last_item = path.with_suffix(".csv").read_text(errors="replace").splitlines()[catalogue.count]
    if "TRUE" not in last_item or "#" in last_item:
        raise SystemExit(f"{path.name} was not calculated: {last_item}")
    return usage.seconds


def formualizer_seconds(catalogue):
    """Return the time to calculate everything, and then to follow a change of the default that every item uses."""
    book = formualizer.Workbook.from_bytes(catalogue.path.read_bytes(), load_limits={"max_part_bytes": 2**31})
    whole = seconds(book.evaluate_all)
    total_before = book.get_value(*TOTAL_CELL)
    row = next(row for row in range(2, 30) if book.get_value("Defaults", row, 1) == "Fill rate")
    book.set_value("Defaults", row, 2, 0.99)
    edit = seconds(book.evaluate_all)
    if book.get_value(*ITEM_COUNT_CELL) != catalogue.count or book.get_value(*TOTAL_CELL) <= total_before:
        raise SystemExit(f"{catalogue.path.name} did not follow the change.")
    return whole, edit


def main():
    arguments = command_line(__doc__, reads_data=False).parse_args()
    small_count, rounds = (3, 1) if arguments.tiny else (500, 3)
    report = Report(arguments)

    def add(row, small_seconds, large_seconds, kind=TIME_RATIO):
        report.add("live speed", row, kind.of(large_seconds / small_seconds), SECONDS.of(large_seconds))

    with tempfile.TemporaryDirectory() as folder:
        single, small, large = (written(folder, count) for count in (1, small_count, 10 * small_count))
        add("Writing it", small.seconds, large.seconds)
        report.add("live speed", "Its size", FILE_SIZE.of(large.megabytes))

        times = [[formualizer_seconds(small), formualizer_seconds(large)] for _ in range(rounds)]
        whole, edit = np.median(times, axis=0).T
        add("Calculating all of it in formualizer", *whole)
        add("Following a changed default there", *edit)

        # The first start also makes a profile, so the quickest is taken.
        starting = min(libreoffice_seconds(single) for _ in range(rounds))
        calculating = [libreoffice_seconds(catalogue) - starting for catalogue in (small, large)]
        add("Opening and calculating it in LibreOffice", *calculating, kind=UNJUDGED_TIME_RATIO)
    report.finish()


if __name__ == "__main__":
    main()
