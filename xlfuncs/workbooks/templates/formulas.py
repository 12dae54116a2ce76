"""The spreadsheet form of each formula, written once for the policy workbook, the catalogue and the LAMBDAs.

Words in lower case stand for values, and each workbook says where it keeps them. Time is in days. ``size`` is Q or T,
``cycle`` the demand of one cycle, ``variance`` that over the protected ``span``, and ``waits`` the backorder rate.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from solver import fields, logistic
from solver.base import ROUNDING
from solver.fields import Field
from solver.paper.notes import UNDERSHOOT_LOSS, Note

from ...views.item import MODELS
from ..book import quoted

WORD = re.compile(r'"[^"]*"|(?<![\w.{])[a-z_]+(?![\w.!(}])')


def spelt(formula: str, **values: str) -> str:
    """A formula with some of its words replaced. A replacement that is itself a calculation gets brackets."""

    def replacement(found: re.Match[str]) -> str:
        value = values.get(found[0], found[0])
        return value if re.fullmatch(r'"[^"]*"|[\w$.!:{}]+', value) else f"({value})"

    return WORD.sub(replacement, formula)


def first_of(*cases: tuple[str, str], otherwise: str = '""') -> str:
    """A formula for the message of the first condition that holds."""
    return nested_if([(condition, quoted(message)) for condition, message in cases], otherwise)


def nested_if(cases: Sequence[tuple[str, str]], otherwise: str) -> str:
    """A formula for the formula of the first condition that holds."""
    return "".join(f"IF({condition},{formula}," for condition, formula in cases) + otherwise + ")" * len(cases)


def within_limits(cell: str, field: Field) -> str:
    """Whether a number may be typed for a field."""
    if field.name.endswith("fill_rate"):
        return f"OR(AND({cell}>0.5,{cell}<1),AND({cell}>50,{cell}<100))"
    strict = field.exclusive and not field.zero_is_none
    high = f"{cell}<{field.high:G}" if strict or field.high == fields.LARGEST else f"{cell}<={field.high:G}"
    return f"AND({cell}>{'' if strict else '='}{field.low:G},{high})"


def rounded_up(value: str) -> str:
    return spelt(f"-INT({ROUNDING:G}*MAX(ABS(value),1)-value)", value=value)


def rounded_down(value: str) -> str:
    return spelt(f"INT(value+{ROUNDING:G}*MAX(ABS(value),1))", value=value)


# From what is typed to the model's units.
PERIOD_DAYS = 'IF(LEFT(period_name)="d",1,IF(LEFT(period_name)="m",days_per_year/12,7))'
YEARLY_DEMAND = "IF(ISNUMBER(annual_demand),annual_demand,demand_mean*days_per_year/period_days)"
DAILY_DEMAND = "yearly_demand/days_per_year"
TYPED_DAILY_MEAN = "IF(ISNUMBER(demand_mean),demand_mean/period_days,daily_demand)"
DAILY_MEAN = "IF(yearly_demand=0,0,typed_daily_mean)"
DAILY_VARIANCE = "IF(yearly_demand=0,0,demand_sd^2/period_days)"
YEARLY_HOLDING = "IF(ISNUMBER(holding_cost),holding_cost,unit_cost*holding_rate)"
DAILY_HOLDING = "yearly_holding/days_per_year"
ALPHA = "1-IF(fill_rate>50,fill_rate/100,fill_rate)"

# What both review models share.
ECONOMIC = "2*yearly_demand*(order_cost+crash)/yearly_holding"
#: A component is crashed if its price a day is below this. A tie is not crashed.
WORTH_PAYING = "breakeven*(1-1E-9)"
SAFETY_STOCK = "IF(short=0,0,variance/(4*short)-short)"
WORST_SHORTAGE = "IF(variance=0,0,variance/(2*(SQRT(variance+safety^2)+ABS(safety))))+MAX(-safety,0)"
LEVEL = "daily_mean*span+safety"
GUARANTEE = "IF(cycle=0,1,MAX(0,1-short/cycle))"
COST = "orders*(order_cost+crash)+yearly_holding*(cycle/2+safety+(1-waits)*short)"
COST_SPLIT = {
    "ordering_cost": "orders*order_cost",
    "crashing_cost": "orders*crash",
    "cycle_stock_cost": "yearly_holding*cycle/2",
    "safety_stock_cost": "yearly_holding*safety",
    "lost_sales_stock_cost": "yearly_holding*(1-waits)*short",
}


@dataclass(frozen=True)
class Model:
    """What differs between the models. ``size`` needs ``lead_variance``, the variance over the lead time alone."""

    title: str
    is_periodic: bool
    size: str
    allowed_shortage: str
    #: The price per day below which crashing pays.
    breakeven: str
    source: str

    @property
    def span(self) -> str:
        return "size+lead" if self.is_periodic else "lead"

    @property
    def cycle(self) -> str:
        return "daily_mean*size" if self.is_periodic else "size"

    @property
    def orders(self) -> str:
        return "IF(yearly_demand=0,0,days_per_year/size)" if self.is_periodic else "IF(size=0,0,yearly_demand/size)"

    @property
    def size_label(self) -> str:
        return "Review days" if self.is_periodic else "Order quantity"

    @property
    def level_label(self) -> str:
        return "Target level" if self.is_periodic else "Reorder point"


def _review_days(per_cycle: str, slope: str) -> str:
    """No text where there is no answer, and at least a day where orders are free."""
    best = f"SQRT(({per_cycle})/(daily_holding*({slope})))"
    return f'IF(yearly_demand=0,days_per_year,IF({slope}<=0,"",MAX(IF(order_cost=0,1,0),{best})))'


CONTINUOUS = Model(
    MODELS[0],
    False,
    f"SQRT(({ECONOMIC}+lead_variance/(2*alpha))/(1-2*alpha*waits))",
    "alpha*cycle",
    "IF(yearly_demand=0,0,yearly_holding*daily_variance/(4*alpha*yearly_demand))",
    "eq. 14",
)
_PUBLISHED_SLOPE = "daily_mean/2-alpha*waits*daily_demand"
PUBLISHED = Model(
    MODELS[1],
    True,
    _review_days("order_cost+crash", _PUBLISHED_SLOPE),
    "alpha*daily_demand*span",
    "0",
    "eq. 25",
)
CYCLE = Model(
    MODELS[2],
    True,
    _review_days("order_cost+crash+daily_holding*lead_variance/(4*alpha*daily_mean)", "daily_mean*(1/2-alpha*waits)"),
    "alpha*cycle",
    "IF(daily_mean=0,0,daily_holding*daily_variance/(4*alpha*daily_mean))",
    "shortage allowed per review interval",
)
ALL = (CONTINUOUS, PUBLISHED, CYCLE)

# T on the published basis with an uncertain lead time, as solver/paper/periodic.py finds it. The slope is divided out.
LATE_ORDERING = f"(order_cost+crash)/(daily_holding*({_PUBLISHED_SLOPE}))"
LATE_STOCK = f"late_variance/(4*alpha*daily_demand*({_PUBLISHED_SLOPE}))"
LATE_START = "MAX(SQRT(by_orders),SQRT(by_orders+by_lateness)-lead,1E-9)"
_PULL = "(by_orders/size^2+by_lateness/(size+lead)^2)"
LATE_STEP = f"size+MAX({_PULL}*(SQRT{_PULL}-1)/(by_orders/size^3+by_lateness/(size+lead)^3),0)"

# A calibrated plan, as solver/calibrated.py derives it. ``look`` is the demand between two looks at the stock.
SCALE = f"{logistic.SCALE!r}*SQRT(variance)"
CALIBRATED_QUANTITY = f"scale+SQRT(scale^2+{ECONOMIC})"
CALIBRATED_REVIEW = (
    "MAX(1,MIN(INT(days_per_year/review_period_days+1E-9),IF(yearly_demand=0,days_per_year,"
    "INT(days_per_year*SQRT(2*(order_cost+crash)/(yearly_holding*yearly_demand))/review_period_days+0.5))))"
    "*review_period_days"
)
CALIBRATED_SHORTAGE = (
    "IF(2*planned*MAX(cycle,look)>=MIN(cycle,look),planned*MAX(cycle,look)+MIN(cycle,look)/2,"
    "SQRT(2*planned*cycle*look))"
)
#: 1 − e^(−B/s), in a form that keeps its digits when B is tiny.
STOCKOUT_CHANCE = "IF(scale=0,1,MAX(1E-300,2/(1+1/MAX(1E-300,TANH(MIN(short/scale/2,40))))))"
CALIBRATED_SAFETY_STOCK = "-short-scale*LN(chance)"
CALIBRATED_BREAKEVEN = (
    "IF(variance*demand=0,0,yearly_holding*(safety+short/chance)*daily_variance/(2*variance)*cycle/demand)"
)

_UNDERSHOT = spelt(WORST_SHORTAGE, safety="safety-daily_variance/(2*daily_mean)")

#: When each note applies, under continuous review and under periodic review.
CONTINUOUS_NOTES = {
    Note.NO_DEMAND: "yearly_demand=0",
    Note.MISMATCH: "ABS(typed_daily_mean-daily_demand)>daily_demand/10",
    Note.OVERLAP: "lead*daily_demand>size+note_margin",
    Note.NEGATIVE_SAFETY: "safety<-note_margin",
    Note.NEGATIVE_REORDER: "level<-note_margin",
    Note.LARGE_ORDER: "AND(size>yearly_demand+note_margin,yearly_demand>0)",
    Note.UNDERSHOOT: f"IF(daily_mean=0,FALSE,{_UNDERSHOT}-({WORST_SHORTAGE})>{UNDERSHOOT_LOSS}*size+note_margin)",
}
PERIODIC_NOTES = {
    Note.NO_PERIODIC: 'size=""',
    Note.WEAKER: "AND(ISNUMBER(fill),N(fill)<1-alpha-note_margin)",
    Note.PERIODIC_OVERLAP: "AND(N(lead)>N(size)+note_margin,yearly_demand>0)",
    Note.PERIODIC_NEGATIVE_SAFETY: "N(safety)<-note_margin",
    Note.PERIODIC_NEGATIVE_COST: "N(cost)<-note_margin",
    Note.LONG_REVIEW: "N(size)>days_per_year+note_margin",
}

#: What can be wrong with a component whose cells hold numbers or nothing, apart from their limits.
COMPONENT_FAULTS = (
    ('normal=""', "Fill in the normal days"),
    ("N(minimum)>normal", "Minimum is above normal"),
    ('AND(minimum="",N(price)>0)', "Fill in the minimum days"),
    ('AND(ISNUMBER(minimum),N(minimum)<normal,price="")', "Fill in the cost per day"),
)
