"""Recruits from the spawning biomass (SSB) of `lag` years before."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from fishsim.arrays import Array, Value, as_row, ratio
from fishsim.biology.effects import BY_NAME, Effects
from fishsim.biology.noise import Noise
from fishsim.errors import FishsimError
from fishsim.parameters.base import Part, without_nulls
from fishsim.parameters.by_year import Changing, YearlyValues
from fishsim.parameters.quantities import (
    Biomass,
    Correlation,
    FishCount,
    Month,
    NonNegative,
    Positive,
    Share,
    Whole,
)
from fishsim.parameters.uncertain import Correlated, Uncertain
from fishsim.roots import renewing

_FEWEST_PAIRS = 5


def _even_if_listed(months: Any) -> Any:
    listed = months if isinstance(months, list | Mapping) else [months]
    if not all(str(month).strip().isdecimal() for month in listed) or len(set(listed)) < len(listed):
        cause = "Expected months, each once and as a number from 1 to 12."
        raise FishsimError(cause, "Write [3, 9], or with shares {3: 0.6, 9: 0.4}.")
    return listed if isinstance(listed, Mapping) else {month: 1 / len(listed) for month in listed}


def _adding_up(months: dict[int, float]) -> dict[int, float]:
    if abs((total := sum(months.values())) - 1) > 0.011:
        raise FishsimError(f"The months' shares of the recruits add up to {total:g}.", "Make it 1.")
    return months


_Pulses = Annotated[
    dict[Month, Share],
    BeforeValidator(_even_if_listed, json_schema_input_type=dict[str, float | str] | list[int] | int),
    AfterValidator(_adding_up),
]


class Recruitment(Part):
    """The base of your own stock-recruit curve. Declare its parameters as annotated attributes.

    Write `expected`, which must have an upper bound. Equilibria and reference points are solved from it.

    Parameters
    ----------
    lag
        Years from spawning to recruitment. By default, the recruit age.
    noise
        Lognormal deviations from the curve, as in ``{"sd": 0.5, "rho": 0.3}``.
    months, effects
        As under ``stock.recruitment`` in a scenario.

    Examples
    --------
    >>> import fishsim
    >>> class Depensatory(fishsim.Recruitment):
    ...     most: float
    ...     half: float  # An SSB.
    ...
    ...     def expected(self, ssb, unfished):
    ...         return self.most * ssb**2 / (ssb**2 + self.half**2)
    >>> changes = {"stock.recruitment": Depensatory(most=1000, half=500)}
    >>> result = fishsim.run(fishsim.load_scenario("good_vs_bad_year", changes))
    """

    follows_ssb: ClassVar[bool] = True

    model: str = Field(default_factory=lambda: "custom")
    lag: Whole | None = Field(
        None,
        ge=0,
        le=100,
        description="Years since spawning. Default: the recruit age, and 1 at least without `months`.",
    )
    noise: Noise | None = Field(None, description="Lognormal deviations from the curve.")
    months: _Pulses | None = Field(
        None, description="Months, 1 to 12, in which recruits enter, each with its share. Default: January."
    )
    effects: Effects = Field(default_factory=dict, description=f"On log recruits. {BY_NAME}")

    @property
    def timing(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in Recruitment.model_fields if name != "model"}

    def expected(self, ssb: Value, unfished: Value) -> Value:
        """Return the recruits without noise, in the stock's unit of numbers.

        Parameters
        ----------
        ssb
            An array of spawning biomasses: in kg, or in tonnes if fish are counted in thousands.
        unfished
            SSB per recruit without fishing, for a curve that is given by its steepness.
        """
        raise NotImplementedError(f"{type(self).__name__} must define expected(self, ssb, unfished).")

    def in_equilibrium(self, per_recruit: Value, unfished: Value) -> Value:
        """Return the recruits that replace themselves at this SSB per recruit."""
        if not self.follows_ssb:
            return self.expected(np.inf, unfished)
        with np.errstate(over="ignore"):
            return renewing(
                lambda ssb: self.expected(ssb, unfished) + 0 * ssb, as_row(per_recruit)[None, None]
            )[0]

    @property
    def unfished_recruits(self) -> float | None:
        """R0, if the curve is given by steepness."""
        return None


class Constant(Recruitment, Uncertain):
    """The same recruits whatever the SSB."""

    array_fields = ("recruits",)
    drawn_as: ClassVar = {"recruits": "lognormal"}
    follows_ssb = False

    model: Literal["constant"] = "constant"
    recruits: Positive = Field(le=1e18, description="Recruits each year.")

    def expected(self, ssb: Value, unfished: Value) -> Value:
        return self.recruits


class Resampled(Recruitment):
    """Each year draws one of the values, whatever the SSB. An equilibrium uses their mean."""

    follows_ssb = False

    model: Literal["resampled"] = "resampled"
    values: list[NonNegative] = Field(
        min_length=1, description="Past recruitments; or {file: ..., column: ...}."
    )
    interpolate: bool = Field(
        False,
        description="Whether to draw also between the sorted values, as AGEPRO's model 14 does. "
        "The lowest and highest then count half, which moves the mean.",
    )

    def expected(self, ssb: Value, unfished: Value) -> Value:
        return self.mean

    @property
    def mean(self) -> float:
        if self.interpolate and len(self.values) > 1:
            return (sum(self.values) - (min(self.values) + max(self.values)) / 2) / (len(self.values) - 1)
        return float(np.mean(self.values))

    def drawn(self, uniform: Array) -> Array:
        """Return the recruits that these draws from 0 to 1 stand for."""
        if self.interpolate:
            return np.interp(uniform, np.linspace(0, 1, len(self.values)), sorted(self.values))
        return np.take(self.values, (uniform * len(self.values)).astype(int))


class YearlyRecruits(YearlyValues, Recruitment, Changing):
    """Given recruits for each year, whatever the SSB. A bare {file: ..., column: ...} means this."""

    array_fields = ("values", "then")
    follows_ssb = False

    model: Literal["yearly"] = "yearly"
    values: list[FishCount] = Field(min_length=1, description="The recruits, year by year.")
    then: FishCount | None = Field(None, description="Those of all years after the last one listed.")

    def in_year(self, year: int, start: int) -> Constant:
        """The first year's also hold before the start, so that an equilibrium begins with them."""
        return Constant.model_construct(recruits=self.value_in(max(year, start), start), **self.timing)


class Pairs(Part):
    """Stock-recruit pairs in order of time, each SSB beside the recruits that it produced."""

    ssb: list[Annotated[Biomass, Field(gt=0)]] = Field(min_length=_FEWEST_PAIRS, description="SSB.")
    recruits: list[Positive] = Field(min_length=_FEWEST_PAIRS, description="Its recruits.")

    @model_validator(mode="after")
    def _paired(self) -> Self:
        if len(self.ssb) != len(self.recruits):
            raise FishsimError(f"{len(self.ssb)} SSBs are paired with {len(self.recruits)} recruitments.")
        return self


class CurveFit(Part):
    """A stock-recruit curve by least squares on log recruits, and the AR(1) summary of its residuals."""

    a: float
    b: float
    sd: float
    rho: Correlation
    aicc: float
    at_bound: bool
    """Whether b ran to the end of its range, so that the pairs do not determine it."""


class StockRecruitCurve(Recruitment, Correlated):
    """A curve with the parameters a and b, as FLR writes it."""

    array_fields = ("a", "b", "steepness", "r0")
    derived: ClassVar = {"fit": ("a", "b")}
    drawn_as: ClassVar = {"a": "lognormal", "b": "lognormal"}

    a: Positive | None = Field(None, description="The curve's a.")
    b: Positive | None = Field(None, description="The curve's b.")
    fit: Pairs | None = Field(
        None,
        description="In place of `a` and `b`: pairs to fit them and `noise` to; or {file: ...}.",
    )

    @staticmethod
    def shape(ssb: Value, b: Value) -> Value:
        """Return recruits when a is one."""
        raise NotImplementedError

    @classmethod
    def b_range(cls, ssb: Array) -> tuple[float, float]:
        raise NotImplementedError

    @classmethod
    def fitted(cls, ssb: Array, recruits: Array) -> CurveFit:
        """Search b on ever finer grids; at each b, log a is the mean residual."""
        bounds = low, high = cls.b_range(ssb)
        for _ in range(5):
            grid = np.geomspace(low, high, 801)
            residuals = np.log(recruits / cls.shape(ssb, grid[:, None]))
            best = int(residuals.var(axis=1).argmin())
            low, high = grid[max(best - 1, 0)], grid[min(best + 1, 800)]
        n, level = len(ssb), residuals[best].mean()
        deviations = residuals[best] - level
        squares = max(deviations @ deviations, 1e-300)
        return CurveFit(
            a=np.exp(level),
            b=grid[best],
            sd=np.sqrt(squares / (n - 2)),
            rho=deviations[1:] @ deviations[:-1] / squares,
            aicc=n * (np.log(2 * np.pi * squares / n) + 1) + 6 * n / (n - 4),
            at_bound=bool(np.isclose(grid[best], bounds, rtol=1e-6, atol=0).any()),
        )

    @model_validator(mode="wrap")
    @classmethod
    def _fit_pairs(cls, given: Any, validate: Any) -> Any:
        if not isinstance(given, Mapping) or given.get("fit") is None:
            return validate(given)
        if extra := {"a", "b", "steepness", "r0"} & without_nulls(given).keys():
            raise FishsimError(f"Both fit and {min(extra)} are given.", "Give the pairs or the parameters.")
        curve = validate({**given, "a": 1e29, "b": 1e29})  # Any standard error suits these stand-ins.
        found = cls.fitted(np.array(curve.fit.ssb), np.array(curve.fit.recruits))
        noise = curve.noise or Noise(sd=min(found.sd, 3), rho=found.rho)
        return curve.model_copy(update={"a": found.a, "b": found.b, "noise": noise})._checked_errors()

    @model_validator(mode="after")
    def _complete(self) -> Self:
        given = [name for name in self.array_fields if getattr(self, name, None) is not None]
        if given not in (["a", "b"], ["steepness", "r0"]):
            other = ", steepness and r0," if hasattr(self, "r0") else ""
            raise FishsimError(f"Needs a and b{other} or fit; found {' and '.join(given) or 'none'}.")
        return self

    def parameters(self, unfished: Value) -> tuple[Value, Value]:
        assert self.a is not None
        assert self.b is not None
        return self.a, self.b

    def expected(self, ssb: Value, unfished: Value) -> Value:
        a, b = self.parameters(unfished)
        return a * self.shape(ssb, b)


class _WithSteepness(StockRecruitCurve):
    """Steepness fixes a and b once, under mean growth. They are held while growth varies."""

    steepness: Annotated[Positive, Field(gt=0.2, le=10)] | None = Field(
        None, description="With `r0`, in place of `a` and `b`: recruits at 20 % of unfished SSB, over r0."
    )
    r0: Positive | None = Field(None, description="Unfished recruits under mean growth.")

    @property
    def unfished_recruits(self) -> float | None:
        return self.r0


class BevertonHolt(_WithSteepness):
    """R = a SSB / (b + SSB)."""

    model: Literal["beverton_holt"] = "beverton_holt"

    @model_validator(mode="after")
    def _steepness_up_to_one(self) -> Self:
        if self.steepness is not None and self.steepness > 1:
            raise FishsimError("Beverton-Holt steepness is at most 1.", "Use 0.2 to 1.", key=("steepness",))
        return self

    @staticmethod
    def shape(ssb: Value, b: Value) -> Value:
        return ratio(ssb, b + ssb)

    @classmethod
    def b_range(cls, ssb: Array) -> tuple[float, float]:
        return ssb.min() / 100, ssb.max() * 100

    def parameters(self, unfished: Value) -> tuple[Value, Value]:
        if self.steepness is None or self.r0 is None:
            return super().parameters(unfished)
        h = self.steepness
        return 4 * h * self.r0 / (5 * h - 1), self.r0 * unfished * (1 - h) / (5 * h - 1)

    def in_equilibrium(self, per_recruit: Value, unfished: Value) -> Value:
        a, b = self.parameters(unfished)
        return np.maximum(a - ratio(b, per_recruit, np.inf), 0.0)


class Ricker(_WithSteepness):
    """R = a SSB exp(−b SSB)."""

    model: Literal["ricker"] = "ricker"

    @staticmethod
    def shape(ssb: Value, b: Value) -> Value:
        return ssb * np.exp(-b * ssb)

    @classmethod
    def b_range(cls, ssb: Array) -> tuple[float, float]:
        return 0.01 / ssb.max(), 50 / ssb.max()

    def parameters(self, unfished: Value) -> tuple[Value, Value]:
        if self.steepness is None or self.r0 is None:
            return super().parameters(unfished)
        compensation = 1.25 * np.log(5 * self.steepness)
        return ratio(np.exp(compensation), unfished), ratio(compensation, self.r0 * unfished)

    def in_equilibrium(self, per_recruit: Value, unfished: Value) -> Value:
        a, b = self.parameters(unfished)
        return ratio(np.log(np.maximum(a * per_recruit, 1.0)), b * per_recruit)


class Segmented(StockRecruitCurve):
    """R = a min(SSB, b)."""

    model: Literal["segmented"] = "segmented"

    @staticmethod
    def shape(ssb: Value, b: Value) -> Value:
        return np.minimum(ssb, b)

    @classmethod
    def b_range(cls, ssb: Array) -> tuple[float, float]:
        return ssb.min(), ssb.max()

    def in_equilibrium(self, per_recruit: Value, unfished: Value) -> Value:
        a, b = self.parameters(unfished)
        return np.where(a * per_recruit >= 1, a * b, 0.0)
