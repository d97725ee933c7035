"""A dry run: time a few replicates, and scale up to what is missing."""

import time
from dataclasses import dataclass

import numpy as np

from simstudy.study._design import Cell, Design, Settings, Span
from simstudy.study._errors import StudyError
from simstudy.study._run._plan import make_plan, own_replicates
from simstudy.study._run._runner import SHORTEST_TASK
from simstudy.study._run._schedule import MOST_ROWS
from simstudy.study._store import Store, encode
from simstudy.study._worker import Kit, Piece, Task, one_worker

_SECONDS_IN_ALL = 5.0
_SECONDS_A_CELL = 0.15
_BYTES_A_NUMBER = 8


@dataclass(frozen=True)
class CellEstimate:
    cell: Cell
    rows: int
    seconds: float
    """Of one worker."""
    disk_bytes: float
    error: str | None
    """Set if a procedure failed on every replicate tried."""


def estimate(design: Design, settings: Settings) -> list[CellEstimate]:
    """What each cell still needs. Nothing is written."""
    inventory = Store(settings.output, design).preview(settings)
    missing: dict[Cell, list[Span]] = {cell: [] for cell in design.cells}
    own = own_replicates(design, settings.shard)
    for span in make_plan(own, inventory, own, settings.give_up_after).spans:
        missing[span.cell].append(span)
    trials = _try_cells(design, [max(spans, key=len) for spans in missing.values() if spans])
    alike = {_kind(design, cell): trial for cell, trial in trials.items()}
    estimates = []
    for cell, spans in missing.items():
        if not (rows := sum(span.rows for span in spans)):
            estimates.append(CellEstimate(cell, 0, 0.0, 0.0, None))
            continue
        trial = trials.get(cell) or alike[_kind(design, cell)]
        seconds = rows * trial.seconds_a_row
        chunks = 1 + max(rows // MOST_ROWS, int(_tasks_in(seconds)))
        size = rows * trial.bytes_a_row + chunks * trial.bytes_a_chunk
        estimates.append(
            CellEstimate(cell, rows, seconds, size, trial.error if cell in trials else None)
        )
    return estimates


@dataclass(frozen=True)
class _Trial:
    seconds_a_row: float
    bytes_a_row: float
    bytes_a_chunk: float
    error: str | None


def _tasks_in(seconds: float) -> float:
    # Tasks lengthen as a run goes on, so their number grows only with the logarithm of its time.
    return 50 * float(np.log1p(seconds / SHORTEST_TASK / 50))


def _kind(design: Design, cell: Cell) -> object:
    return design.populations[cell.population].target, cell.n, cell.procedures


def _try_cells(design: Design, spans: list[Span]) -> dict[Cell, _Trial]:
    """Time one cell of each kind, and then as many others as there is time for."""
    if not spans:
        return {}
    Kit(design).prepare()
    firsts = list({_kind(design, span.cell): span for span in reversed(spans)}.values())
    others = [spans[index] for index in np.random.default_rng(0).permutation(len(spans))]
    seconds = min(_SECONDS_A_CELL, max(_SECONDS_IN_ALL / len(spans), 0.02))
    trials: dict[Cell, _Trial] = {}
    began = time.monotonic()
    with one_worker(design) as run:
        for position, span in enumerate([*firsts, *others]):
            if position >= len(firsts) and time.monotonic() - began > _SECONDS_IN_ALL:
                break
            if position < len(firsts):  # a first call pays for imports and caches
                run(_task(design, span.between(1, 2), 0))
            if span.cell not in trials:
                tried = span.between(0, min(len(span), 2000))
                if not (pieces := run(_task(design, tried, seconds))):
                    raise StudyError(f"the worker died while trying {span.cell}")
                trials[span.cell] = _measure(design, pieces[0])
    return trials


def _task(design: Design, span: Span, seconds: float) -> Task:
    name = span.cell.population
    return Task([span], {name: design.populations[name]}, seconds, extras=False)


def _measure(design: Design, piece: Piece) -> _Trial:
    cell, all_outcomes = piece.span.cell, piece.outcomes.values()
    population = design.populations[cell.population]
    empty_files = sum(
        encode("", population, cell.n, design.procedures[name], outcomes.within(range(1))).size
        for name, outcomes in piece.outcomes.items()
    )
    numbers = sum(len(outcomes.outputs) for outcomes in all_outcomes) / len(all_outcomes)
    errors = [each.troubles[0][1] for each in all_outcomes if len(each.failures) == len(piece.span)]
    return _Trial(
        seconds_a_row=piece.seconds / piece.span.rows,
        bytes_a_row=numbers * _BYTES_A_NUMBER,
        bytes_a_chunk=empty_files,
        error=errors[0] if errors else None,
    )
