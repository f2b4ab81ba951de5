"""The two growths of a hindcast: that of the mean year, and that of each year."""

import numpy as np
import pandas as pd

from fishsim.conditioning.draft import Draft
from fishsim.conditioning.growth.calibration import check_years, different_years
from fishsim.conditioning.growth.trajectory import Trajectory, through
from fishsim.conditioning.recent import Recent
from fishsim.data.assessments.assessment import Assessment
from fishsim.errors import FishsimError
from fishsim.fitting.state_space.estimates import fit_state_space
from fishsim.report.hindcast.findings import MEAN, YEARLY
from fishsim.text import spans

_STARVING = 0.9999
"""The share of −K at which G_RF is held, so that rounding cannot take it below."""


def put_growth(draft: Draft, assessment: Assessment, catabolism: float | None) -> pd.DataFrame | None:
    """Put growth and the two cases. Return each year's growth, if reference growth could be fitted."""
    whole, masses = Recent(assessment, len(assessment.years)), assessment.stock_mass
    try:
        return _put_fitted(draft, whole, catabolism)
    except FishsimError as error:
        if catabolism is not None:
            raise FishsimError(error.cause, error.mend, file=f"--catabolism {catabolism:g}") from None
        if different_years(masses) > 1:
            draft.warnings.append(
                f"Growth could not be fitted to {assessment.sources['stock_mass'].name}. {error.cause} "
                f"So '{YEARLY}' has the assessment's own masses, with any sampling noise."
            )
    draft.summary["Growth"] = "Fish have the assessment's masses at age, and gain mass only on 1 January."
    draft.put("stock.growth", {"model": "empirical", "mass": whole.mean(masses)}, "The means of all years.")
    draft.put("cases", {MEAN: {}, YEARLY: {"stock.growth.mass": {"by_year": dict(masses.iterrows())}}})
    return None


def _put_fitted(draft: Draft, whole: Recent, catabolism: float | None) -> pd.DataFrame:
    assessment, years = whole.assessment, whole.assessment.numbers.index
    masses = assessment.stock_mass.loc[whole.years]
    masses = masses.where(masses > 0)
    true_ages = masses.iloc[:, : -1 if assessment.plus_group else None].dropna(axis=1, how="all")
    check_years(true_ages.fillna(0.0))
    fit = fit_state_space(true_ages, catabolism=catabolism)
    k, mortality = fit.catabolism.estimate, whole.mean(assessment.natural_mortality + assessment.f)
    mean = through(masses.mean().fillna(0.0), k, mortality, assessment.plus_group)
    draft.warnings += ([" ".join(["Stock masses:", *fit.warnings])] if fit.warnings else []) + mean.warnings

    fitted = fit.yearly.set_index("year")[["reference_growth", "lower", "upper"]]
    yearly = fitted + (mean.reference_growth - fitted["reference_growth"].mean())
    yearly = yearly.clip(lower=-_STARVING * k).reindex(years)
    departures = yearly["reference_growth"].fillna(mean.reference_growth) - mean.reference_growth
    factors = _recruit_factors(fit.smoothed.reindex(years), departures, mean)

    why = f"Passes through the mean masses of {spans(whole.years)}."
    draft.put("stock.growth", mean.block(), why)
    changes = {
        "environment.reference_growth": mean.reference_growth + departures,
        "environment.recruit_mass": {"sd": 0, "known": factors.iloc[1:]},
    }
    draft.put("cases", {MEAN: {}, YEARLY: changes}, "Each year's G_RF and recruits' mass, as fitted.")
    draft.summary["Growth"] = (
        f"Reference growth with K {k:.3g} and a mean G_RF of {mean.reference_growth:.3g}. {why} "
        "Each year's G_RF and recruits' mass come from the state-space fit, which leaves out sampling noise."
    )
    return yearly.assign(recruit_mass=factors * mean.mass.iloc[0]).rename_axis("year").reset_index()


def _recruit_factors(masses: pd.DataFrame, departures: pd.Series, mean: Trajectory) -> pd.Series:
    """Return the recruits' mass over its mean, as far as their year classes kept the difference.

    A modelled fish keeps it for life. But the youngest age's mass may also change with the survey alone.
    So the later sizes that G_RF's `departures` leave unexplained are regressed on what the recruits' would
    leave, and the slope, from 0 to 1, is the share that counts. Sizes are cube roots of mass.
    """
    if masses.columns[0] != mean.mass.index[0]:  # The recruits are not weighed.
        return pd.Series(1.0, masses.index)
    k, usual = mean.catabolism, np.cbrt(mean.mass.iloc[0])
    kept, sizes = np.exp(-k / 3), np.cbrt(masses) - np.cbrt(mean.mass[masses.columns])
    first = sizes.iloc[:, 0].ffill().fillna(0.0)
    inherited, fed, shown, expected = first, 0.0, 0.0, 0.0
    for age in sizes.columns[1:]:
        inherited, fed = kept * inherited.shift(), (kept * fed + (1 - kept) / k * departures).shift()
        shown += (inherited * (sizes[age] - fed)).sum()
        expected += (inherited**2).where(sizes[age].notna()).sum()
    share = np.clip(shown / expected, 0, 1) if expected else 1.0
    return (1 + share * first / usual) ** 3
