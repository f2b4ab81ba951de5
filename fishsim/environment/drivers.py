"""The `environment` block: the series that drive growth."""

from pydantic import Field

from fishsim.biology.growth.base import Drivers, Growth
from fishsim.biology.growth.effects import DENSITY
from fishsim.biology.growth.reference import ReferenceGrowth
from fishsim.biology.noise import Noise
from fishsim.environment.series import AnySeries, Series
from fishsim.errors import FishsimError, inside, suggest
from fishsim.parameters.base import Part


class Environment(Part):
    """What changes from year to year. Whatever is left out stays at the growth block's mean."""

    reference_growth: AnySeries | None = Field(None, description="G_RF, to which any effects are added.")
    temperature: AnySeries | None = Field(None, description="Drives the growth effect `temperature`.")
    covariates: dict[str, AnySeries] = Field(
        default_factory=dict, description="Further series, such as prey, each driving the effect of its name."
    )
    recruit_mass: Noise | None = Field(None, description="A yearly factor on the mass of recruits.")

    @property
    def drivers(self) -> dict[str, Series]:
        """The covariates by the name of their effect."""
        return ({"temperature": self.temperature} if self.temperature else {}) | self.covariates

    def check(self, growth: Growth, years: range) -> None:
        for name in self.covariates:
            if name in (DENSITY, "temperature"):
                cause = f"'{name}' cannot name a further covariate."
                mend = "Density is the stock's own biomass, and temperature has its own key."
                raise FishsimError(cause, mend, key=("covariates", name))
            if name not in growth.covariates:
                mend = (
                    suggest(name, growth.covariates)
                    if growth.covariates
                    else "Add it to stock.growth.effects."
                )
                raise FishsimError(f"Growth has no effect named '{name}'.", mend, key=("covariates", name))
        for name, series in self.drivers.items():
            with inside(*(("covariates", name) if name in self.covariates else (name,))):
                series.check(years)
        if self.reference_growth:
            with inside("reference_growth"):
                if not isinstance(growth, ReferenceGrowth):
                    cause = f"G_RF drives reference growth only, and the growth model is {growth.model}."
                    raise FishsimError(cause, "Remove it, or set it to null in this case.")
                for value, key in self.reference_growth.stated():
                    growth.check_value(value, *key)
                self.reference_growth.check(years)

    def lasting(self) -> Drivers:
        """Return each series' constant or mean. One without either leaves growth at its own mean."""
        levels = {name: series.level for name, series in self.drivers.items() if series.level is not None}
        return Drivers(self.reference_growth.level if self.reference_growth else None, levels)

    def warnings(self, growth: Growth, years: range) -> list[str]:
        """Name series and effects that have no counterpart, or that do not fit each other."""
        idle = [name for name in growth.covariates if name != DENSITY and name not in self.drivers]
        found = [
            f"The growth effect '{name}' has no series under environment, so it does nothing."
            for name in idle
        ]
        if self.temperature and "temperature" not in growth.covariates:
            found.append("Growth has no effect named 'temperature', so the temperature series does nothing.")
        for name, series in self.drivers.items():
            if getattr(growth.covariates.get(name), "baseline", 0) is None:
                (low,), (high,) = series.extremes(years)
                if low > 0 or high < 0:  # Departures from a mean would reach zero.
                    found.append(
                        f"The growth effect '{name}' has no baseline, so its whole series counts as a "
                        "departure from normal, and growth changes at once. Give the normal value as "
                        f"stock.growth.effects.{name}.baseline, or 0 if the series holds departures."
                    )
        return found
