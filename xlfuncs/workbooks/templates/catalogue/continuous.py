"""Continuous review for an item's row, under its ordering rules; and whether the solver may do better."""

from .. import formulas
from ..formulas import CONTINUOUS, rounded_down, rounded_up, spelt
from .inputs import guarded
from .rows import Step
from .steps import (
    FLOOR_BINDS,
    calibrated_price,
    in_model,
    lead_time_steps,
    level_for,
    model_steps,
    near_a_tie,
    stock_steps,
)


def _limited(quantity: str) -> str:
    return f'MIN(MAX({quantity},N(least)),IF(most="",1E+300,most))'


def _packs(packs: str) -> str:
    return f'MIN(MAX({packs},fewest_packs),IF(most="",1E+300,most_packs))*pack'


def _cost_at(size: str, safety: str) -> str:
    cost = spelt(formulas.COST, short=formulas.WORST_SHORTAGE, orders=CONTINUOUS.orders)
    return spelt(cost, size=size, cycle=size, safety=safety)


def _needed_at(size: str) -> str:
    return spelt(formulas.SAFETY_STOCK, short=f"alpha*{size}")


def _candidates(name: str, header: str, quantity: str) -> list[tuple[str, str, str]]:
    size = f"q_{name}"
    return [
        (name, header, quantity),
        (f"{name}_safety", "Its safety stock", f"{level_for(_needed_at(size))}-daily_mean*span"),
        (f"{name}_cost", "Its cost", _cost_at(size, f"{size}_safety")),
    ]


def _for_level(shift: int) -> str:
    """The cheapest number of packs at a whole reorder point near the ideal one: the fewest that meet the fill rate."""
    shortage = spelt(formulas.WORST_SHORTAGE, safety=f"q_base_safety+{shift}")
    return _packs(f"MAX({rounded_up(f'({shortage})/alpha/pack')},q_economic_packs)")


def _bound(name: str, header: str, quantity: str) -> list[tuple[str, str, str]]:
    """The cost without rounding, beyond the quantities tried. It only rises from there."""
    size = f"q_{name}"
    return [
        (name, header, quantity),
        (
            f"{name}_safety",
            "Its exact safety stock",
            f'IF(floor="",{_needed_at(size)},MAX({_needed_at(size)},q_floor))',
        ),
        (f"{name}_cost", "Least cost there", _cost_at(size, f"{size}_safety")),
    ]


_BY_LEVEL = {"lowest": -1, "lower": 0, "higher": 1, "highest": 2}
_TRIED = ["q_below", "q_above", *(f"q_{name}" for name in _BY_LEVEL)]
_CHEAPEST = f"MIN({','.join(f'{each}_cost' for each in _TRIED)})"
_TAKEOVER = f"({spelt(formulas.WORST_SHORTAGE, safety='q_floor')})/alpha"
_WORST_CASE_QUANTITY = (
    f'IF(floor="",{CONTINUOUS.size},MIN({CONTINUOUS.size},MAX({_TAKEOVER},SQRT({formulas.ECONOMIC}))))'
)


def steps() -> list[Step]:
    at_middle = spelt(formulas.CALIBRATED_QUANTITY, scale="q_mid_scale")
    middle = calibrated_price(
        "q", _limited(f"MAX({at_middle},N(pack))"), "normal-savable/2+lag", "size", "daily_mean*lag", "yearly_demand"
    )
    by_level = (
        "".join(f"IF({each}_cost=q_cheapest,{each}," for each in _TRIED[:-1]) + _TRIED[-1] + ")" * (len(_TRIED) - 1)
    )
    nearest = "IF(yearly_demand=0,0,IF(q_ideal^2<q_below*q_above,q_below,q_above))"
    eoq_packs = f"SQRT({formulas.ECONOMIC})/pack"
    below, above = _candidates("below", "Packs below", ""), _candidates("above", "Packs above", "")
    return [
        Step("q_calibrated", "Continuous review is calibrated", "AND(ready,ISNUMBER(own_calibration))", "General"),
        *guarded("q_calibrated", model_steps("q", ("planned", "Shortfall planned for", "alpha*EXP(-own_calibration)"))),
        *middle[1:4],
        middle[0],
        *middle[4:],
        *guarded(
            "ready",
            [
                *lead_time_steps("q", CONTINUOUS.breakeven),
                *model_steps(
                    "q",
                    ("span", "Days protected", "lead+lag"),
                    ("variance", "Variance (V)", "daily_variance*span+late_variance"),
                    ("scale", "Scale (s)", formulas.SCALE),
                    ("floor", "Floor in whole units", f'IF(floor="","",{level_for("floor")}-daily_mean*span)'),
                    (
                        "ideal",
                        "Ideal quantity",
                        f"IF(calibrated,{formulas.CALIBRATED_QUANTITY},"
                        f"{spelt(_WORST_CASE_QUANTITY, lead_variance='variance')})",
                    ),
                    ("loose", "Within its limits", _limited("q_ideal")),
                    ("below", "Packs below", f'IF(pack="",q_loose,{_packs(rounded_down("q_loose/pack"))})'),
                    ("above", "Packs above", f'IF(pack="",q_loose,{_packs(rounded_up("q_loose/pack"))})'),
                ),
            ],
        ),
        *guarded('AND(ready,pack<>"",NOT(q_calibrated))', model_steps("q", *below[1:], *above[1:])),
        Step("q_walks", "Tries whole reorder points", "IF(ready,AND(whole,NOT(q_calibrated)),FALSE)", "General"),
        *guarded(
            "q_walks",
            model_steps(
                "q",
                ("economic_packs", "Packs in an EOQ", f"INT(0.5+SQRT(0.25+({eoq_packs})^2))"),
                (
                    "base_safety",
                    "Safety stock at a whole point",
                    f"INT(daily_mean*span+{_needed_at('q_loose')})-daily_mean*span",
                ),
                *(
                    step
                    for name, shift in _BY_LEVEL.items()
                    for step in _candidates(name, f"Packs at {shift:+} units", _for_level(shift))
                ),
                ("cheapest", "Least of those costs", _CHEAPEST),
                *_bound("fewer", "Fewer packs", _packs(f"ROUND(MIN({','.join(_TRIED)})/pack,0)-1")),
                *_bound("more", "More packs", _packs(f"ROUND(MAX({','.join(_TRIED)})/pack,0)+1")),
            ),
        ),
        *guarded(
            "ready",
            [
                *model_steps(
                    "q",
                    (
                        "size",
                        "Quantity (Q)",
                        f'IF(calibrated,{nearest},IF(pack="",q_loose,IF(whole,{by_level},'
                        f"IF(q_above_cost<q_below_cost,q_above,q_below))))",
                    ),
                    ("cycle", "Demand per cycle", CONTINUOUS.cycle),
                ),
                *stock_steps("q", CONTINUOUS.allowed_shortage, "daily_mean*lag", CONTINUOUS.orders),
                Step("q_unsure", "Continuous review may differ", in_model("q", _doubt()), "General"),
            ],
        ),
    ]


def _doubt() -> str:
    beyond = [
        f"AND(q_{name}{sign}{ends}({','.join(_TRIED)}){step},q_{name}_cost<cost*(1-1E-10))"
        for name, sign, ends, step in (("fewer", "<", "MIN", "-pack/2"), ("more", ">", "MAX", "+pack/2"))
    ]
    further = f"IF(q_walks,OR({','.join(beyond)}),FALSE)"
    return f"IF(calibrated,FALSE,OR({further},AND({FLOOR_BINDS},crash>0),{near_a_tie()}))"
