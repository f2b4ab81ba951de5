"""Growth curves fitted to single fish or to means, their ranking, and what the data leave open."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from fishsim.biology.growth.curve_base import Curve
from fishsim.biology.growth.curves import Bertalanffy, Somers, curves
from fishsim.data.sizes.at_age import Sizes
from fishsim.errors import FishsimError
from fishsim.fitting.core.findings import FitFindings, said_of
from fishsim.fitting.core.groups import Member, gathered, regress
from fishsim.fitting.core.growth_file import GrowthFile, sized
from fishsim.fitting.core.least_squares import Solution
from fishsim.fitting.core.options import REGRESSION, WEIGHTING, Options
from fishsim.fitting.core.samples import TooFewData, begin, weighted
from fishsim.fitting.core.strata import Strata
from fishsim.fitting.curves.birth import FromBirth
from fishsim.fitting.curves.search import Shape, best_curve, equivalent_t0
from fishsim.text import listing, number

# An asymptote this far beyond the fitted length of the oldest fish is an extrapolation.
_FAR_BEYOND = 1.5
_WIDE = 2.0
_SPOILT, _SURE = 0.25, 12.0
"""A rise in the sum of squares matters if it passes this share, and this F statistic."""


def fit_curve(model: str, sizes: Sizes, options: Options) -> FitFindings:
    options.allow([*REGRESSION, *WEIGHTING], "a growth curve")
    findings = begin(model, sizes)
    shape = _shape(curves()[model], sizes, options)
    rows = weighted(sizes.rows, options, findings, options.log)
    if shape.seasonal and _times_of_year(rows) == 1 and not {"c", "ts"} <= options.fix.keys():
        findings.warnings.append(
            "All fish were measured at one time of their year, so the data cannot show seasons, and c and ts "
            "were held at 0. Give ages with their fractions of a year, such as 1.25, or if they "
            "are months or days, say so with --age-unit."
        )
        options = replace(options, fix={"c": 0, "ts": 0, **options.fix})
    pooled, members = regress(findings, rows, _solver(shape, rows, options), options)

    findings.title = f"{shape.law.names().heading} growth in {sizes.quantity}"
    findings.figures = ["fit", "residuals"]
    findings.labels = {"age": "Age (years)", "observed": findings.size_label}
    years = ["year"] if "year" in rows else []
    findings.tables["predicted"] = gathered(members, lambda m: m.line("age", table_ages(m.rows["age"])))
    findings.tables["residuals"] = gathered(members, lambda m: m.residuals(**m.rows[["age", *years]]))
    findings.drawn["line"] = gathered(members, lambda m: m.line_across("age", 400))
    for member in members:
        _describe(findings, shape, member)
    if isinstance(shape, FromBirth) and rows["age"].nunique() > 3:
        _doubt_birth(findings, shape, rows, options, pooled.solution)
    for member in [pooled, *members]:
        findings.growth[member.group] = file = _growth_file(shape, member)
        file.uncertain = (
            _poorly_known(findings, shape, member.group)
            if member.group is not None or not findings.groups
            else []
        )
    return findings


def rank_curves(sizes: Sizes, options: Options) -> FitFindings:
    """Fit every curve that the data can carry, and report the one with the lowest AICc in full."""
    options.allow({*REGRESSION, *WEIGHTING} - {"free", "share"}, "the ranking of curves")
    if options.fix.keys() - {"l0", "w0"}:
        raise FishsimError(
            "--fix does not apply to the ranking of curves, but for l0 or w0.", "Leave it out."
        )
    rows = weighted(sizes.rows, options, begin("", sizes), options.log)
    laws = [law for law in curves().values() if law.routine and (not options.fix or FromBirth.suits(law))]
    shapes = [_shape(law, sizes, options) for law in laws]
    fits = {
        shape: _solver(shape, rows, options)(rows).sampled_by(Strata.of(rows))
        for shape in shapes
        if _can_rank(shape, rows)
    }
    ranking = pd.DataFrame(
        [
            (shape.model, len(fit.at), fit.values[shape.asymptote], fit.rss, fit.aicc)
            for shape, fit in fits.items()
        ],
        columns=["model", "parameters", shapes[0].asymptote, "rss", "aicc"],
    ).sort_values(["aicc", "rss"], ignore_index=True)
    ranking["delta_aicc"] = ranking["aicc"] - ranking["aicc"].min()
    support = np.exp(-ranking["delta_aicc"] / 2)
    ranking["aicc_weight"] = support / support.sum(min_count=1)

    findings = fit_curve(ranking["model"][0], sizes, options)
    findings.tables = {"ranking": ranking, **findings.tables}
    ages = np.linspace(rows["age"].min(), rows["age"].max(), 400)
    lines = {shape.law.names().heading: shape.size_at(fit.values, ages) for shape, fit in fits.items()}
    findings.drawn["curves"] = pd.DataFrame({"age": ages, **lines})
    findings.figures.insert(1, "curves")
    rivals = ranking["model"][1:][ranking["delta_aicc"][1:] < 2]
    verdict = (
        "the lowest AICc"
        if ranking["aicc"].notna().any()
        else "the lowest RSS; the data are too few for AICc"
    )
    close = f" Within 2 of it, and so about as good: {listing(rivals)}." if len(rivals) else ""
    pooled = " for all groups together" if findings.groups else ""
    findings.summary.insert(0, f"Of {len(ranking)} curves{pooled}, {findings.model} has {verdict}.{close}")
    return findings


def _shape(law: type[Curve], sizes: Sizes, options: Options) -> Shape:
    shape = Shape(law, sizes.quantity == "length", sizes.unit)
    if shape.birth not in options.fix.keys() - shape.terms.keys():
        return shape
    if not FromBirth.suits(law):
        others = " or ".join(name for name, other in curves().items() if FromBirth.suits(other))
        raise FishsimError(f"The {shape.model} curve cannot be held to a size at birth.", f"Use {others}.")
    if (origin := shape.first_in("years")) in options.fix:
        raise FishsimError(f"{shape.birth} settles {origin}, so both cannot be fixed.", "Leave out one.")
    return FromBirth(law, shape.in_length, shape.unit)


def _can_rank(shape: Shape, rows: pd.DataFrame) -> bool:
    """A curve of more than three parameters needs rows to spare, and a seasonal one needs seasons."""
    count = len(shape.estimated)
    return (count <= 3 or len(rows) > count + 1) and (not shape.seasonal or _times_of_year(rows) > 2)


def table_ages(ages: pd.Series) -> np.ndarray:
    """Return the observed ages if they are few, or else round ones within their range."""
    distinct = pd.unique(ages)
    if len(distinct) <= 25:
        return np.sort(distinct).astype(float)
    span = np.ptp(distinct)
    step = 1.0 if span > 5 else 0.25 if span > 1 else span / 10
    return np.arange(math.ceil(distinct.min() / step), math.floor(distinct.max() / step) + 1) * step


def require_ages(rows: pd.DataFrame, parameters: int) -> None:
    ages = rows["age"].nunique()
    if len(rows) < parameters or ages < min(2, parameters):
        cause = f"{len(rows):,} size(s) at {ages} age(s) cannot give {parameters} parameters."
        raise TooFewData(cause, "Add fish of other ages, or hold parameters with --fix, as in --fix t0=0.")


def _times_of_year(rows: pd.DataFrame) -> int:
    return len(np.unique(np.round(pd.unique(rows["age"]) * 200) % 200))


def _solver(shape: Shape, rows: pd.DataFrame, options: Options) -> Callable[[pd.DataFrame], Solution]:
    parameters = shape.parameters(rows["age"].to_numpy(), rows["size"].max())
    fixed = options.fixed(parameters, shape.held)
    if shape.seasonal and fixed.get("c") == 0 and not fixed.get("c_rise"):
        fixed.setdefault("ts", 0.0)
    if fixed.get(shape.asymptote, math.inf) < rows["size"].median() / 2:
        cause = f"{shape.asymptote} is fixed at {fixed[shape.asymptote]:g} {shape.unit}, far below the data."
        raise FishsimError(cause, f"Give it in {shape.unit}, or with its unit.")
    if fixed.get(shape.birth, 0) >= fixed.get(shape.asymptote, rows["size"].median()):
        cause = f"{shape.birth} is fixed at {fixed[shape.birth]:g} {shape.unit}, too large for a newborn."
        raise FishsimError(cause, f"Give it in {shape.unit}, or with its unit.")

    def solve(part: pd.DataFrame) -> Solution:
        require_ages(part, len(parameters) - len(fixed))
        ages, values, weights = (part[name].to_numpy(float) for name in ("age", "size", "weight"))
        return best_curve(shape, ages, values, weights, fixed, options.log)

    return solve


def _law_values(shape: Shape, member: Member) -> dict[str, float]:
    return {name: float(value) for name, value in shape.completed(member.values).items()}


def _describe(findings: FitFindings, shape: Shape, member: Member) -> None:
    group, values = member.group, _law_values(shape, member)
    estimates = listing(f"{name} is {findings.quote(name, group)}" for name in shape.estimated)
    findings.summary.append(said_of(group, f"{estimates}."))
    if member.solution.dof > 0 and (warning := doubts(findings, shape, member, list(shape.terms))):
        findings.warnings.append(said_of(group, warning))
    if shape.law is Somers and findings.row("t0", group)["status"] != "fixed":
        others = [number(root) for root in equivalent_t0(values) if abs(root - values["t0"]) > 1e-6]
        if others:
            findings.notes.append(
                said_of(group, f"With c above 1, t0 = {' or '.join(others)} gives the same curve.")
            )
    if issubclass(shape.law, Bertalanffy) and values["t0"] > 0 and not findings.undetermined(["t0"], group):
        findings.notes.append(
            said_of(group, f"The curve is negative below t0 = {number(values['t0'], 3)} years.")
        )


def _doubt_birth(
    findings: FitFindings, shape: FromBirth, rows: pd.DataFrame, options: Options, held: Solution
) -> None:
    """Warn if the size at birth spoils the fit, as it does when it is in another unit."""
    others = {name: value for name, value in options.fix.items() if name != shape.birth}
    free = _solver(shape.usual, rows, replace(options, fix=others))(rows)
    if held.rss > free.rss * (1 + max(_SPOILT, _SURE / free.dof)) + 1e-9 * rows["size"].var():
        own = float(shape.usual.size_at(free.values, 0.0))
        findings.warnings.append(
            f"The curve fits much worse from {shape.birth} = {number(held.values[shape.birth], 3)} "
            f"{shape.unit} than from the {number(own, 3)} {shape.unit} that the data suggest. "
            "Check its unit, and the residuals."
        )


def _poorly_known(findings: FitFindings, shape: Shape, group: str | None) -> list[str]:
    """Return the asymptote and the rate, if either has a very wide interval."""
    widest = {shape.asymptote: _WIDE ** (1 if shape.in_length else 3), shape.first_in("per year"): _WIDE**2.5}
    judged = {name: findings.row(name, group) for name in widest if name}
    return (
        list(judged)
        if any(row["upper"] > widest[name] * row["lower"] for name, row in judged.items())
        else []
    )


def doubts(findings: FitFindings, shape: Shape, member: Member, names: list[str]) -> str | None:
    """Say which parameters the data determine poorly or not at all, and what they do show."""
    group, power = member.group, 1 if shape.in_length else 3
    ends = member.line("age", member.rows["age"].agg(["min", "max"]).to_numpy(float), shape.size_at)
    top = findings.row(shape.asymptote, group)
    if missing := findings.undetermined(names, group):
        bounds = listing(f"{name} is {findings.quote(name, group)}" for name in missing)
        trouble = f"These data cannot determine {listing(missing)}: {bounds}."
    elif judged := _poorly_known(findings, shape, group):
        trouble = f"These data determine {listing(judged)} poorly; quote them with their intervals."
    elif top["status"] != "fixed" and top["estimate"] > _FAR_BEYOND**power * ends["fitted"].iloc[-1]:
        trouble = (
            f"{shape.asymptote} lies far beyond the oldest fish, so it depends on the shape of the curve."
        )
    elif member.rows["age"].nunique() <= 3 and top["status"] != "fixed":
        trouble = f"Any curve passes through three ages, so {shape.asymptote} depends on the one chosen."
    else:
        return None
    shown = " to ".join(
        f"{number(row.fitted, 3)} ± {number(row.upper - row.fitted, 2)} {shape.unit} at age "
        f"{number(row.age, 3)}"
        for row in ends.itertuples()
    )
    if shape.seasonal and missing and set(missing) <= {"c", "ts"}:
        return f"{trouble} They show no clear season; --model von_bertalanffy needs none."
    mend = f"add younger and older fish, or hold a parameter, as in --fix {shape.asymptote}=VALUE"
    return f"{trouble} The curve holds for the ages seen, from {shown}. To go beyond them, {mend}."


def _growth_file(shape: Shape, member: Member) -> GrowthFile:
    values = _law_values(shape, member)
    block: dict[str, object] = {"model": shape.model, **{name: values[name] for name in shape.terms}}
    block[shape.asymptote] = sized(values[shape.asymptote], shape.unit)
    if shape.seasonal:
        block["ts"] = values["ts"] % 1
    comments = []
    if shape.seasonal:
        comments.append("ts counts from the fish's birthday, which in a scenario is 1 January.")
    if member.observations.log:
        factor = math.exp(np.var(member.errors) / 2)
        comments.append(f"This is the median size. The mean is about {factor:.4g} times as large.")
    return GrowthFile(block, comments=comments)
