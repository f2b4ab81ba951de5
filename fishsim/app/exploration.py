"""What one visitor has on the page: a case, the controls' values, and the last run that worked."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from fishsim.app.controls.base import Changes, Control, Values
from fishsim.app.controls.fishery import gear_group, rule_group, run_group
from fishsim.app.controls.stock import stock_groups
from fishsim.app.single_case import check_size, flattened, single_case
from fishsim.app.surface import Surface, surface
from fishsim.errors import FishsimError
from fishsim.report.common.runs import Run, Runs
from fishsim.report.common.wording import sentences
from fishsim.scenario.loading import Scenario
from fishsim.scenario.result import Result
from fishsim.scenario.runner import execute
from fishsim.simulation.execution.workers import Execution


@dataclass(frozen=True, eq=False)
class View:
    """A run as the page shows it."""

    label: str
    result: Result
    surface_analysis: Changes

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


def plain_message(error: FishsimError) -> str:
    """Leave out the file and key, since the message stands beside its control."""
    return sentences(error.cause, error.mend)


class Exploration:
    def __init__(self, scenario: Scenario, case: str | None = None) -> None:
        self.case = case or next(iter(scenario.cases), None)
        base, analysis, self.notes = single_case(scenario, self.case)
        self._description = base.description
        self._begin(base, analysis, [self.case] if self.case else [])

    def _begin(self, base: Scenario, analysis: Changes, history: list[str]) -> None:
        """Make `base` the scenario that the controls change. Nothing is kept of it unless it runs."""
        self.view = self._view(base, analysis, history)
        self._base, self._surface_analysis, self._history = base, analysis, history
        first_year = self.view.run.yearly.iloc[0]
        b_lim = base.unit("biomass").size * float(self.view.run.metrics["b_lim"])
        groups = [
            rule_group(base, first_year, b_lim),
            *stock_groups(base),
            gear_group(base),
            run_group(base, b_lim),
        ]
        self.groups = [group for group in groups if group.controls]
        self.controls: dict[str, Control] = {one.name: one for group in groups for one in group.controls}
        self._edits: Values = {}
        self.messages: dict[str, str] = {}
        """Why a control's value was refused, by its name."""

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

    def rebase(self, changes: Changes, reason: str) -> None:
        """Change the scenario on screen, and set the controls anew for what it has become."""
        changed = flattened(self.view.result.scenario.with_values(changes))
        check_size(changed)
        analysis = {
            key: value for key, value in self._surface_analysis.items() if key in ("kind", "last_age")
        }
        self._begin(changed, analysis, [*self._described(self._edits), reason])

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
        label = "; ".join(history)
        description = sentences(self._description, label and f"As set in the explorer: {label}.")
        result = execute(scenario.with_values({"description": description}), Execution())
        return View(label or "as given", result, analysis)
