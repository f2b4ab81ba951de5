"""The `observation.assessment` block: what an estimator assumes, and what it gives."""

from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from fishsim.arrays import Array, ratio
from fishsim.management.samples import Samples
from fishsim.parameters.base import Part
from fishsim.parameters.quantities import ByAge, Factor, Mass, Rate, at_age, check_ages, word_or


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """What an `Estimator` found. Arrays run over the data's years, then over any ages, then the replicates.

    Parameters
    ----------
    ssb
        Spawning biomass: in kg, or in tonnes if fish are counted in thousands.
    biomass
        By default it follows from `numbers`, or else it is the SSB.
    numbers
        By age, on 1 January. A forecast needs them, and so does a quota that is worked out from an F.
    f
        By age, per year. A forecast takes its selectivity from the latest years, or else knows the gear's.
    failed
        The replicates for which it has no answer. So has any whose latest values are not finite.
    memory
        Whatever next year's fit should start from.

    Examples
    --------
    >>> import numpy as np, fishsim
    >>> fishsim.Estimate(ssb=np.ones((20, 3)), failed=np.array([False, True, False])).ssb.shape
    (20, 3)
    """

    ssb: Array
    biomass: Array | None = None
    numbers: Array | None = None
    f: Array | None = None
    failed: np.ndarray | bool = False
    memory: Any = None


class Estimator(Part):
    """The base of your own assessment model. Write `estimate`, and give it as ``observation.assessment``.

    Parameters
    ----------
    natural_mortality
        The M per year that it assumes, as one value or by age. By default, the true one.
    mass
        Each year's ``"sampled"`` masses at age, ``"fixed"`` at their mean before the start, or a list in kg.
    maturity
        Each year's ``"true"`` maturity at age, ``"fixed"`` likewise, or a list.

    Examples
    --------
    >>> import fishsim
    >>> class ScaledSurvey(fishsim.Estimator):
    ...     def estimate(self, data, last):
    ...         return fishsim.Estimate(ssb=0.6 * data.index_biomass)
    >>> changes = {"cases": {}, "years": 3, "metrics": None, "observation.assessment": ScaledSurvey()}
    >>> changes["management"] = {"rule": "constant_f", "f": 0.2}
    >>> result = fishsim.run(fishsim.load_scenario("cod_closed_loop", changes), replicates=2)
    >>> "ssb_seen" in result
    True
    """

    array_fields = ("natural_mortality",)

    model: str = Field(default_factory=lambda: "custom")
    natural_mortality: ByAge[Rate] | None = Field(
        None, description="The M that it assumes. Default: the truth."
    )
    mass: Annotated[Any, word_or(Mass, "sampled", "fixed")] = Field(
        "sampled",
        description="Each year's `sampled` masses at age, `fixed` at their mean before the start, or a list.",
    )
    maturity: Annotated[Any, word_or(Factor, "true", "fixed")] = Field(
        "true", description="Maturity at age: each year's `true` one, `fixed` likewise, or a list."
    )

    def estimate(self, data: Samples, last: Estimate | None) -> Estimate:
        """Fit all replicates, and return an `Estimate`.

        Parameters
        ----------
        data
            The samples so far, with this estimator's assumptions in them.
        last
            Last year's answer, or None in the first year.
        """
        raise NotImplementedError(f"{type(self).__name__} must define estimate(self, data, last).")

    def check(self, ages: range) -> None:
        """Refuse what cannot apply to a stock of these ages."""
        for name in ("natural_mortality", "mass", "maturity"):
            if isinstance(values := getattr(self, name), list):
                check_ages(values, ages, name, each=name == "mass")

    def assumed(self, data: Samples, start_year: int) -> Samples:
        """Return the data with its assumptions in place of what was sampled or is true."""
        before, changes = max(start_year - data.years.start, 1), dict[str, Any]()

        def held(given: Any, usual: Array) -> Array:
            if isinstance(given, str):
                return np.broadcast_to(sum(usual[:before]) / len(usual[:before]), usual.shape)
            rows = [np.broadcast_to(at_age(given, index), usual.shape[-1]) for index in range(len(data.ages))]
            return np.broadcast_to(rows, usual.shape)

        if self.natural_mortality:
            changes["natural_mortality"] = held(self.natural_mortality, data.natural_mortality)
        if (
            self.maturity == "fixed"
        ):  # A list is in the samples already, with the females' share and the like.
            changes["maturity"] = held(self.maturity, data.maturity)
        if self.mass != "sampled":
            changes["stock_mass"] = held(self.mass, data.stock_mass)
            usual = held("fixed", data.stock_mass)  # The catch keeps its usual ratio to the stock's masses.
            changes["catch_mass"] = held("fixed", data.catch_mass) * ratio(changes["stock_mass"], usual, 1.0)
        return replace(data, **changes)
