"""The least-squares curve through sizes at age, found with no starting values.

On a suitable scale the usual curves are A − B exp(−k s(t)), where s is age with the season's wave added: size
itself, its cube root, its log (Gompertz) or its inverse (logistic). A and B have a closed form at each
point of a grid over k and the season. The best points of each region of the grid are then polished.
Any other curve is polished from the best of many scattered points.

`ts` is given between 0 and 1, so a published −0.118 appears as 0.882.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.optimize import brentq

from fishsim.arrays import Array, Value
from fishsim.biology.growth.curve_base import Curve, Term
from fishsim.biology.growth.curves import Bertalanffy, Seasonal, Somers, wave
from fishsim.fitting.core.least_squares import (
    Derived,
    Observations,
    Parameter,
    Problem,
    Solution,
    Values,
    pool,
)

_COARSE_POINTS = 240
_AMPLITUDES = (0.3, 0.9, 1.5, 2.2, 3.5)
_SEASONS = 12
_HOPS = (-0.7, -0.4, 0.4, 0.7)
_SCATTERED, _POLISHED = 2000, 8

_Trials = tuple[dict[str, Value], np.ndarray]
"""A column of points for each parameter, and the region of each point."""


@dataclass(frozen=True)
class Shape:
    """A curve as a fit sees it: in length or in mass, and in the data's unit."""

    law: type[Curve]
    in_length: bool
    unit: str = ""

    @property
    def model(self) -> str:
        return self.law.model_fields["model"].default

    @property
    def seasonal(self) -> bool:
        return issubclass(self.law, Seasonal)

    @cached_property
    def terms(self) -> dict[str, Term]:
        """The parameters, with the asymptote first and those that are held last."""
        other = "mass" if self.in_length else "length"
        terms = sorted(self.law.terms().items(), key=lambda named: named[1].held)
        return {name: term for name, term in terms if term.only_in != other}

    @property
    def asymptote(self) -> str:
        return next(iter(self.terms))

    @property
    def birth(self) -> str:
        return "l0" if self.in_length else "w0"

    def completed(self, values: Values) -> dict[str, Value]:
        """Return the law's own parameters, from those that a fit searches."""
        return dict(values)

    def starts(self, problem: Problem) -> list[Values]:
        return _starts(self, problem)

    def first_in(self, unit: str) -> str:
        """Name the first parameter with this unit, such as the rate or the origin, if there is one."""
        return next((name for name, term in self.terms.items() if term.unit == unit), "")

    @property
    def held(self) -> dict[str, float]:
        """The parameters that stay at their usual values unless they are freed."""
        return {name: self.law.model_fields[name].default for name, term in self.terms.items() if term.held}

    @property
    def estimated(self) -> list[str]:
        return [name for name, term in self.terms.items() if not term.held]

    def size_at(self, values: Values, age: Value) -> Value:
        given: dict[str, Any] = {name: values[name] for name in self.terms if name in values}
        return self._blank.model_copy(update=given).size_at(age)

    @cached_property
    def _blank(self) -> Curve:
        """Filling in the defaults takes longer than evaluating the curve, so it is done once."""
        return self.law.model_construct()

    def parameters(self, ages: Array, largest: float) -> list[Parameter]:
        oldest = max(float(np.abs(ages).max()), 1e-3)

        def parameter(name: str, term: Term) -> Parameter:
            log, floored = term.sign == "positive", term.sign == "non-negative"
            low, high, scale = 1e-3 if log else 0.0 if floored else -1e3, 1e3, 1.0
            if name == self.asymptote:
                return Parameter(
                    name, low * largest, (1e3 if self.in_length else 1e6) * largest, self.unit, log
                )
            if self.seasonal and name == "ts":
                return Parameter(name, unit=term.unit, yearly=True)
            if log and term.unit == "per year":
                low, high = 1e-5 / oldest, 100 / oldest + 10
            elif term.sign == "any" and term.unit == "years":
                latest = 2 if issubclass(self.law, Bertalanffy) else 200  # No fish is younger than t0.
                low, high, scale = -200 * oldest, latest * oldest, oldest
            low, high = term.limits or (low, high)
            return Parameter(name, low, high, term.unit, log, scale, true_low=floored and low == 0)

        return [parameter(name, term) for name, term in self.terms.items()]

    def derived(self) -> list[Derived]:
        listed = [Derived(self.birth, lambda v: self.size_at(v, 0.0), self.unit)]
        listed += [
            Derived(name, *how) for name, how in self.law.by_products(self.in_length, self.unit).items()
        ]
        if self.seasonal:
            listed.append(Derived("winter_point", lambda v: v["ts"] + 0.5, "years", yearly=True))
        return [item for item in listed if item.name not in self.terms]


def best_curve(
    shape: Shape, ages: Array, sizes: Array, weights: Array, fixed: Mapping[str, float], log: bool = False
) -> Solution:
    moving_t0 = shape.law is Somers and "t0" not in fixed
    escapes = _past_fold if moving_t0 else None
    observed = Observations(
        shape.size_at, ages, np.log(sizes) if log else sizes, weights, log, True, escapes=escapes
    )
    problem = Problem([observed], shape.parameters(ages, float(sizes.max())), fixed, shape.derived())
    x, y, root = observed.points
    x, y, pooled = pool(x, y, root**2, _COARSE_POINTS)
    coarse = replace(problem, observations=[replace(observed, x=x, y=y, weights=pooled, smooth=False)])
    found = coarse.solve(shape.starts(coarse) if coarse.free else [fixed])
    if moving_t0 and found.values["c"] > 0.9:
        # Where the curve falls, so does the effect of t0, and a search can stall at the turn.
        found = coarse.solve({**found.values, "t0": found.values["t0"] + hop} for hop in (0.0, *_HOPS))
    solution = problem.solve([found.values])
    if moving_t0 and len(roots := equivalent_t0(solution.values)) > 1:
        solution = problem.solve([{**solution.values, "t0": roots[-1]}])
    return solution


def equivalent_t0(values: Mapping[str, float]) -> list[float]:
    """Return every t0 that gives this Somers curve. With c above 1 there can be several."""
    t0, c, ts = values["t0"], values["c"], values["ts"]

    def excess(t: Value) -> Value:
        return t - t0 + c * (wave(t, ts) - wave(t0, ts))

    grid = t0 + np.linspace(-1, 1, 2000) * (c / math.pi + 0.01)
    crossings = np.flatnonzero(np.diff(np.asarray(excess(grid)) > 0))
    return [brentq(excess, grid[i], grid[i + 1]) for i in crossings]


def _past_fold(values: Values) -> list[Values]:
    """Where t0 has no effect, move it to the other t0 that gives the same curve."""
    own = {name: float(np.squeeze(values[name])) for name in ("t0", "c", "ts")}
    if abs(1 + own["c"] * math.cos(2 * math.pi * (own["t0"] - own["ts"]))) > 0.1:
        return []
    return [{"t0": max([own["t0"], *equivalent_t0(own)], key=lambda root: abs(root - own["t0"]))}]


def _starts(shape: Shape, problem: Problem) -> list[Values]:
    """Return the few points that are worth polishing."""
    observed = problem.observations[0]
    sizes = np.exp(observed.y) if observed.log else np.maximum(observed.y, 1e-6 * observed.y.max())
    weights = observed.weights / sizes**2 if observed.log else observed.weights
    on_grid = {shape.first_in("per year"), shape.first_in("years"), *(("c", "ts") if shape.seasonal else ())}
    straightens = shape.law.straight_power is not None and on_grid == set(shape.estimated[1:])
    with np.errstate(all="ignore"):
        values, regions = (_grid if straightens else _scatter)(shape, problem, sizes, weights)
        if shape.asymptote not in values:
            share = shape.size_at({**values, shape.asymptote: 1.0}, observed.x)
            scale = np.sum(weights * sizes * share, axis=-1) / np.sum(weights * share**2, axis=-1)
            values[shape.asymptote] = np.where(scale > 0, scale, sizes.max())
    trials = problem.coordinates({name: np.ravel(value) for name, value in values.items()})
    order = np.argsort(problem.misfit(trials))
    leaders = order[np.sort(np.unique(regions[order], return_index=True)[1])]
    most = _POLISHED if not straightens else 5 if shape.seasonal else 3
    return [Solution(problem, trials[i]).values for i in leaders[:most]]


def _scatter(shape: Shape, problem: Problem, sizes: Array, weights: Array) -> _Trials:
    """Return points spread over the likely values of the parameters, each a region of its own."""
    random, values = np.random.default_rng(1), dict[str, Value](problem.fixed)
    for parameter, low, high in zip(problem.free, *problem.bounds, strict=True):
        if parameter.name != shape.asymptote:
            centre, reach = np.clip(0.0, low, high), 4 if parameter.log else 2
            drawn = random.uniform(max(low, centre - reach), min(high, centre + reach), (_SCATTERED, 1))
            values[parameter.name] = parameter.value(drawn)
    return values, np.arange(_SCATTERED)


def _grid(shape: Shape, problem: Problem, sizes: Array, weights: Array) -> _Trials:
    """Return a grid over the rate and the season, with the origin that suits each point, and its regions."""
    ages, fixed, rate = problem.observations[0].x, problem.fixed, shape.first_in("per year")
    rates = np.geomspace(0.01, 30, 16 if shape.seasonal else 48) / max(np.ptp(ages), 1e-3)
    axes = {rate: rates}
    if shape.seasonal:
        axes |= {"c": np.array(_AMPLITUDES), "ts": np.arange(_SEASONS) / _SEASONS}
    axes |= {name: np.array([fixed[name]]) for name in axes.keys() & fixed.keys()}
    grid = {name: axis.reshape(-1, 1) for name, axis in zip(axes, np.meshgrid(*axes.values()), strict=True)}
    regions = np.searchsorted(rates[:: len(rates) // 4], grid[rate].ravel(), "right")
    if shape.seasonal:
        regions = regions // 4 + 10 * np.floor(4 * grid["ts"].ravel())
    values: dict[str, Value] = {**shape.held, **fixed, **grid}
    return {shape.first_in("years"): _origin(shape, values, ages, sizes, weights), **values}, regions


def _origin(shape: Shape, grid: Values, ages: Array, sizes: Array, weights: Array) -> Array:
    """Solve the linear part at each point of the grid. Exponents `b` and `d` change the straight scale."""
    rate = grid[shape.first_in("per year")] * grid.get("d", 1.0)
    power = (shape.law.straight_power or 0.0) * grid.get("d", 1.0) / grid.get("b", 1.0)

    def straight(size: Value) -> Value:  # Box-Cox's transform, which rises with size for any power.
        return (size**power - 1) / power if power else np.log(size)

    largest = sizes.max()
    level, linear_weights = straight(sizes / largest), weights * (sizes / largest) ** (2 - 2 * power)
    linear_weights = linear_weights / linear_weights.sum()
    season = grid["c"] * wave(ages, grid["ts"]) if shape.seasonal else 0.0
    decay = np.exp(np.minimum(-rate * (ages - ages.min() + season), 50))

    def mean(rows: Value) -> Array:
        return np.sum(rows * linear_weights, axis=-1, keepdims=True)

    if shape.asymptote in grid:
        top = straight(grid[shape.asymptote] / largest)
    else:
        centred = decay - mean(decay)
        top = mean(level) - mean(centred * level) / mean(centred**2) * mean(decay)
    asymptote = (np.maximum(1 + power * top, 1e-9) ** (1 / power)) if power else np.exp(top)
    asymptote = np.clip(np.nan_to_num(asymptote, nan=1.0), 0.05, 1e6)
    drop = np.fmax(mean((straight(asymptote) - level) * decay) / mean(decay**2), 1e-3)
    origin = ages.min() + np.log(drop * (abs(power) or 1.0) / asymptote**power) / rate
    if shape.law is Somers:
        nearby = origin + grid["c"] * np.linspace(-1, 1, 41) / (2 * np.pi)
        miss = np.abs(nearby + grid["c"] * wave(nearby, grid["ts"]) - origin)
        origin = np.take_along_axis(nearby, miss.argmin(axis=1)[:, None], axis=1)
    return np.nan_to_num(origin)
