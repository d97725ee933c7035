"""What the runner asks of any set of workers."""

from collections.abc import Callable
from typing import Protocol

from simstudy.study._worker import Piece, Task

Collect = Callable[[], list[Piece] | None]
"""Gives a finished task's pieces, or None if its worker died."""


class Pool(Protocol):
    backlog: float
    """Seconds of work to keep submitted for each worker, if that is what makes the pool grow."""

    def size(self) -> int:
        """How many tasks can run at once just now."""

    def submit(self, task: Task, finished: Callable[[Collect], None]) -> None:
        """Start a task; `finished` may be called from any thread."""
