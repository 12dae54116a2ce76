"""The named cells behind the order list's date, headline and advice."""

from collections.abc import Mapping

from xlsxwriter.utility import quote_sheetname

from ....model.cells import DATE_FORMAT, Cell, Rows
from ....views.charts import EXCEL_DAY_ZERO
from ....views.formats import BUYING_LIST, BUYING_SETTINGS, EXAMPLE_CODE, EXAMPLE_DAY, EXAMPLE_LAST_SALE, EXAMPLE_WEEKS
from ....views.orders import FAILED, TRANSFER_FROM
from ...book import Formula, Sheet, quoted
from . import order_list
from .order_list import column

WIDTHS = (1.5, 46, 16, 16, 16)
_TODAY = f'VLOOKUP("Today",{BUYING_SETTINGS}[#All],2,FALSE)'
_CURRENCY = f'VLOOKUP("Currency",{BUYING_SETTINGS}[#All],2,FALSE)'
_IN_THE_WAY = "Something is typed where the list has to go. Clear every cell below and beside A5."


def _steps(lines: Rows, arguments: str) -> list[tuple[str, str, str, Cell]]:
    """Name, label, formula, and its value for the example. Without a formula, the value is a constant."""
    cells = {name: [row[at] for row in lines[1:]] for at, name in enumerate(order_list.COLUMNS)}
    corner, day = f"'{BUYING_LIST}'!$A${order_list.TOP + 1}", (EXAMPLE_DAY - EXCEL_DAY_ZERO).days
    # fmt: off
    return [
        ("example_code", "A code of the example", "", EXAMPLE_CODE),
        ("example_lines", "Its lines of sales", "", EXAMPLE_WEEKS),
        ("example_last_day", "The date of its last line", "", EXAMPLE_LAST_SALE),
        ("example_day", "The example's day", "", EXAMPLE_DAY),
        ("example_items", "Its items", "", len(lines) - 1),
        ("is_example", "The sales are still the example",
            "IFERROR(AND(COUNTIF(Sales[#All],example_code)=example_lines,MAX(Sales[#All])=example_last_day),FALSE)",
            True),
        ("fixed_day", "The day typed on Settings", f'IFERROR(IF(LEN({_TODAY})=0,"",{_TODAY}),"")', ""),
        ("order_day", "The day of the list", 'IF(fixed_day<>"",fixed_day,IF(is_example,example_day,TODAY()))', day),
        ("is_running", "The functions are running", "ISNUMBER(MINIMAX_SHORTAGE(TODAY(),0,0))", False),
        ("has_list", "There is a list", f'IFERROR({corner}="SKU",FALSE)', True),
        ("diagnosis", "If not, what MINIMAX_CHECK says",
            f'IF(AND(is_running,NOT(has_list)),MINIMAX_CHECK("MINIMAX_ORDERS",{arguments}),"")', ""),
        ("why_no_list", "The same, for the first sheet",
            f'IFERROR(IF(LEFT(diagnosis,2)="OK",{quoted(_IN_THE_WAY)},diagnosis),"A table could not be passed to the '
            'function. It may be too large, or have been deleted: see About.")', ""),
        ("listed", "Items listed", f'COUNTIF({column("status")},"?*")', len(lines) - 1),
        ("is_cut_short", "The list has not grown, as in Excel 2019",
            # An item may have several rows, so only the function can tell how long the list should be.
            "IF(AND(listed=example_items,COUNTA(INDEX(Items[#All],0,1))-1>listed),"
            f"ROWS(MINIMAX_ORDERS({arguments}))-1>MAX(listed,warnings),FALSE)", False),
        ("to_send", "Lines to transfer",
            f'COUNTIFS({column("order_now")},">0",{column("supplier")},"{TRANSFER_FROM}*")', 0),
        ("to_order", "Lines to order", f'COUNTIF({column("order_now")},">0")-to_send',
            sum(map(bool, cells["order_now"]))),
        ("order_value", "Their value", f'SUMIF({column("order_value")},">0")', sum(cells["order_value"])),
        ("home_currency", "Their currency", f'IFERROR(UPPER(TRIM({_CURRENCY}&"")),"")', ""),
        ("unpriced", "Lines with no price",
            f'to_order-COUNTIFS({column("order_now")},">0",{column("order_value")},">=0")', 0),
        ("failed", "Lines with an error", f'COUNTIF({column("status")},"{FAILED}")', 0),
        ("to_check", "Lines to check", f'COUNTIF({column("check")},"?*")-failed', sum(map(bool, cells["check"]))),
        ("warnings", "Warnings", f'COUNTIF({column("warnings")},"?*")', 0),
        ("first_warning", "The first", f'IFERROR(INDEX({column("warnings")},1)&"","")', ""),
        ("needs_attention", "The headline is red",
            'OR(NOT(has_list),stray_cells>0,is_cut_short,failed>0,warnings>0,fixed_day<>"")', False),
    ]
    # fmt: on


def draw(sheet: Sheet, tables: Mapping[str, tuple[str, int]], lines: Rows, arguments: str) -> dict[str, Cell]:
    """``tables`` has each table's sheet and its count of lines. Returns the values that are stored, by name."""
    sheet.title("Workings", "These feed the top of the order list. There is nothing to change here.")
    steps = _steps(lines, arguments)
    for row, (name, label, formula, value) in enumerate(steps, 3):
        shown = DATE_FORMAT if name.endswith("_day") else "General"
        sheet.put(row, 1, label, "line")
        sheet.put(row, 2, Formula(formula) if formula else value, "line left", shown, name=name, stored=value)
    sheet.header(row + 2, 1, ["Sheet", "Rows in its table", "Cells outside it"], left=3)
    for at, (table, (name, count)) in enumerate(tables.items(), row + 3):
        outside = f"COUNTA({quote_sheetname(name)}!$A:$AZ)-COUNTA({table}[#All])"
        sheet.put(at, 1, name, "line")
        sheet.put(at, 2, Formula(f"ROWS({table}[#All])-1"), "line left", stored=count)
        sheet.put(at, 3, Formula(f"MAX(0,{outside})"), "line left", stored=0)
    names, strays = sheet.ref(row + 3, 1, at), sheet.ref(row + 3, 3, at)
    sheet.put(at + 1, 1, "The most, and on which sheet", "total")
    sheet.put(at + 1, 2, Formula(f"MAX({strays})"), "total left", name="stray_cells", stored=0)
    worst = f'IF(stray_cells>0,INDEX({names},MATCH(stray_cells,{strays},0)),"")'
    sheet.put(at + 1, 3, Formula(worst), "total left", name="stray_sheet", stored="")
    return {name: value for name, _, _, value in steps}
