"""A table of items as numbers, with what is wrong in each row."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import numpy as np

from solver import fields
from solver.base import DEFAULT_PERIOD_DAYS, PERIOD_DAYS, Floats, Indices, InputError
from solver.items import Fault, Items, build, faults, limit_faults

from .cells import ERROR_TEXTS, Problem, as_text, shown
from .components import LeadTimes, assign
from .headers import ITEMS
from .table import Table

CURRENT = tuple(name for name in fields.ITEM if name.startswith("current"))
#: Fields that do not affect an item's own policy.
INCIDENTAL = (*CURRENT, "min_fill_rate")

_REQUIRED = (
    (("annual_demand",), ("demand_mean",)),
    (("demand_sd",),),
    (("order_cost",),),
    (("holding_cost",), ("unit_cost", "holding_rate")),
    (("fill_rate",),),
    (("lead_time_days",),),
)


@dataclass
class Catalogue:
    """Items by row. NaN in ``values`` is a blank; the demand mean and SD are per each item's period."""

    table: Table
    skus: list[str]
    values: dict[str, Floats]
    lead_times: LeadTimes
    errors: dict[int, list[Problem]] = field(default_factory=dict)
    #: Notes on single rows, and problems that belong to no row.
    notes: dict[int, list[str]] = field(default_factory=dict)
    warnings: list[Problem] = field(default_factory=list)
    #: (field, row) pairs whose cell is already reported, so that it is not also called missing.
    reported: set[tuple[str, int]] = field(default_factory=set)

    def __len__(self) -> int:
        return len(self.skus)

    def column(self, name: str) -> Floats:
        return self.values[name] if name in self.values else np.full(len(self), np.nan)

    def fill(self, name: str, values: Floats | float) -> None:
        """Put values in a field's blanks."""
        self.values[name] = np.where(np.isnan(self.column(name)), values, self.column(name))

    def fail(self, name: str, row: int, reason: str) -> None:
        if (name, row) in self.reported:
            return
        self.reported.add((name, row))
        if name in self.table.columns:
            problem = self.table.columns[name].problem(row, reason)
        else:
            place = "" if self.table.header_row is None else self.table.grid.place(self.table.rows[row])
            value = self.column(name)[row]
            problem = Problem(place, f"{name}{'' if np.isnan(value) else f' = {value:g}'} {reason}.")
        self.errors.setdefault(row, []).append(problem)

    def error_text(self, row: int) -> str | None:
        return " ".join(map(str, self.errors[row])) if row in self.errors else None

    def note(self, row: int, text: str) -> None:
        self.notes.setdefault(row, []).append(text)

    def normal_lead_time(self) -> Floats:
        listed = self.lead_times.components.normal_lead_time
        return np.where(self.lead_times.listed, listed, self.column("lead_time_days"))

    def require_fields(self, supplied: Collection[str] = ()) -> None:
        """Refuse a table that has no column at all for something that every item needs."""
        have = {*self.values, *supplied, *(["lead_time_days"] if self.lead_times.names else [])}
        missing = [ways for ways in _REQUIRED if not any(have.issuperset(way) for way in ways)]
        if not missing:
            return
        wanted = "; ".join(" or ".join(" with ".join(way) for way in ways) for ways in missing)
        found = self.table.quoted_headers(40) or "none"
        name = missing[0][0][0]
        close = [header for header, field in self.table.misspelt(ITEMS).items() if field == name]
        header = close[0] if close else "HEADER"
        fix = f'Name the column with --map "{header}={name}", or give one value with --set {name}=VALUE.'
        if self.table.grid.is_range:
            fix = "Add it to the range, or correct its label."
        strays = "".join(f" {stray}" for stray in self.lead_times.strays[:1])
        raise InputError(
            f"{self.table.grid.name} has nothing for: {wanted}. The headers found are {found}. {fix}{strays}"
        )

    def checked(self) -> tuple[Items, Indices]:
        """The items that can be solved, and their rows. Every other row gets its errors."""
        fixed = self.column("lead_time_days")
        no_lead = Fault(
            "lead_time_days", np.isnan(fixed) & ~self.lead_times.listed, "is required; type it, or list components"
        )
        for fault in (*faults(self.values, len(self)), no_lead):
            for row in fault.rows.nonzero()[0].tolist():
                if not any((name, row) in self.reported for name in _STANDS_IN.get(fault.field, ())):
                    self.fail(fault.field, row, fault.reason)
        components, values, rows = self.lead_times.with_fixed(fixed), self.values, np.arange(len(self))
        if self.errors:
            rows = np.delete(rows, list(self.errors))
            components, values = components.take(rows), {name: column[rows] for name, column in values.items()}
        with np.errstate(all="ignore"):
            return build(values, components), rows


_STANDS_IN = {"annual_demand": ("demand_mean",), "holding_cost": ("unit_cost", "holding_rate")}


def in_period(name: str, values: Floats, unit_days: Floats | float, period_days: Floats) -> Floats:
    """A demand mean or SD restated per another period."""
    return np.asarray(values * (period_days / unit_days) ** (0.5 if name == "demand_sd" else 1))


def _settings(defaults: Sequence[Table]) -> dict[str, tuple[Floats, float | None]]:
    """Each default's value and time unit. Later tables win."""
    found = {}
    for table in defaults:
        for name, column in table.columns.items():
            if name == "sku":
                raise InputError(f"{column.place(0)}: sku cannot have a default; give it a column.")
            values, bad = table.numbers(name)
            wrong = [
                column.problem(0, fault.reason) for fault in limit_faults({name: values}, fields.ITEM) if fault.rows[0]
            ]
            if bad or wrong:
                raise InputError(str(bad[0] if bad else wrong[0]))
            if not np.isnan(values[0]):
                found[name] = values, column.heading.unit_days
    return found


def read_catalogue(
    table: Table,
    components: Table | None,
    defaults: Sequence[Table] = (),
    ignored: Collection[str] = INCIDENTAL,
) -> Catalogue:
    """Parse the items, fill blanks from the defaults, and attach components. ``ignored`` fields are not read."""
    coded = "sku" in table.columns
    codes = map(as_text, table.columns["sku"].cells) if coded else [""] * len(table)
    skus = [code or str(place) for place, code in enumerate(codes, 1)]
    lead_times = assign(components, skus, coded=coded)
    catalogue = Catalogue(table, skus, {}, lead_times, warnings=list(lead_times.strays))
    catalogue.errors = {row: [problem] for row, problem in table.broken.items()}

    skipped = {"sku", *ignored}
    parsed = {name: table.numbers(name) for name in table.columns if name not in skipped}
    settings = {name: setting for name, setting in _settings(defaults).items() if name not in skipped}
    catalogue.values = {name: values for name, (values, _) in parsed.items()}
    _fill_defaults(catalogue, settings)
    has_holding_cost = ~np.isnan(catalogue.column("holding_cost"))
    for name, (_, bad) in parsed.items():
        if name in _STANDS_IN["holding_cost"]:  # these are not needed there, so they cannot be wrong there
            catalogue.values[name][has_holding_cost] = np.nan
            bad = {row: problem for row, problem in bad.items() if not has_holding_cost[row]}
        for row, problem in bad.items():
            if row not in table.broken:
                catalogue.errors.setdefault(row, []).append(problem)
                catalogue.reported.add((name, row))
    for row, problems in lead_times.errors.items():
        catalogue.errors.setdefault(row, []).extend(problems)
    if coded:
        _check_codes(catalogue)
    if lead_times.names and "lead_time_days" in parsed:
        differs = lead_times.listed & (np.abs(catalogue.normal_lead_time() - parsed["lead_time_days"][0]) > 1e-9)
        for row in np.flatnonzero(differs).tolist():
            catalogue.note(row, "The components are used in place of lead_time_days.")
    return catalogue


def _fill_defaults(catalogue: Catalogue, settings: dict[str, tuple[Floats, float | None]]) -> None:
    """Fill blanks, and restate a mean or SD whose header names a period. That period is also the default one."""
    per_period = ("demand_mean", "demand_sd")
    units = {name: catalogue.table.columns[name].heading.unit_days for name in per_period if name in catalogue.values}
    for name, (values, _) in settings.items():
        if name not in per_period:
            catalogue.fill(name, values)
    stated = [*units.values(), *(settings[name][1] for name in per_period if name in settings)]
    if any(stated):
        periods = (days for days in stated if days and days in PERIOD_DAYS.values())
        catalogue.fill("period", next(periods, DEFAULT_PERIOD_DAYS))
    for name in per_period:
        if unit := units.get(name):
            catalogue.values[name] = in_period(name, catalogue.values[name], unit, catalogue.values["period"])
        if name in settings:
            values, unit = settings[name]
            catalogue.fill(name, in_period(name, values, unit, catalogue.values["period"]) if unit else values)


def _check_codes(catalogue: Catalogue) -> None:
    skus, column = catalogue.skus, catalogue.table.columns["sku"]
    distinct = set(skus)
    if len(distinct) == len(skus) and distinct.isdisjoint(ERROR_TEXTS):
        return
    counts, first = Counter(skus), dict[str, int]()
    for row, sku in enumerate(skus):
        if sku in ERROR_TEXTS:
            catalogue.fail("sku", row, "is an error or a formula with no stored value; type the item's code")
        elif counts[sku] > 1:
            catalogue.note(row, f"Duplicate code: it is on {counts[sku]} rows, each planned on its own.")
            if first.setdefault(sku, row) != row:
                message = (
                    f"sku = {shown(sku)} is a duplicate of {column.place(first[sku])}; each row is planned on its own."
                )
                catalogue.warnings.append(Problem(column.place(row), message))
