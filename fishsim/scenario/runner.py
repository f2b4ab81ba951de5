"""Running a scenario."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from typing import TYPE_CHECKING, Any

from fishsim.analysis.columns import in_result_units
from fishsim.analysis.tuning.tables import tuned
from fishsim.errors import FishsimError
from fishsim.management.rules import Rule
from fishsim.scenario.loading import LONE_CASE, Scenario, Source
from fishsim.scenario.result import Result
from fishsim.simulation.execution.workers import Execution

if TYPE_CHECKING:
    from fishsim.simulation.agents.cohort import Cohort
    from fishsim.simulation.agents.fleet import Fleet
    from fishsim.simulation.agents.manager import Manager


def run(
    scenario: Scenario | str | PathLike[str] | Mapping[str, Any],
    *,
    replicates: int | None = None,
    seed: int | None = None,
    rules: Mapping[str, Rule] | None = None,
    cohort: "type[Cohort] | None" = None,
    fleet: "type[Fleet] | None" = None,
    manager: "type[Manager] | None" = None,
    workers: int = 1,
    scheduler: Any = None,
) -> Result:
    """Run a scenario and return its tables. Nothing is printed or written.

    Parameters
    ----------
    scenario
        A `Scenario`, or whatever `load_scenario` reads.
    replicates, seed
        In place of the scenario's own.
    rules
        Your own `Rule` objects by name. Each is run as a further case.
    cohort, fleet, manager
        Your own subclasses of `Cohort`, `Fleet` and `Manager` to simulate with.
    workers
        How many processes a large run may use. Results never depend on it.
    scheduler
        A Dask scheduler to run on: its address, a client or a cluster.

    Returns
    -------
    Result
        A DataFrame that leads to the other tables, the figures and the report. Masses are in kg and lengths
        in cm, unless the scenario has ``units``. With numbers in thousands, biomass and catch are in tonnes.

    Examples
    --------
    >>> import fishsim
    >>> result = fishsim.run("cod_strategies", replicates=20)
    >>> list(result.tables)
    ['yearly', 'metrics']
    >>> figure = result.plot()
    >>> folder = result.save("cod", tables_only=True)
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
    agents = {
        name: kind for name, kind in (("cohort", cohort), ("fleet", fleet), ("manager", manager)) if kind
    }
    return execute(scenario, Execution(workers, scheduler), agents)


def execute(scenario: Scenario, execution: Execution, agents: Mapping[str, type] | None = None) -> Result:
    cases = scenario._runs
    if agents:
        from fishsim.simulation.model import check_agents

        check_agents(**agents)
        cases = [replace(case, agents=agents) for case in cases]
    source, trees = scenario._source, scenario._trees
    if any(case.goal for case in cases):
        outcome = tuned(
            cases, lambda index, value: source.tuned(cases[index], trees[index], value), execution
        )
    else:
        outcome = in_result_units(type(cases[0].analysis).compute(cases, execution))
    outcome.warnings[:0] = source.warnings(scenario, outcome.cases)
    return Result(scenario, outcome)


def _with_rules(cases: Mapping[str, Any], rules: Mapping[str, Rule]) -> dict[str, Any]:
    if not isinstance(rules, Mapping) or not all(isinstance(rule, Rule) for rule in rules.values()):
        raise FishsimError(
            "rules must map names to instances of a subclass of fishsim.Rule.",
            "Write rules={'mine': MyRule()}.",
        )
    if taken := cases.keys() & rules.keys():
        raise FishsimError(f"There is a case '{min(taken)}' already.", "Give the rule another name.")
    return {**cases, **{name: {"management": rule} for name, rule in rules.items()}}
