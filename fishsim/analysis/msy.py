"""The highest yield that the discrete model sustains at a constant F."""

import math
from dataclasses import dataclass

import numpy as np

from fishsim.analysis.peaks import f_grid, peak
from fishsim.arrays import Array
from fishsim.biology.growth.base import Drivers
from fishsim.simulation.equilibrium import Steady, equilibrium, steepness_anchor
from fishsim.simulation.setup import Setup


@dataclass(frozen=True)
class Msy:
    f: float
    ssb: float
    catch: float
    """The landings, which are the whole catch unless fish are discarded."""


class Equilibria:
    """A stock's equilibrium as a function of F, in a constant environment."""

    def __init__(self, setup: Setup, drivers: Drivers | None = None) -> None:
        self.setup, self._drivers, self._anchor = setup, drivers, steepness_anchor(setup, 1)

    def at(self, f: Array) -> Steady:
        return equilibrium(self.setup, f, self._anchor, self._drivers)

    def landings(self, f: Array) -> Array:
        state = self.at(f)
        return state.landings * state.recruits

    def msy(self) -> Msy | None:
        f = peak(self.landings, f_grid(self.setup.fishery.max_f))
        if math.isnan(f):
            return None
        state = self.at(np.array([f]))
        return Msy(f, float(state.ssb[0] * state.recruits[0]), float(state.landings[0] * state.recruits[0]))


def msy(setup: Setup) -> Msy | None:
    """Return the equilibrium of highest landings under mean growth, or None if they still rise at max_f."""
    return Equilibria(setup).msy()
