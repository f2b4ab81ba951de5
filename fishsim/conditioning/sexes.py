"""The females and males of an assessment, and what a scenario holds of each.

Each sex has its own M, growth and starting mass, and its selectivity is its F at age over the Fbar of both.
If growth cannot be calibrated for one sex, both get fixed masses. The environment and its effects are fitted
to the females. Retention and the mass factors are of both sexes together.
"""

from dataclasses import replace

import pandas as pd

from fishsim.conditioning.draft import Draft, by_age
from fishsim.conditioning.recent import Recent
from fishsim.data.assessments.assessment import Assessment
from fishsim.text import spans

_SAME_SSB = 0.001


def with_females_ssb(draft: Draft, assessment: Assessment) -> Assessment:
    """Return the whole stock with the SSB that its scenario counts. With two sexes that is the females'."""
    if not assessment.sexes:
        return assessment
    females = assessment.of_sex("female")
    if (share := females.ssb().iloc[-1] / assessment.ssb().iloc[-1]) < 1 - _SAME_SSB:
        draft.warnings.append(
            f"SSB is that of the females, who are {100 * share:.0f} % of both sexes' mature biomass in "
            f"{assessment.years[-1]}. Blim and the trigger must be for females alone too."
        )
    counted = replace(assessment, maturity=females.maturity, spawning_mass=assessment.numbers * 0 + 1)
    mass = females.numbers * females.ssb_per_fish() / (counted.numbers * counted.ssb_per_fish())
    return replace(counted, spawning_mass=mass.fillna(0.0))


def key_of(sex: str | None, name: str) -> str:
    return f"stock.sexes.{sex}.{name}" if sex else f"stock.{name}"


def put_share(draft: Draft, recent: Recent) -> None:
    draft.put("stock.sexes", {}, "The assessment's females and males are kept apart. SSB is the females'.")
    recruits = _share_of_females(recent.assessment).iloc[:, 0]
    why = f"Of the recruits, in {spans(recent.years)}. The rest are males."
    draft.put("stock.sexes.female.share", float(recruits[recent.years].mean()), why)


def put_initial_share(draft: Draft, assessment: Assessment) -> None:
    shares = by_age(_share_of_females(assessment).iloc[-1])
    draft.put("stock.sexes.female.initial_share", shares, "Of initial.numbers. The rest are males.")


def _share_of_females(assessment: Assessment) -> pd.DataFrame:
    return (assessment.sexes["female"]["numbers"] / assessment.numbers).ffill().bfill().fillna(0.5)
