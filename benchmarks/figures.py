"""Compare a script's figures with the tables of docs/measurements.md, or write them there.

The page holds the only copy of each figure and each target. A table is named by the comment on the line above it, a
row by its first cell, and a column by its heading. A row's "Target" applies to the first figure of each of its cells.
"""

import argparse
import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

PAGE = Path(__file__).parents[1] / "docs" / "measurements.md"
NOT_MEASURED = "not measured"
_NUMBER = re.compile(r"([-+]?\d+(?:,\d{3})*(?:\.\d+)?)(%?)")


@dataclass(frozen=True)
class Kind:
    """How a figure is written, which way is better, and how much worse than documented it may be.

    ``better`` is "higher", "lower" or "nearer zero", or None for a figure that is only shown. A figure may be worse by
    the ``factor``, and then by the ``margin``, which must cover its rounding on the page.
    """

    template: str
    better: str | None = None
    margin: float = 0.0
    factor: float = 1.0

    def of(self, value):
        """Return a figure of this kind."""
        return Figure(self, float(value))


FILL_RATE = Kind("{:.1%}", "higher", margin=0.002)
POINTS = Kind("{:.2f}", "lower", margin=0.2)
COST_RATIO = Kind("{:.2f}", "lower", margin=0.015)
MEAN_COST_RATIO = Kind("{:.3f}", "lower", margin=0.01)
WEEKS_OF_STOCK = Kind("{:,.0f}", "lower", margin=0.5, factor=1.05)
# A time is judged only as a ratio to another in the same run, and even that varies up to twofold.
TIMES_FASTER = Kind("{:,.1f} times faster", "higher", factor=2)
TIME_RATIO = Kind("{:.2f} times the time", "lower", factor=2)
SECONDS = Kind("{:,.1f} s")
MEGABYTES = Kind("{:,.0f} MB", "lower", factor=1.25)
MEMORY_RATIO = Kind("{:.2f} times the memory", "lower", factor=1.25)


class Figure(NamedTuple):
    """One measured number."""

    kind: Kind
    value: float

    def is_worse_than(self, documented):
        """Return whether it is a step back from the documented number, by more than its kind allows."""
        kind = self.kind
        if kind.better == "higher":
            return self.value < documented / kind.factor - kind.margin
        if kind.better == "lower":
            return self.value > documented * kind.factor + kind.margin
        if kind.better == "nearer zero":
            return abs(self.value) > abs(documented) * kind.factor + kind.margin
        return False


def numbers_in(text):
    """Return the numbers of a cell, with percentages as fractions."""
    return [float(digits.replace(",", "")) / (100 if percent else 1) for digits, percent in _NUMBER.findall(text)]


def reaches(value, target):
    """Return whether a value meets a target such as "at most 1", "at least 10%" or "97% to 99%"."""
    bounds = numbers_in(target)
    if target.startswith("at most"):
        return value <= bounds[0]
    if target.startswith("at least"):
        return value >= bounds[0]
    lowest, highest = bounds
    return lowest <= value <= highest


def _cells(line):
    return [cell.strip() for cell in line.strip()[1:-1].split("|")]


class Page:
    """The page's named tables, as ``tables[table][row][column]``. ``save`` writes any changed cells back."""

    def __init__(self, path=PAGE):
        self.path = path
        self.tables = {}
        self._lines = path.read_text("utf-8").split("\n")
        self._rows_by_line = {}
        for number, line in enumerate(self._lines):
            if name := re.fullmatch(r"<!-- (.+) -->", line):
                self.tables[name[1]] = self._read_table(number + 1)

    def _read_table(self, heading_line):
        headings = _cells(self._lines[heading_line])
        rows = {}
        number = heading_line + 2
        while self._lines[number].startswith("|"):
            cells = _cells(self._lines[number])
            rows[cells[0]] = self._rows_by_line[number] = dict(zip(headings, cells, strict=True))
            number += 1
        return rows

    def replace_rows(self, table, rows):
        """Write the page with new rows in one table."""
        first = self._lines.index(f"<!-- {table} -->") + 3
        lines = self._lines.copy()
        lines[first : first + len(self.tables[table])] = [f"| {' | '.join(row)} |" for row in rows]
        self.path.write_text("\n".join(lines), "utf-8")

    def save(self):
        """Write the page with the tables as they stand."""
        for number, row in self._rows_by_line.items():
            self._lines[number] = "|" + "|".join(f" {cell} " if cell else " " for cell in row.values()) + "|"
        self.path.write_text("\n".join(self._lines), "utf-8")


def _written(figures):
    return ", ".join(figure.kind.template.format(figure.value) for figure in figures)


class Report:
    """The figures of one run. ``arguments`` are those that ``command_line`` parses."""

    def __init__(self, arguments, page=PAGE):
        self._arguments = arguments
        self._path = page
        self._cells = {}

    def add(self, table, row, *figures, column="Result"):
        """Print the figures of one cell, and keep them for ``finish``."""
        self._cells[table, row, column] = figures
        print(f"{row} | {column}: {_written(figures)}", flush=True)

    def finish(self):
        """Judge the figures or record them, and exit non-zero at a fault or at a step back that is not recorded."""
        page = Page(self._path)
        if faults := list(self._faults(page)):
            raise SystemExit("\n".join(faults))
        if self._arguments.tiny:
            return
        for line in self._unreached_targets(page):
            print(line)
        steps_back = list(self._steps_back(page))
        if self._arguments.record:
            for (table, row, column), figures in self._cells.items():
                page.tables[table][row][column] = _written(figures)
            page.save()
            print(*steps_back, f"Recorded in {page.path.name}.", sep="\n")
        elif steps_back:
            raise SystemExit("\n".join(steps_back))

    def _faults(self, page):
        is_judged = not (self._arguments.tiny or self._arguments.record)
        for (table, row, column), figures in self._cells.items():
            cell = page.tables.get(table, {}).get(row, {}).get(column)
            may_be_filled_later = cell == NOT_MEASURED and not is_judged
            if not all(math.isfinite(figure.value) for figure in figures):
                yield f"Fault: {row} | {column} is {_written(figures)}."
            if len(numbers_in(cell or "")) != len(figures) and not may_be_filled_later:
                yield f"Fault: the page's table '{table}' lacks {row} | {column}."
        reported_rows = {(table, row) for table, row, _ in self._cells}
        for table in {table for table, _ in reported_rows}:
            for row in page.tables.get(table, {}):
                if (table, row) not in reported_rows:
                    yield f"Fault: the page's table '{table}' has {row}, which the script does not measure."

    def _unreached_targets(self, page):
        for (table, row, column), figures in self._cells.items():
            target = page.tables[table][row].get("Target")
            if target and not reaches(figures[0].value, target):
                yield f"Target not yet reached: {row} | {column} is {_written(figures[:1])}; the target is {target}."

    def _steps_back(self, page):
        for (table, row, column), figures in self._cells.items():
            cell = page.tables[table][row][column]
            if any(map(Figure.is_worse_than, figures, numbers_in(cell))):
                yield f"Step back: {row} | {column} is {_written(figures)}; the page has {cell}."


def command_line(description, *, reads_data=True):
    """Return the parser of the arguments that every script takes."""
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    if reads_data:
        parser.add_argument("folder", metavar="FOLDER", type=Path, help="the folder with the catalogues' files")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--record", action="store_true", help="keep this run's results as the ones to compare with")
    mode.add_argument("--tiny", action="store_true", help="run at small sizes, and judge no figure")
    return parser
