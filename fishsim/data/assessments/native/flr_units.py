"""The units of an FLStock's slots, which FLR keeps as free text."""

import math
import re

from fishsim import units
from fishsim.data.tables import names

COUNTS = {"individuals": 1.0, "thousands": 1e3, "millions": 1e6}
UNSTATED = ("", "na", "nc", "n", "number", "numbers")
_MULTIPLES = {
    r"1|individuals?|fish|units?": 1.0,
    r"hundreds?": 1e2,
    r"thousands?|'?000'?s?|1000'?s|1,000s?": 1e3,
    r"millions?": 1e6,
    r"billions?": 1e9,
}
_POWER = re.compile(r"(?:10\^|1e\+?)0?(?P<exponent>\d)|1(?P<zeros>0{1,9})")
_FILLERS = ("of", "in", "x", "metric", *UNSTATED[3:])
_MASS_WORDS = {"mt": "t", "ton": "t", "tons": "t", "kt": "kt"}


def size_of(label: str, *, mass: bool) -> float | None:
    """Return the fish, or the kg, that a label such as '10^3', 'g' or '1000 * kg' stands for."""
    words = [word for word in re.findall(r"[^\s*()]+", label.lower()) if word not in _FILLERS]
    masses = [units.MASS.get(_MASS_WORDS.get(word) or names.UNITS.get(word, "")) for word in words]
    sizes = [kg or _multiple(word) for word, kg in zip(words, masses, strict=True)]
    if not 0 < len(sizes) <= 3 or not all(sizes) or sum(map(bool, masses)) != mass:
        return None
    return math.prod(sizes)


def _multiple(word: str) -> float:
    """Return the number that a word stands for, or 0."""
    if power := _POWER.fullmatch(word):
        return 10.0 ** int(power["exponent"] or len(power["zeros"]))
    return next((size for form, size in _MULTIPLES.items() if re.fullmatch(form, word)), 0.0)
