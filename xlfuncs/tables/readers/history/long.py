"""A history with a row for each sale or total: item code, date and quantity, among other columns."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from solver.base import Floats, Indices, InputError, Mask
from solver.fields import QUANTITY

from ....model.cells import as_text, counted, is_blank, shown
from ....model.diagnostics import Diagnostic, Log, error
from ...guess.columns import SAMPLE, Candidate, holds_dates, is_day, likely_code, likely_units
from ...guess.line_units import with_stated_unit
from ...guess.roles import ROLES, assign_roles, means_out_of_stock, might_have_role, year_of
from ...guess.synonyms import Heading, with_unit
from ...parse.dates import moment
from ...parse.distinct import blanks_in, factorised, flags_in
from ...parse.numbers import is_number, quantities
from ...parse.periods import Context, Label, Times, far_from_the_rest, times_of
from ...reading import Reading
from ...sheet import headers
from ...sheet.grid import Grid
from ...sheet.group_labels import written_once
from ...sheet.grouped_lines import with_group_labels, with_order_dates
from ...sheet.lines import lines_under, reconciled, without_totals
from ...sheet.table import Table
from . import demand_checks
from .lines import HistoryReading, SaleLines
from .period_row import periods_in
from .rows import counted_sales, unused_positions, with_roles

#: In so many lines, some item has sold twice.
_FEWEST_TO_REPEAT = 8
#: So many cells of a row are searched for headers. Only a wide history has more, and searching them is slow.
_HEADER_WIDTH = 200


@dataclass(frozen=True)
class Header:
    """The header row of a long history: its texts by column, the column of each role, and a sample of every column."""

    row: int
    texts: dict[int, str]
    roles: dict[str, Candidate]
    #: The role whose column holds the numbers.
    measure: str
    sample: list[Candidate]

    @property
    def is_complete(self) -> bool:
        """Whether the code, the date and the numbers each have a column."""
        return self.roles.keys() >= {"sku", "date", self.measure}

    @property
    def has_dated_lines(self) -> bool:
        """Whether it has a column of days and one of numbers, as no wide history does."""
        return self.roles.keys() >= {"date", self.measure} and holds_dates(self.roles["date"])

    def completed(self, grid: Grid, reading: Reading, options: HistoryReading) -> "Header":
        """Return the header with the likeliest column for each role that has none, and ask about it."""
        roles = dict(self.roles)
        reading.record_columns(
            [(each.header, each.sample) for each in self.sample], {c.header: role for role, c in roles.items()}
        )
        for role in (each for each in ("sku", "date", self.measure) if each not in roles):
            free = [c for c in self.sample if c not in roles.values() and reading.target(c.header) is None]
            likely = {
                "sku": likely_code(free, options.skus, repeats=True),
                "date": next(filter(holds_dates, free), None),
            }.get(role, likely_units(free))
            text = (
                f"{grid.name} has no column that is clearly its {role}"
                f"{', in units and not money' if role == 'quantity' else ''}. "
                f"Its headers are {', '.join(map(shown, self.texts.values()))}."
            )
            if likely is None:
                raise InputError(f'{text} If one is, name it with --map "HEADER={role}".')
            reading.ask_if_it_is(likely.header, role, text, f'If one is, name it with --map "{likely.header}={role}".')
            roles[role] = likely
        return replace(self, roles=roles)


def find_header(grid: Grid, reading: Reading, options: HistoryReading, *, flags: bool) -> Header | None:
    """The row that suggests the most roles, unless it is a row of periods."""
    suggested = {
        row: set[str]().union(
            *(might_have_role(cell, reading) for cell in grid.rows[row][:_HEADER_WIDTH] if isinstance(cell, str))
        )
        for row in reading.header_rows(grid)
        if len(periods_in(grid.rows[row])) < 2
    }
    top = max(suggested, key=lambda row: len(suggested[row]), default=None)
    if top is None or not suggested[top]:
        return None
    if "date" not in suggested[top] and top and periods_in(grid.rows[top - 1])[1:]:
        return None
    header = _header_at(grid, top, reading, options, flags=flags)
    if len(suggested[top]) == 3 and not any(column.sample for column in header.sample):
        raise InputError(f"{grid.name} has a header but no sales below it.")
    return header if len(header.roles.keys() - {"uom", "units_in_each"}) > 1 else None


def any_header(grid: Grid, reading: Reading, options: HistoryReading) -> Header | None:
    """Return a header in unknown words: the first row of three texts or more that has a date in the row below."""
    if reading.table in reading.header_row_of:
        return _header_at(grid, reading.header_rows(grid)[0], reading, options, flags=False)
    for top, below in pairwise(grid.filled_rows()):
        texts = [cell for cell in grid.rows[top] if not is_blank(cell)]
        is_header = len(texts) > 2 and not any(is_number(cell) or is_day(cell) for cell in texts)
        if is_header and any(map(is_day, grid.rows[below])):
            return _header_at(grid, top, reading, options, flags=False)
    return None


def _as_header(row: int, texts: dict[int, str]) -> headers.Header:
    return headers.Header(row, row + 1, texts, {})


def _header_at(grid: Grid, top: int, reading: Reading, options: HistoryReading, *, flags: bool) -> Header:
    texts = {at: as_text(cell) for at, cell in enumerate(grid.rows[top]) if not is_blank(cell)}
    texts = headers.told_apart(grid, _as_header(top, texts), reading).texts
    below = range(top + 1, len(grid.rows))
    step = max(len(below) // SAMPLE, 1) | 1  # odd, so that both of two alternating kinds of row are sampled
    sample = lines_under(grid, _as_header(top, texts), reading, below[::step]).sampled_columns()
    roles = assign_roles(sample, reading, options.known, ROLES)
    return Header(top, texts, roles, "in_stock" if flags and "in_stock" in roles else "quantity", sample)


def read(grid: Grid, header: Header, reading: Reading, options: HistoryReading, log: Log, *, flags: bool) -> SaleLines:
    """Return a line for each row of a long history. With ``flags``, its numbers are in-stock flags, not quantities."""
    measure = header.roles[header.measure]
    table = lines_under(grid, _as_header(header.row, header.texts), reading)
    if not len(table):
        raise InputError(f"{grid.name} has a header but no sales below it.")
    roles = _with_year(table, _with_real_codes(table, header, reading, options), reading)

    # Keep the rows that are sales of an item.
    labels = [position for position in table.headers if position != measure.position]
    table = without_totals(with_roles(table, roles, reading), (), None, labels, roles["date"].position)
    unit_positions = [] if flags else [measure.position]
    table = counted_sales(_without_headings(table, measure.position, log), unit_positions, options.where, reading, log)
    table = with_stated_unit(table, "quantity", reading)
    keys, item = table.distinct_keys()
    unused = unused_positions(table)

    # Read their quantities.
    failed: dict[int, Diagnostic] = {}
    if flags:
        quantity = _flags(table, measure)
        table = reconciled(table, unit_positions, 0.0, reading)
    else:
        quantity, failed = _quantities(table, measure, reading, options, log)
        table = reconciled(table, unit_positions, np.nansum(quantity), reading)
        demand_checks.check_unused(table, unused, item, quantity, options.where, reading, log)
        quantity = demand_checks.as_demand(table, measure.header, quantity, reading, log)
    failed |= table.broken

    # Read their dates.
    times, label = _times(table, roles, options, log)
    keep = _dated(table, roles["date"].position, times, label, failed, log)
    undated_units = 0.0 if flags else np.nansum(quantity[~keep])
    table.reconciliation.leave_out("with a bad or stray date", np.count_nonzero(~keep), undated_units)
    if not times.dated:
        _check_years_are_apart(table, roles["date"], item[keep], times, label[keep], bool(unused), log)
    return SaleLines(
        grid.name,
        keys,
        times,
        item=item[keep],
        label=label[keep],
        quantity=quantity[keep],
        is_wide=False,
        table=table,
        is_used=keep,
        errors={keys[item[row]]: failed[row] for row in sorted(failed, reverse=True)},
        in_stock=_flags(table, roles["in_stock"])[keep] if "in_stock" in roles and not flags else None,
    )


def _with_real_codes(table: Table, header: Header, reading: Reading, options: HistoryReading) -> dict[str, Candidate]:
    """Return the roles, and ask for another column of codes if this one differs on every line.

    Such a "code" numbers the lines or the orders.
    """
    roles = dict(header.roles)
    code = roles["sku"]
    cells = table.cells[code.position]
    if len(cells) < _FEWEST_TO_REPEAT or reading.target(code.header) or len(set(cells)) < len(cells):
        return roles
    if len(set(table.cells[roles["date"].position])) < 2 or 2 * len(set(map(as_text, cells)) & set(options.skus)) > len(
        cells
    ):
        return roles
    text = f"{shown(code.header)} differs on every line of {table.grid.name}, so it does not look like an item code."
    free = [each for each in header.sample if each not in roles.values() and reading.target(each.header) is None]
    other = likely_code(free, options.skus, repeats=True)
    other = other if other and other.distinct < len(other.sample) else None
    keep_flag = f'--map "{code.header}=sku"'
    if other:
        reading.ask(
            other.header, text, f'Name the right one, as in --map "{other.header}=sku"; or keep it with {keep_flag}.'
        )
    else:
        reading.ask(code.header, text, f"Export the item codes too; or, if each item did sell once, add {keep_flag}.")
    return roles | {"sku": other or code}


def _with_year(table: Table, roles: dict[str, Candidate], reading: Reading) -> dict[str, Candidate]:
    """Return the roles, with a column of years only if the periods lack theirs."""
    first = next(filter(None, map(moment, table.cells[roles["date"].position][:SAMPLE])), None)
    return demand_checks.with_year(table, roles, first, list(table.headers), reading)


def _without_headings(table: Table, measure: int, log: Log) -> Table:
    """Return the lines without group headings, and with the labels that are written once filled down."""
    code, date = table.columns["sku"].position, table.columns["date"].position
    # Where a code is written once, a row with only the code heads its group, perhaps with its subtotal.
    no_code = blanks_in(table.cells[code])
    heads_group = blanks_in(table.cells[date]) & ~no_code & np.roll(no_code, -1) & written_once(table.cells[code])
    if not heads_group.any():
        table = with_order_dates(table, date, (code, measure), log)
    by_group = [table.columns[role].position for role in ("year", "month", "location", "sku") if role in table.columns]
    table = with_group_labels(table, by_group, log)
    is_incomplete = blanks_in(table.cells[date]) | blanks_in(table.cells[code])
    return table.kept(~heads_group & ~(is_incomplete & blanks_in(table.cells[measure])), "of headings")


def _flags(table: Table, column: Candidate) -> Floats:
    """Return a column as 1 for in stock and 0 for out of it. A bad cell stops the run."""
    cells = table.cells[column.position]
    flags = flags_in(cells)
    if flags is None:
        row = next(row for row, cell in enumerate(cells) if flags_in([cell]) is None)
        raise InputError(f"{table.place(row, column.position)}: in_stock = {shown(cells[row])} must be 1 or 0.")
    return 1 - np.nan_to_num(flags) if means_out_of_stock(column.header) else flags


def _quantities(
    table: Table, column: Candidate, reading: Reading, options: HistoryReading, log: Log
) -> tuple[Floats, dict[int, Diagnostic]]:
    """Return each row's quantity, with NaN for one not recorded; and the error of each bad cell."""
    heading = with_unit(Heading(QUANTITY), column.header)
    values, bad = quantities(
        table.cells[column.position], table.grid, reading.decimal, is_forecast=reading.table == "forecast"
    )
    if blanks := np.count_nonzero(np.isnan(values)) - len(bad):
        counts_as = "zero" if options.blanks == "zero" else "periods not recorded"
        log.info("blank-quantities", f"Blank quantities ({blanks:,}) count as {counts_as}.")
    values = (np.nan_to_num(values) if options.blanks == "zero" else values) * heading.multiple
    return values, {row: error("invalid-value", table.place(row, column.position), text) for row, text in bad.items()}


def _times(table: Table, roles: Mapping[str, Candidate], options: HistoryReading, log: Log) -> tuple[Times, Indices]:
    """The distinct periods, and each row's place among them."""
    date = roles["date"]
    parts = [table.cells[roles[role].position] for role in ("year", "month", "date") if role in roles]
    distinct, index = factorised(parts[0] if len(parts) == 1 else zip(*parts, strict=True))
    if "month" in roles and "year" in roles:
        labels = [Label("-".join(map(as_text, (year_of(year), month, day)))) for year, month, day in distinct]
    else:
        labels = [Label(each[-1], year_of(each[0])) if "year" in roles else Label(each) for each in distinct]

    def place(at: int) -> str:
        return table.place(int((index == at).argmax()), date.position)

    context = Context(place, date.header, options.date_order, options.bucket, is_header=False)
    return times_of(labels, context, log), index


def _dated(table: Table, position: int, times: Times, label: Indices, failed: dict[int, Diagnostic], log: Log) -> Mask:
    """The rows whose date can be used. A bad date is added to ``failed``; a stray one is left out with a warning."""
    cells = table.cells[position]
    bad = np.isin(label, list(times.bad))
    for row in np.flatnonzero(bad).tolist():
        failed[row] = error(
            "invalid-date", table.place(row, position), f"date = {shown(cells[row])} {times.bad[label[row]]}."
        )
    far = np.isin(label, far_from_the_rest(times, np.bincount(label)))
    for row in np.flatnonzero(far)[:3].tolist():
        text = f"is far from the other dates, and is left out ({counted(far.sum(), 'such row')}); correct it."
        log.warn("doubtful-date", table.place(row, position), f"date = {shown(cells[row])} {text}")
    return ~bad & ~far


def _check_years_are_apart(
    table: Table, date: Candidate, item: Indices, times: Times, label: Indices, has_other_columns: bool, log: Log
) -> None:
    """Stop, or warn, if an item's weeks or months have no year and come round again."""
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
        raise InputError(f"{table.grid.name}: {text} If they are of one year, sort the rows by period.")
    log.warn("repeated-lines", table.grid.name, f"{text} They are added up.")
