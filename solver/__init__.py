"""Ouyang and Chuang's minimax inventory models, on arrays of items."""

from .api import NormalPlan, evaluate, sensitivity, shortage_bound, solve, solve_normal
from .backorder import mean_backorder_rate, observed_backorder_rate
from .base import InputError
from .plan import Plan
from .policy import ContinuousPolicy, PeriodicPolicy

__all__ = [
    "ContinuousPolicy",
    "InputError",
    "NormalPlan",
    "PeriodicPolicy",
    "Plan",
    "evaluate",
    "mean_backorder_rate",
    "observed_backorder_rate",
    "sensitivity",
    "shortage_bound",
    "solve",
    "solve_normal",
]
