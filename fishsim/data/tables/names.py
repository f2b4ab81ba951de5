"""What the usual column names mean, and the units that they state."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise

from fishsim import units
from fishsim.data.tables.cells import Cell, is_number


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


WORDS = {
    "age": _set("age ages agecl ageclass agegroup agecap alter alder aldur edad idade eta leeftijd ika wiek"),
    "year": _set("year years yr yy yyyy jahr ar aar ano anio annee anno jaar vuosi rok"),
    "cohort": _set(
        "cohort yearclass yc birthyear yearofbirth broodyear hatchyear jahrgang geburtsjahr kohorte cohorte "
        "coorte arsklasse aarsklasse argang aargang argangur arskull jaarklasse vuosiluokka rocznik "
        "born birth brood hatch yob geb fodselsar fodelsear geboortejaar naissance nacimiento nascimento "
        "nascita claseanual classeannuelle"
    ),
    "length": _set(
        "length lengths len lngt lng lgth lencap tl fl sl pcl ljfl tlen flen totallength forklength "
        "standardlength meanlength meanlen laa lange laenge lengde laengde langd lengd lengte longueur "
        "taille talla longitud comprimento lunghezza pituus dlugosc"
    ),
    "mass": _set(
        "mass masses weight weights wt wts wgt wght bw tw meanweight meanwt bodyweight indwgt waa wtatage "
        "weca gewicht masse vekt vaegt vikt thyngd poids peso masa massa paino"
    ),
    "count": _set(
        "n count counts nfish nobs nsamples samplesize number num freq frequency anzahl antall antal aantal "
        "effectif liczba canoatlngt noatalk"
    ),
    "se": _set("se sem stderr sterr"),
}
_LETTERS = {"length": _set("l lt lf lobs"), "mass": _set("w"), "age": _set("t a")}
_SPREAD = _set(
    "sd std stdev stddev dev deviation error cv var variance min max lower upper ci lo hi log ln log10"
)
_LABELS = _set("id code type unit units method reader comment comments")
_NOT_THE_FISH = _LABELS | _set(
    "gonad gonads liver otolith oto stomach scale head ovary sample haul net vessel"
)
# Words that keep a name from a role: 'weight at age' holds no ages, and 'year class' no years.
_RULED_OUT_BY = {
    "length": _NOT_THE_FISH,
    "mass": _NOT_THE_FISH,
    "age": _LABELS | WORDS["length"] | WORDS["mass"],
    "year": _set("class per day") | WORDS["cohort"] | WORDS["age"] | WORDS["length"] | WORDS["mass"],
    "cohort": WORDS["length"] | WORDS["mass"],
}
_FILLERS = _set("mean avg average total body fish ind individual obs observed at of in the")
_QUALIFIERS = _set(
    "final sampling sample survey capture catch calendar size class clas rings group fork standard "
    "whole round"
)
_AGE_REMARKS = _set(
    "a wr winter ring annuli otoliths scales spine spines vertebrae est estimated consensus agreed read"
)

_TIME_WORDS = {
    "years": "year years yr yrs y ar aar jahr jahre jahren ans anos anni jaar",
    "months": "month months mon mo mos mth mths monat monate monaten mois meses mesi mnd mdr "
    "maneder manader maanden",
    "weeks": "week weeks wk wks wochen uker uger veckor weken semaines semanas",
    "days": "day days d tage tagen jours dias dager dage dagar dagen giorni",
}
_DATE_PARTS = _set("year yr y ar aar jahr jaar month mon mo monat week wk day d")  # As in 'by age, month'.
UNITS = units.SPELLINGS | {
    word: unit for unit, spellings in _TIME_WORDS.items() for word in spellings.split()
}
SIZE_UNITS = {"length": units.LENGTH, "mass": units.MASS}
AGE_UNITS = {"years": 1.0, "months": units.TIME["months"], "weeks": 7 / 365.25, "days": units.TIME["days"]}
_WITH_UNIT = re.compile(r"(.*\d)\s*([A-Za-z]+|%|°C)\.?")
_FOLDS = str.maketrans({"ø": "o", "æ": "ae", "ł": "l", "þ": "th", "ð": "d"})
_MEASURES = WORDS["age"] | WORDS["length"] | WORDS["mass"]
_BEFORE = {word for word in _FILLERS | _QUALIFIERS | _NOT_THE_FISH | _SPREAD if len(word) > 2}
_AFTER = _BEFORE | _set("kg mm cm g months mnd days yrs years")


@lru_cache(maxsize=4096)
def words(name: str) -> tuple[str, ...]:
    """Split a name into plain lower-case words: 'meanWeight (g)' gives mean, weight and g."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=[a-z]{3})(?=[A-Z])", " ", name)
    letters = unicodedata.normalize("NFKD", spaced.casefold().translate(_FOLDS))
    found: list[str] = []
    for word in re.findall(r"[^\W\d_]+|\d+", "".join(c for c in letters if not unicodedata.combining(c))):
        found += _parts(word)
    return tuple(found)


def _parts(word: str) -> list[str]:
    """Split 'otoage' and 'lengthcm' as capitals would, but not 'stage' or 'average'."""
    for at in range(2, len(word) if word not in _MEASURES else 0):
        start, end = word[:at], word[at:]
        if (start in _MEASURES and end in _AFTER) or (start in _BEFORE and end in _MEASURES):
            return [start, end]
    return [word]


def key(name: object) -> str:
    """Reduce a name so that case, spaces and punctuation do not matter."""
    return "".join(words(str(name)))


def unit_in(name: str, choices: Iterable[str], *, prose: bool = False) -> str | None:
    """Return the one unit among `choices` that a header states, or a title or file name if `prose`."""
    parts, wanted = words(name), set(choices) - ({"t"} if prose else set())
    found = set()
    for index, word in enumerate(parts):
        if UNITS.get(word) not in wanted:
            continue
        # Some spellings are also a preposition, males or a sea area, and count only where a unit would stand.
        bracketed = re.search(rf"[(\[]\s*{word}\.?\s*[)\]]", name, re.IGNORECASE)
        if word in ("in", "m", "t", "d", "y"):
            placed = not prose and 0 < index == len(parts) - 1
        else:
            follows = index > 0 and parts[index - 1] in {"in", "age", "unit", "units", *WORDS["mass"]}
            placed = not prose or word not in ("g", "gr", "gm", "mg", "pound") or follows
        if bracketed or placed:
            found.add(UNITS[word])
    if len(found) > 1:
        found -= {"in", "m", "t"}
    return found.pop() if len(found) == 1 else None


def unknown_age_unit(header: str, *, bare: bool) -> str | None:
    """Return what may be an unknown unit in a header of ages: in brackets or, if `bare`, as its last word."""
    bracketed = re.search(r"[(\[](.+)[)\]]", header)
    harmless = _BEFORE | _AGE_REMARKS | _MEASURES | _set("w l") | {w for w in UNITS if w != "m"}
    text = bracketed[1] if bracketed else " ".join(words(header)[1:][-1:] if bare else ())
    return text if any(word.isalpha() and word not in harmless for word in words(text)) else None


def age_unit_in(text: str) -> str | None:
    """Return the unit in a title or file name that says 'ages in months' or the like."""
    for first, second in pairwise(word for word in words(text) if word not in ("in", "en", "i", "are")):
        if first in WORDS["age"] and UNITS.get(second) in AGE_UNITS and second not in _DATE_PARTS:
            return UNITS[second]
    return None


def speaks_of(text: str, role: str) -> bool:
    """Say whether some word of a text, or two in a row, name a role."""
    parts = words(text)
    return bool(WORDS[role].intersection([*parts, *map("".join, pairwise(parts))]))


def is_unit(text: str) -> bool:
    """Say whether a cell holds only a unit, as in a row of units below the header."""
    bracketed = re.fullmatch(r"[(\[].*[)\]]", text)
    return bool(bracketed) or text.casefold().strip(".") in UNITS or text in ("%", "°C")


def number_and_unit(cell: Cell) -> tuple[str, str] | None:
    """Split a cell such as '27.5 cm'. A letter that may be a sex or a code, as in '12M', is no unit."""
    found = _WITH_UNIT.fullmatch(cell) if isinstance(cell, str) else None
    if not found or not is_unit(found[2]) or found[2] in "MTDYGtdy%" or not is_number(found[1]):
        return None
    return found[1], UNITS.get(found[2].casefold(), found[2])


def fit(name: str, role: str) -> int:
    """Say how well a name fits a role: 3 plainly, 2 with a usual word or as a symbol, 1 loosely, 0 not."""
    parts = set(words(name))
    core = [word for word in words(name) if word not in _FILLERS and word not in UNITS]
    present = {other for other, known in WORDS.items() if known & parts}
    if role == "se":
        return 3 * ("se" in present or ("error" in parts and bool({"standard", "std"} & parts)))
    if {key(name), "".join(core)} & WORDS[role]:
        return 3
    if role == "count":
        counted = set(core) - {"aged", "measured", "sampled", "weighed", "samples"}
        return 2 * (len(counted) == 1 < len(parts) and words(name)[0] in ("n", "no", "num", "number"))
    if parts & _SPREAD or present & {"se", "count"} or parts & _RULED_OUT_BY.get(role, frozenset()):
        return 0
    if role in present:
        return 2 if set(core) - WORDS[role] <= _QUALIFIERS else 1
    if {key(name), "".join(core)} & _LETTERS.get(role, frozenset()):
        return 2 if role in SIZE_UNITS else 1
    if role in SIZE_UNITS and set(core) <= {"size", "value", "data"}:
        return int(unit_in(name, set(SIZE_UNITS[role]) - {"t", "m", "in"}) is not None)
    return 0


def best(names: Iterable[str], role: str) -> list[str]:
    """Return the names that fit a role best: one if the choice is plain."""
    scores = {name: fit(name, role) for name in names}
    top = max(scores.values(), default=0)
    return [name for name, score in scores.items() if score == top > 0]


def quantity_in(text: str) -> str | None:
    """Return 'length' or 'mass' if a title or file name speaks of just one of them."""
    parts = set(words(text))
    found = [role for role in SIZE_UNITS if parts & (WORDS[role] - {"fl", "sl", "tw", "bw", "lange"})]
    found = found or [role for role, known in SIZE_UNITS.items() if unit_in(text, known, prose=True)]
    return found[0] if len(found) == 1 else None
