"""The size that a fish should have for its age or its length, going by the other fish and by no model."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fishsim.arrays import Array
from fishsim.data.tables.cells import Mask

FEWEST = 5
_MOST_CLASSES = 200


def classes_of(x: Array) -> NDArray[np.intp]:
    """Put neighbouring values into numbered classes of at least five rows. Equal values stay together."""
    ordered, least = np.sort(x), max(FEWEST, len(x) // _MOST_CLASSES)
    starts, at = [], 0
    while at + least <= len(x):
        starts.append(ordered[at])
        at = int(np.searchsorted(ordered, ordered[at + least - 1], "right"))
    return np.searchsorted(starts[1:], x, "right")


@dataclass
class Expected:
    """For each row, in logs. All are NaN where there is nothing to go by."""

    usual: Array
    excess: Array
    """How far the size lies above (+) or below (-) the usual sizes of the classes to either side."""
    scatter: Array
    """The median absolute deviation of such fish."""
    grows: bool = False
    """Whether the sizes rise clearly enough for the expectation to be trusted."""

    def beyond(self, factor: float, deviations: float) -> Mask:
        return np.abs(self.excess) > np.maximum(np.log(factor), deviations * self.scatter)


def expect(x: Array, size: Array, power: float, trusted: Mask) -> Expected:
    """Compare each size with the `trusted` ones. Beyond those, sizes go at most as x to this `power`."""
    logs = np.log(size)
    trusted = trusted & np.isfinite(x + logs)
    if trusted.sum() < FEWEST:
        return Expected(*np.full((3, len(x)), np.nan))
    known = pd.DataFrame({"x": x[trusted], "log": logs[trusted]})
    classes = classes_of(x[trusted])
    centres, levels = known.groupby(classes).median().to_numpy().T
    deviations = (known["log"] - np.interp(known["x"], centres, levels)).abs()
    scatter = np.maximum(deviations.groupby(classes).median(), deviations.quantile(0.25))

    # In their first year fish grow manyfold, so those of age 0 may be of any size up to that of the next.
    below = np.searchsorted(centres, x, "right") - 1
    above = np.searchsorted(centres, np.where(x > 0, x, np.finfo(float).tiny))
    with np.errstate(divide="ignore", invalid="ignore"):
        low = np.where(below >= 0, levels[below], levels[0] + 2 * power * np.log(x / centres[0]))
        past = levels[-1] + power * np.log(x / centres[-1])
    high = np.where(above < len(levels), levels[np.minimum(above, len(levels) - 1)], past)
    low, high = np.where(x > 0, np.minimum(low, high), -np.inf), np.maximum(low, high)
    some = known.iloc[:: len(known) // 2000 + 1].rank()
    varied = some["x"].nunique() > 1 and some["log"].nunique() > FEWEST
    grows = varied and some["x"].corr(some["log"]) > max(0.4, 3 / np.sqrt(len(some)))
    return Expected(
        np.interp(x, centres, levels),
        np.where(np.isnan(x), np.nan, logs - np.clip(logs, low, high)),
        np.interp(x, centres, scatter),
        bool(grows),
    )
