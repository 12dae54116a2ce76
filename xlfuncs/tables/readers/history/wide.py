"""A history with a row an item and a column a period; or the same on its side."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solver.base import Floats, Indices, InputError

from ....model.cells import Cell, as_text, is_blank, shown, some
from ....model.diagnostics import Diagnostic, Log, error
from ....model.keys import Key
from ...guess.columns import Candidate, is_day, plain_words
from ...parse.dates import is_moment, moment
from ...parse.distinct import factorised, flags_in
from ...parse.numbers import is_number, quantities
from ...parse.periods import Context, Label, Times, far_from_the_rest, times_of
from ...reading import Reading
from ...reconciliation import Reconciliation
from ...setup import IGNORE
from ...sheet.grid import Grid
from ...sheet.table import split_rows
from ...sheet.total_rows import data_rows
from . import demand_checks
from .lines import HistoryReading, Lines
from .period_row import Header, period_row, read_header
from .roles import assign_roles, might_have_role, year_of
from .rows import Rows, describe, filtered, keys_of, sorted_rows, with_codes, with_group_labels, without_totals

_CALENDAR = re.compile(
    r"(?:(?:iso|fiscal|calendar) )?(?:year|quarter|month|week|day|weekday|dow)(?: (?:name|no|number|of \w+))?"
)


class _Transposed(Grid):
    """A grid on its side, whose places are still those of the original."""

    def place(self, row: int, column: int | None = None) -> str:
        return super().place(column or 0, row)


def read(grid: Grid, reading: Reading, options: HistoryReading, log: Log, *, flags: bool) -> Lines | None:
    """None if the grid has no row, or column, of periods."""
    top = period_row(grid, reading)
    if top is None and (turned := _transposed(grid, reading, log)):
        grid, top = turned
    if top is None:
        return None
    header = read_header(grid, top, reading, log)
    columns = list(header.labels)
    reconciliation = reading.reconciliation(grid, [] if flags else columns)
    rows, roles = _item_rows(grid, header, reconciliation, reading, options, log)
    rows, subtracted = sorted_rows(rows, roles, reading)
    rows = with_codes(filtered(rows, options.where, reading, log), roles["sku"].position, log)
    keys, item = keys_of(rows, roles)
    cells = grid.block(rows.rows, columns)
    values, failed = (
        _flags(grid, cells, len(columns)) if flags else read_quantities(grid, rows.rows, columns, cells, reading)
    )
    reconciliation.add(len(rows), np.nansum(values) * (not flags))
    failed |= split_rows(grid, rows.rows, rows.cells, len(grid.rows[top]))

    years = list(map(year_of, rows.cells[roles["year"].position] if "year" in roles else [None] * len(rows)))
    times, label = _times(grid, header, years, options, log)
    if not flags:
        unused = [at for at in rows.headers if all(at != column.position for column in roles.values())]
        failed |= demand_checks.check_unused(rows, unused, item, np.nansum(values, axis=1), options.where, reading, log)
        failed |= _repeated(rows, unused, keys, item, years, reading, log)
        values = demand_checks.as_demand(rows, "", values, subtracted, reading, log)
    errors = {keys[item[row]]: failed[row] for row in sorted(failed, reverse=True)}
    used = _between_blank_ends(grid, values, times.numbers[label], log)
    quantity = settle_blanks(values[used], options.blanks, log)
    of_cell = np.broadcast_to(item[:, None], used.shape)[used]
    return Lines(grid.name, keys, times, of_cell, label[used], quantity, True, reconciliation, errors, item_of_row=item)


def _transposed(grid: Grid, reading: Reading, log: Log) -> tuple[Grid, int] | None:
    """A date column with a column an item, on its side, and the row that its dates then form."""
    for row in grid.filled_rows():
        filled = {at: as_text(cell) for at, cell in enumerate(grid.rows[row]) if not is_blank(cell)}
        roles = {at: might_have_role(text, reading) for at, text in filled.items()}
        dates = [at for at in roles if "date" in roles[at]] or [min(filled) - 1] * (min(filled) > 0)
        if any(each & {"sku", "quantity"} for each in roles.values()):
            return None
        calendar = {at for at, text in filled.items() if _CALENDAR.fullmatch(plain_words(text))}
        dates = [at for at in dates if at not in calendar] or dates
        if len(dates) != 1 or max(filled) <= (left := dates[0]):
            continue
        if not all(is_moment(grid.cell(row + below, left)) for below in (1, 2)):
            continue
        others = {at for at, text in filled.items() if at in calendar or reading.target(text) == IGNORE} - {left}
        items = [at for at in filled if at != left and at not in others]
        columns = grid.columns(range(len(grid.rows)), filled)
        labels = [cell for cell in columns[left][row + 1 :] if not is_blank(cell)]
        numeric = [at for at in items if any(map(is_number, columns[at][row + 1 :]))]
        # Lines of sales under headers that we do not know: a date comes again, or a code stands beside one number.
        if (is_day(labels[0]) and len(set(labels)) < len(labels) - 1) or len(numeric) < min(len(items), 2):
            return None
        turned = [
            [None] * row + list(columns[at][row:]) if at in columns and at not in others else []
            for at in range(max(filled) + 1)
        ]
        turned[left][row] = "sku"
        reading.mark_followed([filled.get(left, "")])
        named = [(filled[at], columns[at][row + 1 :]) for at in sorted({left, *others}) if at in filled]
        reading.record_columns(named, {filled.get(left, ""): "date"})
        if others:
            log.info(
                "rows-are-no-items",
                f"{grid.name}: {some([shown(filled[at]) for at in sorted(others)], 9)} are no items.",
            )
        return _Transposed(**vars(replace(grid, rows=turned, is_delimited=False))), left
    return None


def _item_rows(
    grid: Grid, header: Header, reconciliation: Reconciliation, reading: Reading, options: HistoryReading, log: Log
) -> tuple[Rows, dict[str, Candidate]]:
    columns = list(header.labels)
    body = [at for at in grid.filled_from(header.start) if grid.rows[at] != grid.rows[header.row]]
    rows = replace(Rows.under(grid, header.others, body, skip=header.span), reconciliation=reconciliation)
    candidates = rows.candidates()
    roles = assign_roles(candidates, reading, options, ("sku", "location", "year"))
    if "sku" not in roles:
        left = [
            each for each in candidates if each.position < columns[0] and each.sample and each not in roles.values()
        ]
        if not left or not (reading.guesses or isinstance(grid, _Transposed)):
            raise InputError(f"{grid.name} has no column of item codes before its periods; add one headed sku.")
        roles["sku"] = left[0]
    labelled = [at for at in rows.headers if at < columns[0]]
    roles = demand_checks.with_year(rows, roles, moment(header.labels[columns[0]].cell), labelled, reading)
    describe(rows, roles, reading.without_setup() if isinstance(grid, _Transposed) else reading, log)
    sums = (
        set(data_rows(grid, header.row, header.start, columns[:12], roles["sku"].position)[1]) if len(rows) else set()
    )
    rows = without_totals(rows, labelled, np.isin(rows.rows, list(sums)), log)
    return with_group_labels(
        rows, [roles[role].position for role in ("year", "location", "sku") if role in roles], log
    ), roles


def read_quantities(
    grid: Grid, rows: Sequence[int], columns: Sequence[int], cells: list[Cell], reading: Reading
) -> tuple[Floats, dict[int, Diagnostic]]:
    """Cells listed row by row, as an array of shape (rows, columns); and the first bad cell of each row."""
    values, bad = quantities(cells, grid, reading.decimal, is_forecast=reading.table == "forecast")
    errors: dict[int, Diagnostic] = {}
    for at, text in bad.items():
        row, column = divmod(at, len(columns))
        errors.setdefault(row, error("invalid-value", grid.place(rows[row], columns[column]), text))
    return values.reshape(len(rows), len(columns)), errors


def _flags(grid: Grid, cells: list[Cell], width: int) -> tuple[Floats, dict[int, Diagnostic]]:
    if (flags := flags_in(cells)) is None:
        odd = next(cell for cell in dict.fromkeys(cells) if flags_in([cell]) is None)
        raise InputError(f"{grid.name} holds {shown(odd)}; a table of in-stock flags must hold only 1 and 0.")
    return flags.reshape(-1, width), {}


def _times(
    grid: Grid, header: Header, years: list[int | None], options: HistoryReading, log: Log
) -> tuple[Times, Indices]:
    """The periods, and each cell's place among them. Rows of different years have different periods."""
    columns, distinct_years, year_index = list(header.labels), *factorised(years)
    labels = [Label(label.cell, year or label.year) for year in distinct_years for label in header.labels.values()]

    def place(at: int) -> str:
        return grid.place(header.row, columns[at % len(columns)])

    hint = as_text(grid.cell(max(header.row - 1, 0), columns[0])) * (header.row > 0)
    times = times_of(
        labels, Context(place, hint if len(hint) < 15 else "", options.date_order, options.bucket, is_header=True), log
    )
    numbers = times.numbers.tolist()
    spills_over = [times.by_week_number and "53" in as_text(label.cell) for label in labels]
    seen = [number for number, spills in zip(numbers, spills_over, strict=True) if not spills]
    if len(set(seen)) < len(seen):
        again = next(at for at, number in enumerate(numbers) if number in numbers[:at])
        raise InputError(f"{place(again)}: the period {shown(labels[again].cell)} appears twice; give each its year.")
    if not times.dated and len(set(np.sign(np.diff(numbers[: len(columns)])))) > 1:
        raise InputError(f"{place(0)}: the periods are out of order; give each its year.")
    for at in far_from_the_rest(times, np.ones(len(labels), dtype=np.intp)):
        raise InputError(f"{place(at)}: the period {shown(labels[at].cell)} is far from the others; correct it.")
    return times, year_index[:, None] * len(columns) + np.arange(len(columns))


def _repeated(
    rows: Rows, unused: list[int], keys: list[Key], item: Indices, years: list[int | None], reading: Reading, log: Log
) -> dict[int, Diagnostic]:
    """Rows of one item are added if another column tells them apart. Otherwise the item fails."""
    owners = list(zip(item.tolist(), years, strict=True))
    if len(set(owners)) == len(owners):
        return {}
    labels = [at for at in unused if not all(is_number(cell) or is_blank(cell) for cell in rows.cells[at])] or unused
    if labels:
        at = max(labels, key=lambda at: len(set(zip(owners, rows.cells[at], strict=True))))
        if len(set(zip(owners, rows.cells[at], strict=True))) > len(set(owners)):
            if reading.target(header := rows.headers[at]) and not reading.guesses:
                return {}
            reading.found.doubts[:] = [each for each in reading.found.doubts if each[1:3] != (rows.grid.name, header)]
            log.warn(
                "rows-added-up",
                rows.grid.name,
                f"an item's rows for each {shown(header)} are added up. To plan them apart, add "
                f'--map "{header}=location"; to keep one, --where "{header}={as_text(rows.cells[at][0])}".',
            )
            return {}
    first: dict[tuple[int, int | None], int] = {}
    return {
        row: error(
            "duplicate-code",
            rows.grid.place(rows.rows[row]),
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
    """A table that writes its zeros means "not recorded" by a blank; one that never does (a pivot table) means zero."""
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
