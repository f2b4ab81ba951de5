"""The choices that shape a fit, and their checks. Messages name them as the command's flags."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, fields
from numbers import Integral
from typing import Any

from fishsim import units
from fishsim.errors import FishsimError, suggest
from fishsim.fitting.core.least_squares import Parameter

_CHOICES: dict[str, tuple[str, ...]] = {
    "error": ("additive", "lognormal"),
    "intervals": ("profile", "bootstrap", "wald"),
    "weights": ("auto", "equal", "count", "se"),
    "residuals": ("relative", "absolute"),
    "form": ("linear", "inverse"),
    "covariate_year": ("start", "end"),
}
_WHOLE = {
    "resamples": (99, 100_000),
    "seed": (0, 2**63),
    "min_count": (1, 10**9),
    "steps": (1, 366),
    "variant": (1, 3),
    "first_affected_age": (1, 100),
}


def flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


@dataclass(frozen=True)
class Options:
    error: str = "additive"
    fix: Mapping[str, object] = field(default_factory=dict)
    free: Sequence[str] = ()
    share: Sequence[str] = ()
    intervals: str = "profile"
    resamples: int = 999
    seed: int = 1
    weights: str = "auto"
    min_count: int = 1
    catabolism: float | None = None
    steps: int = 12
    residuals: str = "relative"
    covariates: object = None
    """A path or a DataFrame."""
    biomass: str | None = None
    temperature: str | None = None
    covariate: Sequence[str] = ()
    covariate_year: str | None = None
    form: str | None = None
    variant: int | None = None
    first_affected_age: int = 3
    ages: tuple[int | None, int | None] = (None, None)
    """The first and the last age of a catch curve."""
    bin_width: float | None = None

    @classmethod
    def checked(cls, given: Mapping[str, object]) -> "Options":
        return cls(**{name: _checked(name, value) for name, value in given.items() if value is not None})

    @property
    def log(self) -> bool:
        return self.error == "lognormal"

    def allow(self, names: Collection[str], fit: str) -> None:
        """Refuse any other option that was set, since it would have no effect on this fit."""
        usual = Options()
        for name in (item.name for item in fields(self) if item.name not in names):
            value, default = getattr(self, name), getattr(usual, name)
            if value is not default and (default is None or value != default):
                raise FishsimError(f"{flag(name)} does not apply to {fit}.", "Leave it out.")

    def fixed(
        self, parameters: Sequence[Parameter], held: Mapping[str, float] | None = None
    ) -> dict[str, float]:
        """Return the values not to be estimated: those `held` unless freed, and those the user fixed."""
        known = {parameter.name: parameter for parameter in parameters}
        for option, names in (("free", self.free), ("fix", self.fix)):
            for name in names:
                if name not in known:
                    cause = f"{flag(option)}: '{name}' is not a parameter of this fit."
                    raise FishsimError(cause, suggest(name, known))
        values = {name: value for name, value in (held or {}).items() if name not in self.free}
        return values | {name: _fixed_value(known[name], value) for name, value in self.fix.items()}


REGRESSION = ("error", "fix", "free", "share", "intervals", "resamples", "seed")
WEIGHTING = ("weights", "min_count")
COVARIATES = ("covariates", "biomass", "temperature", "covariate", "covariate_year", "form")


def _checked(name: str, value: object) -> Any:
    if name in _CHOICES:
        if str(value).lower() not in _CHOICES[name]:
            raise FishsimError(f"'{value}' is not a choice for {flag(name)}.", suggest(value, _CHOICES[name]))
        return str(value).lower()
    if name in _WHOLE:
        low, high = _WHOLE[name]
        if not isinstance(value, Integral) or not low <= int(value) <= high:
            raise FishsimError(
                f"{flag(name)} cannot be {value}.", f"Give a whole number from {low} to {high:,}."
            )
        return int(value)
    if name in ("free", "share", "covariate"):
        listed = [value] if isinstance(value, str) or not isinstance(value, Collection) else value
        texts = [str(item) for item in listed]
        return tuple(
            texts if name == "covariate" else (p.strip().lower() for t in texts for p in t.split(","))
        )
    if name == "fix":
        if not isinstance(value, Mapping):
            raise FishsimError("fix takes names and values.", "Write it as in fix={'t0': 0}.")
        return {str(key).strip().lower(): held for key, held in value.items()}
    if name == "ages":
        return _age_range(value)
    if name == "bin_width":
        if not (width := _number(value, {}, "--bin-width")) > 0:
            raise FishsimError(
                f"--bin-width cannot be {value}.", "Give a width above 0, in the unit of the lengths."
            )
        return width
    if name == "catabolism":
        return _number(value, units.PERCENT, "--catabolism")
    return value


def _age_range(value: object) -> tuple[int | None, int | None]:
    """Read '2-8', '2-', '2' (which also means from 2 on), a pair or a range."""
    if isinstance(value, range) and value:
        value = (value[0], value[-1])
    ends = value if isinstance(value, list | tuple) else re.split(r"[-–:,]|to|\.\.", str(value).rstrip("+"))
    texts = ["" if end is None else str(end).strip().removesuffix(".0") for end in ends]
    if len(texts) > 2 or not any(texts) or not all(text.isdecimal() for text in texts if text):
        raise FishsimError(
            f"--ages cannot be {value}.", "Give the first and the last age, as in 2-8, or only the first."
        )
    first, last, *_ = (int(text) if text else None for text in [*texts, ""])
    if first is not None and last is not None and first > last:
        raise FishsimError(f"--ages {value} runs backwards.", f"Write {last}-{first}.")
    return first, last


def _number(value: object, accepted: Mapping[str, float], place: str) -> float:
    try:
        return units.quantity(value, accepted)
    except FishsimError as error:
        raise FishsimError(error.cause, error.mend, place=place) from None


def _fixed_value(parameter: Parameter, given: object) -> float:
    """Read a value in the parameter's own unit, or with another unit of the same kind."""
    kind = next((kind for kind in (units.LENGTH, units.MASS, units.TIME) if parameter.unit in kind), None)
    accepted = {name: size / kind[parameter.unit] for name, size in kind.items()} if kind else units.PERCENT
    value = _number(given, accepted, f"--fix {parameter.name}")
    if not parameter.low <= value <= parameter.high:
        cause = f"--fix {parameter.name}={value:g} is impossible for these data."
        limits = f"{parameter.low:.3g} to {parameter.high:.3g} {parameter.unit}".strip()
        raise FishsimError(cause, f"Give a value from {limits}.")
    return value
