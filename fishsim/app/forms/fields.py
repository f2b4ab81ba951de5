"""The page's fields. Each stands for the flag of `fishsim init` or `fishsim fit` that has its name."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from fishsim import units
from fishsim.conditioning.choices import read_option
from fishsim.errors import FishsimError
from fishsim.fitting.core.options import flag

Texts = Mapping[str, str]
"""What stands in each field, by its name."""


@dataclass(frozen=True)
class Field:
    label: str
    hint: str = ""
    """What it takes, or what a blank means."""
    choices: Mapping[str, str] = field(default_factory=dict)
    read: Callable[[str], Any] = str


def _whole(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,9}", text):
        raise FishsimError("This is not a whole number.")
    return int(text)


def _items(text: str) -> list[str]:
    return [item.strip() for item in re.split(r";|,\s|,(?=[^\d])", text) if item.strip()]


def _pairs(text: str) -> dict[str, str]:
    pairs = [[part.strip() for part in item.split("=", 1)] for item in text.split(";") if item.strip()]
    if any(len(pair) < 2 for pair in pairs) or len({pair[0] for pair in pairs}) < len(pairs):
        raise FishsimError("Each name needs one value.", "Write NAME=VALUE, with a semicolon between two.")
    return {pair[0]: pair[1] for pair in pairs}


def _one_of(label: str, *words: str, blank: str = "From the file", read: Callable[[str], Any] = str) -> Field:
    return Field(label, choices={"": blank} | {word: word.replace("_", " ") for word in words}, read=read)


def _column(what: str) -> Field:
    return Field(f"{what} column", "by its header")


_number = partial(units.quantity, units={})
_rate = partial(units.quantity, units=units.PERCENT)

FIELDS = {
    "name": Field("Name of the stock", "for the report"),
    # How to read a table.
    **{
        name: _column(name.capitalize())
        for name in ("age", "length", "mass", "sex", "maturity", "year", "count")
    },
    "female": Field("Label of females", "if it is a code"),
    "male": Field("Label of males", "if it is a code"),
    "mature": Field("Mature stages", "as in 2-6"),
    "cohort": _column("Year class"),
    "quantity": _one_of("Kind of size", "length", "mass"),
    "unit": _one_of("Unit of size", "cm", "mm", "m", "in", "kg", "g", "lb"),
    "mass_unit": _one_of("Unit of mass", "kg", "g", "mg", "lb", "oz"),
    "age_unit": _one_of("Unit of age", "years", "months", "weeks", "days"),
    "plus_group": _one_of("Plus group", "yes", "no", read="yes".__eq__),
    "sheet": Field("Sheet", "of a workbook, or file of a zip"),
    "decimal": _one_of("Decimal mark", "point", "comma"),
    "missing": Field("Codes for a gap", "as in -9; age=99", read=_items),
    "suspect": _one_of("Doubtful values", "keep", "drop", blank="As fishsim judges"),
    "where": Field("Only rows where", "as in lake=North", read=_pairs),
    # A life history, and the limits to compare on it.
    "l_inf": Field("L_inf", "as in 70 cm"),
    "k": Field("Growth rate k", "per year, as in 0.2"),
    "t0": Field("t0", "years; blank is 0"),
    "maturity_length": Field("Length at maturity", "blank is 0.66 L_inf"),
    "first_capture": Field("Smallest length caught", "whether kept or not"),
    "length_mass": Field("A length and its mass", "as in 50 cm, 1.2 kg"),
    "natural_mortality": Field("Natural mortality M", "per year; blank estimates it"),
    "max_age": Field("Greatest age", "years, to estimate M"),
    "f": Field("Present F", "per year, as in 0.3"),
    "limit": Field("Present size limit", "as in 40, or a slot 40-55"),
    "compare": Field("Limits to compare", "as in 40, 45, 40-55"),
    "release_survival": Field("Release survival", "blank is 90 %"),
    "ages": Field("Ages of the catch curve", "as in 4-12"),
    "bin_width": Field("Width of length classes", "for unaged fish", read=_number),
    "fix": Field("Parameters to hold", "as in t0=0", read=_pairs),
    "catabolism": Field("Catabolism K", "per year; blank fits it", read=_rate),
    # What an assessment's files cannot say.
    "blim": Field("Blim", "as in 118 kt"),
    "btrigger": Field("Btrigger", "blank is 1.4 Blim"),
    "ftarget": Field("Target F", "blank estimates it", read=_rate),
    "fbar": Field("Ages of Fbar", "as in 2-4"),
    "numbers_in": _one_of("Fish counted in", *units.COUNTS),
    "last_year": Field("Last year", "to keep", read=_whole),
    "recent": Field("Years to average", "blank is 5", read=_whole),
    "recruitment": _one_of(
        "Stock-recruit curve", "segmented", "beverton_holt", "ricker", "constant", blank="The best fitting"
    ),
    "recruitment_years": Field("Years of recruits", "as in 1998-2014"),
}
READING = (
    *("age", "length", "mass", "year", "count", "unit", "mass_unit", "age_unit"),
    *("plus_group", "sheet", "decimal", "missing", "suspect", "where"),
)


@dataclass(frozen=True)
class Form:
    """The names of the fields that are shown at once, and of those that are folded away."""

    name: str
    main: Sequence[str]
    more: Sequence[str]

    @property
    def fields(self) -> dict[str, Field]:
        return {name: FIELDS[name] for name in (*self.main, *self.more)}

    def options(self, texts: Texts) -> dict[str, Any]:
        """Return the value of each field that is not blank."""
        return {
            name: read_option(flag(name), text, one.read)
            for name, one in self.fields.items()
            if (text := str(texts.get(name, "")).strip())
        }


SHEET = Form(
    "sheet",
    ("limit", "compare", "release_survival", "natural_mortality"),
    (
        "name",
        "max_age",
        "l_inf",
        "f",
        "ages",
        "bin_width",
        "sex",
        "female",
        "male",
        "maturity",
        "mature",
        *READING,
    ),
)
ASSESSMENT = Form(
    "assessment",
    ("blim", "btrigger", "ftarget", "fbar"),
    ("name", "numbers_in", "last_year", "recent", "recruitment", "recruitment_years", "catabolism"),
)
NUMBERS = Form(
    "numbers",
    ("l_inf", "k", "f", "natural_mortality", "maturity_length", "first_capture", "limit", "compare"),
    ("name", "t0", "max_age", "length_mass", "release_survival"),
)
GROWTH = Form("growth", (), (*READING, "cohort", "quantity", "bin_width", "fix", "catabolism"))
