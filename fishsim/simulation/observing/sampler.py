"""Sampling the survey and the catch, year by year."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fishsim.arrays import Array, ratio, spread
from fishsim.management.observation import Sampling, SurveySampling
from fishsim.management.samples import Samples, sum_of_ages
from fishsim.simulation.batch import Batch
from fishsim.simulation.cohort_year import CohortYear
from fishsim.simulation.lengths.catch import CatchLengths
from fishsim.simulation.lengths.composition import catch_by_length
from fishsim.simulation.observing import truth
from fishsim.simulation.observing.draws import multinomial
from fishsim.simulation.observing.past import past_years
from fishsim.simulation.observing.schedule import Schedule
from fishsim.simulation.observing.truth import Lived, Surveyed
from fishsim.simulation.population.year_class import YearClass
from fishsim.simulation.rates import Rates
from fishsim.simulation.start.first_state import Start

LENGTH_CLASSES = 250
_OF_THE_SURVEY = ("index", "index_biomass", "survey_ages", "stock_mass")
_NOT_YET = {
    "catch": np.nan,
    "index": np.nan,
    "index_biomass": np.nan,
    "catch_ages": 0,
    "survey_ages": 0,
    "catch_lengths": 0,
}
_STREAMS = ("survey ages", "stock masses", "catch ages", "catch masses", "catch lengths")


class Sampler:
    """It begins with the years before the start. Each kind of sample has a random stream of its own."""

    def __init__(
        self, batch: Batch, rates: Rates, start: Start, classes: Sequence[YearClass], lengths: bool
    ) -> None:
        setup = rates.setup
        self._keys, self._first_year = setup.observation, setup.start_year - setup.observation.years_before
        self._survey = self._keys.survey or SurveySampling.model_construct(sd=0.0, sample_size=0)
        self.ages, years = self._keys.sampled_ages(setup.stock.ages), self._keys.years_before + setup.years
        self._streams = {name: batch.stream(f"sampled {name}") for name in _STREAMS}
        self._errors = {
            name: keys.factors(batch.stream(f"sampled {name}"), years)
            if keys
            else np.full((years, 1), np.nan)
            for name, keys in (("index", self._keys.survey), ("catch", self._keys.catch))
        }
        self.edges = (
            self._keys.catch.length_bin * np.arange(LENGTH_CLASSES) if lengths and self._keys.catch else None
        )
        f_before, m_before = truth.before_spawning(rates, self.ages)
        self._constants: dict[str, Any] = {
            "ages": self.ages,
            "plus_group": setup.stock.plus_group or self.ages[-1] < setup.stock.max_age,
            "catch_sd": spread(self._keys.catch.marginal_sd if self._keys.catch else np.nan, batch.size),
            "index_sd": spread(self._survey.marginal_sd, batch.size),
            "survey_time": self._survey.time,
            "survey_shape": self._survey.shape,
            "f_before": f_before,
            "m_before": m_before,
            "lengths": self.edges,
        }
        self._mean_conditions = start.conditions
        self._rows: dict[str, list[Array]] = {}
        self.gear: list[tuple[Array, Array]] = []
        """Each year's true selectivity and numbers. They say what an F of 1 means, and are not sampled."""
        self.schedule = Schedule(rates, start, classes, self.ages)
        self._sample_past(rates.before_start(), start)
        self.past_catches = list(self._rows["catch"])
        """As they were reported. They stand for the quotas of the years before the start."""

    def _sample_past(self, rates: Rates, start: Start) -> None:
        years, hauls = self.schedule.laid_out(self._first_year), CatchLengths(len(start.f), True)
        for year in years:
            year.live(year.fish.numbers, start.f, watch=None if self.edges is None else hauls.note)
        surveyed = truth.filled(truth.within_year(rates, years, start.f, self._survey, self.ages), None)
        lived = truth.lived(truth.as_assumed(rates), years, start.f, self.ages)
        lived = replace(lived, catch_mass=np.where(lived.caught > 0, lived.catch_mass, surveyed.stock_mass))
        self._lived, self._surveyed, lengths = truth.filled(lived, None), surveyed, self._by_length(hauls)
        for lived, surveyed in past_years(rates.setup, self.ages, self._lived, self._surveyed):
            self._sample_survey(surveyed)
            self._sample_catch(lived, lengths)

    def open_year(self, rates: Rates, classes: Sequence[YearClass]) -> None:
        if not (self._survey.time or self._keys.delay):
            natural = self._lived.natural_mortality
            self._maturity = truth.foreseen_maturity(
                truth.as_assumed(rates), classes, self._mean_conditions, natural, self.ages
            )
        if not self._survey.time:
            self._sample_survey(truth.at_new_year(rates, classes, self._survey, self.ages))

    def close_year(
        self, rates: Rates, years: Sequence[CohortYear], f: Array, hauls: CatchLengths | None
    ) -> None:
        if self._survey.time:
            self._sample_survey(truth.within_year(rates, years, f, self._survey, self.ages))
        self._sample_catch(truth.lived(truth.as_assumed(rates), years, f, self.ages), self._by_length(hauls))

    def _by_length(self, hauls: CatchLengths | None) -> Array | None:
        if self.edges is None or hauls is None:
            return None
        landed, discarded = catch_by_length(
            hauls.hauls(), self.edges.tolist(), len(self._constants["index_sd"])
        )
        return landed + discarded

    def _sample_survey(self, found: Surveyed) -> None:
        self._surveyed = found = truth.filled(found, self._surveyed)
        error = self._errors["index"][len(self._rows.get("index", ()))]
        aged = self._counted("survey ages", found.numbers, self._survey.sample_size)
        self._add(
            index=error * sum_of_ages(found.numbers),
            index_biomass=error * sum_of_ages(found.biomass),
            survey_ages=aged,
            stock_mass=self._weighed("stock_mass", found.stock_mass, aged, self._survey),
        )

    def _sample_catch(self, found: Lived, lengths: Array | None) -> None:
        self._lived = found = truth.filled(found, self._lived)
        keys, error = self._keys.catch, self._errors["catch"][len(self.gear)]
        aged = self._counted("catch ages", found.caught, keys.sample_size if keys else 0)
        year = self._first_year + len(self.gear)
        if self.schedule.changes:
            self._add(gear_change=self.schedule.gear_change(year))
        if self.schedule.has_seasons:
            self._add(season=self.schedule.season(year))
        self.gear.append((found.selectivity, found.numbers))
        self._add(
            catch=error * sum_of_ages(found.caught * found.catch_mass),
            catch_ages=aged,
            catch_mass=self._weighed("catch_mass", found.catch_mass, aged, keys),
            natural_mortality=found.natural_mortality,
            maturity=found.maturity,
            landed=found.landed,
        )
        if keys and lengths is not None:
            size = keys.sample_size if keys.length_sample_size is None else keys.length_sample_size
            self._add(catch_lengths=self._counted("catch lengths", lengths, size))

    def _counted(self, stream: str, fish: Array, size: int) -> Array:
        return multinomial(float(size), fish, np.ascontiguousarray(self._streams[stream].normal(len(fish))))

    def _weighed(self, name: str, mass: Array, counts: Array, keys: Sampling | None) -> Array:
        """Return the mean mass of the fish that were aged. An age without any keeps last year's."""
        if not (keys and keys.mass_sd):
            return mass
        sd = keys.mass_sd * np.sqrt(ratio(1.0, counts))
        error = np.exp(sd * self._streams[f"{name.replace('_', ' ')}es"].normal(len(mass)) - sd * sd / 2)
        return np.where(counts > 0, mass * error, self._rows.get(name, [mass])[-1])

    def _add(self, **values: Array) -> None:
        for name, value in values.items():
            self._rows.setdefault(name, []).append(value)

    def known_by(self, year: int) -> Samples:
        """Return all that had been sampled by 1 January of this year."""
        count, columns = year - self._first_year, dict[str, Any]()
        for name, rows in self._rows.items():
            if name in _OF_THE_SURVEY and not self._survey.time:
                last = rows[count]
            elif name == "maturity" and not self._survey.time:  # It goes with the masses.
                last = rows[count] if self._keys.delay else self._maturity
            else:
                last = np.full_like(rows[0], _NOT_YET[name]) if name in _NOT_YET else rows[count - 1]
            columns[name] = np.array([*rows[:count], last])
        return Samples(years=range(self._first_year, year + 1), **columns, **self._constants)
