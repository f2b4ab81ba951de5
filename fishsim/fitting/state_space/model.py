"""Reference growth as a linear Gaussian system.

A year of growth is linear in x, the cube root of mass: x' = φ x + gain, with φ = exp(−K/3) and
gain = (1 − φ) m_RF^(1/3) A_RF / K. A cohort's state is 3 (x / x̄ − 1), x̄ being its age's typical value.
That is close to the fraction by which its mass is off the typical one, and has no unit.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from fishsim.arrays import Array
from fishsim.fitting.state_space.forms import Form, Prior, positive
from fishsim.fitting.state_space.kalman import System
from fishsim.fitting.state_space.survey import Survey

Entries = tuple[str, Any, Array]
"""A matrix of the system, an index into it, and the values there with one row for each set of parameters."""

_DIGITS = 8  # Rounding the scaled data makes the search take the same path whatever their unit.
_LEAST_VARIANCE = 1e-6
_NOT_ZERO = 1e-12  # The filter gives no derivative at an entry of the transition that is exactly zero.
RECRUIT_WANDER = 3.0  # A recruit's size sums several years of growth.
_ERROR_STEP, _ERROR_BEND = 0.6, 0.45  # Prior sd of the first and second differences of log error by age.


class Model:
    """One form of the model for one table, with `ahead` empty years after it."""

    def __init__(self, survey: Survey, form: Form, ahead: int = 1, catabolism: float | None = None) -> None:
        self.survey = survey
        years, ages = survey.mass.shape
        self.ages = ages
        # Empty years before the table let its first cohorts grow up under the model too.
        self.past, self.future = slice(ages, ages + years), slice(ages + years, None)
        self.years = survey.years[0] - ages + np.arange(ages + years + ahead)

        logs = np.log(survey.mass)
        self.typical = np.exp(pd.DataFrame(logs).mean().interpolate(limit_direction="both").to_numpy())
        self.scale = float(np.exp(np.log(self.typical).mean()))
        self.root = np.cbrt(self.typical / self.scale).round(_DIGITS)
        self._lay_out_states()
        self.observed = np.full((len(self.years), len(self.design)), np.nan)
        self.observed[self.past, :ages] = 3 * (np.cbrt(survey.mass / self.typical) - 1)
        self._observe_covariates()
        self.observed = self.observed.round(_DIGITS)
        self.inflation = np.ones((len(self.years), ages))
        """Of each cell's error variance. It is above one for wild cells."""
        self._stated = self._stated_everywhere()
        self._set_priors(form, catabolism)

    def _lay_out_states(self) -> None:
        ages, covariates = self.ages, self.survey.covariates.shape[1]
        sizes = [ages, ages, ages, covariates, 3]
        self.cohorts, self.levels, self.drifts, self.covariates, singles = np.split(
            np.arange(sum(sizes)), np.cumsum(sizes)[:-1]
        )
        self.growth, self.recruit, self.survey_error = singles
        self.design = np.zeros((ages + covariates, sum(sizes)))
        self.design[np.arange(ages), [self.cohorts, self.drifts]] = 1
        self.true_mass = self.design[:ages].copy()
        """Rows that turn the state into masses without sampling error."""
        self.design[:ages, self.survey_error] = 1
        self.design[ages + np.arange(covariates), self.covariates] = 1

    def _observe_covariates(self) -> None:
        """Make each covariate an AR(1) state that is seen exactly, so gaps and the future are uncertain."""
        table = self.survey.covariates
        grown = table.reindex(self.survey.years[:-1])
        self.covariate_mean, self.covariate_sd = grown.mean(), grown.std()
        if table.empty:
            return
        scores = (table - self.covariate_mean) / self.covariate_sd
        self.observed[:, self.ages :] = scores.reindex(self.years).to_numpy()
        known = scores.reindex(grown.index)
        rho = (known * known.shift()).mean().fillna(0.0).clip(0.01, 0.95).to_numpy()
        filled = known.fillna(0.0).to_numpy()
        together = 0.99 * np.corrcoef(filled, rowvar=False) + 0.01 * np.eye(len(rho))
        self._covariate_rho = rho.round(_DIGITS)
        self._covariate_shocks = (together * np.sqrt(np.outer(1 - rho**2, 1 - rho**2))).round(_DIGITS)

    def _stated_everywhere(self) -> Array | None:
        """Give a cell without a stated error its age's usual one: that of the last five, if it is to come."""
        if self.survey.stated_variance is None:
            return None
        stated = pd.DataFrame(self.survey.stated_variance, self.survey.years)
        stated = stated.reindex(self.years).fillna(stated.median()).fillna(stated.stack().median())
        stated.iloc[self.future] = stated.iloc[self.past].tail(5).median().to_numpy()
        return stated.to_numpy().round(_DIGITS)

    def _set_priors(self, form: Form, catabolism: float | None) -> None:
        """The parameters are the form's, the covariates' slopes, and log sampling error by age."""
        priors, self._fixed = dict(form), {}
        if catabolism is not None:
            del priors["catabolism"]
            self._fixed["catabolism"] = catabolism
        if self._stated is not None:
            priors |= {"stated_error": positive(1.0, 0.5), "error_sd": positive(0.03, 1.2)}
        priors |= {f"slope {at}": Prior(0.0, form["slope"].spread) for at in range(len(self.covariates))}
        del priors["slope"]
        self.priors = priors
        named = len(priors)
        self.centre = np.array([prior.centre for prior in priors.values()] + [0.0] * self.ages)
        self.precision = np.diag([prior.spread**-2 for prior in priors.values()] + [0.0] * self.ages)
        steps, bends = (np.diff(np.eye(self.ages), order, axis=0) for order in (1, 2))
        sum_to_zero = (20 / self.ages) ** 2
        self.precision[named:, named:] = (
            steps.T @ steps / _ERROR_STEP**2 + bends.T @ bends / _ERROR_BEND**2 + sum_to_zero
        )

    def values(self, points: Array) -> dict[str, Array]:
        """Name the columns of `points`, a row for each set of parameters, on their natural scales."""
        values: dict[str, Array] = defaultdict(lambda: np.zeros((len(points), 1)))
        values |= {name: np.full((len(points), 1), value) for name, value in self._fixed.items()}
        for at, (name, prior) in enumerate(self.priors.items()):
            values[name] = prior.value(points[:, at : at + 1])
        values["error_by_age"] = np.exp(points[:, len(self.priors) :])
        values["slopes"] = points[:, len(self.priors) - len(self.covariates) : len(self.priors)]
        return values

    def gains(self, catabolism: Any) -> Array:
        """Return the gain that takes each age's typical size to the next one's."""
        return self.root[1:] - np.exp(-catabolism / 3) * self.root[:-1]

    def entries(self, points: Array) -> list[Entries]:
        value = self.values(points)
        return [*self._growth(value), *self._processes(value), *self._sampling(value)]

    def system(self, entries: list[Entries]) -> System:
        """Assemble the system for the first set of parameters."""
        years, (cells, size) = len(self.years), self.design.shape
        square = (size, size)
        system = System(*map(np.zeros, (square, (years, size), square, square, (years, cells))))
        for matrix, index, values in entries:
            getattr(system, matrix)[index] = values[0]
        system.errors[:] += _LEAST_VARIANCE
        return system

    def _growth(self, value: dict[str, Array]) -> Iterator[Entries]:
        """Move each cohort up an age, and bring in the recruits."""
        root, cohorts, levels = self.root, self.cohorts, self.levels
        older, youngest = cohorts[1:], cohorts[:1]
        kept = np.exp(-value["catabolism"] / 3) * root[:-1] / root[1:]
        yield "transition", (older, cohorts[:-1]), kept
        gains = self.gains(value["catabolism"])
        shortfall = 3 * (gains.mean(axis=1, keepdims=True) - gains) / root[1:]
        yield "drift", (slice(None), older), shortfall[:, None]

        # The levels are the recruits' mean size, and each age's mean gain. The mean of the gains
        # is all but free, and their spread is that of the age offsets.
        yield "transition", (cohorts, levels), np.r_[1, 1 / root[1:]][None]
        yield "transition", (levels, levels), np.ones((1, self.ages))
        yield "start", (levels[:1], levels[:1]), np.ones((1, 1))
        yield "start", _square(levels[1:]), 1 + value["offset_sd"][:, None] ** 2 * np.eye(self.ages - 1)
        steps = value["wander_sd"] * np.r_[RECRUIT_WANDER, np.ones(self.ages - 1)]
        yield "shocks", _square(levels), _linked(steps, value["wander_link"])

        felt = 1 / root[None, 1:]
        yield "transition", (older, self.growth), felt
        for at, state in enumerate(self.covariates):
            yield "transition", (older, state), felt * value["slopes"][:, at : at + 1] + _NOT_ZERO
        yield "transition", (youngest, self.recruit), np.ones((1, 1))
        yield "shocks", (youngest, youngest), value["recruit_scatter"] ** 2
        yield "shocks", _square(older), _linked(value["cell_sd"] / root[1:], value["cell_link"])

    def _processes(self, value: dict[str, Array]) -> Iterator[Entries]:
        """The AR(1) processes, which start in their stationary state."""
        for name, state in (("growth", self.growth), ("recruit", self.recruit)):
            variance, rho = value[f"{name}_sd"] ** 2, value[f"{name}_rho"]
            yield "transition", ([state], state), rho + _NOT_ZERO
            yield "start", ([state], state), variance
            yield "shocks", ([state], state), variance * (1 - rho**2)
        sd = value["drift_sd"] * value["error_by_age"] ** value["drift_tilt"]
        covariance, rho = _linked(sd, value["drift_link"]), value["drift_rho"]
        yield "transition", (self.drifts, self.drifts), rho.repeat(self.ages, axis=1)
        yield "start", _square(self.drifts), covariance
        yield "shocks", _square(self.drifts), covariance * (1 - rho[:, None] ** 2)
        if len(self.covariates):
            rho, shocks = self._covariate_rho, self._covariate_shocks
            yield "transition", (self.covariates, self.covariates), rho[None]
            yield "start", _square(self.covariates), (shocks / (1 - np.outer(rho, rho)))[None]
            yield "shocks", _square(self.covariates), shocks[None]

    def _sampling(self, value: dict[str, Array]) -> Iterator[Entries]:
        yield "shocks", ([self.survey_error], self.survey_error), value["survey_sd"] ** 2
        variance = (value["error_sd"] * value["error_by_age"])[:, None] ** 2
        if self._stated is not None:
            variance = variance + value["stated_error"][:, None] ** 2 * self._stated
        yield "errors", (slice(None), slice(self.ages)), variance * self.inflation

    def slopes_by_age(self, point: Array, system: System, gradient: System) -> Array:
        """Carry a gradient on to each age's log sampling error, which scales that error and its drift."""
        value, drifts = self.values(point[None]), _square(self.drifts)
        by_drift = (
            gradient.start[drifts] * system.start[drifts] + gradient.shocks[drifts] * system.shocks[drifts]
        )
        by_error = (gradient.errors[:, : self.ages] * self.inflation).sum(axis=0)
        variance = (value["error_sd"] * value["error_by_age"])[0] ** 2
        return 2 * by_error * variance + value["drift_tilt"][0] * (by_drift + by_drift.T).sum(axis=1)

    def mass(self, size: Array) -> Array:
        """Turn sizes on the model's scale into masses."""
        return self.typical * np.maximum(1 + size / 3, 0.05) ** 3

    def doubts(self, settled: bool) -> list[str]:
        """Return the warnings of a finished search."""
        warnings = (
            [] if settled else ["The search for the best fit did not settle, so the results are rough."]
        )
        if (wild := self.inflation[self.past] > 4).any():
            cells = self.survey.name_cells(wild)
            warnings.append(f"Gave little weight to {cells}, far from what the other cells predict.")
        return warnings


def _square(states: np.ndarray) -> tuple[slice, slice]:
    return (slice(states[0], states[-1] + 1),) * 2


def _linked(sd: Array, link: Array) -> Array:
    """Return covariances between ages, whose correlation falls by the factor `link` with each year apart."""
    ages = np.arange(sd.shape[1])
    return sd[:, :, None] * sd[:, None] * (link**ages)[:, np.abs(ages[:, None] - ages)]
