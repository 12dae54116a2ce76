"""Kits that are made up, on order, owed or promised, as so many of their parts."""

from dataclasses import dataclass

import numpy as np

from solver.base import Floats, Indices, Mask
from solver.buying.projection import Arrivals, Stock

from ...model.catalogue import Catalogue
from ...model.structure import Flows


@dataclass(frozen=True)
class KitParts:
    """The flows from kits to parts, by order line. A replaced kit has none, since its successor has its stock."""

    flows: Flows
    #: By line: whether it is no longer sold, so that what is left of it will serve no part's demand.
    is_discontinued: Mask

    @classmethod
    def of(cls, catalogue: Catalogue, rows: Indices, is_discontinued: Mask) -> "KitParts":
        """Return the flows among the lines that have these rows."""
        flows = catalogue.structure.parts if catalogue.structure else Flows.of([])
        line = np.full(len(catalogue), -1)
        line[rows] = np.arange(len(rows))
        counts = (
            (line[flows.origin] >= 0) & (line[flows.target] >= 0) & ~catalogue.supersession.is_replaced[flows.origin]
        )
        flows = flows.take(counts)
        return cls(Flows(line[flows.origin], line[flows.target], flows.factor), is_discontinued)

    def as_parts(self, orders: Arrivals) -> Arrivals:
        """Return the kits' orders among some, as orders of their parts."""
        order, flow = self.flows.from_rows(orders.item)
        return Arrivals(self.flows.target[flow], orders.day[order], orders.quantity[order] * self.flows.factor[flow])

    def with_kits(self, stock: Stock) -> tuple[Stock, Floats]:
        """Return each line's stock with that of its kits; and the position that it has from them."""
        if not len(self.flows.origin):
            return stock, np.zeros(len(stock.net))
        net = self.flows.pushed(np.where(self.is_discontinued, np.minimum(stock.net, 0.0), stock.net)).round(9)
        on_order = self.flows.pushed(stock.on_order * ~self.is_discontinued).round(9)
        arrivals = self.as_parts(stock.arrivals.take(~self.is_discontinued[stock.arrivals.item]))
        return Stock(stock.net + net, stock.on_order + on_order, stock.arrivals.joined(arrivals)), net + on_order
