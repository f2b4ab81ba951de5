"""Two textbook methods on mean size at whole ages: the Walford plot, and the three growth rates."""

import math

import numpy as np
import pandas as pd

from fishsim.arrays import Array
from fishsim.data.sizes.at_age import Sizes
from fishsim.errors import FishsimError
from fishsim.fitting.core import intervals
from fishsim.fitting.core.findings import FitFindings
from fishsim.fitting.core.groups import Member
from fishsim.fitting.core.growth_file import GrowthFile, sized
from fishsim.fitting.core.least_squares import Derived, Observations, Parameter, Problem, Solution
from fishsim.fitting.core.options import Options
from fishsim.fitting.core.samples import TooFewData, begin, fit_apart, mean_cells, weighted
from fishsim.text import number


def fit_walford(sizes: Sizes, options: Options) -> FitFindings:
    if sizes.quantity != "length":
        raise FishsimError("The Walford plot needs lengths.", "For masses use --model von_bertalanffy.")
    findings, means = _means("walford", sizes, options, "the Walford plot")
    return fit_apart(findings, means, _walford)


def fit_rates(sizes: Sizes, options: Options) -> FitFindings:
    findings, means = _means("growth_rates", sizes, options, "growth rates")
    return fit_apart(findings, means, _rates)


def _means(model: str, sizes: Sizes, options: Options, name: str) -> tuple[FitFindings, pd.DataFrame]:
    options.allow(["min_count"], name)
    findings = begin(model, sizes)
    equal = Options(weights="equal", min_count=options.min_count)
    return findings, weighted(mean_cells(sizes.rows, findings, by_year=False), equal, findings, False)


def _straight_line(x: Array, y: Array, unit: str) -> Solution:
    observed = Observations(lambda v, at: v["intercept"] + v["slope"] * at, x, y, np.ones(len(x)))
    scale = float(np.abs(y).max())
    problem = Problem([observed], [Parameter("slope"), Parameter("intercept", unit=unit, scale=scale)])
    slope, intercept = np.polyfit(x, y, 1)
    return Solution(problem, problem.coordinates({"slope": slope, "intercept": intercept}))


def _walford(findings: FitFindings, rows: pd.DataFrame) -> None:
    means, unit = rows.groupby("age")["size"].mean(), findings.unit
    pairs = pd.DataFrame({"length": means, "next": means.rename(lambda age: age - 1)}).dropna()
    if pairs["length"].nunique() < 2:
        raise TooFewData(
            "The Walford plot needs two pairs of consecutive ages.", "Use --model von_bertalanffy."
        )
    line = _straight_line(pairs["length"].to_numpy(), pairs["next"].to_numpy(), unit)
    slope, intercept = line.values["slope"], line.values["intercept"]
    levels_off = 0 < slope < 1 - 1e-9 and intercept > 0
    if levels_off:
        derived = [
            Derived("l_inf", lambda values: values["intercept"] / (1 - values["slope"]), unit),
            Derived("k", lambda values: -np.log(np.maximum(values["slope"], 1e-12)), "per year"),
        ]
        line = Solution(Problem(line.problem.observations, line.problem.parameters, derived=derived), line.at)
    findings.take(line, intervals.estimates(line))
    findings.title, findings.figures = "Walford plot", ["walford"]
    findings.labels = {
        "length": f"Mean length at age t ({unit})",
        "observed": f"Mean length at age t + 1 ({unit})",
    }
    findings.assumptions["Intervals"] = "95 %, taking the pairs as independent, which they are not quite."
    member = Member(None, pairs, line)
    findings.tables["residuals"] = member.residuals(age=pairs.index, length=pairs["length"])
    reach = min(intercept / (1 - slope), 2 * means.max()) if levels_off else 0.0
    findings.drawn["line"] = member.line("length", np.linspace(0, 1.05 * max(reach, means.max()), 50))
    findings.summary.append(
        f"The slope is {findings.quote('slope')} and the intercept {findings.quote('intercept')}."
    )
    if not levels_off or findings.row("slope")["upper"] >= 1:
        findings.warnings.append(
            "These data cannot determine l_inf and k, since the slope is not clearly between 0 and 1. "
            f"The fish grow by {number((pairs['next'] - pairs['length']).mean(), 3)} {unit} a "
            "year on average."
        )
    if levels_off:
        _add_t0(findings, means)


def _add_t0(findings: FitFindings, means: pd.Series) -> None:
    """Regress log(L_inf − L) on age. The slope estimates −k again, and the intercept log L_inf + k t0."""
    l_inf, k = (float(findings.row(name)["estimate"]) for name in ("l_inf", "k"))
    if findings.row("slope")["upper"] >= 1:
        findings.parameters.loc["l_inf", ["upper", "status"]] = [math.inf, "undetermined"]
        findings.parameters.loc["k", ["lower", "status"]] = [0.0, "undetermined"]
    below = means[means < l_inf]
    if len(below) < 2:
        findings.warnings.append("Too few means lie below l_inf to give t0.")
        return
    if len(below) < len(means):
        findings.notes.append(
            f"{len(means) - len(below)} mean(s) above l_inf are left out of the regression for t0."
        )
    slope, intercept = np.polyfit(below.index, np.log(l_inf - below), 1)
    t0 = float(intercept - math.log(l_inf)) / (-float(slope) if slope < 0 else k)
    for name, value, unit in (
        ("t0", t0, "years"),
        ("log_slope", slope, "per year"),
        ("log_intercept", intercept, ""),
    ):
        findings.parameters.loc[name] = intervals.bare_row(value, unit, "derived")
    findings.summary.append(
        f"l_inf is {findings.quote('l_inf')}, k is {findings.quote('k')} and t0 is {findings.quote('t0')}. "
        "--model von_bertalanffy fits the same curve more precisely."
    )
    findings.growth[None] = GrowthFile(
        {"model": "von_bertalanffy", "l_inf": sized(l_inf, findings.unit), "k": k, "t0": t0}
    )


def _rates(findings: FitFindings, rows: pd.DataFrame) -> None:
    means = rows.groupby("age")["size"].mean()
    if len(means) < 2:
        raise TooFewData("Growth rates need two ages or more.", "Check the column of ages.")
    ages, sizes = means.index.to_numpy(), means.to_numpy()
    years, gain = np.diff(ages), np.diff(sizes)
    rates = pd.DataFrame({"age": ages[:-1], "next_age": ages[1:], "size": sizes[:-1], "next_size": sizes[1:]})
    rates = rates.assign(
        absolute=gain / years,
        relative=gain / sizes[:-1] / years,
        instantaneous=np.diff(np.log(sizes)) / years,
    )
    findings.tables["growth_rates"], findings.n = rates, len(means)
    findings.title, findings.figures = f"Growth rates in {findings.quantity}", ["growth_rates"]
    findings.assumptions["Rates"] = (
        "Per year, between the mean sizes of successive ages, with all years pooled."
    )
    fastest = rates.loc[rates["absolute"].idxmax()]
    findings.summary.append(
        f"Growth is fastest from age {fastest['age']:g} to {fastest['next_age']:g}, "
        f"at {number(fastest['absolute'])} {findings.unit} a year."
    )
