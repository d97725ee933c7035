"""What a study is made of: populations, procedures and cells."""

import hashlib
import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

Factor = float | bool | str | None

KEY_COLUMNS = ("population", "n", "replicate", "procedure", "status", "message")
USABLE = ("ok", "warning")
"""The statuses of rows whose numbers count. Every other status is a failure."""


NO_SIZE = 0
"""The n of a cell whose population takes none."""


@dataclass(frozen=True)
class Procedure:
    """A function, by its dotted name, that turns a sample into named numbers."""

    name: str
    target: str
    parameters: dict[str, Any]
    group: str
    """Its key in the config, which the procedures of one grid share."""
    factors: dict[str, Factor] = field(default_factory=dict)
    stream: str | None = None
    """Stands for the target in the definition, so that a function can move and keep its numbers."""
    timeout: float | None = None
    confidence: float = 0.95
    own_confidence: float | None = None
    """The level of the limits that it returns, if it has a parameter that says so."""
    relabel: bool = True

    @property
    def definition(self) -> dict[str, Any]:
        return {"target": self.stream or self.target, "parameters": self.parameters}


@dataclass(frozen=True)
class Population:
    """A function, by its dotted name, that draws samples, and what is known about them."""

    name: str
    target: str
    parameters: dict[str, Any]
    group: str
    factors: dict[str, Factor] = field(default_factory=dict)
    under_null: bool = True
    size_from: str | None = None
    truth: dict[str, float] = field(default_factory=dict)
    published: dict[str, float] = field(default_factory=dict)
    marked: bool = False
    """Whether the config says if it is under the null."""
    replications: int | None = None
    stream: str | None = None
    common_random_numbers: bool = False
    group_sizes: list[int] | None = None
    """Passed in place of n, which is then their sum."""
    fixed: dict[str, Any] | None = None
    """The definition of what is drawn once a cell."""
    fixed_target: str | None = None

    @property
    def definition(self) -> dict[str, Any]:
        # A key that is not used stays out, since it would change the streams of stored studies.
        optional = ("common_random_numbers", "group_sizes", "fixed")
        used = {key: value for key in optional if (value := getattr(self, key))}
        return {"target": self.stream or self.target, "parameters": self.parameters} | used


@dataclass(frozen=True)
class Cell:
    """One population at one sample size, with the names of the procedures applied to it."""

    population: str
    n: int
    procedures: tuple[str, ...]

    @property
    def key(self) -> tuple[str, int]:
        return self.population, self.n

    def __str__(self) -> str:
        return self.population + (f" at n = {self.n}" if self.n else "")


@dataclass(frozen=True)
class Design:
    """A checked study, with its functions loaded."""

    name: str
    seed: int
    replications: int
    populations: dict[str, Population]
    procedures: dict[str, Procedure]
    cells: tuple[Cell, ...]
    functions: dict[str, Callable[..., Any]]
    """By target."""
    code_folders: tuple[Path, ...]
    config: dict[str, Any]
    timeout: float | None = None
    """For drawing a sample. Each procedure has its own."""
    until: dict[str, float] = field(default_factory=dict)
    """The Monte Carlo errors at which a cell stops, by measure."""
    sources: dict[str, dict[str, str]] = field(default_factory=dict)
    """Hashes of the code that each `populations.GROUP` and `procedures.NAME` reaches, by name."""
    fingerprints: dict[str, str] = field(default_factory=dict)
    """One hash for each target, as format 1 has it."""

    def replications_of(self, cell: Cell) -> int:
        return self.populations[cell.population].replications or self.replications


def canonical(value: Any) -> str:
    """JSON text that is the same for equal definitions: keys are sorted, and 2.0 is 2."""
    return json.dumps(_whole_floats_to_ints(value), sort_keys=True, separators=(",", ":"))


def digest(*parts: Any) -> bytes:
    return hashlib.sha256(canonical(parts).encode()).digest()


def _whole_floats_to_ints(value: Any) -> Any:
    if isinstance(value, float):
        return int(value) if value.is_integer() else value
    if isinstance(value, str | int):
        return value
    if isinstance(value, list | tuple):
        return [_whole_floats_to_ints(item) for item in value]
    if isinstance(value, Mapping):
        return {key: _whole_floats_to_ints(item) for key, item in value.items()}
    return value
