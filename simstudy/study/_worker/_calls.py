"""A population and a procedure, each with its parameters and its stream, ready to be called."""

import copy
import pickle
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any

import numpy as np

from simstudy.study._design import (
    KEY_COLUMNS,
    NO_SIZE,
    TRUTH,
    Cell,
    Population,
    Procedure,
    Signature,
    Stream,
    fixed_stream,
    plain,
    procedure_stream,
    sample_stream,
)
from simstudy.study._worker._outcomes import MAX_TEXT, Collector, Outcomes, as_dict


@dataclass(frozen=True)
class Sample:
    """What a population returns if the true values differ from one replicate to the next."""

    data: Any
    truth: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Function:
    """A user's function and its signature, which is too slow to look up for each of many cells."""

    call: Callable[..., Any]
    signature: Signature

    def at_size(self, n: int | tuple[int, ...]) -> Callable[..., Any]:
        if n == NO_SIZE or self.signature.size is None:
            return self.call
        by_place = self.signature.size == self.signature.first
        return partial(self.call, n) if by_place else partial(self.call, n=n)


def _supply(parameters: dict[str, Any]) -> Callable[[], dict[str, Any]]:
    """A function is free to alter its parameters: the next call gets fresh ones."""
    if any(isinstance(value, list | dict) for value in parameters.values()):
        return partial(pickle.loads, pickle.dumps(parameters))
    return parameters.copy


def _size(population: Population, n: int) -> int | tuple[int, ...]:
    return tuple(population.group_sizes) if population.group_sizes else n


def fixed_object(
    function: Function, population: Population, n: int, seed: int
) -> Callable[[], Any]:
    """Drawn at the first call, so that an error or a hang is a replicate's."""
    assert population.fixed is not None
    arguments = plain(population.fixed["parameters"])
    draw, stream = function.at_size(_size(population, n)), fixed_stream(seed, population, n)
    takes_rng = function.signature.takes("rng")
    return cache(lambda: draw(**arguments, **({"rng": stream.at(0)} if takes_rng else {})))


class Sampler:
    def __init__(
        self,
        function: Function,
        population: Population,
        n: int,
        seed: int,
        fixed: Callable[[], Any] | None,
    ) -> None:
        self._function = function.at_size(_size(population, n))
        self._fresh = _supply(population.parameters)
        self._stream = sample_stream(seed, population, n)
        self._fixed = fixed

    def draw(self, replicate: int) -> Any:
        arguments = self._fresh()
        if self._fixed:
            arguments["fixed"] = _copy(self._fixed())
        return self._function(rng=self._stream.at(replicate), **arguments)

    def data(self, replicate: int) -> Any:
        drawn = self.draw(replicate)
        return drawn.data if isinstance(drawn, Sample) else drawn


class Applier:
    """Applies one procedure to the samples of one cell, and collects its rows."""

    def __init__(
        self,
        function: Function,
        procedure: Procedure,
        population: Population,
        cell: Cell,
        seed: int,
        factors: frozenset[str],
    ) -> None:
        self._function = function.call
        self._fresh = _supply(procedure.parameters)
        self._stream: Stream | None = None
        if "rng" in function.signature:
            self._stream = procedure_stream(seed, population, cell.n, procedure)
        self._shares = "shared" in function.signature
        taken = factors.union(KEY_COLUMNS, procedure.factors)
        self.collector = Collector(f"{procedure.name} on {cell}", taken, population.truth)
        self.troubles: dict[int, tuple[str, str]] = {}
        self.failed = 0
        self.seconds = 0.0

    def apply(self, replicate: int, sample: Any, shared: dict[Any, Any]) -> None:
        arguments, truth = self._fresh(), None
        if self._stream:
            arguments["rng"] = self._stream.at(replicate)
        if self._shares:
            arguments["shared"] = shared
        if type(sample) is Sample:
            sample, truth = sample.data, sample.truth
        outputs = self._function(_copy(sample), **arguments)
        if type(outputs) is not dict:
            outputs = as_dict(outputs)
        if truth is not None and outputs:
            if TRUTH in outputs:
                raise ValueError(
                    f"the output {TRUTH!r} has the name of the sample's own; rename it"
                )
            outputs = outputs | {TRUTH: truth}
        self.collector.add(replicate, outputs)

    def record(self, replicate: int, status: str, message: str) -> None:
        self.troubles[replicate] = status, message[:MAX_TEXT].encode(errors="replace").decode()
        self.failed += status != "warning"

    def outcomes(self, start: int, stop: int) -> Outcomes:
        collected = self.collector.outcomes(start, stop)
        return replace(collected, troubles=self.troubles, seconds=self.seconds)


def _copy(sample: Any) -> Any:
    if type(sample) is np.ndarray and not sample.dtype.hasobject:
        return sample.copy("K")
    if type(sample) is tuple:
        return tuple(map(_copy, sample))
    return copy.deepcopy(sample)
