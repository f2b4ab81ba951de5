"""Millar and Myers' (1990) models, fitted as whole trajectories of year classes to mean length at age."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fishsim.arrays import Array, Value
from fishsim.biology.effects import DENSITY, Drivers, Effect
from fishsim.biology.growth.curves import VonBertalanffy
from fishsim.biology.growth.millar_myers import MillarMyers
from fishsim.data.sizes.at_age import Sizes
from fishsim.errors import FishsimError
from fishsim.fitting.core.findings import FitFindings
from fishsim.fitting.core.groups import Member, regress
from fishsim.fitting.core.growth_file import GrowthFile, sized
from fishsim.fitting.core.least_squares import Derived, Parameter, Problem, Solution, Values
from fishsim.fitting.core.options import COVARIATES, REGRESSION, WEIGHTING, Options
from fishsim.fitting.core.samples import TooFewData, begin, fit_apart, in_length, mean_cells, weighted
from fishsim.fitting.curves.at_age import doubts, require_ages
from fishsim.fitting.curves.search import Shape, best_curve
from fishsim.fitting.reference.covariates import (
    Covariates,
    Terms,
    against_plain,
    judge_terms,
    label,
    read_covariates,
)
from fishsim.text import listing
from fishsim.units import LENGTH

_VARIANTS = {1: "1: k", 2: "2: L_inf", 3: "3: L_inf, lasting"}
_PAPER_NAMES = {DENSITY: "d", "temperature": "t"}


def fit_millar_myers(sizes: Sizes, options: Options, relation: dict | None) -> FitFindings:
    allowed = {*REGRESSION, *WEIGHTING, *COVARIATES, "variant", "first_affected_age"} - {"share", "free"}
    options.allow(allowed, "Millar and Myers' models")
    findings = begin("millar_myers", sizes)
    covariates = read_covariates(options, findings, usual_year="end")
    if covariates is None:
        raise FishsimError(
            "Millar and Myers' models need yearly covariates.", "Give their file with --covariates."
        )
    sizes.require_years()
    cells = mean_cells(in_length(sizes, findings, relation), findings)
    cells = weighted(cells, options, findings, options.log)
    return fit_apart(findings, cells, lambda own, rows: _fit(own, rows, covariates, options))


@dataclass(frozen=True)
class _Model:
    """One variant with one set of effects."""

    variant: int
    terms: Terms
    covariates: Covariates
    first_affected_age: int

    @cached_property
    def _effects(self) -> dict[str, Effect]:
        blocks = {name: self.covariates.effect(name, form, 0.0) for name, form in self.terms}
        return {name: Effect.model_validate({**block, "range": None}) for name, block in blocks.items()}

    @cached_property
    def _drivers(self) -> Drivers:
        return Drivers(covariates={name: self.covariates.table[name].to_numpy() for name, _ in self.terms})

    def law(self, values: Values) -> MillarMyers:
        effects = {
            n: effect.model_copy(update={"slope": values[f"{n}_slope"]})
            for n, effect in self._effects.items()
        }
        given: dict[str, Any] = {
            "l_inf": values["l_inf"],
            "k": values["k"],
            "a": _a(values),
            "effects": effects,
        }
        given |= {"variant": self.variant, "first_affected_age": self.first_affected_age}
        return MillarMyers.model_construct(**given)

    def yearly_effect(self, values: Values) -> Array:
        """Return e for each year of the covariates."""
        return np.asarray(self.law(values).level(self._drivers))

    def lengths(self, values: Values, cells: Array) -> Array:
        """Follow each cell's year class from birth. `cells` holds a row of ages and a row of year classes."""
        law = self.law(values)
        effect, (ages, born) = np.asarray(law.level(self._drivers)), cells
        years = self.covariates.table.index.to_numpy()
        length = law.length_at(np.minimum(ages, self.first_affected_age - 1))
        for age in range(self.first_affected_age - 1, int(ages.max())):
            position = np.minimum(np.searchsorted(years, born + age), len(years) - 1)
            length = np.where(age < ages, law.length_after(length, age, effect[..., position]), length)
        return np.asarray(length)

    def problem(self, plain: Solution, cells: Array, unit: str) -> Problem:
        """Extend the problem of the plain curve by the slopes, scaled so that no unit of theirs matters."""
        base, values = plain.problem, plain.values
        shifted, own_unit = ("k", "per year") if self.variant == 1 else ("l_inf", unit)
        slopes, derived = [], [Derived("a", _a)]
        for name, form in self.terms:
            scale = values[shifted] / self.covariates.regressor(name, form).std()
            slope_unit = self.covariates.slope_unit(own_unit, name, form)
            slopes.append(Parameter(f"{name}_slope", -1e3 * scale, 1e3 * scale, slope_unit, scale=scale))
        observed = replace(base.observations[0], predict=self.lengths, x=cells, smooth=False)
        return Problem([observed], [*base.parameters, *slopes], base.fixed, derived)


def _a(values: Values) -> Value:
    return np.exp(values["k"] * values["t0"])


def _cells_with_covariates(
    findings: FitFindings, rows: pd.DataFrame, covariates: Covariates, onset: int
) -> tuple[pd.DataFrame, set]:
    """Return the cells whose year class has covariates for all its affected years, and those years."""
    known = set(covariates.table.index)
    lives = [
        set(range(year - age + onset, year)) for year, age in zip(rows["year"], rows["age"], strict=True)
    ]
    covered = np.array([life <= known for life in lives])
    years = set().union(*(life for life, kept in zip(lives, covered, strict=True) if kept))
    if not years:
        cause = f"No year class has covariates for its growth from age {onset} on."
        raise TooFewData(cause, "Check that both files cover the same years.")
    if not covered.all():
        findings.notes.append(
            f"{(~covered).sum():,} of {len(rows):,} means are in none of the fits, "
            "since their year class lived "
            f"through a year without covariates after age {onset}."
        )
    return rows[covered], years


def _fit(findings: FitFindings, rows: pd.DataFrame, covariates: Covariates, options: Options) -> None:
    rows, years = _cells_with_covariates(findings, rows, covariates, options.first_affected_age - 1)
    covariates, shape = covariates.within(years), Shape(VonBertalanffy, True, findings.unit)
    require_ages(rows, 3 + len(covariates.columns))
    ages, lengths, weights = (rows[name].to_numpy(float) for name in ("age", "size", "weight"))
    fixed = options.fixed(shape.parameters(ages, lengths.max()))
    plain = best_curve(shape, ages, lengths, weights, fixed, options.log)
    curves = {"3-parameter curve": plain}
    if "t0" not in fixed:
        curves = {
            "2-parameter curve": best_curve(shape, ages, lengths, weights, {**fixed, "t0": 0.0}, options.log),
            **curves,
        }

    cells = np.array([ages, rows["year"] - ages])
    fits: dict[tuple[int, Terms], Solution] = {}
    for variant in [options.variant] if options.variant else _VARIANTS:
        for terms in covariates.models():
            model = _Model(variant, terms, covariates, options.first_affected_age)
            nested = [
                fit for (other, part), fit in fits.items() if other == variant and set(part) < set(terms)
            ]
            zeros = {f"{name}_slope": 0.0 for name, _ in terms}
            starts = [zeros | fit.values for fit in [plain, *nested]]
            fits[variant, terms] = model.problem(plain, cells, findings.unit).solve(starts)
    variant, terms = min(
        (key for key in fits if len(key[1]) == len(covariates.columns)), key=lambda k: fits[k].rss
    )
    best, model = fits[variant, terms], _Model(variant, terms, covariates, options.first_affected_age)

    member, _ = regress(findings, rows, lambda _: best, options)
    listed: list[tuple[str, Terms, Solution]] = [(name, (), fit) for name, fit in curves.items()] + [
        (_VARIANTS[v], t, f) for (v, t), f in fits.items()
    ]
    findings.tables["comparison"] = pd.DataFrame(
        _comparison_row(*entry, plain, covariates) for entry in listed
    )
    findings.summary.append(
        f"Model {variant} with {label(terms)} fits best. "
        f"It explains {100 * (1 - best.rss / max(plain.rss, 1e-300)):.0f} % "
        f"of the 3-parameter curve's sum of squares, on {best.n:,} means."
    )
    sums = {part: (fit.rss, fit.dof) for (other, part), fit in fits.items() if other == variant}
    findings.tables["effect_tests"] = judge_terms(findings, terms, {(): (plain.rss, plain.dof), **sums})
    findings.tables["residuals"] = member.residuals(**rows[["year", "age"]])
    _report(findings, model, member, shape)


def _comparison_row(
    name: str, terms: Terms, fit: Solution, plain: Solution, covariates: Covariates
) -> dict[str, object]:
    values = fit.values
    return {
        "model": name,
        "effects": label(terms),
        **{"l_inf": values["l_inf"], "k": values["k"], "a": float(_a(values))},
        **{f"{effect}_slope": values.get(f"{effect}_slope", np.nan) for effect in covariates.columns},
        **against_plain(fit.rss, fit.dof, plain.rss, plain.dof),
        "aicc": fit.aicc,
    }


def _report(findings: FitFindings, model: _Model, member: Member, shape: Shape) -> None:
    values, covariates = member.values, model.covariates
    for name, symbol in _PAPER_NAMES.items():
        if name in covariates.columns:
            slope = findings.row(f"{name}_slope")
            turned = {"estimate": -slope["estimate"], "lower": -slope["upper"], "upper": -slope["lower"]}
            findings.parameters.loc[symbol] = {**slope, **turned, "status": "derived"}
    if member.solution.dof > 0 and (warning := doubts(findings, shape, member, ["l_inf", "k", "t0"])):
        findings.warnings.append(warning)
    shifted = "k" if model.variant == 1 else "l_inf"
    level = values[shifted] + model.yearly_effect(values)
    years = covariates.table.index + covariates.lag
    if (level <= 0).any():
        findings.warnings.append(
            f"{shifted} + e fell below zero in {listing(years[level <= 0])}, and was held there."
        )
    findings.tables["yearly_effect"] = pd.DataFrame({"year": years, "effect": level - values[shifted]})

    findings.title, findings.figures = (
        "Millar and Myers' growth with covariates",
        ["trajectories", "residual_grid", "residuals"],
    )
    findings.labels = {"age": "Age (years)", "observed": findings.size_label}
    findings.details |= {"variant": model.variant, "first_affected_age": model.first_affected_age}
    covariates.state(findings, model.terms)
    findings.assumptions["Tests"] = caveat = (
        "The F tests take the means as independent. "
        "Those of one year or one year class seldom are, so the p values "
        "are too small; --model reference --covariates counts each year once."
    )
    findings.notes.append(caveat)

    # A law takes e in cm, whatever unit l_inf is written in.
    to_law = 1.0 if model.variant == 1 else LENGTH[findings.unit]
    curve = {"l_inf": sized(values["l_inf"], findings.unit), "k": values["k"], "a": float(_a(values))}
    file = GrowthFile(
        {
            "model": "millar_myers",
            "variant": model.variant,
            **curve,
            "first_affected_age": model.first_affected_age,
        },
        comments=[
            f"Each slope is the change in {'k' if model.variant == 1 else 'L_inf, in cm,'} per unit "
            "of its covariate."
        ],
    )
    covariates.drive(file, model.terms, {name: to_law * values[f"{name}_slope"] for name, _ in model.terms})
    findings.growth[None] = file
