"""The model `natural_mortality`: the estimators of M side by side, from a sheet or from plain numbers."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import pandas as pd

from fishsim import units
from fishsim.data.samples.fish import SampledFish
from fishsim.errors import FishsimError
from fishsim.fitting.core import intervals
from fishsim.fitting.core.findings import FitFindings
from fishsim.fitting.core.least_squares import Parameter
from fishsim.fitting.core.options import Options
from fishsim.fitting.core.samples import TooFewData, begin
from fishsim.fitting.life_history.key import whole_ages
from fishsim.fitting.life_history.models.groups import fit_groups
from fishsim.fitting.life_history.natural_mortality import LORENZEN, lorenzen, natural_mortality, spread
from fishsim.fitting.life_history.sample import Sample
from fishsim.text import listing, number, significant

_INPUTS = {
    one.name: one
    for one in (
        Parameter("max_age", 0.1, 500, "years"),
        Parameter("k", 0.001, 15, "per year"),
        Parameter("l_inf", 1, 2500, "cm"),
        Parameter("temperature", 0.1, 40, "°C"),
        Parameter("mass", 1e-9, 4e4, "kg"),
    )
}
_MEND = "Give the greatest age with --fix max_age=20, or growth with --fix k=0.2 --fix l_inf=60cm."
_LONGEST_USUAL = 400
_DISAGREE = 2.0


def fit_mortality(
    sample: Sample | None, options: Options, growth: Callable[[], FitFindings] | None
) -> FitFindings:
    """`growth` fits von Bertalanffy's curve to the sheet's lengths."""
    options.allow(["fix", "temperature"], "natural mortality")
    if options.temperature is not None:
        options = replace(options, fix={"temperature": options.temperature, **options.fix})
    given = options.fixed(list(_INPUTS.values()))
    findings = begin("natural_mortality", sample.fish) if sample else FitFindings("natural_mortality", "", "")
    findings.quantity, findings.unit = "mortality", "per year"
    findings.title, findings.figures = "Natural mortality", ["natural_mortality"]
    findings.assumptions["Estimators"] = (
        "Each is a regression over many stocks, and can miss one stock by a factor of two. "
        "Their spread shows only how far they disagree."
    )
    if given.get("l_inf", 0) > _LONGEST_USUAL:
        findings.warnings.append(
            f"l_inf was taken as {given['l_inf']:g} cm. If it is mm, write that after it."
        )
    if sample is None or growth is None:
        _estimate(findings, given, given)
        return findings
    fish = sample.fish
    curve = None if {"k", "l_inf"} <= given.keys() else _curve(findings, fish, growth)
    rows = fish.rows
    if "mass" in rows and fish.units["mass"].ambiguous:
        findings.warnings.append("M at mass was left out, since it depends on the unit. Add --mass-unit.")
    elif "mass" in rows:
        weights = sample.keyed(None)["weight"].groupby(level=0).first() if sample.has_unaged else None
        rows = rows.assign(kg=fish.sizes("mass"), weight=1.0 if weights is None else rows.index.map(weights))
    rows = rows.dropna(subset="age")
    fit_groups(findings, rows[rows["count"] > 0], partial(_from_sheet, given, curve))
    return findings


def _curve(findings: FitFindings, fish: SampledFish, growth: Callable[[], FitFindings]) -> FitFindings | None:
    if "length" not in fish.rows:
        return None
    if fish.units["length"].ambiguous:
        findings.warnings.append("M from growth was left out, since it depends on the unit. Add --unit.")
        return None
    try:
        curve = growth()
    except FishsimError as error:
        findings.warnings.append(f"M from growth was left out. {error.cause}")
        return None
    findings.notes += [note for note in curve.notes if "age-length key" in note]
    findings.warnings += [
        said for said in curve.warnings if said not in findings.warnings and "asks," not in said
    ]
    return curve


def _from_sheet(
    given: dict[str, float],
    curve: FitFindings | None,
    findings: FitFindings,
    rows: pd.DataFrame,
    group: str | None,
) -> None:
    findings.n, found = round(rows["count"].sum()), {}
    if "max_age" not in given and rows["plus"].any():
        findings.warnings.append(
            "The oldest fish are a plus group, so give the greatest age with --fix max_age=."
        )
    elif "max_age" not in given and rows["age"].max() > 0:
        found["max_age"] = rows["age"].max()
        findings.warnings.append(
            f"The oldest of {findings.n:,} fish, aged {found['max_age']:g}, was taken for the greatest age. "
            "In a small sample or a fished stock that is too young, and M too high. --fix max_age= sets it."
        )
    if curve and (group is None or group in curve.groups):
        if curve.undetermined(["l_inf", "k"], group):
            findings.warnings.append("M from growth was left out, since the data do not determine the curve.")
        else:
            found["k"] = curve.row("k", group)["estimate"]
            found["l_inf"] = curve.row("l_inf", group)["estimate"] * units.LENGTH[curve.unit]
    _estimate(findings, found | given, given)
    if "kg" in rows:
        weighed = rows.dropna(subset=["kg", "weight"])
        ages, counts = whole_ages(weighed["age"]), weighed["count"] * weighed["weight"]
        mass = (weighed["kg"] * counts).groupby(ages).sum() / counts.groupby(ages).sum()
        at_mass = {form: lorenzen(mass, form) for form in LORENZEN}
        findings.tables["mortality_at_age"] = pd.DataFrame({"mass": mass, **at_mass}).reset_index()


def _estimate(findings: FitFindings, inputs: dict[str, float], given: dict[str, float]) -> None:
    table = natural_mortality(**{name: value for name, value in inputs.items() if name != "mass"})
    lifelong = table["m"].copy()
    for form in LORENZEN if "mass" in inputs else ():
        table.loc[form] = (lorenzen(inputs["mass"], form), "mass", "Lorenzen 1996")
    if table.empty:
        raise TooFewData("No estimator of M has all that it needs.", _MEND)
    if not {"k", "l_inf"} <= inputs.keys() and (
        idle := [n for n in ("k", "l_inf", "temperature") if n in given]
    ):
        findings.warnings.append(f"M from growth needs both k and l_inf, so {listing(idle)} played no part.")
    # Lorenzen's M is that of one size, and so no rival of those for a whole life.
    counted = lifelong if len(lifelong) else table["m"]
    found = spread(counted.astype(float))
    rows = {"m": intervals.bare_row(found["median"], "per year", "derived")}
    rows |= {f"m_{name}": intervals.bare_row(m, "per year", "derived") for name, m in table["m"].items()}
    for name in (name for name in _INPUTS if name in inputs):
        rows[name] = intervals.bare_row(
            inputs[name], _INPUTS[name].unit, "fixed" if name in given else "estimated"
        )
    findings.parameters, findings.tables["natural_mortality"] = intervals.table(rows), table.reset_index()
    findings.details |= {"spread": found, "stock": {"natural_mortality": significant(found["median"], 4)}}
    low, middle, high = (number(found[name], 3) for name in ("lowest", "median", "highest"))
    if len(counted) == 1:
        findings.summary.append(f"M is {middle} per year, by the only estimator that has its inputs.")
    else:
        findings.summary.append(
            f"M is {middle} per year: the median of {len(counted)} estimators, from {low} to {high}."
        )
    if found["highest"] > _DISAGREE * found["lowest"]:
        findings.warnings.append(
            "The estimators differ more than twofold. If the greatest age is sound, trust those from it."
        )
