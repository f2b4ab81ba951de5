"""Asking a user's cohort for its M outside a run: in an equilibrium, a forecast, or per recruit."""

from typing import Any

import mesa
import numpy as np

from fishsim.arrays import Value, spread
from fishsim.errors import FishsimError
from fishsim.simulation.agents.cohort import Cohort
from fishsim.simulation.population.conditions import Conditions
from fishsim.simulation.population.year_class import YearClass
from fishsim.simulation.rates import Rates


class StandIn:
    """Puts the question to a new cohort in a model that knows only the growth, and perhaps the year.

    A cohort that needs more, such as the stock's biomass or a random draw, has no answer. That is an error if
    the analysis is `strict`. Otherwise the scenario's M is used, and `warning` says so.
    """

    def __init__(self, cohort: type[Cohort], strict: bool) -> None:
        self.cohort, self.strict, self.warning = cohort, strict, ""

    def __call__(self, rates: Rates, fish: YearClass, conditions: Conditions) -> Value | None:
        model: Any = _Nowhere(rates, conditions, len(fish.mass))
        try:
            asked = [
                self.cohort._of(model, [fish.map(np.copy).having(spread(count, len(fish.mass)))])
                for count in (1e-9, 1e18)
            ]
            few, many = (cohort.natural_mortality() for cohort in asked)
        except Exception as error:
            why = f"{type(error).__name__}: {error}"
        else:
            if np.array_equal(few := asked[0]._checked(few), many):
                return few
            why = "it changes with numbers, or by chance"
        cause = f"{self.cohort.__name__}.natural_mortality has no value outside a running model ({why})."
        if self.strict:
            mend = "Let it depend on age, mass and model.reference_growth alone, or run a projection."
            raise FishsimError(cause, mend)
        self.warning = self.warning or (
            f"{cause} The start, a default Blim and any forecast that needs it use the scenario's M."
        )
        return None


def own_mortality(cohort: type[Cohort] | None, strict: bool = False) -> StandIn | None:
    """Return what `Rates` needs to count a cohort's own M, if it has one. If `strict`, nothing steps."""
    if cohort and strict and cohort.step is not Cohort.step:
        cause = f"{cohort.__name__} has a step of its own, and only a projection takes steps."
        raise FishsimError(cause, "Put the change in natural_mortality, or run a projection.")
    return (
        StandIn(cohort, strict)
        if cohort and cohort.natural_mortality is not Cohort.natural_mortality
        else None
    )


class _Nowhere:
    def __init__(self, rates: Rates, conditions: Conditions, replicates: int) -> None:
        self._rates, self.setup, self.month = rates, rates.given, 1
        self._conditions = conditions
        if rates.year is not None:
            self.year = rates.year
        self.replicates = self.lanes = replicates
        growth = rates.setup.stock.growth.reference_growth_in(conditions.level())
        self.reference_growth = None if growth is None else spread(growth, replicates)

    def register_agent(self, agent: mesa.Agent) -> None:
        getattr(mesa.Agent, "_ids", {}).pop(self, None)  # Mesa 3.3 would keep this model alive there.

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"it asks for model.{name}")
