"""Peaks and crossings of curves that are cheap to evaluate at many points at once.

Each search scans a whole grid and then closes in on finer ones, so several peaks, kinks and cliffs
do not mislead it. A point that the curve does not have is NaN.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from fishsim.arrays import Array

Curve = Callable[[Array], Array]

_ZOOMS, _POINTS = 3, 65
_RIVALS = 3
"""This many of a grid's highest peaks are refined, since the highest on the grid may not be so between."""


def f_grid(max_f: float) -> Array:
    """Return F's from zero to `max_f`, closer together where they are small."""
    return max_f * np.linspace(0, 1, 161) ** 2


def summit(curve: Curve, grid: Array) -> float:
    """Return where the curve is highest within the grid's range, its ends included."""
    values = curve(grid)
    padded = np.pad(values, 1, constant_values=-np.inf)
    peaks = np.flatnonzero((values > padded[:-2]) & (values >= padded[2:]))
    best = peaks[np.argsort(-values[peaks], kind="stable")[:_RIVALS]]
    points, rows = np.tile(grid, (len(best), 1)), np.arange(len(best))
    for _ in range(_ZOOMS):
        low, high = (points[rows, np.clip(best + side, 0, points.shape[1] - 1)] for side in (-1, 1))
        points = np.linspace(low, high, _POINTS, axis=1)
        values = curve(points.ravel()).reshape(points.shape)
        best = values.argmax(axis=1)
    return float(points.flat[values.argmax()])


def peak(curve: Curve, grid: Array) -> float:
    """As `summit`, but NaN where the curve is as high at the end of the grid as anywhere."""
    highest = summit(curve, grid)
    top, end = curve(np.array([highest, grid[-1]]))
    return highest if top > end * (1 + 1e-9) else math.nan


def falls_to(curve: Curve, level: float, grid: Array) -> float:
    """Return where a curve that begins above `level` first comes down to it."""
    values = curve(grid)
    if values[0] <= level or values.min() > level:
        return math.nan
    for _ in range(_ZOOMS):
        after = max(int(np.argmax(values <= level)), 1)
        grid = np.linspace(grid[after - 1], grid[after], _POINTS)
        values = curve(grid)
    return float(grid[np.argmax(values <= level)])


def per_recruit_points(yields: Curve, ssb: Curve, grid: Array, shares: Sequence[float]) -> dict[str, float]:
    """Return Fmax, F0.1, and the F that leaves each share of unfished SSB per recruit."""
    step = 1e-7

    def slope(f: Array) -> Array:
        before, after = np.split(yields(np.concatenate([f, f + step])), 2)
        return (after - before) / step

    origin, unfished = slope(np.zeros(1))[0], ssb(np.zeros(1))[0]
    points = {"f_max": peak(yields, grid), "f_01": falls_to(slope, 0.1 * origin, grid)}
    return points | {spr_column(share): falls_to(ssb, share * unfished, grid) for share in shares}


def spr_column(share: float) -> str:
    return f"f_spr{100 * share:g}"
