"""A case's years under choices for the year of the advice: at its central values, and with its errors."""

from collections.abc import Callable, Sequence, Set
from dataclasses import replace

import numpy as np

from fishsim.analysis.catch_options.kind import CatchOptions
from fishsim.analysis.projection.tables import project
from fishsim.analysis.study import Case, StudyResults
from fishsim.arrays import Array
from fishsim.management.observation import Observation
from fishsim.management.rules import ConstantCatch, ConstantF, Safeguarded
from fishsim.parameters.by_year import ByYear, versions
from fishsim.roots import falling_root
from fishsim.simulation.agents.stand_in import own_mortality
from fishsim.simulation.batch import Batch
from fishsim.simulation.execution.records import simulate
from fishsim.simulation.execution.workers import Execution
from fishsim.simulation.model import StockModel
from fishsim.simulation.setup import Setup
from fishsim.simulation.start.merge_age import merge_ages

Choice = tuple[float, float | None]
"""An F, and perhaps a catch that takes its place in the year of the advice. Later years keep the F."""


def prepared(case: Case, year: int) -> Case:
    """Return the case as it is run: through the year after the advice, with the interim rules alone."""
    setup, given = case.setup, case.setup.management
    rules = given.by_year if isinstance(given, ByYear) else {setup.start_year: given}
    interim = {min(at, year - 1): rule for at, rule in rules.items() if at < year or at == min(rules)}
    assert isinstance(case.analysis, CatchOptions)
    changes = {**case.analysis.size(setup), "management": ByYear.model_construct(by_year=interim)}
    return replace(case, setup=setup.model_copy(update=changes))


class Future:
    def __init__(self, case: Case, year: int, execution: Execution) -> None:
        self.case, self.year, self.row = prepared(case, year), year, year - case.setup.start_year
        self._execution, mortality = execution, own_mortality(case.agents.get("cohort"))
        self._merge_age = int(merge_ages(Batch.of([self.case.setup]), mortality)[0])

    def _under(self, choice: Choice, **changes: object) -> Setup:
        setup, (f, catch) = self.case.setup, choice
        assert isinstance(setup.management, ByYear)
        held = ConstantF.model_construct(f=float(f))
        first = held if catch is None else ConstantCatch.model_construct(catch=float(catch))
        rules = setup.management.by_year | {self.year: first, self.year + 1: held}
        return setup.model_copy(update={"management": ByYear.model_construct(by_year=rules), **changes})

    def _exact_observation(self) -> Observation:
        """Return one that shows the truth, with samples only if an interim rule goes by them."""
        setup = self.case.setup
        sampled = any(isinstance(rule, Safeguarded) for _, rule in versions(setup.management))
        kept = ("survey", "catch", "years_before", "oldest_age") if sampled else ()
        return Observation.model_construct(**{name: getattr(setup.observation, name) for name in kept})

    def _central_batch(self, choices: Sequence[Choice], years: int) -> Batch:
        plain = {"replicates": 1, "implementation": None, "observation": self._exact_observation()}
        batch = Batch.of([self._under(choice, years=years, **plain) for choice in choices])
        return replace(batch, central=True, merge_age=self._merge_age)

    def before(self) -> tuple[float, float, list[str]]:
        """Return the F and catch of the year before the advice, and the model's warnings up to then."""
        model = StockModel(self._central_batch([(0.0, None)], self.row + 1), **self.case.agents)
        warnings = []
        while model.year < self.year:
            year = model.year
            model._advance(may_leap=True)
            if model.year > year and np.any(model._effort.shortfall()):
                warnings.append(f"The catch of {year} cannot be taken even at max_f, so less is.")
        warnings += [flag if flag.endswith(".") else f"{flag} before {self.year}." for flag in model.flags]
        return float(model.f[0]), float(model.catch[0]), warnings

    def central(self, choices: Sequence[Choice], whole: bool = False) -> dict[str, Array]:
        """Return the yearly columns by year and choice, with nothing left to chance or error.

        The choices must all have a catch, or none. Unless `whole`, they end with the year after the advice.
        """
        years = self.case.setup.years if whole else self.row + 2
        records = simulate(self._central_batch(choices, years), self.case.agents, set(), first_masses=False)
        return {name: values[:years] for name, values in records.tables["yearly"].items()}

    def f_where(self, excess: Callable[[dict[str, Array], Array], Array], count: int) -> Array:
        """Return the F's at which `excess`, given the central columns and the F's, falls to zero.

        One is zero where the excess is never positive, and infinite where it still is at `max_f`.
        """
        max_f = self.case.setup.fishery.max_f

        def at(f: Array) -> Array:
            f = np.minimum(f, max_f)
            return excess(self.central([(one, None) for one in f]), f)

        none, all_of_it = at(np.zeros(count)) <= 0, at(np.full(count, max_f)) > 0
        guess = np.full(count, max_f / 10)
        found = falling_root(lambda f: np.where(none | all_of_it, 0.0, at(f)), guess)
        return np.where(none, 0.0, np.where(all_of_it, np.inf, found))

    def uncertain(self, choices: dict[str, Choice], tables: Set[str] = frozenset()) -> StudyResults:
        """Project each choice with all the scenario's errors and random processes, on the same draws."""
        cases = [
            replace(self.case, labels={"case": name}, setup=self._under(one)) for name, one in choices.items()
        ]
        return project(cases, self._execution, tables)
