"""The agent that observes the stock and advises."""

from collections import deque
from copy import copy
from dataclasses import replace

import mesa
import numpy as np

from fishsim.arrays import Array
from fishsim.management.observation import Seen
from fishsim.management.rules import Advice, checked
from fishsim.parameters.by_year import versions
from fishsim.simulation.agents.short_term import YEARS_AVERAGED, Forecast, Survey
from fishsim.simulation.agents.state import ModelState
from fishsim.simulation.population.year_class import YearClass


class Manager(mesa.Agent):
    """Applies `rule` each 1 January to observations that may be late and wrong.

    A subclass may extend `observe` or override `advise`. Unlike a rule, it may remember what it likes.
    """

    model: ModelState
    seen: Seen
    """What `observe` returned this year."""

    def __init__(self, model: ModelState) -> None:
        super().__init__(model)
        self.rule = self._scheduled = model._rates.setup.management
        self.quota: Array | None = None
        """This year's quota, if one is set."""
        self._surveys: deque[Survey] = deque(maxlen=model.setup.observation.delay + YEARS_AVERAGED)
        self._index: list[Array] = []
        rules = (rule for _, rule in versions(model.setup.management))
        self._forecasts = type(self) is not Manager or any(rule.forecasts for rule in rules)

    def observe(self) -> Seen:
        """Return what is known on 1 January."""
        model, start, known = self.model, self.model._start, self._known()
        brood = model._accounts.brood
        brood = brood and replace(
            brood, strengths={at: model._rates.pulses[at].share for at in brood.strengths}
        )
        forecast = Forecast(known, model._rates, model.year, start.conditions, brood)
        return Seen(
            year=model.year,
            elapsed=model._row,
            rule_elapsed=model.year - model.setup.years_of_rule(model.year).start,
            ssb=model._rates.ssb(known[-1].spawners),
            biomass=known[-1].biomass.copy(),
            index=tuple(self._index),
            reference_growth=copy(known[-1].reference_growth),
            mean_reference_growth=model.setup.stock.growth.reference_growth_in(
                start.conditions.map(np.copy).level()
            ),
            last_quota=(model.catch if self.quota is None else self.quota).copy(),
            last_catch=model.catch.copy(),
            initial_f=start.f.copy(),
            initial_catch=start.catch.copy(),
            catch_at=forecast,
            _sparing=forecast.sparing,
        )

    def advise(self) -> Advice:
        """Decide the year's F or quota from what is `seen`."""
        seen, rule = self.seen, self.rule
        last_quota, ssb = seen.last_quota.copy(), seen.ssb.copy()  # The rule may change what it is shown.
        advice = checked(rule.advise(seen), f"{type(rule).__name__}.advise", self.model.replicates, seen.year)
        if (change := rule.max_change) is None:
            return advice
        quota = np.asarray(advice.catch) if advice.f is None else seen.catch_at(advice.f)
        # A closure takes effect at once, and so does the reopening: no share of nothing is a quota.
        limited = (ssb >= rule.max_change_above) & (last_quota > 0) & (quota > 0)
        bounded = np.clip(quota, (1 - change) * last_quota, (1 + change) * last_quota)
        return Advice(catch=np.where(limited, bounded, quota))

    def _decide(self) -> Advice:
        model = self.model
        if (scheduled := model._rates.setup.management) is not self._scheduled:
            self.rule = self._scheduled = scheduled
        self._survey()
        self.seen = self.observe()
        advice = self.advise()
        if type(self) is not Manager:
            advice = checked(advice, f"{type(self).__name__}.advise", model.replicates, model.year)
        self.quota = None if advice.catch is None else np.asarray(advice.catch)
        return advice

    def _survey(self) -> None:
        model, truth = self.model, self.model._accounts
        error, growth = model._forcing.observed_biomass[model._row], model.reference_growth
        if growth is not None:
            growth = growth + model._forcing.observed_growth[model._row]
        counted, spawners = (
            self._knowable() if model._rates.kinds[0].pulsed else (truth.classes, truth.spawners)
        )
        counted = counted if self._forecasts or self.rule.forecasts else []
        classes = [fish.having(fish.numbers * error) for fish in counted]
        self._surveys.append(
            Survey(truth.biomass * error, [ssb * error for ssb in spawners], growth, classes)
        )
        self._index.append(self._known()[-1].biomass.copy())
        self._index[-1].flags.writeable = False

    def _knowable(self) -> tuple[list[YearClass], list[Array]]:
        """Return the fish and the coming spawnings. No survey can tell how many recruits are yet to enter."""
        model, rates = self.model, self.model._rates
        classes = model._nursery.without_foresight(rates, model._accounts.classes)
        masses = list(rates.spawning_masses(classes, model._start.conditions, model.f))
        if brood := model._nursery.expected_brood(rates):
            classes = brood.among(classes, masses)
        return classes, rates.spawners(classes, masses, model.replicates)

    def _known(self) -> list[Survey]:
        return list(self._surveys)[: max(len(self._surveys) - self.model.setup.observation.delay, 1)]
