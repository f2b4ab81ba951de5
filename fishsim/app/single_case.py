"""One case of a scenario, as a projection small enough for the page, and its per-recruit twin."""

from contextlib import suppress
from typing import Any

from fishsim.analysis.per_recruit.kind import YieldPerRecruit
from fishsim.app.controls.base import Changes
from fishsim.errors import FishsimError
from fishsim.scenario.loading import Scenario, load_scenario

MOST_REPLICATES = 10_000
MOST_YEARS = 500
MOST_COHORT_STEPS = 3 * 10**8
_MOST_WORK = 2 * 10**9
"""Of the replicates, with their lengths, samples and fits."""
_LEAST_WIDTH = 300
"""Fewer replicates than this take about as long."""
_YEARS_IF_UNSTATED = 30
_MOST_SURFACE_POINTS = 20_000


def check_size(scenario: Scenario) -> None:
    for name, count, most in (
        ("replicates", scenario.replicates, MOST_REPLICATES),
        ("years", scenario.years, MOST_YEARS),
    ):
        if count > most:
            raise FishsimError(f"The explorer runs up to {most:,} {name}.", "Use `fishsim run` for more.")
    too_long = scenario.cohort_steps * _LEAST_WIDTH > MOST_COHORT_STEPS
    if too_long or scenario.replicates > _most_replicates(scenario):
        raise FishsimError(
            "This run is too large for the explorer.", "Use fewer years or replicates, or `fishsim run`."
        )


def _most_replicates(scenario: Scenario) -> int:
    jobs = scenario.analysis.work(scenario)
    each = sum(work.amount / scenario.replicates for work in jobs if "replicates" in work.factors)
    return min(MOST_COHORT_STEPS // scenario.cohort_steps, int(_MOST_WORK / each), MOST_REPLICATES)


def flattened(scenario: Scenario) -> Scenario:
    """Return the scenario with every value in its long form, so that any dotted key can be set."""
    return load_scenario(scenario.as_data() | {"cases": {}, "sweep": {}, "provenance": None})


def _without_sweep(scenario: Scenario) -> Scenario:
    """Take the sweep's first point if nothing else gives a value that is needed, or an effect's series."""
    first = {key: points[0] for key, points in scenario.sweep.items()}
    with suppress(FishsimError):
        plain = scenario.with_values({"sweep": {}})
        if plain.environment.drivers.keys() >= scenario._runs[0].setup.environment.drivers.keys():
            return plain
    return scenario.with_values({"sweep": {}} | first)


def alone(scenario: Scenario, name: str | None) -> Scenario:
    """Return a case without the others and without the sweep."""
    one = scenario if name is None else scenario.case(name)
    return flattened(_without_sweep(one) if one.sweep else one)


def single_case(scenario: Scenario, name: str | None) -> tuple[Scenario, Changes, list[str]]:
    """Return the projection, the `analysis` block of its surface, and notes on what had to be changed."""
    one = alone(scenario, name)
    notes = [f"The sweep over {', '.join(scenario.sweep)} is left out."] * bool(scenario.sweep)
    if one.tune:
        notes.append(f"Tuning is left out, so {one.tune.key} is as written. “Compare cases” tunes it.")
        one = one.with_values({"tune": None})
    own, surface = one.analysis, {"kind": "yield_per_recruit"}
    if isinstance(own, YieldPerRecruit):
        points = len(own.f or [0] * 50) * len(own.first_capture.values if own.first_capture else [0] * 120)
        kept = ["last_age", "density", *["f", "first_capture"] * (points <= _MOST_SURFACE_POINTS)]
        surface |= {key: value for key, value in own.as_data().items() if key in kept}
    projection = own.as_data() if own.kind == "projection" else {"kind": "projection"}
    drawn = [table for table in projection.get("tables", ()) if table in ("monthly", "at_length")]
    changes: dict[str, Any] = {"analysis": projection | {"tables": drawn}}
    if own.kind != "projection" and one.years == 1:
        changes["years"] = _YEARS_IF_UNSTATED
    if (f := getattr(own, "at_f", None)) and getattr(one.management, "f", None) == "initial":
        changes["management.f"] = f
    try:
        one = one.with_values(changes)
    except FishsimError:  # Its series or schedule covers just the one year.
        one = one.with_values(changes | {"years": 1})
    if one.replicates > (most := max(_most_replicates(one), 1)):
        notes.append(f"The explorer runs {most:,} of the scenario's {one.replicates:,} replicates.")
        one = one.with_values({"replicates": most})
    check_size(one)
    return one, surface, notes
