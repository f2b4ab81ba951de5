"""Running a scenario."""

from collections.abc import Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any

from fishsim.errors import FishsimError
from fishsim.management.rules import Rule
from fishsim.scenario.loading import LONE_CASE, Scenario, Source
from fishsim.scenario.result import Result
from fishsim.simulation.execution.workers import Execution

if TYPE_CHECKING:
    from fishsim.simulation.agents.cohort import Cohort


def run(
    scenario: Scenario | str | PathLike[str] | Mapping[str, Any],
    *,
    replicates: int | None = None,
    seed: int | None = None,
    rules: Mapping[str, Rule] | None = None,
    cohort: "type[Cohort] | None" = None,
    workers: int = 1,
    scheduler: Any = None,
) -> Result:
    """Run a scenario, or whatever `load_scenario` reads, and return its tables.

    `rules` adds a case for each of your own rules, by name. `cohort` is a subclass of `Cohort` to simulate
    with. Large runs use `workers` local processes, or the Dask `scheduler`: an address or a client.
    """
    values: dict[str, Any] = {
        key: value for key, value in (("replicates", replicates), ("seed", seed)) if value is not None
    }
    if values or rules or not isinstance(scenario, Scenario):
        source = scenario._source if isinstance(scenario, Scenario) else Source.open(scenario)
        if rules:
            values["cases"] = _with_rules(source.tree.get("cases") or {LONE_CASE: {}}, rules)
        scenario = source.changed(values).scenario()
    if workers < 1:
        raise FishsimError(f"{workers} workers cannot run anything.", "Use 1 or more.")
    return execute(scenario, Execution(workers, scheduler, cohort=cohort))


def execute(scenario: Scenario, execution: Execution) -> Result:
    outcome = type(scenario._runs[0].analysis).compute(scenario._runs, execution)
    outcome.warnings[:0] = scenario._source.warnings(scenario)
    return Result(scenario, outcome, execution.cohort)


def _with_rules(cases: Mapping[str, Any], rules: Mapping[str, Rule]) -> dict[str, Any]:
    if not isinstance(rules, Mapping) or not all(isinstance(rule, Rule) for rule in rules.values()):
        raise FishsimError(
            "rules must map names to instances of a subclass of fishsim.Rule.",
            "Write rules={'mine': MyRule()}.",
        )
    if taken := cases.keys() & rules.keys():
        raise FishsimError(f"There is a case '{min(taken)}' already.", "Give the rule another name.")
    return {**cases, **{name: {"management": rule} for name, rule in rules.items()}}
