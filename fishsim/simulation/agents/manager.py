"""The agent that observes the stock and advises."""

from collections import deque
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property

import mesa
import numpy as np

from fishsim.arrays import Array, Value, ratio, spread, total
from fishsim.biology.growth.reference import ReferenceGrowth
from fishsim.management.observation import Seen
from fishsim.management.rules import Advice, checked
from fishsim.management.samples import Samples
from fishsim.parameters.by_year import versions
from fishsim.simulation.agents.fleet import Fleet
from fishsim.simulation.agents.state import ModelState
from fishsim.simulation.observing.assessor import Assessor
from fishsim.simulation.observing.believed import believed
from fishsim.simulation.observing.sampler import Sampler
from fishsim.simulation.observing.short_term import YEARS_AVERAGED, Decision, Forecast, Survey
from fishsim.simulation.population.year_class import YearClass
from fishsim.simulation.start.equilibrium import equilibrium


class Manager(mesa.Agent):
    """The Mesa agent that applies the rule each 1 January, to observations that may be late and wrong.

    A subclass may extend `observe` or override `advise`. Unlike a rule, it may remember what it likes.

    Parameters
    ----------
    model
        Its `StockModel`, which makes it.

    Attributes
    ----------
    rule : Rule
        The rule in force.
    seen : Seen
        What `observe` returned this year.
    quota : array or None
        This year's quota, if one is set: in kg, or in tonnes if fish are counted in thousands.

    Examples
    --------
    >>> import fishsim
    >>> class Resting(fishsim.Manager):
    ...     def advise(self):
    ...         return super().advise() if self.seen.elapsed % 2 else fishsim.Advice(f=0)
    >>> changes = {"cases": {}, "management": {"rule": "constant_f", "f": 0.5}}
    >>> result = fishsim.run(fishsim.load_scenario("good_vs_bad_year", changes), manager=Resting)
    >>> result["f"].head(3).tolist()
    [0.0, 0.5, 0.0]
    """

    model: ModelState
    seen: Seen
    _held: tuple[Advice, np.ndarray | bool] | None = None
    """The rule's latest advice, and where a failed fit left the one before it standing."""

    def __init__(self, model: ModelState) -> None:
        super().__init__(model)
        self.rule = self._scheduled = model._rates.setup.management
        self.quota: Array | None = None
        keys = model.setup.observation
        self._surveys: deque[Survey] = deque(maxlen=keys.delay + YEARS_AVERAGED)
        self._index: list[Array] = []
        rules, own = [rule for _, rule in versions(model.setup.management)], type(self) is not Manager
        self._forecasts = own or any(rule.forecasts for rule in rules) or keys.projects
        self._decisions: deque[Decision] = deque(maxlen=keys.delay + 1)
        self._landings, self._minds_frames = model._start.landings, model._rates.minds_frames
        self._sampler: Sampler | None = None
        self._assessor: Assessor | None = None
        self._data: Samples | None = None
        if keys.is_sampled:
            reads = (
                own or any(rule._reads_lengths for rule in rules) or not (keys.assessment or keys).built_in()
            )
            lengths = bool(reads and keys.catch and model.setup.stock.knows_length)
            self._sampler = Sampler(model._batch, model._rates, model._start, model._year_classes(), lengths)
            self._assessor = Assessor(keys.assessment, model.setup) if keys.assessment else None
            if lengths:
                model._measure_catch(by_length=True)

    def observe(self) -> Seen:
        """Return what is known on 1 January."""
        model, start, known, data = self.model, self.model._start, self._known(), self._data
        landed, forecast, index = self.rule.quota_on == "landings", self._forecast(), self._index
        (biomass, ssb), catch = forecast.now(), self._landings if landed else model.catch
        if data and model.setup.observation.survey:
            index = list(data.index_biomass[: -1 if data.survey_time else None])
        quota = self.quota if self._decisions and self._decisions[-1].landed == landed else None
        return Seen(
            year=model.year,
            elapsed=model._row,
            rule_elapsed=model.year - model.setup.years_of_rule(model.year).start,
            ssb=ssb,
            biomass=biomass,
            index=tuple(index),
            reference_growth=copy(known[-1].reference_growth),
            mean_reference_growth=model.setup.stock.growth.reference_growth_in(
                start.conditions.map(np.copy).level()
            ),
            last_quota=(catch if quota is None else quota).copy(),
            last_catch=catch.copy(),
            initial_f=start.f.copy(),
            initial_catch=(start.landings if landed else start.catch).copy(),
            catch_at=forecast,
            data=data,
            estimate=self._assessor.estimate if self._assessor else None,
            _sparing=forecast.sparing,
        )

    def advise(self) -> Advice:
        """Decide the year's F or quota from what is `seen`."""
        if not (self._held and self._decisions and self.seen.rule_elapsed % self.rule._interval):
            self._held = self._by_rule(), self._assessor.estimate.failed if self._assessor else False
            return self._held[0]
        # It is the rule's own advice that holds, so that a subclass's change to it is not made twice.
        (own, failed), last = self._held, self._decisions[-1].advice
        name = "catch" if own.f is None else "f"
        stood = getattr(own if getattr(last, name) is None else last, name)
        return Advice(**{name: np.where(failed, stood, getattr(own, name))})

    def _by_rule(self) -> Advice:
        seen, setup = self.seen, self.model.setup
        rule = self.rule._for_stock(setup.stock.growth, lambda: self._unfished_ssb)
        for warning, applies in () if seen.rule_elapsed and seen.elapsed else rule._doubts(seen):
            self.model._flag(warning, applies)
        last_quota, ssb = seen.last_quota.copy(), seen.ssb.copy()  # The rule may change what it is shown.
        advice = checked(rule.advise(seen), f"{type(rule).__name__}.advise", self.model.replicates, seen.year)
        if (change := rule.max_change) is None:
            return advice
        quota = np.asarray(advice.catch) if advice.f is None else seen.catch_at(advice.f)
        # A closure takes effect at once, and so does the reopening: no share of nothing is a quota.
        limited = (ssb >= rule.max_change_above) & (last_quota > 0) & (quota > 0)
        bounded = np.clip(quota, (1 - change) * last_quota, (1 + change) * last_quota)
        return Advice(catch=np.where(limited, bounded, quota))

    @cached_property
    def _unfished_ssb(self) -> Array:
        unfished = equilibrium(self.model._rates.before_start(), np.zeros(self.model.replicates))
        return unfished.ssb * unfished.recruits

    def _decide(self) -> Advice:
        model = self.model
        if (scheduled := model._rates.setup.management) is not self._scheduled:
            self.rule = self._scheduled = scheduled
        self._survey()
        if self._sampler:
            self._sampler.open_year(model._rates, model._accounts.classes)
            self._data = self._sampler.known_by(model.year - model.setup.observation.delay)
            if self._assessor:
                self._assessor.assess(self._data)
        self.seen = self.observe()
        self._ssb_seen = spread(self.seen.ssb, model.replicates)  # The rule may change what it is shown.
        advice = self.advise()
        if type(self) is not Manager:
            advice = checked(advice, f"{type(self).__name__}.advise", model.replicates, model.year)
        if self._assessor and np.any(failed := self._assessor.estimate.failed):
            advice = self._standing(advice, np.asarray(failed))
        self.quota = None if advice.catch is None else np.asarray(advice.catch)
        self._decisions.append(Decision(advice, self.rule.quota_on == "landings"))
        return advice

    def _standing(self, advice: Advice, failed: np.ndarray) -> Advice:
        """Where the fit failed, keep the last advice, or else last year's F or catch."""
        self.model._flag("The assessment failed, and the last advice stood,", failed)
        self._ssb_seen[failed] = np.nan
        if advice.f is None:
            return Advice(catch=np.where(failed, self.seen.last_quota, np.asarray(advice.catch)))
        last = self._decisions[-1].advice.f if self._decisions else None
        return Advice(f=np.where(failed, self.model.f if last is None else last, advice.f))

    def _forecast(self) -> Forecast:
        """Return the forecast from the assessment or, without one, from the truth with its error."""
        model, start, keys = self.model, self.model._start, self.model.setup.observation
        past = self._sampler.past_catches if self._sampler and self._assessor else []
        decisions = [*(Decision(Advice(catch=catch), False) for catch in past), *self._decisions]
        interim = decisions[max(len(decisions) - keys.delay, 0) :] if keys.projects else []
        landed = self.rule.quota_on == "landings"
        if not (self._assessor and self._sampler):
            shares = {
                at: model._rates.pulses[at].share for at in getattr(model._accounts.brood, "strengths", ())
            }
            brood = model._accounts.brood and replace(model._accounts.brood, strengths=shares)
            return Forecast(self._known(), model._rates, model.year, start.conditions, brood, interim, landed)
        forecast, law = None, model.setup.stock.growth
        for growth in [law, None] if isinstance(law, ReferenceGrowth) else [None]:
            rates = believed(self._assessor, self._sampler, model.year, growth)
            surveys = self._assessor.surveys(rates)
            forecast = Forecast(
                surveys, rates, model.year, rates.conditions(), None, interim, landed, forecast
            )
        assert forecast
        return forecast

    def _close_year(self, fleets: Sequence[Fleet]) -> None:
        model = self.model
        self._landings = total(fleet.landings for fleet in fleets)
        if self._sampler:
            self._sampler.close_year(model._rates, model._accounts.years, model.f, model._catch_lengths)

    def _record(self) -> dict[str, Value]:
        """Return the year's columns on how well the stock was known."""
        keys, columns = self.model.setup.observation, dict[str, Value](ssb_seen=self._ssb_seen)
        if keys.assessment or keys.biomass or keys.delay:
            seen, true = self._ssb_seen, self.model._accounts.ssb
            columns["ssb_error"] = ratio(seen, true, np.where(seen == 0, 1.0, np.nan)) - 1
        if self._assessor:
            failed = np.asarray(self._assessor.estimate.failed, dtype=float)
            columns |= {"mohns_rho": self._assessor.mohns_rho(), "failed_fit": failed}
        return columns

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
        for fish in () if self._minds_frames else classes:
            fish.frame = None  # It would only slow the forecast.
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
