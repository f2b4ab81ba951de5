"""The yield-per-recruit surface of the scenario on screen.

It is the `surface` table of `analysis: {kind: yield_per_recruit}`. The searches for Fmax and the best
first capture, which take most of that analysis's time, are left out.
"""

from typing import NamedTuple

import numpy as np

from fishsim.analysis.lasting import present_f
from fishsim.analysis.per_recruit.tables import Study
from fishsim.app.controls.base import Changes, round_up
from fishsim.app.controls.stock import level_of
from fishsim.arrays import Array
from fishsim.scenario.loading import Scenario

_FS = 31


class Surface(NamedTuple):
    f: Array
    first_capture: Array
    measure: str
    yields: Array
    """By first capture and F. Like the first captures, they are in fishsim's own units."""
    present: tuple[float, float]
    """The fishery's own F and first capture. The latter is NaN if its gear has none."""


def per_recruit(scenario: Scenario, analysis: Changes) -> Scenario:
    """Return the scenario of the surface, in which each series is held at its level."""
    given = scenario.environment
    levels = {"reference_growth": given.reference_growth, "temperature": given.temperature}
    environment = {key: level_of(series) for key, series in levels.items() if series}
    covariates = {name: level_of(series) for name, series in given.covariates.items()}
    return scenario.with_values(
        {"analysis": analysis, "environment": environment | {"covariates": covariates}}
    )


def surface(scenario: Scenario, analysis: Changes) -> Surface:
    study = Study(per_recruit(scenario, analysis)._runs[0])
    asked, capture, now = study.analysis, study.capture, present_f(study.setup)
    natural = min(min(kind.natural_mortality) for kind in study.setup.stock.sex_kinds())
    usual = max(min(1.0, 6 * natural or 1.0), 2 * natural)  # The shorter their life, the more F fish bear.
    f = np.array(asked.f or np.linspace(0, min(round_up(max(1.5 * now, usual)), scenario.fishery.max_f), _FS))
    captures = np.array(asked.first_capture.values if asked.first_capture else capture.default_grid())
    yields = study.life.meeting(capture.gears(captures), len(captures)).at(f).landings
    return Surface(f, captures, capture.measure, yields, (now, capture.present))
