"""The Mesa model of a stock, its fleets and its manager."""

import sys
import traceback
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable
from numbers import Integral
from typing import Any

import mesa
import numpy as np

from fishsim.arrays import Array, Value, ratio, total
from fishsim.biology.effects import DENSITY, Drivers
from fishsim.biology.mortality import CATCH
from fishsim.errors import FishsimError
from fishsim.simulation.agents.cohort import Cohort
from fishsim.simulation.agents.effort import Effort
from fishsim.simulation.agents.fleet import Fleet
from fishsim.simulation.agents.manager import Manager
from fishsim.simulation.agents.stand_in import own_mortality
from fishsim.simulation.agents.state import Accounts, ModelState, derived_seed
from fishsim.simulation.batch import Batch
from fishsim.simulation.cohort_year import DISCARDED, LANDED, CohortYear
from fishsim.simulation.collecting import Collecting, collector
from fishsim.simulation.lengths.catch import CatchLengths
from fishsim.simulation.nursery import Nursery
from fishsim.simulation.population.year_class import YearClass
from fishsim.simulation.setup import Setup
from fishsim.simulation.start.equilibrium import NO_EQUILIBRIUM
from fishsim.simulation.start.merge_age import merge_ages

EXTINCT = 1e-9
"""A stock that falls to this share of its first numbers is set to zero."""
_BRED_EARLIER = "With lag 0, an agent's step changed SSB after the recruits had been worked out from it"


class StockModel(ModelState):
    """The Mesa model of one case with all its replicates, to step through yourself.

    Amounts are arrays with an entry for each replicate: in kg, or in tonnes if fish are counted in thousands.
    Any agent of your own that you add steps after the cohorts. You may also add a `Cohort`, or ``remove()``
    a cohort or a fleet.

    For random numbers, ``model.stream("disease").normal()`` or ``.uniform()`` gives one for each replicate.
    If you ask equally often, a replicate gets the same numbers in every case, however the run is split among
    workers. Those of Mesa's ``model.rng`` change with the split.

    For ``mesa.batch_run``, put the scenario in a list. Each iteration has its own draws, and all parameters
    meet the same ones. Mesa 3.3 leaves the last step out of its rows. Mesa 3.5 gives a row for each cohort,
    and prefers ``rng=[1, 2, 3]`` to ``iterations``.

    Parameters
    ----------
    scenario
        A `Scenario`. Its cases, sweep and tuning are left out with a warning; `Scenario.case` picks a case.
    cohort, fleet, manager
        The classes of its agents.
    rng
        A whole number in place of the scenario's seed.

    Attributes
    ----------
    year, month : int
        They name the step to come. `month` counts the steps of the year from 1.
    running : bool
        Whether any of the scenario's years are left.
    f, catch : array
        This year's F and its catch so far. Between years they are last year's.
    fleets, manager
        The other agents.

    Examples
    --------
    >>> import fishsim
    >>> scenario = fishsim.load_scenario("good_vs_bad_year", {"cases": {}, "start_year": 2030})
    >>> model = fishsim.StockModel(scenario)
    >>> for _ in range(14):
    ...     model.step()
    >>> model.year, model.month
    (2031, 3)
    """

    def __init__(
        self,
        scenario: Setup | Batch,
        *,
        cohort: type[Cohort] = Cohort,
        fleet: type[Fleet] = Fleet,
        manager: type[Manager] = Manager,
        rng: Any = None,
    ) -> None:
        if not isinstance(scenario, Setup | Batch):
            mend = "Pass it fishsim.load_scenario(...); for mesa.batch_run, a list of those."
            raise FishsimError("StockModel needs a loaded scenario.", mend)
        check_agents(cohort=cohort, fleet=fleet, manager=manager)
        if isinstance(scenario, Setup) and (warning := scenario._left_out_of_a_model()):
            warnings.warn(warning, stacklevel=2)
        batch = scenario if isinstance(scenario, Batch) else Batch.of([scenario], _seed(scenario.seed, rng))
        self._stand_in = own_mortality(cohort)
        super().__init__(batch, batch.merge_age or int(merge_ages(batch, self._stand_in)[0]), self._stand_in)
        self._agents_made, self._cohort_class = 0, cohort
        self._cohorts: dict[Cohort, None] = {}
        self._stepping: dict[mesa.Agent, None] = {}
        """The agents that have a step of their own."""
        self._open_year: int | None = None
        """The year of `_accounts`."""
        self._at_year_end: Callable[[StockModel], None] | None = None

        self._flag(f"The start is no equilibrium: {NO_EQUILIBRIUM}", self._start.unbalanced)
        self._nursery = Nursery(self._rates, self._forcing, self._start)
        self._add_cohorts(self._start.classes)
        self._add_recruits(self._start.pulses_to_come)
        self._extinct_below = EXTINCT * self._total(fish.numbers for fish in self._year_classes())
        self.fleets = [fleet(self, name, gear) for name, gear in self._rates.setup.fishery.gears().items()]
        self.manager = manager(self)
        self.datacollector = collector(cohort)
        self._collect()

    def step(self) -> None:
        """Advance by one step, and add the new state to `datacollector`."""
        if not self.running:
            raise FishsimError(
                f"The scenario's {self.setup.years} year(s) are over.", "Raise years to go on."
            )
        self._advance()
        self._collect()

    def _advance(self, may_leap: bool = False) -> None:
        """The order of events. If no agent has a step of its own, one leap gives what a year's steps do."""
        if self.month == 1:
            self._open_accounts()
            advice = self.manager._decide()
            self._fix_environment()
            self._lay_out_cohorts()
            self._effort = Effort(self, self.fleets, advice, self.manager.rule.quota_on == "landings")
            self._spawn()
        self._grow_and_die(leap=may_leap and self.month == 1 and not self._stepping)
        if self.month > self.setup.steps_per_year:
            self._close_accounts()
            self._age()
            self._recruit()

    @property
    def datacollector(self) -> mesa.DataCollector:
        """Is collected after each step. Assign your own to collect other things."""
        return self._datacollector

    @datacollector.setter
    def datacollector(self, given: mesa.DataCollector) -> None:
        if isinstance(given, mesa.DataCollector) and not isinstance(given.collect, Collecting):
            given.collect = Collecting(given)
        self._datacollector = given

    def _collect(self) -> None:
        if isinstance(self._datacollector, mesa.DataCollector):
            self._datacollector.collect.after_step(self)

    @property
    def cohorts(self) -> mesa.agent.AgentSet:
        """The cohort agents, oldest first."""
        return mesa.agent.AgentSet(sorted(self._cohorts, key=lambda fish: -fish.age), random=self.random)

    @property
    def biomass(self) -> Array:
        """The mass of all fish now."""
        return self._total(fish.biomass for fish in self._cohorts)

    @property
    def abundance(self) -> Array:
        """The number of all fish now."""
        return self._total(fish.numbers for fish in self._cohorts)

    @property
    def ssb(self) -> Array:
        """This year's SSB. Between years, the coming year's under mean growth and last year's F."""
        if self._open_year == self.year:
            return self._accounts.ssb
        return self._rates.ssb(
            self._rates.expected_spawners(self._year_classes(), self._start.conditions, self.f)
        )

    def _year_classes(self) -> list[YearClass]:
        return [fish for cohort in self._cohorts for fish in cohort._year_classes()]

    def _in_the_water(self) -> list[tuple[YearClass, Array]]:
        return [each for cohort in self._cohorts for each in cohort._in_the_water()]

    def _open_accounts(self) -> None:
        rates, abundance = self._rates, self.abundance
        due = (
            self._total(fish.numbers for fish in self._year_classes()) if rates.kinds[0].pulsed else abundance
        )
        if (gone := due < self._extinct_below).any():
            abundance[gone] = 0
            for cohort in self._cohorts:
                cohort._become(
                    [fish.having(np.where(gone, 0.0, fish.numbers)) for fish in cohort._year_classes()]
                )
        classes = self._year_classes()
        if self._stepping:  # A step may change the agents' arrays in place.
            classes = [fish.map(np.copy) for fish in classes]
            if not all(fish.numbers.min() >= 0 and fish.mass.min() >= 0 for fish in classes):
                cause = f"An agent's step left negative or undefined numbers or mass before year {self.year}."
                raise FishsimError(cause, "Bound the change with numpy.clip.")
        biomass, kind = self.biomass, rates.kinds[0]
        all_spawn = not (rates.spawns_in_year or kind.maturity or kind.sex or kind.fecundity)
        spawners = (
            [biomass] if all_spawn else rates.expected_spawners(classes, self._start.conditions, self.f)
        )
        self._accounts = Accounts(rates, classes, biomass, abundance, spawners)
        if rates.spawns_in_year and self._nursery.brood:
            self._accounts.brood = self._nursery.brood.as_counted(classes, spawners)
        self._open_year = self.year
        if self._keeps_hauls is not None:
            self._catch_lengths = CatchLengths(self.replicates, self._keeps_hauls)

    def _covariates(self) -> dict[str, Value]:
        """Return this year's series, and the density. After the run the last year's series stand."""
        row = min(self._row, self.setup.years - 1)
        found: dict[str, Value] = {name: rows[row] for name, rows in self._forcing.covariates.items()}
        if self._rates.density_age is not None:
            found[DENSITY] = self._rates.density(self._year_classes(), self.replicates)
        return found

    def _fix_environment(self) -> None:
        forcing, row = self._forcing, self._row
        drivers = Drivers(
            forcing.reference_growth[row], self._covariates(), forcing.growth_draw[row], self._flag
        )
        self._conditions = self._rates.conditions(drivers)

    def _lay_out_cohorts(self) -> list[CohortYear]:
        """Lay out the year of each cohort that has none yet."""
        waiting = [cohort for cohort in self._cohorts if cohort._laid_out_for != self.year]
        years = [year for cohort in waiting for year in cohort._lay_out()]
        self._accounts.years += years
        return years

    def _spawn(self) -> None:
        accounts, years = self._accounts, self._accounts.years
        if accounts.brood:
            accounts.brood.enter(years, self._rate)
            self._set_recruits([year.fish for year in years])
            accounts.classes = [year.fish for year in years]
            accounts.biomass, accounts.abundance = self.biomass, self.abundance
        if self._rates.spawns_in_year:
            masses = (year.spawning_masses(self._rate) for year in years)
            accounts.spawners = self._rates.spawners([year.fish for year in years], masses, self.replicates)

    def _grow_and_die(self, leap: bool) -> None:
        if leap:
            for cohort in self._cohorts:
                cohort._live(cohort._year_classes(), 0, self._rates.steps)
        else:
            self._follow_agents()
            self._step(list(self._cohorts))
        self._count_catch()
        if not leap:
            self._step([agent for agent in self.agents if not isinstance(agent, Cohort)])
        self.month += self.setup.steps_per_year if leap else 1

    def _follow_agents(self) -> None:
        """Take in what was done since the last step: cohorts added, effort changed, and spawners lost."""
        for year in self._lay_out_cohorts():
            self._effort.apply_to(year)
        self._effort.follow_fleets()
        steps = self.setup.steps_per_year
        for index, pulse in enumerate(self._rates.pulses if self._stepping else ()):
            time = getattr(pulse.spawning, "time", None)
            if time is not None and self.month - 1 == min(int(time * steps + 1e-9), steps - 1):
                self._count_spawners(index)

    def _count_spawners(self, pulse: int) -> None:
        """Count again, as a spawning's step begins, the fish that the agents' own steps have left."""
        accounts, spawning = self._accounts, self._rates.pulses[pulse].spawning
        first, foreseen = (self.month - 1) * self._rates.splits, accounts.spawners[pulse]
        accounts.spawners[pulse] = counted = self._total(
            fish.numbers
            * year.spawning_mass(self._rate, spawning, first)
            * ratio(fish.mass, year.path.mass[first], 1.0)
            for cohort in self._cohorts
            for fish, year in zip(cohort._year_classes(), cohort._years, strict=True)
        )
        if accounts.brood and pulse in accounts.brood.strengths:
            self._flag(_BRED_EARLIER, np.abs(counted - foreseen) > 1e-3 * foreseen)

    def _step(self, agents: list[Any]) -> None:
        for agent in agents:
            if agent in self.agents:  # Another may have removed it.
                agent.step()

    def _count_catch(self) -> None:
        accounts = self._accounts
        accounts.tally = total([year.tally for year in accounts.years] or [np.zeros((3, self.replicates))])
        self.catch = accounts.tally[CATCH]
        if accounts.years and accounts.years[0].is_split:
            by_fleet = total(year.by_fleet for year in accounts.years)
            for fleet, own in zip(self.fleets, by_fleet, strict=True):
                fleet.landings, fleet.discards = own[LANDED], own[DISCARDED]
        else:
            for fleet in self.fleets:
                fleet.landings = self.catch

    def _close_accounts(self) -> None:
        self.manager._close_year(self.fleets)
        spawners = self._accounts.spawners
        self._nursery.remember(spawners, self._conditions.covariates)
        for pulse, ssb in zip(self._rates.pulses, spawners, strict=True):
            if self._rates.kinds[0].pulsed and self._rates.setup.stock.recruitment.follows_ssb:
                barren = (ssb == 0) & (self._accounts.abundance > 0)
                self._flag(
                    f"No fish was mature at the spawning for the recruits of month {pulse.month + 1}", barren
                )
        if self._stand_in and self._stand_in.warning:
            self._flag(self._stand_in.warning, np.ones(self.replicates))
        if self._at_year_end:
            self._at_year_end(self)

    def _age(self) -> None:
        stock = self.setup.stock
        self.year, self.month = self.year + 1, 1
        self.running = self.year in self.setup.span
        self._rates = self._rates.in_year(self.year)
        for fleet, gear in zip(self.fleets, self._rates.gears, strict=True):
            fleet.gear = gear
        plus_groups: dict[tuple[type, int], list[Cohort]] = defaultdict(list)
        for cohort in list(self._cohorts):
            age = cohort._class_age
            if stock.plus_group and age + 1 >= stock.max_age:
                plus_groups[type(cohort), cohort._year_classes()[0].group].append(cohort)
            elif age >= stock.max_age:
                cohort.remove()
            else:
                cohort._turn_older()
        for oldest, *others in plus_groups.values():
            oldest._gather(others)

    def _recruit(self) -> None:
        self._add_recruits(range(len(self._rates.pulses)))

    def _add_recruits(self, pulses: Iterable[int]) -> None:
        """Add the coming year's recruits. A cohort is empty until its month."""
        rates, nursery = self._rates, self._nursery
        covariates = self._covariates() if rates.setup.stock.recruitment.effects else {}
        self._add_cohorts(nursery.recruits(rates, self._row, pulses, covariates))
        if self._row and not all(kind.growth.carries_mass for kind in rates.kinds):
            drivers = Drivers(
                covariates=self._conditions.covariates, draw=self._forcing.growth_draw[self._row]
            )
            conditions = rates.conditions(drivers)
            for cohort in self._cohorts:
                cohort._become([rates.at_new_year(fish, conditions) for fish in cohort._year_classes()])
        if nursery.brood:  # As far as the year's spawning can be foreseen.
            classes = self._year_classes()
            masses = rates.spawning_masses(classes, self._start.conditions, self.f)
            self._set_recruits(nursery.brood.among(classes, masses))

    def _set_recruits(self, classes: list[YearClass]) -> None:
        new = (cohort for cohort in self._cohorts if self._rates.is_new(cohort._year_classes()[0]))
        for cohort, fish in zip(new, filter(self._rates.is_new, classes), strict=True):
            cohort._become([fish.map(np.copy)])

    def _add_cohorts(self, classes: Iterable[YearClass]) -> None:
        """Make an agent of each year class, and one of all those of a kind in the plus group."""
        gathered: dict[tuple[int, int], list[YearClass]] = defaultdict(list)
        for fish in classes:
            gathered[min(fish.age, self.setup.stock.max_age), fish.group].append(fish)
        for alike in gathered.values():
            self._cohort_class._of(self, alike)

    def _total(self, amounts: Iterable[Value]) -> Array:
        return total(amounts, self.replicates)

    def _release(self) -> None:
        """Free the arrays now, and not at the next sweep for reference cycles. The model is then unusable."""
        self.remove_all_agents()
        self.__dict__.clear()

    def register_agent(self, agent: mesa.Agent) -> None:
        if isinstance(agent, Fleet) and hasattr(self, "fleets"):
            raise FishsimError("A fleet cannot be added to a model.", "List it under fishery.fleets.")
        # Mesa 3.3 counts ids in a table on the Agent class, which would keep every model alive.
        if getattr(mesa.Agent, "_ids", {}).pop(self, None):
            self._agents_made = agent.unique_id = self._agents_made + 1
        super().register_agent(agent)
        if isinstance(agent, Cohort):
            self._cohorts[agent] = None
        if type(agent).step not in (mesa.Agent.step, Cohort.step):
            self._stepping[agent] = None

    def deregister_agent(self, agent: mesa.Agent) -> None:
        super().deregister_agent(agent)
        self._cohorts.pop(agent, None)
        self._stepping.pop(agent, None)
        if isinstance(agent, Fleet):
            agent.f = np.zeros(self.replicates)


def check_agents(**classes: Any) -> None:
    """Refuse a `cohort`, `fleet` or `manager` that is not a subclass of fishsim's."""
    for name, given in classes.items():
        base = {"cohort": Cohort, "fleet": Fleet, "manager": Manager}[name]
        if not (isinstance(given, type) and issubclass(given, base)):
            cause = f"{name} must be a subclass of fishsim.{base.__name__}, and is {given!r}."
            raise FishsimError(cause, "Pass the class itself, without brackets.")


def _seed(own: int, rng: Any) -> int:
    """Return the seed that `rng` stands for or, without one, another for each iteration of a batch."""
    if rng is not None:
        return int(
            rng if isinstance(rng, Integral) and int(rng) >= 0 else np.random.default_rng(rng).integers(2**63)
        )
    # mesa.batch_run tells a model nothing of its iteration: it counts on the model having no seed.
    for frame, _ in traceback.walk_stack(sys._getframe()):
        if frame.f_globals.get("__name__") == "mesa.batchrunner" and "iteration" in frame.f_locals:
            return derived_seed(own, frame.f_locals["iteration"])
    return own
