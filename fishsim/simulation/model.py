"""The Mesa model of a stock, its fleets and its manager."""

from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import mesa
import numpy as np

from fishsim.arrays import Array, Value, spread
from fishsim.biology.growth.base import Drivers
from fishsim.biology.growth.effects import DENSITY
from fishsim.biology.mortality import CATCH
from fishsim.errors import FishsimError
from fishsim.fishery.quota import solve_f
from fishsim.management.rules import Advice
from fishsim.simulation.agents.cohort import Cohort
from fishsim.simulation.agents.fleet import Fleet
from fishsim.simulation.agents.manager import Manager
from fishsim.simulation.batch import Batch
from fishsim.simulation.cohort_year import catch_at
from fishsim.simulation.collecting import collector
from fishsim.simulation.equilibrium import YearClass
from fishsim.simulation.expectations import expected_ssb
from fishsim.simulation.forcing import Forcing
from fishsim.simulation.setup import Setup
from fishsim.simulation.start import start

EXTINCT = 1e-9
"""A stock that falls to this share of its first numbers is set to zero."""


@dataclass
class Accounts:
    """A year's figures, filled in as it goes."""

    classes: list[YearClass]
    """The cohorts as they were on 1 January."""
    biomass: Array
    abundance: Array
    ssb: Array
    """Until the fish have spawned, what it would be under mean growth and last year's F."""
    tally: Array
    """The cohorts' tallies, summed."""
    covariates: dict[str, Value] = field(default_factory=dict)
    intended_catch: Array | None = None
    """The quota with its implementation error."""


class StockModel(mesa.Model):
    """One case of a scenario, with all its replicates. `step()` advances it by a month, or by its own step.

    Amounts are arrays with an entry for each replicate. `year` and `month` (from 1) name the step to come.
    `cohort` is the class of the cohort agents. Any other agent that is added steps after the cohorts.
    """

    def __init__(self, scenario: Setup | Batch, *, cohort: type[Cohort] = Cohort) -> None:
        if not isinstance(scenario, Setup | Batch):
            raise FishsimError("StockModel needs a loaded scenario.", "Pass it fishsim.load_scenario(...).")
        batch = scenario if isinstance(scenario, Batch) else Batch.of([scenario])
        super().__init__(rng=batch.setup.seed)
        self._agents_made = 0
        self.setup, self.replicates = batch.by_replicate(), batch.size
        self.year, self.month = self.setup.start_year, 1
        self.flags: dict[str, Array] = {}
        """For each warning, the number of years that it has applied to."""
        self._cohort_class, self._forcing = cohort, Forcing(batch, self.setup)
        self._at_year_end: Callable[[StockModel], None] = _do_nothing

        self._start = first = start(batch)
        self.f, self.catch = first.f, first.catch
        """This year's F, and its catch so far; between years, last year's."""
        self._level: Value = first.level
        self._past_ssb = deque(first.past_ssb, maxlen=self.setup.stock.recruitment_lag)
        for fish in first.classes:
            cohort(self, fish.age, fish.numbers, fish.mass, fish.scale)
        self._extinct_below = EXTINCT * self.abundance
        self.fleets = [Fleet(self, name, gear) for name, gear in self.setup.fishery.gears().items()]
        self.manager = Manager(self, self.setup.management, first, self._forcing)
        self._splits_catch = len(self.fleets) > 1 or self.setup.fishery.discards
        self.datacollector = self._own_collector = collector(cohort)
        self.datacollector.collect(self)

    def step(self) -> None:
        """Advance by one step, and add the new state to `datacollector`."""
        if not self.running:
            raise FishsimError(
                f"The scenario's {self.setup.years} year(s) are over.", "Raise years to go on."
            )
        self._advance()
        if self.datacollector is self._own_collector:
            self.datacollector.collect(self)

    def _advance(self, whole_year: bool = False) -> None:
        """The order of events. A whole year at once gives the same result as its steps one by one."""
        if self.month == 1:
            self._open_accounts()
            advice = self.manager.advise()
            self._fix_environment()
            self._lay_out_cohorts()
            self._set_f(advice)
            self._spawn()
        self._grow_and_die(whole_year)
        if self.month > self.setup.steps_per_year:
            self._at_year_end(self)
            self._age()
            self._recruit()

    @property
    def cohorts(self) -> mesa.agent.AgentSet:
        """The cohort agents, oldest first."""
        return self.agents_by_type[self._cohort_class]

    @property
    def lanes(self) -> int:
        """Another name for `replicates`, which users' agents may use."""
        return self.replicates

    @property
    def biomass(self) -> Array:
        return self._total(fish.biomass for fish in self.cohorts)

    @property
    def abundance(self) -> Array:
        return self._total(fish.numbers for fish in self.cohorts)

    @property
    def reference_growth(self) -> Array | None:
        """This year's G_RF, if the growth law has one; between years, last year's."""
        level = self.setup.stock.growth.reference_growth_in(self._level)
        return None if level is None else spread(level, self.replicates)

    @property
    def _needs_steps(self) -> bool:
        """Whether anything happens between the steps of a year."""
        return self._splits_catch or self._cohort_class.step is not Cohort.step

    def _open_accounts(self) -> None:
        abundance = self.abundance
        if (gone := abundance < self._extinct_below).any():
            abundance[gone] = 0
            for fish in self.cohorts:
                fish.numbers = np.where(gone, 0.0, fish.numbers)
        classes = [fish._open_year() for fish in self.cohorts]
        biomass, stock = self.biomass, self.setup.stock
        ssb = (
            expected_ssb(self.setup, classes, self._start.level, self.f)
            if stock.maturity or stock.spawning
            else biomass
        )
        self._accounts = Accounts(classes, biomass, abundance, ssb, np.zeros((3, self.replicates)))

    def _fix_environment(self) -> None:
        growth, forcing, row = self.setup.stock.growth, self._forcing, self._row
        self._accounts.covariates = covariates = {
            name: rows[row] for name, rows in forcing.covariates.items()
        }
        if (youngest := growth.density_age) is not None:
            density = self._total(fish.biomass for fish in self.cohorts if fish.age >= youngest)
            covariates = covariates | {DENSITY: density}
        drivers = Drivers(forcing.reference_growth[row], covariates, forcing.growth_draw[row], self._flag)
        self._level = growth.level(drivers)

    def _lay_out_cohorts(self) -> None:
        gears = [fleet.gear for fleet in self.fleets]
        for fish in self.cohorts:
            fish._plan(self._level, gears)

    def _set_f(self, advice: Advice) -> None:
        max_f, error = self.setup.fishery.max_f, self._forcing.implementation[self._row]
        if advice.f is not None:
            self._flag("F was held at max_f", np.greater(advice.f * error, max_f))
            self.f = np.minimum(advice.f * error, max_f)
        else:
            self._accounts.intended_catch = target = advice.catch * error
            fished = [(fish._year, fish.numbers) for fish in self.cohorts]
            self.f = solve_f(lambda f: catch_at(f, fished), target, self.f, max_f)
        for fleet in self.fleets:
            fleet.landings = fleet.discards = np.zeros(self.replicates)

    def _spawn(self) -> None:
        if self.setup.stock.spawning:
            spawners = (fish.numbers * fish._year.spawning_mass(self.f) for fish in self.cohorts)
            self._accounts.ssb = self._total(spawners)
        self._past_ssb.append(self._accounts.ssb)

    def _grow_and_die(self, whole_year: bool) -> None:
        cohorts, steps = list(self.cohorts), self.setup.steps_per_year
        earlier = [fish.catch for fish in cohorts] if self._splits_catch else []
        self._accounts.tally = tally = np.zeros((3, self.replicates))
        for fish in cohorts:
            if whole_year:
                fish._live(0, steps)
            else:
                fish.step()
            tally += fish._tally
        self.catch = tally[CATCH]

        if self._splits_catch:
            for fish, before in zip(cohorts, earlier, strict=True):
                shares = fish._year.divide(fish.catch - before, self.month - 1)
                for fleet, (landed, discarded) in zip(self.fleets, shares, strict=True):
                    fleet.landings, fleet.discards = fleet.landings + landed, fleet.discards + discarded
        else:
            self.fleets[0].landings = self.catch
        if not whole_year:
            for agent in list(self.agents):
                if not isinstance(agent, Cohort):
                    agent.step()
        self.month += steps if whole_year else 1

    def _age(self) -> None:
        stock = self.setup.stock
        self.year, self.month = self.year + 1, 1
        self.running = self.year in self.setup.span
        plus_groups: dict[float, Cohort] = {}
        for fish in list(self.cohorts):
            fish.age += 1
            if fish.age > stock.max_age and not stock.plus_group:
                fish.remove()
            elif fish.age >= stock.max_age:
                fish.age = stock.max_age
                if plus_groups.setdefault(fish.scale, fish) is not fish:
                    plus_groups[fish.scale]._absorb(fish)

    def _recruit(self) -> None:
        stock, growth, forcing, row = self.setup.stock, self.setup.stock.growth, self._forcing, self._row - 1
        # Until the lag is filled, the earliest SSB that is known stands in for those before it.
        recruits = forcing.recruits[row]
        if recruits is None:
            recruits = stock.recruitment.expected(self._past_ssb[0], self._start.unfished)
        numbers = recruits * forcing.recruitment_noise[row] / len(growth.mass_scales)
        mass = growth.mass_at(float(stock.recruit_age)) * forcing.recruit_mass[row]
        for scale in growth.mass_scales:
            self._cohort_class(
                self,
                stock.recruit_age,
                spread(numbers, self.replicates),
                spread(mass * scale, self.replicates),
                scale,
            )

        if not growth.carries_mass:
            level = growth.level(Drivers(draw=forcing.growth_draw[row + 1]))
            for fish in self.cohorts:
                fish.mass = spread(fish.scale * growth.birthday_mass(fish.age, level), self.replicates)

    @property
    def _row(self) -> int:
        return self.year - self.setup.start_year

    def _total(self, amounts: Iterable[Value]) -> Array:
        total = np.zeros(self.replicates)
        for amount in amounts:
            total += amount
        return total

    def _flag(self, warning: str, applies: np.ndarray) -> None:
        if applies.any():
            self.flags[warning] = self.flags.get(warning, np.zeros(self.replicates)) + applies

    def _release(self) -> None:
        """Free the arrays now, and not at the next sweep for reference cycles. The model is then unusable."""
        self.remove_all_agents()
        self.__dict__.clear()

    def register_agent(self, agent: mesa.Agent) -> None:
        # Mesa 3.3 counts ids in a table on the Agent class, which would keep every model alive.
        if getattr(mesa.Agent, "_ids", {}).pop(self, None):
            self._agents_made = agent.unique_id = self._agents_made + 1
        super().register_agent(agent)


def _do_nothing(model: StockModel) -> None:
    pass
