"""One case stepped through its years, with an account of where the biomass came from and went."""

from dataclasses import dataclass
from typing import cast

import numpy as np
import pandas as pd

from fishsim.arrays import Array
from fishsim.report.hindcast.findings import PARTS
from fishsim.simulation.agents.cohort import Cohort
from fishsim.simulation.model import StockModel
from fishsim.simulation.setup import Setup


@dataclass(frozen=True)
class Replay:
    """Each table is indexed by year."""

    totals: pd.DataFrame
    """`biomass` on 1 January, and `ssb`."""
    numbers: pd.DataFrame
    """By age, on 1 January."""
    parts: pd.DataFrame
    """The `PARTS` of the change in biomass until the next 1 January. The last year has none."""


class _Accountant(Cohort):
    """A step's change in N w is exactly mean N × the change in w, less the deaths × mean w."""

    def step(self) -> None:
        before = self._state()
        super().step()
        after = self._state()
        (numbers, mass, _, _), (_, gained, caught, died) = (before + after) / 2, after - before
        parts = cast(_Accounted, self.model).parts
        parts["growth"] += numbers * gained
        parts["fishing"] -= caught * mass
        parts["natural_mortality"] -= died * mass

    def _state(self) -> Array:
        return np.concatenate([self.numbers, self.mass, self.catch_numbers, self.natural_deaths])


class _Accounted(StockModel):
    """`parts` holds the year's account so far."""

    parts: dict[str, float]

    def _age(self) -> None:
        """Without a plus group, the oldest fish die at the end of the year."""
        before = self.biomass.item()
        super()._age()
        if not self.setup.stock.plus_group:
            self.parts["natural_mortality"] += self.biomass.item() - before

    def _recruit(self) -> None:
        """Where mass goes by age alone, this is also when the older fish gain it."""
        before, older = self.biomass.item(), list(self.cohorts)
        super()._recruit()
        grown = sum(fish.biomass.item() for fish in older)
        self.parts["growth"] += grown - before
        self.parts["recruitment"] += self.biomass.item() - grown


def replay(setup: Setup) -> Replay:
    model = _Accounted(setup, cohort=_Accountant)
    totals, numbers, parts = [], [], []
    for _ in setup.span:
        numbers.append({fish.age: fish.numbers.item() for fish in model.cohorts})
        biomass, model.parts = model.biomass.item(), dict.fromkeys(PARTS, 0.0)
        model._advance()
        totals.append({"biomass": biomass, "ssb": model.ssb.item()})
        while model.month > 1:
            model._advance()
        parts.append(model.parts)
    years = pd.Index(setup.span, name="year")
    return Replay(
        pd.DataFrame(totals, years), pd.DataFrame(numbers, years), pd.DataFrame(parts, years).iloc[:-1]
    )
