"""A table of lead-time components, checked and handed to the items that own them."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from solver.base import Floats, InputError
from solver.items import complete_components, component_faults
from solver.lead_time import MOST_COMPONENTS, Components

from ...model.catalogue import LeadTimes
from ...model.cells import code_key, error_in, shown
from ...model.diagnostics import Diagnostic, Log
from ...model.keys import Key, Keys
from ..sheet.group_labels import filled_down, written_once
from ..sheet.table import Table

STRAY = "is not among the items, so its components are not used; check the code"
NUMBERS = ("normal_days", "minimum_days", "crash_cost_per_day")


class Assigned(NamedTuple):
    """The items' lead times, and the ``errors`` of each item that has a bad component."""

    lead_times: LeadTimes
    errors: Mapping[int, list[Diagnostic]]


def _checked(table: Table) -> tuple[Floats, dict[int, Diagnostic]]:
    """Return the three ``NUMBERS`` of each component, a row each; and the first fault of each bad row."""
    if absent := [name for name in NUMBERS if name not in table.columns]:
        headers = table.quoted_headers()
        raise InputError(
            f"The components in {table.grid.name} have no column for {absent[0]}. The headers found are {headers}. "
            f'Rename one, or use --map "HEADER={absent[0]}".'
        )
    parsed = [table.numbers(name) for name in NUMBERS]
    rows = np.array([values for values, _ in parsed]).T
    problems = {row: problem for _, bad in reversed(parsed) for row, problem in bad.items()} | table.broken
    for fault in component_faults(rows):
        for row in np.flatnonzero(fault.rows).tolist():
            problems.setdefault(row, table.columns[fault.field].problem(row, fault.reason))
    return complete_components(rows), problems


def assign_components(table: Table | None, keys: Keys, log: Log) -> Assigned:
    """Return each item's components: those with its key, or all of them where they have no codes."""
    count = len(keys)
    if table is None or not len(table):
        return Assigned(LeadTimes.none(count), {})
    days_and_costs, problems = _checked(table)
    labels = table.texts("component")
    codes = [code_key(code) for code in table.texts("sku")]
    items_have_codes = len(keys.numbered) < count
    is_bare_list = "sku" not in table.columns and table.header_row is None
    if items_have_codes and count > 1 and is_bare_list and set(labels) & set(keys.skus):
        raise InputError(f"The first column of {table.grid.name} holds item codes; add a header row that calls it sku.")
    if not any(codes) or (not items_have_codes and count == 1 and len(set(codes)) == 1):
        return _shared_by_all(table, days_and_costs, problems, count)
    if not items_have_codes:
        _check_row_numbers(table, codes, keys, log)
    rows_of_key = _rows_of_each_key(table, codes, log)
    rows_of_item = _rows_of_each_item(table, rows_of_key, keys, log)
    return _by_item(rows_of_item, days_and_costs, labels, problems, count)


def _shared_by_all(table: Table, days_and_costs: Floats, problems: dict[int, Diagnostic], count: int) -> Assigned:
    """Return the same components for each of ``count`` items."""
    _refuse_too_many(len(days_and_costs), f"{table.grid.name}, with no sku column,")
    shared = Components(*(np.repeat(part[:, None], count, axis=1) for part in days_and_costs.T))
    errors = {item: [problems[min(problems)]] for item in range(count)} if problems else {}
    return Assigned(LeadTimes(shared, np.ones(count, dtype=bool), {None: _named(table.texts("component"))}), errors)


def _check_row_numbers(table: Table, codes: list[str], keys: Keys, log: Log) -> None:
    """Warn that the components' codes are taken for the row numbers of items with no codes; or stop if none is one."""
    if set(codes).isdisjoint(keys.skus):
        reason = "names an item, but the items have no codes; give them a sku, or leave this column out"
        raise InputError(str(table.problem("sku", 0, reason)))
    reason = 'is taken for a row number, as the items have no sku; name theirs with --map "HEADER=sku"'
    log.add(table.problem("sku", 0, reason).as_warning("code-taken-for-row-number"))


def _rows_of_each_key(table: Table, codes: list[str], log: Log) -> dict[Key, list[int]]:
    column = table.columns["sku"]
    if written_once(codes):
        codes = filled_down(codes)
        log.info("filled-down", f'{table.grid.name}: a blank under "{column.header}" takes the code above it.')
    rows_of_key: dict[Key, list[int]] = {}
    for row, key in enumerate(map(Key, codes, map(code_key, table.texts("location")))):
        if not key.sku or error_in(key.sku):
            raise InputError(str(column.problem(row, "must name an item, as the other components do; fill it in")))
        rows_of_key.setdefault(key, []).append(row)
    largest = max(rows_of_key, key=lambda key: len(rows_of_key[key]))
    _refuse_too_many(len(rows_of_key[largest]), f"Item {largest}")
    return rows_of_key


def _rows_of_each_item(table: Table, rows_of_key: dict[Key, list[int]], keys: Keys, log: Log) -> dict[int, list[int]]:
    """Return the rows of each item that has components, and warn of components for no item.

    Components without a location serve the item wherever it has none of its own.
    """
    key_of_item = [key if key in rows_of_key else Key(key.sku) for key in keys]
    used = set(key_of_item)
    for key, rows in rows_of_key.items():
        if key not in used:
            reason = f"at {shown(key.location)} {STRAY}" if key.location else STRAY
            log.add(table.problem("sku", rows[0], reason).as_warning("stray-components"))
    return {item: rows_of_key[key] for item, key in enumerate(key_of_item) if key in rows_of_key}


def _by_item(
    rows_of_item: dict[int, list[int]],
    days_and_costs: Floats,
    labels: list[str],
    problems: dict[int, Diagnostic],
    count: int,
) -> Assigned:
    """Return the components of ``count`` items, of which some have rows in the table."""
    owners = np.array([item for item, rows in rows_of_item.items() for _ in rows], dtype=np.intp)
    all_rows = [row for rows in rows_of_item.values() for row in rows]
    components = Components.from_rows(days_and_costs[all_rows], owners, count)
    names: dict[int | None, list[str]] = {}
    errors = {}
    for item, rows in rows_of_item.items():
        names[item] = _named([labels[row] for row in rows])
        if bad := [problems[row] for row in rows if row in problems]:
            errors[item] = bad
    return Assigned(LeadTimes(components, np.isin(np.arange(count), owners), names), errors)


def _named(labels: list[str]) -> list[str]:
    return [label or f"Component {place}" for place, label in enumerate(labels, 1)]


def _refuse_too_many(count: int, owner: str) -> None:
    if count > MOST_COMPONENTS:
        raise InputError(f"{owner} has {count:,} components; an item can have {MOST_COMPONENTS}. Merge some.")
