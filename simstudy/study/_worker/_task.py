"""A worker's unit of work, the same on every back end."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from simstudy.study._design import Cell, Design, Population, Signature, Span, canonical, plain
from simstudy.study._errors import StudyError, describe
from simstudy.study._worker._calls import Applier, Function, Sampler, fixed_object
from simstudy.study._worker._density import Curve, density_of
from simstudy.study._worker._global_random import depends_on_global_state, global_state
from simstudy.study._worker._outcomes import Outcomes
from simstudy.study._worker._replicate import run_replicates
from simstudy.study._worker._watch import Watch


@dataclass(frozen=True)
class Task:
    """Spans to work through in order, for about `seconds`; what is left over goes back."""

    spans: list[Span]
    populations: dict[str, Population]
    seconds: float
    give_up_after: int | None = None
    extras: bool = True
    """Whether to take the population's picture too, and to look into global generators."""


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
        self._seed = design.seed
        self._functions = {name: Function(f, Signature(f)) for name, f in design.functions.items()}
        self._procedures = design.procedures
        populations = design.populations.values()
        self._factors = frozenset(name for each in populations for name in each.factors)
        uses = [(each.target, each.parameters) for each in populations]
        uses += [(each.target, each.parameters) for each in design.procedures.values()]
        self._preparations = {
            canonical(use): use for use in uses if hasattr(design.functions[use[0]], "prepare")
        }
        self._fixed: dict[str, Callable[[], Any]] = {}
        self._probed: set[object] = set()

    def prepare(self) -> None:
        for target, parameters in self._preparations.values():
            function: Any = self._functions[target].call
            try:
                function.prepare(**plain(parameters))
            except Exception as error:
                raise StudyError(f"{target}.prepare failed with {describe(error)}") from error

    def run(self, task: Task, watch: Watch | None = None) -> list[Piece]:
        """One piece for each of the task's leading spans; only the last may be cut short."""
        deadline = time.perf_counter() + task.seconds
        pieces = []
        for position, span in enumerate(task.spans):
            if watch:
                watch.begin(position)
            pieces.append(self._run_span(span, task, deadline, watch))
            if pieces[-1].span != span or time.perf_counter() > deadline:
                break
        return pieces

    def equip(
        self, span: Span, population: Population, watch: Watch | None = None
    ) -> tuple[Sampler, list[Applier]]:
        cell, functions, seed = span.cell, self._functions, self._seed
        fixed = self._fixed_for(population, cell)
        sampler = Sampler(functions[population.target], population, cell.n, seed, fixed)
        appliers = [
            Applier(functions[procedure.target], procedure, population, cell, seed, self._factors)
            for procedure in map(self._procedures.__getitem__, span.procedures)
        ]
        if watch:
            watch.attach(sampler, appliers)
        return sampler, appliers

    def _fixed_for(self, population: Population, cell: Cell) -> Callable[[], Any] | None:
        """Only the latest is kept, since each may be a large matrix."""
        if population.fixed_target is None:
            return None
        if (
            key := canonical([population.fixed, population.group_sizes, cell.n])
        ) not in self._fixed:
            function = self._functions[population.fixed_target]
            self._fixed = {key: fixed_object(function, population, cell.n, self._seed)}
        return self._fixed[key]

    def _run_span(self, span: Span, task: Task, deadline: float, watch: Watch | None) -> Piece:
        population = task.populations[span.cell.population]
        sampler, appliers = self.equip(span, population, watch)
        untouched, began = global_state(), time.perf_counter()
        stop = run_replicates(
            sampler,
            appliers,
            range(span.start, span.stop),
            deadline=deadline,
            give_up_after=task.give_up_after,
        )
        outcomes = [applier.outcomes(span.start, stop) for applier in appliers]
        seconds, density, careless = time.perf_counter() - began, None, False
        if watch:
            watch.begin_extras()
        kind = population.group, span.procedures
        if task.extras and kind not in self._probed and global_state() != untouched:
            self._probed.add(kind)
            rerun = partial(self._outputs_of, span, population, watch)
            careless = depends_on_global_state(rerun, span.start)
        if task.extras and span.start == 0:
            density = density_of(self._functions[population.target].call, population, sampler)
        by_name = dict(zip(span.procedures, outcomes, strict=True))
        return Piece(span.between(span.start, stop), by_name, seconds, density, careless)

    def _outputs_of(
        self, span: Span, population: Population, watch: Watch | None, replicate: int
    ) -> dict[object, object]:
        self._fixed = {}
        sampler, appliers = self.equip(span, population, watch)
        run_replicates(sampler, appliers, range(replicate, replicate + 1))
        self._fixed = {}
        rows = (each.outcomes(replicate, replicate + 1).row(replicate) for each in appliers)
        return {(k, name): value for k, row in enumerate(rows) for name, value in row.items()}
