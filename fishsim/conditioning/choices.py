"""What an assessment's files cannot say: given as options, asked for, or assumed with a warning."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any, Generic, TypeVar

from fishsim import units
from fishsim.data.assessments.assessment import Assessment, read_assessment
from fishsim.errors import FishsimError, suggest
from fishsim.text import spans

Ask = Callable[[str, str, Callable[[str], Any]], Any]
"""Takes a question, a suggested answer and the reader of answers; returns what that reader made of one."""
_Answer = TypeVar("_Answer")


@dataclass(frozen=True)
class Choices:
    """The options of `fishsim init` and `advise`, as they were typed."""

    fbar: str | None = None
    blim: str | None = None
    btrigger: str | None = None
    ftarget: float | None = None
    numbers_in: str | None = None
    recent: int = 5
    recruitment: str | None = None
    recruitment_years: str | None = None
    catabolism: float | None = None
    covariates: Path | None = None
    covariate: Sequence[str] = ()
    ask: Ask | None = None

    def __post_init__(self) -> None:
        if self.numbers_in is not None and self.numbers_in not in units.COUNTS:
            cause = f"Fish cannot be counted in '{self.numbers_in}'."
            raise FishsimError(cause, suggest(self.numbers_in, units.COUNTS))
        if not (isinstance(self.recent, Integral) and self.recent > 0):
            raise FishsimError(f"Cannot average over {self.recent!r} years.", "Give a whole number from 1.")


def opened(assessment: str | PathLike[str] | Assessment, last_year: int | None) -> Assessment:
    if not isinstance(assessment, Assessment):
        return read_assessment(assessment, last_year)
    if last_year is not None:
        raise FishsimError("The assessment has been read already.", "Give last_year to read_assessment.")
    return assessment


def pooled(assessment: str | PathLike[str] | Assessment, last_year: int | None) -> Assessment:
    return replace(opened(assessment, last_year), sexes={})


@dataclass(frozen=True)
class Question(Generic[_Answer]):
    subject: str
    option: str
    suggestion: str
    reason: str
    """What the suggestion is."""
    read: Callable[[str], _Answer]
    stated: _Answer | None = None
    """The assessment's own answer, which is taken without asking."""

    def settle(self, given: str | None, ask: Ask | None, warnings: list[str]) -> tuple[_Answer, str]:
        """Return the answer, and the mark that it needs in the file if nobody gave it."""
        if given is not None:
            return read_option(self.option, given, self.read), ""
        if self.stated is not None:
            return self.stated, ""
        if ask:
            return ask(f"{self.subject} (suggested: {self.reason})", self.suggestion, self.read), ""
        mend = f"Give the stock's own with {self.option}."
        warnings.append(f"{self.subject}: assumed {self.suggestion}, {self.reason}. {mend}")
        return self.read(self.suggestion), f" ASSUMED: {self.reason}."


def as_text(given: Any) -> str | None:
    """Return a value from Python as it would be typed. A range or a pair becomes its two ends."""
    if isinstance(given, range | list | tuple) and len(given):
        return f"{given[0]}-{given[-1]}"
    return None if given is None else str(given)


def read_option(option: str, given: str, read: Callable[[str], _Answer]) -> _Answer:
    try:
        return read(given)
    except FishsimError as error:
        raise FishsimError(error.cause, error.mend, file=f"{option} {given}") from None


def read_span(text: str, known: list[int], what: str) -> range:
    """Read '2-4', '2:4', '2 to 4' or '3' as ages or years of the assessment."""
    found = re.fullmatch(r"(\d{1,6})(?:\s*(?:[-–−:,\s]|to|\.\.)\s*(\d{1,6}))?", text.strip())
    if not found:
        raise FishsimError(f"These are not {what}.", f"Write first and last, as in {known[0]}-{known[-1]}.")
    first, last = int(found[1]), int(found[2] or found[1])
    if not known[0] <= first <= last <= known[-1]:
        cause = f"The assessment has {what} {spans(known)}."
        raise FishsimError(cause, "Give a first and a last within them.")
    return range(first, last + 1)


def read_biomass(text: str, unit: str, may_be_zero: bool = False) -> float:
    """Read a number in `unit`, or one with a unit of its own."""
    value = units.quantity(text, {name: kg / units.MASS[unit] for name, kg in units.MASS.items()})
    if value < 0 or not (value or may_be_zero):
        raise FishsimError("A biomass must be above zero.", f"Give it in {unit}.")
    return value
