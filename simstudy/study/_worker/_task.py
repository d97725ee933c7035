"""A worker's unit of work, the same on every back end."""

import os
import pickle
import random
import sys
import threading
import time
import uuid
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

import cloudpickle
import numpy as np
from threadpoolctl import threadpool_limits

from simstudy.study._design import (
    KEY_COLUMNS,
    Code,
    Design,
    Population,
    Procedure,
    Span,
    canonical,
    plain,
)
from simstudy.study._errors import StudyError, describe
from simstudy.study._worker._density import Curve, density_of
from simstudy.study._worker._replicate import Applier, Outcomes, Sampler, run_replicates

ONE_THREAD = dict.fromkeys(
    (
        "OMP_NUM_THREADS",
        "OPENBLAS_NUM_THREADS",
        "MKL_NUM_THREADS",
        "BLIS_NUM_THREADS",
        "VECLIB_MAXIMUM_THREADS",
        "NUMEXPR_NUM_THREADS",
        "NUMBA_NUM_THREADS",
    ),
    "1",
)


@dataclass(frozen=True)
class Task:
    """Spans to work through in order, for about `seconds`; what is left over goes back."""

    spans: list[Span]
    populations: dict[str, Population]
    seconds: float
    give_up_after: int | None = None


@dataclass(frozen=True)
class Piece:
    """The part of a span that was run."""

    span: Span
    outcomes: dict[str, Outcomes]
    seconds: float = 0.0
    density: Curve | None = None
    used_global_random: bool = False


class Kit:
    """What all tasks of a run have in common."""

    def __init__(self, design: Design) -> None:
        self.seed = design.seed
        self.functions = design.functions
        self.procedures = design.procedures
        factors = (name for each in design.populations.values() for name in each.factors)
        self.taken = frozenset((*KEY_COLUMNS, *factors))
        self._preparations = {
            canonical(each.definition): each
            for each in [*design.populations.values(), *design.procedures.values()]
            if isinstance(each, Population | Procedure)
            and hasattr(self.functions[each.target], "prepare")
        }

    def prepare(self) -> None:
        for each in self._preparations.values():
            function: Any = self.functions[each.target]
            try:
                function.prepare(**plain(each.parameters))
            except Exception as error:
                raise StudyError(f"{each.target}.prepare failed with {describe(error)}") from error

    def run(self, task: Task) -> list[Piece]:
        """One piece for each of the task's leading spans; only the last may be cut short."""
        deadline = time.perf_counter() + task.seconds
        pieces = []
        for span in task.spans:
            pieces.append(self._run_span(span, task, deadline))
            if pieces[-1].span != span or time.perf_counter() > deadline:
                break
        return pieces

    def equip(self, span: Span, population: Population) -> tuple[Sampler, list[Applier]]:
        n, functions = span.cell.n, self.functions
        procedures = [self.procedures[name] for name in span.procedures]
        return Sampler(functions[population.target], population, n, self.seed), [
            Applier(functions[procedure.target], procedure, population, n, self.seed, self.taken)
            for procedure in procedures
        ]

    def _run_span(self, span: Span, task: Task, deadline: float) -> Piece:
        population = task.populations[span.cell.population]
        sampler, appliers = self.equip(span, population)
        untouched, began = _global_random_state(), time.perf_counter()
        stop = run_replicates(
            sampler,
            appliers,
            range(span.start, span.stop),
            deadline=deadline,
            give_up_after=task.give_up_after,
        )
        outcomes = [applier.outcomes(span.start, stop) for applier in appliers]
        seconds = time.perf_counter() - began
        function = self.functions[population.target]
        return Piece(
            span.between(span.start, stop),
            dict(zip(span.procedures, outcomes, strict=True)),
            seconds,
            density_of(function, population, sampler) if span.start == 0 else None,
            used_global_random=_global_random_state() != untouched,
        )


@dataclass(frozen=True)
class Parcel:
    """Something pickled, with the code that another process needs before it can unpickle it."""

    label: str
    code: Code
    content: bytes

    @classmethod
    def of(cls, content: object, code: Code) -> "Parcel":
        try:
            return cls(uuid.uuid4().hex, code, cloudpickle.dumps(content))
        except Exception as error:
            raise StudyError(
                f"the study's functions cannot be sent to workers ({describe(error)}); "
                "put them in a file, or use n_jobs=1"
            ) from error

    def open(self) -> Any:
        self.code.install()
        try:
            return pickle.loads(self.content)
        except Exception as error:
            raise StudyError(
                f"a worker could not load the study's functions ({describe(error)}); "
                "it needs the same packages as this environment"
            ) from error


_opened: dict[str, Kit] = {}
# Warning filters and thread limits belong to the process, so a threaded worker takes turns.
_turn = threading.Lock()


def work(parcel: Parcel, task: Task) -> list[Piece]:
    """Run a task in a worker process."""
    with _turn:
        if parcel.label not in _opened:
            _limit_libraries_not_yet_loaded()
            kit = parcel.open()
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # the parent has shown them
                kit.prepare()
            _opened.clear()
            _opened[parcel.label] = kit
        with one_thread():
            return _opened[parcel.label].run(task)


def _limit_libraries_not_yet_loaded() -> None:
    for name, value in ONE_THREAD.items():
        # Numba objects to a change once it has read the variable.
        if not (name == "NUMBA_NUM_THREADS" and "numba" in sys.modules):
            os.environ[name] = value


@contextmanager
def one_thread() -> Iterator[None]:
    """Hold the loaded BLAS, OpenMP and Numba to one thread."""
    with ExitStack() as stack:
        numba: Any = sys.modules.get("numba")
        if numba and numba.config.NUMBA_NUM_THREADS > 1:
            restore: Callable[[int], None] = numba.set_num_threads
            stack.callback(restore, numba.get_num_threads())
            numba.set_num_threads(1)
        stack.enter_context(threadpool_limits(1))
        yield


def _global_random_state() -> object:
    # Dask's own threads draw from `random`, so there it proves nothing.
    standard = None if "distributed" in sys.modules else random.getstate()
    return pickle.dumps(np.random.get_state(legacy=False)), standard
