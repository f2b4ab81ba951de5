"""All the cases of a visit: the scenario's own, with any fitted growth, and those that the visitor added."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import pandas as pd

from fishsim.analysis.study import StudyResults
from fishsim.app.exploration import AS_GIVEN, Exploration, described, run
from fishsim.app.fitted_growth import FittedGrowth, grown
from fishsim.app.single_case import alone, flattened
from fishsim.errors import FishsimError
from fishsim.scenario.loading import Scenario, load_scenario
from fishsim.scenario.result import Result

MOST_ADDED = 20
LONGEST_NAME = 80
_OF_THE_SCREEN = ("at_f", "slot")
"""Keys of an analysis that the controls speak for, and that an added case therefore drops."""


@dataclass(frozen=True, eq=False)
class Cases:
    """A scenario that is run once, and only when it is needed."""

    scenario: Scenario
    label: str = ""

    @cached_property
    def result(self) -> Result:
        return run(self.scenario)


@dataclass(frozen=True, eq=False)
class Casebook:
    scenario: Scenario
    own: Cases
    """The scenario's cases, with the `growth`."""
    growth: FittedGrowth | None = None
    added: Mapping[str, Cases] = field(default_factory=dict)
    """Each stays as it was on screen, whatever growth is fitted later."""

    @classmethod
    def of(cls, scenario: Scenario) -> "Casebook":
        named = scenario if scenario.cases else scenario.with_values({"cases": {AS_GIVEN: {}}})
        return cls(named, Cases(named))

    @property
    def names(self) -> list[str]:
        return [*self.scenario.cases, *self.added]

    def explore(self, name: str) -> Exploration:
        if name in self.added:
            return Exploration(self.added[name].scenario)
        return Exploration(self.scenario, name, self.growth)

    def with_growth(self, growth: FittedGrowth | None) -> "Casebook":
        own = self.scenario
        if growth:
            own = _joined(
                own, {name: grown(case, growth) for name, case in _each(own).items()}, [growth.label]
            )
        return replace(self, own=Cases(own), growth=growth)

    def with_case(self, name: str, shown: Exploration) -> "Casebook":
        """Add what is on screen, under the analysis of the case that it was made from."""
        name = " ".join("".join(letter if letter.isprintable() else " " for letter in name).split())
        if not 0 < len(name) <= LONGEST_NAME:
            raise FishsimError(f"A case needs a name of up to {LONGEST_NAME} letters.")
        if name in self.names:
            raise FishsimError(f"There is a case “{name}” already.", "Choose another name.")
        if len(self.added) == MOST_ADDED:
            raise FishsimError(f"No more than {MOST_ADDED} cases can be added.", "Remove one first.")
        if shown.messages:
            raise FishsimError("A control has a value that was refused.", "Mend it first, or press Reset.")
        source = self.added.get(shown.case or "", self.own).scenario
        analysis = alone(source, shown.case).analysis.as_data()
        changes = {
            "name": self.scenario.name,
            "analysis": {key: value for key, value in analysis.items() if key not in _OF_THE_SCREEN},
            "cases": {name: {}},
        }
        case = flattened(shown.view.result.scenario).with_values(changes)
        return replace(self, added={**self.added, name: Cases(case, shown.view.label)})

    def without_case(self, name: str) -> "Casebook":
        return replace(self, added={other: case for other, case in self.added.items() if other != name})

    @cached_property
    def whole(self) -> Cases:
        """All cases as one scenario, for its file and its report."""
        if not self.added:
            return self.own
        cases = _each(self.own.scenario) | {
            name: flattened(case.scenario) for name, case in self.added.items()
        }
        changes = [self.growth.label] if self.growth else []
        changes += [f"added “{name}” ({case.label})" for name, case in self.added.items()]
        return Cases(_joined(self.scenario, cases, changes))

    @cached_property
    def compared(self) -> Result:
        """The tables of all cases. No case depends on another, so adding one runs only that one."""
        own = self.own.result
        results = [own, *(case.result for case in self.added.values())]
        cases = [case for result in results for case in result._outcome.cases]
        tables = {
            name: pd.concat([result.tables[name] for result in results], ignore_index=True)
            for name in ("metrics", own._outcome.cases[0].analysis.main_table)
        }
        warnings = own.warnings + [
            f"{warning} ({name})"
            for name, case in self.added.items()
            for warning in case.result.warnings
            if warning not in own.warnings
        ]
        return Result(own.scenario, StudyResults(cases, tables, warnings))


def _each(scenario: Scenario) -> dict[str, Scenario]:
    return {name: alone(scenario, name) for name in scenario.cases}


def _joined(scenario: Scenario, cases: Mapping[str, Scenario], changes: list[str]) -> Scenario:
    """Return a scenario of these cases. It has no sweep, which would overrule what was set."""
    left_out = [f"the sweep over {', '.join(scenario.sweep)} is left out"] * bool(scenario.sweep)
    head = {"name": scenario.name, "description": described(scenario, changes + left_out)}
    bodies = {name: case.as_data() | head for name, case in cases.items()}
    first = next(iter(bodies.values()))
    differences = {
        name: {key: body.get(key) for key in first | body if body.get(key) != first.get(key)}
        for name, body in bodies.items()
    }
    return load_scenario(first | {"cases": differences})
