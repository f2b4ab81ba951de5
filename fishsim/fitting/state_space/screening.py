"""Finding the cells of a table that are no measurements. Tables are years by ages, with NaN for gaps."""

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from fishsim.arrays import Array

_NEIGHBOURS = 7


def filled_in(mass: Array) -> np.ndarray:
    """Mark the years that copy the year before, and last years that are the mean of the three before."""
    cells = np.isfinite(mass).sum(axis=1)
    filled = np.zeros(len(mass), dtype=bool)
    filled[1:] = (mass[1:] == mass[:-1]).sum(axis=1) >= np.maximum(0.75 * cells[1:], 2)
    # A table that opens with a constant block has a long-term mean there, in its first year too.
    filled[0] = filled[1:3].all()
    for row in range(len(mass) - 1, 2, -1):
        near = np.abs(mass[row - 3 : row].mean(axis=0) / mass[row] - 1) < 0.01
        typical = near.sum() == cells[row] >= 4 and _is_rounded_mean(mass[row - 3 : row + 1, near])
        if not (typical or filled[row] or cells[row] == 0):
            break
        filled[row] |= typical
    return filled


def _is_rounded_mean(rows: Array) -> bool:
    """Say whether the last row is far closer to the mean of the others than they are to each other."""
    logs = np.log(rows)
    return bool(np.abs(np.log(rows[:-1].mean(axis=0)) - logs[-1]).mean() < 0.1 * logs[:-1].std(axis=0).mean())


def gross_errors(mass: Array) -> np.ndarray:
    """Mark slips such as a lost decimal point: off by a factor of 4 and by far more than the age varies."""
    gross = np.zeros(mass.shape, dtype=bool)
    for age, column in enumerate(np.log(mass).T):
        rows = np.flatnonzero(np.isfinite(column))
        if len(rows) < 3:
            continue
        width = min(_NEIGHBOURS, len(rows))
        medians = np.median(sliding_window_view(column[rows], width), axis=1)
        nearest = np.clip(np.arange(len(rows)) - width // 2, 0, len(medians) - 1)
        distance = np.abs(column[rows] - medians[nearest])
        gross[rows, age] = distance > np.clip(12 * np.median(distance), np.log(4), np.log(20))
    return gross


def unit_change(mass: Array) -> int | None:
    """Return the first row whose masses mostly differ more than twentyfold from those before."""
    logs = pd.DataFrame(np.log(mass))
    jumps = (logs - logs.ffill().shift()).median(axis=1).abs() > np.log(20)
    return int(jumps.argmax()) if jumps.any() else None
