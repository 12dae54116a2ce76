"""A chart of one item, which the reader picks from a list. Formulas fetch its points from a sheet of all items."""

import numpy as np

from solver.base import Floats

from ..planning.cells import DATE_FORMAT, column_letters
from ..views.charts import Charts
from ..views.listing import Listing, text_field
from ..views.plan import periods_listing
from .book import Book, Formula, Sheet
from .long_tables import LongTables
from .style import SERIES, axis

DATA = "Chart data"
_PICK, _POINTS_TOP = 3, 31


def draw(book: Book, charts: Charts) -> Listing:
    """Add the chart's sheet. Returns the table that ``add_data`` must then be given."""
    sheet = book.sheet("Chart", (1.5, *[15] * 9))
    sheet.title(charts.title, charts.explanation)
    items = f"'{DATA}'!$A$2:$A${len(charts.items) + 1}"
    book.define("chart_items", items)
    sheet.put(_PICK, 1, "Pick an item", "bold")
    sheet.put(_PICK, 2, charts.items[0], "input", "@", name="chart_item", span=2)
    rule = {"validate": "list", "source": "=chart_items", "input_message": "Choose from the list, or type a code."}
    sheet.raw.data_validation(_PICK, 2, _PICK, 2, rule)
    sheet.raw.ignore_errors({"number_stored_as_text": f"C{_PICK + 1}"})
    sheet.put(_PICK, 4, Formula('IF(chart_row=0,"That is not in the list","")'), "alert", stored="")
    sheet.section(_POINTS_TOP - 2, 1, "The points drawn", 2 * len(charts.series))
    sheet.put(_POINTS_TOP - 2, 8, "Its row of data", "muted right")
    # MATCH would ignore case, and take * and ? in a code for wildcards.
    row = Formula("SUMPRODUCT(MAX(EXACT(chart_items,chart_item)*ROW(chart_items)))")
    sheet.put(_POINTS_TOP - 2, 9, row, "muted", name="chart_row", stored=2)

    data = Listing([text_field("sku", "Item")], {"sku": charts.items})
    x_format, drawn = DATE_FORMAT if charts.is_dated else "0", []
    fetched: dict[int, int] = {}
    for at, series in enumerate(charts.series):
        ranges = []
        for column, label, values, shown in (
            (1 + 2 * at, charts.x_label or "Date", series.x, x_format),
            (2 + 2 * at, series.name, series.y, "#,##0.0"),
        ):
            if (values.shape[1] > 1 or values is series.y) and id(values) not in fetched:
                fetched[id(values)] = len(data.fields)
                labels = [f"{label} {column}.{point}" for point in range(1, len(values) + 1)]
                data = data.beside(periods_listing(labels, values.round(2), str(column)))
            sheet.put(_POINTS_TOP - 1, column, label, "header")
            _points(sheet, column, values, fetched.get(id(values)), shown)
            ranges.append(f"={sheet.ref(_POINTS_TOP, column, _POINTS_TOP + len(values) - 1)}")
        line = {"color": SERIES[at], "width": 2.5 if at == 2 else 1.5, "dash_type": "dash" if at == 1 else "solid"}
        drawn.append({"name": series.name, "categories": ranges[0], "values": ranges[1], "line": line})
    sheet.raw.set_row(_POINTS_TOP - 1, 28)
    shared = all(series.x.shape[1] == 1 for series in charts.series) and len(charts.items) > 1
    ends = {
        "min": min(each.x.min() for each in charts.series),
        **({"max": max(each.x.max() for each in charts.series)} if shared else {}),
    }
    axes = axis(charts.x_label, x_format, label_position="low", **ends), axis(charts.y_label, "#,##0")
    sheet.chart((_PICK + 2, 1), (990, 440), {"type": "scatter", "subtype": "straight"}, charts.title, axes, drawn)
    sheet.raw.print_area(0, 0, _POINTS_TOP - 4, 9)
    return data


def _points(sheet: Sheet, column: int, values: Floats, first_data_column: int | None, shown: str) -> None:
    for point, value in enumerate(np.nan_to_num(values[:, 0]).round(2).tolist()):
        if first_data_column is None:
            sheet.put(_POINTS_TOP + point, column, value, "", shown)
        else:
            letters = column_letters(first_data_column + point)
            fetch = Formula(f"IF(chart_row=0,0,N(INDEX('{DATA}'!${letters}:${letters},chart_row)))")
            sheet.put(_POINTS_TOP + point, column, fetch, "", shown, stored=value)


def add_data(tables: LongTables, data: Listing) -> None:
    tables.add(DATA, data).raw.hide()
