"""A history with a row an item and a column a period; or the same on its side."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from solver.base import Floats, Indices, InputError

from ....model.cells import Cell, as_text, is_blank, shown, some
from ....model.diagnostics import Diagnostic, Log, error
from ....model.keys import Key
from ...guess.columns import is_day, plain_words
from ...guess.roles import assign_roles, might_have_role, year_of
from ...parse.dates import is_moment, moment
from ...parse.distinct import factorised, flags_in
from ...parse.numbers import is_number, quantities
from ...parse.periods import Context, Label, Times, far_from_the_rest, times_of
from ...reading import Reading
from ...setup import IGNORE
from ...sheet import headers
from ...sheet.grid import Grid
from ...sheet.grouped_lines import with_group_labels
from ...sheet.lines import lines_under, reconciled, without_totals
from ...sheet.table import Table
from . import demand_checks
from .lines import HistoryReading, SaleLines
from .period_row import Header, period_row, read_header
from .rows import counted_sales, unused_positions, with_roles

_CALENDAR = re.compile(
    r"(?:(?:iso|fiscal|calendar) )?(?:year|quarter|month|week|day|weekday|dow)(?: (?:name|no|number|of \w+))?"
)
#: A text over the periods that is this long is a title. A shorter one, such as "Week", may say what they are.
_TITLE_LENGTH = 15
#: So many periods are enough to tell a row of totals, and testing them all would be slow.
_PERIODS_TESTED = 12


class _Transposed(Grid):
    """A grid on its side, whose places are still those of the original."""

    def place(self, row: int, column: int | None = None) -> str:
        return super().place(column or 0, row)


def read(grid: Grid, reading: Reading, options: HistoryReading, log: Log, *, flags: bool) -> SaleLines | None:
    """Return a line for each cell of a wide history; or None if the grid has no row, or column, of periods.

    With ``flags``, the cells are in-stock flags and not quantities.
    """
    top = period_row(grid, reading)
    if top is None and (turned := _transposed(grid, reading, log)):
        grid, top = turned
    if top is None:
        return None
    header = read_header(grid, top, reading, log)
    columns = list(header.labels)
    unit_positions = [] if flags else columns
    table = counted_sales(_item_lines(grid, header, reading, options, log), unit_positions, options.where, reading, log)
    keys, item = table.distinct_keys()
    cells = grid.block(table.rows, columns)
    if flags:
        values, failed = _flags(grid, cells, len(columns))
    else:
        values, failed = read_quantities(grid, table.rows, columns, cells, reading)
    table = reconciled(table, unit_positions, 0.0 if flags else np.nansum(values), reading)
    failed |= table.broken

    years = list(map(year_of, table.columns["year"].cells if "year" in table.columns else [None] * len(table)))
    times, label = _times(grid, header, years, options, log)
    if not flags:
        unused = unused_positions(table)
        demand_checks.check_unused(table, unused, item, np.nansum(values, axis=1), options.where, reading, log)
        failed |= _repeated(table, unused, keys, item, years, reading, log)
        values = demand_checks.as_demand(table, "", values, reading, log)
    errors = {keys[item[row]]: failed[row] for row in sorted(failed, reverse=True)}
    used = _between_blank_ends(grid, values, times.numbers[label], log)
    quantity = settle_blanks(values[used], options.blanks, log)
    of_cell = np.broadcast_to(item[:, None], used.shape)[used]
    return SaleLines(
        grid.name,
        keys,
        times,
        item=of_cell,
        label=label[used],
        quantity=quantity,
        is_wide=True,
        table=table,
        is_used=used,
        errors=errors,
        item_of_row=item,
    )


def _transposed(grid: Grid, reading: Reading, log: Log) -> tuple[Grid, int] | None:
    """Return a grid that has a column of dates and a column an item on its side, and the row that its dates then form.

    Return None if the grid is not laid out so.
    """
    for row in reading.header_rows(grid):
        headers = {column: as_text(cell) for column, cell in enumerate(grid.rows[row]) if not is_blank(cell)}
        roles = {column: might_have_role(text, reading) for column, text in headers.items()}
        if any(suggested & {"sku", "quantity"} for suggested in roles.values()):
            return None
        calendar = {column for column, text in headers.items() if _CALENDAR.fullmatch(plain_words(text))}
        date_column = _date_column(grid, row, roles, calendar)
        if date_column is not None:
            ignored = {column for column, text in headers.items() if reading.target(text) == IGNORE}
            return _transposed_at(grid, row, headers, date_column, (calendar | ignored) - {date_column}, reading, log)
    return None


def _date_column(grid: Grid, row: int, roles: Mapping[int, set[str]], calendar: set[int]) -> int | None:
    """Return the one column of dates under a header row, if it has other headers to its right.

    It is the column whose header suggests a date, or else the one to the left of all the headers. A ``calendar``
    column, such as Year or Weekday, serves only if there is no other.
    """
    columns = [column for column, suggested in roles.items() if "date" in suggested]
    if not columns and min(roles) > 0:
        columns = [min(roles) - 1]
    columns = [column for column in columns if column not in calendar] or columns
    if len(columns) != 1 or max(roles) <= columns[0]:
        return None
    return columns[0] if all(is_moment(grid.cell(row + below, columns[0])) for below in (1, 2)) else None


def _transposed_at(
    grid: Grid, row: int, headers: dict[int, str], date_column: int, not_items: set[int], reading: Reading, log: Log
) -> tuple[Grid, int] | None:
    """Return what ``_transposed`` does, given the header row and the column of dates."""
    columns = grid.columns(range(len(grid.rows)), headers)
    items = [columns[column][row + 1 :] for column in headers if column != date_column and column not in not_items]
    if _are_lines_of_sales(columns[date_column][row + 1 :], items):
        return None
    rows = [
        [None] * row + list(columns[column][row:]) if column in columns and column not in not_items else []
        for column in range(max(headers) + 1)
    ]
    rows[date_column][row] = "sku"
    date_header = headers.get(date_column, "")
    reading.mark_followed([date_header])
    named = [column for column in sorted({date_column, *not_items}) if column in headers]
    reading.record_columns([(headers[column], columns[column][row + 1 :]) for column in named], {date_header: "date"})
    if not_items:
        names = some([shown(headers[column]) for column in sorted(not_items)], 9)
        log.info("columns-are-no-items", f"{grid.name}: {names} are no items.")
    return _Transposed(**vars(replace(grid, rows=rows, is_delimited=False))), date_column


def _are_lines_of_sales(dates: Sequence[Cell], others: list[Sequence[Cell]]) -> bool:
    """Return whether columns are a long history under unknown headers: days repeat, or too few hold numbers."""
    labels = [cell for cell in dates if not is_blank(cell)]
    days_repeat = is_day(labels[0]) and len(set(labels)) < len(labels) - 1
    numeric = sum(any(map(is_number, cells)) for cells in others)
    return days_repeat or numeric < min(len(others), 2)


def _item_lines(grid: Grid, header: Header, reading: Reading, options: HistoryReading, log: Log) -> Table:
    """Return the lines of items, without totals, and with the columns of their code, location and year."""
    columns = list(header.labels)
    others = headers.Header(header.row, header.start, header.others, {}, header.span)
    table = lines_under(
        grid, others if isinstance(grid, _Transposed) else headers.told_apart(grid, others, reading), reading
    )
    candidates = table.sampled_columns()
    roles = assign_roles(candidates, reading, options.known, ("sku", "location", "year", "uom", "units_in_each"))
    if "sku" not in roles:
        left = [
            each for each in candidates if each.position < columns[0] and each.sample and each not in roles.values()
        ]
        if not left or not (reading.guesses or isinstance(grid, _Transposed)):
            raise InputError(f"{grid.name} has no column of item codes before its periods; add one headed sku.")
        roles["sku"] = left[0]
    labelled = [position for position in table.headers if position < columns[0]]
    roles = demand_checks.with_year(table, roles, moment(header.labels[columns[0]].cell), labelled, reading)
    table = with_roles(table, roles, reading.without_setup() if isinstance(grid, _Transposed) else reading)
    table = without_totals(table, columns[:_PERIODS_TESTED], roles["sku"].position, labelled)
    grouped = [roles[role].position for role in ("year", "location", "sku") if role in roles]
    return with_group_labels(table, grouped, log)


def read_quantities(
    grid: Grid, rows: Sequence[int], columns: Sequence[int], cells: list[Cell], reading: Reading
) -> tuple[Floats, dict[int, Diagnostic]]:
    """Cells listed row by row, as an array of shape (table, columns); and the first bad cell of each row."""
    values, bad = quantities(cells, grid, reading.decimal, is_forecast=reading.table == "forecast")
    errors: dict[int, Diagnostic] = {}
    for position, text in bad.items():
        row, column = divmod(position, len(columns))
        errors.setdefault(row, error("invalid-value", grid.place(rows[row], columns[column]), text))
    return values.reshape(len(rows), len(columns)), errors


def _flags(grid: Grid, cells: list[Cell], width: int) -> tuple[Floats, dict[int, Diagnostic]]:
    """Return in-stock flags as ``read_quantities`` does quantities. A bad cell stops the run."""
    if (flags := flags_in(cells)) is None:
        odd = next(cell for cell in dict.fromkeys(cells) if flags_in([cell]) is None)
        raise InputError(f"{grid.name} holds {shown(odd)}; a table of in-stock flags must hold only 1 and 0.")
    return flags.reshape(-1, width), {}


def _times(
    grid: Grid, header: Header, years: list[int | None], options: HistoryReading, log: Log
) -> tuple[Times, Indices]:
    """The periods, and each cell's place among them. Rows of different years have different periods."""
    columns = list(header.labels)
    distinct_years, year_index = factorised(years)
    labels = [Label(label.cell, year or label.year) for year in distinct_years for label in header.labels.values()]

    def place(position: int) -> str:
        return grid.place(header.row, columns[position % len(columns)])

    above = as_text(grid.cell(header.row - 1, columns[0])) if header.row > 0 else ""
    caption = above if len(above) < _TITLE_LENGTH else ""
    times = times_of(labels, Context(place, caption, options.date_order, options.bucket, is_header=True), log)
    numbers = times.numbers.tolist()
    spills_over = [times.by_week_number and "53" in as_text(label.cell) for label in labels]
    seen = [number for number, spills in zip(numbers, spills_over, strict=True) if not spills]
    if len(set(seen)) < len(seen):
        again = next(position for position, number in enumerate(numbers) if number in numbers[:position])
        raise InputError(f"{place(again)}: the period {shown(labels[again].cell)} appears twice; give each its year.")
    if not times.dated and len(set(np.sign(np.diff(numbers[: len(columns)])))) > 1:
        raise InputError(f"{place(0)}: the periods are out of order; give each its year.")
    for position in far_from_the_rest(times, np.ones(len(labels), dtype=np.intp)):
        raise InputError(
            f"{place(position)}: the period {shown(labels[position].cell)} is far from the others; correct it."
        )
    return times, year_index[:, None] * len(columns) + np.arange(len(columns))


def _repeated(
    table: Table, unused: list[int], keys: list[Key], item: Indices, years: list[int | None], reading: Reading, log: Log
) -> dict[int, Diagnostic]:
    """Return an error for each further row of an item, unless another column tells them apart: then they add up."""
    owners = list(zip(item.tolist(), years, table.texts("uom"), strict=True))
    if len(set(owners)) == len(owners):
        return {}
    labels = [
        position for position in unused if not all(is_number(cell) or is_blank(cell) for cell in table.cells[position])
    ] or unused
    if labels:
        position = max(labels, key=lambda position: len(set(zip(owners, table.cells[position], strict=True))))
        if len(set(zip(owners, table.cells[position], strict=True))) > len(set(owners)):
            if reading.target(header := table.headers[position]) and not reading.guesses:
                return {}
            reading.findings.unused_columns[:] = [
                each
                for each in reading.findings.unused_columns
                if (each.name, each.header) != (table.grid.name, header)
            ]
            log.warn(
                "rows-added-up",
                table.grid.name,
                f"an item's rows for each {shown(header)} are added up. To plan them apart, add "
                f'--map "{header}=location"; to keep one, --where "{header}={as_text(table.cells[position][0])}".',
            )
            return {}
    first: dict[tuple[int, int | None, str], int] = {}
    return {
        row: error(
            "duplicate-code",
            table.grid.place(table.rows[row]),
            f"sku = {keys[owner[0]]} must be on one row only; correct it.",
        )
        for row, owner in enumerate(owners)
        if first.setdefault(owner, row) != row
    }


def _between_blank_ends(grid: Grid, values: Floats, time: Indices, log: Log) -> np.ndarray:
    """The cells from the first period that has any value to the last."""
    filled = time[~np.isnan(values)]
    if not len(filled):
        raise InputError(f"{grid.name} has no quantities under its periods; fill them in.")
    used = (time >= filled.min()) & (time <= filled.max())
    if not used.all():
        log.info(
            "blank-ends",
            f"Periods at the ends that are blank for every item ({len(np.unique(time[~used])):,}) are left out.",
        )
    return np.asarray(used)


def settle_blanks(values: Floats, blanks: str | None, log: Log) -> Floats:
    """Return the values with each blank as 0, or left as NaN for "not recorded".

    A table that writes its zeros means "not recorded" by a blank. One that never does, such as a pivot table, means
    zero.
    """
    count = np.count_nonzero(np.isnan(values))
    if not count:
        return values
    zero = blanks == "zero" if blanks else not (values == 0).any()
    because = "no zeros; --blanks missing" if zero else "zeros; --blanks zero"
    why = "" if blanks else f", since the table has {because} changes that"
    log.info(
        "blank-cells", f"Blank cells ({count:,}) count as {'zero demand' if zero else 'periods not recorded'}{why}."
    )
    return np.nan_to_num(values) if zero else values
