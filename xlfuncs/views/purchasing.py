"""Order lines as their suppliers get them: in the purchase unit, and in the supplier's currency."""

from dataclasses import replace
from typing import Any

import numpy as np

from solver.base import Floats
from solver.fields import Field

from ..model.purchasing import Purchasing
from .listing import Listing

_SIGNIFICANT_DIGITS = 12
#: The largest power of ten that a float holds exactly.
_MOST_DECIMALS = 22
#: The fields of an order line that are in the home currency, as far as a sheet or the terminal shows them.
_IN_HOME_CURRENCY = ("order_value", "unit_price", "excess_value")
#: Stands for the home currency's code where that was never given.
UNNAMED_HOME = "home currency"


def converted(values: Floats, factor: Floats) -> Floats:
    """Return values times a factor, without the noise of floating point. A factor of 1 changes nothing.

    >>> converted(np.array([0.3, 1 / 3]), np.array([1 / 0.1, 1])).tolist()
    [3.0, 0.3333333333333333]
    """
    product = values * factor
    digits = np.ceil(np.log10(np.abs(np.where(product == 0, 1, product))))
    scale = 10 ** np.clip(_SIGNIFICANT_DIGITS - digits, 0, _MOST_DECIMALS)
    return np.where(factor == 1, values, np.round(product * scale) / scale)


def has_other_unit(purchasing: Purchasing) -> bool:
    """Return whether any item is bought in another unit than its own."""
    names = set(zip(purchasing.purchase_uom, purchasing.uom, strict=True))
    is_renamed = any(bought.casefold() not in ("", own.casefold()) for bought, own in names)
    return is_renamed or bool((unit_factors(purchasing) != 1).any())


def has_other_currency(purchasing: Purchasing) -> bool:
    """Return whether any item is bought in a foreign currency."""
    return bool((purchasing.rates.keys() - {purchasing.home_currency}).intersection(purchasing.currency))


def unit_factors(purchasing: Purchasing) -> Floats:
    """Return how many of each row's own units its purchase unit holds: 1 where that is not known."""
    factors = purchasing.units_per_purchase_uom
    return np.where(np.isfinite(factors) & (factors > 0), factors, 1.0)


def unit_names(purchasing: Purchasing) -> list[str]:
    """Return each row's purchase unit. One that holds several units always has a name, lest it be taken for one."""
    rows = zip(purchasing.purchase_uom, purchasing.uom, unit_factors(purchasing).tolist(), strict=True)
    return [bought or (own if factor == 1 else f"Pack of {factor:g}") for bought, own, factor in rows]


def order_currencies(purchasing: Purchasing) -> list[str]:
    """Return the currency of each row's purchase order: its own if that has a rate, and otherwise the home currency."""
    return [each if each in purchasing.rates else purchasing.home_currency for each in purchasing.currency]


def home_name(purchasing: Purchasing) -> str:
    """Return what to call the home currency; or "" if no other is in use, so that it goes without saying."""
    return (purchasing.home_currency or UNNAMED_HOME) if has_other_currency(purchasing) else ""


def home_headlines(purchasing: Purchasing) -> list[str]:
    """Return a sentence that names the currency of a report's amounts, if it is known and another is in use."""
    is_in_doubt = purchasing.home_currency and has_other_currency(purchasing)
    return [f"Amounts are in {purchasing.home_currency}."] if is_in_doubt else []


def money(amount: float, currency: str) -> str:
    """Return an amount in words, with its currency if it has one."""
    if currency == UNNAMED_HOME:
        return f"{amount:,.2f} in the {currency}"
    return f"{amount:,.2f} {currency}".rstrip()


def label_in(label: str, currency: str) -> str:
    """Return a column's label with its currency, if it has one."""
    return f"{label} ({currency})" if currency else label


def field_in(field: Field, currency: str) -> Field:
    """Return a field whose label names its currency."""
    return replace(field, label=label_in(field.label, currency))


def naming_home_currency(lines: Listing, purchasing: Purchasing) -> Listing:
    """Return the lines with the home currency in the labels of their amounts, if another is in use too."""
    home = home_name(purchasing)
    fields = [field_in(field, home) if field.name in _IN_HOME_CURRENCY else field for field in lines.fields]
    return replace(lines, fields=fields)


def purchase_columns(purchasing: Purchasing, quantity: Floats, unit_price: Floats) -> dict[str, Any]:
    """Return the columns of each row's order as its supplier gets it. They are blank where the quantity is NaN."""
    factors = unit_factors(purchasing)
    is_planned = np.isfinite(quantity).tolist()

    def texts(names: list[str]) -> list[str | None]:
        return [name if name and planned else None for name, planned in zip(names, is_planned, strict=True)]

    return {
        "purchase_quantity": converted(quantity, 1 / factors),
        "purchase_uom": texts(unit_names(purchasing)),
        "purchase_price": converted(unit_price, factors / purchasing.exchange_rate),
        "currency": texts([each or purchasing.home_currency for each in purchasing.currency]),
    }


def needless_columns(purchasing: Purchasing) -> list[str]:
    """Return the names of those columns that would tell a reader nothing new."""
    names = [] if has_other_unit(purchasing) else ["purchase_quantity", "purchase_uom"]
    if not has_other_currency(purchasing):
        names += ["currency", "purchase_price"] if names else ["currency"]
    return names


def in_words(purchasing: Purchasing, lines: Listing, *, with_price: bool) -> list[str | None]:
    """Return each row's order as in "30 Box", or "30 Box at 3,200.00 JPY each"; or None where that adds nothing."""
    factors = unit_factors(purchasing).tolist()
    texts: list[str | None] = [None] * len(lines)
    shown = lines.only("purchase_quantity", "purchase_uom", "purchase_price", "currency")
    for row, (quantity, unit, price, currency) in enumerate(shown.rows()):
        is_priced = with_price and price is not None
        is_foreign = currency in purchasing.rates and currency != purchasing.home_currency
        if quantity and (factors[row] != 1 or (is_priced and is_foreign)):
            text = f"{quantity:,.10g} {unit or ''}".rstrip()
            if is_priced:
                amount = f"{price:,.4f}".removesuffix("0").removesuffix("0")
                text += f" at {amount} {currency} each" if currency else f" at {amount} each"
            texts[row] = text
    return texts
