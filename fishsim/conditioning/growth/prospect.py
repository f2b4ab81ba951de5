"""Where a stock's masses are heading, and a world of growth that is as unsure of that as it should be.

The state-space forecast has a hidden state for every age, while the agents share one G_RF. So G_RF is given
the variation at which the agents' biomass spreads as the forecast's does. The constants were chosen by
cutting real assessments short; `benchmarks/growth_bands.py` scores them.

As a check, the three weights and the widening were also chosen with each stock left out in turn, from a grid
of 54, on a quick model of the same growth without density. For 15 of 21 stocks the choice was the same. The
forecast's priors were not chosen anew. The stocks left out had these scores (inside, error, CRPS):

- The eleven assessments: 91 %, 0.94, 0.76.
- The same, also cut 12, 17, 25 and 30 years before their end: 86 %, 0.95, 0.88.
- Ten more tables of masses: 84 %, 0.94, 0.79.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.optimize import nnls

from fishsim.arrays import Array
from fishsim.biology.noise import ar1, wandering
from fishsim.fitting.state_space.estimates import StateSpaceFit

YEARS_AHEAD = 10
_SETTLED = 7
"""The year ahead whose expected masses the mean growth leads to."""
_RECENT = 0.3
"""The weight of the recent mean masses beside the forecast."""
_TREND, _TREND_YEARS = 0.25, 20
"""The share of the last years' trend in mass that is expected to go on."""
_OWN_PAST = 0.5
"""The weight of the stock's own past errors beside the forecast's view of them."""
_WIDER = 1.15
"""Real errors exceed a model's, since the model is not the truth."""
_AMPLE_YEARS = 15
"""With fewer, the trend and the past errors count for less."""


@dataclass(frozen=True)
class Prospect:
    fit: StateSpaceFit
    past: pd.DataFrame
    """The masses that were fitted, without gaps."""
    recent: pd.Series
    """Their recent mean."""
    numbers: pd.Series
    """Recent numbers at age, by which the ages are weighted. The recruits have a process of their own."""

    @cached_property
    def _index(self) -> pd.Series:
        """The log of the biomass that the recent numbers would have had in each past year."""
        return np.log(self.past.iloc[:, 1:] @ self.numbers.iloc[1:])

    @property
    def _trust(self) -> float:
        return min(len(self.past) / _AMPLE_YEARS, 1.0) ** 2

    @cached_property
    def trend(self) -> float:
        """The yearly change in log mass that is carried on."""
        last = self._index.tail(_TREND_YEARS)
        return _TREND * self._trust * float(np.polyfit(last.index - last.index[0], last, 1)[0])

    def expected(self, ahead: int = _SETTLED) -> pd.Series:
        forecast = self.fit.future.mass.iloc[ahead - 1].reindex(self.recent.index).fillna(self.recent)
        return forecast ** (1 - _RECENT) * self.recent**_RECENT * np.exp(self.trend * ahead)

    def recruit_mass(self) -> dict[str, float]:
        """Return the keys of its noise. Scatter between year classes is taken into the AR(1) part."""
        process, future = self.fit.recruits, self.fit.future
        sd = float(np.hypot(process.sd.estimate, future.recruit_scatter))
        rho = process.rho.estimate * (process.sd.estimate / sd) ** 2
        first = np.log(self.expected(1).iloc[0] / self.expected().iloc[0])
        last = np.clip(first / max(rho, 0.3), -3 * sd, 3 * sd)
        return {"sd": sd, "rho": rho, "last": float(last), "wander": future.recruit_wander}

    def reference_growth(self) -> dict[str, float]:
        """Return `sd` and `wander`: those that all ages share, and as much more as the spread calls for."""
        future, rho, recruits = self.fit.future, self.fit.growth.rho.estimate, self.recruit_mass()
        by_growth, by_recruits = self._responses()
        draws = np.eye(YEARS_AHEAD)  # A column for each year's draw, so that squares add up to a variance.

        def variance(response: Array, process: Array) -> Array:
            return np.square(response @ process).sum(axis=1)

        known = (
            variance(by_recruits, ar1(draws, recruits["sd"], recruits["rho"], 0.0))
            + variance(by_recruits, wandering(draws, recruits["wander"]))
            + variance(by_growth, future.mean_se * (1 - rho ** np.arange(1.0, YEARS_AHEAD + 1)[:, None]))
        )
        parts = np.column_stack(
            [variance(by_growth, one) for one in (ar1(draws, 1, rho, 0.0), wandering(draws, 1))]
        )
        shared, wanted = np.square([self.fit.growth.sd.estimate, future.wander]), self._variance()
        more = nnls(parts / wanted[:, None], 1 - (known + parts @ shared) / wanted)[0]
        return dict(zip(("sd", "wander"), np.sqrt(shared + more).tolist(), strict=True))

    @cached_property
    def _weights(self) -> Array:
        biomass = (self.numbers * self.recent).to_numpy() * (np.arange(len(self.recent)) > 0)
        return biomass / biomass.sum()

    def _variance(self) -> Array:
        """Return that of the log biomass in each year ahead."""
        weights, future, index = self._weights, self.fit.future, self._index
        true, observed = (
            weights @ each @ weights for each in (future.covariance, future.observed_covariance)
        )
        usual = index.rolling(3).mean()
        missed = pd.Series(
            [((index.shift(-ahead) - usual) ** 2).mean() for ahead in range(1, YEARS_AHEAD + 1)]
        )
        ratio = missed.sum() / observed[missed.notna()].sum()
        return true * _WIDER**2 * max(ratio, 0.01) ** (_OWN_PAST * self._trust)

    def _responses(self) -> tuple[Array, Array]:
        """Return how each year's log biomass answers to each year's G_RF, and to log recruit mass."""
        k, root = self.fit.catabolism.estimate, np.cbrt(self.expected().to_numpy())
        kept, felt = np.exp(-k / 3), np.pad(self._weights / root, (0, YEARS_AHEAD))
        lag = np.subtract.outer(*[np.arange(YEARS_AHEAD)] * 2)
        left, older = np.tril(kept ** np.abs(lag)), felt[::-1].cumsum()[::-1]
        return 3 * (1 - kept) / k * left * older[np.abs(lag) + 1], root[0] * left * felt[np.abs(lag)]
