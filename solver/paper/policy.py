"""What a policy is, what it costs, and how the best of several candidates is chosen."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, Self, TypeVar

import numpy as np

from ..base import Floats, Indices, Mask, divide
from ..items import Items

#: Costs this close, relatively, are a tie; the longer lead time then wins.
TIE = 1e-12

#: Expected shortage per cycle from (variance, safety stock).
Shortage = Callable[[Floats, Floats], Floats]


@dataclass(frozen=True)
class Policy:
    """What both review models report. Costs are per year, except ``crash_cost_per_order``, which is C(L)."""

    safety_stock: Floats
    lead_time_days: Floats
    crash_cost_per_order: Floats
    guaranteed_fill_rate: Floats
    annual_cost: Floats
    ordering_cost: Floats
    crashing_cost: Floats
    cycle_stock_cost: Floats
    safety_stock_cost: Floats
    lost_sales_stock_cost: Floats
    #: Standard deviation of demand over the protected span.
    span_sd: Floats

    @property
    def safety_factor(self) -> Any:
        """k or δ: the safety stock in standard deviations. Masked where demand is certain and it does not exist."""
        return np.ma.divide(self.safety_stock, self.span_sd)

    def map(self, change: Callable[[Floats], Any]) -> Self:
        return type(self)(**{name: change(value) for name, value in vars(self).items()})

    def with_rows(self, rows: Mask, others: Self) -> Self:
        """With the items in ``rows`` replaced by ``others``."""
        merged = self.map(np.array)
        for name, values in vars(others).items():
            getattr(merged, name)[..., rows] = values
        return merged

    def cheapest(self) -> Indices:
        """Among candidates along the first axis, the first that ties with the cheapest."""
        lowest = np.fmin.reduce(self.annual_cost, axis=0)
        return np.asarray((self.annual_cost <= lowest + TIE * np.abs(lowest)).argmax(axis=0))

    def best(self) -> Self:
        count = self.annual_cost.shape[1]
        places = self.cheapest() * count + np.arange(count)
        return self.map(lambda candidates: candidates.take(places))


@dataclass(frozen=True)
class ContinuousPolicy(Policy):
    """Order ``order_quantity`` (Q) whenever the inventory position falls to ``reorder_point`` (r)."""

    order_quantity: Floats
    reorder_point: Floats
    breakeven_per_day: Floats


@dataclass(frozen=True)
class PeriodicPolicy(Policy):
    """Every ``review_days`` (T), order up to ``target_level`` (R)."""

    review_days: Floats
    target_level: Floats


P = TypeVar("P", bound=Policy)


@dataclass(frozen=True)
class Model(Generic[P]):
    """A review model. A size is Q or T, and a level is r or R."""

    #: The cheapest policy, whatever the limit on cover; and the best at each lead time, along the first axis.
    optimum: Callable[[Items], P]
    candidates: Callable[[Items], P]
    size: Callable[[P], Floats]
    level: Callable[[P], Floats]
    #: What the position rises above the level, for a size.
    above_level: Callable[[Floats], Floats]
    #: The allowed size nearest below one.
    allowed: Callable[[Items, Floats], Floats]
    #: The policy that meets the fill rate at (size, lead time, crash cost); and any policy at (size, level, ...).
    meeting: Callable[[Items, Floats, Floats, Floats], P]
    evaluate: Callable[[Items, Floats, Floats, Floats, Floats], P]
    #: How much of the demand a policy leaves short, in a measure that keeps its order however poor the policy.
    shortfall: Callable[[Items, P], Floats]


def outcome(
    items: Items,
    lead_time_days: Floats,
    crash_cost: Floats,
    orders_per_year: Floats,
    cycle_demand: Floats,
    variance: Floats,
    safety_stock: Floats,
    shortage: Shortage,
) -> dict[str, Floats]:
    """The fields of ``Policy``: eq. 6 and 18 term by term, and the fill rate 1 − B / demand per cycle."""
    short = shortage(variance, safety_stock)
    split = {
        "ordering_cost": orders_per_year * items.order_cost,
        "crashing_cost": orders_per_year * crash_cost,
        "cycle_stock_cost": items.holding_cost / 2 * cycle_demand,
        "safety_stock_cost": items.holding_cost * safety_stock,
        "lost_sales_stock_cost": items.holding_cost * (1 - items.backorder_rate) * short,
    }
    return {
        "safety_stock": safety_stock,
        "lead_time_days": lead_time_days,
        "crash_cost_per_order": crash_cost,
        "guaranteed_fill_rate": np.maximum(1 - divide(short, cycle_demand), 0.0),
        "annual_cost": np.asarray(sum(split.values())),
        "span_sd": np.sqrt(variance),
        **split,
    }
