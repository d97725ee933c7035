"""How far a run has come, and how long the rest should take."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from simstudy.study._design import Cell, Span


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

    def advance(self, span: Span, seconds: float) -> None:
        self._done += span.rows
        self._left[span.cell] -= span.rows
        if not self._left[span.cell]:
            del self._left[span.cell]
        for group in (span.cell, span.cell.n, None):
            spent, rows = self._paces.get(group, (0.0, 0))
            self._paces[group] = spent + seconds, rows + span.rows

    def progress(self, workers: int) -> Progress:
        if not workers:
            return Progress(self._done, self._total, note="waiting for workers")
        if not self._paces:
            return Progress(self._done, self._total)
        work = 0.0
        for cell, rows in self._left.items():
            seconds, timed = self._paces.get(cell) or self._paces.get(cell.n) or self._paces[None]
            work += rows * seconds / timed
        return Progress(self._done, self._total, work / workers)
