"""What the manager sees of the stock."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Annotated, Protocol

from pydantic import Field

from fishsim.arrays import Array, Value
from fishsim.biology.noise import Noise
from fishsim.parameters.base import Part
from fishsim.parameters.quantities import NonNegative, Whole, at_most


class Observation(Part):
    """How the manager's view differs from the truth."""

    array_fields = ("reference_growth_sd",)

    delay: Whole = Field(0, ge=0, le=20, description="Age of the latest observations, in years.")
    biomass: Noise | None = Field(None, description="A yearly factor on the numbers, biomass and SSB seen.")
    reference_growth_sd: Annotated[NonNegative, at_most(3)] = Field(
        0.0, description="Sd of the error in G_RF."
    )


class CatchForecast(Protocol):
    def __call__(self, f: Value, reference_growth: Value | None = None) -> Array:
        """Forecast the catch that `f` would take.

        Masses at age are the mean of the last three years seen, and grow as in a mean year. If
        `reference_growth` is given they are the latest seen, and grow by it.
        """


class SparingForecast(Protocol):
    def __call__(self, f: Value, ssb: Value, reference_growth: Value | None = None) -> Array:
        """Return `f`, lowered as far as zero where it is forecast to leave less than `ssb` next year."""


@dataclass
class Seen:
    """What the manager knows on 1 January. Each array has an entry for each replicate."""

    year: int
    elapsed: int
    """Years since the start of the run."""
    rule_elapsed: int
    """Years since the present rule took over."""
    ssb: Array
    biomass: Array
    index: Sequence[Array]
    """Every biomass seen so far, the latest last."""
    reference_growth: Array | None
    """G_RF of the latest year seen to its end; at first, the mean."""
    mean_reference_growth: Value | None
    last_quota: Array
    last_catch: Array
    initial_f: Array
    initial_catch: Array
    catch_at: CatchForecast = field(repr=False)
    _sparing: SparingForecast | None = field(default=None, repr=False)
