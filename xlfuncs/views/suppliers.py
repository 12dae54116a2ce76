"""An order list by supplier: today's orders with their terms, and the purchases to expect."""

from collections import defaultdict
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from solver.base import Mask
from solver.fields import Field

from ..model.cells import counted
from ..model.supply import supplier_key
from ..planning.orders.order_list import Orders
from ..planning.orders.spend import purchases
from . import purchasing
from .listing import Listing, text_field
from .summary import whole_field

_LINE = (
    *("sku", "supplier_sku", "location", "description", "order_now", "purchase_quantity", "purchase_uom", "top_up"),
    *("unit_price", "order_value", "purchase_price", "purchase_value", "arrival_date", "check", "expedite", "line"),
)
_PURCHASE_VALUE = Field("purchase_value", "Order value", "", "", number_format="#,##0.00")


class Order(NamedTuple):
    """One supplier's order of today. ``terms`` are the supplier's, in words."""

    supplier: str
    #: Its lines in each currency.
    parts: list[Listing]
    terms: str


class Total(NamedTuple):
    """The size of one supplier's order and the freight that it bears, followed by the supplier's terms."""

    supplier: str
    lines: int
    value: float
    freight: float
    min_value: float
    free_freight: float
    freight_cost: float


def totals(orders: Orders) -> list[Total]:
    """Return every supplier's total: the largest order first, and the items with no supplier last."""
    names = names_of(orders)
    _, first_items, supplier = np.unique([name.casefold() for name in names], return_index=True, return_inverse=True)
    line_counts = np.bincount(supplier, orders.purchased > 0).tolist()
    values = np.bincount(supplier, np.nan_to_num(orders.quantity * orders.unit_price)).tolist()
    has_purchases = np.bincount(supplier, _is_bought(orders)).tolist()
    terms = orders.terms
    freight = terms.freight(orders.quantity) if terms else np.zeros(len(names))
    supplier_totals = [
        Total(
            supplier=names[item],
            lines=line_count,
            value=value,
            freight=freight[item].item(),
            min_value=terms.min_value[item].item() if terms else 0.0,
            free_freight=terms.free_freight[item].item() if terms else np.inf,
            freight_cost=terms.freight_cost[item].item() if terms else 0.0,
        )
        for item, line_count, value, buys in zip(first_items.tolist(), line_counts, values, has_purchases, strict=True)
        if buys
    ]
    return sorted(supplier_totals, key=lambda total: (not total.supplier, -total.value, -total.lines))


def _is_bought(orders: Orders) -> Mask:
    return ~(orders.is_transfer | orders.catalogue.is_kit[orders.rows])


def currencies(orders: Orders) -> dict[str, list[str]]:
    """Return the currencies of each supplier's order, or of its items if it has none, by its name in lower case.

    The home currency comes first.
    """
    bought = orders.catalogue.purchasing
    by_row = purchasing.order_currencies(bought)
    of_items = defaultdict[str, set[str]](set)
    of_orders = defaultdict[str, set[str]](set)
    for name, row, quantity in zip(names_of(orders), orders.rows.tolist(), orders.purchased.tolist(), strict=True):
        (of_orders if quantity else of_items)[name.casefold()].add(by_row[row])
    return {
        name: sorted(codes, key=lambda code: (code != bought.home_currency, code))
        for name, codes in (of_items | of_orders).items()
    }


def names_of(orders: Orders) -> list[str]:
    """Return each item's supplier. Where terms make several spellings one, it is spelt as it first is."""
    written = orders.catalogue.suppliers
    if not written:
        return [""] * len(orders.rows)
    first_spellings: dict[str, str] = {}
    names = {}
    for name in dict.fromkeys(written):
        key = supplier_key(name) if orders.terms else name
        names[name] = first_spellings.setdefault(key, name)
    return [names[written[row]] for row in orders.rows.tolist()]


def by_supplier(orders: Orders, lines: Listing, rows: list[int]) -> list[Order]:
    """Return today's order for each supplier, with its lines in the order of ``rows``. ``lines`` are in input order."""
    shown = _as_bought(orders, lines).only(*_LINE)
    shown = shown.without(*(name for name in ("expedite", "top_up") if not any(shown.cells(name))))
    names = names_of(orders)
    item_of_row = {int(orders.rows[item]): item for item in np.flatnonzero(orders.purchased).tolist()}
    rows_by_supplier = defaultdict(list)
    for row in rows:
        if row in item_of_row:
            rows_by_supplier[names[item_of_row[row]]].append(row)
    home = purchasing.home_name(orders.catalogue.purchasing)
    currency_of_row = [home and (each or home) for each in purchasing.order_currencies(orders.catalogue.purchasing)]
    supplier_orders = []
    for name, ordered in rows_by_supplier.items():
        codes = sorted({currency_of_row[row] for row in ordered})
        parts = [_priced_in(shown.take(row for row in ordered if currency_of_row[row] == code), code) for code in codes]
        terms = _terms(orders, item_of_row[ordered[0]], codes[0] if len(codes) == 1 else home, home)
        supplier_orders.append(Order(name, parts, terms))
    return sorted(supplier_orders, key=lambda order: (not order.supplier, order.supplier.casefold()))


def _as_bought(orders: Orders, lines: Listing) -> Listing:
    """Return the lines with the supplier's quantities and amounts in place of ours, if the list shows any."""
    names = {field.name for field in lines.fields}
    if "purchase_quantity" in names:
        factors = purchasing.unit_factors(orders.catalogue.purchasing)
        top_up = purchasing.converted(lines.columns["top_up"], 1 / factors)
        lines = replace(lines, columns={**lines.columns, "top_up": top_up}).without("order_now")
    if "purchase_price" in names:
        value = lines.columns["purchase_quantity"] * lines.columns["purchase_price"]
        lines = lines.beside(Listing([_PURCHASE_VALUE], {"purchase_value": value})).without("unit_price", "order_value")
    return lines


def _priced_in(lines: Listing, currency: str) -> Listing:
    """Return an order's lines with its currency in the labels of its amounts."""
    amounts = ("purchase_price", "purchase_value")
    fields = [purchasing.field_in(field, currency) if field.name in amounts else field for field in lines.fields]
    return replace(lines, fields=fields)


def _terms(orders: Orders, item: int, currency: str, home: str) -> str:
    """Return the terms of an item's supplier in words, in the currency of its order."""
    terms = orders.terms
    if not terms:
        return ""

    def money(at_home: float) -> str:
        if currency == home:
            return purchasing.money(at_home, home)
        return purchasing.money(at_home / orders.catalogue.purchasing.rates[currency], currency)

    sentences = []
    if minimum := terms.min_value[item]:
        sentences.append(f"The minimum is {money(minimum)}.")
    if freight := terms.freight_cost[item]:
        free_from = terms.free_freight[item]
        below = f" below {money(free_from)}" if free_from < np.inf else ""
        sentences.append(f"Freight is {money(freight)}{below}.")
    return " ".join(sentences)


def headlines(orders: Orders) -> list[str]:
    """Return the sentences on today's purchase orders, and on what a budget puts off."""
    terms = orders.terms
    if not terms:
        return []
    bought = orders.catalogue.purchasing
    money = partial(purchasing.money, currency=purchasing.home_name(bought))
    sentences = []
    is_ordered = orders.purchased > 0
    if is_ordered.any() and any(orders.catalogue.suppliers or ()):
        first_items = np.flatnonzero(is_ordered)[np.unique(terms.supplier[is_ordered], return_index=True)[1]]
        currency = np.take(purchasing.order_currencies(bought), orders.rows[is_ordered])
        order_count = len(set(zip(terms.supplier[is_ordered].tolist(), currency.tolist(), strict=True)))
        text = f"That is {counted(order_count, 'purchase order')}"
        if top_ups := np.nansum(orders.purchase.top_up * orders.unit_price):
            text += f", with {money(top_ups)} of top-ups"
        if freight := terms.freight(orders.quantity)[first_items].sum():
            text += f", and {money(freight)} of freight on top"
        sentences.append(f"{text}.")
    deferred = orders.purchase.deferred
    if deferred.any():
        deferred_value = (terms.prices.value(orders.quantity + deferred) - terms.prices.value(orders.quantity)).sum()
        cut_lines = counted(np.count_nonzero(deferred), "line")
        value_at_risk = np.nansum(orders.short_for_the_budget * terms.prices.base)
        sentences.append(
            f"The budget of {money(terms.budget or 0)} puts off {money(deferred_value)}, on {cut_lines}. "
            f"Stock worth about {money(value_at_risk)} more may go short before the next orders can come."
        )
    return sentences


def purchases_listing(orders: Orders) -> Listing:
    """Return the purchases to expect: a row a supplier, the largest first, and a column a month."""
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
    buys = np.bincount(supplier, _is_bought(orders), len(names)) > 0
    return Listing(shown, columns).take(
        each for each in np.argsort(-sums.sum(axis=0), kind="stable").tolist() if buys[each]
    )
