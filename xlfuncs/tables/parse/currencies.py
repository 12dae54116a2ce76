"""Currencies as people write them: an ISO code, a sign, or a name.

A sign that several currencies share, such as $, stays as it is until something says which it means.
"""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from ...model.cells import Cell, FormattedAmount
from .units import CURRENCY

# fmt: off
#: The codes of ISO 4217, with a few that have been withdrawn but are still in old price lists.
CODES = frozenset("""
    AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BRL BSD BTN BWP BYN BZD CAD CDF CHF CLP
    CNY COP CRC CUP CVE CZK DJF DKK DOP DZD EGP ERN ETB EUR FJD FKP GBP GEL GHS GIP GMD GNF GTQ GYD HKD HNL HRK HTG HUF
    IDR ILS INR IQD IRR ISK JMD JOD JPY KES KGS KHR KMF KPW KRW KWD KYD KZT LAK LBP LKR LRD LSL LYD MAD MDL MGA MKD MMK
    MNT MOP MRU MUR MVR MWK MXN MYR MZN NAD NGN NIO NOK NPR NZD OMR PAB PEN PGK PHP PKR PLN PYG QAR RON RSD RUB RWF SAR
    SBD SCR SDG SEK SGD SHP SLE SOS SRD SSP STN SYP SZL THB TJS TMT TND TOP TRY TTD TWD TZS UAH UGX USD UYU UZS VES VND
    VUV WST XAF XCD XCG XOF XPF YER ZAR ZMW ZWG
""".split())  # noqa: SIM905
#: Each sign or name, in lower case, with the codes that it can mean.
_SIGNS = {sign: tuple(codes.split()) for signs, codes in {
    "$ dollar dollars": "USD CAD AUD NZD SGD HKD MXN ARS CLP COP TWD BRL UYU DOP JMD TTD BBD BSD BZD FJD NAD XCD",
    "¥": "JPY CNY", "kr kr.": "SEK NOK DKK ISK", "rs rs. rupee rupees": "INR PKR LKR NPR MUR",
    "€ euro euros": "EUR", "£ sterling": "GBP", "us$ u$s": "USD", "c$ ca$ can$": "CAD", "a$ au$": "AUD",
    "nz$": "NZD", "hk$": "HKD", "s$": "SGD", "r$": "BRL", "mx$": "MXN", "nt$": "TWD", "円 yen jp¥": "JPY",
    "元 yuan rmb cn¥": "CNY", "₹": "INR", "₩ 원": "KRW", "₽ руб руб.": "RUB", "₺ tl": "TRY", "₪": "ILS", "₫": "VND",
    "₱": "PHP", "฿": "THB", "₦": "NGN", "₴ грн": "UAH", "zł": "PLN", "kč": "CZK", "lei": "RON", "fr. sfr": "CHF",
    "rm": "MYR", "rp": "IDR", "r": "ZAR", "ksh": "KES",
}.items() for sign in signs.split()}
# fmt: on
#: In a header, these say that an amount is in the home currency, whatever its line's is.
HOME = "(home)"
_HOME_WORDS = re.compile(r"(?i)\b(?:lcy|(?:home|local|company|base) currency)\b")
#: What stands beside a number's digits, signs and marks. A full stop may end it, as in "Rs. 5".
_MARK = re.compile(r"[^\d\s()+\-−.,'’]+(?:\.(?!\d)|(?<=[a-z])\.)?")
_ONLY_NUMBERS = re.compile(r"[\d\s.,+\-eE]*")


def currency_named(text: str) -> str:
    """Return the code that a text names; or else its shared sign, or itself in capitals.

    >>> [currency_named(text) for text in ("eur", "€", "Dollar", "USD - US Dollar", "Points")]
    ['EUR', 'EUR', '$', 'USD', 'POINTS']
    """
    text = unicodedata.normalize("NFKC", text).strip()
    if codes := _SIGNS.get(text.lower()):
        return codes[0] if len(codes) == 1 else next(sign for sign in _SIGNS if _SIGNS[sign] == codes)
    named = CODES.intersection(re.findall(r"\b[A-Z]{3}\b", text))
    return min(named) if len(named) == 1 else text.upper()


def is_currency(text: str) -> bool:
    """Return whether a text is a currency's code or sign, and nothing else."""
    return text.upper() in CODES or unicodedata.normalize("NFKC", text).lower() in _SIGNS


def meanings(currency: str) -> Sequence[str]:
    """Return the codes that a shared sign can mean; or, of any other currency, itself."""
    return _SIGNS.get(currency, (currency,))


def may_be_one(first: str, second: str) -> bool:
    """Return whether two currencies are the same, or one is a sign that can mean the other."""
    return first == second or first in meanings(second) or second in meanings(first)


@lru_cache(maxsize=2**14)
def split_amount(text: str) -> tuple[str, str]:
    """Return an amount's text without the currency beside it, and that currency, which is empty if it has none.

    >>> split_amount("SAR 12.00"), split_amount("-1.234,50 €"), split_amount("USD $5"), split_amount("12 boxes")
    (('12.00', 'SAR'), ('-1.234,50', 'EUR'), ('5', 'USD'), ('12 boxes', ''))
    """
    plain = unicodedata.normalize("NFKC", text).strip()
    marks = _MARK.findall(plain)
    if not marks or not all(map(is_currency, marks)):
        return text, ""
    named = sorted(map(currency_named, marks), key=lambda currency: len(meanings(currency)))
    if not all(may_be_one(named[0], other) for other in named):
        return text, ""
    for mark in marks:
        plain = plain.replace(mark, "", 1)
    return plain.strip(), named[0]


def currencies_beside(cells: Sequence[Cell]) -> list[str] | None:
    """Return the currency that each cell is written or formatted with, or None if no cell has one."""
    kinds = set(map(type, cells))
    if FormattedAmount not in kinds and _ONLY_NUMBERS.fullmatch("".join(cell for cell in cells if type(cell) is str)):
        return None
    named = [_currency_beside(cell) for cell in cells]
    return named if any(named) else None


def _currency_beside(cell: Cell) -> str:
    if isinstance(cell, FormattedAmount):
        return currency_named(cell.sign)
    return split_amount(cell)[1] if isinstance(cell, str) else ""


def currency_in_header(header: str) -> str:
    """Return the currency that a header such as "Cost (EUR)" states, or ``HOME``; or else an empty text."""
    if _HOME_WORDS.search(header):
        return HOME
    for bracketed in re.findall(r"[(\[]\s*(?:in )?(.*?)\s*[)\]/]", header):
        if is_currency(bracketed) and (bracketed in CODES or not bracketed.isalpha() or bracketed.lower() in _SIGNS):
            return "" if bracketed.lower() == "r" else currency_named(bracketed)  # r is the paper's reorder point
    if common := CURRENCY.search(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).lower()):
        return "" if common[0] == "¤" else currency_named(common[0])
    codes = [] if header.isupper() else [word for word in re.findall(r"[A-Za-z]+", header) if word in CODES]
    return codes[0] if codes else ""
