"""The highest yield that the discrete model sustains at a constant F, and default reference points."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fishsim.analysis.peaks import f_grid, peak
from fishsim.analysis.risk import DEFAULT_B_LIM
from fishsim.arrays import Array
from fishsim.biology.effects import Drivers
from fishsim.simulation.rates import OwnMortality, Rates
from fishsim.simulation.setup import Setup
from fishsim.simulation.start.equilibrium import Steady, equilibrium, steepness_anchor
from fishsim.simulation.start.merge_age import rates_of
from fishsim.text import significant

TRIGGER_OVER_LIMIT = 1.4
"""ICES's usual Bpa over Blim."""
NEAR_MSY = 0.95
"""The share of MSY that bounds the range of Fmsy."""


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


def default_b_lim(rates: Rates, cases: int) -> Array:
    unfished = equilibrium(rates.before_start(), np.zeros(cases))
    return DEFAULT_B_LIM * unfished.ssb * unfished.recruits


@dataclass(frozen=True)
class Target:
    f: float
    reason: str
    """What it is."""
    ends: tuple[float, float] | None = None
    """The range of F that lands nearly as much or more, and is no less safe."""

    def capped(self, stock: Equilibria, highest: float, why: str) -> "Target":
        """Return it with no F above `highest`. A lowered F's range starts at 95 % of its own landings."""
        if self.f <= highest:
            return replace(self, ends=self.ends and (self.ends[0], min(self.ends[1], highest)))
        landings = stock.landings(grid := np.linspace(0, highest, 401))
        lower = significant(grid[np.argmax(landings >= NEAR_MSY * landings[-1])], 3)
        return Target(
            highest, f"{why}, in place of {self.f:g}, {self.reason}", self.ends and (lower, highest)
        )


def suggested_f(stock: Equilibria, b_trigger: float) -> Target:
    """Return a target F.

    With segmented recruitment the equilibrium Fmsy is often the very F at which the stock crashes, so the
    target must also keep the equilibrium SSB above the trigger.
    """
    best, max_f = stock.msy(), stock.setup.fishery.max_f
    below = np.linspace(0, best.f if best else max_f, 401)[1:]
    grid = np.append(below, np.minimum(below[-1] + below * 2, max_f))
    state = stock.at(grid)
    is_safe, landings = state.ssb * state.recruits >= b_trigger, state.landings * state.recruits
    safe = np.flatnonzero(is_safe[: len(below)])
    if 0 < len(safe) < len(below):
        at, reason = safe[-1], "the F whose equilibrium SSB is the trigger"
        reason += f" (the equilibrium Fmsy is {best.f:.3g})" if best else ""
    elif best and best.f > 0:
        at, reason = len(below) - 1, "the equilibrium Fmsy"
    else:
        return Target(
            significant(stock.setup.stock.initial.f, 3), "the status quo, since the model has no Fmsy"
        )
    near = grid[(landings >= NEAR_MSY * landings[at]) & (is_safe | (grid <= grid[at]))]
    return Target(significant(grid[at], 3), reason, (significant(near[0], 3), significant(near[-1], 3)))
