"""The report of a per-recruit analysis."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from fishsim.analysis.per_recruit.capture import shared_unit
from fishsim.analysis.per_recruit.kind import YieldPerRecruit
from fishsim.analysis.study import StudyResults
from fishsim.report.assumed.assumptions import assumptions
from fishsim.report.assumed.pictures import pictures
from fishsim.report.common.limits import not_from_data
from fishsim.report.common.long_run_cases import (
    Shown,
    along_sweep,
    featured,
    named,
    selection,
    spr_names,
    table,
)
from fishsim.report.common.page import Report, Section
from fishsim.report.common.wording import counted, percent, sentences
from fishsim.report.yield_per_recruit import figures, ranges, regulations
from fishsim.text import listing, number

_LONG_RUN = (
    "This is the long run per recruit: it leaves out the years of change, and the recruits of more spawning."
)


def build(outcome: StudyResults, title: str, description: str) -> Report:
    shown = featured(outcome)
    ages = listing(map(_age, sorted(set(outcome.tables["metrics"]["recruit_age"]))))
    paired = ranges.comparable(outcome)
    options = featured(outcome, len(outcome.cases)) if paired else shown
    drawn, mass = [one for one in shown if "replicates" in one.tables], figures.mass_unit(shown)
    answer = (
        [*ranges.verdict(options)]
        if paired
        else [named(shown, one, ranges.state(one, *mass)) for one in drawn]
    )
    findings = [*answer, *regulations.best_slots(shown)]
    findings += [named(shown, one, _finding(one, *mass)) for one in shown[: 1 if paired else None]]
    findings += [*selection(outcome), f"Recruits are counted at age {ages}."]
    sections = [*_sections(outcome, shown), *pictures(shown, recruits=False)]
    if paired or drawn:
        sections[:0] = ranges.sections(options, paired)
    assumed = [*_method(shown), *assumptions(outcome.cases)]
    warnings = [*[_LONG_RUN] * paired, *outcome.warnings, *not_from_data(outcome.cases)]
    return Report(title, findings, sections, assumed, warnings, description, len(answer) or 3)


def _age(years: float) -> str:
    return counted(months, "month") if (months := round(12 * years)) % 12 else str(months // 12)


def _finding(one: Shown, unit: str, factor: float) -> str:
    found = one.metrics
    now, best, measure = found["yield_per_recruit"], found["best_yield_per_recruit"], found["capture_measure"]
    left = "" if math.isnan(found["spr"]) else f", and leaves {percent(found['spr'])} of its unfished SSB"
    better = ""
    if best > 0:
        place = f"{number(found['best_first_capture'], 3)} {one.case.setup.unit(measure).name}"
        if measure == "age" and 0 < found["best_first_capture"] < 1:
            place = f"{number(12 * found['best_first_capture'], 2)} months"
        if math.isclose(found["best_capture_age"], found["recruit_age"], abs_tol=1e-3):
            place = f"at recruitment ({place})"
        gain = f" ({percent(best / now - 1, signed=True)})" if best < 100 * now else ""
        better = f"At that F the best first capture is {place}, for {number(factor * best, 3)} {unit}{gain}."
    f_max, f_01 = (number(found[name], 3) for name in ("f_max", "f_01"))
    at = "F0.1" if found["f"] == found["f_01"] else f"F = {number(found['f'], 3)}"
    rises = f"There is no Fmax: yield still rises at F = {one.case.setup.fishery.max_f:g}."
    return sentences(
        f"at {at} a recruit yields {number(factor * now, 3)} {unit}{left}.",
        better,
        "" if math.isnan(found["f_01"]) else f"F0.1 is {f_01}.",
        (rises if now else "") if math.isnan(found["f_max"]) else f"Fmax is {f_max}.",
    )


def _sections(outcome: StudyResults, shown: Sequence[Shown]) -> Iterator[Section]:
    metrics, (mass, factor) = outcome.tables["metrics"], figures.mass_unit(shown)
    unit = shared_unit(shown[0].case.setup, metrics["capture_measure"])
    yields = {name: factor * metrics[name] for name in ("yield_per_recruit", "best_yield_per_recruit")}
    outcome = replace(outcome, tables={"metrics": metrics.assign(**yields)})
    headings = {
        "f": "F",
        "yield_per_recruit": f"Yield per recruit ({mass})",
        "f_max": "Fmax",
        "f_01": "F0.1",
        **spr_names(outcome),
        **({} if unit else {"capture_measure": "First capture as"}),
        "best_first_capture": f"Best first capture{unit}",
        **(
            {}
            if unit == shared_unit(shown[0].case.setup, ["age"])
            else {"best_capture_age": "Reached at age (years)"}
        ),
        "best_yield_per_recruit": f"Yield there ({mass})",
    }
    note = "F30% leaves an SPR of 30 %. A dash means that there is no such F up to max_f."
    yield from regulations.sections(shown)
    yield Section("Reference points per recruit", note, table(outcome, headings))
    yield Section("Over F", "With the gear as given.", figure=figures.over_f(shown), name="yield_by_f")
    figure = figures.over_first_capture(shown)
    yield Section("Over first capture", figure=figure, name="yield_by_first_capture")
    if mapped := [one for one in shown if figures.has_isopleths(one)]:
        yield Section("Isopleths", figure=figures.isopleths(mapped), name="isopleths")
    axes = {
        "f_max": "Fmax (per year)",
        "f_01": "F0.1 (per year)",
        "yield_per_recruit": f"Yield per recruit ({mass})",
    }
    yield from along_sweep(
        outcome, axes | ({"best_first_capture": f"Best first capture{unit}"} if unit else {})
    )
    note = "The higher F is, the nearer the best first capture comes to the peak of unfished biomass."
    yield Section("Growth", note, figure=figures.growth(shown), name="growth")


def _method(shown: Sequence[Shown]) -> Iterator[tuple[str, str]]:
    yield (
        "Method",
        "One recruit is followed in continuous time on the growth law's curve, with each environmental "
        "series held at its constant or mean from recruitment on. Yield is landings. Biomass is the mean "
        "over the year, and SSB is counted at spawning. Recruitment does not depend on SSB.",
    )
    ends = dict.fromkeys(_end_of_life(one) for one in shown)
    yield "End of life", f"{'; '.join(ends)}."
    if held := [one for one in shown if not math.isnan(one.metrics.get("density", math.nan))]:
        unit = held[0].case.setup.biomass_unit
        levels = (named(shown, one, f"{number(one.metrics['density'])} {unit}") for one in held)
        yield "Density", f"The biomass that sets growth is the same at every F. {'; '.join(levels)}."


def _end_of_life(one: Shown) -> str:
    analysis, stock = one.case.analysis, one.case.setup.stock
    assert isinstance(analysis, YieldPerRecruit)
    end = analysis.last_age or (stock.lifespan and stock.lifespan.months / 12)
    return f"At age {_age(end)}" if end else "None: fish in the plus group live and grow on"
