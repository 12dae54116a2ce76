"""The stock and the orders of a replaced code that is no longer among the items count as its successor's."""

from dataclasses import dataclass, replace

import numpy as np

from solver import fields
from solver.base import Floats

from ...model.cells import counted
from ...model.diagnostics import Log
from ...model.keys import Keys
from ...model.matching import match
from ...model.side_tables import OpenOrders
from ...model.supersession import LIKE, REPLACES, Supersession
from ..convert.items import link_factor
from ..convert.units import ItemUnits
from ..parse.numbers import converted
from ..sheet.table import Table


@dataclass(frozen=True)
class ReplacedCodes:
    """Which codes the items replace."""

    supersession: Supersession
    units: ItemUnits

    @classmethod
    def of(cls, items: Table, units: ItemUnits) -> "ReplacedCodes":
        """Return the replaced codes that a table of items names."""
        return cls(Supersession.of(items.keys(), items.texts(REPLACES), items.texts(LIKE)), units)

    def in_stock(self, stock: Table, log: Log) -> Table:
        """Return lines of stock, with each replaced code's as its successor's."""
        keys = stock.keys()
        skus, factors = self._renamed(keys, stock.grid.name, log)
        if skus == keys.skus:
            return stock
        for name in stock.columns.keys() & set(fields.COUNTS):
            stock = stock.scaled(name, factors)
        return stock.with_column(replace(stock.columns["sku"], cells=skus))

    def in_orders(self, orders: OpenOrders, log: Log) -> OpenOrders:
        """Return open orders, with each replaced code's as its successor's."""
        skus, factors = self._renamed(orders.keys, orders.name, log)
        return replace(orders, keys=replace(orders.keys, skus=skus), quantity=converted(orders.quantity, factors))

    def _renamed(self, lines: Keys, name: str, log: Log) -> tuple[list[str], Floats]:
        """Return each line's code, or its successor's; and how many of that item's units one of the line's is."""
        supersession = self.supersession
        skus = list(lines.skus)
        factors = np.ones(len(lines))
        replaced = [place for place in supersession.named_by if supersession.successor[place] != place]
        lines_of_key = match(supersession.keys, lines, name).places if replaced else []
        for place in replaced:
            if not lines_of_key[place]:
                continue
            row = int(supersession.successor[place])
            successor = supersession.keys.skus[row]
            for line in lines_of_key[place]:
                skus[line] = successor
            # With no factor, the successor fails when its links are checked.
            factors[lines_of_key[place]] = link_factor(supersession, place, row, self.units) or 1.0
            count = counted(len(lines_of_key[place]), "line")
            log.info("replaced-code", f"{name}: {supersession.keys[place]} counts as {successor} ({count}).")
        return skus, factors
