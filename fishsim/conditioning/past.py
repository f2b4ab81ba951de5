"""The `history` block of an assessment's scenario."""

import pandas as pd

from fishsim.conditioning.draft import Draft
from fishsim.data.assessments.assessment import Assessment
from fishsim.text import significant

_DIGITS = 3
"""Of growth and masses, which are only drawn."""


def put_history(
    draft: Draft, assessment: Assessment, fbar: range, yearly_growth: pd.DataFrame | None = None
) -> None:
    """`yearly_growth` is the growth fit's table of years, if the draft has its series of G_RF."""
    summary = assessment.summary.assign(f=assessment.f[list(fbar)].mean(axis=1))
    draft.put("history", {}, "What the assessment found. Results are drawn after it and compared with it.")
    draft.put("history.first_year", assessment.years[0])
    for name in ("recruits", "biomass", "ssb", "catch", "f"):
        draft.put(f"history.{name}", summary[name])
    if yearly_growth is None:
        return
    # The level of G_RF depends on the age offsets, which are not those of the fit.
    fitted = yearly_growth.set_index("year")["reference_growth"]
    moved = fitted - fitted.iloc[-1] + draft.data["environment"]["reference_growth"]["last"]
    why = "As fitted to the stock masses, and moved to the level of this scenario's growth."
    draft.put("history.reference_growth", _short(moved.reindex(summary.index)), why)
    masses = assessment.stock_mass.where(assessment.stock_mass > 0)
    draft.put("history.mass", {age: _short(masses[age]) for age in assessment.ages})


def _short(values: pd.Series) -> list[float]:
    return [significant(value, _DIGITS) for value in values]
