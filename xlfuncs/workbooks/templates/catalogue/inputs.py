"""From the cells of an item's row to the model's values: defaults filled in, everything checked, time in days."""

from collections.abc import Sequence

from solver import fields
from solver.fields import Field

from ...book import quoted
from .. import formulas
from ..formulas import first_of, rounded_down, rounded_up, spelt, within_limits
from .rows import Step, key_of

#: The fields that can have a default.
DEFAULTS = (
    *("period", "order_cost", "holding_cost", "unit_cost", "holding_rate", "fill_rate", "backorder_rate"),
    *("lead_time_days", "service_basis", "pack_size", "min_order", "max_order", "min_safety_stock"),
    *("fixed_review_days", "lead_time_sd_days", "review_lag_days", "min_fill_rate", "shortage_cost", "max_cover_days"),
    "shelf_life_days",
)
ESTIMATES = ("calibration", "periodic_demand_mean", "periodic_demand_sd", "periodic_calibration")
#: The input columns that the formulas read, in their order.
READ = (
    "annual_demand",
    "demand_mean",
    "demand_sd",
    *(name for name in DEFAULTS if name != "min_fill_rate"),
    *ESTIMATES,
)
FROM_HISTORY = "Its demand is in Sales history: see About"


def key(name: str) -> str:
    """The key of an input's column. The plain name may be that of a result."""
    return f"own_{name}"


def check(cell: str, field: Field) -> tuple[str, str]:
    """The condition that a cell is bad, and the message."""
    if field.choices:
        sound = ",".join(f"TRIM({cell})={quoted(word)}" for word in ("", *field.choices))
    else:
        sound = f'{cell}="",AND(ISNUMBER({cell}),{within_limits(cell, field)})'
    return (
        f"NOT(IFERROR(OR({sound}),FALSE))",
        f"{field.label} must be {'a number, ' * (not field.choices and field.low >= 0)}{field.limits}",
    )


def _given(name: str, otherwise: str = '""') -> str:
    """An item's own number, or else the default."""
    has = "N({})>0" if fields.ITEM[name].zero_is_none else "ISNUMBER({})"
    own, default = key(name), f"default_{name}"
    return f"IF({has.format(own)},{own},IF({has.format(default)},{default},{otherwise}))"


def _word(name: str) -> str:
    return f'LOWER(TRIM(IF(TRIM({key(name)})="",default_{name},{key(name)})))'


def over_components(function: str, column: str, *criteria: str) -> str:
    """SUMIFS or COUNTIFS over an item's components. For speed, it looks only at the rows where they can be."""

    def among(name: str) -> str:
        return f"INDEX(component_{name},first):INDEX(component_{name},last)"

    prices = "".join(f",{among('price')},{each}" for each in criteria)
    return f"{function}({f'{among(column)},' * bool(column)}{among('group')},group{prices})"


def guarded(guard: str, steps: Sequence[Step], otherwise: str = '""') -> list[Step]:
    return [step._replace(formula=f"IF({guard},{step.formula},{otherwise})") for step in steps]


_TYPED = {name: key(name) for name in ("annual_demand", "demand_mean", "demand_sd")}
_OWN_RATE = "AND(COUNT(own_unit_cost,own_holding_rate)>0,N(unit_cost)>0,ISNUMBER(holding_rate))"
_MISSING = first_of(
    ("AND(COUNT(own_annual_demand,own_demand_mean,own_demand_sd)<2,history_lines>0)", FROM_HISTORY),
    ("COUNT(own_annual_demand,own_demand_mean)=0", "Fill in the annual demand or the demand mean"),
    ('own_demand_sd=""', "Fill in the demand SD"),
    ('order_cost=""', "Fill in the order cost"),
    (
        'AND(holding_cost="",N(unit_cost)*N(holding_rate)=0)',
        "Fill in the holding cost, or a unit cost and holding rate",
    ),
    (f'AND(fill_rate="",ISNUMBER({_given("shortage_cost")}))', "Only minimax solve plans from a shortage cost"),
    ('fill_rate=""', "Fill in the fill rate"),
    ('normal=""', "Fill in the lead time, or list components"),
    ("AND(ISNUMBER(most),N(least)>N(most))", "Max order is below min order"),
    ("IF(ISNUMBER(most_packs),fewest_packs>most_packs,FALSE)", "No whole pack fits between min order and max order"),
)
_COMPONENT_FAULT = first_of(
    ("unseen_components>0", "A row of Components has no formulas; see About"),
    ("nameless_components>0", "A component has no SKU; see Components"),
    ('group=""', ""),
    (
        "NOT(EXACT(TRIM(own_sku),TRIM(INDEX(component_sku,group))))",
        "Only minimax solve tells apart codes that differ by case",
    ),
    (f"{over_components('SUMIFS', 'faulty')}>0", "One of its components is faulty; see Components"),
)
_CELLS = first_of(
    ("OR(ISERROR(own_sku),ISERROR(own_location))", "The SKU or location holds an error"),
    *(check(key(name), fields.ITEM[name]) for name in READ),
    otherwise='IF(default_fault="","","Defaults: "&default_fault)',
)
_MATCH = "MATCH({},component_key,0)"
_GROUP = (
    f'IFERROR({_MATCH.format(key_of("own_sku", "TRIM(own_location)"))},IFERROR(IF(TRIM(own_location)="","",'
    f'{_MATCH.format(key_of("own_sku", quoted("")))}),""))'
)

STEPS = (
    Step("used", "In use", "COUNTA(own_sku:last_input)>0", "General"),
    *guarded(
        "used",
        [
            Step("group", "First row of its components", f'IF(component_count=0,"",{_GROUP})', "0"),
            Step("bad_cell", "Bad cell", _CELLS, "General"),
        ],
    ),
    *guarded(
        "ISNUMBER(group)",
        [
            Step("first", "Components from", "IF(components_apart>0,1,group)", "0"),
            Step(
                "last",
                "Components to",
                "IF(components_apart>0,ROWS(component_key),"
                "group-1+MATCH(1,INDEX(component_ends,group):INDEX(component_ends,ROWS(component_key)),0))",
                "0",
            ),
        ],
    ),
    *guarded(
        'AND(used,bad_cell="")',
        [
            *(
                Step(name, f"{fields.ITEM[name].label} used", _given(name))
                for name in ("order_cost", "unit_cost", "holding_rate")
            ),
            Step(
                "holding_cost",
                "Holding cost used",
                f'IF(AND(own_holding_cost="",{_OWN_RATE}),"",{_given("holding_cost")})',
            ),
            Step(
                "fill_rate",
                "Fill rate used",
                f'IF(AND(own_fill_rate="",N(own_shortage_cost)>0),"",{_given("fill_rate")})',
                "0.00%",
            ),
            Step(
                "normal",
                "Normal lead time",
                f"IF(ISNUMBER(group),{over_components('SUMIFS', 'normal')},{_given('lead_time_days')})",
            ),
            Step("pack", "Pack used", _given("pack_size")),
            Step("least", "Least order", _given("min_order")),
            Step("most", "Most order", _given("max_order")),
            Step("fewest_packs", "Fewest packs", f'IF(pack="","",MAX(1,{rounded_up("N(least)/pack")}))', "0"),
            Step("most_packs", "Most packs", f'IF(OR(pack="",most=""),"",{rounded_down("most/pack")})', "0"),
            Step("component_fault", "Bad component", _COMPONENT_FAULT, "General"),
            Step("missing", "Missing", _MISSING, "General"),
        ],
    ),
    Step("ready", "Ready", 'AND(used,bad_cell&component_fault&missing="")', "General"),
    *guarded(
        "ready",
        [
            Step("period_days", "Days in a period", spelt(formulas.PERIOD_DAYS, period_name=_word("period"))),
            Step("yearly_demand", "Demand a year (D)", spelt(formulas.YEARLY_DEMAND, **_TYPED)),
            Step("daily_demand", "Demand a day, from D", formulas.DAILY_DEMAND),
            Step("typed_daily_mean", "Demand a day, from μ", spelt(formulas.TYPED_DAILY_MEAN, **_TYPED)),
            Step("daily_mean", "Mean a day", formulas.DAILY_MEAN),
            Step("daily_variance", "Variance a day", spelt(formulas.DAILY_VARIANCE, **_TYPED)),
            Step("late_variance", "Variance from lateness", f"(daily_mean*{_given('lead_time_sd_days', '0')})^2"),
            Step("yearly_holding", "Holding a year (h)", formulas.YEARLY_HOLDING),
            Step("daily_holding", "Holding a day", formulas.DAILY_HOLDING, "0.0000"),
            Step("alpha", "Share not served (α)", formulas.ALPHA, "0.00%"),
            Step("waits", "Share that waits (M)", _given("backorder_rate", "1"), "0.00%"),
            Step("lag", "Days between looks", _given("review_lag_days", "0")),
            Step("floor", "Least safety stock", _given("min_safety_stock")),
            Step("whole", "In whole units", 'IF(pack="",FALSE,pack=INT(pack))', "General"),
            Step("cap", "Most stock", f'IF({_given("max_cover_days")}="","",{_given("max_cover_days")}*daily_mean)'),
            Step("life", "Shelf life used", _given("shelf_life_days")),
            Step("fixed", "Review interval given", _given("fixed_review_days")),
            Step(
                "by_cycle",
                "On the cycle basis",
                f'OR({_word("service_basis")}="cycle",ISNUMBER(own_calibration))',
                "General",
            ),
            Step("savable", "Days that can be saved", f"IF(ISNUMBER(group),{over_components('SUMIFS', 'saved')},0)"),
        ],
    ),
)
