"""The state that the discrete model keeps at a constant F, under the growth block's mean conditions.

It follows one recruit through the agents' own steps, so a stock started from it does not drift.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from fishsim.arrays import Array, Value, ratio, spread
from fishsim.biology.growth.base import Drivers
from fishsim.biology.growth.effects import DENSITY
from fishsim.biology.mortality import CATCH, CAUGHT
from fishsim.biology.recruitment import Constant
from fishsim.errors import FishsimError
from fishsim.roots import falling_root
from fishsim.simulation.cohort_year import CohortYear
from fishsim.simulation.setup import Setup


@dataclass
class YearClass:
    """The fish of one age and growth group on 1 January."""

    age: int
    scale: float
    numbers: Array
    mass: Array


@dataclass
class Steady:
    """An equilibrium at each F. The amounts are per recruit; multiply by `recruits` for the stock's."""

    level: Value
    recruits: Array
    biomass: Array
    ssb: Array
    density: Array
    """Biomass of the ages that affect growth."""
    catch: Array
    landings: Array
    catch_numbers: Array
    classes: list[YearClass] = field(default_factory=list)


def equilibrium(
    setup: Setup, f: Array, unfished: Value | None = None, drivers: Drivers | None = None
) -> Steady:
    """Return the equilibrium at each F, with density-dependent growth and recruitment solved together.

    Any arrays in `setup` have the length of `f`. Pass `steepness_anchor`'s value as `unfished` to save time,
    and `drivers` for a lasting environment other than the mean.
    """
    growth, recruitment = setup.stock.growth, setup.stock.recruitment
    anchor = steepness_anchor(setup, len(f)) if unfished is None else unfished
    recruit, lasting = _Recruit(setup, f), drivers or Drivers()

    def at_density(density: Array | None) -> Steady:
        covariates = {**lasting.covariates, **({} if density is None else {DENSITY: density})}
        state = recruit.life(growth.level(replace(lasting, covariates=covariates)))
        return replace(state, recruits=spread(recruitment.in_equilibrium(state.ssb, anchor), len(f)))

    state = at_density(None)
    if growth.density_age is None:
        return state

    def excess(density: Array) -> Array:
        state = at_density(density)
        return state.recruits * state.density - density

    guess = state.recruits * state.density
    density = falling_root(excess, np.where(guess > 0, guess, 1.0))
    if np.isinf(density).any():
        cause = "Growth rises so fast with density that the stock has no equilibrium."
        raise FishsimError(
            cause, "Check the slope's sign and size.", key=("stock", "growth", "effects", DENSITY)
        )
    # On the slope of a segmented curve any recruitment replaces itself, and density alone says which holds.
    state = at_density(density)
    return replace(state, recruits=ratio(density, state.density, state.recruits))


def steepness_anchor(setup: Setup, replicates: int) -> Value:
    """Return unfished SSB per recruit, if recruitment is given by steepness and so needs it."""
    recruits = setup.stock.recruitment.unfished_recruits
    if recruits is None:
        return 0.0
    stock = setup.stock.model_copy(update={"recruitment": Constant.model_construct(recruits=recruits)})
    return equilibrium(setup.model_copy(update={"stock": stock}), np.zeros(replicates), 0.0).ssb


class _Recruit:
    def __init__(self, setup: Setup, f: Array) -> None:
        self.stock, self.f = setup.stock, f
        self.year = CohortYear(setup, len(f))
        self.gears = list(setup.fishery.gears().values())
        self.discards = setup.fishery.discards

    def life(self, level: Value) -> Steady:
        stock, replicates = self.stock, len(self.f)
        state = Steady(level, *np.zeros((7, replicates)))
        scales = stock.growth.mass_scales
        for scale in scales:
            numbers = np.full(replicates, 1 / len(scales))
            mass = spread(scale * stock.growth.mass_at(float(stock.recruit_age)), replicates)
            for age in stock.ages:
                fish = YearClass(age, scale, numbers, self._restated(mass, age, scale, level))
                if age == stock.max_age and stock.plus_group:
                    fish = self._plus_group(fish, level)
                numbers, mass = self._count(fish, state), self.year.path.mass[-1].copy()
        return state

    def _restated(self, mass: Array, age: int, scale: float, level: Value) -> Array:
        growth = self.stock.growth
        return mass if growth.carries_mass else spread(scale * growth.birthday_mass(age, level), len(mass))

    def _lay_out(self, fish: YearClass, level: Value) -> None:
        self.year.grow(fish.age, fish.mass, level, fish.scale)
        self.year.meet(self.gears)

    def _plus_group(self, entering: YearClass, level: Value) -> YearClass:
        """Find the mean mass that mixing with each year's newcomers leaves unchanged."""

        def survival(mass: Array) -> Array:
            self._lay_out(replace(entering, mass=mass), level)
            return self.year.live(1.0, self.f, np.zeros((3, len(mass))))

        def excess(mass: Array) -> Array:
            mixed = entering.mass + survival(mass) * (self.year.path.mass[-1] - entering.mass)
            return self._restated(mixed, entering.age, entering.scale, level) - mass

        mass = falling_root(excess, np.maximum(entering.mass, 1e-12))
        return replace(entering, numbers=ratio(entering.numbers, 1 - survival(mass)), mass=mass)

    def _count(self, fish: YearClass, state: Steady) -> Array:
        """Add a year class's year to the totals, and return its survivors."""
        self._lay_out(fish, state.level)
        year, tally = self.year, np.zeros((3, len(self.f)))
        state.classes.append(fish)
        state.biomass += fish.numbers * fish.mass
        state.ssb += fish.numbers * year.spawning_mass(self.f)
        if fish.age >= (self.stock.growth.density_age or 0):
            state.density += fish.numbers * fish.mass
        alive = fish.numbers
        if self.discards:
            for step in range(year.steps):
                before = tally[CATCH].copy()
                alive = year.live(alive, self.f, tally, step, step + 1)
                state.landings += sum(landed for landed, _ in year.divide(tally[CATCH] - before, step))
        else:
            alive = year.live(alive, self.f, tally)
            state.landings += tally[CATCH]
        state.catch += tally[CATCH]
        state.catch_numbers += tally[CAUGHT]
        return alive
