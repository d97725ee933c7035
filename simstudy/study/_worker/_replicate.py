"""The inner loop: draw each replicate's sample and apply the procedures to it."""

import copy
import math
import pickle
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simstudy.study._design import (
    Population,
    Procedure,
    Stream,
    parameters_of,
    procedure_stream,
    sample_stream,
)
from simstudy.study._errors import describe

MAX_MESSAGE = 1000

# What Python itself hides by default: they speak of the code, not of the replicate.
_HIDDEN = (DeprecationWarning, PendingDeprecationWarning, ImportWarning, ResourceWarning)


@dataclass
class Outcomes:
    """One procedure's rows for consecutive replicates."""

    start: int
    stop: int
    outputs: dict[str, NDArray[np.float64]] = field(default_factory=dict)
    troubles: dict[int, tuple[str, str]] = field(default_factory=dict)
    """Status and message of the rows that are not ok, by replicate."""

    @property
    def failures(self) -> list[int]:
        return [index for index, (status, _) in self.troubles.items() if status != "warning"]

    def within(self, part: range) -> "Outcomes":
        rows = slice(part.start - self.start, part.stop - self.start)
        return Outcomes(
            part.start,
            part.stop,
            {name: values[rows] for name, values in self.outputs.items()},
            {index: trouble for index, trouble in self.troubles.items() if index in part},
        )


class _Call:
    """A function with its parameters, which it is free to alter: the next call gets fresh ones."""

    def __init__(self, function: Callable[..., Any], parameters: dict[str, Any]) -> None:
        self._function = function
        self._parameters = parameters
        mutable = any(isinstance(value, list | dict) for value in parameters.values())
        self._frozen = pickle.dumps(parameters) if mutable else None

    def _fresh(self) -> dict[str, Any]:
        return pickle.loads(self._frozen) if self._frozen else self._parameters.copy()


class Sampler(_Call):
    def __init__(self, function: Callable[..., Any], population: Population, n: int, seed: int):
        super().__init__(function, population.parameters)
        self._n = n
        self._stream = sample_stream(seed, population, n)

    def draw(self, replicate: int) -> Any:
        return self._function(self._n, rng=self._stream.at(replicate), **self._fresh())


class Applier(_Call):
    """Applies one procedure to the samples of one cell, and collects its rows."""

    def __init__(
        self,
        function: Callable[..., Any],
        procedure: Procedure,
        population: Population,
        n: int,
        seed: int,
        taken: frozenset[str],
    ) -> None:
        super().__init__(function, procedure.parameters)
        wanted = parameters_of(function)
        self._stream: Stream | None = None
        if "rng" in wanted:
            self._stream = procedure_stream(seed, population, n, procedure)
        self._shares = "shared" in wanted
        self._taken = taken
        self._rows: dict[tuple[str, ...], tuple[list[int], list[float]]] = {}
        self.troubles: dict[int, tuple[str, str]] = {}
        self.failed = 0

    def apply(self, sample: Any, replicate: int, shared: dict[Any, Any]) -> None:
        arguments = self._fresh()
        if self._stream:
            arguments["rng"] = self._stream.at(replicate)
        if self._shares:
            arguments["shared"] = shared
        outputs = self._function(_copy(sample), **arguments)
        if type(outputs) is not dict:
            outputs = _as_dict(outputs)
        try:
            values = list(map(float, outputs.values()))
        except (TypeError, ValueError):
            values = [_number(name, value) for name, value in outputs.items()]
        names = tuple(outputs)
        if names not in self._rows:
            self._check_names(names)
            self._rows[names] = [], []
        replicates, numbers = self._rows[names]
        replicates.append(replicate)
        numbers += values

    def record(self, replicate: int, status: str, message: str) -> None:
        printable = message[:MAX_MESSAGE].encode(errors="replace").decode()
        self.troubles[replicate] = status, printable
        self.failed += status != "warning"

    def outcomes(self, start: int, stop: int) -> Outcomes:
        outputs: dict[str, NDArray[np.float64]] = {}
        for names, (replicates, numbers) in self._rows.items():
            rows = np.array(replicates) - start
            for name, values in zip(names, np.reshape(numbers, (len(rows), -1)).T, strict=True):
                if name not in outputs:
                    outputs[name] = np.full(stop - start, np.nan)
                outputs[name][rows] = values
        return Outcomes(start, stop, outputs, self.troubles)

    def _check_names(self, names: tuple[Any, ...]) -> None:
        if not names:
            raise ValueError("the procedure returned no numbers")
        for name in names:
            if not isinstance(name, str) or not name.isprintable():
                raise TypeError(f"the names of outputs must be plain text, not {name!r}")
            if name in self._taken:
                raise ValueError(
                    f"the output {name!r} has the name of a factor or a fixed column; rename it"
                )


def run_replicates(
    sampler: Sampler,
    appliers: list[Applier],
    replicates: range,
    *,
    deadline: float = math.inf,
    give_up_after: int | None = None,
    on_error: Callable[[BaseException], None] = lambda _: None,
) -> int:
    """Run replicates in order and return the index of the first one not run.

    Ends early at the deadline, or if a procedure fails on each of the first `give_up_after`.
    """
    review = replicates.start + (give_up_after or 0) - 1
    with _recorded_warnings() as heard:
        for replicate in replicates:
            _run_one(sampler, appliers, replicate, heard, on_error)
            if time.perf_counter() > deadline or (
                replicate == review and any(each.failed == give_up_after for each in appliers)
            ):
                return replicate + 1
    return replicates.stop


def _run_one(
    sampler: Sampler,
    appliers: list[Applier],
    replicate: int,
    heard: dict[str, None],
    on_error: Callable[[BaseException], None],
) -> None:
    heard.clear()
    try:
        sample = sampler.draw(replicate)
    except (Exception, SystemExit) as error:
        on_error(error)
        for applier in appliers:
            applier.record(replicate, "population_error", describe(error))
        return
    from_population = heard.copy()
    shared: dict[Any, Any] = {}
    for applier in appliers:
        heard.clear()
        try:
            applier.apply(sample, replicate, shared)
        except (Exception, SystemExit) as error:
            on_error(error)
            applier.record(replicate, "error", describe(error))
        else:
            if heard or from_population:
                applier.record(replicate, "warning", "; ".join(from_population | heard))


@contextmanager
def _recorded_warnings() -> Iterator[dict[str, None]]:
    """Collect the text of warnings, whatever filters the process had."""
    heard: dict[str, None] = {}
    own_thread = threading.get_ident()

    def hear(message: Warning | str, category: type[Warning], *_: object, **__: object) -> None:
        if threading.get_ident() == own_thread:  # a Dask worker has others
            heard[f"{category.__name__}: {message}"] = None

    with warnings.catch_warnings(), np.errstate(all="warn", under="ignore"):
        warnings.simplefilter("always")
        for category in _HIDDEN:
            warnings.simplefilter("ignore", category)
        warnings.showwarning = hear
        yield heard


def _copy(sample: Any) -> Any:
    if type(sample) is np.ndarray and not sample.dtype.hasobject:
        return sample.copy("K")
    if type(sample) is tuple:
        return tuple(map(_copy, sample))
    return copy.deepcopy(sample)


def _as_dict(outputs: Any) -> dict[str, Any]:
    if isinstance(outputs, Mapping):
        return dict(outputs)
    if hasattr(outputs, "_asdict"):  # named tuples, which most of scipy.stats returns
        return {name: value for name, value in outputs._asdict().items() if name[0] != "_"}
    if hasattr(outputs, "to_dict"):  # a pandas Series
        return dict(outputs.to_dict())
    raise TypeError(
        "a procedure must return named numbers, as in {'pvalue': 0.3}, "
        f"not a {type(outputs).__name__}"
    )


def _number(name: str, value: Any) -> float:
    try:
        return math.nan if value is None else float(value)
    except (TypeError, ValueError):
        raise TypeError(
            f"the output {name!r} must be one number, not a {type(value).__name__}"
        ) from None
