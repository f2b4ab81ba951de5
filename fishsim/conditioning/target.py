"""The ICES advice rule of a scenario, and the target F that it gets if nobody gives one."""

from dataclasses import replace
from typing import Any

from fishsim.analysis.msy import Equilibria, Target, suggested_f
from fishsim.conditioning import blocks
from fishsim.conditioning.draft import Draft
from fishsim.data.assessments.assessment import Assessment
from fishsim.text import significant, spans

YEARS, REPLICATES = 30, 500


def long_term(first_year: int) -> tuple[int, int]:
    return first_year + YEARS // 2, first_year + YEARS - 1


def advice_rule(f: float, b_trigger: float, b_lim: float) -> dict[str, Any]:
    return {"rule": "hockey_stick", "f": f, "b_trigger": b_trigger, "b_lim": b_lim, "control": "quota"}


def precautionary_target(draft: Draft, assessment: Assessment, b_trigger: float, ranged: bool) -> Target:
    """Return the suggested F, lowered until the advice rule is precautionary in the draft's own world.

    If `ranged`, the upper end of its range is lowered too; otherwise it has none.
    """
    # Imported here, since it loads Mesa, which a given target does not need.
    from fishsim.analysis.reference_points.precaution import RISK, limits

    rule = advice_rule(0.0, b_trigger, draft.data["metrics"]["b_lim"])
    scenario = blocks.checked(Draft(data=draft.data | {"management": rule}), assessment)
    stock, period = Equilibria(scenario), long_term(scenario.start_year)
    target, years = suggested_f(stock, b_trigger), spans(range(period[0], period[1] + 1))
    target = target if ranged else replace(target, ends=None)
    lasting, soon = limits(scenario._runs[0], target.ends[1] if target.ends else target.f, period)
    highest, why = lasting.f, "Fp05, at which the advice rule's long-run risk is 5 %"
    if lasting.unfished_risk >= RISK:
        why = "the F that adds 5 points to the long-run risk without fishing"
        draft.warnings.append(
            f"No F is precautionary: even without fishing, the long-run risk of an SSB below Blim is "
            f"{100 * lasting.unfished_risk:.0f} %. The F assumed adds at most 5 points to that. Check Blim "
            "and the stock-recruit curve."
        )
    elif soon.unfished_risk >= RISK:
        draft.warnings.append(
            f"The stock may not have rebuilt by {years}: even without fishing, its risk of an SSB below Blim "
            f"then reaches {100 * soon.unfished_risk:.0f} %. The F assumed is precautionary only later."
        )
    elif soon.f < highest:
        highest, why = soon.f, f"Fp05, at which the advice rule's highest risk in {years} is 5 %"
    return target.capped(stock, significant(highest, 3), why)
