"""The order workbook's sheets about suppliers: today's orders and transfers, and the purchases to expect."""

from collections.abc import Mapping

from xlsxwriter.utility import xl_range

from solver.fields import Field

from ...model.cells import Cell, column_letters, counted
from ...planning.orders.order_list import Orders
from ...views import suppliers as views
from ...views.listing import Listing
from ...views.purchasing import home_name, label_in
from ...views.transfers import PickList
from ..book import Book, Formula, Sheet, criterion, quoted
from ..style import alignment, axis, bar, text_height

_WIDTHS = {"sku": 18, "supplier_sku": 16, "location": 16, "description": 30, "check": 44, "expedite": 40}
_WIDTHS |= {"purchase_uom": 15, "purchase_price": 15, "purchase_value": 17}
_WRAPPED = ("description", "purchase_uom", "check", "expedite")
_MOST_PAGE_BREAKS = 1000
ROW = Field("row", "Row on Today", "", "", number_format="General")


def following(today: Mapping[str, str]) -> dict[str, str]:
    """The formulas by which a line of another sheet shows what is on the first, however that has been sorted."""
    found = {
        "row": f"MATCH({{line}},{today['line']},0)",
        "order_now": f"IFERROR(N(INDEX({today['order_now']},{{row}})),0)",
    }
    quantity = "order_now"
    if "purchase_quantity" in today:
        quantity = "purchase_quantity"
        found[quantity] = f"IFERROR(N(INDEX({today[quantity]},{{row}})),0)"
    found["purchase_value"] = f'IF(ISNUMBER({{purchase_price}}),{{{quantity}}}*{{purchase_price}},"")'
    priced = today.keys() & {"unit_price", "order_value", "purchase_price"}
    return found | {
        name: f'IFERROR(IF(INDEX({today[name]},{{row}})="","",INDEX({today[name]},{{row}})),"")'
        for name in sorted(priced)
    }


def fill_orders(
    sheet: Sheet,
    groups: list[views.Order],
    orders: Orders,
    today: Mapping[str, str],
    places: Mapping[int, int],
    counts: Mapping[str, str],
) -> None:
    """Each supplier starts a page. ``places`` has each line's row on Today, and ``counts`` a supplier's lines."""
    columns = _set_up(sheet, groups[0].parts[0] if groups else None, "There is nothing to order today.")
    row, breaks, counts = 0, [], {name.casefold(): cell for name, cell in counts.items()}
    for supplier, parts, terms in groups:
        breaks.append(row)
        title = supplier or ("No supplier named" if len(groups) > 1 else "Orders")
        sheet.section(row, 0, f"{title}: {orders.today}", len(columns))
        at = next(at for at, field in enumerate(columns) if field.name in ("order_now", "purchase_quantity"))
        shown_counts = []
        for part in parts:
            top = row + 1
            listing = part.beside(Listing([ROW], {"row": [places[line] for line in part.cells("line")]}))
            row = _lines(sheet, top, listing, following(today))
            shown_counts.append(f'COUNTIF({xl_range(top, at, row - 2, at)},">0")')
        more = f"{counts[supplier.casefold()]}>{'+'.join(shown_counts)}"
        added = f'IF({more},"Today has more lines for this supplier; Totals has them all. ","")'
        sheet.put(row, 0, Formula(f"{added}&{quoted(terms)}"), "muted", stored=terms)
        row += 2
    _finish(sheet, breaks, row)


def fill_transfers(
    sheet: Sheet, pick_lists: list[PickList], orders: Orders, today: Mapping[str, str], places: Mapping[int, int]
) -> None:
    """Draw each destination's transfers on a page of their own. The arguments are as for ``fill_orders``."""
    columns = _set_up(sheet, pick_lists[0].lines if pick_lists else None, "There is nothing to send today.")
    row, breaks = 0, []
    for source, destination, lines in pick_lists:
        breaks.append(row)
        sheet.section(row, 0, f"From {source} to {destination}: {orders.today}", len(columns))
        listing = lines.beside(Listing([ROW], {"row": [places[line] for line in lines.cells("line")]}))
        top, row = row + 1, _lines(sheet, row + 1, listing, following(today))
        at = next(at for at, field in enumerate(columns) if field.name == "order_now")
        route = f"{today['supplied_from']},{criterion(source)},{today['location']},{criterion(destination)}"
        more = f'COUNTIFS({route},{today["order_now"]},">0")>COUNTIF({xl_range(top, at, row - 2, at)},">0")'
        sheet.put(row, 0, Formula(f'IF({more},"Today has more lines for this destination.","")'), "muted", stored="")
        row += 2
    _finish(sheet, breaks, row)


def _set_up(sheet: Sheet, lines: Listing | None, if_empty: str) -> list[Field]:
    """Give a sheet the columns of some lines, and return those that are shown."""
    columns = [field for field in lines.fields if field.name != "line"] if lines else []
    for at, field in enumerate(columns):
        sheet.raw.set_column(at, at, _WIDTHS.get(field.name, 13), sheet.book.format())
    sheet.raw.set_column(len(columns), len(columns) + 1, 9, None, {"hidden": bool(lines)})
    if sum(_WIDTHS.get(field.name, 13) for field in columns) < 135:
        sheet.raw.set_portrait()
    if not lines:
        sheet.put(0, 0, if_empty, "muted")
    return columns


def _finish(sheet: Sheet, page_starts: list[int], last_row: int) -> None:
    sheet.raw.set_h_pagebreaks(page_starts[1:_MOST_PAGE_BREAKS])
    sheet.raw.ignore_errors({"number_stored_as_text": f"A1:D{last_row + 1}"})


def _lines(sheet: Sheet, top: int, listing: Listing, formulas: Mapping[str, str]) -> int:
    """A supplier's lines and their total. Returns the next free row."""
    totals: dict[str, Cell] = {"sku": "Total"}
    heights: dict[int, float] = {}
    letters, end = {field.name: column_letters(at) for at, field in enumerate(listing.fields)}, top + len(listing) + 1
    value = "purchase_value" if "purchase_value" in letters else "order_value"
    amounts = {name: [cell for cell in listing.cells(name) if cell is not None] for name in ("order_now", value)}
    if "purchase_price" in letters:
        heights[top] = text_height(max(map(len, listing.labels)), 12)
    totals |= {
        name: Formula(f"SUM({letters[name]}{top + 2}:{letters[name]}{end})") for name in amounts if amounts[name]
    }
    if 0 < (priced := len(amounts[value])) < len(listing):
        totals["check"] = f"The value is that of the {priced:,} with a unit cost."
    for column, field in enumerate(listing.fields):
        side, formula = alignment(column, is_text=field.dimension == "text"), formulas.get(field.name, "")
        style = f"line top {side}" + " wrap" * (field.name in _WRAPPED) + " alert" * (field.name == "check")
        sheet.put(top, column, field.label, f"header {side}")
        for row, cell in enumerate(listing.cells(field.name), top + 1):
            own = formula and Formula(formula.format_map({name: f"{at}{row + 1}" for name, at in letters.items()}))
            sheet.put(row, column, own or cell, style, field.number_format, stored="" if cell is None else cell)
            if cell and field.name in _WRAPPED:
                heights[row] = max(heights.get(row, 0), text_height(len(cell), _WIDTHS[field.name] - 3))
        stored = sum(amounts.get(field.name, ()))
        sheet.put(end, column, totals.get(field.name), f"total {side}", field.number_format, stored=stored)
    for row, height in heights.items():
        sheet.raw.set_row(row, height)
    return end + 1


def add_purchases(book: Book, orders: Orders) -> None:
    unpriced = int((orders.catalogue.blank("unit_cost")[orders.rows] & orders.is_bought).sum())
    sheet = book.sheet("Purchases", (1.5, 30, *[14] * 8))
    sheet.title(
        label_in("Purchases to expect", home_name(orders.catalogue.purchasing)),
        "By month of ordering, with today's, if sales are as forecast. Freight and later budgets are left out.",
    )
    if unpriced == orders.is_bought.sum():
        sheet.put(3, 1, "Give the items a unit_cost, to see the purchases to expect.", "muted")
        return
    if unpriced:
        sheet.put(2, 1, f"Without {counted(unpriced, 'item')} with no unit_cost.", "alert")
    listing, top = views.purchases_listing(orders), 19
    rows, months = listing.rows(), len(listing.fields) - 1
    sheet.header(top, 1, [*listing.labels, "Total"])
    sums = [sum(row[at] for row in rows) for at in range(1, months + 1)]
    for at, (name, *values) in enumerate([["Total", *sums], *rows], top + 1):
        style = "total" if at == top + 1 else "line"
        sheet.put(at, 1, name, style)
        for column, value in enumerate(values, 2):
            below = Formula(f"SUM({xl_range(at + 1, column, at + len(rows), column)})")
            sheet.put(at, column, below if style == "total" else value, style, "#,##0", stored=value)
        across = Formula(f"SUM({xl_range(at, 2, at, months + 1)})")
        sheet.put(at, months + 2, across, f"{style} bold", "#,##0", stored=sum(values))
    labels, totals = (f"={sheet.ref(row, 2, row, months + 1)}" for row in (top, top + 1))
    axes = axis("", "@", major_gridlines={"visible": False}), axis("", "#,##0", min=0)
    series = [{"categories": labels, "values": totals} | bar(0)]
    sheet.chart((3, 1), (1030, 300), {"type": "column"}, "All suppliers", axes, series).set_legend({"none": True})
