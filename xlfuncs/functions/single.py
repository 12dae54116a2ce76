"""The six functions that share one signature and return one number, or a column of them."""

from collections.abc import Callable

from ..model.cells import Cell
from .arguments import result
from .registry import cell_function

#: The shared signature, without its last argument. ``Option`` is a reserved word in VBA, so that one is ``model``.
INPUTS = (
    "annual_demand",
    "order_cost",
    "holding_cost",
    "demand_sd",
    "fill_rate",
    "lead_time",
    "backorder_rate",
    "demand_mean",
    "period",
)

_NO_OPTION = {"model": "Not needed: this is always continuous review."}
_BASIS = {"model": 'The service basis: "published" (default), or "cycle", which guarantees the fill rate asked.'}


def _returning(field: str, default: str, name: str, summary: str, **helps: str) -> Callable[..., Cell]:
    @cell_function(name, summary, **helps)
    def function(
        annual_demand: Cell,
        order_cost: Cell,
        holding_cost: Cell,
        demand_sd: Cell,
        fill_rate: Cell,
        lead_time: Cell,
        backorder_rate: Cell = None,
        demand_mean: Cell = None,
        period: Cell = None,
        model: Cell = None,
    ) -> Cell:
        costs = annual_demand, order_cost, holding_cost
        values = *costs, demand_sd, fill_rate, lead_time, backorder_rate, demand_mean, period
        return result(dict(zip(INPUTS, values, strict=True)), field, model, default)

    return function


MINIMAX_Q = _returning(
    "order_quantity", "continuous", "MINIMAX_Q", "How much to order (Q) under continuous review.", **_NO_OPTION
)
MINIMAX_ROP = _returning(
    "reorder_point", "continuous", "MINIMAX_ROP", "When to order: the reorder point (r).", **_NO_OPTION
)
MINIMAX_T = _returning(
    "review_days", "published", "MINIMAX_T", "Days between orders (T) under periodic review.", **_BASIS
)
MINIMAX_TARGET = _returning(
    "target_level", "published", "MINIMAX_TARGET", "The level to order up to (R) under periodic review.", **_BASIS
)
MINIMAX_LEAD = _returning("lead_time_days", "continuous", "MINIMAX_LEAD", "The lead time worth paying for, in days.")
MINIMAX_COST = _returning("annual_cost", "continuous", "MINIMAX_COST", "The annual cost of the best policy.")
