"""The report of a projection: which tables and figures it has, and in what order."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from fishsim.analysis.study import StudyResults
from fishsim.arrays import Array
from fishsim.biology.recruitment import StockRecruitCurve
from fishsim.parameters.by_year import versions
from fishsim.report.assumed.assumptions import assumptions
from fishsim.report.assumed.pictures import Line, pictures, rule_line
from fishsim.report.common.limits import blim_doubt, doubts, not_from_data
from fishsim.report.common.page import Report, Section
from fishsim.report.common.runs import MOST_FEATURED, Run, Runs
from fishsim.report.common.wording import sentences, shortened
from fishsim.report.projection import strategies, trajectories
from fishsim.report.projection.assessment import assessment_sections
from fishsim.report.projection.choices import Choices
from fishsim.report.projection.decision_table import details, options_table
from fishsim.report.projection.fans import fans
from fishsim.report.projection.findings import findings
from fishsim.report.projection.kobe import kobe_section
from fishsim.report.projection.lengths import length_sections
from fishsim.report.projection.mass_at_age import changes, has_curve, mass_at_age, masses_shown
from fishsim.report.projection.sweep import sweep
from fishsim.text import listing

_MOST_DRIVERS = 4


def build(outcome: StudyResults, title: str, description: str) -> Report:
    runs = Runs(outcome)
    choices = Choices(runs)
    answer, others = findings(choices)
    sections = [*(_with_replicates if runs.stochastic else _without_replicates)(choices), details(runs)]
    sections += pictures(runs.featured, rules=[line for run in runs.featured for line in _rules(runs, run)])
    judged = runs.cases if runs.stochastic or choices.is_the_question else []
    warnings = [*choices.doubts(), *blim_doubt(judged), *doubts(runs.cases), *outcome.warnings]
    warnings += not_from_data(runs.cases)
    return Report(
        title, answer + others, sections, assumptions(runs.cases), warnings, description, len(answer)
    )


def _without_replicates(choices: Choices) -> Iterator[Section]:
    runs, some = choices.runs, _selection(choices.runs)
    when = "month by month" if "monthly" in runs.outcome.tables else "on 1 January of each year"
    note = sentences(f"All fish from the recruit age on, {when}.", some)
    figures = [Section("Biomass", note, figure=trajectories.biomass(runs), name="biomass")]
    figures = [*_sweep(runs), *figures] if runs.swept else [*figures, *_sweep(runs)]
    if choices.is_the_question:
        figures.insert(0, strategies.trade_off(choices))
    yield from [figures[0], options_table(choices), *figures[1:]]
    if not _all_mature(runs) or any(case.metrics.b_lim is not None for case in runs.cases):
        yield Section("Spawning biomass", some, figure=trajectories.ssb(runs), name="ssb")
    if _is_series(runs):
        yield Section("Catch and F", some, figure=trajectories.catch_and_f(runs), name="catch_and_f")
        yield from _conditions(runs)
    yield from assessment_sections(runs, some)
    yield from length_sections(runs, some)
    yield from _mass_at_age(runs)
    if any(_has_msy(run) for run in runs.featured):
        yield kobe_section(runs, some)


def _with_replicates(choices: Choices) -> Iterator[Section]:
    runs = choices.runs
    some, featured, unit = _selection(runs), runs.featured, runs.unit
    if len(runs) > 1:
        yield strategies.trade_off(choices)
    yield options_table(choices)
    yield from _sweep(runs)
    if not _all_mature(runs):
        figure = fans(featured, {"ssb": f"SSB ({unit})"}, with_limit=True)
        yield Section("Spawning biomass", some, figure=figure, name="ssb")
    figure = fans(featured, {"biomass": f"Biomass ({unit})"}, with_limit=_all_mature(runs))
    yield Section("Biomass", some, figure=figure, name="biomass")
    figure = fans(featured, {"catch": f"Catch ({unit} per year)", "f": "F (per year)"})
    yield Section("Catch and F", some, figure=figure, name="catch_and_f")
    if any(run.metrics["prob3"] > 0 for run in featured):
        yield Section("Risk by year", some, figure=strategies.risk(featured), name="risk")
    yield from assessment_sections(runs, some)
    yield kobe_section(runs, some)
    yield from _conditions(runs)
    yield from length_sections(runs, some)
    yield from _mass_at_age(runs)


def _rules(runs: Runs, run: Run) -> Iterator[Line]:
    """Yield a line for each rule of a run or, for one that has none, the quotas that it set."""
    setup = run.case.setup
    for key, rule in versions(setup.management):
        what, years = f"from year {key[-1]}" if key else "", setup.years_of_rule(int(key[-1]) if key else 0)
        rows = slice(max(years.start - setup.start_year, 0), years.stop - setup.start_year)
        if line := rule_line(rule, run, 1.2 * runs.yearly["ssb"].max(), what):
            yield line
        elif len(years):
            x, y = (
                np.ravel(run.shown.get(name, run.yearly[name].to_numpy())[rows])
                for name in ("ssb_seen" if "ssb_seen" in run.yearly else "ssb", "catch_target")
            )
            yield Line((f"SSB seen ({runs.unit})", f"Quota ({runs.unit} per year)"), what, run, x, y, True)


def _selection(runs: Runs) -> str:
    if len(runs.featured) == len(runs):
        return ""
    return f"Of the {len(runs):,} {runs.noun}s, {len(runs.featured)} that span their range are named."


def _is_series(runs: Runs) -> bool:
    """Whether flows through time add anything to the sweep, which shows all of a single year's."""
    return not runs.swept or any(case.setup.years > 1 for case in runs.cases)


def _all_mature(runs: Runs) -> bool:
    return bool(np.allclose(runs.yearly["ssb"], runs.yearly["biomass"], rtol=1e-9, atol=0))


def _has_msy(run: Run) -> bool:
    """Whether MSY was given, or allows for what fishing does to recruitment."""
    given = run.case.metrics.b_msy or run.case.metrics.f_msy
    return bool(given) or isinstance(run.case.setup.stock.recruitment, StockRecruitCurve)


def _sweep(runs: Runs) -> Iterator[Section]:
    if runs.swept or len(runs) > MOST_FEATURED:
        figure, note = sweep(runs)
        heading = f"Outcomes against {listing(map(runs.key_name, runs.swept))}" if runs.swept else "All cases"
        meaning = "Final values are those on 1 January after the last year"
        if runs.stochastic:
            meaning += f", as medians. The others are for {runs.periods[runs.judged]}"
        yield Section(heading, sentences(f"{meaning}.", note), figure=figure, name="sweep")


def _drivers(runs: Runs) -> dict[str, str]:
    """Return the axis label of each condition that is not the same throughout."""
    labels = {"reference_growth": "G_RF (per year)", "temperature": "Temperature (°C)"}
    for run in runs.featured:
        for name in run.case.setup.environment.covariates:
            labels[f"covariate_{name}"] = f"{shortened(name, 20)}\n(as given)"
    return dict([item for item in labels.items() if runs.varies(item[0])][:_MOST_DRIVERS])


def _distinct(runs: list[Run], values: Callable[[Run], Array]) -> list[Run]:
    """Return one run for each set of runs that have the same values."""
    alike: dict[bytes, list[Run]] = {}
    for run in runs:
        alike.setdefault(values(run).astype(np.float32).tobytes(), []).append(run)
    return [
        replace(first, label=f"{first.label} and {len(rest)} more") if rest else first
        for first, *rest in alike.values()
    ]


def _conditions(runs: Runs) -> Iterator[Section]:
    if labels := _drivers(runs):
        columns = [name for column in labels for name in (column, f"{column}_p95")]
        driven = [run for run in runs.featured if run.yearly[list(labels)].notna().any(axis=None)]
        shown = _distinct(driven or runs.featured, lambda run: run.yearly.filter(columns).to_numpy(float))
        figure = fans(shown, labels) if runs.stochastic else trajectories.drivers(runs, shown, labels)
        yield Section("Conditions for growth", _sharing(runs, shown), figure=figure, name="growth")


def _mass_at_age(runs: Runs) -> Iterator[Section]:
    if all(map(has_curve, runs.featured)):
        # Fishing changes the mean mass of a plus group, but that is not growth.
        shown = _distinct(runs.featured, masses_shown)
        one_of_many = runs.stochastic and any(map(changes, shown))
        note = sentences(one_of_many and "The first replicate.", _sharing(runs, shown))
        yield Section("Mass at age", note, figure=mass_at_age(shown), name="mass_at_age")


def _sharing(runs: Runs, shown: list[Run]) -> str:
    alike = len(shown) == 1 < len(runs) and shown[0].label.endswith(f" and {len(runs) - 1} more")
    return f"It is the same in every {runs.noun}." if alike else _selection(runs)
