"""What one visitor has on the page: a case, the controls' values, and the last run that worked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from fishsim.app.controls.base import Changes, Control, Values
from fishsim.app.controls.fishery import fishery_groups, rule_group, run_group
from fishsim.app.controls.stock import stock_groups
from fishsim.app.fitted_growth import FittedGrowth, grown, growth_notes
from fishsim.app.forms.wording import on_the_page, plain_message
from fishsim.app.single_case import check_size, single_case
from fishsim.app.surface import Surface, surface
from fishsim.errors import FishsimError
from fishsim.report.common.runs import Run, Runs
from fishsim.report.common.wording import sentences
from fishsim.scenario.loading import Scenario
from fishsim.scenario.result import Result
from fishsim.scenario.runner import execute
from fishsim.simulation.execution.workers import Execution

AS_GIVEN = "as given"
"""The name of the one case of a scenario that has none."""


@dataclass(frozen=True, eq=False)
class View:
    """A run as the page shows it."""

    case: str | None
    changes: list[str]
    result: Result
    surface_analysis: Changes

    @property
    def label(self) -> str:
        return "; ".join(filter(None, [self.case, *self.changes])) or AS_GIVEN

    @cached_property
    def runs(self) -> Runs:
        return Runs(self.result._outcome)

    @property
    def run(self) -> Run:
        return self.runs.featured[0]

    @cached_property
    def surface(self) -> Surface | str:
        """The yield per recruit, or the reason why there is none."""
        try:
            return surface(self.result.scenario, self.surface_analysis)
        except FishsimError as error:
            return plain_message(error)


def run(scenario: Scenario) -> Result:
    """Run it, with its doubts in the words of the page. Its report then has them so too."""
    result = execute(scenario, Execution())
    outcome = result._outcome
    result.warnings[:] = map(on_the_page, result.warnings)
    outcome.cases = [
        replace(case, assumed={key: on_the_page(why) for key, why in case.assumed.items()})
        for case in outcome.cases
    ]
    return result


def described(scenario: Scenario, changes: Sequence[str]) -> str:
    """Return its description after these changes, which may have made some of it untrue."""
    if not changes:
        return scenario.description
    before = scenario.description and f"Before that: {scenario.description}"
    return sentences(f"Changed in the explorer: {'; '.join(changes)}.", before)


class Exploration:
    """Its methods replace attributes and change none in place, so a shallow copy is a state of its own."""

    def __init__(
        self, scenario: Scenario, case: str | None = None, growth: FittedGrowth | None = None
    ) -> None:
        self.case = case or next(iter(scenario.cases), None)
        self._given, analysis, self.notes = single_case(scenario, self.case)
        if growth:
            self._begin_with(growth, self._given, analysis, [])
        else:
            self._begin(self._given, analysis, [])

    def use(self, growth: FittedGrowth) -> None:
        """Put it into the scenario on screen, and set the controls anew for what that has become."""
        history = [change for change in self.view.changes if not change.startswith(FittedGrowth.LABEL)]
        self._begin_with(growth, self.view.result.scenario, self._surface_analysis, history)

    def _begin_with(
        self, growth: FittedGrowth, base: Scenario, analysis: Changes, history: list[str]
    ) -> None:
        check_size(changed := grown(base, growth))
        for_any_fish = {key: value for key, value in analysis.items() if key in ("kind", "last_age")}
        self._begin(changed, for_any_fish, [*history, growth.label])
        self.notes = list(dict.fromkeys([*self.notes, *growth_notes(changed)]))

    def _begin(self, base: Scenario, analysis: Changes, history: list[str]) -> None:
        """Make `base` the scenario that the controls change. Nothing is kept of it unless it runs."""
        self.view = self._view(base, analysis, history)
        self._base, self._surface_analysis, self._history = base, analysis, history
        first_year = self.view.run.yearly.iloc[0]
        b_lim = base.unit("biomass").size * float(self.view.run.metrics["b_lim"])
        groups = [
            rule_group(base, first_year, b_lim),
            *fishery_groups(base),
            *stock_groups(base),
            run_group(base, b_lim),
        ]
        self.groups = [group for group in groups if group.controls]
        self.controls: dict[str, Control] = {one.name: one for group in groups for one in group.controls}
        self._edits: Values = {}
        self.messages: dict[str, str] = {}
        """Why a control's value was refused, by its name."""

    @property
    def texts(self) -> dict[str, str]:
        """What each control holds in the run on screen."""
        return {name: one.text(self._edits.get(name, one.value)) for name, one in self.controls.items()}

    def edit(self, texts: Mapping[str, str]) -> None:
        """Take the text of each control that was moved. One that is refused keeps its last good value."""
        wanted, self.messages = {}, {}
        for name, control in self.controls.items():
            try:
                if name in texts and (value := control.read(str(texts[name]))) != control.value:
                    wanted[name] = value
            except FishsimError as error:
                self.messages[name] = plain_message(error)
                wanted |= {name: self._edits[name]} if name in self._edits else {}
        edits, scenario = self._accepted(wanted)
        if edits == self._edits:
            return
        try:
            self.view, self._edits = (
                self._view(scenario, self._surface_analysis, self._described(edits)),
                edits,
            )
        except FishsimError as error:
            self.messages |= dict.fromkeys(self._differing(edits), plain_message(error))

    def _accepted(self, wanted: Values) -> tuple[Values, Scenario]:
        """Return as many of the edits as make a valid scenario, with a message for each of the others."""
        try:
            return wanted, self._scenario(wanted)
        except FishsimError:
            edits = self._edits
        for name in self._differing(wanted):
            trial = {key: value for key, value in edits.items() if key != name}
            trial |= {name: wanted[name]} if name in wanted else {}
            try:
                self._scenario(trial)
                edits = trial
            except FishsimError as error:
                self.messages[name] = plain_message(error)
        return edits, self._scenario(edits)

    def _differing(self, edits: Values) -> list[str]:
        return [name for name in self.controls if edits.get(name, ...) != self._edits.get(name, ...)]

    def _scenario(self, edits: Values) -> Scenario:
        values = {name: edits.get(name, control.value) for name, control in self.controls.items()}
        changes: Changes = {}
        for group in self.groups:
            if any(control.name in edits for control in group.controls):
                changes |= group.changes(values)
        if "years" in edits:
            last = self._base.start_year + edits["years"] - 1
            periods = self._base.metrics.periods.items()
            changes["metrics.periods"] = {name: (a, min(b, last)) for name, (a, b) in periods if a <= last}
        scenario = self._base.with_values(changes)
        check_size(scenario)
        return scenario

    def _described(self, edits: Values) -> list[str]:
        rule = edits.get("rule", self.controls["rule"].value)
        words = [
            f"{control.label}: {control.shown(edits[control.name]) or 'none'}"
            for group in self.groups
            for control in group.controls
            if control.name in edits and rule in (control.rules or [rule])
        ]
        return self._history + words

    def _view(self, scenario: Scenario, analysis: Changes, history: list[str]) -> View:
        """The run bears the name of its case, and says so if it is no longer that case."""
        case = None if self.case == AS_GIVEN else self.case
        name = ", ".join(filter(None, [case, "changed" * bool(history)]))
        labels = {
            "name": ", ".join(filter(None, [self._given.name, name])),
            "description": described(self._given, history),
            "cases": {name or AS_GIVEN: {}},
        }
        return View(case, history, run(scenario.with_values(labels)), analysis)
