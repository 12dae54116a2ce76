"""Units of measure as people write them, such as "Each", "kg" or "Case of 12"."""

import math
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

PIECES = "pieces"


def _by_each_name(groups: dict[str, float], measure: str) -> dict[str, tuple[str, float]]:
    return {name: (measure, size) for names, size in groups.items() for name in names.split()}


_POUND, _FOOT = 0.45359237, 0.3048
# fmt: off
#: What each unit measures, and how much of it. A gallon, a ton and a pair are not here: their sizes vary.
_SIZES = {
    **_by_each_name({
        "piece pc pce ea each single unit un und ud no nr st stk stck stuck stuk pz pza pieza pezzo pezzi peca unidad "
        "unidade unite szt шт": 1,
        "dozen doz dz dzn dutzend dtz docena douzaine duzia": 12, "gross": 144, "hundred": 100, "thousand": 1000,
    }, PIECES),
    **_by_each_name({
        "mg milligram": 1e-6, "g gram gramme gramm г": 1e-3, "kg kgm kilo kilogram kilogramme kilogramm кг": 1,
        "t tonne": 1000, "lb pound": _POUND, "oz ounce": _POUND / 16,
    }, "kg"),
    **_by_each_name({
        "ml millilitre milliliter мл": 1e-3, "cl centilitre": 1e-2, "l lt ltr litre liter litro л": 1, "hl": 100,
    }, "litres"),
    **_by_each_name({
        "mm millimetre millimeter": 1e-3, "cm centimetre centimeter": 1e-2, "m mtr metre meter metro м": 1, "km": 1000,
        "inch": _FOOT / 12, "ft foot feet": _FOOT, "yd yard": 3 * _FOOT,
    }, "metres"),
}
#: Each spelling of a container, with its usual one.
CONTAINERS = {name: names.split()[0] for names in (
    "box bx", "case cs cse", "carton ctn karton kar", "pack pk pck pkg pak package packet pkt",
    "pallet pal plt palette", "bag", "sack", "crate", "set", "pair pr paar", "tray", "bundle bdl", "drum", "keg",
    "roll", "reel", "ream", "sleeve", "inner", "outer", "bale", "bottle btl", "can", "jar", "tin", "tub", "tube",
    "kiste", "caja", "caixa", "boite", "colis", "doos", "scatola", "упак уп", "коробка кор",
) for name in names.split()}
# fmt: on
_FILLERS = {"of", "x", "per", "a", "de", "di", "zu", "mit", "ct", "count", "s"}


class Unit(NamedTuple):
    """A unit: what it measures, how much of it, and the container that it names, if any.

    One whose size we do not know measures only itself.
    """

    measure: str
    size: float = 1.0
    container: str = ""

    @property
    def has_size(self) -> bool:
        """Whether its name says how much it holds."""
        return self.measure in (PIECES, "kg", "litres", "metres") or self.size != 1

    @property
    def is_several(self) -> bool:
        """Whether it holds several of something, as a box or a dozen does."""
        return bool(self.container) or (self.measure == PIECES and self.size > 1)

    @property
    def is_countable(self) -> bool:
        """Whether it comes only whole, unlike a kilogram."""
        return bool(self.container) or self.measure == PIECES

    def may_be(self, other: "Unit") -> bool:
        """Return whether two units name one container, and only one of them says its size: "Box" and "Box of 12"."""
        return bool(self.container) and self.container == other.container and not (self.has_size and other.has_size)


PIECE = Unit(PIECES)


@lru_cache(maxsize=4096)
def unit_named(text: str) -> Unit:
    """Return the unit that a text names.

    >>> unit_named("Cases of 12"), unit_named("25 kg bag").size, unit_named("CTN") == unit_named("Carton(s)")
    (Unit(measure='pieces', size=12.0, container='case'), 25.0, True)
    """
    plain = "".join(each for each in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(each))
    parts = [part for part in re.findall(r"\d+(?:[.,]\d+)?|[^\W\d_]+", plain) if part not in _FILLERS]
    return _from_parts(parts) or Unit(" ".join(map(_singular, parts)) or plain)


def _from_parts(parts: list[str]) -> Unit | None:
    """Return the unit that some numbers and words name: at most one container, and one thing that it holds."""
    numbers = [_number(part) for part in parts if part[0].isdigit()]
    container, (content, *more) = _container_and_contents([_singular(part) for part in parts if not part[0].isdigit()])
    if more or not parts or not all(numbers):
        return None
    if container and not numbers:
        return None if content else Unit(container, container=container)
    if not container and (content not in ("", *_SIZES) or (numbers and not parts[0][0].isdigit())):  # such as m2
        return None
    measure, size = _SIZES.get(content or "piece", (CONTAINERS.get(content, content), 1.0))
    return Unit(measure, float(size * math.prod(numbers)), container)


def _container_and_contents(names: list[str]) -> tuple[str, list[str]]:
    """Return the first container among some names, and the other names. Either is an empty text if there is none."""
    container = next((CONTAINERS[name] for name in names if name in CONTAINERS), "")
    return container, [name for name in names if CONTAINERS.get(name) != container] or [""]


def is_known_unit(text: str) -> bool:
    """Return whether a text is a unit's name, and no bare number or letter."""
    unit = unit_named(text)
    return (unit.has_size or bool(unit.container)) and sum(map(str.isalpha, text)) > 1


def _singular(word: str) -> str:
    forms = (word, word.removesuffix("s"), word.removesuffix("es"))
    known = next((form for form in forms if form in CONTAINERS or (form in _SIZES and len(form) > 1)), None)
    return known or (word.removesuffix("s") if len(word) > 2 else word)


def _number(digits: str) -> float:
    """Return a number in a unit's name, where 1,000 and 1.000 are both a thousand."""
    if re.fullmatch(r"[1-9]\d*[.,]000", digits):
        return float(re.sub(r"\D", "", digits))
    return float(digits.replace(",", "."))
