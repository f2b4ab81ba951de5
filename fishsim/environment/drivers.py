"""The `environment` block: the series that drive growth, recruitment and mortality."""

from collections.abc import Mapping, Sequence
from typing import cast

from pydantic import Field

from fishsim.biology.effects import DENSITY, Drivers, Effect
from fishsim.biology.growth.base import Growth
from fishsim.biology.growth.reference import ReferenceGrowth
from fishsim.biology.noise import Noise
from fishsim.environment.series import AnySeries, Series
from fishsim.errors import FishsimError, inside, suggest
from fishsim.parameters.base import Part

_ByCovariate = Mapping[str, Mapping[tuple[str, ...], Effect]]
"""The stock's effects, by covariate and then by key."""


class Environment(Part):
    """What changes from year to year. Whatever is left out has no effect."""

    reference_growth: AnySeries | None = Field(None, description="G_RF, to which any effects are added.")
    temperature: AnySeries | None = Field(None, description="Drives the effects of `temperature`.")
    covariates: dict[str, AnySeries] = Field(
        default_factory=dict,
        description="Further series, such as prey, each driving the effects of its name.",
    )
    recruit_mass: Noise | None = Field(None, description="A yearly factor on the mass of recruits.")

    @property
    def drivers(self) -> dict[str, Series]:
        """The covariates by the name of their effect."""
        return ({"temperature": self.temperature} if self.temperature else {}) | self.covariates

    def check(self, laws: Sequence[Growth], effects: _ByCovariate, years: range) -> None:
        for name in self.covariates:
            if name in (DENSITY, "temperature"):
                cause = f"'{name}' cannot name a further covariate."
                mend = "Density is the stock's own biomass, and temperature has its own key."
                raise FishsimError(cause, mend, key=("covariates", name))
            if name not in effects:
                mend = (
                    suggest(name, effects)
                    if effects
                    else "Add it to the effects on growth, recruitment or M."
                )
                raise FishsimError(f"The stock has no effect named '{name}'.", mend, key=("covariates", name))
        for name, series in self.drivers.items():
            with inside(*(("covariates", name) if name in self.covariates else (name,))):
                series.check(years)
        if self.reference_growth:
            with inside("reference_growth"):
                for growth in laws:
                    if not isinstance(growth, ReferenceGrowth):
                        cause = f"G_RF drives reference growth only, and the growth model is {growth.model}."
                        raise FishsimError(cause, "Remove it, or set it to null in this case.")
                for value, key in self.reference_growth.stated():
                    cast(ReferenceGrowth, laws[0]).check_value(value, *key)
                self.reference_growth.check(years)

    def lasting(self) -> Drivers:
        """Return each series' constant or mean. One without either leaves growth at its own mean."""
        levels = {name: series.level for name, series in self.drivers.items() if series.level is not None}
        return Drivers(self.reference_growth.level if self.reference_growth else None, levels)

    def warnings(self, effects: _ByCovariate, years: range) -> list[str]:
        """Name series and effects that have no counterpart, or that do not fit each other."""
        idle = [name for name in effects if name != DENSITY and name not in self.drivers]
        found = [f"The effect '{name}' has no series under environment, so it does nothing." for name in idle]
        if self.temperature and "temperature" not in effects:
            found.append(
                "The stock has no effect named 'temperature', so the temperature series does nothing."
            )
        for name, series in self.drivers.items():
            for key in (key for key, effect in effects.get(name, {}).items() if effect.normal is None):
                (low,), (high,) = series.extremes(years)
                if low > 0 or high < 0:  # Departures from a mean would reach zero.
                    found.append(
                        f"The effect '{name}' has no baseline, so its whole series counts as a departure "
                        "from normal, and the stock changes at once. Give the normal value as "
                        f"stock.{'.'.join(key)}.baseline, or 0 if the series holds departures."
                    )
        return found
