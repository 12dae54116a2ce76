"""Python keywords to checked, broadcast items."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from . import fields
from .base import Floats, InputError
from .items import Fault, Items, build, complete_components, component_faults, faults, limit_faults
from .lead_time import Components
from .shortage_cost import with_implied_periodic_shortfall, with_implied_shortfall

Shape = tuple[int, ...]


def numbers(name: str, value: Any) -> Floats:
    """One argument as an array of floats, in which None and masked entries are NaN."""
    field = fields.ITEM.get(name)
    try:
        if field and field.choices:
            words, places = np.unique(np.asarray(value, dtype=str), return_inverse=True)
            chosen = [field.choice(word) for word in words]
            if None not in chosen:
                return np.array(chosen, dtype=float)[places].reshape(np.shape(value))
            value = str(words[chosen.index(None)])
        elif (array := np.ma.asarray(value)).dtype.kind in "iufO":
            values = np.ma.filled(array.astype(float, copy=name != "lead_time"), np.nan)  # plans are lazy
            return np.asarray(field.as_share(values) if field else values)
    except (TypeError, ValueError):
        pass
    wanted = field.limits if field and field.choices else "a number or an array of numbers"
    raise InputError(f"{name} is {value!r:.60}; it must be {wanted}.")


def refuse(found: Sequence[Fault], values: Mapping[str, Floats], noun: str) -> None:
    """Raise the first fault, if there is one."""
    for fault in found:
        if fault.rows.any():
            row = int(fault.rows.argmax())
            value = values[fault.field][row] if fault.field in values else np.nan
            place = f" at {noun} index {row}" if len(fault.rows) > 1 else ""
            raise InputError(f"{fault.field}{'' if np.isnan(value) else f' = {value:g}'}{place} {fault.reason}.")


def _components(lead_time: Any) -> tuple[Components, Shape]:
    """Days, one list of components for all items, or a list of components for each item."""
    try:
        nested = isinstance(lead_time, list | tuple) and any(np.ndim(each) == 2 for each in lead_time[:1])
        counts = [len(each) for each in lead_time] if nested else []
        array = numbers("lead_time", [row for each in lead_time for row in each] if nested else lead_time)
    except (TypeError, ValueError) as error:
        raise InputError("lead_time must be days, or components as (normal, minimum, cost) rows.") from error
    if array.ndim < 2:
        return _fixed(array)
    if array.shape[-1] != 3 or not array.size or 0 in counts:
        raise InputError(
            f"lead_time has shape {array.shape}; each item needs components as (normal_days, minimum_days, "
            "crash_cost_per_day) rows. Pass a grid of fixed lead times as lead_time_days."
        )
    rows = np.array(array.reshape(-1, 3), order="F")
    refuse(
        component_faults(rows),
        dict(zip((each.name for each in fields.COMPONENT_COLUMNS[1:]), rows.T, strict=True)),
        "component",
    )
    rows = complete_components(rows)
    if nested:
        return Components.from_rows(rows, np.repeat(np.arange(len(counts)), counts), len(counts)), (len(counts),)
    return Components(*rows.reshape(-1, array.shape[-2], 3).T), array.shape[:-2]


def _fixed(days: Floats) -> tuple[Components, Shape]:
    values = {"lead_time_days": days.ravel()}
    missing = Fault("lead_time_days", np.isnan(days.ravel()), "is required; pass days or components as lead_time")
    refuse([missing, *limit_faults(values, fields.ITEM)], values, "item")
    return Components.fixed(days.ravel()), days.shape


def to_items(inputs: Mapping[str, Any], **more: Any) -> tuple[Items, Shape, dict[str, Floats]]:
    """Items, the shape they broadcast to, and every argument as a flat array. ``more`` broadcasts along."""
    inputs = {
        name: value
        for name, value in {**inputs, **more}.items()
        if value is not None and name not in ("sku", "location", *fields.STOCK)
    }
    if unknown := inputs.keys() - fields.ITEM.keys() - {"lead_time"} - more.keys():
        raise InputError(f"{min(unknown)} is not an input; the inputs are {', '.join(fields.ITEM)} and lead_time.")
    if "lead_time" in inputs and "lead_time_days" in inputs:
        raise InputError("Both lead_time and lead_time_days are given; pass only one.")
    if "lead_time" in inputs:
        components, lead_shape = _components(inputs.pop("lead_time"))
    else:
        components, lead_shape = _fixed(numbers("lead_time_days", inputs.pop("lead_time_days", None)))
    arrays = {name: numbers(name, value) for name, value in inputs.items()}
    try:
        shape = np.broadcast_shapes(lead_shape, *(array.shape for array in arrays.values()))
    except ValueError:
        sizes = "".join(f"{name} {array.shape}, " for name, array in arrays.items() if array.ndim)
        raise InputError(f"These shapes do not broadcast together: {sizes}lead_time {lead_shape}.") from None
    flat = {name: np.broadcast_to(array, shape).reshape(-1) for name, array in arrays.items()}
    values = {name: array for name, array in flat.items() if name in fields.ITEM}
    count = int(np.prod(shape))
    unset = [
        Fault(name, np.isnan(array), "is not a number; pass one")
        for name, array in flat.items()
        if name == "backorder_rate" or name in more
    ]
    refuse([*faults(values, count), *unset], flat, "item")

    def spread(part: Floats) -> Floats:
        lined_up = part.reshape(len(part), *(1,) * (len(shape) - len(lead_shape)), *lead_shape)
        return np.broadcast_to(lined_up, (len(part), *shape)).reshape(len(part), count)

    items = build(values, Components(*map(spread, vars(components).values())))
    return with_implied_periodic_shortfall(with_implied_shortfall(items)), shape, flat
