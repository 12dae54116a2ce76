"""The functions as xlwings Lite calls them, in a version of Excel that sends empty cells as nothing, or as 0."""

import datetime as dt
from functools import partial

from xlfuncs.functions import lite
from xlfuncs.functions.registry import FUNCTIONS

BLANKS = (None, 0)


def sent(cell, blank):
    if isinstance(cell, dt.date):
        return cell.toordinal() - dt.date(1899, 12, 30).toordinal()
    return blank if cell is None else None if cell == "" else cell


def as_sent(blank, arguments):
    """A list is a range, None an empty cell, and ... an omitted argument."""
    ranges = [each if isinstance(each, list) else [[each]] for each in arguments]
    passed = [None if rows == [[...]] else [[sent(cell, blank) for cell in row] for row in rows] for rows in ranges]
    # The converter gives the default for a single empty cell.
    return [None if rows == [[None]] else rows for rows in passed]


def in_lite(blank, name, *arguments):
    return lite.call(name, *as_sent(blank, arguments))


def lite_functions(blank):
    return {name: partial(in_lite, blank, name) for name in FUNCTIONS}
