"""The limits, errors and rival rules of a first strategy study."""

from typing import Any

import numpy as np

from fishsim.analysis.msy import Equilibria
from fishsim.conditioning.draft import Draft
from fishsim.conditioning.growth.calibration import Calibration
from fishsim.simulation.setup import Setup
from fishsim.text import significant

_FAR_BEYOND = 2.0


def warn_of_extrapolation(draft: Draft, setup: Setup, f: float, highest_ssb: float) -> None:
    state = Equilibria(setup).at(np.array([f]))
    if (times := state.ssb[0] * state.recruits[0] / highest_ssb) > _FAR_BEYOND:
        draft.warnings.append(
            f"At the target F the SSB settles at {times:.1f} times the highest in the assessment. The data "
            "cannot show how so large a stock grows and dies, so its size and catch may be too high."
        )


def put_errors(draft: Draft, growth: Calibration | None) -> None:
    draft.put(
        "observation.biomass",
        {"sd": 0.2, "rho": 0.4},
        "ASSUMED: the error of each year's assessment. Retrospective runs can tell its size.",
    )
    if growth:
        sd = significant(growth.process["sd"] / 2, 2)
        draft.put("observation.reference_growth_sd", sd, "ASSUMED: half the sd of G_RF itself.")
    draft.put("implementation", {"sd": 0.1}, "ASSUMED: how far the fishery strays from the F or quota set.")


def put_cases(
    draft: Draft, growth: Calibration | None, fixed_masses: dict[str, Any], recent_a: float | None
) -> None:
    """Write the rivals of the hockey stick under `management`, then that rule under other assumptions.

    `fixed_masses` has a growth block for each key at which the scenario has one.
    """
    f, b_trigger = (draft.data["management"][key] for key in ("f", "b_trigger"))
    draft.put("cases", {}, "Each case replaces the values at its keys. All see the same random draws.")
    draft.put(
        "cases.status quo F", {"management": {"rule": "constant_f", "f": "initial", "control": "quota"}}
    )
    draft.put("cases.constant F", {"management": {"rule": "constant_f", "f": f, "control": "quota"}})
    draft.put("cases.hockey stick", {})
    draft.put(
        "cases.hockey stick, 20 % limit",
        {"management.max_change": 0.2, "management.max_change_above": b_trigger},
    )
    if growth:
        _put_growth_cases(draft, growth, fixed_masses)
    if recent_a is not None:
        why = "Recruitment stays as far from its curve as it has been of late."
        curve = draft.data["stock"]["recruitment"]
        se = significant(curve["se"]["a"] * recent_a / curve["a"], 3)
        changes = {"stock.recruitment.a": recent_a, "stock.recruitment.se.a": se}
        draft.put("cases.hockey stick, recent recruitment", changes, why)


def _put_growth_cases(draft: Draft, growth: Calibration, fixed_masses: dict[str, Any]) -> None:
    slope = {key: draft.data["management"][key] for key in ("f", "b_trigger", "b_lim")}
    # Of a departure seen with an error of half its sd, four fifths are real.
    persistence = round(0.8 * max(growth.fit.growth.rho.estimate, 0.0), 2)
    draft.put(
        "cases.growth-aware",
        {"management": {"rule": "growth_aware", **slope, "persistence": persistence}},
    )
    draft.put(
        "cases.hockey stick, fixed growth",
        {"environment": {}, **{f"{key}.effects": None for key in fixed_masses}},
        "Every year is a mean year. The plus group still gets heavier as its fish get older.",
    )
    draft.put(
        "cases.hockey stick, fixed masses",
        {**fixed_masses, "environment": {}, "fishery.catch_mass_factor": 1},
        "The usual assumption: the recent mean masses, every year.",
    )
