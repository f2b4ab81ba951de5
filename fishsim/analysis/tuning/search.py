"""Closing in on the value at which a costly, noisy and perhaps stepped measure meets its target.

Each round asks for a few values at once, so that they can share a model. The answer is always a value that
was tried.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fishsim.text import significant

REACHED, NEVER_MET, ALWAYS_MET = "reached", "never met", "always met"
_CLOSING_ROUNDS, _A_ROUND = 5, 3
MOST_TRIALS = 7 + _CLOSING_ROUNDS * _A_ROUND
"""Of one search, whose scans have up to seven values."""
_DIGITS = 4


class Trial(NamedTuple):
    value: float
    excess: float
    """How far the measure is past its target, on the unsafe side. NaN where there is no measure."""
    error: float = 0.0
    """The measure's standard error."""

    @property
    def meets(self) -> bool:
        return self.excess <= 0


class Search:
    """Tries each of `scans` until the target lies between two trials, and then narrows that bracket."""

    def __init__(self, scans: Sequence[Sequence[float]], whole: bool = False) -> None:
        self._scans, self._whole = list(scans), whole
        low, high = min(map(min, scans)), max(map(max, scans))
        self._digits = _DIGITS + max(int(math.log10(max(-low, high) / (high - low))), 0)
        self._middle = float(np.median(scans[0]))
        self._widths: list[float] = []
        self.trials: list[Trial] = []
        """In order of value."""
        self.bracket: tuple[Trial, Trial] | None = None
        """A trial that meets the target, and the next one, which does not."""
        self.crossings = 0
        """How often the scans passed the target."""
        self.wanted = sorted(set(self._scans.pop(0)))
        """The values to try next. There are none once the search has ended."""

    def record(self, trials: Iterable[Trial]) -> None:
        """Take the outcome of the values that were wanted."""
        self.trials = sorted([*self.trials, *trials])
        if self.bracket:
            # Noise may cross the target several times. The crossing nearest the safe side counts.
            low, high = sorted(end.value for end in self.bracket)
            inside = [trial for trial in self.trials if low <= trial.value <= high]
            self.bracket = _crossings(inside if inside[0].meets else inside[::-1])[0]
        elif crossings := _crossings(self.trials):
            self.bracket, self.crossings = crossings[0], len(crossings)
        values = self._closer(*self.bracket) if self.bracket else self._scans.pop(0) if self._scans else ()
        self.wanted = sorted(set(values) - {trial.value for trial in self.trials})

    @property
    def outcome(self) -> str:
        return REACHED if self.bracket else ALWAYS_MET if self.trials[0].meets else NEVER_MET

    @property
    def best(self) -> Trial:
        """The safe end of the bracket or, without one, the trial that came nearest."""
        if self.bracket:
            return self.bracket[0]
        return min(
            self.trials,
            key=lambda one: (np.nan_to_num(abs(one.excess), nan=np.inf), abs(one.value - self._middle)),
        )

    @property
    def error(self) -> float:
        """The standard error of the best value: that of the measure, over the slope within two of them."""
        if not self.bracket or not (error := _error(*self.bracket)) or len(branch := self._branch()) < 2:
            return math.nan
        levels = np.clip([-2 * error, 2 * error], branch[0].excess, branch[-1].excess)
        return float(error * np.ptp(_value_at(branch)(levels)) / np.ptp(levels))

    def _branch(self) -> list[Trial]:
        """Return the trials about the bracket along which the excess rises, from the safest on."""
        assert self.bracket
        safe, unsafe = self.bracket
        ordered = self.trials if safe.value < unsafe.value else self.trials[::-1]
        at, branch = ordered.index(safe), [safe]
        for trial in ordered[at + 1 :]:
            if trial.excess > branch[-1].excess:
                branch.append(trial)
        for trial in reversed(ordered[:at]):
            if trial.excess < branch[0].excess:
                branch.insert(0, trial)
        return branch

    def _closer(self, safe: Trial, unsafe: Trial) -> list[float]:
        low, high = sorted((safe.value, unsafe.value))
        width, rise, error = high - low, unsafe.excess - safe.excess, _error(safe, unsafe)
        self._widths.append(width)
        within_noise = not self._whole and (rise <= error / 2 or width <= self.error / 3)
        if within_noise or len(self._widths) > _CLOSING_ROUNDS:
            return []
        values = np.linspace(low, high, _A_ROUND + 2)[1:-1]
        misled = len(self._widths) > 1 and width > self._widths[-2] / 3
        branch = self._branch()
        if {safe, unsafe} <= set(branch[1:-1]) and not misled:
            # A curve and a straight line differ by about as much as the curve may be wrong.
            curved = float(_value_at(branch)(0.0))
            straight = safe.value - (unsafe.value - safe.value) * safe.excess / rise
            doubt = max(abs(curved - straight), width * error / rise / 2, width / 50)
            if doubt < width / 4:
                step = max(doubt, self._least_step(curved))
                values = np.clip(curved, low + step, high - step) + step * np.array([-0.99, 0, 0.99])
        return [value for value in map(self._rounded, values) if low < value < high] or [
            value for value in [self._rounded((low + high) / 2)] if low < value < high
        ]

    def _least_step(self, value: float) -> float:
        return (
            1.0 if self._whole else 10.0 ** (math.floor(math.log10(abs(value) or 1e-300)) + 1 - self._digits)
        )

    def _rounded(self, value: float) -> float:
        """Try only values that are short enough to be printed in full."""
        return round(value) if self._whole else significant(value, self._digits)


def _crossings(trials: Sequence[Trial]) -> list[tuple[Trial, Trial]]:
    return [(a, b) if a.meets else (b, a) for a, b in pairwise(trials) if a.meets != b.meets]


def _error(safe: Trial, unsafe: Trial) -> float:
    """Return the measure's standard error where it is at its target."""
    if math.isnan(unsafe.excess):
        return safe.error
    return float(np.interp(0, [safe.excess, unsafe.excess], [safe.error, unsafe.error]))


def _value_at(branch: Sequence[Trial]) -> Callable[..., np.ndarray]:
    from scipy.interpolate import PchipInterpolator

    return PchipInterpolator([trial.excess for trial in branch], [trial.value for trial in branch])
