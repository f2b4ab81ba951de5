"""Running the assessment each year."""

from collections import deque
from dataclasses import replace
from typing import Any

import numpy as np

from fishsim.arrays import Array, ratio, total
from fishsim.errors import FishsimError
from fishsim.management.assessment.estimator import Estimate, Estimator
from fishsim.management.samples import Samples, sum_of_ages
from fishsim.simulation.observing.short_term import YEARS_AVERAGED, Survey
from fishsim.simulation.rates import Rates
from fishsim.simulation.setup import Setup

PEELS = 5


class Assessor:
    data: Samples
    """This year's, with the assessment's assumptions in them."""
    estimate: Estimate
    """This year's, complete, and zero where the fit failed."""

    def __init__(self, estimator: Estimator, setup: Setup) -> None:
        self._estimator, self._setup = estimator, setup
        self._last: Estimate | None = None
        self._terminal: deque[Array] = deque(maxlen=PEELS + 1)

    def assess(self, data: Samples) -> None:
        self.data = self._estimator.assumed(data, self._setup.start_year)
        self._last = self._estimator.estimate(self.data, self._last)
        self.estimate = _completed(self._last, self.data, f"{type(self._estimator).__name__}.estimate")
        self._terminal.append(np.where(self.estimate.failed, np.nan, self.estimate.ssb[-1]))

    def mohns_rho(self) -> Array:
        """Return the mean share by which earlier assessments' last SSBs exceed this one's of those years."""
        now = np.where(self.estimate.failed, np.nan, self.estimate.ssb)
        peels = zip(list(self._terminal)[-2::-1], now[-2::-1], strict=False)
        misses, replicates = [ratio(then, ssb, np.nan) - 1 for then, ssb in peels], now.shape[1]
        known = total((np.isfinite(miss) for miss in misses), replicates)
        return ratio(total(map(np.nan_to_num, misses), replicates), known, np.nan)

    def surveys(self, rates: Rates) -> list[Survey]:
        """Return the latest years as they were estimated, in the kinds of the believed `rates`."""
        found, replicates = self.estimate, self.estimate.ssb.shape[1]
        assert found.biomass is not None
        if found.numbers is None:
            return [Survey(found.biomass[-1], [found.ssb[-1]], None, [])]
        years = zip(found.numbers[-YEARS_AVERAGED:][::-1], self.data.stock_mass[::-1], strict=False)
        classes = [
            [
                rates.year_class(age, 0, numbers, mass, replicates)
                for age, numbers, mass in zip(self.data.ages, *year, strict=True)
            ]
            for year in years
        ]
        return [Survey(found.biomass[-1], [found.ssb[-1]], None, year) for year in reversed(classes)]


def _completed(given: object, data: Samples, source: str) -> Estimate:
    """Return what an estimator gave with every axis, or refuse it."""
    if not isinstance(given, Estimate):
        raise FishsimError(f"{source} returned {type(given).__name__}.", "Return fishsim.Estimate(ssb=...).")
    years, ages, replicates = data.stock_mass.shape
    found: dict[str, Any] = {}
    failed = np.zeros(replicates, dtype=bool) | given.failed
    for name in ("ssb", "biomass", "numbers", "f"):
        if (values := getattr(given, name)) is None:
            continue
        shape = (ages, replicates) if name in ("numbers", "f") else (replicates,)
        values = np.array(values, dtype=float, ndmin=len(shape) + 1)
        if values.shape[1:] != shape or not 0 < len(values) <= years:
            cause = f"{source} gave {name} of shape {values.shape}, and the data have {years} years."
            raise FishsimError(cause, f"Give the shape {shape}, or that for each of the latest years.")
        latest = values[-YEARS_AVERAGED:].reshape(-1, replicates)
        found[name], failed = values, failed | ~(np.isfinite(latest) & (latest >= 0)).all(axis=0)
    if "biomass" not in found:
        numbers = found.get("numbers")
        found["biomass"] = (
            found["ssb"] if numbers is None else sum_of_ages(numbers * data.stock_mass[-len(numbers) :])
        )
    return replace(
        given, failed=failed, **{name: np.where(failed, 0.0, values) for name, values in found.items()}
    )
