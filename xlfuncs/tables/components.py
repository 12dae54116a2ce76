"""A table of lead-time components, checked and handed to the items that own them."""

from dataclasses import dataclass, field

import numpy as np

from solver.base import Floats, InputError, Mask
from solver.items import complete_components, component_faults
from solver.lead_time import MOST_COMPONENTS, Components

from .cells import Problem, as_text, code_key, error_in, shown
from .table import Table

NUMBERS = ("normal_days", "minimum_days", "crash_cost_per_day")


@dataclass
class LeadTimes:
    """Each item's components. ``listed`` marks the items that have any."""

    components: Components
    listed: Mask
    #: The components' names: under each item's index, or under None where all items share them.
    names: dict[int | None, list[str]] = field(default_factory=dict)
    errors: dict[int, list[Problem]] = field(default_factory=dict)
    strays: list[Problem] = field(default_factory=list)

    @classmethod
    def none(cls, count: int) -> "LeadTimes":
        return cls(Components.fixed(np.zeros(count)), np.zeros(count, dtype=bool))

    def names_of(self, item: int) -> list[str]:
        return self.names.get(item) or self.names.get(None, [])

    def with_fixed(self, days: Floats) -> Components:
        """The components, with a fixed lead time for the items that have none."""
        normal, minimum = self.components.normal_days.copy(), self.components.minimum_days.copy()
        normal[0] = minimum[0] = days
        return Components(
            np.where(self.listed, self.components.normal_days, normal),
            np.where(self.listed, self.components.minimum_days, minimum),
            self.components.crash_cost_per_day,
        )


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


def assign(table: Table | None, skus: list[str], *, coded: bool) -> LeadTimes:
    """Give components to items by sku, or to all items where there are no codes. ``coded``: the items have codes."""
    count = len(skus)
    if table is None or not len(table):
        return LeadTimes.none(count)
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
        return LeadTimes(shared, np.ones(count, dtype=bool), {None: _named(labels)}, errors)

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
    found = LeadTimes(components, np.isin(np.arange(count), owners))
    for item, own in owned.items():
        found.names[item] = _named([labels[row] for row in own])
        if bad := [problems[row] for row in own if row in problems]:
            found.errors[item] = bad
    known, reason = set(skus), "is not among the items, so its components are not used; check the code"
    found.strays = [table.columns["sku"].problem(own[0], reason) for code, own in rows_of.items() if code not in known]
    return found


def _named(labels: list[str]) -> list[str]:
    return [label or f"Component {place}" for place, label in enumerate(labels, 1)]


def _refuse_too_many(count: int, owner: str) -> None:
    if count > MOST_COMPONENTS:
        raise InputError(f"{owner} has {count:,} components; an item can have {MOST_COMPONENTS}. Merge some.")
