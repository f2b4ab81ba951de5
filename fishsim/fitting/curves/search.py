"""The least-squares curve through sizes at age, found with no starting values.

On a suitable scale every curve is A − B exp(−k s(t)), where s is age with the season's wave added: size
itself, its cube root, its log (Gompertz) or its inverse (logistic). A and B have a closed form at each
point of a grid over k and the season. The best points of each region of the grid are then polished.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.optimize import brentq

from fishsim.arrays import Array, Value
from fishsim.biology.growth.curves import Curve, Gompertz, Logistic, Moreau, Somers, VonBertalanffy
from fishsim.fitting.core.least_squares import (
    Derived,
    Observations,
    Parameter,
    Problem,
    Solution,
    Values,
    pool,
)

LAWS: dict[str, type[Curve]] = {
    "von_bertalanffy": VonBertalanffy,
    "gompertz": Gompertz,
    "logistic": Logistic,
    "somers": Somers,
    "moreau": Moreau,
}
_COARSE_POINTS = 240
_AMPLITUDES = (0.3, 0.9, 1.5, 2.2, 3.5)
_SEASONS = 12
_HOPS = (-0.7, -0.4, 0.4, 0.7)


@dataclass(frozen=True)
class Shape:
    """A curve of one model, in length or in mass."""

    model: str
    in_length: bool
    unit: str = ""

    @property
    def sigmoid(self) -> bool:
        return self.model in ("gompertz", "logistic")

    @property
    def seasonal(self) -> bool:
        return self.model in ("somers", "moreau")

    @property
    def asymptote(self) -> str:
        return "l_inf" if self.in_length else "w_inf"

    @property
    def rate(self) -> str:
        return "g" if self.sigmoid else "k"

    @property
    def origin(self) -> str:
        return "ti" if self.sigmoid else "t0"

    @property
    def held(self) -> dict[str, float]:
        """The parameters that stay at their usual values unless they are freed."""
        held = {} if self.in_length or self.sigmoid else {"b": 3.0}
        if self.model == "moreau":
            held |= {"d": 1.0} if self.in_length else {"d": 1.0, "c_rise": 0.0}
        return held

    def size_at(self, values: Values, age: Value) -> Value:
        law = LAWS[self.model]
        given: dict[str, Any] = {name: values[name] for name in values.keys() & _FIELDS[law]}
        return law.model_construct(**given).size_at(age)

    def parameters(self, ages: Array, largest: float) -> list[Parameter]:
        oldest = max(float(np.abs(ages).max()), 1e-3)
        far = 1e3 if self.in_length else 1e6
        listed = [
            Parameter(self.asymptote, 1e-3 * largest, far * largest, self.unit, log=True),
            Parameter(self.rate, 1e-5 / oldest, 100 / oldest + 10, "per year", log=True),
            Parameter(
                self.origin, -200 * oldest, (200 if self.sigmoid else 2) * oldest, "years", scale=oldest
            ),
        ]
        if self.seasonal:
            listed += [Parameter("c", 0.0, 20.0, true_low=True), Parameter("ts", unit="years", yearly=True)]
        extras = [
            Parameter("b", 0.2, 5, log=True),
            Parameter("d", 0.05, 5, log=True),
            Parameter("c_rise", -20, 20),
        ]
        return listed + [parameter for parameter in extras if parameter.name in self.held]

    def derived(self) -> list[Derived]:
        listed = [Derived("l0" if self.in_length else "w0", lambda v: self.size_at(v, 0.0), self.unit)]
        if self.model == "von_bertalanffy" and self.in_length:
            listed.append(Derived("omega", lambda v: v["k"] * v["l_inf"], f"{self.unit} per year".strip()))
        if self.model == "gompertz":
            listed.append(
                Derived("G", lambda v: v["g"] * v["ti"] if self.in_length else np.exp(v["g"] * v["ti"]))
            )
        if self.seasonal:
            listed.append(Derived("winter_point", lambda v: v["ts"] + 0.5, "years", yearly=True))
        return listed


_FIELDS = {law: set(law.model_fields) for law in LAWS.values()}


def best_curve(
    shape: Shape, ages: Array, sizes: Array, weights: Array, fixed: Mapping[str, float], log: bool = False
) -> Solution:
    moving_t0 = shape.model == "somers" and "t0" not in fixed
    escapes = _past_fold if moving_t0 else None
    block = Observations(
        shape.size_at, ages, np.log(sizes) if log else sizes, weights, log, True, escapes=escapes
    )
    problem = Problem([block], shape.parameters(ages, float(sizes.max())), fixed, shape.derived())
    x, y, root = block.points
    x, y, pooled = pool(x, y, root**2, _COARSE_POINTS)
    coarse = replace(problem, blocks=[replace(block, x=x, y=y, weights=pooled, smooth=False)])
    found = coarse.solve(_starts(shape, coarse))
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
        return t - t0 + c * (_wave(t, ts) - _wave(t0, ts))

    grid = t0 + np.linspace(-1, 1, 2000) * (c / math.pi + 0.01)
    crossings = np.flatnonzero(np.diff(np.asarray(excess(grid)) > 0))
    return [brentq(excess, grid[i], grid[i + 1]) for i in crossings]


def _past_fold(values: Values) -> list[Values]:
    """Where t0 has no effect, move it to the other t0 that gives the same curve."""
    own = {name: float(np.squeeze(values[name])) for name in ("t0", "c", "ts")}
    if abs(1 + own["c"] * math.cos(2 * math.pi * (own["t0"] - own["ts"]))) > 0.1:
        return []
    return [{"t0": max([own["t0"], *equivalent_t0(own)], key=lambda root: abs(root - own["t0"]))}]


def _wave(age: Value, ts: Value) -> Value:
    return np.sin(2 * np.pi * (age - ts)) / (2 * np.pi)


def _starts(shape: Shape, problem: Problem) -> list[Values]:
    """Return the best point of the grid in each of its regions, for the few best regions."""
    block, fixed = problem.blocks[0], problem.fixed
    sizes = np.exp(block.y) if block.log else np.maximum(block.y, 1e-6 * block.y.max())
    weights = block.weights / sizes**2 if block.log else block.weights
    rates = np.geomspace(0.01, 30, 16 if shape.seasonal else 48) / max(np.ptp(block.x), 1e-3)
    axes = {shape.rate: rates}
    if shape.seasonal:
        axes |= {"c": np.array(_AMPLITUDES), "ts": np.arange(_SEASONS) / _SEASONS}
    axes |= {name: np.array([fixed[name]]) for name in axes.keys() & fixed.keys()}
    grid = {name: axis.reshape(-1, 1) for name, axis in zip(axes, np.meshgrid(*axes.values()), strict=True)}
    with np.errstate(all="ignore"):
        values = _linear_part(shape, {**shape.held, **fixed, **grid}, block.x, sizes, weights)
    trials = problem.coordinates({name: np.ravel(value) for name, value in values.items()})
    if not problem.free:
        return [fixed]
    misfit = problem.misfit(trials)
    regions = np.searchsorted(rates[:: len(rates) // 4], grid[shape.rate].ravel(), "right")
    if shape.seasonal:
        regions = regions // 4 + 10 * np.floor(4 * grid["ts"].ravel())
    order = np.argsort(misfit)
    leaders = order[np.sort(np.unique(regions[order], return_index=True)[1])]
    return [Solution(problem, trials[i]).values for i in leaders[: 5 if shape.seasonal else 3]]


def _linear_part(shape: Shape, grid: dict[str, Value], ages: Array, sizes: Array, weights: Array) -> Values:
    """Add the asymptote and the origin that suit each point of the grid, unless they are fixed."""
    rate = grid[shape.rate] * grid.get("d", 1.0)
    power = {"gompertz": 0.0, "logistic": -1.0}.get(shape.model, grid.get("d", 1.0) / grid.get("b", 1.0))

    def straight(size: Value) -> Value:  # Box-Cox's transform, which rises with size for any power.
        return (size**power - 1) / power if power else np.log(size)

    largest = sizes.max()
    level, linear_weights = straight(sizes / largest), weights * (sizes / largest) ** (2 - 2 * power)
    linear_weights = linear_weights / linear_weights.sum()
    season = grid["c"] * _wave(ages, grid["ts"]) if shape.seasonal else 0.0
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
    if shape.model == "somers":
        nearby = origin + grid["c"] * np.linspace(-1, 1, 41) / (2 * np.pi)
        miss = np.abs(nearby + grid["c"] * _wave(nearby, grid["ts"]) - origin)
        origin = np.take_along_axis(nearby, miss.argmin(axis=1)[:, None], axis=1)

    values = {shape.origin: np.nan_to_num(origin), **grid}
    if shape.asymptote not in grid:
        share = shape.size_at({**values, shape.asymptote: 1.0}, ages)
        scale = np.sum(weights * sizes * share, axis=-1) / np.sum(weights * share**2, axis=-1)
        values[shape.asymptote] = np.where(scale > 0, scale, largest)
    return values
