"""What goes into reading a run's tables, and what comes out."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..model.catalogue import Catalogue
from ..model.cells import Cell
from ..model.sales import Sales
from ..model.side_tables import NO_SIDE_TABLES, OpenOrders, SideTables
from .sheet.grid import Grid
from .sheet.layouts import Layout
from .sheet.table import Table


@dataclass
class Sources:
    """The grids of each declared table. A policy template is already a ``layout``."""

    grids: dict[str, list[Grid]] = field(default_factory=dict)
    layout: Layout | None = None
    defaults: list[Table] = field(default_factory=list)
    #: Overrides: item fields that the user typed against item codes, apart from the export.
    overrides: Grid | None = None
    #: The tables that are typed into a setup. They are no exports, so it has no answers about them.
    by_hand: set[str] = field(default_factory=set)
    #: For a scorecard of lead times, to which the items and all their fields are optional.
    needs_no_items: bool = False

    def one(self, table: str) -> Grid | None:
        """Return a table's first grid, or None if it has none."""
        return next(iter(self.grids.get(table, ())), None)


@dataclass(frozen=True)
class Inputs:
    """All that a run has read. ``items`` holds the cells behind the ``catalogue``, one row for each item."""

    catalogue: Catalogue
    items: Table
    sales: Sales | None
    open_orders: OpenOrders | None
    #: Inputs that only a policy template has.
    template_cells: Mapping[str, Cell] = field(default_factory=dict)
    side_tables: SideTables = NO_SIDE_TABLES
