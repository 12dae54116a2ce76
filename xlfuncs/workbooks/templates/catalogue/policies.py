"""Which policies an item's row shows, with its notes and its doubts."""

from solver.paper.notes import Note

from ...book import quoted
from .. import formulas
from ..formulas import first_of
from . import continuous, periodic
from .inputs import guarded
from .rows import Step
from .steps import in_model, model_steps

#: How a message starts when the policy shown meets the fill rate.
SOUND = "Sound, but"


def _notes() -> str:
    notes = [
        (note, in_model("q", f"AND(lag=0,{when})" if note is Note.UNDERSHOOT else when))
        for note, when in formulas.CONTINUOUS_NOTES.items()
    ]
    notes += [
        (note, in_model("t", f"AND(NOT(by_cycle),{when})" if note is Note.WEAKER else when))
        for note, when in formulas.PERIODIC_NOTES.items()
    ]
    return "TRIM(" + "&".join(f'IF({when},{quoted(f"{note.title}. ")},"")' for note, when in notes) + ")"


def _fits(most: str, lead: str) -> str:
    """Whether the highest position is within the cover and the shelf life."""
    return f'AND(IF(cap="",TRUE,{most}<=cap*(1+1E-12)),IF(life="",TRUE,{most}<=daily_mean*({lead}+life)*(1+1E-12)))'


STEPS = (
    *continuous.steps(),
    *periodic.steps(),
    Step(
        "q_shown",
        "Continuous review fits the limits",
        f"IF(ready,{_fits('q_level+q_size', 'q_lead')},FALSE)",
        "General",
    ),
    Step(
        "t_shown",
        "Periodic review fits the limits",
        f"IF(ISNUMBER(t_size),{_fits('t_level', 't_lead')},FALSE)",
        "General",
    ),
    *(
        step
        for model in "qt"
        for step in guarded(
            f"{model}_shown",
            model_steps(
                model,
                ("demand", "Demand shown", "yearly_demand"),
                ("served", "Served in the worst case", "yearly_demand*fill"),
            ),
        )
    ),
)

_DOUBT = first_of(
    (
        "OR(NOT(q_shown),AND(ISNUMBER(t_size),NOT(t_shown)))",
        "Max cover or shelf life limits it, which only minimax solve can plan",
    ),
    ("AND(q_unsure,t_unsure)", f"{SOUND} minimax solve may find cheaper policies"),
    ("q_unsure", f"{SOUND} minimax solve may find a cheaper continuous policy"),
    ("t_unsure", f"{SOUND} minimax solve may find a cheaper periodic policy"),
)
_SHOWN = {"safety_stock": "safety", "lead_time_days": "lead", "annual_cost": "cost", "guaranteed_fill_rate": "fill"}

#: The formula of each result field, in the order of its column.
RESULTS = {
    **{
        name: f'IF(q_shown,q_{key},"")'
        for name, key in {
            "order_quantity": "size",
            "reorder_point": "level",
            **_SHOWN,
            "breakeven_per_day": "breakeven",
        }.items()
    },
    "error": f'IF(ready,{_DOUBT},bad_cell&IF(component_fault="",missing,component_fault))',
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
