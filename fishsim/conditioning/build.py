"""The scenario of an assessment, block by block."""

from functools import partial
from typing import Any

from fishsim import units
from fishsim.conditioning import strategies
from fishsim.conditioning.choices import Choices, read_biomass, read_option
from fishsim.conditioning.draft import Draft, by_age, significant
from fishsim.conditioning.growth import Calibration, calibrate
from fishsim.conditioning.recent import Recent
from fishsim.conditioning.recruitment import History, put_recruitment
from fishsim.data.assessments.assessment import Assessment
from fishsim.errors import FishsimError
from fishsim.fitting.state_space.estimates import Process
from fishsim.scenario.loading import Scenario, load_scenario
from fishsim.scenario.schema import FORMAT
from fishsim.text import number, spans

YEARS, REPLICATES = 30, 500
_SD_OF_RECRUITS, _SD_OF_OLDER_FISH = 0.3, 0.15
_SAME_SSB = 0.005


def draft_scenario(assessment: Assessment, choices: Choices) -> Draft:
    """Return a scenario that has been checked, and that starts in the assessment's last year."""
    _check(assessment)
    if choices.catabolism is not None and not 0 < choices.catabolism <= 18:
        mend = "Give a rate per year, such as 0.38."
        raise FishsimError(
            "K must be above 0 and at most 18.", mend, file=f"--catabolism {choices.catabolism:g}"
        )
    draft = Draft(warnings=list(assessment.warnings))
    recent, history = Recent(assessment, choices.recent), History(assessment, choices.recruitment_years)
    counts = _counts(draft, assessment, choices)
    unit = units.COUNTS[counts][1]
    fbar, fbar_mark = recent.fbar_question().settle(choices.fbar, choices.ask, draft.warnings)
    b_lim, b_lim_mark = history.blim_question(unit).settle(choices.blim, choices.ask, draft.warnings)
    draft.summary["Start"] = (
        f"{assessment.years[-1]}, at an SSB of {number(assessment.ssb().iloc[-1])} {unit}"
    )
    draft.summary["Status quo F"] = f"{recent.status_quo(fbar):.3g}, at ages {spans(fbar)}"
    growth = _calibrated(draft, recent, fbar, choices.catabolism)

    _put_head(draft, assessment, fbar, assumed_b_lim=bool(b_lim_mark))
    _put_biology(draft, recent, counts, assumed=not (choices.numbers_in or assessment.counts))
    recent_a = put_recruitment(draft, history, choices.recruitment)
    _put_growth(draft, recent, growth)
    _put_start(draft, recent, fbar, growth, history.lag)
    _put_fishery(draft, recent, fbar, fbar_mark, growth)
    strategies.put_errors(draft, growth)
    _put_metrics(draft, assessment, b_lim, b_lim_mark, unit)
    stock = _checked(draft, assessment)
    _put_management(draft, stock, choices, b_lim)
    strategies.warn_of_extrapolation(draft, stock, draft.data["management"]["f"], assessment.ssb().max())
    strategies.put_cases(draft, growth, _fixed_masses(recent), recent_a)
    _checked(draft, assessment)
    return draft


def _check(assessment: Assessment) -> None:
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


def _checked(draft: Draft, assessment: Assessment) -> Scenario:
    try:
        return load_scenario(draft.data)
    except FishsimError as error:
        cause = f"The assessment gives a scenario that cannot run. {error}"
        raise FishsimError(cause, file=assessment.sources["numbers"].parent) from None


def _counts(draft: Draft, assessment: Assessment, choices: Choices) -> str:
    if counts := choices.numbers_in or assessment.counts:
        return counts
    draft.warnings.append(
        f"{assessment.sources['numbers'].name} does not say how fish are counted: assumed thousands, "
        "which puts biomass in t. Give another unit with --numbers-in."
    )
    return "thousands"


def _calibrated(draft: Draft, recent: Recent, fbar: range, catabolism: float | None) -> Calibration | None:
    fishing = recent.status_quo(fbar) * recent.selectivity(fbar)
    try:
        growth = calibrate(recent, recent.mean(recent.assessment.natural_mortality) + fishing, catabolism)
    except FishsimError as error:
        draft.warnings.append(
            f"Growth could not be calibrated from {recent.assessment.sources['stock_mass'].name}. "
            f"{error.cause} Masses are fixed at their recent means, so the risks leave out changes in growth."
        )
        draft.summary["Growth"] = f"fixed masses, the means of {spans(recent.years)}"
        return None
    draft.warnings += growth.warnings
    process = growth.fit.growth
    small = " (below zero, as these fish stay under 1 kg)" if growth.reference_growth < 0 else ""
    draft.summary["Growth"] = (
        f"K {growth.catabolism:.3g}, G_RF {growth.reference_growth:.3g}{small}; "
        f"sd {process.sd.estimate:.2g}, rho {process.rho.estimate:.2f}"
    )
    return growth


def _put_head(draft: Draft, assessment: Assessment, fbar: range, assumed_b_lim: bool) -> None:
    ages = f"ages {assessment.ages[0]} to {assessment.ages[-1]}{'+' * assessment.plus_group}"
    draft.heading = [
        f"Harvest strategies for {assessment.title or assessment.name}, written by `fishsim init`.",
        f"The assessment covers {spans(assessment.years)}. Lists run over {ages}, and masses are in kg.",
        "Values marked ASSUMED are not from the assessment. Check them before you rely on the results.",
        *assessment.notes,
    ]
    draft.put("format", FORMAT)
    draft.put(
        "description",
        f"Harvest rules compared on the assessment of {spans(assessment.years)}, {ages}. "
        f"F is the mean of ages {spans(fbar)}. The errors in starting numbers, assessment and implementation "
        f"are assumed{', and so is Blim' * assumed_b_lim}.",
    )
    which = (
        "The year of the assessment's survivors."
        if assessment.has_survivors
        else "The assessment's last year."
    )
    draft.put("start_year", assessment.years[-1], which)
    draft.put("years", YEARS)
    draft.put("replicates", REPLICATES)


def _put_biology(draft: Draft, recent: Recent, counts: str, assumed: bool) -> None:
    assessment, means = recent.assessment, f"Means of {spans(recent.years)}."
    draft.put("stock.recruit_age", assessment.ages[0])
    draft.put("stock.max_age", assessment.ages[-1], "A plus group." * assessment.plus_group)
    if not assessment.plus_group:
        draft.put("stock.plus_group", False, "As in the assessment, no fish get older.")
    mark = " ASSUMED: the files do not say." * assumed
    draft.put("stock.numbers_in", counts, f"Biomass and catch are then in {units.COUNTS[counts][1]}.{mark}")
    draft.put("stock.natural_mortality", by_age(recent.mean(assessment.natural_mortality)), means)
    _put_maturity(draft, recent)
    f_before, m_before = recent.mean(assessment.f_before_spawning), recent.mean(assessment.m_before_spawning)
    if f_before.any() or m_before.any():
        draft.put(
            "stock.spawning.f_before", by_age(f_before), "The shares of F and M that come before spawning."
        )
        draft.put("stock.spawning.m_before", by_age(m_before))
    if (factor := recent.spawning_mass_factor()) is not None:
        draft.put("stock.spawning.mass_factor", by_age(factor), f"Mass in SSB over stock mass. {means}")


def _put_maturity(draft: Draft, recent: Recent) -> None:
    """The first year keeps its own maturity, if the mean would start the run at another SSB."""
    assessment, year = recent.assessment, recent.assessment.years[-1]
    own, mean = assessment.maturity.loc[year], recent.mean(assessment.maturity)
    biomass, years = assessment.numbers.loc[year] * recent.last_mass(), spans(recent.years)
    first, later = ({"model": "at_age", "values": values} for values in (own, mean))
    if abs(biomass @ (mean - own)) > _SAME_SSB * (biomass @ own):
        why = f"The assessment's own in {year}, then the means of {years}."
        draft.put("stock.maturity", {"by_year": {year: first, year + 1: later}}, why)
    else:
        draft.put("stock.maturity", later, f"Means of {years}.")


def _fixed_masses(recent: Recent) -> dict[str, Any]:
    stock, catch = recent.mean(recent.assessment.stock_mass), recent.mean(recent.assessment.catch_mass)
    return {"model": "empirical", "mass": stock, "catch_mass": catch}


def _put_growth(draft: Draft, recent: Recent, growth: Calibration | None) -> None:
    if growth is None:
        draft.put("stock.growth", _fixed_masses(recent), f"Means of {spans(recent.years)}.")
        return
    k, process, recruits = growth.fit.catabolism, growth.fit.growth, growth.fit.recruits
    source = (
        f"is fitted to the stock masses (95 %: {k.lower:.2g} to {k.upper:.2g})" if k.se > 0 else "was given"
    )
    draft.put(
        "stock.growth",
        {
            "model": "reference",
            "catabolism": k.estimate,
            "reference_growth": growth.reference_growth,
            "t0": growth.t0,
            "age_offsets": growth.age_offsets,
        },
        f"Catabolism K {source}. The rest takes growth through the mean masses of {spans(recent.years)}, "
        "the plus group's at the status quo F. Change these values together or not at all.",
    )
    draft.put("environment", {}, "How the true masses varied, with their sampling noise taken out.")
    levels = {"mean": growth.reference_growth, "last": growth.last_reference_growth}
    draft.put("environment.reference_growth", {"model": "ar1", **levels, **_variation(process)})
    draft.put("environment.recruit_mass", {**_variation(recruits), "bias_correction": True})


def _variation(process: Process) -> dict[str, float]:
    return {"sd": significant(process.sd.estimate, 3), "rho": min(round(process.rho.estimate, 3), 0.999)}


def _put_start(draft: Draft, recent: Recent, fbar: range, growth: Calibration | None, lag: int) -> None:
    assessment, year = recent.assessment, recent.assessment.years[-1]
    draft.put("stock.initial.model", "numbers")
    draft.put("stock.initial.numbers", assessment.numbers.loc[year], f"On 1 January {year}.")
    if growth:
        why = "Free of sampling noise, then scaled to keep the assessment's biomass and SSB."
        draft.put("stock.initial.mass", growth.starting_mass, why)
    else:
        draft.put("stock.initial.mass", recent.last_mass())
    sd = [_SD_OF_RECRUITS] + [_SD_OF_OLDER_FISH] * (len(assessment.ages) - 1)
    draft.put("stock.initial.sd", sd, "ASSUMED: the sd of log numbers. Put the assessment's own here.")
    draft.put(
        "stock.initial.f", recent.status_quo(fbar), f"The status quo: Fbar in {recent.fished_years[-1]}."
    )
    if len(past := assessment.ssb().dropna().iloc[:-1].tail(lag)):
        draft.put("stock.initial.past_ssb", past, f"SSB in {spans(past.index)}.")
    if year - 1 in assessment.fished_years:
        catch = assessment.catch_at_age().loc[year - 1].sum()
        draft.put("stock.initial.catch", catch, f"The catch of {year - 1}, from which quotas change.")


def _put_fishery(draft: Draft, recent: Recent, fbar: range, mark: str, growth: Calibration | None) -> None:
    assessment, years = recent.assessment, spans(recent.fished_years)
    draft.put(
        "fishery.selectivity",
        {"model": "at_age", "values": recent.selectivity(fbar)},
        f"The mean F / Fbar of {years}, so every F here is the Fbar of ages {spans(fbar)}.{mark}",
    )
    if (
        assessment.landed_share is not None
        and (landed := recent.fished_mean(assessment.landed_share)).min() < 1
    ):
        why = f"The share landed in {years}. Discards die, and count in the catch and the quota."
        draft.put("fishery.retention", {"model": "at_age", "values": landed}, why)
        if (factor := recent.discard_mass_factor()) is not None:
            draft.put("fishery.discard_mass_factor", factor)
    if growth:
        why = f"Brings the mass of fish caught through the year to the catch masses of {spans(recent.years)}."
        draft.put("fishery.catch_mass_factor", growth.catch_mass_factor, why)
    highest = significant(2 * assessment.f[list(fbar)].mean(axis=1).max(), 2)
    draft.put("fishery.max_f", highest if highest > 2 else 2, "ASSUMED: the most that the fleets can exert.")


def _put_metrics(draft: Draft, assessment: Assessment, b_lim: float, mark: str, unit: str) -> None:
    ssb, first = assessment.ssb(), assessment.years[-1]
    if not ssb.min() / 20 < b_lim < 5 * ssb.max():
        draft.warnings.append(
            f"Blim, {number(b_lim)} {unit}, is far from the assessment's SSB of {number(ssb.min())} to "
            f"{number(ssb.max())} {unit}. Check its unit."
        )
    elif ssb.iloc[-1] < b_lim:
        draft.warnings.append(
            "The stock starts below Blim, so its early risk is high whatever the rule. "
            "Compare the rules by their long-term risk and their time to rebuild."
        )
    draft.put("metrics.b_lim", b_lim, f"Blim in {unit}.{mark}")
    periods = {"short_term": [first, first + 4], "long_term": [first + YEARS // 2, first + YEARS - 1]}
    draft.put("metrics.periods", periods)
    draft.summary["Blim"] = f"{number(b_lim)} {unit}"


def _put_management(draft: Draft, stock: Scenario, choices: Choices, b_lim: float) -> None:
    unit, notes = stock.biomass_unit, ["The ICES advice rule, which sets a quota."]
    if choices.btrigger is None:
        b_trigger = significant(strategies.TRIGGER_OVER_LIMIT * b_lim, 3)
        notes.append(f"ASSUMED: b_trigger is {strategies.TRIGGER_OVER_LIMIT} times Blim.")
    else:
        b_trigger = read_option("--btrigger", choices.btrigger, partial(read_biomass, unit=unit))
    f, reason = choices.ftarget, "as given"
    if f is None:
        f, reason = strategies.suggested_f(stock, b_trigger)
        notes.append(f"ASSUMED: f is {reason}.")
    elif not 0 <= f <= stock.fishery.max_f:
        cause = f"A target F must be from 0 to {stock.fishery.max_f:g}."
        raise FishsimError(cause, "Give it as a rate per year, such as 0.3.", file=f"--ftarget {f:g}")
    rule = {"rule": "hockey_stick", "f": f, "b_trigger": b_trigger, "control": "quota"}
    draft.put("management", rule, " ".join(notes))
    draft.summary["Trigger"] = f"{number(b_trigger)} {unit}"
    draft.summary["Target F"] = f"{f:g}, {reason}"
