"""The agent that stands for one fleet."""

from typing import TYPE_CHECKING

import mesa
import numpy as np

from fishsim.arrays import Array
from fishsim.fishery.gear import FleetGear

if TYPE_CHECKING:
    from fishsim.simulation.model import StockModel


class Fleet(mesa.Agent):
    """A fleet with its gear. `landings` and dead `discards` are this year's so far, by replicate."""

    model: "StockModel"

    def __init__(self, model: "StockModel", name: str, gear: FleetGear) -> None:
        super().__init__(model)
        self.name, self.gear = name, gear
        self.landings = self.discards = np.zeros(model.replicates)

    @property
    def f(self) -> Array:
        """Its part of this year's F."""
        return self.model.f * self.gear.share

    @property
    def catch(self) -> Array:
        return self.landings + self.discards
