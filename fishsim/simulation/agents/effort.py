"""A year's fishing: from the manager's advice, through each fleet's choice, to the F that the fish meet."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from fishsim.arrays import Array, Value, ratio, total
from fishsim.fishery.quota import TOLERANCE, solve_f
from fishsim.management.rules import Advice, checked
from fishsim.simulation.agents.fleet import Fleet
from fishsim.simulation.agents.state import ModelState
from fishsim.simulation.cohort_year import LANDED, CohortYear, catch_at, f_for

_MOST_ROUNDS = 200


class Effort:
    """Sets each fleet's `f`, and the model's `f` and `_rate`, and keeps them in step through the year."""

    def __init__(self, model: ModelState, fleets: Sequence[Fleet], advice: Advice, landed: bool) -> None:
        self._landed = landed
        """Whether quotas count the landings alone."""
        self.model, self.fleets, self.max_f = model, fleets, model.setup.fishery.max_f
        self._shares: list[Value] = [fleet.gear.share for fleet in fleets] if len(fleets) > 1 else [1.0]
        self._quota: Array | None = None
        """One that the fleets take together."""
        self._own_quotas: dict[int, Array] = {}
        parts = self._share_out(advice, model._forcing.implementation[model._row])
        model._rate, self._efforts = model.f, [model.f * share for share in self._shares]
        for index, (fleet, part) in enumerate(zip(fleets, parts, strict=True)):
            choice = fleet.choose_effort(part) if fleet in model.agents else Advice(f=0 * model.f)
            choice = choice if type(fleet) is Fleet else self._checked(choice, fleet, "choose_effort")
            fleet.f = np.array(self._efforts[index] if choice.f is None else choice.f)
            fleet.landings = fleet.discards = np.zeros(model.replicates)
            if choice.catch is not None:
                self._own_quotas[index] = np.asarray(choice.catch)
        if self._own_quotas:
            self._take_own_quotas()
        self.follow_fleets()

    def _share_out(self, advice: Advice, error: Value) -> list[Advice]:
        """Return each fleet's part of the advice, as it is carried out."""
        model = self.model
        if advice.f is not None:
            model._flag("F was held at max_f", np.greater(advice.f * error, self.max_f))
            model.f = np.minimum(advice.f * error, self.max_f)
        else:
            quota = np.asarray(advice.catch) * error
            own = [fleet.gear.quota_share for fleet in self.fleets if fleet.gear.quota_share is not None]
            if own or len(self.fleets) == 1:
                return [Advice(catch=quota * (share / sum(own or [1]))) for share in own or [1]]
            self._quota, model.f = quota, self._f_for(quota)
        return [Advice(f=model.f * share) for share in self._shares]

    def _f_for(self, quota: Array) -> Array:
        if not self.model._accounts.brood:
            return f_for(quota, self.model._accounts.years, self._landed, self.model.f, self.max_f)
        return solve_f(
            lambda f: catch_at(f, self._years_at(f), self._landed), quota, self.model.f, self.max_f
        )

    def _years_at(self, f: Array) -> list[CohortYear]:
        """Return the cohorts' years. Fishing before spawning may thin the recruits that are in them."""
        accounts = self.model._accounts
        if accounts.brood:
            accounts.brood.enter(accounts.years, f)
        return accounts.years

    def _take_own_quotas(self) -> None:
        """Each fleet in turn finds the F that takes its quota beside the others' F, until none changes."""
        fleets, moving = self.fleets, np.ones(self.model.replicates, dtype=bool)
        if len(fleets) == 1:
            fleets[0].f = self._f_for(self._own_quotas[0])
            return
        for _ in range(_MOST_ROUNDS):
            moved = np.zeros_like(moving)
            for index, quota in self._own_quotas.items():
                last = fleets[index].f
                f = solve_f(partial(self._catch_of, index), quota, last, self.max_f)
                fleets[index].f = np.where(moving, f, last)
                moved |= np.abs(f - last) > 10 * TOLERANCE * f
            if len(self._own_quotas) == 1 or not (moving := moving & moved).any():
                break
        else:
            self.model._flag("The fleets' own quotas were met only roughly", moving)
        for year in self.model._accounts.years:
            self.apply_to(year)

    def _catch_of(self, index: int, f: Array) -> Array:
        efforts = [np.minimum(fleet.f, self.max_f) for fleet in self.fleets]
        efforts[index] = f
        tally, by_fleet = np.zeros((1, len(f))), np.zeros((len(efforts), 2, len(f)))
        for year in self.model._accounts.years:
            year.weigh(efforts)
        for year in self._years_at(np.ones(1)):
            year.trial(year.fish.numbers, np.ones(1), tally, by_fleet)
        return by_fleet[index, LANDED] if self._landed else total(by_fleet[index])

    def follow_fleets(self) -> None:
        """From the coming step on, let the fish meet each fleet's `f` as it now stands."""
        if [np.asarray(fleet.f).tobytes() for fleet in self.fleets] == [f.tobytes() for f in self._efforts]:
            return
        model, before = self.model, self._efforts
        chosen: list[Any] = [self._checked(Advice(f=fleet.f), fleet, "f").f for fleet in self.fleets]
        self._efforts = [np.minimum(f, self.max_f) for f in chosen]
        changed = np.not_equal(self._efforts, before).any(axis=0)
        model._rate = np.where(changed, total(self._efforts), model._rate)
        mean = model._rate
        if first := (model.month - 1) * model._rates.splits:
            steps = model._rates.steps
            left = [fleet.gear.season(steps)[first:].sum() / steps for fleet in self.fleets]
            mean = model.f + total(
                (new - old) * part for new, old, part in zip(self._efforts, before, left, strict=True)
            )
        model.f = np.where(changed, np.maximum(mean, 0.0), model.f)
        for index, (fleet, f) in enumerate(zip(self.fleets, self._efforts, strict=True)):
            fleet.f, share = f.copy(), self._shares[index]
            self._shares[index] = np.where(changed, ratio(f, model._rate, share), share)
        for year in model._accounts.years:
            self.apply_to(year)

    def apply_to(self, year: CohortYear) -> None:
        if len(self.fleets) > 1:
            year.weigh(self._shares)

    def shortfall(self) -> Value:
        """Return the part of the year's quotas that even `max_f` could not take."""
        taken = [fleet.landings if self._landed else fleet.catch for fleet in self.fleets]
        aims = [(quota, taken[index], self.fleets[index].f) for index, quota in self._own_quotas.items()]
        if self._quota is not None:
            aims = [(self._quota, total(taken) if self._landed else self.model.catch, self.model.f)]
        return sum(
            np.where((f >= self.max_f) & (quota - catch > TOLERANCE * catch), quota - catch, 0.0)
            for quota, catch, f in aims
        )

    def _checked(self, choice: object, fleet: Fleet, source: str) -> Advice:
        return checked(choice, f"{type(fleet).__name__}.{source}", self.model.replicates, self.model.year)
