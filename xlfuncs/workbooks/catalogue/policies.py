"""Both review models for an item's row, under its ordering rules; and whether that is surely what the solver finds.

The keys of continuous review start with q_, and those of periodic review with t_.
"""

from string import ascii_lowercase

from solver.notes import Note
from solver.periodic import NEWTON_STEPS

from .. import formulas
from ..book import quoted
from ..formulas import CONTINUOUS, CYCLE, PUBLISHED, first_of, rounded_down, rounded_up, spelt
from .inputs import guarded, over_components
from .rows import Step

#: How a message starts when the policy shown meets the fill rate.
SOUND = "Sound, but"
_BELOW, _ABOVE = '"<"&', '">"&'
_OWN = (
    *("variance", "lead_variance", "scale", "size", "cycle", "short", "chance", "safety", "level", "orders", "cost"),
    *("span", "lead", "crash", "breakeven", "planned", "fill", "needed", "calibrated", "by_orders"),
    "by_lateness",
)


def _in(model: str, formula: str, **others: str) -> str:
    """A formula in one model's columns. Periodic review has its own mean and variance."""
    own = [*_OWN, *(("daily_mean", "daily_variance") if model == "t" else ())]
    return spelt(spelt(formula, **others), **{name: f"{model}_{name}" for name in own})


def _steps(model: str, *steps: tuple[str, str, str]) -> list[Step]:
    return [Step(f"{model}_{key}", header, _in(model, formula)) for key, header, formula in steps]


def _level(safety: str) -> str:
    """r or R for a safety stock, raised to its floor and rounded up where it must be whole."""
    exact = spelt(formulas.LEVEL, safety=f'IF(floor="",{safety},MAX({safety},floor))')
    return f"IF(whole,{rounded_up(exact)},{exact})"


def _limited(quantity: str) -> str:
    return f'MIN(MAX({quantity},N(least)),IF(most="",1E+300,most))'


def _packs(packs: str) -> str:
    return f'MIN(MAX({packs},fewest_packs),IF(most="",1E+300,most_packs))*pack'


def _calibrated_price(model: str, size: str, span: str, cycle: str, look: str, demand: str) -> list[Step]:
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
        Step(f"{model}_mid_{key}", header, _in(model, formula, crash="0", **middle)) for key, header, formula in steps
    ]
    return guarded(f"{model}_calibrated", made)


def _crashed(column: str) -> str:
    return f"IF(savable>0,{over_components('SUMIFS', column, _BELOW + formulas.WORTH_PAYING)},0)"


def _lead_time(model: str, breakeven: str) -> list[Step]:
    return _steps(
        model,
        ("breakeven", "Break-even price", f"IF(calibrated,{model}_mid_price,{breakeven})"),
        ("lead", "Lead time (L)", f"normal-{_crashed('saved')}"),
        ("crash", "Crash cost C(L)", _crashed("spend")),
    )


def _stock(model: str, allowed: str, look: str, orders: str) -> list[Step]:
    """From a size to its level, cost and fill rate."""
    calibrated = spelt(formulas.CALIBRATED_SAFETY_STOCK, short=f"{model}_allowed")
    return _steps(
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
        ("exact", "Level needed", _level("needed")),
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


def _cost_at(size: str, safety: str) -> str:
    cost = spelt(formulas.COST, short=formulas.WORST_SHORTAGE, orders=CONTINUOUS.orders)
    return spelt(cost, size=size, cycle=size, safety=safety)


def _needed_at(size: str) -> str:
    return spelt(formulas.SAFETY_STOCK, short=f"alpha*{size}")


def _candidates(name: str, header: str, quantity: str) -> list[tuple[str, str, str]]:
    size = f"q_{name}"
    return [
        (name, header, quantity),
        (f"{name}_safety", "Its safety stock", f"{_level(_needed_at(size))}-daily_mean*span"),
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


def _near_a_tie() -> str:
    """Whether rounding the level could make another lead time cheaper: a component's price is close to break-even."""
    reach = "2*yearly_holding/MAX(orders*smallest_saving,1E-9)"
    close = over_components("COUNTIFS", "", f"{_ABOVE}(breakeven-{reach})", f"{_BELOW}(breakeven+{reach})")
    return f"IF(AND(whole,savable>0),{close}>0,FALSE)"


_BY_LEVEL = {"lowest": -1, "lower": 0, "higher": 1, "highest": 2}
_TRIED = ["q_below", "q_above", *(f"q_{name}" for name in _BY_LEVEL)]
_CHEAPEST = f"MIN({','.join(f'{each}_cost' for each in _TRIED)})"
_TAKEOVER = f"({spelt(formulas.WORST_SHORTAGE, safety='q_floor')})/alpha"
_WORST_CASE_QUANTITY = (
    f'IF(floor="",{CONTINUOUS.size},MIN({CONTINUOUS.size},MAX({_TAKEOVER},SQRT({formulas.ECONOMIC}))))'
)
_FLOOR_BINDS = 'AND(floor<>"",needed<=N(floor)+1E-9)'


def _continuous() -> list[Step]:
    at_middle = spelt(formulas.CALIBRATED_QUANTITY, scale="q_mid_scale")
    middle = _calibrated_price(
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
        *guarded("q_calibrated", _steps("q", ("planned", "Shortfall planned for", "alpha*EXP(-own_calibration)"))),
        *middle[1:4],
        middle[0],
        *middle[4:],
        *guarded(
            "ready",
            [
                *_lead_time("q", CONTINUOUS.breakeven),
                *_steps(
                    "q",
                    ("span", "Days protected", "lead+lag"),
                    ("variance", "Variance (V)", "daily_variance*span+late_variance"),
                    ("scale", "Scale (s)", formulas.SCALE),
                    ("floor", "Floor in whole units", f'IF(floor="","",{_level("floor")}-daily_mean*span)'),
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
        *guarded('AND(ready,pack<>"",NOT(q_calibrated))', _steps("q", *below[1:], *above[1:])),
        Step("q_walks", "Tries whole reorder points", "IF(ready,AND(whole,NOT(q_calibrated)),FALSE)", "General"),
        *guarded(
            "q_walks",
            _steps(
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
                *_steps(
                    "q",
                    (
                        "size",
                        "Quantity (Q)",
                        f'IF(calibrated,{nearest},IF(pack="",q_loose,IF(whole,{by_level},'
                        f"IF(q_above_cost<q_below_cost,q_above,q_below))))",
                    ),
                    ("cycle", "Demand per cycle", CONTINUOUS.cycle),
                ),
                *_stock("q", CONTINUOUS.allowed_shortage, "daily_mean*lag", CONTINUOUS.orders),
                Step("q_unsure", "Continuous review may differ", _in("q", _continuous_doubt()), "General"),
            ],
        ),
    ]


def _continuous_doubt() -> str:
    beyond = [
        f"AND(q_{name}{sign}{ends}({','.join(_TRIED)}){step},q_{name}_cost<cost*(1-1E-10))"
        for name, sign, ends, step in (("fewer", "<", "MIN", "-pack/2"), ("more", ">", "MAX", "+pack/2"))
    ]
    further = f"IF(q_walks,OR({','.join(beyond)}),FALSE)"
    return f"IF(calibrated,FALSE,OR({further},AND({_FLOOR_BINDS},crash>0),{_near_a_tie()}))"


def _late_review() -> list[tuple[str, str, str]]:
    keys = [f"step_{letter}" for letter in ascii_lowercase[: NEWTON_STEPS + 1]]
    steps = [
        ("by_orders", "Weight of ordering", formulas.LATE_ORDERING),
        ("by_lateness", "Weight of lateness", formulas.LATE_STOCK),
        (keys[0], "Interval with lateness", formulas.LATE_START),
        *(
            (keys[at + 1], f"Newton step {at + 1}", spelt(formulas.LATE_STEP, size=f"t_{keys[at]}"))
            for at in range(NEWTON_STEPS)
        ),
    ]
    return [
        ("late", "Lateness counts", "AND(ISNUMBER(t_closed),late_variance*yearly_demand>0,NOT(by_cycle))"),
        *((key, header, f'IF(t_late,{formula},"")') for key, header, formula in steps),
        ("free", "Best interval", f"IF(t_late,MAX(t_{keys[-1]},IF(order_cost=0,1,0)),t_closed)"),
    ]


def _periodic() -> list[Step]:
    look_days = "IF(lag>0,lag,1)"
    review = f'IF(fixed="",{spelt(formulas.CALIBRATED_REVIEW, look_days=look_days)},fixed)'
    middle = _calibrated_price("t", review, "size+normal-savable/2", "daily_mean*size", "0", "daily_mean*days_per_year")
    free = "IF(AND(ISNUMBER(t_free),ISNUMBER(own_periodic_demand_sd)),MIN(t_free,days_per_year),t_free)"
    searched = f'AND(fixed="",yearly_demand>0,{_FLOOR_BINDS})'
    doubt = f"IF(calibrated,FALSE,OR({searched},AND({_FLOOR_BINDS},crash>0),{_near_a_tie()}))"
    calibration = "IF(ISNUMBER(own_periodic_calibration),own_periodic_calibration,own_calibration)"

    def own(name: str, formula: str, power: str) -> str:
        return f"IF(ISNUMBER({name}),IF(yearly_demand=0,0,{name}{power}/period_days),{formula})"

    return [
        Step(
            "t_calibrated",
            "Periodic review is calibrated",
            "AND(ready,COUNT(own_calibration,own_periodic_calibration)>0)",
            "General",
        ),
        *guarded(
            "ready",
            [
                Step("t_daily_mean", "Its mean a day", own("own_periodic_demand_mean", "daily_mean", "")),
                Step("t_daily_variance", "Its variance a day", own("own_periodic_demand_sd", "daily_variance", "^2")),
            ],
        ),
        *guarded("t_calibrated", _steps("t", ("planned", "Shortfall planned for", f"alpha*EXP(-{calibration})"))),
        *middle,
        *guarded(
            "ready",
            [
                *_lead_time("t", f"IF(by_cycle,{CYCLE.breakeven},{PUBLISHED.breakeven})"),
                *_steps(
                    "t",
                    ("lead_variance", "Variance over the lead time", "daily_variance*lead+late_variance"),
                    ("closed", "Interval in closed form", f"IF(by_cycle,{CYCLE.size},{PUBLISHED.size})"),
                    *_late_review(),
                    (
                        "size",
                        "Interval (T)",
                        f'IF(calibrated,{review},IF(AND(daily_mean=0,yearly_demand>0),"",IF(fixed="",{free},fixed)))',
                    ),
                ),
            ],
        ),
        *guarded(
            "ISNUMBER(t_size)",
            [
                *_steps(
                    "t",
                    ("span", "Days protected", CYCLE.span),
                    ("variance", "Variance (V)", "daily_variance*span+late_variance"),
                    ("scale", "Scale (s)", formulas.SCALE),
                    ("cycle", "Demand per cycle", CYCLE.cycle),
                ),
                *_stock("t", f"IF(by_cycle,{CYCLE.allowed_shortage},{PUBLISHED.allowed_shortage})", "0", CYCLE.orders),
            ],
        ),
        Step(
            "t_unsure",
            "Periodic review may differ",
            _in("t", f'IF(ISNUMBER(size),{doubt},AND(ready,floor<>"",daily_mean<>0))'),
            "General",
        ),
    ]


def _notes() -> str:
    notes = [(note, _in("q", when)) for note, when in formulas.CONTINUOUS_NOTES.items()]
    notes += [
        (note, _in("t", f"AND(NOT(by_cycle),{when})" if note is Note.WEAKER else when))
        for note, when in formulas.PERIODIC_NOTES.items()
    ]
    return "TRIM(" + "&".join(f'IF({when},{quoted(f"{note.title}. ")},"")' for note, when in notes) + ")"


STEPS = (
    *_continuous(),
    *_periodic(),
    Step(
        "q_shown",
        "Continuous review fits the cover",
        'IF(ready,IF(cap="",TRUE,q_level+q_size<=cap*(1+1E-12)),FALSE)',
        "General",
    ),
    Step(
        "t_shown",
        "Periodic review fits the cover",
        'IF(ISNUMBER(t_size),IF(cap="",TRUE,t_level<=cap*(1+1E-12)),FALSE)',
        "General",
    ),
    *(
        step
        for model in "qt"
        for step in guarded(
            f"{model}_shown",
            _steps(
                model,
                ("demand", "Demand shown", "yearly_demand"),
                ("served", "Served in the worst case", "yearly_demand*fill"),
            ),
        )
    ),
)

_DOUBT = first_of(
    ("OR(NOT(q_shown),AND(ISNUMBER(t_size),NOT(t_shown)))", "Max cover limits it, which only minimax solve can plan"),
    ("AND(q_unsure,t_unsure)", f"{SOUND} minimax solve may find cheaper policies"),
    ("q_unsure", f"{SOUND} minimax solve may find a cheaper continuous policy"),
    ("t_unsure", f"{SOUND} minimax solve may find a cheaper periodic policy"),
)
_SHOWN = {"safety_stock": "safety", "lead_time_days": "lead", "annual_cost": "cost", "guaranteed_fill_rate": "fill"}

#: The formula of each result field, in the order of its column.
RESULTS = {
    "error": f'IF(ready,{_DOUBT},bad_cell&IF(component_fault="",missing,component_fault))',
    **{
        name: f'IF(q_shown,q_{key},"")'
        for name, key in {
            "order_quantity": "size",
            "reorder_point": "level",
            **_SHOWN,
            "breakeven_per_day": "breakeven",
        }.items()
    },
    **{
        name: f'IF(t_shown,t_{key},"")'
        for name, key in {
            "review_days": "size",
            "target_level": "level",
            **{f"periodic_{each}": key for each, key in _SHOWN.items()},
        }.items()
    },
    "notes": f'IF(ready,{_notes()},"")',
}
