"""The align stage: bring every other table to the catalogue's rows."""

import datetime as dt

from ..model.catalogue import Catalogue
from ..model.options import Options
from ..model.sales import Sales
from ..model.side_tables import OpenOrders, SideTables
from .demand.align import align_history
from .demand.phase_out import days_left, with_endings
from .network.explode import explode
from .network.links import with_structure
from .network.transfers import with_shared_costs, without_purchasing
from .suppliers.lead_times import with_lead_times
from .suppliers.price_lists import with_price_list_suppliers
from .suppliers.purchase_units import with_whole_purchase_units
from .suppliers.terms import with_terms


def align(
    catalogue: Catalogue, sales: Sales | None, options: Options, side_tables: SideTables, open_orders: OpenOrders | None
) -> tuple[Catalogue, Sales | None]:
    """Return the catalogue with its suppliers' terms, packs, real lead times and end dates; and its demand by row."""
    catalogue, sales = with_demand(catalogue, sales, side_tables, options)
    day = options.day_after(sales.calendar if sales else None)
    catalogue, sales = explode(catalogue, sales, day)
    catalogue = with_suppliers(catalogue, side_tables, options, day, open_orders)
    catalogue = with_whole_purchase_units(catalogue, sales, is_buying=options.is_buying)
    return with_endings(catalogue, day, has_history=sales is not None, is_buying=options.is_buying), sales


def with_demand(
    catalogue: Catalogue, sales: Sales | None, side_tables: SideTables, options: Options
) -> tuple[Catalogue, Sales | None]:
    """Return the catalogue with its kits and supply links, and each row's own sales, events and forecast."""
    catalogue = with_price_list_suppliers(catalogue, side_tables.prices)
    catalogue = with_structure(catalogue, side_tables.kits)
    return align_history(catalogue, sales, side_tables, options)


def with_suppliers(
    catalogue: Catalogue, side_tables: SideTables, options: Options, day: dt.date, open_orders: OpenOrders | None = None
) -> Catalogue:
    """Return the catalogue with the terms of the items still bought on a day, and the lead times measured by today."""
    catalogue = without_purchasing(catalogue)
    is_still_bought = ~(days_left(catalogue, day) <= 0) & ~catalogue.is_transfer
    catalogue = with_shared_costs(with_terms(catalogue, side_tables, options.budget, is_still_bought))
    return with_lead_times(catalogue, side_tables, open_orders, options.today or dt.date.today())
