"""One look for every workbook: colours, named cell styles and chart settings."""

from typing import Any

NAVY, TEAL, AMBER, GREY, RED = "#1F3864", "#1B7F79", "#C77700", "#595959", "#B00020"
PALE, RULE, GOOD, WARM, BAD = "#E8EEF7", "#D0D5DD", "#DFF2E1", "#FFE8C2", "#FDE7E9"
EVENT = "#C9B3DD"
SERIES = (NAVY, AMBER, TEAL, "#8EA9DB", "#7F7F7F", "#A23B72")

Properties = dict[str, Any]

BASE: Properties = {"font_name": "Calibri", "font_size": 10, "valign": "vcenter"}
_LINE: Properties = {"bottom": 1, "bottom_color": RULE}

#: A cell's style is one or more of these names, separated by spaces.
STYLES: dict[str, Properties] = {
    "title": {"font_size": 16, "bold": True, "font_color": NAVY},
    "section": {"font_size": 11, "bold": True, "font_color": NAVY, "bottom": 2, "bottom_color": NAVY},
    "header": {"bold": True, "font_color": "#FFFFFF", "bg_color": NAVY, "text_wrap": True, "align": "right"},
    "results": {"bg_color": TEAL},
    "result": {"bg_color": "#F1F8F7", "bottom": 1, "bottom_color": "#FFFFFF"},
    "theirs": {"bg_color": GREY},
    "banner": {"font_size": 13, "bold": True, "font_color": NAVY, "bg_color": PALE, "text_wrap": True, "indent": 1},
    "subbanner": {"bg_color": PALE, "text_wrap": True, "indent": 1},
    "input": {"font_color": "#0000C0", "bg_color": "#FFF8DC", "border": 1, "border_color": "#D9C98C", "locked": False},
    "entry": {"font_color": "#0000C0"},
    "line": _LINE,
    "total": {"bold": True, "top": 1, "top_color": NAVY, **_LINE},
    "ruled": {"top": 1, "top_color": NAVY},
    "group": {"left": 2, "bottom": 1, "left_color": "#FFFFFF", "bottom_color": "#FFFFFF"},
    "muted": {"font_color": GREY},
    "alert": {"font_color": RED, "bold": True, "font_size": 9, "indent": 1},
    "small": {"font_size": 9},
    "bold": {"bold": True},
    "code": {"font_name": "Consolas", "font_size": 9},
    "wrap": {"text_wrap": True},
    "top": {"valign": "top"},
    "indent": {"indent": 1, "align": "left"},
    "left": {"align": "left"},
    "centre": {"align": "center"},
    "right": {"align": "right"},
}

STATUS_COLOURS: dict[str, Properties] = {
    "out of stock": {"font_color": RED, "bg_color": BAD, "bold": True},
    "will run out": {"bg_color": WARM, "bold": True},
    "order now": {"bg_color": GOOD},
    "waiting": {"italic": True},
    "excess": {"bg_color": PALE},
}

#: Large amounts drop their decimals, so that they fit their column in any currency.
#: Negatives need a section of their own: in a format with conditions, LibreOffice adds no minus sign by itself.
UNITS = "[>=100000]#,##0;[<0]-#,##0.0;#,##0.0"
MONEY = "[>=100000]#,##0;[<0]-#,##0.00;#,##0.00"
RATE, FACTOR = "0.00%", "0.00"


def alignment(column: int, *, is_text: bool) -> str:
    """The style for a column. Text is indented, so that it does not touch the numbers to its left."""
    return "right" if not is_text else "indent" if column else "left"


def text_height(characters: int, width: float) -> float:
    """In points: the row that shows this much text wrapped in a column. Not every program fits rows on opening."""
    return min(13.5 * (characters // int(1.1 * width) + 1) + 1.5, 400)


def axis(name: str, number_format: str, **more: Any) -> Properties:
    font = {"size": 9, "color": GREY}
    return {
        "name": name,
        "name_font": font | {"bold": False},
        "num_font": font,
        "num_format": number_format,
        "line": {"color": RULE},
        "major_gridlines": {"visible": True, "line": {"color": "#ECECEC"}},
        **more,
    }


def bar(index: int) -> Properties:
    return {"fill": {"color": SERIES[index]}, "gap": 60}


def curve(index: int) -> Properties:
    """A line with markers that stay distinct in black and white."""
    colour = SERIES[index]
    shape = ("circle", "square", "diamond", "triangle", "circle", "square")[index]
    marker = {"type": shape, "size": 7, "fill": {"color": colour}, "border": {"color": colour}}
    return {"line": {"color": colour, "width": 1.75}, "marker": marker}
