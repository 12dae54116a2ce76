"""Who supplies whom."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...base import Floats, Indices, Mask

#: A smaller share of a warehouse's demand is floating-point noise, and no sales of its own.
_NOISE = 1e-9


class Tier(NamedTuple):
    """The shops that are equally far from an outside supplier, and their warehouses."""

    shops: Indices
    warehouses: Indices
    #: For each shop: its warehouse's place among those, and how many of that one's units one of its own is.
    group: Indices
    factor: Floats

    def total(self, values: Any) -> Floats:
        """Return the sum of some values over each warehouse's shops."""
        return np.asarray(np.bincount(self.group, values, len(self.warehouses)), dtype=float)

    def units(self, quantities: Floats) -> Floats:
        """Return the sum of some quantities over each warehouse's shops, in the warehouse's unit."""
        return self.total(quantities * self.factor)


@dataclass(frozen=True)
class Network:
    """The supply links, with one entry an item. They have no circles.

    >>> network = Network(np.array([-1, 0, 0]), np.ones(3), np.array([0.0, 0.5, 0.3]))
    >>> network.own_share.round(2), network.tiers[0].shops
    (array([0.2, 1. , 1. ]), array([1, 2]))
    """

    #: The item that supplies it, or −1.
    source: Indices
    #: How many of its source's units one of its own is, and its share of all the demand that reaches its source.
    factor: Floats
    share: Floats

    def take(self, items: Any) -> "Network":
        """Return the links among some items. A shop that is left out counts as its warehouse's own demand."""
        source = self.source[items]
        new_number = np.full(len(self.source) + 1, -1)
        new_number[:-1][items] = np.arange(len(source))
        return Network(new_number[source], self.factor[items], self.share[items])

    @property
    def is_shop(self) -> Mask:
        """Whether each item is supplied by another."""
        return self.source >= 0

    @cached_property
    def is_warehouse(self) -> Mask:
        """Whether each item supplies another."""
        return self._by_source(np.ones(len(self.source))) > 0

    @cached_property
    def own_share(self) -> Floats:
        """The share of each item's demand that is from its own customers."""
        share = 1 - self._by_source(self.share)
        return np.where(share > _NOISE, share, 0.0)

    @cached_property
    def tiers(self) -> list[Tier]:
        """The tiers, the furthest from the outside suppliers first."""
        tiers = []
        is_above = ~self.is_shop
        while (is_in_tier := self.is_shop & is_above[self.source]).any():
            shops = np.flatnonzero(is_in_tier)
            warehouses, group = np.unique(self.source[shops], return_inverse=True)
            tiers.append(Tier(shops, warehouses, group, self.factor[shops]))
            is_above = is_in_tier
        return tiers[::-1]

    def own_demand(self, demand: Floats) -> Floats:
        """Return each item's demand from its own customers, given all that reaches it."""
        return np.maximum(demand - self._by_source(demand * self.factor), 0.0) * (self.own_share > 0)

    def _by_source(self, values: Floats) -> Floats:
        return np.asarray(np.bincount(self.source[self.is_shop], values[self.is_shop], len(values)), dtype=float)
