"""Stock as it is reported, in lines by batch or bin, added up for each item."""

import datetime as dt
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from solver import fields
from solver.base import Floats, Indices, InputError

from ...model.cells import Cell, as_text, counted, shown, units
from ...model.diagnostics import Log, note
from ...model.matching import join
from ...model.options import DEMAND
from ...model.purchasing import Lots
from ..convert.units import ItemUnits, in_own_units
from ..guess.columns import SAMPLE, Candidate, holds_dates
from ..guess.free_columns import free_columns
from ..guess.synonyms import Heading
from ..guess.unexplained import ask_about_units
from ..parse.distinct import factorised
from ..reading import Reading
from ..schema import ITEMS
from ..setup import IGNORE
from ..sheet.columns import Column
from ..sheet.table import Table

_OF_AN_ITEM = ("supplier", "unit_cost", "holding_cost", "lead_time_days", "pack_size", "min_order")
NOT_FROM_A_STOCK_REPORT = (
    "cannot be used from a stock report. If it lists every item, even those with no stock, name it as the items."
)
_ADVICE = {
    "location": "To plan each apart, add",
    "batch": "To add their stock up, add",
    "count_date": "To take its latest count, add",
}
#: Sums are rounded to so many decimals, so that 0.1 and 0.2 make 0.3.
_DECIMALS = 9


def stock_in_own_units(stock: Table, units: ItemUnits, reading: Reading, log: Log) -> Table:
    """Return lines of stock with their counts in the items' own units."""
    ask_about_units(stock, units, reading)
    converted = in_own_units(stock, units, log, fields.COUNTS)
    if converted is not stock and "on_hand" in stock.columns:
        stock.reconciliation.by_converting += np.nansum(converted.numbers("on_hand")[0] - stock.numbers("on_hand")[0])
    return converted


def with_stock(
    items: Table, stock: Table, today: dt.date, date_order: str | None, log: Log, *, blank_is_zero: bool
) -> tuple[Table, Lots | None]:
    """Return the items with the sums of their lines of stock, in place of any counts of their own; and their lots.

    The lines must be in the items' own units already. Stock that has expired is not counted. A blank count makes its
    item's blank, unless the user has said that it is zero.
    """
    lines_of_item = _lines_of_each(stock) if stock.grid is items.grid else _joined(items, stock, log)
    pairs = [(item, line) for item, item_lines in enumerate(lines_of_item) for line in item_lines]
    item_of_pair, line_of_pair = np.array(pairs, np.intp).reshape(-1, 2).T
    expiry, bad_dates = stock.days("expiry_date", date_order)
    errors = bad_dates | stock.broken
    notes = dict(items.notes)
    lots = None

    def sum_by_item(of_pair: Floats) -> Floats:
        return np.asarray(np.bincount(item_of_pair, of_pair, len(items)))

    def add_note(item: int, code: str, text: str) -> None:
        notes[item] = (*notes.get(item, ()), note(code, text))

    for field in (name for name in fields.COUNTS if name in stock.columns):
        values, bad = stock.numbers(field)
        if field == "on_hand":
            values = stock.signed(np.nan_to_num(values) if blank_is_zero else values)
            expired = np.where((expiry < today.toordinal()) & (values > 0), values, 0.0)
            values = values - expired
            expired = expired[line_of_pair]
            stock.reconciliation.leave_out("that have expired", np.count_nonzero(expired), expired.sum())
            expired_of_item = sum_by_item(expired)
            for item in np.flatnonzero(expired_of_item).tolist():
                text = f"{units(expired_of_item[item])} units have expired, and are not counted."
                add_note(item, "expired-stock", text)
            is_lot = (~np.isnan(expiry) & (values > 0))[line_of_pair]
            if is_lot.any():
                lots = Lots(item_of_pair[is_lot], values[line_of_pair[is_lot]], expiry[line_of_pair[is_lot]])
        else:
            values = np.nan_to_num(values)
        sums = sum_by_item(np.where(np.isin(line_of_pair, list(bad)), 0.0, values[line_of_pair])).round(_DECIMALS)
        items = items.with_column(_column(stock.columns[field], sums.tolist(), lines_of_item, items))
        errors |= bad
    for item, item_lines in enumerate(lines_of_item):
        if not item_lines:
            add_note(item, "not-in-stock-report", f"It is not in {stock.grid.name}, so it is taken to have no stock.")
    broken = {item: errors[line] for item, line in pairs if line in errors}
    return replace(_with_descriptions(items, stock, lines_of_item), notes=notes, broken=broken | items.broken), lots


def _with_descriptions(items: Table, stock: Table, lines_of_item: list[list[int]]) -> Table:
    """Return the items with the description of each one's first line of stock, if they have none of their own."""
    descriptions = stock.columns.get("description")
    if not descriptions or "description" in items.columns:
        return items
    cells = [descriptions.cells[lines[0]] if lines else None for lines in lines_of_item]
    return items.with_column(_column(descriptions, cells, lines_of_item, items))


def warn_of_item_columns(stock: Table, reading: Reading, log: Log) -> None:
    """Warn that costs and suppliers in a stock report are not used. It is for a run with no table of items."""
    headings = ((each.header, ITEMS.find(each.header)) for each in free_columns(stock, reading))
    if headers := [header for header, heading in headings if heading and heading.field.name in _OF_AN_ITEM]:
        log.warn(
            "not-from-a-stock-report", stock.grid.name, f"{', '.join(map(shown, headers))} {NOT_FROM_A_STOCK_REPORT}"
        )


def _column(lines: Column, sums: Sequence[Cell], places: Sequence[Sequence[int]], items: Table) -> Column:
    """Return a column of the items with a value for each. A cell's address is that of the item's first line."""

    def place(row: int) -> str:
        return lines.place(places[row][0]) if places[row] else items.grid.place(items.rows[row])

    heading = Heading(fields.ITEM[lines.heading.field.name], lines.heading.rank)
    return Column(heading, lines.header, [None if each != each else each for each in sums], place)


def _joined(items: Table, lines: Table, log: Log) -> list[list[int]]:
    """Return each item's lines in a stock report, and warn of items with no line and of lines with no item."""
    keys = items.keys()
    stock = lines.keys()
    name = lines.grid.name
    places, strays = join(keys, stock, name, log)
    if places and not any(places) and not lines.codes_left_out:
        such = f", and it such as {stock[0]}" if len(stock) else ", and it has no lines"
        raise InputError(f"No item is in {name}: the items have codes such as {keys[0]}{such}. Check the export.")
    absent = sum(not each for each in places)
    if 2 * absent > len(keys):
        log.warn(
            "items-not-in-stock-report",
            name,
            f"it lacks {absent:,} of the items, which are taken to have no stock. Is the export whole?",
        )
    lines.reconciliation.leave_out_rows("for no item", [lines.rows[line] for line in strays])
    if strays := [line for line in strays if stock.skus[line] not in items.codes_left_out]:
        log.warn(
            "unknown-codes",
            name,
            f"it has {counted(len(strays), 'line')} for no item, such as {stock[strays[0]]}; check the codes.",
        )
    return places


def _owners(table: Table) -> tuple[list[Cell], Indices]:
    """The distinct items, and each line's. A line with no code is an item of its own."""
    return factorised(key if key.sku else line for line, key in enumerate(table.keys()))


def _lines_of_each(table: Table) -> list[list[int]]:
    """Return the lines of each distinct item."""
    keys, item = _owners(table)
    places: list[list[int]] = [[] for _ in keys]
    for line, owner in enumerate(item.tolist()):
        places[owner].append(line)
    return places


def one_row_an_item(table: Table) -> Table:
    """Return the table with only each item's first line."""
    return replace(table.take([lines[0] for lines in _lines_of_each(table)]), broken={})


def is_by_batch(table: Table, reading: Reading, ignored: Collection[str]) -> bool:
    """Return whether a table of items has lines of stock to add up. Where that is unclear, it is asked."""
    if "sku" not in table.columns or not (reading.has_history or "on_hand" in table.columns):
        return False
    if len(set(table.texts("sku"))) == len(table):
        return "expiry_date" in table.columns
    keys, item = _owners(table)
    if len(keys) == len(table):
        return "expiry_date" in table.columns
    varying = []
    for header, cells in table.original:
        heading = ITEMS.find(reading.target(header) or header)
        name = heading.field.name if heading else None
        if name in ("batch", "expiry_date", "count_date"):
            return True
        is_free = name == "description" or (name is None and header in table.unused)
        if is_free and _distinct_pairs(item, cells) > len(keys):
            varying.append((header, cells))
    has_typed_demand = any(name in table.columns and name not in ignored for name in DEMAND)
    if not varying or has_typed_demand:
        return False
    _ask_location_or_batch(table, varying, item, len(keys), reading)
    return True


def _distinct_pairs(item: Indices, cells: Sequence[Cell]) -> int:
    """Return how many lines can be told apart by their item and one more column."""
    return len(set(zip(item.tolist(), cells, strict=True)))


def _ask_location_or_batch(
    table: Table, varying: list[tuple[str, Sequence[Cell]]], item: Indices, item_count: int, reading: Reading
) -> None:
    """Ask whether the column that best tells an item's lines apart holds locations or batches."""
    unanswered = [(header, cells) for header, cells in varying if reading.target(header) != IGNORE]
    if not unanswered:
        return
    header, cells = max(unanswered, key=lambda column: _distinct_pairs(item, column[1]))
    # A location serves many items, and a batch only one.
    is_like_location = item_count == 1 or 2 * len(set(cells)) <= len(cells)
    likely, other = ("location", "batch") if is_like_location else ("batch", "location")
    if holds_dates(Candidate(0, header, cells[:SAMPLE])):
        likely, other = "count_date", "batch"
    examples = " and ".join(map(shown, list(dict.fromkeys(map(as_text, cells)))[:2]))
    text = f"{table.grid.name} lists an item once for each {shown(header)}, such as {examples}."
    fix = f'{_ADVICE[likely]} --map "{header}={likely}". {_ADVICE[other]} --map "{header}={other}".'
    reading.ask(header, text, fix)
    reading.propose(header, likely)
