"""Finding the most probable parameters of a model, with wild cells given less weight."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from fishsim.arrays import Array
from fishsim.fitting.state_space.kalman import Smoothed, System, smooth
from fishsim.fitting.state_space.model import Model

_NUDGE = 1e-6
_BOUND = 7.0  # In standard deviations of the prior.


@dataclass
class Trial:
    """The model at one set of parameters. The cost is minus the log of the posterior density."""

    point: Array
    cost: float
    gradient: Array
    system: System
    smoothed: Smoothed


def evaluate(model: Model, point: Array, variances: bool = True) -> Trial:
    """The filter's derivatives are by the system's entries. Differences carry them to named parameters."""
    named = len(model.priors)
    entries = model.entries(point + _NUDGE * np.eye(named + 1, len(point), -1))
    system = model.system(entries)
    smoothed = smooth(system, model.design, model.observed, variances)
    change = np.zeros(named + 1)
    for matrix, index, values in entries:
        if len(values) > 1:
            slope = getattr(smoothed.gradient, matrix)[index]
            slope = slope.sum(axis=0) if matrix == "drift" else slope
            change += np.einsum("ij,j", values.reshape(len(values), -1), slope.ravel())
    slopes = np.r_[(change[1:] - change[0]) / _NUDGE, model.slopes_by_age(point, system, smoothed.gradient)]
    pull = model.precision @ (point - model.centre)
    cost = pull @ (point - model.centre) / 2 - smoothed.log_likelihood
    return Trial(point, cost, pull - slopes, system, smoothed)


def solve(model: Model, wild: float) -> tuple[Trial, bool]:
    """Return the best fit and whether the search settled. Sets the model's `inflation`.

    A cell is wild if it lies more than `wild` standard deviations from what all the others predict.
    """
    point, _ = _search(model, model.centre, steps=12)
    _discount_wild_cells(model, point, wild)
    point, settled = _search(model, point, steps=300)
    _discount_wild_cells(model, point, wild)
    return evaluate(model, point), settled


def _search(model: Model, start: Array, steps: int) -> tuple[Array, bool]:
    unit = (np.diag(model.precision) + 10) ** -0.5  # About a standard error, so that the search is round.
    reach = _BOUND * np.sqrt(np.diag(np.linalg.inv(model.precision))) / unit

    def cost(scaled: Array) -> tuple[float, Array]:
        with np.errstate(all="ignore"):
            trial = evaluate(model, model.centre + scaled * unit, variances=False)
        if not np.isfinite([trial.cost, *trial.gradient]).all() or trial.smoothed.broken:
            return 1e12, np.zeros(len(unit))
        return trial.cost, trial.gradient * unit

    options = {"maxiter": steps, "gtol": 0.03, "ftol": 1e-8, "maxcor": 20}
    bounds = np.column_stack([-reach, reach])
    found = minimize(
        cost, (start - model.centre) / unit, jac=True, method="L-BFGS-B", bounds=bounds, options=options
    )
    return model.centre + found.x * unit, bool(found.success or np.abs(found.jac).max() < 1)


def _discount_wild_cells(model: Model, point: Array, wild: float) -> None:
    """Raise each wild cell's error variance until it is only just wild."""
    cells = np.s_[:, : model.ages]
    for _ in range(3):
        system = model.system(model.entries(point[None]))
        smoothed = smooth(system, model.design, model.observed, variances=False)
        errors, precision = system.errors[cells], smoothed.precision[cells]
        from_others = 1 / precision - errors
        needed = (smoothed.surprise[cells] / precision / wild) ** 2 - from_others
        model.inflation = np.fmax(needed / (errors / model.inflation), 1.0)
