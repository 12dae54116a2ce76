"""Stock as it is reported, in lines by batch or bin, added up for each item."""

import datetime as dt
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from solver import fields
from solver.base import Indices, InputError

from ...model.cells import Cell, as_text, counted, shown, units
from ...model.diagnostics import Log, note
from ...model.matching import join
from ...model.options import DEMAND
from ..guess.synonyms import Heading
from ..parse.distinct import factorised
from ..reading import Reading
from ..schema import ITEMS
from ..setup import IGNORE
from ..sheet.columns import Column
from ..sheet.lines import CountedLines, free_columns
from ..sheet.table import Table
from ..sheet.uom import in_own_units

_OF_AN_ITEM = ("supplier", "unit_cost", "holding_cost", "lead_time_days", "pack_size", "min_order")
NOT_FROM_A_STOCK_REPORT = (
    "cannot be used from a stock report. If it lists every item, even those with no stock, name it as the items."
)


def with_stock(
    items: Table, lines: CountedLines, own_units: Mapping[str, str], today: dt.date, date_order: str | None, log: Log
) -> Table:
    """The items with the sums of their lines, in place of any counts of their own. Expired stock is not stock."""
    stock, name = lines.table, lines.table.grid.name
    places = _lines_of_each(stock) if stock.grid is items.grid else _joined(items, lines, log)
    rows, own = np.array([(row, at) for row, each in enumerate(places) for at in each], np.intp).reshape(-1, 2).T
    (factors, errors), (expiry, bad) = in_own_units(stock, own_units, log), lines.days("expiry_date", date_order)
    errors, notes, is_expired = bad | errors | stock.broken, dict(items.notes), expiry < today.toordinal()
    for field in (each for each in fields.COUNTS if each in stock.columns):
        values, bad = stock.numbers(field)
        if field == "on_hand":
            lines.reconciliation.change += np.nansum(values * (factors - 1))
            values = lines.signed(values * factors)
            expired = np.where(is_expired & (values > 0), values, 0.0)
            lines.reconciliation.leave_out("that have expired", np.count_nonzero(expired[own]), expired[own].sum())
            for row in np.flatnonzero(gone := np.bincount(rows, expired[own], len(items))).tolist():
                notes[row] = (
                    *notes.get(row, ()),
                    note("expired-stock", f"{units(gone[row])} units have expired, and are not counted."),
                )
            values = values - expired
        else:
            values = np.nan_to_num(values) * factors
        sums = np.bincount(rows, np.where(np.isin(own, list(bad)), 0.0, values[own]), len(items)).round(9)
        items, errors = items.with_column(_column(stock.columns[field], sums.tolist(), places, items)), errors | bad
    if (own_words := stock.columns.get("description")) and "description" not in items.columns:
        items = items.with_column(
            _column(own_words, [own_words.cells[each[0]] if each else None for each in places], places, items)
        )
    for row in (row for row, each in enumerate(places) if not each):
        notes[row] = (
            *notes.get(row, ()),
            note("not-in-stock-report", f"It is not in {name}, so it is taken to have no stock."),
        )
    broken = {row: errors[at] for row, at in zip(rows.tolist(), own.tolist(), strict=True) if at in errors}
    return replace(items, notes=notes, broken=broken | items.broken)


def warn_of_item_columns(stock: Table, reading: Reading, log: Log) -> None:
    """For a stock report with no table of items beside it, which often has their costs and suppliers too."""
    found = ((each.header, ITEMS.find(each.header)) for each in free_columns(stock, reading))
    if headers := [header for header, heading in found if heading and heading.field.name in _OF_AN_ITEM]:
        log.warn(
            "not-from-a-stock-report", stock.grid.name, f"{', '.join(map(shown, headers))} {NOT_FROM_A_STOCK_REPORT}"
        )


def _column(lines: Column, sums: Sequence[Cell], places: Sequence[Sequence[int]], items: Table) -> Column:
    def place(row: int) -> str:
        return lines.place(places[row][0]) if places[row] else items.grid.place(items.rows[row])

    heading = Heading(fields.ITEM[lines.heading.field.name], lines.heading.rank)
    return Column(heading, lines.header, [None if each != each else each for each in sums], place)


def _joined(items: Table, lines: CountedLines, log: Log) -> list[list[int]]:
    keys, stock, name = items.keys(), lines.table.keys(), lines.table.grid.name
    places, strays = join(keys, stock, name, log)
    if places and not any(places) and not lines.table.codes_left_out:
        such = f", and it such as {stock[0]}" if len(stock) else ", and it has no lines"
        raise InputError(f"No item is in {name}: the items have codes such as {keys[0]}{such}. Check the export.")
    if 2 * (absent := sum(not each for each in places)) > len(keys):
        log.warn(
            "items-not-in-stock-report",
            name,
            f"it lacks {absent:,} of the items, which are taken to have no stock. Is the export whole?",
        )
    lines.leave_out(strays, "for no item")
    if strays := [at for at in strays if stock.skus[at] not in items.codes_left_out]:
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
    keys, item = _owners(table)
    places: list[list[int]] = [[] for _ in keys]
    for line, at in enumerate(item.tolist()):
        places[at].append(line)
    return places


def one_row_an_item(table: Table) -> Table:
    """Each item's first line."""
    return replace(table.take([lines[0] for lines in _lines_of_each(table)]), broken={})


def is_by_batch(table: Table, reading: Reading, ignored: Collection[str]) -> bool:
    """Whether a table of items has lines of stock to add up. Where that is unclear, it is asked."""
    if "sku" not in table.columns or not (reading.has_history or "on_hand" in table.columns):
        return False
    if len(set(codes := table.texts("sku"))) == len(codes) or len((found := _owners(table))[0]) == len(codes):
        return "expiry_date" in table.columns
    (keys, item), apart = found, []
    for header, cells in table.original:
        heading = ITEMS.find(reading.target(header) or header)
        if heading and heading.field.name in ("batch", "expiry_date"):
            return True
        is_free = (header in table.unused and not heading) or (heading and heading.field.name == "description")
        if is_free and len(set(zip(item.tolist(), cells, strict=True))) > len(keys):
            apart.append((header, cells))
    has_own_demand = any(name in table.columns and name not in ignored for name in DEMAND)
    if not apart or has_own_demand:
        return False
    if free := [each for each in apart if reading.target(each[0]) != IGNORE]:
        header, cells = max(free, key=lambda each: len(set(zip(item.tolist(), each[1], strict=True))))
        # Places serve many items, and a batch only one.
        likely, other = (
            ("location", "batch") if len(keys) == 1 or 2 * len(set(cells)) <= len(cells) else ("batch", "location")
        )
        examples = " and ".join(map(shown, list(dict.fromkeys(map(as_text, cells)))[:2]))
        text = f"{table.grid.name} lists an item once for each {shown(header)}, such as {examples}."
        reading.ask(
            header, text, f'{_MEANS[likely]} --map "{header}={likely}". {_MEANS[other]} --map "{header}={other}".'
        )
        reading.propose(header, likely)
    return True


_MEANS = {"location": "To plan each apart, add", "batch": "To add their stock up, add"}
