"""Random streams: one Philox key for each cell and procedure, one counter block for each replicate.

Stored results can be extended and replayed only while this stays exactly as docs/format.md says.
"""

from typing import Any

import numpy as np
from numpy.random.bit_generator import ISpawnableSeedSequence

from simstudy.study._design._design import Population, Procedure, digest


def sample_stream(seed: int, population: Population, n: int) -> "Stream":
    return Stream(digest("sample", seed, _seeded_by(population), n))


def procedure_stream(seed: int, population: Population, n: int, procedure: Procedure) -> "Stream":
    return Stream(digest("procedure", seed, _seeded_by(population), n, procedure.definition))


def fixed_stream(seed: int, population: Population, n: int) -> "Stream":
    return Stream(digest("fixed", seed, population.fixed, population.group_sizes or n))


def _seeded_by(population: Population) -> dict[str, Any]:
    definition = population.definition
    return {"target": definition["target"]} if population.common_random_numbers else definition


class Stream:
    """One Generator, moved to any replicate at a tenth of the cost of making a new one."""

    def __init__(self, entropy: bytes) -> None:
        key = [int.from_bytes(entropy[at : at + 8], "little") for at in (0, 8)]
        self._seeds = _ReplicateSeeds(key)
        self._bits = np.random.Philox(self._seeds)  # type: ignore[arg-type]
        self._generator = np.random.Generator(self._bits)
        self._counter = [0, 0, 0, 0]
        self._state: Any = {
            "bit_generator": "Philox",
            "state": {"counter": self._counter, "key": key},
            "buffer": [0, 0, 0, 0],
            "buffer_pos": 4,
            "has_uint32": 0,
            "uinteger": 0,
        }

    def at(self, replicate: int) -> np.random.Generator:
        # The top word, so that neither drawing nor `jumped` reaches another replicate's numbers.
        self._counter[3] = self._seeds.replicate = replicate
        self._seeds.sequence = None
        self._bits.state = self._state
        return self._generator


class _ReplicateSeeds(ISpawnableSeedSequence):
    """Makes `rng.spawn` depend on the replicate, and costs nothing where it is not called."""

    def __init__(self, key: list[int]) -> None:
        self._key = key
        self.replicate = 0
        self.sequence: np.random.SeedSequence | None = None

    def generate_state(self, n_words: int, dtype: Any = np.uint32) -> Any:
        return self._current().generate_state(n_words, dtype)

    def spawn(self, n_children: int) -> Any:
        return self._current().spawn(n_children)

    def _current(self) -> np.random.SeedSequence:
        if self.sequence is None:
            self.sequence = np.random.SeedSequence(self._key, spawn_key=(self.replicate,))
        return self.sequence
