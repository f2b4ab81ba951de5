"""The state that the discrete model keeps at a constant F, in a constant environment.

It follows one recruit through the agents' own steps, so a stock started from it does not drift.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fishsim.arrays import Array, Value, ratio, spread, total
from fishsim.biology.effects import DENSITY, Drivers, factor_of
from fishsim.biology.mortality import CATCH
from fishsim.errors import FishsimError
from fishsim.roots import falling_root, renewing
from fishsim.simulation.cohort_year import LANDED, CohortYear
from fishsim.simulation.population.conditions import Conditions
from fishsim.simulation.population.year_class import YearClass, merged
from fishsim.simulation.rates import Rates

NO_EQUILIBRIUM = (
    "SSB or catch jumps as density takes a year class across a knife edge in size, so no state keeps "
    "itself. A logistic ogive has no such jump."
)
_BALANCED = 1e-4
"""The share by which the density that a state gives may miss the density that it assumes."""
_FRAME_ROUNDS = 3
_AMOUNTS = ("biomass", "ssb", "density", "catch", "landings", "spawners")


@dataclass
class Steady:
    """An equilibrium at each F. The amounts are per recruit; multiply by `recruits` for the stock's."""

    conditions: Conditions
    recruits: Array
    biomass: Array
    ssb: Array
    density: Array
    """Biomass of the ages that have an effect."""
    catch: Array
    landings: Array
    spawners: Array
    """By pulse, the SSB of its spawning."""
    classes: list[YearClass] = field(default_factory=list)
    at_stated_shares: "Steady | None" = None
    """Fishing may change the pulses' shares of the recruits. This has the amounts if it did not."""
    unbalanced: np.ndarray = field(default_factory=lambda: np.zeros(1, dtype=bool))
    """Where there is `NO_EQUILIBRIUM`, and the state is the one at the jump."""

    @property
    def per_recruit(self) -> "Steady":
        return self.at_stated_shares or self


def equilibrium(
    rates: Rates, f: Array, unfished: Sequence[Value] | None = None, drivers: Drivers | None = None
) -> Steady:
    """Return the equilibrium at each F, with the effects of density and recruitment solved together.

    Any arrays in the rates have the length of `f`. Pass `steepness_anchor`'s value as `unfished` to save
    time, and `drivers` for a lasting environment other than the mean.
    """
    curve, lasting = rates.setup.stock.recruitment, drivers or Drivers()
    anchors = steepness_anchor(rates, len(f)) if unfished is None else unfished

    def bred(spawners: Array, conditions: Conditions) -> Array:
        """Return each pulse's recruits."""
        effect, each = (
            factor_of(curve.effects, conditions.covariates),
            zip(rates.pulses, spawners, anchors, strict=True),
        )
        return np.array(
            [pulse.share * effect * curve.expected(ssb, anchor) + 0 * ssb for pulse, ssb, anchor in each]
        )

    def at_density(density: Array | None) -> Steady:
        covariates = {**lasting.covariates, **({} if density is None else {DENSITY: density})}
        conditions = rates.conditions(replace(lasting, covariates=covariates))
        lives = [_per_recruit(rates, pulse, f, conditions) for pulse in range(len(rates.pulses))]
        if len(lives) > 1:
            return _together(rates, lives, lambda spawners: bred(spawners, conditions))
        effect = factor_of(curve.effects, covariates)
        recruits = effect * curve.in_equilibrium(effect * lives[0].ssb, anchors[0])
        return replace(lives[0], recruits=spread(recruits, len(f)))

    def excess(density: Array) -> Array:
        state = at_density(density)
        return state.recruits * state.density - density

    state = at_density(None)
    if rates.density_age is not None:
        guess = state.recruits * state.density
        density = falling_root(excess, np.where(guess > 0, guess, 1.0))
        if np.isinf(density).any():
            cause = "The stock gains so much from its own density that it has no equilibrium."
            key = next(iter(rates.setup.stock.effects()[DENSITY]))
            raise FishsimError(cause, "Check the slope's sign and size.", key=("stock", *key))
        # On a segmented curve's slope any recruitment replaces itself, and density alone says which holds.
        state = at_density(density)
        state.recruits = ratio(density, state.density, state.recruits)
    elif len(rates.pulses) == 1:
        return state
    again = total(bred(state.recruits * state.spawners, state.conditions))
    return replace(state, unbalanced=np.abs(again - state.recruits) > _BALANCED * state.recruits)


def steepness_anchor(rates: Rates, replicates: int) -> Sequence[Value]:
    """Return each spawning's unfished SSB per recruit before the start, if a steepness needs it."""
    recruits, none = rates.setup.stock.recruitment.unfished_recruits, [0.0] * len(rates.pulses)
    if recruits is None:
        return none
    return list(
        equilibrium(rates.before_start().with_recruits(recruits), np.zeros(replicates), none).spawners
    )


def life_from(rates: Rates, fish: YearClass, conditions: Conditions, f: Array) -> Iterator[CohortYear]:
    """Yield each year that these fish go on to live, which is each year class of a stock in equilibrium."""
    while fish.age <= rates.merge_age:
        fish = rates.at_new_year(fish, conditions)
        fish = _with_older_fish(rates, fish, conditions, f) if rates.is_mixed(fish) else fish
        year = rates.lay_out(fish, conditions)
        fish = year.grown(fish, year.live(fish.numbers, f))
        fish.age += 1
        yield year


def _with_older_fish(rates: Rates, newcomers: YearClass, conditions: Conditions, f: Array) -> YearClass:
    """Return the merged year class that stays as it is when its survivors merge with these newcomers."""

    def next_year(fish: YearClass) -> YearClass:
        year = rates.lay_out(fish, conditions)
        survival = year.trial(np.ones(1), f, np.zeros((1, len(f))))
        older = merged([year.grown(fish, survival), newcomers.having(1 - survival)])
        return rates.at_new_year(older.having(ratio(newcomers.numbers, 1 - survival)), conditions)

    def at_mass(mass: Array) -> YearClass:
        fish = newcomers.having(newcomers.numbers, mass)
        # Fish that lose mass for part of each year have a frame above it, which bears on their survival.
        for _ in range(0 if fish.frame is None or rates.kinds[fish.group].growth.monotone else _FRAME_ROUNDS):
            fish.frame = next_year(fish).frame
        return next_year(fish)

    mass = falling_root(lambda mass: at_mass(mass).mass - mass, np.maximum(newcomers.mass, 1e-12))
    found = at_mass(mass)
    return found.having(found.numbers, mass)


def _per_recruit(rates: Rates, pulse: int, f: Array, conditions: Conditions) -> Steady:
    years = [
        year for new in rates.recruits(pulse, 1.0, len(f)) for year in life_from(rates, new, conditions, f)
    ]
    classes = [year.fish for year in years]
    spawners = rates.spawners(classes, (year.spawning_masses(f) for year in years), len(f))
    return Steady(
        conditions,
        recruits=np.zeros(len(f)),
        biomass=total((fish.numbers * fish.mass for fish in rates.present(classes)), len(f)),
        ssb=rates.ssb(spawners),
        density=rates.density(classes, len(f)),
        catch=total(year.tally[CATCH] for year in years),
        landings=total(
            total(year.by_fleet[:, LANDED]) if year.is_split else year.tally[CATCH] for year in years
        ),
        spawners=np.array(spawners),
        classes=classes,
    )


def _together(rates: Rates, lives: Sequence[Steady], bred: Callable[[Array], Array]) -> Steady:
    """Return the equilibrium of several pulses, each of which may spawn any of them."""

    def mixed(shares: Sequence[Value]) -> Steady:
        each = list(zip(shares, lives, strict=True))
        amounts: dict[str, Any] = {
            name: total(share * getattr(life, name) for share, life in each) for name in _AMOUNTS
        }
        classes = [fish.having(share * fish.numbers) for share, life in each for fish in life.classes]
        return replace(lives[0], classes=classes, **amounts)

    stated = [pulse.share for pulse in rates.pulses]
    by_pulse = renewing(bred, np.array([life.spawners for life in lives]))
    recruits = total(by_pulse)
    shares = [ratio(own, recruits, share) for own, share in zip(by_pulse, stated, strict=True)]
    return replace(mixed(shares), recruits=recruits, at_stated_shares=mixed(stated))
