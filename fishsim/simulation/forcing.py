"""Every series and random process of a run, drawn at its start."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fishsim.biology.noise import Noise
from fishsim.biology.recruitment import Resampled
from fishsim.parameters.base import holds_arrays
from fishsim.simulation.batch import Batch
from fishsim.simulation.setup import Setup


class Forcing:
    """Each attribute has a row for each year. Those of recruits have one more, for the final state.

    A process that the scenario leaves out has rows of None, or of its neutral value. The streams' names
    are part of what a seed means: changing one changes the results of stored scenarios.
    """

    def __init__(self, batch: Batch, setup: Setup) -> None:
        environment, stock, rows = setup.environment, setup.stock, setup.years
        nothing: Sequence[Any] = [None] * rows

        def factors(noise: Noise | None, name: str, rows: int = rows) -> Any:
            if noise is None:
                return [1.0] * rows
            if batch.cases == 1 or holds_arrays(noise):
                return noise.factors(batch.stream(name), rows)
            return np.tile(noise.factors(replace(batch, cases=1).stream(name), rows), batch.cases)

        def uniform(name: str, rows: int = rows) -> Any:
            return batch.stream(name).uniform(rows)

        growth = environment.reference_growth
        self.reference_growth = (
            growth.values_in(setup.span, batch.stream("reference growth")) if growth else nothing
        )
        self.covariates = {
            name: series.values_in(setup.span, batch.stream(f"covariate {name}"))
            for name, series in environment.drivers.items()
        }
        drawn = any(law.resamples for law in stock.laws().values()) and not batch.central
        self.growth_draw = uniform("resampled mass", rows + 1) if drawn else [*nothing, None]
        known = int(not stock.pulsed)  # The first year's recruits are then part of the start.
        years, pool = rows + 1 - known, None if batch.central else stock.recruitment
        self.recruit_mass = [1.0] * known + list(factors(environment.recruit_mass, "recruit mass", years))
        self.recruits: list[Any] = [None] * (rows + 1)
        if isinstance(pool, Resampled):
            self.recruits[known:] = pool.drawn(uniform("resampled recruits", years))
        self.recruitment_noise = [1.0] * known + list(factors(stock.recruitment.noise, "recruitment", years))
        self.implementation = factors(setup.implementation, "implementation")
        self.observed_biomass = factors(setup.observation.biomass, "observed biomass")
        self.observed_growth = np.zeros((rows, 1))
        if np.any(sd := setup.observation.reference_growth_sd):
            self.observed_growth = sd * batch.stream("observed reference growth").normal(rows)
            self.observed_growth[0] = 0  # The first year's view is of the mean, which is known.
