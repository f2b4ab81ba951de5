"""The state that the discrete model keeps at a constant F, in a constant environment.

It follows one recruit through the agents' own steps, so a stock started from it does not drift.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from fishsim.arrays import Array, Value, ratio, spread, total
from fishsim.biology.growth.base import Drivers
from fishsim.biology.growth.effects import DENSITY
from fishsim.biology.mortality import CATCH
from fishsim.errors import FishsimError
from fishsim.roots import falling_root
from fishsim.simulation.cohort_year import LANDED, CohortYear, YearClass
from fishsim.simulation.rates import Rates

NO_EQUILIBRIUM = (
    "SSB or catch jumps as density takes a year class across a knife edge in size, so no state keeps "
    "itself. A logistic ogive has no such jump."
)
_BALANCED = 1e-4
"""The share by which the density that a state gives may miss the density that it assumes."""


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
    classes: list[YearClass] = field(default_factory=list)
    unbalanced: np.ndarray = field(default_factory=lambda: np.zeros(1, dtype=bool))
    """Where there is `NO_EQUILIBRIUM`, and the state is the one at the jump."""


def equilibrium(
    rates: Rates, f: Array, unfished: Value | None = None, drivers: Drivers | None = None
) -> Steady:
    """Return the equilibrium at each F, with density-dependent growth and recruitment solved together.

    Any arrays in the rates have the length of `f`. Pass `steepness_anchor`'s value as `unfished` to save
    time, and `drivers` for a lasting environment other than the growth block's mean.
    """
    growth, recruitment = rates.setup.stock.growth, rates.setup.stock.recruitment
    anchor = steepness_anchor(rates, len(f)) if unfished is None else unfished
    lasting = drivers or Drivers()

    def at_density(density: Array | None) -> Steady:
        covariates = {**lasting.covariates, **({} if density is None else {DENSITY: density})}
        state = _per_recruit(rates, f, growth.level(replace(lasting, covariates=covariates)))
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
    recruits = ratio(density, state.density, state.recruits)
    bred = recruitment.expected(recruits * state.ssb, anchor)
    return replace(state, recruits=recruits, unbalanced=np.abs(bred - recruits) > _BALANCED * recruits)


def steepness_anchor(rates: Rates, replicates: int) -> Value:
    """Return unfished SSB per recruit before the start, if recruitment is given by steepness and needs it."""
    recruits = rates.setup.stock.recruitment.unfished_recruits
    if recruits is None:
        return 0.0
    return equilibrium(rates.before_start().with_recruits(recruits), np.zeros(replicates), 0.0).ssb


def life_from(rates: Rates, fish: YearClass, level: Value, f: Array) -> Iterator[CohortYear]:
    """Yield each year that these fish go on to live, which is each year class of a stock in equilibrium."""
    while fish.age <= rates.merge_age:
        fish = rates.on_birthday(fish, level)
        year = rates.lay_out(_with_older_fish(rates, fish, level, f) if rates.is_mixed(fish) else fish, level)
        fish = fish.having(year.live(year.fish.numbers, f), year.path.mass[-1].copy(), fish.age + 1)
        yield year


def _with_older_fish(rates: Rates, newcomers: YearClass, level: Value, f: Array) -> YearClass:
    """Return the merged year class that stays as it is when its survivors merge with these newcomers."""

    def next_year(mass: Array) -> YearClass:
        year = rates.lay_out(newcomers.having(newcomers.numbers, mass), level)
        survival = year.trial(np.ones(1), f, np.zeros((1, len(f))))
        shares = (
            newcomers.having(survival, year.path.mass[-1]),
            newcomers.having(1 - survival, newcomers.mass),
        )
        (merged,) = rates.a_year_older(shares)
        return rates.on_birthday(merged.having(ratio(newcomers.numbers, 1 - survival), merged.mass), level)

    mass = falling_root(lambda mass: next_year(mass).mass - mass, np.maximum(newcomers.mass, 1e-12))
    return newcomers.having(next_year(mass).numbers, mass)


def _per_recruit(rates: Rates, f: Array, level: Value) -> Steady:
    state, youngest = Steady(level, *np.zeros((6, len(f)))), rates.setup.stock.growth.density_age or 0
    for recruit in rates.recruits(1.0, len(f)):
        for year in life_from(rates, recruit, level, f):
            fish = year.fish
            state.classes.append(fish)
            state.biomass += fish.numbers * fish.mass
            state.ssb += fish.numbers * year.spawning_mass(f)
            if fish.age >= youngest:
                state.density += fish.numbers * fish.mass
            state.catch += year.tally[CATCH]
            state.landings += total(year.by_fleet[:, LANDED]) if year.is_split else year.tally[CATCH]
    return state
