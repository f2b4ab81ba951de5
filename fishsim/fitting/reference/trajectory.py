"""A_RF and K from one trajectory of mass at age, run in steps from the youngest age (Bethke's Table 3).

Data without years, of one year or of one year class are fitted so. With one mean for each age, the first is
taken as exact, as in the paper, unless `start_mass` is freed.
"""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from fishsim.arrays import Array
from fishsim.biology.growth.curves import VonBertalanffy
from fishsim.biology.growth.reference_step import mass_after
from fishsim.data.sizes.at_age import Sizes
from fishsim.fitting.core.findings import FitFindings, said_of
from fishsim.fitting.core.groups import Member, gathered, regress
from fishsim.fitting.core.growth_file import GrowthFile, reference_block
from fishsim.fitting.core.least_squares import Derived, Observations, Parameter, Problem, Solution, Values
from fishsim.fitting.core.options import REGRESSION, WEIGHTING, Options
from fishsim.fitting.core.samples import begin, in_kilograms, weighted
from fishsim.fitting.curves.at_age import require_ages, table_ages
from fishsim.fitting.curves.search import Shape, best_curve
from fishsim.fitting.reference.series_solver import LEAST_CATABOLISM, most_catabolism
from fishsim.text import listing

_MOST_AGES = 60


def fit_trajectory(sizes: Sizes, options: Options, relation: dict | None) -> FitFindings:
    options.allow(
        [*REGRESSION, *WEIGHTING, "catabolism", "steps"], "reference growth from data without years"
    )
    findings = begin("reference", sizes)
    rows = in_kilograms(sizes, findings, relation)
    if rows["age"].nunique() > _MOST_AGES:
        width = np.ptp(rows["age"]) / _MOST_AGES
        rows = rows.assign(age=rows["age"].groupby(rows["age"] // width).transform("mean"))
        findings.notes.append(f"Ages were pooled in classes of {width:.2g} years.")
    rows = weighted(rows, options, findings, options.log)
    if options.catabolism is not None:
        options = replace(options, fix={**options.fix, "catabolism": options.catabolism})
    youngest = rows["age"].min()
    # One mean at the youngest age is taken as exact, as in the paper. Among single fish it is estimated.
    exact_start = (rows["age"] == youngest).sum() == 1 and rows["age"].is_unique
    exact_start = exact_start and "start_mass" not in (*options.free, *options.fix)
    pooled, members = regress(
        findings, rows, lambda part: _solve(part, youngest, exact_start, options), options
    )

    findings.title = "Reference growth along one trajectory"
    findings.details["steps"] = options.steps
    findings.assumptions["Trajectory"] = (
        f"It runs in {options.steps} step(s) a year from age {youngest:g}, where its mass is "
        f"{'the observed one' if exact_start else 'start_mass'}. The reference mass is 1 kg."
    )
    findings.figures, findings.labels = ["fit", "residuals"], {"age": "Age (years)", "observed": "Mass (kg)"}
    findings.tables["predicted"] = gathered(members, lambda m: m.line("age", table_ages(m.rows["age"])))
    findings.tables["residuals"] = gathered(members, lambda m: m.residuals(age=m.observations.x))
    ages = np.union1d(np.arange(youngest, rows["age"].max(), 1 / min(options.steps, 12)), rows["age"].max())
    findings.drawn["line"] = gathered(members, lambda member: member.line("age", ages))
    for member in members:
        _describe(findings, member.group)
    for member in [pooled, *members]:
        findings.growth[member.group] = _growth_file(member, youngest, options.steps)
    return findings


def _solve(rows: pd.DataFrame, youngest: float, exact_start: bool, options: Options) -> Solution:
    ages, mass, weights = (rows[name].to_numpy(float) for name in ("age", "size", "weight"))
    largest, highest = mass.max(), most_catabolism(options.steps)
    parameters = [
        Parameter("assimilation", 1e-6, 1e3, "per year", log=True),
        Parameter("catabolism", LEAST_CATABOLISM, highest, "per year", log=True),
        Parameter("start_mass", 1e-9 * largest, 10 * largest, "kg", log=True),
    ]
    fixed = options.fixed(parameters, {"start_mass": mass[ages.argmin()]} if exact_start else None)
    require_ages(rows, len(parameters) - len(fixed) + exact_start)

    def predict(values: Values, at: Array) -> Array:
        return _masses(values, at, youngest, options.steps)

    used = ages > youngest if exact_start else slice(None)
    observed = Observations(
        predict, ages[used], (np.log(mass) if options.log else mass)[used], weights[used], options.log, True
    )
    derived = [Derived("reference_growth", lambda v: v["assimilation"] - v["catabolism"], "per year")]

    shape = Shape(VonBertalanffy, in_length=False)
    held = {"k": fixed["catabolism"] / 3} if "catabolism" in fixed else {}
    curve = best_curve(shape, ages, mass, weights, shape.held | held, options.log).values
    first = max(float(shape.size_at(curve, youngest)), 0.1 * mass.min())
    starts = [
        {"assimilation": rate * np.cbrt(top), "catabolism": rate, "start_mass": first}
        for rate, top in ((3 * curve["k"], curve["w_inf"]), (min(0.6, highest / 2), 2 * largest))
    ]
    return Problem([observed], parameters, fixed, derived).solve(starts)


def _masses(values: Values, ages: Array, youngest: float, steps: int) -> Array:
    """Step from each age to the next, for one set of parameters or for a column of them."""
    given = np.broadcast_arrays(values["start_mass"], values["assimilation"], values["catabolism"])
    mass, assimilation, catabolism = (np.ravel(value) for value in given)
    distinct, position = np.unique(ages, return_inverse=True)
    path = []
    for years in np.diff(distinct, prepend=youngest):
        if years > 0:
            count = max(math.ceil(years * steps - 1e-6), 1)
            mass = np.maximum(mass_after(mass, assimilation, catabolism, years=years, steps=count), 0.0)
        path.append(mass)
    masses = np.column_stack(path)[:, position]
    return masses if given[0].ndim else masses[0]


def _describe(findings: FitFindings, group: str | None) -> None:
    names = {"reference_growth": "G_RF", "assimilation": "A_RF", "catabolism": "K"}
    estimates = listing(f"{symbol} is {findings.quote(name, group)}" for name, symbol in names.items())
    findings.summary.append(said_of(group, f"{estimates}."))
    if findings.dof > 0 and (missing := findings.undetermined(["assimilation", "catabolism"], group)):
        warning = (
            f"These data cannot determine {listing(missing)}. The trajectory holds for the ages seen; "
            "to go beyond them, add older fish or give --catabolism."
        )
        findings.warnings.append(said_of(group, warning))


def _growth_file(member: Member, youngest: float, steps: int) -> GrowthFile:
    values = member.values
    growth = values["assimilation"] - values["catabolism"]
    block = reference_block(growth, values["catabolism"], youngest, values["start_mass"])
    return GrowthFile(block, comments=[f"Fitted with steps_per_year: {steps}."])
