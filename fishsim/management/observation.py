"""What the manager sees of the stock."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Annotated, Literal, Protocol, Self

from pydantic import Field, model_validator

from fishsim.arrays import Array, Value
from fishsim.biology.noise import Noise
from fishsim.biology.ogives import AnyOgive, KnifeEdge, LogisticOgive, Population
from fishsim.errors import FishsimError, inside
from fishsim.management.assessment import catch_at_age  # noqa: F401 - makes the model known
from fishsim.management.assessment.estimator import Estimate, Estimator
from fishsim.management.samples import Samples
from fishsim.parameters.base import Family, Part
from fishsim.parameters.quantities import Length, NonNegative, Whole, at_most

_SampleSize = Annotated[Whole, Field(ge=0, le=10**9)]
_OLDEST_SAMPLED = 99
"""Years past the recruit age."""
FEWEST_YEARS = 3


class Sampling(Noise):
    """A total with a lognormal error, and fish that are aged and weighed."""

    sample_size: _SampleSize = Field(200, description="Fish aged each year.")
    mass_sd: Annotated[NonNegative, at_most(1)] = Field(
        0.0, description="Sd of log mass among fish of one age. At 0, masses are known exactly."
    )


class SurveySampling(Sampling):
    """The yearly survey. The error is that of its index."""

    selectivity: AnyOgive | None = Field(None, description="Share of fish that it can catch. Default: all.")
    time: Annotated[NonNegative, Field(lt=1)] = Field(0.0, description="Its date, as a fraction of the year.")

    @property
    def shape(self) -> Literal["level", "logistic", "at_age"]:
        """The simplest selectivity by age that can be its own."""
        rises = isinstance(self.selectivity, LogisticOgive | KnifeEdge)
        return "logistic" if rises else "at_age" if self.selectivity else "level"


class CatchSampling(Sampling):
    """The samples of the catch. The error is that of its reported mass.

    The catch is all that fishing kills, with both sexes and all fleets together.
    """

    length_sample_size: _SampleSize | None = Field(
        None, description="Fish measured. Default: as many as are aged."
    )
    length_bin: Annotated[Length, Field(gt=0)] = Field(1.0, description="Width of the 250 length classes.")


class Observation(Part):
    """How the manager's view differs from the truth."""

    array_fields = ("reference_growth_sd",)

    delay: Whole = Field(0, ge=0, le=20, description="Age of the latest observations, in years.")
    project: bool | None = Field(
        None, description="Whether they are projected through that delay. Default: only an assessment is."
    )
    biomass: Noise | None = Field(None, description="A yearly factor on the numbers, biomass and SSB seen.")
    reference_growth_sd: Annotated[NonNegative, at_most(3)] = Field(
        0.0, description="Sd of the error in G_RF."
    )
    survey: SurveySampling | None = Field(None, description="A survey index, with its ages and masses.")
    catch: CatchSampling | None = Field(None, description="The catch, with its ages, masses and lengths.")
    assessment: Annotated[Estimator, Family(Estimator, default="catch_at_age")] | None = Field(
        None, description="A model that is fitted to those each year, in place of `biomass`."
    )
    years_before: Whole = Field(20, ge=FEWEST_YEARS, le=200, description="Years of samples before the start.")
    oldest_age: Whole | None = Field(
        None,
        description="The samples' plus group. A younger one makes fits quicker, but must lie past the ages "
        f"at which fish mature and enter the catch. Default: max_age, up to {_OLDEST_SAMPLED + 1} ages.",
    )

    @model_validator(mode="after")
    def _enough_data(self) -> Self:
        for name in ("survey", "catch") if self.assessment else ():
            if getattr(self, name) is None:
                mend = f"Add {name}: {{sd: ..., sample_size: ...}} beside it."
                raise FishsimError(f"The assessment has no {name} data to fit.", mend, key=("assessment",))
        if self.is_sampled and self.years_before < self.delay + FEWEST_YEARS:
            cause = f"After the delay, these leave fewer than {FEWEST_YEARS} years of data at the start."
            raise FishsimError(cause, "Raise it.", key=("years_before",))
        return self

    @property
    def is_sampled(self) -> bool:
        return bool(self.survey or self.catch)

    @property
    def projects(self) -> bool:
        return self.assessment is not None if self.project is None else self.project

    def sampled_ages(self, ages: range) -> range:
        return range(ages.start, min(ages[-1], self.oldest_age or ages.start + _OLDEST_SAMPLED) + 1)

    def check(self, stock: Population) -> None:
        if self.oldest_age is not None and self.oldest_age < stock.recruit_age + 2:
            raise FishsimError("That leaves fewer than three ages.", "Raise it.", key=("oldest_age",))
        if self.survey and self.survey.selectivity:
            with inside("survey", "selectivity"):
                self.survey.selectivity.check(stock)
        if self.assessment:
            with inside("assessment"):
                self.assessment.check(stock.ages)


class CatchForecast(Protocol):
    def __call__(self, f: Value, reference_growth: Value | None = None) -> Array:
        """Forecast the catch that `f` would take.

        Masses at age are the mean of the last three years seen, and grow as in a mean year. If
        `reference_growth` is given they are the latest seen, and grow by it.
        """


class SparingForecast(Protocol):
    def __call__(
        self, f: Value, ssb: Value, reference_growth: Value | None = None, soonest: bool = False
    ) -> Array:
        """Return `f`, lowered as far as zero where it is forecast to leave less than `ssb` next year.

        With `soonest` that goes for each spawning that follows this year's fishing, even within the year.
        """


@dataclass
class Seen:
    """What the manager knows on 1 January. Each array has an entry for each replicate."""

    year: int
    """The year that the advice is for."""
    elapsed: int
    """Years since the start of the run."""
    rule_elapsed: int
    """Years since the present rule took over."""
    ssb: Array
    """The spawning biomass as it is seen, with any error and lag."""
    biomass: Array
    """The whole stock's biomass, seen likewise."""
    index: Sequence[Array]
    """The survey's index of biomass, or without one every biomass seen so far. The latest is last."""
    reference_growth: Array | None
    """G_RF of the latest year seen to its end; at first, the mean."""
    mean_reference_growth: Value | None
    """G_RF under mean conditions, if the growth law has one."""
    last_quota: Array
    """Last year's quota, or without one its catch. It and the catches are landings if the rule's quota is."""
    last_catch: Array
    """Last year's catch."""
    initial_f: Array
    """The F before the start."""
    initial_catch: Array
    """The yearly catch before the start."""
    catch_at: CatchForecast = field(repr=False)
    """``catch_at(f)`` forecasts the catch that an F would take this year."""
    data: Samples | None = field(default=None, repr=False)
    """The samples so far, if any are taken."""
    estimate: Estimate | None = field(default=None, repr=False)
    """This year's assessment, if there is one."""
    _sparing: SparingForecast | None = field(default=None, repr=False)
