"""Moving both ends of a fishery's slot."""

from itertools import product
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from fishsim.analysis.grids import LengthGrid
from fishsim.arrays import Array
from fishsim.biology.ogives import Slot
from fishsim.errors import FishsimError
from fishsim.fishery.gear import Fishery, FleetGear
from fishsim.parameters.base import Part

MOST_PAIRS = 10_000
_ROUNDING = 1e-9
"""Lengths this close are the same, as a change of unit may leave them."""


class SlotEnds(Part):
    """The slots to compare: each lower end with each upper end above it."""

    lower: LengthGrid = Field(description="Lengths at which the slot begins.")
    upper: LengthGrid = Field(description="Lengths at which it ends.")

    @model_validator(mode="after")
    def _has_pairs(self) -> Self:
        if self.upper[-1] <= self.lower[0]:
            cause = f"No upper end is above the least lower end, {self.lower[0]:g} cm."
            raise FishsimError(cause, "Raise upper. Bare numbers are in cm.", key=("upper",))
        if (count := len(self.lower) * len(self.upper)) > MOST_PAIRS:
            raise FishsimError(f"These make {count:,} pairs, and the limit is {MOST_PAIRS:,}.", "Use fewer.")
        return self

    def check(self, fishery: Fishery) -> None:
        if not len(self.pairs(fishery)[0]):
            cause = f"All these slots begin below the slot's minimum, {slot_of(fishery)[1].minimum:g} cm."
            raise FishsimError(cause, "Raise lower. Bare numbers are in cm.", key=("lower",))

    def pairs(self, fishery: Fishery) -> Array:
        """Return the lower ends and the upper ends of those that are slots, and respect any minimum size."""
        least = (slot_of(fishery)[1].minimum or 0.0) * (1 - _ROUNDING)
        pairs = [(a, b) for a, b in product(self.lower, self.upper) if least <= a < b * (1 - _ROUNDING)]
        return np.array(pairs).reshape(-1, 2).T.copy()

    def gears(self, fishery: Fishery) -> list[FleetGear]:
        """Return the fleets' gear, with an array over the pairs."""
        (key, slot), (lower, upper) = slot_of(fishery), self.pairs(fishery)
        moved = {key: slot.model_copy(update={"length": lower, "upper": upper})}
        gears = fishery.gears().values()
        return [gear.model_copy(update=moved) if getattr(gear, key) == slot else gear for gear in gears]


def slot_of(fishery: Fishery) -> tuple[str, Slot]:
    """Return the slot that a scan moves, after its key: the retention if that is one, or the selectivity."""
    for key in ("retention", "selectivity"):
        ogives = (getattr(gear, key) for gear in fishery.gears().values())
        if slots := [ogive for ogive in ogives if isinstance(ogive, Slot) and ogive.by_length]:
            if any(slot != slots[0] for slot in slots):
                cause = f"The fleets have different slots as their {key}, and a scan moves only one."
                raise FishsimError(cause, "Give them the same slot, or compare slots as cases.")
            return key, slots[0]
    raise FishsimError(
        "The fishery has no slot in length whose ends could be moved.",
        "Add retention: {model: slot, length: ..., upper: ...}, or set analysis.slot only in cases with one.",
    )
