"""The agent that stands for all the fish of one age and kind."""

from collections.abc import Callable, Sequence
from typing import Any, Generic, Self, TypeVar, cast

import mesa
import numpy as np

from fishsim.arrays import Array, Value, ratio, spread, total
from fishsim.biology.mortality import CATCH, CAUGHT, DIED
from fishsim.errors import FishsimError
from fishsim.simulation.agents.state import ModelState
from fishsim.simulation.cohort_year import CohortYear
from fishsim.simulation.population.kinds import Kind
from fishsim.simulation.population.year_class import YearClass, merged, pooled

_Value = TypeVar("_Value")


class _Reading(Generic[_Value]):
    """A property that gives way to an attribute of its name, which a user's cohort may keep for itself."""

    def __init__(self, read: Callable[[Any], _Value]) -> None:
        self._read, self.__doc__ = read, read.__doc__

    def __get__(self, cohort: Any, owner: type | None = None) -> _Value:
        return self._read(cohort) if cohort is not None else cast(_Value, self)


class Cohort(mesa.Agent):
    """The Mesa agent for all fish of one age, sex, pulse of recruits and growth group.

    A subclass may override `natural_mortality`, or extend `step` and change `numbers` or `mass` there. A plus
    group may hold several year classes. Its `mass` is their mean, and a change scales them all.
    An M that needs only `mass` is applied to each of them. Only a projection takes steps, so the other
    analyses refuse a class with a `step` of its own.

    Parameters
    ----------
    model
        Its `StockModel`, which makes the cohorts. Make one yourself only to add fish.
    age
        In whole years on 1 January.
    numbers
        By replicate. Recruits that enter later in the year have none until then.
    mass
        Of one fish in kg, by replicate.
    scale
        Its growth group's mass relative to the growth law's.
    sex
        ``"female"`` or ``"male"``, in a stock with sexes.

    Examples
    --------
    >>> import fishsim
    >>> class Lorenzen(fishsim.Cohort):
    ...     def natural_mortality(self):
    ...         return 0.2 * self.mass**-0.288  # Small fish die faster.
    >>> scenario = fishsim.load_scenario("good_vs_bad_year", {"cases": {}})
    >>> result = fishsim.run(scenario, cohort=Lorenzen)
    """

    model: ModelState

    def __init__(
        self,
        model: ModelState,
        age: int,
        numbers: Array,
        mass: Array,
        scale: float = 1.0,
        sex: str | None = None,
    ) -> None:
        super().__init__(model)
        self.age, self.numbers, self.mass = age, numbers, mass
        self.scale = scale
        self._sex = sex
        self._waiting = False
        self._classes: list[YearClass] = []
        """Its year classes, as they were when `numbers` and `mass` were last set from them."""
        self._years: list[CohortYear] = []
        self._laid_out_for: int | None = None

    @classmethod
    def _of(cls, model: ModelState, classes: list[YearClass]) -> Self:
        kind = model._rates.kinds[classes[0].group]
        cohort = cls(model, _shown_age(classes[0], kind), *pooled(classes), kind.scale)
        cohort._classes = classes
        if len(classes) > 1:
            cohort._shown = pooled(classes)
        if kind.waits(classes[0].age):
            cohort._become(classes)
        return cohort

    def natural_mortality(self) -> Value:
        """Return M for the coming year, before any effect of condition. It is asked on 1 January."""
        return self.model._rates.scenario_mortality(self._year_classes()[0], self.model._conditions)

    def step(self) -> None:
        """Grow and die through one step. A mass changed since the last rescales the rest of the year's."""
        rates = self.model._rates
        first, classes = (self.model.month - 1) * rates.splits, self._year_classes()
        for fish, year in zip(classes, self._years, strict=True):
            if np.count_nonzero(fish.mass != year.path.mass[first]):
                year.rescale(ratio(fish.mass, year.path.mass[first], 1.0))
        self._live(classes, first, first + rates.splits)

    @property
    def biomass(self) -> Array:
        """Its `numbers` times its `mass`."""
        return self.numbers * self.mass

    @_Reading
    def sex(self) -> str | None:
        """'female' or 'male', in a stock with sexes."""
        return self._kind.sex

    @_Reading
    def length(self) -> Array:
        """Mean length in cm. Under a growth law in mass it never shrinks."""
        growth = self._kind.growth
        if not growth.knows_length:
            raise FishsimError("The growth law knows only mass.", "Add length_mass to it.")
        classes = self._year_classes()
        return pooled(
            [
                fish.having(fish.numbers, np.asarray(growth.relation.length_of(fish.full_mass)))
                for fish in classes
            ]
        )[1]

    @_Reading
    def condition(self) -> Array:
        """Its mass over that of a well-fed fish of its length: 1, or less after it has lost mass.

        It stays 1 under a law in length. Give `empirical` growth a `length_mass` to read it in a `step`.
        """
        fish = merged(self._year_classes())
        return ratio(fish.mass, fish.full_mass, 1.0)

    @property
    def _kind(self) -> Kind:
        return self.model._rates.kinds[self._year_classes()[0].group]

    @property
    def _class_age(self) -> int:
        """Its age on 1 January, even if that is below the recruit age."""
        return self.age - ((self._classes or self._joined())[0].age < self.model.setup.stock.recruit_age)

    @property
    def catch(self) -> Array:
        """Mass killed by fishing in this year so far, or in the year just ended."""
        return self._counted(CATCH)

    @property
    def catch_numbers(self) -> Array:
        """The number of fish in `catch`."""
        return self._counted(CAUGHT)

    @property
    def natural_deaths(self) -> Array:
        """The number of fish that died of other causes in the same time."""
        return self._counted(DIED)

    def _counted(self, row: int) -> Array:
        return total((year.tally[row] for year in self._years), self.model.replicates)

    def _year_classes(self) -> list[YearClass]:
        """Return its fish, with whatever has been done to `numbers` and `mass`."""
        classes = self._classes or self._joined()
        if self._waiting:
            return classes
        if len(classes) == 1 and self.numbers is classes[0].numbers and self.mass is classes[0].mass:
            return classes
        numbers, mass = (spread(value, self.model.replicates) for value in (self.numbers, self.mass))
        if len(classes) == 1:
            return [classes[0].having(numbers, mass)]
        counted, weighed = self._shown
        if np.array_equal(numbers, counted) and np.array_equal(mass, weighed):
            return classes
        more, heavier = ratio(numbers, counted), ratio(mass, weighed, 1.0)
        added = (counted == 0) * numbers / len(classes)
        return [fish.having(fish.numbers * more + added, fish.mass * heavier) for fish in classes]

    def _in_the_water(self) -> list[tuple[YearClass, Array]]:
        classes = [] if self._waiting else self._year_classes()
        if classes and self._laid_out_for == self.model.year:
            return [(fish, year.path.mass[0]) for fish, year in zip(classes, self._years, strict=True)]
        return [(fish, fish.mass) for fish in classes]

    def _joined(self) -> list[YearClass]:
        """Find the place in the stock of a cohort that a user has added."""
        stock = self.model.setup.stock
        if self.age not in range(stock.recruit_age, 1000 if stock.plus_group else stock.max_age + 1):
            cause = (
                f"A cohort of age {self.age} was added, and the ages are {stock.ages[0]} to {stock.ages[-1]}."
            )
            raise FishsimError(cause, "Give it one of them.")
        rates, sex = self.model._rates, self._sex or self.model._rates.kinds[0].sex
        misses = {
            group: abs(kind.scale - self.scale) for group, kind in enumerate(rates.kinds) if kind.sex == sex
        }
        if not misses:
            mend = "Give 'female' or 'male'." if stock.sexes else "Leave it out, or add stock.sexes."
            raise FishsimError(f"A cohort of the sex '{sex}' was added, which the stock does not have.", mend)
        age, group = min(int(self.age), rates.merge_age), min(misses, key=misses.__getitem__)
        self._become(
            [rates.year_class(age, group, self.numbers, self.mass, self.model.replicates)],
            self.model.month - 1,
        )
        return self._classes

    def _become(self, classes: list[YearClass], steps_taken: int = 0) -> None:
        kind = self.model._rates.kinds[classes[0].group]
        self._classes, self.age = classes, _shown_age(classes[0], kind)
        self.numbers, self.mass = pooled(classes)
        if len(classes) > 1:
            self._shown = self.numbers.copy(), self.mass.copy()
        if kind.pulsed:
            early = 12 * steps_taken < kind.pulse.month * self.model.setup.steps_per_year
            self._waiting = early and kind.waits(classes[0].age)
            self.numbers = np.zeros_like(self.numbers) if self._waiting else self.numbers

    def _lay_out(self) -> list[CohortYear]:
        model, rates, classes = self.model, self.model._rates, self._year_classes()
        natural: Sequence[Value | None] = [None] * len(classes)
        if type(self).natural_mortality is not Cohort.natural_mortality:
            natural = self._shared_out(self._checked(self.natural_mortality()), classes)
        if step := (model.month - 1) * rates.splits:  # It was added in mid-year.
            classes = [rates.traced_back(fish, model._conditions, step) for fish in classes]
        spares, self._years = self._years, []
        for place, fish in enumerate(classes):
            spare = spares[place] if place < len(spares) else None
            self._years.append(rates.lay_out_with(natural[place], fish, model._conditions, spare))
        self._laid_out_for = model.year
        return self._years

    def _shared_out(self, natural: Value, classes: list[YearClass]) -> list[Value]:
        """Let the M of a plus group's year classes differ from its own as their masses would make it."""
        model, rates = self.model, self.model._rates
        if len(classes) == 1 or type(self) is not model._cohort_class:
            return [natural] * len(classes)
        mean = rates.natural_mortality(merged(classes), model._conditions)
        return [
            np.maximum(rates.natural_mortality(fish, model._conditions) + (natural - mean), 0.0)
            for fish in classes
        ]

    def _checked(self, natural: Value) -> Value:
        fits = natural is not None and np.shape(natural) in ((), (1,), np.shape(self.mass))
        if not (fits and np.all(np.greater_equal(natural, 0) & np.less(natural, np.inf))):
            cause = f"{type(self).__name__}.natural_mortality is negative or undefined at age {self.age}."
            raise FishsimError(cause, "Return a rate, or an array like self.mass, even for a stock of zero.")
        return natural

    def _live(self, classes: Sequence[YearClass], first: int, last: int) -> None:
        # New arrays each time, since some versions of Mesa's DataCollector keep the ones they are given.
        f, lengths = self.model._rate, self.model._catch_lengths
        watch, grown = lengths.note if lengths else None, []
        for place, year in enumerate(self._years):
            alive = year.live(classes[place].numbers, f, first, last, watch)
            grown.append(year.grown(classes[place], alive, first, last))
        self._become(grown, last // self.model._rates.splits)

    def _turn_older(self) -> None:
        self._classes = self._year_classes()
        self._classes[0].age = self.age = self._class_age + 1

    def _gather(self, others: Sequence["Cohort"]) -> None:
        """Turn a year older as a plus group, and take the others in."""
        classes = [fish for cohort in (self, *others) for fish in cohort._year_classes()]
        self._become(self.model._rates.a_year_older(classes))
        for other in others:
            self._years = self._years + other._years
            other.remove()


def _shown_age(fish: YearClass, kind: Kind) -> int:
    return min(max(fish.age, kind.recruit_age), kind.max_age)
