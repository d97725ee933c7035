"""Keep a pool of workers busy, and store what they send back."""

import math
import queue
import time
import warnings
from collections import Counter
from collections.abc import Callable
from functools import partial

from simstudy.study._design import Cell, Design, Span
from simstudy.study._errors import StudyError, StudyWarning
from simstudy.study._run._pool import Collect, Pool
from simstudy.study._run._progress import Forecast, Progress
from simstudy.study._run._schedule import Schedule
from simstudy.study._store import Store
from simstudy.study._worker import CRASHED, Outcomes, Piece, Task

Pair = tuple[Cell, str]
"""A procedure in a cell."""

# A task lasts a fiftieth of the run so far, within these limits: a crash loses little, and a long
# run does not end in millions of files.
SHORTEST_TASK = 1.0
LONGEST_TASK = 60.0

# Enough to narrow the largest task down to the one row that kills its worker.
_LOSSES_IN_A_ROW = 25


class Runner:
    def __init__(
        self,
        design: Design,
        store: Store,
        spans: list[Span],
        working: set[Pair],
        give_up_after: int | None,
    ) -> None:
        """`working` holds the pairs that are known to succeed sometimes, and are never given up."""
        self._design = design
        self._store = store
        self._schedule = Schedule(spans)
        self._forecast = Forecast(spans)
        self._working = set(working)
        self._give_up_after = give_up_after
        self._failures: Counter[Pair] = Counter()
        self._finished: queue.SimpleQueue[tuple[Task, Collect]] = queue.SimpleQueue()
        self._running = 0
        self._losses = 0
        self._said: set[str] = set()
        self._began = time.monotonic()

    def run(self, pool: Pool, show: Callable[[Progress], None]) -> None:
        while self._schedule or self._running:
            self._hand_out(pool)
            show(self._forecast.progress(pool.size()))
            try:
                task, collect = self._finished.get(timeout=0.5)
            except queue.Empty:
                continue
            pieces = collect()
            self._running -= 1
            pieces = self._recover(task) if pieces is None else self._settle(task, pieces)
            self._hand_out(pool)  # before writing, so that no worker waits for the disk
            for piece in pieces:
                self._store.commit(piece)
                self._forecast.advance(piece.span, piece.seconds)
        show(self._forecast.progress(1))

    def _hand_out(self, pool: Pool) -> None:
        seconds = min(max((time.monotonic() - self._began) / 50, SHORTEST_TASK), LONGEST_TASK)
        workers = max(pool.size(), 1)
        if pool.backlog:
            # No more than the work that is left would fill, or a short run would be cut up small.
            wanted = max(2 * workers, workers * pool.backlog / seconds)
            workers = max(workers, math.ceil(min(wanted, self._forecast.work_left() / seconds)))
        while self._schedule and self._running < workers:
            spans = self._schedule.take(workers, idle=workers - self._running)
            names = {span.cell.population for span in spans}
            proven = all((s.cell, name) in self._working for s in spans for name in s.procedures)
            task = Task(
                spans,
                {name: self._design.populations[name] for name in names},
                seconds,
                None if proven else self._give_up_after,
            )
            pool.submit(task, partial(self._report_back, task))
            self._running += 1

    def _report_back(self, task: Task, collect: Collect) -> None:
        self._finished.put((task, collect))

    def _settle(self, task: Task, pieces: list[Piece]) -> list[Piece]:
        self._losses = 0
        for piece in pieces:
            self._judge(piece)
        self._schedule.settle(task.spans, [piece.span for piece in pieces])
        return pieces

    def _judge(self, piece: Piece) -> None:
        for name, outcomes in piece.outcomes.items():
            pair, failed = (piece.span.cell, name), len(outcomes.failures)
            if failed < len(piece.span):
                self._working.add(pair)
            elif pair not in self._working and self._give_up_after:
                self._failures[pair] += failed
                if self._failures[pair] >= self._give_up_after:
                    self._schedule.drop(*pair)
        if piece.used_global_random:
            self._say_once(
                "a population or procedure draws from a global random generator, so its results "
                "cannot be reproduced or replayed; draw from its `rng` argument instead "
                "(in scipy.stats, pass random_state=rng)"
            )

    def _recover(self, task: Task) -> list[Piece]:
        self._losses += 1
        self._say_once("a worker died; its unfinished replicates are being run again")
        if self._losses > _LOSSES_IN_A_ROW * (self._running + 1):
            cell = task.spans[0].cell
            raise StudyError(
                f"workers keep dying, last in {cell}. If they run out "
                "of memory, lower n_jobs; n_jobs=1 shows a crash in this process"
            )
        if (row := self._schedule.lose(task.spans)) is None:
            return []
        outcomes = Outcomes(row.start, row.stop, troubles={row.start: CRASHED})
        return [Piece(row, {row.procedures[0]: outcomes})]

    def _say_once(self, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            warnings.warn(message, StudyWarning, stacklevel=2)
