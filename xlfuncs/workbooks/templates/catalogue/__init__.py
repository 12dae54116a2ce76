"""The live catalogue: one row an item, both review models, in ordinary formulas. ``minimax solve`` reads it too."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from solver import fields, result_fields
from solver.fields import Field

from ....model.cells import column_letters
from ...book import ABOUT_WIDTHS, Book, Formula, Sheet, calculated, quoted
from ...long_tables import MOST_ROWS
from ...style import BAD, GREY, RED, UNITS
from ..formulas import first_of
from ..policy.inputs import input_format
from . import components, inputs, policies, summary
from .content import Content, Row
from .rows import Step, entry_column, finish, formula_columns

#: Past these, a workbook is slow to write and to recalculate.
MOST_ITEMS, MOST_COMPONENTS = 5000, 20_000
SPARE_ITEMS, SPARE_COMPONENTS = 50, 100
_WIDTH = 9.5
#: These are folded away where nobody has used them.
_ALWAYS_SHOWN = ("sku", "demand_mean", "demand_sd", "order_cost", "fill_rate", "lead_time_days")

_TOPICS = {
    "How to use it": "Type in the blue columns of Items, and the green ones follow. They are ordinary formulas, for "
    "Excel 2016 or later. A new item goes in the next free row. To add more rows, copy the last green row and "
    "insert it above itself. The + signs above the sheet unfold more inputs, and the workings.",
    "Items": "One row an item. It needs demand (annual, or a mean per period), the demand SD, an order cost, a holding "
    "cost (or a unit cost and holding rate), a fill rate, and a lead time or components. Select a cell to see what it "
    "means. You may insert columns of your own before the green ones.",
    "Check": "A row that turns red has a fault, which its Check column names. Check also says when the formulas cannot "
    "be sure of the cheapest policy, as with some packs and safety-stock floors. The policy shown then still meets the "
    "fill rate.",
    "Components": "The parts of an item's lead time that you could pay to shorten, in any order. Without a location "
    "they serve the item at every location that has none of its own. Hidden formulas read each row, so to add a row "
    "in the middle, copy a whole row and insert the copy.",
    "Defaults": "A value here fills that field wherever Items leaves it blank.",
    "Sales history": "Paste sales as rows of code, date and quantity, and leave those items' demand blank. Formulas "
    "cannot forecast, so run: minimax solve catalogue.xlsx --live -o plan.xlsx. That gives this workbook with the "
    "forecast and its calibration as inputs. Their worst-case fill rate is then an estimate, and below the rate "
    "expected.",
    "Orders": "Fill in the stock on hand, and any Open orders, and run: minimax orders catalogue.xlsx -o orders.xlsx. "
    "For an order list in the workbook itself, use buying.xlsx.",
    "Units": "Costs are in any one currency. A year is 52 weeks, or 364 days.",
}


def build(content: Content) -> bytes:
    """Return the workbook, with the results of its formulas stored."""

    def draw(book: Book) -> None:
        _items(book.sheet("Items", gridlines=True), content)
        totals = book.sheet("Summary", summary.WIDTHS)
        components.draw(
            book.sheet("Components", gridlines=True), content.components, len(content.components) + SPARE_COMPONENTS
        )
        _defaults(book.sheet("Defaults", (24, 14, 20, 34, 80)), content.defaults)
        _table(book, "Sales history", [fields.SKU, fields.LOCATION, fields.DATE, fields.QUANTITY])
        _table(book, "Open orders", list(fields.OPEN_ORDER.values())[:4])
        summary.draw(totals, is_estimate=content.is_estimate)
        book.sheet("About", ABOUT_WIDTHS).about("catalogue", _TOPICS)

    return calculated("Minimax inventory catalogue", draw)


def _results(*, is_estimate: bool) -> list[Step]:
    """Return the columns of results. A fill rate that rests on a forecast is not called guaranteed."""
    steps = []
    for name, formula in policies.RESULTS.items():
        field = result_fields.RESULT[name]
        label = "Check" if name == "error" else field.label
        if is_estimate:
            label = re.sub("(?i)guaranteed", "worst-case", label).capitalize()
        steps.append(Step(f"result_{name}", label, formula, _result_format(field)))
    return steps


def _result_format(field: Field) -> str:
    if field.dimension == "text":
        return "General"
    return UNITS if field.number_format == "#,##0.0" else field.number_format


def _items(sheet: Sheet, content: Content) -> None:
    """Draw the Items sheet. From the left: the inputs, the user's own columns, the results, and the workings."""
    count = len(content.items) + SPARE_ITEMS
    shown, folded = _input_columns(content)
    input_names = [*shown, *folded]
    results = _results(is_estimate=content.is_estimate)
    workings = (*inputs.STEPS, *policies.STEPS)
    keys = [
        *map(inputs.key, input_names),
        *(field.name for field in content.own.fields),
        *(step.key for step in (*results, *workings)),
    ]
    places = {key: column for column, key in enumerate(keys)}
    first_result = places[results[0].key]

    _draw_inputs(sheet, content, input_names, places, count)
    _fold(sheet, len(shown), len(input_names) - 1, input_names)
    _draw_formulas(sheet, results, workings, places | {"last_input": len(input_names) - 1}, count)
    _mark_faults(sheet, first_result, places["result_error"], count)
    sheet.raw.set_column(places["used"], len(keys) - 1, 12, None, {"level": 1, "hidden": True})
    for key in ("used", "group", *summary.WORKINGS):
        sheet.book.define(f"item_{key}", sheet.ref(1, places[key], count))
    sheet.raw.autofilter(0, 0, count, len(keys) - 1)

    sheet.raw.print_area(0, 0, len(content.items) + 10, places["result_notes"])
    sheet.raw.fit_to_pages(0, 0)
    sheet.raw.set_print_scale(62)
    sheet.raw.set_v_pagebreaks([first_result])
    frozen = 2 if any(item.get("location") for item in content.items) else 1
    sheet.raw.repeat_columns(0, frozen - 1)
    finish(sheet, frozen, count)


def _input_columns(content: Content) -> tuple[list[str], list[str]]:
    """Return the input fields that are shown, and those that are folded away because no item uses them."""
    shown = []
    folded = []
    for name in dict.fromkeys(("sku", "location", *inputs.READ, *content.carried)):
        if name in _ALWAYS_SHOWN or any(item.get(name) is not None for item in content.items):
            shown.append(name)
        else:
            folded.append(name)
    return shown, folded


def _draw_inputs(sheet: Sheet, content: Content, names: Sequence[str], places: Mapping[str, int], count: int) -> None:
    """Draw the columns that are typed in: ours, each with a name, and then the user's own."""
    for column, name in enumerate(names):
        cells = [item.get(name) for item in content.items]
        entry_column(sheet, column, fields.ITEM[name], cells, count, least_width=_WIDTH)
        sheet.book.define("fixed_lead_time_days" if name == "lead_time_days" else name, sheet.ref(1, column, count))
    for field in content.own.fields:
        entry_column(sheet, places[field.name], field, content.own.cells(field.name), count, is_own=True)


def _draw_formulas(
    sheet: Sheet, results: Sequence[Step], workings: Sequence[Step], places: Mapping[str, int], count: int
) -> None:
    """Draw the results and the workings, and give each result a name."""
    for step in results:
        style = "result alert" if step.key == "result_error" else "result"
        formula_columns(sheet, places, [step], count, style, "results")
    formula_columns(sheet, places, workings, count, "muted", "theirs")
    for step in results:
        width = {"result_error": 46, "result_notes": 60}.get(step.key, 10)
        sheet.raw.set_column(places[step.key], places[step.key], width)
        sheet.book.define(step.key.removeprefix("result_"), sheet.ref(1, places[step.key], count))


def _mark_faults(sheet: Sheet, first_result: int, check_column: int, count: int) -> None:
    """Turn a row red where its Check names a fault, and its Check grey where that is only a remark."""
    check = f"${column_letters(check_column)}2"
    is_remark = ",".join(f"LEFT({check},{len(text)})={quoted(text)}" for text in (policies.SOUND, inputs.FROM_HISTORY))
    sheet.highlight((1, check_column, count, check_column), f"OR({is_remark})", font_color=GREY, bold=False)
    is_faulty = f'AND({check}<>"",NOT(OR({is_remark})))'
    for left, right in ((0, 0), (first_result, check_column - 1)):  # Check itself may be off the screen
        sheet.highlight((1, left, count, right), is_faulty, font_color=RED, bg_color=BAD)


def _fold(sheet: Sheet, first: int, last: int, names: Sequence[str]) -> None:
    for at in range(first, last + 1):
        field = fields.ITEM[names[at]]
        look = sheet.book.format("entry" if field.dimension == "text" else "entry right", input_format(field))
        sheet.raw.set_column(at, at, 10.5, look, {"level": 1, "hidden": True})


def _defaults(sheet: Sheet, values: Row) -> None:
    sheet.header(0, 0, ["Field", "Value", "Unit", "Check", "Meaning"], left=5, height=20)
    for row, name in enumerate(inputs.DEFAULTS, 1):
        field, cell = fields.ITEM[name], f"default_{name}"
        sheet.put(row, 0, field.label, "line")
        sheet.put(row, 1, values.get(name), "input right", input_format(field), name=cell)
        sheet.put(row, 2, field.unit, "line muted indent")
        sheet.put(row, 3, Formula(first_of(inputs.check(cell, field))), "line alert")
        sheet.put(row, 4, field.help, "line muted")
        sheet.validate((row, 1, row, 1), field)
    sheet.book.define("default_checks", sheet.ref(1, 3, row))


def _table(book: Book, name: str, columns: Sequence[Field]) -> None:
    """Only headers, in the first row, so that any program can read the sheet."""
    sheet = book.sheet(name, gridlines=True)
    for at, field in enumerate(columns):
        entry_column(sheet, at, replace(field, unit=""), [], MOST_ROWS)
    finish(sheet, 1, MOST_ROWS)
    sheet.raw.set_row(0, 20)
    sheet.raw.set_portrait()
