"""A thin layer over XlsxWriter: named styles, text that stays text, and formulas stored with their values."""

import datetime as dt
import io
import re
from collections.abc import Callable, Sequence
from importlib.util import find_spec
from typing import Any
from xml.sax.saxutils import escape

import xlsxwriter
from xlsxwriter.utility import quote_sheetname, xl_rowcol_to_cell
from xlsxwriter.worksheet import Worksheet

from solver.fields import Field

from ..model.cells import DATE_FORMAT, LITE_PREFIX, Cell, as_text
from ..views.formats import FORMATS, WRITTEN_AT
from .style import BASE, NAVY, RULE, STYLES, Properties, text_height

#: The value to store with the formula at (sheet, row, column).
Stored = Callable[[str, int, int], Cell]
_TEXT_OR_CALL = re.compile(r'"[^"]*"|(?P<call>\b(?:MINIMAX|OPT)_[A-Z_]+\()')


class Formula(str):
    """Text to be calculated. Any other text is written as text, whatever it starts with."""


def criterion(text: str) -> str:
    """Return the criterion by which COUNTIF finds just this text, whatever wildcards it holds."""
    return quoted("=" + re.sub(r"([~*?])", r"~\1", text)[:250])


def quoted(text: str) -> str:
    """Text as a literal inside a formula."""
    return '"' + text.replace('"', '""') + '"'


class _Element(str):
    """A formula that is already XML."""


class _Worksheet(Worksheet):  # type: ignore[misc]
    """XlsxWriter has no shared formulas. And it writes an empty result like a missing one, where Excel marks text."""

    def _xml_formula_element(self, formula: str, result: Cell, attributes: Any = ()) -> None:
        attributes = [*attributes, ("t", "str")] if result == "" else attributes
        if isinstance(formula, _Element):
            said = "".join(f' {name}="{value}"' for name, value in attributes)
            self.fh.write(f"<c{said}>{formula}<v>{escape(str(result))}</v></c>")
        else:
            super()._xml_formula_element(formula, result, attributes)


class _Workbook(xlsxwriter.Workbook):  # type: ignore[misc]
    """XlsxWriter cannot give a defined name its comment, which Excel shows as a LAMBDA's help."""

    comments: dict[str, str]

    def _xml_data_element(self, tag: str, string: str, attributes: Any = ()) -> None:
        comment = self.comments.get(dict(attributes).get("name", "")) if tag == "definedName" else None
        super()._xml_data_element(tag, string, [*attributes, ("comment", comment)] if comment else attributes)


class Book:
    def __init__(self, title: str, stored: Stored = lambda *_: "", *, is_lite: bool = False) -> None:
        self._file, self.stored, self.is_lite = io.BytesIO(), stored, is_lite
        self.raw = _Workbook(self._file, {"in_memory": True})
        self.raw.comments = {}
        self.raw.set_properties({"title": title, "author": "minimax-inventory", "created": WRITTEN_AT})
        self._formats: dict[tuple[str, str], Any] = {}

    def format(self, style: str = "", number_format: str = "General") -> Any:
        if (style, number_format) not in self._formats:
            properties = BASE | {"num_format": number_format}
            for name in style.split():
                properties |= STYLES[name]
            self._formats[style, number_format] = self.raw.add_format(properties)
        return self._formats[style, number_format]

    def sheet(self, name: str, widths: Sequence[float] = (), *, gridlines: bool = False) -> "Sheet":
        """A sheet that prints one page wide."""
        raw = self.raw.add_worksheet(name, worksheet_class=_Worksheet)
        for column, width in enumerate(widths):
            raw.set_column(column, column, width, self.format())
        raw.hide_gridlines(1 if gridlines else 2)
        raw.set_landscape()
        raw.set_paper(9)
        raw.fit_to_pages(1, 0)
        raw.set_margins(0.5, 0.5, 0.5, 0.7)
        raw.set_footer("&L&8&F, &A&R&8Page &P of &N")
        return Sheet(self, raw)

    def bound(self, formula: str) -> str:
        """Return a formula as it is stored. In a Lite edition, each call of a cell function gets Excel's prefix."""
        if not self.is_lite:
            return formula
        return _TEXT_OR_CALL.sub(lambda found: LITE_PREFIX * bool(found["call"]) + found[0], formula)

    def define(self, name: str, reference: str, comment: str = "") -> None:
        self.raw.define_name(name, f"={reference}")
        self.raw.comments[name] = comment

    def close(self) -> bytes:
        self.raw.close()
        return self._file.getvalue()


class Sheet:
    """Rows and columns count from zero."""

    def __init__(self, book: Book, raw: Any) -> None:
        self.book, self.raw, self.name = book, raw, str(raw.name)
        self._filled = 0

    def ref(self, row: int, column: int, last_row: int | None = None, last_column: int | None = None) -> str:
        """An absolute reference that works from any sheet."""
        corners = [(row, column), (row if last_row is None else last_row, last_column or column)]
        cells = dict.fromkeys(xl_rowcol_to_cell(*corner, True, True) for corner in corners)
        return f"{quote_sheetname(self.name)}!{':'.join(cells)}"

    def put(
        self,
        row: int,
        column: int,
        value: Cell,
        style: str = "",
        number_format: str = "General",
        *,
        name: str = "",
        span: int = 1,
        rows: int = 1,
        stored: Cell = None,
    ) -> str:
        """Write one cell, merged over ``span`` columns and ``rows`` rows. Returns its address.

        A formula is saved with the value ``stored``, or else with the one that the book has for its cell.
        """
        look = self.book.format(style, number_format)
        if span > 1 or rows > 1:
            self.raw.merge_range(row, column, row + rows - 1, column + span - 1, "", look)
        if isinstance(value, Formula):
            stored = self.book.stored(self.name, row, column) if stored is None else stored
            if (formula := self.book.bound(value)) == value:
                self.raw.write_formula(row, column, f"={formula}", look, stored)
            else:
                self.raw.write_dynamic_array_formula(row, column, row, column, f"={formula}", look, stored)
        elif value is None or value == "":
            self.raw.write_blank(row, column, None, look)
        elif isinstance(value, int | float) and not isinstance(value, bool):
            self.raw.write_number(row, column, value, look)
        elif isinstance(value, dt.date) and number_format == DATE_FORMAT:
            self.raw.write_datetime(row, column, value, look)
        else:
            self.raw.write_string(row, column, as_text(value)[:32767], look)
        if name:
            self.book.define(name, self.ref(row, column))
        return str(xl_rowcol_to_cell(row, column))

    def fill(self, column: int, last_row: int, formula: str, style: str, number_format: str) -> None:
        """Fill a formula down from under the header. As in Excel's own files, the rows share one copy of it."""
        ends = [self.put(row, column, Formula(formula), style, number_format) for row in (1, last_row)]
        first, shared = self.raw.table[1][column], f'<f t="shared" si="{self._filled}"'
        self._filled += 1
        copy = _Element(f"{shared}/>")
        for row in range(2, last_row + 1):
            self.raw.table[row][column] = type(first)(copy, first.format, self.book.stored(self.name, row, column))
        whole = _Element(f'{shared} ref="{":".join(ends)}">{escape(first.formula)}</f>')
        self.raw.table[1][column] = first._replace(formula=whole)

    def title(self, text: str, subtitle: str, column: int = 1) -> None:
        self.raw.set_row(0, 26)
        self.put(0, column, text, "title")
        self.put(1, column, subtitle, "muted")

    def section(self, row: int, column: int, text: str, width: int) -> None:
        for at in range(width):
            self.put(row, column + at, None if at else text, "section")

    def header(
        self, row: int, column: int, labels: Sequence[Cell], *, left: int = 1, height: float | None = None
    ) -> None:
        """A row of headings, the first ``left`` of them over text and the rest over numbers."""
        for at, label in enumerate(labels):
            self.put(row, column + at, label, "header left" if at < left else "header")
        if height:
            self.raw.set_row(row, height)

    def validate(self, area: tuple[int, int, int, int], field: Field, prompt: str = "") -> None:
        """Check typing against a field's limits, and show its help when the cell is selected."""
        rule: Properties = {"validate": "decimal", "criteria": ">" if field.exclusive else ">=", "value": field.low}
        if field.choices:
            rule = {"validate": "list", "source": list(field.choices)}
        elif field.dimension == "text":
            rule = {"validate": "any"}
        elif field.zero_is_none:
            rule["criteria"] = ">="
        elif field.name.endswith("fill_rate"):
            cell = xl_rowcol_to_cell(*area[:2])
            rule = {"validate": "custom", "value": f"=OR(AND({cell}>0.5,{cell}<1),AND({cell}>50,{cell}<100))"}
        elif field.is_share:
            rule = {"validate": "decimal", "criteria": "between", "minimum": field.low, "maximum": field.high}
        titles = {"input_title": field.label[:32], "error_title": field.label[:32]}
        messages = {"input_message": (prompt or field.help)[:255], "error_message": f"This must be {field.limits}."}
        self.raw.data_validation(*area, rule | titles | messages)

    def highlight(self, area: tuple[int, int, int, int], condition: str, **look: Any) -> None:
        rule = {"type": "formula", "criteria": f"={condition}", "format": self.book.raw.add_format(look)}
        self.raw.conditional_format(*area, rule)

    def chart(
        self,
        at: tuple[int, int],
        size: tuple[int, int],
        kind: Properties,
        title: str,
        axes: tuple[Properties, Properties],
        series: Sequence[Properties],
    ) -> Any:
        chart = self.book.raw.add_chart(kind)
        for each in series:
            chart.add_series(each)
        chart.set_title({"name": title, "name_font": {"size": 11, "color": NAVY}, "overlay": False})
        chart.set_x_axis(axes[0])
        chart.set_y_axis(axes[1])
        chart.set_legend({"position": "bottom", "font": {"size": 9}})
        chart.set_chartarea({"border": {"color": RULE}})
        chart.set_size({"width": size[0], "height": size[1]})
        self.raw.insert_chart(*at, chart, {"description": title, "object_position": 2})
        return chart

    def topics(self, first_row: int, topics: dict[str, str]) -> None:
        """Write one explanation a row, with its topic beside it."""
        for row, (topic, text) in enumerate(topics.items(), first_row):
            self.put(row, 1, topic, "bold line top wrap")
            self.put(row, 2, text, "line top wrap")
            self.raw.set_row(row, text_height(len(text), ABOUT_WIDTHS[-1]) + 4.5)

    def about(self, kind: str, topics: dict[str, str]) -> None:
        """Fill a sheet of two columns with explanations, and stamp the template's kind and format version."""
        self.title("About this workbook", "minimax-inventory")
        self.topics(3, topics)
        for row, (label, value, name) in enumerate(
            (("Template", kind, "template_kind"), ("Format version", FORMATS[kind], "format_version")), len(topics) + 4
        ):
            self.put(row, 1, label, "muted")
            self.put(row, 2, value, "muted left", name=name)


ABOUT_WIDTHS = (1.5, 24, 105)
#: The engine's usual limits are for files from strangers, and a large live catalogue would pass them.
_OUR_OWN_FILE = {"max_part_bytes": 2**31, "max_expanded_bytes": 2**32}


def can_calculate() -> bool:
    """The formula engine has no build for Windows on ARM. Without it a workbook is calculated when it is opened."""
    return find_spec("formualizer") is not None


def calculated(title: str, draw: Callable[[Book], None]) -> bytes:
    """Draw a workbook twice: once for a formula engine to calculate, and again to store what it found."""
    draft = Book(title)
    draw(draft)
    if not can_calculate():
        return draft.close()
    import formualizer

    engine = formualizer.Workbook.from_bytes(draft.close(), load_limits=_OUR_OWN_FILE)
    engine.evaluate_all()

    def stored(sheet: str, row: int, column: int) -> Cell:
        value = engine.get_value(sheet, row + 1, column + 1)
        return "#NUM!" if isinstance(value, dict) else "" if value is None else value

    book = Book(title, stored)
    draw(book)
    return book.close()
