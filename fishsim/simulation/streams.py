"""Random numbers that depend on the seed, the process's name and the replicate, and on nothing else."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fishsim.arrays import Array

# Each generator serves this many replicates. Changing it would change every stored scenario's results.
_CHUNK = 128


@dataclass(frozen=True)
class Stream:
    """One process's draws, by row and replicate. More of either leave the earlier ones as they were.

    Each call carries on from the last. Without `rows` it gives one number for each replicate.
    """

    seed: int
    name: str
    replicates: range
    cases: int = 1
    central: bool = False
    """Whether every draw is its median."""

    def normal(self, rows: int | None = None) -> Array:
        return self._draw(np.random.Generator.standard_normal, rows, 0.0)

    def uniform(self, rows: int | None = None) -> Array:
        return self._draw(np.random.Generator.random, rows, 0.5)

    def slow(self) -> "Stream":
        return replace(self, name=f"{self.name}, wandering")

    @cached_property
    def _generators(self) -> list[np.random.Generator]:
        process = int.from_bytes(hashlib.sha256(self.name.encode()).digest()[:8], "big")
        chunks = range(self.replicates[0] // _CHUNK, self.replicates[-1] // _CHUNK + 1)
        seeds = (np.random.SeedSequence(self.seed, spawn_key=(process, chunk)) for chunk in chunks)
        return [np.random.Generator(np.random.PCG64(seed)) for seed in seeds]

    def _draw(self, draw: Callable[..., Array], rows: int | None, median: float) -> Array:
        shape, skip = (_CHUNK,) if rows is None else (rows, _CHUNK), self.replicates[0] % _CHUNK
        drawn = np.hstack([draw(generator, shape) for generator in self._generators])
        drawn = np.full_like(drawn, median) if self.central else drawn
        return np.tile(drawn[..., skip : skip + len(self.replicates)], self.cases)
