"""Weighted nonlinear least squares: the problem, its solution, and the comparison of solutions.

The search runs in *coordinates*: the log of a positive parameter, or else the parameter over its scale.
Models take each parameter as a number or as a column of trials, so that a Jacobian is one evaluation.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, partial

import numpy as np
import pandas as pd
from scipy.optimize import leastsq
from scipy.special import fdtrc

from fishsim.arrays import Array, Value
from fishsim.fitting.core.strata import Design, Strata

Values = Mapping[str, Value]
Batch = Callable[[Array], Array]
"""Maps rows of coordinates to rows of results."""

_DIFFERENCE = 1e-5
_MOST_POINTS = 3000


@dataclass(frozen=True)
class Parameter:
    """`low` and `high` only limit the search, so an estimate that reaches one is not determined."""

    name: str
    low: float = -math.inf
    high: float = math.inf
    unit: str = ""
    log: bool = False
    scale: float = 1.0
    true_low: bool = False
    """Whether `low` is a value that the parameter can really take."""
    yearly: bool = False
    """Whether it is a time of year, and so repeats."""

    def coordinate(self, value: Value) -> Value:
        return np.log(np.maximum(value, 1e-300)) if self.log else value / self.scale

    def value(self, coordinate: Value) -> Value:
        return np.exp(coordinate) if self.log else coordinate * self.scale


@dataclass(frozen=True)
class Derived:
    """A function of the parameters that is reported with them."""

    name: str
    of: Callable[[Values], Value]
    unit: str = ""
    yearly: bool = False


@dataclass(frozen=True)
class Observations:
    """Observations, and the model that predicts them from `x`."""

    predict: Callable[[Values, Array], Value]
    x: Array
    y: Array
    weights: Array
    log: bool = False
    """Whether errors are lognormal. `y` is then the log of the observations."""
    smooth: bool = False
    """Whether the model is a smooth function of a single x, so that rows can be pooled."""
    names: Mapping[str, str] = field(default_factory=dict)
    """The problem's name for a parameter of the model, where it has another."""
    escapes: Callable[[Values], list[Values]] | None = None
    """For a model with folds at which a search stalls: the changes that lead past one, if it is near."""
    strata: Strata | None = None
    """For fish that were aged by length class. Their weights undo the sampling, and are no precisions."""

    def own(self, values: Values) -> Values:
        return {**values, **{local: values[name] for local, name in self.names.items()}}

    def fitted(self, values: Values, x: Array) -> Array:
        """Predict on the scale of `y`."""
        predicted = np.asarray(self.predict(self.own(values), x))
        if not self.log:
            return predicted
        # Below the floor the log goes on as its tangent, which leads a search back to positive sizes.
        return np.log(np.maximum(predicted, self._floor)) + np.minimum(predicted / self._floor - 1, 0.0)

    @cached_property
    def _floor(self) -> float:
        return 1e-3 * math.exp(self.y.min())

    @cached_property
    def points(self) -> tuple[Array, Array, Array]:
        """Return few (x, y, root of weight) whose sum of squares is the rows' but for a constant."""
        x, y, weights = pool(self.x, self.y, self.weights) if self.smooth else (self.x, self.y, self.weights)
        return x, y, np.sqrt(weights)


def pool(x: Array, y: Array, weights: Array, most: int = _MOST_POINTS) -> tuple[Array, Array, Array]:
    """Replace the rows at each x by their mean. If x has too many values, pool narrow bins of it.

    A bin becomes two points, one standard deviation of x either side of its centre on its own regression
    line. That keeps the sum of squares of any model that is straight within the bin.
    """
    codes, distinct = pd.factorize(x)
    if len(distinct) <= most:
        total = np.bincount(codes, weights)
        return distinct, np.bincount(codes, weights * y) / total, total.astype(float)
    even = np.linspace(0, 1, most // 4)
    sample = distinct[:: len(distinct) // most]
    edges = np.union1d(np.quantile(sample, even), x.min() + even * np.ptp(x))
    codes, _ = pd.factorize(np.searchsorted(edges, x))
    total = np.bincount(codes, weights)
    centre, level = np.bincount(codes, weights * x) / total, np.bincount(codes, weights * y) / total
    offset = x - centre[codes]
    spread = np.sqrt(np.bincount(codes, weights * offset**2) / total)
    rise = np.bincount(codes, weights * offset * (y - level[codes])) / total / np.maximum(spread, 1e-300)
    return np.r_[centre - spread, centre + spread], np.r_[level - rise, level + rise], np.r_[total, total] / 2


@dataclass(frozen=True)
class Problem:
    """Sets of observations that share parameters. Those named in `fixed` are not estimated."""

    observations: Sequence[Observations]
    parameters: Sequence[Parameter]
    fixed: Mapping[str, float] = field(default_factory=dict)
    derived: Sequence[Derived] = ()

    @cached_property
    def free(self) -> list[Parameter]:
        return [parameter for parameter in self.parameters if parameter.name not in self.fixed]

    @cached_property
    def bounds(self) -> tuple[Array, Array]:
        low = np.array([parameter.coordinate(parameter.low) for parameter in self.free])
        return low, np.array([parameter.coordinate(parameter.high) for parameter in self.free])

    def escapes(self, at: Array) -> list[Array]:
        """Return coordinates to search on from, if a search may have stalled at these."""
        values, found = self.values(at[None]), []
        for observed in self.observations:
            for changes in observed.escapes(observed.own(values)) if observed.escapes else ():
                moved = values | {observed.names.get(name, name): value for name, value in changes.items()}
                found.append(self.coordinates({name: np.squeeze(value) for name, value in moved.items()}))
        return found

    def coordinates(self, values: Values) -> Array:
        columns = [parameter.coordinate(values[parameter.name]) for parameter in self.free]
        return np.clip(np.array(np.broadcast_arrays(*columns), dtype=float).T, *self.bounds)

    def values(self, trials: Array) -> dict[str, Value]:
        """Turn rows of coordinates into a column for each parameter."""
        return {**self.fixed, **{p.name: p.value(trials[:, i : i + 1]) for i, p in enumerate(self.free)}}

    def residuals(self, trials: Array) -> Array:
        """Return a row of weighted residuals of the pooled points for each row of coordinates."""
        parts = []
        with np.errstate(all="ignore"):
            values = self.values(trials)
            for observed in self.observations:
                x, y, root = observed.points
                part = (y - observed.fitted(values, x)) * root
                parts.append(part if part.ndim == 2 else np.tile(part, (len(trials), 1)))
        return np.fmax(np.fmin(np.concatenate(parts, axis=1), 1e100), -1e100)

    def misfit(self, trials: Array) -> Array:
        return np.square(self.residuals(trials)).sum(axis=1)

    def slopes(self, at: Array) -> Array:
        """Return a row for each coordinate, with the inner products of the residuals' slopes."""
        return jacobian(self.residuals, at)

    def descend(
        self, start: Array, low: Array, high: Array, tolerance: float = 1e-14, spring: Batch | None = None
    ) -> Array:
        """Return the minimum that is reached from `start`. A `spring` adds residuals of its own."""
        return minimise(sprung(self.residuals, spring), start, low, high, tolerance)

    def narrowed(self, solution: "Solution") -> dict[str, "Solution"]:
        """Return, by name, a solution with fewer coordinates for any quantity whose profile it has."""
        return {}

    def solve(self, starts: Iterable[Values]) -> "Solution":
        """Return the best of the minima reached from each start."""
        reached = np.array([self.descend(self.coordinates(s), *self.bounds) for s in starts])
        return Solution(self, reached[np.argmin(self.misfit(reached))])

    def with_observations(self, ys: Iterable[Array]) -> "Problem":
        observations = [replace(observed, y=y) for observed, y in zip(self.observations, ys, strict=True)]
        return replace(self, observations=observations)


def jacobian(function: Batch, at: Array, with_value: bool = False) -> Array:
    """Return central differences, a row for each coordinate, and perhaps the function's value as the last."""
    count, steps = len(at), _DIFFERENCE * np.eye(len(at))
    results = function(np.concatenate([at + steps, at - steps, *[at[None]] * with_value]))
    slopes = (results[:count] - results[count : 2 * count]) / (2 * _DIFFERENCE)
    return np.concatenate([slopes, results[-1:]]) if with_value else slopes


def sprung(residuals: Batch, spring: Batch | None) -> Batch:
    return (
        (lambda trials: np.concatenate([residuals(trials), spring(trials)], axis=1)) if spring else residuals
    )


def _remembering(function: Callable[[Array], Array]) -> Callable[[Array], Array]:
    last = lru_cache(1)(lambda data: function(np.frombuffer(data)))
    return lambda at: last(at.tobytes())


def minimise(residuals: Batch, start: Array, low: Array, high: Array, tolerance: float = 1e-14) -> Array:
    """Run Levenberg-Marquardt within bounds. A coordinate that crosses one stays on it until a restart."""
    if not len(start):
        return start
    best = np.clip(start, low, high)
    # SciPy and MINPACK each ask again for the first point.
    value, slope = _remembering(lambda at: residuals(at[None])[0]), _remembering(partial(jacobian, residuals))
    first = value(best)
    least = first @ first
    padding = np.zeros(max(len(start) - len(first), 0))  # MINPACK wants a residual for each unknown.

    def function(step: Array, origin: Array) -> Array:
        return np.concatenate([value((origin + step).clip(low, high)), padding])

    def slopes(step: Array, origin: Array) -> Array:
        inside = (origin + step).clip(low, high)
        rows = slope(inside) * (inside == origin + step)[:, None]
        return np.pad(rows, ((0, 0), (0, len(padding)))) if len(padding) else rows

    settings = {
        "ftol": tolerance,
        "xtol": tolerance,
        "factor": 1.0,
        "diag": np.ones(len(best)),
        "maxfev": 150,
    }
    for _ in range(4):
        with np.errstate(all="ignore"):
            step, _, found, _, status = leastsq(
                function, np.zeros(len(best)), (best,), slopes, full_output=True, col_deriv=True, **settings
            )
        reached, misfit = best + step, found["fvec"] @ found["fvec"]
        if not (np.isfinite(step).all() and misfit < least):
            break
        gain, least, best = 1 - misfit / least, misfit, reached.clip(low, high)
        if gain < 1e-9 or (status != 5 and (best == reached).all()):
            break
    return best


@dataclass(frozen=True)
class Solution:
    problem: Problem
    at: Array
    """The coordinates of the minimum."""

    @cached_property
    def values(self) -> dict[str, float]:
        return {name: float(np.squeeze(value)) for name, value in self.problem.values(self.at[None]).items()}

    @cached_property
    def errors(self) -> list[Array]:
        """Observed less fitted, for the rows of each set, before weighting."""
        with np.errstate(all="ignore"):
            return [one.y - one.fitted(self.values, one.x) for one in self.problem.observations]

    @cached_property
    def weights(self) -> Array:
        return np.concatenate([observed.weights for observed in self.problem.observations])

    @cached_property
    def rss(self) -> float:
        return float(self.weights @ np.concatenate(self.errors) ** 2)

    @property
    def n(self) -> int:
        return len(self.weights)

    @property
    def dof(self) -> int:
        return self.n - len(self.at)

    @property
    def aicc(self) -> float:
        return aicc(self.rss, self.weights, len(self.at), self.design_effect)

    def sampled_by(self, strata: Strata | None) -> "Solution":
        """Return this solution of one set of observations, with the errors of a sample by length class."""
        if strata is None:
            return self
        (observed,) = self.problem.observations
        return replace(self, problem=replace(self.problem, observations=[replace(observed, strata=strata)]))

    @cached_property
    def design(self) -> Design | None:
        found = [observed.strata for observed in self.problem.observations if observed.strata]
        if not found or not len(self.at) or self.dof < 1:
            return None

        def fitted(trials: Array) -> Array:
            values, blank = self.problem.values(trials), np.zeros((len(trials), 1))
            return np.hstack([one.fitted(values, one.x) + blank for one in self.problem.observations])

        with np.errstate(all="ignore"):
            slopes = np.nan_to_num(jacobian(fitted, self.at)).T @ self._spread / self.sigma
        return Design(Strata.joined(found), slopes, self.weights, np.concatenate(self.errors) / self.sigma)

    @property
    def design_effect(self) -> float:
        return self.design.mean_effect if self.design else 1.0

    def by_design(self, quantity: Batch) -> tuple[float, float]:
        """Return the factor by which the design changes one quantity's standard error, and its dof."""
        if self.design is None:
            return 1.0, self.dof
        with np.errstate(all="ignore"):
            return self.design.of(jacobian(quantity, self.at)[:, 0] @ self._spread)

    @cached_property
    def sigma(self) -> float:
        """The residual standard error. For data without noise, rounding takes its place."""
        if self.dof < 1:
            return math.nan
        points = (observed.points for observed in self.problem.observations)
        level = max(float(np.abs(y * root).max()) for _, y, root in points)
        return max(math.sqrt(self.rss / self.dof), 1e-11 * level, 1e-100)

    @cached_property
    def _spread(self) -> Array:
        """A square root of the coordinates' covariance. Directions without information come out huge."""
        slopes = self.problem.slopes(self.at)
        directions, strengths, _ = np.linalg.svd(np.pad(slopes, ((0, 0), (0, len(self.at)))), False)
        return self.sigma * directions / np.maximum(strengths, 1e-9 * strengths.max(initial=1e-100))

    def standard_error(self, function: Batch) -> Array:
        """Return the standard errors of a function's results, by the delta method."""
        if not len(self.at):
            return np.zeros(function(self.at[None]).shape[-1])
        with np.errstate(all="ignore"):
            spread = self._spread @ self.design.root if self.design else self._spread
            return np.linalg.norm(jacobian(function, self.at).T @ spread, axis=1)


def aicc(rss: float, weights: Array, parameters: int, design_effect: float = 1.0) -> float:
    """Return the small-sample AIC of a weighted fit. The variance counts as a parameter, as in R."""
    n, count = len(weights), parameters + 1
    if n <= count + 1 or rss <= 0:
        return math.nan
    deviance = n * (math.log(2 * math.pi * rss / n) + 1) - float(np.log(weights).sum())
    return deviance + 2 * design_effect * count * n / (n - count - 1)


def f_test(
    simple_rss: float, simple_dof: int, rss: float, dof: int, design_effect: float = 1.0
) -> tuple[float, float]:
    """Return F and its p value for a model against a simpler one that it contains."""
    if simple_dof <= dof or dof < 1 or rss <= 0:
        return math.nan, math.nan
    ratio = max(simple_rss - rss, 0.0) / (simple_dof - dof) / (rss / dof) / design_effect
    return ratio, float(fdtrc(simple_dof - dof, dof, ratio))
