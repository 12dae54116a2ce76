"""Items as the models see them: checked, with defaults filled in and time in days."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from . import fields
from .base import DAYS_PER_YEAR, Floats, Mask, round_down, round_up
from .lead_time import Components

#: Field name to one value an item. NaN, or an absent name, is a blank. A choice is its number in ``Field.choices``.
Values = Mapping[str, Floats]


class Fault(NamedTuple):
    """What is wrong with one field, and in which rows. ``reason`` follows the field's name and value."""

    field: str
    rows: Mask
    reason: str


@dataclass(frozen=True)
class Items:
    """One entry an item. ``mean`` and ``variance`` are per day, and ``shortfall`` is α. An absent rule is NaN."""

    annual_demand: Floats
    order_cost: Floats
    holding_cost: Floats
    mean: Floats
    variance: Floats
    shortfall: Floats
    backorder_rate: Floats
    cycle_basis: Mask
    mismatch: Mask
    #: The lead time's SD, and the variance of demand that it adds.
    lead_time_sd_days: Floats
    lead_time_variance: Floats
    review_lag_days: Floats
    pack_size: Floats
    min_order: Floats
    max_order: Floats
    min_safety_stock: Floats
    fixed_review_days: Floats
    shortage_cost: Floats
    #: The most stock on hand plus on order, less backorders; and that in days of demand.
    max_position: Floats
    max_cover_days: Floats
    shelf_life_days: Floats
    #: Which of ``solver.curves`` the item is planned on: NaN for the worst case.
    calibration: Floats
    #: What periodic review takes in place of the fields of the same name, since it protects a longer span.
    periodic_mean: Floats
    periodic_variance: Floats
    periodic_shortfall: Floats
    periodic_calibration: Floats
    #: The days between its orders, where its supplier's order cycle sets them.
    cycle_days: Floats
    components: Components

    def __len__(self) -> int:
        return len(self.annual_demand)

    def take(self, rows: Any) -> "Items":
        arrays = {name: value[rows] for name, value in vars(self).items() if name != "components"}
        return Items(**arrays, components=self.components.take(rows))

    def on_basis(self, *, cycle: bool) -> "Items":
        return replace(self, cycle_basis=np.full(len(self), cycle))

    def for_periodic_review(self) -> "Items":
        """Return the items with each periodic field, where it is given, in place of the field of the same name."""
        periodic: dict[str, Any] = {}
        for name in ("mean", "variance", "shortfall", "calibration"):
            values = getattr(self, f"periodic_{name}")
            if given(values):
                periodic[name] = filled(values, getattr(self, name))
        return replace(self, **periodic, fixed_review_days=filled(self.fixed_review_days, self.cycle_days))

    def uncrashed(self) -> "Items":
        return replace(self, components=self.components.uncrashed())

    def most_stock(self, lead_time_days: Floats) -> Floats:
        """The highest position allowed. Demand over the lead time is gone before a delivery's shelf life begins."""
        return np.fmin(self.max_position, self.mean * (lead_time_days + self.shelf_life_days))

    def variance_over(self, days: Floats) -> Floats:
        """V: the variance of demand over a span, with what an uncertain lead time adds."""
        return self.variance * days + self.lead_time_variance


def given(values: Floats) -> bool:
    """Whether any item has a value."""
    return bool(np.count_nonzero(np.isnan(values)) < values.size)


def filled(values: Floats, otherwise: Floats | float) -> Floats:
    """Return the values with each NaN, which is a blank, replaced."""
    return np.where(np.isnan(values), otherwise, values)


def limit_faults(values: Values, declared: Mapping[str, fields.Field]) -> Iterator[Fault]:
    """Values outside their field's limits."""
    for name, column in values.items():
        field = declared[name]
        bad = field.outside(column)
        if np.count_nonzero(bad):
            huge = np.abs(column) >= fields.LARGEST
            hint = "; type a percentage with its % sign" if field.is_share else ""
            yield Fault(name, bad & huge, f"is too large; it must be below {fields.LARGEST:g}")
            yield Fault(name, bad & ~huge, f"must be {field.limits}{hint}")


def faults(values: Values, count: int, supplied: Collection[str] = ()) -> list[Fault]:
    """Everything that stops items from being solved, apart from their lead times. ``supplied`` fields may be blank."""
    absent = np.ones(count, dtype=bool)

    def blank(name: str) -> Mask:
        return ~absent if name in supplied else np.isnan(values[name]) if name in values else absent

    candidates = [
        *limit_faults(values, fields.ITEM),
        Fault("annual_demand", blank("annual_demand") & blank("demand_mean"), "is required; type it or demand_mean"),
        *(Fault(name, blank(name), "is required; fill it in") for name in ("demand_sd", "order_cost")),
        Fault("fill_rate", blank("fill_rate") & blank("shortage_cost"), "is required; fill it in"),
        Fault(
            "holding_cost",
            blank("holding_cost") & (blank("unit_cost") | blank("holding_rate")),
            "is required; type it, or both unit_cost and holding_rate",
        ),
    ]
    if "unit_cost" in values:
        free = blank("holding_cost") & (values["unit_cost"] == 0)
        candidates.append(Fault("unit_cost", free, "must be above 0, or holding_cost must be filled in"))
    if "max_order" in values:
        most, none = values["max_order"], np.full(count, np.nan)
        least, pack = values.get("min_order", none), values.get("pack_size", none)
        with np.errstate(all="ignore"):
            no_pack_fits = np.fmax(round_up(least / pack), 1) > round_down(most / pack)
        candidates.append(Fault("max_order", least > most, "is below min_order; raise it or lower min_order"))
        reason = "leaves no whole pack between min_order and max_order; widen the limits or change pack_size"
        candidates.append(Fault("max_order", no_pack_fits & ~(least > most), reason))
    return [fault for fault in candidates if np.count_nonzero(fault.rows)]


def component_faults(rows: Floats) -> list[Fault]:
    """What is wrong with rows of (normal days, minimum days, crash cost per day)."""
    normal, minimum, cost = rows.T
    values = {"normal_days": normal, "minimum_days": minimum, "crash_cost_per_day": cost}
    candidates = [
        *limit_faults(values, fields.COMPONENT),
        Fault("normal_days", np.isnan(normal), "is required; fill it in"),
        Fault("minimum_days", minimum > normal, "is above normal_days; it can be at most the normal duration"),
        Fault("minimum_days", np.isnan(minimum) & (cost > 0), "is required beside a crash cost; fill it in"),
        Fault("crash_cost_per_day", np.isnan(cost) & (minimum < normal), "is required; type 0 if crashing is free"),
    ]
    return [fault for fault in candidates if np.count_nonzero(fault.rows)]


def complete_components(rows: Floats) -> Floats:
    """Fill the blanks of components that cannot be shortened."""
    if not np.isnan(rows).any():
        return rows
    complete = np.fmax(rows, 0.0)
    complete[:, 1] = np.fmin(rows[:, 1], rows[:, 0])
    return complete


def build(values: Values, components: Components) -> Items:
    """Items from values that have no faults."""
    count = components.normal_days.shape[1]
    blank, zero = np.full(count, np.nan), np.zeros(count)

    def or_default(name: str, default: Any = None) -> Floats:
        default = fields.ITEM[name].default if default is None else default
        return filled(values[name], default) if name in values else zero + default

    period = or_default("period")
    annual = or_default("annual_demand", values.get("demand_mean", blank) * (DAYS_PER_YEAR / period))
    mean = or_default("demand_mean", annual * (period / DAYS_PER_YEAR)) / period
    demanded = annual > 0
    floor, late = values.get("min_safety_stock", blank), or_default("lead_time_sd_days", 0.0)
    calibration = values.get("calibration", blank)
    priced = "shortage_cost" in values
    shortage_cost = (
        np.where(np.isnan(values.get("fill_rate", blank)), values["shortage_cost"], np.nan) if priced else blank
    )

    def of_period(name: str, power: int) -> Floats:
        return values[name] ** power / period * demanded if name in values else blank

    return Items(
        annual_demand=annual,
        order_cost=values.get("order_cost", blank),
        holding_cost=or_default("holding_cost", values.get("unit_cost", blank) * values.get("holding_rate", blank)),
        mean=mean * demanded,
        variance=of_period("demand_sd", 2),
        shortfall=1 - values.get("fill_rate", blank),
        backorder_rate=or_default("backorder_rate"),
        cycle_basis=(or_default("service_basis") == 1) | ~np.isnan(shortage_cost) | ~np.isnan(calibration),
        mismatch=np.abs(mean * DAYS_PER_YEAR - annual) > 0.1 * annual,
        lead_time_sd_days=late,
        lead_time_variance=(mean * late) ** 2 * demanded,
        review_lag_days=or_default("review_lag_days", 0.0),
        pack_size=values.get("pack_size", blank),
        min_order=values.get("min_order", blank),
        max_order=values.get("max_order", blank),
        min_safety_stock=floor if demanded.all() else np.where(demanded, floor, np.fmax(floor, 0.0)),
        fixed_review_days=values.get("fixed_review_days", blank),
        shortage_cost=shortage_cost,
        max_position=values["max_cover_days"] * mean * demanded if "max_cover_days" in values else blank,
        max_cover_days=values.get("max_cover_days", blank),
        shelf_life_days=values.get("shelf_life_days", blank),
        calibration=calibration,
        periodic_mean=of_period("periodic_demand_mean", 1),
        periodic_variance=of_period("periodic_demand_sd", 2),
        periodic_shortfall=blank,
        periodic_calibration=values.get("periodic_calibration", blank),
        cycle_days=blank,
        components=components,
    )
