"""The relation mass = a × length^b."""

import math

import numpy as np
import pandas as pd

from fishsim.arrays import Array, Value
from fishsim.data.sizes.length_mass import WeighedFish
from fishsim.fitting.core.findings import FitFindings, said_of
from fishsim.fitting.core.groups import gathered, regress
from fishsim.fitting.core.growth_file import GrowthFile
from fishsim.fitting.core.least_squares import Observations, Parameter, Problem, Solution, Values
from fishsim.fitting.core.options import REGRESSION, Options
from fishsim.fitting.core.samples import TooFewData, begin


def fit_length_mass(fish: WeighedFish, options: Options) -> FitFindings:
    options.allow(REGRESSION, "the length-mass relation")
    findings = begin("length_mass", fish)
    pooled, members = regress(findings, fish.rows, lambda rows: _solve(rows, options), options)
    findings.title, findings.figures = "Mass at length", ["fit", "residuals"]
    findings.labels = {"length": f"Length ({fish.length_unit})", "observed": findings.size_label}
    findings.details["length_unit"] = fish.length_unit
    findings.tables["residuals"] = gathered(members, lambda m: m.residuals(length=m.rows["length"]))
    findings.drawn["line"] = gathered(members, lambda m: m.line_across("length", 200))
    for member in members:
        group, b = member.group, findings.row("b", member.group)
        estimates = f"a is {findings.quote('a', group)} and b is {findings.quote('b', group)}"
        shape = (
            "" if math.isnan(b["se"]) else " They keep their shape as they grow, for all that the data show."
        )
        if b["lower"] > 3 or b["upper"] < 3:
            shape = f" Larger fish are {'plumper' if b['lower'] > 3 else 'slimmer'} than small ones."
        units = f"for {fish.unit} and {fish.length_unit}"
        findings.summary.append(said_of(group, f"{estimates}, {units}.{shape}"))
        if b["upper"] - b["lower"] > 1:
            warning = "These data determine b poorly. Add fish of other lengths, or use --fix b=3."
            findings.warnings.append(said_of(group, warning))
    for member in [pooled, *members]:
        comment = "This is no growth law by itself. Copy length_mass into a scenario's stock.growth."
        block = {"length_mass": _relation_block(member.solution, member.values, fish, member.errors)}
        findings.growth[member.group] = GrowthFile(block, comments=[comment])
    return findings


def relation_of(fish: WeighedFish, rows: pd.DataFrame) -> dict[str, object]:
    """Return the `length_mass` block of these fish, fitted on the log scale."""
    solution = _solve(rows, Options(error="lognormal"))
    return _relation_block(solution, solution.values, fish, solution.errors[0])


def _relation_block(
    solution: Solution, values: dict[str, float], fish: WeighedFish, errors: Array
) -> dict[str, object]:
    """A stock's biomass needs the mean mass at length, whereas a fit to logs gives the median."""
    to_mean = math.exp(np.mean(errors**2) / 2) if solution.problem.observations[0].log else 1.0
    return {
        "a": values["a"] * to_mean,
        "b": values["b"],
        "mass_unit": fish.unit,
        "length_unit": fish.length_unit,
    }


def _mass(values: Values, length: Array) -> Value:
    return values["a"] * length ** values["b"]


def _solve(rows: pd.DataFrame, options: Options) -> Solution:
    length, mass = rows["length"].to_numpy(float), rows["mass"].to_numpy(float)
    parameters = [Parameter("a", 1e-60, 1e40, log=True), Parameter("b", -10.0, 15.0)]
    fixed = options.fixed(parameters)
    if np.ptp(length) == 0 and not fixed:
        raise TooFewData("Fish of one length cannot give both a and b.", "Add other fish, or use --fix b=3.")
    x, y = np.log(length), np.log(mass)
    b = fixed.get("b", float(np.cov(x, y)[0, 1] / x.var(ddof=1)) if np.ptp(x) else 3.0)
    observed = Observations(
        _mass, length, y if options.log else mass, np.ones(len(rows)), options.log, smooth=True
    )
    return Problem([observed], parameters, fixed).solve([{"a": math.exp(np.mean(y - b * x)), "b": b}])
