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
    """What an assessment found, by year (ending with the data's last), by any ages, and by replicate."""

    ssb: Array
    biomass: Array | None = None
    """Default: from `numbers`, or else the SSB."""
    numbers: Array | None = None
    """On 1 January. A forecast, and so a quota from an F, needs them."""
    f: Array | None = None
    """By age. The forecast takes its selectivity from the latest years. Default: it knows the gear's."""
    failed: np.ndarray | bool = False
    """The replicates for which it has no answer. So has any whose latest values are not finite."""
    memory: Any = None
    """Whatever next year's fit should start from."""


class Estimator(Part):
    """An assessment model. Subclass it and write `estimate`."""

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
        """Fit all replicates. `data` has its assumptions in it, and `last` is last year's answer."""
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
