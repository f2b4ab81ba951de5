"""What a year's environment means to a stock."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fishsim.arrays import Value
from fishsim.biology.effects import Drivers, affected, flag_factor, flag_ranges
from fishsim.biology.growth.base import Growth
from fishsim.biology.growth.reference import ReferenceGrowth
from fishsim.parameters.by_year import versions
from fishsim.simulation.population.kinds import MOST_MORTALITY
from fishsim.simulation.population.stock import Stock


@dataclass(frozen=True)
class Conditions:
    levels: Mapping[str | None, Value]
    """What `Growth.level` makes of it: under None for the stock's law, and under a sex for its own."""
    covariates: Mapping[str, Value]

    @classmethod
    def of(cls, stock: Stock, drivers: Drivers | None = None) -> "Conditions":
        """Without `drivers`, return the mean conditions. Each warning is flagged once."""
        drivers = drivers or Drivers()
        flags: dict[str, Any] = defaultdict(bool)

        def flag(warning: str, applies: np.ndarray) -> None:
            flags[warning] = flags[warning] | applies

        noted, levels = replace(drivers, flag=flag), {}
        for sex, law in stock.laws().items():
            given = _reference_growth(law, stock.growth, drivers.reference_growth)
            levels[sex] = law.level(noted if sex is None else replace(noted, reference_growth=given))
        if stock.recruitment.effects:
            flag_factor(stock.recruitment.effects, noted, "recruitment")
        if stock.mortality_effects:
            _flag_mortality(stock, noted)
        for warning, applies in flags.items():
            drivers.flag(warning, applies)
        return cls(levels, drivers.covariates)

    def level(self, sex: str | None = None) -> Value:
        return self.levels[sex if sex in self.levels else None]

    def with_reference_growth(self, stock: Stock, reference_growth: Value) -> "Conditions":
        """Return them with this G_RF, to which no effect is added."""
        found = {
            sex: _reference_growth(law, stock.growth, reference_growth) for sex, law in stock.laws().items()
        }
        given = {sex: level for sex, level in found.items() if level is not None}
        return replace(self, levels={**self.levels, **given, None: reference_growth})

    def map(self, change: Callable[[Value], Value]) -> "Conditions":
        levels = {sex: change(level) for sex, level in self.levels.items()}
        return Conditions(levels, {name: change(value) for name, value in self.covariates.items()})


def _reference_growth(law: Growth, usual: Growth, given: Value | None) -> Value | None:
    """Return a sex's G_RF, given that under the stock's law."""
    if given is None or not (isinstance(law, ReferenceGrowth) and isinstance(usual, ReferenceGrowth)):
        return None
    return law.in_step_with(usual, given)


def _flag_mortality(stock: Stock, drivers: Drivers) -> None:
    flag_ranges(stock.mortality_effects, drivers, "M")
    for kind in stock.sex_kinds():
        for rates in (rates for _, rates in versions(kind.natural_mortality)):
            for usual in (np.min(np.broadcast_arrays(*rates), 0), np.max(np.broadcast_arrays(*rates), 0)):
                natural = affected(usual, stock.mortality_effects, drivers.covariates, harmful=True)
                drivers.flag("M fell to zero and was held there", np.less_equal(natural, 0) & (usual > 0))
                drivers.flag(
                    f"M rose past {MOST_MORTALITY:g} and was held there", np.greater(natural, MOST_MORTALITY)
                )
