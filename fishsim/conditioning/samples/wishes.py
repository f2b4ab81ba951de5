"""The options of `fishsim init` for a sheet of fish, and their checks."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

from fishsim import units
from fishsim.conditioning.choices import read_option
from fishsim.errors import FishsimError
from fishsim.fitting.core.options import Options, flag

MOST_COMPARED = 5
"""With the present rule, as many as a report sets side by side."""
HIGHEST_F = 5.0
_RANGES = {
    "natural_mortality": (0.005, 15.0, "a rate per year"),
    "f": (0.001, HIGHEST_F, "a rate per year"),
    "k": (0.01, 15.0, "a rate per year"),
    "t0": (-10.0, 5.0, "years"),
    "max_age": (0.5, 300.0, "years"),
    "release_survival": (0.0, 1.0, "a share"),
}
_UNITS = {"release_survival": units.PERCENT, "max_age": units.TIME, "t0": units.TIME}


class Limit(NamedTuple):
    """A minimum length or a harvest slot, in the unit of the sheet."""

    lower: float
    upper: float | None = None


@dataclass(frozen=True)
class Wishes:
    """Lengths are as they were typed, since a bare one is in the unit of the sheet."""

    natural_mortality: float | None = None
    max_age: float | None = None
    f: float | None = None
    release_survival: float | None = None
    l_inf: str | float | None = None
    limit: str | float | None = None
    compare: str | float | Iterable[str | float] | None = None
    female: str | int | None = None
    male: str | int | None = None
    fitting: Options = field(default_factory=Options)
    reading: Mapping[str, Any] = field(default_factory=dict)
    """The keywords of `read_fish`."""

    @classmethod
    def checked(cls, options: Mapping[str, Any]) -> "Wishes":
        given = dict(options)
        for name in _RANGES.keys() & given.keys():
            given[name] = in_range(name, given[name])
        if {"natural_mortality", "max_age"} <= given.keys():
            raise FishsimError("--max-age serves only to estimate M, and M is given.", "Leave one out.")
        fitting = Options.checked({name: given.pop(name, None) for name in ("ages", "bin_width")})
        own = {item.name: given.pop(item.name) for item in fields(cls) if item.name in given}
        return cls(**own, fitting=fitting, reading=given)

    def asymptote(self, unit: str) -> float | None:
        if self.l_inf is None:
            return None
        return read_option("--l-inf", str(self.l_inf), lambda text: read_length(text, unit))

    def present_limit(self, unit: str) -> Limit | None:
        if self.limit is None:
            return None
        return read_option("--limit", str(self.limit), lambda text: _limit(text, unit))

    def compared(self, unit: str) -> list[Limit]:
        given = [] if self.compare is None else self.compare
        listed = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        texts = [text for item in listed for text in str(item).split(",")]
        limits = dict.fromkeys(
            read_option("--compare", one, lambda text: _limit(text, unit)) for one in texts
        )
        if len(limits) > MOST_COMPARED:
            cause = f"--compare names {len(limits)} limits, and a report has room for {MOST_COMPARED}."
            raise FishsimError(cause, "Name fewer. To scan many, sweep fishery.retention.length.")
        return list(limits)


def in_range(name: str, given: object) -> float:
    low, high, what = _RANGES[name]

    def read(text: str) -> float:
        if not low <= (value := units.quantity(text, _UNITS.get(name, {}))) <= high:
            raise FishsimError(f"It cannot be {value:g}.", f"Give {what}, from {low:g} to {high:g}.")
        return value

    return read_option(flag(name), str(given), read)


def read_length(text: str, unit: str) -> float:
    length = units.quantity(text, {name: cm / units.LENGTH[unit] for name, cm in units.LENGTH.items()})
    if length <= 0:
        raise FishsimError("A length must be above zero.", f"Give it in {unit}, or leave it out.")
    return length


def _limit(text: str, unit: str) -> Limit:
    """Read '40', '16 in', or a slot as in '40-55' or '16 to 20 in'."""
    *lower, last = re.split(r"(?<=\S)\s*(?:[-–]|\bto\b)\s*", text.strip(), maxsplit=1)
    if not lower:
        return Limit(read_length(last, unit))
    shared = "" if units.written_in(lower[0]) else units.written_in(last)
    slot = read_length(lower[0] + shared, unit), read_length(last, unit)
    if slot[1] <= slot[0]:
        raise FishsimError("This slot ends where it begins, or before.", "Write it as in 40-55.")
    return Limit(*slot)
