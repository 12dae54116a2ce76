"""The three models as columns of formulas. Each needs the columns alpha, rate, lead and crash to its left."""

from dataclasses import dataclass

from ...views.item import MODELS
from ..style import MONEY, UNITS
from .blocks import Step

GUARANTEE = 'IF({size}="","",IF({cycle}=0,1,MAX(0,1-{short}/{cycle})))'


@dataclass(frozen=True)
class Model:
    """What differs between the models. Time is in days; ``size`` is Q or T."""

    title: str
    is_periodic: bool
    size: str
    allowed_shortage: str
    #: The price per day below which crashing pays.
    breakeven: str
    source: str

    @property
    def size_label(self) -> str:
        return "Review days" if self.is_periodic else "Order quantity"

    @property
    def level_label(self) -> str:
        return "Target level" if self.is_periodic else "Reorder point"

    def steps(self) -> list[Step]:
        def if_answered(formula: str) -> str:
            return f'IF({{size}}="","",{formula})' if self.is_periodic else formula

        orders = "days_per_year/{size}" if self.is_periodic else "yearly_demand/{size}"
        stock = "{cycle}/2+{safety}+(1-{rate})*{short}"
        later = [
            ("span", "Days protected", "{size}+{lead}" if self.is_periodic else "{lead}", UNITS),
            ("cycle", "Demand per cycle", "daily_mean*{size}" if self.is_periodic else "{size}", UNITS),
            ("short", "Allowed shortage", self.allowed_shortage, MONEY),
            ("safety", "Safety stock", "IF({short}=0,0,daily_variance*{span}/(4*{short})-{short})", UNITS),
            ("level", self.level_label, "daily_mean*{span}+{safety}", UNITS),
            ("orders", "Orders a year", f"IF(yearly_demand=0,0,{orders})", MONEY),
            ("cost", "Annual cost", f"{{orders}}*(order_cost+{{crash}})+yearly_holding*({stock})", MONEY),
        ]
        rest = [Step(key, header, if_answered(formula), shown) for key, header, formula, shown in later]
        return [Step("size", self.size_label, self.size, UNITS), *rest]


def _review_days(per_cycle: str, slope: str) -> str:
    return f'IF(yearly_demand=0,days_per_year,IF({slope}<=0,"",SQRT(({per_cycle})/(daily_holding*({slope})))))'


CONTINUOUS = Model(
    MODELS[0],
    False,
    "SQRT((2*yearly_demand*(order_cost+{crash})/yearly_holding+daily_variance*{lead}/(2*{alpha}))/(1-2*{alpha}*{rate}))",
    "{alpha}*{cycle}",
    "IF(yearly_demand=0,0,yearly_holding*daily_variance/(4*{alpha}*yearly_demand))",
    "eq. 14",
)
PUBLISHED = Model(
    MODELS[1],
    True,
    _review_days("order_cost+{crash}", "daily_mean/2-{alpha}*{rate}*daily_demand"),
    "{alpha}*daily_demand*{span}",
    "0",
    "eq. 25",
)
CYCLE = Model(
    MODELS[2],
    True,
    _review_days(
        "order_cost+{crash}+daily_holding*daily_variance*{lead}/(4*{alpha}*daily_mean)",
        "daily_mean*(1/2-{alpha}*{rate})",
    ),
    "{alpha}*{cycle}",
    "IF(daily_mean=0,0,daily_holding*daily_variance/(4*{alpha}*daily_mean))",
    "shortage allowed per review interval",
)
ALL = (CONTINUOUS, PUBLISHED, CYCLE)
