"""Files to files: .xlsx beside pandas with openpyxl, orders beside a plan, and how CSV grows."""

import tempfile
from functools import partial
from pathlib import Path

from common import MINIMAX, call_in_child, child, item_rows, write_csv
from figures import MEGABYTES, MEMORY_RATIO, SECONDS, TIME_RATIO, TIMES_FASTER, Report, command_line


def write_inputs(folder, count):
    """Write the items with and without their stock, in both formats, and ten times as many as CSV."""
    import xlsxwriter

    write_csv(Path(folder, "tenfold.csv"), item_rows(10 * count))
    header, *items = item_rows(count)
    mean = header.index("demand_mean")
    stocked = [[*item, round(item[mean] * (number % 30))] for number, item in enumerate(items)]
    for name, table in {"items": [header, *items], "stock": [[*header, "on_hand"], *stocked]}.items():
        write_csv(Path(folder, f"{name}.csv"), table)
        with xlsxwriter.Workbook(Path(folder, f"{name}.xlsx")) as book:
            sheet = book.add_worksheet()
            for number, row in enumerate(table):
                sheet.write_row(number, 0, row)


def copy_with_pandas(folder):
    """Read the items, and write them with 13 columns of numbers and one of text, which is fewer than our plan has."""
    import pandas

    table = pandas.read_excel(Path(folder, "items.xlsx"), engine="openpyxl")
    for number in range(13):
        table[f"result {number}"] = table["demand_sd"] / (number + 7)
    table["notes"] = "A note."
    table.to_excel(Path(folder, "peer.xlsx"), engine="openpyxl", index=False)


def run(folder, command, name):
    """Return what a command uses to turn a file into another of the same format."""
    source = Path(folder, name)
    return child(*MINIMAX, command, source, "-o", source.with_stem("out"))


def main():
    arguments = command_line(__doc__, reads_data=False).parse_args()
    report = Report(arguments)
    add = partial(report.add, "file speed")
    with tempfile.TemporaryDirectory() as folder:
        call_in_child(write_inputs, folder, 50 if arguments.tiny else 100_000)

        theirs = call_in_child(copy_with_pandas, folder)
        ours = run(folder, "solve", "items.xlsx")
        speed = TIMES_FASTER.of(theirs.seconds / ours.seconds)
        add("Planning 100,000 items, .xlsx to .xlsx", speed, SECONDS.of(ours.seconds))
        add("Memory for that", MEGABYTES.of(ours.megabytes))

        for suffix in (".xlsx", ".csv"):
            plan = run(folder, "solve", f"stock{suffix}")
            orders = run(folder, "orders", f"stock{suffix}")
            add(f"Their order list, {suffix} to {suffix}", TIME_RATIO.of(orders.seconds / plan.seconds))

        small = run(folder, "solve", "items.csv")
        large = run(folder, "solve", "tenfold.csv")
        add("Planning a million CSV rows", TIME_RATIO.of(large.seconds / small.seconds), SECONDS.of(large.seconds))
        add("Memory for the million", MEMORY_RATIO.of(large.megabytes / small.megabytes), MEGABYTES.of(large.megabytes))
    report.finish()


if __name__ == "__main__":
    main()
