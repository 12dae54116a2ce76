"""What lets a buyer change an order workbook: each line's rules beside it, and the formulas that follow from them.

The export reads these columns back by their labels.
"""

import datetime as dt
import hashlib
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

from solver.base import Floats
from solver.fields import Field

from ..planning.orders.order_list import Orders
from . import purchasing
from .export.sending import USER_COLUMN_PREFIX, ToSend
from .listing import Listing, text_field
from .orders import dates, spread
from .suppliers import currencies, names_of

TODAY, TOTALS, TRANSFERS = "Today", "Totals", "Transfers"
#: The labels on the Totals sheet under which the list's date, its fingerprint and its format stand.
DATE, LIST, FORMAT = "Order date", "List", "Format version"
#: And the path to the setup that made it, if one did.
SETUP = "Setup"
#: What stands there for the items that name none.
NO_SUPPLIER = "No supplier named"
#: Where a list has a foreign currency: the label of the home currency, and the header over each supplier's.
HOME_CURRENCY, ORDERED_IN = "Home currency", "Ordered in"
#: The label of the currency of a list that has only one.
ONLY_CURRENCY = "Currency"

FLAG = text_field("flag", "Flag")
DELIVER_BY = Field("deliver_by", "Deliver by", "", "", number_format="yyyy-mm-dd")
_LABELS = {
    "line": "Line no.",
    "listed": "As listed",
    "pack": "Rule: pack",
    "least": "Rule: least",
    "most": "Rule: most",
    "stock_before": "Stock before it",
}
HIDDEN = {name: Field(name, label, "", "", number_format="General") for name, label in _LABELS.items()}
#: Hidden too: whose line it was, and their code, so that a line which is moved to another supplier leaves those behind.
LISTED_SUPPLIER = text_field("listed_supplier", "As listed: supplier")
LISTED_CODE = text_field("listed_code", "As listed: their code")
#: Hidden too, in a list that has a purchase unit: how many of the item's own units it holds, and its name.
UNIT_FACTOR = Field("factor", "Rule: units in one", "", "", number_format="General")
LISTED_UNIT = text_field("listed_unit", "Rule: unit")
#: The same in a list that has a foreign currency: what one unit of it is worth at home, and its code.
RATE = Field("rate", "Rule: exchange rate", "", "", number_format="General")
LISTED_CURRENCY = text_field("listed_currency", "Rule: currency")
#: The same in a list that has transfers: how many of its source's units one of a line's is, and what a line still has.
SOURCE_FACTOR = Field("source_factor", "Rule: units at source", "", "", number_format="General")
LEFT_TO_SEND = Field("left_to_send", "Rule: left to send", "", "", number_format="General")

_VALUE = 'IF(COUNT({order_now},{unit_price})=2,{order_now}*{unit_price},"")'
_BROKEN = (
    'IF({order_now}="","",IF(NOT(ISNUMBER({order_now})),"Not a number",IF({order_now}<0,"Below 0",IF({order_now}=0,"",'
    'IF({order_now}<{least},"Below "&{least},IF(AND({most}>0,{order_now}>{most}),"Above "&{most},'
    'IF({pack}>0,IF(ABS({order_now}/{pack}-ROUND({order_now}/{pack},0))>0.000001,"Packs of "&{pack},OTHERWISE),'
    "OTHERWISE)))))))"
)
#: A row that was added by hand has no factor and no rate.
_FACTOR, _RATE = "IF(N({factor})>0,{factor},1)", "IF(N({rate})>0,{rate},1)"
_IN_PARTS = (
    f"IF(AND({_FACTOR}<>1,ABS({{order_now}}/{_FACTOR}-ROUND({{order_now}}/{_FACTOR},0))>0.000001),"
    '"Packs of "&{factor},"")'
)


def break_fields(number: int) -> tuple[Field, Field]:
    """Return the columns of a price break's quantity and price. Break 0 has the price below every break."""
    return (
        Field(f"from_{number}", f"Break {number}: from", "", "", number_format="General"),
        Field(f"price_{number}", f"Break {number}: price", "", "", number_format="General"),
    )


def formulas(hidden: list[str]) -> dict[str, str]:
    """Return the formulas of a line by field name. The price has one only where the ``hidden`` columns hold breaks."""
    in_parts = _IN_PARTS if UNIT_FACTOR.name in hidden else '""'
    by_name = {"flag": _BROKEN.replace("OTHERWISE", in_parts), "order_value": _VALUE, **_purchase_formulas(hidden)}
    break_count = sum(name.startswith("from_") for name in hidden)
    if break_count:
        price = 'IF({price_0}="","",{price_0})'
        for number in range(1, break_count + 1):
            price = f"IF(AND({{from_{number}}}>0,N({{order_now}})>={{from_{number}}}),{{price_{number}}},{price})"
        by_name["unit_price"] = price
    return by_name


def _purchase_formulas(hidden: list[str]) -> dict[str, str]:
    """Return the formulas of a line as its supplier gets it. The value then follows either price that is typed over."""
    has_factor = UNIT_FACTOR.name in hidden
    has_rate = RATE.name in hidden
    if not (has_factor or has_rate):
        return {}
    to_supplier = f"*{_FACTOR}" * has_factor + f"/{_RATE}" * has_rate
    to_home = f"/{_FACTOR}" * has_factor + f"*{_RATE}" * has_rate
    return {
        "purchase_quantity": f'IF(ISNUMBER({{order_now}}),ROUND({{order_now}}/{_FACTOR},9),"")',
        "purchase_price": f'IF(ISNUMBER({{unit_price}}),{{unit_price}}{to_supplier},"")',
        "order_value": f'IF(COUNT({{order_now}},{{purchase_price}})=2,{{order_now}}*{{purchase_price}}{to_home},"")',
    }


def with_rules(orders: Orders, lines: Listing) -> tuple[Listing, list[str]]:
    """Return the lines, in input order, with their rules and delivery dates; and the names of the columns to hide."""
    items = orders.rule.items
    rules = {"listed": orders.quantity, "pack": items.pack_size, "least": items.min_order, "most": items.max_order}
    rules["stock_before"] = orders.projection.outcome_on(orders.rule.lead_time_days).net.round(3)
    hidden = [*HIDDEN.values(), LISTED_SUPPLIER, LISTED_CODE]
    for field, values in chain(_price_breaks(orders), _transfer_rules(orders)):
        hidden.append(field)
        rules[field.name] = values
    suppliers = lines.cells("supplier")
    for row, name in zip(orders.rows.tolist(), names_of(orders), strict=True):
        suppliers[row] = name or None
    columns = {name: spread(orders, values) for name, values in rules.items()} | {
        "line": np.arange(1, len(lines) + 1),
        "flag": [None] * len(lines),
        "deliver_by": _delivery_dates(orders),
        "supplier": suppliers,
        LISTED_SUPPLIER.name: suppliers,
        LISTED_CODE.name: lines.columns.get("supplier_sku", [None] * len(lines)),
    }
    for field, cells in _conversions(orders):
        hidden.append(field)
        columns[field.name] = cells
    # A row with an error shows its unit and currency too, since a quantity may be typed on it.
    for shown, listed in (("purchase_uom", LISTED_UNIT), ("currency", LISTED_CURRENCY)):
        if listed.name in columns:
            columns[shown] = columns[listed.name]
    return lines.beside(Listing([FLAG, DELIVER_BY, *hidden], columns)), [field.name for field in hidden]


def _conversions(orders: Orders) -> Iterator[tuple[Field, Any]]:
    """Yield every row's purchase unit with its factor, and its currency with its rate, as far as the list has any."""
    bought = orders.catalogue.purchasing
    if purchasing.has_other_unit(bought):
        factors = purchasing.unit_factors(bought)
        names = purchasing.unit_names(bought)
        for row in orders.log.errors:
            if factors[row] == 1:  # its error may be that nothing says what its purchase unit holds
                names[row] = bought.uom[row]
        yield UNIT_FACTOR, factors
        yield LISTED_UNIT, [name or None for name in names]
    if purchasing.has_other_currency(bought):
        yield RATE, bought.exchange_rate
        yield LISTED_CURRENCY, [code or None for code in purchasing.order_currencies(bought)]


def _price_breaks(orders: Orders) -> Iterator[tuple[Field, Floats]]:
    """Yield the base price, and then each break's quantity and price; if any line has breaks.

    The base price tells whether a price was typed over.
    """
    if not orders.terms or not len(orders.terms.prices.min_quantity):
        yield break_fields(0)[1], orders.unit_price
        return
    prices = orders.terms.prices
    yield break_fields(0)[1], prices.base
    for number, (quantity, price) in enumerate(zip(prices.min_quantity, prices.price, strict=True), 1):
        quantity_field, price_field = break_fields(number)
        yield quantity_field, quantity
        yield price_field, price


def _transfer_rules(orders: Orders) -> Iterator[tuple[Field, Floats]]:
    if orders.is_transfer.any():
        yield SOURCE_FACTOR, orders.network.factor
        yield LEFT_TO_SEND, np.maximum(orders.own_stock.net - orders.distribution.sent, 0.0)


def _delivery_dates(orders: Orders) -> list[dt.date | None]:
    """Return the dates to ask for. A supplier is asked to deliver as it quotes, however late we expect it to be."""
    measured = orders.catalogue.supply.measured
    quoted_days = measured.if_punctual.normal_lead_time if measured else orders.catalogue.normal_lead_time()
    return dates(orders, np.ceil(quoted_days[orders.rows] - orders.expediting.days_saved.sum(axis=0) - 1e-9))


def fingerprint(today: dt.date, lines: Listing) -> str:
    """Return a short code for a list as it was written, which stays the same however it is then changed by hand."""
    ordered = (line for line in lines.only("order_now", "sku", "location", "supplier").rows() if line[0])
    texts = sorted("|".join(str(cell) for cell in line if cell) for line in ordered)
    return hashlib.sha256(repr((str(today), texts)).encode()).hexdigest()[:12].upper()


def to_send(orders: Orders, lines: Listing) -> ToSend:
    """Return the lines that have something to order, as an export takes them. ``lines`` are in input order."""
    ruled, hidden = with_rules(orders, lines)
    own_columns = orders.catalogue.origin.user_columns(as_numbers=False)
    columns = {USER_COLUMN_PREFIX + field.label.casefold(): cells for field, cells in own_columns}
    for name in (
        "sku",
        "location",
        "supplier",
        "supplied_from",
        "supplier_sku",
        "description",
        "unit_price",
        "deliver_by",
        "stock_before",
    ):
        columns[name] = ruled.cells(name)
    columns["quantity"] = ruled.cells("order_now")
    if UNIT_FACTOR.name in hidden:
        columns["purchase_uom"] = ruled.cells(LISTED_UNIT.name)
        columns["units_per_purchase_uom"] = ruled.cells(UNIT_FACTOR.name)
    if RATE.name in hidden:
        columns["currency"] = ruled.cells(LISTED_CURRENCY.name)
        columns["exchange_rate"] = ruled.cells(RATE.name)
    ordered_rows = orders.rows[orders.quantity > 0].tolist()
    order_lines = [{name: cells[row] for name, cells in columns.items()} for row in ordered_rows]
    return ToSend(
        order_lines,
        orders.today,
        fingerprint(orders.today, lines),
        home_currency=orders.catalogue.purchasing.home_currency,
        main_currencies={name: codes[0] for name, codes in currencies(orders).items()},
    )
