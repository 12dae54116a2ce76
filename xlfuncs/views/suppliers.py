"""An order list by supplier: today's orders with their terms, and the purchases to expect."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ..model.cells import counted
from ..model.supply import supplier_key
from ..planning.explain.suppliers import at_risk_of_the_budget
from ..planning.orders.order_list import Orders
from ..planning.orders.spend import purchases
from .listing import Listing, text_field
from .summary import whole_field

_LINE = (
    *("sku", "supplier_sku", "location", "description", "order_now", "top_up", "unit_price", "order_value"),
    *("arrival_date", "check", "expedite", "line"),
)


class Order(NamedTuple):
    """``terms`` are the supplier's, in words."""

    supplier: str
    lines: Listing
    terms: str


class Total(NamedTuple):
    supplier: str
    lines: int
    value: float
    freight: float
    min_value: float
    free_freight: float
    freight_cost: float


def totals(orders: Orders) -> list[Total]:
    """For every supplier: the largest order first, and the items with none last."""
    written, terms = names_of(orders), orders.terms
    _, first, supplier = np.unique([each.casefold() for each in written], return_index=True, return_inverse=True)
    sums = (
        np.bincount(supplier, each)
        for each in (orders.quantity > 0, np.nan_to_num(orders.quantity * orders.unit_price))
    )
    none = np.zeros(len(written))
    own = (
        (terms.freight(orders.quantity), terms.min_value, terms.free_freight, terms.freight_cost)
        if terms
        else (none, none, none + np.inf, none)
    )
    columns = (
        [written[at] for at in first.tolist()],
        *(each.tolist() for each in sums),
        *(each[first].tolist() for each in own),
    )
    found = map(Total._make, zip(*columns, strict=True))
    return sorted(found, key=lambda each: (not each.supplier, -each.value, -each.lines))


def names_of(orders: Orders) -> list[str]:
    """For each line, its supplier as that is first written, where terms make its spellings one."""
    if not (written := orders.catalogue.suppliers):
        return [""] * len(orders.rows)
    first: dict[str, str] = {}
    names = {
        name: first.setdefault(supplier_key(name) if orders.terms else name, name) for name in dict.fromkeys(written)
    }
    return [names[written[row]] for row in orders.rows.tolist()]


def by_supplier(orders: Orders, lines: Listing, rows: list[int]) -> list[Order]:
    """From lines in input order: those with something to order, in the order of ``rows``."""
    shown, groups, names = lines.only(*_LINE), defaultdict(list), names_of(orders)
    shown = shown.without(*(name for name in ("expedite", "top_up") if not any(shown.cells(name))))
    items = {int(orders.rows[item]): item for item in np.flatnonzero(orders.quantity).tolist()}
    for row in (each for each in rows if each in items):
        groups[names[items[row]]].append(row)
    return [
        Order(name, shown.take(own), _terms(orders, items[own[0]]))
        for name, own in sorted(groups.items(), key=lambda each: (not each[0], each[0].casefold()))
    ]


def _terms(orders: Orders, item: int) -> str:
    if not (terms := orders.terms):
        return ""
    minimum, freight, free = terms.min_value[item], terms.freight_cost[item], terms.free_freight[item]
    below = f" below {free:,.2f}" * bool(free < np.inf)
    return " ".join(
        [f"The minimum is {minimum:,.2f}."] * bool(minimum) + [f"Freight is {freight:,.2f}{below}."] * bool(freight)
    )


def headlines(orders: Orders) -> list[str]:
    if not (terms := orders.terms):
        return []
    bought, said, ordering = orders.purchase, [], orders.quantity > 0
    firsts = np.flatnonzero(ordering)[np.unique(terms.supplier[ordering], return_index=True)[1]]
    if len(firsts) and any(orders.catalogue.suppliers or ()):
        freight, added = terms.freight(orders.quantity)[firsts].sum(), np.nansum(bought.top_up * orders.unit_price)
        more = f", with {added:,.2f} of top-ups" * bool(added) + f", and {freight:,.2f} of freight on top" * bool(
            freight
        )
        said.append(f"That is {counted(len(firsts), 'purchase order')}{more}.")
    if bought.deferred.any():
        wanted = (terms.prices.value(orders.quantity + bought.deferred) - terms.prices.value(orders.quantity)).sum()
        cut = counted(np.count_nonzero(bought.deferred), "line")
        risk = np.nansum(at_risk_of_the_budget(orders) * terms.prices.base)
        said.append(
            f"The budget of {terms.budget:,.2f} puts off {wanted:,.2f}, on {cut}. "
            f"Stock worth about {risk:,.2f} more may go short before the next orders can come."
        )
    return said


def purchases_listing(orders: Orders) -> Listing:
    """A row a supplier, the largest first, and a column a month."""
    months, values = purchases(orders)
    names, supplier = np.unique(names_of(orders), return_inverse=True)
    sums = np.array([np.bincount(supplier, each, len(names)) for each in values])
    labels = [f"{month:%Y-%m}" for month in months]
    labels[0] = f"Rest of {labels[0]}" if orders.today.day > 1 else labels[0]
    shown = [text_field("supplier", "Supplier"), *(whole_field(label, label) for label in labels)]
    columns = {
        "supplier": [name or "No supplier named" for name in names.tolist()],
        **dict(zip(labels, sums, strict=True)),
    }
    return Listing(shown, columns).take(np.argsort(-sums.sum(axis=0), kind="stable").tolist())
