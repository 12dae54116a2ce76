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
    """``errors`` has the bad component cells of each item."""

    lead_times: LeadTimes
    errors: Mapping[int, list[Diagnostic]]


def _checked(table: Table) -> tuple[Floats, dict[int, Diagnostic]]:
    if absent := [name for name in NUMBERS if name not in table.columns]:
        found = table.quoted_headers()
        raise InputError(
            f"The components in {table.grid.name} have no column for {absent[0]}. The headers found are {found}. "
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
    """Give components to items by their keys, or to all items where there are no codes."""
    count, coded = len(keys), len(keys.numbered) < len(keys)
    if table is None or not len(table):
        return Assigned(LeadTimes.none(count), {})
    rows, problems = _checked(table)
    labels = table.texts("component")
    codes = [code_key(code) for code in table.texts("sku")]
    if coded and count > 1 and "sku" not in table.columns and table.header_row is None and set(labels) & set(keys.skus):
        raise InputError(f"The first column of {table.grid.name} holds item codes; add a header row that calls it sku.")
    if not any(codes) or (not coded and count == 1 and len(set(codes)) == 1):
        _refuse_too_many(len(rows), f"{table.grid.name}, with no sku column,")
        shared = Components(*(np.repeat(part[:, None], count, axis=1) for part in rows.T))
        errors = {item: [problems[min(problems)]] for item in range(count)} if problems else {}
        return Assigned(LeadTimes(shared, np.ones(count, dtype=bool), {None: _named(labels)}), errors)

    column = table.columns["sku"]
    if not coded:
        if set(codes).isdisjoint(keys.skus):
            reason = "names an item, but the items have no codes; give them a sku, or leave this column out"
            raise InputError(str(column.problem(0, reason)))
        log.add(
            column.problem(
                0, 'is taken for a row number, as the items have no sku; name theirs with --map "HEADER=sku"'
            ).as_warning("code-taken-for-row-number")
        )
    if written_once(codes):
        codes = filled_down(codes)
        log.info("filled-down", f'{table.grid.name}: a blank under "{column.header}" takes the code above it.')
    rows_of: dict[Key, list[int]] = {}
    for row, key in enumerate(map(Key, codes, map(code_key, table.texts("location")))):
        if not key.sku or error_in(key.sku):
            raise InputError(str(column.problem(row, "must name an item, as the other components do; fill it in")))
        rows_of.setdefault(key, []).append(row)
    largest = max(rows_of, key=lambda key: len(rows_of[key]))
    _refuse_too_many(len(rows_of[largest]), f"Item {largest}")
    # Components without a location serve the item wherever it has none of its own.
    owner = {item: key if key in rows_of else Key(key.sku) for item, key in enumerate(keys)}
    owned = {item: rows_of[key] for item, key in owner.items() if key in rows_of}
    owners = np.array([item for item, own in owned.items() for _ in own], dtype=np.intp)
    components = Components.from_rows(rows[[row for own in owned.values() for row in own]], owners, count)
    names: dict[int | None, list[str]] = {item: _named([labels[row] for row in own]) for item, own in owned.items()}
    errors = {item: bad for item, own in owned.items() if (bad := [problems[row] for row in own if row in problems])}
    used = set(owner.values())
    log.warnings.extend(
        column.problem(own[0], f"{f'at {shown(key.location)} ' * bool(key.location)}{STRAY}").as_warning(
            "stray-components"
        )
        for key, own in rows_of.items()
        if key not in used
    )
    return Assigned(LeadTimes(components, np.isin(np.arange(count), owners), names), errors)


def _named(labels: list[str]) -> list[str]:
    return [label or f"Component {place}" for place, label in enumerate(labels, 1)]


def _refuse_too_many(count: int, owner: str) -> None:
    if count > MOST_COMPONENTS:
        raise InputError(f"{owner} has {count:,} components; an item can have {MOST_COMPONENTS}. Merge some.")
