"""The arguments of cell functions as catalogues."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

from solver import fields, notes
from solver.base import InputError
from solver.fields import Field
from solver.plan import Plan
from solver.policy import Policy

from .catalogue import Catalogue, read_catalogue
from .cells import Cell, Grid, Problem, as_text, is_blank, shown
from .headers import ITEMS, Heading
from .layouts import Layout, read_components, read_layout
from .numbers import NotANumber, number
from .results import Results, fit, listed, solve
from .table import Column, Reading, Table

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
    cell = only(value, name)
    try:
        return number(cell, field, None if "," in str(cell) else ".")
    except NotANumber as reason:
        raise InputError(f"{name} = {shown(cell)} {reason}.") from None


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


def policy_of(plan: Plan, model: Cell, default: str = "continuous") -> Policy:
    plan, is_periodic = with_model(plan, model, default)
    return plan.periodic if is_periodic else plan.continuous


@dataclass(frozen=True)
class Arguments:
    """Separate arguments as a table: one row, or a row for each cell of the columns among them."""

    table: Table
    components: Table | None
    across: bool
    #: Rows whose every cell is empty.
    spare: set[int]

    @classmethod
    def of(cls, values: Mapping[str, Cell], declared: Mapping[str, Field] = fields.ITEM) -> "Arguments":
        grids = {name: Grid.of(value, name) for name, value in values.items() if value is not None}
        components = None
        if lead := grids.pop("lead_time", None):
            if len(lead.rows[0]) > 1:
                components = read_components(lead, Reading())
            else:
                grids["lead_time_days"] = lead
        cells = {name: [cell for row in grid.rows for cell in row] for name, grid in grids.items()}
        several = [name for name in cells if len(cells[name]) > 1]
        count = len(cells[several[0]]) if several else 1
        for name in several:
            if len(cells[name]) != count or min(len(grids[name].rows), len(grids[name].rows[0])) > 1:
                raise InputError(f"{grids[name].name} must be one value, or one column as long as the others.")

        def place(name: str, row: int) -> str:
            return f"Row {row + 1}" if name in several else ""

        columns = {
            name: Column(Heading(declared[name]), name, column * (count // len(column)), partial(place, name))
            for name, column in cells.items()
        }
        spare = {row for row in range(count) if several and all(is_blank(cells[name][row]) for name in several)}
        across = bool(several) and all(len(grids[name].rows) == 1 for name in several)
        return cls(Table(columns, Grid([], "Argument", is_range=True), range(count)), components, across, spare)

    def solve(self) -> Results:
        return solve(read_catalogue(self.table, self.components))

    def answer(self, values: list[Cell], reason: Callable[[int], str]) -> Cell:
        """One value, or a column in which each row without a value has its reason."""
        if len(values) == 1:
            if values[0] is None:
                raise InputError(reason(0))
            return values[0]
        cells = [
            None if row in self.spare else fit(ERROR_PREFIX + reason(row)) if value is None else value
            for row, value in enumerate(values)
        ]
        return [cells] if self.across else [[cell] for cell in cells]

    def result(self, name: str, model: Cell, default: str) -> Cell:
        """One field of the optimum for every row."""
        results = self.solve()
        policy = policy_of(results.plan, model, default)
        if not hasattr(policy, name):
            raise InputError(
                f"The option {shown(only(model, 'option'))} names a model that has no {name}; leave it out."
            )
        return self.answer(listed(results.spread(getattr(policy, name))), partial(why_not, results))


def why_not(results: Results, row: int) -> str:
    return " ".join(map(str, results.catalogue.errors.get(row, []))) or notes.Note.NO_PERIODIC.sentence


def layout_of(item: Cell, components: Cell) -> Layout:
    return read_layout(Grid.of(item, "item"), Reading(), Grid.of(components, "components"))


def catalogue_of(layout: Layout) -> Catalogue:
    """A cell has nowhere but the notes to report unused labels and stray components."""
    catalogue = read_catalogue(layout.items, layout.components)
    catalogue.require_fields()
    close = layout.items.misspelt(ITEMS)
    doubts = [f'"{text}" is not used; did you mean {name}?' for text, name in close.items()]
    if not layout.is_table:
        doubts += [f'"{text}" is not an input and is not used.' for text in layout.items.unused if text not in close]
    for row in range(len(catalogue) if doubts else 0):
        catalogue.note(row, " ".join(doubts))
    if strays := catalogue.lead_times.strays:
        catalogue.note(0, str(strays[0]) + (f" So for {len(strays) - 1} more codes." if len(strays) > 1 else ""))
    return catalogue


def one_item(layout: Layout) -> Results:
    """The only item of a range, solved."""
    if len(layout.items) != 1:
        raise InputError(f"item holds {len(layout.items)} items; give one, or use OPT_POLICY for a table.")
    results = solve(catalogue_of(layout))
    if results.catalogue.errors:
        raise InputError(why_not(results, 0))
    return results


def swept(layout: Layout, name: str, values: list[Cell]) -> Results:
    """The only item of a range once for each value of one input. A unit in ``name`` applies to the values."""
    table, components = layout.items, layout.components
    one_item(layout)
    heading = ITEMS.named(name, "input_name")
    field = heading.field.name
    if field == "sku" or field.startswith("current") or field == "min_fill_rate":
        raise InputError(f"input_name is {shown(name)}, which does not affect the policy; name another input.")
    replaced = {"holding_cost"} if field in ("unit_cost", "holding_rate") else set()
    columns = {
        key: replace(column, cells=[column.cells[0]] * len(values), place=partial(_same_place, column))
        for key, column in table.columns.items()
        if key not in replaced
    }
    if "sku" not in columns and components and "sku" in components.columns:
        components = replace(
            components, columns={key: each for key, each in components.columns.items() if key != "sku"}
        )
    columns[field] = Column(heading, name, values, lambda row: f"Value {row + 1}")
    if field in ("demand_mean", "demand_sd") and not heading.unit_days and field in table.columns:
        columns[field] = replace(columns[field], heading=table.columns[field].heading)
    many = Table(columns, table.grid, [table.rows[0]] * len(values))
    return solve(read_catalogue(many, None if field == "lead_time_days" else components))


def _same_place(column: Column, _: int) -> str:
    return column.place(0)


def first_problems(problems: list[Problem], most: int = 3) -> str:
    more = f" And {len(problems) - most:,} more." if len(problems) > most else ""
    return " ".join(map(str, problems[:most])) + more
