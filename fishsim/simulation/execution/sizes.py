"""The columns that tell of the size of fish: length, condition, and the sexes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fishsim.arrays import Array, Value, ratio, total
from fishsim.simulation.cohort_year import DISCARDED, LANDED
from fishsim.simulation.lengths.composition import catch_by_length, stock_by_length
from fishsim.simulation.lengths.stock import mean_condition, mean_length
from fishsim.simulation.model import StockModel
from fishsim.simulation.population.year_class import YearClass

_SEXES = ("female", "male")


@dataclass(frozen=True)
class Lengths:
    """How fish are counted by length, in cm."""

    edges: tuple[float, ...] = ()
    """Where the bins of `at_length` begin."""
    above: tuple[tuple[str, float], ...] = ()
    """Yearly columns, each with the length from which it counts, shortest first."""
    by_fate: bool = False
    """Whether the landings are told apart. All cases do so if any discards, so that they can be compared."""


class Sizes:
    """Measures a model's fish on 1 January, and its catch. Without `lengths` it measures only by age."""

    def __init__(self, model: StockModel, lengths: Lengths | None, at_length: bool) -> None:
        self.model, self.lengths, self.at_length = model, lengths, at_length
        stock, self.replicates = model.setup.stock, model.replicates
        self.knows_length, self.sexes = stock.knows_length, _SEXES if stock.sexes else ()
        self.may_thin = any(
            not kind.growth.in_length and kind.growth.carries_mass for kind in stock.sex_kinds()
        )
        if lengths and self.knows_length:
            model._measure_catch(at_length)

    def _means(self, classes: Sequence[YearClass], length: str) -> dict[str, Value]:
        found: dict[str, Value] = {}
        if self.knows_length:
            found[length] = mean_length(classes, self.model._rates.kinds, self.replicates)
        if self.may_thin:
            found["condition"] = mean_condition(classes, self.replicates)
        return found

    def _of_sex(self, classes: Sequence[YearClass], sex: str) -> tuple[Array, Array]:
        """Return its numbers and biomass."""
        own = [fish for fish in classes if self.model._rates.kinds[fish.group].sex == sex]
        numbers = total((fish.numbers for fish in own), self.replicates)
        return numbers, total((fish.numbers * fish.mass for fish in own), self.replicates)

    def states(self) -> dict[str, dict[str, Value]]:
        """Return the columns of 1 January, by table."""
        if not self.lengths:
            return {}
        rates, edges = self.model._rates, self.lengths.edges
        classes = rates.present(self.model._accounts.classes)
        yearly = self._means(classes, "mean_length")
        if self.sexes:
            (females, hers), (males, his) = (self._of_sex(classes, sex) for sex in self.sexes)
            yearly["female_share"] = ratio(females, females + males, np.nan)
            yearly |= {"biomass_female": hers, "biomass_male": his}
        if self.lengths.above:
            names, lengths = zip(*self.lengths.above, strict=True)
            between = stock_by_length(classes, rates.kinds, [0.0, *lengths], self.replicates)
            yearly |= dict(zip(names, np.cumsum(between[:0:-1], axis=0)[::-1], strict=True))
        found = {"yearly": yearly}
        if self.at_length:
            found["at_length"] = {"numbers": stock_by_length(classes, rates.kinds, edges, self.replicates)}
        return found

    def flows(self) -> dict[str, dict[str, Value]]:
        """Return the columns of the year's catch, by table."""
        if not (self.lengths and (catch := self.model._catch_lengths)):
            return {}
        yearly: dict[str, Value] = {"mean_catch_length": catch.numbers_and_mean(LANDED, DISCARDED)[1]}
        if self.lengths.by_fate:
            yearly["landed_numbers"], yearly["mean_landed_length"] = catch.numbers_and_mean(LANDED)
        found = {"yearly": yearly}
        if self.at_length:
            landed, discarded = catch_by_length(catch.hauls(), self.lengths.edges, self.replicates)
            found["at_length"] = {"catch_numbers": landed + discarded}
            if self.lengths.by_fate:
                found["at_length"] |= {"landed_numbers": landed, "discarded_numbers": discarded}
        return found

    def by_age(self) -> dict[str, Value]:
        """Return the further columns of `at_age`."""
        ages, rows = self.model.setup.stock.ages, []
        present = self.model._rates.present(self.model._accounts.classes)
        for age in ages:
            classes = [fish for fish in present if min(fish.age, ages[-1]) == age]
            row = self._means(classes, "length")
            for sex in self.sexes:
                numbers, biomass = self._of_sex(classes, sex)
                row |= {f"numbers_{sex}": numbers, f"mass_{sex}": ratio(biomass, numbers, np.nan)}
            rows.append(row)
        return {name: np.array([row[name] for row in rows]) for name in rows[0]}
