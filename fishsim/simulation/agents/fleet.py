"""The agent that stands for one fleet."""

import mesa
import numpy as np

from fishsim.arrays import Array
from fishsim.fishery.gear import FleetGear
from fishsim.management.rules import Advice
from fishsim.simulation.agents.state import ModelState


class Fleet(mesa.Agent):
    """A fleet with its gear. `landings` and dead `discards` are this year's so far, by replicate.

    A subclass may override `choose_effort`, or write a `step` that sets `f` for the rest of the year.
    """

    model: ModelState

    def __init__(self, model: ModelState, name: str, gear: FleetGear) -> None:
        super().__init__(model)
        self.name, self.gear = name, gear
        self.f: Array = model.f * gear.share
        """Its F, as a rate per year."""
        self.landings = self.discards = np.zeros(model.replicates)

    def choose_effort(self, advice: Advice) -> Advice:
        """Turn its part of the advice into an F to exert or a catch to take. It is asked on 1 January."""
        return advice

    @property
    def catch(self) -> Array:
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
