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
    outcome, means = _means("walford", sizes, options, "the Walford plot")
    return fit_apart(outcome, means, _walford)


def fit_rates(sizes: Sizes, options: Options) -> FitFindings:
    outcome, means = _means("growth_rates", sizes, options, "growth rates")
    return fit_apart(outcome, means, _rates)


def _means(model: str, sizes: Sizes, options: Options, name: str) -> tuple[FitFindings, pd.DataFrame]:
    options.allow(["min_count"], name)
    outcome = begin(model, sizes)
    equal = Options(weights="equal", min_count=options.min_count)
    return outcome, weighted(mean_cells(sizes.rows, outcome, by_year=False), equal, outcome, False)


def _straight_line(x: Array, y: Array, unit: str) -> Solution:
    block = Observations(lambda values, at: values["intercept"] + values["slope"] * at, x, y, np.ones(len(x)))
    scale = float(np.abs(y).max())
    problem = Problem([block], [Parameter("slope"), Parameter("intercept", unit=unit, scale=scale)])
    slope, intercept = np.polyfit(x, y, 1)
    return Solution(problem, problem.coordinates({"slope": slope, "intercept": intercept}))


def _walford(outcome: FitFindings, rows: pd.DataFrame) -> None:
    means, unit = rows.groupby("age")["size"].mean(), outcome.unit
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
        line = Solution(Problem(line.problem.blocks, line.problem.parameters, derived=derived), line.at)
    outcome.take(line, intervals.estimates(line))
    outcome.title, outcome.figures = "Walford plot", ["walford"]
    outcome.labels = {
        "length": f"Mean length at age t ({unit})",
        "observed": f"Mean length at age t + 1 ({unit})",
    }
    outcome.assumptions["Intervals"] = "95 %, taking the pairs as independent, which they are not quite."
    member = Member(None, pairs, line)
    outcome.tables["residuals"] = member.residuals(age=pairs.index, length=pairs["length"])
    reach = min(intercept / (1 - slope), 2 * means.max()) if levels_off else 0.0
    outcome.drawn["line"] = member.line("length", np.linspace(0, 1.05 * max(reach, means.max()), 50))
    outcome.findings.append(
        f"The slope is {outcome.quote('slope')} and the intercept {outcome.quote('intercept')}."
    )
    if not levels_off or outcome.row("slope")["upper"] >= 1:
        outcome.warnings.append(
            "These data cannot determine l_inf and k, since the slope is not clearly between 0 and 1. "
            f"The fish grow by {number((pairs['next'] - pairs['length']).mean(), 3)} {unit} a "
            "year on average."
        )
    if levels_off:
        _add_t0(outcome, means)


def _add_t0(outcome: FitFindings, means: pd.Series) -> None:
    """Regress log(L_inf − L) on age. The slope estimates −k again, and the intercept log L_inf + k t0."""
    l_inf, k = (float(outcome.row(name)["estimate"]) for name in ("l_inf", "k"))
    if outcome.row("slope")["upper"] >= 1:
        outcome.parameters.loc["l_inf", ["upper", "status"]] = [math.inf, "undetermined"]
        outcome.parameters.loc["k", ["lower", "status"]] = [0.0, "undetermined"]
    below = means[means < l_inf]
    if len(below) < 2:
        outcome.warnings.append("Too few means lie below l_inf to give t0.")
        return
    if len(below) < len(means):
        outcome.notes.append(
            f"{len(means) - len(below)} mean(s) above l_inf are left out of the regression for t0."
        )
    slope, intercept = np.polyfit(below.index, np.log(l_inf - below), 1)
    t0 = float(intercept - math.log(l_inf)) / (-float(slope) if slope < 0 else k)
    for name, value, unit in (
        ("t0", t0, "years"),
        ("log_slope", slope, "per year"),
        ("log_intercept", intercept, ""),
    ):
        outcome.parameters.loc[name] = intervals.bare_row(value, unit, "derived")
    outcome.findings.append(
        f"l_inf is {outcome.quote('l_inf')}, k is {outcome.quote('k')} and t0 is {outcome.quote('t0')}. "
        "--model von_bertalanffy fits the same curve more precisely."
    )
    outcome.growth[None] = GrowthFile(
        {"model": "von_bertalanffy", "l_inf": sized(l_inf, outcome.unit), "k": k, "t0": t0}
    )


def _rates(outcome: FitFindings, rows: pd.DataFrame) -> None:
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
    outcome.tables["growth_rates"], outcome.n = rates, len(means)
    outcome.title, outcome.figures = f"Growth rates in {outcome.quantity}", ["growth_rates"]
    outcome.assumptions["Rates"] = (
        "Per year, between the mean sizes of successive ages, with all years pooled."
    )
    fastest = rates.loc[rates["absolute"].idxmax()]
    outcome.findings.append(
        f"Growth is fastest from age {fastest['age']:g} to {fastest['next_age']:g}, "
        f"at {number(fastest['absolute'])} {outcome.unit} a year."
    )
