"""The agent that stands for one fleet."""

import mesa
import numpy as np

from fishsim.arrays import Array
from fishsim.fishery.gear import FleetGear
from fishsim.management.rules import Advice
from fishsim.simulation.agents.state import ModelState


class Fleet(mesa.Agent):
    """The Mesa agent for one fleet.

    A subclass may override `choose_effort`, or write a `step` that sets `f` for the rest of the year.
    The results then give the year's mean F. All fleets share the class, so tell them apart by `name`.

    Parameters
    ----------
    model, name, gear
        Its `StockModel`, which makes a fleet for each name and block under ``fishery.fleets``.

    Attributes
    ----------
    f : array
        Its fishing mortality per year, by replicate.
    landings, discards : array
        The mass landed, and discarded dead, in this year so far: in kg, or in tonnes for thousands of fish.

    Examples
    --------
    >>> import fishsim
    >>> class Eager(fishsim.Fleet):
    ...     def choose_effort(self, advice):
    ...         return fishsim.Advice(f=1.5 * advice.f)
    >>> changes = {"cases": {}, "management": {"rule": "constant_f", "f": 0.5}}
    >>> result = fishsim.run(fishsim.load_scenario("good_vs_bad_year", changes), fleet=Eager)
    >>> result["f"].iloc[0].item()
    0.75
    """

    model: ModelState

    def __init__(self, model: ModelState, name: str, gear: FleetGear) -> None:
        super().__init__(model)
        self.name, self.gear = name, gear
        self.f: Array = model.f * gear.share
        self.landings = self.discards = np.zeros(model.replicates)

    def choose_effort(self, advice: Advice) -> Advice:
        """Turn its part of the advice into an F to exert or a catch to take. It is asked on 1 January."""
        return advice

    @property
    def catch(self) -> Array:
        """Its `landings` and dead `discards` together."""
        return self.landings + self.discards

    @property
    def catch_rate(self) -> Array:
        """The biomass that its gear would now take and keep, which is its landings per year and unit of F."""
        model, kept = self.model, np.zeros(self.model.replicates)
        since = min((model.month - 1) / model.setup.steps_per_year, 1 - 1e-9)
        for fish, first in model._in_the_water():
            kind = model._rates.kinds[fish.group]
            age, frame = kind.exact_age(fish.age, since), fish.full_mass
            kept += fish.numbers * fish.mass * self.gear.landed_share(kind, age, fish.mass, frame, first)
        return kept
