"""The catalogue's rows that have no error, as the solver's items."""

from dataclasses import dataclass

import numpy as np

from solver.base import Floats, Indices, Mask
from solver.buying.network.links import Network
from solver.fields import ITEM
from solver.items import Items, build, filled, given
from solver.shortage_cost import with_implied_periodic_shortfall, with_implied_shortfall

from ...model.catalogue import Catalogue
from ...model.diagnostics import Log
from ...model.options import Options
from ..demand.estimate import Estimate, with_periodic_demand
from ..network.transfers import network_of
from ..suppliers.adjusted_items import SupplierAdjustedItems


@dataclass(frozen=True)
class ValidItems:
    """The rows that can be planned. From here on an *item* is a position among them, and ``rows`` gives its row."""

    catalogue: Catalogue
    #: All that has been found so far, with the errors of the other rows.
    log: Log
    rows: Indices
    #: With their demand, and a shortfall where a shortage cost stands in for the fill rate.
    items: Items
    #: None where no supplier has terms.
    supplier_adjusted: SupplierAdjustedItems | None
    #: Whether each item's demand is estimated, and the pack of an item that has none.
    is_estimated: Mask
    default_pack: Floats
    #: Whether anything will ask for periodic review. If not, it is never solved.
    needs_periodic_review: bool
    network: Network

    @property
    def fill_rate_floors(self) -> Floats:
        """The lowest fill rate that each item may get under an overall rate."""
        return filled(self.catalogue.column("min_fill_rate")[self.rows], ITEM["min_fill_rate"].default or 0.0)


def valid_items(
    catalogue: Catalogue, estimate: Estimate | None, options: Options, log: Log, *, is_backtest: bool = False
) -> ValidItems:
    """Return the rows with no error in the ``log`` or the estimate, with their demand and their suppliers' terms."""
    log = estimate.log if estimate else log
    items, rows = _typed_and_estimated(catalogue, estimate, options, log)
    items = with_implied_shortfall(items)

    supply = catalogue.supply
    supplier_adjusted = None
    if supply.terms and supply.holds_at_a_rate is not None and len(rows):
        is_static_plan = not options.is_buying and not is_backtest
        items, supplier_adjusted = SupplierAdjustedItems.of(
            items, supply.terms.take(rows), supply.holds_at_a_rate[rows], is_static_plan=is_static_plan
        )
        items = with_implied_shortfall(items)  # the terms move the order size, and with it the best fill rate

    needs_periodic_review = given(items.fixed_review_days) if options.is_buying else not options.continuous_only
    if needs_periodic_review:
        if estimate:
            items = with_periodic_demand(items, rows, estimate)
        items = with_implied_periodic_shortfall(items)

    return ValidItems(
        catalogue=catalogue,
        log=log,
        rows=rows,
        items=items,
        supplier_adjusted=supplier_adjusted,
        is_estimated=estimate.is_estimated[rows] if estimate else np.zeros(len(rows), dtype=bool),
        default_pack=estimate.default_pack[rows] if estimate else np.ones(len(rows)),
        needs_periodic_review=needs_periodic_review,
        network=network_of(catalogue).take(rows),
    )


def _typed_and_estimated(
    catalogue: Catalogue, estimate: Estimate | None, options: Options, log: Log
) -> tuple[Items, Indices]:
    """Return the items that have no error, and their rows. What the options or the estimate say replaces a cell."""
    values = dict(catalogue.values)
    if options.overall_fill_rate is not None:
        values["fill_rate"] = np.full(len(catalogue), options.overall_fill_rate)
    if options.is_buying:  # an order list meets the fill rate on the cycle basis, unless an item says otherwise
        values["service_basis"] = filled(catalogue.column("service_basis"), 1.0)
    if estimate:
        values |= estimate.values
    components = catalogue.lead_times.with_fixed(catalogue.column("lead_time_days"))
    rows = np.arange(len(catalogue))
    if log.errors:
        rows = np.delete(rows, list(log.errors))
        components = components.take(rows)
        values = {name: column[rows] for name, column in values.items()}
    return build(values, components), rows
