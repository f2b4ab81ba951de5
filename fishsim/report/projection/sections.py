"""The report of a projection: which tables and figures it has, and in what order."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from fishsim.analysis.study import StudyResults
from fishsim.arrays import Array
from fishsim.biology.recruitment import StockRecruitCurve
from fishsim.report.common.assumptions import assumptions
from fishsim.report.common.page import Report, Section
from fishsim.report.common.runs import MOST_FEATURED, Run, Runs, is_level
from fishsim.report.common.wording import sentences, shortened
from fishsim.report.projection import kobe, strategies, trajectories
from fishsim.report.projection.assessment import assessment_sections
from fishsim.report.projection.decision_table import decision_tables, outcome_table
from fishsim.report.projection.fans import fans
from fishsim.report.projection.findings import findings
from fishsim.report.projection.lengths import length_sections
from fishsim.report.projection.mass_at_age import changes, has_curve, mass_at_age, masses_shown
from fishsim.report.projection.sweep import sweep
from fishsim.text import listing, number

_MOST_DRIVERS = 4


def build(outcome: StudyResults, title: str, description: str) -> Report:
    runs = Runs(outcome)
    sections = list(_with_replicates(runs) if runs.stochastic else _without_replicates(runs))
    return Report(title, findings(runs), sections, assumptions(outcome.cases), outcome.warnings, description)


def _without_replicates(runs: Runs) -> Iterator[Section]:
    some = _selection(runs)
    if runs.swept:
        yield from _sweep(runs)
    when = "month by month" if "monthly" in runs.outcome.tables else "on 1 January of each year"
    note = sentences(f"All fish from the recruit age on, {when}.", some)
    yield Section("Biomass", note, figure=trajectories.biomass(runs), name="biomass")
    yield outcome_table(runs)
    if not runs.swept:
        yield from _sweep(runs)
    if not _all_mature(runs) or any(case.metrics.b_lim is not None for case in runs.cases):
        yield Section("Spawning biomass", some, figure=trajectories.ssb(runs), name="ssb")
    if _is_series(runs):
        yield Section("Catch and F", some, figure=trajectories.catch_and_f(runs), name="catch_and_f")
        yield from _conditions(runs)
    yield from assessment_sections(runs, some)
    yield from length_sections(runs, some)
    yield from _mass_at_age(runs)
    if any(_has_msy(run) for run in runs.featured):
        yield _kobe(runs)


def _with_replicates(runs: Runs) -> Iterator[Section]:
    some, featured, unit = _selection(runs), runs.featured, runs.unit
    yield from decision_tables(runs)
    if len(runs) > 1:
        note = "Higher and further left is better. Any bars are two Monte Carlo standard errors each way."
        yield Section("Yield against risk", note, figure=strategies.trade_off(runs), name="trade_off")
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
    yield _kobe(runs)
    yield from _conditions(runs)
    yield from length_sections(runs, some)
    yield from _mass_at_age(runs)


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


def _kobe(runs: Runs) -> Section:
    placed = kobe.placed(runs.featured)
    lacking = "yield has no peak below the highest F. Give metrics.b_msy and metrics.f_msy"
    if not placed:
        return Section("Kobe plot", f"There is no Fmsy, because {lacking} to draw this plot.")
    points = np.array([(one.b_msy, one.f_msy) for one in placed])
    values = f"Each {runs.noun} has its own Bmsy and Fmsy"
    if is_level(points[:, 0]) and is_level(points[:, 1]):
        values = f"Bmsy is {number(points[0, 0])} {runs.unit} and Fmsy {number(points[0, 1], 3)} per year"
    given = [value for one in placed for value in (one.run.case.metrics.b_msy, one.run.case.metrics.f_msy)]
    changing = any(one.run.case.setup.changes().keys() - {"management"} for one in placed)
    origin = "from the equilibrium under mean growth" + " and the last of the rates that change" * changing
    origin += " unless given" * any(given)
    left_out = [f"“{run.label}”" for run in runs.featured if all(run is not one.run for one in placed)]
    note = sentences(
        "Lines are medians, and end at the last year, whose bars hold 90 % of replicates." * runs.stochastic,
        f"{values}, {'as given' if all(given) else origin}.",
        f"There is no Fmsy for {listing(left_out)}, where {lacking}." if left_out else "",
        _selection(runs),
    )
    return Section("Kobe plot", note, figure=kobe.kobe(placed), name="kobe")
