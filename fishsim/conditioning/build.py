"""The scenario of an assessment, block by block."""

from fishsim import units
from fishsim.conditioning import blocks, sexes, strategies
from fishsim.conditioning.choices import Choices
from fishsim.conditioning.draft import Draft
from fishsim.conditioning.growth import size_links
from fishsim.conditioning.growth.calibration import Calibration, calibrated, put_catch_mass_factor, put_growth
from fishsim.conditioning.past import put_history
from fishsim.conditioning.recent import Recent
from fishsim.conditioning.recruitment import History, put_recruitment
from fishsim.conditioning.target import REPLICATES, YEARS, advice_rule, long_term, precautionary_target
from fishsim.data.assessments.assessment import Assessment
from fishsim.errors import FishsimError
from fishsim.scenario.loading import Scenario
from fishsim.scenario.schema import FORMAT
from fishsim.text import number, spans


def draft_scenario(assessment: Assessment, choices: Choices) -> Draft:
    """Return a scenario that has been checked, and that starts in the assessment's last year."""
    blocks.check(assessment)
    if choices.catabolism is not None and not 0 < choices.catabolism <= 18:
        mend = "Give a rate per year, such as 0.38."
        raise FishsimError(
            "K must be above 0 and at most 18.", mend, file=f"--catabolism {choices.catabolism:g}"
        )
    draft = Draft(warnings=list(assessment.warnings))
    assessment = sexes.with_females_ssb(draft, assessment)
    recent, history = Recent(assessment, choices.recent), History(assessment, choices.recruitment_years)
    counts = blocks.counts(draft, assessment, choices)
    unit = units.COUNTS[counts][1]
    fbar, fbar_mark = recent.fbar_question().settle(choices.fbar, choices.ask, draft.warnings)
    b_lim, b_lim_mark = history.blim_question(unit).settle(choices.blim, choices.ask, draft.warnings)
    draft.summary["Start"] = (
        f"{assessment.years[-1]}, at an SSB of {number(assessment.ssb().iloc[-1])} {unit}"
    )
    draft.summary["Status quo F"] = f"{recent.status_quo(fbar):.3g}, at ages {spans(fbar)}"
    growth = calibrated(draft, recent, fbar, choices)

    _put_head(draft, assessment, fbar, assumed_b_lim=bool(b_lim_mark))
    blocks.put_biology(draft, recent, counts, assumed=not (choices.numbers_in or assessment.counts))
    recent_a = put_recruitment(draft, history, choices.recruitment)
    fixed_masses = {}
    for sex, own in recent.by_sex().items():
        fixed_masses[key := sexes.key_of(sex, "growth")] = blocks.fixed_masses(own)
        if not growth:
            draft.put(key, fixed_masses[key], f"Means of {spans(own.years)}.")
    if growth:
        put_growth(draft, growth)
    _put_start(draft, recent, fbar, growth, history.lag)
    blocks.put_gear(draft, recent, fbar, fbar_mark)
    if growth:
        put_catch_mass_factor(draft, recent, growth)
        size_links.put_links(draft, recent, fbar)
    blocks.put_max_f(draft, assessment, fbar)
    strategies.put_errors(draft, growth)
    _put_metrics(draft, assessment, b_lim, b_lim_mark, unit)
    stock = blocks.checked(draft, assessment)
    _put_management(draft, assessment, stock, choices, b_lim)
    strategies.put_cases(draft, growth, fixed_masses, recent_a)
    size_links.unlink_fixed_masses(draft)
    put_history(draft, assessment, fbar, growth.fit.yearly if growth else None)
    draft.put_doubts()
    # This one is for the terminal alone, since a run compares its own results with the history.
    strategies.warn_of_extrapolation(draft, stock, draft.data["management"]["f"], assessment.ssb().max())
    blocks.checked(draft, assessment)
    return draft


def _put_head(draft: Draft, assessment: Assessment, fbar: range, assumed_b_lim: bool) -> None:
    stock = assessment.title or assessment.name
    ages = blocks.put_heading(
        draft, assessment, f"Harvest strategies for {stock}, written by `fishsim init`."
    )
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


def _put_start(draft: Draft, recent: Recent, fbar: range, growth: Calibration | None, lag: int) -> None:
    assessment, year = recent.assessment, recent.assessment.years[-1]
    draft.put("stock.initial.model", "numbers")
    draft.put("stock.initial.numbers", assessment.numbers.loc[year], f"On 1 January {year}.")
    if assessment.sexes:
        sexes.put_initial_share(draft, assessment)
    for sex, own in recent.by_sex().items():
        key = sexes.key_of(sex, "initial_mass") if sex else "stock.initial.mass"
        if growth:
            why = "Free of sampling noise, then scaled to keep the assessment's biomass and SSB."
            draft.put(key, growth.of_sex(sex).starting_mass, why)
        else:
            draft.put(key, own.last_mass())
    blocks.put_errors_in_numbers(draft, assessment)
    draft.put(
        "stock.initial.f", recent.status_quo(fbar), f"The status quo: Fbar in {recent.fished_years[-1]}."
    )
    if len(past := assessment.ssb().dropna().iloc[:-1].tail(lag)):
        draft.put("stock.initial.past_ssb", past, f"SSB in {spans(past.index)}.")
    if year - 1 in assessment.fished_years:
        catch = assessment.catch_at_age().loc[year - 1].sum()
        draft.put("stock.initial.catch", catch, f"The catch of {year - 1}, from which quotas change.")


def _put_metrics(draft: Draft, assessment: Assessment, b_lim: float, mark: str, unit: str) -> None:
    ssb, first = assessment.ssb(), assessment.years[-1]
    if blocks.put_b_lim(draft, assessment, b_lim, mark, unit) and ssb.iloc[-1] < b_lim:
        draft.warnings.append(
            "The stock starts below Blim, so its early risk is high whatever the rule. "
            "Compare the rules by their long-term risk and their time to rebuild."
        )
    periods = {"short_term": [first, first + 4], "long_term": list(long_term(first))}
    draft.put("metrics.periods", periods)


def _put_management(
    draft: Draft, assessment: Assessment, stock: Scenario, choices: Choices, b_lim: float
) -> None:
    b_trigger, mark = blocks.trigger(choices, b_lim, stock.biomass_unit)
    notes = f"The ICES advice rule, which sets a quota.{mark}"
    if (f := choices.ftarget) is None:
        target = precautionary_target(draft, assessment, b_trigger, ranged=False)
        f, reason, notes = target.f, target.reason, f"{notes} ASSUMED: f is {target.reason}."
    else:
        blocks.check_f(f, stock.fishery.max_f, "--ftarget")
        reason = "as given"
    draft.put("management", advice_rule(f, b_trigger, b_lim), notes)
    draft.summary["Trigger"] = f"{number(b_trigger)} {stock.biomass_unit}"
    draft.summary["Target F"] = f"{f:g}, {reason}"
