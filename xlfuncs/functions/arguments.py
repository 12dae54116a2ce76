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

from ..model.cells import Cell, as_text, is_blank, shown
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
        grids = {name: Grid.of(value, name) for name, value in values.items() if value is not None}
        components = None
        if lead := grids.pop("lead_time", None):
            if _holds_components(lead, grids.values()):
                components = read_components(lead, Reading())
            else:
                grids["lead_time_days"] = lead
        cells = {name: [cell for row in grid.rows for cell in row] for name, grid in grids.items()}
        sizes = {name: len(cells[name]) + grid.cut for name, grid in grids.items()}
        several = [name for name in cells if sizes[name] > 1]
        for name in several:
            if sizes[name] != sizes[several[0]] or min(len(grids[name].rows), len(grids[name].rows[0])) > 1:
                raise InputError(f"{grids[name].name} must be one value, or one column or row as long as the others.")
        count = max((len(cells[name]) for name in several), default=1)
        cut = min(sizes[several[0]] - count, MOST_SPARE_ROWS) if several else 0
        cells |= {name: cells[name] + [None] * (count - len(cells[name])) for name in several}

        def place(name: str, row: int) -> str:
            return f"Row {row + 1}" if name in several else ""

        columns = {
            name: Column(Heading(declared[name]), name, column * (count // len(column)), partial(place, name))
            for name, column in cells.items()
        }
        spare = {row for row in range(count) if several and all(is_blank(cells[name][row]) for name in several)}
        across = bool(several) and all(len(grids[name].rows[0]) > 1 for name in several)
        return cls(Table(columns, Grid([], "Argument", is_range=True), range(count)), components, across, spare, cut)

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


def _plain_plan(values: Mapping[str, Cell]) -> Plan | None:
    """The usual call, of plain numbers within their limits, without the cost of a table to report problems from."""
    found, components = {}, None
    for name, value in values.items():
        rows = value if type(value) in (list, tuple) else [[value]]
        if not rows or len(rows) > MOST_COMPONENTS or type(rows[0]) not in (list, tuple):
            return None
        if name == "lead_time":
            rows = [[rows[0][0]] * 2 + [0]] if len(rows) == len(rows[0]) == 1 else rows
            sound = (
                len(row) == 3 and {*map(type, row)} <= {float, int} and 0 <= row[1] <= row[0] and row[2] >= 0
                for row in rows
            )
            if not all(sound) or max(map(max, rows)) >= fields.LARGEST:
                return None
            components = Components(*np.array(rows, dtype=float).T[:, :, None])
        elif rows != [[None]]:
            field, cell = fields.ITEM[name], rows[0][0]
            cell = (field.choice(cell) if type(cell) is str else None) if field.choices else cell
            if len(rows) * len(rows[0]) > 1 or type(cell) not in (float, int) or cell != cell or field.outside(cell):
                return None
            found[name] = np.array([cell], dtype=float)
    if components is None or not found.keys() >= {
        "annual_demand",
        "order_cost",
        "holding_cost",
        "demand_sd",
        "fill_rate",
    }:
        return None
    plan = Plan(build(found, components))
    return None if plan.overflowed[0] else plan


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
