"""An item with a row for each supplier is one item, which is bought from the preferred one."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver import fields

from ...model.cells import Cell, as_text, counted, is_blank, shown, some
from ...model.diagnostics import Diagnostic, Log
from ...model.keys import Key
from ...model.options import DEMAND
from ...model.supply import supplier_key
from ..parse.distinct import flags_in
from ..parse.numbers import ANY_NUMBER, numbers
from ..parse.uom import unit_named
from ..reading import Reading
from ..sheet.table import Table

#: These differ from one supplier to the next. Any other field is the item's, and may be on any of its rows.
OF_A_SUPPLIER = frozenset(
    {"supplier", "supplier_sku", "unit_cost", "order_cost", "lead_time_days", "lead_time_sd_days", "pack_size"}
    | {"min_order", "max_order", "discontinued", "fixed_review_days", *fields.PURCHASING}
)
_SAYS_PREFERRED = re.compile(r"\b(?:preferred|primary|default|main|priority|sequence|rank\w*|haupt\w*)\b")
_PREFERRED_WORDS = ("preferred", "primary", "default", "main")


class SupplierRows(NamedTuple):
    """One row for each item; and the rows of its other suppliers, with the item that each is for."""

    items: Table
    others: Table
    item_of_other: list[int]


def one_row_a_supplier(items: Table, chosen: Sequence[str], reading: Reading, log: Log) -> SupplierRows | None:
    """Return the items with only each one's preferred supplier, or None if no item has several. Ask where unclear.

    ``chosen`` has, for each row, the supplier that the user typed for its item, if any. That is then the preferred one.
    """
    groups = _rows_by_supplier(items)
    if not groups:
        return None
    marks = _marks(items, reading)
    suppliers = list(map(supplier_key, items.texts("supplier")))
    preferred_of_row = {}
    unclear = []
    for rows in groups:
        typed = [row for row in rows if chosen[row] and supplier_key(chosen[row]) == suppliers[row]]
        best = typed or _marked_rows(rows, marks, suppliers)
        if len(best) != 1:
            unclear.append(rows)
        preferred_of_row.update(dict.fromkeys(rows, (best or rows)[0]))
    if unclear:
        _ask_which(items, unclear, reading)

    kept = [row for row in range(len(items)) if preferred_of_row.get(row, row) == row]
    others = sorted(row for row, preferred in preferred_of_row.items() if preferred != row)
    items.reconciliation.leave_out_rows("of other suppliers", [items.rows[row] for row in others])
    log.info(
        "preferred-suppliers", f"{items.grid.name}: took the preferred supplier of {counted(len(groups), 'item')}."
    )
    merged = _with_fields_of_any_row(items, {row: preferred_of_row[row] for row in others}).take(kept)
    item_of_other = np.searchsorted(kept, [preferred_of_row[row] for row in others]).tolist()
    return SupplierRows(merged, items.take(others), item_of_other)


def _rows_by_supplier(items: Table) -> list[list[int]]:
    """Return the rows of each item that has several, each with another supplier and none with another demand.

    Lines of lots or of counts are not such rows, whoever supplied them.
    """
    if not items.columns.keys() >= {"sku", "supplier"} or len(set(items.columns["sku"].cells)) == len(items):
        return []
    of_stock = [items.texts(name) for name in ("batch", "expiry_date", "count_date") if name in items.columns]
    demands = [items.texts(name) for name in DEMAND if name in items.columns]
    suppliers = items.texts("supplier")
    rows_of: dict[Key, list[int]] = {}
    for row, key in enumerate(items.keys()):
        if key.sku:
            rows_of.setdefault(key, []).append(row)
    return [
        rows
        for rows in rows_of.values()
        if len({supplier_key(suppliers[row]) for row in rows} - {""}) == len(rows) > 1
        and all(len({texts[row] for row in rows} - {""}) <= 1 for texts in (*of_stock, *demands))
    ]


def _marks(items: Table, reading: Reading) -> Sequence[Cell]:
    """Return the column that marks the preferred rows. Under a header such as "Default vendor", only values tell."""
    if "preferred" in items.columns:
        return items.columns["preferred"].cells
    for column in items.unused_columns():
        if _SAYS_PREFERRED.search(column.header_words) and not reading.is_settled(column.header):
            reading.take_after_all(column.header, "preferred")
            return column.sample
    return [None] * len(items)


def _marked_rows(rows: list[int], marks: Sequence[Cell], suppliers: Sequence[str]) -> list[int]:
    """Return an item's rows that say yes, or name their own supplier, or have the lowest of several ranks."""

    def says_yes(row: int) -> bool:
        flag = flags_in([marks[row]])
        text = as_text(marks[row])
        is_named = text.lower() in _PREFERRED_WORDS or supplier_key(text) == suppliers[row]
        return is_named or (flag is not None and flag[0] == 1)

    ranks = numbers([marks[row] for row in rows], ANY_NUMBER, ".")[0]
    if (ranks > 1).any() and not np.isnan(ranks).any():
        return [row for row, rank in zip(rows, ranks.tolist(), strict=True) if rank == ranks.min()]
    return list(filter(says_yes, rows))


def _ask_which(items: Table, unclear: list[list[int]], reading: Reading) -> None:
    rows = unclear[0]
    names = some([shown(items.texts("supplier")[row]) for row in rows])
    text = (
        f"{items.grid.place(items.rows[rows[0]])}: {items.keys()[rows[0]]} has a row for each of {names}, and it is "
        f"not clear which to buy from ({counted(len(unclear), 'such item')})."
    )
    fix = (
        'Put Yes on one row of each, in a column Preferred; or name that column with --map "HEADER=preferred"; or, '
        "in a setup, type the supplier on Item fields."
    )
    reading.ask("", text, fix)


def _with_fields_of_any_row(items: Table, preferred_of_other: Mapping[int, int]) -> Table:
    """Return the table with each preferred row's blanks filled from its item's other rows, if they have its unit.

    The stock is the item's, and is not added up. Two rows that give different counts are an error.
    """
    units = [unit_named(text) if text else None for text in items.texts("uom")]
    pairs = [(other, row) for other, row in preferred_of_other.items() if units[other] in (units[row], None)]
    errors: dict[int, Diagnostic] = {}
    for name in items.columns.keys() - OF_A_SUPPLIER:
        column = items.columns[name]
        cells = list(column.cells)
        counts = items.numbers(name)[0] if name in fields.COUNTS else None
        source = {}
        for other, row in pairs:
            if is_blank(cells[row]) and not is_blank(cells[other]):
                cells[row] = cells[other]
                source[row] = other
            elif counts is not None and abs(counts[other] - counts[source.get(row, row)]) > 0:
                reason = (
                    f"differs from {column.place(source.get(row, row))}; give the item's count once, or on every row"
                )
                errors.setdefault(row, column.problem(other, reason))
        if source:
            items = items.with_column(replace(column, cells=cells))
    return items.with_errors(errors)
