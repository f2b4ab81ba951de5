"""K and G_RF estimated apart from sampling noise."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from fishsim.arrays import Array
from fishsim.errors import FishsimError
from fishsim.fitting.state_space.forms import PLAIN, Form
from fishsim.fitting.state_space.future import Future, future
from fishsim.fitting.state_space.kalman import smooth
from fishsim.fitting.state_space.model import Model
from fishsim.fitting.state_space.predict import WILD, predict
from fishsim.fitting.state_space.solve import Trial, evaluate, solve
from fishsim.fitting.state_space.survey import Survey, prepare

_FEWEST_DOF = 3.0  # Below this the delta method, from which they come, is no guide.
_WILD = 3.0
_STEP = 1e-3


class Estimate(NamedTuple):
    """A value with its standard error and 95 % interval. These three are NaN for a value held fixed."""

    estimate: float
    se: float
    lower: float
    upper: float


class Process(NamedTuple):
    """An AR(1) process over years."""

    mean: Estimate
    sd: Estimate
    """The marginal standard deviation."""
    rho: Estimate


@dataclass(frozen=True)
class StateSpaceFit:
    """Reference growth fitted to a table in kg, for a reference fish of 1 kg. Rates are per year.

    Year y's growth takes a cohort from its mass in year y to its mass in year y + 1. Intervals are 95 %.
    Tables of years by ages have every year and age from the first to the last, gaps included.
    """

    catabolism: Estimate
    """K."""
    growth: Process
    """G_RF. With covariates, `mean` holds at their means, and `sd` and `rho` are of what they leave."""
    yearly: pd.DataFrame
    """`year`, `reference_growth`, `lower`, `upper`, `n` (cohorts weighed in both y and y + 1) and `se`."""
    slopes: pd.DataFrame
    """By covariate: `estimate`, `se`, `lower` and `upper` of G_RF per unit, and the covariate's `mean`,
    `sd`, `min` and `max` over the years of growth. G_RF = mean + sum of slope × (covariate − its mean)."""
    age_offsets: pd.DataFrame
    """By age, but for the oldest: `estimate`, `se`, `lower` and `upper` of what is added to G_RF in the
    year from that age to the next. The estimates sum to zero, and suit a growth block's `age_offsets`."""
    recruits: Process
    """True mass at the youngest age. `mean` is its median in kg; `sd` and `rho` are those of its log."""
    sampling_error: pd.Series
    """By age: the standard deviation of log mass as observed about true mass, in a typical year."""
    survey_error: Estimate
    """The standard deviation of a further error in log mass that all ages share in a year."""
    cohort_sd: Estimate
    """The standard deviation of one cohort's G_RF about the year's."""
    mean_mass: pd.Series
    """By age: the mass of a median recruit that grows at the mean G_RF with the age offsets."""
    smoothed: pd.DataFrame
    """Years by ages: true mass, given all the data."""
    residuals: pd.DataFrame
    """A row for each cell used: `year`, `age`, `observed`, `fitted` (the smoothed mass), `residual`
    (log of observed over fitted), `standardised` (the error of predicting it from earlier cells, in
    standard deviations) and `weight` (below 1 for a wild cell)."""
    log_likelihood: float
    """Of the log masses, with the means integrated out. Compare it only between fits of the same table."""
    n: int
    """Cells used."""
    n_parameters: int
    """Counting each age's sampling error and the two means, but not the offsets, which are random."""
    future: Future
    warnings: list[str]
    _survey: Survey = field(repr=False)

    @property
    def aicc(self) -> float:
        spare = self.n - self.n_parameters - 1
        return 2 * self.n_parameters * self.n / spare - 2 * self.log_likelihood if spare > 0 else math.nan

    @cached_property
    def next_year(self) -> pd.DataFrame:
        """From `forecast_mass`, for the year after the table: `year`, `age`, `mass`, `lower`, `upper`."""
        return predict(self._survey, 1).table


def fit_state_space(
    table: pd.DataFrame,
    *,
    catabolism: float | None = None,
    counts: pd.DataFrame | None = None,
    se: pd.DataFrame | None = None,
    covariates: pd.DataFrame | None = None,
    form: Form = PLAIN,
    ahead: int = 1,
) -> StateSpaceFit:
    """Fit a table of years by ages in kg, in which NaN, zero and negative cells are gaps.

    `catabolism` holds K fixed. `counts` (fish weighed) and `se` (standard errors, in kg) are laid out like
    the table. `covariates` has years as its index; year y's values act on growth from y to y + 1.
    """
    if catabolism is not None and not (isinstance(catabolism, Real) and 0 < catabolism <= 18):
        cause = f"Catabolism K cannot be {catabolism}."
        raise FishsimError(cause, "Give a rate per year above 0 and at most 18, such as 0.38.")
    survey = prepare(table, counts, se, covariates)
    model = Model(survey, form, ahead, catabolism)
    best, settled = solve(model, _WILD if form is PLAIN else WILD)
    found = _Posterior(model, best)
    fixed = Estimate(catabolism or math.nan, math.nan, math.nan, math.nan)
    k = fixed if catabolism else found.one("catabolism", log=True)
    ages = pd.Index(survey.ages, name="age")
    smoothed = model.mass(best.smoothed.state[model.past] @ model.true_mass.T)
    errors = (best.system.errors[:, : model.ages] / model.inflation)[model.past]
    residuals = _residuals(model, best, smoothed)
    return StateSpaceFit(
        catabolism=k,
        growth=Process(found.one("mean"), found.one("growth_sd", log=True), found.rho("growth_rho")),
        yearly=_yearly(survey, found.many("yearly")),
        slopes=_slopes(model, found.many("slopes")),
        age_offsets=found.many("offsets").set_axis(ages[:-1]),
        recruits=Process(
            found.one("recruit_mean", log=True), found.one("recruit_sd", log=True), found.rho("recruit_rho")
        ),
        sampling_error=pd.Series(np.sqrt(np.median(errors, axis=0)), ages, name="sampling_error"),
        survey_error=found.one("survey_sd", log=True),
        cohort_sd=found.one("cell_sd", log=True),
        mean_mass=pd.Series(_mean_mass(model, best, k.estimate), ages, name="mass"),
        smoothed=survey.frame(smoothed),
        residuals=residuals,
        log_likelihood=_log_likelihood(model, best),
        n=len(residuals),
        n_parameters=len(best.point) + 1,
        future=future(
            model, best, _growth_rows(model, best.point)[0], _state_variances(model, best)["mean"].item()
        ),
        warnings=[*survey.warnings, *model.doubts(settled), *_doubts_of_catabolism(k)],
        _survey=survey,
    )


class _Posterior:
    """The uncertainty of the quantities reported: that of the states, plus what the parameters' adds.

    A variance is itself estimated: that of the mean G_RF from few effective years, and that of K from few
    age offsets. So intervals take Student's t with Satterthwaite's 2 variance² / its own variance as dof.
    """

    def __init__(self, model: Model, best: Trial) -> None:
        def measured(trial: Trial) -> tuple[Array, dict[str, Array], dict[str, Array]]:
            return trial.gradient, _quantities(model, trial), _state_variances(model, trial)

        # Only these are kept of each trial, whose covariances are large.
        near = [measured(evaluate(model, best.point + step)) for step in _STEP * np.eye(len(best.point))]
        gradients, quantities, variances = zip(*near, strict=True)
        curvature = (np.array(gradients) - best.gradient) / _STEP
        # In no direction is a parameter let be less certain than twice its prior's spread.
        prior = np.linalg.inv(np.linalg.cholesky(model.precision)).T
        strengths, directions = np.linalg.eigh(prior.T @ (curvature + curvature.T) / 2 @ prior)
        root = prior @ directions / np.sqrt(np.maximum(strengths, 0.25))

        def with_variances(found: dict[str, Array], moved: Sequence[dict[str, Array]]) -> tuple[dict, dict]:
            """Return what is found at the best parameters, and its variance by the delta method."""
            slopes = {name: np.array([other[name] - found[name] for other in moved]) for name in found}
            return found, {name: ((slopes[name].T @ root / _STEP) ** 2).sum(axis=1) for name in found}

        self._values, of_parameters = with_variances(_quantities(model, best), quantities)
        of_states, doubt = with_variances(_state_variances(model, best), variances)
        if "catabolism" in model.priors:
            relative = np.square(_sensitivity_of_catabolism(model, best) @ root).sum()
            doubt["catabolism"] = relative * of_parameters["catabolism"] ** 2
        self._se, self._reach = {}, {}
        for name, variance in of_parameters.items():
            total = variance + of_states.get(name, 0.0)
            dof = 2 * total**2 / np.maximum(doubt[name], 1e-100) if name in doubt else np.inf
            self._se[name] = np.sqrt(total)
            self._reach[name] = stdtrit(np.clip(dof, _FEWEST_DOF, 1e9), 0.975) * self._se[name]

    def many(self, name: str) -> pd.DataFrame:
        value, se, reach = self._values[name], self._se[name], self._reach[name]
        return pd.DataFrame({"estimate": value, "se": se, "lower": value - reach, "upper": value + reach})

    def one(self, name: str, log: bool = False) -> Estimate:
        value, se, reach = (part[name].item() for part in (self._values, self._se, self._reach))
        if log:
            factor = math.exp(min(reach / value, 50))
            return Estimate(value, se, value / factor, value * factor)
        return Estimate(value, se, value - reach, value + reach)

    def rho(self, name: str) -> Estimate:
        value, se, _, upper = self.one(name)
        centre, reach = math.atanh(value), (upper - value) / (1 - value**2)
        return Estimate(value, se, math.tanh(centre - reach), math.tanh(centre + reach))


def _sensitivity_of_catabolism(model: Model, best: Trial) -> Array:
    """Return the derivatives by the other parameters of the log of K's precision."""
    at = list(model.priors).index("catabolism")
    step = 10 * _STEP * np.eye(len(best.point))[at]
    below, above = (evaluate(model, best.point + side * step).gradient for side in (-1, 1))
    precision = max((above - below)[at] / (2 * step[at]), model.precision[at, at])
    return np.where(step, 0.0, (below - 2 * best.gradient + above) / step[at] ** 2 / precision)


def _growth_rows(model: Model, point: Array) -> tuple[float, Array, Array, Array]:
    """Return G_RF per unit of state, and the rows that give its mean, its yearly value and the offsets."""
    value = model.values(point[None])
    k = value["catabolism"].item()
    unit = k / -math.expm1(-k / 3) * np.cbrt(model.scale) / 3
    states = np.eye(model.design.shape[1])
    mean = states[model.levels[1:]].mean(axis=0, keepdims=True)
    yearly = mean + states[model.growth] + value["slopes"] @ states[model.covariates]
    return unit, unit * mean, unit * yearly, unit * (states[model.levels[1:]] - mean)


def _quantities(model: Model, trial: Trial) -> dict[str, Array]:
    value = {name: column[0] for name, column in model.values(trial.point[None]).items()}
    unit, mean, yearly, offsets = _growth_rows(model, trial.point)
    k, state = value["catabolism"], trial.smoothed.state[model.past]
    base = 3 * unit * model.gains(k).mean() - k
    return value | {
        "mean": base + mean @ state[-1],
        "yearly": base + state[:-1] @ yearly[0],
        "offsets": offsets @ state[-1],
        "slopes": unit * value["slopes"] / model.covariate_sd.to_numpy(float),
        "growth_sd": unit * value["growth_sd"],
        "cell_sd": unit * value["cell_sd"],
        "recruit_mean": model.mass(state[-1, model.levels[0]])[:1],
    }


def _state_variances(model: Model, best: Trial) -> dict[str, Array]:
    _, mean, yearly, offsets = _growth_rows(model, best.point)
    recruits = model.typical[0] * np.eye(mean.size)[model.levels[:1]]
    end = model.past.stop
    last = best.smoothed.variance(np.vstack([mean, recruits, offsets]), slice(end - 1, end))[0]
    return {
        "mean": last[:1],
        "yearly": best.smoothed.variance(yearly, model.past)[:-1, 0],
        "recruit_mean": last[1:2],
        "offsets": last[2:],
    }


def _yearly(survey: Survey, found: pd.DataFrame) -> pd.DataFrame:
    table = found.rename(columns={"estimate": "reference_growth"})
    table.insert(0, "year", survey.years[:-1])
    cohorts = np.isfinite(survey.mass[:-1, :-1] + survey.mass[1:, 1:]).sum(axis=1)
    return table.drop(columns="se").assign(n=cohorts, se=table["se"])


def _slopes(model: Model, found: pd.DataFrame) -> pd.DataFrame:
    grown = model.survey.covariates.reindex(model.survey.years[:-1])
    table = found.set_axis(pd.Index(grown.columns, name="covariate"))
    return table.assign(mean=grown.mean(), sd=grown.std(), min=grown.min(), max=grown.max())


def _mean_mass(model: Model, best: Trial, catabolism: float) -> Array:
    levels = best.smoothed.state[-1, model.levels]
    roots = [model.root[0] * (1 + levels[0] / 3)]
    for gain in model.gains(catabolism).mean() + levels[1:] / 3:
        roots.append(math.exp(-catabolism / 3) * roots[-1] + gain)
    return model.scale * np.array(roots) ** 3


def _residuals(model: Model, best: Trial, smoothed: Array) -> pd.DataFrame:
    survey = model.survey
    used = np.nonzero(np.isfinite(survey.mass))
    columns = {
        "observed": survey.mass,
        "fitted": smoothed,
        "residual": np.log(survey.mass / smoothed),
        "standardised": best.smoothed.innovation[model.past],
        "weight": 1 / model.inflation[model.past],
    }
    labels = {"year": survey.years[used[0]], "age": survey.ages[used[1]]}
    return pd.DataFrame(labels | {name: values[used] for name, values in columns.items()})


def _log_likelihood(model: Model, best: Trial) -> float:
    """Leave out the density of the covariates, and change the scale from cube roots to logs."""
    total = best.smoothed.log_likelihood + np.nansum(np.log1p(model.observed[:, : model.ages] / 3))
    if len(model.covariates):
        alone = model.observed.copy()
        alone[:, : model.ages] = np.nan
        total -= smooth(best.system, model.design, alone).log_likelihood
    return float(total)


def _doubts_of_catabolism(k: Estimate) -> list[str]:
    if not k.upper > 4 * k.lower:
        return []
    span = f"{k.lower:.2g} to {k.upper:.2g}"
    return [f"The table says little about K ({span}). If it is known, hold it with --catabolism."]
