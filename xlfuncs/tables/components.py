"""A table of lead-time components, checked and handed to the items that own them."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from solver.base import Floats, InputError
from solver.items import complete_components, component_faults
from solver.lead_time import MOST_COMPONENTS, Components

from ..planning.catalogue import LeadTimes
from ..planning.cells import as_text, code_key, error_in, shown
from ..planning.log import Problem
from .table import Table

NUMBERS = ("normal_days", "minimum_days", "crash_cost_per_day")


class Assigned(NamedTuple):
    """``errors`` has the bad component cells of each item; ``strays`` are the components of unknown items."""

    lead_times: LeadTimes
    errors: Mapping[int, list[Problem]] = {}
    strays: list[Problem] = []  # noqa: RUF012


def _checked(table: Table) -> tuple[Floats, dict[int, Problem]]:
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


def assign(table: Table | None, skus: list[str], *, coded: bool) -> Assigned:
    """Give components to items by sku, or to all items where there are no codes. ``coded``: the items have codes."""
    count = len(skus)
    if table is None or not len(table):
        return Assigned(LeadTimes.none(count))
    rows, problems = _checked(table)
    labels = list(map(as_text, table.columns["component"].cells)) if "component" in table.columns else [""] * len(rows)
    codes = [code_key(as_text(cell)) for cell in table.columns["sku"].cells] if "sku" in table.columns else []
    skus = list(map(code_key, skus))
    if coded and count > 1 and not codes and table.header_row is None and set(labels) & set(skus):
        raise InputError(f"The first column of {table.grid.name} holds item codes; add a header row that calls it sku.")
    if not any(codes) or (not coded and count == 1 and len(set(codes)) == 1):
        _refuse_too_many(len(rows), f"{table.grid.name}, with no sku column,")
        shared = Components(*(np.repeat(part[:, None], count, axis=1) for part in rows.T))
        errors = {item: [problems[min(problems)]] for item in range(count)} if problems else {}
        return Assigned(LeadTimes(shared, np.ones(count, dtype=bool), {None: _named(labels)}), errors)

    if not coded and set(codes).isdisjoint(skus):
        reason = "names an item, but the items have no codes; give them a sku, or leave this column out"
        raise InputError(str(table.columns["sku"].problem(0, reason)))
    rows_of: dict[str, list[int]] = {}
    for row, code in enumerate(codes):
        if not code or error_in(code):
            reason = "must name an item, as the other components do; fill it in"
            raise InputError(str(table.columns["sku"].problem(row, reason)))
        rows_of.setdefault(code, []).append(row)
    largest = max(rows_of, key=lambda code: len(rows_of[code]))
    _refuse_too_many(len(rows_of[largest]), f"Item {shown(largest)}")
    owned = {item: rows_of[sku] for item, sku in enumerate(skus) if sku in rows_of}
    owners = np.array([item for item, own in owned.items() for _ in own], dtype=np.intp)
    components = Components.from_rows(rows[[row for own in owned.values() for row in own]], owners, count)
    names: dict[int | None, list[str]] = {item: _named([labels[row] for row in own]) for item, own in owned.items()}
    errors = {item: bad for item, own in owned.items() if (bad := [problems[row] for row in own if row in problems])}
    known, reason = set(skus), "is not among the items, so its components are not used; check the code"
    strays = [table.columns["sku"].problem(own[0], reason) for code, own in rows_of.items() if code not in known]
    return Assigned(LeadTimes(components, np.isin(np.arange(count), owners), names), errors, strays)


def _named(labels: list[str]) -> list[str]:
    return [label or f"Component {place}" for place, label in enumerate(labels, 1)]


def _refuse_too_many(count: int, owner: str) -> None:
    if count > MOST_COMPONENTS:
        raise InputError(f"{owner} has {count:,} components; an item can have {MOST_COMPONENTS}. Merge some.")
