"""The separate arguments of a cell function: single values, or columns of them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from solver import fields
from solver.base import Floats, InputError
from solver.fields import Field
from solver.items import build
from solver.lead_time import MOST_COMPONENTS, Components
from solver.paper import notes
from solver.plan import Plan

from ..model.cells import Cell, Rows, as_text, is_blank, shown
from ..planning.pipeline import plan_catalogue
from ..planning.results import Results
from ..tables.guess.synonyms import Heading
from ..tables.parse.numbers import single_number
from ..tables.readers.items import read_catalogue
from ..tables.reading import Reading
from ..tables.sheet.columns import Column
from ..tables.sheet.grid import MOST_SPARE_ROWS, Grid
from ..tables.sheet.layouts import read_components
from ..tables.sheet.table import Table
from ..views.listing import fit, listed

#: A failed row of a column result starts with this; the add-in turns it into a real error.
ERROR_PREFIX = "#VALUE! "

#: Each name for a model, and the service basis that it stands for; None keeps the item's own.
_MODELS = {"periodic": None, "published": False, "periodic-published": False, "cycle": True, "periodic-cycle": True}
_REQUIRED = {"annual_demand", "order_cost", "holding_cost", "demand_sd", "fill_rate"}


def only(value: Cell, name: str) -> Cell:
    """The single cell of an argument."""
    rows = Grid.of(value, name).rows
    if len(rows) > 1 or len(rows[0]) > 1:
        raise InputError(f"{name} is a range of several cells; give one value.")
    return rows[0][0]


def cells_of(value: Cell) -> list[Cell]:
    return [cell for row in Grid.of(value, "").rows for cell in row]


def scalar(value: Cell, name: str, field: Field) -> float:
    """One number, or NaN for a blank."""
    return single_number(only(value, name), name, field)


def with_model(plan: Plan, model: Cell, default: str = "continuous") -> tuple[Plan, bool]:
    """The plan on the basis that ``model`` names, and whether that is periodic review."""
    cell = only(model, "model")
    word = "-".join((as_text(cell) or default).lower().replace("_", " ").replace("-", " ").split())
    if word == "continuous":
        return plan, False
    if word not in _MODELS:
        choices = "continuous, periodic or periodic-cycle" if default == "continuous" else "published or cycle"
        raise InputError(f"The option is {shown(cell)}; it must be {choices}.")
    cycle = _MODELS[word]
    return (plan if cycle is None else Plan(plan.items.on_basis(cycle=cycle))), True


def _holds_components(lead: Grid, others: Iterable[Grid]) -> bool:
    """A range several cells wide lists components, unless it is one row beside other arguments that run across."""
    width = len(lead.rows[0])
    items_across = len(lead.rows) == 1 and any(len(each.rows) == 1 and len(each.rows[0]) > 1 for each in others)
    return width > 1 and not items_across


@dataclass(frozen=True)
class Arguments:
    """Separate arguments as a table: one row, or a row for each cell of the columns among them."""

    table: Table
    components: Table | None
    across: bool
    #: Rows whose every cell is empty.
    spare: set[int]
    #: More empty rows below them, which are answered without being read.
    cut: int

    @classmethod
    def of(cls, values: Mapping[str, Cell], declared: Mapping[str, Field] = fields.ITEM) -> "Arguments":
        """Return the table for some arguments, by the names of their ``declared`` fields."""
        grids = {name: Grid.of(value, name) for name, value in values.items() if value is not None}
        components = None
        if lead := grids.pop("lead_time", None):
            if _holds_components(lead, grids.values()):
                components = read_components(lead, Reading())
            else:
                grids["lead_time_days"] = lead
        cells = {name: [cell for row in grid.rows for cell in row] for name, grid in grids.items()}
        ranges = {name: grid for name, grid in grids.items() if len(cells[name]) + grid.cut > 1}
        count, cut = _row_counts(ranges, cells)
        columns = {}
        for name in grids:
            if name in ranges:
                cells[name] += [None] * (count - len(cells[name]))
                columns[name] = Column(Heading(declared[name]), name, cells[name], _row_place)
            else:
                columns[name] = Column(Heading(declared[name]), name, cells[name] * count, _no_place)
        return cls(
            table=Table(columns, Grid([], "Argument", is_range=True), range(count)),
            components=components,
            across=bool(ranges) and all(len(grid.rows[0]) > 1 for grid in ranges.values()),
            spare=_blank_rows([cells[name] for name in ranges]),
            cut=cut,
        )

    def planned(self) -> Results:
        return plan_catalogue(read_catalogue(self.table, self.components))

    def answer(self, values: list[Cell], reason: Callable[[int], str]) -> Cell:
        """One value, or a column in which each row without a value has its reason."""
        if len(values) + self.cut == 1:
            if values[0] is None:
                raise InputError(reason(0))
            return values[0]
        cells = [
            None if row in self.spare else fit(ERROR_PREFIX + reason(row)) if value is None else value
            for row, value in enumerate(values)
        ]
        cells += [None] * self.cut
        return [cells] if self.across else [[cell] for cell in cells]


def _row_counts(ranges: Mapping[str, Grid], cells: Mapping[str, list[Cell]]) -> tuple[int, int]:
    """Return how many rows of the ranges are read, and how many empty ones follow. They must be of one length."""
    if not ranges:
        return 1, 0
    lengths = [len(cells[name]) + grid.cut for name, grid in ranges.items()]
    for grid, length in zip(ranges.values(), lengths, strict=True):
        if length != lengths[0] or min(len(grid.rows), len(grid.rows[0])) > 1:
            raise InputError(f"{grid.name} must be one value, or one column or row as long as the others.")
    count = max(len(cells[name]) for name in ranges)
    return count, min(lengths[0] - count, MOST_SPARE_ROWS)


def _blank_rows(columns: list[list[Cell]]) -> set[int]:
    return {row for row, cells in enumerate(zip(*columns, strict=True)) if all(map(is_blank, cells))}


def _row_place(row: int) -> str:
    return f"Row {row + 1}"


def _no_place(row: int) -> str:
    """A single value is in no row, so its error names none."""
    return ""


def _plain_plan(values: Mapping[str, Cell]) -> Plan | None:
    """Return the plan for the usual call, of plain numbers within their limits; or None for any other.

    This saves the cost of a table, which is needed only to report problems from.
    """
    columns = {}
    components = None
    for name, value in values.items():
        rows = value if type(value) in (list, tuple) else [[value]]
        if not rows or len(rows) > MOST_COMPONENTS or type(rows[0]) not in (list, tuple):
            return None
        if name == "lead_time":
            components = _plain_components(rows)
        elif rows != [[None]]:
            number = _plain_number(rows, fields.ITEM[name])
            if number is None:
                return None
            columns[name] = np.array([number], dtype=float)
    if components is None or not columns.keys() >= _REQUIRED:
        return None
    plan = Plan(build(columns, components))
    return None if plan.overflowed[0] else plan


def _plain_components(rows: Rows) -> Components | None:
    """Return a lead time that is one number, or sound rows of normal days, minimum days and crash cost; or None."""
    if len(rows) == len(rows[0]) == 1:
        days = rows[0][0]
        rows = [[days, days, 0]]
    for row in rows:
        if len(row) != 3 or not {*map(type, row)} <= {float, int}:
            return None
        normal_days, minimum_days, crash_cost = row
        if not (0 <= minimum_days <= normal_days < fields.LARGEST and 0 <= crash_cost < fields.LARGEST):
            return None
    return Components(*np.array(rows, dtype=float).T[:, :, None])


def _plain_number(rows: Rows, field: Field) -> float | None:
    """Return an argument that is one number within its field's limits, or the number for one of its words; or None."""
    cell = rows[0][0]
    if field.choices:
        cell = field.choice(cell) if type(cell) is str else None
    if len(rows) * len(rows[0]) > 1 or type(cell) not in (float, int):
        return None
    is_nan = cell != cell
    return None if is_nan or field.outside(cell) else float(cell)


def result(values: Mapping[str, Cell], name: str, model: Cell, default: str) -> Cell:
    """One field of the optimum, for one item or for each row of the columns among the arguments."""

    def of(plan: Plan) -> Floats:
        plan, is_periodic = with_model(plan, model, default)
        policy = vars(plan.periodic if is_periodic else plan.continuous)
        if name not in policy:
            raise InputError(
                f"The option {shown(only(model, 'option'))} names a model that has no {name}; leave it out."
            )
        return np.asarray(policy[name])

    if (plan := _plain_plan(values)) and (value := listed(of(plan))[0]) is not None:
        return value
    arguments = Arguments.of(values)
    results = arguments.planned()
    return arguments.answer(listed(results.spread(of(results.plan))), partial(_why_not, results))


def _why_not(results: Results, row: int) -> str:
    return results.log.error_text(row) or notes.Note.NO_PERIODIC.sentence
