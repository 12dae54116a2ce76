"""A sales history, wide or long, as demand by period and item."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from solver import fields
from solver.base import PERIOD_DAYS, Floats, InputError
from solver.fields import DATE, QUANTITY

from ..planning.cells import ERROR_TEXTS, Cell, as_text, code_key, counted, is_blank, shown
from ..planning.keys import Keys
from ..planning.log import Problem
from ..planning.sales import Calendar, Sales
from .grid import Grid
from .headers import Heading, Vocabulary, words
from .numbers import decimal_mark, decimal_shown, is_number, numbers
from .periods import Buckets, bucket, moment, moments
from .table import Reading, data_rows, filled_rows, headings_in, read_table

Past = tuple[Sales, list[str]]
MOST_CELLS = 200_000_000


class _LongHeaders(Vocabulary):
    """Here "Week" is the date column and "Units" the quantity, though elsewhere both are only units."""

    def _find(self, text: str) -> Heading | None:
        said = "".join(words(text))
        if said.removeprefix("year").removeprefix("iso").removesuffix("no").removesuffix("number") in PERIOD_DAYS:
            return Heading(DATE, 1)
        heading = Heading(QUANTITY, 2) if said in ("units", "pieces", "pcs") else super()._find(text)
        return heading and replace(heading, unclear="")


LONG = _LongHeaders({each.name: each for each in (fields.SKU, DATE, QUANTITY)})


@dataclass(frozen=True)
class HistoryReading:
    """``--date-order``, ``--bucket`` and ``--blanks``."""

    date_order: str | None = None
    bucket: str | None = None
    blanks: str | None = None


@dataclass
class _Read:
    """``demand`` has shape (periods, items), oldest first. NaN is a period that was not recorded."""

    skus: list[str]
    demand: Floats
    period: str
    labels: list[str]
    messages: list[str] = field(default_factory=list)
    #: The first bad cell of each item that has one.
    errors: dict[str, Problem] = field(default_factory=dict)


def has_sales(grid: Grid) -> bool:
    """Whether a History sheet has been filled in: any number beside another cell."""
    return any(sum(not is_blank(cell) for cell in row) > 1 and any(map(is_number, row)) for row in grid.rows)


def read_history(grid: Grid, reading: Reading, options: HistoryReading) -> Past:
    """Long (sku, date, quantity), wide (a column a period), or wide on its side (a column an item)."""
    rows = filled_rows(grid)
    named = {row: {each.field.name for each in headings_in(grid.rows[row], LONG, reading).values()} for row in rows}
    if any(names >= {"sku", "date", "quantity"} for names in named.values()):
        return _long(grid, reading, options)
    headers = {}
    for row, names in named.items():
        periods = [at for at, cell in enumerate(grid.rows[row]) if _is_period(cell)]
        filled = [at for at, cell in enumerate(grid.rows[row]) if not is_blank(cell)]
        dated = all(_is_period(grid.cell(row + below, filled[0])) for below in (1, 2))
        if names == {"date"} and len(filled) > 1 and dated and not any("sku" in each for each in named.values()):
            return _on_its_side(grid, row, filled[0], reading, options)
        mostly = periods and periods[0] > 0 and 2 * len(periods) > len(filled)
        if len(periods) > 1 and ("sku" in names or mostly) and _in_sequence(grid.rows[row], periods):
            headers[row] = periods
    if headers:  # a title may hold dates too
        top = max(headers, key=lambda row: ("sku" in named[row], len(headers[row])))
        return _wide(grid, top, headers[top], reading, options)
    found = ", ".join(shown(cell) for cell in grid.rows[rows[0]][:8] if not is_blank(cell)) if rows else "nothing"
    raise InputError(
        f"{grid.name} is not a history; it starts with {found}. It needs the columns sku, date and quantity "
        '(name them with --map "HEADER=date"), or a sku column and one column a period.'
    )


def _is_period(cell: Cell) -> bool:
    return bool(moment(cell) or moment(cell, "mdy"))


def _in_sequence(row: Sequence[Cell], periods: list[int]) -> bool:
    """Plain numbers are period labels only if they count up or down by one; otherwise they are demand."""
    counts = [each.number for at in periods if (each := moment(row[at])) and each.kind == "count" and not each.unit]
    return set(np.diff(counts).tolist()) in (set(), {1}, {-1})


def _long(grid: Grid, reading: Reading, options: HistoryReading) -> Past:
    table = read_table(grid, LONG, reading)
    if table.broken or not len(table):
        raise InputError(str(next(iter(table.broken.values()), f"{grid.name} has a header but no sales below it.")))
    codes, dates = table.columns["sku"], table.columns["date"]
    texts = [code_key(as_text(cell)) for cell in codes.cells]
    places = {sku: place for place, sku in enumerate(dict.fromkeys(texts))}
    for sku in places.keys() & {"", *ERROR_TEXTS}:
        raise InputError(str(codes.problem(texts.index(sku), "must name an item; fill it in")))
    item = np.array([places[sku] for sku in texts])
    quantity, bad = table.numbers("quantity")
    found = moments(dates.cells, dates.place, options.date_order)
    unit = (
        next((word for word in words(dates.header) if word in PERIOD_DAYS), None) if found[0].kind == "count" else None
    )
    # Daily totals have one row for nearly every item on most days; anything sparser or denser is transactions.
    days = {each.number for each in found}
    daily = len(days) > 0.6 * (max(days) - min(days)) and len(texts) >= 0.9 * len(places) * len(days)
    daily = daily and len(np.unique(item + len(places) * np.array([each.number for each in found]))) == len(texts)
    buckets = bucket(found, options.bucket or unit, transactions=not daily)
    demand = _empty(grid, buckets, len(places))
    inside = buckets.index >= 0
    blanks = np.count_nonzero(np.isnan(quantity)) - len(bad)
    np.add.at(
        demand,
        (buckets.index[inside], item[inside]),
        (np.nan_to_num(quantity) if options.blanks == "zero" else quantity)[inside],
    )
    messages = [
        f"Took {', '.join(f'{shown(column.header)} as {name}' for name, column in table.columns.items())}.",
        *table.messages,
        "A period with no row for an item counts as zero demand.",
    ]
    if blanks:
        messages.append(
            f"Blank quantities ({blanks:,}) count as {'zero' if options.blanks == 'zero' else 'periods not recorded'}."
        )
    if empty := _absent(buckets):
        messages.append(f"No item has a row for {_some([buckets.labels[at] for at in empty])}; that is zero too.")
    errors = {texts[row]: problem for row, problem in reversed(bad.items())}
    return _finish(_Read(list(places), demand, buckets.period, buckets.labels, messages, errors), buckets)


class _Turned(Grid):
    """A grid on its side, whose places are still those of the original."""

    def place(self, row: int, column: int | None = None) -> str:
        return super().place(column or 0, row)


def _on_its_side(grid: Grid, top: int, left: int, reading: Reading, options: HistoryReading) -> Past:
    width = max(map(len, grid.rows))
    rows = [[grid.cell(row, at) if row >= top else None for row in range(len(grid.rows))] for at in range(width)]
    periods = [row for row in range(top + 1, len(grid.rows)) if _is_period(rows[left][row])]
    return _wide(_Turned(**vars(replace(grid, rows=rows))), left, periods, reading, options)


def _wide(grid: Grid, top: int, periods: list[int], reading: Reading, options: HistoryReading) -> Past:
    header = grid.rows[top]
    # Every header between the first period and the last must be one too, or a mistyped one would be lost.
    between = range(periods[0], periods[-1] + 1)
    columns = [at for at in between if not is_blank(header[at]) and "total" not in as_text(header[at]).lower()]
    found = moments([header[at] for at in columns], lambda at: grid.place(top, columns[at]), options.date_order)
    if len(set(found)) < len(found):
        again = next(at for place, at in enumerate(columns) if found[place] in found[:place])
        raise InputError(
            f"{grid.place(top, again)}: the period {shown(header[again])} appears twice; give each its year."
        )
    if found[0].kind == "count" and len(set(np.sign(np.diff([each.number for each in found])))) > 1:
        raise InputError(f"{grid.place(top, columns[0])}: the periods are out of order; give each its year.")
    named = sorted(
        (each.rank, at) for at, each in headings_in(header, LONG, reading).items() if each.field.name == "sku"
    )
    filled = (
        at for at in range(columns[0]) if any(not is_blank(grid.cell(row, at)) for row in range(top + 1, top + 9))
    )
    code = named[0][1] if named else next(filled, None)
    if code is None:
        raise InputError(f"{grid.name} has no column of item codes before its periods; add one headed sku.")
    rows, totals = data_rows(
        grid, top, top + 1, {code: Heading(fields.SKU), **dict.fromkeys(columns, Heading(QUANTITY))}
    )
    skus = [code_key(as_text(grid.cell(row, code))) for row in rows]
    first_row: dict[str, int] = {}
    for row, sku in zip(rows, skus, strict=True):
        if not sku or sku in ERROR_TEXTS or first_row.setdefault(sku, row) != row:
            raise InputError(f"{grid.place(row, code)}: sku = {shown(sku)} must be a code on one row only; correct it.")
        if grid.is_delimited and not all(map(is_blank, grid.rows[row][len(header) :])):
            raise InputError(
                f"{grid.place(row)} has more cells than the header; put quotes around values with a separator."
            )
    width = columns[-1] + 1
    data = [grid.rows[row] if len(grid.rows[row]) >= width else [*grid.rows[row], *[None] * width] for row in rows]
    values, errors = read_quantities(grid, rows, columns, [row[at] for row in data for at in columns], reading)
    values, messages = settle_blanks(values, options.blanks)
    buckets = bucket(found, options.bucket, transactions=False)
    demand = _empty(grid, buckets, len(rows))
    np.add.at(demand, buckets.index[buckets.index >= 0], values[buckets.index >= 0])
    if empty := _absent(buckets):
        demand[empty] = 0.0 if buckets.period == "day" else np.nan
        treated = "days without demand" if buckets.period == "day" else "not recorded"
        messages.append(f"There is no column for {_some([buckets.labels[at] for at in empty])}; counted as {treated}.")
    messages += [f"Skipped {grid.place(row)}, which is a total." for row in totals]
    if others := [
        shown(cell) for at, cell in enumerate(header) if at != code and at not in columns and not is_blank(cell)
    ]:
        messages.append(f"Not used: {_some(others)}.")
    return _finish(
        _Read(skus, demand, buckets.period, buckets.labels, messages, {skus[at]: each for at, each in errors.items()}),
        buckets,
    )


def read_quantities(
    grid: Grid, rows: Sequence[int], columns: Sequence[int], cells: list[Cell], reading: Reading
) -> tuple[Floats, dict[int, Problem]]:
    """Cells listed row by row, as an array of shape (columns, rows); and the first bad cell of each row."""
    decimal = reading.decimal or decimal_mark(decimal_shown(cells), cells, grid.usual_decimal)
    values, bad = numbers(cells, QUANTITY, decimal)
    errors: dict[int, Problem] = {}
    for at, reason in bad.items():
        row, column = divmod(at, len(columns))
        errors.setdefault(
            row, Problem(grid.place(rows[row], columns[column]), f"quantity = {shown(cells[at])} {reason}.")
        )
    return values.reshape(len(rows), len(columns)).T, errors


def settle_blanks(values: Floats, blanks: str | None) -> tuple[Floats, list[str]]:
    """A table that writes its zeros means "not recorded" by a blank; one that never does (a pivot table) means zero."""
    count = np.count_nonzero(np.isnan(values))
    if not count:
        return values, []
    zero = blanks == "zero" if blanks else not (values == 0).any()
    because = "no zeros; --blanks missing" if zero else "zeros; --blanks zero"
    why = "" if blanks else f", since the table has {because} changes that"
    message = f"Blank cells ({count:,}) count as {'zero demand' if zero else 'periods not recorded'}{why}."
    return (np.nan_to_num(values) if zero else values), [message]


def _empty(grid: Grid, buckets: Buckets, items: int) -> Floats:
    if len(buckets.labels) * items > MOST_CELLS:
        raise InputError(f"{grid.name} has over {MOST_CELLS:,} item-periods; split it, or use a longer --bucket.")
    return np.zeros((len(buckets.labels), items))


def _absent(buckets: Buckets) -> list[int]:
    return sorted(set(range(len(buckets.labels))) - set(buckets.index.tolist()))


def _some(names: list[str]) -> str:
    return ", ".join(names[:3]) + (f" and {len(names) - 3:,} more" if len(names) > 3 else "")


def _finish(sales: _Read, buckets: Buckets) -> Past:
    size = f"{counted(len(sales.skus), 'item')}, {counted(len(sales.labels), sales.period)}"
    span = f"{size} from {sales.labels[0]} to {sales.labels[-1]}."
    sales.messages = [span, *sales.messages, *buckets.messages]
    if negative := np.count_nonzero(sales.demand < 0):
        sales.messages.append(
            f"Returns are netted within each {sales.period}; negative totals ({negative:,}) count as zero."
        )
        sales.demand = np.maximum(sales.demand, 0.0)
    errors = {at: sales.errors[sku] for at, sku in enumerate(sales.skus) if sku in sales.errors}
    return Sales(
        Keys(sales.skus), Calendar(sales.period, sales.labels, buckets.starts), sales.demand, errors
    ), sales.messages
