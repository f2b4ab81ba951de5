"""The blocks that every scenario of an assessment has."""

from functools import partial
from typing import Any

import numpy as np

from fishsim import units
from fishsim.analysis.msy import TRIGGER_OVER_LIMIT
from fishsim.conditioning import sexes
from fishsim.conditioning.choices import Choices, read_biomass, read_option
from fishsim.conditioning.draft import Draft, by_age
from fishsim.conditioning.recent import Recent
from fishsim.data.assessments.assessment import Assessment
from fishsim.errors import FishsimError
from fishsim.scenario.loading import Scenario, load_scenario
from fishsim.text import number, significant, spans

SD_OF_RECRUITS, SD_OF_OLDER_FISH = 0.3, 0.15
_SAME_SSB = 0.005
_SAME_F = 2e-4


def check(assessment: Assessment) -> None:
    def refuse(table: str, cause: str, mend: str) -> FishsimError:
        return FishsimError(cause, mend, file=assessment.sources[table])

    if len(assessment.ages) < 2:
        raise refuse("numbers", "The assessment has only one age.", "Give two or more.")
    if not assessment.numbers.iloc[-1].any():
        raise refuse("numbers", f"There are no fish in {assessment.years[-1]}.", "Remove that year.")
    if not assessment.fished_years:
        raise refuse("f", "F is zero throughout.", "Selectivity needs a year with a fishery.")
    if assessment.plus_group and not assessment.natural_mortality.iat[-1, -1]:
        raise refuse("natural_mortality", "M is zero in the plus group.", "Give it the M of the age before.")
    if not assessment.ssb().any():
        raise refuse("maturity", "No fish is ever mature.", "Give the share that is mature at each age.")


def checked(draft: Draft, assessment: Assessment) -> Scenario:
    try:
        return load_scenario(draft.data)
    except FishsimError as error:
        cause = f"The assessment gives a scenario that cannot run. {error}"
        raise FishsimError(cause, file=assessment.sources["numbers"].parent) from None


def counts(draft: Draft, assessment: Assessment, choices: Choices) -> str:
    if counts := choices.numbers_in or assessment.counts:
        return counts
    draft.warnings.append(
        f"{assessment.sources['numbers'].name} does not say how fish are counted: assumed thousands, "
        "which puts biomass in t. Give another unit with --numbers-in."
    )
    return "thousands"


def put_heading(draft: Draft, assessment: Assessment, first_line: str) -> str:
    """Return the ages in words."""
    ages = f"ages {assessment.ages[0]} to {assessment.ages[-1]}{'+' * assessment.plus_group}"
    draft.heading = [
        first_line,
        f"The assessment covers {spans(assessment.years)}. Lists run over {ages}, and masses are in kg.",
        "Values marked ASSUMED are not from the assessment. Check them before you rely on the results.",
        *assessment.notes,
    ]
    return ages


def put_biology(draft: Draft, recent: Recent, counts: str, assumed: bool) -> None:
    assessment = recent.assessment
    draft.put("stock.recruit_age", assessment.ages[0])
    draft.put("stock.max_age", assessment.ages[-1], "A plus group." * assessment.plus_group)
    if not assessment.plus_group:
        draft.put("stock.plus_group", False, "As in the assessment, no fish get older.")
    mark = " ASSUMED: the files do not say." * assumed
    draft.put("stock.numbers_in", counts, f"Biomass and catch are then in {units.COUNTS[counts][1]}.{mark}")
    if assessment.sexes:
        sexes.put_share(draft, recent)
    for sex, own in recent.by_sex().items():
        m = by_age(own.mean(own.assessment.natural_mortality))
        draft.put(sexes.key_of(sex, "natural_mortality"), m, f"Means of {spans(own.years)}.")
        if sex != "male" or own.assessment.maturity.any(axis=None):
            _put_maturity(draft, sexes.key_of(sex, "maturity"), own)
        if sex != "male":
            _put_spawning(draft, own)


def _put_spawning(draft: Draft, recent: Recent) -> None:
    assessment, means = recent.assessment, f"Means of {spans(recent.years)}."
    f_before, m_before = recent.mean(assessment.f_before_spawning), recent.mean(assessment.m_before_spawning)
    if f_before.any() or m_before.any():
        draft.put(
            "stock.spawning.f_before", by_age(f_before), "The shares of F and M that come before spawning."
        )
        draft.put("stock.spawning.m_before", by_age(m_before))
    if (factor := recent.spawning_mass_factor()) is not None:
        draft.put("stock.spawning.mass_factor", by_age(factor), f"Mass in SSB over stock mass. {means}")


def _put_maturity(draft: Draft, key: str, recent: Recent) -> None:
    """The first year keeps its own maturity, if the mean would start the run at another SSB."""
    assessment, year = recent.assessment, recent.assessment.years[-1]
    own, mean = assessment.maturity.loc[year], recent.mean(assessment.maturity)
    biomass, years = assessment.numbers.loc[year] * recent.last_mass(), spans(recent.years)
    first, later = ({"model": "at_age", "values": values} for values in (own, mean))
    if year == draft.data["start_year"] and abs(biomass @ (mean - own)) > _SAME_SSB * (biomass @ own):
        why = f"The assessment's own in {year}, then the means of {years}."
        draft.put(key, {"by_year": {year: first, year + 1: later}}, why)
    else:
        draft.put(key, later, f"Means of {years}.")


def fixed_masses(recent: Recent) -> dict[str, Any]:
    stock, catch = recent.mean(recent.assessment.stock_mass), recent.mean(recent.assessment.catch_mass)
    return {"model": "empirical", "mass": stock, "catch_mass": catch}


def put_errors_in_numbers(draft: Draft, assessment: Assessment, youngest: float = SD_OF_RECRUITS) -> None:
    sd = [youngest] + [SD_OF_OLDER_FISH] * (len(assessment.ages) - 1)
    draft.put("stock.initial.sd", sd, "ASSUMED: the sd of log numbers. Put the assessment's own here.")


def put_gear(draft: Draft, recent: Recent, fbar: range, mark: str) -> None:
    years = spans(recent.fished_years)
    draft.put(
        "fishery.selectivity",
        _selectivity(recent, fbar),
        f"The mean F / Fbar of {years}, so every F here is the Fbar of ages {spans(fbar)}.{mark}",
    )
    why = {"retention": f"The share landed in {years}. Discards die, and count in the catch and the quota."}
    for key, value in discarding(recent).items():
        draft.put(f"fishery.{key}", value, why.get(key, ""))


def _selectivity(recent: Recent, fbar: range) -> dict[str, Any]:
    """Each sex's is its own F over the Fbar of both."""
    each = {sex: recent.selectivity(fbar, own.assessment.f) for sex, own in recent.by_sex().items()}
    if len(each) > 1 and not np.allclose(each["female"], each["male"], rtol=_SAME_F, atol=_SAME_F):
        return {"model": "by_sex", **{str(sex): {"model": "at_age", "values": each[sex]} for sex in each}}
    return {"model": "at_age", "values": recent.selectivity(fbar)}


def discarding(recent: Recent) -> dict[str, Any]:
    """Return a gear's keys for what it discards, if it does."""
    share = recent.assessment.landed_share
    if share is None or not (landed := recent.fished_mean(share)).min() < 1:
        return {}
    factor = recent.discard_mass_factor()
    keys: dict[str, Any] = {"retention": {"model": "at_age", "values": landed}}
    return keys if factor is None else keys | {"discard_mass_factor": factor}


def put_max_f(draft: Draft, assessment: Assessment, fbar: range, least: int = 2) -> None:
    highest = significant(2 * assessment.f[list(fbar)].mean(axis=1).max(), 2)
    draft.put("fishery.max_f", max(least, highest), "ASSUMED: the most that the fleets can exert.")


def check_f(f: float, max_f: float, option: str) -> None:
    if not 0 <= f <= max_f:
        cause = f"An F must be from 0 to {max_f:g}."
        raise FishsimError(cause, "Give it as a rate per year, such as 0.3.", file=f"{option} {f:g}")


def is_plausible(draft: Draft, what: str, value: float, past: Any, subject: str, unit: str) -> bool:
    """Warn of an amount that is so far from the `past` ones that its unit is probably another."""
    if not (near := past.min() / 20 < value < 5 * past.max()):
        draft.warnings.append(
            f"{what}, {number(value)} {unit}, is far from the assessment's {subject} of {number(past.min())} "
            f"to {number(past.max())} {unit}. Check its unit."
        )
    return bool(near)


def put_b_lim(draft: Draft, assessment: Assessment, b_lim: float, mark: str, unit: str) -> bool:
    """Return whether it is plausible."""
    draft.put("metrics.b_lim", b_lim, f"Blim in {unit}.{mark}")
    draft.summary["Blim"] = f"{number(b_lim)} {unit}"
    return is_plausible(draft, "Blim", b_lim, assessment.ssb(), "SSB", unit)


def trigger(choices: Choices, b_lim: float, unit: str) -> tuple[float, str]:
    """Return it, and the mark that it needs in the file if nobody gave it."""
    if choices.btrigger is not None:
        return read_option("--btrigger", choices.btrigger, partial(read_biomass, unit=unit)), ""
    mark = f" ASSUMED: b_trigger is {TRIGGER_OVER_LIMIT} times Blim."
    return significant(TRIGGER_OVER_LIMIT * b_lim, 3), mark
