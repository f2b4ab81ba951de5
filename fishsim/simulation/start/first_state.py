"""The state on 1 January of the first year, in each replicate."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fishsim.arrays import Array, Value, ratio, spread
from fishsim.biology.effects import DENSITY, Drivers
from fishsim.parameters.quantities import at_age
from fishsim.parameters.uncertain import has_errors
from fishsim.simulation.batch import Batch
from fishsim.simulation.population.conditions import Conditions
from fishsim.simulation.population.initial import Numbers
from fishsim.simulation.population.year_class import YearClass
from fishsim.simulation.rates import Rates
from fishsim.simulation.start.equilibrium import equilibrium, steepness_anchor
from fishsim.simulation.start.given_numbers import from_numbers


@dataclass
class Start:
    classes: list[YearClass]
    """Oldest first."""
    pulses_to_come: list[int]
    """Those whose recruits of the first year are not among them."""
    f: Array
    catch: Array
    landings: Array
    past_spawners: list[Sequence[Array]]
    """Each spawning's SSB in the years before the first, the latest last. It may be empty."""
    conditions: Conditions
    """Those of a mean year at this density."""
    unfished: list[Array]
    """The anchor of steepness for each pulse."""
    unbalanced: np.ndarray
    """Where it was to be an equilibrium, and there is none."""


def first_state(batch: Batch, rates: Rates) -> Start:
    """Work the start out once for each case, whose `rates` these are, then give it to each replicate.

    Replicates that draw their own growth, M or F have always had them, so each gets a start of its own.
    """
    count = batch.cases
    if has_errors(batch.setup, of_life=True):
        count, rates = batch.size, Rates.of(batch.by_replicate(True), rates.merge_age, rates.own_mortality)
    stock, before = rates.setup.stock, rates.before_start()
    initial = stock.initial
    f, anchors = spread(initial.f, count), steepness_anchor(rates, count)
    to_come = [index for index, pulse in enumerate(rates.pulses) if pulse.month]
    past: list[Sequence[Value]]
    if isinstance(initial, Numbers):
        classes = from_numbers(before, initial.numbers, initial.mass, f)
        conditions = before.conditions(Drivers(covariates={DENSITY: before.density(classes, count)}))
        catch = before.expected_catch(classes, conditions, f) if initial.catch is None else initial.catch
        landings = catch
        if before.setup.fishery.discards:
            landings = catch * ratio(
                before.expected_catch(classes, conditions, f, True),
                before.expected_catch(classes, conditions, f),
                1.0,
            )
        past, unbalanced = [[ssb] * len(rates.pulses) for ssb in initial.past_ssb], np.zeros(1)
        if to_come and not past:
            past = [before.expected_spawners(classes, conditions, f)]
        if (
            initial.draws and not batch.central
        ):  # One fish of each age, for each replicate's draw to multiply.
            classes = from_numbers(before, [1.0] * len(stock.ages), initial.mass, f)
    else:
        state = equilibrium(before, f, anchors)
        if stock.recruitment.follows_ssb:
            to_come = [index for index, pulse in enumerate(rates.pulses) if pulse.month or not pulse.lag]
        classes = [
            fish.having(fish.numbers * state.recruits)
            for fish in state.classes
            if not (rates.is_new(fish) and rates.kinds[fish.group].pulse_index in to_come)
        ]
        conditions, catch, unbalanced = state.conditions, state.catch * state.recruits, state.unbalanced
        landings, past = state.landings * state.recruits, [list(state.spawners * state.recruits)]

    sexes = [sex for _, sex in stock.sexes.each()] if stock.sexes and isinstance(initial, Numbers) else []
    if not (getattr(initial, "mass", None) or any(sex.initial_mass for sex in sexes)):
        classes = [rates.at_new_year(fish, conditions) for fish in classes]  # Masses by year are the first's.

    def by_replicate(values: Value) -> Array:
        cases = np.broadcast_to(np.asarray(values, dtype=float), (*np.shape(values)[:-1], count))
        return np.repeat(cases, batch.size // count, axis=-1)

    classes = [fish.map(by_replicate) for fish in classes]
    if isinstance(initial, Numbers) and not batch.central:
        for by_age in _factors(batch, initial):
            for fish in classes:
                fish.numbers *= by_age[min(fish.age, stock.max_age) - stock.recruit_age]
    return Start(
        classes=sorted(classes, key=lambda fish: -fish.age),
        pulses_to_come=to_come,
        f=by_replicate(f),
        catch=by_replicate(catch),
        landings=by_replicate(landings),
        past_spawners=[[by_replicate(ssb) for ssb in year] for year in past],
        conditions=conditions.map(by_replicate),
        unfished=[by_replicate(anchor) for anchor in anchors],
        unbalanced=by_replicate(unbalanced),
    )


def _factors(batch: Batch, initial: Numbers) -> Iterator[Sequence[Array]]:
    """Yield what makes the replicates' numbers differ, by age and replicate."""
    if draws := initial.draws:
        yield list(np.tile(np.array(draws)[np.mod(batch.replicates, len(draws))].T, batch.cases))
    if any(initial.sd):
        shared, *own = batch.stream("initial numbers").normal(len(initial.numbers) + 1)
        errors = (
            np.sqrt(initial.correlation) * shared + np.sqrt(1 - initial.correlation) * one for one in own
        )
        yield [np.exp(at_age(initial.sd, index) * error) for index, error in enumerate(errors)]
