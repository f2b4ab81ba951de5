"""Random numbers that depend on the seed, the process's name and the replicate, and on nothing else."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fishsim.arrays import Array

# Each generator serves this many replicates. Changing it would change every stored scenario's results.
_CHUNK = 128


@dataclass(frozen=True)
class Stream:
    """One process's draws, by row and replicate. More of either leave the earlier ones as they were."""

    seed: int
    name: str
    replicates: range
    cases: int = 1

    def normal(self, rows: int) -> Array:
        return self._draw(lambda generator: generator.standard_normal((rows, _CHUNK)))

    def uniform(self, rows: int) -> Array:
        return self._draw(lambda generator: generator.random((rows, _CHUNK)))

    def _draw(self, draw: Callable[[np.random.Generator], Array]) -> Array:
        process = int.from_bytes(hashlib.sha256(self.name.encode()).digest()[:8], "big")
        first, skip = divmod(self.replicates.start, _CHUNK)
        chunks = [
            draw(
                np.random.Generator(
                    np.random.PCG64(np.random.SeedSequence(self.seed, spawn_key=(process, chunk)))
                )
            )
            for chunk in range(first, self.replicates[-1] // _CHUNK + 1)
        ]
        return np.tile(np.hstack(chunks)[:, skip : skip + len(self.replicates)], self.cases)
