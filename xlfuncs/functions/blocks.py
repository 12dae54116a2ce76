"""The functions that take an item as a block of labels and values."""

import numpy as np

from solver import InputError, fields, result_fields
from solver.paper import continuous, notes, periodic
from solver.paper.evaluation import assess
from solver.paper.policy import Policy

from ..model.cells import Cell, as_text, is_blank
from ..planning.pipeline import plan_catalogue
from ..planning.results import Results
from ..tables.parse.numbers import is_number
from ..views import item as views
from ..views.listing import fit
from ..views.plan import notes_text, plan_listing
from . import arguments, ranges
from .registry import FUNCTIONS, cell_function
from .single import INPUTS
from .warnings import WARNING_PREFIX


def _one(item: Cell, components: Cell) -> Results:
    return ranges.one_item(ranges.layout_of(item, components))


@cell_function(item="Labels and values for one item; or a table of items with its header row.")
def OPT_POLICY(item: Cell, components: Cell = None) -> Cell:
    """Both review models side by side for one item. For a table, one result row beside each input row."""
    layout = ranges.layout_of(item, components)
    if layout.is_table:
        answers = plan_listing(plan_catalogue(ranges.catalogue_of(layout)), for_cell=True)
        return ranges.aligned(answers.only(*result_fields.RESULT), layout.items)  # a wider spill could break a sheet
    return views.side_by_side(ranges.one_item(layout), for_cell=True)


@cell_function()
def MINIMAX_TABLE(item: Cell, components: Cell = None, model: Cell = None) -> Cell:
    """Every candidate lead time with its policy and cost, and the best one marked."""
    plan, is_periodic = arguments.with_model(_one(item, components).plan, model)
    candidates = plan.periodic_candidates if is_periodic else plan.continuous_candidates
    return views.candidate_table(_answered(candidates))


@cell_function()
def MINIMAX_CRASH_PLAN(item: Cell, components: Cell = None) -> Cell:
    """Which components to pay to shorten under continuous review, each against the break-even price."""
    return views.crash_table(_one(item, components))


@cell_function(
    order_or_review="Your order quantity (Q); or, for a periodic model, your review interval in days (T).",
    level="Your reorder point (r); or, for a periodic model, your target level (R).",
    lead_time_days="The lead time that you pay for. Default: the normal lead time, with nothing crashed.",
    demand='"worst" (default) or "normal": the demand under which to judge your policy.',
)
def MINIMAX_EVALUATE(
    item: Cell,
    order_or_review: Cell,
    level: Cell,
    components: Cell = None,
    lead_time_days: Cell = None,
    model: Cell = None,
    demand: Cell = None,
) -> Cell:
    """The cost split and fill rate of your own policy, beside the optimum."""
    plan, is_periodic = arguments.with_model(_one(item, components).plan, model)
    size = arguments.scalar(
        order_or_review, "order_or_review", fields.ITEM["current_review_days" if is_periodic else "min_order"]
    )
    stock = arguments.scalar(level, "level", fields.ITEM["current_reorder_point"])
    days = arguments.scalar(lead_time_days, "lead_time_days", fields.ITEM["lead_time_days"])
    if not (1 / fields.LARGEST < size < fields.LARGEST and abs(stock) < fields.LARGEST):
        raise InputError(
            f"order_or_review must be a number above 0, and level a number; both below {fields.LARGEST:g}."
        )
    yours: Policy = assess(
        periodic.evaluate if is_periodic else continuous.evaluate,
        plan.reviewed if is_periodic else plan.items,
        np.array([size]),
        np.array([stock]),
        None if np.isnan(days) else np.array([days]),
        as_text(arguments.only(demand, "demand")) or "worst",
    )
    return views.evaluation(yours, plan.periodic if is_periodic else plan.continuous)


@cell_function(input_name='The input to vary, such as "fill_rate".', values="The values to try.")
def MINIMAX_SENSITIVITY(item: Cell, input_name: Cell, values: Cell, components: Cell = None) -> Cell:
    """Both policies optimised again for each value of one input, one row a value."""
    name = as_text(arguments.only(input_name, "input_name"))
    tried = [cell for cell in arguments.cells_of(values) if not is_blank(cell)]
    if not tried:
        raise InputError("values is empty; give at least one value to try.")
    results = ranges.swept(ranges.layout_of(item, components), name, tried)
    answers = plan_listing(results, for_cell=True).without("sku", "location")
    shown = [float(cell) if is_number(cell) and not isinstance(cell, str) else fit(as_text(cell)) for cell in tried]
    rows = ([fit(cell) if isinstance(cell, str) else cell for cell in row] for row in answers.rows())
    return [[name, *answers.labels], *([value, *row] for value, row in zip(shown, rows, strict=True))]


@cell_function()
def MINIMAX_VS_NORMAL(item: Cell, components: Cell = None) -> Cell:
    """Minimax beside the optimum for normal demand: what the guarantee costs, and what skipping it risks."""
    return views.versus_normal(_one(item, components).plan)


@cell_function(
    item="An item block or table. Or annual_demand, to check the arguments of MINIMAX_Q and its five siblings. "
    'Or the name of any function, such as "MINIMAX_EVALUATE", followed by its arguments.',
    components="The components, if they are not in item. Or order_cost, when checking those arguments.",
    **{f"more_{at}": "After a function's name: one of its last arguments." for at in range(1, 9)},
)
def MINIMAX_CHECK(
    item: Cell,
    components: Cell = None,
    holding_cost: Cell = None,
    demand_sd: Cell = None,
    fill_rate: Cell = None,
    lead_time: Cell = None,
    backorder_rate: Cell = None,
    demand_mean: Cell = None,
    period: Cell = None,
    model: Cell = None,
    more_1: Cell = None,
    more_2: Cell = None,
    more_3: Cell = None,
    more_4: Cell = None,
    more_5: Cell = None,
    more_6: Cell = None,
    more_7: Cell = None,
    more_8: Cell = None,
) -> Cell:
    """Says OK, with any notes, or what is wrong with the input. Give it the arguments of the function that failed."""
    rest = holding_cost, demand_sd, fill_rate, lead_time, backorder_rate, demand_mean, period
    try:
        if other := FUNCTIONS.get(as_text(arguments.cells_of(item)[0]).upper()):
            passed = components, *rest, model, more_1, more_2, more_3, more_4, more_5, more_6, more_7, more_8
            return _verdict_on(other.call(*passed[: len(other.arguments)]))
        spare: set[int] = set()
        if all(is_blank(cell) for value in rest for cell in arguments.cells_of(value)):
            results = plan_catalogue(ranges.catalogue_of(ranges.layout_of(item, components)))
            flags = results.plan.flags
        else:
            given = arguments.Arguments.of(dict(zip(INPUTS, (item, components, *rest), strict=True)))
            results, spare = given.planned(), given.spare
            plan, is_periodic = arguments.with_model(results.plan, model)
            flags = plan.flags
            if not is_periodic and not (flags & notes.BITS[notes.Note.NO_PERIODIC]).any():
                flags = notes.continuous_flags(plan.items, plan.continuous)
    except InputError as error:
        return str(error)
    log = results.log
    if problems := [each for row, found in sorted(log.errors.items()) if row not in spare for each in found]:
        return ranges.first_problems(list(dict.fromkeys(problems)))
    own = list(dict.fromkeys(note.text for item_notes in log.notes.values() for note in item_notes))[:5]
    text = notes_text(int(np.bitwise_or.reduce(flags)), own)
    return f"OK, but note: {text}" if text else "OK"


def _verdict_on(answer: Cell) -> str:
    """Return the reason for another function's first failed row, or else its first warning, or else "OK"."""
    texts = [cell for cell in arguments.cells_of(answer) if isinstance(cell, str)]
    for text in texts:
        if text.startswith(arguments.ERROR_PREFIX):
            return text.removeprefix(arguments.ERROR_PREFIX)
    if errors := _row_errors(answer):
        return errors[0]
    for text in texts:
        if text.startswith(WARNING_PREFIX):
            return f"OK, but note: {text}"
    return "OK"


def _row_errors(answer: Cell) -> list[str]:
    """Return what a table of results has in its column of errors."""
    error_label = result_fields.RESULT["error"].label
    notes_label = result_fields.RESULT["notes"].label
    rows = answer if isinstance(answer, list) else []
    for top, header in enumerate(rows):
        if error_label in header and notes_label in header:
            column = header.index(error_label)
            return [row[column] for row in rows[top + 1 :] if row[column]]
    return []


def _answered(policy: Policy) -> Policy:
    if np.isnan(policy.annual_cost).all():
        raise InputError(notes.Note.NO_PERIODIC.sentence)
    return policy
