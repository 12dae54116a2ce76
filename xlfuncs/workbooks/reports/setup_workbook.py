"""The setup workbook, in which a user confirms how their exports are read."""

import datetime as dt
from collections.abc import Mapping, Sequence

from solver import fields
from solver.fields import Field

from ...model.cells import DATE_FORMAT, Cell, as_text, counted
from ...model.side_tables import EVENT_KINDS
from ...views import setup as names
from ...views.setup import SetupContent
from ..book import ABOUT_WIDTHS, Book, Sheet
from ..style import WARM, text_height

_STEPS = (
    "Check the marked rows on Columns and Values. Each has our proposal; the yellow cells are yours to change.",
    "On Settings, replace each assumption with your own figure, and fill in any rate or unit that is asked for.",
    "Save this workbook. Each week, save your exports as Files says, and double-click the launcher beside it.",
)
_TOPICS = {
    "Files": "Where each export is saved, from this workbook's folder. Only files in or under it can be named. "
    "After adding one, run minimax setup on this workbook again.",
    "Columns": "What each column of an export holds. Several may be on_hand, on_order or backorders, and are added up. "
    "To give a unit, type it after the field, as in lead_time_days (weeks).",
    "Values": "How each kind of line counts. Subtract credit notes and returns; leave out receipts, transfers and "
    "cancelled lines.",
    "Settings": "Values for items that have none of their own; exchange rates and the sizes of units; and the flags of "
    "the minimax command. Add a row such as rate: USD or unit: Pallet for another.",
    "Item fields": "What no export has, typed by item code. It replaces the export's value. Any item field can "
    "be a column.",
    "Events": "Promotions, moving holidays and closures, past and coming. Leave SKU blank for all items. Leave Lift "
    "blank to learn it from past events of that name; -100% is a closed shop. Kind ignore leaves those sales out, and "
    "supplier closed takes no orders.",
    "Forecast": "Your own forecast for any items and periods, each dated by its first day. Ours fills the gaps.",
    "Suppliers": "Each supplier's terms, under the name that the items give it. Its order cost is paid once for each "
    "purchase order; the order_cost on Settings is then that of one line. Its lead time is for items that have none.",
    "Prices": "The price of every unit in an order of at least that size, with any dates, unit, currency and terms. "
    "For real lead times, add your past orders on Files, as receipts.",
    "Kits": "What a kit is made up of when it is sold: a row for each part. Its parts are ordered, and it never is.",
    "Customer orders": "What is promised and not yet shipped, unless an export on Files has it. It takes the place of "
    "the forecast around its date, and only the rest is added.",
    "Warehouses": "On Item fields, give a shop's row the location that it is Supplied from, and the lead time of a "
    "transfer. For all rows at once, add a row supplied_from on Settings.",
    "Orders on their way": "minimax export records what it sends in a workbook beside this one, whose name ends in "
    "placed orders. Unless an export gives your open orders, they count until their due date. Correct them there.",
    "When an export changes": "If a column in use goes missing, or a new kind of line appears where kinds matter, "
    "the run stops and names it. Run minimax setup on this workbook: your answers are kept as values, and the "
    "workbook as you left it is kept under a name with its date.",
}
_SPARE_ROWS = 500


def build(content: SetupContent) -> bytes:
    book = Book("Minimax inventory setup")
    _start(book.sheet("Start", (1.5, 18, 110)), content)

    sheet = _table(
        book, names.FILES, {"Table": 16, "File": 50, "Sheet": 26}, [*content.files, *[("", "", "")] * 3], (0, 1, 2)
    )
    _choose(sheet, (1, 0, len(content.files) + 3, 0), list(content.answers), "Which table this export is.")

    widths = {"Table": 16, "Header": 30, "Examples": 42, "Field": 24, "Question": 64}
    sheet = _table(book, names.COLUMNS, widths, content.columns, (3,))
    for row, each in enumerate(content.columns, 1):
        _choose(
            sheet,
            (row, 3, row, 3),
            f"=fields_of_{each.table}",
            "The field that this column holds, or ignore.",
            strict=False,
        )

    widths = {"Table": 16, "Header": 26, "Value": 32, "Lines": 10, "Units": 13, "Counts as": 13, "Question": 52}
    sheet = _table(book, names.VALUES, widths, content.values, (5,))
    _choose(
        sheet,
        (1, 5, len(content.values) + _SPARE_ROWS, 5),
        ["count", "subtract", "leave out"],
        "How these lines count.",
    )

    _settings(book, content)
    _typed(book, names.TYPED, fields.ITEM, content.typed)
    events = content.side_tables.get("events") or [[each.header for each in fields.EVENT.values()]]
    _typed(book, "Events", fields.EVENT, events)
    sold = {name: fields.SALE[name] for name in ("sku", "location", "date", "quantity")}
    _typed(book, "Forecast", sold, content.side_tables.get("forecast") or [[each.header for each in sold.values()]])
    promised = {name: fields.CUSTOMER_ORDER[name] for name in ("sku", "open_quantity", "due_date", "location", "uom")}
    lists = {"suppliers": fields.SUPPLIER, "prices": fields.PRICE, "kits": fields.KIT, "customer_orders": promised}
    for table, known in lists.items():
        rows = content.side_tables.get(table) or [[each.header for each in known.values()]]
        _typed(book, table.replace("_", " ").capitalize(), known, rows)
    about = book.sheet(names.ABOUT, ABOUT_WIDTHS)
    about.about("setup", _TOPICS)
    about.put(len(_TOPICS) + 6, 1, names.FINGERPRINT, "muted")
    about.put(len(_TOPICS) + 6, 2, content.fingerprint, "muted left")
    choices = book.sheet("Lists")
    choices.raw.hide()
    for column, (table, answers) in enumerate(content.answers.items()):
        for row, answer in enumerate(answers):
            choices.put(row, column, answer)
        book.define(f"fields_of_{table}", choices.ref(0, column, len(answers) - 1))
    return book.close()


def _start(sheet: Sheet, content: SetupContent) -> None:
    sheet.title("How your exports are read", "Settle it here once; every run then follows it.")
    questions = content.questions
    sheet.section(3, 1, counted(len(questions), "open question") if questions else "No open questions", 2)
    steps = [(f"Step {number}", text) for number, text in enumerate(_STEPS, 1)]
    sheet.section(len(questions) + 5, 1, "What to do", 2)
    for row, (label, text) in (*enumerate(questions, 4), *enumerate(steps, len(questions) + 6)):
        sheet.put(row, 1, label, "bold line top wrap")
        sheet.put(row, 2, text, "line top wrap")
        sheet.raw.set_row(row, text_height(len(text), 110) + 3)
        if label in names.SHEETS:
            sheet.raw.write_url(row, 1, f"internal:{label}!A1", sheet.book.format("bold line top entry"), label)


def _table(
    book: Book, name: str, widths: dict[str, int], rows: Sequence[Sequence[Cell]], inputs: Sequence[int]
) -> Sheet:
    """Rows with a question, which is the last column, are marked for as long as it stands."""
    sheet = book.sheet(name, list(widths.values()))
    for at, label in enumerate(widths):
        sheet.put(0, at, label, "header" if label in ("Lines", "Units") else "header indent")
    sheet.raw.freeze_panes(1, 0)
    sheet.raw.repeat_rows(0)
    for row, cells in enumerate(rows, 1):
        for at, (label, cell) in enumerate(zip(widths, cells, strict=True)):
            style, is_count = "input" if at in inputs else "line", label in ("Lines", "Units")
            shown = ("#,##0" if (cell or 0) % 1 == 0 else "#,##0.00") if is_count else "@"
            sheet.put(row, at, cell, f"{style} {'right' if is_count else 'indent wrap'}", shown)
        longest = max(
            text_height(len(as_text(cell)), width - 3) for cell, width in zip(cells, widths.values(), strict=True)
        )
        sheet.raw.set_row(row, longest + 2)
    if "Question" in widths and rows:
        last = len(widths) - 1
        for first, end in ((0, inputs[0] - 1), (last, last)):
            sheet.highlight((1, first, len(rows), end), f'${"ABCDEFG"[last]}2<>""', bg_color=WARM)
    return sheet


def _choose(
    sheet: Sheet, area: tuple[int, int, int, int], source: str | list[str], prompt: str, *, strict: bool = True
) -> None:
    sheet.raw.data_validation(
        *area, {"validate": "list", "source": source, "input_message": prompt, "show_error": strict}
    )


def _settings(book: Book, content: SetupContent) -> None:
    rows = [(each.setting, None, each.meaning, each.question) for each in content.settings]
    sheet = _table(book, names.SETTINGS, {"Setting": 22, "Value": 22, "Meaning": 88, "Question": 32}, rows, (1,))
    for row, each in enumerate(content.settings, 1):
        field = fields.ITEM.get(each.setting)
        shown = DATE_FORMAT if isinstance(each.value, dt.date) else "0.0#%" if field and field.is_share else "General"
        is_text = isinstance(each.value, str) or (not field and each.setting != "today" and ":" not in each.setting)
        sheet.put(row, 1, each.value, "input indent", "@" if is_text else shown)
        if each.choices:
            _choose(sheet, (row, 1, row, 1), list(each.choices), "Leave it blank for the usual.")
    marked = f'LEFT($C2,{len(names.ASSUMPTION)})="{names.ASSUMPTION}"'
    for column in (0, 2):
        sheet.highlight((1, column, len(rows), column), marked, bg_color=WARM)


def _typed(book: Book, name: str, known: Mapping[str, Field], rows: Sequence[Sequence[Cell]]) -> None:
    """A sheet to type in, with what has been typed. Each header's field gives its column a format and a check."""
    by_header = {each.header: each for each in known.values()}
    sheet = book.sheet(name, gridlines=True)
    sheet.raw.freeze_panes(1, 1)
    sheet.raw.set_row(0, 30)
    declared = [by_header.get(as_text(cell)) for cell in rows[0]]
    formats = list(map(_format_of, declared))
    for at, (field, shown) in enumerate(zip(declared, formats, strict=True)):
        header, area = rows[0][at], (1, at, len(rows) + _SPARE_ROWS, at)
        sheet.raw.set_column(
            at, at, 26 if field and field.name == "name" else 16, book.format(_style("entry", shown), shown)
        )
        sheet.put(
            0,
            at,
            header,
            _style("header", shown),
            DATE_FORMAT if isinstance(header, dt.date) else "General",
        )
        if field and field.name == "kind":
            _choose(sheet, area, list(EVENT_KINDS), field.help)
        elif field and shown != "@":
            sheet.validate(area, field)
    for row, cells in enumerate(rows[1:], 1):
        for at, cell in enumerate(cells):
            shown = DATE_FORMAT if isinstance(cell, dt.date) else formats[at] if at < len(formats) else "General"
            sheet.put(row, at, as_text(cell) if shown == "@" else cell, _style("entry", shown), shown)


def _style(style: str, number_format: str) -> str:
    return style + " indent" * (number_format == "@")


def _format_of(field: Field | None) -> str:
    if field is None or field.name == "discontinued":
        return "General"
    return field.number_format if field.dimension == "text" else "0.0#%" if field.is_share else "General"
