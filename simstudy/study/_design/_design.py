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


@dataclass(frozen=True)
class Procedure:
    """A function, by its dotted name, that turns a sample into named numbers."""

    name: str
    target: str
    parameters: dict[str, Any]

    @property
    def definition(self) -> dict[str, Any]:
        return {"target": self.target, "parameters": self.parameters}


@dataclass(frozen=True)
class Population:
    """A function, by its dotted name, that draws samples, and what is known about them."""

    name: str
    target: str
    parameters: dict[str, Any]
    group: str
    """Its key in the config, which the populations of one grid share."""
    factors: dict[str, Factor] = field(default_factory=dict)
    under_null: bool = True
    size_from: str | None = None
    truth: dict[str, float] = field(default_factory=dict)
    published: dict[str, float] = field(default_factory=dict)

    @property
    def definition(self) -> dict[str, Any]:
        return {"target": self.target, "parameters": self.parameters}


@dataclass(frozen=True)
class Cell:
    """One population at one sample size, with the names of the procedures applied to it."""

    population: str
    n: int
    procedures: tuple[str, ...]

    @property
    def key(self) -> tuple[str, int]:
        return self.population, self.n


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
