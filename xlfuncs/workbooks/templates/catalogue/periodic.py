"""Periodic review for an item's row; and whether the solver may do better."""

from string import ascii_lowercase

from solver.paper.periodic import NEWTON_STEPS

from .. import formulas
from ..formulas import CYCLE, PUBLISHED, spelt
from .inputs import guarded
from .rows import Step
from .steps import FLOOR_BINDS, calibrated_price, in_model, lead_time_steps, model_steps, near_a_tie, stock_steps


def _late_review() -> list[tuple[str, str, str]]:
    keys = [f"step_{letter}" for letter in ascii_lowercase[: NEWTON_STEPS + 1]]
    made = [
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
        *((key, header, f'IF(t_late,{formula},"")') for key, header, formula in made),
        ("free", "Best interval", f"IF(t_late,MAX(t_{keys[-1]},IF(order_cost=0,1,0)),t_closed)"),
    ]


def steps() -> list[Step]:
    review_period_days = "IF(lag>0,lag,1)"
    review = f'IF(fixed="",{spelt(formulas.CALIBRATED_REVIEW, review_period_days=review_period_days)},fixed)'
    middle = calibrated_price("t", review, "size+normal-savable/2", "daily_mean*size", "0", "daily_mean*days_per_year")
    free = "IF(AND(ISNUMBER(t_free),ISNUMBER(own_periodic_demand_sd)),MIN(t_free,days_per_year),t_free)"
    searched = f'AND(fixed="",yearly_demand>0,{FLOOR_BINDS})'
    doubt = f"IF(calibrated,FALSE,OR({searched},AND({FLOOR_BINDS},crash>0),{near_a_tie()}))"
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
        *guarded("t_calibrated", model_steps("t", ("planned", "Shortfall planned for", f"alpha*EXP(-{calibration})"))),
        *middle,
        *guarded(
            "ready",
            [
                *lead_time_steps("t", f"IF(by_cycle,{CYCLE.breakeven},{PUBLISHED.breakeven})"),
                *model_steps(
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
                *model_steps(
                    "t",
                    ("span", "Days protected", CYCLE.span),
                    ("variance", "Variance (V)", "daily_variance*span+late_variance"),
                    ("scale", "Scale (s)", formulas.SCALE),
                    ("cycle", "Demand per cycle", CYCLE.cycle),
                ),
                *stock_steps(
                    "t", f"IF(by_cycle,{CYCLE.allowed_shortage},{PUBLISHED.allowed_shortage})", "0", CYCLE.orders
                ),
            ],
        ),
        Step(
            "t_unsure",
            "Periodic review may differ",
            in_model("t", f'IF(ISNUMBER(size),{doubt},AND(ready,floor<>"",daily_mean<>0))'),
            "General",
        ),
    ]
