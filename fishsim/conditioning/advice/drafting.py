"""The scenario of an assessment's catch options."""

from copy import deepcopy
from dataclasses import replace
from typing import Any

import numpy as np

from fishsim import units
from fishsim.analysis.catch_options.kind import DEFAULT_REPLICATES
from fishsim.analysis.msy import TRIGGER_OVER_LIMIT, Target
from fishsim.conditioning import blocks
from fishsim.conditioning.advice.masses import forecast_masses
from fishsim.conditioning.advice.start import put_start
from fishsim.conditioning.advice.wishes import Wishes, read_catch
from fishsim.conditioning.choices import Choices
from fishsim.conditioning.draft import Draft
from fishsim.conditioning.past import put_history
from fishsim.conditioning.recent import MOST_SELECTIVITY, Recent
from fishsim.conditioning.recruitment import History, put_constant, put_recruitment
from fishsim.conditioning.strategies import put_errors
from fishsim.conditioning.target import REPLICATES, precautionary_target
from fishsim.data.assessments.assessment import Assessment
from fishsim.errors import FishsimError
from fishsim.scenario.schema import FORMAT
from fishsim.text import number, spans

_YEARS_OF_RECRUITS = 10
_SEED = 1
"""An assumed Fmsy must not change with the seed or the replicates of the table's risks."""


def draft_options(assessment: Assessment, choices: Choices, wishes: Wishes) -> Draft:
    """Return a checked scenario that starts in the interim year, the one after the last catch."""
    blocks.check(assessment)
    last = int(assessment.catch.last_valid_index() or assessment.years[-1])
    draft = Draft(warnings=list(assessment.warnings))
    recent, history = Recent(assessment, choices.recent, last), History(assessment, choices.recruitment_years)
    if not recent.fished_years:
        cause = f"F is zero up to {last}."
        raise FishsimError(cause, "Selectivity needs a year with a fishery.", file=assessment.sources["f"])
    counts = blocks.counts(draft, assessment, choices)
    unit = units.COUNTS[counts][1]
    as_in_init = Recent(assessment, Choices.recent)
    fbar, fbar_mark = as_in_init.fbar_question().settle(choices.fbar, None, draft.warnings)
    b_lim, b_lim_mark = history.blim_question(unit).settle(choices.blim, None, draft.warnings)

    _put_head(draft, assessment, fbar, last, wishes)
    blocks.put_biology(draft, recent, counts, assumed=not (choices.numbers_in or assessment.counts))
    draft.put("stock.growth", blocks.fixed_masses(recent), f"Means of {spans(recent.years)}.")
    put_constant(draft, history.recruits if history.years else history.recruits.tail(_YEARS_OF_RECRUITS))
    put_start(draft, recent, fbar, wishes)
    _put_fleets(draft, recent, fbar, fbar_mark)
    blocks.put_max_f(draft, assessment, fbar, least=5)
    wishes.check(choices.ftarget, draft.data["fishery"]["max_f"])
    _put_interim(draft, recent, wishes, unit)
    blocks.put_b_lim(draft, assessment, b_lim, b_lim_mark, unit)
    _put_analysis(draft, history, choices, wishes, unit)
    draft.put("analysis.status_quo_f", recent.status_quo(fbar))
    _put_cases(draft, recent, last)
    put_history(draft, assessment, fbar)
    draft.put_doubts()
    blocks.checked(draft, assessment)
    return draft


def _put_head(draft: Draft, assessment: Assessment, fbar: range, last: int, wishes: Wishes) -> None:
    stock = assessment.title or assessment.name
    blocks.put_heading(draft, assessment, f"Catch options for {stock}, written by `fishsim advise`.")
    draft.put("format", FORMAT)
    draft.put("name", f"{stock}: catch options for {last + 2}")
    draft.put(
        "description",
        f"From the assessment of {spans(assessment.years)}, with {last + 1} as the interim year. "
        f"F is the mean fishing mortality of ages {spans(fbar)}.",
    )
    draft.put("start_year", last + 1, "The interim year, which follows the last catch.")
    draft.put("years", 3)
    draft.put("steps_per_year", 1, "Masses are the same all year, so one step is exact.")
    draft.put("replicates", wishes.replicates or DEFAULT_REPLICATES, "For the risks alone.")
    draft.put("seed", wishes.seed)


def _put_fleets(draft: Draft, recent: Recent, fbar: range, mark: str) -> None:
    stock = recent.assessment
    patterns = {
        name: recent.selectivity(fbar, own["fishing_mortality"]) for name, own in stock.fleets.items()
    }
    # A fleet that fishes other ages than those of Fbar still needs a share to scale its selectivity by.
    parts = {name: max(at[list(fbar)].mean(), at.max() / MOST_SELECTIVITY) for name, at in patterns.items()}
    parts = {name: part for name, part in parts.items() if part > 0}
    if not 1 < len(parts) <= 20:
        blocks.put_gear(draft, recent, fbar, mark)
        return
    fleets = {}
    for name, part in parts.items():
        tables: dict[str, Any] = dict.fromkeys(("landed_share", "landings_mass", "discard_mass"))
        tables |= {key: table for key, table in stock.fleets[name].items() if key != "fishing_mortality"}
        factor = recent.mean(tables["catch_mass"]) / recent.mean(stock.catch_mass)
        share = part / sum(parts.values())
        fleets[name] = {
            "share": share,
            "selectivity": {"model": "at_age", "values": patterns[name] / share},
            "catch_mass_factor": factor.where(np.isfinite(factor), 1.0).clip(upper=50),
            **blocks.discarding(replace(recent, assessment=replace(stock, **tables))),
        }
    why = f"The means of {spans(recent.fished_years)}. Every F is the Fbar of ages {spans(fbar)}.{mark}"
    draft.put("fishery.fleets", fleets, why)


def _put_interim(draft: Draft, recent: Recent, wishes: Wishes, unit: str) -> None:
    year = draft.data["start_year"]
    if wishes.interim_catch is None:
        f = draft.data["stock"]["initial"]["f"] if wishes.interim_f is None else wishes.interim_f
        rule, words = (
            {"rule": "constant_f", "f": f},
            f"F {f:.3g}" + ", the status quo" * (wishes.interim_f is None),
        )
    else:
        catch = _catch(draft, recent.assessment, "--interim-catch", wishes.interim_catch, unit)
        rule, words = {"rule": "constant_catch", "catch": catch}, f"a catch of {number(catch)} {unit}"
    draft.put("management", rule, f"The interim year, {year}.")
    draft.summary["Interim year"] = f"{year}, at {words}"


def _catch(draft: Draft, assessment: Assessment, option: str, given: str, unit: str) -> float:
    if catch := read_catch(option, given, unit):
        blocks.is_plausible(
            draft, f"The value of {option}", catch, assessment.catch[lambda c: c > 0], "catches", unit
        )
    return catch


def _put_analysis(draft: Draft, history: History, choices: Choices, wishes: Wishes, unit: str) -> None:
    assessment, b_lim = history.assessment, draft.data["metrics"]["b_lim"]
    b_trigger, mark = blocks.trigger(choices, b_lim, unit)
    if mark:
        draft.warnings.append(
            f"Trigger: assumed {number(b_trigger)} {unit}, {TRIGGER_OVER_LIMIT} times Blim. "
            "Give the stock's own with --btrigger."
        )
    elif (
        blocks.is_plausible(draft, "The trigger", b_trigger, assessment.ssb(), "SSB", unit)
        and b_trigger < b_lim
    ):
        draft.warnings.append(f"The trigger is below Blim, {number(b_lim)} {unit}. Check both.")
    if choices.ftarget is None:
        target = _in_the_long_run(draft, history, b_trigger)
        draft.warnings.append(
            f"Fmsy: assumed {target.f:g}, {target.reason}. Give the stock's own with --fmsy."
        )
    else:
        target = Target(choices.ftarget, "as given")
    draft.put("analysis.kind", "catch_options")
    draft.put("analysis.year", draft.data["start_year"] + 1)
    draft.put("analysis.f_msy", target.f, f"ASSUMED: {target.reason}." * (choices.ftarget is None))
    if ends := wishes.range_around(target.f, draft.data["fishery"]["max_f"]):
        draft.put("analysis.f_msy_range", ends)
    elif target.ends:
        draft.put(
            "analysis.f_msy_range", list(target.ends), "ASSUMED: F's that land 95 % as much, and are as safe."
        )
    draft.put("analysis.b_trigger", b_trigger, mark.strip())
    if wishes.last_catch is not None:
        draft.put("analysis.last_catch", _catch(draft, assessment, "--last-catch", wishes.last_catch, unit))
    if options := wishes.options(target.f, unit):
        draft.put("analysis.options", options)
    draft.summary["Trigger"] = f"{number(b_trigger)} {unit}"
    draft.summary["Fmsy"] = f"{target.f:g}, {target.reason}"


def _in_the_long_run(draft: Draft, history: History, b_trigger: float) -> Target:
    """In the long run recruits follow the SSB, so this takes the curve and the errors that `init` would."""
    lasting = Draft(data=deepcopy(draft.data) | {"replicates": REPLICATES, "seed": _SEED})
    put_errors(lasting, None)
    put_recruitment(lasting, replace(history, years=None), None)
    lasting.warnings = draft.warnings  # Keep the warnings to come, but not those of the curve.
    return precautionary_target(lasting, history.assessment, b_trigger, ranged=True)


def _put_cases(draft: Draft, recent: Recent, last: int) -> None:
    forecast = forecast_masses(recent.assessment, last, recent.count)
    if forecast is None:
        draft.summary["Masses"] = f"the means of {spans(recent.years)}; too few years differ for a forecast"
        draft.data["description"] += " The masses differ in too few years to be forecast."
        return
    draft.summary["Masses"] = f"the means of {spans(recent.years)}, and a forecast"
    draft.warnings += forecast.warnings
    by_year = {
        f"stock.growth.{key}": {"by_year": dict(table.iterrows())}
        for key, table in (("mass", forecast.stock), ("catch_mass", forecast.catch))
    }
    cases: dict[str, dict[str, Any]] = {"mean masses": {}, "forecast masses": by_year}
    for changes, error in zip(cases.values(), forecast.past_errors, strict=False):
        changes["analysis.past_error"] = error
    draft.put("cases", cases, "The usual recent means, and the forecast from how each year class has grown.")
