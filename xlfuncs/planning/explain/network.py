"""What kits, transfers and customers' orders mean for a line or for a plan's item, in words."""

import datetime as dt

import numpy as np

from solver.base import Floats

from ...model.catalogue import Catalogue
from ...model.cells import counted, some, units
from ...model.diagnostics import Notes, note, rows_where
from ..orders.metrics import OrderLineMetrics
from ..orders.order_list import Orders
from ..policy.limits import FILL_RATE_TOLERANCE
from ..policy.solve import Policy

#: A note names at most this many kits or locations.
_MOST_NAMED = 3


def kit_notes(catalogue: Catalogue) -> Notes:
    """Yield, by row, how much of a part's demand comes from kits, and from which."""
    structure = catalogue.structure
    if structure is None or not structure.is_kit.any():
        return
    flows = structure.all_flows()
    flows = flows.take(structure.is_kit[flows.origin])
    kits_of: dict[int, dict[str, None]] = {}
    for kit, part in zip(flows.origin.tolist(), flows.target.tolist(), strict=True):
        kits_of.setdefault(part, {})[catalogue.keys.skus[kit]] = None
    for part, kits in kits_of.items():
        if share := structure.share_from_kits[part]:
            amount = "All" if share > 1 - 1e-9 else f"{min(max(share, 0.01), 0.99):.0%}"
            yield part, note("from-kits", f"{amount} of its demand comes from kits: {some(list(kits), _MOST_NAMED)}.")


def plan_network_notes(policy: Policy) -> Notes:
    """Yield, by item, the fill rates that a warehouse and its shops are planned for."""
    network, shortfall = policy.valid.network, policy.plan.items.shortfall
    catalogue, rows = policy.valid.catalogue, policy.valid.rows
    shop_counts = np.bincount(network.source[network.is_shop], minlength=len(rows))
    for item in rows_where(network.is_warehouse):
        text = (
            f"It supplies {counted(shop_counts[item], 'location')}, and is planned to send {1 - shortfall[item]:.0%} "
            "at once. Its levels are for its own stock."
        )
        yield item, note("warehouse", text)
    sources = catalogue.source_names()
    for item in rows_where(policy.shortfall_from_source > FILL_RATE_TOLERANCE):
        asked = 1 - shortfall[item] - policy.shortfall_from_source[item]
        delivers = f"to deliver {asked:.1%} although {sources[rows[item]]} sometimes runs short"
        text = f"It is planned for {1 - shortfall[item]:.1%}, {delivers}."
        yield item, note("shop", text)


def network_notes(orders: Orders, metrics: OrderLineMetrics) -> Notes:
    """Yield, by line, what a short warehouse holds back, what another location could spare, and broken promises."""
    if orders.network.tiers:
        yield from _rationing_notes(orders)
        yield from _indirect_stock_notes(orders)
        yield from _shops_with_errors(orders)
    yield from _excess_elsewhere(orders)
    for line, day, committed, missing in zip(*(each.tolist() for each in metrics.broken_promises), strict=True):
        text = (
            f"{units(missing)} of the {units(committed)} promised by {orders.today + dt.timedelta(day)} cannot be "
            "there in time. Get them sooner, or tell the customer."
        )
        yield line, note("broken-promise", text, needs_check=True)


def _locations(orders: Orders, lines: list[int], quantities: Floats) -> str:
    """Return some lines' locations with their quantities, the largest first."""
    largest_first = sorted(lines, key=lambda line: -quantities[line])
    keys = orders.catalogue.keys
    named = [f"{keys[orders.rows[line]].location} ({units(quantities[line])})" for line in largest_first]
    return some(named, _MOST_NAMED)


def _rationing_notes(orders: Orders) -> Notes:
    moved, source = orders.distribution, orders.network.source
    withheld = moved.withheld
    names = orders.catalogue.source_names()
    by_warehouse: dict[int, list[int]] = {}
    for line in rows_where(withheld > 0):
        by_warehouse.setdefault(int(source[line]), []).append(line)
        gets = f"{units(moved.received[line])} of" if moved.received[line] else "none of"
        text = f"{names[orders.rows[line]]} is short, so it gets {gets} the {units(moved.wanted[line])} that it needs."
        yield line, note("rationed", text)
    for warehouse, lines in by_warehouse.items():
        kept = ", after what its own customers need" if orders.network.own_share[warehouse] else ""
        text = f"It has too little to send{kept}. These get less, by so much: {_locations(orders, lines, withheld)}."
        yield warehouse, note("short-warehouse", text)


def _indirect_stock_notes(orders: Orders) -> Notes:
    """Yield a check where a warehouse sends more than it has loose and under its own code."""
    loose = np.maximum((orders.positions.on_hand - orders.positions.backorders)[orders.rows], 0.0)
    beyond = (orders.distribution.sent - loose).round(9)
    for line in rows_where(beyond > 0):
        where = "in made-up kits" if orders.in_kits[line] > 0 else "under the code that it replaces"
        text = f"{units(beyond[line])} of what it sends today are {where}."
        yield line, note("sends-indirect-stock", text, needs_check=True)


def _shops_with_errors(orders: Orders) -> Notes:
    structure, keys = orders.catalogue.structure, orders.catalogue.keys
    failed = {int(structure.source[row]): row for row in orders.log.errors} if structure else {}
    for line in rows_where(np.isin(orders.rows, list(failed))):
        location = keys[failed[int(orders.rows[line])]].location
        text = f"Its row at {location} has an error, so the stock there is not allowed for, and gets no transfer."
        yield line, note("shop-with-error", text, needs_check=True)


def _excess_elsewhere(orders: Orders) -> Notes:
    """Yield, for each purchase, the other locations that have the item on the shelf in excess."""
    keys = orders.catalogue.keys
    if not keys.locations:
        return
    spare = np.minimum(orders.excess - orders.expiring, orders.positions.on_hand[orders.rows] - orders.expiring)
    with_excess: dict[str, list[int]] = {}
    for line in rows_where(spare >= 1):
        with_excess.setdefault(keys.skus[orders.rows[line]], []).append(line)
    for line in rows_where(orders.purchased > 0) if with_excess else ():
        key = keys[orders.rows[line]]
        others = [other for other in with_excess.get(key.sku, ()) if keys[orders.rows[other]] != key]
        if others:
            yield (
                line,
                note("excess-elsewhere", f"Before buying: it is in excess at {_locations(orders, others, spare)}."),
            )
