"""The models as columns of formulas. Each needs the columns alpha, waits, lead and crash to its left."""

from ...style import MONEY, UNITS
from .. import formulas
from ..formulas import Model, spelt
from .blocks import Step

_COLUMNS = (
    "alpha",
    "waits",
    "lead",
    "crash",
    "size",
    "span",
    "cycle",
    "short",
    "safety",
    "level",
    "orders",
    "cost",
    "fill",
)


def in_row(formula: str, **named: str) -> str:
    """A formula in the cells of a block's row, but for the values ``named``."""
    formula = spelt(formula, variance="daily_variance*span", lead_variance="daily_variance*lead")
    return spelt(formula, **{key: f"{{{key}}}" for key in _COLUMNS} | named)


GUARANTEE = in_row(f'IF(size="","",{formulas.GUARANTEE})')


def steps(model: Model) -> list[Step]:
    later = [
        ("span", "Days protected", model.span, UNITS),
        ("cycle", "Demand per cycle", model.cycle, UNITS),
        ("short", "Allowed shortage", model.allowed_shortage, MONEY),
        ("safety", "Safety stock", formulas.SAFETY_STOCK, UNITS),
        ("level", model.level_label, formulas.LEVEL, UNITS),
        ("orders", "Orders a year", model.orders, MONEY),
        ("cost", "Annual cost", formulas.COST, MONEY),
    ]
    answered = 'IF(size="","",{})' if model.is_periodic else "{}"
    rest = [Step(key, header, in_row(answered.format(formula)), shown) for key, header, formula, shown in later]
    return [Step("size", model.size_label, in_row(model.size), UNITS), *rest]
