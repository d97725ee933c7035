"""How far a run has come, and how long the rest should take."""

import time
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from simstudy.study._design import Cell, Span

_REST = 100


@dataclass(frozen=True)
class Progress:
    """In rows, of those that were missing when the run began."""

    done: int
    total: int
    seconds_left: float | None = None
    note: str = ""


class Forecast:
    """Prices the rows that are left by their own cell's pace, as cells differ widely in cost."""

    def __init__(self, spans: Iterable[Span]) -> None:
        self._left: Counter[Cell] = Counter()
        for span in spans:
            self._left[span.cell] += span.rows
        self._total = self._left.total()
        self._done = 0
        self._paces: dict[Cell | int | None, tuple[float, int]] = {}
        self._work, self._good_until = 0.0, 0.0

    def advance(self, span: Span, seconds: float) -> None:
        self._done += span.rows
        self._left[span.cell] -= span.rows
        if not self._left[span.cell]:
            del self._left[span.cell]
        for group in (span.cell, span.cell.n, None):
            spent, rows = self._paces.get(group, (0.0, 0))
            self._paces[group] = spent + seconds, rows + span.rows

    def work_left(self) -> float:
        """Seconds of one worker; 0 until something has been timed."""
        if self._paces and (began := time.monotonic()) >= self._good_until:
            paces, self._work = self._paces, 0.0
            for cell, rows in self._left.items():
                seconds, timed = paces.get(cell) or paces.get(cell.n) or paces[None]
                self._work += rows * seconds / timed
            # The sum is over all cells, and must not take a large grid's time from its writing.
            self._good_until = began + _REST * (time.monotonic() - began)
        return self._work

    def progress(self, workers: int) -> Progress:
        if not workers:
            return Progress(self._done, self._total, note="waiting for workers")
        left = self.work_left() / workers if self._paces else None
        return Progress(self._done, self._total, left)
