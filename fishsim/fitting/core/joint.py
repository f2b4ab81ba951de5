"""Least squares for many groups with some parameters in common, at a cost in proportion to the groups.

A group's residuals depend only on its own parameters and the shared ones, so slopes are taken group by group.
And one group meets the others only through the shared parameters. In the profiles of its own parameters
the others therefore enter as a quadratic in those, taken from a stock of nearby fits that all groups use.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fishsim.arrays import Array
from fishsim.fitting.core.least_squares import Batch, Problem, Solution, jacobian, minimise, sprung

FEW_GROUPS = 4
"""Up to this many are as quickly fitted as one plain problem."""
_MOST_STEPS, _MOST_ROUNDS = 400, 40
_LONGEST_STEP = 2.0
_NEAR = 0.03
"""How far a quadratic is trusted: in standard errors of the shared parameters, and in their coordinates."""


def joined(parts: Sequence[Problem]) -> Problem:
    """Return one problem of all these. A parameter that has the same name in all of them is shared."""
    together = (
        [observed for part in parts for observed in part.observations],
        list(dict.fromkeys(parameter for part in parts for parameter in part.parameters)),
        parts[0].fixed,
        [item for part in parts for item in part.derived],
    )
    return _Joint(*together, parts) if len(parts) > FEW_GROUPS else Problem(*together)


def _root(columns: Array) -> Array:
    """Return a few rows whose columns have the same inner products as these."""
    return np.asarray(np.linalg.qr(columns, "r"))


@dataclass(frozen=True)
class _Joint(Problem):
    parts: Sequence[Problem] = ()

    @cached_property
    def places(self) -> list[np.ndarray]:
        """Where each part's coordinates are among all."""
        place = {parameter.name: i for i, parameter in enumerate(self.free)}
        return [np.array([place[parameter.name] for parameter in part.free], int) for part in self.parts]

    def with_observations(self, ys: Iterable[Array]) -> Problem:
        return joined([part.with_observations([y]) for part, y in zip(self.parts, ys, strict=True)])

    def linearised(self, at: Array) -> Iterator[Array]:
        """Yield each part's slopes by its coordinates, a row for each, with its residuals as the last row."""
        for part, places in zip(self.parts, self.places, strict=True):
            yield jacobian(part.residuals, at[places], with_value=True)

    def slopes(self, at: Array) -> Array:
        blocks = [_root(rows[:-1].T).T for rows in self.linearised(at)]
        found, start = np.zeros((len(at), sum(block.shape[1] for block in blocks))), 0
        for block, places in zip(blocks, self.places, strict=True):
            found[places, start : (start := start + block.shape[1])] = block
        return found

    def descend(
        self, start: Array, low: Array, high: Array, tolerance: float = 1e-14, spring: Batch | None = None
    ) -> Array:
        """Run Levenberg-Marquardt on the normal equations, with Nielsen's (1999) rule for the damping."""
        at, damping, growth = start.clip(low, high), 1e-6, 2.0
        products = self._products(at, spring)
        for _ in range(_MOST_STEPS):
            curvature, gradient, misfit = products[:-1, :-1], products[-1, :-1], products[-1, -1]
            loose = np.where(gradient > 0, at > low, at < high) & (np.diag(curvature) > 0)
            system, step = curvature[loose][:, loose], np.zeros(len(at))
            system += np.diag(damping * misfit + 1e-14 * np.diag(system))
            step[loose] = -np.linalg.solve(system, gradient[loose])
            if not -step @ gradient > tolerance * misfit:
                break
            step = (at + step / max(np.abs(step).max() / _LONGEST_STEP, 1)).clip(low, high) - at
            hoped, tried = -step @ (2 * gradient + curvature @ step), self._products(at + step, spring)
            if hoped > 0 and (gain := misfit - tried[-1, -1]) > 0:
                at, products, growth = (at + step).clip(low, high), tried, 2.0
                damping *= max(1 / 5, 1 - (2 * min(gain / hoped, 1) - 1) ** 3)
            else:
                damping, growth = damping * growth, 2 * growth
        return at

    def _products(self, at: Array, spring: Batch | None) -> Array:
        """Return the inner products of the slopes by all coordinates and, last, the residuals."""
        pull = jacobian(spring, at, with_value=True) if spring else np.zeros((len(at) + 1, 1))
        products = pull @ pull.T
        for rows, places in zip(self.linearised(at), self.places, strict=True):
            index = np.append(places, -1)
            products[index[:, None], index] += rows @ rows.T
        return products

    def narrowed(self, solution: Solution) -> dict[str, Solution]:
        others, found = _Others(self, solution), dict[str, Solution]()
        shared = {self.free[place].name for place in others.shared}
        for i, (part, places) in enumerate(zip(self.parts, self.places, strict=True)):
            problem = _Group(part.observations, part.parameters, part.fixed, part.derived, others, i)
            names = {item.name for item in (*part.free, *part.derived)} - shared  # type: ignore[attr-defined]
            found |= dict.fromkeys(names, _GroupSolution(problem, solution.at[places], solution))
        return found


class _Others:
    """Fits of all groups with the shared parameters held, made as they are needed and then kept."""

    def __init__(self, joint: _Joint, solution: Solution) -> None:
        self._joint, self.shared = joint, np.intersect1d(joint.places[0], joint.places[1])
        self.is_shared = [np.isin(places, self.shared) for places in joint.places]
        self._fits, self._roots = np.zeros((0, len(solution.at))), list[Array]()
        self._keep(solution.at)
        slopes = np.vstack(list(self._roots[0]))[:, :-1]
        self._metric = slopes.T @ slopes / solution.sigma**2 + np.eye(len(self.shared))

    def near(self, shared: Array) -> int:
        """Return the number of a fit whose quadratics hold at these shared coordinates."""
        apart = self._fits[:, self.shared] - shared
        distances = ((apart @ self._metric) * apart).sum(axis=1)
        if distances[nearest := int(distances.argmin())] <= _NEAR**2:
            return nearest
        low, high = (bound.copy() for bound in self._joint.bounds)
        low[self.shared] = high[self.shared] = shared
        self._keep(self._joint.descend(self._fits[nearest], low, high, 1e-10))
        return len(self._fits) - 1

    def residuals(self, fit: int, without: int) -> Batch:
        """Return a few residuals, linear in the shared coordinates, that stand for all groups but one."""
        root = _root(np.delete(self._roots[fit], without, axis=0).reshape(-1, len(self.shared) + 1)).T
        return lambda shared: (shared - self._fits[fit, self.shared]) @ root[:-1] + root[-1]

    def _keep(self, at: Array) -> None:
        """Keep of each group's slopes and residuals what its own parameters cannot take up."""
        joint, size = self._joint, len(self.shared) + 1
        inside = (at > joint.bounds[0]) & (at < joint.bounds[1])
        roots = np.zeros((len(joint.parts), size, size))
        for i, rows in enumerate(joint.linearised(at)):
            own = rows[:-1][inside[joint.places[i]] & ~self.is_shared[i]].T
            left = rows[np.append(self.is_shared[i], True)].T
            root = _root(left - own @ np.linalg.lstsq(own, left, rcond=1e-8)[0])
            roots[i, : len(root)] = root
        self._fits = np.vstack([self._fits, at])
        self._roots.append(roots)


@dataclass(frozen=True)
class _Group(Problem):
    """The joint problem in one group's coordinates, with the other groups' own parameters at their best."""

    others: _Others = field(default=None)  # type: ignore[assignment]
    position: int = 0

    def _around(self, at: Array) -> tuple[int, Batch]:
        shared = self.others.is_shared[self.position]
        rest = self.others.residuals(fit := self.others.near(at[shared]), self.position)
        return fit, lambda trials: np.hstack([Problem.residuals(self, trials), rest(trials[:, shared])])

    def residuals(self, trials: Array) -> Array:
        """The trials must be close together."""
        return self._around(trials[0])[1](trials)

    def descend(
        self, start: Array, low: Array, high: Array, tolerance: float = 1e-14, spring: Batch | None = None
    ) -> Array:
        """Go to the minimum under the nearest quadratic, until it lies where that one holds."""
        at, reach = start, np.where(self.others.is_shared[self.position], 0.5, np.inf)
        fit, residuals = self._around(at)
        for _ in range(_MOST_ROUNDS):
            box = np.maximum(low, at - reach), np.minimum(high, at + reach)
            reached = minimise(sprung(residuals, spring), at, *box, tolerance)
            there, better = self._around(reached)
            if there == fit:
                return reached
            before, after = sprung(residuals, spring)(at[None]), sprung(better, spring)(reached[None])
            if np.square(after).sum() < np.square(before).sum():
                at, fit, residuals = reached, there, better
            else:
                reach = np.where(
                    np.isfinite(reach), np.abs(reached - at)[np.isfinite(reach)].max() / 4, np.inf
                )
        return at


@dataclass(frozen=True)
class _GroupSolution(Solution):
    whole: Solution

    @property
    def dof(self) -> int:
        return self.whole.dof

    @cached_property
    def sigma(self) -> float:
        return self.whole.sigma
