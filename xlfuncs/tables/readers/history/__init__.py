"""Sales histories as people export them.

Each sheet is read by its layout (``long`` or ``wide``) into ``SaleLines``: who sold how much, and when. The lines of
all sheets are then summed by item and period (``aggregate``).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from solver.base import InputError
from solver.calendar import Calendar

from ....model.cells import is_blank, shown
from ....model.diagnostics import Log
from ....model.sales import Sales
from ...convert.units import ItemUnits
from ...parse.numbers import is_number
from ...reading import Reading
from ...sheet.grid import Grid
from . import long, wide
from .aggregate import sum_by_period
from .forecast import by_period
from .group_headings import with_headings_as_codes
from .lines import HistoryReading, SaleLines

__all__ = ["History", "HistoryReading", "has_sales", "read_forecast", "read_history"]


def has_sales(grid: Grid) -> bool:
    """Whether a sheet for a history has been filled in: any number beside another cell."""
    return any(sum(not is_blank(cell) for cell in row) > 1 and any(map(is_number, row)) for row in grid.rows)


@dataclass(frozen=True)
class History:
    """The lines of a history's sheets, and of its sheets of in-stock flags, before they are converted and summed."""

    sheets: Sequence[SaleLines]
    flags: Sequence[SaleLines]

    @property
    def codes(self) -> set[str]:
        """The codes of its items."""
        return {key.sku for sheet in self.sheets for key in sheet.keys}

    @property
    def names_units(self) -> bool:
        """Whether any of its sheets says which unit its quantities are in."""
        return any(sheet.table.columns.keys() & {"uom", "units_in_each"} for sheet in self.sheets)

    def summed(self, units: ItemUnits, reading: Reading, options: HistoryReading, log: Log) -> Sales:
        """Return the sales in the items' own units, summed by item and period."""
        sheets = [sheet.in_own_units(units, reading.of("history"), log) for sheet in self.sheets]
        return sum_by_period(sheets, self.flags, options, log)


def read_history(
    grids: Sequence[Grid], reading: Reading, options: HistoryReading, log: Log, in_stock: Sequence[Grid] = ()
) -> History:
    """Return the lines of sales in some grids.

    The ``in_stock`` grids are laid out as histories are, and hold 1 for a period in stock and 0 for one out of it.
    """
    sheets = [_lines(grid, reading.of("history"), options, log, flags=False) for grid in grids]
    flags = [_lines(grid, reading.of("in_stock"), options.for_flags(), log, flags=True) for grid in in_stock]
    for condition in options.where:
        if condition.header not in reading.findings.filtered:
            raise InputError(f'--where "{condition}": the history has no column {shown(condition.header)}; check it.')
    return History(sheets, flags)


def read_forecast(
    grid: Grid, reading: Reading, options: HistoryReading, units: ItemUnits, history: Calendar | None, log: Log
) -> Sales:
    """Return the user's forecast, which is laid out as a history is, in periods of any length."""
    bucket = options.bucket or (history.unit if history else None)
    options = replace(options, blanks="missing", where=(), bucket=bucket)
    forecast_log = Log()
    lines = _lines(grid, reading.of("forecast"), options, forecast_log, flags=False)
    # A blank in a forecast always means no forecast, so the messages about what blanks count as are dropped.
    log.add(*(message for message in forecast_log.messages if message.code not in ("blank-cells", "blank-quantities")))
    log.add(*forecast_log.warnings)
    return by_period(lines.in_own_units(units, reading.of("forecast"), log), history, log)


def _lines(grid: Grid, reading: Reading, options: HistoryReading, log: Log, *, flags: bool) -> SaleLines:
    """Return one grid's lines. It is tried as a long history, then as a wide one, then as a long one with questions."""
    rows = grid.filled_rows()
    if (header := long.find_header(grid, reading, options, flags=flags)) and header.is_complete:
        return long.read(grid, header, reading, options, log, flags=flags)
    if header and (lines := _grouped_lines(grid, header, reading, options, log, flags=flags)):
        return lines
    is_long = header is not None and (header.has_dated_lines or header.roles.keys() >= {"sku", "date"})
    if not is_long and (lines := wide.read(grid, reading, options, log, flags=flags)):
        return lines
    if len((with_own_flags := reading.with_own_flags()).mapping) < len(reading.mapping):
        return _lines(grid, with_own_flags, options, log, flags=flags)
    if header := header or long.any_header(grid, reading, options):
        return long.read(grid, header.completed(grid, reading, options), reading, options, log, flags=flags)
    first_cells = ", ".join(shown(cell) for cell in grid.rows[rows[0]][:8] if not is_blank(cell)) if rows else "nothing"
    kind = "forecast" if reading.table == "forecast" else "history"
    raise InputError(
        f"{grid.name} is not a {kind}; it starts with {first_cells}. It needs the columns sku, date and quantity "
        '(name them with --map "HEADER=date"), or a sku column and one column a period.'
    )


def _grouped_lines(
    grid: Grid, header: long.Header, reading: Reading, options: HistoryReading, log: Log, *, flags: bool
) -> SaleLines | None:
    """Return the lines of a long history whose only codes are its group headings, or None if it is not one."""
    if "sku" in header.roles or not header.has_dated_lines:
        return None
    grouped = with_headings_as_codes(grid, header.row, header.roles["date"].position, options.skus)
    coded = grouped and long.find_header(grouped, reading, options, flags=flags)
    if not (grouped and coded and coded.is_complete):
        return None
    log.info("group-headings", f"{grid.name} has no column of codes, so its group headings are taken for items.")
    return long.read(grouped, coded, reading, options, log, flags=flags)
