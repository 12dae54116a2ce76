"""The quoted lead times against which past orders are measured.

A quote is *stated* if the user gave it for the item or its supplier. Where none is, the promised dates of past orders
stand for it. A default lead time is only an assumption, so it counts last.
"""

from typing import NamedTuple

import numpy as np

from solver.base import Floats, Indices, Mask, divide
from solver.buying import parameters
from solver.items import filled

from ...model.catalogue import Catalogue
from ...model.side_tables import SideTables
from .receipt_matcher import ReceiptMatcher
from .terms import quoted_lead_times


class Promises(NamedTuple):
    """The days promised on past orders, or NaN, with one entry a line."""

    supplier: Indices
    #: The first row of its item, or −1.
    item: Indices
    days: Floats
    #: Its part of its order line, and its weight in the real lead time.
    share: Floats
    weight: Floats


class Quotes(NamedTuple):
    """Lead times in days, with NaN for none. One supplier more, the last, is for rows with no receipts."""

    #: By row: its quote, whether that is stated, and its supplier's number.
    of_row: Floats
    is_stated: Mask
    supplier: Indices
    #: By supplier: the quote of a line with no item, whether that is stated, and whether its items' quotes differ.
    usual: Floats
    is_usual_stated: Mask
    varies: Mask

    @classmethod
    def of(cls, catalogue: Catalogue, side_tables: SideTables, matcher: ReceiptMatcher, promises: Promises) -> "Quotes":
        """Return the quotes: those stated, or else the mean days promised, or else the default."""
        count = len(matcher.names) + 1
        supplier = np.array([matcher.numbers.get(key, count - 1) for key in matcher.row_suppliers], dtype=np.intp)
        given = np.where(catalogue.normal_lead_time() >= 0, catalogue.normal_lead_time(), np.nan)
        is_default = catalogue.defaulted.get("lead_time_days", np.False_) & ~catalogue.lead_times.listed
        stated = np.where(is_default, np.nan, given)
        listed = quoted_lead_times(side_tables.suppliers) if side_tables.suppliers else {}
        of_supplier = np.array([*(listed.get(key, np.nan) for key in matcher.numbers), np.nan])

        # An item with few promises of its own shares those of its supplier's lines that have no stated quote.
        days = np.where(np.isnan(np.append(stated, np.nan)[promises.item]), promises.days, np.nan)
        has_items = np.bincount(supplier, minlength=count) > 0
        supplier_promise = np.where(has_items, _means(promises.supplier, days, count, promises.weight), np.nan)
        item_promise = _item_promises(promises._replace(days=days), len(catalogue))[matcher.first_rows()]
        promised = filled(item_promise, supplier_promise[supplier])
        of_row = filled(stated, filled(promised, given))

        usual_stated = filled(_means(supplier, stated, count), of_supplier)
        # With no promises, a default counts among the supplier's quotes like any other.
        usual = np.where(
            np.isnan(supplier_promise),
            filled(_means(supplier, given, count), of_supplier),
            filled(usual_stated, supplier_promise),
        )
        varies = _means(supplier, np.abs(of_row - usual[supplier]), count) > 1e-9
        return cls(of_row, ~np.isnan(stated), supplier, usual, ~np.isnan(usual_stated), varies)

    def of_lines(self, rows: Indices) -> Floats:
        """Return the quote of each line's row, or NaN where that is −1."""
        return np.append(self.of_row, np.nan)[rows]

    def are_stated(self, suppliers: Indices, rows: Indices) -> Mask:
        """Return whether the quotes of lines with these suppliers and rows are stated."""
        return np.where(rows < 0, self.is_usual_stated[suppliers], np.append(self.is_stated, False)[rows])


def _item_promises(promises: Promises, rows: int) -> Floats:
    """Return each item's mean days promised; NaN where it has too few promises to show how they vary."""
    counts = (promises.item >= 0) & ~np.isnan(promises.days)
    item = promises.item[counts]
    orders = np.bincount(item, promises.share[counts], rows).round(9)
    means = _means(item, promises.days[counts], rows, promises.weight[counts])
    return np.where(orders >= parameters.FEW_ORDERS, means, np.nan)


def _means(group: Indices, values: Floats, count: int, weight: Floats | float = 1.0) -> Floats:
    """Return the mean of the known values in each of so many groups, or NaN."""
    weight = weight * ~np.isnan(values)
    totals = np.bincount(group, weight * np.nan_to_num(values), count)
    return divide(totals, np.bincount(group, weight, count), np.nan)
