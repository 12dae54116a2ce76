"""The words for units that people put in headers and cells."""

import re

from solver.base import DAYS_PER_YEAR, PERIOD_DAYS

#: The calendar days in a working day, with five of those in a week.
WORKING_DAY = 7 / 5
#: Its names in lower case, which are all read as "workday".
WORKING_DAY_NAMES = re.compile(
    r"(?<![^\W\d_])(?:(?:work(?:ing)?|business|bus\.?)[\s_-]*day(?:s|\(s\))?|weekdays"
    r"|[wb]d|(?:arbeits|werk)tag(?:en?)?|werkdagen|jours? ouvr[eé]s?|d[ií]as? (?:h[aá]biles|[uú]teis))"
    r"(?![^\W\d_])"
)
_DAYS = {
    "hour hours hourly hr hrs": 1 / 24,
    "day days daily": 1.0,
    "workday": WORKING_DAY,
    "week weeks weekly wk wks": 7.0,
    "fortnight fortnights fortnightly": 14.0,
    "month months monthly mo mos mth mths": PERIOD_DAYS["month"],
    "quarter quarters quarterly qtr": DAYS_PER_YEAR / 4,
    "year years yearly annual annually annum yr yrs pa": DAYS_PER_YEAR,
}
#: Word to length in days.
TIME_UNITS = {word: days for words, days in _DAYS.items() for word in words.split()}
UNIT_NAMES = {days: words.split()[0] for words, days in _DAYS.items()} | {WORKING_DAY: "working day"}

MULTIPLES = {"000": 1e3, "000s": 1e3, "k": 1e3, "thousand": 1e3, "thousands": 1e3, "million": 1e6, "millions": 1e6}

#: Units whose size in the model's units only the user knows.
UNCONVERTIBLE = re.compile(
    r"working|business|work|cents?|pence|dozens?|doz|cases|cartons|box(es)?|pallets?|packs|"
    r"(?!\d{4}$)\d*[2-9]\d*|10+"
)

CURRENCY = re.compile(
    r"(?:\b(?:us|au|ca|nz|hk|[acrs]))?\$|[€£¥₹₩₽₺₪₫₱¤]"
    r"|(?<![a-z])(?:usd|eur|gbp|chf|jpy|cny|inr|cad|aud|nzd|sek|nok|dkk|pln|czk|zar|brl|mxn|kr\.?|zł|kč)(?![a-z])"
)


def time_unit(word: str) -> float | None:
    """The days in a unit that stands in a cell, where a first letter is enough: 2W is two weeks."""
    word = WORKING_DAY_NAMES.sub("workday", word.lower()).removeprefix("per ").replace("(s)", "").strip(" .")
    word = word.removeprefix("calendar ")
    return TIME_UNITS.get({"d": "day", "w": "week", "m": "month", "q": "quarter", "y": "year"}.get(word, word))
