"""What lets a buyer change an order workbook: each line's rules beside it, and the formulas that follow from them.

The export reads these columns back by their labels.
"""

import datetime as dt
import hashlib

import numpy as np

from solver.fields import Field

from ..planning.orders.order_list import Orders
from .listing import Listing, text_field
from .orders import dates, spread
from .sending import OWN, ToSend
from .suppliers import names_of

TODAY, TOTALS = "Today", "Totals"
#: The labels on the Totals sheet under which the list's date, its fingerprint and its format stand.
DATE, LIST, FORMAT = "Order date", "List", "Format version"

FLAG = text_field("flag", "Flag")
DELIVER_BY = Field("deliver_by", "Deliver by", "", "", number_format="yyyy-mm-dd")
_LABELS = {
    "line": "Line no.",
    "listed": "As listed",
    "pack": "Rule: pack",
    "least": "Rule: least",
    "most": "Rule: most",
}
HIDDEN = {name: Field(name, label, "", "", number_format="General") for name, label in _LABELS.items()}

_VALUE = 'IF(COUNT({order_now},{unit_price})=2,{order_now}*{unit_price},"")'
_BROKEN = (
    'IF({order_now}="","",IF(NOT(ISNUMBER({order_now})),"Not a number",IF({order_now}<0,"Below 0",IF({order_now}=0,"",'
    'IF({order_now}<{least},"Below "&{least},IF(AND({most}>0,{order_now}>{most}),"Above "&{most},'
    'IF({pack}>0,IF(ABS({order_now}/{pack}-ROUND({order_now}/{pack},0))>0.000001,"Packs of "&{pack},""),"")))))))'
)


def break_fields(at: int) -> tuple[Field, Field]:
    """The quantity and the price of a break. That at 0 is the price below any."""
    return (
        Field(f"from_{at}", f"Break {at}: from", "", "", number_format="General"),
        Field(f"price_{at}", f"Break {at}: price", "", "", number_format="General"),
    )


def formulas(hidden: list[str]) -> dict[str, str]:
    """By field name. The price has one only where the ``hidden`` columns hold breaks."""
    price, breaks = 'IF({price_0}="","",{price_0})', sum(name.startswith("from_") for name in hidden)
    for at in range(1, breaks + 1):
        price = f"IF(AND({{from_{at}}}>0,N({{order_now}})>={{from_{at}}}),{{price_{at}}},{price})"
    return {"flag": _BROKEN, "order_value": _VALUE} | ({"unit_price": price} if breaks else {})


def with_rules(orders: Orders, lines: Listing) -> tuple[Listing, list[str]]:
    """From lines in input order. Also returns the names of the columns to hide.

    A supplier is asked to deliver as it quotes, however late we expect it to be.
    """
    catalogue, items, measured = orders.catalogue, orders.rule.items, orders.catalogue.supply.measured
    lead = (measured.if_punctual.normal_lead_time if measured else catalogue.normal_lead_time())[orders.rows]
    suppliers = lines.cells("supplier")
    for row, name in zip(orders.rows.tolist(), names_of(orders), strict=True):
        suppliers[row] = name or None
    rules = {"listed": orders.quantity, "pack": items.pack_size, "least": items.min_order, "most": items.max_order}
    hidden = list(HIDDEN.values())
    if orders.terms and len((prices := orders.terms.prices).min_quantity):
        rules["price_0"], hidden = prices.base, [*hidden, break_fields(0)[1]]
        for at, pair in enumerate(zip(prices.min_quantity, prices.price, strict=True), 1):
            hidden += break_fields(at)
            rules |= {field.name: values for field, values in zip(break_fields(at), pair, strict=True)}
    columns = {name: spread(orders, values) for name, values in rules.items()} | {
        "line": np.arange(1, len(lines) + 1),
        "flag": [None] * len(lines),
        "deliver_by": dates(orders, np.ceil(lead - orders.expediting.days_saved.sum(axis=0) - 1e-9)),
        "supplier": suppliers,
    }
    return lines.beside(Listing([FLAG, DELIVER_BY, *hidden], columns)), [each.name for each in hidden]


def fingerprint(today: dt.date, lines: Listing) -> str:
    """The same for the same list, however it is then changed by hand."""
    ordered = (line for line in lines.only("order_now", "sku", "location", "supplier").rows() if line[0])
    texts = sorted("|".join(str(cell) for cell in line if cell) for line in ordered)
    return hashlib.sha256(repr((str(today), texts)).encode()).hexdigest()[:12].upper()


def to_send(orders: Orders, lines: Listing) -> ToSend:
    """The list as it stands, from lines in input order."""
    ruled, own = with_rules(orders, lines)[0], orders.catalogue.origin.own_columns(as_numbers=False)
    names = ("sku", "location", "supplier", "supplier_sku", "description", "unit_price", "deliver_by", "order_now")
    columns = {OWN + field.label.casefold(): cells for field, cells in own} | {
        name: ruled.cells(name) for name in names
    }
    columns["quantity"] = columns.pop("order_now")
    found = [{name: cells[row] for name, cells in columns.items()} for row in orders.rows[orders.quantity > 0].tolist()]
    return ToSend(found, orders.today, fingerprint(orders.today, lines))
