"""Standard errors and 95 % intervals of a solution: profile, bootstrap or Wald.

An end that the data do not close is infinite, or zero for a positive parameter.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import stdtrit

from fishsim.arrays import Array, Value
from fishsim.fitting.core.least_squares import Batch, Derived, Parameter, Problem, Solution, Values

COLUMNS = ["estimate", "se", "lower", "upper", "unit", "status"]
_STIFFNESS = 30.0
_MOST_STRIDES = 14


def critical(dof: float) -> float:
    """Return Student's t for a 95 % interval."""
    return float(stdtrit(dof, 0.975)) if dof >= 1 else math.nan


def table(rows: dict[str, tuple]) -> pd.DataFrame:
    """Make the table of parameters from a tuple of `COLUMNS` for each name."""
    return pd.DataFrame.from_dict(rows, orient="index", columns=COLUMNS).rename_axis("parameter")


def wald_row(estimate: float, se: float, dof: float, unit: str, status: str = "estimated") -> tuple:
    return estimate, se, estimate - critical(dof) * se, estimate + critical(dof) * se, unit, status


def bare_row(value: float, unit: str, status: str = "fixed") -> tuple:
    return value, math.nan, math.nan, math.nan, unit, status


def estimates(
    solution: Solution, method: str = "profile", resamples: int = 999, seed: int = 1
) -> pd.DataFrame:
    """Return each parameter with its interval. Whether an end is open is always found by profiling."""
    problem = solution.problem
    draws = _bootstrap(solution, resamples, seed) if method == "bootstrap" and solution.dof > 0 else None
    rows, narrowed = {}, problem.narrowed(solution) if solution.dof > 0 and not solution.design else {}
    items: list[Parameter | Derived] = [*problem.parameters, *problem.derived]
    for item in items:
        if item.name in problem.fixed:
            rows[item.name] = bare_row(problem.fixed[item.name], item.unit)
        else:
            rows[item.name] = _row(solution, narrowed.get(item.name, solution), item, method, draws)
        if item.name not in narrowed and rows[item.name][-1] == "undetermined":
            # A shared parameter, and those come first. With it any group may run to the limits of the search.
            narrowed = {}
    return table(rows)


def band(solution: Solution, function: Callable[[Values], Value]) -> tuple[Array, Array, Array]:
    """Return a function of the parameters, and the ends of its interval by the delta method."""
    batch = _batched(solution, function)
    centre, half = batch(solution.at[None])[0], critical(solution.dof) * solution.standard_error(batch)
    return centre, centre - half, centre + half


def _batched(solution: Solution, function: Callable[[Values], Value]) -> Batch:
    def batch(trials: Array) -> Array:
        with np.errstate(all="ignore"):
            results = function(solution.problem.values(trials)) + np.zeros((len(trials), 1))
        return np.fmax(np.fmin(results, 1e100), -1e100)

    return batch


def _row(
    solution: Solution, profiled: Solution, item: Parameter | Derived, method: str, draws: Array | None
) -> tuple:
    derived = isinstance(item, Derived)
    quantity = _batched(solution, item.of if isinstance(item, Derived) else lambda values: values[item.name])
    estimate, se = quantity(solution.at[None]).item(), solution.standard_error(quantity).item()
    turns = math.floor(estimate) if item.yearly else 0
    if solution.dof < 1 or (derived and se == 0):
        return bare_row(estimate - turns, item.unit, "derived" if derived else "undetermined")

    if isinstance(item, Derived):
        reach = 0.5 if item.yearly else math.inf
        profile = _Profile(profiled, _batched(profiled, item.of), max(abs(estimate), 1.0), reach)
        ends = [profile.end(-1), profile.end(1)]
        closed = [math.isfinite(end) for end in ends]
    else:
        ends, closed = _parameter_ends(profiled, item)
    if method == "wald" or draws is not None:
        others = wald_row(estimate, se, solution.by_design(quantity)[1], "")[2:4]
        if draws is not None:
            others = tuple(np.quantile(quantity(draws), [0.025, 0.975]))
        ends = [other if shut else end for end, other, shut in zip(ends, others, closed, strict=True)]
    if not all(closed) and (_on_bound(solution, solution.at) or se > 1e4 * max(abs(estimate), 1.0)):
        se = math.nan
    status = "undetermined" if not all(closed) else "derived" if derived else "estimated"
    return estimate - turns, se, ends[0] - turns, ends[1] - turns, item.unit, status


def _parameter_ends(solution: Solution, parameter: Parameter) -> tuple[list[float], list[bool]]:
    i = solution.problem.free.index(parameter)
    low, high = (bound[i] for bound in solution.problem.bounds)
    ends = []
    for side, room in ((-1, solution.at[i] - low), (1, high - solution.at[i])):
        profile = _Profile(
            solution, lambda trials: trials[:, i : i + 1], 0.3, 0.5 if parameter.yearly else room
        )
        ends.append(profile.end(side))
    if parameter.true_low:
        ends[0] = max(ends[0], low)
    return [float(parameter.value(end)) for end in ends], [math.isfinite(end) for end in ends]


def _on_bound(solution: Solution, at: Array) -> bool:
    low, high = solution.problem.bounds
    mere = [not parameter.true_low for parameter in solution.problem.free]
    return bool(((at <= low + 1e-6) & mere).any() or (at >= high - 1e-6).any())


@dataclass
class _Profile:
    """The least sum of squares at each value of one quantity.

    A stiff spring draws the quantity towards a target. Wherever it comes to rest is a point of the profile,
    so the same search serves a parameter and any function of the parameters.
    """

    solution: Solution
    quantity: Batch
    stride: float
    """The longest first step."""
    reach: float
    """How far from the estimate the quantity can go."""

    def __post_init__(self) -> None:
        at = self.solution.at[None]
        self.centre, self.least = self.quantity(at).item(), self.solution.problem.misfit(at).item()
        factor, dof = self.solution.by_design(self.quantity)
        self.limit, self.sigma = critical(dof), factor * self.solution.sigma

    def end(self, side: int) -> float:
        """Return where the profile's t statistic reaches its limit, below (-1) or above (1) the estimate."""
        if self.reach < 1e-6:
            return side * math.inf
        inside, bounds = self.solution.at, self.solution.problem.bounds

        @cache
        def visit(distance: float) -> tuple[float, Array]:
            nonlocal inside
            excess, at = self._rest(side * distance, inside, *bounds) if distance else (-self.limit, inside)
            inside = at if excess < 0 else inside
            return excess, at

        near, se = 0.0, self.solution.standard_error(self.quantity).item()
        far = min(self.limit * max(se, 1e-14), self.stride, self.reach)
        for _ in range(_MOST_STRIDES):
            excess = visit(far)[0]
            if excess >= 0 or far >= self.reach:
                break
            growth = 1.05 * self.limit / max(self.limit + excess, 1e-9)
            near, far = far, min(far * min(max(growth, 1.1), 2.5), self.reach)
        if excess < 0:
            return side * math.inf
        distance = brentq(lambda d: visit(d)[0], near, far, xtol=1e-5 * far, disp=False)
        at = visit(distance)[1]
        if _on_bound(self.solution, at) and self._only_bounds_close(side * distance, at):
            return side * math.inf
        return self.quantity(at[None]).item()

    def _only_bounds_close(self, offset: float, at: Array) -> bool:
        """Whether the fit recovers once the limits of the search are moved away."""
        low, high = self.solution.problem.bounds
        slack = (high - low) / 2
        mere = [not parameter.true_low for parameter in self.solution.problem.free]
        return self._rest(offset, at, np.where(mere, low - slack, low), high + slack)[0] < -0.1 * self.limit

    def _rest(self, offset: float, start: Array, low: Array, high: Array) -> tuple[float, Array]:
        """Draw the quantity to an offset. Return by how much t exceeds its limit, and the coordinates."""
        problem, sigma = self.solution.problem, self.sigma
        stiffness = _STIFFNESS * self.limit * sigma / abs(offset)

        def spring(trials: Array) -> Array:
            return stiffness * (self.quantity(trials) - self.centre - offset)

        def excess(at: Array) -> float:
            return math.sqrt(max(problem.misfit(at[None]).item() - self.least, 0.0)) / sigma - self.limit

        at = problem.descend(start, low, high, 1e-7, spring)
        if excess(at) >= 0 and (escapes := problem.escapes(at)):
            found = [at, *(problem.descend(other, low, high, 1e-7, spring) for other in escapes)]
            at = min(found, key=lambda one: problem.misfit(one[None]).item() + spring(one[None]).item() ** 2)
        return excess(at), at


def _bootstrap(solution: Solution, resamples: int, seed: int) -> Array:
    """Refit to the fitted values plus resampled residuals, which are scaled up to their true variance.

    Fish that were aged by length class are resampled themselves, within their classes.
    """
    problem, random = solution.problem, np.random.default_rng(seed)
    scaled = np.concatenate(solution.errors) * np.sqrt(solution.weights * solution.n / solution.dof)
    scaled -= scaled.mean()
    draws = np.empty((resamples, len(solution.at)))
    for draw in draws:
        if solution.design:
            again = _reweighted(problem, solution.design.strata.resampled(random))
        else:
            again = problem.with_observations(
                observed.y - errors + random.choice(scaled, len(errors)) / np.sqrt(observed.weights)
                for observed, errors in zip(problem.observations, solution.errors, strict=True)
            )
        draw[:] = again.descend(solution.at, *problem.bounds, 1e-9)
    return draws


def _reweighted(problem: Problem, factors: Array) -> Problem:
    parts = np.split(factors, np.cumsum([len(observed.y) for observed in problem.observations])[:-1])
    sets = [
        replace(one, weights=one.weights * part)
        for one, part in zip(problem.observations, parts, strict=True)
    ]
    return Problem(sets, problem.parameters, problem.fixed)
