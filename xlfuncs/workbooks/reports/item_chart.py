"""A chart of one item, which the reader picks from a list. Formulas fetch its points from a sheet of all items."""

import numpy as np

from solver.base import Floats

from ...model.cells import DATE_FORMAT, column_letters
from ...views.charts import Charts, Series
from ...views.listing import Listing, text_field
from ...views.plan import periods_listing
from ..book import Book, Formula, Sheet
from ..long_tables import LongTables
from ..style import AMBER, EVENT, GREY, NAVY, TEAL, Properties, axis

DATA = "Chart data"
_PICK, _POINTS_TOP = 3, 32
_UNITS = "[<10]General;#,##0"


def draw(book: Book, charts: Charts) -> Listing:
    """Add the chart's sheet. Returns the table that ``add_data`` must then be given."""
    sheet = book.sheet("Chart", (1.5, *[15] * 10))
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
    sheet.put(_POINTS_TOP - 3, 8, "Its row of data", "muted right")
    # MATCH would ignore case, and take * and ? in a code for wildcards.
    row = Formula("SUMPRODUCT(MAX(EXACT(chart_items,chart_item)*ROW(chart_items)))")
    sheet.put(_POINTS_TOP - 3, 9, row, "muted", name="chart_row", stored=2)

    data = Listing([text_field("sku", "Item")], {"sku": charts.items})
    if charts.captions:
        data = data.beside(Listing([text_field("caption", "About")], {"caption": charts.captions}))
        caption = Formula(f"IF(chart_row=0,\"\",INDEX('{DATA}'!$B:$B,chart_row))")
        sheet.put(_PICK + 1, 1, caption, "wrap", stored=charts.captions[0], span=9)
        sheet.raw.set_row(_PICK + 1, 44)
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
        drawn.append({"name": series.name, "categories": ranges[0], "values": ranges[1], **_look(series)})
    sheet.raw.set_row(_POINTS_TOP - 1, 28)
    shared = all(series.x.shape[1] == 1 for series in charts.series) and (len(charts.items) > 1 or charts.right_label)
    ends = {
        "min": min(each.x.min() for each in charts.series),
        **({"max": max(each.x.max() for each in charts.series)} if shared else {}),
    }
    axes = axis(charts.x_label, x_format, label_position="low", **ends), axis(charts.y_label, _UNITS, min=0)
    chart = sheet.chart(
        (_PICK + 2, 1), (990, 440), {"type": "scatter", "subtype": "straight"}, charts.title, axes, drawn
    )
    if charts.series[0].as_bars:
        chart.set_legend({"position": "bottom", "font": {"size": 9}, "delete_series": [0]})
    if charts.right_label:
        chart.set_y2_axis(axis(charts.right_label, _UNITS, major_gridlines={"visible": False}, min=0))
        chart.set_x2_axis({"visible": False, "label_position": "none", **ends})
    sheet.raw.print_area(0, 0, _POINTS_TOP - 5, 9)
    return data


def _look(series: Series) -> Properties:
    """A scatter chart has no bars, so an error bar down to 0 stands for one."""
    if series.as_bars:
        bars = {"type": "percentage", "value": 100, "direction": "minus", "end_style": 0}
        return {
            "line": {"none": True},
            "y_error_bars": bars | {"line": {"color": EVENT, "width": 7, "transparency": 50}},
        }
    colour = {"Sales": NAVY, "Forecast": AMBER}.get(series.name, TEAL if "Stock" in series.name else GREY)
    line = {"color": colour, "width": 1.75, "dash_type": "dash" if series.is_dashed else "solid"}
    return {"line": line, "y2_axis": series.on_the_right}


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
