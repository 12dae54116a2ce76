"""A history with a row for each sale or total: item code, date and quantity, among other columns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from solver.base import Floats, Indices, InputError, Mask
from solver.fields import QUANTITY

from ...planning.cells import Cell, as_text, counted, is_blank, shown
from ...planning.log import Log, Problem
from ..candidates import SAMPLE, Candidate
from ..dates import is_moment, moment
from ..distinct import blanks_in, factorised, flags_in
from ..grid import Grid
from ..groups import written_once
from ..headers import Heading, with_unit
from ..numbers import is_number, quantities
from ..reading import Reading
from ..table import split_rows
from ..units import UNCONVERTIBLE
from . import doubts
from .lines import HistoryReading, Lines
from .period_row import periods_in
from .roles import ROLES, assign_roles, means_out_of_stock, might_have_role, year_of
from .rows import Rows, describe, filtered, keys_of, with_codes, with_group_labels, without_totals
from .times import Context, Label, Times, far_from_the_rest, times_of


@dataclass(frozen=True)
class Header:
    row: int
    texts: dict[int, str]
    roles: dict[str, Candidate]
    #: The role whose column holds the numbers.
    measure: str
    sample: list[Candidate]

    @property
    def is_complete(self) -> bool:
        return self.roles.keys() >= {"sku", "date", self.measure}

    def what_is_missing(self, grid: Grid) -> str:
        role = next(each for each in ("sku", "date", self.measure) if each not in self.roles)
        left = [each for each in self.sample if each.sample and all(each.at != used.at for used in self.roles.values())]
        fitting = [each for each in left if each.mostly(is_number)] if role == "quantity" else left
        header = fitting[0].header if len(fitting) == 1 else "HEADER"
        return (
            f"{grid.name} has no column that is clearly its {role}{', in units and not money' * (role == 'quantity')}. "
            f"Its headers are {', '.join(map(shown, self.texts.values()))}. If one is, name it with "
            f'--map "{header}={role}".'
        )


def find_header(grid: Grid, reading: Reading, options: HistoryReading, *, flags: bool) -> Header | None:
    """The row that suggests the most roles, unless it is a row of periods."""
    suggested = {
        row: set[str]().union(
            *(might_have_role(cell, reading) for cell in grid.rows[row][:200] if isinstance(cell, str))
        )
        for row in grid.filled_rows()
        if len(periods_in(grid.rows[row])) < 2
    }
    top = max(suggested, key=lambda row: len(suggested[row]), default=None)
    if (
        top is None
        or not suggested[top]
        or (suggested[top] == {"quantity"} and top and periods_in(grid.rows[top - 1])[1:])
    ):
        return None
    texts = {at: as_text(cell) for at, cell in enumerate(grid.rows[top]) if not is_blank(cell)}
    below = range(top + 1, len(grid.rows))
    sample = Rows.under(grid, texts, below[:: max(len(below) // SAMPLE, 1) | 1]).candidates()
    if len(suggested[top]) == 3 and not any(column.sample for column in sample):
        raise InputError(f"{grid.name} has a header but no sales below it.")
    roles = assign_roles(sample, reading, options, ROLES)
    measure = "in_stock" if flags and "in_stock" in roles else "quantity"
    return Header(top, texts, roles, measure, sample) if len(roles) > 1 else None


def read(grid: Grid, header: Header, reading: Reading, options: HistoryReading, log: Log, *, flags: bool) -> Lines:
    roles = dict(header.roles)
    rows = _sales_rows(grid, header, reading, options, log)
    keys, item = keys_of(rows, roles)
    unused = [at for at in rows.headers if all(at != column.at for column in roles.values())]
    first = moment(rows.cells[roles["date"].at][0])
    if first and (first.is_day or first.year):
        roles.pop("year", None)
    elif "year" not in roles and (at := doubts.years_in_unused(rows, unused)) is not None:
        roles["year"] = Candidate(at, rows.headers[at], [])
    describe(rows, roles, log)

    measure = roles[header.measure]
    quantity, failed = (_flags(rows, measure), {}) if flags else _quantities(rows, measure, reading, options, log)
    if not flags:
        failed |= doubts.check_unused(rows, unused, item, quantity, options.where, reading, log)
        is_mapped = reading.target(measure.header) is not None
        quantity = doubts.as_demand(grid.name, measure.header, quantity, log, is_mapped=is_mapped)
    failed |= split_rows(grid, rows.rows, rows.cells, len(grid.rows[header.row]))
    times, label = _times(rows, roles, options, log)
    keep = _dated(rows, roles["date"].at, times, label, failed, log)
    if not times.dated:
        _check_years_are_apart(rows, roles["date"], item[keep], times, label[keep], bool(unused), log)
    in_stock = _flags(rows, roles["in_stock"])[keep] if "in_stock" in roles and not flags else None
    errors = {keys[item[row]]: failed[row] for row in sorted(failed, reverse=True)}
    return Lines(grid.name, keys, times, item[keep], label[keep], quantity[keep], False, errors, in_stock)


def _sales_rows(grid: Grid, header: Header, reading: Reading, options: HistoryReading, log: Log) -> Rows:
    roles, repeated = header.roles, grid.rows[header.row]
    code, date, measure = (roles[role].at for role in ("sku", "date", header.measure))
    rows = Rows.under(grid, header.texts, [at for at in grid.filled_from(header.row + 1) if grid.rows[at] != repeated])

    def undated() -> Mask:
        distinct, index = factorised(rows.cells[date])
        return np.array([not is_moment(cell) for cell in distinct], dtype=bool)[index]

    if not len(rows):
        raise InputError(f"{grid.name} has a header but no sales below it.")
    rows = without_totals(rows, [at for at in rows.headers if at != measure], undated(), log)
    no_date = blanks_in(rows.cells[date])
    # Where a code is written once, a row with only the code heads its group, perhaps with its subtotal.
    no_code = blanks_in(rows.cells[code])
    heads_group = no_date & ~no_code & np.roll(no_code, -1) & written_once(rows.cells[code])
    by_group = [roles[role].at for role in ("year", "month", "location", "sku") if role in roles]
    if no_date.any() and not heads_group.any() and _shares_date_above(rows, date, no_date):
        once = [at for at in rows.headers if at not in (code, measure) and (blanks_in(rows.cells[at]) >= no_date).all()]
        for at in once:
            rows = rows.with_column(at, _from_first_of_group(rows.cells[at], no_date))
        log.messages.append(f"A blank under {shown(rows.headers[date])} takes the value above it.")
    rows = with_group_labels(rows, by_group, log)
    no_date, no_code = blanks_in(rows.cells[date]), blanks_in(rows.cells[code])
    rows = rows.kept(~heads_group & ~((no_date | no_code) & blanks_in(rows.cells[measure])))
    return with_codes(filtered(rows, options.where, reading, log), code, log)


def _shares_date_above(rows: Rows, date: int, no_date: Mask) -> bool:
    """Whether undated rows continue the order above: its number is blank there too, or repeats only there."""
    if no_date[0]:
        return False
    for at, cells in rows.cells.items():
        index = factorised(cells)[1]
        continues = blanks_in(cells) | (index == np.roll(index, 1))
        if at != date and no_date.sum() > 1 and (continues == no_date).all():
            return True
    return written_once(rows.cells[date])


def _from_first_of_group(cells: Sequence[Cell], continues: Mask) -> list[Cell]:
    first = np.maximum.accumulate(np.where(continues, 0, np.arange(len(cells))))
    return [cells[row] for row in first.tolist()]


def _flags(rows: Rows, column: Candidate) -> Floats:
    flags = flags_in(rows.cells[column.at])
    if flags is None:
        row = next(row for row, cell in enumerate(rows.cells[column.at]) if flags_in([cell]) is None)
        raise InputError(
            f"{rows.place(row, column.at)}: in_stock = {shown(rows.cells[column.at][row])} must be 1 or 0."
        )
    return 1 - np.nan_to_num(flags) if means_out_of_stock(column.header) else flags


def _quantities(
    rows: Rows, column: Candidate, reading: Reading, options: HistoryReading, log: Log
) -> tuple[Floats, dict[int, Problem]]:
    heading = with_unit(Heading(QUANTITY), column.header)
    if any(map(UNCONVERTIBLE.fullmatch, heading.unclear.split())) and reading.target(column.header) is None:
        log.warn(
            rows.grid.name, f"{shown(column.header)} is taken as it is, so costs and stock must be in that unit too."
        )
    values, bad = quantities(rows.cells[column.at], rows.grid, reading.decimal)
    if blanks := np.count_nonzero(np.isnan(values)) - len(bad):
        counts_as = "zero" if options.blanks == "zero" else "periods not recorded"
        log.messages.append(f"Blank quantities ({blanks:,}) count as {counts_as}.")
    values = (np.nan_to_num(values) if options.blanks == "zero" else values) * heading.multiple
    return values, {row: Problem(rows.place(row, column.at), text) for row, text in bad.items()}


def _times(rows: Rows, roles: Mapping[str, Candidate], options: HistoryReading, log: Log) -> tuple[Times, Indices]:
    """The distinct periods, and each row's place among them."""
    date = roles["date"]
    parts = [rows.cells[roles[role].at] for role in ("year", "month", "date") if role in roles]
    distinct, index = factorised(parts[0] if len(parts) == 1 else zip(*parts, strict=True))
    if "month" in roles and "year" in roles:
        labels = [Label("-".join(map(as_text, (year_of(year), month, day)))) for year, month, day in distinct]
    else:
        labels = [Label(each[-1], year_of(each[0])) if "year" in roles else Label(each) for each in distinct]

    def place(at: int) -> str:
        return rows.place(int((index == at).argmax()), date.at)

    return times_of(
        labels, Context(place, date.header, options.date_order, options.bucket, is_header=False), log
    ), index


def _dated(rows: Rows, at: int, times: Times, label: Indices, failed: dict[int, Problem], log: Log) -> Mask:
    """The rows whose date can be used. A bad date is added to ``failed``; a stray one is left out with a warning."""
    cells = rows.cells[at]
    bad = np.isin(label, list(times.bad))
    for row in np.flatnonzero(bad).tolist():
        failed[row] = Problem(rows.place(row, at), f"date = {shown(cells[row])} {times.bad[label[row]]}.")
    far = np.isin(label, far_from_the_rest(times, np.bincount(label)))
    for row in np.flatnonzero(far)[:3].tolist():
        text = f"is far from the other dates, and is left out ({counted(far.sum(), 'such row')}); correct it."
        log.warn(rows.place(row, at), f"date = {shown(cells[row])} {text}")
    return ~bad & ~far


def _check_years_are_apart(
    rows: Rows, date: Candidate, item: Indices, times: Times, label: Indices, has_other_columns: bool, log: Log
) -> None:
    """Weeks or months without a year that come round again for one item are probably of different years."""
    pairs = item * len(times.numbers) + label
    if times.spacing.unit == "day" or len(times.numbers) > 53 or len(np.unique(pairs)) == len(pairs):
        return
    text = (
        f"an item has several rows for one {shown(date.header)}, and there is no year. If they are of different years, "
        'add a column of years, or name it with --map "HEADER=year".'
    )
    by_item = pairs[np.argsort(item, kind="stable")]
    comes_round = np.count_nonzero(np.diff(by_item)) + 1 > len(np.unique(pairs))
    if comes_round and not has_other_columns:
        raise InputError(f"{rows.grid.name}: {text} If they are of one year, sort the rows by period.")
    log.warn(rows.grid.name, f"{text} They are added up.")
