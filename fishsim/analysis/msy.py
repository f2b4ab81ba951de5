"""The highest yield that the discrete model sustains at a constant F."""

import math
from dataclasses import dataclass

import numpy as np

from fishsim.analysis.peaks import f_grid, peak
from fishsim.arrays import Array
from fishsim.biology.growth.base import Drivers
from fishsim.simulation.rates import OwnMortality
from fishsim.simulation.setup import Setup
from fishsim.simulation.start.equilibrium import Steady, equilibrium, steepness_anchor
from fishsim.simulation.start.merge_age import rates_of


@dataclass(frozen=True)
class Msy:
    f: float
    ssb: float
    catch: float
    """The landings, which are the whole catch unless fish are discarded."""


class Equilibria:
    """A stock's equilibrium as a function of F, in a constant environment and after every change."""

    def __init__(
        self, setup: Setup, drivers: Drivers | None = None, mortality: OwnMortality | None = None
    ) -> None:
        self.rates, self._drivers = rates_of(setup, mortality).lasting(), drivers
        self.setup, self._anchor = self.rates.setup, steepness_anchor(self.rates, 1)

    def at(self, f: Array) -> Steady:
        return equilibrium(self.rates, f, self._anchor, self._drivers)

    def landings(self, f: Array) -> Array:
        state = self.at(f)
        return state.landings * state.recruits

    def msy(self) -> Msy | None:
        f = peak(self.landings, f_grid(self.setup.fishery.max_f))
        if math.isnan(f):
            return None
        state = self.at(np.array([f]))
        return Msy(f, float(state.ssb[0] * state.recruits[0]), float(state.landings[0] * state.recruits[0]))


def msy(setup: Setup, mortality: OwnMortality | None = None) -> Msy | None:
    """Return the equilibrium of highest landings under mean growth, or None if they still rise at max_f."""
    return Equilibria(setup, mortality=mortality).msy()
