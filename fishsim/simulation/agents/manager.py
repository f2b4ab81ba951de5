"""The agent that observes the stock and applies the harvest rule."""

from collections import deque
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import mesa
import numpy as np

from fishsim.arrays import Array, Value, spread
from fishsim.errors import FishsimError
from fishsim.management.rules import Advice, Rule
from fishsim.simulation.equilibrium import YearClass
from fishsim.simulation.expectations import expected_catch
from fishsim.simulation.forcing import Forcing
from fishsim.simulation.setup import Setup
from fishsim.simulation.start import Start

if TYPE_CHECKING:
    from fishsim.simulation.model import StockModel

_YEARS_OF_MASS = 3


@dataclass
class _Survey:
    """The stock as it was observed on one 1 January."""

    biomass: Array
    ssb: Array
    reference_growth: Array | None
    classes: dict[tuple[int, float], YearClass]


@dataclass
class _Seen:
    """The implementation of `rules.Seen`. It holds observations only, never the model."""

    year: int
    elapsed: int
    ssb: Array
    biomass: Array
    index: Sequence[Array]
    reference_growth: Array | None
    mean_reference_growth: Value | None
    last_quota: Array
    last_catch: Array
    initial_f: Array
    initial_catch: Array
    _surveys: list[_Survey] = field(repr=False)
    _setup: Setup = field(repr=False)
    _mean_level: Array = field(repr=False)

    def catch_at(self, f: Value, reference_growth: Value | None = None) -> Array:
        surveys = self._surveys[-_YEARS_OF_MASS if reference_growth is None else -1 :]
        classes = []
        for key, fish in surveys[-1].classes.items():
            masses = [survey.classes[key].mass for survey in surveys if key in survey.classes]
            classes.append(
                YearClass(fish.age, fish.scale, fish.numbers, np.asarray(sum(masses)) / len(masses))
            )
        level = self._mean_level if reference_growth is None else reference_growth
        return expected_catch(self._setup, classes, level, spread(np.maximum(f, 0.0), len(self.ssb)))


class Manager(mesa.Agent):
    """Applies `rule` each 1 January to observations that may be late and wrong."""

    model: "StockModel"

    def __init__(self, model: "StockModel", rule: Rule, start: Start, forcing: Forcing) -> None:
        super().__init__(model)
        self.rule, self._start, self._forcing = rule, start, forcing
        self.quota: Array | None = None
        """This year's quota, if the rule sets one."""
        self._surveys: deque[_Survey] = deque(maxlen=model.setup.observation.delay + _YEARS_OF_MASS)
        self._index: list[Array] = []

    def advise(self) -> Advice:
        """Observe the stock, and decide the year's F or quota."""
        seen = self._observe()
        last_quota, ssb = seen.last_quota.copy(), seen.ssb.copy()  # The rule may change what it is shown.
        advice = self.rule.advise(seen)
        if not isinstance(advice, Advice):
            cause = f"{type(self.rule).__name__}.advise returned {type(advice).__name__}."
            raise FishsimError(cause, "Return fishsim.Advice(f=...) or fishsim.Advice(catch=...).")
        if advice.f is not None and self.rule.max_change is None:
            self.quota = None
            return Advice(f=self._checked(advice.f))
        quota = self._checked(advice.catch) if advice.f is None else seen.catch_at(self._checked(advice.f))
        if (change := self.rule.max_change) is not None:
            # A closure takes effect at once, and so does the reopening: no share of nothing is a quota.
            limited = (ssb >= self.rule.max_change_above) & (last_quota > 0) & (quota > 0)
            bounded = np.clip(quota, (1 - change) * last_quota, (1 + change) * last_quota)
            quota = np.where(limited, bounded, quota)
        self.quota = quota
        return Advice(catch=quota)

    def _checked(self, value: Any) -> Array:
        name, replicates = type(self.rule).__name__, self.model.replicates
        if np.shape(value) not in ((), (1,), (replicates,)):
            cause = f"{name} gave advice of shape {np.shape(value)} for {replicates} replicate(s)."
            raise FishsimError(cause, "Give one number, or an array like seen.ssb.")
        advised = spread(value, replicates)
        if not (advised.min() >= 0 and advised.max() < np.inf):
            cause = f"{name} gave negative or undefined advice in year {self.model.year}."
            raise FishsimError(cause, "Bound it with numpy.clip, and allow for a stock of zero.")
        return advised

    def _observe(self) -> _Seen:
        model, start, truth = self.model, self._start, self.model._accounts
        setup, elapsed = model.setup, model.year - model.setup.start_year
        error, growth = self._forcing.observed_biomass[elapsed], model.reference_growth
        if growth is not None:
            growth = growth + self._forcing.observed_growth[elapsed]
        classes = {
            (fish.age, fish.scale): replace(fish, numbers=fish.numbers * error)
            for fish in (truth.classes if self.rule.forecasts else ())
        }
        self._surveys.append(_Survey(truth.biomass * error, truth.ssb * error, growth, classes))

        known = list(self._surveys)[: max(len(self._surveys) - setup.observation.delay, 1)]
        latest = known[-1]
        self._index.append(latest.biomass.copy())
        self._index[-1].flags.writeable = False
        return _Seen(
            year=model.year,
            elapsed=elapsed,
            ssb=latest.ssb.copy(),
            biomass=latest.biomass.copy(),
            index=tuple(self._index),
            reference_growth=copy(latest.reference_growth),
            mean_reference_growth=setup.stock.growth.reference_growth_in(start.level.copy()),
            last_quota=(model.catch if self.quota is None else self.quota).copy(),
            last_catch=model.catch.copy(),
            initial_f=start.f.copy(),
            initial_catch=start.catch.copy(),
            _surveys=known,
            _setup=setup,
            _mean_level=start.level,
        )
