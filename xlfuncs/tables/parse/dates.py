"""One date or period label, as people write it."""

import datetime as dt
import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from solver.base import InputError

from ...model.cells import Cell, as_text, shown

# fmt: off
#: English, German, French, Spanish, Portuguese, Italian, Dutch, Polish, Turkish and Russian; without accents.
_MONTHS = {name: number for number, names in enumerate((
    "jan january januar janner janv janvier ene enero janeiro gen gennaio januari styczen ocak январь января янв",
    "feb february februar fev fevr fevrier febrero fevereiro febbraio februari luty subat февраль февраля фев",
    "mar march marz mrz maerz mars marzo marco mrt maart marzec mart март марта мар",
    "apr april avr avril abr abril aprile kwiecien nisan апрель апреля апр",
    "may mai mayo maio mag maggio mei maj mayıs маи мая",
    "jun june juni juin junio junho giu giugno czerwiec haziran июнь июня июн",
    "jul july juli juil juill juillet julio julho lug luglio lipiec temmuz июль июля июл",
    "aug august aou aout ago agosto augustus sierpien agustos август августа авг",
    "sep sept september septembre septiembre setiembre set setembro settembre wrzesien eylul сентябрь сентября сен",
    "oct october okt oktober octobre octubre out outubro ott ottobre pazdziernik ekim октябрь октября окт",
    "nov november novembre noviembre novembro listopad kasım ноябрь ноября ноя",
    "dec december dez dezember decembre dic diciembre dezembro dicembre grudzien aralık декабрь декабря дек",
), 1) for name in names.split()}
#: The words for each period, in labels and headers.
UNITS = {word: unit for unit, names in {
    "day": "d day days tag jour dia giorno dag",
    "week": "w wk wks week weeks weekly cw kw woche kalenderwoche semaine semana settimana sem",
    "month": "m mo mth month months monthly monat mois mes mese maand",
    "quarter": "q qtr quarter quarters quartal trimestre kwartaal",
}.items() for word in names.split()}
# fmt: on
_ZONE = r"(?:z|[a-z]{1,4}t|utc|[a-z]+/[a-z_/]+)?\s*(?:[+-]\d\d?(?::?\d\d)?)?(?:\s*[(\[].*[)\]])?"
_TIME = re.compile(
    rf"(?:(?<=\d)t|[\s,]+)\d{{1,2}}:\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]\.?m\.?|uhr)?\s*{_ZONE}(?=$|\s+\d{{4}}$)"
    r"|(?<=\d)(?:z|\s+(?:utc|gmt|[a-z]{1,2}[sde]t)|\s*[+-]\d\d:\d\d)$(?<!sept)(?<!set)(?<!august)"
)
_NOISE = re.compile(
    r"(?<=\d{4}) ?(?:г|r)\.?$|(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:de|del)\b|\b[fc]y(?=\s*\d)"
    r"|\b(?:w/[ce]|week (?:of|ending|starting|commencing)|(?:mon|tue|wed|thu|fri|sat|sun)(?:[a-z]*day)?)\b"
)
_BACKWARDS = re.compile(r"([a-z]*)\s*[-−]\s*(0|[1-9]\d{0,2})|(\d+)\s*([a-z]+)\s+(?:ago|back)")
_EXCEL_DAY_ZERO, _UNIX_DAY_ZERO = dt.date(1899, 12, 30).toordinal(), dt.date(1970, 1, 1).toordinal()
#: Systems write their first day for "none", such as 1753-01-01 or 1900-01-01; and their last for "never".
_FIRST_REAL_DAY, _LAST_REAL_DAY = dt.date(1905, 1, 1).toordinal(), dt.date(2098, 12, 31).toordinal()
#: Nothing but zeros; a spreadsheet's serial number of such a day, or its day 0 as it shows it; or a database's word.
_NO_DATE = re.compile(r"(?i)[0\s.:/T-]*|[12]|2958465|(?:0?0[./-]0?1|0?1[./-]0?0)[./-]1900|1900-01-00|null|none|never")


class Moment(NamedTuple):
    """A day, by its ordinal; or a period, by its number, with whatever its label says of its length and year."""

    number: int
    is_day: bool = False
    unit: str | None = None
    year: int | None = None
    #: Written as months usually are, like 2025-02, though it does not say so.
    like_a_month: bool = False


def year_in(cell: Cell) -> int | None:
    """The year that a cell names alone, as 2025, "FY25" or "Year 2025" do."""
    digits = re.fullmatch(r"(?:[^\W\d]+ ?)?((?:19|20)\d\d)(?:\.0)?|[fc]y ?(\d\d)", as_text(cell).lower())
    return _year(digits[1] or digits[2]) if digits and not ((period := moment(cell)) and period.year) else None


def moment(cell: Cell, order: str = "dmy") -> Moment | None:
    """The date or period that a cell names, if it names one."""
    if isinstance(cell, dt.date):
        return Moment(cell.toordinal(), is_day=True)
    # A number cell drops the last zero of 2025.10, which is a year and a period.
    text = f"{cell:.2f}" if type(cell) is float and 1900 < cell < 2200 and cell % 1 else as_text(cell).lower()
    return _from_text(_TIME.sub("", text), order) if len(text) < 80 else None


def _year(digits: str) -> int:
    return int(digits) if len(digits) == 4 else int(digits) + (2000 if int(digits) < 70 else 1900)


def _day(year: str, month: str | int, day: str) -> Moment:
    return Moment(dt.date(_year(year), int(month), int(day)).toordinal(), is_day=True)


def _period(number: str | int, word: str, year: str | None = None, *, like_a_month: bool = False) -> Moment | None:
    unit = UNITS.get(word)
    most = {"month": 12, "quarter": 4, "day": 0}.get(unit or "", 53)
    if year and not (1900 <= _year(year) <= 9999 and (unit == "week") + int(number) > 0 and int(number) <= most):
        return None
    return Moment(int(number), unit=unit, year=_year(year) if year else None, like_a_month=like_a_month)


def _from_digits(digits: str) -> Moment | None:
    """A Unix time, 20240131, 202401, an Excel date serial, or a period number."""
    if len(digits) in (10, 13):
        return Moment(_UNIX_DAY_ZERO + int(digits[:10]) // 86_400, is_day=True)
    if len(digits) == 8:
        return _day(digits[:4], digits[4:6], digits[6:])
    if len(digits) == 6:
        return _period(digits[4:], "", digits[:4])
    if len(digits) == 5:
        return Moment(_EXCEL_DAY_ZERO + int(digits), is_day=True)
    return Moment(int(digits)) if int(digits) < 1900 else None


#: By the shape of a label: Y is four digits, n other digits, M a month's name, U a word for a period, P any period.
_FORMS: dict[str, Callable[..., Moment | None]] = {
    "n|Y": _from_digits,
    "Y n n": _day,
    "n M [Yn]": lambda d, m, y: _day(y, _MONTHS[m], d),
    "M n [Yn]": lambda m, d, y: _day(y, _MONTHS[m], d),
    "Y M n": lambda y, m, d: _day(y, _MONTHS[m], d),
    "M [Yn]": lambda m, y: _period(_MONTHS[m], "month", y),
    "Y M": lambda y, m: _period(_MONTHS[m], "month", y),
    "Y n": lambda y, n: _period(n, "", y, like_a_month=True),
    "n Y": lambda n, y: _period(n, "", y, like_a_month=True),
    "[Yn] [UP] n": lambda y, word, n: _period(n, word, y) if len(y) > 1 else _period(y, word, n),
    "[UP] n [Yn]": lambda word, n, y: _period(n, word, y),
    "n U Y": lambda n, word, y: _period(n, word, y),
    "[UP] [Yn]": lambda word, n: _period(n[4:], word, n[:4]) if len(n) == 6 else _period(n, word),
    "M": lambda m: _period(_MONTHS[m], "month"),
}


def _shape(part: str) -> str:
    if part.isdigit():
        return "Y" if len(part) == 4 else "n"
    return "M" if part in _MONTHS else "U" if part in UNITS else "P" if part in ("period", "per", "p", "t") else "?"


@lru_cache(maxsize=20_000)
def _from_text(text: str, order: str) -> Moment | None:
    text = "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
    text = re.sub(r"(?<=^\d{5})\.\d+$", "", _NOISE.sub("", text).strip(" ,'"))  # a date serial with its time
    text = re.sub(r"^(\d+)\.0$", r"\1", text)
    if (back := _BACKWARDS.fullmatch(text)) and _shape(word := back[1] or back[4] or "p") in "UP":
        return Moment(-int(back[2] or back[3]), unit=UNITS.get(word))
    if re.search(r"[^\w\s./,'-]|^-", text):
        return None
    parts = re.findall(r"[0-9]+|[^\W\d_]+", text)
    shape = " ".join(map(_shape, parts))
    try:
        if re.fullmatch("n n [Yn]", shape):
            first, second, year = parts
            return _day(year, second, first) if order == "dmy" else _day(year, first, second)
        return next((read(*parts) for form, read in _FORMS.items() if re.fullmatch(form, shape)), None)
    except (ValueError, OverflowError):
        return None


def is_moment(cell: Cell) -> bool:
    """Return whether a cell names a date or a period, in either order of day and month."""
    return bool(moment(cell) or moment(cell, "mdy"))


def is_no_date(cell: Cell) -> bool:
    """Return whether a cell is blank, or is a system's way of writing that there is no date.

    >>> [is_no_date(cell) for cell in ("1900-01-01", "00.00.0000", "31.12.9999", 0, "2026-01-01", "soon")]
    [True, True, True, True, False, False]
    """
    if isinstance(cell, dt.time):  # a spreadsheet's day 0 has no date part
        return cell == dt.time()
    if _NO_DATE.fullmatch(as_text(cell)):
        return True
    parsed = moment(cell) or moment(cell, "mdy")
    if not (parsed and parsed.is_day):
        return False
    return parsed.number == _UNIX_DAY_ZERO or not _FIRST_REAL_DAY <= parsed.number <= _LAST_REAL_DAY


def one_date(cell: Cell, name: str) -> dt.date:
    """A date that stands alone, with no others to show whether its day or its month comes first."""
    days = {parsed.number for order in ("dmy", "mdy") if (parsed := moment(cell, order)) and parsed.is_day}
    if len(days) != 1:
        raise InputError(f"{name} is {shown(cell)}, which is not clearly one day; write it like 2025-01-31.")
    return dt.date.fromordinal(days.pop())
