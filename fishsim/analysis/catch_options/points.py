"""The reference points of a table of catch options: those that are given, and defaults for the rest."""

import math
from dataclasses import dataclass, field

from fishsim.analysis.catch_options.kind import CatchOptions
from fishsim.analysis.msy import TRIGGER_OVER_LIMIT, Equilibria, default_b_lim, suggested_f
from fishsim.analysis.risk import DEFAULT_B_LIM
from fishsim.analysis.study import Case
from fishsim.management.rules import Escapement, FortyTen, Safeguarded
from fishsim.simulation.agents.stand_in import own_mortality
from fishsim.simulation.start.merge_age import rates_of
from fishsim.text import listing, number


@dataclass
class Points:
    b_lim: float
    b_trigger: float
    f_msy: float
    f_msy_lower: float = math.nan
    f_msy_upper: float = math.nan
    warnings: list[str] = field(default_factory=list)


def reference_points(case: Case, year: int) -> Points:
    setup, given, assumed = case.setup, case.analysis, []
    assert isinstance(given, CatchOptions)
    rule, cohort = setup.in_year(year).management, case.agents.get("cohort")
    own_trigger = getattr(rule, "b_trigger", None) or None

    if (b_lim := case.metrics.b_lim) is None:
        b_lim = float(default_b_lim(rates_of(setup, own_mortality(cohort)), 1)[0])
        assumed.append(f"Blim is {100 * DEFAULT_B_LIM:g} % of unfished SSB (metrics.b_lim)")
    if (b_trigger := own_trigger if given.b_trigger is None else given.b_trigger) is None:
        b_trigger = TRIGGER_OVER_LIMIT * b_lim
        assumed.append(f"the trigger is {TRIGGER_OVER_LIMIT:g} Blim (analysis.b_trigger)")
    stated = (given.f_msy, rule._target_f if own_trigger else None, case.metrics.f_msy)
    f_msy, ends = next((f for f in stated if f is not None), None), given.f_msy_range
    if f_msy is None:
        stock = Equilibria(setup, setup.environment.lasting(), own_mortality(cohort, strict=True))
        target = suggested_f(stock, b_trigger)
        f_msy, ends = target.f, ends or target.ends
        assumed.append(f"the rule's F is {number(f_msy, 3)}, {target.reason} (analysis.f_msy)")
    warnings = [f"Some reference points are not given, so {listing(assumed)}."] if assumed else []
    if isinstance(rule, FortyTen | Escapement | Safeguarded):
        warnings.append(f"No option follows the rule {rule.rule} in {year}. For its quota, run a projection.")
    return Points(b_lim, b_trigger, f_msy, *(ends or (math.nan, math.nan)), warnings)
