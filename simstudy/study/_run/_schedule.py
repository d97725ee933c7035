"""Decide what each worker does next.

A task is limited by time, not by a guess at its cost: the worker hands back what it did not reach.
Cells take turns, so that each one's cost and errors are known early.
"""

from collections import Counter, OrderedDict, deque
from collections.abc import Iterable
from dataclasses import replace

from simstudy.study._design import Cell, Span

MOST_ROWS = 100_000
MOST_SPANS = 100


class Schedule:
    def __init__(self, spans: Iterable[Span]) -> None:
        self._waiting: OrderedDict[Cell, list[Span]] = OrderedDict()
        self._waiting_rows = 0
        self._suspects: deque[Span] = deque()
        self._losses: Counter[Span] = Counter()
        self._dropped: dict[Cell, set[str]] = {}
        for span in spans:
            self.put(span)

    def __bool__(self) -> bool:
        return bool(self._waiting or self._suspects)

    def take(self, workers: int, idle: int) -> list[Span]:
        """The next task's spans, leaving cells for the other workers and rows for the idle ones."""
        if self._suspects:
            return [self._suspects.popleft()]
        room = min(MOST_ROWS, -(-self._waiting_rows // idle))
        most_spans = min(MOST_SPANS, -(-len(self._waiting) // workers))
        taken: list[Span] = []
        while room > 0 and len(taken) < most_spans:
            cell, spans = self._waiting.popitem(last=False)
            whole = spans.pop(0)
            stop = min(whole.stop, whole.start + max(1, room // len(whole.procedures)))
            if stop < whole.stop:
                spans.insert(0, whole.between(stop, whole.stop))
            if spans:
                self._waiting[cell] = spans
            taken.append(whole.between(whole.start, stop))
            room -= taken[-1].rows
            self._waiting_rows -= taken[-1].rows
        return taken

    def settle(self, given: list[Span], done: list[Span]) -> None:
        """Take back what a worker did not reach. Untouched spans keep their turn."""
        for span, part in zip(given, done, strict=False):
            self.put(span.between(part.stop, span.stop))
        for span in reversed(given[len(done) :]):
            self.put(span)
            if span.cell in self._waiting:
                self._waiting.move_to_end(span.cell, last=False)

    def lose(self, given: list[Span]) -> Span | None:
        """Take back the spans of a worker that died, narrowing down what may have killed it.

        Returns a single row once it has been run alone, and lost, three times.
        """
        span = given[0]
        self._losses.update(given)
        if len(given) > 1 or self._losses[span] == 1:
            self._suspects.extend(given)
        elif len(span) > 1:
            middle = (span.start + span.stop) // 2
            self._suspect([span.between(span.start, middle), span.between(middle, span.stop)])
        elif len(span.procedures) > 1:
            self._suspect([replace(span, procedures=(name,)) for name in span.procedures])
        elif self._losses[span] < 4:
            self._suspects.appendleft(span)
        else:
            return span
        return None

    def drop(self, cell: Cell, procedure: str) -> None:
        """Hand out no more of this procedure in this cell."""
        self._dropped.setdefault(cell, set()).add(procedure)
        for span in self._waiting.pop(cell, []):
            self._waiting_rows -= span.rows
            self.put(span)

    def put(self, span: Span) -> None:
        if dropped := self._dropped.get(span.cell):
            span = replace(span, procedures=tuple(p for p in span.procedures if p not in dropped))
        if not span.rows:
            return
        self._waiting_rows += span.rows
        joined: list[Span] = []
        for each in sorted([*self._waiting.get(span.cell, ()), span], key=lambda s: s.start):
            if joined and (joined[-1].stop, joined[-1].procedures) == (each.start, each.procedures):
                joined[-1] = each.between(joined[-1].start, each.stop)
            else:
                joined.append(each)
        self._waiting[span.cell] = joined

    def _suspect(self, parts: list[Span]) -> None:
        self._losses.update(parts)
        self._suspects.extend(parts)
