"""The columns that both review models have. The keys of continuous review start with q_, and the others with t_."""

from .. import formulas
from ..formulas import rounded_up, spelt
from .inputs import guarded, over_components
from .rows import Step

FLOOR_BINDS = 'AND(floor<>"",needed<=N(floor)+1E-9)'
_BELOW, _ABOVE = '"<"&', '">"&'
_OWN = (
    *("variance", "lead_variance", "scale", "size", "cycle", "short", "chance", "safety", "level", "orders", "cost"),
    *("span", "lead", "crash", "breakeven", "planned", "fill", "needed", "calibrated", "by_orders"),
    "by_lateness",
)


def in_model(model: str, formula: str, **others: str) -> str:
    """A formula in one model's columns. Periodic review has its own mean and variance."""
    own = [*_OWN, *(("daily_mean", "daily_variance") if model == "t" else ())]
    return spelt(spelt(formula, **others), **{name: f"{model}_{name}" for name in own})


def model_steps(model: str, *steps: tuple[str, str, str]) -> list[Step]:
    return [Step(f"{model}_{key}", header, in_model(model, formula)) for key, header, formula in steps]


def level_for(safety: str) -> str:
    """r or R for a safety stock, raised to its floor and rounded up where it must be whole."""
    exact = spelt(formulas.LEVEL, safety=f'IF(floor="",{safety},MAX({safety},floor))')
    return f"IF(whole,{rounded_up(exact)},{exact})"


def calibrated_price(model: str, size: str, span: str, cycle: str, look: str, demand: str) -> list[Step]:
    """The break-even price at the middle of the lead times that can be had."""
    middle = {
        name: f"{model}_mid_{name}" for name in ("span", "variance", "scale", "size", "short", "chance", "safety")
    }
    steps = [
        ("size", "Size there", size),
        ("span", "Days protected at the middle lead time", span),
        ("variance", "Variance there", "daily_variance*span+late_variance"),
        ("scale", "Scale there", formulas.SCALE),
        ("short", "Shortage there", spelt(formulas.CALIBRATED_SHORTAGE, cycle=cycle, look=look)),
        ("chance", "Stock-out chance there", formulas.STOCKOUT_CHANCE),
        ("safety", "Safety stock there", formulas.CALIBRATED_SAFETY_STOCK),
    ]
    price = spelt(formulas.CALIBRATED_BREAKEVEN, cycle=cycle, demand=demand)
    steps.append(("price", "Calibrated break-even", f'IF(AND(floor<>"",safety<N(floor)),0,{price})'))
    made = [
        Step(f"{model}_mid_{key}", header, in_model(model, formula, crash="0", **middle))
        for key, header, formula in steps
    ]
    return guarded(f"{model}_calibrated", made)


def _crashed(column: str) -> str:
    return f"IF(savable>0,{over_components('SUMIFS', column, _BELOW + formulas.WORTH_PAYING)},0)"


def lead_time_steps(model: str, breakeven: str) -> list[Step]:
    return model_steps(
        model,
        ("breakeven", "Break-even price", f"IF(calibrated,{model}_mid_price,{breakeven})"),
        ("lead", "Lead time (L)", f"normal-{_crashed('saved')}"),
        ("crash", "Crash cost C(L)", _crashed("spend")),
    )


def stock_steps(model: str, allowed: str, look: str, orders: str) -> list[Step]:
    """From a size to its level, cost and fill rate."""
    calibrated = spelt(formulas.CALIBRATED_SAFETY_STOCK, short=f"{model}_allowed")
    return model_steps(
        model,
        ("allowed", "Allowed shortage", f"IF(calibrated,{spelt(formulas.CALIBRATED_SHORTAGE, look=look)},{allowed})"),
        (
            "chance",
            "Stock-out chance",
            f'IF(calibrated,{spelt(formulas.STOCKOUT_CHANCE, short=f"{model}_allowed")},"")',
        ),
        (
            "needed",
            "Safety stock needed",
            f"IF(calibrated,{calibrated}-IF(whole,0.5,0),{spelt(formulas.SAFETY_STOCK, short=f'{model}_allowed')})",
        ),
        ("exact", "Level needed", level_for("needed")),
        ("level", "Level", f"IF(calibrated,IF(yearly_demand=0,0,MAX({model}_exact,0)),{model}_exact)"),
        ("safety", "Safety stock held", "level-daily_mean*span"),
        ("short", "Worst shortage", formulas.WORST_SHORTAGE),
        ("orders", "Orders a year", orders),
        ("cost", "Cost a year", formulas.COST),
        ("fill", "Worst-case fill", formulas.GUARANTEE),
        (
            "ordering",
            "Ordering and crashing",
            "+".join(formulas.COST_SPLIT[name] for name in ("ordering_cost", "crashing_cost")),
        ),
        ("cycle_cost", "Cycle stock cost", formulas.COST_SPLIT["cycle_stock_cost"]),
    )


def near_a_tie() -> str:
    """Whether rounding the level could make another lead time cheaper: a component's price is close to break-even."""
    reach = "2*yearly_holding/MAX(orders*smallest_saving,1E-9)"
    close = over_components("COUNTIFS", "", f"{_ABOVE}(breakeven-{reach})", f"{_BELOW}(breakeven+{reach})")
    return f"IF(AND(whole,savable>0),{close}>0,FALSE)"
