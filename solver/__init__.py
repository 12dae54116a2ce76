"""Ouyang and Chuang's minimax inventory models, on arrays of items."""

from .api import NormalPlan, evaluate, sensitivity, shortage_bound, solve, solve_normal
from .base import InputError
from .paper.backorder import mean_backorder_rate, observed_backorder_rate
from .paper.policy import ContinuousPolicy, PeriodicPolicy
from .plan import Plan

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
