"""A network in a replay."""

from dataclasses import dataclass

import numpy as np

from ...base import Mask
from ...forecast.outlook import Outlook
from ..projection import Stock
from ..replay import Buyer, PlacedOrders, each_trial
from ..rule import Rule
from .distribution import distribute
from .links import Network


@dataclass(frozen=True)
class NetworkBuyer(Buyer):
    """A buyer who first sends the shops their transfers, and then buys for the rest as the ``outside`` buyer does."""

    network: Network
    outside: Buyer
    sees_shops: bool

    def is_open(self, day: float) -> Mask | bool:
        """Return which items can be ordered on a day."""
        return self.outside.is_open(day)

    def receives_first(self) -> Mask | None:
        """Return the warehouses, which send on a delivery on the day when it comes."""
        return self.network.is_warehouse

    def buy(self, rule: Rule, outlook: Outlook, stock: Stock, day: float, is_reviewed: Mask) -> PlacedOrders:
        """Return a day's purchases and transfers."""
        is_shop = self.network.is_shop
        always = np.ones_like(is_reviewed)

        def in_one_trial(trial_rule: Rule, trial_stock: Stock) -> PlacedOrders:
            moved = distribute(
                trial_rule, outlook, trial_stock, self.network, always, is_reviewed, sees_shops=self.sees_shops
            )
            bought = self.outside.buy(
                moved.rule, moved.outlook, moved.echelon(trial_stock), day, is_reviewed & ~is_shop
            )
            return bought._replace(
                quantity=bought.quantity + moved.received,
                costs=bought.costs + (moved.received > 0) * rule.cost_per_order,
                sent=moved.sent,
                unit_days_in_transit=moved.received * rule.lead_time_days,
            )

        return each_trial(in_one_trial, rule, stock)
