"""The report of a fit: its tables and figures, each with a note on how to read it."""

from collections.abc import Callable
from typing import NamedTuple

from matplotlib.figure import Figure

from fishsim.fitting.core.findings import FitFindings, for_reading
from fishsim.report.common.page import Report, Section
from fishsim.report.fit import figures, life_figures, series_figures
from fishsim.text import number


class Picture(NamedTuple):
    draw: Callable[[FitFindings], Figure]
    heading: str
    note: str


FIGURES = {
    "fit": Picture(
        figures.fit, "Data and fit", "The band is the 95 % interval of the curve, not of single fish."
    ),
    "curves": Picture(
        figures.curves, "All curves", "Curves that agree on the data can differ widely beyond them."
    ),
    "residuals": Picture(
        figures.residuals,
        "Residuals",
        "A bend means that the model has the wrong shape. "
        "A spread that grows with size calls for relative errors.",
    ),
    "residual_grid": Picture(
        figures.residual_grid,
        "Residuals by age and year",
        "Blue fish were larger than fitted, red ones smaller; grey has no data. "
        "A column is a year and a diagonal a year class.",
    ),
    "trajectories": Picture(
        figures.trajectories, "Data and fit", "Points are observed means, and lines the fit."
    ),
    "walford": Picture(figures.walford, "Walford plot", "The line meets that of no growth at l_inf."),
    "increments": Picture(
        figures.increments,
        "Data and fit",
        "The line is the rate at marking; fish long at liberty fall below it.",
    ),
    "growth_rates": Picture(
        figures.growth_rates, "Rates by age", "Each is drawn midway between its two ages."
    ),
    "reference_growth": Picture(
        series_figures.reference_growth,
        "Reference growth",
        "The reference mass is 1 kg. The curve on the right is a normal distribution.",
    ),
    "effects": Picture(
        series_figures.effects, "Effects", "Each point is a year, with the other effects taken off."
    ),
    "key": Picture(
        life_figures.key,
        "Lengths and ages",
        "Each length class is split as its aged fish are. The bars on the right are 95 % intervals.",
    ),
    "catch_curve": Picture(
        life_figures.catch_curve,
        "Data and fit",
        "On this log scale, a steady mortality is a straight line of slope −Z.",
    ),
    "maturity": Picture(
        life_figures.maturity,
        "Data and fit",
        "Larger points hold more fish. The band is the 95 % interval of the ogive.",
    ),
    "natural_mortality": Picture(
        life_figures.natural_mortality, "The estimators", "The dashed line is their median."
    ),
}
_TABLES = {
    "ranking": ("Curves ranked", "A delta_aicc below 2 is about as good as the best."),
    "group_tests": (
        "Which parameters differ",
        "A small p_vs_none says that these parameters differ between groups; a small p_vs_all, "
        "that others do too.",
    ),
    "comparison": (
        "Models compared",
        "All are fitted to the same rows. f, "
        "p and explained are against the fullest model without covariates. "
        "comparison.csv adds the estimates.",
    ),
    "effect_tests": ("Tests of the effects", "Each effect is tested with the others in the model."),
    "growth_rates": ("Rates", "All three are per year."),
    "reference_growth": ("The series", "n is the number of cohorts seen at both ends of the year."),
    "at_age": ("By age", "Mean mass in kg, the offset added to G_RF, and the sampling error of log mass."),
    "ages": (
        "By age",
        "numbers and proportion are of all measured fish. sd_length has no spread within a class.",
    ),
    "catch_curve": ("The three methods", "survival and annual_mortality are shares of a year's fish."),
    "catch_at_age": ("Catch at age", "used marks the ages of the curve."),
    "maturity": ("Shares mature", "x is the length or the age; many values are joined into classes."),
    "natural_mortality": ("Sources", "m is per year."),
    "mortality_at_age": ("M at age", "Lorenzen's M, per year, at the mean mass in kg of each age."),
    "predicted": ("Size at age", "Fitted sizes with their 95 % intervals."),
}
_MIXED = ("ranking", "group_tests", "comparison", "effect_tests")
"""Tables whose chances and weights span many powers of ten."""


def build(findings: FitFindings, source: str) -> Report:
    main, *others = (
        Section(FIGURES[name].heading, FIGURES[name].note, figure=FIGURES[name].draw(findings), name=name)
        for name in findings.figures
    )
    tables = {
        name: Section(*_TABLES[name], table=for_reading(name, findings.tables[name]), mixed=name in _MIXED)
        for name in _TABLES
        if name in findings.tables
    }
    long = [tables.pop(name) for name in ("reference_growth", "at_age", "predicted") if name in tables]
    sections = [main, *tables.values(), *others, *long]
    if len(findings.parameters):
        measures = {"RSS": findings.rss, "AICc": findings.aicc}
        note = "lower and upper bound the 95 % interval" + f". n = {findings.n:,}" * bool(findings.n)
        note += "".join(
            f", {name} = {number(value, 6)}" for name, value in measures.items() if value == value
        )
        sections.insert(
            1, Section("Parameters", f"{note}.", table=findings.parameters.reset_index(), mixed=True)
        )
    stated = " ".join(findings.assumptions.values())
    notes = [("Data", note) for note in findings.notes if note.split(". ")[0] not in stated]
    assumptions = [*findings.assumptions.items(), *notes]
    return Report(
        findings.title, findings.summary, sections, assumptions, findings.warnings, f"Fitted to {source}."
    )
