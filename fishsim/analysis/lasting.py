"""What the long-run analyses hold constant: the rates after every change, and the environment's levels."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fishsim.analysis.study import Case
from fishsim.arrays import Value
from fishsim.environment.series import Series
from fishsim.errors import FishsimError
from fishsim.simulation.agents.stand_in import own_mortality
from fishsim.simulation.population.conditions import Conditions
from fishsim.simulation.rates import OwnMortality
from fishsim.simulation.setup import Setup
from fishsim.text import listing


def lasting_mortality(case: Case) -> OwnMortality | None:
    """Return the M of the user's cohort, if it has its own, and refuse agents that cannot count."""
    for name in case.agents.keys() - {"cohort"}:
        if not case.agents[name].__module__.startswith("fishsim."):
            cause = f"This analysis sets F itself, so {case.agents[name].__name__} would decide nothing."
            raise FishsimError(cause, "Leave it out, or run a projection with a sweep over F.")
    return own_mortality(case.agents.get("cohort"), strict=True)


def left_out(setup: Setup) -> list[str]:
    """Return a warning for whatever changes over the years, and so cannot count in full."""
    every: dict[str, Series | None] = {"reference_growth": setup.environment.reference_growth}
    found = [
        f"The series '{name}' has no lasting level, so it is left out. Give a number or an ar1 series."
        for name, series in (every | setup.environment.drivers).items()
        if series and series.level is None
    ]
    if changes := setup.changes():
        found.append(f"This analysis is of the long run, so it takes the last value of {listing(changes)}.")
    return found


def held_warnings(setup: Setup, covariates: Mapping[str, Value]) -> list[str]:
    """Name each effect that leaves its range, or a rate that is held at a bound, at these lasting levels."""
    found = []

    def flag(warning: str, applies: np.ndarray) -> None:
        if np.any(applies):
            found.append(f"{warning}.")

    Conditions.of(setup.stock, replace(setup.environment.lasting(), covariates=covariates, flag=flag))
    return found


def present_f(setup: Setup) -> float:
    """Return the rule's target F or, if it has no single one, the F before the start."""
    return f if (f := setup.management._target_f) is not None else setup.stock.initial.f
