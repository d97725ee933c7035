"""Workers on this machine."""

import queue
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial

from simstudy.study._design import Code, Design
from simstudy.study._run import Collect, Pool
from simstudy.study._worker import Brief, Child, Piece, Task, one_worker


@contextmanager
def local_pool(design: Design, workers: int) -> Iterator[Pool]:
    if workers == 1:
        with one_worker(design) as run:
            yield _OneWorker(run)
        return
    pool = _Children(Brief.of(design, Code(design.code_folders)), workers)
    try:
        yield pool
    finally:
        pool.close()


class _OneWorker:
    backlog = 0.0

    def __init__(self, run: Callable[[Task], list[Piece] | None]) -> None:
        self._run = run

    def size(self) -> int:
        return 1

    def submit(self, task: Task, finished: Callable[[Collect], None]) -> None:
        # Run on collection, so that the task before it has been stored by then.
        finished(partial(self._run, task))


class _Children:
    """Each has a thread that waits for it, so that one's death or hang is nothing to the others."""

    backlog = 0.0

    def __init__(self, brief: Brief, workers: int) -> None:
        self._all = [Child(brief) for _ in range(workers)]
        self._idle: queue.LifoQueue[Child] = queue.LifoQueue()
        for child in self._all:
            self._idle.put(child)
        self._threads = ThreadPoolExecutor(workers)

    def size(self) -> int:
        return len(self._all)

    def submit(self, task: Task, finished: Callable[[Collect], None]) -> None:
        future = self._threads.submit(self._run, task)
        future.add_done_callback(lambda _: finished(future.result))

    def close(self) -> None:
        for child in self._all:
            child.close()
        self._threads.shutdown()

    def _run(self, task: Task) -> list[Piece] | None:
        child = self._idle.get()
        try:
            return child.run(task)
        finally:
            self._idle.put(child)
