"""The rows that are supplied from another location take none of a supplier's terms."""

from dataclasses import replace

import numpy as np

from solver.buying.network.links import Network
from solver.items import filled

from ...model.catalogue import Catalogue
from ...model.diagnostics import rows_where

#: What a warehouse with no customers of its own gets for a blank, so that it is valid. Its rate is chosen later.
_STAND_IN_FILL_RATE = 0.95


def without_purchasing(catalogue: Catalogue) -> Catalogue:
    """Return the catalogue in which a transfer has no supplier, purchase unit or foreign currency.

    An export often repeats those on every location's row. Its own lead time also outranks any components.
    """
    is_transfer = catalogue.is_transfer
    if not is_transfer.any():
        return catalogue
    flags = is_transfer.tolist()

    def unless_transfer(texts: list[str], otherwise: list[str]) -> list[str]:
        return [other if flag else text for text, other, flag in zip(texts, otherwise, flags, strict=True)]

    blank = [""] * len(catalogue)
    bought = catalogue.purchasing
    purchasing = replace(
        bought,
        purchase_uom=unless_transfer(list(bought.purchase_uom), list(bought.uom)),
        units_per_purchase_uom=np.where(is_transfer, 1.0, bought.units_per_purchase_uom),
        currency=unless_transfer(list(bought.currency), blank),
    )
    has_own_lead_time = is_transfer & catalogue.lead_times.listed & ~catalogue.blank("lead_time_days")
    log = catalogue.log.copy()
    for row in rows_where(has_own_lead_time):
        log.set_notes(row, [each for each in log.notes.get(row, ()) if each.code != "components-override-lead-time"])
    return replace(
        catalogue,
        suppliers=catalogue.suppliers and unless_transfer(list(catalogue.suppliers), blank),
        purchasing=purchasing,
        lead_times=replace(catalogue.lead_times, listed=catalogue.lead_times.listed & ~has_own_lead_time),
        log=log,
    )


def with_shared_costs(catalogue: Catalogue) -> Catalogue:
    """Return the catalogue in which a shop with no unit cost has its source's, and a warehouse needs no fill rate."""
    structure = catalogue.structure
    if structure is None or not structure.is_transfer.any():
        return catalogue
    unit_cost = structure.from_the_top(catalogue.column("unit_cost"), per_unit=True)
    sells_nothing = network_of(catalogue).own_share == 0
    needs_none = sells_nothing & catalogue.blank("fill_rate", "shortage_cost")
    fill_rate = filled(catalogue.column("fill_rate"), np.where(needs_none, _STAND_IN_FILL_RATE, np.nan))
    return replace(catalogue, values={**catalogue.values, "unit_cost": unit_cost, "fill_rate": fill_rate})


def network_of(catalogue: Catalogue) -> Network:
    """Return the supply links of all rows, of which there may be none."""
    structure = catalogue.structure
    if structure is None:
        return Network(np.full(len(catalogue), -1), np.ones(len(catalogue)), np.zeros(len(catalogue)))
    return Network(structure.source, structure.factor, structure.share_of_source)
